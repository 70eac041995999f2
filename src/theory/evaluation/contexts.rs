//! Evaluation contexts: which subterms are evaluated before a rule applies, and in what order.
//!
//! ```text
//! E ::= [ ] | e E | E v | (e, E) | (E, v) | let p = E in e | if E then e else e | E; e
//!     | match E with … | try E with … | …
//! ```
//!
//! A context is a stack of [`Frame`]s, each one production of this grammar.
//!
//! Invariant: a frame's `values` are those of its first `operands`, so the next operand is the
//! hole. The order is OCaml's, mostly right to left; in any other, a view would show effects in an
//! order that the real run does not have.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::machine::Currying;
use crate::primitive::{Intrinsic, Role};
use crate::stack::deeper;
use crate::theory::term::{Block, Env, Kind, Meaning, Named, Pattern, PatternKind, Term, Value};

/// A term whose first operands are values. With all of them, it is a redex.
#[derive(Clone)]
pub struct Frame {
    pub term: Term,
    pub env: Env,
    /// Subterms of `term`, in the order in which they are evaluated.
    pub operands: Vec<Term>,
    pub values: Vec<Value>,
    pub purpose: Purpose,
    /// Whether the operands are, for now, in the opposite of OCaml's order.
    pub is_mirrored: bool,
}

#[derive(Clone)]
pub enum Purpose {
    Plain,
    /// The term is `if guard then body else other_cases`, and the other cases have this environment.
    Guard(Env),
    /// The operand computes the value of this suspension.
    Force(Rc<Block>),
    /// The operands are the right-hand sides of a `let rec`, in which these stand for its names.
    Knots(Vec<Rc<Named>>),
}

impl Frame {
    pub fn new(term: Term, env: Env, currying: Currying) -> Frame {
        let operands = operands_under(&term, currying).into_iter().cloned().collect();
        Frame {
            term,
            env,
            operands,
            values: Vec::new(),
            purpose: Purpose::Plain,
            is_mirrored: false,
        }
    }

    /// Whether an exception that an operand raises stops here.
    pub fn is_handler(&self) -> bool {
        match self.term.kind() {
            Kind::Try(..) => true,
            Kind::Match(_, cases) => cases.iter().any(|case| catches(&case.pattern)),
            _ => matches!(self.purpose, Purpose::Force(_)),
        }
    }

    /// The first of the operands that OCaml evaluates from right to left, as it does all that follow.
    fn first_leftward(&self) -> usize {
        match self.term.kind() {
            Kind::Let { .. } | Kind::For { .. } | Kind::Match(..) => self.operands.len(),
            Kind::Record { base: Some(_), .. } => 1,
            _ if special_form(&self.term).is_some() => self.operands.len(),
            _ => 0,
        }
    }

    /// Turns OCaml's order into left to right, before any operand has a value; or back, once all have.
    pub fn mirror(&mut self) {
        let first = self.first_leftward();
        self.operands[first..].reverse();
        self.values.get_mut(first..).unwrap_or_default().reverse();
        self.is_mirrored = !self.is_mirrored;
    }

    /// Where the hole stands among the operands as they are written.
    pub fn place(&self) -> usize {
        let (next, first) = (self.values.len(), self.first_leftward());
        if self.is_mirrored || next < first { next } else { first + self.operands.len() - 1 - next }
    }

    /// The term, with its values in place and `hole` for the operand that is being evaluated.
    pub fn plug(&self, hole: Option<Term>) -> Term {
        let fillers = self.values.iter().cloned().map(Term::from).chain(hole);
        let fillers = self.operands.iter().map(Term::address).zip(fillers).collect();
        replace(&self.term, &fillers)
    }
}

/// `E[term]`, where the innermost frame is the last.
pub fn plug(context: &[Frame], term: Term) -> Term {
    context.iter().rev().fold(term, |inner, frame| frame.plug(Some(inner)))
}

fn replace(term: &Term, fillers: &FxHashMap<*const (), Term>) -> Term {
    term.map_subterms(&mut |subterm, _| match (
        fillers.get(&subterm.address()),
        term.kind(),
        subterm.kind(),
    ) {
        (Some(filler), ..) => filler.clone(),
        (_, Kind::Apply(..), Kind::Apply(..)) | (_, Kind::Match(..), Kind::Tuple(_)) => {
            deeper(|| replace(subterm, fillers))
        }
        _ => subterm.clone(),
    })
}

pub fn catches(pattern: &Pattern) -> bool {
    match pattern.kind() {
        PatternKind::Exception(_) => true,
        PatternKind::Or(alternatives) => deeper(|| alternatives.iter().any(catches)),
        _ => false,
    }
}

/// The primitive, and its operands, if this applies one that has an order
/// of evaluation of its own.
pub fn special_form(term: &Term) -> Option<(Intrinsic, &Term, &Term)> {
    if let Kind::Apply(partial, _, right) = term.kind()
        && let Kind::Apply(operator, _, left) = partial.kind()
        && let Kind::Global(global) = operator.kind()
        && let Meaning::Primitive(primitive, _) = &global.meaning
        && let Role::Inline(it @ (Intrinsic::And | Intrinsic::Or | Intrinsic::ReverseApply)) =
            primitive.role
    {
        return Some((it, left, right));
    }
    None
}

/// The subterms that are evaluated before the term's rule applies, in that order.
pub fn operands(term: &Term) -> Vec<&Term> {
    operands_under(term, Currying::Full)
}

/// The term, with these in the places of its first operands.
pub fn with_operands(term: &Term, new: Vec<Term>) -> Term {
    replace(term, &operands(term).into_iter().map(Term::address).zip(new).collect())
}

fn operands_under(term: &Term, currying: Currying) -> Vec<&Term> {
    match term.kind() {
        Kind::Apply(..) => application_operands(term, currying),
        Kind::Tuple(parts)
        | Kind::Construct(_, parts)
        | Kind::List(_, parts)
        | Kind::Array(parts) => parts.iter().rev().collect(),
        Kind::Record { base, fields } => {
            let mut fields: Vec<_> = fields.iter().collect();
            fields.sort_by_key(|(field, _)| field.index);
            base.iter().chain(fields.into_iter().rev().map(|(_, value)| value)).collect()
        }
        Kind::SetField(record, _, value) => vec![value, record],
        // These three go from left to right.
        Kind::Let { recursive: false, bindings, .. } => {
            bindings.iter().map(|it| &it.value).collect()
        }
        Kind::For { from, to, .. } => vec![from, to],
        // OCaml builds no tuple for a match to take apart, unless the match has a handler.
        Kind::Match(subject, cases)
            if let Kind::Tuple(parts) = subject.kind()
                && !cases.iter().any(|case| catches(&case.pattern)) =>
        {
            parts.iter().collect()
        }
        Kind::Match(first, _)
        | Kind::Try(first, _)
        | Kind::If(first, ..)
        | Kind::Sequence(first, _)
        | Kind::Field(first, _)
        | Kind::Assert(first)
        | Kind::Annotated(first, _)
        | Kind::Marked(first) => vec![first],
        Kind::Constant(_)
        | Kind::Variable(_)
        | Kind::Global(_)
        | Kind::Value(_)
        | Kind::Fun { .. }
        | Kind::Lazy(_)
        | Kind::While(..)
        | Kind::Let { recursive: true, .. } => Vec::new(),
    }
}

/// The arguments from right to left, and the function last.
fn application_operands(term: &Term, currying: Currying) -> Vec<&Term> {
    match special_form(term) {
        Some((Intrinsic::ReverseApply, argument, function)) => return vec![argument, function],
        Some((_, left, _)) => return vec![left],
        None => {}
    }
    let (mut function, mut operands) = (term, Vec::new());
    let whole = match currying {
        Currying::Full | Currying::ByName => true,
        Currying::AsWritten => term.is_library_call() || !term.applies_primitive(),
        Currying::Strict => term.is_library_call(),
    };
    while let Kind::Apply(inner, _, argument) = function.kind()
        && (operands.is_empty() || whole && special_form(function).is_none())
    {
        operands.push(argument);
        function = inner;
    }
    operands.push(function);
    operands
}
