//! What the names in and around a suspect say of it.
//!
//! Many type errors are one name written for another. So this records where a suspect's names were
//! bound, and whether another local name would fit its place, above all one that nothing uses.
//! [`evidence`](super::evidence) gives these facts their weights.

use rustc_hash::FxHashMap;

use super::sites::{Binder, Role, Site, holds};
use super::would_fit;
use crate::syntax::ast::{Expr, ExprKind, Name, Notation};
use crate::syntax::{Origin, Sources, Span};
use crate::typing::{Env, Store, Ty};

/// Where a name was bound.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// In the library, or in any module.
    Library,
    /// By an earlier definition.
    Earlier,
    /// By a `let` of this definition.
    Let,
    /// By a parameter or a pattern of this definition.
    Parameter,
}

pub struct NameFacts {
    /// Where it comes from, if the suspect is a name.
    pub own: Option<Source>,
    pub is_only_use: bool,
    /// Where the function comes from that the suspect calls.
    pub callee: Option<Source>,
    /// Where the function comes from that the suspect is given to.
    pub receiver: Option<Source>,
    /// A local name that is never used, and would fit in the suspect's place.
    pub spare: Option<Name>,
    /// Whether some other local name has the very type that is wanted.
    pub has_rival: bool,
}

/// The names that the failed definition binds and uses.
pub struct Names<'t> {
    definition: Span,
    binders: Vec<Binder<'t>>,
    uses: FxHashMap<Name, usize>,
}

impl<'t> Names<'t> {
    pub fn new(definition: Span, sites: &[Site], binders: Vec<Binder<'t>>) -> Names<'t> {
        let mut uses = FxHashMap::default();
        for name in sites.iter().filter_map(|site| written(site.expr)) {
            *uses.entry(name).or_default() += 1;
        }
        Names { definition, binders, uses }
    }

    /// `scope` is the environment at the site, where a value of type `wanted` is needed.
    pub fn facts(
        &self,
        (sites, index): (&[Site], usize),
        (scope, wanted): (&Env, Ty),
        store: &mut Store,
        sources: &Sources,
    ) -> NameFacts {
        let Site { expr, role, parent, .. } = sites[index];
        let name = written(expr);
        let (mut spare, mut has_rival) = (None, false);
        for &Binder { word, is_outermost, .. } in &self.binders {
            let Some(local) = scope.value(&word.name) else { continue };
            let ty = local.value.ty;
            if !holds(local.value.span, word.span) || !would_fit(ty, wanted, store) {
                continue;
            }
            if !self.uses.contains_key(&word.name) && !is_outermost && !word.name.starts_with('_') {
                spare = Some(word.name.clone());
            }
            let is_known = !store.graph.is_variable(ty) && !store.graph.is_variable(wanted);
            has_rival |= is_known && name.as_ref() != Some(&word.name);
        }
        let source = |expr: &Expr| self.source(expr, scope, sources);
        let call = parent.filter(|_| role != Role::Callee).map(|parent| sites[parent].expr);
        NameFacts {
            own: source(expr),
            is_only_use: name.is_some_and(|name| self.uses[&name] == 1),
            callee: callee(expr).and_then(source),
            receiver: call.and_then(callee).and_then(source),
            spare,
            has_rival,
        }
    }

    fn source(&self, expr: &Expr, scope: &Env, sources: &Sources) -> Option<Source> {
        let ExprKind::Variable(name) = &expr.kind else { return None };
        if name.qualifier.is_some() {
            return Some(Source::Library);
        }
        let at = scope.value(&name.name)?.value.span;
        Some(if holds(self.definition, at) {
            let by_let = self.binders.iter().any(|it| it.by_let && holds(at, it.word.span));
            if by_let { Source::Let } else { Source::Parameter }
        } else if at == Span::NOWHERE || matches!(sources.origin(at.source), Origin::Library(_)) {
            Source::Library
        } else {
            Source::Earlier
        })
    }
}

fn written(expr: &Expr) -> Option<Name> {
    let ExprKind::Variable(name) = &expr.kind else { return None };
    Some(name.written())
}

fn callee(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Apply { function, notation: Notation::Juxtaposed, .. } => Some(function),
        _ => None,
    }
}
