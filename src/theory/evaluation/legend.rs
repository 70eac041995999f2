//! The names under which a figure shows functions and large values.
//!
//! Invariant: no two things get one name. Of two functions that the program calls `f`, the one that is
//! shown later is `f'`.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::theory::binding::fresh;
use crate::theory::figure::{Role, Text, subscript};
use crate::theory::term::{Closure, Name};

#[derive(Default)]
pub(super) struct Legend {
    taken: FxHashSet<Name>,
    session: FxHashMap<Name, Name>,
    /// Each closure is kept, so that no later one has its identity.
    local: FxHashMap<Option<[*const (); 2]>, (Name, Rc<Closure>)>,
    /// The made-up names, by what they stand for.
    meanings: FxHashMap<Text, Name>,
    /// The names of closures that were met again within themselves.
    promised: FxHashMap<*const (), Name>,
    /// The definitions that the reader has not yet been given.
    untold: Vec<Text>,
}

impl Legend {
    pub fn take(&mut self) -> Vec<Text> {
        std::mem::take(&mut self.untold)
    }

    /// For a name of the session.
    pub fn session(&mut self, name: &Name) -> Name {
        self.session.entry(name.clone()).or_insert_with(|| claim(&mut self.taken, name)).clone()
    }

    /// For a function of a `let rec` in the term.
    pub fn local(&mut self, name: &Name, closure: &Rc<Closure>) -> Name {
        let named = || (claim(&mut self.taken, name), closure.clone());
        self.local.entry(closure.identity()).or_insert_with(named).0.clone()
    }

    /// `v₁`, `v₂` and so on.
    pub fn value(&mut self, text: Text) -> Name {
        self.define(text, |this| this.numbered(|index| format!("v{index}")))
    }

    /// Whether any value has been given a name.
    pub fn has_values(&self) -> bool {
        !self.meanings.is_empty()
    }

    /// `⟨f⟩` after its own name, or else `⟨c₁⟩` and so on.
    pub fn closure(&mut self, address: *const (), own: Option<&Name>, text: Text) -> Name {
        self.define(text, |this| {
            this.promised.remove(&address).unwrap_or_else(|| this.bracketed(own))
        })
    }

    /// The name that the closure will get.
    pub fn promise(&mut self, address: *const (), own: Option<&Name>) -> Name {
        let name = self.promised.remove(&address).unwrap_or_else(|| self.bracketed(own));
        self.promised.entry(address).or_insert(name).clone()
    }

    pub fn has_promised(&self, address: *const ()) -> bool {
        self.promised.contains_key(&address)
    }

    fn bracketed(&mut self, own: Option<&Name>) -> Name {
        let is_word = |name: &&Name| name.chars().all(|c| c.is_alphanumeric() || "_'".contains(c));
        let own = own.filter(is_word).map(|name| Name::from(format!("⟨{name}⟩")));
        own.filter(|name| self.taken.insert(name.clone()))
            .unwrap_or_else(|| self.numbered(|index| format!("⟨c{index}⟩")))
    }

    fn numbered(&mut self, spell: impl Fn(String) -> String) -> Name {
        let mut names = (1..).map(|number| Name::from(spell(subscript(number))));
        names
            .find(|name| self.taken.insert(name.clone()))
            .expect("there are more numbers than names")
    }

    fn define(&mut self, text: Text, name: impl FnOnce(&mut Legend) -> Name) -> Name {
        if let Some(known) = self.meanings.get(&text) {
            return known.clone();
        }
        let name = name(self);
        self.untold.push(Text::of(Role::Code, &name).notation(" = ").then(text.clone()));
        self.meanings.entry(text).or_insert(name).clone()
    }
}

fn claim(taken: &mut FxHashSet<Name>, name: &Name) -> Name {
    let stem = if name.starts_with(|c: char| c.is_alphabetic() || c == '_') { name } else { "op" };
    let name = if taken.contains(name) {
        fresh(stem, taken.iter().cloned().collect(), &[])
    } else {
        name.clone()
    };
    taken.insert(name.clone());
    name
}
