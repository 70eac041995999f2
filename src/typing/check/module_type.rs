//! Module types as written, and the items of a signature.
//!
//! A signature is read as a structure is: item by item, each in the scope of those before it, and
//! gathered by the same [`definitions`](super::definitions). But it has no code, so what it
//! declares is given an address that leads nowhere.

use std::rc::Rc;

use super::Checker;
use super::definitions::{Definitions, Standing};
use crate::stack::deeper;
use crate::syntax::Span;
use crate::syntax::ast::{self, ModuleTypeKind, Specification, SpecificationKind};
use crate::typing::error::{Checking, ErrorKind, fail};
use crate::typing::path::Namespace;
use crate::typing::signature::{Entry, Functor, ModuleDecl, ModuleType, Signature, Value};
use crate::typing::tree::Address;

impl Checker<'_> {
    pub(super) fn module_type(&mut self, written: &ast::ModuleType) -> Checking<ModuleType> {
        deeper(|| match &written.kind {
            ModuleTypeKind::Name(name) => {
                self.find_path(Namespace::ModuleType, name).map(ModuleType::Named)
            }
            ModuleTypeKind::Signature(items) => {
                self.signature(items, written.span).map(ModuleType::Signature)
            }
            ModuleTypeKind::Functor(parameter, result) => self.scoped(|this| {
                let (parameter, _) = this.functor_parameter(parameter)?;
                Ok(ModuleType::Functor(Rc::new(Functor {
                    parameter,
                    result: this.module_type(result)?,
                })))
            }),
            ModuleTypeKind::With(base, constraints) => {
                let mut ty = self.module_type(base)?;
                for constraint in constraints {
                    ty = self.constrain(&ty, constraint)?;
                }
                Ok(ty)
            }
            ModuleTypeKind::TypeOf(module) => self.type_of_module(module),
            ModuleTypeKind::Alias(name) => {
                let path = self.find_path(Namespace::Module, name)?;
                if self.store.can_alias(path) {
                    Ok(ModuleType::Alias(path))
                } else {
                    fail(name.span, ErrorKind::NotAtRunTime(path))
                }
            }
        })
    }

    pub(super) fn signature(&mut self, items: &[Specification], span: Span) -> Checking<Signature> {
        let mut out = Definitions::of_signature();
        self.scoped(|this| items.iter().try_for_each(|item| this.specification(&mut out, item)))?;
        Ok(self.signature_of(&mut out, span)?.0)
    }

    fn specification(&mut self, out: &mut Definitions, item: &Specification) -> Checking<()> {
        let (span, nowhere) = (item.span, Address::nowhere());
        self.poll(span)?;
        match &item.kind {
            SpecificationKind::Value(name, ty) => {
                let value =
                    Value { name: name.name.clone(), ty: self.scheme(ty)?, primitive: None, span };
                self.define(out, Entry::Value(Rc::new(value)), nowhere)
            }
            SpecificationKind::Declaration(declaration) => self.declaration(out, declaration, span),
            SpecificationKind::Module(name, ty) => {
                let ty = self.module_type(ty)?;
                let path = self.store.new_path(Namespace::Module, &name.name);
                let has_field = !matches!(ty, ModuleType::Alias(_));
                self.store.addresses.insert(path, Address::nowhere());
                if &*name.name == "_" {
                    Ok(())
                } else {
                    self.define(
                        out,
                        Entry::Module(path, ModuleDecl { ty, has_field, span }),
                        nowhere,
                    )
                }
            }
            SpecificationKind::Open(module) => {
                let module = self.find_module(module, span)?;
                self.open(module, span)
            }
            SpecificationKind::Include(ty) => {
                let ty = self.module_type(ty)?;
                self.include(out, &ty, &nowhere, Standing::Included, span)
            }
            SpecificationKind::TypeSubstitution(declarations) => {
                for entry in self.type_declarations(false, declarations)? {
                    let Entry::Type(path, decl, _) = entry else { continue };
                    if decl.public_manifest().is_none() || !decl.is_abstract() {
                        return fail(decl.span, ErrorKind::CannotHide(path));
                    }
                    self.env.add_path(self.store, path);
                    out.erased.get_or_insert_default().abbreviations.insert(path, decl);
                }
                Ok(())
            }
            SpecificationKind::ModuleSubstitution(name, target) => {
                let target = self.find_module(target, span)?;
                let path = self.store.new_path(Namespace::Module, &name.name);
                self.store.modules.insert(path, ModuleType::Alias(target));
                self.env.add_path(self.store, path);
                out.erased.get_or_insert_default().paths.insert(path, target);
                Ok(())
            }
            SpecificationKind::ModuleTypeSubstitution(name, ty) => {
                let ty = self.module_type(ty)?;
                let path = self.store.new_path(Namespace::ModuleType, &name.name);
                self.store.module_types.insert(path, Some(ty.clone()));
                self.env.add_path(self.store, path);
                out.erased.get_or_insert_default().module_types.insert(path, ty);
                Ok(())
            }
        }
    }
}
