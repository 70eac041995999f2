//! The items of structures and of signatures.

use chumsky::prelude::*;

use super::bindings::{at_local_item, let_bindings, let_body};
use super::combinators::{Rule, Syntax, followed_by, forbid, rule};
use super::declarations::{at_type_with, exception, external, type_declarations, type_definition};
use super::expressions::{expr, sequence, starts_expression};
use super::input::Next;
use super::modules::{
    module_declaration, module_definition, module_expr, module_type, qualified_module,
};
use super::names::{any_name, module_name, module_path, value_name};
use super::state::{Reading, Seen};
use super::types::type_annotation;
use crate::syntax::Kind::{self, *};
use crate::syntax::ast::{
    Declaration, ExprKind, Item, ItemKind, ModuleType, ModuleTypeKind, Specification,
    SpecificationKind, Word,
};
use crate::syntax::{Expected, Feature, Problem, Span};

pub fn starts_item(kind: Kind) -> bool {
    matches!(kind, Let | Type | Exception | External | Module | Open | Include)
}

/// A whole file.
pub fn structure() -> Rule<Vec<Item>> {
    rule(|| run_of(EndOfInput, item_or_expression(), item()))
}

/// `struct … end`
pub fn struct_block() -> Rule<Vec<Item>> {
    rule(|| run_of(End, item_or_expression(), item()).between(Struct, End))
}

/// A whole interface.
pub fn signature() -> Rule<Vec<Specification>> {
    rule(|| run_of(EndOfInput, specification(), specification()))
}

/// `sig … end`
pub fn sig_block() -> Rule<Vec<Specification>> {
    rule(|| run_of(End, specification(), specification()).between(Sig, End))
}

/// Parts up to `close`, with `;;` anywhere between them. `first` is what may stand at the start or
/// after a `;;`, and `later` what may follow another part directly.
pub fn run_of<O: 'static>(close: Kind, first: Rule<O>, later: Rule<O>) -> impl Syntax<Vec<O>> {
    let is_part = move |kind| kind != close && !matches!(kind, SemiSemi | EndOfInput);
    let first = first.starting(is_part).or_not();
    let next =
        choice((just(SemiSemi).ignore_then(first.clone()), later.starting(is_part).map(Some)));
    first.map(Vec::from_iter).foldl_with(next.repeated(), |mut parts, part, seen: &mut Seen| {
        part.into_iter().for_each(|part| seen.append(&mut parts, part));
        parts
    })
}

/// A definition, or an expression where one may stand.
pub fn item_or_expression() -> Rule<Item> {
    rule(|| {
        // Only the token after its bindings tells which of the two a `let` is.
        let either =
            let_bindings().then(let_body().or_not()).node(|((recursive, bindings), body), span| {
                match body {
                    Some(body) => {
                        ItemKind::Eval(expr(ExprKind::Let { recursive, bindings, body }, span))
                    }
                    None => ItemKind::Let { recursive, bindings },
                }
            });
        let kind = choice((
            either.construct().when(|next| next.kind() == Let && !at_local_item(next)),
            sequence().map(ItemKind::Eval).starting(starts_expression),
        ));
        choice((kind.node(|kind, span| Item { kind, span }), item())).labelled(Expected::Phrase)
    })
}

pub fn item() -> Rule<Item> {
    rule(|| {
        choice((
            let_definition(),
            open_keyword().ignore_then(module_expr()).map(ItemKind::Open),
            just(Include).ignore_then(module_expr()).map(ItemKind::Include),
            declaration().map(ItemKind::Declaration),
            bound_module()
                .then(module_definition())
                .map(|(name, module)| ItemKind::Module(name, module)),
        ))
        .construct()
        .node(|kind, span| Item { kind, span })
        .labelled(Expected::Definition)
    })
}

/// `let bindings`, where an `in` would be a mistake.
fn let_definition() -> Rule<ItemKind> {
    rule(|| {
        let local = just(Let).map_with(|_, seen: &mut Seen| {
            let keyword = seen.span();
            seen.refuse(Problem::LetInAfterDefinition { keyword }, keyword);
            ItemKind::Let { recursive: false, bindings: Vec::new() }
        });
        let definition =
            group((just(Let).to_span().rewind(), let_bindings(), followed_by(|kind| kind == In)))
                .map_with(
                    |(keyword, (recursive, bindings), has_body): (Span, _, _), seen: &mut Seen| {
                        if has_body {
                            seen.refuse_next(Problem::LetInAfterDefinition { keyword });
                        }
                        ItemKind::Let { recursive, bindings }
                    },
                );
        choice((local.when(at_local_item), definition))
    })
}

/// `open` or `open!`
fn open_keyword() -> impl Syntax<()> {
    just(Open).then(just(Bang).or_not()).ignored()
}

/// `module M`
fn bound_module() -> Rule<Word> {
    rule(|| {
        just(Module)
            .ignore_then(forbid(Feature::RecursiveModules, |next| next.kind() == Rec))
            .ignore_then(module_name())
    })
}

/// `module type S`
fn bound_module_type() -> Rule<Word> {
    rule(|| {
        just([Module, Type])
            .ignore_then(any_name(Expected::ModuleName))
            .when(|next| next.kinds() == [Module, Type])
    })
}

/// What may stand in a structure and in a signature alike.
fn declaration() -> Rule<Declaration> {
    rule(|| {
        let module_type = bound_module_type().then(just(Equal).ignore_then(module_type()).or_not());
        choice((
            external(),
            type_definition(),
            exception(),
            module_type.map(|(name, ty)| Declaration::ModuleType(name, ty)),
        ))
    })
}

fn specification() -> Rule<Specification> {
    rule(|| {
        let value = just(Val).ignore_then(value_name()).then(type_annotation());
        choice((
            value.map(|(name, ty)| SpecificationKind::Value(name, ty)),
            open_keyword().ignore_then(module_path()).map(SpecificationKind::Open),
            just(Include).ignore_then(module_type()).map(SpecificationKind::Include),
            substitution(),
            declaration().map(SpecificationKind::Declaration),
            module_specification(),
        ))
        .construct()
        .node(|kind, span| Specification { kind, span })
        .labelled(Expected::Specification)
    })
}

/// `type t := u`, `module type S := T` or `module M := N`
fn substitution() -> Rule<SpecificationKind> {
    rule(|| {
        let types =
            type_declarations(ColonEqual).map(|(_, all)| SpecificationKind::TypeSubstitution(all));
        let module_type = (bound_module_type().then_ignore(just(ColonEqual)).then(module_type()))
            .map(|(name, ty)| SpecificationKind::ModuleTypeSubstitution(name, ty));
        let module = (bound_module().then_ignore(just(ColonEqual)).then(module_path()))
            .map(|(name, path)| SpecificationKind::ModuleSubstitution(name, path));
        choice((
            types.when(|next| at_type_with(ColonEqual, next)),
            module_type.when(|next| matches!(next.kinds(), [Module, Type, _, ColonEqual])),
            module.when(|next| next.kinds() == [Module, Upper, ColonEqual]),
        ))
    })
}

/// `module M = N` or `module F (X : S) : T`
fn module_specification() -> Rule<SpecificationKind> {
    rule(|| {
        let alias = just(Equal)
            .ignore_then(qualified_module())
            .map(|path| ModuleType { span: path.span, kind: ModuleTypeKind::Alias(path) });
        let at_alias = |next: Next| next.kinds() == [Module, Upper, Equal];
        choice((
            bound_module().then(alias).when(at_alias),
            bound_module().then(module_declaration()),
        ))
        .map(|(name, ty)| SpecificationKind::Module(name, ty))
    })
}
