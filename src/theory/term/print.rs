//! Terms as text, with the fewest parentheses that read back as the same term.
//!
//! Precedence alone is not enough. `let`, `fun`, `match` and `if` reach as far to the right as they
//! can, so whether they need parentheses depends on what follows them.

use super::{
    Binding, Case, Constant, Constructor, Field, Kind, Label, Meaning, Pattern, PatternKind, Term,
};
use crate::primitive;
use crate::stack::deeper;
use crate::syntax::{Fixity, Lexer, Precedence, fixity, quote_constant};
use crate::theory::figure::{Role, Text};
use crate::typing::value_name;

/// How tightly a form holds together, the loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Sequence,
    Operator(Precedence),
    Negation,
    Application,
    Hash,
    Access,
    Atom,
}

/// Anything but a sequence.
const EXPRESSION: Level = Level::Operator(Precedence::Assignment);
/// A part of a tuple.
const COMPONENT: Level = Level::Operator(Precedence::Disjunction);
const CONS: Level = Level::Operator(Precedence::Cons);
const SUM: Level = Level::Operator(Precedence::Sum);

/// The token after a term, as far as an open-ended form could swallow it.
#[derive(Clone, Copy, PartialEq)]
enum Next {
    Closer,
    Bar,
    Else,
    Semicolon,
    Operator,
}

/// How many operands the name takes when it is written as an operator.
pub fn operands_of(name: &str) -> Option<usize> {
    match (name, fixity(name)) {
        ("Array.set", _) => Some(3),
        ("Array.get" | "String.get", _) | (_, Some(Fixity::Infix { .. } | Fixity::Hash)) => Some(2),
        (_, Some(Fixity::Prefix)) => Some(1),
        (_, None) => None,
    }
}

impl From<&Term> for Text {
    fn from(term: &Term) -> Text {
        let mut writer = Writer::default();
        writer.whole(term);
        writer.text
    }
}

impl Term {
    /// At most `length` characters of its text. The rest is never written out.
    pub fn abridged(&self, length: usize) -> Text {
        let mut writer = Writer { room: Some(length + 1), ..Writer::default() };
        writer.whole(self);
        writer.text.abridged(length)
    }
}

impl Term {
    /// With parentheses that show the tree of its operations: `3 + ((1 + 2) + 5)`.
    pub fn explicit(&self) -> Text {
        let mut writer = Writer { is_explicit: true, ..Writer::default() };
        writer.whole(self);
        writer.text
    }

    /// The operator, pattern, value and body, if it is `( let* ) e (fun p -> body)`.
    fn as_binding_operation(&self) -> Option<(&str, &Pattern, &Term, &Term)> {
        if let Kind::Apply(partial, Label::None, function) = self.kind()
            && let Kind::Apply(operator, Label::None, value) = partial.kind()
            && let Kind::Fun { cases, .. } = function.kind()
            && let [Case { pattern, guard: None, body }] = &cases[..]
            && let Some(name) = operator.name()
            && Lexer::new(name).next().is_some_and(|token| token.kind == crate::syntax::Kind::LetOp)
        {
            return Some((name, pattern, value, body));
        }
        None
    }
}

impl From<&Pattern> for Text {
    fn from(pattern: &Pattern) -> Text {
        let mut writer = Writer::default();
        writer.pattern(pattern, EXPRESSION);
        writer.text
    }
}

#[derive(Default)]
struct Writer {
    text: Text,
    /// Once this many more characters of code are written, further terms are skipped.
    room: Option<usize>,
    /// The rank and the indentation of the folds in the term being written.
    rank: u8,
    indent: u8,
    /// Whether an operation that is an operand gets parentheses even where it needs none.
    is_explicit: bool,
}

impl Writer {
    fn code(&mut self, text: impl AsRef<str>) -> &mut Writer {
        self.room = self.room.map(|room| room.saturating_sub(text.as_ref().chars().count()));
        self.text.push(Role::Code, text);
        self
    }

    fn keyword(&mut self, text: &str) -> &mut Writer {
        self.text.push(Role::Keyword, text);
        self
    }

    /// A place to break the line, at the level of the form being written or `inset` levels within it.
    fn fold(&mut self, inset: u8) -> &mut Writer {
        let (rank, indent) = (self.rank.saturating_add(inset), self.indent.saturating_add(inset));
        self.text.push(Role::Fold { rank, indent }, " ");
        self
    }

    /// A place to break before a closing keyword, which is taken together with the one before the body.
    fn unfold(&mut self) -> &mut Writer {
        self.text.push(Role::Fold { rank: self.rank.saturating_add(1), indent: self.indent }, " ");
        self
    }

    /// A last operand, whose rows stand in from the operation's.
    fn operand(&mut self, term: &Term, least: Level, next: Next) -> &mut Writer {
        match term.kind() {
            Kind::Marked(_) | Kind::If(..) | Kind::Match(..) | Kind::Let { .. } | Kind::Try(..) => {
                self.part(1, |this| _ = this.term(term, least, next))
            }
            _ => self.term(term, least, next),
        }
    }

    /// Writes a part, whose own folds are the last to be taken.
    fn part(&mut self, inset: u8, write: impl FnOnce(&mut Writer)) -> &mut Writer {
        let outer = (self.rank, self.indent);
        (self.rank, self.indent) = (outer.0.saturating_add(2), outer.1.saturating_add(inset));
        write(self);
        (self.rank, self.indent) = outer;
        self
    }

    /// A body, which goes on a line of its own if it must.
    fn body(&mut self, term: &Term, least: Level, next: Next) -> &mut Writer {
        self.fold(1).part(1, |this| _ = this.term(term, least, next))
    }

    fn constant(&mut self, constant: &Constant) -> &mut Writer {
        self.text.push(Role::Literal, quote_constant(constant));
        self
    }

    fn parenthesized(&mut self, needed: bool, inside: impl FnOnce(&mut Writer)) -> &mut Writer {
        deeper(|| inside(self.code(if needed { "(" } else { "" })));
        self.code(if needed { ")" } else { "" })
    }

    fn whole(&mut self, term: &Term) {
        match term.role() {
            Some(primitive::Role::AddPair) if term.name().is_some() => self.code("+"),
            _ => self.term(term, Level::Sequence, Next::Closer),
        };
    }

    /// A term between two tokens that belong to the form around it.
    fn closed(&mut self, term: &Term) -> &mut Writer {
        self.part(1, |this| _ = this.term(term, Level::Sequence, Next::Closer))
    }

    fn term(&mut self, term: &Term, least: Level, next: Next) -> &mut Writer {
        if self.room == Some(0) {
            return self;
        }
        let (term, marked) = match term.kind() {
            Kind::Marked(inner) => (inner, true),
            _ => (term, false),
        };
        let swallows = match term.kind() {
            Kind::Fun { cases, .. } if is_plain(cases) => {
                Some(matches!(next, Next::Semicolon | Next::Operator))
            }
            Kind::Let { .. } => Some(matches!(next, Next::Semicolon | Next::Operator)),
            _ if term.as_binding_operation().is_some() => {
                Some(matches!(next, Next::Semicolon | Next::Operator))
            }
            Kind::Fun { .. } | Kind::Match(..) | Kind::Try(..) => {
                Some(!matches!(next, Next::Closer | Next::Else))
            }
            Kind::If(_, _, otherwise) => {
                Some(next == Next::Operator || (next == Next::Else && otherwise.is_none()))
            }
            _ => None,
        };
        let is_grouped =
            self.is_explicit && least > COMPONENT && matches!(level(term), Level::Operator(_));
        let needed = swallows.map_or_else(
            || level(term) < least || is_grouped,
            |swallows| swallows || least > Level::Negation,
        );
        self.parenthesized(needed, |this| {
            let before = marked.then(|| std::mem::take(&mut this.text));
            match needed {
                true => _ = this.part(1, |this| this.bare(term, Next::Closer)),
                false => this.bare(term, next),
            }
            if let Some(before) = before {
                this.text.pieces.iter_mut().for_each(|piece| piece.marked = true);
                this.text = before.then(std::mem::take(&mut this.text));
            }
        })
    }

    fn bare(&mut self, term: &Term, next: Next) {
        if let Some((operator, operands)) = term.as_operation() {
            return self.operation(operator.name().map_or("", |name| name), &operands, next);
        }
        match term.kind() {
            _ if let Some((operator, pattern, value, body)) = term.as_binding_operation() => {
                self.keyword(operator).code(" ").pattern(pattern, EXPRESSION).code(" =");
                self.body(value, Level::Sequence, Next::Closer).keyword(" in").fold(0);
                self.term(body, Level::Sequence, next)
            }
            Kind::Apply(plus, _, pair)
                if plus.role() == Some(primitive::Role::AddPair) && plus.name().is_some() =>
            {
                let is_bare = !matches!(pair.kind(), Kind::Tuple(_));
                self.code("+").parenthesized(is_bare, |this| _ = this.closed(pair))
            }
            Kind::Constant(constant) => self.constant(constant),
            Kind::Global(global) if global.name.starts_with('"') => {
                self.text.push(Role::Literal, &global.name);
                self
            }
            Kind::Global(global) if matches!(global.meaning, Meaning::Symbol) => {
                self.code(&global.name)
            }
            Kind::Value(_) => self.code("<value>"),
            Kind::Marked(inner) => self.term(inner, Level::Sequence, next),
            Kind::Variable(name) => self.code(qualified_value_name(name)),
            Kind::Global(global) => self.code(qualified_value_name(&global.name)),
            Kind::Fun { cases, .. } if is_plain(cases) => {
                let body = self
                    .keyword("fun ")
                    .pattern(&cases[0].pattern, Level::Atom)
                    .parameters(&cases[0].body);
                self.keyword(" ->").body(body, Level::Sequence, next)
            }
            Kind::Fun { cases, .. } => self.keyword("function").cases(cases, next),
            Kind::Apply(function, label, argument) => {
                let head = if matches!(function.kind(), Kind::Apply(..) | Kind::Marked(_)) {
                    Level::Application
                } else {
                    Level::Hash
                };
                // `C x` would be a constructor with an argument.
                let is_constructor = matches!(function.kind(), Kind::Construct(_, arguments) if arguments.is_empty());
                self.parenthesized(is_constructor, |this| {
                    _ = this.term(function, head, Next::Operator)
                })
                .code(" ");
                match label {
                    Label::None => self.term(argument, Level::Hash, next),
                    Label::Named(name) => {
                        self.code(format!("~{name}:")).term(argument, Level::Hash, next)
                    }
                    Label::Optional(name) => {
                        self.code(format!("?{name}:")).term(argument, Level::Hash, next)
                    }
                }
            }
            Kind::Let { recursive, bindings, body } => {
                for (index, binding) in bindings.iter().enumerate() {
                    match index {
                        0 => self.keyword(if *recursive { "let rec " } else { "let " }),
                        _ => self.fold(0).keyword("and "),
                    }
                    .binding(binding);
                }
                self.keyword(" in").fold(0).term(body, Level::Sequence, next)
            }
            Kind::Match(value, cases) => {
                self.keyword("match ").closed(value).keyword(" with").cases(cases, next)
            }
            Kind::Try(body, cases) => {
                // Without parentheses, a reader could not tell whose `with` is whose.
                self.keyword("try").body(body, Level::Sequence, Next::Bar);
                self.fold(0).keyword("with").cases(cases, next)
            }
            Kind::Tuple(parts) => self.tuple(parts),
            Kind::Construct(constructor, arguments) => match (&*constructor.name, &arguments[..]) {
                ("::", [head, tail]) => {
                    self.term(head, SUM, Next::Operator).code(" :: ").operand(tail, CONS, next)
                }
                (_, []) => self.constructor(constructor),
                (_, [only]) => {
                    self.constructor(constructor).code(" ").term(only, Level::Hash, next)
                }
                _ => self.constructor(constructor).code(" ").tuple(arguments),
            },
            Kind::List(_, elements) => self.code("[").elements(elements).code("]"),
            Kind::Array(elements) => self.code("[|").elements(elements).code("|]"),
            Kind::Record { base, fields } => self.record(base.as_ref(), fields),
            Kind::Field(record, field) => self.accessed(record).code(format!(".{}", field.name)),
            Kind::SetField(record, field, value) => self
                .accessed(record)
                .code(format!(".{} <- ", field.name))
                .term(value, EXPRESSION, next),
            Kind::If(condition, then, otherwise) => {
                self.keyword("if ").closed(condition).keyword(" then");
                let Some(otherwise) = otherwise else {
                    self.body(then, EXPRESSION, next);
                    return;
                };
                self.body(then, EXPRESSION, Next::Else).fold(0).keyword("else");
                match otherwise.kind() {
                    Kind::If(..) => self.code(" ").term(otherwise, EXPRESSION, next),
                    _ => self.body(otherwise, EXPRESSION, next),
                }
            }
            Kind::Sequence(first, second) => self
                .part(0, |this| _ = this.term(first, EXPRESSION, Next::Semicolon))
                .code(";")
                .fold(0)
                .term(second, Level::Sequence, next),
            Kind::While(condition, body) => self
                .keyword("while ")
                .closed(condition)
                .keyword(" do")
                .body(body, Level::Sequence, Next::Closer)
                .unfold()
                .keyword("done"),
            Kind::For { from, to, upward, body } => {
                self.keyword("for ").pattern(&body.pattern, Level::Atom).code(" = ").closed(from);
                self.keyword(if *upward { " to " } else { " downto " })
                    .closed(to)
                    .keyword(" do")
                    .body(&body.body, Level::Sequence, Next::Closer)
                    .unfold()
                    .keyword("done")
            }
            Kind::Assert(condition) => self.keyword("assert ").term(condition, Level::Hash, next),
            Kind::Lazy(inner) => self.keyword("lazy ").term(inner, Level::Hash, next),
            Kind::Annotated(inner, annotation) => {
                self.code("(").closed(inner).annotation(&annotation.written).code(")")
            }
        };
    }

    fn operation(&mut self, name: &str, operands: &[&Term], next: Next) {
        match (name, fixity(name), operands) {
            ("Array.get", _, [array, index]) => {
                self.accessed(array).code(".(").closed(index).code(")")
            }
            ("String.get", _, [string, index]) => {
                self.accessed(string).code(".[").closed(index).code("]")
            }
            (_, _, [array, index, value]) => self
                .accessed(array)
                .code(".(")
                .closed(index)
                .code(") <- ")
                .term(value, EXPRESSION, next),
            (_, Some(Fixity::Infix { left, right, .. }), [a, b]) => self
                .term(a, operand_level(left), Next::Operator)
                .code(format!(" {name} "))
                .operand(b, operand_level(right), next),
            (_, _, [a, b]) => self
                .term(a, Level::Hash, Next::Operator)
                .code(format!(" {name} "))
                .term(b, Level::Access, next),
            // Without a space, two symbols would run together.
            (_, _, [operand]) => {
                let sign = sign(name, operand);
                let least = if sign.is_some() { Level::Negation } else { Level::Atom };
                let touches =
                    level(operand) >= least && starts_with_symbol(operand, sign.is_some());
                self.code(sign.unwrap_or(name))
                    .code(if touches { " " } else { "" })
                    .term(operand, least, next)
            }
            _ => unreachable!("an operator has one to three operands"),
        };
    }

    /// What stands before a dot. A number or a constructor would take the dot as its own.
    fn accessed(&mut self, term: &Term) -> &mut Writer {
        let takes_dot = match term.kind() {
            Kind::Constant(constant) => !matches!(constant, Constant::String(_)),
            kind => matches!(kind, Kind::Construct(..)),
        };
        if takes_dot {
            self.code("(").closed(term).code(")")
        } else {
            self.term(term, Level::Access, Next::Operator)
        }
    }

    fn constructor(&mut self, constructor: &Constructor) -> &mut Writer {
        let is_literal = matches!(&*constructor.name, "true" | "false" | "()");
        self.text.push(if is_literal { Role::Literal } else { Role::Code }, &constructor.name);
        self
    }

    fn annotation(&mut self, written: &str) -> &mut Writer {
        self.code(" : ").text.push(Role::Type, written);
        self
    }

    /// Each item, told what follows it.
    fn separated<T>(
        &mut self,
        items: &[T],
        separator: &str,
        between: Next,
        mut write: impl FnMut(&mut Writer, &T, Next),
    ) -> &mut Writer {
        for (index, item) in items.iter().enumerate() {
            write(
                self.code(if index > 0 { separator } else { "" }),
                item,
                if index + 1 < items.len() { between } else { Next::Closer },
            );
        }
        self
    }

    fn tuple(&mut self, parts: &[Term]) -> &mut Writer {
        self.code("(")
            .separated(parts, ", ", Next::Operator, |this, part, next| {
                _ = this.term(part, COMPONENT, next)
            })
            .code(")")
    }

    fn elements(&mut self, elements: &[Term]) -> &mut Writer {
        self.separated(elements, "; ", Next::Semicolon, |this, element, next| {
            _ = this.term(element, EXPRESSION, next)
        })
    }

    fn record(&mut self, base: Option<&Term>, fields: &[(Field, Term)]) -> &mut Writer {
        self.code("{");
        if let Some(base) = base {
            self.term(base, Level::Access, Next::Operator).keyword(" with ");
        }
        let field = |this: &mut Writer, (field, value): &(Field, Term), next| {
            _ = this.code(format!("{} = ", field.name)).term(value, EXPRESSION, next)
        };
        self.separated(fields, "; ", Next::Semicolon, field).code("}")
    }

    fn cases(&mut self, cases: &[Case], last: Next) -> &mut Writer {
        let mut bar = "";
        self.separated(cases, "", Next::Bar, |this, case, next| {
            this.fold(u8::from(cases.len() == 1))
                .code(std::mem::replace(&mut bar, "| "))
                .pattern(&case.pattern, EXPRESSION);
            if let Some(guard) = &case.guard {
                this.keyword(" when ").closed(guard);
            }
            this.keyword(" ->").body(
                &case.body,
                Level::Sequence,
                if next == Next::Bar { next } else { last },
            );
        })
    }

    /// Writes the parameters that have no `fun` of their own, and gives the body under them.
    fn parameters<'t>(&mut self, mut body: &'t Term) -> &'t Term {
        while let Kind::Fun { cases, implicit: true } = body.kind() {
            self.code(" ").pattern(&cases[0].pattern, Level::Atom);
            body = &cases[0].body;
        }
        body
    }

    fn binding(&mut self, Binding { pattern, polymorphic, value }: &Binding) {
        self.pattern(pattern, EXPRESSION);
        let value = match (polymorphic, pattern.kind()) {
            (None, PatternKind::Variable(_)) => self.parameters(value),
            _ => value,
        };
        polymorphic.iter().for_each(|annotation| _ = self.annotation(&annotation.written));
        self.code(" =").body(value, Level::Sequence, Next::Closer);
    }

    fn pattern(&mut self, pattern: &Pattern, least: Level) -> &mut Writer {
        use PatternKind::*;
        let level = match pattern.kind() {
            Alias(..) => Level::Operator(Precedence::Alias),
            Or(_) => Level::Operator(Precedence::Alternative),
            Construct(constructor, _) if &*constructor.name == "::" => CONS,
            Construct(_, parts) if !parts.is_empty() => Level::Application,
            Lazy(_) | Exception(_) => Level::Application,
            Constant(constant) if is_negative(constant) => Level::Negation,
            _ => Level::Atom,
        };
        self.parenthesized(level < least, |this| {
            match pattern.kind() {
                Any => this.code("_"),
                Variable(name) => this.code(value_name(name)),
                Alias(inner, name) => {
                    this.pattern(inner, level).keyword(" as ").code(value_name(name))
                }
                Constant(constant) => this.constant(constant),
                Range(low, high) => this
                    .constant(&super::Constant::Char(*low))
                    .code("..")
                    .constant(&super::Constant::Char(*high)),
                Tuple(parts) => this.code("(").patterns(parts, ", ", COMPONENT).code(")"),
                Construct(constructor, parts) => match (&*constructor.name, &parts[..]) {
                    ("::", [head, tail]) => {
                        this.pattern(head, SUM).code(" :: ").pattern(tail, CONS)
                    }
                    (_, []) => this.constructor(constructor),
                    (_, [only]) => {
                        this.constructor(constructor).code(" ").pattern(only, Level::Atom)
                    }
                    _ => this
                        .constructor(constructor)
                        .code(" (")
                        .patterns(parts, ", ", COMPONENT)
                        .code(")"),
                },
                List(_, elements) => this.code("[").patterns(elements, "; ", EXPRESSION).code("]"),
                Array(elements) => this.code("[|").patterns(elements, "; ", EXPRESSION).code("|]"),
                Record(fields) => {
                    let field = |this: &mut Writer, (field, part): &(Field, Pattern), _| {
                        _ = this.code(format!("{} = ", field.name)).pattern(part, EXPRESSION)
                    };
                    this.code("{").separated(fields, "; ", Next::Semicolon, field).code("}")
                }
                Or(alternatives) => this.patterns(alternatives, " | ", COMPONENT),
                Annotated(inner, annotation) => this
                    .code("(")
                    .pattern(inner, EXPRESSION)
                    .annotation(&annotation.written)
                    .code(")"),
                Labelled(label, inner) if matches!(inner.kind(), Variable(own) if own == label) => {
                    this.code(format!("~{label}"))
                }
                Labelled(label, inner) => {
                    this.code(format!("~{label}:")).pattern(inner, Level::Atom)
                }
                Lazy(inner) => this.keyword("lazy ").pattern(inner, Level::Atom),
                Exception(inner) => this.keyword("exception ").pattern(inner, Level::Application),
            };
        })
    }

    fn patterns(&mut self, parts: &[Pattern], separator: &str, least: Level) -> &mut Writer {
        self.separated(parts, separator, Next::Closer, |this, part, _| {
            _ = this.pattern(part, least)
        })
    }
}

/// Whether the cases can be written `fun p -> e`.
fn is_plain(cases: &[Case]) -> bool {
    matches!(cases, [Case { guard: None, .. }])
}

fn is_negative(constant: &Constant) -> bool {
    quote_constant(constant).starts_with('-')
}

/// `~-` is written `-`, except before a constant, since even `-(1)` is read as one number.
fn sign<'p>(prefix: &'p str, operand: &Term) -> Option<&'p str> {
    let is_sign = matches!(prefix, "~-" | "~-." | "~+" | "~+.");
    (is_sign && !matches!(operand.kind(), Kind::Constant(_))).then(|| &prefix[1..])
}

fn starts_with_symbol(term: &Term, or_constant: bool) -> bool {
    match (term.as_operation(), term.kind()) {
        (Some((_, operands)), _) => {
            operands.len() == 1 || deeper(|| starts_with_symbol(operands[0], or_constant))
        }
        (None, Kind::Apply(first, ..) | Kind::Field(first, _) | Kind::Marked(first)) => {
            deeper(|| starts_with_symbol(first, or_constant))
        }
        (None, kind) => or_constant && matches!(kind, Kind::Constant(_)),
    }
}

/// `None` is tighter than every infix operator.
fn operand_level(precedence: Option<Precedence>) -> Level {
    precedence.map_or(Level::Negation, Level::Operator)
}

/// The level of a form that is not open-ended.
fn level(term: &Term) -> Level {
    if let Some((operator, operands)) = term.as_operation()
        && let Some(name) = operator.name()
    {
        return match fixity(name) {
            Some(Fixity::Infix { precedence, .. }) => Level::Operator(precedence),
            Some(Fixity::Prefix) if sign(name, operands[0]).is_some() => Level::Negation,
            Some(Fixity::Prefix) => Level::Atom,
            Some(Fixity::Hash) => Level::Hash,
            None if &**name == "Array.set" => EXPRESSION,
            None => Level::Access,
        };
    }
    match term.kind() {
        Kind::Sequence(..) => Level::Sequence,
        Kind::SetField(..) => EXPRESSION,
        Kind::Construct(constructor, _) if &*constructor.name == "::" => CONS,
        Kind::Constant(constant) if is_negative(constant) => Level::Negation,
        Kind::While(..) | Kind::For { .. } => Level::Negation,
        Kind::Apply(plus, ..) if plus.role() == Some(primitive::Role::AddPair) => Level::Negation,
        Kind::Construct(_, arguments) if !arguments.is_empty() => Level::Application,
        Kind::Apply(..) | Kind::Assert(_) | Kind::Lazy(_) => Level::Application,
        Kind::Field(..) => Level::Access,
        _ => Level::Atom,
    }
}

/// `M.x` or `M.( + )`.
fn qualified_value_name(written: &str) -> String {
    let mut name = written;
    while let Some((_, rest)) =
        name.split_once('.').filter(|(module, _)| module.starts_with(char::is_uppercase))
    {
        name = rest;
    }
    format!("{}{}", &written[..written.len() - name.len()], value_name(name))
}
