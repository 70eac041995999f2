//! The tree of calls: one line for each, with its arguments and its result.
//!
//! A line opens when the machine enters a function, and gets its result when a value or an
//! exception comes back to the frames that lay around the call. A tail call adds no frame, so it
//! closes together with its caller. Calls within the library get no line.

use super::application::labels;
use super::machine::{Control, Currying, Fired, Machine};
use super::root::opened;
use super::rules::Rule;
use super::{Display, HIDDEN_PER_LINE, Host, Request, Watched};
use crate::theory::figure::{Block, Role, Step, Text};
use crate::theory::term::Term;

pub fn calls(term: &Term, request: Request, host: &mut dyn Host) -> Watched {
    let (term, env) = match opened(term, request, host) {
        Ok(root) => root,
        Err(abort) => return Watched::aborted(abort),
    };
    let (mut machine, limit) =
        (Machine::of(request.system, &term, &env, Currying::Full, host), request.limit);
    let (mut display, mut lines) = (Display::default(), Vec::<Step>::new());
    // The calls that have not returned: each one's line, and how many frames lie around it.
    let mut open: Vec<(usize, usize)> = Vec::new();
    let mut fuel = limit.saturating_mul(HIDDEN_PER_LINE);
    let result = loop {
        if let Control::Return(value) | Control::Raise(value) = &machine.control {
            let verb =
                if matches!(machine.control, Control::Return(_)) { " = " } else { " raises " };
            while let Some((line, _)) = open.pop_if(|(_, depth)| *depth >= machine.frames.len()) {
                let ending = Text::of(Role::Notation, verb).then(display.value_text(value));
                lines[line].body.pieces.extend(ending.pieces);
            }
        }
        if fuel == 0 || machine.result().is_some() {
            break machine.result();
        }
        fuel -= 1;
        match machine.advance() {
            Ok(Some(Fired { rule: Rule::Call(call), .. }))
                if !(call.from_library && call.into_library) =>
            {
                if lines.len() == limit {
                    break None;
                }
                // Arguments that are left over for the result would shift the labels.
                let (count, written) = (call.arguments.len(), machine.application.spine().1.len());
                let hole = Term::hole();
                let labels =
                    labels(if written > count { &hole } else { &machine.application }, count);
                let call = Term::from(call.function)
                    .labelled(labels, call.arguments.into_iter().map(Term::from));
                lines.push(Step {
                    depth: open.len(),
                    body: display.text(&call),
                    ..Step::default()
                });
                open.push((lines.len() - 1, machine.call_depth));
            }
            Ok(_) => {}
            Err(abort) => break Some(Err(abort)),
        }
    };
    Watched { blocks: vec![Block::Trace(lines)], result }
}
