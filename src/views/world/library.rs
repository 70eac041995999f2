//! What the transforms ask of the session.

use super::World;
use super::read_back::refused;
use crate::primitive::effects::{self, Effects};
use crate::runtime::{self, Typing};
use crate::syntax::{Origin, Span};
use crate::theory::evaluation::Evaluated;
use crate::theory::term::{Global, Meaning};
use crate::theory::transform::Library;
use crate::theory::types::Scheme;
use crate::typing::{Path, Statics};

const STORE: &str = "Store_passing";

fn global(name: &str, meaning: Meaning) -> Global {
    Global {
        name: name.into(),
        scheme: Scheme::any(),
        in_library: false,
        meaning,
        value: Default::default(),
    }
}

impl Library for World<'_, '_> {
    fn standard(&mut self, name: &str) -> Option<Global> {
        let found = self.pipeline.standard().value(name)?;
        let meaning = match &found.value.primitive {
            Some(primitive) => Meaning::Primitive(primitive.clone(), Some(found.value.ty)),
            None => Meaning::Address(found.address.clone(), Some(found.value.ty)),
        };
        Some(global(name, meaning))
    }

    fn store_function(&mut self, name: &str) -> Evaluated<Global> {
        let Statics { typer, sources, .. } = self.pipeline.statics();
        let found = typer.library_address(sources, STORE, name).result;
        found.map_or_else(
            |_| refused("load the store"),
            |address| Ok(global(name, Meaning::Address(address, None))),
        )
    }

    fn public_type(&self, primitive: &str) -> Option<&'static str> {
        match runtime::primitive(primitive)?.typing {
            Typing::Public(ty) => Some(ty),
            Typing::LibraryOnly => None,
        }
    }

    fn effects(&self, primitive: &str) -> Effects {
        runtime::primitive(primitive).map_or(effects::CALLS, |it| it.effects)
    }

    /// A view keeps what is printed, and can neither close a channel nor write to a file.
    fn can_always_print(&self) -> bool {
        self.printed.is_some() && self.pipeline.machine().state.has_standard_outputs()
    }

    fn is_plain(&self, constructor: Path) -> bool {
        let p = &self.pipeline.store().predefined;
        [p.int, p.char, p.string, p.float, p.bool, p.unit, p.list, p.option].contains(&constructor)
    }

    fn is_exhaustive(&self, cases: Span) -> bool {
        self.memory.descriptions.exhaustive.contains(&cases)
    }

    fn module_at(&self, place: Span) -> Option<&str> {
        if let Origin::Library(module) = self.pipeline.sources().origin(place.source) {
            Some(module)
        } else {
            None
        }
    }
}
