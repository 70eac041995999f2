//! Operators and their operands.
//!
//! Operands are evaluated from right to left into registers. A variable that is in one already is
//! used where it is, and an integer constant may become part of the instruction.
//!
//! Invariant: a reference that lives in a register is read in place only if the operands still to
//! run cannot assign to it. In `(r := 1; 0) + !r`, the old value must be copied first.

use super::{Destination, Emitter, Known, Place};
use crate::compile::ir::{Element, Kind, Operator, Term};
use crate::primitive::{FloatFunction, FloatOperator, IntOperator};
use crate::runtime::bytecode::{LINK, Op, Reg};
use crate::runtime::primitives::{BINARY, Function, UNARY};
use crate::runtime::{Code, Value, arrays};
use crate::syntax::Span;

/// How many nodes [`assign_nothing`] is given to look at.
pub(super) const LOOKAHEAD: usize = 32;
/// While fewer registers than this are in use, the numbers of three more still fit in a byte.
const FEW_REGISTERS: Reg = 250;

impl Emitter<'_> {
    pub(super) fn operate(
        &mut self,
        whole: &Term,
        operator: Operator,
        terms: &[Term],
        span: Span,
        to: Destination,
    ) {
        match operator {
            Operator::Int(operator) if self.with_immediate(operator, terms, to) => {}
            Operator::Test(comparison, relation) => {
                self.boolean(whole, comparison, relation, terms, to)
            }
            Operator::Block(_) | Operator::Floats => self.block(operator, terms, to),
            Operator::AnyArray => {
                let first = self.reserve();
                self.block(Operator::Block(0), terms, Destination::Register(first));
                self.hold(first);
                self.primitive(arrays::array_of_block, first, 1, to);
            }
            Operator::Blank { tag, size } => self.blank(tag, size, to),
            Operator::Indirection(arity) => {
                let known = Known { id: Code::partial(arity), arity, closed: false };
                self.build(known, &[Place::Constant(Value::DUMMY)], to);
            }
            Operator::Field(0) if let Some(cell) = self.cell(&terms[0]) => self.load(cell, to),
            Operator::SetField(0) if let Some(cell) = self.cell(&terms[0]) => {
                match cell {
                    Place::FloatCell(reg) => self.emit(&terms[1], Destination::Float(reg)),
                    Place::Cell(reg) => self.emit(&terms[1], Destination::Register(reg)),
                    _ => unreachable!("it is a cell"),
                }
                self.unit(to);
            }
            Operator::Field(index) if let Some(block) = self.constant(&terms[0]) => {
                let block = self.kept(block);
                self.produce(to, |dst| Op::ConstField { dst, index, block });
            }
            // Each operand takes at most one more register, so all will have small numbers.
            Operator::Call(function)
                if matches!(terms.len(), 2 | 3) && self.scope.top < FEW_REGISTERS =>
            {
                let regs = self.operands(terms, |_| false);
                let args = [0, 1, terms.len() - 1]
                    .map(|index| u8::try_from(regs[index]).expect("few registers are in use"));
                self.asm.blame(span);
                self.produce(to, |dst| Op::PrimitiveOn {
                    dst,
                    count: terms.len() as u8,
                    args,
                    function,
                });
            }
            Operator::Call(function) => {
                let first = self.consecutive(terms);
                self.asm.blame(span);
                self.primitive(function, first, terms.len(), to);
            }
            _ => {
                let regs = self.operands(terms, |index| operator.unboxes(index));
                self.asm.blame(span);
                self.instruction(operator, &regs, to);
            }
        }
    }

    fn instruction(&mut self, operator: Operator, regs: &[Reg], to: Destination) {
        let [a, b, c] = [0, 1, 2].map(|index| regs.get(index).copied().unwrap_or_default());
        let effect = match operator {
            Operator::SetField(index) => Op::SetField { block: a, src: b, index },
            Operator::SetFloatField(index) => Op::SetRaw { block: a, src: b, index },
            Operator::ArraySet(Element::NotFloat) => Op::Set { array: a, index: b, src: c },
            Operator::ArraySet(Element::Unknown) => Op::SetAny { array: a, index: b, src: c },
            Operator::ArraySet(_) => Op::Put { array: a, index: b, src: c },
            Operator::StringSet => Op::SetByte { string: a, index: b, src: c },
            Operator::Raise => Op::Raise { src: a },
            Operator::Reraise => Op::Reraise { src: a },
            Operator::Float(_)
            | Operator::FloatUnary(_)
            | Operator::FloatOfInt
            | Operator::FloatField(_)
            | Operator::ArrayGet(Element::Float) => {
                return self.produce_float(to, |dst| computation(operator, dst, a, b));
            }
            Operator::Force => {
                let base = self.scope.top + LINK as Reg;
                return self.produce(to, |dst| Op::Force { dst, base, src: a });
            }
            _ => return self.produce(to, |dst| computation(operator, dst, a, b)),
        };
        self.push(effect);
        self.unit(to);
    }

    /// Emits an operation on an integer constant as one instruction, if there is such a one.
    fn with_immediate(&mut self, operator: IntOperator, terms: &[Term], to: Destination) -> bool {
        use IntOperator::*;
        let (term, n) = match (self.integer(&terms[0]), self.integer(&terms[1])) {
            (_, Some(n)) => (&terms[0], n),
            (Some(n), _) if matches!(operator, Add | Multiply | And) => (&terms[1], n),
            _ => return false,
        };
        let op: fn(Reg, Reg, i64) -> Op = match operator {
            Add => |dst, a, n| Op::AddI { dst, a, n },
            Subtract => |dst, a, n| Op::AddI { dst, a, n: -n },
            Multiply => |dst, a, n| Op::MulI { dst, a, n },
            Divide if n > 0 && n.count_ones() == 1 => {
                |dst, a, n| Op::DivPower { dst, a, power: n.ilog2() }
            }
            Modulo if n > 0 && n.count_ones() == 1 => {
                |dst, a, n| Op::ModPower { dst, a, power: n.ilog2() }
            }
            Divide if n > 0 => |dst, a, n| Op::DivI { dst, a, n },
            Modulo if n > 0 => |dst, a, n| Op::ModI { dst, a, n },
            And => |dst, a, n| Op::AndI { dst, a, mask: Value::int(n) },
            ShiftLeft => |dst, a, n| Op::ShlI { dst, a, n: n as u32 },
            ShiftRight => |dst, a, n| Op::ShrI { dst, a, n: n as u32 },
            ShiftRightSigned => |dst, a, n| Op::SarI { dst, a, n: n as u32 },
            Divide | Modulo | Or | Xor => return false,
        };
        let a = self.operand(term);
        self.produce(to, |dst| op(dst, a, n));
        true
    }

    pub(super) fn integer(&self, term: &Term) -> Option<i64> {
        self.constant(term).filter(|value| value.is_int() && !value.is_dummy()).map(Value::as_int)
    }

    fn cell(&self, term: &Term) -> Option<Place> {
        let place = self.resolve(term)?.place;
        matches!(place, Place::Cell(_) | Place::FloatCell(_)).then_some(place)
    }

    /// A register that holds the term's value, provided that it is used at once.
    pub(super) fn operand(&mut self, term: &Term) -> Reg {
        self.operand_as(term, false, &[])
    }

    /// Evaluates terms from right to left.
    pub(super) fn operands(&mut self, terms: &[Term], unboxed: impl Fn(usize) -> bool) -> Vec<Reg> {
        let mut regs = vec![0; terms.len()];
        for (index, term) in terms.iter().enumerate().rev() {
            regs[index] = self.operand_as(term, unboxed(index), &terms[..index]);
        }
        regs
    }

    /// A cell's own register will do, if the terms that are still to run cannot assign to it.
    pub(super) fn operand_as(&mut self, term: &Term, unboxed: bool, later: &[Term]) -> Reg {
        let place = match &**term {
            Kind::Operate(Operator::Field(0), block, _) => {
                self.cell(&block[0]).filter(|_| assign_nothing(later, &mut { LOOKAHEAD }))
            }
            _ => self.resolve(term).map(|binding| binding.place),
        };
        match (place, unboxed) {
            (Some(Place::Register(reg) | Place::Cell(reg)), false) => reg,
            (Some(Place::Float(reg) | Place::FloatCell(reg)), true) => reg,
            (_, false) => self.compute(term),
            (_, true) => self.compute_float(term),
        }
    }

    /// Evaluates terms from right to left into a run of registers, and gives the first.
    fn consecutive(&mut self, terms: &[Term]) -> Reg {
        if let [term] = terms {
            return self.operand(term);
        }
        let regs: Vec<Reg> = terms.iter().map(|_| self.reserve()).collect();
        for (term, &reg) in terms.iter().zip(&regs).rev() {
            self.emit(term, Destination::Register(reg));
            self.hold(reg);
        }
        regs.first().copied().unwrap_or_default()
    }

    pub(super) fn primitive(&mut self, function: Function, first: Reg, n: usize, to: Destination) {
        self.produce(to, |dst| Op::Primitive { dst, first, count: n as u16, function });
    }
}

/// Whether a look at no more than `budget` nodes shows that the terms leave every cell alone.
/// A function that they call cannot reach one.
pub(super) fn assign_nothing(terms: &[Term], budget: &mut usize) -> bool {
    terms.iter().all(|term| {
        *budget = budget.saturating_sub(1);
        *budget > 0
            && match &**term {
                Kind::Constant(_) | Kind::Var(_) | Kind::Function(_) => true,
                Kind::Operate(Operator::SetField(_), ..) => false,
                Kind::Operate(_, operands, _) => assign_nothing(operands, budget),
                Kind::Apply(callee, arguments, _) => {
                    assign_nothing(std::slice::from_ref(callee), budget)
                        && assign_nothing(arguments, budget)
                }
                _ => false,
            }
    })
}

/// The instruction for an operator that gives a result.
fn computation(operator: Operator, dst: Reg, a: Reg, b: Reg) -> Op {
    match operator {
        Operator::Int(IntOperator::Add) => Op::Add { dst, a, b },
        Operator::Int(IntOperator::Subtract) => Op::Sub { dst, a, b },
        Operator::Int(IntOperator::Multiply) => Op::Mul { dst, a, b },
        Operator::Int(IntOperator::Divide) => Op::Div { dst, a, b },
        Operator::Int(IntOperator::Modulo) => Op::Mod { dst, a, b },
        Operator::Int(IntOperator::And) => Op::And { dst, a, b },
        Operator::Int(IntOperator::Or) => Op::Or { dst, a, b },
        Operator::Int(IntOperator::Xor) => Op::Xor { dst, a, b },
        Operator::Int(IntOperator::ShiftLeft) => Op::Shl { dst, a, b },
        Operator::Int(IntOperator::ShiftRight) => Op::Shr { dst, a, b },
        Operator::Int(IntOperator::ShiftRightSigned) => Op::Sar { dst, a, b },
        Operator::Float(FloatOperator::Add) => Op::FAdd { dst, a, b },
        Operator::Float(FloatOperator::Subtract) => Op::FSub { dst, a, b },
        Operator::Float(FloatOperator::Multiply) => Op::FMul { dst, a, b },
        Operator::Float(FloatOperator::Divide) => Op::FDiv { dst, a, b },
        Operator::FloatUnary(FloatFunction::Negate) => Op::FNeg { dst, a },
        Operator::FloatUnary(FloatFunction::Abs) => Op::FAbs { dst, a },
        Operator::FloatUnary(FloatFunction::Sqrt) => Op::FSqrt { dst, a },
        Operator::FloatUnary(FloatFunction::Library(index)) => {
            Op::FCall1 { dst, a, function: UNARY[index].1 }
        }
        Operator::Float(FloatOperator::Library(index)) => {
            Op::FCall2 { dst, a, b, function: BINARY[index].1 }
        }
        Operator::FloatOfInt => Op::FloatOfInt { dst, a },
        Operator::IntOfFloat => Op::IntOfFloat { dst, a },
        Operator::Compare => Op::Compare { dst, a, b },
        Operator::Field(index) | Operator::Member(index) | Operator::FloatField(index) => {
            Op::Field { dst, src: a, index }
        }
        Operator::ArrayLength => Op::Length { dst, array: a },
        Operator::ArrayGet(Element::Unknown) => Op::GetAny { dst, array: a, index: b },
        Operator::ArrayGet(_) => Op::Get { dst, array: a, index: b },
        Operator::StringLength => Op::ByteLength { dst, string: a },
        Operator::StringGet => Op::GetByte { dst, string: a, index: b },
        _ => unreachable!("the operator is not a single instruction"),
    }
}
