//! What a parse remembers beside its place: why it has ended, and how deep its tree has grown.
//!
//! Invariant: no tree is deeper than [`DEEPEST`]. Passes guard their own recursion, but dropping a tree
//! cannot, and must fit in the stack that `stack::roomy` promises.

use std::rc::Rc;

use chumsky::input::{Checkpoint, Cursor, MapExtra};
use chumsky::inspector::Inspector;
use chumsky::prelude::*;

use super::failure::{Miss, unexpected};
use super::input::{Next, Reader, Tokens};
use crate::syntax::ast::Word;
use crate::syntax::lexer::ascii_form;
use crate::syntax::{Expected, Kind, Lexeme, MAX_LENGTH, MAX_NESTING, Problem, Span, SyntaxError};

/// What a reader sees as one level, such as `f (fun x -> …)`, takes several in the tree.
const DEEPEST: usize = 4 * MAX_NESTING;
/// Leaves room for what surrounds the longest run that is promised to work.
const LONGEST: usize = 2 * MAX_LENGTH;

pub type Extra = extra::Full<Miss, State, ()>;
/// What the closure of a `map_with` is given: the span that was read, and the [`State`].
pub type Seen<'p> = MapExtra<'static, 'p, Tokens, Extra>;

pub struct State {
    pub reader: Rc<Reader>,
    /// Whether the parse has failed. Optional rules around the failure may still seem to succeed.
    pub has_failed: bool,
    /// An error that is no missing token, such as an integer that is too large.
    refusal: Option<SyntaxError>,
    /// The first token of each construct that the failure lies in, the innermost first.
    pub within: Vec<Lexeme>,
    height: Height,
}

#[derive(Clone, Copy, Default)]
pub struct Height {
    /// How many nodes lie above what is being read.
    depth: u32,
    /// How deep the lowest leaf so far lies. Wrapping what has been read in a new node, as a
    /// left-associative operator does, pushes it down.
    lowest: u32,
}

impl State {
    pub fn new(reader: Rc<Reader>) -> State {
        let (within, height) = Default::default();
        State { reader, has_failed: false, refusal: None, within, height }
    }

    /// The outcome of the whole parse.
    pub fn conclude<O>(self, result: Result<O, Vec<Miss>>) -> Result<O, SyntaxError> {
        let error = match (self.refusal, result) {
            (Some(refusal), _) => refusal,
            (None, Ok(output)) => return Ok(output),
            (None, Err(misses)) => {
                let expected = misses[0].expected.unwrap_or(Expected::Token(Kind::EndOfInput));
                unexpected(self.reader.from(misses[0].at), expected)
            }
        };
        Err(SyntaxError { within: self.within, ..error })
    }

    pub fn fail(&mut self) {
        self.has_failed = true;
        self.reader.close();
    }

    /// Ends the parse with this error, unless an earlier one has ended it.
    pub fn refuse(&mut self, error: SyntaxError) {
        if !self.has_failed {
            self.refusal = Some(error);
        }
        self.fail();
    }

    /// Starts on a subtree that lies `levels` further down, and whose height is counted apart from that
    /// of its siblings. `offset` is where an error would be reported.
    pub fn descend(&mut self, levels: u32, offset: u32) -> Height {
        let depth = self.height.depth + levels;
        let outer = std::mem::replace(&mut self.height, Height { depth, lowest: depth });
        self.deepen(0, offset);
        outer
    }

    pub fn ascend(&mut self, outer: Height) {
        self.height = Height { lowest: outer.lowest.max(self.height.lowest), ..outer };
    }

    #[inline]
    fn deepen(&mut self, levels: usize, offset: u32) {
        self.height.lowest += levels as u32;
        if self.height.lowest as usize > DEEPEST {
            self.refuse_at(Problem::TooDeep, offset);
        }
    }

    #[cold]
    fn refuse_at(&mut self, problem: Problem, offset: u32) {
        self.refuse(SyntaxError::new(problem, self.reader.from(offset).lexeme().span));
    }
}

impl Inspector<'static, Tokens> for State {
    type Checkpoint = Height;

    fn on_token(&mut self, _: &Kind) {}

    #[inline]
    fn on_save(&self, _: &Cursor<'static, '_, Tokens>) -> Height {
        self.height
    }

    #[inline]
    fn on_rewind(&mut self, checkpoint: &Checkpoint<'static, '_, Tokens, Height>) {
        self.height = *checkpoint.inspector();
        self.has_failed |= self.reader.is_gone(checkpoint.cursor().inner().1);
    }
}

/// What a rule can ask and do once it has read something.
pub trait Reading {
    fn text(&mut self) -> &str;

    /// The text as a name.
    fn word(&mut self) -> Word;

    /// The tokens after it.
    fn next(&mut self) -> Next<'_>;

    /// Ends the parse. The rule must still give some output, which nothing will use.
    fn refuse(&mut self, problem: Problem, span: Span);

    /// Ends the parse, blaming the next token.
    fn refuse_next(&mut self, problem: Problem);

    /// Ends the parse, because the next token is not what should follow.
    fn miss(&mut self, expected: Expected);

    /// Accounts for nodes that the rule puts on top of what has been read.
    fn deepen(&mut self, levels: usize);

    /// Adds to a run of list elements, statements, phrases or the like.
    fn append<O>(&mut self, run: &mut Vec<O>, part: O) {
        // Most runs have one part, and a file's whole tree is in memory at once.
        run.reserve_exact(usize::from(run.is_empty()));
        run.push(part);
        if run.len() > LONGEST {
            self.refuse_next(Problem::TooLong);
        }
    }
}

impl Reading for Seen<'_> {
    fn text(&mut self) -> &str {
        let span = self.span();
        self.state().reader.text(span)
    }

    fn word(&mut self) -> Word {
        Word { span: self.span(), name: ascii_form(self.text()).into() }
    }

    fn next(&mut self) -> Next<'_> {
        let end = self.span().end;
        self.state().reader.from(end)
    }

    fn refuse(&mut self, problem: Problem, span: Span) {
        self.state().refuse(SyntaxError::new(problem, span));
    }

    fn refuse_next(&mut self, problem: Problem) {
        let end = self.span().end;
        self.state().refuse_at(problem, end);
    }

    fn miss(&mut self, expected: Expected) {
        let error = unexpected(self.next(), expected);
        self.state().refuse(error);
    }

    fn deepen(&mut self, levels: usize) {
        let end = self.span().end;
        self.state().deepen(levels, end);
    }
}
