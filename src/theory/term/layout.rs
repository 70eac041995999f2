//! A term over several lines. What fits on one is left to the printer.
//!
//! A continuation's body is not indented, so that a program in continuation-passing style reads
//! from top to bottom.

use super::{Binding, Case, Kind, Label, PatternKind, Term};
use crate::stack::deeper;
use crate::theory::figure::{Role, Text};

pub fn lay_out(term: &Term, width: usize) -> Vec<Text> {
    let mut page = Page { lines: vec![Text::default()], column: 0, width };
    page.term(term, 0);
    page.lines
}

struct Page {
    lines: Vec<Text>,
    column: usize,
    width: usize,
}

/// Whether a `|` after the term would be taken for one of its own.
fn ends_in_cases(mut term: &Term) -> bool {
    loop {
        term = match term.kind() {
            Kind::Fun { cases, .. } if is_plain(cases) => &cases[0].body,
            Kind::Fun { .. } | Kind::Match(..) | Kind::Try(..) => return true,
            Kind::Let { body: last, .. }
            | Kind::Sequence(_, last)
            | Kind::If(_, _, Some(last))
            | Kind::If(_, last, None) => last,
            _ => match term.as_operation() {
                Some((_, operands)) => operands[operands.len() - 1],
                None => return false,
            },
        };
    }
}

fn is_plain(cases: &[Case]) -> bool {
    matches!(cases, [Case { guard: None, .. }])
}

impl Page {
    fn write(&mut self, text: Text) -> &mut Page {
        // A term that closes many others at once may have more to close than there is room for.
        let length = text.to_string().chars().count();
        if self.column + length > self.width && self.column > self.width * 2 / 3 {
            self.line(4);
        }
        self.column += length;
        self.lines.last_mut().expect("there is a line").pieces.extend(text.pieces);
        self
    }

    fn code(&mut self, text: &str) -> &mut Page {
        self.write(Text::of(Role::Code, text))
    }

    fn keyword(&mut self, text: &str) -> &mut Page {
        self.write(Text::of(Role::Keyword, text))
    }

    fn line(&mut self, indent: usize) -> &mut Page {
        self.column = indent.min(self.width / 2);
        self.lines.push(Text::of(Role::Literal, " ".repeat(self.column)));
        self
    }

    /// The term's text, if it fits in what is left of the line. A `let` always ends its line.
    fn flat(&self, term: &Term) -> Option<Text> {
        let room = self.width.saturating_sub(self.column + 4);
        Some(term.abridged(room + 1)).filter(|text| {
            text.to_string().chars().count() <= room && !matches!(term.kind(), Kind::Let { .. })
        })
    }

    /// After a space if it fits, or else on a line of its own.
    fn hanging(&mut self, term: &Term, indent: usize) -> &mut Page {
        match self.flat(term) {
            Some(text) => self.code(" ").write(text),
            None => self.line(indent).term(term, indent),
        }
    }

    fn enclosed(&mut self, term: &Term, needed: bool, indent: usize) -> &mut Page {
        if needed { self.code("(").term(term, indent).code(")") } else { self.term(term, indent) }
    }

    fn term(&mut self, term: &Term, indent: usize) -> &mut Page {
        match self.flat(term) {
            Some(text) => self.write(text),
            None => deeper(|| self.broken(term, indent)),
        }
    }

    fn broken(&mut self, term: &Term, indent: usize) -> &mut Page {
        match term.kind() {
            Kind::Let { recursive, bindings, body } => {
                for (index, binding) in bindings.iter().enumerate() {
                    let keyword = if *recursive { "let rec " } else { "let " };
                    if index == 0 {
                        self.keyword(keyword)
                    } else {
                        self.line(indent).keyword("and ")
                    }
                    .binding(binding, indent);
                }
                self.keyword(" in").line(indent).term(body, indent)
            }
            Kind::Fun { cases, .. } if is_plain(cases) => {
                let body = self.keyword("fun").parameters(term);
                let is_continuation = body.address() == cases[0].body.address();
                self.keyword(" ->").hanging(body, if is_continuation { indent } else { indent + 2 })
            }
            Kind::Fun { cases, .. } => self.keyword("function").cases(cases, indent),
            Kind::Match(subject, cases) => self
                .keyword("match ")
                .term(subject, indent + 2)
                .keyword(" with")
                .cases(cases, indent),
            Kind::Try(body, cases) => self
                .keyword("try")
                .hanging(body, indent + 2)
                .line(indent)
                .keyword("with")
                .cases(cases, indent),
            Kind::If(test, then, Some(otherwise)) => {
                self.keyword("if ").term(test, indent + 2).keyword(" then");
                if matches!(then.kind(), Kind::Sequence(..) | Kind::If(_, _, None)) {
                    self.code(" ").enclosed(then, true, indent + 2);
                } else {
                    self.hanging(then, indent + 2);
                }
                self.line(indent).keyword("else").hanging(otherwise, indent + 2)
            }
            Kind::Tuple(parts) => {
                self.code("(");
                for (index, part) in parts.iter().enumerate() {
                    if index > 0 {
                        self.code(",").line(indent + 1);
                    }
                    self.argument(part, indent + 1);
                }
                self.code(")")
            }
            Kind::Apply(function, Label::None, argument) if term.as_operation().is_none() => {
                self.enclosed(
                    function,
                    !matches!(
                        function.kind(),
                        Kind::Variable(_) | Kind::Global(_) | Kind::Apply(..)
                    ) || function.as_operation().is_some(),
                    indent,
                );
                let is_function = matches!(argument.kind(), Kind::Fun { .. });
                if is_function || self.flat(argument).is_some() || argument.name().is_some() {
                    self.code(" ").argument(argument, indent)
                } else {
                    self.line(indent + 2).argument(argument, indent + 2)
                }
            }
            _ => self.write(term.into()),
        }
    }

    fn argument(&mut self, term: &Term, indent: usize) -> &mut Page {
        let is_atom = match term.kind() {
            Kind::Constant(_) => !Text::from(term).to_string().starts_with('-'),
            Kind::Construct(_, arguments) => arguments.is_empty(),
            kind => matches!(
                kind,
                Kind::Variable(_)
                    | Kind::Global(_)
                    | Kind::Tuple(_)
                    | Kind::List(..)
                    | Kind::Record { .. }
                    | Kind::Array(_)
            ),
        };
        self.enclosed(term, !is_atom, indent)
    }

    /// Writes a function's parameters, and gives its body.
    fn parameters<'t>(&mut self, mut term: &'t Term) -> &'t Term {
        let first = term.address();
        while let Kind::Fun { cases, implicit } = term.kind()
            && is_plain(cases)
            && (*implicit || term.address() == first)
        {
            let is_atom = matches!(
                cases[0].pattern.kind(),
                PatternKind::Any
                    | PatternKind::Variable(_)
                    | PatternKind::Tuple(_)
                    | PatternKind::Record(_)
            );
            let text = Text::from(&cases[0].pattern);
            let is_atom = is_atom || text.to_string() == "()";
            self.code(if is_atom { " " } else { " (" }).write(text).code(if is_atom {
                ""
            } else {
                ")"
            });
            term = &cases[0].body;
        }
        term
    }

    fn binding(&mut self, Binding { pattern, value, .. }: &Binding, indent: usize) {
        self.write(pattern.into());
        let value = if matches!(pattern.kind(), PatternKind::Variable(_)) {
            self.parameters(value)
        } else {
            value
        };
        self.code(" =").hanging(value, indent + 2);
    }

    fn cases(&mut self, cases: &[Case], indent: usize) -> &mut Page {
        for (index, Case { pattern, guard, body }) in cases.iter().enumerate() {
            self.line(indent).keyword("| ").write(pattern.into());
            if let Some(guard) = guard {
                self.keyword(" when ").write(guard.into());
            }
            self.keyword(" ->");
            if index + 1 < cases.len() && ends_in_cases(body) {
                self.line(indent + 2).enclosed(body, true, indent + 3);
            } else {
                self.hanging(body, indent + 2);
            }
        }
        self
    }
}
