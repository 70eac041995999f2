//! From the runtime's values to the semantics' own, with their sharing and their cycles.
//!
//! A word does not say whether it is `1`, `true` or a constructor, so a value is read by its type.
//! Where an abstraction hides the type, the copy keeps the bare layout, which evaluates just as well.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Naming, World};
use crate::render::constructor_index;
use crate::runtime::{self, View, tag};
use crate::theory::evaluation::{Abort, Evaluated};
use crate::theory::term::{
    Block, Collection, Constant, Constructor, Identity, Named, RecordType, Shape, Suspension, Value,
};
use crate::typing::signature::{Arguments, TypeKind};
use crate::typing::{
    self, ConstructorRef, Level, Namespace, Path, PathKind, Statics, Ty, Typer, Tys,
};
use crate::views::terms::{collection, describe_constructor};

type Fields = Vec<(runtime::Value, Option<Ty>)>;

pub(super) struct Reader<'r, 'w, 'o> {
    pub world: &'r mut World<'w, 'o>,
    /// The blocks whose fields are still to be read, so that a long list takes no recursion.
    unfilled: Vec<(Rc<Block>, Fields)>,
    /// The closures that are being read, with the names by which they have met themselves.
    pub unfinished: FxHashMap<runtime::Value, Vec<Rc<Named>>>,
}

impl World<'_, '_> {
    /// Reads a value that the session keeps alive.
    pub(super) fn read_back(&mut self, value: runtime::Value, ty: Option<Ty>) -> Evaluated<Value> {
        let mut reader =
            Reader { world: self, unfilled: Vec::new(), unfinished: FxHashMap::default() };
        let copy = reader.value(value, ty)?;
        while let Some((block, fields)) = reader.unfilled.pop() {
            for (field, ty) in fields {
                let field = reader.value(field, ty)?;
                block.fields.borrow_mut().push(field);
            }
        }
        Ok(copy)
    }

    /// Reads a value that the collector may soon free, and so remembers none of its addresses.
    pub(super) fn read_passing(
        &mut self,
        value: runtime::Value,
        ty: Option<Ty>,
    ) -> Evaluated<Value> {
        let copies = std::mem::take(&mut self.memory.copies);
        let copy = self.read_back(value, ty);
        self.memory.copies = copies;
        copy
    }

    /// Reads an exception that the runtime has made.
    pub(super) fn read_exception(&mut self, exception: runtime::Value) -> Value {
        let store = self.pipeline.store_mut();
        let exn = store.constant(store.predefined.exn);
        self.read_passing(exception, Some(exn)).ok().expect("it holds no function")
    }
}

impl Reader<'_, '_, '_> {
    pub fn value(&mut self, value: runtime::Value, ty: Option<Ty>) -> Evaluated<Value> {
        if let Some(copy) = self.world.memory.copies.get(&value) {
            return Ok(copy.clone());
        }
        let machine = self.world.pipeline.machine_mut();
        let copy = match machine.view(value) {
            View::Int(word) => return Ok(self.word(word, ty)),
            View::Float(x) => return Ok(Value::Constant(Constant::Float(x))),
            View::Int32(n) => return Ok(Value::Constant(Constant::Int32(n))),
            View::Int64(n) => return Ok(Value::Constant(Constant::Int64(n))),
            View::Nativeint(n) => return Ok(Value::Constant(Constant::Nativeint(n))),
            View::String(text) => Value::string(text),
            View::Identity { name, serial } => {
                let name = String::from_utf8_lossy(name).into();
                self.world.memory.identities.entry(serial).or_insert_with(|| machine.hold(value));
                Value::Identity(Rc::new(Identity { name, serial }))
            }
            View::Closure => self.function(value, ty)?,
            View::Floats(floats) => {
                let floats = floats.iter().map(|x| Value::Constant(Constant::Float(*x))).collect();
                Value::block(self.shape(value, tag::FLOATS, ty).0, floats)
            }
            View::Lazy(_) => {
                let (tag, contents) = machine.heap.suspension(value);
                let (state, ty) = match tag {
                    tag::FORCED => (
                        Suspension::Forced,
                        self.head(ty).and_then(|it| it.children().first().copied()),
                    ),
                    tag::FAILED => (Suspension::Failed, None),
                    _ => (Suspension::Waiting, None),
                };
                self.block(Shape::Lazy(state.into()), vec![(contents, ty)])
            }
            View::Block { tag, fields } => {
                let fields = fields.to_vec();
                let (shape, types) = self.shape(value, tag, ty);
                let type_at = |index: usize| {
                    types.get(if matches!(shape, Shape::Array) { 0 } else { index }).copied()
                };
                let fields = fields
                    .into_iter()
                    .enumerate()
                    .map(|(index, field)| (field, type_at(index)))
                    .collect();
                self.structured(shape, fields, ty)
            }
        };
        self.world.memory.copies.insert(value, copy.clone());
        Ok(copy)
    }

    pub fn block(&mut self, shape: Shape, fields: Fields) -> Value {
        let block = Rc::new(Block { shape, fields: Default::default() });
        self.unfilled.push((block.clone(), fields));
        Value::Block(block)
    }

    /// The runtime keeps an inline record's fields in its constructor's block; the semantics does not.
    fn structured(&mut self, shape: Shape, fields: Fields, ty: Option<Ty>) -> Value {
        match &shape {
            Shape::Variant(constructor) if constructor.shape().inline_record => {
                let store = self.world.pipeline.store_mut();
                let record = ty.and_then(|ty| store.concrete(ty)).and_then(|(_, decl)| {
                    match (&decl.kind, &constructor.definition) {
                        (
                            TypeKind::Variant(_, all),
                            typing::tree::Constructor::Variant(_, index),
                        ) => match &all[*index] {
                            Arguments::Record(record) => Some(record.shape.clone()),
                            Arguments::Tuple(_) => None,
                        },
                        _ => None,
                    }
                });
                let Some(record) = record else {
                    return self.block(Shape::Hidden(constructor.shape().tag, None), fields);
                };
                let record =
                    self.block(Shape::Record(Rc::new(RecordType::untyped(record))), fields);
                Value::block(shape, vec![record])
            }
            _ => self.block(shape, fields),
        }
    }

    pub fn head(&mut self, ty: Option<Ty>) -> Option<typing::Shape> {
        let store = self.world.pipeline.store_mut();
        let ty = store.reveal(ty?);
        Some(store.graph.shape(ty).clone())
    }

    fn constructor(&mut self, owner: Path, view: View) -> Option<(Rc<Constructor>, usize)> {
        let Statics { typer: Typer { store, .. }, sources, env } = self.world.pipeline.statics();
        let TypeKind::Variant(shape, _) = &store.type_decl(owner).kind else { return None };
        let index = constructor_index(shape, view)?;
        let descriptions = &mut self.world.memory.descriptions;
        Some((descriptions.constructor(store, env, sources, owner, index), index))
    }

    fn word(&mut self, word: i64, ty: Option<Ty>) -> Value {
        let types = self.world.pipeline.store_mut().predefined;
        match self.head(ty) {
            Some(typing::Shape::Apply(path, _)) if path == types.int => Value::int(word),
            Some(typing::Shape::Apply(path, _)) if path == types.char => {
                Value::Constant(Constant::Char(word as u8))
            }
            Some(typing::Shape::Apply(path, _))
                if let Some((it, _)) = self.constructor(path, View::Int(word)) =>
            {
                Value::Tag(it)
            }
            _ => Value::Word(word),
        }
    }

    /// What kind of block it is, and the types of its fields, or for an array of all of them.
    fn shape(&mut self, block: runtime::Value, tag: u32, ty: Option<Ty>) -> (Shape, Rc<[Ty]>) {
        let (path, arguments) = match self.head(ty) {
            Some(typing::Shape::Tuple(types)) => return (Shape::Tuple, types[..].into()),
            Some(typing::Shape::Apply(path, arguments)) => (path, arguments),
            _ => return (Shape::Hidden(tag, None), Rc::default()),
        };
        let Statics { typer: Typer { store, .. }, sources, env } = self.world.pipeline.statics();
        let decl = store.type_decl(path);
        let (shape, index, types) = match &decl.kind {
            _ if path == store.predefined.array => {
                return (Shape::Array, arguments[..].into());
            }
            TypeKind::Record(record) => {
                let described = self.world.memory.descriptions.record(store, env, sources, path);
                (Shape::Record(described), 0, record.types())
            }
            TypeKind::Variant(_, all)
                if let Some((it, index)) =
                    self.constructor(path, View::Block { tag, fields: &[] }) =>
            {
                (Shape::Variant(it), index, all[index].types())
            }
            TypeKind::Extensible if let Some(known) = self.extension(block, ty) => return known,
            _ => {
                return self
                    .collection(block, tag, path, &arguments)
                    .unwrap_or((Shape::Hidden(tag, None), Rc::default()));
            }
        };
        let store = self.world.pipeline.store_mut();
        let layout = self
            .world
            .memory
            .layouts
            .entry((path, arguments.clone(), index))
            .or_insert_with(|| {
                types
                    .iter()
                    .map(|ty| store.specialize(*ty, &decl.parameters, &arguments, Level::GENERIC))
                    .collect()
            });
        (shape, layout.clone())
    }

    /// A part of a map, a set or a table, whose type gives those of its contents. Only a figure needs them.
    fn collection(
        &mut self,
        block: runtime::Value,
        tag: u32,
        path: Path,
        arguments: &[Ty],
    ) -> Option<(Shape, Rc<[Ty]>)> {
        let pipeline = &mut *self.world.pipeline;
        let View::Block { fields, .. } = pipeline.machine().view(block) else { return None };
        let width = fields.len();
        let Statics { typer: Typer { store, .. }, sources, .. } = pipeline.statics();
        let kind = collection(store, sources, path)
            .filter(|_| self.world.memory.naming != Naming::AsWritten)?;
        let (own, int) = (store.apply(path, arguments), store.constant(store.predefined.int));
        let mut contents = arguments.to_vec();
        let keyed = matches!(
            (kind, arguments),
            (Collection::Map | Collection::Table, [_]) | (Collection::Set, [])
        );
        if keyed && let PathKind::Dot(module, ..) = *store.paths.kind(path) {
            let name = if kind == Collection::Set { "elt" } else { "key" };
            let key = store.paths.dot(module, Namespace::Type, &name.into());
            contents.insert(0, store.constant(key));
        }
        let types = match kind {
            _ if width != kind.width() => [contents, vec![own]].concat(),
            Collection::Map | Collection::Set => [vec![own], contents, vec![own, int]].concat(),
            Collection::Table => vec![int, store.apply(store.predefined.array, &[own])],
            Collection::Queue => vec![int, own, own],
            Collection::Stack => vec![store.apply(store.predefined.list, &contents)],
        };
        let is_root = width == kind.width();
        (is_root || kind.is_mutable())
            .then(|| (Shape::Hidden(tag, is_root.then_some(kind)), types.into()))
    }

    /// An exception's arguments have known types only if its name still leads to it.
    fn extension(&mut self, block: runtime::Value, ty: Option<Ty>) -> Option<(Shape, Rc<[Ty]>)> {
        let pipeline = &mut *self.world.pipeline;
        let identity = *pipeline.machine().heap.fields(block).first()?;
        let View::Identity { name, .. } = pipeline.machine().view(identity) else { return None };
        let name = String::from_utf8_lossy(name).into_owned();
        let Statics { typer, env, .. } = pipeline.statics();
        let reference = typer.store.constructor_spelt(env, &name)?;
        let ConstructorRef::Extension(decl, address) = &reference else { return None };
        let Arguments::Tuple(types) = &decl.arguments else { return None };
        (pipeline.global(address)? == identity).then_some(())?;
        let Statics { typer, env, .. } = pipeline.statics();
        let constructor = describe_constructor(&mut typer.store, env, &reference, name.into());
        let types: Tys = ty.into_iter().chain(types.iter().copied()).collect();
        Some((Shape::Variant(Rc::new(constructor)), types[..].into()))
    }
}

pub(super) fn refused<T>(what: &str) -> Evaluated<T> {
    Err(Abort::Refused(what.to_owned()))
}
