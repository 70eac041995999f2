//! Cuts input into phrases as it arrives.
//!
//! The grammar cannot be suspended, so it is given one whole phrase at a time. The splitter
//! remembers how far it has lexed, even inside a string or a comment, and so reads each byte once.
//!
//! A `;;` between `struct` and `end` only separates items, unless what came before it is already wrong.

use super::lexer::{Enclosure, Lexer, is_blank};
use super::token::Kind;
use super::{Origin, Sources, parse_phrase};

/// Up to this many bytes, an open structure is parsed at each of its `;;`. A longer one is parsed only
/// when it has doubled, which keeps the total linear.
const SHORT_PHRASE: usize = 4096;

/// How much of a phrase has been read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// Not even a blank line.
    Nothing,
    /// Only blanks and comments.
    Blank,
    InComment,
    InPhrase,
}

#[derive(Default)]
pub struct Splitter {
    text: String,
    /// Where the next phrase starts in `text`.
    start: usize,
    /// How far `text` has been lexed, and what is open there.
    lexed: usize,
    enclosure: Enclosure,
    has_code: bool,
    /// The keywords that await their `end`, the innermost last.
    blocks: Vec<Kind>,
    /// How long the phrase was when it was last found to be right so far.
    parsed: usize,
    /// Whether the phrase starts on the line where the last one ended.
    shares_line: bool,
}

impl Splitter {
    /// Adds whole lines. Only the very last line of the input may lack its `\n`.
    pub fn push(&mut self, lines: &str) {
        // The character before the phrase stays, or the lexer would take this for the start of a file.
        let done = self.text.floor_char_boundary(self.start.saturating_sub(1));
        self.text.drain(..done);
        self.lexed -= done;
        self.start -= done;
        self.text += lines;
    }

    /// The next complete phrase, up to and with its `;;`.
    pub fn next_phrase(&mut self) -> Option<String> {
        while self.lex_to_double_semicolon() {
            if !matches!(self.blocks.last(), Some(Kind::Struct | Kind::Sig)) || self.is_wrong() {
                let phrase = self.phrase();
                self.start = self.lexed;
                (self.has_code, self.shares_line, self.parsed) = (false, true, 0);
                self.blocks.clear();
                return Some(phrase);
            }
        }
        // What trails a phrase on its line does not count as a line of the next one.
        if self.shares_line && self.progress() == Progress::Blank {
            self.start = self.lexed;
        }
        self.shares_line = false;
        None
    }

    /// The phrase so far. On its own, it must not look like the first line of a script.
    fn phrase(&self) -> String {
        let text = &self.text[self.start..self.lexed];
        if self.start > 0 && text.starts_with("#!") { format!(" {text}") } else { text.to_owned() }
    }

    fn lex_to_double_semicolon(&mut self) -> bool {
        let mut lexer = Lexer::resume(&self.text, self.lexed, std::mem::take(&mut self.enclosure));
        let found = lexer.any(|token| {
            match token.kind {
                Kind::Comment | Kind::UnclosedComment | Kind::UnclosedTextInComment => {
                    return false;
                }
                Kind::Struct | Kind::Sig | Kind::Begin | Kind::Object => {
                    self.blocks.push(token.kind)
                }
                Kind::End => _ = self.blocks.pop(),
                _ => {}
            }
            self.has_code = true;
            token.kind == Kind::SemiSemi
        });
        (self.lexed, self.enclosure) = lexer.suspend();
        found
    }

    /// Whether the phrase so far has a syntax error before its end.
    fn is_wrong(&mut self) -> bool {
        let length = self.lexed - self.start;
        if length > SHORT_PHRASE.max(self.parsed) && length < 2 * self.parsed {
            return false;
        }
        self.parsed = length;
        let mut sources = Sources::default();
        let source = sources.add(Origin::Toplevel, self.phrase());
        parse_phrase(&sources, source)
            .is_err_and(|error| (error.span.start as usize) < sources.text(source).len())
    }

    /// What is left once [`Splitter::next_phrase`] has found no more.
    pub fn progress(&self) -> Progress {
        if self.enclosure.comments > 0 {
            Progress::InComment
        } else if self.has_code {
            Progress::InPhrase
        } else if self.start < self.text.len() {
            Progress::Blank
        } else {
            Progress::Nothing
        }
    }

    /// Empties the splitter, and gives the phrase that was begun, if any.
    pub fn take_unfinished(&mut self) -> Option<String> {
        let begun = matches!(self.progress(), Progress::InComment | Progress::InPhrase);
        let mut rest = std::mem::take(self);
        rest.lexed = rest.text.len();
        begun.then(|| rest.phrase().trim_end_matches(is_blank).to_owned())
    }
}
