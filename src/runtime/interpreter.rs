//! What each instruction does.
//!
//! Each reaches its operands by an [access](super::access) that says what it assumes of them.
//! Integers are worked on as they are stored.

use std::cmp::Ordering;
use std::hint::{assert_unchecked, unreachable_unchecked};
use std::sync::atomic::AtomicBool;

use super::bytecode::{LINK, Op, Reg};
use super::checks::{CHECKED, Kind, Layout, refuse};
use super::code::{CURRIED, Entry, FORCE, RESUME};
use super::dispatch::Handler;
use super::frame::{Frame, copy_words, write_words};
use super::processor::{Event, Processor, Step, fenced};
use super::value::tag;
use super::{Machine, Value, compare};
use crate::primitive::Relation;

/// Makes a function of each arm, which gives the state for the next instruction.
macro_rules! instructions {
    ($cpu:ident; $($name:ident $fields:tt => $body:expr,)*) => {
        #[cfg(test)]
        pub const NAMES: &[&str] = &[$(stringify!($name)),*];

        /// The function that runs an instruction of this kind.
        pub fn handler(op: &Op) -> Handler {
            match op {$(
                Op::$name { .. } => {
                    #[inline(always)]
                    unsafe fn step($cpu: Processor) -> Step {
                        // SAFETY: `handler` chose this function; for the rest, see `Processor`.
                        unsafe {
                            let Op::$name $fields = *$cpu.pc else { unreachable_unchecked() };
                            Ok($body)
                        }
                    }
                    // It has the instruction's name, so that a profile does.
                    #[expect(non_snake_case)]
                    unsafe fn $name(pc: *const Op, fp: Frame, machine: *mut Machine, interrupt: *const AtomicBool) -> Event {
                        let cpu = Processor { pc, fp, machine, interrupt };
                        // SAFETY: a `Handler` is unsafe to call, with the promises of `Processor`.
                        unsafe { cpu.proceed(step(cpu)) }
                    }
                    $name
                }
            )*
                Op::Operands(_) | Op::Unreachable => dead_code,
            }
        }
    };
}

fn dead_code(_: *const Op, _: Frame, _: *mut Machine, _: *const AtomicBool) -> Event {
    refuse("that it is never reached", "that it is")
}

instructions! { cpu;
    Move { dst, src } => cpu.give(dst, cpu.word(src)),
    Move2 { moves: [first, second] } => { cpu.set(first.0, cpu.word(first.1)); cpu.give(second.0, cpu.word(second.1)) },
    ConstMove { dst, copy, value } => { cpu.set(dst, cpu.admit(value)); cpu.give(copy.0, cpu.word(copy.1)) },
    Const { dst, value } => cpu.give(dst, cpu.admit(value)),
    FConst { dst, x } => cpu.give(dst, x),
    Global { dst, slot } => cpu.give(dst, cpu.global(slot)),
    SetGlobal { src, slot } => { cpu.machine().set_global(slot, cpu.get(src)); cpu.next() },

    Field { dst, src, index } => cpu.give(dst, cpu.load_field(src, index as usize)),
    Field2 { src, ref fields } => cpu.unpack(src, fields),
    Field3 { src, ref fields } => cpu.unpack(src, fields),
    Fields { ref loads } => {
        loads.iter().for_each(|&(dst, src, index)| cpu.set(dst, cpu.load_field(src, index.into())));
        cpu.next()
    },
    SetFieldI { block, src, index, value } => { cpu.set(src, value); cpu.put_int(cpu.field(cpu.get(block), index.into()), src, value) },
    ConstField { dst, index, block } => cpu.give(dst, cpu.load(cpu.field(cpu.admit(block), index as usize))),
    SetField { block, src, index } => cpu.store(cpu.field(cpu.get(block), index as usize), src),
    SetRaw { block, src, index } => cpu.put(cpu.field(cpu.value(block, Layout::Tag(tag::FLOATS)), index as usize), src),
    SetTag { block, tag } => {
        let lazy = cpu.value(block, Layout::Lazy);
        *lazy.header_slot() = lazy.header().with_tag(tag);
        cpu.next()
    },

    Block1 { dst, ref fields, tag } => cpu.give(dst, cpu.block(tag, fields)?),
    Block2 { dst, ref fields, tag } => cpu.give(dst, cpu.block(tag, fields)?),
    Block3 { dst, ref fields, tag } => cpu.give(dst, cpu.block(tag, fields)?),
    Block4 { dst, ref fields, tag } => cpu.give(dst, cpu.block(tag, fields)?),
    BlockN { dst, size, tag } => long_block(cpu, dst, tag, size.into())?,
    Closure1 { dst, arity, ref captured, entry } => cpu.give(dst, cpu.closure(entry, arity, captured)?),
    Closure2 { dst, arity, ref captured, entry } => cpu.give(dst, cpu.closure(entry, arity, captured)?),
    Closure3 { dst, arity, ref captured, entry } => cpu.give(dst, cpu.closure(entry, arity, captured)?),
    Entry { dst, arity, entry } => cpu.give(dst, Entry::new(entry as usize, arity.into())),

    Add { dst, a, b } => cpu.give_tagged(dst, cpu.tagged(a).wrapping_add(cpu.tagged(b) - 1)),
    Sub { dst, a, b } => cpu.give_tagged(dst, cpu.tagged(a).wrapping_sub(cpu.tagged(b) - 1)),
    Mul { dst, a, b } => cpu.give_tagged(dst, (cpu.tagged(a) - 1).wrapping_mul(cpu.int(b)) + 1),
    Div { dst, a, b } => cpu.give(dst, Value::int(cpu.int(a) / cpu.divisor(b)?)),
    Mod { dst, a, b } => cpu.give(dst, Value::int(cpu.int(a) % cpu.divisor(b)?)),
    And { dst, a, b } => cpu.give_tagged(dst, cpu.tagged(a) & cpu.tagged(b)),
    Or { dst, a, b } => cpu.give_tagged(dst, cpu.tagged(a) | cpu.tagged(b)),
    Xor { dst, a, b } => cpu.give_tagged(dst, cpu.tagged(a) ^ cpu.tagged(b) | 1),
    Shl { dst, a, b } => cpu.give_tagged(dst, (cpu.tagged(a) - 1).wrapping_shl(cpu.int(b) as u32) | 1),
    Shr { dst, a, b } => cpu.give_tagged(dst, (cpu.tagged(a) as u64).wrapping_shr(cpu.int(b) as u32) as i64 | 1),
    Sar { dst, a, b } => cpu.give_tagged(dst, cpu.tagged(a).wrapping_shr(cpu.int(b) as u32) | 1),
    AddI { dst, a, n } => cpu.give_tagged(dst, cpu.tagged(a).wrapping_add(n << 1)),
    MulI { dst, a, n } => cpu.give_tagged(dst, (cpu.tagged(a) - 1).wrapping_mul(n) + 1),
    DivI { dst, a, n } => { assert_unchecked(n > 0); cpu.give(dst, Value::int(cpu.int(a) / n)) },
    ModI { dst, a, n } => { assert_unchecked(n > 0); cpu.give(dst, Value::int(cpu.int(a) % n)) },
    DivPower { dst, a, power } => cpu.give(dst, Value::int(quotient(cpu.int(a), power))),
    ModPower { dst, a, power } => cpu.give(dst, Value::int(cpu.int(a) - (quotient(cpu.int(a), power) << power))),
    AndI { dst, a, mask } => cpu.give_tagged(dst, cpu.tagged(a) & mask.bits()),
    ShlI { dst, a, n } => cpu.give_tagged(dst, (cpu.tagged(a) - 1).wrapping_shl(n) | 1),
    ShrI { dst, a, n } => cpu.give_tagged(dst, (cpu.tagged(a) as u64).wrapping_shr(n) as i64 | 1),
    SarI { dst, a, n } => cpu.give_tagged(dst, cpu.tagged(a).wrapping_shr(n) | 1),

    FAdd { dst, a, b } => cpu.give(dst, cpu.float(a) + cpu.float(b)),
    FSub { dst, a, b } => cpu.give(dst, cpu.float(a) - cpu.float(b)),
    FMul { dst, a, b } => cpu.give(dst, cpu.float(a) * cpu.float(b)),
    FDiv { dst, a, b } => cpu.give(dst, cpu.float(a) / cpu.float(b)),
    FNeg { dst, a } => cpu.give(dst, -cpu.float(a)),
    FAbs { dst, a } => cpu.give(dst, cpu.float(a).abs()),
    FSqrt { dst, a } => cpu.give(dst, cpu.float(a).sqrt()),
    FCall1 { dst, a, function } => cpu.give(dst, function(cpu.float(a))),
    FCall2 { dst, a, b, function } => cpu.give(dst, function(cpu.float(a), cpu.float(b))),
    FloatOfInt { dst, a } => cpu.give(dst, cpu.int(a) as f64),
    IntOfFloat { dst, a } => cpu.give(dst, truncate(cpu.float(a))),

    Length { dst, array } => cpu.give(dst, Value::int(cpu.value(array, Layout::Array).header().size() as i64)),
    Get { dst, array, index } => cpu.give(dst, cpu.load(cpu.element(array, index)?)),
    Set { array, index, src } => cpu.store_element(cpu.element(array, index)?, src),
    Put { array, index, src } => cpu.put(cpu.element(array, index)?, src),
    GetAny { dst, array, index } => {
        let mut element = cpu.load(cpu.element(array, index)?).into_value();
        if cpu.get(array).header().tag() == tag::FLOATS {
            let boxed = cpu.reserve(tag::FLOAT, 1)?;
            *boxed.slot(0) = element;
            element = boxed;
        }
        cpu.give(dst, element)
    },
    SetAny { array, index, src } => match cpu.value(array, Layout::Array).header().tag() {
        tag::FLOATS => {
            let element = cpu.element(array, index)?;
            *element.slot() = cpu.value(src, Layout::Tag(tag::FLOAT)).field(0);
            cpu.next()
        }
        _ => cpu.store_element(cpu.element(array, index)?, src),
    },
    ByteLength { dst, string } => cpu.give(dst, Value::int(cpu.string(string).header().byte_length() as i64)),
    GetByte { dst, string, index } => cpu.give(dst, Value::int((*cpu.byte(string, index)?).into())),
    SetByte { string, index, src } => {
        let byte = cpu.byte(string, index)?;
        *byte = cpu.int(src) as u8;
        cpu.next()
    },

    Test { dst, a, b, relation } => {
        let layout = if matches!(relation, Relation::EQUAL | Relation::UNEQUAL) { Layout::Any } else { Layout::Int };
        cpu.give(dst, Value::bool(relation.holds(Some(cpu.value(a, layout).bits().cmp(&cpu.value(b, layout).bits())))))
    },
    Compare { dst, a, b } => cpu.give(dst, Value::int(order::<true>(cpu, a, b)?.map_or(0, |order| order as i64))),

    Jump { to } => cpu.jump(to),
    Loop { to } => cpu.poll()?.jump(to),
    For { counter, limit, step, to } => {
        if cpu.tagged(counter) == cpu.tagged(limit) {
            return Ok(cpu.next());
        }
        cpu.poll()?.set(counter, Value::from_bits(cpu.tagged(counter) + 2 * i64::from(step)));
        cpu.jump(to)
    },
    IfLess { a, b, to } => cpu.branch(cpu.tagged(a) < cpu.tagged(b), to),
    IfAtMost { a, b, to } => cpu.branch(cpu.tagged(a) <= cpu.tagged(b), to),
    IfEqual { a, b, to } => cpu.branch(cpu.bits(a) == cpu.bits(b), to),
    IfUnequal { a, b, to } => cpu.branch(cpu.bits(a) != cpu.bits(b), to),
    IfLessI { a, to, value } => cpu.branch(cpu.tagged(a) < value.bits(), to),
    IfAtMostI { a, to, value } => cpu.branch(cpu.tagged(a) <= value.bits(), to),
    IfGreaterI { a, to, value } => cpu.branch(cpu.tagged(a) > value.bits(), to),
    IfAtLeastI { a, to, value } => cpu.branch(cpu.tagged(a) >= value.bits(), to),
    IfEqualI { a, to, value } => cpu.branch(cpu.bits(a) == value.bits(), to),
    IfUnequalI { a, to, value } => cpu.branch(cpu.bits(a) != value.bits(), to),
    IfFloat { a, b, relation, to } => cpu.branch(relation.holds(cpu.float(a).partial_cmp(&cpu.float(b))), to),
    IfStructural { a, b, relation, to } => cpu.branch(relation.holds(order::<false>(cpu, a, b)?), to),
    IfAlike { a, b, alike, to } => match compare::alike_at_a_glance(cpu.comparable(a, b)) {
        Some(answer) => cpu.branch(answer == alike, to),
        None => cpu.branch((order::<false>(cpu, a, b)? == Some(Ordering::Equal)) == alike, to),
    },
    IfCompared { dst, a, b, relation, to } => {
        let order = order::<true>(cpu, a, b)?.unwrap_or(Ordering::Equal);
        cpu.set(dst, Value::int(order as i64));
        cpu.branch(relation.holds(Some(order)), to)
    },
    IfInt { a, to } => cpu.branch(cpu.is_constant(a), to),
    IfNotTag { a, tag, to } => cpu.branch(cpu.tag(a) != tag, to),
    Unpack1 { src, ref fields, to } => if cpu.is_constant(src) { cpu.jump(to) } else { cpu.unpack(src, fields) },
    Unpack2 { src, ref fields, to } => if cpu.is_constant(src) { cpu.jump(to) } else { cpu.unpack(src, fields) },
    UnpackTag { src, ref fields, tag, to } => if cpu.tag(src) != tag { cpu.jump(to) } else { cpu.unpack(src, fields) },
    Switch { src, constants, blocks } => match cpu.value(src, Layout::Variant { constants, blocks }) {
        value if value.is_int() => cpu.table(value.as_int() as usize),
        // Branching on the first tags lets the processor go on before the header has arrived.
        block => match block.header().tag() {
            0 => fenced(cpu.table(constants as usize)),
            1 => fenced(cpu.table(constants as usize + 1)),
            2 => fenced(cpu.table(constants as usize + 2)),
            tag => cpu.table((constants + tag) as usize),
        },
    },
    Table { src, length, low } => cpu.table(((cpu.int(src) - low) as usize).min(length as usize)),

    Call { base, to, .. } => cpu.open(base)?.jump(to),
    Call1 { base, ref args, to, .. } => cpu.call(Some(base), args, to)?,
    Call2 { base, ref args, to, .. } => cpu.call(Some(base), args, to)?,
    Call3 { base, ref args, to, .. } => cpu.call(Some(base), args, to)?,
    Call4 { base, ref args, to, .. } => cpu.call(Some(base), args, to)?,
    Call5 { base, ref args, to, .. } => cpu.call(Some(base), args, to)?,
    Call6 { base, ref args, to, .. } => cpu.call(Some(base), args, to)?,
    AddCall1 { base, ref sum, ref args, to, .. } => cpu.add(sum).call(Some(base), args, to)?,
    AddCall2 { base, ref sum, ref args, to, .. } => cpu.add(sum).call(Some(base), args, to)?,
    AddCall3 { base, ref sum, ref args, to, .. } => cpu.add(sum).call(Some(base), args, to)?,
    AddTailCall2 { ref sum, ref args, to } => cpu.add(sum).call(None, args, to)?,
    AddTailCall3 { ref sum, ref args, to } => cpu.add(sum).call(None, args, to)?,
    AddTailCall4 { ref sum, ref args, to } => cpu.add(sum).call(None, args, to)?,
    TailCall { first, count, to } => {
        copy_words(cpu.run(first, count.into()), cpu.fp.0, count.into());
        cpu.receive(count.into());
        cpu.poll()?.jump(to)
    },
    TailCall1 { ref args, to } => cpu.call(None, args, to)?,
    TailCall2 { ref args, to } => cpu.call(None, args, to)?,
    TailCall3 { ref args, to } => cpu.call(None, args, to)?,
    TailCall4 { ref args, to } => cpu.call(None, args, to)?,
    TailCall5 { ref args, to } => cpu.call(None, args, to)?,
    TailCall6 { ref args, to } => cpu.call(None, args, to)?,
    Apply { base, count, .. } => {
        cpu.run(base, count.into());
        cpu.open(base)?.enter(cpu.get(base + count), count.into())
    },
    Apply1 { base, ref args, .. } => cpu.apply(Some(base), args)?,
    Apply2 { base, ref args, .. } => cpu.apply(Some(base), args)?,
    Apply3 { base, ref args, .. } => cpu.apply(Some(base), args)?,
    TailApply { first, count } => {
        let words = usize::from(count) + 1;
        copy_words(cpu.run(first, words), cpu.fp.0, words);
        cpu.poll()?.enter(cpu.fp.get(count), count.into())
    },
    TailApply1 { ref args } => cpu.apply(None, args)?,
    TailApply2 { ref args } => cpu.apply(None, args)?,
    TailApply3 { ref args } => cpu.apply(None, args)?,
    Force { dst, base, src } => match cpu.value(src, Layout::Lazy) {
        lazy if lazy.header().tag() == tag::FORCED => cpu.give(dst, cpu.admit(lazy.field(0))),
        lazy => cpu.pass(Some(base), [lazy])?.goto(FORCE),
    },
    Primitive { .. } => cpu.room(0).and(Err(Event::Primitive))?,
    PrimitiveOn { .. } => cpu.room(0).and(Err(Event::Primitive))?,
    Return { src } => cpu.leave(cpu.get(src)),
    ReturnConst { value } => cpu.leave(cpu.admit(value)),
    ReturnAddI { a, n } => cpu.leave(Value::from_bits(cpu.tagged(a).wrapping_add(n << 1))),
    ReturnAdd { a, b } => cpu.leave(Value::from_bits(cpu.tagged(a).wrapping_add(cpu.tagged(b) - 1))),
    ReturnBlock2 { ref fields, tag } => cpu.leave(cpu.block(tag, fields)?),

    PushTrap { at, .. } => {
        let outer = std::mem::replace(&mut cpu.machine().trap, cpu.fp.slot(at));
        write_words(cpu.fp.slot(at), [Value::from_bits(outer as i64), Value::from_bits(cpu.pc as i64)]);
        if CHECKED {
            cpu.machine().shadow.link(cpu.fp.slot(at), Kind::Trap);
        }
        cpu.next()
    },
    PopTrap { at } => {
        cpu.machine().trap = cpu.read(at, Kind::Trap).bits() as *mut Value;
        cpu.next()
    },
    Raise { src } => {
        cpu.machine().raiser = cpu.pc;
        cpu.unwind(cpu.value(src, Layout::Extension)).ok_or(Event::Uncaught(src.into()))?
    },
    Reraise { src } => cpu.unwind(cpu.value(src, Layout::Extension)).ok_or(Event::Uncaught(src.into()))?,

    Mismatch { count } => mismatch(cpu, count.into())?,
    Curried { count } => {
        let (partial, count) = (cpu.get(count), usize::from(count));
        let (closure, held) = (partial.field(1), partial.header().size() - 2);
        for reg in (0..count).rev() {
            write_words(cpu.fp.slot(reg + held), [cpu.fp.get(reg)]);
        }
        copy_words(partial.slot(2), cpu.fp.0, held);
        cpu.fp.set(held + count, closure);
        // `#trace` may have changed the closure's arity since it was partly applied.
        cpu.enter(closure, held + count)
    },
    Curried1 {} => curried(cpu, cpu.gather(&[0u8])),
    Curried2 {} => curried(cpu, cpu.gather(&[0u8, 1])),
    Stop { src } => {
        cpu.value(src, Layout::Any);
        Err(Event::Stop(src.into()))?
    },
}

#[inline(always)]
unsafe fn long_block(cpu: Processor, dst: Reg, tag: u32, size: usize) -> Step {
    // SAFETY: `Operands` follow, with a register for each field.
    unsafe {
        let block = cpu.reserve(tag, size)?;
        let (mut cpu, mut filled) = (cpu, 0);
        loop {
            cpu = cpu.next();
            let Op::Operands(ref regs) = *cpu.pc else { unreachable_unchecked() };
            for &reg in regs {
                write_words(block.slot(filled), [cpu.filling(tag, filled, reg)]);
                filled += 1;
                if filled == size {
                    return Ok(cpu.give(dst, block));
                }
            }
        }
    }
}

/// `Curried`, for so few arguments that they can be held while the others are put before them.
#[inline(always)]
unsafe fn curried<const N: usize>(cpu: Processor, arguments: [Value; N]) -> Processor {
    // SAFETY: a partial application follows the arguments in the frame.
    unsafe {
        let partial = cpu.fp.get(N);
        let (closure, size) = (partial.field(1), partial.header().size());
        let finish = |held| {
            copy_words(partial.slot(2), cpu.fp.0, held);
            write_words(cpu.fp.slot(held), arguments);
            write_words(cpu.fp.slot(held + N), [closure]);
        };
        // With a constant, the stores need not wait for the size to be loaded.
        match size - 2 {
            1 => finish(1),
            2 => finish(2),
            held => finish(held),
        }
        cpu.enter(closure, size - 2 + N)
    }
}

/// Division by a power of two, rounded toward zero.
#[inline(always)]
fn quotient(n: i64, power: u32) -> i64 {
    (n + (n >> 63 & ((1 << power) - 1))) >> power
}

/// Too few arguments make a partial application. Of too many, the rest wait for the result.
#[inline(always)]
unsafe fn mismatch(cpu: Processor, count: usize) -> Step {
    // SAFETY: the frame holds `count` arguments and then a closure.
    unsafe {
        let closure = cpu.fp.get(count);
        let entry = Entry(closure.field(0));
        let arity = entry.arity();
        if count < arity {
            let partial = cpu.reserve(tag::CLOSURE, 2 + count)?;
            let awaited = arity - count;
            write_words(partial.slot(0), [Entry::new(CURRIED + awaited, awaited).0, closure]);
            copy_words(cpu.fp.0, partial.slot(2), count);
            return Ok(cpu.leave(partial));
        }
        let callee = cpu.goto(RESUME + 2 * (count - arity)).open((count + LINK) as Reg)?;
        copy_words(cpu.fp.0, callee.fp.0, arity);
        callee.fp.set(arity, closure);
        callee.receive(arity + 1);
        copy_words(cpu.fp.slot(arity), cpu.fp.0, count - arity);
        Ok(callee.goto(entry.index()))
    }
}

#[inline(always)]
unsafe fn order<const TOTAL: bool>(
    cpu: Processor,
    a: Reg,
    b: Reg,
) -> Result<Option<Ordering>, Event> {
    /// Out of line, so that the instruction has no fault among its locals.
    #[inline(never)]
    fn deep<const TOTAL: bool>(
        machine: &mut Machine,
        a: Value,
        b: Value,
    ) -> Option<Option<Ordering>> {
        let outcome = compare::compare::<TOTAL>(&machine.heap, &machine.options.interrupt, a, b);
        outcome.map_err(|fault| machine.fault = Some(fault)).ok()
    }
    // SAFETY: both registers hold values.
    let ((a, b), machine) = unsafe { (cpu.comparable(a, b), cpu.machine()) };
    if a.is_int() & b.is_int() {
        return Ok(Some(a.bits().cmp(&b.bits())));
    }
    deep::<TOTAL>(machine, a, b).ok_or(Event::Fault)
}

/// What does not fit in 64 bits gives 0, as it does in OCaml on x86-64.
#[inline(always)]
fn truncate(x: f64) -> Value {
    Value::int(if x.abs() < -(i64::MIN as f64) { x as i64 } else { 0 })
}
