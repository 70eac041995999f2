//! The wording of the checker's errors and warnings.
//!
//! A headline says what is wrong, in OCaml's terms where it has them, so that a course's notes and a
//! web search still help. The labels then point at the places involved.

mod mismatch;
mod modules;
mod names;

pub use self::names::nearest;
use crate::layout::Doc;
use crate::render::Diagnostic;
use crate::syntax::ast::Label;
use crate::syntax::{Sources, Span};
use crate::typing::error::{ErrorKind, Provenance, TypeError, Warning, WarningKind};
use crate::typing::{Printer, Ty};

/// A type longer than this is set on lines of its own.
const INLINE_TYPE_WIDTH: usize = 60;

/// The most lines that one type or declaration may take.
const MAX_LINES: usize = 12;

/// `printer` must have the environment at the place of the error.
pub fn type_error(error: &TypeError, printer: &mut Printer, sources: &Sources) -> Diagnostic {
    let TypeError { span, kind, provenance } = error;
    printer
        .unambiguously(|printer| Wording { printer, sources, span: *span, provenance }.error(kind))
}

pub fn type_warning(Warning { span, kind }: &Warning, sources: &Sources) -> Diagnostic {
    match kind {
        WarningKind::PartialMatch { example, guard_may_cover } => {
            let headline = format!(
                "this pattern-matching is not exhaustive.\nHere is an example of a case that is not matched:\n{example}"
            );
            let warning = Diagnostic::warning(8, "partial-match", *span, headline)
                .with_label(*span, "this raises Match_failure on such a value");
            if *guard_may_cover {
                warning
                    .with_note("A case with `when` may match it, but the checker cannot know that.")
            } else {
                warning
            }
        }
        WarningKind::Lint(lint) => super::lint::lint(lint, *span, sources),
        WarningKind::UnusedCase => {
            Diagnostic::warning(11, "redundant-case", *span, "this match case is unused.")
                .with_label(*span, "the cases above already take every value that this one would")
        }
        WarningKind::CapturedCase => {
            type_warning(&Warning { span: *span, kind: WarningKind::UnusedCase }, sources).with_note(
                "This case belongs to the inner `match` or `try`. If it is meant for the outer one,\nput parentheses round the inner one.",
            )
        }
        WarningKind::UnusedAlternative => {
            Diagnostic::warning(12, "redundant-subpat", *span, "this sub-pattern is unused.")
                .with_label(
                    *span,
                    "an earlier pattern already takes every value that this one would",
                )
        }
    }
}

struct Wording<'a, 'p> {
    printer: &'a mut Printer<'p>,
    sources: &'a Sources,
    span: Span,
    provenance: &'a Provenance,
}

impl Wording<'_, '_> {
    fn error(&mut self, kind: &ErrorKind) -> Diagnostic {
        use ErrorKind::*;
        match kind {
            &Mismatch { subject, found, expected, clash, reason } => self.mismatch(subject, found, expected, clash, reason),
            Unbound { noun, qualifier, name, candidates } => self.unbound(*noun, qualifier, name, candidates),
            NotAMember { noun, name, owner, candidates } => self.not_a_member(*noun, name, *owner, candidates),
            Repeated { noun, name, first } => self.repeated(*noun, name, *first),

            &NotAFunction { ty, arguments_taken, extra } => self.not_a_function(ty, arguments_taken, extra),
            WrongLabel { label, function } => {
                let [function] = self.types([*function]);
                let how = match label {
                    Label::None => "without a label".to_owned(),
                    Label::Named(name) => format!("with label ~{name}"),
                    Label::Optional(name) => format!("with label ?{name}"),
                };
                self.say(format!("The function applied to this argument has type{function}\nThis argument cannot be applied {how}"), "no parameter takes this argument")
            }
            &LessGeneral { found, expected } => {
                let ([found], [expected]) = (self.types([found]), self.types([expected]));
                self.say(format!("This value has type{found}\nwhich is less general than{expected}"), "this must work at every type that is quantified")
            }
            CannotQuantify => self.say("A quantified type variable cannot be generalized", "`as` ties a quantified variable to another type here"),
            &NotASubtype { found, expected } => {
                let [found, expected] = self.types([found, expected]);
                self.say(format!("Type{found} is not a subtype of{expected}"), "a coercion can only forget that a type is private")
            }
            BadFormat(why) => self.say(format!("This is not a valid format: {why}"), "in this format"),

            ConstructorArity { name, expected, found } => self.constructor_arity(name, *expected, *found),
            MissingFields(names) => self.say(format!("Some record fields are undefined: {}", names.join(" ")), "a record needs a value for every field"),
            MixedFields { name, owner, other } => {
                let (owner, other) = (self.printer.path(*owner), self.printer.path(*other));
                self.say(format!("The record field {name} belongs to the type {owner}\nbut is mixed here with fields of type {other}"), format!("this is a field of {owner}"))
            }
            Immutable(name) => self
                .say(format!("The record field {name} is not mutable"), "this tries to change it")
                .with_note(format!("Declare it as `mutable {name}`, or make a changed copy with `{{ r with {name} = … }}`.")),
            Private(ty) => {
                let [ty] = self.types([*ty]);
                self.say(format!("Cannot create or change values of the private type{ty}"), "only its own module may do this")
            }
            InlineRecordEscapes => self.say("The type of an inline record would escape", "this record exists only inside its constructor").with_note("Use its fields, or put it back under its constructor."),
            InlineRecordExpected => self.say("This constructor expects an inline record", "write the record's fields here, between braces"),

            OneSidedVariable(name) => self.say(format!("Variable {name} must occur on both sides of this | pattern"), format!("only one side gives {name} a value")),
            MisplacedException => self.say("Exception patterns are not allowed in this position", "this can only start a case of `match`"),
            NoValueCase => self.say("None of the patterns in this `match` match values", "every case is for an exception").with_note("To catch exceptions only, use `try … with`."),
            GuardedMixedCase => self.say("A case with `when` cannot mix value and exception patterns", "this matches both").with_note("Write one case for the values, and one for the exceptions."),
            NotRefuted => self.say("This match case could not be refuted", "some value can reach this case"),
            BadCounter => self.say("Invalid for-loop index: only variables and _ are allowed", "this must be a name"),
            RecursivePattern => self.say("Only variables are allowed as left-hand side of `let rec`", "this must be a name"),
            RecursiveValue => self
                .say("This kind of expression is not allowed as right-hand side of `let rec`", "this would use the value before it exists")
                .with_note("A recursive name can be used inside a function, under `lazy`, or as part of a list, tuple or record."),

            TypeArity { path, expected, found } => {
                let path = self.printer.path(*path);
                self.say(format!("The type constructor {path} expects {},\nbut is here applied to {found}", count(*expected, "argument")), format!("{path} takes {}", count(*expected, "argument")))
            }
            WildcardInDeclaration => self.say("A type wildcard _ is not allowed in a type declaration", "write the type in full"),
            CyclicAbbreviation(name) => self
                .say(format!("The type abbreviation {name} is cyclic"), "this would stand for an infinite type")
                .with_note("A recursive type needs a constructor or a record around the recursion."),
            BadVariance { parameter } => {
                let parameter = parameter.as_ref().map_or("a parameter".to_owned(), |name| format!("the parameter '{name}"));
                self.say(format!("The variance declared for {parameter} does not hold"), "the definition uses the parameter in another way")
            }
            BadReexport { manifest, difference } => {
                let [manifest] = self.types([*manifest]);
                self.say(format!("This definition does not match that of the type{manifest}"), modules::describe(difference))
            }
            TooManyConstructors { limit } => self.say(format!("A type may have at most {limit} constructors with arguments"), "this one has more"),
            NotExtensible(path) => {
                let path = self.printer.path(*path);
                self.say(format!("The type {path} cannot be extended"), "only a type declared with `= ..` can be")
            }
            UnknownPrimitive(name) => self.say(format!("The external function `{name}' is not available"), "miniml has no such primitive"),
            BadExternal { primitive, declared: Some(ty) } => self.say(format!("The external function `{primitive}' has type {ty}"), "this declares another type"),
            BadExternal { primitive, declared: None } => self.say(format!("The external function `{primitive}' is not available"), "only the library may use it"),

            SignatureMismatch(mismatch) => self.signature_mismatch(mismatch),
            NotAFunctor(ty) => {
                let ty = self.module_type(ty);
                self.say(format!("This module is not a functor; it has type{ty}"), "this cannot be applied")
            }
            NotAStructure(ty) => self.not_a_structure(ty),
            GenerativeArgument => self.say("This is a generative functor. It can only be applied to ()", "this must be ()"),
            GenerativeInApplicative => self.say("This expression creates fresh types.\nIt is not allowed inside applicative functors", "give the enclosing functor a () parameter"),
            CannotHide(path) => {
                let path = self.printer.path(*path);
                self.say(format!("The signature of this module would mention {path}, which has no name outside it"), format!("{path} cannot be hidden")).with_note("Give a name to the module that defines it.")
            }
            NoSuchComponent(name) => self.say(format!("The signature constrained by `with` has no component named {name}"), "not in the signature"),
            WeakSignature(ty) => {
                let ty = self.module_type(ty);
                self.say(format!("The type of this module,{ty},\ncontains type variables that cannot be generalized"), "a module type cannot hold a weak type variable")
            }
            AliasWouldChange(path) => {
                let path = self.printer.path(*path);
                self.say(format!("This constraint takes an item out of {path}, which has an alias in the signature"), format!("the alias would no longer be {path}"))
            }
            NotAtRunTime(path) => {
                let path = self.printer.path(*path);
                self.say(format!("The module {path} cannot be aliased"), "it is a functor's parameter or application")
            }

            Unsupported(feature) => self.say(format!("miniml does not support {feature}"), "used here"),
            TypeTooLarge { limit } => self.say(format!("The type of this expression is too large: the limit is {limit} nodes"), "its type outgrows the limit"),
            Interrupted => self.say("Type checking was interrupted", "while checking this"),
            BrokenLibrary { unit, cause } => {
                let cause = match cause { Some(cause) => self.error(cause), None => self.say("Syntax error", "here") };
                cause.with_note(format!("The library's module {unit} does not load. This is a bug in miniml."))
            }
        }
    }

    fn say(&self, headline: impl Into<String>, label: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.span, headline).with_label(self.span, label)
    }

    /// Types that share their variables' names, each set to follow a word directly.
    fn types<const N: usize>(&mut self, types: [Ty; N]) -> [String; N] {
        self.printer.name_variables_of(&types);
        types.map(|ty| set(&self.doc(ty)))
    }

    fn doc(&mut self, ty: Ty) -> Doc {
        let mut doc = Doc::new();
        self.printer.ty(&mut doc, ty);
        doc
    }

    /// A type on one line, cut short if it is too long for a label.
    fn brief(&mut self, ty: Ty) -> String {
        let text = String::from_utf8_lossy(&self.doc(ty).flat()).into_owned();
        if text.len() <= INLINE_TYPE_WIDTH {
            text
        } else {
            format!("{}…", &text[..text.floor_char_boundary(INLINE_TYPE_WIDTH)])
        }
    }
}

/// A space and the text if it is short, and otherwise the text on indented lines of its own.
fn set(doc: &Doc) -> String {
    let flat = doc.flat();
    if flat.len() <= INLINE_TYPE_WIDTH {
        format!(" {}", String::from_utf8_lossy(&flat))
    } else {
        block(doc)
    }
}

fn block(doc: &Doc) -> String {
    let text = String::from_utf8_lossy(&doc.render()).into_owned();
    let more = text.lines().nth(MAX_LINES).map(|_| "...");
    text.lines().take(MAX_LINES).chain(more).flat_map(|line| ["\n  ", line]).collect()
}

fn count(n: usize, noun: &str) -> String {
    match n {
        0 => format!("no {noun}"),
        1 => format!("1 {noun}"),
        _ => format!("{n} {noun}s"),
    }
}
