//! Hand-made code that breaks each assumption, and the message that it must get.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use crate::primitive::Relation;
use crate::runtime::bytecode::Op::{self, *};
use crate::runtime::bytecode::Reg;
use crate::runtime::intrinsics::{self, Implementation};
use crate::runtime::primitives::Function;
use crate::runtime::{Live, Machine, Options, Predefined, Typing, Use, Value, arrays, tag};

// What the registers hold when the code under test starts.
const ONE: Reg = 0;
const CLOSURE: Reg = 1;
const PAIR: Reg = 2;
const STRING: Reg = 3;
const BOXED: Reg = 4;
const FLAT: Reg = 5;
const LAZY: Reg = 6;
const INT32: Reg = 7;
const INT64: Reg = 8;
const NATIVEINT: Reg = 9;
const EMPTY: Reg = 10;
const NIL: Reg = 11;
const EXCEPTION: Reg = 12;
const DUMMY: Reg = 13;
/// The registers below this one are the live set.
const RAW: Reg = 14;
const FREE: Reg = 15;

fn machine() -> Machine {
    let options = Options { stack_limit: 1 << 16, collect_always: true, ..Options::default() };
    let mut machine = Machine::new(options);
    machine.state.describe_start(Vec::new(), false, true);
    machine
}

/// The message of the panic that the code ends in, if it does.
fn failure_on(machine: &mut Machine, code: &[Op]) -> Option<String> {
    let (id, not_found) = (machine.code.declare(), machine.identity(Predefined::NotFound));
    let (heap, one) = (&mut machine.heap, Value::int(1));
    let constants = [
        heap.new_block(0, &[one, one]),
        heap.new_string(b"no such name"),
        heap.new_float(1.5),
        heap.new_floats(&[1.5, 2.5]),
        heap.new_block(tag::FORCED, &[one]),
        heap.new_int32(1),
        heap.new_int64(1),
        heap.new_nativeint(1),
        heap.new_block(0, &[]),
        Value::UNIT,
        not_found,
        Value::DUMMY,
    ];
    constants.iter().for_each(|&value| machine.code.keep(id, Use::Constant(value)));
    let mut ops: Vec<Op> =
        (PAIR..).zip(constants).map(|(dst, value)| Const { dst, value }).collect();
    ops.push(FConst { dst: RAW, x: 1.5 });
    ops.extend(code);
    ops.push(Return { src: ONE });
    let live = (0..RAW).fold(Live::default(), |live, reg| machine.code.also_live(live, reg));
    let closure = machine.code.static_closure(&mut machine.heap, id, 1);
    machine.code.define(id, &ops, &vec![live; ops.len()], Rc::new(()));
    machine.code.link(&mut machine.heap);
    let run = AssertUnwindSafe(|| machine.apply(closure, &[one], &mut io::empty()));
    catch_unwind(run).err().map(|panic| *panic.downcast().expect("it has a formatted message"))
}

fn failure(code: &[Op]) -> Option<String> {
    failure_on(&mut machine(), code)
}

/// The last instruction must be the one that is blamed.
#[track_caller]
fn assert_refused(code: &[Op], wanted: &str) {
    let message = failure(code).unwrap_or_else(|| panic!("{code:?} is not refused"));
    let culprit = match code[code.len() - 1] {
        PrimitiveOn { .. } => "the primitive ".to_owned(),
        op => format!("the instruction {op:?} assumes "),
    };
    assert!(message.starts_with(&culprit) && message.contains(wanted), "{code:?}: {message}");
}

#[track_caller]
fn assert_each_refused(ops: &[Op], wanted: &str) {
    ops.iter().for_each(|&op| assert_refused(&[op], wanted));
}

fn call(function: Function, [a, b]: [Reg; 2]) -> Op {
    PrimitiveOn { dst: FREE, count: 2, args: [a as u8, b as u8, b as u8], function }
}

fn named(name: &str) -> Function {
    match intrinsics::primitive(name).unwrap().implementation {
        Implementation::Call(function) => function,
        Implementation::Inline(_) => panic!("{name} is no function"),
    }
}

#[test]
fn right_code_passes() {
    let code = [
        Field { dst: FREE, src: BOXED, index: 0 },
        FAdd { dst: FREE, a: FREE, b: RAW },
        Put { array: FLAT, index: ONE, src: FREE },
        Block1 { dst: BOXED, fields: [FREE], tag: tag::FLOAT },
        SetField { block: PAIR, src: BOXED, index: 1 },
        call(named("miniml_string_append"), [STRING, STRING]),
        Compare { dst: FREE, a: EMPTY, b: FLAT },
    ];
    assert_eq!(failure(&code), None);
}

#[test]
fn a_message_names_the_instruction_the_assumption_and_the_finding() {
    assert_eq!(
        failure(&[Add { dst: 0, a: ONE, b: STRING }]).unwrap(),
        "the instruction Add { dst: 0, a: 0, b: 3 } assumes an integer, but finds a string"
    );
}

#[test]
fn arithmetic_and_order_need_integers() {
    let (dst, to, value) = (FREE, 1, Value::int(1));
    for (wrong, found) in
        [(PAIR, "a block of tag 0"), (RAW, "an unboxed float"), (DUMMY, "a dummy")]
    {
        let wanted = format!("but finds {found}");
        for (a, b) in [(wrong, ONE), (ONE, wrong)] {
            #[rustfmt::skip]
            assert_each_refused(&[
                Add { dst, a, b }, Sub { dst, a, b }, Mul { dst, a, b }, Div { dst, a, b },
                Mod { dst, a, b }, And { dst, a, b }, Or { dst, a, b }, Xor { dst, a, b },
                Shl { dst, a, b }, Shr { dst, a, b }, Sar { dst, a, b }, ReturnAdd { a, b },
                IfLess { a, b, to }, IfAtMost { a, b, to }, For { counter: a, limit: b, step: 1, to },
                Test { dst, a, b, relation: Relation::LESS },
            ], &wanted);
        }
        let a = wrong;
        #[rustfmt::skip]
        assert_each_refused(&[
            AddI { dst, a, n: 1 }, MulI { dst, a, n: 1 }, DivI { dst, a, n: 1 }, ModI { dst, a, n: 1 },
            DivPower { dst, a, power: 1 }, ModPower { dst, a, power: 1 }, AndI { dst, a, mask: value },
            ShlI { dst, a, n: 1 }, ShrI { dst, a, n: 1 }, SarI { dst, a, n: 1 }, FloatOfInt { dst, a },
            IfLessI { a, to, value }, IfAtMostI { a, to, value }, IfGreaterI { a, to, value },
            IfAtLeastI { a, to, value }, ReturnAddI { a, n: 1 }, Table { src: a, length: 0, low: 0 },
            Get { dst, array: PAIR, index: a }, GetByte { dst, string: STRING, index: a },
            SetByte { string: STRING, index: ONE, src: a }, Put { array: PAIR, index: ONE, src: a },
        ], &wanted);
    }
}

#[test]
fn an_unboxed_float_and_a_value_are_never_taken_for_each_other() {
    let (dst, a, b) = (FREE, RAW, BOXED);
    #[rustfmt::skip]
    assert_each_refused(&[
        FAdd { dst, a, b }, FSub { dst, a, b }, FMul { dst, a, b }, FDiv { dst, a: b, b: a },
        FNeg { dst, a: b }, FAbs { dst, a: b }, FSqrt { dst, a: b }, IntOfFloat { dst, a: b },
        IfFloat { a, b, relation: Relation::LESS, to: 1 }, Put { array: FLAT, index: ONE, src: b },
        SetRaw { block: FLAT, src: b, index: 0 }, Block2 { dst, fields: [a, b], tag: tag::FLOATS },
    ], "an unboxed float in register 4, but finds a boxed float");
    let (src, args) = (RAW, [RAW as u8]);
    #[rustfmt::skip]
    assert_each_refused(&[
        Return { src }, Block1 { dst, fields: [src], tag: 0 }, SetField { block: PAIR, src, index: 0 },
        Set { array: PAIR, index: ONE, src }, SetGlobal { src, slot: 0 }, IfInt { a, to: 1 },
        IfEqual { a, b, to: 1 }, Field { dst, src, index: 0 }, Compare { dst, a, b },
        TailApply1 { args: [src, CLOSURE] }, TailApply { first: DUMMY, count: 1 },
        call(named("caml_compare"), [src, src]),
    ], "a value in register 14, but finds an unboxed float");
    for op in [TailCall1 { args, to: 0 }, Closure1 { dst, arity: 1, captured: [src], entry: 0 }] {
        assert!(failure(&[op]).unwrap().ends_with("but finds an unboxed float"));
    }
    let copied =
        [Get { dst, array: FLAT, index: ONE }, Move { dst: ONE, src: dst }, Return { src: ONE }];
    assert_refused(&copied, "but finds an unboxed float");
}

#[test]
fn a_register_must_have_been_written_by_its_own_frame() {
    assert_refused(&[Move { dst: ONE, src: FREE }], "but finds an unwritten register");
    // Forcing runs in a frame of its own, which has the suspension in its first register.
    let base = FREE + 3;
    let code = [
        Block1 { dst: LAZY, fields: [EXCEPTION], tag: tag::FAILED },
        PushTrap { at: FREE - 1, to: 2 },
        Force { dst: ONE, base, src: LAZY },
        Return { src: base },
    ];
    assert_refused(&code, "but finds an unwritten register");
}

#[test]
fn code_entries_and_links_are_no_values() {
    let entry = Field { dst: FREE, src: CLOSURE, index: 0 };
    assert_refused(&[entry, AddI { dst: FREE, a: FREE, n: 1 }], "but finds a code entry");
    let forged = Block1 { dst: FREE, fields: [ONE], tag: tag::CLOSURE };
    let overwritten = SetField { block: CLOSURE, src: ONE, index: 0 };
    assert_each_refused(
        &[forged, overwritten],
        "a code entry in register 0, but finds the integer 1",
    );
    let trap = PushTrap { at: FREE, to: 1 };
    assert_refused(&[trap, Return { src: FREE }], "but finds a link to a handler");
    assert_refused(&[PopTrap { at: ONE }], "a link to a handler in register 0");
    let clobber = Move { dst: FREE + 1, src: ONE };
    assert_refused(
        &[trap, clobber, Raise { src: EXCEPTION }],
        "a link to a handler, but finds a value",
    );
}

#[test]
fn a_block_must_have_the_tag_and_the_size() {
    let dst = FREE;
    for (op, wanted) in [
        (Field { dst, src: ONE, index: 0 }, "a block with a field 0, but finds the integer 1"),
        (Field { dst, src: PAIR, index: 2 }, "a field 2, but finds a block of tag 0 and size 2"),
        (Field2 { src: PAIR, fields: [(dst, 0), (dst, 2)] }, "a block with a field 2"),
        (Field { dst, src: STRING, index: 0 }, "but finds a string"),
        (Field { dst, src: INT64, index: 0 }, "but finds an int64"),
        (Field { dst, src: LAZY, index: 0 }, "but finds a suspension"),
        (SetField { block: PAIR, src: ONE, index: 2 }, "a block with a field 2"),
        (SetField { block: FLAT, src: RAW, index: 0 }, "a block of values, but finds a flat block"),
        (SetField { block: EXCEPTION, src: ONE, index: 0 }, "but finds a constructor's identity"),
        (SetFieldI { block: BOXED, src: dst, index: 0, value: Value::UNIT }, "a block of values"),
        (SetRaw { block: PAIR, src: RAW, index: 0 }, "a flat block of floats, but finds a block"),
        (SetTag { block: PAIR, tag: tag::FORCED }, "a suspension, but finds a block"),
        (Force { dst, base: FREE + 2, src: PAIR }, "a suspension, but finds a block"),
        (Length { dst, array: STRING }, "an array, but finds a string"),
        (GetAny { dst, array: BOXED, index: NIL }, "an array, but finds a boxed float"),
        (Set { array: FLAT, index: ONE, src: BOXED }, "a block of values"),
        (SetAny { array: FLAT, index: ONE, src: ONE }, "a boxed float, but finds the integer 1"),
        (SetAny { array: PAIR, index: ONE, src: BOXED }, "that an array of floats is flat"),
        (ByteLength { dst, string: PAIR }, "a string, but finds a block"),
        (GetByte { dst, string: FLAT, index: NIL }, "a string, but finds a flat block"),
        (IfNotTag { a: ONE, tag: 0, to: 1 }, "an ordinary block, but finds the integer 1"),
        (IfInt { a: STRING, to: 1 }, "an ordinary block, but finds a string"),
        (
            Unpack1 { src: CLOSURE, fields: [(dst, 0)], to: 1 },
            "an ordinary block, but finds a closure",
        ),
        (
            Switch { src: ONE, constants: 1, blocks: 2 },
            "below 1 or a tag below 2, but finds the integer 1",
        ),
        (
            Switch { src: PAIR, constants: 2, blocks: 0 },
            "a tag below 0, but finds a block of tag 0",
        ),
        (Raise { src: PAIR }, "an exception or other extension, but finds a block"),
        (Apply1 { dst, base: FREE + 2, args: [ONE, PAIR] }, "a closure, but finds a block"),
        (TailApply1 { args: [ONE, ONE] }, "a closure, but finds the integer 1"),
    ] {
        assert_refused(&[op], wanted);
    }
    assert!(
        failure(&[Unreachable]).unwrap().contains("Unreachable assumes that it is never reached")
    );
}

#[test]
fn a_pointer_must_lead_to_a_live_block() {
    let wanted = "assumes a live block, but finds the address";
    assert_refused(&[Const { dst: FREE, value: unsafe { Value::from_bits(8) } }], wanted);
    let refuses = |machine: &mut Machine, value| {
        let message = failure_on(machine, &[Const { dst: FREE, value }]);
        assert!(message.as_ref().is_some_and(|it| it.contains(wanted)), "{message:?}");
    };
    for size in [2, 1000] {
        let mut machine = machine();
        let block = machine.heap.new_block(0, &vec![Value::UNIT; size]);
        refuses(&mut machine, unsafe { Value::from_bits(block.bits() + 8) });
        // Nothing keeps the block, so the collection that ends this run frees it.
        assert_eq!(failure_on(&mut machine, &[]), None);
        let stale = catch_unwind(AssertUnwindSafe(|| _ = machine.view(block)));
        assert!(stale.unwrap_err().downcast::<String>().unwrap().contains(wanted));
    }
    // Such a field is what a store without the write barrier leaves behind.
    let mut machine = machine();
    let holder = machine.heap.new_block(0, &[Value::UNIT]);
    // SAFETY: the block has this field.
    unsafe { *holder.slot(0) = Value::from_bits(machine.heap.next.wrapping_add(1) as i64) };
    let message = failure_on(&mut machine, &[ConstField { dst: FREE, index: 0, block: holder }]);
    assert!(message.unwrap().contains(wanted));
    // The collector does not follow it either.
    let _root = machine.hold(holder);
    assert!(failure_on(&mut machine, &[]).unwrap().contains(wanted));
}

#[test]
fn a_global_slot_must_exist_and_have_its_value() {
    let read = Global { dst: FREE, slot: 0 };
    assert_refused(&[read], "a global slot, but finds only 0");
    let mut machine = machine();
    let slot = machine.new_global();
    machine.set_global(slot, machine.heap.freed);
    assert!(failure_on(&mut machine, &[read]).unwrap().ends_with("one that has been freed"));
}

#[test]
fn the_live_set_must_be_right_at_a_collection() {
    let allocate = Block1 { dst: FREE + 1, fields: [ONE], tag: 0 };
    let raw_root = [Move { dst: PAIR, src: RAW }, allocate];
    assert_refused(&raw_root, "a value in register 2, a root at Block1");
    let left_out = [Block1 { dst: FREE, fields: [ONE], tag: 0 }, allocate, Return { src: FREE }];
    assert_refused(&left_out, "but finds a pointer that the collector was not shown");
}

#[test]
fn a_dummy_may_be_passed_on_but_not_looked_at() {
    let (dst, a) = (FREE, DUMMY);
    let passed = [Move { dst, src: a }, Block2 { dst, fields: [dst, a], tag: 0 }];
    assert_eq!(failure(&passed), None);
    let wanted = "but finds a dummy";
    #[rustfmt::skip]
    assert_each_refused(&[
        IfInt { a, to: 1 }, IfEqual { a, b: a, to: 1 }, IfEqualI { a, to: 1, value: Value::UNIT },
        IfAlike { a, b: ONE, alike: true, to: 1 }, Field { dst, src: a, index: 0 },
        call(named("caml_make_vect"), [ONE, a]),
    ], wanted);
    assert_refused(&[FConst { dst, x: Value::DUMMY_FLOAT }, FNeg { dst, a: dst }], wanted);
    for tag in [0, tag::FLOATS] {
        let tag = Const { dst: NIL, value: Value::int(tag.into()) };
        let early = Field { dst, src: dst, index: 0 };
        assert_refused(&[tag, call(arrays::blank, [NIL, ONE]), early], wanted);
    }
    let elements = Block1 { dst: PAIR, fields: [a], tag: 0 };
    assert_refused(&[elements, call(arrays::array_of_block, [PAIR, PAIR])], wanted);
}

#[test]
fn comparison_needs_two_values_of_one_type() {
    let wanted = "two values of one type";
    for (a, b) in [(ONE, STRING), (BOXED, INT64), (FLAT, PAIR), (LAZY, PAIR), (PAIR, EXCEPTION)] {
        let compare = [
            Compare { dst: FREE, a, b },
            IfAlike { a: b, b: a, alike: true, to: 1 },
            call(named("caml_compare"), [a, b]),
        ];
        assert_each_refused(&compare, wanted);
    }
    let within = [
        Block2 { dst: FREE, fields: [ONE, STRING], tag: 0 },
        Compare { dst: FREE, a: FREE, b: PAIR },
    ];
    assert_refused(&within, "two values of one type, but finds a string and the integer 1");
}

#[test]
fn arrays_of_two_layouts_do_not_mix() {
    let wanted = "two blocks with one layout";
    assert_refused(&[call(named("caml_array_append"), [PAIR, FLAT])], wanted);
    assert_refused(&[call(arrays::overwrite, [PAIR, LAZY])], wanted);
}

/// Each argument in turn is a closure, while the others are right.
#[test]
fn every_public_primitive_checks_every_argument() {
    let mut tried = 0;
    for primitive in intrinsics::functions() {
        let Typing::Public(ty) = primitive.typing else { continue };
        let parameters: Vec<&str> = ty.split("->").map(str::trim).take(primitive.arity).collect();
        let right = parameters.iter().map(|&parameter| match parameter {
            "int" | "char" | "'a" => ONE,
            "unit" | "string list" | "'a array list" => NIL,
            "string" | "bytes" => STRING,
            "float" => BOXED,
            "int32" => INT32,
            "int64" => INT64,
            "nativeint" => NATIVEINT,
            "'a array" => PAIR,
            "'a lazy_t" => LAZY,
            _ => panic!("{} needs a sample of {parameter}", primitive.name),
        });
        let right: Vec<Reg> = right.collect();
        for wrong in (0..right.len()).filter(|&at| !["'a", "unit"].contains(&parameters[at])) {
            let mut sources = right.clone();
            sources[wrong] = CLOSURE;
            // The arguments take the place of the first samples, which are then no longer needed.
            let mut code: Vec<Op> =
                (FREE..).zip(sources).map(|(dst, src)| Move { dst, src }).collect();
            code.extend((0..right.len() as Reg).map(|dst| Move { dst, src: FREE + dst }));
            let (count, function) = (right.len() as u16, primitive.function);
            code.push(Primitive { dst: 0, first: 0, count, function });
            let message = failure(&code).unwrap_or_default();
            let name = intrinsics::name_of(function).unwrap();
            assert!(
                message.starts_with(&format!("the primitive {name} assumes "))
                    && message.ends_with("but finds a closure of size 1"),
                "argument {wrong} of {}: {message}",
                primitive.name
            );
            tried += 1;
        }
    }
    assert!(tried > 100, "only {tried} arguments have been tried");
}
