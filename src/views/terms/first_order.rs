//! From the parser's trees to terms. A type constructor that the session does not know is a plain
//! symbol, and one that it knows as an abbreviation is expanded.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Importer;
use crate::stack::deeper;
use crate::syntax::Span;
use crate::syntax::ast::{
    Entry, FirstOrder, LongName, Name, Quantified, TypeExpr, TypeExprKind, Word,
};
use crate::theory::types::{Constructor, Scheme, Substitution, Symbol, Type, Var};
use crate::typing::{Checker, Namespace, Path};

pub enum Misreading {
    /// A construct that first-order terms do not have, named in the plural.
    Unsupported(&'static str, Span),
    Arity {
        name: Name,
        expected: usize,
        found: usize,
        span: Span,
    },
    /// A substitution or a quantifier binds this variable a second time.
    Repeated(Var, Span),
}

type Read<T> = Result<T, Misreading>;

pub struct Reader<'r, 'c> {
    checker: &'r mut Checker<'c>,
    /// What the session makes of each constructor met so far.
    paths: FxHashMap<Name, Option<Path>>,
}

impl<'r, 'c> Reader<'r, 'c> {
    pub fn new(checker: &'r mut Checker<'c>) -> Reader<'r, 'c> {
        Reader { checker, paths: FxHashMap::default() }
    }

    pub fn term(&mut self, written: &FirstOrder) -> Read<Type> {
        match written {
            FirstOrder::Type(ty) => self.ty(ty),
            FirstOrder::Variable(word) => Ok(Type::variable(word.name.clone())),
            FirstOrder::Apply(symbol, arguments) => {
                let arguments = arguments.iter().map(|argument| deeper(|| self.term(argument)));
                Ok(Type::apply(
                    Symbol::Function(symbol.name.clone()),
                    arguments.collect::<Read<_>>()?,
                ))
            }
        }
    }

    pub fn scheme(&mut self, written: &Quantified) -> Read<Scheme> {
        Ok(Scheme {
            quantified: self.binders(&written.variables)?,
            body: self.term(&written.body)?,
        })
    }

    /// Entries that are no assumptions are left out.
    pub fn assumptions(&mut self, written: &[Entry]) -> Read<Vec<(Name, Scheme)>> {
        let typed = written.iter().filter_map(|entry| match entry {
            Entry::Type(word, scheme) => Some((word, scheme)),
            Entry::Value(..) | Entry::Named(_) => None,
        });
        typed.map(|(word, scheme)| Ok((word.name.clone(), self.scheme(scheme)?))).collect()
    }

    pub fn substitution(&mut self, written: &[(Word, FirstOrder)]) -> Read<Substitution> {
        let domain = self.binders(written.iter().map(|(variable, _)| variable))?;
        let bindings =
            domain.into_iter().zip(written).map(|(name, (_, term))| Ok((name, self.term(term)?)));
        Ok(Substitution(bindings.collect::<Read<_>>()?))
    }

    fn binders<'w>(&self, words: impl IntoIterator<Item = &'w Word>) -> Read<Vec<Var>> {
        let mut seen = FxHashSet::default();
        let distinct = |Word { name, span }: &Word| {
            let name = self.variable(name, *span);
            if seen.insert(name.clone()) {
                Ok(name)
            } else {
                Err(Misreading::Repeated(name, *span))
            }
        };
        words.into_iter().map(distinct).collect()
    }

    /// The tree drops a variable's quote, which is all that tells `'X` from `X`.
    fn variable(&self, name: &Name, span: Span) -> Var {
        let quoted = self.checker.source_text(span).starts_with('\'');
        if quoted { format!("'{name}").into() } else { name.clone() }
    }

    fn ty(&mut self, written: &TypeExpr) -> Read<Type> {
        let unsupported = |construct| Err(Misreading::Unsupported(construct, written.span));
        match &written.kind {
            TypeExprKind::Variable(name) => Ok(Type::variable(self.variable(name, written.span))),
            TypeExprKind::Arrow(label, parameter, result) => {
                Ok(Type::apply(Symbol::Arrow(label.clone()), self.types([&**parameter, result])?))
            }
            TypeExprKind::Tuple(factors) => Ok(Type::apply(Symbol::Tuple, self.types(factors)?)),
            TypeExprKind::Apply(name, arguments) => {
                let arguments = self.types(arguments)?;
                self.constructed(name, arguments, written.span)
            }
            TypeExprKind::Any => unsupported("variables without a name"),
            TypeExprKind::Alias(..) => unsupported("types with `as`"),
            TypeExprKind::Poly(..) => unsupported("quantifiers inside a type"),
        }
    }

    fn types<'t>(&mut self, written: impl IntoIterator<Item = &'t TypeExpr>) -> Read<Vec<Type>> {
        written.into_iter().map(|part| deeper(|| self.ty(part))).collect()
    }

    fn constructed(&mut self, written: &LongName, arguments: Vec<Type>, span: Span) -> Read<Type> {
        let name = written.written();
        let find = || self.checker.find_path(Namespace::Type, written).ok();
        let Some(path) = *self.paths.entry(name.clone()).or_insert_with(find) else {
            let symbol =
                Constructor { name, path: None, weak: vec![true; arguments.len()], standard: None };
            return Ok(Type::apply(Symbol::Constructor(Rc::new(symbol)), arguments));
        };
        let (store, env) = self.checker.store_and_env();
        let (expected, found) = (store.type_decl(path).parameters.len(), arguments.len());
        if expected != found {
            return Err(Misreading::Arity { name, expected, found, span });
        }
        Ok(Importer::new(store, env).applied(path, &arguments))
    }
}
