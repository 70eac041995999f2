//! The toplevel on a terminal, where a whole phrase is edited and recalled as one.
//!
//! rustyline edits, [`keys`] decides what each key does, and the [`assistant`] colours, completes and
//! hints. While a phrase runs, the [`console`] is the session's sink.

mod assistant;
mod busy;
mod colors;
mod completion;
mod console;
mod draft;
mod keys;
mod outline;
mod typeahead;

use std::cell::RefCell;

use rustyline::config::BellStyle;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{ColorMode, CompletionType, Config, Event, EventHandler};

use self::assistant::Assistant;
use self::console::Console;
use self::draft::{MARGIN, SharedDraft, with_margin, without_margin};
use self::keys::Keys;
use super::history::{self, History};
use super::plain::{self, Prompts};
use super::streams::Streams;
use crate::session::{Outcome, Session};
use crate::syntax::Progress;

type Editor<'a, 's> = rustyline::Editor<Assistant<'a, 's>, DefaultHistory>;

pub fn converse(session: &mut Session, streams: &mut Streams, prompts: Prompts) -> Outcome {
    let session = RefCell::new(session);
    let draft = SharedDraft::default();
    let assistant = Assistant::new(&session, draft.clone(), streams.style.color);
    let Ok(mut editor) = new_editor(assistant, &draft, streams.style.color) else {
        return plain::converse(&mut session.borrow_mut(), streams, prompts);
    };
    let history = History::load(editor.history_mut(), session.borrow().has_sandbox());
    #[cfg(unix)]
    let _hold = crate::runtime::tty::Hold::take();
    let _quiet = typeahead::Quiet::start(true);
    let console = Console::new(editor, streams, draft.clone());
    Conversation { session: &session, console, draft, history, prompts, is_paused: false }.run()
}

fn new_editor<'a, 's>(
    assistant: Assistant<'a, 's>,
    draft: &SharedDraft,
    color: bool,
) -> rustyline::Result<Editor<'a, 's>> {
    let config = Config::builder()
        .max_history_size(history::CAPACITY)?
        .completion_type(CompletionType::List)
        .completion_show_all_if_ambiguous(true)
        .completion_prompt_limit(150)
        .bell_style(BellStyle::None)
        .color_mode(if color { ColorMode::Enabled } else { ColorMode::Disabled });
    let mut editor = Editor::with_config(config.build())?;
    editor.set_helper(Some(assistant));
    editor.bind_sequence(Event::Any, EventHandler::Conditional(Box::new(Keys(draft.clone()))));
    Ok(editor)
}

struct Conversation<'a, 's> {
    session: &'a RefCell<&'s mut Session>,
    console: Console<'a, 's>,
    draft: SharedDraft,
    history: History,
    prompts: Prompts,
    /// Whether Ctrl-C has set the demo's phrase aside, so that the prompt is empty.
    is_paused: bool,
}

impl Conversation<'_, '_> {
    fn run(&mut self) -> Outcome {
        while self.console.streams.failure().is_none() {
            let offer = self.offer();
            let entry = match self.read(offer.as_deref().unwrap_or_default()) {
                Ok(entry) => entry,
                Err(ReadlineError::Eof) => break,
                Err(ReadlineError::Interrupted) => {
                    self.interrupt(offer.is_some());
                    continue;
                }
                Err(ReadlineError::Io(error))
                    if error.kind() == std::io::ErrorKind::InvalidData =>
                {
                    self.console.streams.complain("the terminal sent text that is not UTF-8.");
                    continue;
                }
                Err(error) => {
                    self.console.streams.complain(&format!("cannot read the terminal: {error}"));
                    return Outcome::Failed;
                }
            };
            self.is_paused = false;
            if offer.is_some_and(|offer| offer == entry || !self.draft.lock().was_replaced) {
                self.session.borrow_mut().demo().pop_front();
            }
            if let exit @ Outcome::Exit(_) = self.answer(&entry) {
                return exit;
            }
        }
        Outcome::Done
    }

    /// Shows the demo's next comments, and gives the phrase that they lead to.
    fn offer(&mut self) -> Option<String> {
        if self.is_paused {
            return None;
        }
        let phrase =
            self.session.borrow_mut().next_cue(|text| self.console.say(&format!("\n{text}")))?;
        Some(with_margin(&phrase))
    }

    fn interrupt(&mut self, was_offered: bool) {
        let mut session = self.session.borrow_mut();
        self.console.say(if was_offered {
            "Type any phrase. Enter alone resumes the demo, and Ctrl-C ends it."
        } else if self.is_paused {
            session.demo().clear();
            "The demo has ended."
        } else {
            "Interrupted."
        });
        self.is_paused = was_offered;
    }

    /// One entry, with its margins. One that outgrows the screen is read a screenful at a time.
    fn read(&mut self, offer: &str) -> rustyline::Result<String> {
        self.console.start_line();
        self.draft.lock().begin(!offer.is_empty());
        let prompt = self.prompts.at(Progress::Nothing);
        let mut part = self.console.editor.readline_with_initial(prompt, (offer, ""))?;
        while self.draft.lock().hold_if_spilt(&part) {
            part = self.console.editor.readline(MARGIN)?;
        }
        Ok(std::mem::take(&mut self.draft.lock().held) + &part)
    }

    fn answer(&mut self, entry: &str) -> Outcome {
        // Saved first, so that even a phrase that has to be killed can be recalled.
        if let Err(warning) =
            self.history.record(self.console.editor.history_mut(), entry.trim_end())
        {
            self.console.streams.complain(&warning);
        }
        let mut session = self.session.borrow_mut();
        let outcome =
            self.console.running(|sink| session.feed(&(without_margin(entry) + "\n"), sink));
        // Blank lines that were left over must not count as lines of the next phrase.
        session.discard_input();
        outcome
    }
}
