//! All the code of a session, in one array, with what the collector needs to know about it.
//!
//! The array begins with a few routines that calls fall back on. A closure's first field holds the
//! index of its code and its arity, so the array may move whenever nothing is running.
//!
//! Invariant: a function's [`Use`]s lead to every value that its instructions or its note refer to.
//! When nothing reaches a function, it loses its uses and its note. Only its instructions stay.

use std::any::Any;
use std::rc::Rc;

use super::bytecode::{LINK, MAX_ARITY, Op, Reg};
use super::value::tag;
use super::{Heap, Value};

/// Indexed by a number of arguments.
pub(super) const MISMATCH: usize = 0;
pub(super) const CURRIED: usize = MISMATCH + MAX_ARITY + 1;
/// Pairs: the call with which an over-application starts, and the tail call that ends it.
pub(super) const RESUME: usize = CURRIED + MAX_ARITY + 1;
/// The call from which a run starts, and the instruction that ends the run.
pub(super) const START: usize = RESUME + 2 * (MAX_ARITY + 1);
pub(super) const FORCE: usize = START + 2;

/// A set of registers that hold values, as a chain that shares its tail with others.
#[derive(Clone, Copy, Debug, Default)]
pub struct Live(u32);

/// Until [`Code::link`], this number stands in the instructions that refer to the function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FunctionId(pub u32);

/// Something that must live for as long as a function does.
#[derive(Clone, Copy)]
pub enum Use {
    Constant(Value),
    Global(u32),
    Function(FunctionId),
}

#[derive(Default)]
struct Function {
    entry: u32,
    uses: Vec<Use>,
    is_dead: bool,
    /// What the compiler wants to remember about it.
    note: Option<Rc<dyn Any>>,
}

/// The first field of a closure.
#[derive(Clone, Copy)]
pub struct Entry(pub(super) Value);

impl Entry {
    /// The arity takes the integer's low bits, and the index the rest.
    const ARITY_BITS: u32 = 31;

    #[inline(always)]
    pub(super) fn new(index: usize, arity: usize) -> Entry {
        Entry(Value::int((index << Entry::ARITY_BITS | arity) as i64))
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        (self.0.bits() as u64 >> (Entry::ARITY_BITS + 1)) as usize
    }

    #[inline(always)]
    pub fn arity(self) -> usize {
        (self.0.bits() as u32 >> 1) as usize
    }

    #[inline(always)]
    pub fn takes(self, count: usize) -> bool {
        self.0.bits() as u32 == 2 * count as u32 + 1
    }
}

/// What a closure is made of.
#[derive(Clone, Copy, Debug)]
pub enum Closure<'h> {
    Function {
        id: FunctionId,
        captured: &'h [Value],
    },
    /// A closure that has been given too few arguments: perhaps none, if `let rec` made it.
    Partial {
        function: Value,
        arguments: &'h [Value],
    },
}

pub struct Code {
    pub(super) ops: Vec<Op>,
    /// One for each instruction.
    live: Vec<Live>,
    chains: Vec<(Reg, Live)>,
    /// The first are those of [`Code::partial`].
    functions: Vec<Function>,
    /// Those that are not dead, in the order of their entries.
    defined: Vec<FunctionId>,
    /// How many instructions have been linked.
    linked: usize,
    unlinked_closures: Vec<(Value, FunctionId)>,
}

impl Code {
    pub(super) fn new(lazy_undefined: Value) -> Code {
        let mut code = Code {
            ops: Vec::new(),
            live: Vec::new(),
            chains: vec![(0, Live(0))],
            functions: (0..=MAX_ARITY)
                .map(|n| Function { entry: (CURRIED + n) as u32, ..Function::default() })
                .collect(),
            defined: Vec::new(),
            linked: 0,
            unlinked_closures: Vec::new(),
        };
        let mut below = vec![Live::default()];
        for reg in 0..=MAX_ARITY {
            below.push(code.also_live(below[reg], reg as Reg));
        }
        let counts = 0..=MAX_ARITY as u16;
        let mut routines = Vec::new();
        routines.extend(counts.clone().map(|count| (Op::Mismatch { count }, count + 1)));
        routines.extend(counts.clone().map(|count| match count {
            1 => (Op::Curried1 {}, 0),
            2 => (Op::Curried2 {}, 0),
            _ => (Op::Curried { count }, 0),
        }));
        for count in counts {
            routines.push((Op::Apply { dst: count, base: 0, count }, count));
            routines.push((Op::TailApply { first: 0, count }, 0));
        }
        routines.extend([(Op::Apply { dst: 0, base: 0, count: 1 }, 0), (Op::Stop { src: 0 }, 0)]);
        routines.extend(force(lazy_undefined).map(|op| (op, 1)));
        (code.ops, code.live) = routines.iter().map(|&(op, n)| (op, below[n as usize])).unzip();
        code
    }

    pub fn also_live(&mut self, live: Live, reg: Reg) -> Live {
        self.chains.push((reg, live));
        Live(self.chains.len() as u32 - 1)
    }

    pub fn declare(&mut self) -> FunctionId {
        self.functions.push(Function::default());
        FunctionId(self.functions.len() as u32 - 1)
    }

    /// Adds to a function's uses. [`Code::define`] adds the functions that its instructions name.
    pub fn keep(&mut self, id: FunctionId, used: Use) {
        if !matches!(used, Use::Constant(value) if value.is_int()) {
            self.functions[id.0 as usize].uses.push(used);
        }
    }

    pub fn define(&mut self, id: FunctionId, ops: &[Op], live: &[Live], note: Rc<dyn Any>) {
        assert_eq!(ops.len(), live.len());
        let function = &mut self.functions[id.0 as usize];
        (function.entry, function.note) = (self.ops.len() as u32, Some(note));
        for mut op in ops.iter().copied() {
            let callee = op.callee_mut().map(|to| *to as u32);
            let named = callee.or_else(|| op.entry_mut().copied());
            function.uses.extend(named.map(|id| Use::Function(FunctionId(id))));
        }
        self.defined.push(id);
        self.ops.extend(ops);
        self.live.extend(live);
    }

    pub(super) fn function_count(&self) -> usize {
        self.functions.len()
    }

    pub(super) fn uses(&self, id: FunctionId) -> &[Use] {
        assert!(!self.is_dead(id), "a function that was given up has been reached");
        &self.functions[id.0 as usize].uses
    }

    /// Gives up the functions that a collection has not reached.
    pub(super) fn retain(&mut self, reached: &[bool]) {
        for id in self.defined.extract_if(.., |id| !reached[id.0 as usize]) {
            self.functions[id.0 as usize] = Function { is_dead: true, ..Function::default() };
        }
    }

    pub fn is_dead(&self, id: FunctionId) -> bool {
        self.functions[id.0 as usize].is_dead
    }

    /// The one closure of a function that captures nothing.
    pub fn static_closure(&mut self, heap: &mut Heap, id: FunctionId, arity: usize) -> Value {
        let closure = heap.new_closure(Entry::new(0, arity));
        self.unlinked_closures.push((closure, id));
        closure
    }

    /// The code of a closure that captures a function and then some of its arguments, and awaits the rest.
    pub fn partial(awaited: usize) -> FunctionId {
        FunctionId(awaited as u32)
    }

    /// Replaces the numbers of functions by their entries. Each must have been defined.
    pub fn link(&mut self, heap: &mut Heap) {
        let entry_of = |id: u32| self.functions[id as usize].entry;
        for (index, op) in self.ops.iter_mut().enumerate().skip(self.linked) {
            if let Some(to) = op.callee_mut() {
                *to = entry_of(*to as u32) as i32 - index as i32;
            } else if let Some(entry) = op.entry_mut() {
                *entry = entry_of(*entry);
            }
        }
        for (closure, id) in self.unlinked_closures.drain(..) {
            let arity = heap.entry(closure).arity();
            heap.set_entry(closure, Entry::new(entry_of(id.0) as usize, arity));
        }
        self.linked = self.ops.len();
    }

    /// Makes whatever calls the function `old` go on to `new`. Both are linked, and nothing is running.
    pub fn redirect(&mut self, old: FunctionId, new: FunctionId) {
        let [from, to] = [old, new].map(|id| self.functions[id.0 as usize].entry);
        self.ops[from as usize] = Op::Jump { to: to as i32 - from as i32 };
        self.keep(old, Use::Function(new));
    }

    pub fn defined(&self) -> &[FunctionId] {
        &self.defined
    }

    /// Where a function's instructions begin, and all up to the next function that is not dead.
    pub fn instructions(&self, id: FunctionId) -> (usize, &[Op]) {
        let entry = |id: &FunctionId| self.functions[id.0 as usize].entry as usize;
        let next = self.defined.partition_point(|other| entry(other) <= entry(&id));
        let end = self.defined.get(next).map_or(self.ops.len(), entry);
        (entry(&id), &self.ops[entry(&id)..end])
    }

    /// The note of a function that has been defined.
    pub fn note<T: Any>(&self, id: FunctionId) -> Option<Rc<T>> {
        self.functions[id.0 as usize].note.clone()?.downcast().ok()
    }

    /// The function that holds an instruction, and the instruction's position in it.
    pub fn locate(&self, index: usize) -> Option<(FunctionId, usize)> {
        let entry = |id: &FunctionId| self.functions[id.0 as usize].entry as usize;
        let id = self.defined[..self.defined.partition_point(|id| entry(id) <= index)].last()?;
        Some((*id, index - entry(id)))
    }

    /// Takes apart a closure that has been linked.
    pub fn closure<'h>(&self, heap: &'h Heap, value: Value) -> Option<Closure<'h>> {
        if value.is_int() || heap.header(value).tag() != tag::CLOSURE {
            return None;
        }
        let fields = heap.fields(value);
        Some(match self.locate(Entry(fields[0]).index()) {
            Some((id, _)) => Closure::Function { id, captured: &fields[1..] },
            None => Closure::Partial { function: *fields.get(1)?, arguments: &fields[2..] },
        })
    }

    pub(super) fn index_of(&self, pc: *const Op) -> usize {
        (pc as usize - self.ops.as_ptr() as usize) / size_of::<Op>()
    }

    #[inline]
    pub(super) fn live_at(&self, pc: *const Op) -> impl Iterator<Item = Reg> {
        let mut live = self.live[self.index_of(pc)];
        std::iter::from_fn(move || {
            (live.0 != 0).then(|| {
                let (reg, rest) = self.chains[live.0 as usize];
                live = rest;
                reg
            })
        })
    }
}

/// Forces the suspension in register 0, which has no value yet.
fn force(undefined: Value) -> [Op; 15] {
    let (lazy, contents, result, trap) = (0, 1, 2, 3);
    [
        Op::Field { dst: contents, src: lazy, index: 0 },
        Op::IfNotTag { a: lazy, tag: tag::LAZY, to: 13 },
        Op::Const { dst: result, value: undefined },
        Op::SetField { block: lazy, src: result, index: 0 },
        Op::SetTag { block: lazy, tag: tag::FAILED },
        Op::PushTrap { at: trap, to: 7 },
        Op::Const { dst: result, value: Value::UNIT },
        Op::Apply1 { dst: result, base: trap + 2 + LINK as Reg, args: [result, contents] },
        Op::PopTrap { at: trap },
        Op::SetField { block: lazy, src: result, index: 0 },
        Op::SetTag { block: lazy, tag: tag::FORCED },
        Op::Return { src: result },
        // The thunk has raised.
        Op::SetField { block: lazy, src: trap, index: 0 },
        Op::Reraise { src: trap },
        // It had raised before, or it is being forced.
        Op::Raise { src: contents },
    ]
}
