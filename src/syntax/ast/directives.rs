//! The trees of directives and views, which are no part of the language.

use std::rc::Rc;

use super::{Expr, Item, LongName, Name, TypeExpr, Word};
use crate::syntax::{Span, imp};

/// `#name ~option ~option:value subject`.
#[derive(Clone, Debug)]
pub struct View {
    pub name: Word,
    pub options: Vec<ViewOption>,
    pub subject: Subject,
    pub subject_span: Span,
}

#[derive(Clone, Debug)]
pub struct ViewOption {
    pub name: Name,
    pub value: Option<Expr>,
    pub span: Span,
}

/// What a view is about.
#[derive(Clone, Debug)]
pub enum Subject {
    Expression(Expr),
    Substitution(Substitution),
    /// `e and e'`
    Pair([Expr; 2]),
    Equations(Equations),
    Application(Application),
    Imp(imp::Program),
    Instance(Instance),
    Generalization(Generalization),
}

/// `variable := value in target`
#[derive(Clone, Debug)]
pub struct Substitution {
    pub variable: Word,
    pub value: Expr,
    pub target: Expr,
}

/// `t = u, …`
pub type Equations = Vec<(FirstOrder, FirstOrder)>;

/// `[X := t, …] […] to u`
#[derive(Clone, Debug)]
pub struct Application {
    pub substitutions: Vec<Vec<(Word, FirstOrder)>>,
    pub target: Quantified,
}

/// `special <= general`
#[derive(Clone, Debug)]
pub struct Instance {
    pub special: Quantified,
    pub general: Quantified,
}

/// `ty in x : σ, …`
#[derive(Clone, Debug)]
pub struct Generalization {
    pub ty: FirstOrder,
    pub environment: Vec<(Word, Quantified)>,
}

/// A type, or a term such as `f(a, X)`.
#[derive(Clone, Debug)]
pub enum FirstOrder {
    Type(TypeExpr),
    Variable(Word),
    Apply(Word, Vec<FirstOrder>),
}

/// A scheme, which may have no variables.
#[derive(Clone, Debug)]
pub struct Quantified {
    pub variables: Vec<Word>,
    pub body: FirstOrder,
}

/// `#name argument`.
#[derive(Clone, Debug)]
pub struct Directive {
    pub name: Word,
    pub argument: Option<DirectiveArgument>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum DirectiveArgument {
    String(Rc<[u8]>),
    Int(i64),
    Bool(bool),
    Name(LongName),
    /// The expression or the definition after `#time`.
    Item(Box<Item>),
}
