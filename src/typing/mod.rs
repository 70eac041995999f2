//! From a tree and a typing environment to a typed tree.

mod coverage;
mod path;
mod recursion;
pub mod tree;
mod types;

pub use path::Ident;
pub use types::Ty;
