//! Two types that should be one, and functions given too much.

use super::{Wording, count, set};
use crate::layout::Doc;
use crate::render::{Diagnostic, Note};
use crate::syntax::Span;
use crate::typing::error::{Reason, Subject};
use crate::typing::{Clash, MARK, Shape, Ty};

/// Types up to this long can be compared at a glance.
const GLANCE_WIDTH: usize = 24;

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
        let [has, wanted] = self.contrasted([found, expected]);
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
        let marks: Vec<usize> = headline
            .match_indices(MARK)
            .enumerate()
            .map(|(earlier, (at, _))| at - earlier * MARK.len())
            .collect();
        let headline = headline.replace(MARK, "");
        let what = self.describe(subject, found, clash);
        let wanted = self.brief(expected);
        // An instance of the whole differs from it only in the letters of its variables.
        let whole = self.provenance.whole.map(|whole| self.brief(whole));
        let whole = whole.filter(|whole| whole.len() != wanted.len());
        let (source, why) = self.origin(reason, whole.as_ref().unwrap_or(&wanted), &wanted);
        let mut error = match source {
            Some(source) if source != self.span => {
                let what = if whole.is_some() {
                    format!("{what}, where {wanted} is needed")
                } else {
                    what
                };
                self.say(headline, what).with_label(source, why)
            }
            _ => self.say(headline, format!("{what}, but {why}")),
        };
        error.stressed = marks.chunks_exact(2).map(|ends| ends[0]..ends[1]).collect();
        match (clash, reason) {
            (Clash::Occurs { .. }, _) => error.with_note(Note::Guess(
"No type can contain itself. One value is used both as a whole and as a part of it.")),
            (_, Reason::MissingElse) => error.with_note(Note::Guess(
"The missing branch is `()`, and both branches must have one type. Add an `else`.")),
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

    /// The place that asked for the type, if there is one, and what to say of it. It asked for
    /// `whole`, of which `wanted` may be a part.
    fn origin(&self, reason: Reason, whole: &str, wanted: &str) -> (Option<Span>, String) {
        let (span, says) = match reason {
            Reason::Annotation(span) => (span, "this annotation asks for".to_owned()),
            Reason::Argument(function) => {
                let name = self.name_at(function);
                match self.provenance.earlier_argument {
                    Some(span) if name == "this" => {
                        (span, "after this, the function needs".to_owned())
                    }
                    Some(span) => (span, format!("because of this, {name} needs")),
                    None => (function, format!("{name} needs")),
                }
            }
            Reason::Branch(span) => (span, "this earlier branch gives".to_owned()),
            Reason::Element(span) => (span, "this earlier element has type".to_owned()),
            Reason::Scrutinee(span) => (span, "the value matched has type".to_owned()),
            Reason::Pattern(span) => (span, "this pattern needs".to_owned()),
            Reason::Unknown => return (None, format!("{wanted} was expected")),
            Reason::Condition => return (None, format!("a condition must be a {wanted}")),
            Reason::LoopBound => {
                return (None, format!("the bounds of a `for` loop must be {wanted}"));
            }
            Reason::MissingElse => {
                return (None, format!("an `if` with no `else` must give {wanted}"));
            }
        };
        (Some(span), format!("{says} {whole}"))
    }

    /// What the node at fault is. A list, a tuple or a function is refused before its parts are
    /// looked at, so its type is all unknowns, and a word says more.
    fn describe(&mut self, subject: Subject, found: Ty, clash: Clash) -> String {
        let store = &mut *self.printer.store;
        let shape = store.graph.shape(found).clone();
        let parts = shape.children();
        let is_bare = matches!(clash, Clash::Differ(a, _) if store.graph.find(a) == store.graph.find(found))
            && parts.iter().all(|&part| store.graph.is_variable(part))
            && store.graph.variables(&parts).len() == parts.len();
        let noun = match shape {
            Shape::Arrow(_) if is_bare => "a function".to_owned(),
            Shape::Tuple(_) if is_bare && parts.len() == 2 => "a pair".to_owned(),
            Shape::Tuple(_) if is_bare => format!("a tuple of {}", parts.len()),
            Shape::Apply(path, _) if is_bare && path == store.predefined.list => {
                "a list".to_owned()
            }
            _ => return format!("this has type {}", self.brief(found)),
        };
        format!("this {} {noun}", if subject == Subject::Pattern { "matches" } else { "is" })
    }

    /// The two types, with the part that differs between [`MARK`]s if it is hard to spot.
    fn contrasted(&mut self, types: [Ty; 2]) -> [String; 2] {
        let plain = types.map(|ty| self.with_expansion(ty));
        let is_long = plain.iter().any(|text| text.len() > GLANCE_WIDTH);
        let is_abbreviated = plain.iter().any(|text| text.contains('='));
        let Some(marked) =
            (is_long && !is_abbreviated).then(|| self.printer.store.contrast(types)).flatten()
        else {
            return plain;
        };
        let texts = marked.map(|marked| {
            let mut doc = Doc::new();
            self.printer.marked(&mut doc, marked);
            set(&doc)
        });
        // A huge type is cut short, perhaps before its mark.
        if texts.iter().all(|text| text.matches(MARK).count() == 2) { texts } else { plain }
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
