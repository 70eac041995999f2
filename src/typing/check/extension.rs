//! `exception E` and `type t += …`: constructors that are told apart by an identity made at run time.
//!
//! The identity is all that a match tests, so it must fix the types of the arguments. That is why they
//! may mention only the parameters of the extended type, and why `let exception` is not a value.

use std::cell::OnceCell;
use std::rc::Rc;

use super::Checker;
use super::declaration::declared_variance;
use super::definitions::Definitions;
use crate::syntax::ast::{LongName, Name, NewConstructor, TypeParameter, Word};
use crate::typing::constructor::ConstructorRef;
use crate::typing::error::{Checking, ErrorKind, Noun, Subject, fail};
use crate::typing::path::{Namespace, Path};
use crate::typing::signature::{Arguments, Entry, ExtensionDecl, Group, TypeKind, Variance};
use crate::typing::tree::{Address, Item, RecordLayout};
use crate::typing::types::Ty;

impl Checker<'_> {
    pub(super) fn exception(
        &mut self,
        out: &mut Definitions,
        constructor: &NewConstructor,
    ) -> Checking<()> {
        let (decl, address) =
            self.new_constructor(out, self.store.predefined.exn, &[], false, constructor)?;
        self.define(out, Entry::Extension(Rc::new(decl)), address)
    }

    pub(super) fn extension(
        &mut self,
        out: &mut Definitions,
        name: &LongName,
        parameters: &[TypeParameter],
        private: bool,
        constructors: &[NewConstructor],
    ) -> Checking<()> {
        let path = self.find_path(Namespace::Type, name)?;
        let extended = self.store.type_decl(path);
        let adds = !out.is_signature()
            && constructors.iter().any(|it| matches!(it, NewConstructor::Fresh(_)));
        if !matches!(extended.kind, TypeKind::Extensible) || (extended.private && adds) {
            return fail(name.span, ErrorKind::NotExtensible(path));
        }
        if extended.parameters.len() != parameters.len() {
            return fail(
                name.span,
                ErrorKind::TypeArity {
                    path,
                    expected: extended.parameters.len(),
                    found: parameters.len(),
                },
            );
        }
        for (written, variance) in parameters.iter().zip(&extended.variances) {
            if !variance.fits(Variance { injective: false, ..declared_variance(written) }) {
                let parameter = written.name.clone();
                return fail(written.span, ErrorKind::BadVariance { parameter });
            }
        }
        for (index, constructor) in constructors.iter().enumerate() {
            let (decl, address) =
                self.new_constructor(out, path, parameters, private, constructor)?;
            if !self.store.respects_variance(&extended, &decl.parameters, &decl.arguments) {
                return fail(decl.span, ErrorKind::BadVariance { parameter: None });
            }
            let group = Some(if index == 0 { Group::First } else { Group::Next });
            self.define(out, Entry::Extension(Rc::new(ExtensionDecl { group, ..decl })), address)?;
        }
        Ok(())
    }

    fn new_constructor(
        &mut self,
        out: &mut Definitions,
        extended: Path,
        parameters: &[TypeParameter],
        private: bool,
        constructor: &NewConstructor,
    ) -> Checking<(ExtensionDecl, Address)> {
        let (parameters, variables) = self.parameters(parameters)?;
        let (word, (arguments, address)) = match constructor {
            NewConstructor::Fresh(fresh) => {
                let arguments = self.declaring(variables, |this| {
                    this.constructor_arguments(&fresh.arguments, RecordLayout::AfterIdentity)
                })?;
                (&fresh.name, (arguments, self.new_identity(out, &fresh.name.name)))
            }
            NewConstructor::Rebind(word, original) => {
                (word, self.rebound_constructor(extended, &parameters, private, original)?)
            }
        };
        let (Word { name, span }, inline_record) = (word.clone(), OnceCell::new());
        let group = None;
        Ok((
            ExtensionDecl {
                name,
                extended,
                parameters,
                arguments,
                private,
                group,
                inline_record,
                span,
            },
            address,
        ))
    }

    fn new_identity(&mut self, out: &mut Definitions, name: &Name) -> Address {
        let identity = self.store.ident(name);
        let address = Address::of(&identity);
        let name = self.place_of(name).unwrap_or_else(|| name.to_string()).into();
        out.items.push(Item::Extension { identity, name });
        address
    }

    /// The arguments and the identity of `B`, for `exception A = B`. Both names match the same
    /// values, so `A` can only have the arguments of `B`, and extend the same type.
    fn rebound_constructor(
        &mut self,
        extended: Path,
        parameters: &[Ty],
        private: bool,
        original: &LongName,
    ) -> Checking<(Arguments, Address)> {
        let reference = self.latest_constructor(original)?;
        let instance = self.store.constructor_instance(&reference);
        let arguments = self.store.instances(parameters);
        let wanted = self.store.apply(extended, &arguments);
        self.unify_at(Subject::Expression, original.span, instance.result, wanted)?;
        let ConstructorRef::Extension(decl, address) = reference else {
            let (noun, name) = (Noun::Constructor, original.written());
            let kind = ErrorKind::NotAMember { noun, name, owner: extended, candidates: vec![] };
            return fail(original.span, kind);
        };
        if decl.private && !private {
            return fail(original.span, ErrorKind::Private(wanted));
        }
        self.note_use(&address);
        let arguments = decl.arguments.map(|quantified, ty| {
            self.store.rename_parameters(ty, quantified, &decl.parameters, parameters)
        });
        Ok((arguments, address))
    }

    /// The full name of a member of the structure being defined, if that structure has a name.
    pub(super) fn place_of(&self, member: &str) -> Option<String> {
        self.place.as_ref().map(|place| {
            if place.is_empty() { member.to_owned() } else { format!("{place}.{member}") }
        })
    }
}
