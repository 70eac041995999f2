//! IMP, a language of assignments and loops, with a big-step and a denotational semantics.
//!
//! The two share what the operators mean and nothing else, so that each can check the other.
//! Invariant: `⊥` is said only of a run that is known to have no result. One that is merely long
//! is [`Halt::Limit`].

mod big_step;
mod denotation;
mod divergence;
mod iterates;
mod print;
mod state;
#[cfg(test)]
mod tests;

use self::big_step::Derivation;
use self::denotation::Denotation;
use self::state::{State, start_states};
use super::figure::{Block, Ending, Figure, Role, Text};
use crate::syntax::Span;
use crate::syntax::ast::Name;
use crate::syntax::imp::Program;

/// Why a run gives no state.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Halt {
    /// No rule applies to this expression.
    Stuck(Fault, Span),
    Diverges,
    Limit,
    Interrupted,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Fault {
    Unset(Name),
    DivisionByZero,
    Overflow,
}

type Run<T> = Result<T, Halt>;

/// What one run may spend.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    pub limit: usize,
    pub is_interrupted: &'a dyn Fn() -> bool,
}

impl Budget<'_> {
    fn spend(&mut self) -> Run<()> {
        if (self.is_interrupted)() {
            return Err(Halt::Interrupted);
        }
        self.limit = self.limit.checked_sub(1).ok_or(Halt::Limit)?;
        Ok(())
    }
}

/// The derivation from each start state, or `None` after Ctrl-C.
pub fn derivations(program: &Program, budget: Budget) -> Option<Figure> {
    let (mut drawn, mut room, mut left_out) = (Vec::new(), budget.limit, 0);
    let results = results(program, budget, |start| {
        let (derivation, mut result) = Derivation::of(&program.command, start, budget);
        // Among many, an unfinished derivation would bury the others.
        let unfinished = program.has_range && result == Err(Halt::Limit);
        if unfinished && divergence::is_certain(&program.command, start) {
            result = Err(Halt::Diverges);
        }
        if unfinished || derivation.size() > room || result == Err(Halt::Interrupted) {
            left_out += 1;
        } else {
            room -= derivation.size();
            drawn.push(derivation);
        }
        result
    })?;
    let mut blocks: Vec<Block> = drawn.iter().flat_map(Derivation::blocks).collect();
    if left_out > 0 {
        let note = format!("Derivations not drawn, for want of room under ~limit: {left_out}.");
        blocks.push(Block::Paragraph(Text::of(Role::Prose, note)));
    }
    Some(conclude(program, blocks, &results, budget.limit, "nodes"))
}

/// The iterates of each loop over the states that reach it, or `None` after Ctrl-C.
pub fn denotations(program: &Program, budget: Budget) -> Option<Figure> {
    let mut denotation = Denotation::new(budget);
    let results = results(program, budget, |start| denotation.apply(&program.command, start))?;
    let blocks = denotation.loops.values().flat_map(iterates::blocks).collect();
    Some(conclude(program, blocks, &results, budget.limit, "iterations"))
}

fn results(
    program: &Program,
    budget: Budget,
    mut run: impl FnMut(&State) -> Run<State>,
) -> Option<Vec<(State, Run<State>)>> {
    let outcome = |start| match run(&start) {
        result if result == Err(Halt::Interrupted) || (budget.is_interrupted)() => None,
        result => Some((start, result)),
    };
    start_states(program).take(budget.limit).map(outcome).collect()
}

fn conclude(
    program: &Program,
    mut blocks: Vec<Block>,
    results: &[(State, Run<State>)],
    limit: usize,
    unit: &str,
) -> Figure {
    let line = |(start, result): &(State, Run<State>)| match program.has_range {
        true => print::state(start).notation(" ↦ ").then(print::result(result)),
        false => print::result(result),
    };
    let stuck = results.iter().find_map(|(start, result)| match result {
        Err(Halt::Stuck(fault, span)) => Some((start, fault, *span)),
        _ => None,
    });
    let ending = if let Some((start, fault, span)) = stuck {
        let (headline, mut label) = print::complaint(fault);
        if program.has_range {
            label = format!("in the run from {}", print::state(start));
        }
        Ending::Refusal { span, headline, label }
    } else if start_states(program).nth(results.len()).is_some() {
        Ending::stopped(limit, "start states")
    } else if results.iter().any(|(_, result)| *result == Err(Halt::Limit)) {
        Ending::stopped(limit, unit)
    } else {
        let lines: Vec<String> = results.iter().map(|it| line(it).to_string()).collect();
        return Figure { blocks, ending: Ending::Conclusion(lines.join("\n")) };
    };
    if program.has_range {
        blocks.push(Block::Heading("Results"));
        blocks.extend(results.iter().map(line).map(Block::Paragraph));
    }
    Figure { blocks, ending }
}
