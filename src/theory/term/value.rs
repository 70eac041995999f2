//! Values: the terms that are done.
//!
//! Invariant: a value is closed, so substitution never looks inside one. The store is not a table
//! apart: a location is a shared [`Block`] with a mutable field.

use std::cell::{Cell, OnceCell, RefCell};
use std::fmt;
use std::rc::Rc;

use rpds::List;

use super::{Binding, Case, Collection, Constant, Constructor, Kind, Name, RecordType, Term};
use crate::primitive::Role;
use crate::stack::deeper;
use crate::theory::types::Scheme;
use crate::typing::Ty;

#[derive(Clone)]
pub enum Value {
    /// A number or a character.
    Constant(Constant),
    /// A string or a `bytes`.
    String(Rc<RefCell<Vec<u8>>>),
    /// A constructor that has no argument.
    Tag(Rc<Constructor>),
    /// A word from the session whose type is hidden. It may stand for a constant or a tag.
    Word(i64),
    Identity(Rc<Identity>),
    Block(Rc<Block>),
    Closure(Rc<Closure>),
    Code(Rc<Code>),
    Primitive(Rc<Primitive>),
    /// A function, and arguments that are too few for it.
    Partial(Rc<(Value, Vec<Value>)>),
    Named(Rc<Named>),
}

/// What tells an exception from all others. One that has no argument is its own identity.
pub struct Identity {
    pub name: Name,
    pub serial: i64,
}

pub struct Block {
    pub shape: Shape,
    pub fields: RefCell<Vec<Value>>,
}

pub enum Shape {
    /// Also a module.
    Tuple,
    /// An exception's arguments follow its identity.
    Variant(Rc<Constructor>),
    Record(Rc<RecordType>),
    Array,
    /// Its one field depends on its state.
    Lazy(Cell<Suspension>),
    /// A block from the session whose type is hidden, with the runtime's tag, and what it is the root of.
    Hidden(u32, Option<Collection>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Suspension {
    /// The field is a function of `()`.
    Waiting,
    /// The field is the exception that forcing raises, as it does while it is under way.
    Failed,
    Forced,
}

pub struct Closure {
    /// A [`Kind::Fun`].
    pub function: Term,
    pub env: Env,
    /// The `let rec` that defines it. Each call binds these names anew, so `env` needs no cycle.
    pub group: Option<Rc<[Binding]>>,
}

/// A closure of the SECD machine.
pub struct Code {
    pub address: usize,
    pub env: Env,
    /// As for a [`Closure`]: the name and the address of each function.
    pub group: Rc<[(Name, usize)]>,
}

/// An `external`.
pub struct Primitive {
    /// The runtime's name for it.
    pub name: Name,
    pub role: Role,
    pub arity: usize,
    pub ty: Option<Ty>,
}

/// A value that is written as its name.
pub struct Named {
    pub name: Name,
    pub scheme: Option<Scheme>,
    /// Empty only while a `let rec` is building a cyclic value.
    pub value: OnceCell<Value>,
}

/// The environment ρ, the newest binding first.
#[derive(Clone, Default)]
pub struct Env {
    pub bindings: List<(Name, Value)>,
    /// Inside the library's code: the bindings of the program that called it.
    pub caller: Option<List<(Name, Value)>>,
}

impl Env {
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.bindings.iter().find(|(other, _)| **other == *name).map(|(_, value)| value)
    }

    pub fn with(&self, bindings: impl IntoIterator<Item = (Name, Value)>) -> Env {
        let mut env = self.clone();
        bindings.into_iter().for_each(|binding| env.bindings.push_front_mut(binding));
        env
    }

    pub fn emptied(&self) -> Env {
        Env { bindings: List::new(), caller: self.caller.clone() }
    }

    pub fn in_library(&self) -> bool {
        self.caller.is_some()
    }
}

impl Value {
    pub fn int(number: i64) -> Value {
        Value::Constant(Constant::Int(number))
    }

    pub fn string(text: &[u8]) -> Value {
        Value::String(Rc::new(text.to_vec().into()))
    }

    pub fn block(shape: Shape, fields: Vec<Value>) -> Value {
        Value::Block(Rc::new(Block { shape, fields: fields.into() }))
    }

    pub fn named(self, name: Name, scheme: Option<Scheme>) -> Value {
        Value::Named(Rc::new(Named { name, scheme, value: self.into() }))
    }

    /// The value behind any names.
    pub fn bare(&self) -> &Value {
        let mut value = self;
        while let Value::Named(named) = value
            && let Some(inner) = named.value.get()
        {
            value = inner;
        }
        value
    }

    pub fn as_block(&self) -> Option<&Rc<Block>> {
        if let Value::Block(block) = self.bare() { Some(block) } else { None }
    }

    pub fn as_int(&self) -> Option<i64> {
        match self.bare() {
            Value::Constant(Constant::Int(number)) | Value::Word(number) => Some(*number),
            _ => None,
        }
    }

    pub fn as_bool(&self) -> Option<bool> {
        match self.bare() {
            Value::Word(word) => Some(*word != 0),
            Value::Tag(constructor) => constructor.shape().name.parse().ok(),
            _ => None,
        }
    }

    /// The word that the runtime would hold, if the value needs no block there.
    pub fn as_word(&self) -> Option<i64> {
        match self.bare() {
            Value::Constant(Constant::Char(code)) => Some((*code).into()),
            Value::Tag(constructor) => Some(constructor.shape().tag.into()),
            _ => self.as_int(),
        }
    }

    pub fn is_function(&self) -> bool {
        matches!(
            self.bare(),
            Value::Closure(_) | Value::Code(_) | Value::Primitive(_) | Value::Partial(_)
        )
    }

    pub fn is_from_library(&self) -> bool {
        matches!(self.bare(), Value::Closure(closure) if closure.env.in_library())
    }

    /// Tells a shared value from an equal one, for as long as both are alive.
    pub fn address(&self) -> Option<*const ()> {
        Some(match self.bare() {
            Value::Constant(_) | Value::Tag(_) | Value::Word(_) => return None,
            Value::String(it) => Rc::as_ptr(it).cast(),
            Value::Identity(it) => Rc::as_ptr(it).cast(),
            Value::Block(it) => Rc::as_ptr(it).cast(),
            Value::Closure(it) => Rc::as_ptr(it).cast(),
            Value::Code(it) => Rc::as_ptr(it).cast(),
            Value::Primitive(it) => Rc::as_ptr(it).cast(),
            Value::Partial(it) => Rc::as_ptr(it).cast(),
            Value::Named(it) => Rc::as_ptr(it).cast(),
        })
    }
}

impl From<&Constant> for Value {
    fn from(constant: &Constant) -> Value {
        match constant {
            Constant::String(text) => Value::string(text),
            _ => Value::Constant(constant.clone()),
        }
    }
}

/// A value may be cyclic, so its parts are left out.
impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("<value>")
    }
}

impl Block {
    pub fn field(&self, index: usize) -> Option<Value> {
        self.fields.borrow().get(index).cloned()
    }

    /// Whether it lives in the store.
    pub fn is_location(&self) -> bool {
        match &self.shape {
            Shape::Record(record) => record.shape.fields.iter().any(|field| field.mutable),
            Shape::Array => !self.fields.borrow().is_empty(),
            Shape::Lazy(_) => true,
            Shape::Hidden(_, collection) => collection.is_some_and(Collection::is_mutable),
            Shape::Tuple | Shape::Variant(_) => false,
        }
    }
}

impl Closure {
    pub fn cases(&self) -> &[Case] {
        match self.function.kind() {
            Kind::Fun { cases, .. } => cases,
            _ => unreachable!("a closure is made from a function"),
        }
    }
}

// A long list, or a long chain of continuations, is dropped link by link.
impl Drop for Block {
    fn drop(&mut self) {
        deeper(|| self.fields.get_mut().clear());
    }
}

impl Drop for Closure {
    fn drop(&mut self) {
        deeper(|| (self.env, self.function) = (Env::default(), Term::hole()));
    }
}

impl Drop for Code {
    fn drop(&mut self) {
        deeper(|| self.env = Env::default());
    }
}
