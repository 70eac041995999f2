//! Type expressions. From the loosest: `as`, `->`, `*`, then application.

use chumsky::prelude::*;

use super::combinators::{Grammar, Rule, after, chain, rule};
use super::input::{Input, Lookahead, Parsed, fail};
use super::names::{any_name, label_name, name, type_name};
use crate::stack::deeper;
use crate::syntax::Kind::*;
use crate::syntax::ast::{Label, LongName, Name, TypeExpr, TypeExprKind, Word};
use crate::syntax::{Expected, Problem};

pub fn type_expr<'t>() -> Rule<'t, TypeExpr> {
    rule(|input| {
        input.measured(|input| {
            let start = input.here();
            let mut ty = input.parse(function_type())?;
            while input.eat(As) {
                let kind = TypeExprKind::Alias(Box::new(ty), input.parse(type_variable())?);
                ty = TypeExpr { kind, span: input.since(start) };
                input.deepen(1)?;
            }
            Ok(ty)
        })
    })
}

pub fn type_variable<'t>() -> Rule<'t, Name> {
    rule(|input| {
        if input.kind() == Unknown {
            return Ok(input.word().name);
        }
        if !input.eat(Quote) {
            return input.unexpected(Expected::TypeVariable);
        }
        Ok(input.parse(any_name(Expected::TypeVariable))?.name)
    })
}

pub fn type_variable_word<'t>() -> Rule<'t, Word> {
    rule(|input| input.parse(type_variable().node(|name, span| Word { name, span })))
}

/// Whether `'a 'b.` or `∀` starts so many tokens ahead.
pub fn at_quantifier(input: &mut Input, start: usize) -> bool {
    let mut ahead = start;
    loop {
        match input.lexeme(ahead).kind {
            Quote => ahead += 2,
            Unknown => ahead += 1,
            kind => return kind == if ahead > start { Dot } else { Forall },
        }
    }
}

/// The variables of `'a 'b.`, `∀α, β.` or `∀α. ∀β.`, if a quantifier comes next.
pub fn quantifier(input: &mut Input) -> Parsed<Vec<Word>> {
    let mut variables = Vec::new();
    while input.kind() == Forall || variables.is_empty() && at_quantifier(input, 0) {
        input.eat(Forall);
        while matches!(input.kind(), Quote | Unknown | Upper) {
            // The `T.` of `∀T.` looks like a module's name.
            let variable = if input.kind() == Upper {
                input.word()
            } else {
                input.parse(type_variable_word())?
            };
            input.append(&mut variables, variable)?;
            input.eat(Comma);
        }
        input.expect(Dot)?;
    }
    Ok(variables)
}

/// `'a 'b. t`, or a plain type.
pub fn poly_type<'t>() -> Rule<'t, TypeExpr> {
    rule(|input| {
        if !at_quantifier(input, 0) {
            return input.parse(type_expr());
        }
        input.parse(rule(quantifier).then(type_expr()).node(|(variables, body), span| {
            let names = variables.into_iter().map(|variable| variable.name).collect();
            TypeExpr { kind: TypeExprKind::Poly(names, Box::new(body)), span }
        }))
    })
}

fn function_type<'t>() -> Rule<'t, TypeExpr> {
    rule(|input| {
        input.nested(|input| {
            let start = input.here();
            let label = parameter_label(input)?;
            let parameter = input.parse(tuple_type())?;
            if label == Label::None && input.kind() != Arrow {
                return Ok(parameter);
            }
            let result = input.parse(after(Arrow, function_type()))?;
            let kind = TypeExprKind::Arrow(label, Box::new(parameter), Box::new(result));
            Ok(TypeExpr { kind, span: input.since(start) })
        })
    })
}

fn parameter_label(input: &mut Input) -> Parsed<Label> {
    let label = match input.kinds() {
        [OptionalLabel, _] => return Ok(Label::Optional(label_name(input))),
        [Lower, Colon] => Label::Named(input.word().name),
        [Question, _] => {
            Label::Optional(input.parse(after(Question, name(Lower, Expected::ValueName)))?.name)
        }
        _ => return Ok(Label::None),
    };
    input.expect(Colon)?;
    Ok(label)
}

fn tuple_type<'t>() -> Rule<'t, TypeExpr> {
    rule(|input| {
        let start = input.here();
        let first = input.parse(applied_type())?;
        if input.kind() != Star {
            return Ok(first);
        }
        let parts = chain(input, first, Star, |input| input.parse(applied_type()))?;
        Ok(TypeExpr { kind: TypeExprKind::Tuple(parts), span: input.since(start) })
    })
}

/// `'a`, `int list list` or `(a, b) t`.
pub fn applied_type<'t>() -> Rule<'t, TypeExpr> {
    rule(|input| {
        input.measured(|input| {
            let start = input.here();
            let mut ty = atomic_type(input)?;
            while matches!(input.kind(), Lower | Upper) {
                let kind = TypeExprKind::Apply(input.parse(type_name())?, vec![ty]);
                ty = TypeExpr { kind, span: input.since(start) };
                input.deepen(1)?;
            }
            Ok(ty)
        })
    })
}

fn atomic_type(input: &mut Input) -> Parsed<TypeExpr> {
    let start = input.here();
    let kind = match input.kind() {
        Quote | Unknown => TypeExprKind::Variable(input.parse(type_variable())?),
        Underscore => return Ok(TypeExpr { kind: TypeExprKind::Any, span: input.advance() }),
        Lower | Upper => TypeExprKind::Apply(input.parse(type_name())?, Vec::new()),
        LeftParen => {
            let mut arguments = input.parse(type_expr().separated(Comma).parenthesized())?;
            if arguments.len() == 1 {
                return Ok(arguments.remove(0));
            }
            TypeExprKind::Apply(input.parse(type_name())?, arguments)
        }
        _ => return input.unexpected(Expected::Type),
    };
    Ok(TypeExpr { kind, span: input.since(start) })
}

/// From the `a` and `t` of `type a. t`, the scheme `'a. t` with `'a` in place of `a`.
pub fn quantify(names: &[Word], mut ty: TypeExpr) -> Parsed<TypeExpr> {
    let names: Vec<Name> = names.iter().map(|word| word.name.clone()).collect();
    make_variables(&names, &mut ty)?;
    Ok(TypeExpr { span: ty.span, kind: TypeExprKind::Poly(names, Box::new(ty)) })
}

fn make_variables(names: &[Name], ty: &mut TypeExpr) -> Parsed<()> {
    deeper(|| match &mut ty.kind {
        TypeExprKind::Apply(LongName { qualifier: None, name, .. }, arguments)
            if arguments.is_empty() && names.contains(name) =>
        {
            ty.kind = TypeExprKind::Variable(name.clone());
            Ok(())
        }
        TypeExprKind::Variable(name) | TypeExprKind::Alias(_, name) if names.contains(name) => {
            fail(Problem::ReservedVariable, ty.span)
        }
        TypeExprKind::Apply(_, parts) | TypeExprKind::Tuple(parts) => {
            parts.iter_mut().try_for_each(|part| make_variables(names, part))
        }
        TypeExprKind::Arrow(_, parameter, result) => {
            make_variables(names, parameter)?;
            make_variables(names, result)
        }
        TypeExprKind::Alias(inner, _) | TypeExprKind::Poly(_, inner) => {
            make_variables(names, inner)
        }
        TypeExprKind::Any | TypeExprKind::Variable(_) => Ok(()),
    })
}
