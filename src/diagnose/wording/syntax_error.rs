//! The wording of syntax errors: what would have been right, what was being read, and where an
//! unclosed construct began.

use super::syntax_fix::syntax_fixes;
use crate::render::Diagnostic;
use crate::syntax::{
    Expected, Feature, Kind, Lexeme, MAX_LENGTH, MAX_NESTING, Problem, Sources, Span, SyntaxError,
};

pub fn syntax_error(error: &SyntaxError, sources: &Sources) -> Diagnostic {
    let mut diagnostic = word(error, sources);
    diagnostic.fixes.extend(syntax_fixes(error, sources));
    diagnostic
}

fn word(error: &SyntaxError, sources: &Sources) -> Diagnostic {
    let span = error.span;
    match error.problem {
        Problem::Unexpected { expected, found, previous } => {
            let found = Lexeme { kind: found, span };
            faulty_text(found, sources).unwrap_or_else(|| {
                Surprise { expected, found, previous, within: &error.within, sources }.diagnostic()
            })
        }
        Problem::Unsupported(feature) => unsupported(feature, span),
        Problem::IntegerRange { type_name, bits } => {
            let most = u64::MAX >> (65 - bits);
            marked(span, format!("This integer is too large for the type {type_name}"), "too large")
                .with_note(format!("The largest {type_name} is {most}."))
        }
        Problem::BadEscape => marked(span, "This escape stands for no character", "out of range")
            .with_note("A byte runs from \\000 to \\255, and \\u{…} takes a Unicode scalar value."),
        Problem::BadRange => {
            marked(span, "A range pattern works on characters only", "not a range of characters")
                .with_note("For numbers, use a guard: `n when 1 <= n && n <= 9`.")
        }
        Problem::ReservedVariable => marked(
            span,
            "This type variable has the name of a local type",
            "`type` has taken this name",
        )
        .with_note("After `type a.`, write the type as `a`, with no quote."),
        Problem::NotAssignable => {
            marked(span, "Syntax error: `<-` needs a field or an element on its left", "neither")
                .with_note("Write `r.field <- v` or `a.(i) <- v`, and for a reference `r := v`.")
        }
        Problem::CurriedConstructor { constructor } => {
            let name = sources.slice(constructor);
            marked(span, format!("Syntax error: {name} is given a second argument"), "one too many")
                .with_label(constructor, "a constructor takes one argument at most")
                .with_note(format!(
                    "Write `{name} (a, b)` for a pair, or `{name} (f x)` for a call."
                ))
        }
        Problem::LetInAfterDefinition { keyword } => {
            let headline = "Syntax error: an expression cannot follow a definition directly";
            Diagnostic::error(keyword, headline)
                .with_label(keyword, "this `let … in` is an expression")
                .with_note("Put `;;` before it, or start it with `let () =`.")
        }
        Problem::Written(flaw) => super::written_error::syntax_error(flaw, span),
        Problem::Imp(expected) => super::imp_error::syntax_error(expected, span, sources),
        Problem::TooDeep => {
            let limit = with_commas(MAX_NESTING);
            let headline = format!("This is nested too deeply: the limit is {limit} levels");
            marked(span, headline, "reading stopped here")
        }
        Problem::TooLong => {
            let limit = with_commas(MAX_LENGTH);
            let headline =
                format!("This list, sequence or file is too long: the limit is {limit} items");
            marked(span, headline, "reading stopped here")
        }
    }
}

fn marked(span: Span, headline: impl Into<String>, label: impl Into<String>) -> Diagnostic {
    Diagnostic::error(span, headline).with_label(span, label)
}

fn with_commas(thousands: usize) -> String {
    format!("{},{:03}", thousands / 1000, thousands % 1000)
}

fn unsupported(feature: Feature, span: Span) -> Diagnostic {
    let (name, instead) = match feature {
        Feature::Objects => ("objects", "Use a record of functions."),
        Feature::Classes => ("classes", "Use a function that builds a record."),
        Feature::PolymorphicVariants => {
            ("polymorphic variants", "Declare a variant: `type t = A | B of int`.")
        }
        Feature::Gadts => ("GADTs", "An ordinary constructor is declared as `C of int`."),
        Feature::FirstClassModules => ("first-class modules", "Use a record or a functor."),
        Feature::RecursiveModules => {
            ("recursive modules", "Use `type … and` or `let rec … and` inside one module.")
        }
        Feature::Effects => ("effects", "Use exceptions, or pass continuations."),
        Feature::ExtensionNodes => ("extension nodes", "They need a ppx preprocessor."),
    };
    marked(span, format!("miniml does not support {name}"), "used here").with_note(instead)
}

/// The report for text that is no token at all.
fn faulty_text(Lexeme { kind, span }: Lexeme, sources: &Sources) -> Option<Diagnostic> {
    let text = sources.slice(span);
    let opening = |length: usize| Span { end: span.start + length as u32, ..span };
    Some(match kind {
        Kind::UnclosedText => marked(opening(1), "This string is never closed", "it starts here"),
        Kind::UnclosedComment => {
            marked(opening(2), "This comment is never closed", "it starts here").with_note(
                if text.starts_with("(*)") {
                    "Multiplication as a function is written `( * )`, with spaces."
                } else {
                    "Comments nest, so each `(*` needs its own `*)`."
                },
            )
        }
        Kind::UnclosedTextInComment => {
            marked(opening(2), "This comment holds a string that is never closed", "it starts here")
                .with_note("Double quotes must come in pairs, even in a comment.")
        }
        Kind::BadNumber => marked(span, format!("{text} is not a number"), "not a number")
            .with_note("A name cannot start with a digit, and a product needs its `*`."),
        Kind::BadCharacter => {
            let note = match text {
                "''" => "A character holds exactly one byte. The empty string is \"\".".to_owned(),
                _ if text.starts_with("'\\") => {
                    "The escapes are \\n \\t \\r \\b \\\\ \\' \\\" \\065 \\x41 and \\o101."
                        .to_owned()
                }
                _ => format!("A char is one byte. Use a string: {}.", text.replace('\'', "\"")),
            };
            marked(span, format!("{text} is not a character"), "not a character").with_note(note)
        }
        Kind::Illegal => {
            let character = text.chars().next()?;
            let shown =
                if character == '\\' { text.into() } else { character.escape_debug().to_string() };
            let headline = format!("Illegal character {shown} (U+{:04X})", u32::from(character));
            let mut diagnostic = marked(span, headline, "allowed only in strings and comments");
            diagnostic.notes.extend(plain_spelling(character).map(Into::into));
            diagnostic
        }
        _ => return None,
    })
}

fn plain_spelling(character: char) -> Option<&'static str> {
    Some(match character {
        '“' | '”' | '„' | '«' | '»' => "A string takes straight quotes: \"a\".",
        '‘' | '’' | '´' => "Use a straight apostrophe: 'a'.",
        '–' | '—' => "Use a plain minus sign: `-`.",
        '\\' | 'λ' => "A function is written `fun x -> …`.",
        'α'..='ω' | '∀' => "Outside a view such as #derive, a type variable is written 'a.",
        '≤' | '≥' | '≠' => "The comparisons are written `<=`, `>=` and `<>`.",
        _ => return None,
    })
}

/// A good token in a wrong place.
struct Surprise<'a> {
    expected: Expected,
    found: Lexeme,
    previous: Option<Lexeme>,
    within: &'a [Lexeme],
    sources: &'a Sources,
}

impl Surprise<'_> {
    fn diagnostic(&self) -> Diagnostic {
        let mut diagnostic =
            self.stray().or_else(|| self.unclosed()).unwrap_or_else(|| self.missing());
        diagnostic.notes.extend(self.hint().map(Into::into));
        diagnostic
    }

    /// All that came before is complete, and this token belongs to none of it.
    fn stray(&self) -> Option<Diagnostic> {
        let between_phrases = matches!(
            self.expected,
            Expected::Token(Kind::SemiSemi | Kind::EndOfInput)
                | Expected::Definition
                | Expected::Phrase
        );
        if !between_phrases {
            return None;
        }
        let (span, found) = (self.found.span, self.found_name());
        Some(match (self.found.kind, opener_of(self.found.kind)) {
            (Kind::EndOfInput, _) => marked(
                span,
                "Syntax error: the input ends before this phrase does",
                "expected `;;`",
            ),
            (_, Some(opener)) => {
                let headline = format!("Syntax error: this {found} has no {opener} to go with");
                marked(span, headline, "unmatched")
            }
            _ if self.expected == Expected::Phrase => {
                let headline = format!("Syntax error: a phrase cannot start with {found}");
                marked(span, headline, "expected an expression or a definition")
            }
            _ => {
                let headline =
                    format!("Syntax error: {found} cannot continue what comes before it");
                marked(span, headline, "expected `;;` or an operator before this")
            }
        })
    }

    /// The token that is missing would have closed or continued the innermost construct.
    fn unclosed(&self) -> Option<Diagnostic> {
        let (Expected::Token(wanted), &opening) = (self.expected, self.within.first()?) else {
            return None;
        };
        let found = self.found.kind;
        let ends_something = found.is_keyword()
            || matches!(found, Kind::SemiSemi | Kind::EndOfInput | Kind::Hash)
            || opener_of(found).is_some();
        if opener_of(wanted).is_none() || wanted == Kind::Arrow || !ends_something {
            return None;
        }
        let (opener, wanted) = (self.quoted(opening), describe(self.expected));
        let headline = format!("Syntax error: this {opener} lacks its {wanted}");
        let label = format!("expected {wanted}, found {}", self.found_name());
        let start = format!("the {opener} is here");
        Some(marked(self.found.span, headline, label).with_label(opening.span, start))
    }

    fn missing(&self) -> Diagnostic {
        let wanted = describe(self.expected);
        let after = self.previous.map(|last| format!(" after {}", self.quoted(last)));
        let headline = format!("Syntax error: expected {wanted}{}", after.unwrap_or_default());
        let diagnostic = marked(self.found.span, headline, format!("found {}", self.found_name()));
        match self.within.first() {
            Some(&opening) if opening.span != self.found.span && opening.kind != Kind::Hash => {
                let form = form_of(opening.kind).map_or(String::new(), |form| format!(": {form}"));
                diagnostic
                    .with_label(opening.span, format!("in this {}{form}", self.quoted(opening)))
            }
            _ => diagnostic,
        }
    }

    fn hint(&self) -> Option<String> {
        use Expected::*;
        let found = self.sources.slice(self.found.span);
        let previous = self.previous.map(|last| last.kind);
        let hint = match (self.expected, self.found.kind) {
            (Pattern | ValueName | FieldName | TypeName, kind)
                if (kind.is_keyword() || matches!(found, "mod" | "land" | "lor" | "lsl"))
                    && !matches!(previous, Some(Kind::With | Kind::Bar)) =>
            {
                return Some(format!("`{found}` is a keyword, so it cannot be a name."));
            }
            (ValueName | FieldName | TypeName, Kind::Upper) => {
                "This name must start with a small letter."
            }
            (ConstructorName | ModuleName, Kind::Lower) => "This name must start with a capital.",
            (TermVariable, Kind::Lower) => "In a term, only a capitalised name is a variable.",
            (Term, Kind::Upper) => "A capitalised name is a variable, which takes no arguments.",
            (Token(Kind::Equal), Kind::LeftParen)
                if matches!(self.within, [Lexeme { kind: Kind::Hash, .. }]) =>
            {
                "This is read as types. Write `'a f` for a type, or `f(X)` for a term."
            }
            (DirectiveName, _) => "`#` starts a directive. If it is a copied prompt, leave it out.",
            (_, Kind::Hash) => "A directive needs `;;` before it. Comments are written (* … *).",
            (_, Kind::Else) if previous == Some(Kind::Semi) => "Remove the `;` before `else`.",
            (Token(_) | Definition, Kind::Else) => {
                "A `;` ends an `if`. Put a branch of several statements in `begin … end`."
            }
            (Token(Kind::In), _) if self.follows_semicolon() => {
                "The `;` before this `let` makes it local. To start a new definition, remove it."
            }
            (Expression | Phrase, Kind::MultiplyOp)
                if found.starts_with("//") || found.starts_with("/*") =>
            {
                "Comments are written (* … *)."
            }
            (_, Kind::Quote) if self.expected != Type => "A string takes double quotes: \"text\".",
            (Token(Kind::RightBrace), Kind::Comma) => "Fields are separated by `;`.",
            (Token(Kind::Arrow), Kind::Equal | Kind::CompareOp) => "A pattern is followed by `->`.",
            (Phrase, Kind::Val) => "A value is defined with `let`; `val` belongs in a signature.",
            (Specification, Kind::Let) => "A signature lists a value as `val name : type`.",
            (Expression, Kind::Underscore) => "`_` is a pattern. It has no value.",
            (Token(Kind::SemiSemi), Kind::Colon) => {
                "A type annotation needs parentheses: `(e : t)`."
            }
            _ => return None,
        };
        Some(hint.to_owned())
    }

    /// Whether the innermost construct comes straight after a single `;`.
    fn follows_semicolon(&self) -> bool {
        self.within.first().is_some_and(|opening| {
            let before =
                self.sources.slice(Span { start: 0, end: opening.span.start, ..opening.span });
            before.trim_end().strip_suffix(';').is_some_and(|rest| !rest.ends_with(';'))
        })
    }

    fn found_name(&self) -> String {
        self.quoted(self.found)
    }

    fn quoted(&self, lexeme: Lexeme) -> String {
        match lexeme.kind {
            Kind::EndOfInput => "the end of the input".to_owned(),
            Kind::Text | Kind::QuotedText => "a string".to_owned(),
            _ => format!("`{:.40}`", self.sources.slice(lexeme.span)),
        }
    }
}

/// What a closing or continuing token needs before it.
pub(super) fn opener_of(kind: Kind) -> Option<&'static str> {
    Some(match kind {
        Kind::RightParen => "`(`",
        Kind::RightBracket => "`[`",
        Kind::RightArray => "`[|`",
        Kind::RightBrace => "`{`",
        Kind::End => "`begin`, `struct` or `sig`",
        Kind::Do | Kind::Done => "`for` or `while`",
        Kind::In => "`let`",
        Kind::And => "`let` or `type`",
        Kind::Then | Kind::Else => "`if`",
        Kind::With => "`match` or `try`",
        Kind::Bar => "`match` or `function`",
        Kind::Arrow => "`fun` or `match`",
        _ => return None,
    })
}

/// The shape of the construct that a keyword starts.
fn form_of(kind: Kind) -> Option<&'static str> {
    Some(match kind {
        Kind::Let => "let name parameters = expression",
        Kind::Fun => "fun parameters -> expression",
        Kind::Function => "function pattern -> expression | …",
        Kind::Match => "match … with pattern -> expression | …",
        Kind::Try => "try … with pattern -> expression | …",
        Kind::If => "if … then … else …",
        Kind::For => "for i = … to … do … done",
        Kind::While => "while … do … done",
        Kind::Exception => "exception Name of type",
        Kind::Val => "val name : type",
        _ => return None,
    })
}

fn describe(expected: Expected) -> String {
    let description = match expected {
        Expected::Token(Kind::EndOfInput) => "the end of the input",
        Expected::Token(kind) => {
            return kind.spelling().map_or("a string".into(), |text| format!("`{text}`"));
        }
        Expected::Expression => "an expression",
        Expected::Pattern => "a name or a pattern",
        Expected::Type => "a type",
        Expected::Module => "a module",
        Expected::ModuleType => "a module type",
        Expected::Phrase => "an expression or a definition",
        Expected::Definition => "a definition",
        Expected::Specification => "`val`, `type` or another item of a signature",
        Expected::ValueName => "a name",
        Expected::TypeName => "the name of a type",
        Expected::TypeVariable => "a type variable such as 'a",
        Expected::Term => "a term such as f(a, X)",
        Expected::TermVariable => "a variable such as X",
        Expected::InstanceSign => "`<=`",
        Expected::FieldName => "the name of a field",
        Expected::ConstructorName => "the name of a constructor",
        Expected::ModuleName => "the name of a module",
        Expected::DirectiveName => "the name of a directive",
        Expected::Constant => "a constant",
        Expected::Direction => "`to` or `downto`",
        Expected::Constraint => "`type` or `module`",
        Expected::Index => "an index in brackets",
    };
    description.to_owned()
}
