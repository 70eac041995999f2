//! Big steps: the derivation of `ρ ⊢ e ⇓ v`.
//!
//! A judgement opens when the machine starts on a term, and closes when a value or an exception
//! comes back to the frames that were there at the time.

use super::machine::{Control, Currying, Fired, Machine, Scoping};
use super::rules::{Call, Rule};
use super::steps::HIDDEN_PER_STEP;
use super::store::raising;
use super::{Display, Evaluated, Host, Watched};
use crate::theory::figure::{Block, Context, Role, Status, Text, Tree};
use crate::theory::term::{Env, Kind, Term};

/// A term longer than this is cut short in a judgement.
const LONGEST_TERM: usize = 200;

pub fn derivation(term: &Term, scoping: Scoping, limit: usize, host: &mut dyn Host) -> Watched {
    let currying = if scoping == Scoping::Dynamic { Currying::AsWritten } else { Currying::Strict };
    let machine = Machine::new(term, &Env::default(), scoping, currying, host);
    let mut display = Display::default();
    display.closures = scoping == Scoping::Static;
    let mut builder = Builder { machine, display, open: Vec::new(), root: None, nodes: 0, limit };
    let result = loop {
        match builder.advance() {
            Ok(true) => {}
            Ok(false) => break builder.machine.result(),
            Err(abort) => {
                if let (Some(reason), Some(stuck)) =
                    (builder.display.reason(&abort), builder.open.last_mut())
                {
                    (stuck.tree.status, stuck.tree.rule) = (Status::Fails, "Wrong".to_owned());
                    stuck.tree.conditions.push(reason);
                }
                break Some(Err(abort));
            }
        }
    };
    let verdict = if matches!(result, Some(Err(super::Abort::Wrong(_)))) { "Wrong" } else { "?" };
    builder.close(0, &Text::of(Role::Notation, verdict), "");
    Watched { blocks: builder.root.into_iter().map(Block::Tree).collect(), result }
}

struct Builder<'h> {
    machine: Machine<'h>,
    display: Display,
    /// The judgements that still lack their value, the innermost last.
    open: Vec<Open>,
    root: Option<Tree>,
    nodes: usize,
    limit: usize,
}

struct Open {
    tree: Tree,
    depth: usize,
}

impl Builder<'_> {
    /// Says whether there is more to do.
    fn advance(&mut self) -> Evaluated<bool> {
        let depth = self.machine.frames.len();
        match self.machine.control.clone() {
            // An operator is part of its rule, and no premise.
            Control::Evaluate(term, _) if depth > 0 && is_operator(&term) && self.is_head() => {}
            Control::Evaluate(..) if self.nodes == self.limit => return Ok(false),
            Control::Evaluate(term, env) => self.start(&term, &env),
            Control::Return(value) => {
                let value = self.display.value_text(&value);
                self.close(depth, &value, "");
            }
            Control::Raise(exception) => {
                let raised = self.display.text(&raising(&exception));
                self.close(depth, &raised, Rule::Propagate.name());
            }
            Control::Reduce(_) => {}
        }
        if self.machine.result().is_some() {
            return Ok(false);
        }
        let Some(Fired { rule, depth }) = self.machine.advance()? else { return Ok(true) };
        if let Some(node) =
            self.open.last_mut().filter(|node| node.depth == depth && node.tree.rule.is_empty())
            && !matches!(rule, Rule::Propagate)
        {
            node.tree.rule = rule.name().to_owned();
        }
        match rule {
            Rule::Call(Call { into_library: true, .. }) => self
                .machine
                .finish_call(self.machine.call_depth, self.limit.saturating_mul(HIDDEN_PER_STEP)),
            _ => Ok(true),
        }
    }

    /// Whether the innermost frame is an application that lacks only its function.
    fn is_head(&self) -> bool {
        self.machine.frames.last().is_some_and(|it| {
            matches!(it.term.kind(), Kind::Apply(..))
                && it.values.len() + 1 == it.operands.len()
                && !it.values.is_empty()
        })
    }

    fn start(&mut self, term: &Term, env: &Env) {
        let context = (self.machine.scoping != Scoping::Substitution)
            .then(|| Context { letter: 'ρ', entries: self.display.environment(env, term) });
        let judgement = self.display.text(term).abridged(LONGEST_TERM).notation(" ⇓ ");
        let (rule, conditions, premises) = Default::default();
        let tree = Tree { context, judgement, rule, conditions, premises, status: Status::Holds };
        self.open.push(Open { tree, depth: self.machine.frames.len() });
        self.nodes += 1;
    }

    /// Gives its result to each judgement that opened within `depth` frames or more.
    fn close(&mut self, depth: usize, result: &Text, default_rule: &str) {
        while let Some(Open { mut tree, .. }) = self.open.pop_if(|node| node.depth >= depth) {
            tree.judgement = tree.judgement.then(result.clone());
            if tree.rule.is_empty() {
                tree.rule = default_rule.to_owned();
            }
            match self.open.last_mut() {
                Some(parent) => parent.tree.premises.push(tree),
                None => self.root = Some(tree),
            }
        }
    }
}

fn is_operator(term: &Term) -> bool {
    matches!(term.kind(), Kind::Global(global) if global.in_library)
}
