//! The primitives that are Rust functions. Those that OCaml also has keep its names; the others start
//! with `miniml_`.
//!
//! Invariant: a public primitive checks its own arguments, so it is safe at its stated type.

mod boxed_integers;
mod channel;
mod files;
mod floats;
mod formatters;
mod hash;
mod integers;
mod io;
mod numerals;
mod strings;
mod system;

pub use self::floats::{BINARY, Binary, UNARY, Unary};
pub use self::numerals::format_float;
use self::{channel::Channels, system::System};
use super::{Console, Context, Outcome, Typing, Value};
use crate::primitive::Role;
use crate::primitive::effects::Effects;

/// What primitives keep between calls.
#[derive(Default)]
pub struct State {
    channels: Channels,
    system: System,
    pub formatters: formatters::Formatters,
}

impl State {
    /// Sets what `Sys.argv` and `Sys.interactive` will hold, and whether there is a sandbox.
    pub fn describe_start(&mut self, arguments: Vec<Vec<u8>>, interactive: bool, sandbox: bool) {
        self.system = System { arguments, interactive, sandbox };
    }

    /// Whether the program has closed neither `stdout` nor `stderr`.
    pub fn has_standard_outputs(&self) -> bool {
        self.channels.has_standard_outputs()
    }

    /// Passes on what the program has written to `stdout` and `stderr` and not yet flushed.
    pub fn flush_standard_channels(&mut self, console: &mut dyn Console) {
        self.channels.flush_standard(console);
    }
}

/// Gets exactly as many arguments as its arity.
pub type Function = fn(&mut Context, &[Value]) -> Outcome;

pub struct Primitive {
    pub name: &'static str,
    pub arity: usize,
    pub typing: Typing,
    pub effects: Effects,
    pub role: Role,
    pub function: Function,
}

impl Primitive {
    /// One that any program may declare, at an instance of this type.
    pub const fn public(
        name: &'static str,
        arity: usize,
        ty: &'static str,
        effects: Effects,
        function: Function,
    ) -> Primitive {
        Primitive { name, arity, typing: Typing::Public(ty), effects, role: Role::Plain, function }
    }

    pub const fn playing(self, role: Role) -> Primitive {
        Primitive { role, ..self }
    }

    /// One that only the library may declare.
    pub const fn library(
        name: &'static str,
        arity: usize,
        effects: Effects,
        function: Function,
    ) -> Primitive {
        Primitive { name, arity, typing: Typing::LibraryOnly, effects, role: Role::Plain, function }
    }
}

pub fn all() -> impl Iterator<Item = &'static Primitive> {
    let tables = [
        strings::TABLE,
        integers::TABLE,
        boxed_integers::INT32,
        boxed_integers::INT64,
        boxed_integers::NATIVEINT,
        boxed_integers::CONVERSIONS,
        io::TABLE,
        files::TABLE,
        formatters::TABLE,
        floats::TABLE,
        hash::TABLE,
    ];
    tables.into_iter().flatten()
}
