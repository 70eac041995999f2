//! Types, as a graph of nodes.

/// A node of the type graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ty(u32);
