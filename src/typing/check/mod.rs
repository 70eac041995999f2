//! The typing rules, in bidirectional form.
//!
//! Each expression is checked against the type that its context expects, which may be just a fresh
//! variable. Pushing that type inward, in the order that OCaml does, decides where an error shows,
//! which record a field name means, and which abbreviations an answer keeps.

mod annotation;
mod application;
mod binding;
mod cases;
mod choice;
mod construction;
mod declaration;
mod definitions;
mod expression;
mod extension;
mod format;
mod function;
mod hole;
mod library;
mod lint;
mod lookup;
mod module;
mod module_type;
mod pattern;
mod queries;
mod structure;
mod with;

use std::sync::atomic::{AtomicBool, Ordering};

use self::annotation::TypeVariables;
pub use self::definitions::Defined;
pub use self::hole::Hole;
pub use self::library::{Code, Library, LibraryText, PrimitiveType, Units};
pub use self::queries::Choices;
use super::env::Env;
use super::error::{Checking, ErrorKind, OpenUse, Reason, Subject, Warning, error, fail};
use super::path::{Ident, Path};
use super::scheme::MAX_TYPE_NODES;
use super::store::Store;
use super::types::{Shape, Ty, Tys};
use crate::syntax::{Sources, Span};

/// The state of checking one phrase, or one module of the library.
pub struct Checker<'a> {
    store: &'a mut Store,
    units: &'a mut Units,
    sources: &'a mut Sources,
    interrupt: &'a AtomicBool,
    /// What is in scope at the node being checked. After an error, it is still that.
    pub(super) env: Env,
    pub(super) warnings: Vec<Warning>,
    pub(super) open_uses: Vec<OpenUse>,
    lints: lint::Lints,
    /// The modules of the library whose values the code reads.
    needs: Vec<Ident>,
    /// Kept only when someone has asked for them.
    choices: Option<Choices>,
    /// Set only in the search for the cause of an error.
    hole: Option<Hole>,
    variables: TypeVariables,
    /// The name of the structure being defined, such as `Outer.Inner`, which its exceptions carry.
    place: Option<String>,
    /// Whether this is the body of a functor whose applications to one module have equal types.
    in_applicative_functor: bool,
    /// Whether this is the operand of `module type of`, which never runs.
    drops_code: bool,
    /// The library may declare primitives at any type.
    trusted: bool,
}

/// The type that a context wants. Its spine may be generic, so it is instantiated before unifying.
#[derive(Clone, Copy)]
struct Expected {
    ty: Ty,
    reason: Reason,
    /// What the reason asked for, of which `ty` may be a part.
    whole: Ty,
}

impl Expected {
    fn because(ty: Ty, reason: Reason) -> Expected {
        Expected { ty, reason, whole: ty }
    }

    /// A part of this type, wanted for the same reason.
    fn part(self, ty: Ty) -> Expected {
        Expected { ty, ..self }
    }
}

impl From<Ty> for Expected {
    fn from(ty: Ty) -> Expected {
        Expected::because(ty, Reason::Unknown)
    }
}

impl<'a> Checker<'a> {
    pub(super) fn new(
        store: &'a mut Store,
        units: &'a mut Units,
        sources: &'a mut Sources,
        interrupt: &'a AtomicBool,
        env: Env,
    ) -> Checker<'a> {
        let variables = TypeVariables::at(store.level);
        Checker {
            store,
            units,
            sources,
            interrupt,
            env,
            warnings: Vec::new(),
            open_uses: Vec::new(),
            lints: Default::default(),
            needs: Vec::new(),
            choices: None,
            hole: None,
            variables,
            place: None,
            in_applicative_functor: false,
            drops_code: false,
            trusted: false,
        }
    }

    /// Does `work`, then takes the names that it bound out of scope.
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        let outer = self.env.clone();
        let result = work(self)?;
        self.env = outer;
        Ok(result)
    }

    /// Does `work` one level deeper, so that the variables it makes can be generalised afterwards.
    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.store.enter();
        let result = work(self);
        self.store.leave(outer);
        result
    }

    /// Does `work` with every new node generic.
    fn generically<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.store.enter_generic();
        let result = work(self);
        self.store.leave(outer);
        result
    }

    /// Makes the type `found` of what stands at `span` the one that is expected.
    fn require(
        &mut self,
        subject: Subject,
        span: Span,
        found: Ty,
        expected: Expected,
    ) -> Checking<()> {
        let Expected { ty, reason, whole } = expected;
        let expected = self.store.instance(ty);
        self.store.unify(found, expected).map_err(|clash| {
            let mut error =
                error(span, ErrorKind::Mismatch { subject, found, expected, clash, reason });
            error.provenance.whole = Some(whole);
            error
        })
    }

    /// As [`Checker::require`], for two types that are used as they stand.
    fn unify_at(&mut self, subject: Subject, span: Span, found: Ty, expected: Ty) -> Checking<()> {
        let reason = Reason::Unknown;
        self.store.unify(found, expected).map_err(|clash| {
            error(span, ErrorKind::Mismatch { subject, found, expected, clash, reason })
        })
    }

    /// The types of the parts of a tuple that is expected to have `count` of them.
    fn tuple_parts(
        &mut self,
        subject: Subject,
        span: Span,
        count: usize,
        expected: Expected,
    ) -> Checking<Tys> {
        match self.store.head(expected.ty) {
            Shape::Tuple(parts) if parts.len() == count => Ok(parts),
            _ => {
                let parts: Tys = (0..count).map(|_| self.store.variable()).collect();
                let tuple = self.store.make(Shape::Tuple(parts.clone()));
                self.require(subject, span, tuple, expected).map(|()| parts)
            }
        }
    }

    /// The `t` of an expected `t array`, `t lazy_t` or `t option`.
    fn contents(
        &mut self,
        subject: Subject,
        span: Span,
        container: Path,
        expected: Expected,
    ) -> Checking<Ty> {
        if let Some(arguments) = self.store.arguments_of(expected.ty, container) {
            return Ok(arguments[0]);
        }
        let contents = self.store.variable();
        let whole = self.store.apply(container, &[contents]);
        self.require(subject, span, whole, expected).map(|()| contents)
    }

    /// Stops at Ctrl-C, or when a type has grown too large.
    pub fn poll(&mut self, span: Span) -> Checking<()> {
        self.store.begin_unfolding();
        if std::mem::take(&mut self.store.overflowed) {
            return fail(span, ErrorKind::TypeTooLarge { limit: MAX_TYPE_NODES });
        }
        if !self.trusted && self.interrupt.load(Ordering::Relaxed) {
            return fail(span, ErrorKind::Interrupted);
        }
        Ok(())
    }
}
