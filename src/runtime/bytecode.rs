//! The instructions of the register machine.
//!
//! A frame is a window of registers on the stack. A call opens the callee's window at `base`, inside
//! the caller's, so a frame costs only the registers that are in use at the call:
//!
//! ```text
//! … caller's registers | the call | caller's frame | arguments … | closure | locals …
//!                                                  ^ register 0
//! ```
//!
//! The compiler guarantees, and the machine assumes:
//! - each operand has the kind that its instruction expects: a value, or an unboxed float;
//! - at each instruction that allocates or calls, the [`Live`](super::Live) set lists exactly
//!   registers that hold values, among them all that will be read later;
//! - every constant in the code is among its function's [uses](super::Use).
//!
//! An instruction reads all its operands before it writes, so any of them may share a register.

use super::Value;
use super::primitives::{Binary, Function, Unary};
use crate::primitive::Relation;

pub type Reg = u16;

/// The distance, in instructions, from a jump or a call to its target.
pub type Offset = i32;

/// The most parameters that one function takes, and the most arguments that one call gives.
pub const MAX_ARITY: usize = 32;

/// The most registers that a frame can have.
pub const MAX_REGISTERS: usize = Reg::MAX as usize - 2 * MAX_ARITY;

/// The words between a caller's registers and its callee's.
pub const LINK: usize = 2;

/// The most fields that [`Op::BlockN`] fills.
pub const MAX_BLOCK: usize = 64;

/// A small `AddI`, as part of another instruction.
#[derive(Clone, Copy, Debug)]
pub struct Sum {
    pub dst: u8,
    pub a: u8,
    pub n: i8,
}

/// Each is 16 bytes. Those that call all begin with `dst`, so a return finds it without a test.
#[derive(Clone, Copy, Debug)]
#[repr(u16)]
#[rustfmt::skip]
pub enum Op {
    Move { dst: Reg, src: Reg },
    /// Each pair is a destination and a source, and they are done in order.
    Move2 { moves: [(Reg, Reg); 2] },
    Const { dst: Reg, value: Value },
    /// `Const`, then `Move`; or the reverse, where that does the same.
    ConstMove { dst: Reg, copy: (Reg, Reg), value: Value },
    /// An unboxed float.
    FConst { dst: Reg, x: f64 },
    Global { dst: Reg, slot: u32 },
    SetGlobal { src: Reg, slot: u32 },

    /// Copies a word, so it also unboxes a float, and reads one from a flat record.
    Field { dst: Reg, src: Reg, index: u32 },
    /// Each pair is a destination and an index. No destination but the last is `src`.
    Field2 { src: Reg, fields: [(Reg, u16); 2] },
    Field3 { src: Reg, fields: [(Reg, u16); 3] },
    /// Two `Field`s of different blocks, as destination, source and index.
    Fields { loads: [(Reg, Reg, u16); 2] },
    ConstField { dst: Reg, index: u32, block: Value },
    SetField { block: Reg, src: Reg, index: u32 },
    /// `Const` of an integer, then `SetField`.
    SetFieldI { block: Reg, src: Reg, index: u16, value: Value },
    /// Stores an unboxed float, with no write barrier.
    SetRaw { block: Reg, src: Reg, index: u32 },
    SetTag { block: Reg, tag: u32 },

    Block1 { dst: Reg, fields: [Reg; 1], tag: u32 },
    Block2 { dst: Reg, fields: [Reg; 2], tag: u32 },
    Block3 { dst: Reg, fields: [Reg; 3], tag: u32 },
    Block4 { dst: Reg, fields: [Reg; 4], tag: u32 },
    /// Its fields are named by the `Operands` that follow.
    BlockN { dst: Reg, size: u16, tag: u32 },
    Operands([Reg; 7]),
    Closure1 { dst: Reg, arity: u16, captured: [Reg; 1], entry: u32 },
    Closure2 { dst: Reg, arity: u16, captured: [Reg; 2], entry: u32 },
    Closure3 { dst: Reg, arity: u16, captured: [Reg; 3], entry: u32 },
    /// The first field of a closure.
    Entry { dst: Reg, arity: u16, entry: u32 },

    Add { dst: Reg, a: Reg, b: Reg },
    Sub { dst: Reg, a: Reg, b: Reg },
    Mul { dst: Reg, a: Reg, b: Reg },
    Div { dst: Reg, a: Reg, b: Reg },
    Mod { dst: Reg, a: Reg, b: Reg },
    And { dst: Reg, a: Reg, b: Reg },
    Or { dst: Reg, a: Reg, b: Reg },
    Xor { dst: Reg, a: Reg, b: Reg },
    Shl { dst: Reg, a: Reg, b: Reg },
    Shr { dst: Reg, a: Reg, b: Reg },
    Sar { dst: Reg, a: Reg, b: Reg },
    AddI { dst: Reg, a: Reg, n: i64 },
    MulI { dst: Reg, a: Reg, n: i64 },
    /// The divisor is positive.
    DivI { dst: Reg, a: Reg, n: i64 },
    ModI { dst: Reg, a: Reg, n: i64 },
    /// The divisor is `2` to this power.
    DivPower { dst: Reg, a: Reg, power: u32 },
    ModPower { dst: Reg, a: Reg, power: u32 },
    AndI { dst: Reg, a: Reg, mask: Value },
    ShlI { dst: Reg, a: Reg, n: u32 },
    ShrI { dst: Reg, a: Reg, n: u32 },
    SarI { dst: Reg, a: Reg, n: u32 },

    // These work on unboxed floats.
    FAdd { dst: Reg, a: Reg, b: Reg },
    FSub { dst: Reg, a: Reg, b: Reg },
    FMul { dst: Reg, a: Reg, b: Reg },
    FDiv { dst: Reg, a: Reg, b: Reg },
    FNeg { dst: Reg, a: Reg },
    FAbs { dst: Reg, a: Reg },
    FSqrt { dst: Reg, a: Reg },
    FCall1 { dst: Reg, a: Reg, function: Unary },
    FCall2 { dst: Reg, a: Reg, b: Reg, function: Binary },
    FloatOfInt { dst: Reg, a: Reg },
    IntOfFloat { dst: Reg, a: Reg },

    Length { dst: Reg, array: Reg },
    /// Copies a word: a value, or a float that stays unboxed.
    Get { dst: Reg, array: Reg, index: Reg },
    Set { array: Reg, index: Reg, src: Reg },
    /// Stores an integer or an unboxed float, with no write barrier.
    Put { array: Reg, index: Reg, src: Reg },
    /// For an array that may or may not be flat.
    GetAny { dst: Reg, array: Reg, index: Reg },
    SetAny { array: Reg, index: Reg, src: Reg },
    ByteLength { dst: Reg, string: Reg },
    GetByte { dst: Reg, string: Reg, index: Reg },
    SetByte { string: Reg, index: Reg, src: Reg },

    /// Compares two words, and gives a boolean.
    Test { dst: Reg, a: Reg, b: Reg, relation: Relation },
    /// Structural comparison: -1, 0 or 1.
    Compare { dst: Reg, a: Reg, b: Reg },

    Jump { to: Offset },
    /// A jump backward, which looks out for an interrupt.
    Loop { to: Offset },
    /// Unless the counter has reached the limit, steps it and loops.
    For { counter: Reg, limit: Reg, step: i16, to: Offset },
    IfLess { a: Reg, b: Reg, to: Offset },
    IfAtMost { a: Reg, b: Reg, to: Offset },
    IfEqual { a: Reg, b: Reg, to: Offset },
    IfUnequal { a: Reg, b: Reg, to: Offset },
    IfLessI { a: Reg, to: Offset, value: Value },
    IfAtMostI { a: Reg, to: Offset, value: Value },
    IfGreaterI { a: Reg, to: Offset, value: Value },
    IfAtLeastI { a: Reg, to: Offset, value: Value },
    IfEqualI { a: Reg, to: Offset, value: Value },
    IfUnequalI { a: Reg, to: Offset, value: Value },
    IfFloat { a: Reg, b: Reg, relation: Relation, to: Offset },
    IfStructural { a: Reg, b: Reg, relation: Relation, to: Offset },
    /// `IfStructural`, for `=` or `<>`.
    IfAlike { a: Reg, b: Reg, alike: bool, to: Offset },
    /// `Compare`, then a test of its result against 0.
    IfCompared { dst: Reg, a: Reg, b: Reg, relation: Relation, to: Offset },
    IfInt { a: Reg, to: Offset },
    IfNotTag { a: Reg, tag: u32, to: Offset },
    /// `IfInt`, then `Field` or `Field2`.
    Unpack1 { src: Reg, fields: [(Reg, u16); 1], to: Offset },
    Unpack2 { src: Reg, fields: [(Reg, u16); 2], to: Offset },
    /// `IfNotTag`, then `Field`.
    UnpackTag { src: Reg, fields: [(Reg, u16); 1], tag: u32, to: Offset },
    /// Takes one of the `Jump`s that follow: one for each constant constructor, then one for each tag.
    Switch { src: Reg, constants: u32, blocks: u32 },
    /// Takes one of the `length + 1` `Jump`s that follow; the last is for all that is out of range.
    Table { src: Reg, length: u32, low: i64 },

    /// Calls known code, whose arguments are already in its window.
    Call { dst: Reg, base: Reg, to: Offset },
    // These first copy the arguments there. A closure, if the code needs one, is the last.
    Call1 { dst: Reg, base: Reg, args: [u8; 1], to: Offset },
    Call2 { dst: Reg, base: Reg, args: [u8; 2], to: Offset },
    Call3 { dst: Reg, base: Reg, args: [u8; 3], to: Offset },
    Call4 { dst: Reg, base: Reg, args: [u8; 4], to: Offset },
    Call5 { dst: Reg, base: Reg, args: [u8; 5], to: Offset },
    Call6 { dst: Reg, base: Reg, args: [u8; 6], to: Offset },
    // These do an `AddI` before the call, as in `f (n - 1)`.
    AddCall1 { dst: Reg, base: Reg, sum: Sum, args: [u8; 1], to: Offset },
    AddCall2 { dst: Reg, base: Reg, sum: Sum, args: [u8; 2], to: Offset },
    AddCall3 { dst: Reg, base: Reg, sum: Sum, args: [u8; 3], to: Offset },
    AddTailCall2 { sum: Sum, args: [u8; 2], to: Offset },
    AddTailCall3 { sum: Sum, args: [u8; 3], to: Offset },
    AddTailCall4 { sum: Sum, args: [u8; 4], to: Offset },
    TailCall { first: Reg, count: u16, to: Offset },
    TailCall1 { args: [u8; 1], to: Offset },
    TailCall2 { args: [u8; 2], to: Offset },
    TailCall3 { args: [u8; 3], to: Offset },
    TailCall4 { args: [u8; 4], to: Offset },
    TailCall5 { args: [u8; 5], to: Offset },
    TailCall6 { args: [u8; 6], to: Offset },
    /// Calls a closure of any arity. It follows its `count` arguments, which are in its window.
    Apply { dst: Reg, base: Reg, count: u16 },
    // In these too, the closure comes last.
    Apply1 { dst: Reg, base: Reg, args: [Reg; 2] },
    Apply2 { dst: Reg, base: Reg, args: [Reg; 3] },
    Apply3 { dst: Reg, base: Reg, args: [Reg; 4] },
    TailApply { first: Reg, count: u16 },
    TailApply1 { args: [Reg; 2] },
    TailApply2 { args: [Reg; 3] },
    TailApply3 { args: [Reg; 4] },
    Force { dst: Reg, base: Reg, src: Reg },
    Primitive { dst: Reg, first: Reg, count: u16, function: Function },
    /// `Primitive`, for a few arguments that are in any registers.
    PrimitiveOn { dst: Reg, count: u8, args: [u8; 3], function: Function },
    Return { src: Reg },
    ReturnConst { value: Value },
    ReturnAddI { a: Reg, n: i64 },
    ReturnAdd { a: Reg, b: Reg },
    ReturnBlock2 { fields: [Reg; 2], tag: u32 },

    /// Links a handler into two registers from `at`. The handler finds its exception in `at`.
    PushTrap { at: Reg, to: Offset },
    PopTrap { at: Reg },
    Raise { src: Reg },
    /// Passes on an exception that no case has matched, and keeps the place that raised it.
    Reraise { src: Reg },

    /// Where a call goes if the closure's arity is not `count`.
    Mismatch { count: u16 },
    /// The code of a partial application that awaits `count` arguments.
    Curried { count: u16 },
    Curried1 {},
    Curried2 {},
    Stop { src: Reg },
    /// Follows a test that the checker has proved cannot fail.
    Unreachable,
}

const _: () = assert!(size_of::<Op>() == 16);

impl Op {
    pub(super) const MAX_KINDS: usize = 256;

    #[inline(always)]
    pub(super) fn opcode(&self) -> usize {
        // SAFETY: with `repr(u16)`, every variant starts with its number.
        usize::from(unsafe { *std::ptr::from_ref(self).cast::<u16>() })
    }

    /// The register in which a call wants its result.
    #[inline(always)]
    pub(super) fn result(&self) -> Option<Reg> {
        use Op::*;
        match *self {
            Call { dst, .. }
            | Call1 { dst, .. }
            | Call2 { dst, .. }
            | Call3 { dst, .. }
            | Call4 { dst, .. }
            | Call5 { dst, .. }
            | Call6 { dst, .. }
            | AddCall1 { dst, .. }
            | AddCall2 { dst, .. }
            | AddCall3 { dst, .. }
            | Apply { dst, .. }
            | Apply1 { dst, .. }
            | Apply2 { dst, .. }
            | Apply3 { dst, .. }
            | Force { dst, .. } => Some(dst),
            _ => None,
        }
    }

    /// The target of a jump within a function.
    pub fn jump_mut(&mut self) -> Option<&mut Offset> {
        use Op::*;
        match self {
            Jump { to } | Loop { to } | For { to, .. } | PushTrap { to, .. } => Some(to),
            IfLess { to, .. } | IfAtMost { to, .. } | IfEqual { to, .. } => Some(to),
            IfUnequal { to, .. } | IfFloat { to, .. } | IfStructural { to, .. } => Some(to),
            IfLessI { to, .. } | IfAtMostI { to, .. } | IfGreaterI { to, .. } => Some(to),
            IfAtLeastI { to, .. } | IfEqualI { to, .. } | IfUnequalI { to, .. } => Some(to),
            IfCompared { to, .. } => Some(to),
            IfAlike { to, .. } | IfInt { to, .. } | IfNotTag { to, .. } => Some(to),
            Unpack1 { to, .. } | Unpack2 { to, .. } | UnpackTag { to, .. } => Some(to),
            _ => None,
        }
    }

    /// The target of a call to known code.
    pub fn callee_mut(&mut self) -> Option<&mut Offset> {
        use Op::*;
        match self {
            Call { to, .. } | Call1 { to, .. } | Call2 { to, .. } | Call3 { to, .. } => Some(to),
            Call4 { to, .. } | Call5 { to, .. } | Call6 { to, .. } => Some(to),
            AddCall1 { to, .. } | AddCall2 { to, .. } | AddCall3 { to, .. } => Some(to),
            AddTailCall2 { to, .. } | AddTailCall3 { to, .. } | AddTailCall4 { to, .. } => Some(to),
            TailCall { to, .. } | TailCall1 { to, .. } | TailCall2 { to, .. } => Some(to),
            TailCall3 { to, .. } | TailCall4 { to, .. } => Some(to),
            TailCall5 { to, .. } | TailCall6 { to, .. } => Some(to),
            _ => None,
        }
    }

    /// The code of a closure that is being made.
    pub fn entry_mut(&mut self) -> Option<&mut u32> {
        use Op::*;
        match self {
            Closure1 { entry, .. } | Closure2 { entry, .. } | Closure3 { entry, .. } => Some(entry),
            Entry { entry, .. } => Some(entry),
            _ => None,
        }
    }

    /// Whether the next instruction can run after this one.
    pub fn falls_through(&self) -> bool {
        use Op::*;
        !matches!(
            self,
            Jump { .. }
                | Loop { .. }
                | TailCall { .. }
                | TailCall1 { .. }
                | TailCall2 { .. }
                | TailCall3 { .. }
                | TailCall4 { .. }
                | TailCall5 { .. }
                | TailCall6 { .. }
                | AddTailCall2 { .. }
                | AddTailCall3 { .. }
                | AddTailCall4 { .. }
                | ReturnAddI { .. }
                | TailApply { .. }
                | TailApply1 { .. }
                | TailApply2 { .. }
                | TailApply3 { .. }
                | Return { .. }
                | ReturnConst { .. }
                | ReturnAdd { .. }
                | ReturnBlock2 { .. }
                | Raise { .. }
                | Reraise { .. }
                | Unreachable
        )
    }
}
