//! From the typed tree to bytecode.

use crate::runtime::{Machine, Program, Value};
use crate::syntax::Sources;
use crate::typing::Ident;
use crate::typing::tree::{Address, Item};

/// The evaluation environment: the global slot of each identifier that a phrase has defined.
#[derive(Clone, Default)]
pub struct Globals {}

impl Globals {
    /// Binds `ident` to the identity of the exception called `name` in `Predefined::NAMES`.
    pub fn bind_predefined(&mut self, _ident: &Ident, _name: &str, _machine: &mut Machine) {
        todo!()
    }

    /// What lives at `address`, if its root is bound here. The phrase that bound it must have run.
    pub fn value(&self, _address: &Address, _machine: &Machine) -> Option<Value> {
        todo!()
    }
}

/// Compiles a phrase, given that all the phrases behind `globals` have run to their end.
pub fn phrase<Store>(
    _items: &[Item],
    _globals: &Globals,
    _store: &mut Store,
    _sources: &Sources,
    _machine: &mut Machine,
) -> (Program, Globals) {
    todo!()
}
