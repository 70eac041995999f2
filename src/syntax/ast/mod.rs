//! The tree that the parser builds.
//!
//! Spans are OCaml's, since `Match_failure` and editors show them: a node in parentheses includes
//! them. Lists, `::` chains and sequences are flat, so a tree is only as deep as its text is nested.

mod directives;

use std::fmt;
use std::rc::Rc;

pub use self::directives::*;
use super::Span;
use crate::stack::deeper;

pub type Name = Rc<str>;

#[derive(Clone, Debug)]
pub struct Word {
    pub name: Name,
    pub span: Span,
}

/// `M`, `M.N` or `F(M)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ModulePath {
    Name(Name),
    Dot(Box<ModulePath>, Name),
    Apply(Box<ModulePath>, Box<ModulePath>),
}

/// A name that a module may qualify: `x`, `List.map`, `Set.Make(Int).t`.
#[derive(Clone, Debug)]
pub struct LongName {
    pub qualifier: Option<Box<ModulePath>>,
    pub name: Name,
    pub span: Span,
}

impl fmt::Display for ModulePath {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        deeper(|| match self {
            ModulePath::Name(name) => f.write_str(name),
            ModulePath::Dot(parent, name) => write!(f, "{parent}.{name}"),
            ModulePath::Apply(functor, argument) => write!(f, "{functor}({argument})"),
        })
    }
}

impl LongName {
    /// The name as the source has it.
    pub fn written(&self) -> Name {
        self.qualifier
            .as_ref()
            .map_or_else(|| self.name.clone(), |module| format!("{module}.{}", self.name).into())
    }
}

/// How an argument is passed: by position, as `~name`, or as `?name`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Label {
    None,
    Named(Name),
    Optional(Name),
}

/// A literal, with its sign folded in and its range already checked.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Int(i64),
    Int32(i32),
    Int64(i64),
    Nativeint(i64),
    Float(f64),
    Char(u8),
    String(Rc<[u8]>),
}

/// What the toplevel handles in one go.
#[derive(Clone, Debug)]
pub enum Phrase {
    Items(Vec<Item>),
    Directive(Directive),
    View(Box<View>),
}

impl Phrase {
    /// Where its last token is, if it has any.
    pub fn last_span(&self) -> Option<Span> {
        match self {
            Phrase::Items(items) => items.last().map(|item| item.span),
            Phrase::Directive(directive) => Some(directive.span),
            Phrase::View(view) => Some(view.subject_span),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Constant(Constant),
    Variable(LongName),
    Let {
        recursive: bool,
        bindings: Vec<Binding>,
        body: Box<Expr>,
    },
    /// `let* p = e and* q = f in body`.
    LetOperator {
        bindings: Vec<(Word, Binding)>,
        body: Box<Expr>,
    },
    /// One parameter. `fun x y -> e` and `let f x y = e` nest two; a `Fun` with no keyword of its
    /// own spans from its parameter to the end of the body.
    Fun {
        label: Label,
        default: Option<Box<Expr>>,
        parameter: Box<Pattern>,
        body: Box<Expr>,
        /// Whether it has no keyword of its own.
        implicit: bool,
    },
    /// `fun (type a) -> e`.
    NewType(Word, Box<Expr>),
    Function(Vec<Case>),
    Apply {
        function: Box<Expr>,
        arguments: Vec<(Label, Expr)>,
        notation: Notation,
    },
    Match(Box<Expr>, Vec<Case>),
    Try(Box<Expr>, Vec<Case>),
    Tuple(Vec<Expr>),
    /// `C`, `C e` or `C (a, b)`; also `()`, `true`, `false`, `[]` and `( :: ) (a, b)`.
    Construct(LongName, Option<Box<Expr>>),
    /// `a :: b :: tail`, or without a tail `[a; b]`. There is at least one head.
    List {
        heads: Vec<Expr>,
        tail: Option<Box<Expr>>,
    },
    /// `{ base with x = e }`. The pun `{ x }` is read as `{ x = x }`.
    Record {
        base: Option<Box<Expr>>,
        fields: Vec<(LongName, Expr)>,
    },
    Field(Box<Expr>, LongName),
    SetField(Box<Expr>, LongName, Box<Expr>),
    Array(Vec<Expr>),
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Option<Box<Expr>>,
    },
    /// Two expressions or more.
    Sequence(Vec<Expr>),
    While {
        condition: Box<Expr>,
        body: Box<Expr>,
    },
    For {
        counter: Box<Pattern>,
        from: Box<Expr>,
        to: Box<Expr>,
        upward: bool,
        body: Box<Expr>,
    },
    Annotated(Box<Expr>, Box<TypeExpr>),
    /// `(e : from :> to)`.
    Coerce {
        value: Box<Expr>,
        from: Option<Box<TypeExpr>>,
        to: Box<TypeExpr>,
    },
    Assert(Box<Expr>),
    Lazy(Box<Expr>),
    /// `let module`, `let exception`, `let open` and `M.(e)`.
    Local(Box<Item>, Box<Expr>),
    /// The `.` of a refutation case.
    Unreachable,
}

/// How an application was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Juxtaposed,
    Infix,
    /// `!r`, or `-x`, whose function is `~-`.
    Prefix,
    /// `a.(i)`, `s.[i] <- c` or `m.%{k}`: the function is `Array.get`, `String.set` or `.%{}`.
    Index,
}

/// `pattern = value`. Annotations are read as OCaml reads them:
///
/// | Written | Pattern | Value |
/// |---|---|---|
/// | `f x : t = e` | `f` | `fun x -> (e : t)` |
/// | `x : t = e` | `(x : t)`, with `t` a `Poly` of no variables | `(e : t)` |
/// | `x : 'a. t = e` | `(x : 'a. t)` | `e` |
/// | `x : type a. t = e` | `(x : 'a. t)`, with `'a` for `a` | `fun (type a) -> (e : t)` |
#[derive(Clone, Debug)]
pub struct Binding {
    pub pattern: Pattern,
    pub value: Expr,
    /// From its `let` or `and`.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Any,
    Variable(Word),
    Alias(Box<Pattern>, Word),
    Constant(Constant),
    /// `'a' .. 'z'`, the smaller end first.
    Range(u8, u8),
    Tuple(Vec<Pattern>),
    Construct(LongName, Option<Box<Pattern>>),
    /// As [`ExprKind::List`].
    List {
        heads: Vec<Pattern>,
        tail: Option<Box<Pattern>>,
    },
    Record(Vec<(LongName, Pattern)>),
    Array(Vec<Pattern>),
    /// Two alternatives or more.
    Or(Vec<Pattern>),
    Annotated(Box<Pattern>, Box<TypeExpr>),
    Lazy(Box<Pattern>),
    Exception(Box<Pattern>),
    /// `M.(p)`.
    Open(LongName, Box<Pattern>),
}

#[derive(Clone, Debug)]
pub struct TypeExpr {
    pub kind: TypeExprKind,
    pub span: Span,
}

/// Type variables are named without their quote.
#[derive(Clone, Debug)]
pub enum TypeExprKind {
    Any,
    Variable(Name),
    Arrow(Label, Box<TypeExpr>, Box<TypeExpr>),
    Tuple(Vec<TypeExpr>),
    Apply(LongName, Vec<TypeExpr>),
    Alias(Box<TypeExpr>, Name),
    /// `'a 'b. t`.
    Poly(Vec<Name>, Box<TypeExpr>),
}

/// `type ('a, +'b) name = manifest = private body`.
#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    pub name: Word,
    pub parameters: Vec<TypeParameter>,
    pub manifest: Option<TypeExpr>,
    pub private: bool,
    pub body: TypeBody,
    /// `constraint t = u`.
    pub constraints: Vec<(TypeExpr, TypeExpr)>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct TypeParameter {
    /// `None` for `_`.
    pub name: Option<Name>,
    pub sign: Option<Sign>,
    /// Marked with `!`.
    pub injective: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Plus,
    Minus,
}

#[derive(Clone, Debug)]
pub enum TypeBody {
    Abstract,
    Variant(Vec<ConstructorDeclaration>),
    Record(Vec<FieldDeclaration>),
    /// `..`
    Extensible,
}

#[derive(Clone, Debug)]
pub struct ConstructorDeclaration {
    pub name: Word,
    pub arguments: ConstructorArguments,
}

#[derive(Clone, Debug)]
pub enum ConstructorArguments {
    Tuple(Vec<TypeExpr>),
    Record(Vec<FieldDeclaration>),
}

#[derive(Clone, Debug)]
pub struct FieldDeclaration {
    pub name: Word,
    pub mutable: bool,
    pub ty: TypeExpr,
}

/// A constructor for `exn` or for another extensible type.
#[derive(Clone, Debug)]
pub enum NewConstructor {
    Fresh(ConstructorDeclaration),
    /// `A = M.B`.
    Rebind(Word, LongName),
}

/// What reads the same in a structure and in a signature.
#[derive(Clone, Debug)]
pub enum Declaration {
    /// `recursive` is false after `nonrec`.
    Types {
        recursive: bool,
        declarations: Vec<TypeDeclaration>,
    },
    /// `type 'a t += A | B`.
    Extension {
        extended: LongName,
        parameters: Vec<TypeParameter>,
        private: bool,
        constructors: Vec<NewConstructor>,
    },
    Exception(NewConstructor),
    /// `external name : ty = "primitive"`.
    External {
        name: Word,
        ty: TypeExpr,
        primitive: Name,
    },
    /// `module type S = t`, or with no definition `module type S`.
    ModuleType(Word, Option<ModuleType>),
}

#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    Eval(Expr),
    Let {
        recursive: bool,
        bindings: Vec<Binding>,
    },
    Declaration(Declaration),
    /// `module F (X : S) : T = e` is read as `module F = functor (X : S) -> (e : T)`.
    /// The name may be `_`.
    Module(Word, ModuleExpr),
    Open(ModuleExpr),
    Include(ModuleExpr),
}

#[derive(Clone, Debug)]
pub struct ModuleExpr {
    pub kind: ModuleExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ModuleExprKind {
    Name(LongName),
    Structure(Vec<Item>),
    Functor(FunctorParameter, Box<ModuleExpr>),
    /// `F (M)`, or with no argument `F ()`.
    Apply(Box<ModuleExpr>, Option<Box<ModuleExpr>>),
    Annotated(Box<ModuleExpr>, Box<ModuleType>),
}

#[derive(Clone, Debug)]
pub enum FunctorParameter {
    /// `()`.
    Unit,
    /// `(X : S)`. The name is `_` in `(_ : S)` and in `S -> T`.
    Named(Word, Box<ModuleType>),
}

#[derive(Clone, Debug)]
pub struct ModuleType {
    pub kind: ModuleTypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ModuleTypeKind {
    Name(LongName),
    Signature(Vec<Specification>),
    Functor(FunctorParameter, Box<ModuleType>),
    With(Box<ModuleType>, Vec<WithConstraint>),
    TypeOf(Box<ModuleExpr>),
    /// The right side of the specification `module A = M`.
    Alias(LongName),
}

/// `with … = …`, or when `erase` is set `with … := …`.
#[derive(Clone, Debug)]
pub struct WithConstraint {
    pub target: LongName,
    pub erase: bool,
    pub definition: WithDefinition,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum WithDefinition {
    Type(TypeDeclaration),
    Module(ModulePath),
    ModuleType(ModuleType),
}

/// An item of a signature.
#[derive(Clone, Debug)]
pub struct Specification {
    pub kind: SpecificationKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum SpecificationKind {
    Value(Word, TypeExpr),
    Declaration(Declaration),
    /// `module F (X : S) : T` is read as `module F : functor (X : S) -> T`.
    Module(Word, ModuleType),
    Open(ModulePath),
    Include(ModuleType),
    /// `type t := u`.
    TypeSubstitution(Vec<TypeDeclaration>),
    /// `module M := N`.
    ModuleSubstitution(Word, ModulePath),
    /// `module type S := T`.
    ModuleTypeSubstitution(Word, ModuleType),
}
