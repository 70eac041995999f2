//! What a primitive may do besides giving its result. Each states this in its entry.
//!
//! Invariant: a statement never says too little. The transforms give no handler to what cannot raise
//! and may move what touches nothing, and a view runs whatever leaves the outside world alone.
//! Running out of memory, stack or time is not counted, since anything may do that.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effects {
    pub raises: Raises,
    pub touches: Touches,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Raises {
    Never,
    /// Only if its last argument is zero.
    OnZero,
    /// Only on meeting a function in the values that it compares.
    OnFunction,
    /// Only if its channel is closed, or the device fails.
    OnBrokenChannel,
    Sometimes,
    /// It raises its argument.
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Touches {
    Nothing,
    /// A field of its argument, which is state if that is a reference and not if it is a tuple.
    Field,
    /// It makes or changes a reference.
    Reference,
    /// It makes, reads or changes any other mutable values.
    Memory,
    /// A lazy value.
    Suspension,
    /// The runtime's own tables, or what it can look up without changing: the clock, the environment.
    Runtime,
    /// It reads from the channel that is its first argument.
    Input,
    /// It writes to that channel.
    Output,
    /// It moves, measures or closes that channel.
    Channel,
    /// Files by their names, or other programs.
    Files,
    /// It ends the program.
    Process,
    /// Whatever the function that it is given does.
    Anything,
}

const fn effects(raises: Raises, touches: Touches) -> Effects {
    Effects { raises, touches }
}

pub const PURE: Effects = effects(Raises::Never, Touches::Nothing);
pub const PARTIAL: Effects = effects(Raises::Sometimes, Touches::Nothing);
pub const DIVIDES: Effects = effects(Raises::OnZero, Touches::Nothing);
pub const THROWS: Effects = effects(Raises::Always, Touches::Nothing);
pub const COMPARES: Effects = effects(Raises::OnFunction, Touches::Memory);
pub const PROJECTS: Effects = effects(Raises::Never, Touches::Field);
pub const REFERENCE: Effects = effects(Raises::Never, Touches::Reference);
pub const MEMORY: Effects = effects(Raises::Sometimes, Touches::Memory);
pub const INSPECTS: Effects = effects(Raises::Never, Touches::Memory);
pub const LAZY: Effects = effects(Raises::Never, Touches::Suspension);
pub const FORCES: Effects = effects(Raises::Sometimes, Touches::Suspension);
pub const RUNTIME: Effects = effects(Raises::Never, Touches::Runtime);
pub const LOOKS_UP: Effects = effects(Raises::Sometimes, Touches::Runtime);
pub const INPUT: Effects = effects(Raises::Sometimes, Touches::Input);
pub const OUTPUT: Effects = effects(Raises::OnBrokenChannel, Touches::Output);
pub const CHANNEL: Effects = effects(Raises::Sometimes, Touches::Channel);
pub const FILES: Effects = effects(Raises::Sometimes, Touches::Files);
pub const EXITS: Effects = effects(Raises::Never, Touches::Process);
pub const CALLS: Effects = effects(Raises::Sometimes, Touches::Anything);
