//! `#unify`: a trace of states, each the equations left and the substitution so far.
//!
//! The solvers are in [`types`](crate::theory::types). This runs one of them a rule at a time, and
//! records the state after each. The naive one can double its terms at every step, so its trace is
//! stopped by size as well as by length.

use std::collections::VecDeque;

use super::{Budget, SET, SIMULTANEOUS, SUCCESSIVE, all_bindings, bindings, listed, total_size};
use crate::theory::figure::{Block, Ending, Figure, Role, Step, Text};
use crate::theory::types::naive::Naive;
use crate::theory::types::triangular::{Fired, Triangular};
use crate::theory::types::{Conflict, Equation, Form, Symbol, Type};

/// A triangular form is also shown composed if that takes no more symbols than this.
const SMALL_UNIFIER: usize = 100;

/// In characters. It leaves room for a rule's name in 80 columns.
const SHORT_STATE: usize = 62;

/// By the rules that apply each binding at once.
pub fn unify(equations: Vec<Equation>, budget: Budget) -> Figure {
    let given = total_size(equations.iter().flat_map(sides));
    let (mut trace, mut solver) = (Trace::of(equations), Naive::default());
    let mut advice = None;
    let ending = loop {
        if trace.equations.is_empty() {
            break unifier(all_bindings(SIMULTANEOUS, solver.substitution.0.iter()));
        }
        let bound = solver.substitution.0.len();
        if let Some(ending) = trace.advance(budget, |equations| {
            (solver.step(equations), bindings(SIMULTANEOUS, solver.substitution.0.iter()))
        }) {
            break ending;
        }
        let images = solver.substitution.0.iter().map(|(_, term)| term);
        if solver.substitution.0.len() > bound
            && let Some(ending) =
                budget.outgrown(given, images.chain(trace.equations.iter().flat_map(sides)))
        {
            advice = Some(Text::of(
                Role::Prose,
                "Each binding is copied into the other terms. ~triangular copies nothing.",
            ));
            break ending;
        }
    };
    trace.figure(advice, ending)
}

/// By the rules that look a binding up when it is needed. They build no term, so only steps count.
pub fn unify_triangular(equations: Vec<Equation>, budget: Budget) -> Figure {
    let (mut trace, mut solver) = (Trace::of(equations), Triangular::default());
    while !trace.equations.is_empty() {
        if let Some(ending) = trace.advance(budget, |equations| {
            (solver.step(equations), bindings(SUCCESSIVE, solver.bindings.iter()))
        }) {
            return trace.figure(None, ending);
        }
    }
    let composed = solver.solved_from(0).0;
    let is_small = total_size(composed.iter().map(|(_, term)| term)) <= SMALL_UNIFIER;
    let remark = (composed.len() > 1 && is_small).then(|| {
        Text::of(Role::Prose, "Composed, the bindings give ")
            .then(bindings(SIMULTANEOUS, composed.iter()))
    });
    trace.figure(remark, unifier(all_bindings(SUCCESSIVE, solver.in_order().into_iter())))
}

fn unifier(substitution: String) -> Ending {
    Ending::Conclusion(format!("Unifier: {substitution}"))
}

/// For a clash with a constant that is named as variables often are: `x`, `y1`.
fn capitals(conflict: &Conflict) -> Option<Text> {
    let Conflict::Clash(left, right) = conflict else { return None };
    let name = [left, right].into_iter().find_map(|side| match side.form() {
        Form::Apply(Symbol::Function(name), _) if side.arguments().is_empty() => {
            let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
            matches!(stem.as_bytes(), [b'u'..=b'z']).then_some(name)
        }
        _ => None,
    })?;
    let capitalised = name[..1].to_uppercase() + &name[1..];
    let hint = Text::of(Role::Prose, "Hint: ").with(Role::Type, name);
    let hint = hint.prose(" is a constant here. A variable starts with a capital, as in ");
    Some(hint.with(Role::Type, capitalised).prose("."))
}

fn sides((left, right): &Equation) -> [&Type; 2] {
    [left, right]
}

struct Trace {
    equations: VecDeque<Equation>,
    /// The first is the starting state, which no rule gave.
    steps: Vec<Step>,
    /// The substitution after each step that does not fail.
    substitutions: Vec<Text>,
    /// Whether the equations have no variable at all, which is seldom what was meant.
    is_ground: bool,
    hint: Option<Text>,
}

impl Trace {
    fn of(equations: Vec<Equation>) -> Trace {
        let is_ground = equations.iter().flat_map(sides).all(|it| it.variables().is_empty());
        let equations = equations.into();
        let steps = vec![Step { body: system(&equations), ..Step::default() }];
        let substitutions = vec![Text::of(Role::Notation, "[]")];
        Trace { equations, steps, substitutions, is_ground, hint: None }
    }

    /// Records what `step` does, given that it also shows the substitution. Gives the ending, if this is it.
    fn advance(
        &mut self,
        budget: Budget,
        step: impl FnOnce(&mut VecDeque<Equation>) -> (Option<Fired>, Text),
    ) -> Option<Ending> {
        if let Some(ending) = budget.spent(self.steps.len() - 1) {
            return Some(ending);
        }
        let (fired, substitution) = step(&mut self.equations);
        let (rule, conflict) = fired?;
        let fails = conflict.is_some();
        self.hint = conflict.as_ref().filter(|_| self.is_ground).and_then(capitals);
        let body = if fails { Text::of(Role::Notation, "Fail") } else { system(&self.equations) };
        self.substitutions.extend((!fails).then_some(substitution));
        self.steps.push(Step { lead: "→", body, rule: rule.into(), fails, ..Step::default() });
        Some(Ending::Conclusion(format!("No unifier: {}", Text::from(&conflict?))))
    }

    /// Each substitution follows its equations if all the states are short, and else goes below them.
    fn figure(mut self, remark: Option<Text>, ending: Ending) -> Figure {
        let length = |text: &Text| text.to_string().chars().count();
        let is_short = (self.steps.iter().zip(&self.substitutions))
            .all(|(step, substitution)| length(&step.body) + length(substitution) <= SHORT_STATE);
        for (step, substitution) in self.steps.iter_mut().zip(self.substitutions) {
            if is_short {
                step.body = std::mem::take(&mut step.body).notation(", ").then(substitution);
            } else {
                step.details.push(Text::of(Role::Notation, "θ = ").then(substitution));
            }
        }
        let remark = remark.or(self.hint).map(Block::Paragraph);
        let blocks = [Block::Trace(self.steps)].into_iter().chain(remark);
        Figure { blocks: blocks.collect(), ending }
    }
}

/// The first equation is marked, since the next rule takes it.
fn system(equations: &VecDeque<Equation>) -> Text {
    let shown = equations.iter().enumerate().map(|(index, (left, right))| {
        let mut text = Text::from(left).notation(" = ").then(right);
        text.pieces.iter_mut().for_each(|piece| piece.marked = index == 0);
        text
    });
    listed(SET, shown)
}
