//! Big steps: the derivation of `ρ ⊢ e / σ ⇓ v / σ′`, where the stores are left out if there is none.
//!
//! A judgement opens when the machine starts on a term, and closes when a value or an exception
//! comes back to the frames that were there at the time.

use super::display::{Display, Style};
use super::machine::{Control, Currying, Fired, Machine, Scoping};
use super::rules::{Call, Rule};
use super::store::raising;
use super::{Abort, Evaluated, HIDDEN_PER_LINE, Host, Watched};
use crate::stack::deeper;
use crate::theory::figure::subscript;
use crate::theory::figure::{Block, Context, Role, Status, Table, Text, Tree};
use crate::theory::term::{Env, Kind, Term};

/// A term longer than this is cut short in a judgement.
const LONGEST_TERM: usize = 200;

pub fn derivation(term: &Term, scoping: Scoping, limit: usize, host: &mut dyn Host) -> Watched {
    let (currying, style) = match scoping {
        Scoping::Static => (Currying::Strict, Style::Closures),
        Scoping::Dynamic => (Currying::AsWritten, Style::Open),
        Scoping::Substitution => (Currying::Strict, Style::Closed),
    };
    let machine = Machine::new(term, &Env::default(), scoping, currying, host);
    let (open, root, nodes, allocated) = Default::default();
    let mut builder = Builder {
        machine,
        display: Display::new(style),
        open,
        root,
        nodes,
        limit,
        stores: vec![Vec::new()],
        allocated,
    };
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
    limit: usize,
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
    place: Option<u32>,
    result: Text,
    /// The stores before and after.
    stores: [usize; 2],
    rule: &'static str,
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
            Control::Evaluate(..) if self.nodes == self.limit => return Ok(false),
            Control::Evaluate(term, env) => self.start(&term, &env),
            Control::Return(value) if self.closes_at(depth) => {
                let value = self.display.value_text(&value);
                self.close(depth, &value, "");
            }
            Control::Raise(exception) => {
                let raised = self.display.text(&raising(&exception));
                self.close(depth, &raised, Rule::Propagate.name());
            }
            Control::Return(_) | Control::Reduce(_) => {}
        }
        if self.machine.result().is_some() {
            return Ok(false);
        }
        let Some(Fired { rule, depth }) = self.machine.advance()? else { return Ok(true) };
        if let Some(node) =
            self.open.last_mut().filter(|node| node.depth == depth && node.rule.is_empty())
        {
            node.rule = rule.name();
        }
        let is_opaque = matches!(rule, Rule::Call(Call { into_library: true, .. }));
        self.allocated |= is_opaque || matches!(rule, Rule::Allocate | Rule::Delta);
        if is_opaque {
            self.machine.finish_library_call(depth, self.limit.saturating_mul(HIDDEN_PER_LINE))
        } else {
            Ok(true)
        }
    }

    fn closes_at(&self, depth: usize) -> bool {
        self.open.last().is_some_and(|node| node.depth >= depth)
    }

    /// A function of the library that is being applied is part of the rule, and no premise.
    fn is_operator(&self, term: &Term) -> bool {
        matches!(term.kind(), Kind::Global(global) if global.in_library)
            && self.machine.frames.last().is_some_and(|it| {
                matches!(it.term.kind(), Kind::Apply(..))
                    && it.term.spine().0.address() == term.address()
            })
    }

    fn start(&mut self, term: &Term, env: &Env) {
        let context = (self.machine.scoping != Scoping::Substitution)
            .then(|| Context { letter: 'ρ', entries: self.display.environment(env, term) });
        let frame = self.machine.frames.last().filter(|frame| {
            frame.operands.get(frame.values.len()).is_some_and(|it| it.address() == term.address())
        });
        let place = frame.map(|frame| {
            if frame.goes_leftward() {
                u32::MAX - frame.values.len() as u32
            } else {
                frame.values.len() as u32
            }
        });
        let term = self.display.term(term).abridged(LONGEST_TERM);
        let (stores, depth) = ([self.store(); 2], self.machine.frames.len());
        self.open.push(Node { context, term, place, stores, depth, ..Node::default() });
        self.nodes += 1;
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
    }

    fn abandon(&mut self, abort: Abort) -> Abort {
        if let (Some(reason), Some(node)) = (self.display.reason(&abort), self.open.last_mut()) {
            (node.stuck, node.rule) = (Some(reason), "Wrong");
            self.close(0, &Text::of(Role::Notation, "Wrong"), Rule::Propagate.name());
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

    fn blocks(self) -> Vec<Block> {
        let has_store = self.stores.iter().any(|store| !store.is_empty());
        let contents = |store: Vec<Text>| {
            if store.is_empty() { Text::of(Role::Notation, "∅") } else { Text::list(store) }
        };
        let stores = self.stores.into_iter().enumerate().filter(|_| has_store);
        let legend = self
            .display
            .legend()
            .into_iter()
            .chain(stores.map(|(number, store)| (sigma(number), contents(store))));
        let rows: Vec<Vec<Text>> =
            legend.map(|(name, meaning)| vec![name.notation(" = ").then(meaning)]).collect();
        let legend = (!rows.is_empty())
            .then(|| Block::Table(Table { header: Vec::new(), rows, failing_row: None }));
        legend.into_iter().chain(self.root.map(|root| Block::Tree(root.tree(has_store)))).collect()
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
