//! Cuts input into phrases as it arrives.
//!
//! The grammar cannot be suspended, so it is given one whole phrase at a time. The splitter
//! remembers how far it has lexed, even inside a string or a comment, and so reads each byte once.

use super::lexer::{Enclosure, Lexer};
use super::token::Kind;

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
    /// Whether the phrase starts on the line where the last one ended.
    shares_line: bool,
}

impl Splitter {
    /// Adds whole lines. Only the very last line of the input may lack its `\n`.
    pub fn push(&mut self, lines: &str) {
        self.text.drain(..self.start);
        self.lexed -= self.start;
        self.start = 0;
        self.text += lines;
    }

    /// The next complete phrase, up to and with its `;;`.
    pub fn next_phrase(&mut self) -> Option<String> {
        let mut lexer = Lexer::resume(&self.text, self.lexed, std::mem::take(&mut self.enclosure));
        let complete = lexer.any(|token| {
            self.has_code |= !matches!(
                token.kind,
                Kind::Comment | Kind::UnclosedComment | Kind::UnclosedTextInComment
            );
            token.kind == Kind::SemiSemi
        });
        (self.lexed, self.enclosure) = lexer.suspend();
        if complete {
            let start = std::mem::replace(&mut self.start, self.lexed);
            (self.has_code, self.shares_line) = (false, true);
            return Some(self.text[start..self.lexed].to_owned());
        }
        // What trails a phrase on its line does not count as a line of the next one.
        if self.shares_line && self.progress() == Progress::Blank {
            self.start = self.lexed;
        }
        self.shares_line = false;
        None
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
        let Splitter { text, start, .. } = std::mem::take(self);
        begun.then(|| text[start..].trim_end().to_owned())
    }
}
