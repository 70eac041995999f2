//! Module expressions and module types.

use chumsky::prelude::*;

use super::combinators::{Grammar, Rule, after, flag, optional, rule, token};
use super::declarations::{type_constraints, type_parameters};
use super::input::{Input, Lookahead, Parsed};
use super::items::{signature, structure};
use super::names::{module_name, module_path, module_type_name, name, qualified, type_name};
use super::types::type_expr;
use crate::syntax::Kind::*;
use crate::syntax::ast::{
    FunctorParameter, LongName, ModuleExpr, ModuleExprKind, ModuleType, ModuleTypeKind, TypeBody,
    TypeDeclaration, WithConstraint, WithDefinition, Word,
};
use crate::syntax::{Expected, Span};

pub fn qualified_module<'t>() -> impl Grammar<'t, LongName> {
    qualified(name(Upper, Expected::ModuleName))
}

pub fn module_expr<'t>() -> Rule<'t, ModuleExpr> {
    rule(|input| {
        input.nested(|input| {
            let start = input.here();
            let kind = match input.kinds() {
                [Struct, _] => {
                    ModuleExprKind::Structure(input.parse(structure(End).between(Struct, End))?)
                }
                [Functor, _] => {
                    input.advance();
                    functor(input, after(Arrow, module_expr()), abstract_module)?.kind
                }
                [LeftParen, _] => input.parse(ascribed_module().parenthesized())?.kind,
                [Upper, _] => ModuleExprKind::Name(input.parse(qualified_module())?),
                _ => return input.unexpected(Expected::Module),
            };
            let mut module = ModuleExpr { kind, span: input.since(start) };
            while input.kind() == LeftParen {
                let argument = ascribed_module().map(Box::new).unless(RightParen).parenthesized();
                let kind = ModuleExprKind::Apply(Box::new(module), input.parse(argument)?);
                module = ModuleExpr { kind, span: input.since(start) };
                input.deepen(1)?;
            }
            Ok(module)
        })
    })
}

/// `M` or `M : S`.
fn ascribed_module<'t>() -> impl Grammar<'t, ModuleExpr> {
    module_expr()
        .then(optional(Colon, module_type()))
        .node(|(module, ty), span| ascribe(module, ty, span))
}

fn ascribe(module: ModuleExpr, ty: Option<ModuleType>, span: Span) -> ModuleExpr {
    let Some(ty) = ty else { return module };
    ModuleExpr { kind: ModuleExprKind::Annotated(Box::new(module), Box::new(ty)), span }
}

/// The `(X : S) : T = e` of `module F (X : S) : T = e`.
pub fn module_definition<'t>() -> Rule<'t, ModuleExpr> {
    rule(|input| {
        let body = optional(Colon, module_type()).then(after(Equal, module_expr()));
        functor(input, body.node(|(ty, module), span| ascribe(module, ty, span)), abstract_module)
    })
}

/// The `(X : S) : T` of the specification `module F (X : S) : T`.
pub fn module_declaration<'t>() -> Rule<'t, ModuleType> {
    rule(|input| functor(input, after(Colon, module_type()), abstract_module_type))
}

/// Parameters and a body, as nested functors of one parameter each.
fn functor<'t, M>(
    input: &mut Input<'t, '_>,
    body: impl Grammar<'t, M>,
    abstracted: fn(FunctorParameter, M, Span) -> M,
) -> Parsed<M> {
    input.measured(|input| {
        let parameter = functor_parameter().node(|parameter, span| (parameter, span));
        let (parameters, body) =
            input.parse(parameter.many(|kind| kind == LeftParen).then(body))?;
        input.deepen(parameters.len())?;
        let wrap = |body, (parameter, start)| abstracted(parameter, body, input.since(start));
        Ok(parameters.into_iter().rfold(body, wrap))
    })
}

fn abstract_module(parameter: FunctorParameter, body: ModuleExpr, span: Span) -> ModuleExpr {
    ModuleExpr { kind: ModuleExprKind::Functor(parameter, Box::new(body)), span }
}

fn abstract_module_type(parameter: FunctorParameter, body: ModuleType, span: Span) -> ModuleType {
    ModuleType { kind: ModuleTypeKind::Functor(parameter, Box::new(body)), span }
}

fn functor_parameter<'t>() -> impl Grammar<'t, FunctorParameter> {
    module_name()
        .then(after(Colon, module_type()))
        .map(|(name, ty)| FunctorParameter::Named(name, Box::new(ty)))
        .unless(RightParen)
        .parenthesized()
        .map(|named| named.unwrap_or(FunctorParameter::Unit))
}

pub fn module_type<'t>() -> Rule<'t, ModuleType> {
    rule(|input| {
        input.nested(|input| {
            let start = input.here();
            let kind = input.parse(simple_module_type())?;
            let mut ty = ModuleType { kind, span: input.since(start) };
            while input.eat(With) {
                let kind = ModuleTypeKind::With(
                    Box::new(ty),
                    input.parse(with_constraint().separated(And))?,
                );
                ty = ModuleType { kind, span: input.since(start) };
                input.deepen(1)?;
            }
            let Some(result) = input.parse(optional(Arrow, module_type()))? else { return Ok(ty) };
            let unnamed = Word { name: "_".into(), span: ty.span };
            let parameter = FunctorParameter::Named(unnamed, Box::new(ty));
            Ok(abstract_module_type(parameter, result, input.since(start)))
        })
    })
}

fn simple_module_type<'t>() -> Rule<'t, ModuleTypeKind> {
    rule(|input| match input.kind() {
        Sig => input.parse(signature(End).between(Sig, End).map(ModuleTypeKind::Signature)),
        Functor => {
            input.advance();
            Ok(functor(input, after(Arrow, module_type()), abstract_module_type)?.kind)
        }
        Module => {
            let keywords = group((token(Module), token(Type), token(Of)));
            input.parse(
                keywords.ignore_then(module_expr()).map(Box::new).map(ModuleTypeKind::TypeOf),
            )
        }
        LeftParen => Ok(input.parse(module_type().parenthesized())?.kind),
        _ => input.parse(module_type_name().map(ModuleTypeKind::Name)),
    })
}

/// `=` or `:=`, and whether it was the second.
fn erases<'t>() -> Rule<'t, bool> {
    rule(|input| Ok(input.eat(ColonEqual) || input.expect(Equal).map(|_| false)?))
}

fn with_constraint<'t>() -> Rule<'t, WithConstraint> {
    rule(|input| {
        let start = input.here();
        let (target, erase, definition) = match input.kinds() {
            [Type, _] => input.parse(with_type())?,
            [Module, Type] => {
                let target = after(Module, after(Type, module_type_name()));
                input.parse(group((
                    target,
                    erases(),
                    module_type().map(WithDefinition::ModuleType),
                )))?
            }
            [Module, _] => {
                let target = after(Module, qualified_module());
                input.parse(group((target, erases(), module_path().map(WithDefinition::Module))))?
            }
            _ => return input.unexpected(Expected::Constraint),
        };
        Ok(WithConstraint { target, erase, definition, span: input.since(start) })
    })
}

fn with_type<'t>() -> impl Grammar<'t, (LongName, bool, WithDefinition)> {
    let head = after(Type, type_parameters()).then(type_name());
    group((head, erases(), flag(Private), type_expr().map(Some), type_constraints())).node(
        |((parameters, target), erase, private, manifest, constraints), span| {
            let name = Word { name: target.name.clone(), span: target.span };
            let body = TypeBody::Abstract;
            let declaration =
                TypeDeclaration { name, parameters, manifest, private, body, constraints, span };
            (target, erase, WithDefinition::Type(declaration))
        },
    )
}
