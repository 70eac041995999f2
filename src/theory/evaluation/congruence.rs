//! Why a small step is one: an axiom at the redex, and a congruence rule for each form around it.

use super::abridge::has_mark;
use super::display::Display;
use crate::stack::deeper;
use crate::theory::figure::Tree;
use crate::theory::systems::System;
use crate::theory::term::{Kind, Term};

/// What a marked redex becomes, and by which axiom.
pub(super) type Contraction = (Term, &'static str);

/// The derivation of the step that contracts each marked redex of the term, from left to right.
pub(super) fn derivation(
    term: &Term,
    contractions: &[Contraction],
    system: System,
    display: &mut Display,
) -> Tree {
    let (rule, parts) = match (term.kind(), contractions) {
        (Kind::Marked(_), [(_, axiom)]) => (*axiom, Vec::new()),
        (_, [_]) => congruence(term),
        _ => ("Parallel", redexes(term)),
    };
    let before = display.explicit(term).notation(" → ");
    let judgement = before.then(display.explicit(&contracted(term, &mut contractions.iter())));
    let premises = parts.into_iter().zip(contractions.chunks(1));
    let premises =
        premises.map(|(part, own)| deeper(|| derivation(part, own, system, display))).collect();
    Tree { premises, ..Tree::new(judgement, system.label(rule)) }
}

/// The rule that leads towards the one redex, and the part that holds it.
fn congruence(term: &Term) -> (&'static str, Vec<&Term>) {
    let subterms = term.subterms();
    let place = subterms.iter().position(|(part, _)| has_mark(part)).expect("a step has a redex");
    let rule = match (term.kind(), place) {
        _ if let Some((_, operands)) = term.as_operation()
            && let [left, right] = operands[..]
            && (has_mark(left) || has_mark(right)) =>
        {
            return if has_mark(left) { ("OpLeft", vec![left]) } else { ("OpRight", vec![right]) };
        }
        (Kind::Apply(..), 0) => "AppLeft",
        (Kind::Apply(..), _) => "AppRight",
        (Kind::If(..), 0) => "IfTest",
        (Kind::Let { bindings, .. }, _) if place < bindings.len() => "LetLeft",
        (Kind::Fun { .. } | Kind::If(..) | Kind::Let { .. }, _) | (Kind::Match(..), 1..) => "Body",
        _ => "Part",
    };
    (rule, vec![subterms[place].0])
}

fn redexes(term: &Term) -> Vec<&Term> {
    match term.kind() {
        Kind::Marked(_) => vec![term],
        _ => term.subterms().into_iter().flat_map(|(part, _)| deeper(|| redexes(part))).collect(),
    }
}

pub(super) fn contracted<'c>(
    term: &Term,
    contractions: &mut impl Iterator<Item = &'c Contraction>,
) -> Term {
    match term.kind() {
        Kind::Marked(redex) => contractions.next().map_or(redex, |it| &it.0).clone(),
        _ => term.map_subterms(&mut |part, _| deeper(|| contracted(part, contractions))),
    }
}
