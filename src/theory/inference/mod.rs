//! Three ways to find the type of a term, all driven by one table of [`rules`].
//!
//! | View | Way |
//! |---|---|
//! | [`derive`] | Builds the derivation from its root, with unknowns that are filled in as it grows |
//! | [`infer`] | Algorithm W: finds the types of the subterms, then unifies them as the rule asks |
//! | [`constraints`] | Hindley's algorithm: writes down every equation first, and only then solves |

mod constraints;
mod derivation;
mod derive;
mod generalize;
mod infer;
mod naming;
mod patterns;
mod rules;

use std::sync::atomic::{AtomicBool, Ordering};

use rpds::List;

pub use self::constraints::constraints;
pub use self::derive::derive;
pub use self::infer::infer;
#[cfg(test)]
pub use self::{
    derivation::{Condition, Derivation, Judgement},
    derive::derivation,
};
use super::figure::{Block, Ending, Figure, Role, Text};
use super::term::{Basis, Binding, Kind, Name, Subject, Term};
use super::types::triangular::Triangular;
use super::types::{Conflict, Scheme, Substitution, Supply, Symbol, Type, Var};
use crate::syntax::Span;
use crate::typing::value_name;

/// A type that doubles at each `let` is given up on when it has this many distinct nodes.
const MAX_SCHEME_NODES: usize = 10_000;

/// How far a view may go.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    pub limit: usize,
    /// Set by Ctrl-C.
    pub interrupt: &'a AtomicBool,
}

impl Budget<'_> {
    /// Whether there may be one more `unit` after those that are `spent`.
    fn allows(&self, spent: usize, unit: &'static str) -> Result<(), Halt> {
        self.poll()?;
        if spent < self.limit { Ok(()) } else { Err(Halt::Limit(self.limit, unit)) }
    }

    fn poll(&self) -> Result<(), Halt> {
        if self.interrupt.load(Ordering::Relaxed) { Err(Halt::Interrupted) } else { Ok(()) }
    }
}

/// A view's work, and what came of it.
pub struct Typing {
    pub figure: Figure,
    pub finding: Finding,
}

pub enum Finding {
    Typed(Type),
    /// The rules give the term no type.
    IllTyped,
    /// The work was cut short, so nothing is known.
    Unfinished,
}

impl Typing {
    fn new(blocks: Vec<Block>, result: Result<Type, Halt>) -> Typing {
        let (ending, finding) = match result {
            Ok(ty) => (Ending::Conclusion(format!("- : {ty}")), Finding::Typed(ty)),
            Err(halt) if halt.reason().is_some() => (halt.ending(), Finding::IllTyped),
            Err(halt) => (halt.ending(), Finding::Unfinished),
        };
        Typing { figure: Figure { blocks, ending }, finding }
    }
}

/// Why the work ends early.
#[derive(Clone)]
pub enum Halt {
    Mismatch {
        span: Span,
        found: Type,
        expected: Type,
        conflict: Conflict,
    },
    Unbound(Name, Span),
    /// A value that is declared polymorphic is not.
    NotGeneral(Span),
    Limit(usize, &'static str),
    TooLarge,
    Interrupted,
}

impl Halt {
    fn ending(&self) -> Ending {
        let (span, headline, label) = match self {
            Halt::Limit(limit, unit) => return Ending::stopped(*limit, unit),
            Halt::Interrupted => return Ending::Conclusion("Interrupted.".to_owned()),
            Halt::TooLarge => {
                return Ending::Conclusion(format!(
                    "Stopped after a type grew past {MAX_SCHEME_NODES} nodes."
                ));
            }
            Halt::Mismatch { span, found, expected, conflict } => {
                let [found, expected] = [found, expected].map(|ty| Text::from(ty).abridged(60));
                (
                    span,
                    format!("The types {found} and {expected} cannot be made equal"),
                    Text::from(conflict).abridged(60).to_string(),
                )
            }
            Halt::Unbound(name, span) => {
                (span, format!("Unbound value {name}"), "Γ says nothing about this name".to_owned())
            }
            Halt::NotGeneral(span) => (
                span,
                "This value is less general than it is declared to be".to_owned(),
                "its type depends on Γ".to_owned(),
            ),
        };
        Ending::Refusal { span: *span, headline, label }
    }

    /// What to write beside the failing premise or equation.
    fn reason(&self) -> Option<Text> {
        match self {
            Halt::Mismatch { conflict, .. } => Some(conflict.into()),
            Halt::Unbound(name, _) => Some(Text::of(Role::Code, value_name(name)).notation(" ∉ Γ")),
            Halt::NotGeneral(_) => {
                Some(Text::of(Role::Prose, "a quantified variable is free in Γ"))
            }
            Halt::Limit(..) | Halt::TooLarge | Halt::Interrupted => None,
        }
    }
}

/// The typing environment Γ, the newest assumption first.
#[derive(Clone, Default)]
struct Gamma(List<(Name, Scheme)>);

impl Gamma {
    fn with(&self, assumptions: impl IntoIterator<Item = (Name, Scheme)>) -> Gamma {
        Gamma(
            assumptions
                .into_iter()
                .fold(self.0.clone(), |list, assumption| list.push_front(assumption)),
        )
    }

    fn get(&self, name: &Name) -> Option<&Scheme> {
        self.0.iter().find(|(other, _)| other == name).map(|(_, scheme)| scheme)
    }

    /// The assumptions that matter to the term: on its free names, unless they are the library's.
    fn relevant_to(&self, term: &Term) -> Vec<(Name, Scheme)> {
        let free = term.free_names();
        let globals = free.iter().filter_map(|name| match name.kind() {
            Kind::Global(global) if !global.in_library => {
                Some((global.name.clone(), global.scheme.clone()))
            }
            _ => None,
        });
        let mut locals: Vec<(Name, Scheme)> = Vec::new();
        for assumption in &self.0 {
            let is_free = free
                .iter()
                .any(|term| matches!(term.kind(), Kind::Variable(name) if *name == assumption.0));
            if is_free && locals.iter().all(|(name, _)| *name != assumption.0) {
                locals.push(assumption.clone());
            }
        }
        globals.chain(locals.into_iter().rev()).collect()
    }
}

/// The unknowns of one run of an algorithm, and what has been found out about them.
struct Unknowns<'s> {
    basis: &'s Basis,
    pinned: &'s [Var],
    solver: Triangular,
    /// Names the unknowns, if they are shown as they are made. Otherwise they are only numbered.
    supply: Option<Supply>,
    made: usize,
    /// Those made since this was last emptied.
    recent: Vec<Var>,
    rigids: usize,
}

impl<'s> Unknowns<'s> {
    fn new(subject: &'s Subject) -> Unknowns<'s> {
        let supply = Supply::avoiding(subject.pinned.iter().cloned());
        Unknowns {
            basis: &subject.basis,
            pinned: &subject.pinned,
            solver: Triangular::default(),
            supply: Some(supply),
            made: 0,
            recent: Vec::new(),
            rigids: 0,
        }
    }

    fn unnamed(subject: &'s Subject) -> Unknowns<'s> {
        Unknowns { supply: None, ..Unknowns::new(subject) }
    }

    fn fresh(&mut self) -> Type {
        self.made += 1;
        let number = || format!("'{}", self.made).into();
        let name = self.supply.as_mut().map_or_else(number, Supply::fresh);
        self.recent.push(name.clone());
        Type::variable(name)
    }

    fn instance(&mut self, scheme: &Scheme) -> Type {
        scheme.instantiate(|_| self.fresh())
    }

    /// A constant that stands for every type, so that nothing can be assumed of it.
    fn rigid(&mut self, name: &Var) -> Type {
        self.rigids += 1;
        Type::apply(Symbol::Rigid(name.clone(), self.rigids), Vec::new())
    }

    /// The type that a binding's value must have, and the scheme that is declared for its name, if any.
    /// With `mono`, a declared scheme only gives one of its instances.
    fn declared<'b>(&mut self, binding: &'b Binding, mono: bool) -> (Type, Option<&'b Scheme>) {
        match &binding.polymorphic {
            None => (self.fresh(), None),
            Some(annotation) if mono => (self.instance(&annotation.scheme), None),
            Some(annotation) => {
                (annotation.scheme.instantiate(|name| self.rigid(name)), Some(&annotation.scheme))
            }
        }
    }

    fn resolve(&self, ty: &Type) -> Type {
        self.solver.resolve(ty)
    }

    fn resolve_scheme(&self, scheme: &Scheme) -> Scheme {
        naming::substitute(scheme, |ty| self.resolve(ty))
    }

    fn unify(&mut self, found: &Type, expected: &Type, span: Span) -> Result<Substitution, Halt> {
        let solved = self.solver.unify(found, expected);
        solved.map_err(|conflict| Halt::Mismatch {
            span,
            found: self.resolve(found),
            expected: self.resolve(expected),
            conflict,
        })
    }
}

/// `x : σ`
fn assumption(name: &Name, scheme: &Scheme) -> Text {
    Text::of(
        Role::Code,
        if name.contains('.') && name.starts_with(char::is_uppercase) {
            name.to_string()
        } else {
            value_name(name)
        },
    )
    .notation(" : ")
    .then(scheme)
}
