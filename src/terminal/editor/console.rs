//! The session's sink on a terminal. It colours answers, shows that a phrase is running, and reads the
//! program's input with the editor, which alone has the keys that were typed ahead.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::atomic::Ordering;

use rustyline::error::ReadlineError;
use unicode_width::UnicodeWidthStr;

use super::busy::Busy;
use super::draft::SharedDraft;
use super::typeahead::Quiet;
use super::{Editor, colors};
use crate::render::figure::Page;
use crate::session::{Event, Sink};
use crate::terminal::streams::Streams;

/// More than any terminal is wide.
const MAX_OPEN_LINE: usize = 4096;

pub struct Console<'a, 's> {
    pub editor: Editor<'a, 's>,
    pub streams: &'a mut Streams,
    draft: SharedDraft,
    busy: Option<Busy>,
    /// What the program has written since its last line break.
    open_line: Vec<u8>,
    /// What the program has yet to read of the line that was typed for it.
    input: VecDeque<u8>,
}

impl<'a, 's> Console<'a, 's> {
    pub fn new(editor: Editor<'a, 's>, streams: &'a mut Streams, draft: SharedDraft) -> Self {
        Console {
            editor,
            streams,
            draft,
            busy: None,
            open_line: Vec::new(),
            input: VecDeque::new(),
        }
    }

    pub fn running<T>(&mut self, run: impl FnOnce(&mut dyn Sink) -> T) -> T {
        self.busy = Some(Busy::start(self.streams.style.color));
        let result = run(self);
        self.busy = None;
        result
    }

    /// Prints a line that is no answer.
    pub fn say(&mut self, line: &str) {
        self.start_line();
        let line = line.replace(|c: char| c.is_control() && !"\n\t".contains(c), " ");
        self.streams.print(&(line + "\n"));
    }

    /// The editor clears the line that it starts on, which would wipe what a program left there.
    pub fn start_line(&mut self) {
        if self.streams.mid_line {
            self.streams.print("\n");
        }
        self.open_line.clear();
    }

    fn write<T>(&mut self, write: impl FnOnce(&mut Streams) -> T) -> T {
        match &self.busy {
            Some(busy) => busy.without_sign(|| write(self.streams)),
            None => write(self.streams),
        }
    }

    /// The program's own question is drawn again as the editor's prompt.
    fn read_line(&mut self) -> rustyline::Result<String> {
        // A Ctrl-C has either set the flag by now, or will reach the editor.
        let _keys = Quiet::start(false);
        if self.streams.stdin.get_ref().interrupt.load(Ordering::Relaxed) {
            return Err(ReadlineError::Interrupted);
        }
        let mut question = String::from_utf8_lossy(&self.open_line).into_owned();
        if question.width() >= self.streams.page().width || question.contains(char::is_control) {
            question.clear();
            self.start_line();
        }
        self.draft.lock().is_for_program = true;
        let line = self.editor.readline(&question);
        self.open_line.clear();
        self.streams.mid_line = false;
        line
    }
}

impl Sink for Console<'_, '_> {
    fn emit(&mut self, event: Event<'_>) -> io::Result<()> {
        match event {
            Event::Output { text, .. } => {
                let end = text.iter().rposition(|&byte| byte == b'\n');
                self.open_line.truncate(if end.is_some() { 0 } else { MAX_OPEN_LINE });
                self.open_line
                    .extend(text[end.map_or(0, |at| at + 1)..].iter().take(MAX_OPEN_LINE));
            }
            _ => self.open_line.clear(),
        }
        if let Event::Value { text, .. } | Event::Definition { text } = event
            && self.streams.style.color
            && let Ok(text) = str::from_utf8(text)
        {
            let painted = colors::answer(text);
            return self
                .write(|streams| streams.emit(Event::Definition { text: painted.as_bytes() }));
        }
        self.write(|streams| streams.emit(event))
    }

    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.input.is_empty() {
            self.busy = None;
            let line = self.read_line();
            self.busy = Some(Busy::start(self.streams.style.color));
            match line {
                Ok(line) => self.input.extend(line.bytes().chain([b'\n'])),
                Err(ReadlineError::Eof) => {}
                Err(ReadlineError::Interrupted) => {
                    self.streams.stdin.get_ref().interrupt.store(true, Ordering::Relaxed);
                    return Err(io::ErrorKind::Interrupted.into());
                }
                Err(error) => return Err(io::Error::other(error)),
            }
        }
        self.input.read(buffer)
    }

    fn hand_over(&mut self, work: &mut dyn FnMut()) {
        self.busy = None;
        #[cfg(unix)]
        crate::runtime::tty::lend(work);
        #[cfg(not(unix))]
        work();
        self.busy = Some(Busy::start(self.streams.style.color));
    }

    fn explain(&mut self, text: &str) {
        self.write(|streams| streams.explain(text));
    }

    fn page(&self) -> Page {
        self.streams.page()
    }
}
