//! The toplevel on a terminal, where a whole phrase is edited and recalled as one.

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Cmd, Config, Editor, Helper, KeyEvent};

use super::history::{self, History};
use super::plain::{self, Prompts};
use super::streams::Streams;
use crate::syntax::{Progress, Splitter};
use crate::toplevel::{Outcome, Session};

pub fn converse(session: &mut Session, streams: &mut Streams, prompts: Prompts) -> Outcome {
    let Ok(mut editor) = new_editor() else { return plain::converse(session, streams, prompts) };
    let mut history = History::load(editor.history_mut());
    while streams.failure().is_none() {
        // The editor clears the line that it starts on, which would wipe what a program left there.
        if streams.mid_line {
            streams.print("\n");
        }
        let entry = match editor.readline(prompts.at(Progress::Nothing)) {
            Ok(entry) => entry,
            Err(ReadlineError::Eof) => break,
            Err(ReadlineError::Interrupted) => {
                streams.print("Interrupted.\n");
                continue;
            }
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                streams.complain("the terminal sent text that is not UTF-8.");
                continue;
            }
            Err(error) => {
                streams.complain(&format!("cannot read the terminal: {error}"));
                return Outcome::Failed;
            }
        };
        // Saved first, so that even a phrase that has to be killed can be recalled.
        if let Err(warning) = history.record(editor.history_mut(), entry.trim_end()) {
            streams.complain(&warning);
        }
        if let exit @ Outcome::Exit(_) = session.feed(&(entry + "\n"), streams) {
            return exit;
        }
        // Blank lines that were left over must not count as lines of the next phrase.
        session.discard_input();
    }
    Outcome::Done
}

fn new_editor() -> rustyline::Result<Editor<PhraseHelper, FileHistory>> {
    let config = Config::builder().max_history_size(history::CAPACITY)?.build();
    let mut editor = Editor::with_config(config)?;
    editor.set_helper(Some(PhraseHelper));
    editor.bind_sequence(KeyEvent::from('\t'), Cmd::Insert(1, "  ".into()));
    Ok(editor)
}

struct PhraseHelper;

impl Validator for PhraseHelper {
    /// Enter starts a new line for as long as a phrase or a comment is open.
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let mut splitter = Splitter::default();
        splitter.push(context.input());
        while splitter.next_phrase().is_some() {}
        Ok(match splitter.progress() {
            Progress::Nothing | Progress::Blank => ValidationResult::Valid(None),
            Progress::InComment | Progress::InPhrase => ValidationResult::Incomplete,
        })
    }
}

impl Completer for PhraseHelper {
    type Candidate = String;
}

impl Hinter for PhraseHelper {
    type Hint = String;
}

impl Highlighter for PhraseHelper {}

impl Helper for PhraseHelper {}
