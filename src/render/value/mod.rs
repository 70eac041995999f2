//! Run-time values as the toplevel shows them.
//!
//! A value does not know its type, so [`outline`] walks the two together and cuts the result to size.
//! [`layout`] then puts it in boxes.

mod assumed;
mod installed;
mod layout;
mod outline;

use std::cell::OnceCell;
use std::rc::Rc;

use crate::layout::Doc;

pub use installed::{Calling, Installed, Request};
pub use outline::{Inspector, Limits, constructor_index};

/// What is shown of a value.
pub enum Outline {
    /// Never needs parentheses.
    Atom(Vec<u8>),
    /// A negative number or a `bytes`, which needs them after a constructor.
    Phrase(Vec<u8>),
    Constructor(String, Vec<Outline>),
    Tuple(Vec<Outline>),
    List(Vec<Outline>),
    Array(Vec<Outline>),
    Record(Vec<(String, Outline)>),
    /// What an installed printer prints.
    Printed(Rc<OnceCell<Doc>>),
    /// Stands for this value and for all that follow it in the same brackets.
    Ellipsis,
}
