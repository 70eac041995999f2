//! The items of structures and of signatures.

use chumsky::prelude::*;

use super::bindings::{at_local_item, let_bindings, let_body};
use super::combinators::{Grammar, Rule, after, flag, optional, rule, token, within};
use super::declarations::{
    exception, external, type_declarations, type_definition, type_definition_sign,
};
use super::expressions::{expr, sequence, starts_expression};
use super::input::{Input, Lookahead, Parsed, fail};
use super::modules::{
    module_declaration, module_definition, module_expr, module_type, qualified_module,
};
use super::names::{any_name, module_name, module_path, value_name};
use super::types::type_expr;
use crate::syntax::Kind::{self, *};
use crate::syntax::ast::{
    Declaration, ExprKind, Item, ItemKind, ModuleType, ModuleTypeKind, Specification,
    SpecificationKind, Word,
};
use crate::syntax::{Expected, Feature, Problem};

pub fn starts_item(kind: Kind) -> bool {
    matches!(kind, Let | Type | Exception | External | Module | Open | Include)
}

pub fn structure<'t>(close: Kind) -> impl Grammar<'t, Vec<Item>> {
    run_of(close, |input, first| input.parse(if first { item_or_expression() } else { item() }))
}

pub fn signature<'t>(close: Kind) -> impl Grammar<'t, Vec<Specification>> {
    run_of(close, |input, _| input.parse(specification()))
}

/// Parts up to `close`, with `;;` anywhere between them. `part` is told whether it comes first
/// or after a `;;`, which is where a bare expression may stand.
pub fn run_of<'t, O>(
    close: Kind,
    part: fn(&mut Input<'t, '_>, bool) -> Parsed<O>,
) -> impl Grammar<'t, Vec<O>> {
    custom(move |input: &mut Input<'t, '_>| {
        let mut parts = Vec::new();
        let mut first = true;
        loop {
            while input.eat(SemiSemi) {
                first = true;
            }
            if input.kind() == close || input.kind() == EndOfInput {
                return Ok(parts);
            }
            let next = part(input, std::mem::take(&mut first))?;
            input.append(&mut parts, next)?;
        }
    })
}

/// Only the token after its bindings tells whether a `let` is a definition or an expression.
pub fn item_or_expression<'t>() -> Rule<'t, Item> {
    rule(|input| {
        let start = input.here();
        let kind = match input.kind() {
            Let if !at_local_item(input) => within(input, |input| {
                let (recursive, bindings) = input.parse(let_bindings())?;
                if input.kind() != In {
                    return Ok(ItemKind::Let { recursive, bindings });
                }
                let kind = ExprKind::Let { recursive, bindings, body: input.parse(let_body())? };
                Ok(ItemKind::Eval(expr(kind, input.since(start))))
            })?,
            kind if starts_expression(kind) => ItemKind::Eval(input.parse(sequence())?),
            kind if starts_item(kind) => return input.parse(item()),
            _ => return input.unexpected(Expected::Phrase),
        };
        Ok(Item { kind, span: input.since(start) })
    })
}

pub fn item<'t>() -> Rule<'t, Item> {
    rule(|input| {
        if !starts_item(input.kind()) {
            return input.unexpected(Expected::Definition);
        }
        input.parse(item_kind().construct().node(|kind, span| Item { kind, span }))
    })
}

fn item_kind<'t>() -> Rule<'t, ItemKind> {
    rule(|input| match input.kinds() {
        [Let, _] => {
            let keyword = input.here();
            if at_local_item(input) {
                return fail(Problem::LetInAfterDefinition { keyword }, keyword);
            }
            let (recursive, bindings) = input.parse(let_bindings())?;
            if input.kind() == In {
                return fail(Problem::LetInAfterDefinition { keyword }, input.here());
            }
            Ok(ItemKind::Let { recursive, bindings })
        }
        [Open, _] => input.parse(open_keyword().ignore_then(module_expr()).map(ItemKind::Open)),
        [Include, _] => input.parse(after(Include, module_expr()).map(ItemKind::Include)),
        [Module, next] if next != Type => {
            let (name, module) = input.parse(bound_module().then(module_definition()))?;
            Ok(ItemKind::Module(name, module))
        }
        _ => input.parse(declaration().map(ItemKind::Declaration)),
    })
}

fn open_keyword<'t>() -> impl Grammar<'t, bool> {
    after(Open, flag(Bang))
}

/// `module M`.
fn bound_module<'t>() -> Rule<'t, Word> {
    rule(|input| {
        input.expect(Module)?;
        if input.kind() == Rec {
            return input.unsupported(Feature::RecursiveModules);
        }
        input.parse(module_name())
    })
}

/// `module type S`.
fn bound_module_type<'t>() -> impl Grammar<'t, Word> {
    token(Module).ignore_then(after(Type, any_name(Expected::ModuleName)))
}

fn declaration<'t>() -> Rule<'t, Declaration> {
    rule(|input| match input.kind() {
        Type => input.parse(type_definition()),
        Exception => input.parse(exception()),
        External => input.parse(external()),
        _ => {
            let (name, ty) =
                input.parse(bound_module_type().then(optional(Equal, module_type())))?;
            Ok(Declaration::ModuleType(name, ty))
        }
    })
}

fn specification<'t>() -> Rule<'t, Specification> {
    rule(|input| {
        if !matches!(input.kind(), Val | Type | Exception | External | Module | Open | Include) {
            return input.unexpected(Expected::Specification);
        }
        input
            .parse(specification_kind().construct().node(|kind, span| Specification { kind, span }))
    })
}

fn specification_kind<'t>() -> Rule<'t, SpecificationKind> {
    rule(|input| match input.kinds::<4>() {
        [Val, ..] => {
            let (name, ty) =
                input.parse(after(Val, value_name()).then(after(Colon, type_expr())))?;
            Ok(SpecificationKind::Value(name, ty))
        }
        [Open, ..] => {
            input.parse(open_keyword().ignore_then(module_path()).map(SpecificationKind::Open))
        }
        [Include, ..] => input.parse(after(Include, module_type()).map(SpecificationKind::Include)),
        [Type, ..] if type_definition_sign(input) == ColonEqual => {
            type_declarations(input, ColonEqual).map(SpecificationKind::TypeSubstitution)
        }
        [Module, Type, _, ColonEqual] => {
            let (name, ty) =
                input.parse(bound_module_type().then(after(ColonEqual, module_type())))?;
            Ok(SpecificationKind::ModuleTypeSubstitution(name, ty))
        }
        [Module, Upper, ColonEqual, _] => {
            let (name, path) =
                input.parse(bound_module().then(after(ColonEqual, module_path())))?;
            Ok(SpecificationKind::ModuleSubstitution(name, path))
        }
        [Module, Upper, Equal, _] => {
            let (name, path) =
                input.parse(bound_module().then(after(Equal, qualified_module())))?;
            let alias = ModuleType { span: path.span, kind: ModuleTypeKind::Alias(path) };
            Ok(SpecificationKind::Module(name, alias))
        }
        [Module, next, ..] if next != Type => {
            let (name, ty) = input.parse(bound_module().then(module_declaration()))?;
            Ok(SpecificationKind::Module(name, ty))
        }
        _ => input.parse(declaration().map(SpecificationKind::Declaration)),
    })
}
