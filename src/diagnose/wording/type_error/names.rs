//! Names that are missing, or defined twice.

use super::Wording;
use crate::render::{Diagnostic, Note};
use crate::syntax::Span;
use crate::syntax::ast::Name;
use crate::typing::Path;
use crate::typing::error::Noun;

/// OCaml's better-known modules that are not in the library.
const LEFT_OUT: &[&str] = &[
    "Arg", "Bigarray", "Complex", "Digest", "Domain", "Gc", "Graphics", "Lexing", "Marshal", "Obj",
    "Parsing", "Str", "Stream", "Thread", "Unix", "Weak",
];

fn word(noun: Noun) -> &'static str {
    match noun {
        Noun::Value => "value",
        Noun::Constructor => "constructor",
        Noun::Field => "record field",
        Noun::Type => "type constructor",
        Noun::TypeVariable => "type variable",
        Noun::Module => "module",
        Noun::ModuleType => "module type",
    }
}

/// The candidates nearest in spelling, if they are near enough to be what was meant.
pub fn nearest<'n>(name: &str, candidates: &'n [Name]) -> Vec<&'n str> {
    let tolerance = (name.chars().count().saturating_sub(1) / 2).min(3);
    let distances =
        candidates.iter().map(|candidate| (strsim::osa_distance(name, candidate), &**candidate));
    let close: Vec<(usize, &str)> =
        distances.filter(|(distance, _)| (1..=tolerance).contains(distance)).collect();
    let best = close.iter().map(|(distance, _)| *distance).min();
    close
        .into_iter()
        .filter(|(distance, _)| Some(*distance) == best)
        .map(|(_, name)| name)
        .take(3)
        .collect()
}

fn suggest(error: Diagnostic, qualifier: &str, name: &str, candidates: &[Name]) -> Diagnostic {
    let names: Vec<String> =
        nearest(name, candidates).iter().map(|name| format!("{qualifier}{name}")).collect();
    if names.is_empty() { error } else { error.with_note(Note::Spelling(names)) }
}

impl Wording<'_, '_> {
    pub(super) fn unbound(
        &self,
        noun: Noun,
        qualifier: &str,
        name: &str,
        candidates: &[Name],
    ) -> Diagnostic {
        if (noun, qualifier, name) == (Noun::Module, "", "Effect") {
            return self.say("miniml does not support effects", "used here");
        }
        let label = match (noun, qualifier.strip_suffix('.')) {
            (Noun::Module, None) if LEFT_OUT.contains(&name) => {
                "OCaml has this module, but miniml does not".to_owned()
            }
            (Noun::TypeVariable, _) => "a declaration can use only its own parameters".to_owned(),
            (_, Some(module)) => format!("{module} has no {} of this name", word(noun)),
            (_, None) => format!("no {} of this name is defined at this point", word(noun)),
        };
        suggest(
            self.say(format!("Unbound {} {qualifier}{name}", word(noun)), label),
            qualifier,
            name,
            candidates,
        )
    }

    pub(super) fn not_a_member(
        &mut self,
        noun: Noun,
        name: &str,
        owner: Path,
        candidates: &[Name],
    ) -> Diagnostic {
        let (owner, declared) =
            (self.printer.path(owner), self.printer.store.type_decl(owner).span);
        let error = self.say(
            format!("There is no {} {name} within type {owner}", word(noun)),
            format!("this must belong to the type {owner}"),
        );
        suggest(
            error.with_label(declared, format!("{owner} is defined here")),
            "",
            name,
            candidates,
        )
    }

    pub(super) fn repeated(&self, noun: Noun, name: &str, first: Span) -> Diagnostic {
        let headline = match noun {
            Noun::Value => format!("Variable {name} is bound several times in this matching"),
            Noun::Field | Noun::TypeVariable => {
                format!("The {} {name} occurs several times", word(noun))
            }
            _ => format!("Multiple definition of the {} name {name}", word(noun)),
        };
        self.say(headline, format!("{name} again")).with_label(first, format!("the first {name}"))
    }
}
