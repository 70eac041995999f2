//! A value as a term, one level at a time.

use std::rc::Rc;

use super::{
    Binding, Closure, Constant, Env, Kind, Name, Pattern, PatternKind, Shape, Term, Value,
};
use crate::syntax::Span;

impl Value {
    /// The outermost node, whose parts are values again. A location, a library's function and what
    /// is abstract have none.
    pub fn exposed(&self) -> Option<Term> {
        let all = |values: &[Value]| values.iter().cloned().map(Term::from).collect::<Vec<Term>>();
        let kind = match self.bare() {
            Value::Constant(constant) => Kind::Constant(constant.clone()),
            Value::String(text) => Kind::Constant(Constant::String(text.borrow()[..].into())),
            Value::Tag(constructor) => Kind::Construct(constructor.clone(), Vec::new()),
            Value::Closure(closure) if !closure.env.in_library() => {
                return Some(closure.function.substitute(&closure.scope()));
            }
            Value::Partial(partial) => {
                return Some(Term::from(partial.0.clone()).applied_to(all(&partial.1)));
            }
            Value::Block(block) if !block.is_location() => {
                let fields = all(&block.fields.borrow());
                match &block.shape {
                    Shape::Tuple => Kind::Tuple(fields),
                    Shape::Array => Kind::Array(fields),
                    Shape::Variant(it) => {
                        Kind::Construct(it.clone(), fields[fields.len() - it.arity..].to_vec())
                    }
                    Shape::Record(record) => {
                        let fields =
                            fields.into_iter().enumerate().map(|(at, it)| (record.field(at), it));
                        Kind::Record { base: None, fields: fields.collect() }
                    }
                    Shape::Lazy(_) | Shape::Hidden(..) => return None,
                }
            }
            _ => return None,
        };
        Some(Term::new(kind, Span::NOWHERE))
    }

    pub fn closure(function: &Term, env: &Env) -> Value {
        Value::Closure(Rc::new(Closure {
            function: function.clone(),
            env: env.clone(),
            group: None,
        }))
    }
}

impl Closure {
    /// What its function's free names mean: its environment, and its own `let rec`.
    pub fn scope(&self) -> Env {
        self.group.as_ref().map_or_else(|| self.env.clone(), |group| self.env.with_group(group))
    }

    /// Tells one function of a `let rec` from every other, though each call makes its closure anew.
    pub fn identity(&self) -> Option<[*const (); 2]> {
        Some([Rc::as_ptr(self.group.as_ref()?).cast(), self.function.address()])
    }
}

impl Env {
    /// The environment, and in it the functions of a `let rec` that was evaluated there.
    pub fn with_group(&self, group: &Rc<[Binding]>) -> Env {
        self.with(group.iter().filter_map(|Binding { pattern, value, .. }| {
            let name: Name = pattern.variables().pop()?;
            let (function, group) = (value.unannotated().clone(), Some(group.clone()));
            let closure = Value::Closure(Rc::new(Closure { function, env: self.clone(), group }));
            Some((name.clone(), closure.named(name, None)))
        }))
    }
}

impl Term {
    /// The same list with its first `::` written out, and a value with its outermost node.
    pub fn outermost(&self) -> Term {
        match self.kind() {
            Kind::Value(value) if let Some(term) = value.exposed() => term,
            Kind::List(cons, elements) => {
                let rest = match &elements[1..] {
                    [] => Kind::Construct(cons.nil(), Vec::new()),
                    rest => Kind::List(cons.clone(), rest.to_vec()),
                };
                let parts = vec![elements[0].clone(), Term::new(rest, self.span())];
                Term::new(Kind::Construct(cons.clone(), parts), self.span())
            }
            Kind::Annotated(inner, _) => inner.outermost(),
            _ => self.clone(),
        }
    }
}

impl Pattern {
    /// As [`Term::outermost`].
    pub fn outermost(&self) -> Pattern {
        match self.kind() {
            PatternKind::List(cons, elements) => {
                let rest = match &elements[1..] {
                    [] => PatternKind::Construct(cons.nil(), Vec::new()),
                    rest => PatternKind::List(cons.clone(), rest.to_vec()),
                };
                let parts = vec![elements[0].clone(), Pattern::new(rest, self.span())];
                Pattern::new(PatternKind::Construct(cons.clone(), parts), self.span())
            }
            PatternKind::Annotated(inner, _) | PatternKind::Labelled(_, inner) => inner.outermost(),
            _ => self.clone(),
        }
    }
}
