//! `let` and `fun`: bindings, parameters, and the sugar that turns one into the other.

use chumsky::prelude::*;

use super::atoms::{Annotation, annotation, variable};
use super::combinators::{Rule, Run, Syntax, followed_by, prepend, rule};
use super::expressions::{expr, sequence};
use super::input::Next;
use super::items::item;
use super::names::{label, name, past_value_name, value_name};
use super::patterns::{
    annotated, is_simple, pattern, pattern_variable, simple_pattern, starts_simple_pattern, typed,
};
use super::state::{Reading, Seen};
use super::types::{applied_type, at_quantifier, poly_type, quantify, type_annotation, type_expr};
use crate::syntax::Kind::{self, *};
use crate::syntax::ast::{Binding, Expr, ExprKind, Label, Pattern, TypeExpr, TypeExprKind, Word};
use crate::syntax::{Expected, Span};

/// `let bindings in e`, `let module … in e`, `let open … in e` or `let exception … in e`
pub fn let_expression() -> Rule<ExprKind> {
    rule(|| {
        let local = just(Let).ignore_then(item()).then(let_body());
        choice((
            local.map(|(item, body)| ExprKind::Local(Box::new(item), body)).when(at_local_item),
            let_bindings().then(let_body()).map(|((recursive, bindings), body)| ExprKind::Let {
                recursive,
                bindings,
                body,
            }),
        ))
    })
}

pub fn at_local_item(next: Next) -> bool {
    matches!(next.kinds(), [Let, Module | Open | Exception])
}

/// `in e`
pub fn let_body() -> Rule<Box<Expr>> {
    rule(|| just(In).ignore_then(sequence()).map(Box::new))
}

/// `let rec a = … and b = …`, and whether it has `rec`.
pub fn let_bindings() -> Rule<(bool, Vec<Binding>)> {
    rule(|| {
        let keyword = choice((
            just(Let).to(true).when(|next| next.kind() == Let && next.text() == "letrec"),
            just(Let).ignore_then(just(Rec).flag()),
        ));
        let first =
            keyword.then(binding()).node(|(recursive, parts), span| (recursive, bind(parts, span)));
        let others = just(And).ignore_then(binding()).node(bind).repeated().list();
        first.then(others).map(|((recursive, first), others)| (recursive, prepend(first, others)))
    })
}

fn bind((pattern, value): (Pattern, Expr), span: Span) -> Binding {
    Binding { pattern, value, span }
}

/// `let* p = e and* q = f in body`, where `x` alone means `x = x`.
pub fn let_operator() -> Rule<ExprKind> {
    rule(|| {
        let part = |keyword| {
            let pun =
                just(Lower).word().map(|name| (pattern_variable(name.clone()), variable(name)));
            just(keyword)
                .word()
                .then(choice((
                    pun.when(|next| matches!(next.kinds(), [Lower, In | AndOp])),
                    binding(),
                )))
                .node(|(operator, parts), span| (operator, bind(parts, span)))
        };
        let bindings = part(LetOp).then(part(AndOp).repeated().list()).map_with(
            |(first, others), seen: &mut Seen| {
                seen.deepen(others.len());
                prepend(first, others)
            },
        );
        bindings.then(let_body()).map(|(bindings, body)| ExprKind::LetOperator { bindings, body })
    })
}

/// What follows `let` or `and`: `f x y = e`, `x : t = e` or `p = e`.
fn binding() -> Rule<(Pattern, Expr)> {
    rule(|| {
        let name_before = |test: fn(Kind) -> bool| {
            move |next: Next| past_value_name(next).is_some_and(|rest| test(rest.kind()))
        };
        choice((
            value_name()
                .map(pattern_variable)
                .then(function_definition())
                .when(name_before(starts_parameter)),
            annotated_variable().when(name_before(|kind| matches!(kind, Colon | ColonGreater))),
            bound_pattern().then(defining_value()),
        ))
    })
}

/// `p`, or `p : t` if the pattern is simple.
fn bound_pattern() -> Rule<Pattern> {
    rule(|| {
        let has_type = followed_by(|kind| kind == Colon);
        typed(pattern().then(has_type).map_with(|(pattern, has_type), seen: &mut Seen| {
            if has_type && !is_simple(&pattern) {
                seen.miss(Expected::Token(Equal));
            }
            pattern
        }))
    })
}

/// `= e`
fn defining_value() -> Rule<Expr> {
    rule(|| just(Equal).ignore_then(sequence()))
}

/// `x : type a. t = e`, `x : 'a. t = e` or `x : t = e`, as [`Binding`] describes.
fn annotated_variable() -> Rule<(Pattern, Expr)> {
    enum Declared {
        Abstract(Vec<Word>, TypeExpr),
        Quantified(TypeExpr),
        Plain(Annotation),
    }
    rule(|| {
        let declared = choice((
            (just(Colon).ignore_then(abstract_types()).then_ignore(just(Dot)).then(type_expr()))
                .map(|(names, ty)| Declared::Abstract(names, ty))
                .when(|next| next.kinds() == [Colon, Type]),
            (just(Colon).ignore_then(poly_type()).map(Declared::Quantified))
                .when(|next| next.kind() == Colon && at_quantifier(next.skip(1))),
            annotation().map(Declared::Plain),
        ));
        group((value_name(), declared, defining_value())).map_with(
            |(name, declared, value), seen: &mut Seen| {
                let span = seen.span();
                let (ty, value) = match declared {
                    Declared::Abstract(names, ty) => {
                        seen.deepen(names.len());
                        let scheme = quantify(&names, ty.clone(), seen);
                        let value = expr(ExprKind::Annotated(Box::new(value), Box::new(ty)), span);
                        (Some(scheme), with_abstract_types(names, value, span, seen))
                    }
                    Declared::Quantified(scheme) => (Some(scheme), value),
                    Declared::Plain(annotation) => {
                        let ty = annotation.coercion.as_ref().or(annotation.ty.as_ref()).cloned();
                        let scheme = ty.map(|ty| TypeExpr {
                            span: ty.span,
                            kind: TypeExprKind::Poly(Vec::new(), ty),
                        });
                        (scheme, annotation.applied_to(value, span))
                    }
                };
                (annotated(pattern_variable(name), ty), value)
            },
        )
    })
}

/// The `x y : t = e` of `let f x y : t = e`.
fn function_definition() -> Rule<Expr> {
    rule(|| {
        let body = annotation().then(defining_value());
        function(body.node(|(annotation, body), span| annotation.applied_to(body, span)), false)
    })
}

/// `fun x y : t -> e`, or in a view a λ.
pub fn anonymous_function() -> Rule<ExprKind> {
    rule(|| {
        let result = just(Colon).ignore_then(applied_type()).map(Box::new).or_not();
        let body = result
            .then(just(Arrow).ignore_then(sequence()))
            .node(|(ty, body), span| Annotation { ty, coercion: None }.applied_to(body, span));
        choice((
            lambda().when(|next| next.kind() == Fun && next.text() == "λ"),
            just(Fun).ignore_then(function(body, true)).map(|function| function.kind),
        ))
    })
}

/// `λx y. e`, or `λx : t. e`, where `t` is the type of `x`.
fn lambda() -> Rule<ExprKind> {
    rule(|| {
        let annotated = (typed(simple_pattern()).map(Box::new))
            .then(just(Dot).ignore_then(sequence()).map(Box::new))
            .map(|(parameter, body)| ExprKind::Fun {
                label: Label::None,
                default: None,
                parameter,
                body,
                implicit: false,
            });
        let plain = function(one_of([Dot, Arrow]).ignore_then(sequence()), true)
            .map(|function| function.kind);
        just(Fun)
            .ignore_then(choice((annotated.when(|next| next.kinds() == [Lower, Colon]), plain)))
    })
}

enum Parameter {
    Value { label: Label, default: Option<Box<Expr>>, pattern: Pattern },
    Types(Vec<Word>),
}

/// One or more parameters and a body, as nested functions of one parameter each.
fn function(body: impl Syntax<Expr>, has_keyword: bool) -> impl Syntax<Expr> {
    parameters()
        .then(body)
        .map_with(move |(parameters, body), seen: &mut Seen| {
            curry(parameters, body, has_keyword, seen)
        })
        .measured()
}

fn curry(
    parameters: Vec<(Parameter, Span)>,
    mut function: Expr,
    has_keyword: bool,
    seen: &mut Seen,
) -> Expr {
    let first = parameters.iter().position(|(it, _)| matches!(it, Parameter::Value { .. }));
    for (index, (parameter, start)) in parameters.into_iter().enumerate().rev() {
        let span = start.to(seen.span());
        function = match parameter {
            Parameter::Types(names) => {
                seen.deepen(names.len());
                with_abstract_types(names, function, span, seen)
            }
            Parameter::Value { label, default, pattern } => {
                seen.deepen(1);
                if seen.state().has_failed {
                    return function;
                }
                let (parameter, body) = (Box::new(pattern), Box::new(function));
                let implicit = !has_keyword || Some(index) != first;
                expr(ExprKind::Fun { label, default, parameter, body, implicit }, span)
            }
        };
    }
    function
}

/// After a failure this builds nothing, since the failure may be that the tree would be too deep.
fn with_abstract_types(names: Vec<Word>, body: Expr, span: Span, seen: &mut Seen) -> Expr {
    if seen.state().has_failed {
        return body;
    }
    names.into_iter().rfold(body, |body, name| expr(ExprKind::NewType(name, Box::new(body)), span))
}

/// `type a b`
fn abstract_types() -> Rule<Vec<Word>> {
    rule(|| just(Type).ignore_then(name(Lower, Expected::TypeName).repeated().at_least(1).list()))
}

fn starts_parameter(kind: Kind) -> bool {
    starts_simple_pattern(kind) || matches!(kind, Tilde | Question | NamedLabel | OptionalLabel)
}

fn parameters() -> Rule<Vec<(Parameter, Span)>> {
    rule(|| {
        let parameter =
            parameter().node(|parameter, span| (parameter, span)).starting(starts_parameter);
        parameter.labelled(Expected::Pattern).repeated().at_least(1).list()
    })
}

/// `(type a)`, `~l:p`, `?l:(p : t = e)`, `?l:p`, a pun, or a simple pattern.
fn parameter() -> Rule<Parameter> {
    rule(|| {
        let plain = || simple_pattern().map(|pattern| (pattern, None));
        let defaulted = typed(pattern()).then(default_value()).parenthesized();
        let labelled = choice((
            label(NamedLabel).map(Label::Named).then(plain()),
            label(OptionalLabel).map(Label::Optional).then(choice((defaulted, plain()))),
            punned_parameter(),
            plain().map(|parameter| (Label::None, parameter)),
        ));
        choice((
            abstract_types()
                .parenthesized()
                .map(Parameter::Types)
                .when(|next| next.kinds() == [LeftParen, Type]),
            labelled.map(|(label, (pattern, default))| Parameter::Value {
                label,
                default,
                pattern,
            }),
        ))
    })
}

/// What a parameter binds, and its default.
type Defaulted = (Pattern, Option<Box<Expr>>);

/// `~x`, `~(x : t)`, `?x` or `?(x : t = e)`
fn punned_parameter() -> Rule<(Label, Defaulted)> {
    rule(|| {
        let word = || name(Lower, Expected::ValueName);
        let plain = || word().map(|word| ((word, None), None));
        let typed = || word().then(type_annotation().or_not());
        let named = choice((typed().parenthesized().map(|typed| (typed, None)), plain()));
        let optional = choice((typed().then(default_value()).parenthesized(), plain()));
        choice((just(Tilde).then(named), just(Question).then(optional))).map(
            |(sign, ((word, ty), default))| {
                let label = if sign == Tilde { Label::Named } else { Label::Optional };
                (label(word.name.clone()), (annotated(pattern_variable(word), ty), default))
            },
        )
    })
}

fn default_value() -> impl Syntax<Option<Box<Expr>>> {
    defining_value().map(Box::new).or_not()
}
