//! Boxes and breaks, as OCaml's `Format` lays them out.
//!
//! A [`Printer`] takes text, boxes and break hints as a stream and decides where lines end. A [`Doc`]
//! records such a stream, so that it can be built in pieces and laid out later.

mod doc;
mod printer;

pub use doc::Doc;
use printer::Printer;

/// How a box treats the break hints that stand directly in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoxKind {
    /// `@[<h>`: no hint ends a line.
    Horizontal,
    /// `@[<v>`: every hint ends a line.
    Vertical,
    /// `@[<hv>`: no hint ends a line if the whole box fits, and otherwise every one does.
    Consistent,
    /// `@[<hov>`: a hint ends a line if what follows it, up to the next hint, does not fit.
    Packed,
    /// `@[`: as [`BoxKind::Packed`], but a hint also ends a line if that moves the text to the left.
    Structural,
}
