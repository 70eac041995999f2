//! What a type implies about the representation of its values, and the words for what is found instead.
//!
//! Types are gone at run time, but each access still knows roughly what it expects: an integer, a
//! tuple of some size, a closure. A [`Layout`] is that expectation. It is tested against a value's
//! own word and block, without walking the whole structure.

use std::fmt::{self, Display, Formatter};

use super::{CHECKED, is_strict, refuse};
use crate::runtime::{Heap, Value, tag};

/// None of these admits the [dummy](Value::DUMMY).
#[derive(Clone, Copy, Debug)]
pub enum Layout {
    Any,
    Int,
    /// A tuple, record, module or constructor with arguments, of any tag and size.
    Ordinary,
    /// A value of a variant type that has so many constructors without arguments, and so many with.
    Variant {
        constants: u32,
        blocks: u32,
    },
    /// A block of values with tag 0 and this size.
    Tuple(usize),
    Array,
    Lazy,
    /// An exception, or a value of another extensible type.
    Extension,
    /// A block with this tag, which is not a constructor's.
    Tag(u32),
}

impl Layout {
    /// That of `[]` for an integer, and of `::` for a block.
    pub fn of_list(list: Value) -> Layout {
        if list.is_int() { Layout::Variant { constants: 1, blocks: 1 } } else { Layout::Tuple(2) }
    }

    /// # Safety
    /// The value is an integer or a live block.
    #[inline(always)]
    pub(in crate::runtime) unsafe fn assume(self, value: Value) {
        // SAFETY: the caller's promise.
        if CHECKED && !unsafe { self.admits(value) } {
            refuse(self, unsafe { Found::of(value) });
        }
    }

    /// # Safety
    /// As for [`Layout::assume`].
    #[inline]
    unsafe fn admits(self, value: Value) -> bool {
        if value.is_int() {
            return match self {
                Layout::Any | Layout::Int => !value.is_dummy(),
                Layout::Variant { constants, .. } => {
                    (0..constants.into()).contains(&value.as_int())
                }
                _ => false,
            };
        }
        // SAFETY: the caller's promise.
        let header = unsafe { value.header() };
        let (tag, size) = (header.tag(), header.size());
        match self {
            Layout::Any => true,
            Layout::Int => false,
            Layout::Ordinary => tag < tag::LAZY,
            Layout::Variant { blocks, .. } => tag < blocks,
            Layout::Tuple(wanted) => tag == 0 && size == wanted,
            Layout::Array => tag == 0 || tag == tag::FLOATS,
            Layout::Lazy => tag::is_lazy(tag),
            // SAFETY: the block has a first field, which is a value.
            Layout::Extension if tag == 0 && size > 1 => unsafe {
                Layout::Tag(tag::IDENTITY).admits(value.field(0))
            },
            Layout::Extension => tag == tag::IDENTITY,
            Layout::Tag(wanted) => tag == wanted,
        }
    }
}

/// Checks that two words are values that could have one type.
#[inline(always)]
pub fn assume_comparable(heap: &Heap, a: Value, b: Value) {
    heap.assume(a, Layout::Any);
    heap.assume(b, Layout::Any);
    if !is_strict() {
        return;
    }
    // SAFETY: both have just been found to be values.
    unsafe {
        let goes_with = |a: Value, b: Value| match Found::of(a) {
            Found::Block { tag: tag::FLOATS, .. } if Layout::Tuple(0).admits(b) => true,
            Found::Block { tag: tag::IDENTITY, .. } => Layout::Extension.admits(b),
            Found::Block { tag, .. } if tag::is_lazy(tag) => Layout::Lazy.admits(b),
            Found::Block { tag, .. } if tag > tag::LAZY => Layout::Tag(tag).admits(b),
            _ => b.is_int() || Layout::Ordinary.admits(b),
        };
        if !goes_with(a, b) && !goes_with(b, a) {
            refuse("two values of one type", format_args!("{} and {}", Found::of(a), Found::of(b)));
        }
    }
}

/// What a message says of a value.
pub enum Found {
    Dummy,
    Int(i64),
    Block { tag: u32, size: usize },
}

impl Found {
    /// # Safety
    /// The value is an integer or a live block.
    pub unsafe fn of(value: Value) -> Found {
        if value.is_int() {
            return if value.is_dummy() { Found::Dummy } else { Found::Int(value.as_int()) };
        }
        // SAFETY: the caller's promise.
        let header = unsafe { value.header() };
        Found::Block { tag: header.tag(), size: header.size() }
    }
}

impl Display for Found {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match *self {
            Found::Dummy => write!(f, "a dummy that stands for a value yet to be computed"),
            Found::Int(n) => write!(f, "the integer {n}"),
            Found::Block { tag, size } if tag < tag::LAZY => {
                write!(f, "a block of tag {tag} and size {size}")
            }
            Found::Block { tag: tag @ (tag::CLOSURE | tag::FLOATS), size } => {
                write!(f, "{} of size {size}", noun(tag))
            }
            Found::Block { tag, .. } => f.write_str(noun(tag)),
        }
    }
}

impl Display for Layout {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match *self {
            Layout::Any => write!(f, "a value"),
            Layout::Int => write!(f, "an integer"),
            Layout::Ordinary => write!(f, "an ordinary block"),
            Layout::Variant { constants, blocks } => {
                write!(f, "a constant below {constants} or a tag below {blocks}")
            }
            Layout::Tuple(size) => Found::Block { tag: 0, size }.fmt(f),
            Layout::Array => write!(f, "an array"),
            Layout::Lazy => f.write_str(noun(tag::LAZY)),
            Layout::Extension => write!(f, "an exception or other extension"),
            Layout::Tag(tag) => f.write_str(noun(tag)),
        }
    }
}

fn noun(tag: u32) -> &'static str {
    match tag {
        tag::LAZY | tag::FAILED | tag::FORCED => "a suspension",
        tag::CLOSURE => "a closure",
        tag::IDENTITY => "a constructor's identity",
        tag::STRING => "a string",
        tag::FLOAT => "a boxed float",
        tag::FLOATS => "a flat block of floats",
        tag::INT32 => "an int32",
        tag::INT64 => "an int64",
        tag::NATIVEINT => "a nativeint",
        _ => "a block of no known tag",
    }
}
