//! Types, schemes and substitutions as text, in OCaml's notation.
//!
//! An arrow binds more loosely than a tuple, and a tuple than an argument; a type is bracketed
//! where its place asks for a tighter one. Sharing can make the text exponentially long, so each
//! symbol is paid for from a budget.

use std::fmt;

use super::{Conflict, Form, Scheme, Substitution, Symbol, Type, Var};
use crate::stack::deeper;
use crate::syntax::ast::Label;
use crate::theory::figure::{Role, Text};

/// How many symbols of one type a figure shows. The rest become `…`.
const SHOWN_SYMBOLS: usize = 200;

/// The same for a conclusion, which should be whole if it can be read at all.
const CONCLUDED_SYMBOLS: usize = 50_000;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Arrow,
    Tuple,
    Argument,
}

struct Writer {
    text: String,
    budget: usize,
}

impl Writer {
    fn write(&mut self, ty: &Type, level: Level) {
        if self.budget == 0 {
            return self.text.push('…');
        }
        self.budget -= 1;
        let (symbol, arguments) = match ty.form() {
            Form::Variable(name) | Form::Apply(Symbol::Rigid(name, _), _) => {
                return self.text += name;
            }
            Form::Apply(symbol, arguments) => (symbol, &arguments[..]),
        };
        deeper(|| match (symbol, arguments) {
            (Symbol::Arrow(_), _) if level > Level::Arrow => {
                self.bracketed(std::slice::from_ref(ty))
            }
            (Symbol::Tuple, _) if level > Level::Tuple => self.bracketed(std::slice::from_ref(ty)),
            (Symbol::Arrow(label), [parameter, result]) => {
                match label {
                    Label::None => {}
                    Label::Named(name) => self.text += &format!("{name}:"),
                    Label::Optional(name) => self.text += &format!("?{name}:"),
                }
                self.write(parameter, Level::Tuple);
                self.text += " -> ";
                self.write(result, Level::Arrow);
            }
            (Symbol::Constructor(constructor), _) => {
                match arguments {
                    [only] => self.write(only, Level::Argument),
                    _ => self.bracketed(arguments),
                }
                self.text += if arguments.is_empty() { "" } else { " " };
                self.text += &constructor.name;
            }
            (Symbol::Function(name), _) => {
                self.text += name;
                self.bracketed(arguments);
            }
            _ => self.separated(arguments, " * ", Level::Argument),
        });
    }

    fn bracketed(&mut self, parts: &[Type]) {
        if !parts.is_empty() {
            self.text.push('(');
            self.separated(parts, ", ", Level::Arrow);
            self.text.push(')');
        }
    }

    fn separated(&mut self, parts: &[Type], separator: &str, level: Level) {
        for (index, part) in parts.iter().enumerate() {
            self.text += if index > 0 { separator } else { "" };
            if self.budget == 0 {
                return self.text.push('…');
            }
            self.write(part, level);
        }
    }
}

fn spell(ty: &Type, budget: usize) -> String {
    let mut writer = Writer { text: String::new(), budget };
    writer.write(ty, Level::Arrow);
    writer.text
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&spell(self, CONCLUDED_SYMBOLS))
    }
}

impl From<&Type> for Text {
    fn from(ty: &Type) -> Text {
        Text::of(Role::Type, spell(ty, SHOWN_SYMBOLS))
    }
}

impl From<&Scheme> for Text {
    fn from(Scheme { quantified, body }: &Scheme) -> Text {
        Scheme::quantifying(quantified).then(body)
    }
}

impl Scheme {
    /// What stands before its body.
    pub fn quantifying(names: &[Var]) -> Text {
        match names {
            [] => Text::default(),
            _ => Text::of(Role::Type, format!("∀{}. ", names.join(" "))),
        }
    }
}

impl From<&Substitution> for Text {
    fn from(substitution: &Substitution) -> Text {
        let pairs = substitution
            .0
            .iter()
            .map(|(name, ty)| Text::of(Role::Type, name).notation(" := ").then(ty));
        Text::of(Role::Notation, "[").then(Text::list(pairs)).notation("]")
    }
}

impl From<&Conflict> for Text {
    fn from(conflict: &Conflict) -> Text {
        match conflict {
            Conflict::Clash(left, right) => Text::from(left).prose(" clashes with ").then(right),
            Conflict::Occurs(name, ty) => Text::of(Role::Type, name).prose(" occurs in ").then(ty),
        }
    }
}
