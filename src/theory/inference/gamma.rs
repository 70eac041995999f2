//! The typing environment Γ, and the part of it that a judgement shows.
//!
//! Γ is a persistent list, so each premise extends its own, and a name means its newest assumption.
//! A judgement shows only the assumptions for the term's free names, without the library's. The
//! others cannot affect its type, and would fill the line.

use std::rc::Rc;

use rpds::List;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::stack::deeper;
use crate::theory::term::{Kind, Name, Term};
use crate::theory::types::Scheme;

/// The newest assumption first.
#[derive(Clone, Default)]
pub(super) struct Gamma(pub List<(Name, Scheme)>);

impl Gamma {
    pub fn with(&self, assumptions: impl IntoIterator<Item = (Name, Scheme)>) -> Gamma {
        Gamma(
            assumptions
                .into_iter()
                .fold(self.0.clone(), |list, assumption| list.push_front(assumption)),
        )
    }

    pub fn get(&self, name: &Name) -> Option<&Scheme> {
        self.0.iter().find(|(other, _)| other == name).map(|(_, scheme)| scheme)
    }

    /// The assumptions that matter to the term: the session's first, then the others, the oldest first.
    pub fn relevant_to(&self, term: &Term, mentions: &mut Mentions) -> Vec<(Name, Scheme)> {
        let (mut globals, mut variables) = (Vec::new(), FxHashSet::default());
        let free = mentions.of(term);
        for name in free.iter() {
            match name.kind() {
                Kind::Global(global) => globals.push((global.name.clone(), global.scheme.clone())),
                _ => variables.extend(name.name()),
            }
        }
        let locals: Vec<_> = self.0.iter().filter(|(name, _)| variables.remove(name)).collect();
        globals.into_iter().chain(locals.into_iter().rev().cloned()).collect()
    }
}

/// The free names of each subterm of one term, without the library's. Each is worked out once.
#[derive(Default)]
pub(super) struct Mentions(FxHashMap<*const Kind, Rc<[Term]>>);

impl Mentions {
    fn of(&mut self, term: &Term) -> Rc<[Term]> {
        match term.kind() {
            Kind::Global(global) if global.in_library => return Rc::default(),
            Kind::Variable(_) | Kind::Global(_) => return Rc::new([term.clone()]),
            kind if let Some(known) = self.0.get(&std::ptr::from_ref(kind)) => {
                return known.clone();
            }
            _ => {}
        }
        let (mut free, mut seen) = (Vec::new(), FxHashSet::default());
        for (subterm, bound) in term.subterms() {
            let is_bound =
                |name: &Term| matches!(name.kind(), Kind::Variable(own) if bound.contains(own));
            let inner = deeper(|| self.of(subterm));
            free.extend(
                inner
                    .iter()
                    .filter(|name| !is_bound(name) && seen.insert(name.name().cloned()))
                    .cloned(),
            );
        }
        self.0.entry(term.kind()).or_insert(free.into()).clone()
    }
}
