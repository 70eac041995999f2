//! What an editor or a directive may ask about the names in scope. Asking changes nothing that a phrase could see.

use super::{Halt, Output, Pipeline, Step};
use crate::layout::Doc;
use crate::render::Diagnostic;
use crate::syntax::Span;
use crate::syntax::ast::{Label, LongName, ModulePath, Name};
use crate::typing::error::{Noun, TypeError};
use crate::typing::signature::Entry;
use crate::typing::{Checker, ConstructorRef, Printer, Sort, ValueRef};

impl Pipeline {
    pub(super) fn find_value(&mut self, name: &LongName, output: &mut Output) -> Step<ValueRef> {
        let found = self.statics().ask(|checker| checker.find_value(name)).result;
        found.map_err(|_| self.complain(name, format!("Unbound value {}.", name.written()), output))
    }

    /// Refuses a directive's argument in one line, as OCaml does.
    pub(super) fn complain(&self, name: &LongName, line: String, output: &mut Output) -> Halt {
        self.refuse(&Diagnostic::complaint(name.span, line), output)
    }

    /// The name that an entry binds, and in which namespace.
    pub fn key(&self, entry: &Entry) -> (Sort, Name) {
        self.typer.store.key(entry)
    }

    /// Whether the entry's name still leads to it, which an `open` or a later constructor may prevent.
    pub fn is_bound(&self, entry: &Entry) -> bool {
        let (store, env) = (self.store(), self.types());
        let (_, name) = store.key(entry);
        match entry {
            Entry::Value(value) => {
                env.value(&name).is_some_and(|found| found.value.span == value.span)
            }
            Entry::Extension(decl) => matches!(
                env.constructors(&name).next(),
                Some(ConstructorRef::Extension(found, _)) if found.span == decl.span
            ),
            Entry::Type(path, ..) | Entry::Module(path, _) | Entry::ModuleType(path, _) => {
                env.path(store.paths.namespace(*path), &name) == Some(*path)
            }
        }
    }

    /// The names of one kind in the module `A.B`, or with no modules, those in scope.
    pub fn names(&mut self, noun: Noun, modules: &[&str]) -> Vec<Name> {
        self.ask(|checker| checker.names_beside(noun, &long_name(modules, ""))).unwrap_or_default()
    }

    pub fn labels_of(&mut self, modules: &[&str], function: &str) -> Vec<Name> {
        let labels = self.ask(|checker| {
            let ty = checker.find_value(&long_name(modules, function))?.value.ty;
            Ok(checker.store_and_env().0.labels(ty).0)
        });
        let named = labels.into_iter().flatten().filter_map(|label| match label {
            Label::Named(name) | Label::Optional(name) => Some(name),
            Label::None => None,
        });
        named.collect()
    }

    /// The type of a value, or of a constructor as if it were a function, on one line.
    pub fn type_of_name(&mut self, modules: &[&str], name: &str) -> Option<String> {
        let is_constructor = name.starts_with(char::is_uppercase);
        let name = long_name(modules, name);
        self.ask(|checker| {
            let ty = match is_constructor {
                true => checker.constructor_as_function(&name)?,
                false => checker.find_value(&name)?.value.ty,
            };
            let (store, env) = checker.store_and_env();
            let (mut printer, mut doc) = (Printer::new(store, env), Doc::new());
            printer.name_variables_of(&[ty]);
            printer.ty(&mut doc, ty);
            Ok(String::from_utf8_lossy(&doc.flat()).into_owned())
        })
    }

    fn ask<T>(
        &mut self,
        question: impl FnOnce(&mut Checker) -> Result<T, Box<TypeError>>,
    ) -> Option<T> {
        self.statics().tentatively(|statics| statics.ask(question).result.ok())
    }
}

fn long_name(modules: &[&str], name: &str) -> LongName {
    let qualifier = modules.iter().fold(None, |parent, &module| {
        Some(Box::new(match parent {
            Some(parent) => ModulePath::Dot(parent, module.into()),
            None => ModulePath::Name(module.into()),
        }))
    });
    LongName { qualifier, name: name.into(), span: Span::NOWHERE }
}
