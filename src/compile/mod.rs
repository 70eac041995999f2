//! From the typed tree to bytecode, in two passes.
//!
//! [`lower`] gives an untyped intermediate form, in which patterns have become tests and primitives
//! have been specialised to their types. [`emit`] converts closures, inlines and assigns registers.
//!
//! A phrase is compiled only once those before it have run. To the compiler, an earlier definition
//! is therefore a constant, and an earlier function is known code.

mod emit;
mod ir;
mod listing;
mod lower;
pub mod origin;

use rpds::RedBlackTreeMap;

pub use self::emit::intercept::{Diversion, detach, divert};
pub use self::listing::{Stage, listing};
use crate::runtime::{Machine, Program, Value};
use crate::syntax::Sources;
use crate::typing::tree::{Address, Item};
use crate::typing::{Ident, Store};

/// Compiles a phrase, given that all the phrases behind `globals` have run to their end.
pub fn phrase(
    items: &[Item],
    globals: &Globals,
    store: &mut Store,
    sources: &Sources,
    machine: &mut Machine,
) -> (Program, Globals) {
    let lowered = lower::phrase(items, globals, store, sources, machine);
    (emit::program(lowered.main, machine), lowered.globals)
}

/// The evaluation environment: the global slot of each identifier that a phrase has defined.
#[derive(Clone, Default)]
pub struct Globals {
    slots: RedBlackTreeMap<u32, u32>,
}

impl Globals {
    /// Binds `ident` to the identity of the exception called `name` in `Predefined::NAMES`.
    pub fn bind_predefined(&mut self, ident: &Ident, name: &str, machine: &mut Machine) {
        let identity = machine.identity_named(name).expect("the exception is predefined");
        let slot = machine.new_global();
        machine.set_global(slot, identity);
        self.slots.insert_mut(ident.stamp, slot);
    }

    pub fn slot(&self, ident: &Ident) -> Option<u32> {
        self.slots.get(&ident.stamp).copied()
    }

    pub fn slots(&self) -> impl Iterator<Item = u32> {
        self.slots.values().copied()
    }

    /// What lives at `address`, if its root is bound here and it has not been freed. The phrase that
    /// bound it must have run.
    pub fn value(&self, address: &Address, machine: &Machine) -> Option<Value> {
        machine.global(self.slot(&address.root)?, &address.fields)
    }

    /// Whether what lived at `address` has been freed, in whole or in part.
    pub fn is_lost(&self, address: &Address, machine: &Machine) -> bool {
        self.slot(&address.root).is_some()
            && self.value(address, machine).is_none_or(|value| machine.is_hollow(value))
    }
}
