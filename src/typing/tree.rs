//! The typed tree: what the checker proves about a phrase, and all that the compiler needs.
//!
//! Every name is resolved, labelled arguments stand in the order of the parameters, and types and
//! signatures have left only their effect on layout. A module is a block with one field for each of
//! its values, exceptions and submodules; `external`s and module aliases take no field.

use std::rc::Rc;

use super::{Ident, Ty};
use crate::primitive::{Intrinsic, Role};
use crate::stack::deeper;
use crate::syntax::Span;
pub use crate::syntax::ast::{Constant, Label, Name};

/// Where something lives at run time: in a variable, then down through fields of modules.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub root: Ident,
    pub fields: Vec<u32>,
}

impl Address {
    pub fn of(root: &Ident) -> Address {
        Address { root: root.clone(), fields: Vec::new() }
    }

    /// Stands for what only a signature mentions. No code that is compiled holds it.
    pub fn nowhere() -> Address {
        Address::of(&Ident { name: "".into(), stamp: 0 })
    }

    pub fn field(&self, index: u32) -> Address {
        let mut inner = self.clone();
        inner.fields.push(index);
        inner
    }
}

/// An `external`: the runtime's name for it, and the number of arrows in its declared type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Primitive {
    pub name: Name,
    pub arity: usize,
    pub role: Role,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Ty,
    pub span: Span,
}

impl Expr {
    /// Which intrinsic it names, if any.
    pub fn intrinsic(&self) -> Option<Intrinsic> {
        match self.kind {
            ExprKind::Primitive { primitive: Primitive { role: Role::Inline(it), .. }, .. } => {
                Some(it)
            }
            _ => None,
        }
    }
}

#[derive(Debug)]
pub enum ExprKind {
    /// A format string is its text.
    Constant(Constant),
    /// `written` is the name as the source has it, such as `List.map`.
    Variable {
        written: Name,
        address: Address,
    },
    Primitive {
        written: Name,
        primitive: Primitive,
    },
    Let(Bindings, Box<Expr>),
    Function(Rc<Function>),
    Apply(Box<Expr>, Vec<Argument>),
    /// Only here may a case hold [`PatternKind::Exception`].
    Match(Box<Expr>, Cases),
    Try(Box<Expr>, Vec<Case>),
    Tuple(Vec<Expr>),
    Construct(Constructor, Vec<Expr>),
    /// `heads[0] :: heads[1] :: … :: tail`, where `cons` takes two arguments.
    List {
        cons: Constructor,
        heads: Vec<Expr>,
        tail: Box<Expr>,
    },
    /// Fields stand in the order of their declaration; `None` is copied from `base`.
    Record {
        shape: Rc<RecordShape>,
        base: Option<Box<Expr>>,
        fields: Vec<Option<Expr>>,
    },
    Field(Box<Expr>, Field),
    SetField(Box<Expr>, Field, Box<Expr>),
    Array(Vec<Expr>),
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Option<Box<Expr>>,
    },
    Sequence(Vec<Expr>),
    While {
        condition: Box<Expr>,
        body: Box<Expr>,
    },
    For {
        counter: Ident,
        from: Box<Expr>,
        to: Box<Expr>,
        upward: bool,
        body: Box<Expr>,
    },
    Assert(Box<Expr>),
    Lazy(Rc<Expr>),
    /// A local module or exception.
    Local(Box<Item>, Box<Expr>),
    /// The body of a case that no value can reach.
    Unreachable,
}

/// `let` or `let rec`. In the second, every pattern is a variable.
#[derive(Debug)]
pub struct Bindings {
    pub recursive: bool,
    pub bindings: Vec<Binding>,
    /// Whether every right-hand side is nonexpansive.
    pub are_values: bool,
}

#[derive(Debug)]
pub struct Binding {
    pub pattern: Pattern,
    pub value: Expr,
    /// The place that `Match_failure` names.
    pub failure: Span,
}

/// A function of one parameter.
#[derive(Debug)]
pub struct Function {
    pub label: Label,
    /// In `fun ?(p = default) -> …` the argument is an option, and the one case matches its
    /// contents. The default waits for the parameters that follow directly.
    pub default: Option<Expr>,
    pub cases: Cases,
    /// As the `y` of `fun x y ->` or of `let f y =`, it has no keyword of its own.
    pub implicit: bool,
    pub span: Span,
}

/// What one parameter of the function gets. An optional argument is already an option.
#[derive(Debug)]
pub struct Argument {
    pub label: Label,
    /// `None` if the application skips this parameter, and so gives a function that awaits it.
    pub value: Option<Expr>,
}

#[derive(Debug)]
pub struct Cases {
    pub cases: Vec<Case>,
    /// Whether some case without a guard accepts each value.
    pub exhaustive: bool,
    /// The place that `Match_failure` names.
    pub failure: Span,
}

#[derive(Debug)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub ty: Ty,
    pub span: Span,
}

impl Pattern {
    /// Whether some alternative is an `exception` pattern.
    pub fn catches(&self) -> bool {
        match &self.kind {
            PatternKind::Exception(_) => true,
            PatternKind::Or(alternatives) => deeper(|| alternatives.iter().any(Pattern::catches)),
            _ => false,
        }
    }
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Any,
    Variable(Ident),
    Alias(Box<Pattern>, Ident),
    Constant(Constant),
    Range(u8, u8),
    Tuple(Vec<Pattern>),
    /// One pattern for each argument. Lists are nested constructors here.
    Construct(Constructor, Vec<Pattern>),
    /// One pattern for each field, in the order of their declaration.
    Record(Rc<RecordShape>, Vec<Pattern>),
    Array(Vec<Pattern>),
    /// Every alternative binds the same identifiers.
    Or(Vec<Pattern>),
    Lazy(Box<Pattern>),
    /// At the top of a case, or of an alternative at its top.
    Exception(Box<Pattern>),
}

#[derive(Clone, Debug)]
pub enum Constructor {
    /// The constructor at this index in the declaration of its type.
    Variant(Rc<VariantShape>, usize),
    Extension(Rc<Extension>),
}

/// All the constructors of one type, in the order of their declaration.
#[derive(Debug)]
pub struct VariantShape {
    pub constructors: Vec<ConstructorShape>,
}

#[derive(Clone, Debug)]
pub struct ConstructorShape {
    pub name: Name,
    /// Constructors with no argument are numbered from 0, and so are the others. An extension has 0.
    pub tag: u32,
    pub arity: usize,
    /// The one argument is an inline record: the constructor's own block holds its fields.
    pub inline_record: bool,
}

/// A constructor of `exn` or of another extensible type, told from the others by a run-time identity.
#[derive(Debug)]
pub struct Extension {
    pub shape: ConstructorShape,
    pub identity: Address,
}

impl Constructor {
    /// Whether both are surely one constructor.
    pub fn is(&self, other: &Constructor) -> bool {
        match (self, other) {
            (Constructor::Variant(a, i), Constructor::Variant(b, j)) => Rc::ptr_eq(a, b) && i == j,
            (Constructor::Extension(a), Constructor::Extension(b)) => a.identity == b.identity,
            _ => false,
        }
    }

    pub fn shape(&self) -> &ConstructorShape {
        match self {
            Constructor::Variant(variant, index) => &variant.constructors[*index],
            Constructor::Extension(extension) => &extension.shape,
        }
    }
}

#[derive(Debug)]
pub struct RecordShape {
    pub fields: Vec<FieldShape>,
    pub layout: RecordLayout,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecordLayout {
    /// A block with this tag: 0, or that of the constructor whose inline record it is.
    Tagged(u32),
    /// Every field is declared a `float`.
    Floats,
    /// The inline record of an extension: the fields follow the constructor's identity. Such a
    /// record is only ever built directly under its constructor.
    AfterIdentity,
}

#[derive(Debug)]
pub struct FieldShape {
    pub name: Name,
    pub mutable: bool,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub record: Rc<RecordShape>,
    pub index: usize,
}

/// What a definition does at run time. One that only declares types leaves no item.
#[derive(Debug)]
pub enum Item {
    Eval(Expr),
    Let(Bindings),
    /// Makes a new identity for an extension. `name` is the one that it prints under, as `M.Empty`.
    Extension {
        identity: Ident,
        name: Name,
    },
    /// Also stands for an `include` or an `open` of a module that has no name.
    Module(Ident, Module),
}

#[derive(Debug)]
pub enum Module {
    /// Whatever lives at this address; as a field of a structure, that may be a value.
    At(Address),
    /// Runs the items, then makes a block of the fields.
    Structure {
        items: Vec<Item>,
        fields: Vec<Module>,
    },
    /// An `external` as a field, where a signature presents it as an ordinary value of this type.
    Primitive(Primitive, Ty),
    Functor(Ident, Rc<Module>),
    Apply(Box<Module>, Box<Module>),
    /// `let x = first in second`, with which a module is cut down to a signature.
    Let(Ident, Box<Module>, Box<Module>),
}

/// What a type says about its values, for choosing a specialised operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Representation {
    /// `int`, `char`, or a variant whose constructors have no arguments.
    Immediate,
    Float,
    /// `string` or `bytes`.
    String,
    Int32,
    Int64,
    Nativeint,
    /// Anything else that is certainly not a float.
    Other,
    /// A variable or an abstract type.
    Unknown,
}
