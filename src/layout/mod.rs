//! Boxes and breaks, as OCaml's `Format` lays them out.
//!
//! A [`Printer`] takes text, boxes and break hints as a stream and decides where lines end. A [`Doc`]
//! records such a stream, so that it can be built in pieces and laid out later.

mod doc;
mod printer;

pub use doc::Doc;
pub use printer::{Geometry, Piece, Printer};

/// One element of the stream. The bytes of its texts travel beside it.
#[derive(Clone, Copy, Debug)]
pub enum Command {
    /// `length` bytes that count as `width` columns.
    Text {
        length: usize,
        width: i32,
    },
    Open {
        kind: BoxKind,
        indent: i32,
    },
    Close,
    /// Stands for `spaces` spaces, or for a new line that is indented `offset` more than the box's
    /// others. `fits` and `breaks` are the lengths of the texts before and after it in each case.
    Hint {
        spaces: i32,
        offset: i32,
        fits: [u32; 2],
        breaks: [u32; 2],
    },
    Newline,
    /// Drops the next command unless a line has just begun.
    IfNewline,
    OpenTabs,
    CloseTabs,
    SetTab,
    TabHint {
        spaces: i32,
        offset: i32,
    },
    /// A place that takes no room, for the sender to fill.
    Mark,
}

impl Command {
    /// How many bytes go with it.
    fn length(self) -> usize {
        match self {
            Command::Text { length, .. } => length,
            Command::Hint { fits, breaks, .. } => {
                fits.iter().chain(&breaks).map(|&n| n as usize).sum()
            }
            _ => 0,
        }
    }
}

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

#[cfg(test)]
mod tests {
    use super::*;

    /// Three words of this width in one box, each word shown by its first letter.
    fn three_words(kind: BoxKind, width: usize) -> String {
        let mut doc = Doc::new();
        let rest = "_".repeat(width - 1);
        doc.open(kind, 2).text(format!("a{rest}")).space().text(format!("b{rest}"));
        doc.break_hint(2, 1).text(format!("c{rest}")).close();
        String::from_utf8(doc.render()).unwrap().replace('_', "")
    }

    #[test]
    fn each_kind_of_box_has_its_own_breaks() {
        assert_eq!(three_words(BoxKind::Horizontal, 30), "a b  c");
        assert_eq!(three_words(BoxKind::Vertical, 1), "a\n  b\n   c");
        assert_eq!(three_words(BoxKind::Consistent, 24), "a b  c");
        assert_eq!(three_words(BoxKind::Consistent, 30), "a\n  b\n   c");
        assert_eq!(three_words(BoxKind::Packed, 30), "a b\n   c");
        assert_eq!(three_words(BoxKind::Structural, 30), "a b\n   c");
    }

    #[test]
    fn a_flat_document_has_one_line() {
        let mut tail = Doc::new();
        tail.space().text("c");
        let mut doc = Doc::new();
        doc.open(BoxKind::Vertical, 4).text("a").break_hint(0, 0).text("b").append(tail);
        assert_eq!(doc.flat(), b"ab c");
        assert_eq!(doc.render(), b"a\n    b\n    c");
    }
}
