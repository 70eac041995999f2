//! Types and signatures as text, in the boxes that OCaml puts them in.
//!
//! A [`Printer`] gives documents, and leaves it to [`layout`](crate::layout) to end the lines. It
//! is tied to an environment, because the way to name a type depends on what is in scope.

mod names;
mod signature;
mod types;

use archery::RcK;
use rpds::HashTrieMap;
use rustc_hash::FxBuildHasher;

pub use self::names::letter_name;
use self::names::{PathNames, VariableNames};
pub use self::signature::value_name;
use super::env::Env;
use super::path::{Namespace, Path};
use super::store::Store;
use super::types::Ty;
use crate::layout::Doc;
use crate::syntax::ast::Name;

/// Stands on each side of the marked part of a type. No type's own text can hold it.
pub const MARK: &str = "\u{1}";

/// Prints in one environment, which decides how paths are shortened.
pub struct Printer<'a> {
    pub store: &'a mut Store,
    env: &'a Env,
    /// What the signature being printed has bound so far.
    bound: HashTrieMap<(Namespace, Name), Path, RcK, FxBuildHasher>,
    paths: PathNames,
    variables: VariableNames,
    /// How many more nodes the type being printed may show.
    budget: usize,
    /// Whether the submodules of a module are cut to `sig ... end`, as `#show` does.
    pub abridge_submodules: bool,
    /// How many signatures lie around what is being printed.
    depth: usize,
    /// The node that is still to be marked in the type being printed.
    marked: Option<Ty>,
}

impl<'a> Printer<'a> {
    pub fn new(store: &'a mut Store, env: &'a Env) -> Printer<'a> {
        Printer {
            store,
            env,
            bound: HashTrieMap::default(),
            paths: PathNames::default(),
            variables: VariableNames::default(),
            budget: 0,
            abridge_submodules: false,
            depth: 0,
            marked: None,
        }
    }

    /// Prints something in which every name has one meaning. Where two paths would look alike they
    /// become `t/1` and `t/2`, which takes a second pass since the first is printed before the clash shows.
    pub fn unambiguously<T>(&mut self, mut print: impl FnMut(&mut Self) -> T) -> T {
        let outer = std::mem::take(&mut self.paths);
        let mut result = print(self);
        if self.paths.has_clash() {
            result = print(self);
        }
        self.paths = outer;
        result
    }
}

/// Prints each item, with `separator` and a break between them.
fn separated<T>(
    doc: &mut Doc,
    items: impl IntoIterator<Item = T>,
    separator: &str,
    mut print: impl FnMut(&mut Doc, T),
) {
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            doc.text(separator).space();
        }
        print(doc, item);
    }
}
