//! Small steps: `E[redex] → E[reduct]`, one line each.

use super::contexts::plug;
use super::machine::{Control, Currying, Fired, Machine, Scoping};
use super::rules::{Call, Rule};
use super::store::raising;
use super::{Abort, Display, Evaluated, Host, Watched};
use crate::syntax::quote_constant;
use crate::theory::figure::{Block, Role, Step, Text};
use crate::theory::term::{Constant, Env, Kind, Term, Value};

/// How many transitions of the machine may stay out of sight for each step that the limit allows.
pub(super) const HIDDEN_PER_STEP: usize = 20_000;

pub struct StepOptions {
    pub limit: usize,
    /// Shows each term as `E[redex]` too.
    pub contexts: bool,
    /// Steps through the library's functions.
    pub into: bool,
}

pub fn steps(term: &Term, options: &StepOptions, host: &mut dyn Host) -> Watched {
    let machine =
        Machine::new(term, &Env::default(), Scoping::Substitution, Currying::ByName, host);
    let mut stepper = Stepper {
        machine,
        options,
        display: Display::default(),
        lines: Vec::new(),
        pending: Step::default(),
        store: Vec::new(),
    };
    let result = stepper.run();
    Watched { blocks: vec![Block::Trace(stepper.lines)], result }
}

struct Stepper<'s, 'h> {
    machine: Machine<'h>,
    options: &'s StepOptions,
    display: Display,
    lines: Vec<Step>,
    /// The line of the last step, whose term is written once its own redex has been found.
    pending: Step,
    /// As it was last shown.
    store: Vec<Text>,
}

impl Stepper<'_, '_> {
    fn run(&mut self) -> Option<Evaluated<Value>> {
        let result = loop {
            if let Some(result) = self.machine.result() {
                break Some(result);
            }
            match self.advance() {
                Ok(true) => {}
                Ok(false) => return None,
                Err(abort) => return Some(Err(abort)),
            }
        };
        let last = self.focus(self.machine.frames.len());
        self.write(0, last, false);
        result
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

    /// One transition of the machine. Says whether the limit allows more.
    fn advance(&mut self) -> Evaluated<bool> {
        let (frames, guarded) = (self.machine.frames.len(), self.machine.guarded());
        let depth = match self.machine.control {
            Control::Reduce(_) => frames,
            Control::Raise(_) if frames > guarded => guarded,
            Control::Raise(_) => frames - 1,
            Control::Evaluate(..) => return self.machine.advance().map(|_| true),
            Control::Return(_) => {
                self.note_locations(frames);
                return self.machine.advance().map(|_| true);
            }
        };
        let (redex, store) = (self.focus(depth), self.display.store());
        let fired = self.machine.advance();
        if matches!(&fired, Ok(Some(fired)) if !fired.rule.is_step()) {
            return Ok(true);
        }
        self.write_with(depth, redex, true, Some(store));
        let Some(Fired { rule, .. }) = fired.inspect_err(|abort| self.stuck(abort))? else {
            return Ok(true);
        };
        if self.lines.len() > self.options.limit {
            return Ok(false);
        }
        if matches!(rule, Rule::Call(Call { into_library: true, .. })) && !self.options.into {
            let (depth, fuel) =
                (self.machine.call_depth, self.options.limit.saturating_mul(HIDDEN_PER_STEP));
            if !self.machine.finish_call(depth, fuel).inspect_err(|abort| self.stuck(abort))? {
                return Ok(false);
            }
        }
        self.note_locations(depth);
        self.pending = Step { lead: "→", rule: name(&rule).to_owned(), ..Step::default() };
        let printed = self.machine.host.take_output();
        if !printed.is_empty() {
            let printed = quote_constant(&Constant::String(printed.into()));
            self.pending
                .details
                .push(Text::of(Role::Prose, "prints ").with(Role::Literal, printed));
        }
        Ok(true)
    }

    /// Makes the store include the locations in the hole of these frames.
    fn note_locations(&mut self, depth: usize) {
        self.display.term(&self.focus(depth));
    }

    fn write(&mut self, depth: usize, focus: Term, is_redex: bool) {
        self.write_with(depth, focus, is_redex, None);
    }

    fn write_with(&mut self, depth: usize, focus: Term, is_redex: bool, store: Option<Vec<Text>>) {
        let (context, span) = (&self.machine.frames[..depth], focus.span());
        let mut line = std::mem::take(&mut self.pending);
        let marked =
            if is_redex { Term::new(Kind::Marked(focus.clone()), span) } else { focus.clone() };
        line.body = self.display.text(&plug(context, marked));
        if is_redex && self.options.contexts {
            let context = self.display.text(&plug(context, Term::hole()));
            let split =
                Text::of(Role::Notation, "= E[").then(self.display.text(&focus)).notation("]");
            line.details.push(split.prose(" with ").notation("E = ").then(context));
        }
        let store = store.unwrap_or_else(|| self.display.store());
        if store != self.store {
            line.details.push(Text::of(Role::Prose, "store: ").then(Text::list(store.clone())));
            self.store = store;
        }
        self.lines.push(line);
    }

    fn stuck(&mut self, abort: &Abort) {
        if let (Some(reason), Some(line)) = (self.display.reason(abort), self.lines.last_mut()) {
            line.fails = true;
            line.details.push(Text::of(Role::Prose, "stuck: ").then(reason));
        }
    }
}

fn name(rule: &Rule) -> &'static str {
    match rule {
        Rule::Call(Call { into_library: false, .. }) => "β",
        Rule::Delta => "δ",
        _ => rule.name(),
    }
}
