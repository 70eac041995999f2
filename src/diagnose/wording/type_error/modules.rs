//! Modules that do not fit their signatures.

use super::{Wording, block, set};
use crate::layout::Doc;
use crate::render::Diagnostic;
use crate::typing::Level;
use crate::typing::error::{Difference, Mismatch, Problem};
use crate::typing::signature::{Entry, ModuleType};

fn noun(entry: &Entry) -> &'static str {
    match entry {
        Entry::Value(_) => "value",
        Entry::Type(..) => "type",
        Entry::Extension(decl) if decl.group.is_none() => "exception",
        Entry::Extension(_) => "constructor",
        Entry::Module(..) => "module",
        Entry::ModuleType(..) => "module type",
    }
}

impl Wording<'_, '_> {
    pub(super) fn signature_mismatch(
        &mut self,
        Mismatch { within, problem }: &Mismatch,
    ) -> Diagnostic {
        let prefix: String = within.iter().flat_map(|module| [module, "."]).collect();
        match problem {
            Problem::Missing(wanted) => {
                let (noun, (_, name), shown) =
                    (noun(wanted), self.printer.store.key(wanted), self.entry(wanted));
                let headline = format!(
                    "Signature mismatch: the {noun} {prefix}{name} is required but not provided:{shown}"
                );
                self.say(headline, format!("this module has no {noun} {prefix}{name}"))
                    .with_label(wanted.span(), "the signature asks for it here")
            }
            Problem::Differs { actual, wanted, difference } => {
                let (noun, (_, name)) = (noun(wanted), self.printer.store.key(wanted));
                let (have, want) = (self.entry(actual), self.entry(wanted));
                let why = if matches!(difference, Difference::Type) {
                    self.equations(wanted)
                } else {
                    format!("\nThey differ: {}.", describe(difference))
                };
                let headline = format!(
                    "Signature mismatch: the {noun} {prefix}{name} does not match. The module has{have}\nbut the signature asks for{want}{why}"
                );
                let own = actual.span();
                let inside = own.source == self.span.source
                    && self.span.start <= own.start
                    && own.end <= self.span.end;
                let error = if inside {
                    Diagnostic::error(own, headline)
                } else {
                    self.say(headline, "this module does not fit")
                };
                error
                    .with_label(own, format!("{name} is defined here"))
                    .with_label(wanted.span(), "the signature declares it here")
            }
            Problem::Shape { actual, wanted } => {
                let (have, want) = (self.module_type(actual), self.module_type(wanted));
                let subject = if within.is_empty() {
                    "this module".to_owned()
                } else {
                    format!("the module {}", within.join("."))
                };
                self.say(format!("Signature mismatch: {subject} has type{have}\nwhich is not included in{want}"), "this module does not fit")
            }
        }
    }

    pub(super) fn not_a_structure(&mut self, ty: &ModuleType) -> Diagnostic {
        if matches!(self.printer.store.unfold(ty), ModuleType::Functor(_)) {
            return self.say(
                "This module is a functor, so it has no components",
                "apply the functor first, as in `module M = F (X)`",
            );
        }
        let ty = self.module_type(ty);
        self.say(
            format!("This module is not a structure; it has type{ty}"),
            "its components are not known",
        )
    }

    /// What the module's own types stand for, in a value that the signature declares with them.
    fn equations(&mut self, wanted: &Entry) -> String {
        let Entry::Value(value) = wanted else { return String::new() };
        let mut equations = Vec::new();
        for node in self.printer.store.graph.reachable(&[value.ty], Level::OUTERMOST) {
            if let Some(expansion) = self.printer.store.expand_once(node) {
                equations.push(format!("{} = {}", self.brief(node), self.brief(expansion)));
            }
        }
        equations.sort();
        equations.dedup();
        if equations.is_empty() {
            String::new()
        } else {
            format!("\nwhere {}", equations.join(" and "))
        }
    }

    fn entry(&mut self, entry: &Entry) -> String {
        block(&self.printer.item(std::slice::from_ref(entry)))
    }

    pub(super) fn module_type(&mut self, ty: &ModuleType) -> String {
        let mut doc = Doc::new();
        self.printer.module_type(&mut doc, ty);
        set(&doc)
    }
}

pub(super) fn describe(difference: &Difference) -> String {
    match difference {
        Difference::Type => "their types differ".to_owned(),
        Difference::Primitive => "they are not the same primitive".to_owned(),
        Difference::Arity => "they have different parameters".to_owned(),
        Difference::Privacy => "a private type would be revealed".to_owned(),
        Difference::Kind => "they are different kinds of type".to_owned(),
        Difference::Variance => "their variances do not agree".to_owned(),
        Difference::Members { actual: Some(a), wanted: Some(b) } => {
            format!("one has {a} where the other has {b}, and the order counts")
        }
        Difference::Members { actual, wanted } => format!(
            "only one of them has {}",
            actual.as_deref().or(wanted.as_deref()).unwrap_or_default()
        ),
        Difference::MemberType(name) => format!("they give {name} different types"),
        Difference::Mutability(name) => format!("the field {name} is mutable in only one of them"),
        Difference::FloatLayout => {
            "only one of them is a record of floats, which is stored differently".to_owned()
        }
    }
}
