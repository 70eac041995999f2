//! A recorded stream of text, boxes and break hints.

use super::{BoxKind, Printer};

#[derive(Clone, Debug, Default)]
pub struct Doc {
    commands: Vec<Command>,
    /// The bytes of all the text commands, end to end.
    text: Vec<u8>,
}

#[derive(Clone, Copy, Debug)]
enum Command {
    Text { length: usize },
    Open { kind: BoxKind, indent: i32 },
    Close,
    Hint { spaces: i32, offset: i32 },
}

impl Doc {
    pub fn new() -> Doc {
        Doc::default()
    }

    pub fn text(&mut self, text: impl AsRef<[u8]>) -> &mut Doc {
        let text = text.as_ref();
        self.text.extend_from_slice(text);
        self.push(Command::Text { length: text.len() })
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
        self.push(Command::Hint { spaces, offset })
    }

    pub fn append(&mut self, other: Doc) -> &mut Doc {
        self.commands.extend(other.commands);
        self.text.extend(other.text);
        self
    }

    /// The layout from column 0, with no newline added at the end.
    pub fn render(&self) -> Vec<u8> {
        let mut printer = Printer::new();
        for (command, text) in self.commands() {
            match command {
                Command::Text { .. } => printer.text(text),
                Command::Open { kind, indent } => printer.open(kind, indent),
                Command::Close => printer.close(),
                Command::Hint { spaces, offset } => printer.break_hint(spaces, offset),
            }
        }
        printer.finish()
    }

    /// Everything on one line.
    pub fn flat(&self) -> Vec<u8> {
        let mut line = Vec::new();
        for (command, text) in self.commands() {
            match command {
                Command::Text { .. } => line.extend_from_slice(text),
                Command::Hint { spaces, .. } => line.extend((0..spaces).map(|_| b' ')),
                Command::Open { .. } | Command::Close => {}
            }
        }
        line
    }

    fn push(&mut self, command: Command) -> &mut Doc {
        self.commands.push(command);
        self
    }

    /// Each command with its bytes, of which only text has any.
    fn commands(&self) -> impl Iterator<Item = (Command, &[u8])> {
        let mut rest = &self.text[..];
        self.commands.iter().map(move |&command| {
            let length = if let Command::Text { length } = command { length } else { 0 };
            let text;
            (text, rest) = rest.split_at(length);
            (command, text)
        })
    }
}
