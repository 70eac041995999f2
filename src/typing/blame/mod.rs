//! The likeliest cause of a type error.
//!
//! The checker stops where two types first conflict, which is often not where the mistake is. So the
//! failed definition is checked again with a hole in place of each expression in turn (Lerner, Flower,
//! Grossman and Chambers, 2007). Those whose hole gets past the conflict are the suspects, and
//! [`evidence`] ranks them. The search counts its work, so its result never depends on the clock.

mod evidence;
mod sites;

use std::cmp::Reverse;

use self::sites::{Site, holds, sites};
use super::check::Hole;
use super::error::{ErrorKind, TypeError};
use super::{Env, Store, Ty, Typer};
use crate::syntax::ast::Item;
use crate::syntax::{Sources, Span};

/// The work after which no more holes are tried, in expressions checked and type nodes made.
const BUDGET: usize = 150_000;

const MAX_SUSPECTS: usize = 8;

pub struct Blame {
    /// The likeliest first.
    pub suspects: Vec<Span>,
    /// The type that the first suspect should have, if it is a better guess than the conflict by
    /// far, does not hold the conflict, and would mend the whole definition.
    pub lead: Option<Ty>,
}

/// What came of a hole that got past the conflict.
#[derive(Clone, Copy)]
struct Candidate {
    own: Option<Ty>,
    wanted: Ty,
    /// The error that then came, unless the hole mends the whole definition.
    next: Option<Span>,
}

/// The failed definition, and all that the search has learnt of it.
struct Inquiry<'t> {
    error: Box<TypeError>,
    sites: Vec<Site<'t>>,
    /// For each site, the number of steps along the tree to the conflict.
    distances: Vec<usize>,
    /// For each site, whether it is a suspect.
    candidates: Vec<Option<Candidate>>,
}

impl Inquiry<'_> {
    fn rank(&self, store: &mut Store) -> Option<Blame> {
        let mut ranked: Vec<(i32, Span, Candidate)> = (0..self.sites.len())
            .filter_map(|site| {
                let candidate = self.candidates[site]?;
                Some((self.score(site, store), self.sites[site].expr.span, candidate))
            })
            .collect();
        ranked.sort_by_key(|&(score, ..)| Reverse(score));
        ranked.dedup_by_key(|&mut (_, span, _)| span);
        let (best, span, first) = *ranked.first()?;
        let conflict = ranked.iter().find(|(_, span, _)| *span == self.error.span);
        let is_clear = conflict.is_none_or(|(score, ..)| best - score >= evidence::CLEAR_LEAD)
            && first.next.is_none()
            && !holds(span, self.error.span);
        Some(Blame {
            suspects: ranked.iter().take(MAX_SUSPECTS).map(|&(_, span, _)| span).collect(),
            lead: is_clear.then_some(first.wanted),
        })
    }
}

impl Typer {
    /// Seeks the cause of the error in `items`, whose failed check must have been undone.
    pub fn blame(&mut self, sources: &mut Sources, env: &Env, items: &[Item]) -> Option<Blame> {
        self.tentatively(|typer| typer.inquire(sources, env, items)?.rank(&mut typer.store))
    }

    /// Checks the items up to the one that fails, and tries holes in that one.
    fn inquire<'t>(
        &mut self,
        sources: &mut Sources,
        env: &Env,
        items: &'t [Item],
    ) -> Option<Inquiry<'t>> {
        let mut env = env.clone();
        for item in items {
            let before = self.store.graph.snapshot();
            let verdict = self.with_checker(sources, &env, |checker| checker.declare(item));
            if let Err(error) = verdict.result {
                self.store.graph.undo(before);
                return is_conflict(&error.kind)
                    .then(|| self.try_holes(sources, &env, item, error));
            }
            self.store.graph.keep(before);
            env = verdict.env;
        }
        None
    }

    /// Works outward from the conflict, so that a budget that runs out has gone to the nearest sites.
    fn try_holes<'t>(
        &mut self,
        sources: &mut Sources,
        env: &Env,
        item: &'t Item,
        error: Box<TypeError>,
    ) -> Inquiry<'t> {
        let sites = sites(item);
        let distances = distances(&sites, error.span);
        let mut order: Vec<usize> = (0..sites.len()).collect();
        order.sort_by_key(|&site| (distances[site], Reverse(site)));
        let mut cleared = vec![false; sites.len()];
        let (mut candidates, mut work) = (vec![None; sites.len()], 0);
        for site in order {
            let Site { expr, size, .. } = sites[site];
            if cleared[site] || work > BUDGET {
                continue;
            }
            let nodes = self.store.graph.size();
            let (hole, next) = self.check_with_hole(sources, env, item, expr.span);
            work += sites.len() + self.store.graph.size() - nodes;
            match (hole.wanted, next) {
                (_, Some(next)) if matches!(next.kind, ErrorKind::Interrupted) => break,
                (Some(wanted), next) if next.as_ref().is_none_or(|it| it.span != error.span) => {
                    let next = next.map(|next| next.span);
                    candidates[site] = Some(Candidate { own: hole.own, wanted, next });
                }
                // If a hole for the whole does not help, nor will one for a part.
                _ => cleared[site..site + size].fill(true),
            }
        }
        Inquiry { error, sites, distances, candidates }
    }

    fn check_with_hole(
        &mut self,
        sources: &mut Sources,
        env: &Env,
        item: &Item,
        span: Span,
    ) -> (Hole, Option<Box<TypeError>>) {
        let mut hole = None;
        let verdict = self.tentatively(|typer| {
            typer.with_checker(sources, env, |checker| {
                checker.hole = Some(Hole { span, own: None, wanted: None });
                let checked = checker.declare(item);
                hole = checker.hole.take();
                checked
            })
        });
        (hole.expect("the checker keeps its hole"), verdict.result.err())
    }
}

/// Whether the error sets two places against each other. An unbound name, say, is its own cause.
fn is_conflict(kind: &ErrorKind) -> bool {
    use ErrorKind::*;
    matches!(
        kind,
        Mismatch { .. } | NotAFunction { .. } | NotAMember { .. } | ConstructorArity { .. }
    )
}

/// How far each site is from the smallest one that holds the conflict.
fn distances(sites: &[Site], conflict: Span) -> Vec<usize> {
    let nearest = sites.iter().rposition(|site| holds(site.expr.span, conflict));
    let mut known = vec![None; sites.len()];
    let mut outermost = 0;
    for (steps, site) in std::iter::successors(nearest, |&site| sites[site].parent).enumerate() {
        (known[site], outermost) = (Some(steps), steps);
    }
    let mut distances: Vec<usize> = Vec::new();
    for (site, known) in sites.iter().zip(known) {
        let above = site.parent.map_or(outermost + 1, |parent| distances[parent]);
        distances.push(known.unwrap_or(above + 1));
    }
    distances
}
