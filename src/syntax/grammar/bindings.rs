//! `let` and `fun`: bindings, parameters, and the sugar that turns one into the other.

use chumsky::prelude::*;

use super::atoms::{Annotation, annotation, variable};
use super::combinators::{Grammar, Rule, after, optional, rule};
use super::expressions::{expr, sequence};
use super::input::{Input, Lookahead, Parsed};
use super::items::item;
use super::names::{at_value_name, label_name, name, value_name};
use super::patterns::{
    annotated, is_simple, pattern, pattern_after, pattern_variable, simple_pattern,
    starts_simple_pattern,
};
use super::types::{applied_type, at_quantifier, poly_type, quantify, type_expr};
use crate::syntax::Kind::{self, *};
use crate::syntax::ast::{Binding, Expr, ExprKind, Label, Pattern, TypeExpr, TypeExprKind, Word};
use crate::syntax::{Expected, Span};

/// `let rec a = … and b = …`, and whether it has `rec`.
pub fn let_bindings<'t>() -> Rule<'t, (bool, Vec<Binding>)> {
    rule(|input| {
        let start = input.expect(Let)?;
        let recursive = input.text_of(start) == "letrec" || input.eat(Rec);
        let mut bindings = vec![binding(input, start)?];
        while input.kind() == And {
            let keyword = input.advance();
            let next = binding(input, keyword)?;
            input.append(&mut bindings, next)?;
        }
        Ok((recursive, bindings))
    })
}

pub fn let_body<'t>() -> impl Grammar<'t, Box<Expr>> {
    after(In, sequence().map(Box::new))
}

/// Whether `let module`, `let open` or `let exception` comes next.
pub fn at_local_item(input: &mut Input) -> bool {
    matches!(input.kinds(), [Let, Module | Open | Exception])
}

pub fn let_expression<'t>() -> Rule<'t, ExprKind> {
    rule(|input| {
        if at_local_item(input) {
            let (item, body) = input.parse(after(Let, item()).then(let_body()))?;
            return Ok(ExprKind::Local(Box::new(item), body));
        }
        let ((recursive, bindings), body) = input.parse(let_bindings().then(let_body()))?;
        Ok(ExprKind::Let { recursive, bindings, body })
    })
}

/// `let* p = e and* q = f in body`.
pub fn let_operator<'t>() -> Rule<'t, ExprKind> {
    rule(|input| {
        let mut bindings = vec![input.parse(operator_binding())?];
        bindings.extend(input.parse(operator_binding().many(|kind| kind == AndOp))?);
        input.deepen(bindings.len() - 1)?;
        Ok(ExprKind::LetOperator { bindings, body: input.parse(let_body())? })
    })
}

fn operator_binding<'t>() -> Rule<'t, (Word, Binding)> {
    rule(|input| {
        let operator = input.word();
        let binding = if matches!(input.kinds(), [Lower, In | AndOp]) {
            let pun = input.word();
            let span = operator.span.to(pun.span);
            Binding { pattern: pattern_variable(pun.clone()), value: variable(pun), span }
        } else {
            binding(input, operator.span)?
        };
        Ok((operator, binding))
    })
}

/// What follows `let` or `and`, whose span is `keyword`.
fn binding(input: &mut Input, keyword: Span) -> Parsed<Binding> {
    let (pattern, value) = if at_value_name(input) {
        let name = pattern_variable(input.parse(value_name())?);
        match input.kind() {
            Colon | ColonGreater => annotated_variable(input, name)?,
            kind if starts_parameter(kind) => (name, input.parse(function_definition())?),
            _ => (pattern_after(input, name)?, input.parse(defining_value())?),
        }
    } else {
        let mut pattern = input.parse(pattern())?;
        if is_simple(&pattern) {
            pattern = annotated(pattern, input.parse(optional(Colon, type_expr()))?);
        }
        (pattern, input.parse(defining_value())?)
    };
    Ok(Binding { pattern, value, span: input.since(keyword) })
}

fn defining_value<'t>() -> impl Grammar<'t, Expr> {
    after(Equal, sequence())
}

/// The rest of `x : t = e`, `x : 'a. t = e` or `x : type a. t = e`, as [`Binding`] describes.
fn annotated_variable(input: &mut Input, name: Pattern) -> Parsed<(Pattern, Expr)> {
    let start = name.span;
    let (ty, value) = if input.kinds() == [Colon, Type] {
        let names = after(Colon, abstract_types());
        let (names, ty, value) =
            input.parse(group((names, after(Dot, type_expr()), defining_value())))?;
        input.deepen(names.len())?;
        let span = input.since(start);
        let scheme = quantify(&names, ty.clone())?;
        let value = expr(ExprKind::Annotated(Box::new(value), Box::new(ty)), span);
        (scheme, with_abstract_types(names, value, span))
    } else if input.kind() == Colon && at_quantifier(input, 1) {
        input.parse(after(Colon, poly_type()).then(defining_value()))?
    } else {
        let (annotation, value) = input.parse(annotation().then(defining_value()))?;
        let ty = annotation.coercion.as_ref().or(annotation.ty.as_ref()).cloned();
        let ty = ty.expect("an annotation starts here");
        let scheme = TypeExpr { span: ty.span, kind: TypeExprKind::Poly(Vec::new(), ty) };
        (scheme, annotation.applied_to(value, input.since(start)))
    };
    Ok((annotated(name, Some(ty)), value))
}

/// The `x y : t = e` of `let f x y : t = e`.
fn function_definition<'t>() -> Rule<'t, Expr> {
    rule(|input| {
        let body = annotation().then(defining_value());
        function(input, body.node(|(annotation, body), span| annotation.applied_to(body, span)))
    })
}

/// `fun x y : t -> e`.
pub fn anonymous_function<'t>() -> Rule<'t, ExprKind> {
    rule(|input| {
        let keyword = input.expect(Fun)?;
        if input.text_of(keyword) == "λ" {
            return lambda(input);
        }
        let body = optional(Colon, applied_type().map(Box::new)).then(after(Arrow, sequence()));
        let body =
            body.node(|(ty, body), span| Annotation { ty, coercion: None }.applied_to(body, span));
        Ok(function(input, body)?.kind)
    })
}

/// The rest of `λx y. e` or `λx : t. e`, where `t` is the type of `x`.
fn lambda(input: &mut Input) -> Parsed<ExprKind> {
    if input.kinds() != [Lower, Colon] {
        let body = rule(|input| {
            if !input.eat(Arrow) {
                input.expect(Dot)?;
            }
            input.parse(sequence())
        });
        return Ok(function(input, body)?.kind);
    }
    let (parameter, body) = input
        .parse(typed(simple_pattern()).map(Box::new).then(after(Dot, sequence().map(Box::new))))?;
    Ok(ExprKind::Fun { label: Label::None, default: None, parameter, body })
}

enum Parameter {
    Value { label: Label, default: Option<Box<Expr>>, pattern: Pattern },
    Types(Vec<Word>),
}

/// One or more parameters and a body, as nested functions of one parameter each.
fn function<'t>(input: &mut Input<'t, '_>, body: impl Grammar<'t, Expr>) -> Parsed<Expr> {
    if !starts_parameter(input.kind()) {
        return input.unexpected(Expected::Pattern);
    }
    input.measured(|input| {
        let parameters =
            parameter().node(|parameter, span| (parameter, span)).many(starts_parameter);
        let (parameters, mut function) = input.parse(parameters.then(body))?;
        for (parameter, start) in parameters.into_iter().rev() {
            let span = input.since(start);
            function = match parameter {
                Parameter::Types(names) => {
                    input.deepen(names.len())?;
                    with_abstract_types(names, function, span)
                }
                Parameter::Value { label, default, pattern } => {
                    input.deepen(1)?;
                    let (parameter, body) = (Box::new(pattern), Box::new(function));
                    expr(ExprKind::Fun { label, default, parameter, body }, span)
                }
            };
        }
        Ok(function)
    })
}

/// `type a b`.
fn abstract_types<'t>() -> impl Grammar<'t, Vec<Word>> {
    let one = || name(Lower, Expected::TypeName);
    after(Type, one()).then(one().many(|kind| kind == Lower)).map(|(first, mut names)| {
        names.insert(0, first);
        names
    })
}

fn with_abstract_types(names: Vec<Word>, body: Expr, span: Span) -> Expr {
    names.into_iter().rfold(body, |body, name| expr(ExprKind::NewType(name, Box::new(body)), span))
}

fn starts_parameter(kind: Kind) -> bool {
    starts_simple_pattern(kind) || matches!(kind, Tilde | Question | NamedLabel | OptionalLabel)
}

fn parameter<'t>() -> Rule<'t, Parameter> {
    rule(|input| {
        let (label, (pattern, default)) = match input.kinds() {
            [LeftParen, Type] => {
                return input.parse(abstract_types().parenthesized().map(Parameter::Types));
            }
            [Tilde | Question, _] => return input.parse(punned_parameter()),
            [NamedLabel, _] => {
                (Label::Named(label_name(input)), (input.parse(simple_pattern())?, None))
            }
            [OptionalLabel, LeftParen] => {
                let label = Label::Optional(label_name(input));
                (label, input.parse(typed(pattern()).then(default_value()).parenthesized())?)
            }
            [OptionalLabel, _] => {
                (Label::Optional(label_name(input)), (input.parse(simple_pattern())?, None))
            }
            _ => (Label::None, (input.parse(simple_pattern())?, None)),
        };
        Ok(Parameter::Value { label, default, pattern })
    })
}

/// `~x`, `~(x : t)`, `?x` or `?(x : t = e)`.
fn punned_parameter<'t>() -> Rule<'t, Parameter> {
    rule(|input| {
        let is_optional = input.kind() == Question;
        input.advance();
        let bracketed = input.kind() == LeftParen;
        let name_span = input.lexeme(bracketed.into()).span;
        let label = if is_optional { Label::Optional } else { Label::Named };
        let label = label(input.text_of(name_span).into());
        let variable = name(Lower, Expected::ValueName).map(pattern_variable);
        let (pattern, default) = match (bracketed, is_optional) {
            (false, _) => (input.parse(variable)?, None),
            (true, false) => (input.parse(typed(variable).parenthesized())?, None),
            (true, true) => input.parse(typed(variable).then(default_value()).parenthesized())?,
        };
        Ok(Parameter::Value { label, default, pattern })
    })
}

fn typed<'t>(pattern: impl Grammar<'t, Pattern>) -> impl Grammar<'t, Pattern> {
    pattern.then(optional(Colon, type_expr())).map(|(pattern, ty)| annotated(pattern, ty))
}

fn default_value<'t>() -> impl Grammar<'t, Option<Box<Expr>>> {
    optional(Equal, sequence().map(Box::new))
}
