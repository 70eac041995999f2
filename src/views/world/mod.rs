//! The session as the course's semantics see it.
//!
//! Values come in as copies ([`read_back`]), and go out to the runtime's own primitives and printers
//! ([`export`], [`delta`]). Nothing that a term does can therefore change a value of the session.

mod delta;
mod export;
mod library;
mod naming;
mod read_back;
mod read_functions;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::terms::{Descriptions, Translator};
use crate::pipeline::{Output, Pipeline, Step, Warnings};
use crate::primitive::Role;
use crate::render::Diagnostic;
use crate::runtime::checks::untyped;
use crate::runtime::{self, Handle, Predefined, Stop};
use crate::syntax::Span;
use crate::theory::evaluation::{Abort, Display, Evaluated, Failure, Host, Vocabulary};
use crate::theory::term::{Global, Meaning, Name, Primitive, Value};
use crate::typing::tree::{self, Address};
use crate::typing::{Path, Shape, Statics, Ty, Typer, Tys};

/// What lasts from one term to the next, for as long as they are to share a store.
#[derive(Default)]
pub struct Memory {
    /// By stamp, what terms have defined. The runtime knows nothing of these.
    pub defined: FxHashMap<u32, Value>,
    naming: Naming,
    /// The names under which functions are shown that the session does not bind, with their own.
    aliases: Vec<(Name, runtime::Value, Name)>,
    /// So that what is shared in the session is shared in the copy.
    copies: FxHashMap<runtime::Value, Value>,
    /// By serial number.
    identities: FxHashMap<i64, Handle>,
    descriptions: Descriptions,
    /// The types of a block's fields, by its type and its constructor's index.
    layouts: FxHashMap<(Path, Tys, usize), Rc<[Ty]>>,
}

impl Memory {
    pub fn naming(naming: Naming) -> Memory {
        let mut memory = Memory { naming, ..Memory::default() };
        memory.descriptions.are_shown = naming != Naming::AsWritten;
        memory
    }
}

/// What becomes of the session's names in a function that is read back.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Naming {
    /// Nothing, since it is only to be run.
    #[default]
    AsWritten,
    /// They keep their spelling, by which dynamic scoping looks them up.
    Latest,
    /// One that now means something else gets a prime.
    Distinct,
    /// They are entries of its closure's environment.
    Enclosed,
}

pub struct World<'w, 'o> {
    pipeline: &'w mut Pipeline,
    output: &'w mut Output<'o>,
    memory: &'w mut Memory,
    /// In a view: what has been printed. A view may use neither files nor input, and may not exit.
    printed: Option<Vec<u8>>,
    vocabulary: Vocabulary,
}

impl<'w, 'o> World<'w, 'o> {
    pub fn new(
        pipeline: &'w mut Pipeline,
        output: &'w mut Output<'o>,
        memory: &'w mut Memory,
    ) -> World<'w, 'o> {
        let Statics { typer: Typer { store, .. }, sources, env } = pipeline.statics();
        let (types, reference) = (store.predefined, store.stdlib_type("ref"));
        let descriptions = &mut memory.descriptions;
        let reference =
            descriptions.record(store, env, sources, reference.expect("Stdlib defines ref"));
        let mut tag =
            |owner, index| Value::Tag(descriptions.constructor(store, env, sources, owner, index));
        let booleans = [tag(types.bool, 0), tag(types.bool, 1)];
        let vocabulary =
            Vocabulary { unit: tag(types.unit, 0), booleans, nil: tag(types.list, 0), reference };
        World { pipeline, output, memory, printed: None, vocabulary }
    }

    /// For a view.
    pub fn confined(self) -> World<'w, 'o> {
        self.pipeline.flush(self.output);
        World { printed: Some(Vec::new()), ..self }
    }

    pub fn translator(&mut self) -> Translator<'_> {
        let Statics { typer, sources, env } = self.pipeline.statics();
        Translator::new(typer, env, sources, &mut self.memory.descriptions)
    }

    pub fn define(&mut self, stamp: u32, value: Value) {
        self.memory.defined.insert(stamp, value);
    }

    pub fn value_at(&mut self, address: &Address, ty: Option<Ty>) -> Evaluated<Value> {
        if let Some(root) = self.memory.defined.get(&address.root.stamp) {
            let member = |module: Value, &index: &u32| module.as_block()?.field(index as usize);
            return Ok(address
                .fields
                .iter()
                .try_fold(root.clone(), member)
                .expect("a module has its members"));
        }
        match self.pipeline.value_at(address, self.output) {
            Ok(value) => self.read_back(value, ty),
            Err(_) => Err(Abort::Refused(format!("reach the value of {}", address.root.name))),
        }
    }

    /// What the prompt would print for this value of this type, or with no type for this exception.
    pub fn answer(&mut self, value: &Value, ty: Option<Ty>) -> String {
        let mut text = Vec::new();
        let output = &mut Output::new(&mut text, Warnings::NONE, true);
        let exported = self.export(value);
        printing(exported, self.pipeline, |pipeline, value| match ty {
            Some(ty) => pipeline.answer_value(value, ty, output),
            None => _ = pipeline.stopped(Stop::Exception(value), output),
        });
        String::from_utf8_lossy(&text).trim_end().to_owned()
    }

    /// Does the work of a phrase, and reports it if it ends badly.
    pub fn attempt(mut self, work: impl FnOnce(&mut World) -> Evaluated<()>) -> Step<()> {
        let headline = match work(&mut self) {
            Ok(()) => return Ok(()),
            Err(Abort::Raise(exception)) => {
                let exported = self.export(&exception);
                return Err(printing(exported, self.pipeline, |pipeline, exception| {
                    pipeline.stopped(Stop::Exception(exception), self.output)
                }));
            }
            Err(Abort::Exit(status)) => {
                return Err(self.pipeline.stopped(Stop::Exit(status), self.output));
            }
            Err(Abort::Interrupted) => {
                return Err(self.pipeline.stopped(Stop::Interrupted, self.output));
            }
            Err(Abort::Refused(what)) => format!("Error: This engine cannot {what}"),
            Err(abort) => {
                format!("Wrong: {}.", Display::default().reason(&abort).unwrap_or_default())
            }
        };
        self.pipeline.flush(self.output);
        Err(self.pipeline.refuse(&Diagnostic::complaint(Span::NOWHERE, headline), self.output))
    }

    fn primitive(&self, primitive: &tree::Primitive, ty: Option<Ty>) -> Evaluated<Value> {
        let is_pure = matches!(primitive.role, Role::Fix | Role::AddPair);
        match if is_pure {
            Some(primitive.arity)
        } else {
            runtime::primitive(&primitive.name).map(|known| known.arity)
        } {
            Some(arity @ 1..) => Ok(Value::Primitive(Rc::new(Primitive {
                name: primitive.name.clone(),
                role: primitive.role,
                arity,
                ty,
            }))),
            _ => Err(Abort::Refused("show places in the source, such as __LINE__".to_owned())),
        }
    }
}

/// An installed printer might call a stand-in, so a value that holds one is printed without them.
fn printing<T>(
    (value, can_run): (runtime::Value, bool),
    pipeline: &mut Pipeline,
    print: impl FnOnce(&mut Pipeline, runtime::Value) -> T,
) -> T {
    untyped(|| match can_run {
        true => print(pipeline, value),
        false => pipeline.without_printers(|pipeline| print(pipeline, value)),
    })
}

impl Host for World<'_, '_> {
    fn global(&mut self, global: &Global) -> Evaluated<Value> {
        match &global.meaning {
            Meaning::Address(address, ty) => self.value_at(address, *ty),
            Meaning::Primitive(primitive, ty) => self.primitive(primitive, *ty),
            _ => Err(Abort::Refused(format!("evaluate {}", global.name))),
        }
    }

    fn latest(&mut self, name: &Name) -> Evaluated<Option<Value>> {
        let Some(found) = self.pipeline.types().value(name).cloned() else { return Ok(None) };
        let value = match &found.value.primitive {
            Some(primitive) => self.primitive(primitive, Some(found.value.ty))?,
            None => self.value_at(&found.address, Some(found.value.ty))?,
        };
        Ok(Some(if value.is_function() { value.named(name.clone(), None) } else { value }))
    }

    fn delta(&mut self, primitive: &Primitive, arguments: &[Value]) -> Evaluated<Value> {
        self.apply_primitive(primitive, arguments)
    }

    fn result(&mut self, function: &Global, arguments: usize, word: i64) -> Value {
        let store = self.pipeline.store_mut();
        let ty = match function.meaning {
            Meaning::Address(_, Some(ty)) => {
                (0..arguments).try_fold(ty, |ty, _| Some(store.arrow_parts(ty)?.1))
            }
            _ => None,
        };
        self.read_passing(runtime::Value::int(word), ty).unwrap_or(Value::Word(word))
    }

    fn takes_pair(&mut self, primitive: &Primitive) -> bool {
        let store = self.pipeline.store_mut();
        let parameter = primitive.ty.and_then(|ty| store.arrow_parts(ty));
        parameter.is_some_and(|(parameter, _)| matches!(store.head(parameter), Shape::Tuple(_)))
    }

    fn exception(&mut self, failure: Failure) -> Value {
        let (exception, argument) = match failure {
            Failure::Match(span) | Failure::Assert(span) => {
                let position = self.pipeline.sources().position(span);
                let [line, column] =
                    [position.line, position.column].map(|n| runtime::Value::int(n as i64));
                let file = position.file.to_owned();
                let heap = &mut self.pipeline.machine_mut().heap;
                let file = heap.new_string(file.as_bytes());
                let exception = if matches!(failure, Failure::Match(_)) {
                    Predefined::MatchFailure
                } else {
                    Predefined::AssertFailure
                };
                (exception, Some(heap.new_block(0, &[file, line, column])))
            }
            Failure::InvalidArgument(text) => (
                Predefined::InvalidArgument,
                Some(self.pipeline.machine_mut().heap.new_string(text.as_bytes())),
            ),
            Failure::StackOverflow => (Predefined::StackOverflow, None),
            Failure::OutOfMemory => (Predefined::OutOfMemory, None),
            Failure::Undefined => (Predefined::LazyUndefined, None),
        };
        let machine = self.pipeline.machine_mut();
        let identity = machine.identity(exception);
        let exception =
            argument.map_or(identity, |argument| machine.heap.new_block(0, &[identity, argument]));
        self.read_exception(exception)
    }

    fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    fn take_output(&mut self) -> Vec<u8> {
        self.printed.as_mut().map(std::mem::take).unwrap_or_default()
    }

    fn is_interrupted(&self) -> bool {
        self.pipeline.is_interrupted()
    }

    fn is_short_of(&self, bytes: usize) -> bool {
        // What a view has drawn so far is not the program's memory.
        (bytes > 0 || self.printed.is_none()) && runtime::meter::is_short(bytes)
    }

    fn deepest(&self) -> usize {
        /// What a call is charged, so that the usual limit allows a million.
        const CALL_BYTES: usize = 256;
        self.pipeline.machine().stack_bytes() / CALL_BYTES
    }
}
