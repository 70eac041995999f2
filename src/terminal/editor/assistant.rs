//! rustyline's helper: the colours, the hints and the completions of the entry that is being typed.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use owo_colors::OwoColorize;
use rustyline::completion::Completer;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Helper};

use super::draft::SharedDraft;
use super::outline::{self, spelling};
use super::{colors, completion, keys};
use crate::session::Session;
use crate::syntax::{self, Kind, Lexer, Origin, Sources};

const MAX_HINT_WIDTH: usize = 72;

/// A longer phrase is not parsed again at each key.
const MAX_PARSED: usize = 20_000;

pub struct Assistant<'a, 's> {
    session: &'a RefCell<&'s mut Session>,
    draft: SharedDraft,
    color: bool,
    /// Whether the entry is being drawn for the last time, so that no bracket may stay marked.
    is_final: Cell<bool>,
}

impl<'a, 's> Assistant<'a, 's> {
    pub fn new(session: &'a RefCell<&'s mut Session>, draft: SharedDraft, color: bool) -> Self {
        Assistant { session, draft, color, is_final: Cell::new(false) }
    }

    /// Whether anyone will see this state of the entry, and it is ML.
    fn is_watched(&self) -> bool {
        let draft = self.draft.lock();
        !draft.is_for_program && !draft.is_flooded()
    }

    /// `name : type`, for the name before the cursor, unless the phrase itself binds that name.
    fn type_hint(&self, before: &str) -> Option<String> {
        let tokens = outline::last_phrase(Lexer::new(before));
        let (&last, context) = tokens.split_last()?;
        let (name, (rest, modules)) = (spelling(before, last), outline::qualifier(before, context));
        let is_local = || outline::binders(&tokens).any(|binder| spelling(before, binder) == name);
        if !matches!(last.kind, Kind::Lower | Kind::Upper)
            || !matches!(&before[last.end as usize..], "" | " ")
            || rest.last().is_some_and(|it| {
                matches!(it.kind, Kind::Dot | Kind::Hash | Kind::Tilde | Kind::Quote)
            })
            || tokens[0].kind == Kind::Type
            || outline::awaits_type(rest)
            || modules.is_empty() && is_local()
        {
            return None;
        }
        let mut scopes =
            if modules.is_empty() { outline::opened(before, context) } else { Vec::new() };
        scopes.push(modules);
        let mut session = self.session.try_borrow_mut().ok()?;
        let ty = scopes.iter().find_map(|scope| session.type_of_name(scope, name))?;
        Some(format!("{name} : {ty}"))
    }

    /// What Tab would offer, for a name that is not yet whole and is not being defined.
    fn completion_hint(&self, before: &str) -> Option<String> {
        let tokens = outline::last_phrase(Lexer::new(before));
        let last = *tokens.last().filter(|last| last.end as usize == before.len())?;
        if !matches!(last.kind, Kind::Lower | Kind::Upper | Kind::Dot)
            || tokens[0].kind == Kind::Type
            || outline::binders(&tokens).last() == Some(last)
        {
            return None;
        }
        let (start, words) = completion::complete(before, *self.session.try_borrow_mut().ok()?);
        let is_whole = words.iter().any(|word| *word == before[start..]);
        (!words.is_empty() && !is_whole).then(|| format!("Tab: {}", words.join(" ")))
    }
}

/// Whether the last phrase of the text would parse with `;;` after it.
fn lacks_only_its_end(text: &str) -> bool {
    let Some(first) = outline::last_phrase(Lexer::new(text)).first().copied() else { return false };
    let mut sources = Sources::default();
    let source = sources.add(Origin::Toplevel, format!("{}\n;;", &text[first.start as usize..]));
    !text.ends_with(';') && syntax::parse_phrase(&sources, source).is_ok()
}

/// Unlike a plain string, it is not typed in by the right arrow.
pub struct Remark(String);

impl Hint for Remark {
    fn display(&self) -> &str {
        &self.0
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl Hinter for Assistant<'_, '_> {
    type Hint = Remark;

    fn hint(&self, line: &str, cursor: usize, context: &Context) -> Option<Remark> {
        self.draft.lock().was_replaced |=
            line.is_empty() || context.history_index() < context.history().len();
        if !self.is_watched() {
            return None;
        }
        let held = self.draft.lock().held.clone();
        let text = held.clone() + line;
        let before = &text[..held.len() + cursor];
        let whole =
            self.type_hint(before).or_else(|| self.completion_hint(before)).or_else(|| {
                (text.len() < MAX_PARSED && lacks_only_its_end(&text))
                    .then(|| "end with ;; to run".to_owned())
            })?;
        // A list is cut to the room on the line. A type is worth a second line.
        let room = if whole.starts_with("Tab:") {
            keys::room_after(line).saturating_sub(7)
        } else {
            MAX_HINT_WIDTH
        };
        let mut remark: String = whole.chars().take(room).collect();
        remark.extend(whole.chars().nth(room).map(|_| '…'));
        // With no dim text to set it apart, it must not look typed.
        Some(Remark(if self.color { format!("   {remark}") } else { format!("   ‹{remark}›") }))
    }
}

impl Highlighter for Assistant<'_, '_> {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        let draft = self.draft.lock();
        if draft.is_for_program {
            return line.into();
        }
        let cursor = (!self.is_final.get()).then_some(draft.open.len() + cursor);
        colors::source(&format!("{}{line}", draft.open), draft.open.len(), cursor).into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        hint.style(colors::FAINT).to_string().into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.is_final.set(kind == CmdKind::ForcedRefresh);
        !self.is_final.get() && self.is_watched()
    }
}

impl Completer for Assistant<'_, '_> {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let held = self.draft.lock().held.clone();
        let Ok(mut session) = self.session.try_borrow_mut() else {
            return Ok((cursor, Vec::new()));
        };
        let (start, words) = completion::complete(&(held.clone() + &line[..cursor]), &mut session);
        Ok(start.checked_sub(held.len()).map_or((cursor, Vec::new()), |start| (start, words)))
    }
}

impl Validator for Assistant<'_, '_> {
    /// The keys have decided already. An empty message has the entry drawn once more, in colour.
    fn validate(&self, _: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(ValidationResult::Valid(Some(String::new())))
    }
}

impl Helper for Assistant<'_, '_> {}
