//! `exception E` and `type t += …`: constructors that are told apart by an identity made at run time.

use std::cell::OnceCell;
use std::rc::Rc;

use super::Checker;
use super::definitions::Definitions;
use crate::syntax::ast::{LongName, NewConstructor, TypeParameter, Word};
use crate::typing::constructor::ConstructorRef;
use crate::typing::error::{Checking, ErrorKind, Noun, Subject, fail};
use crate::typing::path::{Namespace, Path};
use crate::typing::signature::{Entry, ExtensionDecl, Group, TypeKind};
use crate::typing::tree::{Address, Item, RecordLayout};

impl Checker<'_> {
    pub(super) fn exception(
        &mut self,
        out: &mut Definitions,
        constructor: &NewConstructor,
    ) -> Checking<()> {
        let (decl, address) =
            self.new_constructor(out, self.store.predefined.exn, &[], constructor)?;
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
        if !matches!(extended.kind, TypeKind::Extensible)
            || (extended.private && !out.is_signature())
        {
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
        for (index, constructor) in constructors.iter().enumerate() {
            let (decl, address) = self.new_constructor(out, path, parameters, constructor)?;
            if !self.store.respects_variance(&extended, &decl.parameters, &decl.arguments) {
                return fail(decl.span, ErrorKind::BadVariance { parameter: None });
            }
            let group = Some(if index == 0 { Group::First } else { Group::Next });
            self.define(
                out,
                Entry::Extension(Rc::new(ExtensionDecl {
                    private: private || decl.private,
                    group,
                    ..decl
                })),
                address,
            )?;
        }
        Ok(())
    }

    fn new_constructor(
        &mut self,
        out: &mut Definitions,
        extended: Path,
        parameters: &[TypeParameter],
        constructor: &NewConstructor,
    ) -> Checking<(ExtensionDecl, Address)> {
        let fresh = match constructor {
            NewConstructor::Fresh(fresh) => fresh,
            NewConstructor::Rebind(word, original) => {
                return self.rebound_constructor(extended, word, original);
            }
        };
        let Word { name, span } = fresh.name.clone();
        let (parameters, variables) = self.parameters(parameters)?;
        let arguments = self.declaring(variables, |this| {
            this.constructor_arguments(&fresh.arguments, RecordLayout::AfterIdentity)
        })?;
        let identity = self.store.ident(&name);
        let address = Address::of(&identity);
        out.items.push(Item::Extension {
            identity,
            name: self.place_of(&name).unwrap_or_else(|| name.to_string()).into(),
        });
        Ok((
            ExtensionDecl {
                name,
                extended,
                parameters,
                arguments,
                private: false,
                group: None,
                inline_record: OnceCell::new(),
                span,
            },
            address,
        ))
    }

    /// `exception A = B`.
    fn rebound_constructor(
        &mut self,
        extended: Path,
        word: &Word,
        original: &LongName,
    ) -> Checking<(ExtensionDecl, Address)> {
        let reference = self.latest_constructor(original)?;
        let instance = self.store.constructor_instance(&reference);
        let arguments = self.store.type_decl(extended).parameters.clone();
        let arguments = self.store.instances(&arguments);
        let wanted = self.store.apply(extended, &arguments);
        self.unify_at(Subject::Expression, original.span, instance.result, wanted)?;
        match reference {
            ConstructorRef::Extension(decl, address)
                if decl.parameters.len() == arguments.len() =>
            {
                self.note_use(&address);
                Ok((
                    ExtensionDecl {
                        name: word.name.clone(),
                        group: None,
                        span: word.span,
                        ..ExtensionDecl::clone(&decl)
                    },
                    address,
                ))
            }
            _ => fail(
                original.span,
                ErrorKind::NotAMember {
                    noun: Noun::Constructor,
                    name: original.written(),
                    owner: extended,
                    candidates: Vec::new(),
                },
            ),
        }
    }

    /// The full name of a member of the structure being defined, if that structure has a name.
    pub(super) fn place_of(&self, member: &str) -> Option<String> {
        self.place.as_ref().map(|place| {
            if place.is_empty() { member.to_owned() } else { format!("{place}.{member}") }
        })
    }
}
