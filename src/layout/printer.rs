//! The streaming pretty-printer (Oppen, "Prettyprinting", 1980), with the decisions that `Format` takes.
//!
//! Whether a hint ends a line depends on the size of what follows it, so tokens wait in a queue until
//! their size is known, or until so much waits behind them that they cannot fit.
//!
//! Invariant: `queued - printed` is the width that the queue would take on one line. The queue is only
//! drained after text, as in `Format`; draining it more often would change some layouts.

use std::collections::VecDeque;

use super::{BoxKind, Command};

/// The size of whatever is known not to fit.
const TOO_WIDE: i64 = 1_000_000_010;

#[derive(Clone, Copy)]
pub struct Geometry {
    pub margin: i64,
    /// No line is indented further, and a box that would open beyond this column first ends the line.
    pub max_indent: i64,
}

impl Default for Geometry {
    fn default() -> Geometry {
        Geometry { margin: 78, max_indent: 68 }
    }
}

/// What the printer has decided to write. A formatter has an output function for each kind.
#[derive(Clone, Copy)]
pub enum Piece {
    /// The next so many bytes of [`Printer::output`].
    Text(usize),
    Newline,
    Spaces(i64),
    Indent(i64),
    /// The turn of a [`Command::Mark`] has come.
    Mark {
        skipped: bool,
    },
}

pub struct Printer {
    pub geometry: Geometry,
    /// What has been decided and not yet taken away, and the bytes of its text.
    pub pieces: Vec<Piece>,
    pub output: Vec<u8>,
    /// The columns of the tabulation stops of each tabulation box, in increasing order.
    tab_stops: Vec<Vec<i64>>,
    queue: VecDeque<Waiting>,
    /// The bytes of the text tokens in the queue, end to end.
    queued_text: VecDeque<u8>,
    /// How many tokens have left the queue, which turns a token's number into its place there.
    dequeued: usize,
    /// The boxes and hints whose size is not known yet, innermost last.
    unmeasured: Vec<Unmeasured>,
    /// The total width of all the tokens that have entered the queue, and of those that have left it.
    queued: i64,
    printed: i64,
    /// How many boxes the caller has opened and not closed.
    depth: usize,
    /// The boxes around the point of output, innermost last.
    boxes: Vec<OpenBox>,
    column: i64,
    line_indent: i64,
    line_is_empty: bool,
}

struct Waiting {
    token: Command,
    /// The token's own width on one line.
    width: i64,
    /// For a box, the width of its contents; for a hint, the width up to and including the next hint.
    size: Option<i64>,
}

struct Unmeasured {
    number: usize,
    is_hint: bool,
    /// The value of `queued` before and after this token entered the queue.
    start: i64,
    end: i64,
}

#[derive(Clone, Copy)]
struct OpenBox {
    /// A box that fits on its line is horizontal, however it was opened.
    kind: BoxKind,
    /// The column at which its further lines start.
    indent: i64,
}

impl Printer {
    pub fn new(geometry: Geometry, line_is_empty: bool) -> Printer {
        let mut printer = Printer {
            geometry,
            pieces: Vec::new(),
            tab_stops: Vec::new(),
            output: Vec::new(),
            queue: VecDeque::new(),
            queued_text: VecDeque::new(),
            dequeued: 0,
            unmeasured: Vec::new(),
            queued: 0,
            printed: 0,
            depth: 0,
            boxes: Vec::new(),
            column: 0,
            line_indent: 0,
            line_is_empty,
        };
        printer.enqueue_unmeasured(Command::Open { kind: BoxKind::Packed, indent: 0 }, 0);
        printer
    }

    /// Takes a command and its bytes.
    pub fn run(&mut self, command: Command, text: &[u8]) {
        self.queued_text.extend(text);
        // A tabulation box counts as open, so that a flush closes one box more for it, as in `Format`.
        match command {
            Command::OpenTabs => self.depth += 1,
            Command::CloseTabs => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        match command {
            Command::Text { width, .. } => {
                self.enqueue(command, width.into());
                self.drain();
            }
            Command::Open { .. } => {
                self.depth += 1;
                self.enqueue_unmeasured(command, 0);
            }
            Command::Close => self.close(),
            Command::Hint { spaces, fits: [before, after], .. } => self.enqueue_unmeasured(
                command,
                i64::from(spaces) + i64::from(before) + i64::from(after),
            ),
            Command::TabHint { spaces, .. } => self.enqueue_unmeasured(command, spaces.into()),
            Command::Mark => self.enqueue(command, 0),
            Command::Newline
            | Command::IfNewline
            | Command::OpenTabs
            | Command::CloseTabs
            | Command::SetTab => {
                self.enqueue(command, 0);
                self.drain();
            }
        }
    }

    /// Closes the innermost box, if there is one.
    fn close(&mut self) {
        if self.depth > 0 {
            self.depth -= 1;
            self.enqueue(Command::Close, 0);
            self.measure(true);
            self.measure(false);
        }
    }

    /// Closes every box and decides all that was waiting.
    pub fn finish(&mut self) {
        while self.depth > 0 {
            self.close();
        }
        self.queued = i64::MAX / 2;
        self.drain();
    }

    /// The pieces as plain text.
    pub fn text(&self) -> Vec<u8> {
        let (mut text, mut rest) = (Vec::new(), &self.output[..]);
        for piece in &self.pieces {
            match *piece {
                Piece::Text(length) => text.extend(rest.split_off(..length).unwrap_or_default()),
                Piece::Newline => text.push(b'\n'),
                Piece::Spaces(count) | Piece::Indent(count) => {
                    text.extend((0..count).map(|_| b' '))
                }
                Piece::Mark { .. } => {}
            }
        }
        text
    }

    fn enqueue(&mut self, token: Command, width: i64) {
        self.queued += width;
        self.queue.push_back(Waiting { token, width, size: Some(width) });
    }

    fn enqueue_unmeasured(&mut self, token: Command, width: i64) {
        let number = self.dequeued + self.queue.len();
        let is_hint = matches!(token, Command::Hint { .. } | Command::TabHint { .. });
        self.queued += width;
        self.queue.push_back(Waiting { token, width, size: None });
        if is_hint {
            self.measure(true);
        }
        self.unmeasured.push(Unmeasured {
            number,
            is_hint,
            start: self.queued - width,
            end: self.queued,
        });
    }

    /// Ends the extent of the innermost unmeasured token, if it is a hint (or if it is a box).
    fn measure(&mut self, hint: bool) {
        let Some(innermost) = self.unmeasured.last() else { return };
        if innermost.end < self.printed {
            // It was printed as too wide, and so were all those around it.
            self.unmeasured.clear();
        } else if innermost.is_hint == hint {
            if let Some(place) = innermost.number.checked_sub(self.dequeued) {
                self.queue[place].size = Some(self.queued - innermost.start);
            }
            self.unmeasured.pop();
        }
    }

    /// Prints the tokens at the front of the queue whose fate is settled.
    fn drain(&mut self) {
        while let Some(&Waiting { token, width, size }) = self.queue.front() {
            if size.is_none() && self.queued - self.printed < self.geometry.margin - self.column {
                return;
            }
            self.queue.pop_front();
            self.dequeued += 1;
            self.print(token, width, size.unwrap_or(TOO_WIDE));
            self.printed += width;
        }
    }

    fn print(&mut self, token: Command, width: i64, size: i64) {
        match token {
            Command::Text { length, .. } => self.write(length, width),
            Command::Open { kind, indent } => self.print_open(kind, indent.into(), size),
            Command::Close => {
                if self.boxes.len() > 1 {
                    self.boxes.pop();
                }
            }
            Command::Hint { spaces, offset, fits, breaks } => {
                let around = self.innermost();
                if self.ends_line(around, offset.into(), size + i64::from(breaks[0])) {
                    self.discard(fits[0] as usize + fits[1] as usize);
                    self.write_beside_hint(breaks[0]);
                    self.new_line(around.indent + i64::from(offset));
                    self.write_beside_hint(breaks[1]);
                } else {
                    self.write_beside_hint(fits[0]);
                    self.spaces(spaces.into());
                    self.write_beside_hint(fits[1]);
                    self.discard(breaks[0] as usize + breaks[1] as usize);
                }
            }
            Command::Newline => self.new_line(self.innermost().indent),
            Command::IfNewline if self.column != self.line_indent => self.skip(),
            Command::IfNewline => {}
            Command::OpenTabs => self.tab_stops.push(Vec::new()),
            Command::CloseTabs => _ = self.tab_stops.pop(),
            Command::SetTab => {
                if let Some(stops) = self.tab_stops.last_mut() {
                    stops.insert(stops.partition_point(|&stop| stop < self.column), self.column);
                }
            }
            Command::TabHint { spaces, offset } => self.print_tab(spaces.into(), offset.into()),
            Command::Mark => self.pieces.push(Piece::Mark { skipped: false }),
        }
    }

    fn write(&mut self, length: usize, width: i64) {
        self.output.extend(self.queued_text.drain(..length));
        self.pieces.push(Piece::Text(length));
        self.column += width;
        self.line_is_empty = false;
    }

    fn write_beside_hint(&mut self, length: u32) {
        if length > 0 {
            self.write(length as usize, length.into());
        }
    }

    fn discard(&mut self, length: usize) {
        self.queued_text.drain(..length);
    }

    /// Drops the next token, if it has arrived.
    fn skip(&mut self) {
        let Some(Waiting { token, width, .. }) = self.queue.pop_front() else { return };
        self.dequeued += 1;
        self.printed += width;
        self.discard(token.length());
        self.pieces.extend(matches!(token, Command::Mark).then_some(Piece::Mark { skipped: true }));
    }

    /// Moves to the next stop, or to the first one on a new line.
    fn print_tab(&mut self, spaces: i64, offset: i64) {
        let Some(stops) = self.tab_stops.last() else { return };
        let next = stops.iter().find(|&&stop| stop >= self.column).or(stops.first());
        match next.copied().unwrap_or(self.column) {
            stop if stop >= self.column => self.spaces(stop - self.column + spaces),
            stop => self.new_line(stop + offset),
        }
    }

    fn print_open(&mut self, kind: BoxKind, indent: i64, size: i64) {
        if self.column > self.geometry.max_indent {
            let around = self.innermost();
            if around.kind != BoxKind::Horizontal && around.indent < self.column {
                self.new_line(around.indent);
            }
        }
        let kind =
            if kind != BoxKind::Vertical && self.fits(size) { BoxKind::Horizontal } else { kind };
        self.boxes.push(OpenBox { kind, indent: self.column + indent });
    }

    fn ends_line(&self, around: OpenBox, offset: i64, size: i64) -> bool {
        match around.kind {
            BoxKind::Horizontal => false,
            BoxKind::Vertical | BoxKind::Consistent => true,
            BoxKind::Packed => !self.fits(size),
            BoxKind::Structural => {
                !self.line_is_empty
                    && (!self.fits(size) || around.indent + offset < self.line_indent)
            }
        }
    }

    fn fits(&self, size: i64) -> bool {
        self.column + size <= self.geometry.margin
    }

    fn innermost(&self) -> OpenBox {
        *self.boxes.last().expect("the outermost box is never closed")
    }

    fn new_line(&mut self, indent: i64) {
        self.pieces.push(Piece::Newline);
        self.line_is_empty = true;
        self.line_indent = indent.min(self.geometry.max_indent);
        self.column = self.line_indent;
        self.pieces.push(Piece::Indent(self.line_indent));
    }

    fn spaces(&mut self, count: i64) {
        self.column += count;
        self.pieces.push(Piece::Spaces(count));
    }
}
