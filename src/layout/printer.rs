//! The streaming pretty-printer (Oppen, "Prettyprinting", 1980), with the decisions that `Format` takes.
//!
//! Whether a hint ends a line depends on the size of what follows it, so tokens wait in a queue until
//! their size is known, or until so much waits behind them that they cannot fit.
//!
//! Invariant: `queued - printed` is the width that the queue would take on one line. The queue is only
//! drained after text, as in `Format`; draining it more often would change some layouts.

use std::collections::VecDeque;

use super::BoxKind;

const MARGIN: i64 = 78;
/// No line is indented further, and a box that would open beyond this column first ends the line.
const MAX_INDENT: i64 = 68;
/// The size of whatever is known not to fit.
const TOO_WIDE: i64 = 1_000_000_010;

pub struct Printer {
    output: Vec<u8>,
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

#[derive(Clone, Copy)]
enum Token {
    Text,
    Open { kind: BoxKind, indent: i64 },
    Close,
    Hint { offset: i64 },
}

struct Waiting {
    token: Token,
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
    pub fn new() -> Printer {
        let mut printer = Printer {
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
            // As after a flush, which is how the toplevel's formatter meets each answer.
            line_is_empty: false,
        };
        printer.enqueue_unmeasured(Token::Open { kind: BoxKind::Packed, indent: 0 }, 0);
        printer
    }

    /// Each byte counts as one column.
    pub fn text(&mut self, text: &[u8]) {
        self.queued_text.extend(text);
        self.enqueue(Token::Text, text.len() as i64);
        self.drain();
    }

    pub fn open(&mut self, kind: BoxKind, indent: i32) {
        self.depth += 1;
        self.enqueue_unmeasured(Token::Open { kind, indent: indent.into() }, 0);
    }

    /// Closes the innermost box, if there is one.
    pub fn close(&mut self) {
        if self.depth > 0 {
            self.depth -= 1;
            self.enqueue(Token::Close, 0);
            self.measure(true);
            self.measure(false);
        }
    }

    /// Stands for `spaces` spaces, or for a new line that is indented `offset` more than the box's others.
    pub fn break_hint(&mut self, spaces: i32, offset: i32) {
        self.enqueue_unmeasured(Token::Hint { offset: offset.into() }, spaces.into());
    }

    /// Closes every box and gives all the output.
    pub fn finish(mut self) -> Vec<u8> {
        while self.depth > 0 {
            self.close();
        }
        self.queued = i64::MAX / 2;
        self.drain();
        self.output
    }

    fn enqueue(&mut self, token: Token, width: i64) {
        self.queued += width;
        self.queue.push_back(Waiting { token, width, size: Some(width) });
    }

    fn enqueue_unmeasured(&mut self, token: Token, width: i64) {
        let number = self.dequeued + self.queue.len();
        let is_hint = matches!(token, Token::Hint { .. });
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
            if size.is_none() && self.queued - self.printed < MARGIN - self.column {
                return;
            }
            self.queue.pop_front();
            self.dequeued += 1;
            self.print(token, width, size.unwrap_or(TOO_WIDE));
            self.printed += width;
        }
    }

    fn print(&mut self, token: Token, width: i64, size: i64) {
        match token {
            Token::Text => {
                self.output.extend(self.queued_text.drain(..width as usize));
                self.column += width;
                self.line_is_empty = false;
            }
            Token::Open { kind, indent } => self.print_open(kind, indent, size),
            Token::Close => {
                self.boxes.pop();
            }
            Token::Hint { offset } => {
                let around = self.innermost();
                if self.ends_line(around, offset, size) {
                    self.new_line(around.indent + offset);
                } else {
                    self.spaces(width);
                }
            }
        }
    }

    fn print_open(&mut self, kind: BoxKind, indent: i64, size: i64) {
        if self.column > MAX_INDENT {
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
        self.column + size <= MARGIN
    }

    fn innermost(&self) -> OpenBox {
        *self.boxes.last().expect("the outermost box is never closed")
    }

    fn new_line(&mut self, indent: i64) {
        self.output.push(b'\n');
        self.line_is_empty = true;
        self.line_indent = indent.min(MAX_INDENT);
        self.column = 0;
        self.spaces(self.line_indent);
    }

    fn spaces(&mut self, count: i64) {
        self.column += count;
        self.output.extend(std::iter::repeat_n(b' ', count.max(0) as usize));
    }
}
