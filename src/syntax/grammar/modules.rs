//! Module expressions and module types.

use chumsky::prelude::*;

use super::combinators::{Rule, Run, Syntax, rule};
use super::declarations::{type_constraints, type_parameters};
use super::items::{sig_block, struct_block};
use super::names::{module_name, module_path, module_type_name, name, qualified, type_name};
use super::state::{Reading, Seen};
use super::types::type_expr;
use crate::syntax::Kind::*;
use crate::syntax::ast::{
    FunctorParameter, LongName, ModuleExpr, ModuleExprKind, ModuleType, ModuleTypeKind, TypeBody,
    TypeDeclaration, WithConstraint, WithDefinition, Word,
};
use crate::syntax::{Expected, Span};

/// `M.N`
pub fn qualified_module() -> Rule<LongName> {
    rule(|| qualified(name(Upper, Expected::ModuleName)))
}

/// `struct … end`, `functor (X : S) -> m`, `(m : S)` or `M.N`, then any arguments.
pub fn module_expr() -> Rule<ModuleExpr> {
    rule(|| {
        let abstraction = functor(just(Arrow).ignore_then(module_expr()), abstract_module);
        let head = choice((
            struct_block().map(ModuleExprKind::Structure),
            just(Functor).ignore_then(abstraction).map(|functor| functor.kind),
            ascribed_module().parenthesized().map(|inner| inner.kind),
            qualified_module().map(ModuleExprKind::Name),
        ));
        let argument = ascribed_module().map(Box::new).unless(RightParen).parenthesized();
        let apply = |functor, argument, seen: &mut Seen| {
            seen.deepen(1);
            ModuleExpr {
                kind: ModuleExprKind::Apply(Box::new(functor), argument),
                span: seen.span(),
            }
        };
        head.node(|kind, span| ModuleExpr { kind, span })
            .labelled(Expected::Module)
            .foldl_with(argument.repeated(), apply)
            .nested()
    })
}

/// `m` or `m : S`
fn ascribed_module() -> Rule<ModuleExpr> {
    rule(|| {
        module_expr()
            .then(ascription().or_not())
            .node(|(module, ty), span| ascribe(module, ty, span))
    })
}

/// `: S`
fn ascription() -> Rule<ModuleType> {
    rule(|| just(Colon).ignore_then(module_type()))
}

fn ascribe(module: ModuleExpr, ty: Option<ModuleType>, span: Span) -> ModuleExpr {
    let Some(ty) = ty else { return module };
    ModuleExpr { kind: ModuleExprKind::Annotated(Box::new(module), Box::new(ty)), span }
}

/// The `(X : S) : T = m` of `module F (X : S) : T = m`.
pub fn module_definition() -> Rule<ModuleExpr> {
    rule(|| {
        let body = ascription().or_not().then_ignore(just(Equal)).then(module_expr());
        functor(body.node(|(ty, module), span| ascribe(module, ty, span)), abstract_module)
    })
}

/// The `(X : S) : T` of the specification `module F (X : S) : T`.
pub fn module_declaration() -> Rule<ModuleType> {
    rule(|| functor(ascription(), abstract_module_type))
}

/// Parameters and a body, as nested functors of one parameter each.
fn functor<M: 'static>(
    body: impl Syntax<M>,
    abstracted: fn(FunctorParameter, M, Span) -> M,
) -> impl Syntax<M> {
    let nest = move |(parameters, body): (Vec<(FunctorParameter, Span)>, M), seen: &mut Seen| {
        seen.deepen(parameters.len());
        if seen.state().has_failed {
            return body;
        }
        let wrap = |body, (parameter, start): (_, Span)| {
            abstracted(parameter, body, start.to(seen.span()))
        };
        parameters.into_iter().rfold(body, wrap)
    };
    functor_parameters().then(body).map_with(nest).measured()
}

fn abstract_module(parameter: FunctorParameter, body: ModuleExpr, span: Span) -> ModuleExpr {
    ModuleExpr { kind: ModuleExprKind::Functor(parameter, Box::new(body)), span }
}

fn abstract_module_type(parameter: FunctorParameter, body: ModuleType, span: Span) -> ModuleType {
    ModuleType { kind: ModuleTypeKind::Functor(parameter, Box::new(body)), span }
}

/// Any number of `(X : S)` and `()`.
fn functor_parameters() -> Rule<Vec<(FunctorParameter, Span)>> {
    rule(|| {
        module_name()
            .then(ascription())
            .map(|(name, ty)| FunctorParameter::Named(name, Box::new(ty)))
            .unless(RightParen)
            .parenthesized()
            .node(|named, span| (named.unwrap_or(FunctorParameter::Unit), span))
            .repeated()
            .list()
    })
}

/// `S with constraints`, and `S -> T`.
pub fn module_type() -> Rule<ModuleType> {
    rule(|| {
        let constraints = with_constraint().separated_by(just(And)).at_least(1).list();
        let constrain = |ty, constraints, seen: &mut Seen| {
            seen.deepen(1);
            ModuleType { kind: ModuleTypeKind::With(Box::new(ty), constraints), span: seen.span() }
        };
        simple_module_type()
            .foldl_with(just(With).ignore_then(constraints).repeated(), constrain)
            .then(just(Arrow).ignore_then(module_type()).or_not())
            .node(|(ty, result): (ModuleType, _), span| {
                let Some(result) = result else { return ty };
                let unnamed = Word { name: "_".into(), span: ty.span };
                abstract_module_type(FunctorParameter::Named(unnamed, Box::new(ty)), result, span)
            })
            .nested()
    })
}

/// `sig … end`, `functor (X : S) -> T`, `module type of m`, `(S)` or a name.
fn simple_module_type() -> Rule<ModuleType> {
    rule(|| {
        let abstraction = functor(just(Arrow).ignore_then(module_type()), abstract_module_type);
        choice((
            sig_block().map(ModuleTypeKind::Signature),
            just(Functor).ignore_then(abstraction).map(|functor| functor.kind),
            just([Module, Type, Of])
                .ignore_then(module_expr())
                .map(Box::new)
                .map(ModuleTypeKind::TypeOf),
            module_type().parenthesized().map(|inner| inner.kind),
            module_type_name().map(ModuleTypeKind::Name),
        ))
        .node(|kind, span| ModuleType { kind, span })
    })
}

/// `type t = u`, `module type S = T` or `module M = N`, each also with `:=`.
fn with_constraint() -> Rule<WithConstraint> {
    rule(|| {
        let module_type = group((
            just([Module, Type]).ignore_then(module_type_name()),
            erases(),
            module_type().map(WithDefinition::ModuleType),
        ));
        let module = group((
            just(Module).ignore_then(qualified_module()),
            erases(),
            module_path().map(WithDefinition::Module),
        ));
        choice((with_type(), module_type.when(|next| next.kinds() == [Module, Type]), module))
            .node(|(target, erase, definition), span| WithConstraint {
                target,
                erase,
                definition,
                span,
            })
            .labelled(Expected::Constraint)
    })
}

/// `=` or `:=`, and whether it is the second.
fn erases() -> impl Syntax<bool> {
    select! { Equal => false, ColonEqual => true }.labelled(Expected::Token(Equal))
}

/// `type 'a M.t = private u constraint …`
fn with_type() -> Rule<(LongName, bool, WithDefinition)> {
    rule(|| {
        let head = just(Type).ignore_then(type_parameters()).then(type_name());
        group((head, erases(), just(Private).flag(), type_expr().map(Some), type_constraints()))
            .node(|((parameters, target), erase, private, manifest, constraints), span| {
                let name = Word { name: target.name.clone(), span: target.span };
                let body = TypeBody::Abstract;
                let declaration = TypeDeclaration {
                    name,
                    parameters,
                    manifest,
                    private,
                    body,
                    constraints,
                    span,
                };
                (target, erase, WithDefinition::Type(declaration))
            })
    })
}
