//! What can be wrong with a phrase, as data. The wording is in `diagnose`.
//!
//! An error holds what a message may need: the place, the types at odds, and the [`Reason`] why one
//! of them was expected. So a message can improve without a rule being touched.
//!
//! Invariant: an error's types are nodes of the live graph. It must be worded before the phrase's
//! unifications are undone, or it would show the types as they were before the conflict.

use super::path::{Namespace, Path};
use super::signature::{Entry, ModuleType};
use super::types::Ty;
use super::unify::Clash;
use crate::syntax::Span;
use crate::syntax::ast::{Label, Name};

/// Its types are only good until the phrase's unifications are undone.
#[derive(Debug)]
pub struct TypeError {
    pub span: Span,
    pub kind: ErrorKind,
    pub provenance: Provenance,
}

/// Where the two types of a mismatch came from, beyond its [`Reason`].
#[derive(Debug, Default)]
pub struct Provenance {
    /// The type that the reason asked for. The expected type may be only a part of it.
    pub whole: Option<Ty>,
    /// The argument that fixed the type of the parameter at fault, as `1` does in `1 = "a"`.
    pub earlier_argument: Option<Span>,
    /// In the order of checking. A variable's last one is the use through which it got its type.
    pub open_uses: Vec<OpenUse>,
}

/// A use of a variable whose type was still unknown.
#[derive(Clone, Copy, Debug)]
pub struct OpenUse {
    pub binder: Span,
    pub span: Span,
}

pub(super) type Checking<T> = Result<T, Box<TypeError>>;

pub(super) fn error(span: Span, kind: ErrorKind) -> Box<TypeError> {
    Box::new(TypeError { span, kind, provenance: Provenance::default() })
}

pub(super) fn fail<T>(span: Span, kind: ErrorKind) -> Checking<T> {
    Err(error(span, kind))
}

/// What a name can stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Noun {
    Value,
    Constructor,
    Field,
    Type,
    TypeVariable,
    Module,
    ModuleType,
}

impl Noun {
    pub fn of(namespace: Namespace) -> Noun {
        match namespace {
            Namespace::Type | Namespace::InlineRecord => Noun::Type,
            Namespace::Module => Noun::Module,
            Namespace::ModuleType => Noun::ModuleType,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Expression,
    Pattern,
    Annotation,
}

/// Why a type was expected.
#[derive(Clone, Copy, Debug)]
pub enum Reason {
    Unknown,
    Annotation(Span),
    /// It is an argument of the function here.
    Argument(Span),
    /// An earlier branch, which is here, has that type.
    Branch(Span),
    /// An earlier element of the list or array, which is here, has that type.
    Element(Span),
    /// It is matched against the value here.
    Scrutinee(Span),
    /// It is bound to the pattern here.
    Pattern(Span),
    Condition,
    LoopBound,
    MissingElse,
}

#[derive(Debug)]
pub enum ErrorKind {
    Mismatch {
        subject: Subject,
        found: Ty,
        expected: Ty,
        clash: Clash,
        reason: Reason,
    },
    /// `candidates` are the names of that kind in scope, or in the module that qualifies it.
    Unbound {
        noun: Noun,
        qualifier: String,
        name: Name,
        candidates: Vec<Name>,
    },
    /// The type is known, and has no such constructor or field.
    NotAMember {
        noun: Noun,
        name: Name,
        owner: Path,
        candidates: Vec<Name>,
    },
    Repeated {
        noun: Noun,
        name: Name,
        first: Span,
    },

    NotAFunction {
        ty: Ty,
        arguments_taken: usize,
        extra: Span,
    },
    WrongLabel {
        label: Label,
        function: Ty,
    },
    LessGeneral {
        found: Ty,
        expected: Ty,
    },
    /// `as` has fixed a quantified variable, or given it a name outside its quantifier.
    CannotQuantify,
    NotASubtype {
        found: Ty,
        expected: Ty,
    },
    BadFormat(String),

    ConstructorArity {
        name: Name,
        expected: usize,
        found: usize,
    },
    MissingFields(Vec<Name>),
    MixedFields {
        name: Name,
        owner: Path,
        other: Path,
    },
    Immutable(Name),
    Private(Ty),
    InlineRecordEscapes,
    InlineRecordExpected,

    OneSidedVariable(Name),
    MisplacedException,
    NoValueCase,
    GuardedMixedCase,
    NotRefuted,
    BadCounter,
    RecursivePattern,
    RecursiveValue,

    TypeArity {
        path: Path,
        expected: usize,
        found: usize,
    },
    WildcardInDeclaration,
    CyclicAbbreviation(Name),
    BadVariance {
        parameter: Option<Name>,
    },
    BadReexport {
        manifest: Ty,
        difference: Difference,
    },
    TooManyConstructors {
        limit: usize,
    },
    NotExtensible(Path),
    UnknownPrimitive(Name),
    /// `declared` is the primitive's own type, unless only the library may use it.
    BadExternal {
        primitive: Name,
        declared: Option<&'static str>,
    },

    SignatureMismatch(Box<Mismatch>),
    NotAFunctor(ModuleType),
    NotAStructure(ModuleType),
    GenerativeArgument,
    GenerativeInApplicative,
    /// The result's type would mention something that has no name there.
    CannotHide(Path),
    /// The operand of `module type of` has this type, which holds a weak variable.
    WeakSignature(ModuleType),
    NoSuchComponent(String),
    /// `:=` would take an item out of this module, which has an alias.
    AliasWouldChange(Path),
    NotAtRunTime(Path),

    Unsupported(&'static str),
    TypeTooLarge {
        limit: usize,
    },
    Interrupted,
    /// A module of the library does not check, which is our bug.
    BrokenLibrary {
        unit: Name,
        cause: Option<Box<ErrorKind>>,
    },
}

/// How a module falls short of a module type.
#[derive(Debug)]
pub struct Mismatch {
    /// The submodules in which the problem lies, outermost first.
    pub within: Vec<Name>,
    pub problem: Problem,
}

#[derive(Debug)]
pub enum Problem {
    Missing(Entry),
    Differs {
        actual: Entry,
        wanted: Entry,
        difference: Difference,
    },
    /// A functor for a structure, or the like.
    Shape {
        actual: ModuleType,
        wanted: ModuleType,
    },
}

#[derive(Clone, Debug)]
pub enum Difference {
    Type,
    Primitive,
    Arity,
    Privacy,
    Kind,
    Variance,
    /// The two have different constructors or fields at one position.
    Members {
        actual: Option<Name>,
        wanted: Option<Name>,
    },
    MemberType(Name),
    Mutability(Name),
    FloatLayout,
}

#[derive(Debug)]
pub struct Warning {
    pub span: Span,
    pub kind: WarningKind,
}

#[derive(Debug)]
pub enum WarningKind {
    PartialMatch {
        example: String,
        guard_may_cover: bool,
    },
    UnusedCase,
    /// An unused case of an inner `match` that ends an outer one, which lacks a case.
    CapturedCase,
    UnusedAlternative,
    Lint(Lint),
}

/// Code that is well typed, yet probably not what was meant.
#[derive(Debug)]
pub enum Lint {
    PartialApplication {
        lacks_unit: bool,
    },
    /// It comes just before a type error at the same place.
    MisfitPartialApplication,
    NonUnitStatement(Option<Intent>),
    UnusedVariable(Name),
    /// `binder` is the name where it is being defined.
    MissingRec {
        name: Name,
        binder: Span,
    },
}

/// What a statement that does nothing was meant to do.
#[derive(Clone, Copy, Debug)]
pub enum Intent {
    Call,
    CallWithUnit,
    /// `a.(i) = v` or `r.field = v`. The `=` lies in `between`.
    Store {
        between: Span,
    },
    /// `!cell = v`.
    Assign {
        left: Span,
        cell: Span,
        between: Span,
    },
    /// Any other `a = b`.
    Change,
}
