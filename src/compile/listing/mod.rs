//! What the compiler has made, as text to read: `--emit ir` and `--emit bytecode`.
//!
//! Invariant: a listing is of the output of the very passes that a phrase goes through, and it holds
//! no address, so the same program always gives the same text.

mod bytecode;
mod ir;

use super::origin::{Meaning, Source, meaning};
use super::{Globals, emit, lower};
use crate::runtime::primitives::Function;
use crate::runtime::{Machine, Value, View, arrays, intrinsics};
use crate::syntax::{Sources, quote_string};
use crate::typing::Store;
use crate::typing::tree::Item;

/// The output of one of the two passes.
#[derive(Clone, Copy)]
pub enum Stage {
    Ir,
    Bytecode,
}

/// Compiles the items as one phrase, as far as `stage`, and runs nothing.
pub fn listing(
    stage: Stage,
    items: &[Item],
    globals: &Globals,
    store: &mut Store,
    sources: &Sources,
    machine: &mut Machine,
) -> Vec<u8> {
    let lowered = lower::phrase(items, globals, store, sources, machine);
    match stage {
        Stage::Ir => ir::listing(&lowered, machine),
        Stage::Bytecode => {
            let earlier = machine.code.defined().len();
            emit::program(lowered.main, machine);
            bytecode::listing(&machine.code.defined()[earlier..], machine).into_bytes()
        }
    }
}

/// A value that stands in the code. It has lost its type, so `true`, `'\001'` and `1` are all `1`.
fn constant(value: Value, machine: &Machine) -> String {
    match machine.view(value) {
        View::Int(n) => n.to_string(),
        View::Float(x) => format!("{x:?}"),
        View::Int32(n) => format!("{n}l"),
        View::Int64(n) => format!("{n}L"),
        View::Nativeint(n) => format!("{n}n"),
        View::String(text) => String::from_utf8_lossy(&quote_string(text)).into_owned(),
        View::Block { tag, fields } => format!("<block of {}, tag {tag}>", fields.len()),
        View::Floats(fields) => format!("<block of {} floats>", fields.len()),
        View::Lazy(_) => "<lazy>".into(),
        View::Identity { name, .. } => format!("<exception {}>", String::from_utf8_lossy(name)),
        View::Closure => match meaning(value, machine) {
            Some(Meaning::Closure { source, .. }) => {
                format!("<closure {}>", title(&source))
            }
            _ => "<closure>".into(),
        },
    }
}

/// What to call the code that came from this source.
fn title(source: &Source) -> &str {
    match source {
        Source::Function(_, Some(name)) => name,
        Source::Primitive(primitive, _) => &primitive.name,
        Source::Functor(ident, _) => &ident.name,
        Source::Lazy(_) => "(lazy)",
        Source::Phrase => "(program)",
        Source::Function(_, None) | Source::Skipping | Source::StandIn(_) => "(fun)",
    }
}

/// The name by which `external` declares a function of the runtime's, or else the compiler's own.
fn primitive_name(function: Function) -> &'static str {
    let own: [(&str, Function); 4] = [
        ("array_of_block", arrays::array_of_block),
        ("blank", arrays::blank),
        ("new_identity", arrays::new_identity),
        ("overwrite", arrays::overwrite),
    ];
    let mut all = intrinsics::functions().map(|known| (known.name, known.function)).chain(own);
    let known = all.find(|(_, known)| std::ptr::fn_addr_eq(*known, function));
    known.map_or("primitive", |(name, _)| name)
}
