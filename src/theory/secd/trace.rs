//! `#secd ~run`: each instruction, with the state that it leaves.
//!
//! Closures, the dump and the handlers all hold environments, which hold closures in turn. Written
//! out, a state would be exponentially long, or endless after a `REC`. So a long environment gets a
//! name, which is explained under the first state that uses it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::machine::{Handler, Secd, with_group};
use super::{Instruction, LONGEST_VALUE, code};
use crate::stack::deeper;
use crate::syntax::Span;
use crate::theory::evaluation::{Display, Host, Watched};
use crate::theory::figure::{self, Role, Step, Text, subscript};
use crate::theory::term::{Block, Code, Env, Kind, Name, Shape, Term, Value};
use crate::theory::transform::is_reference;
use crate::theory::types::Scheme;

/// How many entries of each of the machine's stacks a state shows.
const ENTRIES_SHOWN: usize = 6;

/// In characters. A saved environment that is longer gets a name.
const LONGEST_ENVIRONMENT: usize = 16;

/// In characters. A state that is longer takes a line for each of its parts.
const LONGEST_STATE: usize = 64;

pub fn trace(program: &[Instruction], limit: usize, host: &mut dyn Host) -> Watched {
    let (mut machine, mut writer, mut steps) =
        (Secd::new(program, host), Writer::default(), Vec::new());
    let result = loop {
        let row = machine.pc;
        let Some(instruction) = program.get(row) else { break Some(Ok(machine.pop())) };
        if steps.len() == limit {
            break None;
        }
        let body = code(format!("{row}: ")).then(instruction.text(&mut writer.display));
        let outcome = machine.step();
        let details = writer.state(&machine);
        steps.push(Step { lead: "→", body, details, row: Some(row), ..Step::default() });
        if let Err(abort) = outcome {
            break Some(Err(abort));
        }
    };
    Watched { blocks: vec![figure::Block::Trace(steps)], result }
}

/// An environment is known by its newest binding, and by the `REC` that extends it, if one does.
type Identity = (Option<*const (Name, Value)>, Option<usize>);

#[derive(Default)]
struct Writer {
    display: Display,
    /// How each saved environment is written. It is kept, so that its address stays its own.
    saved: FxHashMap<Identity, (Env, Text)>,
    /// The name of each long environment, by its text.
    names: FxHashMap<Text, Text>,
    named: usize,
    /// The names that the state being written is the first to use, with their meanings.
    unexplained: Vec<Text>,
    locations: Vec<Rc<Block>>,
    /// The memory as it was last shown.
    memory: Vec<Text>,
}

impl Writer {
    /// Each stack with its top first, then the memory if it has changed, then the new names.
    fn state(&mut self, machine: &Secd) -> Vec<Text> {
        let stack = self.stack(&machine.stack);
        let env = entries(machine.env.bindings.iter().map(|it| self.binding(it)));
        let call = |(address, env): &(usize, Env)| tuple([code(address), self.saved(env, None)]);
        let dump = entries(machine.dump.iter().rev().map(call));
        let mut parts = vec![("S: ", stack), ("E: ", env), ("D: ", dump)];
        if !machine.handlers.is_empty() {
            let handler = |Handler { address, env, stack, .. }: &Handler| {
                tuple([code(address), self.saved(env, None), self.stack(&machine.stack[..*stack])])
            };
            parts.push(("X: ", entries(machine.handlers.iter().rev().map(handler))));
        }
        let mut lines: Vec<Text> =
            parts.into_iter().map(|(name, part)| notation(name).then(part)).collect();
        if lines.iter().map(Text::length).sum::<usize>() <= LONGEST_STATE {
            let beside = |line: Text, part| line.with(Role::Literal, "  ").notation(" ").then(part);
            lines = lines.into_iter().reduce(beside).into_iter().collect();
        }
        let memory = self.memory();
        if memory != self.memory {
            lines.push(Text::of(Role::Prose, "memory: ").then(Text::list(memory.clone())));
            self.memory = memory;
        }
        lines.append(&mut self.unexplained);
        lines
    }

    fn stack(&mut self, values: &[Value]) -> Text {
        entries(values.iter().rev().map(|value| self.value(value)))
    }

    fn binding(&mut self, (name, value): &(Name, Value)) -> Text {
        code(name).notation(" = ").then(self.value(value))
    }

    /// A recursive closure is in its own environment, which therefore always has a name.
    fn saved(&mut self, env: &Env, group: Option<&Rc<[(Name, usize)]>>) -> Text {
        let first = group.and_then(|group| group.first());
        let identity = (env.bindings.first().map(std::ptr::from_ref), first.map(|it| it.1));
        if let Some((_, known)) = self.saved.get(&identity) {
            return known.clone();
        }
        if let (Some(group), Some(_)) = (group, first) {
            let name = self.new_name();
            self.saved.insert(identity, (env.clone(), name.clone()));
            let whole = self.in_full(&with_group(env, group));
            return self.explain(name, whole);
        }
        let whole = self.in_full(env);
        let text = match self.names.get(&whole) {
            Some(name) => name.clone(),
            None if whole.length() <= LONGEST_ENVIRONMENT => whole,
            None => {
                let name = self.new_name();
                self.explain(name, whole)
            }
        };
        self.saved.insert(identity, (env.clone(), text.clone()));
        text
    }

    fn in_full(&mut self, env: &Env) -> Text {
        bracketed(env.bindings.iter().map(|it| deeper(|| self.binding(it))).collect())
    }

    fn new_name(&mut self) -> Text {
        self.named += 1;
        notation(&format!("E{}", subscript(self.named)))
    }

    fn explain(&mut self, name: Text, whole: Text) -> Text {
        let line = Text::of(Role::Prose, "where ").then(name.clone()).notation(" = ");
        self.unexplained.push(line.then(whole.clone()));
        self.names.insert(whole, name.clone());
        name
    }

    /// `ℓ ↦ v` for each location that has been shown.
    fn memory(&mut self) -> Vec<Text> {
        let mut cells = Vec::new();
        while let Some(block) = self.locations.get(cells.len()).cloned() {
            let fields: Vec<Term> = block.fields.borrow().iter().cloned().map(Term::from).collect();
            let contents = match &block.shape {
                Shape::Record(record) if record.private => symbol("<abstr>".into()),
                Shape::Record(record) if is_reference(record) => fields[0].clone(),
                Shape::Record(record) => {
                    let fields = (0..fields.len()).map(|at| record.field(at)).zip(fields).collect();
                    Term::new(Kind::Record { base: None, fields }, Span::NOWHERE)
                }
                _ => Term::new(Kind::Array(fields), Span::NOWHERE),
            };
            let name = code(location(cells.len()));
            cells.push(name.notation(" ↦ ").then(self.text(&contents)));
        }
        cells
    }

    fn value(&mut self, value: &Value) -> Text {
        self.text(&value.clone().into())
    }

    fn text(&mut self, term: &Term) -> Text {
        let term = self.term(term, &mut { LONGEST_VALUE });
        self.display.text(&term).abridged(LONGEST_VALUE)
    }

    /// The term with its closures and locations spelt out. There is `room` for so many more values.
    fn term(&mut self, term: &Term, room: &mut usize) -> Term {
        let Kind::Value(value) = term.kind() else {
            return term.map_subterms(&mut |part, _| self.term(part, room));
        };
        let Some(left) = room.checked_sub(1) else { return symbol("...".into()) };
        *room = left;
        match value.bare() {
            Value::Code(closure) => {
                let Code { address, env, group } = &**closure;
                symbol(format!("clo({address}, {})", self.saved(env, Some(group))))
            }
            Value::Block(block) if block.is_location() => {
                let known = self.locations.iter().position(|it| Rc::ptr_eq(it, block));
                symbol(location(known.unwrap_or_else(|| {
                    self.locations.push(block.clone());
                    self.locations.len() - 1
                })))
            }
            Value::Block(block) => match (&block.shape, value.exposed()) {
                (Shape::Variant(cons), _) if cons.is_cons() => {
                    let next = |rest: &Value| rest.as_block()?.field(1);
                    let cells = std::iter::successors(Some(value.clone()), next).take(left + 2);
                    let heads = cells.filter_map(|cell| cell.as_block()?.field(0));
                    let list = Kind::List(cons.clone(), heads.map(Term::from).collect());
                    self.term(&Term::new(list, Span::NOWHERE), room)
                }
                (Shape::Variant(it), _) if it.private => term.clone(),
                (Shape::Record(it), _) if it.private => term.clone(),
                (_, exposed) => exposed.map_or_else(|| term.clone(), |it| self.term(&it, room)),
            },
            _ => term.clone(),
        }
    }
}

fn location(index: usize) -> String {
    format!("ℓ{}", subscript(index + 1))
}

fn symbol(text: String) -> Term {
    Term::symbol(text.into(), Scheme::any())
}

fn notation(text: &str) -> Text {
    Text::of(Role::Notation, text)
}

fn tuple<const N: usize>(parts: [Text; N]) -> Text {
    notation("(").then(Text::list(parts)).notation(")")
}

fn bracketed(parts: Vec<Text>) -> Text {
    notation("[").then(Text::list(parts)).notation("]")
}

/// The first few. The others are not even written, so they bring in no names.
fn entries(mut all: impl ExactSizeIterator<Item = Text>) -> Text {
    let mut shown: Vec<Text> = all.by_ref().take(ENTRIES_SHOWN).collect();
    shown.extend((all.len() > 0).then(|| code("…")));
    bracketed(shown)
}
