//! The interpreter's loop: one arm for each instruction.
//!
//! Speed shapes this file. The program counter and the frame stay in locals, nothing that the
//! compiler guarantees is checked, and what several arms share is a macro, since it may leave the
//! loop. Integers are worked on as they are stored, as `2n + 1`.

use std::hint::cold_path;
use std::sync::Arc;
use std::sync::atomic::{Ordering, compiler_fence};

use super::bytecode::{LINK, Op, Reg};
use super::code::{CURRIED, Entry, FORCE, MISMATCH, RESUME};
use super::frame::{Frame, copy_words, write_words};
use super::value::{Header, tag};
use super::{Console, Fault, Machine, Predefined, Stop, Value, compare};

impl Machine {
    /// Applies the closure that follows `count` arguments in `fp`, and runs until `Op::Stop`.
    ///
    /// # Safety
    /// All code is linked and keeps the invariants of [`bytecode`](super::bytecode), on which every
    /// access below relies; the arguments have the types that the closure expects.
    #[rustfmt::skip]
    pub(super) unsafe fn execute(&mut self, mut fp: Frame, count: usize, console: &mut dyn Console) -> Result<Value, Stop> {
        let interrupt = Arc::clone(&self.options.interrupt);
        let interrupt = &*interrupt;
        let code = self.code.ops.as_ptr();
        let mut pc: *const Op;

        // SAFETY: the caller's promise.
        unsafe {
            macro_rules! code_for { ($closure:expr, $count:expr) => {{
                let entry = Entry($closure.field(0));
                if entry.takes($count) { code.add(entry.index()) } else { cold_path(); code.add(MISMATCH + $count) }
            }} }
            pc = code_for!(fp.get(count), count);

            'run: loop {
                let fault = 'fault: {
                    macro_rules! fail { ($fault:expr) => {{ cold_path(); break 'fault $fault }} }
                    macro_rules! attempt { ($result:expr) => { match $result { Ok(value) => value, Err(fault) => fail!(fault) } } }
                    macro_rules! goto { ($target:expr) => {{ pc = $target; continue 'run }} }
                    macro_rules! next { () => { goto!(pc.add(1)) } }
                    macro_rules! give { ($dst:expr, $value:expr) => {{ let value = $value; fp.set($dst, value); next!() }} }
                    macro_rules! word { ($reg:expr) => { fp.get($reg).0 } }
                    macro_rules! float { ($reg:expr) => { fp.get($reg).raw_float() } }
                    macro_rules! give_float { ($dst:expr, $x:expr) => { give!($dst, Value::from_raw_float($x)) } }
                    macro_rules! poll { () => { if interrupt.load(Ordering::Relaxed) { fail!(Fault::Interrupted) } } }
                    // The fence keeps this a branch that the processor can predict, not a selection.
                    macro_rules! branch { ($condition:expr, $to:expr) => {{
                        if $condition { compiler_fence(Ordering::SeqCst); goto!(pc.offset($to as isize)) }
                        next!()
                    }} }
                    macro_rules! table { ($index:expr) => {{
                        let entry = pc.add(1 + $index);
                        let Op::Jump { to } = *entry else { std::hint::unreachable_unchecked() };
                        goto!(entry.offset(to as isize))
                    }} }
                    // If the nursery is full, collects and starts the instruction again.
                    macro_rules! room { ($words:expr) => {
                        if self.heap.next.wrapping_add($words) > self.heap.limit {
                            cold_path();
                            attempt!(self.collect(Some((pc, fp)), &mut [], $words));
                            continue 'run;
                        }
                    } }
                    macro_rules! reserve { ($tag:expr, $size:expr) => {{
                        room!($size + 1);
                        let start = self.heap.next;
                        self.heap.next = start.add($size + 1);
                        Value::lay(start, Header::new($tag, $size))
                    }} }
                    macro_rules! block { ($tag:expr, $fields:expr) => {{
                        let block = reserve!($tag, $fields.len());
                        write_words(block.slot(0), fp.read($fields));
                        block
                    }} }
                    macro_rules! closure { ($entry:expr, $arity:expr, $captured:expr) => {{
                        let closure = reserve!(tag::CLOSURE, 1 + $captured.len());
                        write_words(closure.slot(0), [Entry::new($entry as usize, $arity as usize).0]);
                        write_words(closure.slot(1), fp.read($captured));
                        closure
                    }} }
                    macro_rules! unpack { ($block:expr, $fields:expr) => {{
                        let block = $block;
                        for &(dst, index) in $fields { fp.set(dst, block.field(index as usize)) }
                        next!()
                    }} }
                    macro_rules! checked { ($index:expr, $length:expr) => {{
                        let index = fp.get($index).as_int() as usize;
                        if index >= $length { fail!(out_of_bounds()) }
                        index
                    }} }
                    macro_rules! element { ($array:expr, $index:expr) => {{
                        let array = fp.get($array);
                        array.slot(checked!($index, array.header().size()))
                    }} }
                    macro_rules! byte { ($string:expr, $index:expr) => {{
                        let string = fp.get($string);
                        string.slot(0).cast::<u8>().add(checked!($index, string.header().byte_length()))
                    }} }
                    macro_rules! divisor { ($reg:expr) => {{
                        let divisor = fp.get($reg).as_int();
                        if divisor == 0 { fail!(Fault::DIVISION_BY_ZERO) }
                        divisor
                    }} }
                    macro_rules! open { ($base:expr, $call:expr) => {{
                        poll!();
                        if fp.slot($base) > self.stack_limit { fail!(self.overflow()) }
                        fp = fp.open($base, $call);
                    }} }
                    macro_rules! call { ($base:expr, $args:expr, $to:expr) => {{
                        let args = fp.read($args);
                        open!($base, pc);
                        fp.write(args);
                        goto!(pc.offset($to as isize))
                    }} }
                    macro_rules! tail_call { ($args:expr, $to:expr) => {{
                        poll!();
                        fp.write(fp.read($args));
                        goto!(pc.offset($to as isize))
                    }} }
                    macro_rules! enter { ($args:expr) => {{
                        let count = $args.len() - 1;
                        fp.write($args);
                        goto!(code_for!($args[count], count))
                    }} }
                    macro_rules! apply { ($base:expr, $args:expr) => {{ let args = fp.read($args); open!($base, pc); enter!(args) }} }
                    macro_rules! tail_apply { ($args:expr) => {{ poll!(); let args = fp.read($args); enter!(args) }} }
                    macro_rules! leave { ($value:expr) => {{
                        let value = $value;
                        (pc, fp) = fp.caller();
                        give!(*pc.cast::<Reg>().add(1), value)
                    }} }
                    macro_rules! throw { ($exception:expr) => {{
                        let exception = $exception;
                        let Some(handler) = self.unwind(exception) else { return Err(Stop::Exception(exception)) };
                        (pc, fp) = handler;
                        continue 'run
                    }} }

                    match *pc {
                        Op::Move { dst, src } => give!(dst, fp.get(src)),
                        Op::Const { dst, value } => give!(dst, value),
                        Op::Global { dst, slot } => give!(dst, *self.globals.get_unchecked(slot as usize)),
                        Op::SetGlobal { src, slot } => { self.set_global(slot, fp.get(src)); next!() }

                        Op::Field { dst, src, index } => give!(dst, fp.get(src).field(index as usize)),
                        Op::Field2 { src, ref fields } => unpack!(fp.get(src), fields),
                        Op::Field3 { src, ref fields } => unpack!(fp.get(src), fields),
                        Op::ConstField { dst, index, block } => give!(dst, block.field(index as usize)),
                        Op::SetField { block, src, index } => { self.heap.store(fp.get(block).slot(index as usize), fp.get(src)); next!() }
                        Op::SetRaw { block, src, index } => { *fp.get(block).slot(index as usize) = fp.get(src); next!() }
                        Op::SetTag { block, tag } => { *fp.get(block).header_slot() = fp.get(block).header().with_tag(tag); next!() }

                        Op::Block1 { dst, ref fields, tag } => give!(dst, block!(tag, fields)),
                        Op::Block2 { dst, ref fields, tag } => give!(dst, block!(tag, fields)),
                        Op::Block3 { dst, ref fields, tag } => give!(dst, block!(tag, fields)),
                        Op::Block4 { dst, ref fields, tag } => give!(dst, block!(tag, fields)),
                        Op::BlockN { dst, size, tag } => {
                            let size = size as usize;
                            let block = reserve!(tag, size);
                            let mut filled = 0;
                            while filled < size {
                                pc = pc.add(1);
                                let Op::Operands(ref regs) = *pc else { std::hint::unreachable_unchecked() };
                                for &reg in regs {
                                    write_words(block.slot(filled), [fp.get(reg)]);
                                    filled += 1;
                                    if filled == size { break }
                                }
                            }
                            give!(dst, block)
                        }
                        Op::Closure1 { dst, arity, ref captured, entry } => give!(dst, closure!(entry, arity, captured)),
                        Op::Closure2 { dst, arity, ref captured, entry } => give!(dst, closure!(entry, arity, captured)),
                        Op::Closure3 { dst, arity, ref captured, entry } => give!(dst, closure!(entry, arity, captured)),
                        Op::Entry { dst, arity, entry } => give!(dst, Entry::new(entry as usize, arity as usize).0),

                        Op::Add { dst, a, b } => give!(dst, Value(word!(a).wrapping_add(word!(b) - 1))),
                        Op::Sub { dst, a, b } => give!(dst, Value(word!(a).wrapping_sub(word!(b) - 1))),
                        Op::Mul { dst, a, b } => give!(dst, Value((word!(a) - 1).wrapping_mul(word!(b) >> 1) + 1)),
                        Op::Div { dst, a, b } => give!(dst, Value::int((word!(a) >> 1) / divisor!(b))),
                        Op::Mod { dst, a, b } => give!(dst, Value::int((word!(a) >> 1) % divisor!(b))),
                        Op::And { dst, a, b } => give!(dst, Value(word!(a) & word!(b))),
                        Op::Or { dst, a, b } => give!(dst, Value(word!(a) | word!(b))),
                        Op::Xor { dst, a, b } => give!(dst, Value(word!(a) ^ word!(b) | 1)),
                        Op::Shl { dst, a, b } => give!(dst, Value((word!(a) - 1).wrapping_shl((word!(b) >> 1) as u32) | 1)),
                        Op::Shr { dst, a, b } => give!(dst, Value((word!(a) as u64).wrapping_shr((word!(b) >> 1) as u32) as i64 | 1)),
                        Op::Sar { dst, a, b } => give!(dst, Value(word!(a).wrapping_shr((word!(b) >> 1) as u32) | 1)),
                        Op::AddI { dst, a, n } => give!(dst, Value(word!(a).wrapping_add(n << 1))),
                        Op::MulI { dst, a, n } => give!(dst, Value((word!(a) - 1).wrapping_mul(n) + 1)),
                        Op::DivI { dst, a, n } => { std::hint::assert_unchecked(n > 0); give!(dst, Value::int((word!(a) >> 1) / n)) }
                        Op::ModI { dst, a, n } => { std::hint::assert_unchecked(n > 0); give!(dst, Value::int((word!(a) >> 1) % n)) }
                        Op::AndI { dst, a, mask } => give!(dst, Value(word!(a) & mask.0)),
                        Op::ShlI { dst, a, n } => give!(dst, Value((word!(a) - 1).wrapping_shl(n) | 1)),
                        Op::ShrI { dst, a, n } => give!(dst, Value((word!(a) as u64).wrapping_shr(n) as i64 | 1)),
                        Op::SarI { dst, a, n } => give!(dst, Value(word!(a).wrapping_shr(n) | 1)),

                        Op::FAdd { dst, a, b } => give_float!(dst, float!(a) + float!(b)),
                        Op::FSub { dst, a, b } => give_float!(dst, float!(a) - float!(b)),
                        Op::FMul { dst, a, b } => give_float!(dst, float!(a) * float!(b)),
                        Op::FDiv { dst, a, b } => give_float!(dst, float!(a) / float!(b)),
                        Op::FNeg { dst, a } => give_float!(dst, -float!(a)),
                        Op::FAbs { dst, a } => give_float!(dst, float!(a).abs()),
                        Op::FSqrt { dst, a } => give_float!(dst, float!(a).sqrt()),
                        Op::FloatOfInt { dst, a } => give_float!(dst, (word!(a) >> 1) as f64),
                        Op::IntOfFloat { dst, a } => give!(dst, truncate(float!(a))),

                        Op::Length { dst, array } => give!(dst, Value::int(fp.get(array).header().size() as i64)),
                        Op::Get { dst, array, index } => give!(dst, *element!(array, index)),
                        Op::Set { array, index, src } => { self.heap.store(element!(array, index), fp.get(src)); next!() }
                        Op::Put { array, index, src } => { *element!(array, index) = fp.get(src); next!() }
                        Op::GetAny { dst, array, index } => {
                            let word = *element!(array, index);
                            if fp.get(array).header().tag() != tag::FLOATS { give!(dst, word) }
                            let boxed = reserve!(tag::FLOAT, 1);
                            *boxed.slot(0) = word;
                            give!(dst, boxed)
                        }
                        Op::SetAny { array, index, src } => {
                            let slot = element!(array, index);
                            if fp.get(array).header().tag() == tag::FLOATS { *slot = fp.get(src).field(0) } else { self.heap.store(slot, fp.get(src)) }
                            next!()
                        }
                        Op::ByteLength { dst, string } => give!(dst, Value::int(fp.get(string).header().byte_length() as i64)),
                        Op::GetByte { dst, string, index } => give!(dst, Value::int(*byte!(string, index) as i64)),
                        Op::SetByte { string, index, src } => { *byte!(string, index) = fp.get(src).as_int() as u8; next!() }

                        Op::Test { dst, a, b, relation } => give!(dst, Value::bool(relation.holds(Some(word!(a).cmp(&word!(b)))))),
                        Op::Compare { dst, a, b } => {
                            let (a, b) = (fp.get(a), fp.get(b));
                            if a.is_int() & b.is_int() { give!(dst, Value::int(a.0.cmp(&b.0) as i64)) }
                            give!(dst, Value::int(attempt!(compare::total(interrupt, a, b)) as i64))
                        }

                        Op::Jump { to } => goto!(pc.offset(to as isize)),
                        Op::Loop { to } => { poll!(); goto!(pc.offset(to as isize)) }
                        Op::For { counter, limit, step, to } => {
                            let current = word!(counter);
                            if current == word!(limit) { next!() }
                            poll!();
                            fp.set(counter, Value(current + 2 * step as i64));
                            goto!(pc.offset(to as isize))
                        }
                        Op::IfLess { a, b, to } => branch!(word!(a) < word!(b), to),
                        Op::IfAtMost { a, b, to } => branch!(word!(a) <= word!(b), to),
                        Op::IfEqual { a, b, to } => branch!(word!(a) == word!(b), to),
                        Op::IfUnequal { a, b, to } => branch!(word!(a) != word!(b), to),
                        Op::IfLessI { a, to, value } => branch!(word!(a) < value.0, to),
                        Op::IfAtMostI { a, to, value } => branch!(word!(a) <= value.0, to),
                        Op::IfGreaterI { a, to, value } => branch!(word!(a) > value.0, to),
                        Op::IfAtLeastI { a, to, value } => branch!(word!(a) >= value.0, to),
                        Op::IfEqualI { a, to, value } => branch!(word!(a) == value.0, to),
                        Op::IfUnequalI { a, to, value } => branch!(word!(a) != value.0, to),
                        Op::IfFloat { a, b, relation, to } => branch!(relation.holds(float!(a).partial_cmp(&float!(b))), to),
                        Op::IfStructural { a, b, relation, to } => {
                            let (a, b) = (fp.get(a), fp.get(b));
                            if a.is_int() & b.is_int() { branch!(relation.holds(Some(a.0.cmp(&b.0))), to) }
                            branch!(relation.holds(attempt!(compare::partial(interrupt, a, b))), to)
                        }
                        Op::IfInt { a, to } => branch!(fp.get(a).is_int(), to),
                        Op::IfNotTag { a, tag, to } => branch!(fp.get(a).header().tag() != tag, to),
                        Op::Unpack1 { src, ref fields, to } => { if fp.get(src).is_int() { goto!(pc.offset(to as isize)) } unpack!(fp.get(src), fields) }
                        Op::Unpack2 { src, ref fields, to } => { if fp.get(src).is_int() { goto!(pc.offset(to as isize)) } unpack!(fp.get(src), fields) }
                        Op::Switch { src, constants } => {
                            let value = fp.get(src);
                            table!(if value.is_int() { value.as_int() as usize } else { (constants + value.header().tag()) as usize })
                        }
                        Op::Table { src, length, low } => table!((((word!(src) >> 1) - low) as usize).min(length as usize)),

                        Op::Call { base, to, .. } => { open!(base, pc); goto!(pc.offset(to as isize)) }
                        Op::Call1 { base, ref args, to, .. } => call!(base, args, to),
                        Op::Call2 { base, ref args, to, .. } => call!(base, args, to),
                        Op::Call3 { base, ref args, to, .. } => call!(base, args, to),
                        Op::Call4 { base, ref args, to, .. } => call!(base, args, to),
                        Op::Call5 { base, ref args, to, .. } => call!(base, args, to),
                        Op::Call6 { base, ref args, to, .. } => call!(base, args, to),
                        Op::TailCall { first, count, to } => { poll!(); copy_words(fp.slot(first), fp.0, count as usize); goto!(pc.offset(to as isize)) }
                        Op::TailCall1 { ref args, to } => tail_call!(args, to),
                        Op::TailCall2 { ref args, to } => tail_call!(args, to),
                        Op::TailCall3 { ref args, to } => tail_call!(args, to),
                        Op::TailCall4 { ref args, to } => tail_call!(args, to),
                        Op::TailCall5 { ref args, to } => tail_call!(args, to),
                        Op::TailCall6 { ref args, to } => tail_call!(args, to),
                        Op::Apply { base, count, .. } => { open!(base, pc); goto!(code_for!(fp.get(count), count as usize)) }
                        Op::Apply1 { base, ref args, .. } => apply!(base, args),
                        Op::Apply2 { base, ref args, .. } => apply!(base, args),
                        Op::Apply3 { base, ref args, .. } => apply!(base, args),
                        Op::TailApply { first, count } => {
                            poll!();
                            copy_words(fp.slot(first), fp.0, count as usize + 1);
                            goto!(code_for!(fp.get(count), count as usize))
                        }
                        Op::TailApply1 { ref args } => tail_apply!(args),
                        Op::TailApply2 { ref args } => tail_apply!(args),
                        Op::TailApply3 { ref args } => tail_apply!(args),
                        Op::Force { dst, base, src } => {
                            let lazy = fp.get(src);
                            if lazy.header().tag() == tag::FORCED { give!(dst, lazy.field(0)) }
                            open!(base, pc);
                            fp.write([lazy]);
                            goto!(code.add(FORCE))
                        }
                        Op::Primitive { dst, first, count, function } => {
                            room!(0);
                            let args = std::slice::from_raw_parts(fp.slot(first), count as usize);
                            give!(dst, attempt!(function(&mut self.context(console), args)))
                        }
                        Op::Return { src } => leave!(fp.get(src)),
                        Op::ReturnConst { value } => leave!(value),
                        Op::ReturnAdd { a, b } => leave!(Value(word!(a).wrapping_add(word!(b) - 1))),
                        Op::ReturnBlock2 { ref fields, tag } => leave!(block!(tag, fields)),

                        Op::PushTrap { at, .. } => {
                            write_words(fp.slot(at), [Value(self.trap as i64), Value(pc as i64)]);
                            self.trap = fp.slot(at);
                            next!()
                        }
                        Op::PopTrap { at } => { self.trap = word!(at) as *mut Value; next!() }
                        Op::Raise { src } => { self.raiser = pc; throw!(fp.get(src)) }
                        Op::Reraise { src } => throw!(fp.get(src)),

                        Op::Mismatch { count } => {
                            let count = count as usize;
                            let closure = fp.get(count);
                            let entry = Entry(closure.field(0));
                            let arity = entry.arity();
                            if count < arity {
                                let partial = reserve!(tag::CLOSURE, 2 + count);
                                write_words(partial.slot(0), [Entry::new(CURRIED + arity - count, arity - count).0, closure]);
                                copy_words(fp.0, partial.slot(2), count);
                                leave!(partial)
                            }
                            // The arguments that are left over wait in this frame for the result.
                            let waiting = fp;
                            open!((count + LINK) as Reg, code.add(RESUME + 2 * (count - arity)));
                            copy_words(waiting.0, fp.0, arity);
                            fp.set(arity, closure);
                            copy_words(waiting.slot(arity), waiting.0, count - arity);
                            goto!(code.add(entry.index()))
                        }
                        Op::Curried { count } => {
                            let count = count as usize;
                            let partial = fp.get(count);
                            let (closure, held) = (partial.field(1), partial.header().size() - 2);
                            for reg in (0..count).rev() { write_words(fp.slot(reg + held), [fp.get(reg)]) }
                            copy_words(partial.slot(2), fp.0, held);
                            fp.set(held + count, closure);
                            goto!(code.add(Entry(closure.field(0)).index()))
                        }
                        Op::Stop { src } => return Ok(fp.get(src)),
                        Op::Operands(_) | Op::Unreachable => unreachable!("dead code is run"),
                    }
                };
                self.raiser = pc;
                let exception = self.exception(fault)?;
                (pc, fp) = self.unwind(exception).ok_or(Stop::Exception(exception))?;
            }
        }
    }

    /// Pops the innermost handler, hands it the exception, and gives its code and its frame.
    #[inline(always)]
    unsafe fn unwind(&mut self, exception: Value) -> Option<(*const Op, Frame)> {
        let trap = self.trap;
        if trap.is_null() {
            return None;
        }
        // SAFETY: `PushTrap` wrote these two registers, and their frame is still on the stack.
        unsafe {
            let push = (*trap.add(1)).0 as *const Op;
            let Op::PushTrap { at, to } = *push else { std::hint::unreachable_unchecked() };
            self.trap = trap.replace(exception).0 as *mut Value;
            Some((push.offset(to as isize), Frame(trap.sub(at as usize))))
        }
    }

    #[cold]
    fn overflow(&mut self) -> Fault {
        self.overflowed = true;
        Fault::Constant(Predefined::StackOverflow)
    }
}

#[cold]
fn out_of_bounds() -> Fault {
    Fault::invalid_argument("index out of bounds")
}

/// What does not fit in 64 bits gives 0, as it does in OCaml on x86-64.
#[inline(always)]
fn truncate(x: f64) -> Value {
    Value::int(if x.abs() < -(i64::MIN as f64) { x as i64 } else { 0 })
}
