//! The checker as a session uses it: one phrase at a time.
//!
//! A [`Typer`] owns what lasts: the store and the library's modules. It does not own Γ. Each check
//! is given an environment and gives one back in its [`Verdict`], which the caller may keep or
//! drop.
//!
//! Invariant: dropping that environment does not undo unification. The caller must undo a failed
//! phrase, or a weak variable would keep a type from code that never ran.

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::check::{Checker, Code, Defined, Library, Units};
use super::env::Env;
use super::error::{Checking, TypeError, Warning};
use super::path::Ident;
use super::signature::{Entry, ExtensionDecl, Group, Signature};
use super::store::Store;
use super::tree::{Address, Binding, Bindings, Item, Pattern, PatternKind};
use super::types::Ty;
use crate::syntax::ast;
use crate::syntax::{Sources, Span};

pub struct Typer {
    pub store: Store,
    units: Units,
    interrupt: Arc<AtomicBool>,
    exceptions: Vec<Ident>,
    /// The predefined exception that only the library sees, and presents as `Lazy.Undefined`.
    lazy_undefined: (Entry, Address),
}

/// Γ, with all that a check in it needs. Whoever is lent this can ask anything, and can bind nothing.
pub struct Statics<'a> {
    pub typer: &'a mut Typer,
    pub sources: &'a mut Sources,
    pub env: &'a Env,
}

impl Statics<'_> {
    /// As [`Typer::with_checker`].
    pub fn ask<T>(&mut self, work: impl FnOnce(&mut Checker) -> Checking<T>) -> Verdict<T> {
        self.typer.with_checker(self.sources, self.env, work)
    }

    /// As [`Typer::tentatively`].
    pub fn tentatively<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let trial = self.typer.begin_trial();
        let result = work(self);
        self.typer.end_trial(trial);
        result
    }
}

pub struct Trial(super::types::Snapshot, rustc_hash::FxHashMap<Ty, usize>);

/// A well-typed phrase.
pub struct Checked {
    pub code: Code,
    pub answer: Answer,
}

pub enum Answer {
    /// The phrase is one expression, of this type.
    Value(Ty),
    Definitions(Vec<Defined>),
}

impl Answer {
    pub fn defined(self) -> Vec<Defined> {
        if let Answer::Definitions(defined) = self { defined } else { Vec::new() }
    }
}

/// What came of a check.
pub struct Verdict<T> {
    pub result: Result<T, Box<TypeError>>,
    pub warnings: Vec<Warning>,
    /// What is in scope after the phrase, or at the place of the error.
    pub env: Env,
}

impl Typer {
    /// Only the predefined types and exceptions exist, until [`Typer::open_stdlib`].
    pub fn new(library: Library, interrupt: Arc<AtomicBool>) -> Typer {
        let (mut store, mut env, mut exceptions) = (Store::new(), Env::default(), Vec::new());
        for path in store.predefined.all() {
            let entry = Entry::Type(path, store.type_decl(path), Group::First);
            env.add(&store, &entry, Address::nowhere());
        }
        let declarations = store.predefined_exceptions();
        let constant = declarations.iter().find(|decl| &*decl.name == "Not_found");
        let like = constant.expect("Not_found is predefined").clone();
        let decl = ExtensionDecl { name: "Lazy_undefined".into(), ..like };
        let identity = store.ident(&"CamlinternalLazy.Undefined".into());
        let lazy_undefined = (Entry::Extension(Rc::new(decl)), Address::of(&identity));
        exceptions.push(identity);
        for decl in declarations {
            let identity = store.ident(&decl.name);
            env.add(&store, &Entry::Extension(Rc::new(decl)), Address::of(&identity));
            exceptions.push(identity);
        }
        Typer { store, units: Units::new(library, env), interrupt, exceptions, lazy_undefined }
    }

    /// The variables that must hold the identities of the predefined exceptions.
    pub fn predefined_exceptions(&self) -> &[Ident] {
        &self.exceptions
    }

    pub fn is_in_library(&self, address: &Address) -> bool {
        self.units.holds(address)
    }

    /// Gives the environment that every program starts in.
    pub fn open_stdlib(&mut self, sources: &mut Sources) -> Verdict<()> {
        let mut env = self.units.env.clone();
        let verdict = self
            .with_checker(sources, &env, |checker| checker.unit(&"Stdlib".into(), Span::NOWHERE));
        if let Ok(Some(stdlib)) = verdict.result {
            env.open(&mut self.store, stdlib);
            self.units.env = env.clone();
            self.units.env.add(&self.store, &self.lazy_undefined.0, self.lazy_undefined.1.clone());
        }
        Verdict { result: verdict.result.map(drop), warnings: Vec::new(), env }
    }

    /// Checking changes weak variables. To take that back on failure, take a snapshot of the graph first.
    pub fn check_phrase(
        &mut self,
        sources: &mut Sources,
        env: &Env,
        items: &[ast::Item],
    ) -> Verdict<Checked> {
        self.with_checker(sources, env, |checker| {
            let (mut checked, defined) = checker.linting(|checker| checker.phrase(items))?;
            if let ([_], [Item::Let(Bindings { bindings, .. })]) = (items, &mut checked[..])
                && let [Binding { pattern: Pattern { kind: PatternKind::Any, .. }, .. }] =
                    bindings[..]
            {
                // `let _ = e` is answered as `e` is.
                checked = bindings.drain(..).map(|binding| Item::Eval(binding.value)).collect();
            }
            let answer = match (items, &checked[..]) {
                ([_], [Item::Eval(value)]) => Answer::Value(value.ty),
                _ => Answer::Definitions(defined),
            };
            Ok(Checked { code: checker.code(checked), answer })
        })
    }

    /// The signature of a whole file.
    pub fn check_file(
        &mut self,
        sources: &mut Sources,
        env: &Env,
        items: &[ast::Item],
    ) -> Verdict<Signature> {
        let span = items.last().map_or(Span::NOWHERE, |last| last.span);
        self.with_checker(sources, env, |checker| {
            Ok(checker.linting(|checker| checker.structure(items, span))?.0)
        })
    }

    /// The code of a module of the library, which some [`Code`] needs.
    pub fn unit_code(&mut self, sources: &mut Sources, unit: &Ident) -> Verdict<Code> {
        let env = self.units.env.clone();
        self.with_checker(sources, &env, |checker| checker.unit_code(unit))
    }

    /// Where a value of the library lives, even in a module that programs may not name.
    pub fn library_address(
        &mut self,
        sources: &mut Sources,
        unit: &str,
        value: &str,
    ) -> Verdict<Address> {
        let (env, name) = (self.units.env.clone(), library_name(unit, value));
        self.with_checker(sources, &env, |checker| checker.find_library_value(&name))
    }

    /// The type of a value of the library, whatever the program has shadowed.
    pub fn library_type(&mut self, sources: &mut Sources, unit: &str, value: &str) -> Option<Ty> {
        let (env, name) = (self.units.env.clone(), library_name(unit, value));
        Some(
            self.with_checker(sources, &env, |checker| checker.find_value(&name))
                .result
                .ok()?
                .value
                .ty,
        )
    }

    /// Does `work`, then takes back what it did to weak variables, and the numbers that it gave them.
    pub fn tentatively<T>(&mut self, work: impl FnOnce(&mut Typer) -> T) -> T {
        let trial = self.begin_trial();
        let result = work(self);
        self.end_trial(trial);
        result
    }

    /// The two halves of [`Typer::tentatively`], for work that needs more than the typer.
    pub fn begin_trial(&mut self) -> Trial {
        Trial(self.store.graph.snapshot(), self.store.weak_numbers.clone())
    }

    pub fn end_trial(&mut self, Trial(snapshot, numbers): Trial) {
        self.store.graph.undo(snapshot);
        self.store.weak_numbers = numbers;
    }

    /// Lends a checker, with which names can also be looked up.
    pub fn with_checker<T>(
        &mut self,
        sources: &mut Sources,
        env: &Env,
        work: impl FnOnce(&mut Checker) -> Result<T, Box<TypeError>>,
    ) -> Verdict<T> {
        self.store.begin_unfolding();
        self.store.overflowed = false;
        let mut checker =
            Checker::new(&mut self.store, &mut self.units, sources, &self.interrupt, env.clone());
        let mut result = work(&mut checker);
        if let Err(error) = &mut result {
            error.provenance.open_uses = checker.open_uses;
        }
        Verdict { result, warnings: checker.warnings, env: checker.env }
    }
}

fn library_name(unit: &str, value: &str) -> ast::LongName {
    let qualifier = Some(Box::new(ast::ModulePath::Name(unit.into())));
    ast::LongName { qualifier, name: value.into(), span: Span::NOWHERE }
}
