//! The library's modules, each checked when it is first named.
//!
//! A module with an interface is checked in two steps: the interface when it is named, and the
//! implementation only when some code needs one of its values.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use crate::primitive::Role;
use crate::syntax::ast::{LongName, Name};
use crate::syntax::{self, Origin, Span};
use crate::typing::env::Env;
use crate::typing::error::{Checking, ErrorKind, TypeError, error};
use crate::typing::path::{Ident, Namespace, Path};
use crate::typing::signature::{ModuleType, Signature};
use crate::typing::tree::{Address, Constructor, Item, Module};
use crate::typing::types::{Level, Ty};

/// What the checker is told of the world outside it.
#[derive(Clone, Copy)]
pub struct Library {
    pub names: fn() -> Vec<&'static str>,
    pub text: fn(&str) -> Option<LibraryText>,
    pub primitive: fn(&str) -> Option<PrimitiveType>,
}

pub struct LibraryText {
    pub implementation: &'static str,
    pub interface: Option<&'static str>,
}

pub struct PrimitiveType {
    pub role: Role,
    pub arity: usize,
    /// `None` if only the library may declare it.
    pub ty: Option<&'static str>,
}

/// Code that is ready to run once the library's modules that it needs have run.
#[derive(Default)]
pub struct Code {
    pub items: Vec<Item>,
    pub needs: Vec<Ident>,
}

pub struct Units {
    library: Library,
    /// What the library's own source sees.
    pub(in crate::typing) env: Env,
    /// The variable of each module that has been named.
    variables: FxHashSet<Ident>,
    /// The code of modules that have no interface, from when they are named until it is asked for.
    waiting: FxHashMap<Name, Code>,
}

impl Units {
    pub fn new(library: Library, env: Env) -> Units {
        Units { library, env, variables: FxHashSet::default(), waiting: FxHashMap::default() }
    }

    pub fn holds(&self, address: &Address) -> bool {
        self.variables.contains(&address.root)
    }

    pub(super) fn names(&self) -> Vec<Name> {
        (self.library.names)().into_iter().map(Name::from).collect()
    }

    pub(super) fn primitive(&self, name: &str) -> Option<PrimitiveType> {
        (self.library.primitive)(name)
    }
}

impl Checker<'_> {
    /// Records that code reads this address, which may lie in a module of the library.
    pub(super) fn note_use(&mut self, address: &Address) {
        if self.units.holds(address) && !self.needs.contains(&address.root) {
            self.needs.push(address.root.clone());
        }
    }

    pub(super) fn note_constructor(&mut self, constructor: &Constructor) {
        if let Constructor::Extension(extension) = constructor {
            self.note_use(&extension.identity);
        }
    }

    /// The library's module of this name.
    pub(in crate::typing) fn unit(&mut self, name: &Name, span: Span) -> Checking<Option<Path>> {
        if let Some(path) = self.store.units.get(name) {
            return Ok(Some(*path));
        }
        let Some(text) = (self.units.library.text)(name) else { return Ok(None) };
        let variable = self.store.ident(name);
        let signature = self.in_library(name, |this| match text.interface {
            Some(interface) => {
                let source = this.sources.add(Origin::Library(name.to_string()), interface);
                let items = syntax::parse_signature(this.sources, source)
                    .map_err(|why| broken(name, why.span, None))?;
                this.signature(&items, span)
            }
            None => {
                let (signature, module) = this.implementation(name, text.implementation)?;
                let code = this.code(vec![Item::Module(variable.clone(), module)]);
                this.units.waiting.insert(name.clone(), code);
                Ok(signature)
            }
        })?;
        let path = self.store.paths.root(Namespace::Module, name, Level::OUTERMOST);
        self.store.modules.insert(path, ModuleType::Signature(signature));
        self.store.addresses.insert(path, Address::of(&variable));
        self.store.units.insert(name.clone(), path);
        self.units.variables.insert(variable);
        Ok(Some(path))
    }

    /// The code that defines a module which some other code needs. It can be asked for once.
    pub(in crate::typing) fn unit_code(&mut self, variable: &Ident) -> Checking<Code> {
        let name = &variable.name;
        if let Some(code) = self.units.waiting.remove(name) {
            return Ok(code);
        }
        let text =
            (self.units.library.text)(name).ok_or_else(|| broken(name, Span::NOWHERE, None))?;
        self.in_library(name, |this| {
            let (actual, module) = this.implementation(name, text.implementation)?;
            let wanted = this.store.module_type(this.store.units[name]);
            let module =
                this.seal(module, &ModuleType::Signature(actual), &wanted, Span::NOWHERE)?;
            Ok(this.code(vec![Item::Module(variable.clone(), module)]))
        })
    }

    pub(in crate::typing) fn code(&mut self, items: Vec<Item>) -> Code {
        Code { items, needs: std::mem::take(&mut self.needs) }
    }

    fn implementation(&mut self, name: &Name, text: &str) -> Checking<(Signature, Module)> {
        let source = self.sources.add(Origin::Library(name.to_string()), text);
        let items = syntax::parse_structure(self.sources, source)
            .map_err(|why| broken(name, why.span, None))?;
        let outside_stdlib = &**name == "Stdlib" || name.starts_with("Camlinternal");
        let place = if outside_stdlib { name.to_string() } else { format!("Stdlib.{name}") };
        self.at_place(Some(place), |this| this.structure(&items, Span::NOWHERE))
    }

    pub(in crate::typing) fn find_library_value(&mut self, name: &LongName) -> Checking<Address> {
        self.in_library(&name.name, |this| Ok(this.find_value(name)?.address))
    }

    /// The type that the runtime states for a primitive.
    pub(super) fn primitive_scheme(&mut self, primitive: &Name, text: &str) -> Option<Ty> {
        let source = self.sources.add(Origin::Library(primitive.to_string()), text);
        let written = syntax::parse_type(self.sources, source).ok()?;
        self.in_library(primitive, |this| this.scheme(&written)).ok()
    }

    /// Does `work` with a checker of its own, which sees nothing of the user's.
    fn in_library<T>(
        &mut self,
        name: &Name,
        work: impl FnOnce(&mut Checker) -> Checking<T>,
    ) -> Checking<T> {
        let level = std::mem::replace(&mut self.store.level, Level::OUTERMOST.next());
        let env = self.units.env.clone();
        let result = work(&mut Checker {
            trusted: true,
            ..Checker::new(self.store, self.units, self.sources, self.interrupt, env)
        });
        self.store.level = level;
        result.map_err(|cause| {
            if matches!(cause.kind, ErrorKind::BrokenLibrary { .. }) {
                cause
            } else {
                broken(name, cause.span, Some(Box::new(cause.kind)))
            }
        })
    }
}

fn broken(unit: &Name, span: Span, cause: Option<Box<ErrorKind>>) -> Box<TypeError> {
    error(span, ErrorKind::BrokenLibrary { unit: unit.clone(), cause })
}
