//! Gathering what a structure or a signature defines, item by item.
//!
//! A value may shadow an earlier one. Any other name may be defined once, unless the earlier
//! definition came from an `include` or an `open`.

use rustc_hash::FxHashMap;

use super::Checker;
use crate::syntax::Span;
use crate::syntax::ast::{Declaration, Name, TypeExpr, TypeExprKind, Word};
use crate::typing::components::Sort;
use crate::typing::error::{Checking, ErrorKind, Noun, error, fail};
use crate::typing::path::{Namespace, Path};
use crate::typing::signature::{Entry, ModuleType, Signature, Value};
use crate::typing::subst::Subst;
use crate::typing::tree::{Address, Item, Primitive};

/// An entry, and where it lives if it is a value or an extension.
#[derive(Clone, Debug)]
pub struct Defined {
    pub entry: Entry,
    pub address: Address,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Own,
    Included,
    /// In scope for the later items, but no part of the result.
    Opened,
    Shadowed,
}

#[derive(Default)]
pub(super) struct Definitions {
    /// What must run. A signature's is thrown away.
    pub items: Vec<Item>,
    /// For a signature, what its `:=` items stand for.
    pub erased: Option<Subst>,
    defined: Vec<(Defined, Standing)>,
    latest: FxHashMap<(Sort, Name), usize>,
}

impl Definitions {
    pub fn of_signature() -> Definitions {
        Definitions { erased: Some(Subst::default()), ..Definitions::default() }
    }

    pub fn is_signature(&self) -> bool {
        self.erased.is_some()
    }

    /// What the structure or signature holds.
    pub fn visible(&self) -> impl Iterator<Item = &Defined> {
        self.standing([Standing::Own, Standing::Included])
    }

    /// What a phrase has brought into scope.
    pub fn answered(&self) -> impl Iterator<Item = &Defined> {
        self.standing([Standing::Own, Standing::Included, Standing::Opened])
    }

    fn standing<const N: usize>(&self, among: [Standing; N]) -> impl Iterator<Item = &Defined> {
        self.defined
            .iter()
            .filter(move |(_, standing)| among.contains(standing))
            .map(|(defined, _)| defined)
    }
}

impl Checker<'_> {
    /// Adds the entry to the definitions, and brings it into scope.
    pub(super) fn define(
        &mut self,
        out: &mut Definitions,
        entry: Entry,
        address: Address,
    ) -> Checking<()> {
        let span = entry.span();
        self.define_as(out, Defined { entry, address }, Standing::Own, span)
    }

    pub(super) fn define_as(
        &mut self,
        out: &mut Definitions,
        defined: Defined,
        standing: Standing,
        span: Span,
    ) -> Checking<()> {
        self.store.define(&defined.entry);
        if !(out.is_signature() && matches!(defined.entry, Entry::Value(_))) {
            self.env.add(self.store, &defined.entry, defined.address.clone());
        }
        self.record_definition(out, defined, standing, span)
    }

    /// As [`Checker::define_as`], for what is already in scope.
    pub(super) fn record_definition(
        &mut self,
        out: &mut Definitions,
        defined: Defined,
        standing: Standing,
        span: Span,
    ) -> Checking<()> {
        let (sort, name) = self.store.key(&defined.entry);
        if standing != Standing::Opened
            && let Some(earlier) = out.latest.insert((sort, name.clone()), out.defined.len())
        {
            let (earlier, its_standing) = &mut out.defined[earlier];
            let noun = match sort {
                Sort::Value => Noun::Value,
                Sort::Extension => Noun::Constructor,
                Sort::Path(namespace) => Noun::of(namespace),
            };
            if *its_standing == Standing::Own && sort != Sort::Value {
                return fail(span, ErrorKind::Repeated { noun, name, first: earlier.entry.span() });
            }
            *its_standing = Standing::Shadowed;
        }
        out.defined.push((defined, standing));
        Ok(())
    }

    /// Defines anew each entry of the module type, for the module at `address`.
    pub(super) fn include(
        &mut self,
        out: &mut Definitions,
        ty: &ModuleType,
        address: &Address,
        standing: Standing,
        span: Span,
    ) -> Checking<()> {
        let ModuleType::Signature(entries) = self.store.unfold(ty) else {
            return fail(span, ErrorKind::NotAStructure(ty.clone()));
        };
        self.store.enter();
        let (scope, mut position) = (self.store.level, 0);
        for entry in Subst::default().signature(self.store, &entries, scope).iter() {
            let address = address.field(position);
            position += u32::from(entry.has_field());
            if let Entry::Module(path, _) = entry {
                self.store.addresses.insert(*path, address.clone());
            }
            self.define_as(out, Defined { entry: entry.clone(), address }, standing, span)?;
        }
        Ok(())
    }

    /// The entries that can be seen from outside, rid of any mention of the hidden ones, and whether
    /// that has changed their layout.
    pub(super) fn signature_of(
        &mut self,
        out: &mut Definitions,
        span: Span,
    ) -> Checking<(Signature, bool)> {
        let entries: Signature = out.visible().map(|defined| defined.entry.clone()).collect();
        let hidden = out.standing([Standing::Opened, Standing::Shadowed]);
        let hidden: Vec<Path> = hidden.filter_map(|defined| defined.entry.binder()).collect();
        let mut subst = out.erased.take().unwrap_or_default();
        if hidden.is_empty() && subst.is_identity() {
            return Ok((entries, false));
        }
        subst.hidden = hidden;
        let entries = subst.signature_in_scopes(self.store, &entries, |same| same);
        let Some(stuck) = subst.stuck else { return Ok((entries, subst.lost_alias.is_some())) };
        let defines =
            |entry: &&Entry| self.store.paths.mentions(stuck, &|part| entry.binder() == Some(part));
        let origin =
            out.standing([Standing::Opened, Standing::Shadowed]).map(|it| &it.entry).find(defines);
        let origin =
            origin.map(Entry::span).filter(|it| it.source == span.source && it.start >= span.start);
        fail(origin.unwrap_or(span), ErrorKind::CannotHide(stuck))
    }

    pub(super) fn declaration(
        &mut self,
        out: &mut Definitions,
        declaration: &Declaration,
        span: Span,
    ) -> Checking<()> {
        match declaration {
            Declaration::Types { recursive, declarations } => {
                let group = self.type_declarations(*recursive, declarations)?;
                // Of two types in one group that share a constructor or a field, the first wins.
                for entry in group.iter().rev() {
                    self.store.define(entry);
                    self.env.add(self.store, entry, Address::nowhere());
                }
                group.into_iter().try_for_each(|entry| {
                    let (span, address) = (entry.span(), Address::nowhere());
                    self.record_definition(out, Defined { entry, address }, Standing::Own, span)
                })
            }
            Declaration::Extension { extended, parameters, private, constructors } => {
                self.extension(out, extended, parameters, *private, constructors)
            }
            Declaration::Exception(constructor) => self.exception(out, constructor),
            Declaration::External { name, ty, primitive } => {
                let value = self.external(name, ty, primitive, span)?;
                self.define(out, Entry::Value(value.into()), Address::nowhere())
            }
            Declaration::ModuleType(name, definition) => {
                let definition = definition.as_ref().map(|ty| self.module_type(ty)).transpose()?;
                let entry = Entry::ModuleType(
                    self.store.new_path(Namespace::ModuleType, &name.name),
                    definition,
                );
                self.define_as(
                    out,
                    Defined { entry, address: Address::nowhere() },
                    Standing::Own,
                    span,
                )
            }
        }
    }

    /// Outside the library, the declared type must be an instance of the primitive's own. The machine
    /// tests nothing, so `external cast : 'a -> 'b = "%identity"` would be just that.
    fn external(
        &mut self,
        name: &Word,
        written: &TypeExpr,
        primitive: &Name,
        span: Span,
    ) -> Checking<Value> {
        let ty = self.scheme(written)?;
        let mut rest = written;
        let mut arity = 0;
        while let TypeExprKind::Arrow(_, _, result) = &rest.kind {
            (rest, arity) = (result, arity + 1);
        }
        let unknown = || error(span, ErrorKind::UnknownPrimitive(primitive.clone()));
        let known = self.units.primitive(primitive).ok_or_else(unknown)?;
        if !self.trusted {
            let own = known.ty.and_then(|text| self.primitive_scheme(primitive, text));
            if arity != known.arity || !own.is_some_and(|own| self.store.is_more_general(own, ty)) {
                return fail(
                    span,
                    ErrorKind::BadExternal { primitive: primitive.clone(), declared: known.ty },
                );
            }
        }
        Ok(Value {
            name: name.name.clone(),
            ty,
            primitive: Some(Primitive { name: primitive.clone(), arity, role: known.role }),
            span,
        })
    }
}
