//! From the intermediate form to bytecode, in one walk.
//!
//! Registers are handed out as on a stack, and given back when a term ends. Each term is told its
//! [`Destination`], so results are not moved about and tail calls are plain to see.
//!
//! Invariants: a term writes its destination last, so it may also read that register; and a register
//! joins the live set only once it holds a value.

mod assembler;
mod blocks;
mod calls;
mod closures;
mod conditions;
mod control;
mod fusion;
pub mod intercept;
mod operators;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::ir::{Function, Kind, Label, Operator, Step, Storage, Term, Var};
use super::origin::Source;
use crate::runtime::bytecode::{MAX_REGISTERS, Op, Reg};
use crate::runtime::{FunctionId, Live, Machine, Predefined, Program, Use, Value, View, tag};
use crate::stack::deeper;
use crate::syntax::Span;
use assembler::Assembler;
use control::Handler;

pub fn program(main: Function, machine: &mut Machine) -> Program {
    let id = machine.code.declare();
    let closure = machine.code.static_closure(&mut machine.heap, id, 1);
    define(machine, Known { id, arity: 1, closed: true }, &Rc::new(main), Vec::new(), 0);
    machine.code.link(&mut machine.heap);
    Program(closure)
}

/// What is remembered of a function's code: enough to inline it, read it back or compile it anew.
pub struct Note {
    /// `None` for a phrase, which runs once.
    pub function: Option<Rc<Function>>,
    /// Where the code finds each of the function's free variables.
    pub outer: Vec<Binding>,
    pub places: Vec<(u32, Span)>,
    known: Known,
    inlinable: bool,
    /// The functions that this code calls directly, or has inlined.
    callees: RefCell<Vec<FunctionId>>,
    /// The copies of the code that have been made for particular closures.
    specialised: RefCell<FxHashMap<Value, Known>>,
}

#[derive(Clone, Copy)]
pub struct Binding {
    pub place: Place,
    known: Option<Known>,
}

#[derive(Clone, Copy)]
pub enum Place {
    Register(Reg),
    /// A float, without its box.
    Float(Reg),
    /// The register holds the variable's one field.
    Cell(Reg),
    FloatCell(Reg),
    /// This variable of the running function's closure.
    Captured(u32),
    Global(u32),
    Constant(Value),
}

/// The code that a closure is sure to run.
#[derive(Clone, Copy)]
struct Known {
    id: FunctionId,
    arity: usize,
    /// The code never looks at its closure.
    closed: bool,
}

impl From<Place> for Binding {
    fn from(place: Place) -> Binding {
        Binding { place, known: None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Destination {
    Return,
    Register(Reg),
    /// The value is a float, and is wanted without its box.
    Float(Reg),
    Nowhere,
}

#[derive(Clone, Copy, Default)]
struct Scope {
    /// The first free register.
    top: Reg,
    live: Live,
}

struct Emitter<'m> {
    machine: &'m mut Machine,
    id: FunctionId,
    asm: Assembler,
    scope: Scope,
    bindings: FxHashMap<Var, Binding>,
    handlers: FxHashMap<Label, Handler>,
    /// The registers of the `try`s around, the outermost first.
    traps: Vec<Reg>,
    closure: Reg,
    /// How many specialisations have led to this function.
    specialising: usize,
    out_of_registers: bool,
    callees: Vec<FunctionId>,
}

/// Compiles a function, given where it will find its free variables.
fn define(
    machine: &mut Machine,
    known: Known,
    function: &Rc<Function>,
    outer: Vec<Binding>,
    specialising: usize,
) {
    let mut emitter = Emitter {
        machine,
        id: known.id,
        asm: Assembler::default(),
        scope: Scope::default(),
        bindings: function.free.iter().map(|free| free.0).zip(outer.iter().copied()).collect(),
        handlers: FxHashMap::default(),
        traps: Vec::new(),
        closure: known.arity as Reg,
        specialising,
        out_of_registers: false,
        callees: Vec::new(),
    };
    for &parameter in &function.parameters {
        let reg = emitter.reserve();
        emitter.hold(reg);
        emitter.bindings.insert(parameter, Place::Register(reg).into());
    }
    if !known.closed {
        let reg = emitter.reserve();
        emitter.hold(reg);
    }
    emitter.emit(&function.body, Destination::Return);
    if emitter.out_of_registers {
        emitter.asm = Assembler::default();
        let value = emitter.machine.identity(Predefined::StackOverflow);
        emitter.push(Op::Const { dst: 0, value });
        emitter.push(Op::Raise { src: 0 });
    }
    emitter.keep_for_note(function, &outer);
    let mut asm = emitter.asm;
    asm.finish();
    let is_phrase = matches!(function.source, Source::Phrase);
    let inlinable = calls::is_inlinable(function, known, &outer);
    let function = (!is_phrase).then(|| function.clone());
    let note = Note {
        function,
        outer,
        places: asm.places,
        known,
        inlinable,
        callees: emitter.callees.into(),
        specialised: RefCell::default(),
    };
    machine.code.define(known.id, &asm.ops, &asm.live, Rc::new(note));
}

impl Emitter<'_> {
    /// Keeps all that is needed to inline the function, read it back or compile it anew, which may be
    /// more than its instructions name.
    fn keep_for_note(&mut self, function: &Function, outer: &[Binding]) {
        let places = outer.iter().filter_map(|binding| match binding.place {
            Place::Constant(value) => Some(Use::Constant(value)),
            Place::Global(slot) => Some(Use::Global(slot)),
            _ => None,
        });
        let known = outer.iter().filter_map(|binding| Some(binding.known?.id));
        let functions = known.chain(self.callees.iter().copied()).map(Use::Function);
        for used in places.chain(functions).chain(function.literals.map(Use::Global)) {
            self.machine.code.keep(self.id, used);
        }
    }

    /// A value that is to stand in an instruction.
    fn kept(&mut self, value: Value) -> Value {
        self.machine.code.keep(self.id, Use::Constant(value));
        value
    }

    fn emit(&mut self, term: &Term, destination: Destination) {
        let scope = self.scope;
        deeper(|| match &**term {
            _ if let Some(binding) = self.resolve(term) => self.load(binding.place, destination),
            Kind::Constant(_) | Kind::Var(_) => unreachable!("it has been resolved"),
            Kind::Let(steps, body) => {
                steps.iter().for_each(|step| self.step(step));
                self.emit(body, destination);
            }
            Kind::Function(function) => self.anonymous(function, destination),
            Kind::Apply(callee, arguments, span) => {
                self.call(callee, arguments, *span, destination)
            }
            Kind::Operate(operator, operands, span) => {
                self.operate(term, *operator, operands, *span, destination);
            }
            Kind::List { tag, heads, tail } => self.list(*tag, heads, tail, destination),
            Kind::If(condition, then, otherwise) => {
                self.if_else(condition, then, otherwise, destination)
            }
            Kind::Switch(switch) => self.switch(switch, destination),
            Kind::Catch(join, handler) => self.catch(join, handler, destination),
            Kind::Exit(label, arguments) => self.exit(*label, arguments),
            Kind::Try { body, exception, handler } => {
                self.try_with(body, *exception, handler, destination);
            }
            Kind::While { condition, body } => self.while_loop(condition, body, destination),
            Kind::For { counter, from, to, upward, body } => {
                self.for_loop(*counter, [from, to], *upward, body);
                self.unit(destination);
            }
            Kind::Unreachable => self.push(Op::Unreachable),
        });
        self.scope = scope;
    }

    fn step(&mut self, step: &Step) {
        match step {
            Step::Do(term) => self.emit(term, Destination::Nowhere),
            Step::Bind(var, term, storage) => {
                let binding = self.bind(term, *storage);
                self.bindings.insert(*var, binding);
            }
            Step::Recursive(group) => self.recursive(group),
            Step::Join(join) => self.join(join, Destination::Nowhere, None),
            Step::Publish(var, slot) => {
                let Binding { place, known } = self.bindings[var];
                if let Place::Constant(value) = place {
                    return self.machine.set_global(*slot, value);
                }
                let scope = self.scope;
                let src = self.register(place);
                self.push(Op::SetGlobal { src, slot: *slot });
                self.scope = scope;
                self.bindings.insert(*var, Binding { place: Place::Global(*slot), known });
            }
        }
    }

    /// Where a term's value is, if no code is needed to compute it.
    fn resolve(&self, term: &Term) -> Option<Binding> {
        match &**term {
            Kind::Constant(value) => Some(Place::Constant(*value).into()),
            Kind::Var(var) => Some(self.bindings[var]),
            Kind::Operate(Operator::Member(index), module, _) => {
                let module = deeper(|| self.constant(&module[0])).filter(|it| !it.is_int())?;
                let View::Block { fields, .. } = self.machine.view(module) else { return None };
                Some(Place::Constant(*fields.get(*index as usize)?).into())
            }
            _ => None,
        }
    }

    fn constant(&self, term: &Term) -> Option<Value> {
        if let Place::Constant(value) = self.resolve(term)?.place { Some(value) } else { None }
    }

    /// Evaluates a term to a place that nothing else will change, until the scope ends.
    fn bind(&mut self, term: &Term, storage: Storage) -> Binding {
        if let Some(binding) = self.resolve(term) {
            return binding;
        }
        match (storage, &**term) {
            (Storage::Float, _) => Place::Float(self.compute_float(term)),
            (Storage::Cell, Kind::Operate(_, field, _)) => Place::Cell(self.compute(&field[0])),
            (Storage::FloatCell, Kind::Operate(_, field, _)) => {
                Place::FloatCell(self.compute_float(&field[0]))
            }
            (_, Kind::Function(function)) => return self.named(function),
            _ => Place::Register(self.compute(term)),
        }
        .into()
    }

    /// Evaluates a term into a new register.
    fn compute(&mut self, term: &Term) -> Reg {
        let reg = self.reserve();
        self.emit(term, Destination::Register(reg));
        self.hold(reg)
    }

    fn compute_float(&mut self, term: &Term) -> Reg {
        let reg = self.reserve();
        self.emit(term, Destination::Float(reg));
        reg
    }

    /// A register that holds what is at this place.
    fn register(&mut self, place: Place) -> Reg {
        if let Place::Register(reg) = place {
            return reg;
        }
        let reg = self.reserve();
        self.load(place, Destination::Register(reg));
        self.hold(reg)
    }

    fn load(&mut self, place: Place, destination: Destination) {
        let closure = self.closure;
        match (place, destination) {
            (_, Destination::Nowhere) => {}
            (Place::Register(src) | Place::Cell(src), _) => self.deliver(src, destination),
            (Place::Float(src) | Place::FloatCell(src), Destination::Float(dst)) => {
                self.copy(dst, src)
            }
            (Place::Float(src) | Place::FloatCell(src), _) => self.box_float(src, destination),
            (Place::Captured(index), _) => {
                self.produce(destination, |dst| Op::Field { dst, src: closure, index: index + 1 });
            }
            (Place::Global(slot), _) => self.produce(destination, |dst| Op::Global { dst, slot }),
            (Place::Constant(value), Destination::Float(dst))
                if !value.is_int()
                    && let View::Float(x) = self.machine.view(value) =>
            {
                self.push(Op::FConst { dst, x });
            }
            (Place::Constant(value), _) => {
                let value = self.kept(value);
                self.produce(destination, |dst| Op::Const { dst, value })
            }
        }
    }

    fn unit(&mut self, destination: Destination) {
        self.load(Place::Constant(Value::UNIT), destination);
    }

    /// Sends the value in a register on to its destination.
    fn deliver(&mut self, src: Reg, destination: Destination) {
        match destination {
            Destination::Return => self.push(Op::Return { src }),
            Destination::Register(dst) => self.copy(dst, src),
            Destination::Float(dst) => self.push(Op::Field { dst, src, index: 0 }),
            Destination::Nowhere => {}
        }
    }

    /// Emits an instruction that gives a value.
    fn produce(&mut self, destination: Destination, op: impl FnOnce(Reg) -> Op) {
        let dst = if let Destination::Register(dst) = destination { dst } else { self.scope.top };
        self.push(op(dst));
        self.deliver(dst, destination);
    }

    /// Emits an instruction that gives an unboxed float.
    fn produce_float(&mut self, destination: Destination, op: impl FnOnce(Reg) -> Op) {
        let dst = if let Destination::Float(dst) = destination { dst } else { self.scope.top };
        self.push(op(dst));
        self.load(Place::Float(dst), destination);
    }

    fn box_float(&mut self, src: Reg, destination: Destination) {
        self.produce(destination, |dst| Op::Block1 { dst, fields: [src], tag: tag::FLOAT });
    }

    fn copy(&mut self, dst: Reg, src: Reg) {
        if dst != src {
            self.push(Op::Move { dst, src });
        }
    }

    fn push(&mut self, op: Op) {
        self.asm.push(op, self.scope.live);
    }

    fn reserve(&mut self) -> Reg {
        let reg = self.scope.top;
        if usize::from(reg) < MAX_REGISTERS {
            self.scope.top += 1;
        } else {
            self.out_of_registers = true;
        }
        reg
    }

    /// Shows a register to the collector, until the scope ends.
    fn hold(&mut self, reg: Reg) -> Reg {
        self.scope.live = self.machine.code.also_live(self.scope.live, reg);
        reg
    }
}
