//! Small steps: `E[redex] → E[reduct]`, one line each.
//!
//! A line's term is written only when its own redex has been found, since that is to be marked.

use rustc_hash::FxHashSet;

use super::congruence;
use super::contexts::plug;
use super::display::{Display, Style};
use super::machine::{Control, Currying, Fired, Machine};
use super::preservation::Preservation;
use super::root::opened;
use super::rules::{Call, Rule};
use super::store::raising;
use super::{Abort, Evaluated, HIDDEN_PER_LINE, Host, Request, Watched};
use crate::syntax::quote_constant;
use crate::theory::figure::{Block, Ending, Role, Step, Text, Tree};
use crate::theory::term::{Constant, Kind, Term, Value};

/// A step that gets no line counts as this many hidden transitions.
const SKIPPED_STEP_COST: usize = 20;

pub struct StepOptions {
    pub request: Request,
    /// Draws the derivation of each step.
    pub why: bool,
    /// Shows each term as `E[redex]` too.
    pub contexts: bool,
    /// Shows each term's type.
    pub types: Option<Preservation>,
    /// Shows only the terms that are about to call a function, or to which one has just returned.
    pub calls: bool,
}

pub fn steps(term: &Term, options: &StepOptions, host: &mut dyn Host) -> Watched {
    let request = options.request;
    let (term, env) = match opened(term, request, host) {
        Ok(root) => root,
        Err(abort) => return Watched::aborted(abort),
    };
    // From left to right, `f a b` applies `f` to `a` before it looks at `b`.
    let currying = if request.system.goes_left_first { Currying::Strict } else { Currying::ByName };
    let (machine, display) =
        (Machine::of(request.system, &term, &env, currying, host), Display::on(request));
    let (blocks, lines, count, why, nodes, seen, pending, store, calls, printed, skipped) =
        Default::default();
    let mut stepper = Stepper {
        machine,
        options,
        display,
        blocks,
        lines,
        count,
        why,
        nodes,
        seen,
        pending,
        store,
        calls,
        printed,
        skipped,
    };
    let result = stepper.run();
    stepper.blocks.extend((!stepper.lines.is_empty()).then_some(Block::Trace(stepper.lines)));
    Watched { blocks: stepper.blocks, result }
}

struct Stepper<'s, 'h> {
    machine: Machine<'h>,
    options: &'s StepOptions,
    display: Display,
    blocks: Vec<Block>,
    /// Those since the last block.
    lines: Vec<Step>,
    /// How many lines there are in all.
    count: usize,
    /// The derivation of the step whose line comes next.
    why: Option<Tree>,
    /// About how many nodes such derivations have had.
    nodes: usize,
    /// The terms so far, each with its store.
    seen: FxHashSet<String>,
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
    /// The whole term, if the step may write into bytes that it shows.
    whole: Option<Term>,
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
        let request = self.options.request;
        let is_opaque = matches!(rule, Rule::Call(Call { into_library: true, .. }))
            && !request.system.enters_library;
        let enters = matches!(rule, Rule::Call(_)) && !is_opaque;
        let marked =
            self.options.why.then(|| plug(&self.machine.frames[..depth], marking(&before.focus)));
        if !self.options.calls || enters || self.pending.1 || self.count == 0 {
            if !self.write(before, !self.options.calls || enters) {
                return Err(Abort::Ended(Ending::endless(
                    self.count - 1,
                    "steps",
                    "this term has come back",
                )));
            }
        } else {
            self.skipped += 1;
        }
        if self.machine.may_hide_state(&rule) {
            self.seen.clear();
        }
        let fuel = request.limit.saturating_mul(HIDDEN_PER_LINE);
        if self.count > request.limit
            || self.skipped > fuel / SKIPPED_STEP_COST
            || is_opaque && !self.machine.finish_library_call(depth, fuel)?
        {
            return Ok(false);
        }
        self.calls.extend(enters.then_some(self.machine.call_depth));
        self.display.note_locations(&self.focus(depth));
        self.printed.extend(self.machine.host.take_output());
        let name = match rule {
            _ if enters => "β",
            Rule::Delta => "δ",
            _ => request.system.label(rule.name()),
        };
        self.nodes += if marked.is_some() { depth + 1 } else { 0 };
        if self.nodes > request.limit {
            return Err(Abort::Ended(Ending::stopped(request.limit, "nodes")));
        }
        let contraction = [(self.focus(depth), name)];
        self.why = marked.map(|term| {
            congruence::derivation(&term, &contraction, request.system, &mut self.display)
        });
        self.pending = (name, false);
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
        let (focus, store) = (self.focus(depth), self.display.store());
        let has_bytes = matches!(&self.machine.control, Control::Reduce(redex)
            if matches!(redex.term.kind(), Kind::Apply(..)) && redex.values.iter().any(|it| matches!(it.bare(), Value::String(_))));
        let whole = has_bytes
            .then(|| self.display.term(&plug(&self.machine.frames[..depth], marking(&focus))));
        Snapshot { depth, focus, store, whole }
    }

    /// Says whether the term is new.
    fn write(&mut self, Snapshot { depth, focus, store, whole }: Snapshot, is_redex: bool) -> bool {
        let context = &self.machine.frames[..depth];
        let shown = if is_redex { marking(&focus) } else { focus.clone() };
        let rule = match self.pending {
            _ if self.count == 0 => "",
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
        let lead = if self.count == 0 { "" } else { "→" };
        let whole = whole.filter(|_| is_redex).unwrap_or_else(|| plug(context, shown));
        let state = format!("{} / {}", self.display.text(&whole), Text::list(store.clone()));
        let is_new = self.seen.insert(state) || !self.display.is_faithful();
        let mut line = Step {
            lead,
            body: if self.options.why {
                self.display.explicit(&whole)
            } else {
                self.display.line(&whole)
            },
            details: self.display.take_legend(),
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
        self.count += 1;
        if let Some(tree) = self.why.take() {
            self.blocks.extend([Block::Trace(std::mem::take(&mut self.lines)), Block::Tree(tree)]);
        }
        is_new
    }
}

fn marking(redex: &Term) -> Term {
    Term::new(Kind::Marked(redex.clone()), redex.span())
}
