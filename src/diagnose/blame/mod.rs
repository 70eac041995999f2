//! The likeliest cause of a type error.
//!
//! The checker stops where two types first conflict, which is often not where the mistake is. So the
//! failed definition is checked again with a hole in place of each expression in turn (Lerner, Flower,
//! Grossman and Chambers, 2007). Those whose hole gets past the conflict are the suspects, and
//! [`evidence`] ranks them. The search counts its work, so its result never depends on the clock.
//!
//! Invariant: the unifications of each trial are undone before the next. Otherwise one hole's guess
//! at a weak variable would decide whether another is a suspect.

mod evidence;
#[cfg(test)]
#[path = "../../../tests/internal/blame_fit.rs"]
mod fit;
mod names;
mod sites;

use std::cmp::Reverse;

use self::evidence::Suspect;
use self::names::{NameFacts, Names};
use self::sites::{Site, holds, sites};
use crate::syntax::Span;
use crate::syntax::ast::{ExprKind, Item, Name};
use crate::typing::error::{ErrorKind, Reason, Subject, TypeError};
use crate::typing::{Hole, Shape, Statics, Store, Ty};

/// The work after which no more holes are tried, in expressions checked and type nodes made.
const BUDGET: usize = 100_000;

const MAX_SUSPECTS: usize = 8;

pub struct Blame {
    /// The likeliest first.
    pub suspects: Vec<Span>,
    /// What seems wrong with the first suspect, unless it is the conflict itself.
    pub cause: Option<Cause>,
    /// Whether a literal or a name away from the conflict is plainly the thing to change.
    pub lies_elsewhere: bool,
}

pub enum Cause {
    /// It is a call with the wrong number of arguments.
    Arguments { takes: usize, given: usize },
    /// This name, which nothing uses, would mend the definition in its place.
    Spare(Name),
    /// It holds the conflict.
    Assembly,
    /// With a value of this type in its place, the whole definition has a type.
    Needs(Ty),
    /// Changing it removes this conflict, but not every one.
    Partial,
}

/// What came of a hole that got past the conflict.
struct Candidate {
    wanted: Ty,
    /// The error that then came.
    next: Option<Span>,
    types: TypeFacts,
    names: NameFacts,
}

impl Candidate {
    /// Whether the hole mends the whole definition.
    fn mends(&self) -> bool {
        self.next.is_none()
    }
}

/// How the type that an expression has by itself compares with the one that its place wants.
struct TypeFacts {
    fits: bool,
    is_unconstrained: bool,
    is_tuple: bool,
    /// How many arguments it takes, if its type is known.
    arity: Option<usize>,
}

impl TypeFacts {
    fn new(own: Option<Ty>, wanted: Ty, store: &mut Store) -> TypeFacts {
        let known = own.filter(|&own| !store.graph.is_variable(own));
        TypeFacts {
            fits: own.is_some_and(|own| would_fit(own, wanted, store)),
            is_unconstrained: store.graph.is_variable(wanted),
            is_tuple: known.is_some_and(|own| matches!(store.head(own), Shape::Tuple(_))),
            arity: known.map(|own| store.labels(own).0.len()),
        }
    }
}

fn would_fit(scheme: Ty, wanted: Ty, store: &mut Store) -> bool {
    let before = store.graph.snapshot();
    let (ty, wanted) = (store.instance(scheme), store.instance(wanted));
    let fits = store.unify(ty, wanted).is_ok();
    store.graph.undo(before);
    fits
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
    fn suspect(&self, index: usize) -> Option<Suspect<'_>> {
        Some(Suspect { inquiry: self, index, found: self.candidates[index].as_ref()? })
    }

    fn suspects(&self) -> impl Iterator<Item = Suspect<'_>> {
        (0..self.sites.len()).filter_map(|index| self.suspect(index))
    }

    fn rank(&self) -> Option<Blame> {
        let mut ranked: Vec<Suspect> = self.suspects().collect();
        ranked.sort_by_cached_key(|suspect| Reverse(suspect.score()));
        let first = *ranked.first()?;
        let cause = cause(first);
        let lies_elsewhere = match cause {
            Some(Cause::Spare(_)) => true,
            Some(Cause::Needs(_)) => first.is_literal(),
            _ => false,
        };
        let mut suspects: Vec<Span> = ranked.iter().map(|it| it.site().expr.span).collect();
        suspects.dedup();
        suspects.truncate(MAX_SUSPECTS);
        suspects.extend(written_sides(&self.error));
        Some(Blame { suspects, cause, lies_elsewhere })
    }
}

fn cause(first: Suspect) -> Option<Cause> {
    let Candidate { wanted, names, .. } = first.found;
    let is_name = matches!(first.kind(), ExprKind::Variable(_));
    Some(match (first.arguments(), &names.spare) {
        _ if first.is_conflict() => return None,
        // The error is about this call or this `match` already.
        _ if first.is_around_conflict() && is_about_whole(first.inquiry) => return None,
        (Some((takes, given)), _) if 0 < takes && takes != given => {
            Cause::Arguments { takes, given }
        }
        _ if first.is_around_conflict() => Cause::Assembly,
        _ if !first.found.mends() => Cause::Partial,
        (_, Some(spare)) if is_name => Cause::Spare(spare.clone()),
        _ => Cause::Needs(*wanted),
    })
}

fn is_about_whole(inquiry: &Inquiry) -> bool {
    matches!(
        inquiry.error.kind,
        ErrorKind::NotAFunction { .. } | ErrorKind::Mismatch { subject: Subject::Pattern, .. }
    )
}

/// The patterns and annotations that are sides of the conflict. No hole can stand for them.
fn written_sides(error: &TypeError) -> impl Iterator<Item = Span> {
    let sides = match error.kind {
        ErrorKind::Mismatch { subject, reason, .. } => [
            (subject != Subject::Expression).then_some(error.span),
            if let Reason::Annotation(span) | Reason::Pattern(span) = reason {
                Some(span)
            } else {
                None
            },
        ],
        _ => [None, None],
    };
    sides.into_iter().flatten()
}

/// Seeks the cause of the error in `items`, whose failed check must have been undone.
pub fn blame(statics: &mut Statics, items: &[Item]) -> Option<Blame> {
    statics.tentatively(|statics| inquire(statics, items)?.rank())
}

/// Checks the items up to the one that fails, and tries holes in that one.
fn inquire<'t>(statics: &mut Statics, items: &'t [Item]) -> Option<Inquiry<'t>> {
    let mut env = statics.env.clone();
    for item in items {
        let statics = &mut Statics { typer: statics.typer, sources: statics.sources, env: &env };
        let before = statics.typer.store.graph.snapshot();
        let verdict = statics.ask(|checker| checker.declare(item));
        if let Err(error) = verdict.result {
            statics.typer.store.graph.undo(before);
            return is_conflict(&error.kind).then(|| try_holes(statics, item, error));
        }
        statics.typer.store.graph.keep(before);
        env = verdict.env;
    }
    None
}

/// Works outward from the conflict, so that a budget that runs out has gone to the nearest sites.
fn try_holes<'t>(statics: &mut Statics, item: &'t Item, error: Box<TypeError>) -> Inquiry<'t> {
    let (sites, binders) = sites(item);
    let cost = sites.len() + binders.len();
    let names = Names::new(item.span, &sites, binders);
    let distances = distances(&sites, error.span);
    let mut order: Vec<usize> = (0..sites.len()).collect();
    order.sort_by_key(|&site| (distances[site], Reverse(site)));
    let mut cleared = vec![false; sites.len()];
    let mut candidates: Vec<Option<Candidate>> = sites.iter().map(|_| None).collect();
    let mut work = 0;
    for site in order {
        let Site { expr, size, .. } = sites[site];
        if cleared[site] || work > BUDGET {
            continue;
        }
        let nodes = statics.typer.store.graph.size();
        let (hole, next) = check_with_hole(statics, item, expr.span);
        let store = &mut statics.typer.store;
        match (hole.context, next) {
            (_, Some(next)) if matches!(next.kind, ErrorKind::Interrupted) => break,
            (Some((scope, wanted)), next)
                if next.as_ref().is_none_or(|it| it.span != error.span) =>
            {
                candidates[site] = Some(Candidate {
                    wanted,
                    next: next.map(|next| next.span),
                    types: TypeFacts::new(hole.own, wanted, store),
                    names: names.facts((&sites, site), (&scope, wanted), store, statics.sources),
                });
            }
            // If a hole for the whole does not help, nor will one for a part.
            _ => cleared[site..site + size].fill(true),
        }
        work += cost + store.graph.size() - nodes;
    }
    Inquiry { error, sites, distances, candidates }
}

fn check_with_hole(statics: &mut Statics, item: &Item, at: Span) -> (Hole, Option<Box<TypeError>>) {
    let verdict = statics.tentatively(|it| it.ask(|checker| Ok(checker.with_hole(item, at))));
    verdict.result.unwrap_or_else(|_| unreachable!("the error is in the answer"))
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
