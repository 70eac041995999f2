//! Identifiers, and the paths that name types and modules.

use std::hash::{Hash, Hasher};

use crate::syntax::ast::Name;

/// One binding of a name. No two bindings in a session share a stamp, so there is no shadowing here.
#[derive(Clone, Debug)]
pub struct Ident {
    pub name: Name,
    pub stamp: u32,
}

impl PartialEq for Ident {
    fn eq(&self, other: &Ident) -> bool {
        self.stamp == other.stamp
    }
}

impl Eq for Ident {}

impl Hash for Ident {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.stamp.hash(state);
    }
}
