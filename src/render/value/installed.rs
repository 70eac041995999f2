//! Which values an installed printer applies to.
//!
//! Invariant: a printer is given a value only if its type is general enough for that very call.

use std::cell::OnceCell;
use std::rc::Rc;

use crate::layout::Doc;
use crate::runtime::{Handle, Value};
use crate::typing::{Level, Path, Shape, Store, Ty};

pub struct Installed {
    pub name: String,
    pub closure: Handle,
    pub style: Calling,
    ty: Ty,
    formatter: Ty,
}

/// What a printer takes before the value.
#[derive(Clone, Copy)]
pub enum Calling {
    /// Nothing: it prints on the standard formatter.
    Bare,
    Formatter,
    /// A printer for each parameter of this type, then a formatter.
    Parameters(Path),
}

/// A part of an outline that is left for a printer to fill in.
pub struct Request {
    /// Its place among the installed printers.
    pub printer: usize,
    pub value: Value,
    pub parameters: Vec<Ty>,
    pub doc: Rc<OnceCell<Doc>>,
}

impl Installed {
    /// Gives `None` if `ty` is not the type of a printer.
    pub fn new(
        name: String,
        closure: Handle,
        ty: Ty,
        formatter: Ty,
        store: &mut Store,
    ) -> Option<Installed> {
        let (mut taken, mut rest) = (Vec::new(), ty);
        while let Some(arrow) = store.as_arrow(rest) {
            taken.push(arrow.parameter);
            rest = arrow.result;
        }
        let printed = *taken.last()?;
        let style = match (taken.len(), store.graph.shape(printed)) {
            (1, _) => Calling::Bare,
            (2, _) => Calling::Formatter,
            (_, Shape::Apply(path, _)) => Calling::Parameters(*path),
            _ => return None,
        };
        let installed = Installed { name, closure, style, ty, formatter };
        installed.accepts(printed, store).map(|_| installed)
    }

    /// The types that its parameters' printers must print, if it can print this type.
    pub(super) fn accepts(&self, ty: Ty, store: &mut Store) -> Option<Vec<Ty>> {
        let parameters = match (self.style, store.graph.shape(ty)) {
            (Calling::Parameters(own), Shape::Apply(path, arguments)) if own == *path => {
                arguments.to_vec()
            }
            (Calling::Parameters(_), _) => return None,
            _ => Vec::new(),
        };
        // Printing must not decide what a weak variable stands for.
        if has_weak_variable(ty, store) {
            return None;
        }
        let unit = store.generic(Shape::Apply(store.predefined.unit, Default::default()));
        let printer_of = |ty: Ty, store: &mut Store| {
            let bare = generic_function(ty, unit, store);
            if matches!(self.style, Calling::Bare) {
                bare
            } else {
                generic_function(self.formatter, bare, store)
            }
        };
        let mut call = printer_of(ty, store);
        for &parameter in parameters.iter().rev() {
            call = generic_function(printer_of(parameter, store), call, store);
        }
        store.is_more_general(self.ty, call).then_some(parameters)
    }
}

fn generic_function(parameter: Ty, result: Ty, store: &mut Store) -> Ty {
    let function = store.function(parameter, result);
    store.generic(store.graph.shape(function).clone())
}

fn has_weak_variable(ty: Ty, store: &mut Store) -> bool {
    let nodes = store.graph.reachable(&[ty], Level::OUTERMOST);
    nodes
        .iter()
        .any(|&node| store.graph.is_variable(node) && store.graph.level(node) != Level::GENERIC)
}
