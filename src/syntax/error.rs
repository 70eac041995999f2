//! Syntax errors as data. They are worded in `diagnose`.

use super::Span;
use super::token::Kind;

/// Source may always be nested this deep.
pub const MAX_NESTING: usize = 10_000;
/// A list, a sequence or a file may always have this many parts.
pub const MAX_LENGTH: usize = 100_000;

#[derive(Clone, Debug)]
pub struct SyntaxError {
    pub problem: Problem,
    pub span: Span,
    /// The first token of each construct that was being read, the innermost first.
    pub within: Vec<Lexeme>,
}

/// A token and its place.
#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Problem {
    Written(Flaw),
    /// `found` may be one of the kinds that the lexer gives to faulty text.
    Unexpected {
        expected: Expected,
        found: Kind,
        previous: Option<Lexeme>,
    },
    Unsupported(Feature),
    IntegerRange {
        type_name: &'static str,
        bits: u32,
    },
    BadEscape,
    /// A range pattern whose ends are not characters.
    BadRange,
    /// `'a` after `type a.`.
    ReservedVariable,
    /// The left side of `<-` is neither a field nor an element.
    NotAssignable,
    /// `C a b`.
    CurriedConstructor {
        constructor: Span,
    },
    /// `let … in` straight after a definition.
    LetInAfterDefinition {
        keyword: Span,
    },
    /// In the subject of `#imp`.
    Imp(super::imp::Expected),
    TooDeep,
    TooLong,
}

/// What would have been right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    Token(Kind),
    Expression,
    Pattern,
    Type,
    Module,
    ModuleType,
    /// An expression or a definition.
    Phrase,
    Definition,
    Specification,
    ValueName,
    TypeName,
    TypeVariable,
    /// Such as `f(a, X)`.
    Term,
    TermVariable,
    /// The `<=` of `#instance`.
    InstanceSign,
    FieldName,
    ConstructorName,
    ModuleName,
    DirectiveName,
    Constant,
    /// `to` or `downto`.
    Direction,
    /// `type …` or `module …` after `with`.
    Constraint,
    /// The bracket after an indexing operator.
    Index,
}

/// What can be wrong with the lines of a written derivation, or of a file of rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    Empty,
    UnknownSystem,
    SecondRoot,
    Misaligned,
    NoRule,
    /// The line is not of the form that this system's lines have.
    Shape(super::ast::Family),
    NoBar,
    NoConclusion,
    UnnamedRule,
    RuleNamedTwice,
}

/// The parts of OCaml that miniml leaves out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Objects,
    Classes,
    PolymorphicVariants,
    Gadts,
    FirstClassModules,
    RecursiveModules,
    Effects,
    ExtensionNodes,
}

impl SyntaxError {
    pub(super) fn new(problem: Problem, span: Span) -> SyntaxError {
        SyntaxError { problem, span, within: Vec::new() }
    }
}
