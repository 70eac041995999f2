//! Views: `#name ~option ~option:value subject`, where the name decides how the subject is read.

use chumsky::prelude::*;

use super::atoms::simple_expression;
use super::combinators::{Rule, Run, Syntax, read_part, reread, rule};
use super::expressions::{expr, sequence};
use super::imp;
use super::input::{Next, Reader};
use super::judgements::{evaluation_subject, typing_subject};
use super::marking::nesting;
use super::names::{constant, label, name, signed_constant, value_name};
use super::notation::Dialect::{self, FirstOrder, Notes, Pure};
use super::unification::{self, scheme};
use crate::syntax::Kind::*;
use crate::syntax::ast::{Constant, ExprKind, Subject, Substitution, View, ViewOption, Word};
use crate::syntax::{Expected, SyntaxError, Token};

const OF_TYPING: &[&str] = &["derive", "constraints", "infer"];
const OF_EVALUATION: &[&str] = &["eval", "step", "calls"];

pub fn view() -> Rule<View> {
    rule(|| {
        choice([
            view_of(OF_TYPING, Pure, typing_subject()),
            view_of(OF_TYPING, Notes, typing_subject()),
            view_of(OF_EVALUATION, Pure, evaluation_subject()),
            view_of(OF_EVALUATION, Notes, evaluation_subject()),
            view_of(&["type"], Notes, typing_subject()),
            view_of(&["cps", "store", "secd"], Notes, evaluation_subject()),
            view_of(&["desugar"], Notes, rule(|| sequence().map(Subject::Expression))),
            view_of(&["free"], Notes, term_or_scheme()),
            view_of(&["subst"], Notes, substitution()),
            view_of(&["alpha"], Notes, pair()),
            view_of(&["imp"], Notes, imp::program()),
            view_of(&["unify"], FirstOrder, unification::equations()),
            view_of(&["apply"], FirstOrder, unification::application()),
            view_of(&["instance"], FirstOrder, unification::instance()),
            view_of(&["generalize"], FirstOrder, unification::generalization()),
            view_of(&["prove"], FirstOrder, rule(|| unification::term().map(Subject::Goal))),
            view_of(&["rules", "check"], Notes, topic()),
        ])
    })
}

/// A view's name and options, as the first line of a written derivation has them.
pub fn header() -> Rule<View> {
    rule(|| {
        view_name().then(option().repeated().list()).node(|(name, options), subject_span| View {
            name,
            options,
            subject: Subject::Topic(None),
            subject_span,
        })
    })
}

fn view_name() -> impl Syntax<Word> {
    just(Hash).ignore_then(one_of([Lower, Type]).word())
}

/// Options may follow a subject too, if it does not take them as its own labels.
fn view_of(
    names: &'static [&'static str],
    dialect: Dialect,
    subject: Rule<Subject>,
) -> impl Syntax<View> {
    group((
        view_name(),
        option().repeated().list(),
        subject.node(|subject, span| (subject, span)).in_dialect(dialect),
        option().repeated().list(),
    ))
    .map(|(name, first, (subject, subject_span), last)| View {
        name,
        options: [first, last].concat(),
        subject,
        subject_span,
    })
    .construct()
    .when(move |next| {
        names.contains(&next.skip(1).text()) && (dialect != Pure || is_pure(next.skip(2)))
    })
}

/// Whether `~pure` is among the options that start here.
fn is_pure(mut next: Next) -> bool {
    while matches!(next.kind(), Tilde | NamedLabel) {
        if next.kind() == Tilde && next.skip(1).text() == "pure" {
            return true;
        }
        next = next.skip(2);
    }
    false
}

/// `~name` or `~name:value`. A value of the wrong kind is read too, since the view can say better
/// what it wants.
fn option() -> Rule<ViewOption> {
    rule(|| {
        let negative =
            signed_constant().map(ExprKind::Constant).node(expr).starting(|kind| kind == Minus);
        choice((
            just(Tilde).ignore_then(name(Lower, Expected::ValueName)).map(|word| (word.name, None)),
            label(NamedLabel).then(choice((negative, simple_expression())).map(Some)),
        ))
        .node(|(name, value), span| ViewOption { name, value, span })
    })
}

/// A word, a string or nothing.
fn topic() -> Rule<Subject> {
    rule(|| {
        let text = constant().node(|constant, span| {
            let Constant::String(bytes) = constant else { return Word { name: "".into(), span } };
            Word { name: String::from_utf8_lossy(&bytes).into(), span }
        });
        let word = one_of([Lower, Upper, Unknown, Type]).word();
        choice((word, text.starting(|kind| matches!(kind, Text | QuotedText))))
            .or_not()
            .map(Subject::Topic)
    })
}

/// `x := v in e`, or as the notes have it: `e[v/x]`, `e[x := v]`, `e[x ← v]`.
fn substitution() -> Rule<Subject> {
    rule(|| {
        let prefix = group((
            value_name(),
            just(ColonEqual).ignore_then(sequence()),
            just(In).ignore_then(sequence()),
        ))
        .map(|(variable, value, target)| Substitution { variable, value, target });
        choice((reread(postfix_substitution), prefix)).map(Subject::Substitution)
    })
}

fn postfix_substitution(
    reader: &Reader,
    tokens: &[Token],
) -> Option<Result<Substitution, SyntaxError>> {
    let close = tokens.len().checked_sub(2).filter(|&at| tokens[at].kind == RightBracket)?;
    if tokens.iter().take(4).any(|it| it.kind == ColonEqual)
        && tokens.iter().any(|it| it.kind == In)
        && tokens[1].kind != LeftBracket
    {
        return None;
    }
    let mut depth = 0;
    let open = tokens[..=close].iter().rposition(|token| {
        depth += nesting(token.kind);
        depth == 0
    })?;
    // Each part keeps the token after it, which stands for its end.
    let inside = &tokens[open + 1..=close];
    let (variable, value) = match inside {
        [_, sign, _, _, ..] if matches!(reader.spelling(*sign), ":=" | "←" | "↦" | "<-") => {
            (&inside[..2], &inside[2..])
        }
        [_, .., sign, _, _] if reader.spelling(*sign) == "/" => {
            (&inside[inside.len() - 2..], &inside[..inside.len() - 2])
        }
        _ => return None,
    };
    Some(read_part(reader, &tokens[..=open], sequence()).and_then(|target| {
        let variable = read_part(reader, variable, value_name())?;
        Ok(Substitution { variable, value: read_part(reader, value, sequence())?, target })
    }))
}

/// No expression starts as a type variable or a quantifier does, or has a type variable outside an annotation.
fn is_scheme(next: Next) -> bool {
    let kinds = (0..next.rest_of_phrase().len()).map(|count| next.skip(count).kind());
    let mut before_annotations = kinds.take_while(|kind| !matches!(kind, Colon | Let | Fun));
    before_annotations.any(|kind| matches!(kind, Forall | Quote | Unknown))
}

fn term_or_scheme() -> Rule<Subject> {
    rule(|| {
        choice((scheme().map(Subject::Scheme).when(is_scheme), sequence().map(Subject::Expression)))
    })
}

/// `e and e'`, or `σ and σ'`.
fn pair() -> Rule<Subject> {
    rule(|| {
        let schemes = scheme().then_ignore(just(And)).then(scheme());
        let terms = sequence().then_ignore(just(And)).then(sequence());
        choice((
            schemes.map(|both| Subject::Schemes(both.into())).when(is_scheme),
            terms.map(|both| Subject::Pair(both.into())),
        ))
    })
}
