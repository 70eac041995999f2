//! Lines of inked characters, which can be measured.

use std::fmt;

use unicode_width::UnicodeWidthChar;

use crate::theory::figure::{Role, Status, Text, subscript};

/// Stands beside whatever failed, so that nothing depends on colour.
pub const CROSS: &str = "✗";

/// How far the later lines of a broken line are indented.
pub const HANG: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ink {
    Text(Role),
    Heading,
    /// The name of a rule.
    Rule,
    /// A name that the layout made up, such as Γ₁ or D₂.
    Name,
    Failure,
    /// Guide lines, and work that was not reached.
    Faint,
    /// A horizontal rule, which a format may draw as a line.
    Bar,
}

impl Ink {
    /// Its class in a style sheet.
    pub fn class(self) -> Option<&'static str> {
        Some(match self {
            Ink::Text(Role::Code | Role::Notation | Role::Fold { .. }) | Ink::Bar => return None,
            Ink::Text(Role::Prose) => "prose",
            Ink::Text(Role::Keyword) => "keyword",
            Ink::Text(Role::Literal) => "literal",
            Ink::Text(Role::Type) => "type",
            Ink::Heading => "heading",
            Ink::Rule => "rule",
            Ink::Name => "name",
            Ink::Failure => "failure",
            Ink::Faint => "faint",
        })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Line(pub Vec<Glyph>);

#[derive(Clone, Copy, Debug)]
pub struct Glyph {
    pub character: char,
    pub ink: Ink,
    marked: bool,
}

/// A stretch of a line that is inked alike.
pub struct Run {
    pub text: String,
    pub width: usize,
    pub ink: Ink,
    pub marked: bool,
}

impl Glyph {
    pub fn width(&self) -> usize {
        // This selector has no width itself, but may turn the character before it into a wide emoji.
        if self.character == '\u{FE0F}' { 1 } else { self.character.width().unwrap_or(0) }
    }

    pub fn is_break(&self) -> bool {
        self.character == ' ' && self.ink != Ink::Text(Role::Literal)
    }
}

impl Line {
    pub fn of(ink: Ink, text: &str) -> Line {
        Line::default().with(ink, text)
    }

    /// `letter` with `number` as its subscript.
    pub fn name(letter: char, number: usize) -> Line {
        Line::of(Ink::Name, &format!("{letter}{}", subscript(number)))
    }

    /// What stands beside a judgement or a step: its rule, and what became of it.
    pub fn label(rule: &str, status: Status) -> Line {
        match status {
            Status::Holds | Status::Assumed => Line::of(Ink::Rule, rule),
            Status::Fails => Line::of(Ink::Failure, format!("{CROSS} {rule}").trim_end()),
            Status::Unreached => Line::of(Ink::Faint, "not reached"),
        }
    }

    pub fn with(mut self, ink: Ink, text: &str) -> Line {
        self.push(ink, false, text);
        self
    }

    pub fn notation(self, text: &str) -> Line {
        self.with(Ink::Text(Role::Notation), text)
    }

    pub fn then(mut self, next: &Line) -> Line {
        self.0.extend(&next.0);
        self
    }

    pub fn inked(mut self, ink: Ink) -> Line {
        self.0.iter_mut().for_each(|glyph| glyph.ink = ink);
        self
    }

    fn push(&mut self, ink: Ink, marked: bool, text: &str) {
        let glyph = |character| Glyph { character, ink, marked };
        for character in text.chars() {
            if is_unprintable(character) {
                self.0.extend(character.escape_default().map(glyph));
            } else {
                self.0.push(glyph(character));
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn width(&self) -> usize {
        self.0.iter().map(Glyph::width).sum()
    }

    pub fn runs(&self) -> impl Iterator<Item = Run> {
        self.0.chunk_by(|a, b| (a.ink, a.marked) == (b.ink, b.marked)).map(|glyphs| Run {
            text: glyphs.iter().map(|glyph| glyph.character).collect(),
            width: glyphs.iter().map(Glyph::width).sum(),
            ink: glyphs[0].ink,
            marked: glyphs[0].marked,
        })
    }
}

impl Run {
    /// Its words and what is between them, and whether each is a variable: one letter on its own,
    /// which a book sets in italics unless it is a Greek capital.
    pub fn words(&self) -> impl Iterator<Item = (String, bool)> {
        let is_letter =
            |c: &char| c.is_ascii_alphanumeric() || *c == '_' || ('α'..='ω').contains(c);
        let characters: Vec<char> = self.text.chars().collect();
        let words = characters.chunk_by(|a, b| is_letter(a) == is_letter(b)).map(|word| {
            (String::from_iter(word), matches!(word, [it] if is_letter(it) && it.is_alphabetic()))
        });
        words.collect::<Vec<_>>().into_iter()
    }
}

/// Whether it would move the cursor, reorder the line or make an XML file ill-formed.
fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
}

pub fn is_subscript(character: char) -> bool {
    matches!(character, '₀'..='ₜ' | 'ᵢ'..='ᵥ' | 'ⱼ')
}

pub fn widest<'a>(lines: impl IntoIterator<Item = &'a Line>) -> usize {
    lines.into_iter().map(Line::width).max().unwrap_or(0)
}

impl From<&Text> for Line {
    fn from(text: &Text) -> Line {
        let mut line = Line::default();
        for piece in &text.pieces {
            line.push(Ink::Text(piece.role), piece.marked, &piece.text);
        }
        line
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|glyph| fmt::Write::write_char(f, glyph.character))
    }
}
