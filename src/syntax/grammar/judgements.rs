//! Judgements, as the views print them and as the notes write them.
//!
//! These rules read tokens that have been through [`mark`].

use chumsky::prelude::*;

use super::atoms::variable;
use super::bindings::let_bindings;
use super::combinators::{Rule, Run, Syntax, read_part, reread, rule};
use super::expressions::{expr, sequence};
use super::input::Reader;
use super::items::item_or_expression;
use super::marking::mark;
use super::names::{qualified, unqualified, value_name};
use super::patterns::{pattern, pattern_variable};
use super::unification::{scheme, ty};
use crate::syntax::Kind::*;
use crate::syntax::ast::{
    Binding, Claim, Entry, Expr, ExprKind, Item, Judgement, Pattern, PatternKind, Subject, Word,
};
use crate::syntax::{Span, SyntaxError, Token};

pub fn typing_subject() -> Rule<Subject> {
    rule(|| subject(typing, assumptions))
}

pub fn evaluation_subject() -> Rule<Subject> {
    rule(|| subject(evaluation, environment))
}

fn subject(
    whole: fn() -> Rule<Judgement>,
    context: fn() -> Rule<Vec<Entry>>,
) -> impl Syntax<Subject> {
    let marked = reread(move |reader, tokens| at_prompt(reader, tokens, whole(), context()));
    let plain = item_or_expression().then(just(Colon).ignore_then(ty()).or_not());
    let plain = plain.map(|(phrase, ty)| Judgement { ty, ..bare(phrase) });
    choice((marked.boxed(), plain.boxed())).map(|it| Subject::Judgement(Box::new(it)))
}

/// `None` if the tokens have none of a judgement's own signs. `|-` is one only after a context.
fn at_prompt(
    reader: &Reader,
    tokens: &[Token],
    whole: Rule<Judgement>,
    context: Rule<Vec<Entry>>,
) -> Option<Result<Judgement, SyntaxError>> {
    let marked = mark(reader, tokens);
    let is_sign =
        |token: &Token| matches!(reader.spelling(*token), "⊢" | "⇓" | "⇒" | "▷" | "⊳" | "⟨");
    if marked.iter().any(is_sign) {
        return Some(read_part(reader, &marked, whole));
    }
    let turnstile = marked.iter().position(|token| token.kind == Turnstile)?;
    read_part(reader, &marked[..=turnstile], context).ok()?;
    let otherwise = read_part(reader, tokens, item_or_expression()).ok();
    match (read_part(reader, &marked, whole), otherwise) {
        (Err(_), Some(phrase)) => Some(Ok(bare(phrase))),
        (read, otherwise) => Some(read.map(|it| Judgement { otherwise, ..it })),
    }
}

fn bare(phrase: Item) -> Judgement {
    let (context, is_of_value, ty, value, stores, otherwise) = Default::default();
    Judgement { context, is_of_value, phrase, ty, value, stores, otherwise }
}

/// `Γ ⊢ e : τ` or `▷ v : τ`
pub fn typing() -> Rule<Judgement> {
    rule(|| {
        group((
            before_turnstile(assumptions()),
            just(Triangle).flag(),
            item_or_expression(),
            just(Colon).ignore_then(ty()).or_not(),
        ))
        .map(|(context, is_of_value, phrase, ty)| Judgement {
            context,
            is_of_value,
            ty,
            ..bare(phrase)
        })
    })
}

/// `ρ ⊢ e / σ ⇓ v / σ′`
pub fn evaluation() -> Rule<Judgement> {
    rule(|| {
        let store = || just(Over).ignore_then(just(Unknown).word()).or_not();
        group((
            before_turnstile(environment()),
            item_or_expression(),
            store(),
            just(Gives).ignore_then(sequence()).or_not(),
            store(),
        ))
        .map(|(context, phrase, before, value, after)| Judgement {
            context,
            value,
            stores: [before, after],
            ..bare(phrase)
        })
    })
}

/// `p : τ ⇒ Γ`
pub fn pattern_judgement() -> Rule<Claim> {
    rule(|| {
        group((
            pattern(),
            just(Colon).ignore_then(ty()),
            just(Gives).ignore_then(assumptions()).or_not(),
        ))
        .map(|(pattern, ty, bound)| Claim::Pattern(pattern, ty, bound.unwrap_or_default()))
    })
}

fn before_turnstile(context: Rule<Vec<Entry>>) -> impl Syntax<Option<Vec<Entry>>> {
    (context.then_ignore(just(Turnstile)))
        .when(|next| next.rest_of_phrase().iter().any(|token| token.kind == Turnstile))
        .or_not()
}

/// `x : σ, …`
pub fn assumptions() -> Rule<Vec<Entry>> {
    rule(|| {
        let entry = entry_name().then_ignore(just(Colon).or(just(LeftArrow))).then(scheme());
        entries(entry.map(|(name, scheme)| Entry::Type(name, scheme)))
    })
}

/// `x = v, …`
pub fn environment() -> Rule<Vec<Entry>> {
    rule(|| {
        let sign = just(Equal).or(one_of([LeftArrow, ColonEqual]));
        let entry = entry_name().then_ignore(sign).then(sequence());
        entries(entry.map(|(name, value)| Entry::Value(name, value)))
    })
}

fn entry_name() -> Rule<Word> {
    rule(|| qualified(value_name()).map(|name| Word { name: name.written(), span: name.span }))
}

/// Perhaps in brackets, and perhaps after the name of the context that they extend.
fn entries(entry: impl Syntax<Entry>) -> impl Syntax<Vec<Entry>> {
    let named = one_of([Upper, Unknown]).word().map(Entry::Named);
    let named =
        named.when(|next| matches!(next.kind(), Upper | Unknown) && next.skip(1).kind() != Dot);
    let is_end =
        |kind| matches!(kind, Turnstile | RightBracket | RightBrace | RightAngle | EndOfInput);
    let all = choice((just(EmptySet).to(None), named.map(Some), entry.map(Some)))
        .separated_by(just(NextEntry))
        .at_least(1)
        .list()
        .starting(move |kind| !is_end(kind))
        .or_not()
        .map(|all| all.into_iter().flatten().flatten().collect())
        .boxed();
    choice((
        all.clone().between(LeftBracket, RightBracket),
        all.clone().between(LeftBrace, RightBrace),
        all,
    ))
}

/// `⟨fun x -> e, ρ⟩` or `⟨rec f x = e, ρ⟩`
pub fn closure() -> Rule<ExprKind> {
    rule(|| {
        let recursive = let_bindings().node(|(recursive, bindings), span| {
            let body = match &bindings[0].pattern.kind {
                PatternKind::Variable(name) => variable(name.clone()),
                _ => bindings[0].value.clone(),
            };
            expr(ExprKind::Let { recursive, bindings, body: Box::new(body) }, span)
        });
        choice((recursive.when(|next| next.kinds() == [Let, Rec]), sequence()))
            .then(just(NextEntry).ignore_then(environment()))
            .between(LeftAngle, RightAngle)
            .node(|(function, entries), span| {
                let mut bindings: Vec<Binding> = entries.into_iter().map(binding).collect();
                if bindings.is_empty() {
                    let unit = unqualified(Word { name: "()".into(), span });
                    bindings.push(nameless(expr(ExprKind::Construct(unit, None), span), span));
                }
                ExprKind::Let { recursive: false, bindings, body: Box::new(function) }
            })
    })
}

fn binding(entry: Entry) -> Binding {
    match entry {
        Entry::Value(name, value) => {
            Binding { span: name.span, pattern: pattern_variable(name), value }
        }
        Entry::Named(name) | Entry::Type(name, _) => nameless(variable(name.clone()), name.span),
    }
}

fn nameless(value: Expr, span: Span) -> Binding {
    Binding { pattern: Pattern { kind: PatternKind::Any, span }, value, span }
}
