//! From a tree and a typing environment to a typed tree.

mod compare;
mod components;
mod coverage;
mod expand;
mod path;
mod predefined;
mod recursion;
mod scheme;
mod signature;
mod store;
mod strengthen;
mod subst;
pub mod tree;
mod types;
mod unify;

pub use path::Ident;
pub use store::Store;
pub use types::Ty;
