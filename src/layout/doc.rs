//! A recorded stream of text, boxes and break hints.

use super::{BoxKind, Command, Geometry, Printer};

#[derive(Clone, Debug, Default)]
pub struct Doc {
    commands: Vec<Command>,
    /// The bytes of all the text commands, end to end.
    text: Vec<u8>,
}

impl Doc {
    pub fn new() -> Doc {
        Doc::default()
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
        // The toplevel's formatter meets each answer after text and a flush, not after a break.
        let mut printer = Printer::new(Geometry::default(), false);
        self.commands().for_each(|(command, text)| printer.run(command, text));
        printer.finish();
        printer.text()
    }

    /// Everything on one line.
    pub fn flat(&self) -> Vec<u8> {
        let mut line = Vec::new();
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
