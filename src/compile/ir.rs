//! The intermediate form: an untyped λ-calculus with blocks, switches and local exits.
//!
//! Variables and labels are unique within a phrase. Operands and arguments are evaluated from right
//! to left, and a function after its arguments.

use std::cell::Cell;
use std::ops::Deref;
use std::rc::Rc;

use crate::primitive::{FloatFunction, FloatOperator, IntOperator, Relation};
use crate::runtime::Value;
use crate::runtime::primitives;
use crate::stack::deeper;
use crate::syntax::Span;
use crate::typing::Ident;

use super::origin::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub u32);

/// A boxed [`Kind`], which can be dropped however deep it is.
pub struct Term(Box<Kind>);

pub enum Kind {
    Constant(Value),
    Var(Var),
    Let(Vec<Step>, Term),
    Function(Rc<Function>),
    Apply(Term, Vec<Term>, Span),
    Operate(Operator, Vec<Term>, Span),
    List {
        tag: u32,
        heads: Vec<Term>,
        tail: Term,
    },
    If(Term, Term, Term),
    Switch(Switch),
    /// Runs the body, and the handler if the body exits to it.
    Catch(Join, Term),
    Exit(Label, Vec<Term>),
    Try {
        body: Term,
        exception: Var,
        handler: Term,
    },
    While {
        condition: Term,
        body: Term,
    },
    For {
        counter: Var,
        from: Term,
        to: Term,
        upward: bool,
        body: Term,
    },
    Unreachable,
}

pub enum Step {
    Do(Term),
    Bind(Var, Term, Storage),
    Recursive(Vec<(Var, Rc<Function>)>),
    /// The body always exits to the label, and the next step is its handler.
    Join(Join),
    /// Moves a variable into a global slot, where it stays in scope for the rest of the phrase.
    Publish(Var, u32),
}

/// A body that may exit to a label, and bind its parameters by doing so.
pub struct Join {
    pub body: Term,
    pub label: Label,
    pub parameters: Vec<Var>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Value,
    /// A float, kept without its box.
    Float,
    /// A block of one field, such as a `ref`, that is only ever read and written: a register.
    Cell,
    FloatCell,
}

pub struct Function {
    pub parameters: Vec<Var>,
    /// For each parameter, how it would best be stored if the function were inlined.
    pub storage: Vec<Storage>,
    pub body: Term,
    /// With their names in the source, if they have one.
    pub free: Vec<(Var, Option<Ident>)>,
    pub source: Source,
    /// The global slot that holds the literals of the function's phrase, and so those of its body.
    pub literals: Option<u32>,
    /// Once set, the function is only ever called through its closures.
    pub opaque: Cell<bool>,
}

pub struct Switch {
    pub subject: Term,
    pub scale: Scale,
    /// In increasing order, with no overlap.
    pub arms: Vec<Arm>,
    /// `None` if the arms cover all that can arrive.
    pub default: Option<Term>,
}

#[derive(Clone, Copy)]
pub enum Scale {
    Integers,
    /// The constant constructors are numbered first, then the tags of the others.
    Variant {
        constants: u32,
        blocks: u32,
    },
}

pub struct Arm {
    pub low: i64,
    pub high: i64,
    pub body: Term,
}

#[derive(Clone, Copy)]
pub enum Operator {
    Int(IntOperator),
    Float(FloatOperator),
    FloatUnary(FloatFunction),
    FloatOfInt,
    IntOfFloat,
    Test(Comparison, Relation),
    Compare,
    Block(u32),
    /// A flat block of floats.
    Floats,
    /// An array whose elements may turn out to be floats.
    AnyArray,
    /// A block to be overwritten by `let rec`.
    Blank {
        tag: u32,
        size: usize,
    },
    /// A closure of this arity, to which `let rec` will give another to stand for.
    Indirection(usize),
    Field(u32),
    /// A field of a module, which never changes.
    Member(u32),
    FloatField(u32),
    SetField(u32),
    SetFloatField(u32),
    ArrayLength,
    ArrayGet(Element),
    ArraySet(Element),
    StringLength,
    StringGet,
    StringSet,
    Force,
    Raise,
    Reraise,
    Call(primitives::Function),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Word,
    Float,
    Structural,
}

/// What is known of an array's elements.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Element {
    Immediate,
    Float,
    NotFloat,
    Unknown,
}

impl Operator {
    /// Whether it takes this operand as a float with no box.
    pub fn unboxes(self, operand: usize) -> bool {
        use Operator::*;
        match self {
            Float(_) | FloatUnary(_) | IntOfFloat | Floats | Test(Comparison::Float, _) => true,
            SetFloatField(_) => operand == 1,
            ArraySet(Element::Float) => operand == 2,
            _ => false,
        }
    }
}

impl Term {
    pub fn int(n: i64) -> Term {
        Kind::Constant(Value::int(n)).into()
    }

    pub fn unit() -> Term {
        Term::int(0)
    }

    pub fn into_kind(mut self) -> Kind {
        std::mem::replace(&mut self.0, Kind::Unreachable)
    }

    /// Whether the term has no function in it, and fewer nodes than `budget`, which it uses up.
    pub fn fits(&self, budget: &mut usize) -> bool {
        let Some(rest) = budget.checked_sub(1) else { return false };
        *budget = rest;
        let mut fits = |term: &Term| term.fits(budget);
        match &**self {
            Kind::Constant(_) | Kind::Var(_) | Kind::Unreachable => true,
            Kind::Function(_) | Kind::While { .. } | Kind::For { .. } => false,
            Kind::Let(steps, body) => {
                let step = |step: &Step| match step {
                    Step::Do(term) | Step::Bind(_, term, _) => fits(term),
                    Step::Join(join) => fits(&join.body),
                    Step::Recursive(_) | Step::Publish(..) => false,
                };
                steps.iter().all(step) && fits(body)
            }
            Kind::Apply(last, terms, _) | Kind::List { heads: terms, tail: last, .. } => {
                terms.iter().chain([last]).all(fits)
            }
            Kind::Operate(_, terms, _) | Kind::Exit(_, terms) => terms.iter().all(fits),
            Kind::If(condition, then, otherwise) => {
                [condition, then, otherwise].into_iter().all(fits)
            }
            Kind::Switch(Switch { subject, arms, default, .. }) => {
                arms.iter().map(|arm| &arm.body).chain(default).chain([subject]).all(fits)
            }
            Kind::Catch(Join { body, .. }, handler) | Kind::Try { body, handler, .. } => {
                fits(body) && fits(handler)
            }
        }
    }
}

impl From<Kind> for Term {
    fn from(kind: Kind) -> Term {
        Term(Box::new(kind))
    }
}

impl Deref for Term {
    type Target = Kind;

    fn deref(&self) -> &Kind {
        &self.0
    }
}

impl Drop for Term {
    fn drop(&mut self) {
        if !matches!(*self.0, Kind::Constant(_) | Kind::Var(_) | Kind::Unreachable) {
            deeper(|| *self.0 = Kind::Unreachable);
        }
    }
}
