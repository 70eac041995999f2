//! Closing a program: the values of the session and the library that it uses become its first
//! definitions, in an order in which each needs only those before it and its own `let rec`.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{CYCLIC, LAZY, Library, Names, binder, effects, node, refuse, variable};
use crate::primitive::{Intrinsic, Role};
use crate::stack::deeper;
use crate::syntax::Span;
use crate::theory::binding::substitute;
use crate::theory::evaluation::{Abort, Evaluated};
use crate::theory::term::{
    Binding, Block, Constant, Constructor, Effect, Field, Global, Kind, Label, Meaning, Name,
    Operation, Reach, Shape, Term, Value,
};
use crate::theory::types::{Form, Scheme, Standard, Symbol, Type};

pub fn link(term: &Term, library: &mut dyn Library) -> Evaluated<Term> {
    Linker::new(term, library).program(term)
}

/// For a term that will not be run. Its free variables become globals, which no binder of a
/// transform can capture, and the library's functions stay behind.
pub fn link_open(term: &Term, library: &mut dyn Library) -> Evaluated<Term> {
    let term = term.free_names().into_iter().fold(term.clone(), |term, free| match free.kind() {
        Kind::Variable(name) => substitute(&term, name, &mere_name(name), &mut Vec::new()),
        _ => term,
    });
    Linker { leaves_library: true, ..Linker::new(&term, library) }.program(&term)
}

fn mere_name(name: &Name) -> Term {
    Global::term(name.clone(), Scheme::any(), Meaning::Shown, Span::NOWHERE)
}

/// The value as a term, for one that holds no function and no location.
pub fn constant(value: &Value, library: &mut dyn Library) -> Evaluated<Term> {
    Linker::new(&Term::hole(), library).data(value)
}

/// One of Stdlib's primitives, as an operation.
pub fn standard(name: &str, effect: Effect, library: &mut dyn Library) -> Evaluated<Term> {
    let global = library.standard(name).expect("Stdlib has this primitive");
    let value = library.global(&global)?;
    let Value::Primitive(primitive) = value.bare() else { unreachable!("it is an external") };
    let operation = Operation {
        primitive: Some(primitive.name.clone()),
        role: primitive.role,
        arity: primitive.arity,
        stated: Some(library.effects(&primitive.name)),
        effect,
        reach: Reach::Named,
    };
    Ok(operation.term(global.name, global.scheme, value.clone(), Span::NOWHERE))
}

/// A function of the library, as an operation about which nothing is known.
pub fn opaque(global: Global, arity: usize, library: &mut dyn Library) -> Evaluated<Term> {
    let (value, effect, reach) = (library.global(&global)?, Effect::Failure, Reach::Private);
    let operation =
        Operation { primitive: None, role: Role::Plain, arity, stated: None, effect, reach };
    Ok(operation.term(global.name, global.scheme, value, Span::NOWHERE))
}

struct Linker<'l> {
    library: &'l mut dyn Library,
    names: Names,
    leaves_library: bool,
    /// By address: each value's name, and the value itself so that the address stays its own.
    known: FxHashMap<*const (), (Name, Value)>,
    /// The definitions whose `let rec` is not complete, the oldest first (Tarjan's algorithm).
    open: Vec<(Name, Option<Term>)>,
    /// The oldest of those that the definition being read has mentioned.
    oldest: usize,
    groups: Vec<(bool, Vec<Binding>)>,
    /// The immutable blocks that the one being read lies within.
    ancestors: FxHashSet<*const Block>,
}

impl<'l> Linker<'l> {
    fn new(term: &Term, library: &'l mut dyn Library) -> Linker<'l> {
        let (known, open, groups, ancestors) = Default::default();
        Linker {
            library,
            names: Names::of(term),
            leaves_library: false,
            known,
            open,
            oldest: usize::MAX,
            groups,
            ancestors,
        }
    }

    fn program(mut self, term: &Term) -> Evaluated<Term> {
        let body = self.term(term)?;
        let define = |body, (recursive, bindings)| node(Kind::Let { recursive, bindings, body });
        Ok(self.groups.into_iter().rev().fold(body, define))
    }

    fn term(&mut self, term: &Term) -> Evaluated<Term> {
        match term.kind() {
            Kind::Global(global) => self.global(global, term).map_err(|abort| match abort {
                Abort::Refused(what) if self.library.module_at(term.span()).is_none() => {
                    Abort::Refused(format!("{what} ({} needs this)", global.name))
                }
                abort => abort,
            }),
            Kind::Value(value) => self.value(value, None),
            Kind::Field(module, member) if let Some(value) = captured_member(module, member) => {
                self.value(&value, None)
            }
            _ => term.try_map_subterms(|subterm| deeper(|| self.term(subterm))),
        }
    }

    fn global(&mut self, global: &Global, term: &Term) -> Evaluated<Term> {
        let value = match &global.meaning {
            Meaning::Operation(_) | Meaning::Format(_) | Meaning::Shown => return Ok(term.clone()),
            _ => self.library.global(global)?,
        };
        if let Some(operation) = self.as_operation(global, &value, term.span())? {
            return Ok(operation);
        }
        if self.leaves_library && global.in_library && value.is_function() {
            return Ok(mere_name(&global.name));
        }
        match value.as_block() {
            Some(block)
                if matches!(global.meaning, Meaning::Address(_, None))
                    && matches!(block.shape, Shape::Hidden(..)) =>
            {
                self.define(&value, &global.name, |this| this.module(block))
            }
            Some(block) if block.is_location() && self.library.module_at(term.span()).is_some() => {
                refuse(
                    "bring along the library's own state, since the library would not see the copy",
                )
            }
            _ => self.value(&value, Some(&global.name)),
        }
    }

    /// A value that stays outside the program.
    fn as_operation(
        &mut self,
        global: &Global,
        value: &Value,
        span: Span,
    ) -> Evaluated<Option<Term>> {
        if matches!(value.bare(), Value::Primitive(_)) {
            return Ok(Some(self.primitive(value, &global.name, global.scheme.clone(), span)));
        }
        let Some(name) = self.public_name(global, value)? else { return Ok(None) };
        let (mut parameters, mut result) = (Vec::new(), &global.scheme.body);
        let takes_format = global.scheme.body.nodes().into_iter().any(|ty| ty.is(Standard::Format));
        while let Form::Apply(Symbol::Arrow(_), sides) = result.form()
            && (takes_format || parameters.len() < arity(value))
        {
            parameters.push(&sides[0]);
            result = &sides[1];
        }
        // A format whose type is not all known may ask for any number of arguments.
        let is_open = takes_format && result.as_variable().is_some();
        if is_open
            || parameters.iter().chain([&result]).any(|ty| holds_function(ty))
            || !self.needs_runtime(value, &mut FxHashSet::default())?
        {
            return Ok(None);
        }
        let effect = match parameters.is_empty() {
            true => Effect::None,
            false => {
                effects::of_function(value, &[&parameters[..], &[result]].concat(), self.library)?
            }
        };
        let (arity, reach) = (parameters.len(), Reach::Named);
        let operation =
            Operation { primitive: None, role: Role::Plain, arity, stated: None, effect, reach };
        Ok(Some(operation.term(name, global.scheme.clone(), value.clone(), span)))
    }

    /// What any program can call this value of the library or the prelude.
    fn public_name(&mut self, global: &Global, value: &Value) -> Evaluated<Option<Name>> {
        let last = last_name(&global.name);
        if let Some(standard) = self.library.standard(last)
            && value.address().is_some()
            && self.library.global(&standard)?.address() == value.address()
        {
            return Ok(Some(last.into()));
        }
        Ok(match &global.meaning {
            Meaning::Address(address, Some(_)) if global.in_library => {
                match (&*address.root.name, address.fields.len()) {
                    ("Stdlib", 1) => Some(last.into()),
                    (unit, 1) => Some(format!("{unit}.{last}").into()),
                    _ => Some(global.name.clone()),
                }
            }
            _ => None,
        })
    }

    /// Whether the value rests on something that no program can write.
    fn needs_runtime(&mut self, value: &Value, seen: &mut FxHashSet<*const ()>) -> Evaluated<bool> {
        if value.address().is_some_and(|address| !seen.insert(address)) {
            return Ok(false);
        }
        let parts = match value.bare() {
            Value::Primitive(primitive) => {
                return Ok(self.library.public_type(&primitive.name).is_none()
                    || matches!(primitive.role, Role::Inline(Intrinsic::Identity) | Role::Hash));
            }
            Value::Word(_) => return Ok(true),
            Value::Block(block)
                if block.is_location() || matches!(block.shape, Shape::Hidden(..)) =>
            {
                return Ok(true);
            }
            Value::Partial(partial) => [std::slice::from_ref(&partial.0), &partial.1].concat(),
            Value::Closure(closure) => {
                let mut parts: Vec<Value> =
                    closure.env.bindings.iter().map(|(_, value)| value.clone()).collect();
                let mut pending = vec![&closure.function];
                while let Some(term) = pending.pop() {
                    pending.extend(term.subterms().into_iter().map(|(subterm, _)| subterm));
                    if let Kind::Global(global) = term.kind()
                        && !matches!(global.meaning, Meaning::Format(_))
                    {
                        let value = self.library.global(global)?;
                        // Kept, so that no other value gets its address while `seen` has that.
                        parts.push(global.value.get_or_init(|| value).clone());
                    }
                }
                parts
            }
            _ => Vec::new(),
        };
        parts
            .iter()
            .try_fold(false, |found, part| Ok(found || deeper(|| self.needs_runtime(part, seen))?))
    }

    fn primitive(&mut self, value: &Value, written: &Name, scheme: Scheme, span: Span) -> Term {
        let Value::Primitive(primitive) = value.bare() else {
            unreachable!("the caller has looked")
        };
        let is_standard = self.library.standard(last_name(written)).is_some_and(
            |it| matches!(&it.meaning, Meaning::Primitive(own, _) if own.name == primitive.name),
        );
        let (name, reach) = match self.library.public_type(&primitive.name) {
            _ if is_standard => (last_name(written).into(), Reach::Named),
            _ if written.starts_with(char::is_uppercase) => (written.clone(), Reach::Named),
            Some(ty) if primitive.role != Role::Inline(Intrinsic::Identity) => {
                (primitive.name.trim_start_matches('%').into(), Reach::Declared(ty))
            }
            _ => (written.clone(), Reach::Private),
        };
        let stated = self.library.effects(&primitive.name);
        let effect = effects::of_primitive(stated, scheme.body.arguments().first(), self.library);
        let (primitive, role, arity) =
            (Some(primitive.name.clone()), primitive.role, primitive.arity);
        Operation { primitive, role, arity, stated: Some(stated), effect, reach }.term(
            name,
            scheme,
            value.clone(),
            span,
        )
    }

    /// `name` is what the program calls the value, if it is known to call it anything.
    fn value(&mut self, value: &Value, name: Option<&Name>) -> Evaluated<Term> {
        let own = if let Value::Named(named) = value { Some(&named.name) } else { None };
        match value.bare() {
            Value::Primitive(_) => Ok(self.primitive(
                value,
                own.or(name).unwrap_or(&"primitive".into()),
                Scheme::any(),
                Span::NOWHERE,
            )),
            Value::Identity(_) | Value::Word(_) => Ok(value.bare().clone().into()),
            // A formatter or a scanner holds functions, which the operations on it would call directly.
            Value::Closure(closure)
                if let Some(module @ ("Format" | "Scanf")) =
                    self.library.module_at(closure.function.span()) =>
            {
                refuse(format!(
                    "bring along {module}, since the runtime itself calls its functions"
                ))
            }
            Value::Closure(closure) => {
                self.define(value, name.or(own).map_or("f", |name| name), |this| {
                    this.term(&closure.function.substitute(&closure.env))
                })
            }
            Value::Block(block) if block.is_location() || name.is_some() => {
                self.define(value, name.map_or("cell", |name| name), |this| this.data(value))
            }
            _ => self.data(value),
        }
    }

    fn values(&mut self, values: &[Value]) -> Evaluated<Vec<Term>> {
        values.iter().map(|value| deeper(|| self.value(value, None))).collect()
    }

    fn module(&mut self, block: &Block) -> Evaluated<Term> {
        let member = |member: &Value| match member.as_block() {
            Some(inner) if matches!(inner.shape, Shape::Hidden(..)) => {
                deeper(|| self.module(inner))
            }
            _ => self.value(member, None),
        };
        Ok(node(Kind::Tuple(block.fields.borrow().iter().map(member).collect::<Evaluated<_>>()?)))
    }

    fn data(&mut self, value: &Value) -> Evaluated<Term> {
        let block = match value.bare() {
            Value::Constant(constant) => return Ok(node(Kind::Constant(constant.clone()))),
            Value::String(text) => {
                return Ok(node(Kind::Constant(Constant::String(text.borrow()[..].into()))));
            }
            Value::Tag(constructor) => {
                return Ok(node(Kind::Construct(constructor.clone(), Vec::new())));
            }
            Value::Partial(partial) => {
                return Ok(self.value(&partial.0, None)?.applied_to(self.values(&partial.1)?));
            }
            Value::Block(block) => block,
            other => return Ok(other.clone().into()),
        };
        if !self.ancestors.insert(Rc::as_ptr(block)) {
            return refuse(CYCLIC);
        }
        let fields = block.fields.borrow();
        let kind = match &block.shape {
            Shape::Tuple => Kind::Tuple(self.values(&fields)?),
            Shape::Array => Kind::Array(self.values(&fields)?),
            Shape::Record(record) => {
                let values = self.values(&fields)?.into_iter().enumerate();
                Kind::Record {
                    base: None,
                    fields: values.map(|(index, it)| (record.field(index), it)).collect(),
                }
            }
            Shape::Variant(constructor) if constructor.identity.is_some() => {
                let constructor = Constructor {
                    identity: Some(fields[0].clone().into()),
                    ..(**constructor).clone()
                };
                Kind::Construct(Rc::new(constructor), self.values(&fields[1..])?)
            }
            Shape::Variant(constructor) => {
                Kind::Construct(constructor.clone(), self.values(&fields)?)
            }
            Shape::Lazy(_) => return refuse(LAZY),
            Shape::Hidden(..) => {
                return refuse(
                    "bring along a value of an abstract type, since no source text spells it",
                );
            }
        };
        self.ancestors.remove(&Rc::as_ptr(block));
        Ok(node(kind))
    }

    fn define(
        &mut self,
        value: &Value,
        name: &str,
        read: impl FnOnce(&mut Self) -> Evaluated<Term>,
    ) -> Evaluated<Term> {
        let address = value.address().expect("only what can be shared is defined");
        if let Some((name, _)) = self.known.get(&address) {
            self.oldest = self
                .oldest
                .min(self.open.iter().position(|(open, _)| open == name).unwrap_or(usize::MAX));
            return Ok(variable(&placeholder(name)));
        }
        let (name, place) = (self.names.claim(name), self.open.len());
        self.known.insert(address, (name.clone(), value.clone()));
        self.open.push((name.clone(), None));
        let outer = std::mem::replace(&mut self.oldest, usize::MAX);
        self.open[place].1 = Some(deeper(|| read(self))?);
        if self.oldest >= place {
            let binding = |(name, value): (Name, Option<Term>)| {
                Some(Binding {
                    pattern: binder(&placeholder(&name)),
                    polymorphic: None,
                    value: value?,
                })
            };
            self.groups.push((
                self.oldest == place,
                self.open.drain(place..).filter_map(binding).collect(),
            ));
            self.oldest = usize::MAX;
        }
        self.oldest = self.oldest.min(outer);
        Ok(variable(&placeholder(&name)))
    }
}

/// The member of a module that a function has captured.
fn captured_member(module: &Term, member: &Field) -> Option<Value> {
    let module = match module.kind() {
        _ if !member.record.shape.fields[member.index].name.is_empty() => return None,
        Kind::Value(module) => module.clone(),
        Kind::Field(outer, inner) => captured_member(outer, inner)?,
        _ => return None,
    };
    module.as_block()?.field(member.index)
}

/// A name that no binder can capture, for it cannot be written. Normalising takes the mark off.
fn placeholder(name: &str) -> String {
    format!("{name}{MARK}")
}

pub const MARK: char = '°';

/// `map`, of `List.map`.
fn last_name(mut written: &str) -> &str {
    while let Some((_, rest)) =
        written.split_once('.').filter(|_| written.starts_with(char::is_uppercase))
    {
        written = rest;
    }
    written
}

/// How many arguments a function of the library takes before it does anything.
fn arity(value: &Value) -> usize {
    match value.bare() {
        Value::Partial(partial) => arity(&partial.0).saturating_sub(partial.1.len()),
        Value::Primitive(primitive) => primitive.arity,
        Value::Closure(closure) => {
            let next = |term: &&Term| match term.kind() {
                Kind::Fun { cases, .. } if cases.len() == 1 => Some(cases[0].body.clone()),
                _ => None,
            };
            let bodies = std::iter::successors(Some(closure.function.clone()), |term| next(&term));
            bodies.take_while(|term| matches!(term.kind(), Kind::Fun { .. })).count()
        }
        _ => 0,
    }
}

fn holds_function(ty: &Type) -> bool {
    matches!(ty.form(), Form::Apply(Symbol::Arrow(_), _))
        || !ty.is(Standard::Format) && deeper(|| ty.arguments().iter().any(holds_function))
}

impl Operation {
    fn term(self, name: Name, scheme: Scheme, value: Value, span: Span) -> Term {
        let value = value.named(name.clone(), Some(scheme.clone())).into();
        let global =
            Global { name, scheme, in_library: true, meaning: Meaning::Operation(self), value };
        Term::new(Kind::Global(Rc::new(global)), span)
    }
}

/// Applies a function to labelled arguments.
pub fn labelled(function: Term, arguments: impl IntoIterator<Item = (Label, Term)>) -> Term {
    let span = function.span();
    arguments.into_iter().fold(function, |f, (label, x)| Term::new(Kind::Apply(f, label, x), span))
}
