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
use crate::theory::figure::{Role, Text};
use crate::theory::types::Scheme;
use crate::typing::tree::{self, FieldShape, RecordLayout, RecordShape};
use crate::typing::value_name;

impl Term {
    /// Something that is printed as it is, such as a location.
    pub fn symbol(name: Name, scheme: Scheme) -> Term {
        Global::term(name, scheme, Meaning::Symbol, Span::NOWHERE)
    }

    /// How a closure is written: `⟨fun x -> e, [y = v]⟩`, or with named functions `⟨rec f = …, ∅⟩`.
    pub fn closure(functions: Vec<(Option<Name>, Term)>, entries: Vec<(Name, Term)>) -> Term {
        let function = |(name, term): &(Option<Name>, Term)| match name {
            Some(name) => format!("{} = {}", value_name(name), Text::from(term)),
            None => Text::from(term).to_string(),
        };
        let keyword = if functions[0].0.is_some() { "rec " } else { "" };
        let functions: Vec<String> = functions.iter().map(function).collect();
        let entries = Text::list(entries.iter().map(|(name, value)| entry(name, value)));
        let env = if entries.pieces.is_empty() { "∅".to_owned() } else { format!("[{entries}]") };
        let text = format!("⟨{keyword}{}, {env}⟩", functions.join(" and "));
        Term::symbol(text.into(), Scheme::any())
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

    pub fn labelled(self, labels: Vec<Label>, arguments: impl IntoIterator<Item = Term>) -> Term {
        let span = self.span();
        let apply =
            |function, (label, argument)| Term::new(Kind::Apply(function, label, argument), span);
        labels.into_iter().zip(arguments).fold(self, apply)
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

/// `x = v`. A function is in parentheses, or it would seem to take in the entries after it.
pub fn entry(name: &Name, value: &Term) -> Text {
    let [open, close] =
        if matches!(value.kind(), Kind::Fun { .. }) { ["(", ")"] } else { ["", ""] };
    let name = Text::from(&Term::new(Kind::Variable(name.clone()), Span::NOWHERE));
    name.notation(" = ").with(Role::Code, open).then(value).with(Role::Code, close)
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

    /// The `[]` that goes with this `::`.
    pub fn nil(&self) -> Rc<Constructor> {
        let definition = match &self.definition {
            tree::Constructor::Variant(shape, _) => tree::Constructor::Variant(shape.clone(), 0),
            other => other.clone(),
        };
        Rc::new(Constructor { name: "[]".into(), arity: 0, definition, ..self.clone() })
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
            collection: None,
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
