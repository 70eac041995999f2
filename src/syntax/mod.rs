//! From text to a tree with a span on every node.

pub mod ast;
mod source;

pub use source::{SourceId, Span};
