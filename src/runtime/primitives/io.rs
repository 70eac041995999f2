//! Input, output, the command line and `exit`. A channel is passed as its number, so only the library
//! may declare the primitives that take one.

use std::io;

use super::Primitive;
use super::channel::Channel;
use super::strings::{range, string};
use super::system::{Access, describe};
use crate::primitive::Role;
use crate::primitive::effects::{CHANNEL, EXITS, FILES, INPUT, OUTPUT, RUNTIME};
use crate::runtime::{Console, Context, Fault, Heap, Outcome, Value};

/// The constructors of `open_flag` that matter here, by their places in its declaration.
const OPEN_WRONLY: i64 = 1;
const OPEN_APPEND: i64 = 2;
const OPEN_CREAT: i64 = 3;
const OPEN_TRUNC: i64 = 4;
const OPEN_EXCL: i64 = 5;

pub static TABLE: &[Primitive] = &[
    Primitive::library("miniml_observe", 4, RUNTIME, |cx, _| {
        cx.state.flush_standard_channels(cx.console);
        Err(Fault::Observe)
    }),
    Primitive::library("miniml_output_byte", 2, OUTPUT, |cx, args| {
        act(cx, args[0], |channel, _, console| channel.write(&[args[1].as_int() as u8], console))
    }),
    // The library has checked the range already, so only the channel can make this fail.
    Primitive::library("miniml_output", 4, OUTPUT, |cx, args| {
        let part = range(cx, args[1], args[2], args[3], "output")?;
        act(cx, args[0], |channel, heap, console| {
            channel.write(&heap.string(args[1])[part.clone()], console)
        })
    }),
    Primitive::library("miniml_flush", 1, OUTPUT, |cx, args| {
        act(cx, args[0], |channel, _, console| channel.flush(console))
    }),
    Primitive::library("miniml_flush_all", 1, RUNTIME, |cx, _| {
        cx.state.channels.flush_all(cx.console);
        Ok(Value::UNIT)
    }),
    Primitive::library("miniml_input_byte", 1, INPUT, |cx, args| {
        let mut byte = [0];
        let count = ask(cx, args[0], |channel, _, console| channel.read(&mut byte, console))?;
        if count == 0 { Err(Fault::END_OF_FILE) } else { Ok(Value::int(byte[0].into())) }
    }),
    Primitive::library("miniml_input", 4, INPUT, |cx, args| {
        let part = range(cx, args[1], args[2], args[3], "input")?;
        let count = ask(cx, args[0], |channel, heap, console| {
            channel.read(&mut heap.bytes_mut(args[1])[part.clone()], console)
        })?;
        Ok(Value::int(count as i64))
    }),
    Primitive::library("miniml_input_line", 1, INPUT, input_line),
    Primitive::library("miniml_open", 4, FILES, open).playing(Role::OpenFile),
    Primitive::library("miniml_seek", 2, CHANNEL, |cx, args| {
        act(cx, args[0], |channel, _, console| channel.seek(args[1].as_int(), console))
    }),
    Primitive::library("miniml_position", 1, CHANNEL, |cx, args| {
        ask(cx, args[0], |channel, _, _| Ok(Value::int(channel.position() as i64)))
    }),
    Primitive::library("miniml_file_length", 1, CHANNEL, |cx, args| {
        ask(cx, args[0], |channel, _, _| Ok(Value::int(channel.length()? as i64)))
    }),
    Primitive::library("miniml_close", 1, CHANNEL, |cx, args| {
        act(cx, args[0], |channel, _, console| channel.close(console))
    }),
    Primitive::public("caml_sys_argv", 1, "unit -> string array", RUNTIME, |cx, _| {
        let arguments = cx.state.system.arguments.iter();
        let arguments: Vec<_> = arguments.map(|argument| cx.heap.new_string(argument)).collect();
        Ok(cx.new_block(0, &arguments))
    }),
    Primitive::public("miniml_is_interactive", 1, "unit -> bool", RUNTIME, |cx, _| {
        Ok(Value::bool(cx.state.system.interactive))
    }),
    Primitive::public("caml_sys_exit", 1, "int -> 'a", EXITS, |_, args| {
        Err(Fault::Exit(args[0].as_int() as i32))
    }),
];

/// Runs an operation on a channel, again if a signal cut it short, and turns its error into `Sys_error`.
fn ask<T>(
    cx: &mut Context,
    channel: Value,
    mut operation: impl FnMut(&mut Channel, &mut Heap, &mut dyn Console) -> io::Result<T>,
) -> Result<T, Fault> {
    loop {
        match operation(cx.state.channels.get(channel.as_int() as usize), cx.heap, cx.console) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => cx.poll()?,
            outcome => return outcome.map_err(|error| Fault::sys_error(describe(&error))),
        }
    }
}

fn act(
    cx: &mut Context,
    channel: Value,
    operation: impl FnMut(&mut Channel, &mut Heap, &mut dyn Console) -> io::Result<()>,
) -> Outcome {
    ask(cx, channel, operation).map(|()| Value::UNIT)
}

fn input_line(cx: &mut Context, args: &[Value]) -> Outcome {
    let mut line = Vec::new();
    while ask(cx, args[0], |channel, _, console| channel.read_towards_newline(&mut line, console))?
        > 0
    {
        if let Some(whole) = line.strip_suffix(b"\n") {
            return string(cx, whole);
        }
        cx.poll()?;
        cx.afford(line.len())?;
    }
    if line.is_empty() { Err(Fault::END_OF_FILE) } else { string(cx, &line) }
}

/// Takes whether the channel is for output, a list of `open_flag`s, permissions and a file's name.
fn open(cx: &mut Context, args: &[Value]) -> Outcome {
    let mut access = Access { mode: args[2].as_int() as u32, ..Access::default() };
    let mut flags = args[1];
    while let Some((flag, rest)) = cx.uncons(flags) {
        // The list may be cyclic.
        cx.poll()?;
        match flag.as_int() {
            OPEN_WRONLY => access.write = true,
            OPEN_APPEND => access.append = true,
            OPEN_CREAT => access.create = true,
            OPEN_TRUNC => access.truncate = true,
            OPEN_EXCL => access.exclusive = true,
            _ => {}
        }
        flags = rest;
    }
    let name = cx.string(args[3]);
    let file = cx.state.system.open(name, access);
    let file = file
        .map_err(|error| Fault::sys_error([name, b": ", describe(&error).as_bytes()].concat()))?;
    Ok(Value::int(cx.state.channels.add(file, args[0].as_bool()) as i64))
}
