//! What the printer assumes of a value, given its type. A checked build verifies it.

use crate::runtime::checks::Layout;
use crate::runtime::tag;
use crate::typing::signature::TypeKind;
use crate::typing::tree::RecordLayout;
use crate::typing::{Shape, Store, Ty};

/// An abbreviation tells nothing yet: the printer comes back with its expansion.
pub fn layout(store: &mut Store, ty: Ty) -> Layout {
    let (types, path) = match *store.graph.shape(ty) {
        Shape::Variable(_) | Shape::Link(_) => return Layout::Any,
        Shape::Arrow(_) => return Layout::Tag(tag::CLOSURE),
        Shape::Tuple(ref types) => return Layout::Tuple(types.len()),
        Shape::Apply(path, _) => (store.predefined, path),
    };
    match &store.type_decl(path).kind {
        TypeKind::Abstract if path == types.int => Layout::Int,
        TypeKind::Abstract if path == types.char => Layout::Variant { constants: 256, blocks: 0 },
        TypeKind::Abstract if path == types.string || path == types.bytes => {
            Layout::Tag(tag::STRING)
        }
        TypeKind::Abstract if path == types.float => Layout::Tag(tag::FLOAT),
        TypeKind::Abstract if path == types.int32 => Layout::Tag(tag::INT32),
        TypeKind::Abstract if path == types.int64 => Layout::Tag(tag::INT64),
        TypeKind::Abstract if path == types.nativeint => Layout::Tag(tag::NATIVEINT),
        TypeKind::Abstract if path == types.lazy => Layout::Lazy,
        TypeKind::Abstract if path == types.array => Layout::Array,
        TypeKind::Abstract => Layout::Any,
        TypeKind::Extensible => Layout::Extension,
        TypeKind::Record(record) => match record.shape.layout {
            RecordLayout::Tagged(0) => Layout::Tuple(record.shape.fields.len()),
            RecordLayout::Floats => Layout::Tag(tag::FLOATS),
            _ => Layout::Ordinary,
        },
        TypeKind::Variant(shape, _) => {
            let constants = shape.constructors.iter().filter(|it| it.arity == 0).count() as u32;
            Layout::Variant { constants, blocks: shape.constructors.len() as u32 - constants }
        }
    }
}
