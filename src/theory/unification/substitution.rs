//! `#apply`: substitutions composed, and then applied.
//!
//! They are composed from left to right, and each composition is a line of the trace.
//!
//! Invariant: applying one to a scheme touches only its free variables. A quantified variable that
//! would capture part of an image is renamed first.

use rustc_hash::FxHashSet;

use super::{Budget, SIMULTANEOUS, all_bindings, bindings, scheme_line, scheme_text, total_size};
use crate::theory::figure::{Block, Ending, Figure, Role, Step, Text};
use crate::theory::types::{Scheme, Substitution, Type, Var};

/// With no `target`, the last line is the composition itself.
pub fn apply(substitutions: &[Substitution], target: Option<&Scheme>, budget: Budget) -> Figure {
    let given = total_size(substitutions.iter().flat_map(images).chain(target.map(|it| &it.body)));
    let mut steps = Vec::new();
    let ending = compose(substitutions, budget, given, &mut steps).map_or_else(
        |stopped| stopped,
        |composed| {
            let Some(target) = target else {
                return Ending::Conclusion(all_bindings(SIMULTANEOUS, composed.0.iter()));
            };
            let result = substitute(&composed, target, &mut steps);
            budget
                .outgrown(given, [&result.body].into_iter())
                .unwrap_or_else(|| scheme_line(&result))
        },
    );
    Figure { blocks: vec![Block::Trace(steps)], ending }
}

fn compose(
    substitutions: &[Substitution],
    budget: Budget,
    given: usize,
    steps: &mut Vec<Step>,
) -> Result<Substitution, Ending> {
    let mut composed = substitutions.first().cloned().unwrap_or_default();
    for next in substitutions.iter().skip(1) {
        budget.spent(steps.len()).map_or(Ok(()), Err)?;
        let both = shown(&composed).prose(" then ").then(shown(next));
        composed = composed.then(next);
        steps.push(equality(both, shown(&composed), "Compose"));
        budget.outgrown(given, images(&composed)).map_or(Ok(()), Err)?;
    }
    Ok(composed)
}

/// (∀α. τ)θ = ∀α. τθ, once α is renamed so that θ neither replaces it nor brings it in.
fn substitute(substitution: &Substitution, scheme: &Scheme, steps: &mut Vec<Step>) -> Scheme {
    let free: FxHashSet<Var> = scheme.free_variables().into_iter().collect();
    let acting = Substitution(
        substitution.0.iter().filter(|(name, _)| free.contains(name)).cloned().collect(),
    );
    let brought = if scheme.quantified.is_empty() {
        FxHashSet::default()
    } else {
        images(&acting).flat_map(Type::variables).collect()
    };
    let renamed = scheme.apart_from(&brought);
    if renamed.quantified != scheme.quantified {
        steps.push(equality(scheme_text(scheme), scheme_text(&renamed), "Rename"));
    }
    let result =
        Scheme { quantified: renamed.quantified.clone(), body: acting.apply(&renamed.body) };
    let before = shown(substitution).prose(" on ").then(scheme_text(&renamed));
    steps.push(Step { body: before, rule: "Apply".into(), ..Step::default() });
    result
}

fn images(substitution: &Substitution) -> impl Iterator<Item = &Type> {
    substitution.0.iter().map(|(_, term)| term)
}

fn shown(substitution: &Substitution) -> Text {
    bindings(SIMULTANEOUS, substitution.0.iter())
}

fn equality(left: Text, right: Text, rule: &str) -> Step {
    let details = vec![Text::of(Role::Notation, "= ").then(right)];
    Step { body: left, rule: rule.into(), details, ..Step::default() }
}
