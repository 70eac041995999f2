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
mod gamma;
mod generalize;
mod infer;
mod naming;
mod patterns;
mod rules;
mod values;

use std::sync::atomic::{AtomicBool, Ordering};

pub use self::constraints::constraints;
pub use self::derive::{derive, principal_type};
use self::gamma::{Gamma, Mentions};
pub use self::infer::infer;
use super::figure::{Block, Ending, Figure, Role, Text};
use super::systems::System;
use super::term::{Basis, Binding, Kind, Name, Subject, Term};
use super::types::triangular::Triangular;
use super::types::{Conflict, Scheme, Substitution, Supply, Symbol, Type, Var};
use crate::syntax::Span;
use crate::typing::value_name;

/// How many characters of a type, or of a conflict, an error quotes.
const QUOTED: usize = 60;

/// Types that double at each `let` are given up on at this many distinct nodes.
const MAX_SCHEME_NODES: usize = 10_000;

/// The instances of a scheme with more nodes than this count towards that bound.
const LARGE_SCHEME_NODES: usize = 200;

/// A `longest_term` from here up means that the work is for `#check` to read.
const UNABRIDGED: usize = usize::MAX / 2;

/// How far a view may go.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    pub limit: usize,
    /// Set by Ctrl-C.
    pub interrupt: &'a AtomicBool,
    /// How many characters of a term a judgement shows.
    pub longest_term: usize,
}

impl Budget<'_> {
    /// Whether there may be one more `unit` after those that are `spent`.
    fn allows(&self, spent: usize, unit: &'static str) -> Result<(), Halt> {
        self.poll()?;
        if spent < self.limit { Ok(()) } else { Err(Halt::Limit(self.limit, unit)) }
    }

    /// Where no term is abridged, no type is.
    fn spell(&self, ty: &Type) -> Text {
        if self.longest_term < UNABRIDGED {
            ty.into()
        } else {
            Text::of(Role::Type, ty.to_string())
        }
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
    /// What stands after `▷` is no value.
    NoValue(Span),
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
                    "Stopped after the types grew past {MAX_SCHEME_NODES} nodes."
                ));
            }
            Halt::Mismatch { span, found, expected, conflict } => {
                let [found, expected] = [found, expected].map(|ty| Text::from(ty).abridged(QUOTED));
                (
                    span,
                    format!("The types {found} and {expected} cannot be made equal"),
                    Text::from(conflict).abridged(QUOTED).to_string(),
                )
            }
            Halt::Unbound(name, span) => {
                (span, format!("Unbound value {name}"), "Γ says nothing about this name".to_owned())
            }
            Halt::NoValue(span) => (
                span,
                "This is not a value".to_owned(),
                "a value is a constant, data made of values, or a closure ⟨fun …, […]⟩".to_owned(),
            ),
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
            Halt::NoValue(_) => Some(Text::of(Role::Prose, "this is not a value")),
            Halt::Limit(..) | Halt::TooLarge | Halt::Interrupted => None,
        }
    }
}

/// The unknowns of one run of an algorithm, and what has been found out about them.
struct Unknowns<'s> {
    system: System,
    basis: &'s Basis,
    pinned: &'s [Var],
    solver: Triangular,
    /// Names the unknowns, if they are shown as they are made. Otherwise they are only numbered.
    supply: Option<Supply>,
    made: usize,
    /// How many nodes the instances of large schemes have.
    copied: usize,
    /// Those made since this was last emptied.
    recent: Vec<Var>,
    /// The names of the rigid variables made so far.
    rigids: Vec<Var>,
}

impl<'s> Unknowns<'s> {
    fn new(subject: &'s Subject, system: System) -> Unknowns<'s> {
        let supply = Supply::avoiding(subject.pinned.iter().cloned());
        Unknowns {
            system,
            basis: &subject.basis,
            pinned: &subject.pinned,
            solver: Triangular::default(),
            supply: Some(supply),
            made: 0,
            copied: 0,
            recent: Vec::new(),
            rigids: Vec::new(),
        }
    }

    fn unnamed(subject: &'s Subject, system: System) -> Unknowns<'s> {
        Unknowns { supply: None, ..Unknowns::new(subject, system) }
    }

    /// `'t1`, `'t2` and so on are left for the subterms of Hindley's algorithm.
    fn next_name(&mut self) -> Var {
        self.made += 1;
        let Some(supply) = &mut self.supply else { return format!("'{}", self.made).into() };
        loop {
            let name = supply.fresh();
            if &*name == "'t" || !name.starts_with("'t") {
                return name;
            }
        }
    }

    fn fresh(&mut self) -> Type {
        let name = self.next_name();
        self.recent.push(name.clone());
        Type::variable(name)
    }

    fn instance(&mut self, scheme: &Scheme) -> Type {
        let size = if scheme.quantified.is_empty() { 0 } else { scheme.body.nodes().len() };
        self.copied += if size > LARGE_SCHEME_NODES { size } else { 0 };
        scheme.instantiate(|_| self.fresh())
    }

    fn check_size(&self) -> Result<(), Halt> {
        if self.copied > MAX_SCHEME_NODES { Err(Halt::TooLarge) } else { Ok(()) }
    }

    /// A constant that stands for every type, so that nothing can be assumed of it.
    fn rigid(&mut self, name: &Var) -> Type {
        let name = if self.supply.is_some() { self.next_name() } else { name.clone() };
        self.rigids.push(name.clone());
        Type::apply(Symbol::Rigid(name, self.rigids.len()), Vec::new())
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
    assumption_of(name, scheme.into())
}

fn assumption_of(name: &Name, scheme: Text) -> Text {
    Text::from(&Term::new(Kind::Variable(name.clone()), Span::NOWHERE)).notation(" : ").then(scheme)
}
