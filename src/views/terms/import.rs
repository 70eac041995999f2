//! From the checker's graph to first-order terms. Abbreviations are expanded on the way.
//!
//! A generic variable becomes a quantified one, and a weak variable stays free under the name that
//! answers give it. The result is a copy, so a view may unify it without touching the session.
//!
//! Invariant: one [`Importer`] imports each node once. That keeps two occurrences of a variable the
//! same variable, and a shared type from being unfolded into an exponentially larger tree.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::stack::deeper;
use crate::syntax::ast::Label;
use crate::theory::types::{Constructor, Scheme, Standard, Supply, Symbol, Type, Var};
use crate::typing::{Env, Level, Path, Printer, Shape, Store, Ty};

/// Imports types that share their variables.
pub struct Importer<'a> {
    store: &'a mut Store,
    env: &'a Env,
    supply: Supply,
    done: FxHashMap<Ty, Type>,
    /// The generic variables met so far.
    pub quantified: Vec<Var>,
    quantify_all: bool,
}

impl<'a> Importer<'a> {
    pub fn new(store: &'a mut Store, env: &'a Env) -> Importer<'a> {
        store.begin_unfolding();
        Importer {
            store,
            env,
            supply: Supply::default(),
            done: FxHashMap::default(),
            quantified: Vec::new(),
            quantify_all: false,
        }
    }

    pub fn scheme(mut self, ty: Ty) -> Scheme {
        let body = self.import(ty);
        Scheme { quantified: self.quantified, body }
    }

    /// Quantifies every variable, generic or not.
    pub fn closed(self, ty: Ty) -> Scheme {
        Importer { quantify_all: true, ..self }.scheme(ty)
    }

    /// The type constructor at `path`, applied to `arguments`.
    pub fn applied(mut self, path: Path, arguments: &[Type]) -> Type {
        let parameters = self.store.type_decl(path).parameters.clone();
        self.done.extend(parameters.iter().copied().zip(arguments.iter().cloned()));
        let whole = self.store.generic(Shape::Apply(path, parameters));
        self.import(whole)
    }

    pub fn import(&mut self, ty: Ty) -> Type {
        let ty = self.store.graph.find(ty);
        if let Some(known) = self.done.get(&ty) {
            return known.clone();
        }
        let imported = deeper(|| match self.store.expand_once(ty) {
            Some(expansion) if !self.store.should_give_up() => self.import(expansion),
            _ => self.node(ty),
        });
        self.done.insert(ty, imported.clone());
        imported
    }

    fn node(&mut self, ty: Ty) -> Type {
        let shape = self.store.graph.shape(ty).clone();
        let mut arguments: Vec<Type> =
            shape.children().into_iter().map(|child| self.import(child)).collect();
        let symbol = match shape {
            Shape::Variable(_) | Shape::Link(_)
                if self.quantify_all || self.store.graph.level(ty) == Level::GENERIC =>
            {
                self.quantified.push(self.supply.fresh());
                return Type::variable(self.quantified[self.quantified.len() - 1].clone());
            }
            Shape::Variable(_) | Shape::Link(_) => {
                return Type::variable(Printer::new(self.store, self.env).weak_name(ty));
            }
            Shape::Arrow(arrow) => {
                // As in `?x:int -> …`, an optional parameter is shown without its option.
                if let (Label::Optional(_), [contents]) = (&arrow.label, arguments[0].arguments()) {
                    arguments[0] = contents.clone();
                }
                Symbol::Arrow(arrow.label)
            }
            Shape::Tuple(_) => Symbol::Tuple,
            Shape::Apply(path, _) => {
                let weak = self
                    .store
                    .type_decl(path)
                    .variances
                    .iter()
                    .map(|variance| variance.weak)
                    .collect();
                let name = Printer::new(self.store, self.env).path(path).into();
                let standard = match Some(path) {
                    _ if path == self.store.predefined.array => Some(Standard::Array),
                    it if it == self.store.stdlib_type("ref") => Some(Standard::Reference),
                    it if it == self.store.stdlib_type("format6") => Some(Standard::Format),
                    _ => None,
                };
                Symbol::Constructor(Rc::new(Constructor { name, path: Some(path), weak, standard }))
            }
        };
        Type::apply(symbol, arguments)
    }
}
