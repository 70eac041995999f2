//! The δ-function: the runtime's own primitives, applied to the semantics' values.
//!
//! Invariant: a primitive gets only arguments of the types that it expects. The term may not have
//! been checked, so they are tested here.

use std::io;

use rustc_hash::FxHashSet;

use super::World;
use super::read_back::refused;
use crate::primitive::effects::{Effects, Raises, Touches};
use crate::primitive::{Intrinsic, Role};
use crate::runtime::checks::untyped;
use crate::runtime::{self, Console, Stop, View};
use crate::stack::deeper;
use crate::theory::evaluation::{Abort, Evaluated, Wrong};
use crate::theory::term::{Constant, Primitive, Shape, Value};
use crate::theory::transform::{Library, check_hashable};
use crate::typing::signature::TypeKind;
use crate::typing::{self, Printer, Statics, Ty, Typer, tree};

/// Keeps what a view's term prints.
struct Recorder<'r>(&'r mut Vec<u8>);

impl Console for Recorder<'_> {
    fn write_stdout(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.extend_from_slice(bytes);
        Ok(())
    }

    fn write_stderr(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.write_stdout(bytes)
    }

    fn read_stdin(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Ok(0)
    }
}

/// What a view may not do, if the primitive does it. Channels 1 and 2 are the standard outputs.
fn forbidden(touches: Touches, arguments: &[Value]) -> Option<&'static str> {
    match touches {
        Touches::Process => Some("exit"),
        Touches::Input => Some("read input"),
        Touches::Output if matches!(arguments[0].as_word(), Some(1 | 2)) => None,
        Touches::Output | Touches::Channel | Touches::Files => Some("use files"),
        Touches::Nothing
        | Touches::Field
        | Touches::Reference
        | Touches::Memory
        | Touches::Suspension
        | Touches::Runtime
        | Touches::Anything => None,
    }
}

/// Whether the value is laid out as a list, perhaps a cyclic one, of elements that pass a test.
fn is_list_of(list: &Value, test: impl Fn(&Value) -> bool) -> bool {
    let (mut rest, mut seen) = (list.clone(), FxHashSet::default());
    while let Some((head, tail)) = rest.as_block().and_then(|cell| cell.field(0).zip(cell.field(1)))
    {
        if !seen.insert(rest.address()) {
            return true;
        }
        if !test(head.bare()) {
            return false;
        }
        rest = tail;
    }
    rest.as_word() == Some(0)
}

impl World<'_, '_> {
    pub(super) fn apply_primitive(
        &mut self,
        primitive: &Primitive,
        arguments: &[Value],
    ) -> Evaluated<Value> {
        let (role, Effects { raises, touches }) = (primitive.role, self.effects(&primitive.name));
        if let Some(what) = forbidden(touches, arguments).filter(|_| self.printed.is_some()) {
            return refused(what);
        }
        // A channel's abstract type says nothing of its layout.
        let takes_channel = matches!(touches, Touches::Input | Touches::Output | Touches::Channel);
        if takes_channel && !matches!(arguments[0].bare(), Value::Word(_)) {
            return Err(Abort::Wrong(Wrong::IsNot(arguments[0].clone(), "a channel".into())));
        }
        let is_flag = |flag: &Value| matches!(flag, Value::Tag(_) | Value::Word(_));
        if role == Role::OpenFile && !is_list_of(&arguments[1], is_flag) {
            return Err(Abort::Wrong(Wrong::IsNot(arguments[1].clone(), "a list of flags".into())));
        }
        let is_string = |text: &Value| matches!(text, Value::String(_));
        if role == Role::ConcatStrings && !is_list_of(&arguments[1], is_string) {
            return Err(Abort::Wrong(Wrong::IsNot(
                arguments[1].clone(),
                "a list of strings".into(),
            )));
        }
        if role == Role::Hash {
            arguments.iter().try_for_each(check_hashable)?;
        }
        let mut result = primitive.ty;
        for argument in arguments {
            let parameter;
            (parameter, result) =
                result.and_then(|ty| self.pipeline.store_mut().arrow_parts(ty)).unzip();
            parameter.map_or(Ok(()), |parameter| self.check(argument, parameter))?;
        }
        match (role, arguments) {
            (Role::Inline(Intrinsic::Identity | Intrinsic::Opaque), [value]) => {
                self.cast(value, result)
            }
            (_, [a, b]) if raises == Raises::OnFunction => {
                if !are_alike(a, b) {
                    return Err(Abort::Wrong(Wrong::IsNot(
                        if a.is_function() { a } else { b }.clone(),
                        "of the type of what it is compared with".into(),
                    )));
                }
                // Against a word, a block's contents do not matter, and may be long to copy.
                let lightened =
                    |value: &Value, other: &Value| match (value.as_block(), other.as_word()) {
                        (Some(_), Some(_)) => Value::string(b""),
                        _ => value.clone(),
                    };
                self.run(primitive, &[lightened(a, b), lightened(b, a)], result)
            }
            _ => self.run(primitive, arguments, result),
        }
    }

    /// A word takes on the type that it is cast to, as from `char` to `int`.
    fn cast(&mut self, value: &Value, to: Option<Ty>) -> Evaluated<Value> {
        let Some(word) = value.as_word() else { return Ok(value.clone()) };
        Ok(match self.read_passing(runtime::Value::int(word), to)? {
            Value::Word(_) => value.clone(),
            retyped => retyped,
        })
    }

    fn run(
        &mut self,
        primitive: &Primitive,
        arguments: &[Value],
        result: Option<Ty>,
    ) -> Evaluated<Value> {
        let Primitive { role, arity, .. } = *primitive;
        let declared = tree::Primitive { name: primitive.name.clone(), role, arity };
        let Ok(function) = self.pipeline.primitive_closure(&declared, self.output) else {
            return Err(Abort::Interrupted);
        };
        let (copies, _) = self.export_all(arguments);
        let machine = self.pipeline.machine_mut();
        let is_string =
            |(argument, _): &(&Value, &runtime::Value)| matches!(argument.bare(), Value::String(_));
        let strings: Vec<_> = arguments
            .iter()
            .zip(&copies)
            .filter(is_string)
            .map(|(it, copy)| (it, machine.hold(*copy)))
            .collect();
        let outcome = untyped(|| match &mut self.printed {
            None => self.pipeline.apply(function, &copies, self.output),
            Some(printed) => {
                let outcome = self.pipeline.apply(function, &copies, &mut Recorder(printed));
                self.pipeline.machine_mut().state.flush_standard_channels(&mut Recorder(printed));
                outcome
            }
        });
        // The primitive may have written to a `bytes`.
        for (argument, copy) in strings {
            if let (Value::String(own), View::String(text)) =
                (argument.bare(), self.pipeline.machine().view(copy.value()))
            {
                text.clone_into(&mut own.borrow_mut());
            }
        }
        match outcome {
            Ok(value) => self.read_passing(value, result),
            Err(Stop::Exception(exception)) => Err(Abort::Raise(self.read_exception(exception))),
            Err(Stop::Interrupted) => Err(Abort::Interrupted),
            Err(Stop::Exit(status)) => Err(Abort::Exit(status)),
        }
    }

    fn check(&mut self, value: &Value, ty: Ty) -> Evaluated<()> {
        if self.conforms(value, ty) {
            return Ok(());
        }
        let Statics { typer: Typer { store, .. }, env, .. } = self.pipeline.statics();
        let expected = match store.head(ty) {
            typing::Shape::Apply(path, _) if path == store.predefined.int => {
                "an integer".to_owned()
            }
            typing::Shape::Apply(path, _) if path == store.predefined.bool => {
                "a boolean".to_owned()
            }
            typing::Shape::Apply(path, _) => {
                format!("of type {}", Printer::new(store, env).path(path))
            }
            _ => "of the type that is needed here".to_owned(),
        };
        Err(Abort::Wrong(Wrong::IsNot(value.clone(), expected)))
    }

    /// Whether the value is laid out as the runtime expects of this type.
    fn conforms(&mut self, value: &Value, ty: Ty) -> bool {
        use Constant::*;
        let store = self.pipeline.store_mut();
        let (types, ty) = (store.predefined, store.reveal(ty));
        let typing::Shape::Apply(path, _) = *store.graph.shape(ty) else { return true };
        let scalar = match value.bare() {
            Value::Constant(Int(_)) => types.int,
            Value::Constant(Char(_)) => types.char,
            Value::Constant(Float(_)) => types.float,
            Value::Constant(Int32(_)) => types.int32,
            Value::Constant(Int64(_)) => types.int64,
            Value::Constant(Nativeint(_)) => types.nativeint,
            Value::String(_) if path == types.bytes => types.bytes,
            Value::String(_) => types.string,
            _ => types.exn,
        };
        let is_scalar = [
            types.int,
            types.char,
            types.float,
            types.int32,
            types.int64,
            types.nativeint,
            types.bytes,
            types.string,
        ];
        if is_scalar.contains(&path) {
            return path == scalar
                || matches!(value.bare(), Value::Word(_)) && is_scalar[..2].contains(&path);
        }
        let decl = store.type_decl(path);
        let TypeKind::Variant(shape, all) = &decl.kind else { return true };
        let (constructor, fields) = match value.bare() {
            Value::Tag(constructor) => (constructor, Vec::new()),
            Value::Block(block) if let Shape::Variant(constructor) = &block.shape => {
                (constructor, block.fields.borrow().clone())
            }
            Value::Block(block) => return matches!(block.shape, Shape::Hidden(..)),
            other => return matches!(other, Value::Word(_)),
        };
        let Some(index) =
            shape.constructors.iter().position(|it| it.name == constructor.shape().name)
        else {
            return false;
        };
        // The lists that primitives walk have been tested. Any other is only compared or hashed.
        let is_own = |this: &mut Self, ty: Ty| matches!(this.pipeline.store_mut().head(ty), typing::Shape::Apply(other, _) if other == path);
        constructor.shape().inline_record
            || fields
                .iter()
                .zip(all[index].types())
                .all(|(field, ty)| is_own(self, ty) || deeper(|| self.conforms(field, ty)))
    }
}

/// Whether two values could have one type, as far as their outermost parts show.
fn are_alike(a: &Value, b: &Value) -> bool {
    let kind = |value: &Value| match value.bare() {
        Value::Constant(constant) => Some(Err(std::mem::discriminant(constant))),
        Value::String(_) => Some(Ok(0)),
        Value::Word(_) => None,
        Value::Block(block) => match block.shape {
            Shape::Hidden(..) => None,
            Shape::Variant(_) => Some(Ok(1)),
            _ => Some(Ok(2)),
        },
        Value::Tag(_) | Value::Identity(_) => Some(Ok(1)),
        _ => Some(Ok(3)),
    };
    kind(a).zip(kind(b)).is_none_or(|(a, b)| a == b)
}
