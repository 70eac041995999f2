//! Judges a typing derivation.
//!
//! Every type is written, so there is nothing to infer and nothing to unify. A line's rule says what
//! its premises must be about; [`rules`] then compares their types, and [`contexts`] their Γ.

mod contexts;
mod patterns;
mod rules;

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::{Fault, premises_of};
use crate::theory::binding::difference;
use crate::theory::figure::Text;
use crate::theory::systems::System;
use crate::theory::term::{Annotation, Basis, Kind, Label, Name, Pattern, Term};
use crate::theory::types::instance::matching;
use crate::theory::types::{Scheme, Substitution, Type, Var};

/// How many characters of a term a reason quotes.
const QUOTED: usize = 40;

/// A name has only its newest assumption.
pub type Gamma = BTreeMap<Name, Scheme>;

pub struct Line {
    pub depth: usize,
    /// For a pattern, what it binds. For a value, the session's names.
    pub gamma: Gamma,
    pub about: About,
    pub ty: Type,
    pub rule: Name,
}

pub enum About {
    /// `Γ ⊢ e : τ`
    Term(Term),
    /// `▷ v : τ`, with `let` for a closure's environment.
    Value(Term),
    /// `p : τ ⇒ Γ`
    Pattern(Pattern),
}

pub fn judge(system: System, basis: &Basis, lines: &[Line]) -> Result<(), Fault> {
    let above = premises_of(lines.iter().map(|line| line.depth));
    let mut calls = vec![Vec::new(); lines.len()];
    let annotations = &mut FxHashMap::default();
    for (at, line) in lines.iter().enumerate() {
        let fault = |reason| Fault { line: at, reason };
        let rule = rule_of(system, line).map_err(fault)?;
        let labels = std::mem::take(&mut calls[at]);
        if let (About::Term(term), "App", Some(&function)) = (&line.about, rule, above[at].first())
            && let Kind::Apply(_, label, _) = term.kind()
        {
            calls[function] = [std::slice::from_ref(label), &labels].concat();
        }
        let premises = above[at].iter().map(|&premise| &lines[premise]).collect();
        Node { system, basis, line, rule, premises, labels, annotations }.check().map_err(fault)?;
    }
    Ok(())
}

/// The reason, if something is wrong.
type Check<T = ()> = Result<T, String>;

/// The table's name for the line's rule, if it is one for a subject of this form.
fn rule_of(system: System, line: &Line) -> Check<&'static str> {
    let fitting = rules::fitting(line);
    let (subject, meant) = (line.subject(), fitting[0]);
    match system.rule(&line.rule) {
        Some(rule) if fitting.contains(&rule.name) => Ok(rule.name),
        Some(rule) => Err(format!("{} is not the rule for {subject}; {meant} is", rule.name)),
        None => Err(format!("there is no rule {} here; for {subject}, use {meant}", line.rule)),
    }
}

impl Line {
    fn subject(&self) -> String {
        match &self.about {
            About::Term(term) => quoted(term),
            About::Value(value) => format!("the value {}", quoted(value)),
            About::Pattern(pattern) => quoted_pattern(pattern),
        }
    }
}

fn quoted(term: &Term) -> String {
    format!("`{}`", term.abridged(QUOTED))
}

fn quoted_pattern(pattern: &Pattern) -> String {
    format!("the pattern `{}`", Text::from(pattern).abridged(QUOTED))
}

/// One line, while it is being held to its rule.
struct Node<'d> {
    system: System,
    basis: &'d Basis,
    line: &'d Line,
    rule: &'static str,
    /// Those that the rule has not yet asked for.
    premises: VecDeque<&'d Line>,
    /// Those of the arguments that the term is applied to, in the lines below.
    labels: Vec<Label>,
    /// As in OCaml, a variable of an annotation stands for one type throughout.
    annotations: &'d mut FxHashMap<Var, Type>,
}

impl<'d> Node<'d> {
    fn check(mut self) -> Check {
        match &self.line.about {
            About::Value(closure) if self.rule == "ValFun" => self.closure(closure)?,
            About::Term(term) | About::Value(term) => self.term(term)?,
            About::Pattern(pattern) => self.whole_pattern(pattern)?,
        }
        self.premises.front().map_or(Ok(()), |extra| {
            Err(format!("{} has no use for the premise about {}", self.rule, extra.subject()))
        })
    }

    /// The next premise, which must be about the `wanted` subject.
    fn take(&mut self, wanted: String, is_it: impl Fn(&About) -> bool) -> Check<&'d Line> {
        let rule = self.rule;
        match self.premises.pop_front() {
            Some(premise) if is_it(&premise.about) => Ok(premise),
            Some(other) if self.premises.iter().any(|later| is_it(&later.about)) => Err(format!(
                "{rule} takes the premise about {wanted} before the one about {}",
                other.subject()
            )),
            Some(other) => {
                Err(format!("{rule} needs a premise about {wanted}, not {}", other.subject()))
            }
            None => Err(format!("{rule} needs a premise about {wanted}, and it is missing")),
        }
    }

    fn take_term(&mut self, term: &Term) -> Check<&'d Line> {
        let is_it =
            |about: &About| matches!(about, About::Term(it) if difference(it, term).is_ok());
        self.take(quoted(term), is_it)
    }

    fn take_value(&mut self, value: &Term) -> Check<&'d Line> {
        let is_it =
            |about: &About| matches!(about, About::Value(it) if difference(it, value).is_ok());
        self.take(format!("the value {}", quoted(value)), is_it)
    }

    /// The premise about a subterm that lies under no binder.
    fn part(&mut self, term: &Term) -> Check<&'d Line> {
        match self.line.about {
            About::Value(_) => self.take_value(term),
            _ => self.under(&[], term),
        }
    }

    fn part_of_type(&mut self, term: &Term, wanted: &Type) -> Check {
        let premise = self.part(term)?;
        self.require(premise, wanted)
    }

    fn require(&self, premise: &Line, wanted: &Type) -> Check {
        ensure(premise.ty == *wanted, || {
            let (rule, subject, found) = (self.rule, premise.subject(), &premise.ty);
            format!("{rule} needs {subject} to have type {wanted}, but its premise says {found}")
        })
    }

    fn conclude(&self, ty: &Type) -> Check {
        ensure(self.line.ty == *ty, || self.gives(&format!("the type {ty}")))
    }

    /// The reason, when the line's type is not `what` the rule gives.
    fn gives(&self, what: &str) -> String {
        format!("{} gives {} {what}, not {}", self.rule, self.line.subject(), self.line.ty)
    }

    /// Checks that `ty` is what the annotation says, and gives what each of its variables stands for.
    fn annotated(&mut self, annotation: &Annotation, ty: &Type) -> Check<Substitution> {
        let Annotation { written, scheme } = annotation;
        let open = Scheme { quantified: scheme.body.variables(), body: scheme.body.clone() };
        let images = (matching(ty, &open).witness)
            .map_err(|_| format!("the annotation says {written}, which {ty} does not fit"))?;
        let is_named = |name: &Var| !scheme.quantified.contains(name) && !name.starts_with("'_");
        for (name, image) in images.0.iter().filter(|(name, _)| is_named(name)) {
            let first = self.annotations.entry(name.clone()).or_insert_with(|| image.clone());
            ensure(first == image, || {
                format!("the annotations' {name} cannot stand for both {first} and {image}")
            })?;
        }
        Ok(images)
    }
}

fn ensure(holds: bool, reason: impl FnOnce() -> String) -> Check {
    if holds { Ok(()) } else { Err(reason()) }
}
