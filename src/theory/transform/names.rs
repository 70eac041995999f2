//! Names that nothing in a program has.
//!
//! A transform puts binders of its own around the user's code. The supply starts from every name
//! that the program binds or takes from outside, and remembers each that it gives.
//!
//! Invariant: a [fresh](Names::fresh) name is none of those, so its binder captures nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::stack::deeper;
use crate::theory::term::{Kind, Name, Term};

#[derive(Default)]
pub struct Names {
    taken: FxHashSet<Name>,
    /// The names that mean something outside the program.
    pub outside: FxHashSet<Name>,
    counts: FxHashMap<Name, usize>,
}

impl Names {
    pub fn of(program: &Term) -> Names {
        let mut names = Names::default();
        names.note(program);
        names
    }

    fn note(&mut self, term: &Term) {
        if let Kind::Global(global) = term.kind() {
            self.outside.insert(global.name.clone());
        }
        for (subterm, bound) in term.subterms() {
            self.taken.extend(bound);
            deeper(|| self.note(subterm));
        }
    }

    /// The name with a number after it. An operator or a module gives way to a plain name.
    pub fn fresh(&mut self, like: &str) -> Name {
        let stem: String = like
            .chars()
            .map(|c| if c == '.' { '_' } else { c })
            .take_while(|c| c.is_alphanumeric() || *c == '_')
            .collect();
        let stem = match stem.trim_end_matches(|c: char| c.is_ascii_digit()) {
            "" => "op".into(),
            stem if stem.starts_with(char::is_uppercase) => stem.to_lowercase().into(),
            stem => Name::from(stem),
        };
        let count = self.counts.entry(stem.clone()).or_default();
        loop {
            *count += 1;
            let name: Name = format!("{stem}{count}").into();
            if !self.outside.contains(&name) && self.taken.insert(name.clone()) {
                return name;
            }
        }
    }

    /// For a definition that comes along: its own name if no binder has that, as in `list_map`.
    pub fn claim(&mut self, wanted: &str) -> Name {
        let is_plain = wanted.chars().all(|c| c.is_alphanumeric() || "_.'".contains(c));
        let name: Name = match wanted.contains('.') || wanted.starts_with(char::is_uppercase) {
            true => wanted.to_lowercase().replace('.', "_").into(),
            false => wanted.into(),
        };
        if is_plain && self.taken.insert(name.clone()) { name } else { self.fresh(wanted) }
    }
}
