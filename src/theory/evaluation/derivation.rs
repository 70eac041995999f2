//! Big steps: the derivation of `ρ ⊢ e / σ ⇓ v / σ′`, where the stores are left out if there is none.
//!
//! A judgement opens when the machine starts on a term, and closes when a value or an exception
//! comes back to the frames that were there at the time.

use rustc_hash::FxHashMap;

use super::display::{Display, Style};
use super::machine::{Control, Currying, Fired, Machine};
use super::root::opened;
use super::rules::{Call, Rule};
use super::store::raising;
use super::{Abort, Evaluated, HIDDEN_PER_LINE, Host, Request, Watched, Wrong};
use crate::primitive::{Intrinsic, Role as Primitive};
use crate::stack::deeper;
use crate::theory::figure::{Block, Context, Ending, Role, Status, Text, Tree, subscript};
use crate::theory::systems::Scoping;
use crate::theory::term::{Env, Kind, Term, operands_of};

pub fn derivation(term: &Term, request: Request, host: &mut dyn Host) -> Watched {
    let (currying, style) = match request.system.scoping {
        Scoping::Static => (Currying::Strict, Style::Closures),
        Scoping::Dynamic => (Currying::AsWritten, Style::Open),
        Scoping::Substitution => (Currying::Strict, Style::Closed),
    };
    let (term, env) = match opened(term, request, host) {
        Ok(root) => root,
        Err(abort) => return Watched::aborted(abort),
    };
    let machine = Machine::of(request.system, &term, &env, currying, host);
    let (display, stores) = (Display::on(request).for_judgements(style), vec![Vec::new()]);
    let (open, root, nodes, allocated, questions) = Default::default();
    let mut builder =
        Builder { machine, request, display, open, root, nodes, stores, allocated, questions };
    let result = loop {
        match builder.advance() {
            Ok(true) => {}
            Ok(false) => break builder.machine.result(),
            Err(abort) => break Some(Err(builder.abandon(abort))),
        }
    };
    builder.close(0, &Text::of(Role::Notation, "?"), "");
    Watched { blocks: builder.blocks(), result }
}

struct Builder<'h> {
    machine: Machine<'h>,
    display: Display,
    /// The judgements that still lack their value, the innermost last.
    open: Vec<Node>,
    root: Option<Node>,
    nodes: usize,
    request: Request,
    /// The open judgements, without their values, each with its place in `open`.
    questions: FxHashMap<String, usize>,
    /// Each state that the store has been in.
    stores: Vec<Vec<Text>>,
    /// Whether a location may have been made since the store was last looked at.
    allocated: bool,
}

#[derive(Default)]
struct Node {
    context: Option<Context>,
    term: Text,
    /// Where the term stands among its parent's operands, if it is one.
    place: Option<usize>,
    result: Text,
    /// The stores before and after.
    stores: [usize; 2],
    rule: &'static str,
    /// The rule by which the term goes wrong, and the rule by which a premise's doing so is passed on.
    wrong: [&'static str; 2],
    stuck: Option<Text>,
    premises: Vec<Node>,
    /// How many frames lie around the term.
    depth: usize,
}

impl Builder<'_> {
    /// Says whether there is more to do.
    fn advance(&mut self) -> Evaluated<bool> {
        let depth = self.machine.frames.len();
        match self.machine.control.clone() {
            Control::Evaluate(term, _) if self.is_operator(&term) => {}
            Control::Evaluate(..) if self.nodes == self.request.limit => return Ok(false),
            Control::Evaluate(term, env) => self.start(&term, &env)?,
            Control::Return(value) if self.closes_at(depth) => {
                let value = self.display.line(&value.into());
                self.close(depth, &value, "");
            }
            Control::Raise(exception) => {
                let raised = self.display.line(&raising(&exception));
                self.close(depth, &raised, Rule::Propagate.name());
            }
            Control::Return(_) | Control::Reduce(_) => {}
        }
        if self.machine.result().is_some() {
            return Ok(false);
        }
        let leaf = if let Control::Reduce(redex) = &self.machine.control {
            leaf_rule(&redex.term)
        } else {
            None
        };
        let Some(Fired { rule, depth }) = self.machine.advance()? else { return Ok(true) };
        let is_opaque = matches!(rule, Rule::Call(Call { into_library: true, .. }));
        let name = match (&rule, &self.machine.control) {
            (Rule::Call(_), Control::Raise(_)) if !is_opaque => Rule::Fail.name(),
            (Rule::Guard(_), _) => Rule::Match.name(),
            _ => leaf.unwrap_or(rule.name()),
        };
        if self.machine.may_hide_state(&rule) {
            self.questions.clear();
        }
        if let Some(node) =
            self.open.last_mut().filter(|node| node.depth == depth && node.rule.is_empty())
        {
            node.rule = self.request.system.label(name);
        }
        self.allocated |= is_opaque || matches!(rule, Rule::Allocate | Rule::Delta);
        let fuel = self.request.limit.saturating_mul(HIDDEN_PER_LINE);
        Ok(!is_opaque
            || self.machine.finish_library_call(depth, fuel)?
                && self.machine.finish(depth, fuel)?)
    }

    fn closes_at(&self, depth: usize) -> bool {
        self.open.last().is_some_and(|node| node.depth >= depth)
    }

    /// A function of the library that is being applied is part of the rule, and no premise. In pure
    /// ML, an operator on a pair is a premise all the same.
    fn is_operator(&self, term: &Term) -> bool {
        let takes_pair = match (term.role(), term.name()) {
            (Some(Primitive::Inline(Intrinsic::Field(_))), Some(name)) => {
                operands_of(name).is_none()
            }
            (role, _) => role == Some(Primitive::AddPair),
        };
        if self.request.system.is_pure && takes_pair {
            return false;
        }
        matches!(term.kind(), Kind::Global(global) if global.in_library)
            && self.machine.frames.last().is_some_and(|it| {
                matches!(it.term.kind(), Kind::Apply(..))
                    && it.term.spine().0.address() == term.address()
            })
    }

    fn start(&mut self, term: &Term, env: &Env) -> Evaluated<()> {
        let context = (self.machine.scoping != Scoping::Substitution)
            .then(|| Context { letter: 'ρ', entries: self.display.environment(env, term) });
        let frame = self.machine.frames.last().filter(|frame| {
            frame.operands.get(frame.values.len()).is_some_and(|it| it.address() == term.address())
        });
        let is_operand = self.open.last().is_some_and(|parent| parent.rule.is_empty());
        let place = frame.filter(|_| is_operand).map(|frame| frame.place());
        let (text, wrong) = (self.display.line(term), wrong_rules(term));
        let (stores, depth) = ([self.store(); 2], self.machine.frames.len());
        let visible = Text::list(self.display.visible(env));
        let question = format!("{visible} ⊢ {} / {}", self.display.text(term), stores[0]);
        let is_asked = self.questions.insert(question, self.open.len()).is_some();
        self.open.push(Node {
            context,
            term: text,
            place,
            stores,
            depth,
            wrong,
            ..Node::default()
        });
        self.nodes += 1;
        if is_asked && self.display.is_faithful() {
            return Err(Abort::Ended(Ending::endless(
                self.nodes,
                "nodes",
                "a judgement needs itself",
            )));
        }
        Ok(())
    }

    /// Gives its result to each judgement that opened within `depth` frames or more.
    fn close(&mut self, depth: usize, result: &Text, default_rule: &'static str) {
        let store = self.store();
        while let Some(mut node) = self.open.pop_if(|node| node.depth >= depth) {
            (node.result, node.stores[1]) = (result.clone(), store);
            if node.rule.is_empty() {
                node.rule = default_rule;
            }
            // Premises stand as their terms are written, whichever was evaluated first.
            let operands =
                node.premises.iter().take_while(|premise| premise.place.is_some()).count();
            node.premises[..operands].sort_by_key(|premise| premise.place);
            match self.open.last_mut() {
                Some(parent) => parent.premises.push(node),
                None => self.root = Some(node),
            }
        }
        self.questions.retain(|_, place| *place < self.open.len());
    }

    fn abandon(&mut self, abort: Abort) -> Abort {
        if let (Some(reason), Some((node, around))) =
            (self.display.reason(&abort), self.open.split_last_mut())
        {
            node.rule = match &abort {
                Abort::Wrong(Wrong::Unbound(_)) if node.premises.is_empty() => "VarWrong",
                _ => node.wrong[0],
            };
            node.stuck = Some(reason);
            around.iter_mut().for_each(|node| node.rule = node.wrong[1]);
            self.close(0, &Text::of(Role::Notation, "Wrong"), "");
        }
        abort
    }

    /// The number of the store's present state. A location of the session's that is met only now
    /// was in the earlier states too.
    fn store(&mut self) -> usize {
        let (now, known) = (self.display.store(), self.stores[self.stores.len() - 1].len());
        if !std::mem::take(&mut self.allocated) {
            self.stores.iter_mut().for_each(|store| store.extend_from_slice(&now[known..]));
        }
        if self.stores.last() != Some(&now) {
            self.stores.push(now);
        }
        self.stores.len() - 1
    }

    fn blocks(mut self) -> Vec<Block> {
        let has_store = self.stores.iter().any(|store| !store.is_empty());
        let mut names = self.display.take_legend();
        for (number, store) in self.stores.into_iter().enumerate().filter(|_| has_store) {
            let contents =
                if store.is_empty() { Text::of(Role::Notation, "∅") } else { Text::list(store) };
            names.push(sigma(number).notation(" = ").then(contents));
        }
        let names = (!names.is_empty()).then_some(Block::Names(names));
        names.into_iter().chain(self.root.map(|root| Block::Tree(root.tree(has_store)))).collect()
    }
}

/// The rule for a term that is a value as it stands, however it came to be there.
fn leaf_rule(term: &Term) -> Option<&'static str> {
    Some(match term.kind() {
        Kind::Value(value)
            if value.is_function() && !value.is_from_library() && term.role().is_none() =>
        {
            "Fun"
        }
        Kind::Value(value) if value.as_block().is_some() => "Val",
        Kind::Global(global) if global.in_library => "Const",
        Kind::Construct(_, parts) if parts.is_empty() => "Const",
        _ => return None,
    })
}

fn wrong_rules(term: &Term) -> [&'static str; 2] {
    match term.kind() {
        Kind::Apply(..) if term.is_library_call() => ["PrimWrong", "PPrimWrong"],
        Kind::Apply(..) => ["AppWrong", "PAppWrong"],
        Kind::If(..) => ["IfWrong", "PIfWrong"],
        Kind::Let { .. } => ["DataWrong", "PLetWrong"],
        _ => ["DataWrong", "PDataWrong"],
    }
}

fn sigma(number: usize) -> Text {
    Text::of(Role::Notation, format!("σ{}", subscript(number)))
}

impl Node {
    fn tree(self, has_store: bool) -> Tree {
        let with_store = |text: Text, number| {
            if has_store { text.notation(" / ").then(sigma(number)) } else { text }
        };
        Tree {
            context: self.context,
            judgement: with_store(self.term, self.stores[0])
                .notation(" ⇓ ")
                .then(with_store(self.result, self.stores[1])),
            rule: self.rule.to_owned(),
            status: if self.stuck.is_some() { Status::Fails } else { Status::Holds },
            conditions: self.stuck.into_iter().collect(),
            premises: self
                .premises
                .into_iter()
                .map(|premise| deeper(|| premise.tree(has_store)))
                .collect(),
        }
    }
}
