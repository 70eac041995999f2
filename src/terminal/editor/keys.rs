//! What each key does, where that differs from rustyline's Emacs keys.
//!
//! A marked paste is read key by key too, so that its lines get their margins.

use rustyline::{
    CharSearch, Cmd, ConditionalEventHandler, Event, EventContext, KeyCode, KeyEvent, Modifiers,
    Movement, RepeatCount,
};
use terminal_size::{Height, Width, terminal_size};
use unicode_width::UnicodeWidthStr;

use super::draft::{Draft, MARGIN, NEW_LINE, SharedDraft};
use super::{completion, typeahead};

const INDENT: &str = "  ";

const LINE_FEED: KeyEvent = KeyEvent(KeyCode::Char('J'), Modifiers::CTRL);
const CTRL_C: KeyEvent = KeyEvent(KeyCode::Char('C'), Modifiers::CTRL);

pub struct Keys(pub SharedDraft);

impl ConditionalEventHandler for Keys {
    fn handle(
        &self,
        event: &Event,
        _: RepeatCount,
        _: bool,
        context: &EventContext,
    ) -> Option<Cmd> {
        let (key, draft) = (*event.get(0)?, &mut *self.0.lock());
        let (text, cursor) = (context.line(), context.pos());
        let follows_return = std::mem::replace(&mut draft.follows_return, key.0 == KeyCode::Enter);
        draft.note_queue(typeahead::queued());
        let is_enter = key.0 == KeyCode::Enter || key == LINE_FEED;
        Some(match key {
            KeyEvent(mark @ (KeyCode::BracketedPasteStart | KeyCode::BracketedPasteEnd), _) => {
                draft.is_pasting = mark == KeyCode::BracketedPasteStart;
                Cmd::Repaint
            }
            CTRL_C => return None,
            LINE_FEED if follows_return && draft.is_pasting => Cmd::Noop,
            _ if draft.is_for_program && is_enter => Cmd::AcceptLine,
            KeyEvent(KeyCode::Tab, _) if draft.is_for_program || draft.is_pasting => insert("\t"),
            _ if draft.is_for_program => return None,
            _ if is_enter
                && !draft.is_pasting
                && key.1 != Modifiers::ALT
                && draft.is_complete(text) =>
            {
                Cmd::AcceptLine
            }
            _ if is_enter => new_line(draft, text, cursor),
            KeyEvent(KeyCode::Char(_), Modifiers::NONE) => return None,
            _ if draft.is_pasting => Cmd::Noop,
            KeyEvent(KeyCode::Tab, _) => tab(draft, &text[..cursor]),
            KeyEvent(KeyCode::Backspace, Modifiers::NONE) if text[..cursor].ends_with(NEW_LINE) => {
                Cmd::Kill(Movement::ViCharSearch(1, CharSearch::Backward('\n')))
            }
            KeyEvent(KeyCode::Up, Modifiers::NONE) if fills_screen(text) => Cmd::PreviousHistory,
            KeyEvent(KeyCode::PageUp, _) => Cmd::PreviousHistory,
            KeyEvent(KeyCode::PageDown, _) => Cmd::NextHistory,
            // rustyline's own would clear only one line of the phrase.
            KeyEvent(KeyCode::Char('U'), Modifiers::CTRL) if draft.is_offered => {
                Cmd::Kill(Movement::WholeBuffer)
            }
            _ => return None,
        })
    }
}

fn insert(text: &str) -> Cmd {
    Cmd::Insert(1, text.to_owned())
}

fn new_line(draft: &mut Draft, text: &str, cursor: usize) -> Cmd {
    draft.is_spilt = cursor == text.len() && fills_screen(text);
    if draft.is_spilt { Cmd::AcceptLine } else { insert(NEW_LINE) }
}

fn tab(draft: &Draft, before: &str) -> Cmd {
    let line = before.rsplit('\n').next().unwrap_or_default();
    let before = format!("{}{before}", draft.open);
    if completion::is_in_prose(&before) || draft.is_flooded() {
        insert("\t")
    } else if line.trim().is_empty() {
        insert(INDENT)
    } else if !completion::has_begun(&before) {
        insert(" ")
    } else {
        Cmd::Complete
    }
}

fn window() -> (usize, usize) {
    let (Width(width), Height(height)) = terminal_size().unwrap_or((Width(80), Height(24)));
    (width.into(), height.into())
}

/// The columns that are free after the last line.
pub fn room_after(text: &str) -> usize {
    let (line, width) = (text.rsplit('\n').next().unwrap_or_default(), window().0);
    width - (MARGIN.len() + line.width()) % width
}

fn fills_screen(text: &str) -> bool {
    let (width, height) = window();
    let rows = text.split('\n').map(|line| 1 + (MARGIN.len() + line.width()) / width);
    rows.sum::<usize>() + 2 >= height
}
