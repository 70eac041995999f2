//! Finding the place in the program at which evaluation stops.
//!
//! A term that gets stuck inside `List.map` is the fault of whoever called it. So the run remembers
//! the last redex that the user wrote, and an error points there.

use super::Evaluated;
use super::machine::{Control, Machine};
use crate::syntax::Span;
use crate::theory::term::Value;

impl Machine<'_> {
    /// As [`Machine::run`]. It leaves in `place` the last redex that lay outside the library.
    pub fn run_noting(mut self, place: &mut Span) -> Evaluated<Value> {
        loop {
            if let Some(result) = self.result() {
                return result;
            }
            if let Control::Reduce(redex) = &self.control
                && !redex.env.in_library()
                && redex.term.span() != Span::NOWHERE
            {
                *place = redex.term.span();
            }
            self.advance()?;
        }
    }
}
