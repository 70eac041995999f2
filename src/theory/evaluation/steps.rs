//! Small steps: `E[redex] → E[reduct]`, one line each.
//!
//! A line's term is written only when its own redex has been found, since that is to be marked.

use super::contexts::plug;
use super::display::{Display, Style};
use super::machine::{Control, Currying, Fired, Machine, Scoping};
use super::preservation::Preservation;
use super::rules::{Call, Rule};
use super::store::raising;
use super::{Abort, Evaluated, HIDDEN_PER_LINE, Host, Watched};
use crate::syntax::quote_constant;
use crate::theory::figure::{Block, Role, Step, Text};
use crate::theory::term::{Constant, Env, Kind, Term, Value};

/// A step that gets no line counts as this many hidden transitions.
const SKIPPED_STEP_COST: usize = 20;

#[derive(Default)]
pub struct StepOptions {
    pub limit: usize,
    /// Shows each term as `E[redex]` too.
    pub contexts: bool,
    /// Shows each term's type.
    pub types: Option<Preservation>,
    /// Steps through the library's functions.
    pub into: bool,
    /// Shows only the terms that are about to call a function, or to which one has just returned.
    pub calls: bool,
}

pub fn steps(term: &Term, options: &StepOptions, host: &mut dyn Host) -> Watched {
    let machine =
        Machine::new(term, &Env::default(), Scoping::Substitution, Currying::ByName, host);
    let (display, lines, pending, store, calls, printed) = Default::default();
    let mut stepper =
        Stepper { machine, options, display, lines, pending, store, calls, printed, skipped: 0 };
    let result = stepper.run();
    Watched { blocks: vec![Block::Trace(stepper.lines)], result }
}

struct Stepper<'s, 'h> {
    machine: Machine<'h>,
    options: &'s StepOptions,
    display: Display,
    lines: Vec<Step>,
    /// The rule of the last step, and whether a call has returned since.
    pending: (&'static str, bool),
    /// As it was last shown.
    store: Vec<Text>,
    /// For each call that has not returned, how many frames lie around it.
    calls: Vec<usize>,
    /// What has been printed since the last line.
    printed: Vec<u8>,
    /// How many steps have got no line.
    skipped: usize,
}

/// A term as `E[focus]`, and what must be known of it from before the next step changes the store.
struct Snapshot {
    /// How many frames make up `E`.
    depth: usize,
    focus: Term,
    store: Vec<Text>,
}

impl Stepper<'_, '_> {
    fn run(&mut self) -> Option<Evaluated<Value>> {
        loop {
            if let Some(result) = self.machine.result() {
                self.note_returns();
                let last = self.snapshot(0);
                self.write(last, false);
                return Some(result);
            }
            match self.advance() {
                Ok(true) => {}
                Ok(false) => return None,
                Err(abort) => {
                    if let Some(reason) = self.display.reason(&abort) {
                        let body = Text::of(Role::Prose, "stuck: ").then(reason);
                        self.lines.push(Step { body, fails: true, ..Step::default() });
                    }
                    return Some(Err(abort));
                }
            }
        }
    }

    /// One transition of the machine. Says whether the limit allows more.
    fn advance(&mut self) -> Evaluated<bool> {
        self.note_returns();
        let (frames, guarded) = (self.machine.frames.len(), self.machine.guarded());
        let depth = match &self.machine.control {
            Control::Reduce(_) => frames,
            Control::Raise(_) if frames > guarded => guarded,
            Control::Raise(_) => frames - 1,
            Control::Evaluate(..) => return self.machine.advance().map(|_| true),
            Control::Return(value) => {
                self.display.note_locations(&value.clone().into());
                return self.machine.advance().map(|_| true);
            }
        };
        let before = self.snapshot(depth);
        let rule = match self.machine.advance() {
            Ok(Some(Fired { rule, .. })) if rule.is_step() => rule,
            Ok(_) => return Ok(true),
            Err(abort) => {
                self.write(before, !matches!(abort, Abort::Interrupted));
                return Err(abort);
            }
        };
        let is_opaque =
            matches!(rule, Rule::Call(Call { into_library: true, .. })) && !self.options.into;
        let enters = matches!(rule, Rule::Call(_)) && !is_opaque;
        if !self.options.calls || enters || self.pending.1 || self.lines.is_empty() {
            self.write(before, !self.options.calls || enters);
        } else {
            self.skipped += 1;
        }
        let fuel = self.options.limit.saturating_mul(HIDDEN_PER_LINE);
        if self.lines.len() > self.options.limit
            || self.skipped > fuel / SKIPPED_STEP_COST
            || is_opaque && !self.machine.finish_library_call(depth, fuel)?
        {
            return Ok(false);
        }
        self.calls.extend(enters.then_some(self.machine.call_depth));
        self.display.note_locations(&self.focus(depth));
        self.printed.extend(self.machine.host.take_output());
        self.pending = (
            if enters {
                "β"
            } else if matches!(rule, Rule::Delta) {
                "δ"
            } else {
                rule.name()
            },
            false,
        );
        Ok(true)
    }

    fn note_returns(&mut self) {
        if let Control::Return(_) | Control::Raise(_) = self.machine.control {
            while self.calls.pop_if(|depth| *depth >= self.machine.frames.len()).is_some() {
                self.pending.1 = true;
            }
        }
    }

    /// The term in the hole of the first `depth` frames.
    fn focus(&self, depth: usize) -> Term {
        let inner = match &self.machine.control {
            Control::Evaluate(term, _) => term.clone(),
            Control::Reduce(redex) => redex.plug(None),
            Control::Return(value) => value.clone().into(),
            Control::Raise(exception) => raising(exception),
        };
        plug(&self.machine.frames[depth..], inner)
    }

    fn snapshot(&mut self, depth: usize) -> Snapshot {
        Snapshot { depth, focus: self.focus(depth), store: self.display.store() }
    }

    fn write(&mut self, Snapshot { depth, focus, store }: Snapshot, is_redex: bool) {
        let context = &self.machine.frames[..depth];
        let shown = if is_redex {
            Term::new(Kind::Marked(focus.clone()), focus.span())
        } else {
            focus.clone()
        };
        let rule = match self.pending {
            _ if self.lines.is_empty() => "",
            (_, true) if self.options.calls => "Return",
            _ if self.options.calls => {
                if is_redex {
                    "Call"
                } else {
                    ""
                }
            }
            (rule, _) => rule,
        };
        let lead = if self.lines.is_empty() { "" } else { "→" };
        let mut line = Step {
            lead,
            body: self.display.text(&plug(context, shown)),
            rule: rule.to_owned(),
            ..Step::default()
        };
        if let Some(preservation) = &self.options.types {
            let typeable = Display::new(Style::Typeable).term(&plug(context, focus.clone()));
            line.body = line.body.notation("  :  ").then(preservation.type_of(typeable));
        }
        if is_redex && self.options.contexts {
            let context = self.display.text(&plug(context, Term::hole()));
            let split =
                Text::of(Role::Notation, "= E[").then(self.display.text(&focus)).notation("]");
            line.details.push(split.prose(" with ").notation("E = ").then(context));
        }
        if !self.printed.is_empty() {
            let printed =
                quote_constant(&Constant::String(std::mem::take(&mut self.printed).into()));
            line.details.push(Text::of(Role::Prose, "prints ").with(Role::Literal, printed));
        }
        if store != self.store {
            line.details.push(Text::of(Role::Prose, "store: ").then(Text::list(store.clone())));
            self.store = store;
        }
        self.lines.push(line);
    }
}
