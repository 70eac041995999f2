//! The names under which paths and type variables are shown.
//!
//! The graph's variables are only nodes. They get their letters as they are met, avoiding those
//! that annotations chose; a weak one gets a number that the store remembers from phrase to phrase.
//! Paths that would look alike are numbered too, or an error could say that `t` is not `t`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Printer;
use crate::stack::deeper;
use crate::syntax::ast::Name;
use crate::typing::path::{Namespace, Path, PathKind};
use crate::typing::types::{Level, Shape, Ty};

/// The paths that have been shown under each name. The one that the name now means comes first.
#[derive(Default)]
pub(super) struct PathNames(FxHashMap<(Namespace, Name), Vec<Path>>);

impl PathNames {
    pub fn has_clash(&self) -> bool {
        self.0.values().any(|paths| paths.len() > 1)
    }
}

#[derive(Default)]
pub(super) struct VariableNames {
    given: FxHashMap<Ty, String>,
    used: FxHashSet<String>,
    /// The names that annotations chose, which no other variable may take.
    reserved: FxHashSet<Name>,
    next: usize,
    /// In a scheme, a variable that is not generic is weak.
    in_scheme: bool,
}

impl VariableNames {
    fn next_letter(&mut self) -> String {
        loop {
            let name = letter_name(self.next);
            self.next += 1;
            if !self.reserved.contains(&name[..]) && !self.used.contains(&name) {
                return name;
            }
        }
    }
}

/// `a` to `z`, then `a1` to `z1`, and so on.
pub fn letter_name(index: usize) -> String {
    let (letter, round) = (char::from(b'a' + (index % 26) as u8), index / 26);
    if round == 0 { letter.to_string() } else { format!("{letter}{round}") }
}

impl Printer<'_> {
    pub fn path(&mut self, path: Path) -> String {
        deeper(|| match self.store.paths.kind(path).clone() {
            PathKind::Root(_, name) if self.store.is_unit(path) => name.to_string(),
            PathKind::Root(namespace, name) => self.numbered(namespace, name, path),
            PathKind::Dot(parent, namespace, name) => {
                let in_stdlib = self.store.units.get("Stdlib") == Some(&parent);
                if in_stdlib && self.meaning(namespace, &name).is_none_or(|meant| meant == path) {
                    return name.to_string();
                }
                format!("{}.{name}", self.path(parent))
            }
            PathKind::Apply(functor, argument) => {
                format!("{}({})", self.path(functor), self.path(argument))
            }
        })
    }

    /// The path in full, as OCaml writes the type that an extension adds to.
    pub(super) fn full_path(&mut self, path: Path) -> String {
        let name = self.store.paths.name(path).clone();
        deeper(|| match *self.store.paths.kind(path) {
            PathKind::Root(..) if self.store.is_unit(path) && &*name != "Stdlib" => {
                format!("Stdlib.{name}")
            }
            PathKind::Root(..) => name.to_string(),
            PathKind::Dot(parent, ..) => format!("{}.{name}", self.full_path(parent)),
            PathKind::Apply(functor, argument) => {
                format!("{}({})", self.full_path(functor), self.full_path(argument))
            }
        })
    }

    fn meaning(&self, namespace: Namespace, name: &Name) -> Option<Path> {
        self.bound
            .get(&(namespace, name.clone()))
            .copied()
            .or_else(|| self.env.path(namespace, name))
    }

    fn numbered(&mut self, namespace: Namespace, name: Name, path: Path) -> String {
        let meant = self
            .meaning(namespace, &name)
            .filter(|meant| matches!(self.store.paths.kind(*meant), PathKind::Root(..)));
        let shown = self
            .paths
            .0
            .entry((namespace, name.clone()))
            .or_insert_with(|| meant.into_iter().collect());
        let index = shown.iter().position(|other| *other == path).unwrap_or_else(|| {
            shown.push(path);
            shown.len() - 1
        });
        if shown.len() == 1 { name.to_string() } else { format!("{name}/{}", index + 1) }
    }

    /// Starts again from `'a`, for types that are to be read together.
    pub fn name_variables_of(&mut self, types: &[Ty]) {
        let variables = self.store.graph.variables(types);
        let name = |variable| {
            if let Shape::Variable(name) = self.store.graph.shape(variable) {
                name.clone()
            } else {
                None
            }
        };
        self.variables = VariableNames {
            reserved: variables.into_iter().filter_map(name).collect(),
            ..VariableNames::default()
        };
    }

    /// Gives a letter to each parameter `_` that these types use, as an equation from `include` may.
    pub(super) fn name_wildcards_of(&mut self, types: &[Ty]) {
        for variable in self.store.graph.variables(types) {
            if matches!(self.store.graph.shape(variable), Shape::Variable(Some(name)) if &**name == "_")
            {
                let name = self.variables.next_letter();
                self.variables.given.insert(variable, name);
            }
        }
    }

    pub(super) fn name_variables_of_scheme(&mut self, scheme: Ty) {
        self.name_variables_of(&[scheme]);
        self.variables.in_scheme = true;
    }

    /// The name that answers give to a variable that is not generic.
    pub fn weak_name(&mut self, variable: Ty) -> String {
        self.name_variables_of_scheme(variable);
        self.variable(variable)
    }

    /// The variable's name, with its quote.
    pub(super) fn variable(&mut self, variable: Ty) -> String {
        let variable = self.store.graph.find(variable);
        let weak = self.variables.in_scheme && self.store.graph.level(variable) != Level::GENERIC;
        if !self.variables.given.contains_key(&variable) {
            let name = self.new_name(variable, weak);
            self.variables.used.insert(name.clone());
            self.variables.given.insert(variable, name);
        }
        match &self.variables.given[&variable][..] {
            "_" => "_".to_owned(),
            name if weak || self.store.weak_numbers.contains_key(&variable) => format!("'_{name}"),
            // `'a'` would read as a character.
            name if name.as_bytes().get(1) == Some(&b'\'') => format!("' {name}"),
            name => crate::syntax::quote_variable(name),
        }
    }

    fn new_name(&mut self, variable: Ty, weak: bool) -> String {
        let names = &mut self.variables;
        if let Some(number) = self.store.weak_numbers.get(&variable) {
            return format!("weak{number}");
        }
        if let Shape::Variable(Some(name)) = self.store.graph.shape(variable) {
            let mut candidates =
                std::iter::once(name.to_string()).chain((0..).map(|n| format!("{name}{n}")));
            return candidates
                .find(|candidate| candidate == "_" || !names.used.contains(candidate))
                .unwrap_or_default();
        }
        if weak {
            let number = self.store.weak_numbers.len() + 1;
            self.store.weak_numbers.insert(variable, number);
            return format!("weak{number}");
        }
        names.next_letter()
    }

    /// Frees the names of a field's quantified variables for the next field.
    pub(super) fn release(&mut self, variables: &[Ty]) {
        for variable in variables {
            if let Some(name) = self.variables.given.remove(variable) {
                self.variables.used.remove(&name);
            }
        }
    }
}
