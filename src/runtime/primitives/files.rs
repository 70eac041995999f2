//! What `Sys` asks of the operating system, and what `Printexc` asks about an exception.
//!
//! These only convert between values and bytes. The work on files is done by [`System`], so that
//! the sandbox sees all of it, and an error of the system comes back as `Sys_error`.

use std::io;

use super::Primitive;
use super::system::{System, describe};
use crate::primitive::effects::{FILES, INSPECTS, LOOKS_UP, RUNTIME};
use crate::runtime::{Context, Fault, Value, View};

pub static TABLE: &[Primitive] = &[
    Primitive::public("caml_sys_file_exists", 1, "string -> bool", FILES, |cx, args| {
        Ok(Value::bool(on_file(cx, args[0], System::is_folder).is_ok()))
    }),
    Primitive::public("caml_sys_is_directory", 1, "string -> bool", FILES, |cx, args| {
        on_file(cx, args[0], System::is_folder).map(Value::bool)
    }),
    Primitive::public("caml_sys_is_regular_file", 1, "string -> bool", FILES, |cx, args| {
        on_file(cx, args[0], System::is_regular_file).map(Value::bool)
    }),
    Primitive::public("caml_sys_remove", 1, "string -> unit", FILES, |cx, args| {
        on_file(cx, args[0], System::remove_file).map(|()| Value::UNIT)
    }),
    Primitive::public("caml_sys_rename", 2, "string -> string -> unit", FILES, |cx, args| {
        cx.state.system.rename(cx.string(args[0]), cx.string(args[1])).map_err(unnamed)?;
        Ok(Value::UNIT)
    }),
    Primitive::public("caml_sys_mkdir", 2, "string -> int -> unit", FILES, |cx, args| {
        on_file(cx, args[0], |system, name| system.make_folder(name, args[1].as_int() as u32))?;
        Ok(Value::UNIT)
    }),
    Primitive::public("caml_sys_rmdir", 1, "string -> unit", FILES, |cx, args| {
        on_file(cx, args[0], System::remove_folder).map(|()| Value::UNIT)
    }),
    Primitive::public("caml_sys_chdir", 1, "string -> unit", FILES, |cx, args| {
        on_file(cx, args[0], System::enter_folder).map(|()| Value::UNIT)
    }),
    Primitive::public("caml_sys_getcwd", 1, "unit -> string", FILES, |cx, _| {
        Ok(cx.heap.new_string(&cx.state.system.current_folder().map_err(unnamed)?))
    }),
    Primitive::public("caml_sys_read_directory", 1, "string -> string array", FILES, |cx, args| {
        let names = on_file(cx, args[0], System::list_folder)?;
        let names: Vec<_> = names.iter().map(|name| cx.new_string(name)).collect();
        Ok(cx.new_block(0, &names))
    }),
    Primitive::public("caml_sys_getenv", 1, "string -> string", LOOKS_UP, |cx, args| {
        let text = cx.state.system.variable(cx.string(args[0])).ok_or(Fault::NOT_FOUND)?;
        Ok(cx.new_string(&text))
    }),
    Primitive::public("caml_sys_system_command", 1, "string -> int", FILES, |cx, args| {
        let (line, mut status) = (cx.string(args[0]).to_vec(), Ok(0));
        cx.console.hand_over(&mut || status = cx.state.system.command(&line));
        on_file(cx, args[0], |_, _| status).map(|status| Value::int(status.into()))
    }),
    Primitive::public("caml_sys_time", 1, "unit -> float", RUNTIME, |cx, _| {
        Ok(cx.heap.new_float(cx.state.system.time()))
    }),
    // Gives a `Printexc.shape`.
    Primitive::library("miniml_shape", 1, INSPECTS, |cx, args| {
        let (tag, fields) = match cx.view(args[0]) {
            View::Int(_) => (0, vec![args[0]]),
            View::Float(_) => (1, vec![args[0]]),
            View::String(_) => (2, vec![args[0]]),
            View::Identity { .. } => (3, cx.fields(args[0]).to_vec()),
            View::Block { fields, .. } => {
                let fields = fields.to_vec();
                (4, vec![cx.new_block(0, &fields)])
            }
            _ => return Ok(Value::UNIT),
        };
        Ok(cx.new_block(tag, &fields))
    }),
];

/// A failure is a `Sys_error` that names the file.
pub fn on_file<T>(
    cx: &Context,
    name: Value,
    operation: impl FnOnce(&System, &[u8]) -> io::Result<T>,
) -> Result<T, Fault> {
    let name = cx.string(name);
    operation(&cx.state.system, name)
        .map_err(|error| Fault::sys_error([name, b": ", describe(&error).as_bytes()].concat()))
}

fn unnamed(error: io::Error) -> Fault {
    Fault::sys_error(describe(&error))
}
