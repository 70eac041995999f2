//! The trees of directives and views, which are no part of the language.

use std::rc::Rc;

use super::{Expr, Item, LongName, Name, Pattern, TypeExpr, Word};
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
    Judgement(Box<Judgement>),
    Scheme(Quantified),
    /// `σ and σ'`
    Schemes([Quantified; 2]),
    /// What `#prove` is to prove.
    Goal(FirstOrder),
    /// The name of a file, a view or a rule, which may be left out.
    Topic(Option<Word>),
    Substitution(Substitution),
    /// `e and e'`
    Pair([Expr; 2]),
    Equations(Equations),
    Application(Application),
    Imp(imp::Program),
    Instance(Instance),
    Generalization(Generalization),
}

/// `Γ ⊢ e : τ`, `ρ ⊢ e / σ ⇓ v / σ′` or `▷ v : τ`. All but the term may be left out.
///
/// A closure `⟨fun x -> e, [y = v]⟩` is read as `let y = v in fun x -> e`, which means the same. Its
/// environment's name is bound to `_`, and so is `()` if it is empty.
#[derive(Clone, Debug)]
pub struct Judgement {
    pub context: Option<Vec<Entry>>,
    pub is_of_value: bool,
    /// An expression or a definition.
    pub phrase: Item,
    pub ty: Option<FirstOrder>,
    pub value: Option<Expr>,
    /// The names of the stores before and after.
    pub stores: [Option<Word>; 2],
    /// What the whole is, if its `|-` is an operator.
    pub otherwise: Option<Item>,
}

/// A part of a context, an environment or a store.
#[derive(Clone, Debug)]
pub enum Entry {
    Type(Word, Quantified),
    Value(Word, Expr),
    /// All the entries that have been given this name.
    Named(Word),
}

/// A derivation or a trace, as a file has it.
#[derive(Clone, Debug)]
pub struct Written {
    pub system: Family,
    /// The first line, if it names the system.
    pub header: Option<View>,
    /// `G = x : int`, `σ₁ = ℓ₁ ↦ 0`. A closure's name has one entry, which gives its value.
    pub names: Vec<(Word, Vec<Entry>)>,
    pub lines: Vec<Line>,
}

/// The kinds of written work, each named after its view.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Derive,
    Eval,
    Step,
    Prove,
}

#[derive(Clone, Debug)]
pub struct Line {
    pub span: Span,
    /// How many conclusions it lies above.
    pub depth: usize,
    pub claim: Claim,
    pub rule: Option<Name>,
}

#[derive(Clone, Debug)]
pub enum Claim {
    /// A trace's lines have only the term.
    Judgement(Box<Judgement>),
    /// `p : τ ⇒ Γ`
    Pattern(Pattern, FirstOrder, Vec<Entry>),
    Fact(FirstOrder),
}

/// A rule of the user's own.
#[derive(Clone, Debug)]
pub struct InferenceRule {
    pub name: Name,
    pub premises: Vec<FirstOrder>,
    pub conclusion: FirstOrder,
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
    /// In the order in which they apply.
    pub substitutions: Vec<Vec<(Word, FirstOrder)>>,
    pub target: Option<Quantified>,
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
