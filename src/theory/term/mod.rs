//! The terms that every view works on: OCaml's core, with one parameter and one argument at a time.
//!
//! A term is an immutable tree whose subterms may be shared. A name that the term binds is only a
//! name; one from the session or the library is a [`Global`], which no binder can capture.

mod build;
mod collection;
mod exposed;
mod layout;
mod print;
mod rewrite;
mod value;

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;

pub use self::build::entry;
pub use self::collection::Collection;
pub use self::layout::lay_out;
pub use self::print::operands_of;
pub use self::value::{
    Block, Closure, Code, Env, Identity, Named, Primitive, Shape, Suspension, Value,
};
use super::types::{Scheme, Type, Var};
use crate::primitive::effects::{Effects, Raises};
use crate::primitive::{Intrinsic, Role};
use crate::stack::deeper;
use crate::syntax::Span;
pub use crate::syntax::ast::{Constant, Label, Name};
use crate::typing::{Ty, tree};

#[derive(Clone, Debug)]
pub struct Term(Rc<(Kind, Span)>);

/// A term, with what typing it needs.
pub struct Subject {
    pub term: Term,
    pub basis: Basis,
    /// The unknowns that no `let` in the term may generalise: those named in its annotations, and the
    /// session's weak variables.
    pub pinned: Vec<Var>,
    /// The root's Γ: the session's names that the term uses, then those that the user has given.
    pub assumptions: Vec<(Name, Scheme)>,
    /// The type that the user has asked for.
    pub wanted: Option<Type>,
    /// The variables of the user's own judgement, which a derivation may not refine.
    pub rigid: Vec<Var>,
    /// Whether it is to be typed as a value is, with `let` for a closure's environment.
    pub is_value: bool,
}

impl Subject {
    pub fn new(term: Term, basis: Basis) -> Subject {
        let (pinned, assumptions, wanted, rigid, is_value) = Default::default();
        Subject { term, basis, pinned, assumptions, wanted, rigid, is_value }
    }
}

#[derive(Debug)]
pub enum Kind {
    Constant(Constant),
    /// Bound in the term, or else not bound at all.
    Variable(Name),
    Global(Rc<Global>),
    /// `fun p -> e` or `function …`. It is `implicit` as the `y` of `fun x y ->` or `let f y =`.
    Fun {
        cases: Vec<Case>,
        implicit: bool,
    },
    /// Operators too: `a + b` is `(( + ) a) b`.
    Apply(Term, Label, Term),
    Let {
        recursive: bool,
        bindings: Vec<Binding>,
        body: Term,
    },
    Match(Term, Vec<Case>),
    Try(Term, Vec<Case>),
    Tuple(Vec<Term>),
    /// Also `true`, `()`, `[]` and `a :: b`.
    Construct(Rc<Constructor>, Vec<Term>),
    /// `[a; b]`, with the `::` that it stands for.
    List(Rc<Constructor>, Vec<Term>),
    Record {
        base: Option<Term>,
        fields: Vec<(Field, Term)>,
    },
    Field(Term, Field),
    SetField(Term, Field, Term),
    Array(Vec<Term>),
    If(Term, Term, Option<Term>),
    Sequence(Term, Term),
    While(Term, Term),
    /// The case binds the counter in the body.
    For {
        from: Term,
        to: Term,
        upward: bool,
        body: Case,
    },
    Assert(Term),
    Lazy(Term),
    Annotated(Term, Annotation),
    /// What evaluation has put in the place of a variable or of a subterm that is done.
    Value(Value),
    /// Printed so that it stands out, and otherwise the same as its contents.
    Marked(Term),
}

/// A value of the session or of the library, or a format string, which is typed like one.
#[derive(Debug)]
pub struct Global {
    /// As it was written, such as `List.map`.
    pub name: Name,
    pub scheme: Scheme,
    pub in_library: bool,
    pub meaning: Meaning,
    /// Filled when evaluation first looks it up.
    pub value: OnceCell<Value>,
}

/// How a global gets its value. The type, where it is known, says how to read that value.
#[derive(Debug)]
pub enum Meaning {
    Address(tree::Address, Option<Ty>),
    Primitive(tree::Primitive, Option<Ty>),
    Format(Constant),
    /// It has its value already.
    Operation(Operation),
    /// It has none: this name is only there to be printed.
    Shown,
    /// The same, for what is not even a name.
    Symbol,
}

/// What a transformed program still takes from outside: a primitive, or a function that acts as one.
#[derive(Debug)]
pub struct Operation {
    /// The runtime's name for it.
    pub primitive: Option<Name>,
    pub role: Role,
    pub arity: usize,
    /// What the runtime states of the primitive, at any type.
    pub stated: Option<Effects>,
    /// What it may do at the type that it has here.
    pub effect: Effect,
    pub reach: Reach,
}

impl Operation {
    pub fn intrinsic(&self) -> Option<Intrinsic> {
        if let Role::Inline(intrinsic) = self.role { Some(intrinsic) } else { None }
    }

    pub fn raises(&self) -> bool {
        self.stated.is_some_and(|it| it.raises == Raises::Always)
    }
}

/// From the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    None,
    /// It uses the store or prints, but raises nothing.
    State,
    /// It may do anything, even raise an exception.
    Failure,
}

/// How a program's text can get at an operation.
#[derive(Debug)]
pub enum Reach {
    Named,
    /// By an `external` of this type.
    Declared(&'static str),
    Private,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Name,
    /// `∀α. τ₁ → … → τₙ → τ`, for its `arity` arguments.
    pub scheme: Scheme,
    pub arity: usize,
    pub definition: tree::Constructor,
    /// For an exception: a variable, a global or a module's member, which holds its identity.
    pub identity: Option<Term>,
    /// Whether the library keeps it to itself, so that its values are not shown.
    pub private: bool,
    /// What the library makes of it, if it is private.
    pub collection: Option<Collection>,
}

#[derive(Clone, Debug)]
pub struct Field {
    /// As it was written.
    pub name: Name,
    pub record: Rc<RecordType>,
    pub index: usize,
}

#[derive(Debug)]
pub struct RecordType {
    /// The record's type. Its parameters are quantified here, and free in the fields.
    pub whole: Scheme,
    /// Only a polymorphic field quantifies anything.
    pub fields: Vec<Scheme>,
    pub shape: Rc<tree::RecordShape>,
    /// As for a [`Constructor`].
    pub private: bool,
    pub collection: Option<Collection>,
}

/// A type as written. Each `_` in it is a quantified variable.
#[derive(Clone, Debug)]
pub struct Annotation {
    pub written: Name,
    pub scheme: Scheme,
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub pattern: Pattern,
    /// The `'a. t` of `let x : 'a. t = e`.
    pub polymorphic: Option<Annotation>,
    pub value: Term,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Term>,
    pub body: Term,
}

#[derive(Clone, Debug)]
pub struct Pattern(Rc<(PatternKind, Span)>);

#[derive(Debug)]
pub enum PatternKind {
    Any,
    Variable(Name),
    Alias(Pattern, Name),
    Constant(Constant),
    Range(u8, u8),
    Tuple(Vec<Pattern>),
    Construct(Rc<Constructor>, Vec<Pattern>),
    List(Rc<Constructor>, Vec<Pattern>),
    Record(Vec<(Field, Pattern)>),
    Array(Vec<Pattern>),
    Or(Vec<Pattern>),
    Annotated(Pattern, Annotation),
    Lazy(Pattern),
    Exception(Pattern),
    /// The parameter `~label:p`. A term that comes from the checker has none: its calls are in order.
    Labelled(Name, Pattern),
}

/// The types that the rules themselves mention.
#[derive(Clone)]
pub struct Basis {
    pub int: Type,
    pub char: Type,
    pub string: Type,
    pub float: Type,
    pub int32: Type,
    pub int64: Type,
    pub nativeint: Type,
    pub bool: Type,
    pub unit: Type,
    pub exn: Type,
    /// `∀α. α array`
    pub array: Scheme,
    /// `∀α. α lazy_t`
    pub lazy: Scheme,
}

impl Basis {
    pub fn type_of(&self, constant: &Constant) -> Type {
        let ty = match constant {
            Constant::Int(_) => &self.int,
            Constant::Int32(_) => &self.int32,
            Constant::Int64(_) => &self.int64,
            Constant::Nativeint(_) => &self.nativeint,
            Constant::Float(_) => &self.float,
            Constant::Char(_) => &self.char,
            Constant::String(_) => &self.string,
        };
        ty.clone()
    }
}

impl Term {
    pub fn new(kind: Kind, span: Span) -> Term {
        Term(Rc::new((kind, span)))
    }

    pub fn kind(&self) -> &Kind {
        &self.0.0
    }

    pub fn span(&self) -> Span {
        self.0.1
    }

    /// The operator and its operands, if this is `a + b`, `!r`, `a.(i)` or `a.(i) <- v`.
    pub fn as_operation(&self) -> Option<(&Term, Vec<&Term>)> {
        let (mut head, mut operands) = (self, Vec::new());
        while let (Kind::Apply(function, Label::None, operand), 0..3) =
            (head.kind(), operands.len())
        {
            operands.insert(0, operand);
            head = function;
        }
        (head.role() != Some(Role::AddPair)
            && print::operands_of(head.name()?) == Some(operands.len()))
        .then_some((head, operands))
    }

    /// The function that it applies, and to how many arguments.
    fn head(&self) -> (&Term, usize) {
        let (mut head, mut count) = (self, 0);
        while let Kind::Apply(function, ..) = head.kind() {
            (head, count) = (function, count + 1);
        }
        (head, count)
    }

    /// Whether it applies a name of the library: a primitive, to no more arguments than it takes.
    pub fn is_library_call(&self) -> bool {
        let (head, count) = self.head();
        match head.kind() {
            Kind::Global(global) if let Meaning::Primitive(primitive, _) = &global.meaning => {
                (1..=primitive.arity).contains(&count)
            }
            Kind::Global(global) => global.in_library && count > 0,
            _ => false,
        }
    }

    /// Whether its head is written as the name of a primitive.
    pub fn applies_primitive(&self) -> bool {
        let (head, _) = self.head();
        head.name().is_some() && head.role().is_some()
    }

    /// Which primitive it names, if any.
    pub fn role(&self) -> Option<Role> {
        match self.kind() {
            Kind::Global(global) if let Meaning::Primitive(primitive, _) = &global.meaning => {
                Some(primitive.role)
            }
            Kind::Value(value) if let Value::Primitive(primitive) = value.bare() => {
                Some(primitive.role)
            }
            _ => None,
        }
    }

    pub fn name(&self) -> Option<&Name> {
        match self.kind() {
            Kind::Variable(name) => Some(name),
            Kind::Global(global) => Some(&global.name),
            _ => None,
        }
    }

    /// Each direct subterm, from left to right, with the names that this term binds in it.
    pub fn subterms(&self) -> Vec<(&Term, Vec<Name>)> {
        fn plain<'t>(terms: impl IntoIterator<Item = &'t Term>) -> Vec<(&'t Term, Vec<Name>)> {
            terms.into_iter().map(|term| (term, Vec::new())).collect()
        }
        fn with_cases<'t>(terms: &[&'t Term], cases: &'t [Case]) -> Vec<(&'t Term, Vec<Name>)> {
            let inside = |case: &'t Case| {
                case.guard.iter().chain([&case.body]).map(|term| (term, case.pattern.variables()))
            };
            plain(terms.iter().copied()).into_iter().chain(cases.iter().flat_map(inside)).collect()
        }
        match self.kind() {
            Kind::Constant(_) | Kind::Variable(_) | Kind::Global(_) | Kind::Value(_) => Vec::new(),
            Kind::Fun { cases, .. } => with_cases(&[], cases),
            Kind::Match(first, cases) | Kind::Try(first, cases) => with_cases(&[first], cases),
            Kind::For { from, to, body, .. } => with_cases(&[from, to], std::slice::from_ref(body)),
            Kind::Let { recursive, bindings, body } => {
                let bound: Vec<Name> =
                    bindings.iter().flat_map(|binding| binding.pattern.variables()).collect();
                let in_values = if *recursive { bound.clone() } else { Vec::new() };
                bindings
                    .iter()
                    .map(|binding| (&binding.value, in_values.clone()))
                    .chain([(body, bound)])
                    .collect()
            }
            Kind::Apply(a, _, b)
            | Kind::SetField(a, _, b)
            | Kind::Sequence(a, b)
            | Kind::While(a, b) => plain([a, b]),
            Kind::Tuple(parts)
            | Kind::Construct(_, parts)
            | Kind::List(_, parts)
            | Kind::Array(parts) => plain(parts),
            Kind::Record { base, fields } => {
                plain(base.iter().chain(fields.iter().map(|(_, value)| value)))
            }
            Kind::If(condition, then, otherwise) => {
                plain([condition, then].into_iter().chain(otherwise))
            }
            Kind::Field(inner, _)
            | Kind::Assert(inner)
            | Kind::Lazy(inner)
            | Kind::Marked(inner)
            | Kind::Annotated(inner, _) => plain([inner]),
        }
    }

    /// The first occurrence of each name that the term does not bind, globals included.
    pub fn free_names(&self) -> Vec<&Term> {
        let (mut free, mut seen) = (Vec::new(), FxHashSet::default());
        self.visit_free(&mut Vec::new(), &mut |term| {
            free.extend(seen.insert(term.name()).then_some(term))
        });
        free
    }

    fn visit_free<'t>(&'t self, bound: &mut Vec<Name>, found: &mut impl FnMut(&'t Term)) {
        match self.kind() {
            Kind::Variable(name) if bound.contains(name) => {}
            Kind::Variable(_) | Kind::Global(_) => found(self),
            _ => {
                for (subterm, names) in self.subterms() {
                    let outer = bound.len();
                    bound.extend(names);
                    deeper(|| subterm.visit_free(bound, found));
                    bound.truncate(outer);
                }
            }
        }
    }
}

impl Pattern {
    pub fn new(kind: PatternKind, span: Span) -> Pattern {
        Pattern(Rc::new((kind, span)))
    }

    pub fn kind(&self) -> &PatternKind {
        &self.0.0
    }

    pub fn span(&self) -> Span {
        self.0.1
    }

    /// The names that it binds, from left to right.
    pub fn variables(&self) -> Vec<Name> {
        use PatternKind::*;
        deeper(|| match self.kind() {
            Any | Constant(_) | Range(..) => Vec::new(),
            Variable(name) => vec![name.clone()],
            Alias(inner, name) => inner.variables().into_iter().chain([name.clone()]).collect(),
            Tuple(parts) | Construct(_, parts) | List(_, parts) | Array(parts) => {
                parts.iter().flat_map(Pattern::variables).collect()
            }
            Record(fields) => fields.iter().flat_map(|(_, part)| part.variables()).collect(),
            Or(alternatives) => alternatives[0].variables(),
            Annotated(inner, _) | Lazy(inner) | Exception(inner) | Labelled(_, inner) => {
                inner.variables()
            }
        })
    }
}
