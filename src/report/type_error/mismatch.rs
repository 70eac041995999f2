//! Two types that should be one, and functions given too much.

use super::{CYCLE, MISSING_ELSE, Wording, count, set};
use crate::report::Diagnostic;
use crate::syntax::Span;
use crate::typing::error::{Reason, Subject};
use crate::typing::{Clash, Shape, Ty};

impl Wording<'_, '_> {
    pub(super) fn mismatch(
        &mut self,
        subject: Subject,
        found: Ty,
        expected: Ty,
        clash: Clash,
        reason: Reason,
    ) -> Diagnostic {
        self.printer.name_variables_of(&[found, expected]);
        let (has, wanted) = (self.with_expansion(found), self.with_expansion(expected));
        let (opening, closing) = match subject {
            Subject::Expression => {
                ("This expression has type", "but an expression was expected of type")
            }
            Subject::Pattern => (
                "This pattern matches values of type",
                "but a pattern was expected which matches values of type",
            ),
            Subject::Annotation => ("This type is", "but it was expected to be"),
        };
        let fits = opening.len() + has.len() + closing.len() + wanted.len() < 72;
        let mut headline =
            format!("{opening}{has}{}{closing}{wanted}", if fits { " " } else { "\n" });
        headline.extend(self.detail(clash, found, expected).map(|detail| format!("\n{detail}")));
        let (has, wanted) = (self.brief(found), self.brief(expected));
        let (source, why) = self.origin(reason, &wanted);
        let error = match source {
            Some(source) if source != self.span => {
                self.say(headline, format!("this has type {has}")).with_label(source, why)
            }
            _ => self.say(headline, format!("this has type {has}, but {why}")),
        };
        match (clash, reason) {
            (Clash::Occurs { .. }, _) => error.with_note(CYCLE),
            (_, Reason::MissingElse) => error.with_note(MISSING_ELSE),
            (Clash::Differ(a, b), _) => self.namesakes(error, a, b),
            _ => error,
        }
    }

    /// Points at both definitions, if the two types differ only by being defined twice.
    fn namesakes(&mut self, error: Diagnostic, a: Ty, b: Ty) -> Diagnostic {
        let store = &mut *self.printer.store;
        let (Shape::Apply(a, _), Shape::Apply(b, _)) = (store.head(a), store.head(b)) else {
            return error;
        };
        let mut both =
            [a, b].map(|path| (self.printer.store.type_decl(path).span, self.printer.path(path)));
        both.sort_by_key(|(span, _)| (*span != Span::NOWHERE, span.source, span.start));
        let [(first, old), (second, new)] = both;
        match (old.split_once('/'), new.split_once('/')) {
            (Some((name, _)), Some((other, _))) if name == other && first != second => error
                .with_label(first, format!("{old} is this older definition"))
                .with_label(second, format!("{new} is this newer one"))
                .with_note(format!("Each definition of {name} makes a new type. What was defined before the newer one\nis stale: it still uses the older type until you define it again.")),
            _ => error,
        }
    }

    /// The type, and what it abbreviates.
    fn with_expansion(&mut self, ty: Ty) -> String {
        let expansion = self.printer.store.expand(ty);
        let (name, meaning) = (set(&self.doc(ty)), set(&self.doc(expansion)));
        if name == meaning { name } else { format!("{name} ={meaning}") }
    }

    /// What clashed, where that is not plain from the two types.
    fn detail(&mut self, clash: Clash, found: Ty, expected: Ty) -> Option<String> {
        let graph = &self.printer.store.graph;
        Some(match clash {
            Clash::Differ(a, b)
                if (graph.find(a), graph.find(b)) == (graph.find(found), graph.find(expected)) =>
            {
                return None;
            }
            Clash::Differ(a, b) => format!(
                "Type{} is not compatible with type{}",
                self.with_expansion(a),
                self.with_expansion(b)
            ),
            Clash::Occurs { variable, inside } => format!(
                "The type variable {} occurs inside{}",
                self.brief(variable),
                set(&self.doc(inside))
            ),
            Clash::Escapes(path) => {
                format!("The type constructor {} would escape its scope", self.printer.path(path))
            }
        })
    }

    /// The place that asked for the type, if there is one, and what to say of it.
    fn origin(&self, reason: Reason, wanted: &str) -> (Option<Span>, String) {
        match reason {
            Reason::Unknown => (None, format!("{wanted} was expected")),
            Reason::Annotation(span) => (Some(span), format!("this annotation asks for {wanted}")),
            Reason::Argument(span) => {
                (Some(span), format!("{} needs {wanted}", self.name_at(span)))
            }
            Reason::Branch(span) => (Some(span), format!("this earlier branch gives {wanted}")),
            Reason::Element(span) => {
                (Some(span), format!("this earlier element calls for {wanted}"))
            }
            Reason::Scrutinee(span) => {
                (Some(span), format!("the value matched calls for {wanted}"))
            }
            Reason::Pattern(span) => (Some(span), format!("this pattern needs {wanted}")),
            Reason::Condition => (None, format!("a condition must be a {wanted}")),
            Reason::LoopBound => (None, format!("the bounds of a `for` loop must be {wanted}")),
            Reason::MissingElse => (None, format!("an `if` with no `else` must give {wanted}")),
        }
    }

    /// The text at `span`, if it is a short name, or else "this".
    fn name_at(&self, span: Span) -> String {
        let text = self.sources.slice(span);
        let is_name = (1..=30).contains(&text.len())
            && !text.contains(|c: char| c.is_whitespace() || "([\"".contains(c));
        if is_name { format!("`{text}`") } else { "this".to_owned() }
    }

    pub(super) fn not_a_function(
        &mut self,
        ty: Ty,
        arguments_taken: usize,
        extra: Span,
    ) -> Diagnostic {
        let [shown] = self.types([ty]);
        let name = self.name_at(self.span);
        if arguments_taken == 0 {
            let label = format!("{name} has type {}", self.brief(ty));
            let headline = format!(
                "This expression has type{shown}\nThis is not a function; it cannot be applied."
            );
            return self.say(headline, label).with_label(extra, "but it is given this argument");
        }
        let headline = format!(
            "This function has type{shown}\nIt is applied to too many arguments; maybe you forgot a `;` or parentheses."
        );
        self.say(headline, format!("{name} takes {}", count(arguments_taken, "argument")))
            .with_label(extra, "this is one too many")
    }

    pub(super) fn constructor_arity(
        &self,
        name: &str,
        expected: usize,
        found: usize,
    ) -> Diagnostic {
        let headline = format!(
            "The constructor {name} expects {},\nbut is applied here to {}",
            count(expected, "argument"),
            count(found, "argument")
        );
        let error = self.say(headline, format!("{name} takes {}", count(expected, "argument")));
        match (expected, found) {
            (1.., 0) => error.with_note(format!("A constructor is not a function: it must be written with its argument, as in `{name} x`.")),
            (2.., 1) => error.with_note(format!("Write its arguments one by one, as in `{name} ({})`.", vec!["_"; expected].join(", "))),
            _ => error,
        }
    }
}
