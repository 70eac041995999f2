//! The line-breaking engines behind `Format`'s formatters.
//!
//! A formatter borrows an engine at its first command and gives it back when it is flushed, so one that
//! is flushed and forgotten leaves nothing here. The engine decides, and the library does the writing.

use super::Primitive;
use crate::layout::{BoxKind, Command, Doc, Geometry, Piece, Printer};
use crate::primitive::effects::RUNTIME;
use crate::runtime::{Context, Heap, Outcome, Value, View};

/// The number of the engine that lays nothing out, and only records for the toplevel.
const RECORDER: i64 = -1;

#[derive(Default)]
pub struct Formatters {
    engines: Vec<Option<Printer>>,
    free: Vec<usize>,
    /// What an installed printer has printed.
    pub recording: Doc,
}

pub static TABLE: &[Primitive] = &[
    Primitive::library("miniml_layout_start", 3, RUNTIME, |cx, args| {
        let Formatters { engines, free, .. } = &mut cx.state.formatters;
        let number = free.pop().unwrap_or(engines.len());
        engines.resize_with(engines.len().max(number + 1), || None);
        engines[number] = Some(Printer::new(
            Geometry { margin: args[0].as_int(), max_indent: args[1].as_int() },
            args[2].as_bool(),
        ));
        Ok(Value::int(number as i64))
    }),
    Primitive::library("miniml_layout_send", 2, RUNTIME, send),
    Primitive::library("miniml_layout_finish", 1, RUNTIME, |cx, args| {
        let (formatters, number) = (&mut cx.state.formatters, args[0].as_int() as usize);
        let Some(mut engine) = formatters.engines.get_mut(number).and_then(Option::take) else {
            return Ok(Value::UNIT);
        };
        formatters.free.push(number);
        engine.finish();
        Ok(decided(&mut engine, cx.heap))
    }),
];

fn send(cx: &mut Context, args: &[Value]) -> Outcome {
    let (command, texts) = command(cx.heap, args[1]);
    cx.afford(texts.iter().map(|&text| cx.string(text).len()).sum())?;
    let text = texts.iter().map(|&text| cx.heap.string(text)).collect::<Vec<_>>().concat();
    let formatters = &mut cx.state.formatters;
    if args[0].as_int() == RECORDER {
        formatters.recording.record(command, &text);
    } else if let Some(engine) = &mut formatters.engines[args[0].as_int() as usize] {
        engine.run(command, &text);
        return Ok(decided(engine, cx.heap));
    }
    Ok(Value::UNIT)
}

/// Reads a `Format_engine.command`, and gives its strings too.
fn command(heap: &Heap, value: Value) -> (Command, &[Value]) {
    use {BoxKind::*, Command::*};
    let View::Block { tag, fields } = heap.view(value) else {
        return (
            [Close, Newline, IfNewline, OpenTabs, CloseTabs, SetTab, Mark][value.as_int() as usize],
            &[],
        );
    };
    let number = |at: usize| fields[at].as_int().clamp(i32::MIN.into(), i32::MAX.into()) as i32;
    let length = |at: usize| heap.string(fields[at]).len();
    let around = |at: usize| [length(at) as u32, length(at + 1) as u32];
    match tag {
        0 => (Text { width: number(0), length: length(1) }, &fields[1..]),
        1 => {
            let kind = [Horizontal, Vertical, Consistent, Packed, Structural][number(0) as usize];
            (Open { kind, indent: number(1) }, &[])
        }
        2 => (
            Hint { spaces: number(0), offset: number(1), fits: around(2), breaks: around(4) },
            &fields[2..],
        ),
        _ => (TabHint { spaces: number(0), offset: number(1) }, &[]),
    }
}

/// Takes the engine's pieces, as a `Format_engine.decided`.
fn decided(engine: &mut Printer, heap: &mut Heap) -> Value {
    let (mut rest, mut end) = (Value::UNIT, engine.output.len());
    for piece in engine.pieces.drain(..).rev() {
        let (tag, argument) = match piece {
            Piece::Text(length) => {
                end -= length;
                (0, heap.new_string(&engine.output[end..end + length]))
            }
            Piece::Newline => (1, Value::UNIT),
            Piece::Spaces(count) => (2, Value::int(count)),
            Piece::Indent(count) => (3, Value::int(count)),
            Piece::Mark { skipped } => (4, Value::bool(skipped)),
        };
        rest = heap.new_block(tag, &[argument, rest]);
    }
    engine.output.clear();
    rest
}
