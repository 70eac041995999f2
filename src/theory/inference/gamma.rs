//! The typing environment Γ.
//!
//! Γ is a persistent list, so each premise extends its conclusion's, and a name means its newest
//! assumption. The library's names are constants, and so are in no Γ.

use std::rc::Rc;

use rpds::List;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::stack::deeper;
use crate::theory::term::{Kind, Name, Subject, Term};
use crate::theory::types::Scheme;

/// The newest assumption first.
#[derive(Clone, Default)]
pub(super) struct Gamma(pub List<(Name, Scheme)>);

impl Gamma {
    pub fn of(subject: &Subject) -> Gamma {
        Gamma::default().with(subject.assumptions.iter().cloned())
    }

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

    /// The oldest first. With `mentions`, only those for the term's free names.
    pub fn shown(&self, term: &Term, mentions: Option<&mut Mentions>) -> Vec<(Name, Scheme)> {
        let free = mentions.map(|mentions| mentions.of(term));
        let mut wanted: Option<FxHashSet<&Name>> =
            free.as_ref().map(|free| free.iter().filter_map(Term::name).collect());
        let is_shown =
            |(name, _): &&(Name, Scheme)| wanted.as_mut().is_none_or(|it| it.remove(name));
        let mut shown: Vec<(Name, Scheme)> = self.0.iter().filter(is_shown).cloned().collect();
        shown.reverse();
        shown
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
