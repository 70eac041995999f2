//! A recorded stream of text, boxes and break hints.
//!
//! Building a [`Doc`] decides nothing about lines. Rendering replays it through a [`Printer`],
//! unless it is plainly short enough for one line.
//!
//! Invariant: the bytes of the commands lie end to end, in the commands' order. A command stores
//! only a length, so one wrong length would shift all the text after it.

use smallvec::SmallVec;

use super::{BoxKind, Command, Geometry, Printer};

#[derive(Clone, Debug, Default)]
pub struct Doc {
    commands: Vec<Command>,
    /// The bytes of all the text commands, end to end.
    text: Vec<u8>,
}

impl Doc {
    /// With room for a short answer, which spares it several rounds of growth.
    pub fn new() -> Doc {
        Doc { commands: Vec::with_capacity(24), text: Vec::with_capacity(48) }
    }

    pub fn text(&mut self, text: impl AsRef<[u8]>) -> &mut Doc {
        let text = text.as_ref();
        self.record(Command::Text { length: text.len(), width: text.len() as i32 }, text)
    }

    /// Adds any command, with its bytes.
    pub fn record(&mut self, command: Command, text: &[u8]) -> &mut Doc {
        self.text.extend_from_slice(text);
        self.push(command)
    }

    /// Puts the next of `parts` in the place of each mark.
    pub fn fill(&self, mut parts: impl Iterator<Item = Doc>) -> Doc {
        let mut filled = Doc::new();
        for (command, text) in self.commands() {
            match command {
                Command::Mark => filled.append(parts.next().unwrap_or_default()),
                _ => filled.record(command, text),
            };
        }
        filled
    }

    /// Opens a box whose further lines start `indent` columns to the right of where it opens.
    pub fn open(&mut self, kind: BoxKind, indent: i32) -> &mut Doc {
        self.push(Command::Open { kind, indent })
    }

    /// `@]`
    pub fn close(&mut self) -> &mut Doc {
        self.push(Command::Close)
    }

    /// `@ `: a space or a new line.
    pub fn space(&mut self) -> &mut Doc {
        self.break_hint(1, 0)
    }

    /// `@;<spaces offset>`
    pub fn break_hint(&mut self, spaces: i32, offset: i32) -> &mut Doc {
        self.push(Command::Hint { spaces, offset, fits: [0; 2], breaks: [0; 2] })
    }

    pub fn append(&mut self, other: Doc) -> &mut Doc {
        self.commands.extend(other.commands);
        self.text.extend(other.text);
        self
    }

    /// The layout from column 0, with no newline added at the end.
    pub fn render(&self) -> Vec<u8> {
        if self.is_one_line() {
            return self.flat();
        }
        // The toplevel's formatter meets each answer after text and a flush, not after a break.
        let mut printer = Printer::new(Geometry::default(), false);
        self.commands().for_each(|(command, text)| printer.run(command, text));
        printer.finish();
        printer.text()
    }

    /// Whether it is short, and each hint lies directly in a box that stays on one line when it fits.
    fn is_one_line(&self) -> bool {
        let (mut boxes, mut width) = (SmallVec::<[BoxKind; 16]>::new(), 0);
        let is_plain = self.commands.iter().all(|&command| {
            match command {
                Command::Text { width: own, .. } => width += i64::from(own),
                Command::Open { kind, .. } => boxes.push(kind),
                Command::Close => return boxes.pop().is_some(),
                Command::Hint { spaces, fits: [0, 0], .. }
                    if boxes.last().is_some_and(|kind| !matches!(kind, BoxKind::Vertical)) =>
                {
                    width += i64::from(spaces)
                }
                _ => return false,
            }
            width < Geometry::default().max_indent
        });
        is_plain && boxes.is_empty()
    }

    /// Everything on one line.
    pub fn flat(&self) -> Vec<u8> {
        let mut line = Vec::with_capacity(self.text.len() + 16);
        for (command, text) in self.commands() {
            match command {
                Command::Text { .. } => line.extend_from_slice(text),
                Command::Hint { spaces, .. } => line.extend((0..spaces).map(|_| b' ')),
                Command::Newline | Command::TabHint { .. } => line.push(b' '),
                _ => {}
            }
        }
        line
    }

    fn push(&mut self, command: Command) -> &mut Doc {
        self.commands.push(command);
        self
    }

    /// Each command with its bytes.
    fn commands(&self) -> impl Iterator<Item = (Command, &[u8])> {
        let mut rest = &self.text[..];
        self.commands.iter().map(move |&command| {
            let length = command.length();
            let text;
            (text, rest) = rest.split_at(length);
            (command, text)
        })
    }
}
