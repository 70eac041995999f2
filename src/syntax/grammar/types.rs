//! Type expressions. From the loosest: `as`, `->`, `*`, then application.

use chumsky::prelude::*;

use super::combinators::{Rule, Run, Syntax, rule};
use super::input::Next;
use super::names::{any_name, label, name, type_name, unqualified};
use super::state::{Reading, Seen};
use crate::stack::deeper;
use crate::syntax::Kind::{self, *};
use crate::syntax::ast::{Label, LongName, Name, TypeExpr, TypeExprKind, Word};
use crate::syntax::{Expected, Problem, Span};

fn ty(kind: TypeExprKind, span: Span) -> TypeExpr {
    TypeExpr { kind, span }
}

/// `t as 'a as 'b …`
pub fn type_expr() -> Rule<TypeExpr> {
    rule(|| {
        let alias = |inner, variable: Word, seen: &mut Seen| {
            seen.deepen(1);
            ty(TypeExprKind::Alias(Box::new(inner), variable.name), seen.span())
        };
        function_type()
            .foldl_with(just(As).ignore_then(type_variable()).repeated(), alias)
            .measured()
    })
}

/// `: t`
pub fn type_annotation() -> Rule<TypeExpr> {
    rule(|| just(Colon).ignore_then(type_expr()))
}

/// `t -> u`, `l:t -> u`, `?l:t -> u`, or just `t`.
fn function_type() -> Rule<TypeExpr> {
    rule(|| {
        let result = || just(Arrow).ignore_then(function_type());
        let arrow = |label, parameter, result, span| {
            ty(TypeExprKind::Arrow(label, Box::new(parameter), Box::new(result)), span)
        };
        let labelled = group((parameter_label(), tuple_type(), result()))
            .node(move |(label, parameter, result), span| arrow(label, parameter, result, span));
        let plain =
            tuple_type().then(result().or_not()).node(move |(first, result), span| match result {
                Some(result) => arrow(Label::None, first, result, span),
                None => first,
            });
        let at_label =
            |next: Next| matches!(next.kinds(), [Lower, Colon] | [OptionalLabel | Question, _]);
        let stops = |after| !starts_name(after) && !matches!(after, Arrow | Star | Colon);
        choice((labelled.when(at_label), plain)).nested().often_a_name(stops, constant_type)
    })
}

/// `int`
fn constant_type(word: Word) -> TypeExpr {
    TypeExpr { span: word.span, kind: TypeExprKind::Apply(unqualified(word), Vec::new()) }
}

/// `l:` or `?l:`
fn parameter_label() -> Rule<Label> {
    rule(|| {
        let named =
            || name(Lower, Expected::ValueName).then_ignore(just(Colon)).map(|word| word.name);
        choice((
            label(OptionalLabel).map(Label::Optional),
            just(Question).ignore_then(named()).map(Label::Optional),
            named().map(Label::Named),
        ))
    })
}

/// `t * u * …`, or just `t`.
fn tuple_type() -> Rule<TypeExpr> {
    rule(|| {
        factors().node(|mut parts, span| match parts.len() {
            1 => parts.remove(0),
            _ => ty(TypeExprKind::Tuple(parts), span),
        })
    })
}

pub fn factors() -> Rule<Vec<TypeExpr>> {
    rule(|| applied_type().separated_by(just(Star)).at_least(1).list())
}

/// `int list list`
pub fn applied_type() -> Rule<TypeExpr> {
    rule(|| {
        let apply = |argument, name, seen: &mut Seen| {
            seen.deepen(1);
            ty(TypeExprKind::Apply(name, vec![argument]), seen.span())
        };
        atomic_type()
            .foldl_with(type_name().starting(starts_name).repeated(), apply)
            .measured()
            .often_a_name(|after| !starts_name(after), constant_type)
    })
}

fn starts_name(kind: Kind) -> bool {
    matches!(kind, Lower | Upper)
}

/// `int`, `'a`, `_`, `(t)` or `(t, u) name`
fn atomic_type() -> Rule<TypeExpr> {
    rule(|| {
        let arguments = type_expr().separated_by(just(Comma)).at_least(1).list().parenthesized();
        let bracketed = arguments.then(type_name().starting(starts_name).or_not()).map_with(
            |(mut arguments, name), seen: &mut Seen| {
                if let Some(name) = name {
                    return ty(TypeExprKind::Apply(name, arguments), seen.span());
                }
                if arguments.len() > 1 {
                    seen.miss(Expected::TypeName);
                }
                arguments.swap_remove(0)
            },
        );
        let simple = choice((
            type_name().starting(starts_name).map(|name| TypeExprKind::Apply(name, Vec::new())),
            type_variable().map(|variable| TypeExprKind::Variable(variable.name)),
            just(Underscore).map(|_| TypeExprKind::Any),
        ));
        choice((simple.node(ty), bracketed)).labelled(Expected::Type)
    })
}

/// `'a`, or in a view `α`.
pub fn type_variable() -> Rule<Word> {
    rule(|| {
        let quoted = just(Quote).ignore_then(any_name(Expected::TypeVariable));
        choice((quoted.node(|word, span| Word { span, ..word }), just(Unknown).word()))
            .labelled(Expected::TypeVariable)
    })
}

/// Whether `'a 'b.` or `∀` comes next.
pub fn at_quantifier(next: Next) -> bool {
    let mut rest = next;
    while let kind @ (Quote | Unknown) = rest.kind() {
        rest = rest.skip(if kind == Quote { 2 } else { 1 });
    }
    rest.kind() == if matches!(next.kind(), Quote | Unknown) { Dot } else { Forall }
}

/// `'a 'b.`, `∀α, β.`, `∀α. ∀β.` or nothing.
pub fn quantifier() -> Rule<Vec<Word>> {
    rule(|| {
        let first =
            quantified_variables().when(|next| next.kind() != Forall && at_quantifier(next));
        let more = just(Forall).ignore_then(quantified_variables()).repeated();
        first.or_not().map(Option::unwrap_or_default).foldl(more, |mut all, more| {
            all.extend(more);
            all
        })
    })
}

fn quantified_variables() -> Rule<Vec<Word>> {
    rule(|| {
        // The `T.` of `∀T.` looks like a module's name.
        let variable = choice((type_variable(), just(Upper).word()));
        variable.then_ignore(just(Comma).or_not()).repeated().list().then_ignore(just(Dot))
    })
}

/// `'a 'b. t`, or a plain type.
pub fn poly_type() -> Rule<TypeExpr> {
    rule(|| {
        let quantified = quantifier().then(type_expr()).node(|(variables, body), span| {
            let names = variables.into_iter().map(|variable| variable.name).collect();
            ty(TypeExprKind::Poly(names, Box::new(body)), span)
        });
        choice((quantified.when(at_quantifier), type_expr()))
    })
}

/// From the `a` and `t` of `type a. t`, the scheme `'a. t` with `'a` in place of `a`.
pub fn quantify(names: &[Word], mut body: TypeExpr, seen: &mut Seen) -> TypeExpr {
    let names: Vec<Name> = names.iter().map(|word| word.name.clone()).collect();
    make_variables(&names, &mut body, seen);
    TypeExpr { span: body.span, kind: TypeExprKind::Poly(names, Box::new(body)) }
}

fn make_variables(names: &[Name], ty: &mut TypeExpr, seen: &mut Seen) {
    deeper(|| match &mut ty.kind {
        TypeExprKind::Apply(LongName { qualifier: None, name, .. }, arguments)
            if arguments.is_empty() && names.contains(name) =>
        {
            ty.kind = TypeExprKind::Variable(name.clone());
        }
        TypeExprKind::Variable(name) | TypeExprKind::Alias(_, name) if names.contains(name) => {
            seen.refuse(Problem::ReservedVariable, ty.span)
        }
        TypeExprKind::Apply(_, parts) | TypeExprKind::Tuple(parts) => {
            parts.iter_mut().for_each(|part| make_variables(names, part, seen))
        }
        TypeExprKind::Arrow(_, parameter, result) => {
            make_variables(names, parameter, seen);
            make_variables(names, result, seen)
        }
        TypeExprKind::Alias(inner, _) | TypeExprKind::Poly(_, inner) => {
            make_variables(names, inner, seen)
        }
        TypeExprKind::Any | TypeExprKind::Variable(_) => {}
    })
}
