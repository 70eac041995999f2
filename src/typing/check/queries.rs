//! What those who explain a phrase may ask of the checker.
//!
//! The views work from the parser's tree, so that they can show a phrase that is ill typed. Yet
//! only types tell which constructor or field a name means, or that a string is a format. The
//! checker records these [`Choices`] as it goes, and they are handed over even if it then fails.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use crate::syntax::Span;
use crate::syntax::ast::{self, LongName, Name};
use crate::typing::components::Sort;
use crate::typing::constructor::{ConstructorInstance, ConstructorRef, FieldRef};
use crate::typing::env::{Env, ValueRef};
use crate::typing::error::{Checking, Noun};
use crate::typing::path::Namespace;
use crate::typing::store::Store;
use crate::typing::tree;
use crate::typing::types::{Shape, Ty};

/// What the checker took the text at each place to mean, where only types could tell.
#[derive(Default)]
pub struct Choices {
    /// By name too, since `[a; b]` stands for both `::` and `[]`.
    pub constructors: FxHashMap<(Span, Name), ConstructorRef>,
    pub fields: FxHashMap<Span, FieldRef>,
    /// The string literals that are formats.
    pub formats: FxHashSet<Span>,
}

impl Checker<'_> {
    /// The scheme that the prompt would give the expression. `choices` gets those made up to any error.
    pub fn type_of(&mut self, expr: &ast::Expr, choices: &mut Choices) -> Checking<Ty> {
        self.choices = Some(Choices::default());
        let variables = super::TypeVariables::at(self.store.level.next());
        let checked = self.with_variables(variables, |this| this.top_expression(expr));
        *choices = self.choices.take().unwrap_or_default();
        checked.map(|checked| checked.ty)
    }

    /// The choices that checking the item makes, up to any error.
    pub fn choices_in(&mut self, item: &ast::Item, choices: &mut Choices) {
        self.choices = Some(Choices::default());
        let _ = self.declare(item);
        *choices = self.choices.take().unwrap_or_default();
    }

    /// Checks an item and brings it into scope. Gives what must run for it.
    pub fn declare(&mut self, item: &ast::Item) -> Checking<Vec<tree::Item>> {
        Ok(self.phrase(std::slice::from_ref(item))?.0)
    }

    pub fn env(&self) -> &Env {
        &self.env
    }

    pub fn set_env(&mut self, env: Env) {
        self.env = env;
    }

    pub fn store_and_env(&mut self) -> (&mut Store, &Env) {
        (self.store, &self.env)
    }

    pub fn source_text(&self, span: Span) -> &str {
        self.sources.slice(span)
    }

    /// Opens a module, and gives the names of its values.
    pub fn open_named(&mut self, module: &LongName) -> Checking<Vec<Name>> {
        let path = self.find_path(Namespace::Module, module)?;
        self.open(path, module.span)?;
        Ok(self.store.names_in(path, Sort::Value))
    }

    pub fn is_in_library(&self, value: &ValueRef) -> bool {
        self.units.holds(&value.address)
    }

    /// Whether the library or the built-in prelude wrote its definition.
    pub fn is_built_in(&self, value: &ValueRef) -> bool {
        matches!(self.sources.origin(value.value.span.source), crate::syntax::Origin::Library(_))
    }

    pub fn latest_constructor(&mut self, name: &LongName) -> Checking<ConstructorRef> {
        self.constructors_named(name)?
            .into_iter()
            .next()
            .ok_or_else(|| self.unbound(Noun::Constructor, name))
    }

    /// From the tuple of its arguments, if it has any, to its type.
    pub fn constructor_as_function(&mut self, name: &LongName) -> Checking<Ty> {
        let constructor = self.latest_constructor(name)?;
        Ok(self.generically(|Checker { store, .. }| {
            let ConstructorInstance { arguments, result, .. } =
                store.constructor_instance(&constructor);
            let parameter = match arguments[..] {
                [] => return result,
                [only] => only,
                _ => store.make(Shape::Tuple(arguments)),
            };
            store.function(parameter, result)
        }))
    }

    /// The most general type of a format string.
    pub fn format_scheme(&mut self, text: &[u8], span: Span) -> Checking<Ty> {
        let format6 = self
            .store
            .stdlib_type("format6")
            .expect("a literal was taken for a format, so the type exists");
        self.generically(|this| this.format_type(format6, text, span))
    }
}
