//! Shorthands for making terms and taking them apart.
//!
//! A term applies a function to one argument at a time, so `f a b` is two nodes;
//! [`Term::applied_to`] and [`Term::spine`] go between that and a list. A node made here borrows
//! the span of one of its parts, so that an error in a generated term can still point at the
//! source.

use std::rc::Rc;

use super::{
    Binding, Case, Constructor, Field, Global, Kind, Label, Meaning, Name, Pattern, PatternKind,
    RecordType, Term, Value,
};
use crate::syntax::Span;
use crate::theory::types::Scheme;
use crate::typing::tree::{self, FieldShape, RecordLayout, RecordShape};

impl Term {
    /// Something that is printed as it is, such as a location.
    pub fn symbol(name: Name, scheme: Scheme) -> Term {
        Global::term(name, scheme, Meaning::Symbol, Span::NOWHERE)
    }

    /// The hole of an evaluation context.
    pub fn hole() -> Term {
        thread_local!(static HOLE: Term = Term::symbol("[ ]".into(), Scheme::any()));
        HOLE.with(Term::clone)
    }

    pub fn fun(pattern: Pattern, body: Term) -> Term {
        let span = pattern.span();
        Term::new(
            Kind::Fun { cases: vec![Case { pattern, guard: None, body }], implicit: false },
            span,
        )
    }

    pub fn let_in(pattern: Pattern, value: Term, body: Term) -> Term {
        let (span, bindings) = (body.span(), vec![Binding { pattern, polymorphic: None, value }]);
        Term::new(Kind::Let { recursive: false, bindings, body }, span)
    }

    pub fn applied_to(self, arguments: impl IntoIterator<Item = Term>) -> Term {
        let span = self.span();
        arguments.into_iter().fold(self, |f, x| Term::new(Kind::Apply(f, Label::None, x), span))
    }

    /// `heads[0] :: … :: tail`, in brackets if the tail is `[]`.
    pub fn list(cons: &Rc<Constructor>, heads: Vec<Term>, tail: Term, span: Span) -> Term {
        if matches!(tail.kind(), Kind::Construct(nil, _) if &*nil.name == "[]") && cons.is_cons() {
            return Term::new(Kind::List(cons.clone(), heads), span);
        }
        let link = |tail, head| Term::new(Kind::Construct(cons.clone(), vec![head, tail]), span);
        heads.into_iter().rev().fold(tail, link)
    }

    /// `f a b` as `f` and `[a, b]`.
    pub fn spine(&self) -> (&Term, Vec<&Term>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let Kind::Apply(function, _, argument) = head.kind() {
            arguments.push(argument);
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }

    pub fn unannotated(&self) -> &Term {
        let mut term = self;
        while let Kind::Annotated(inner, _) = term.kind() {
            term = inner;
        }
        term
    }

    /// Tells this very node from an equal one.
    pub fn address(&self) -> *const () {
        Rc::as_ptr(&self.0).cast()
    }
}

impl From<Value> for Term {
    fn from(value: Value) -> Term {
        Term::new(Kind::Value(value), Span::NOWHERE)
    }
}

impl Pattern {
    /// The elements, if this is `[]` or `[p; …]`.
    pub fn as_elements(&self) -> Option<&[Pattern]> {
        match self.kind() {
            PatternKind::List(_, elements) => Some(elements),
            PatternKind::Construct(nil, _) if &*nil.name == "[]" => Some(&[]),
            _ => None,
        }
    }
}

impl Constructor {
    pub fn shape(&self) -> &tree::ConstructorShape {
        self.definition.shape()
    }

    /// Whether it is the `::` of a type that is defined as lists are.
    pub fn is_cons(&self) -> bool {
        matches!(&self.definition, crate::typing::tree::Constructor::Variant(shape, 1)
            if &*self.name == "::" && &*shape.constructors[0].name == "[]")
    }
}

impl RecordType {
    pub fn field(self: &Rc<Self>, index: usize) -> Field {
        Field { name: self.shape.fields[index].name.clone(), record: self.clone(), index }
    }

    /// A record about whose types nothing is known.
    pub fn untyped(shape: Rc<RecordShape>) -> RecordType {
        RecordType {
            whole: Scheme::any(),
            fields: vec![Scheme::any(); shape.fields.len()],
            shape,
            private: false,
        }
    }

    /// A module with at least this many members. They go by position, so their names are empty.
    pub fn module(members: usize) -> RecordType {
        let fields = (0..members).map(|_| FieldShape { name: "".into(), mutable: false }).collect();
        RecordType::untyped(Rc::new(RecordShape { fields, layout: RecordLayout::Tagged(0) }))
    }
}

impl Global {
    /// A name that is not the library's.
    pub fn term(name: Name, scheme: Scheme, meaning: Meaning, span: Span) -> Term {
        let global = Global { name, scheme, in_library: false, meaning, value: Default::default() };
        Term::new(Kind::Global(Rc::new(global)), span)
    }
}
