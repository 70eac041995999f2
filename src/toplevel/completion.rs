//! What an editor may ask about the names in scope. Asking changes nothing that a phrase could see.

use super::Session;
use crate::layout::Doc;
use crate::syntax::Span;
use crate::syntax::ast::{Label, LongName, ModulePath, Name};
use crate::typing::error::{Noun, TypeError};
use crate::typing::{Checker, Printer};

/// The name of each directive and view, with the names of its options.
pub fn vocabulary() -> impl Iterator<Item = (&'static str, &'static [&'static str])> {
    super::directives::vocabulary()
}

impl Session {
    /// The names of one kind in the module `A.B`, or with no modules, those in scope.
    pub(crate) fn names(&mut self, noun: Noun, modules: &[&str]) -> Vec<Name> {
        self.ask(|checker| checker.names_beside(noun, &long_name(modules, ""))).unwrap_or_default()
    }

    pub(crate) fn labels_of(&mut self, modules: &[&str], function: &str) -> Vec<Name> {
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
    pub(crate) fn type_of_name(&mut self, modules: &[&str], name: &str) -> Option<String> {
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
        let Session { pipeline, sources, .. } = self;
        let env = &pipeline.env;
        pipeline.typer.tentatively(|typer| typer.with_checker(sources, env, question).result.ok())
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
