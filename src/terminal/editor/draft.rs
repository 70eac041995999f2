//! What is known of the entry that is being typed, beyond the text in rustyline's buffer.
//!
//! rustyline has no prompt for later lines, so each starts with a margin of spaces in the buffer
//! itself. The margin is taken off again before the session sees the text.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::syntax::{Kind, Lexer, Progress, Splitter};

/// As wide as the prompt.
pub const MARGIN: &str = "  ";

pub const NEW_LINE: &str = "\n  ";

const FLOOD_BYTES: u64 = 200;

/// The queue of a long paste runs dry now and then, for less than this.
const FLOOD_LULL: Duration = Duration::from_millis(150);

pub fn with_margin(text: &str) -> String {
    text.replace('\n', NEW_LINE)
}

pub fn without_margin(entry: &str) -> String {
    entry.replace(NEW_LINE, "\n")
}

#[derive(Default)]
pub struct Draft {
    /// The first lines of a tall entry. They have left the editor, which cannot reach past the screen.
    pub held: String,
    /// The string or the comment that is still open at the end of `held`.
    pub open: String,
    /// Whether the editor is giving up its lines only because they fill the screen.
    pub is_spilt: bool,
    /// Whether the terminal has marked the start of a paste, and not yet its end.
    pub is_pasting: bool,
    /// Whether the last key was a carriage return, which a pasted line feed may follow.
    pub follows_return: bool,
    /// When more keys were last seen to queue than anyone types.
    last_flood: Option<Instant>,
    /// Whether the line is for the running program, and so is not ML.
    pub is_for_program: bool,
    /// Whether the entry began as a demo's phrase.
    pub is_offered: bool,
    /// Whether that phrase has been cleared away, or covered by one from the history.
    pub was_replaced: bool,
}

/// rustyline asks that the handler of keys could be sent to another thread.
#[derive(Clone, Default)]
pub struct SharedDraft(Arc<Mutex<Draft>>);

impl SharedDraft {
    pub fn lock(&self) -> MutexGuard<'_, Draft> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Draft {
    pub fn begin(&mut self, is_offered: bool) {
        *self = Draft { is_offered, last_flood: self.last_flood, ..Draft::default() };
    }

    pub fn note_queue(&mut self, bytes: u64) {
        self.last_flood = (bytes >= FLOOD_BYTES).then(Instant::now).or(self.last_flood);
    }

    /// Whether the keys come from a long paste, marked or not.
    pub fn is_flooded(&self) -> bool {
        self.is_pasting || self.last_flood.is_some_and(|at| at.elapsed() < FLOOD_LULL)
    }

    /// Tells whether the entry goes on after these lines.
    pub fn hold_if_spilt(&mut self, lines: &str) -> bool {
        if !std::mem::take(&mut self.is_spilt) {
            return false;
        }
        self.held.extend([lines, NEW_LINE]);
        let text = format!("{}{lines}\n", self.open);
        let last = Lexer::new(&text).last().filter(|token| {
            matches!(
                token.kind,
                Kind::UnclosedText | Kind::UnclosedComment | Kind::UnclosedTextInComment
            )
        });
        self.open = last.map_or("", |token| &text[token.start as usize..]).to_owned();
        true
    }

    /// Whether no phrase and no comment is left open after `lines`.
    pub fn is_complete(&self, lines: &str) -> bool {
        // Most lines of a long paste are ruled out without reading it all again.
        let end = lines.trim_end();
        if !(end.is_empty() || end.ends_with(";;") || end.ends_with("*)")) {
            return false;
        }
        let mut splitter = Splitter::default();
        splitter.push(&format!("{}{lines}", self.held));
        while splitter.next_phrase().is_some() {}
        matches!(splitter.progress(), Progress::Nothing | Progress::Blank)
    }
}
