//! What a view shows: trees, traces and tables of styled text, with no layout yet.
//!
//! A view says what each piece of text is, by its [`Role`], and `render` chooses colours and line
//! breaks. So the formal systems know nothing of terminals, and one figure can be drawn at any
//! width.

use std::fmt;

use crate::syntax::Span;

#[derive(Debug)]
pub struct Figure {
    pub blocks: Vec<Block>,
    pub ending: Ending,
}

#[derive(Debug)]
pub enum Ending {
    /// The last line, which is never wrapped or cut.
    Conclusion(String),
    /// The work ends in an `Error:`, whose `label` points at `span`.
    Refusal { span: Span, headline: String, label: String },
}

impl Ending {
    /// The work would go on for ever, since `what` has come back after `count` of `unit`.
    pub fn endless(count: usize, unit: &str, what: &str) -> Ending {
        let unit = if count == 1 { unit.trim_end_matches('s') } else { unit };
        Ending::Conclusion(format!("Stopped after {count} {unit}: {what}, so there is no end."))
    }

    /// `unit` is what was counted, in the plural.
    pub fn stopped(limit: usize, unit: &str) -> Ending {
        Ending::Conclusion(format!("Stopped after {limit} {unit}; ~limit:N allows more."))
    }
}

#[derive(Debug)]
pub enum Block {
    Heading(&'static str),
    Paragraph(Text),
    Tree(Tree),
    Trace(Vec<Step>),
    Table(Table),
    /// What the names in the next block stand for: `σ₁ = ℓ₁ ↦ 0`.
    Names(Vec<Text>),
}

impl Block {
    /// Lines of code, one under the other.
    pub fn verbatim(lines: Vec<Text>) -> Block {
        let rows = lines.into_iter().map(|line| vec![line]).collect();
        Block::Table(Table { header: Vec::new(), rows, failing_row: None })
    }
}

/// A derivation: `context ⊢ judgement`, by `rule` from `premises` under side `conditions`.
#[derive(Debug)]
pub struct Tree {
    /// `None` for a judgement with no `⊢`.
    pub context: Option<Context>,
    pub judgement: Text,
    pub rule: String,
    pub conditions: Vec<Text>,
    pub premises: Vec<Tree>,
    pub status: Status,
}

impl Tree {
    /// With no context and no premise.
    pub fn new(judgement: Text, rule: &str) -> Tree {
        let (context, conditions, premises) = Default::default();
        Tree {
            context,
            judgement,
            rule: rule.to_owned(),
            conditions,
            premises,
            status: Status::Holds,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Context {
    /// What a long one is called: Γ₁, Γ₂ and so on.
    pub letter: char,
    /// Shown with commas between them, or as `∅` if there are none.
    pub entries: Vec<Text>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Holds,
    /// This is where the work breaks down. Its conditions say why.
    Fails,
    /// The work ended before it got here, so there is no rule.
    Unreached,
    /// A premise of a rule that is only stated.
    Assumed,
}

/// One line of a trace: `lead body (rule)`, with `details` on lines of their own below it.
#[derive(Debug, Default)]
pub struct Step {
    /// How many calls it lies within.
    pub depth: usize,
    /// Such as `→`, or nothing.
    pub lead: &'static str,
    pub body: Text,
    /// May be empty.
    pub rule: String,
    pub details: Vec<Text>,
    pub fails: bool,
    /// For a machine's step: the row of the listing, just before the trace, that it executes.
    pub row: Option<usize>,
}

#[derive(Debug)]
pub struct Table {
    /// May be empty.
    pub header: Vec<Text>,
    pub rows: Vec<Vec<Text>>,
    pub failing_row: Option<usize>,
}

/// One line of text, which may be broken at its spaces.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Text {
    pub pieces: Vec<Piece>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Piece {
    /// May hold any character, since it can come from the user's source.
    pub text: String,
    pub role: Role,
    /// Part of what the reader should look at, such as the equation that the next rule takes.
    pub marked: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// English.
    Prose,
    /// Names, operators and punctuation of the program.
    Code,
    Keyword,
    /// Its spaces are part of it.
    Literal,
    Type,
    /// The notation around programs and types: `:`, `≤`, `=`, `Gen(`.
    Notation,
    /// A space at which a term that is too long goes on to a new line. All those of the lowest `rank`
    /// in it are taken together, as the arms of one `match` are.
    Fold {
        rank: u8,
        indent: u8,
    },
}

impl Text {
    pub fn of(role: Role, text: impl AsRef<str>) -> Text {
        Text::default().with(role, text)
    }

    pub fn push(&mut self, role: Role, text: impl AsRef<str>) {
        match self.pieces.last_mut() {
            Some(last) if last.role == role && !last.marked => last.text += text.as_ref(),
            _ => self.pieces.push(Piece { text: text.as_ref().to_owned(), role, marked: false }),
        }
    }

    pub fn with(mut self, role: Role, text: impl AsRef<str>) -> Text {
        self.push(role, text);
        self
    }

    pub fn prose(self, text: impl AsRef<str>) -> Text {
        self.with(Role::Prose, text)
    }

    pub fn notation(self, text: impl AsRef<str>) -> Text {
        self.with(Role::Notation, text)
    }

    pub fn then(mut self, next: impl Into<Text>) -> Text {
        self.pieces.extend(next.into().pieces);
        self
    }

    /// The parts, with commas between them.
    pub fn list(parts: impl IntoIterator<Item = Text>) -> Text {
        parts.into_iter().reduce(|list, part| list.notation(", ").then(part)).unwrap_or_default()
    }

    /// In characters.
    pub fn length(&self) -> usize {
        self.pieces.iter().map(|piece| piece.text.chars().count()).sum()
    }

    /// At most `length` characters, the last of them `…` if some are left out.
    pub fn abridged(mut self, length: usize) -> Text {
        if self.length() <= length {
            return self;
        }
        let mut left = length.saturating_sub(1);
        self.pieces.retain_mut(|piece| {
            piece.text = piece.text.chars().take(left).collect();
            left -= piece.text.chars().count();
            !piece.text.is_empty()
        });
        self.notation("…")
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.pieces.iter().try_for_each(|piece| f.write_str(&piece.text))
    }
}

pub fn subscript(number: usize) -> String {
    let digit = |digit: u8| char::from_u32(u32::from('₀') + u32::from(digit - b'0'));
    number.to_string().bytes().filter_map(digit).collect()
}
