//! `#instance` and `#generalize`: from a scheme to a type, and back.
//!
//! Both turn on which variables are free. A free variable stands for one fixed type: an instance
//! may not replace it, and one that is free in Γ may not be quantified.

use rustc_hash::FxHashSet;

use super::{SET, SIMULTANEOUS, all_bindings, listed, scheme_line, scheme_text};
use crate::syntax::ast::Name;
use crate::theory::figure::{Block, Ending, Figure, Role, Table, Text};
use crate::theory::types::instance::{Matching, Mismatch, matching};
use crate::theory::types::{Scheme, Type, Var};

/// Of a longer matching, the table shows the end, which is where it fails.
const SHOWN_PAIRS: usize = 50;

/// ∀α. τ ≤ σ if τ ≤ σ, once α is renamed so that it is not free in σ.
pub fn instance(special: &Scheme, general: &Scheme) -> Figure {
    let renamed = special.apart_from(&general.free_variables().into_iter().collect());
    let mut blocks = Vec::new();
    if renamed.quantified != special.quantified {
        let remark = Text::of(
            Role::Prose,
            "Renamed apart from the free variables on the right, the left is ",
        );
        blocks.push(Block::Paragraph(remark.then(scheme_text(&renamed))));
    }
    let Matching { pairs, witness } = matching(&renamed.body, general);
    let hidden = pairs.len().saturating_sub(SHOWN_PAIRS);
    let gap = (hidden > 0)
        .then(|| vec![Text::of(Role::Prose, format!("… {hidden} more")), Text::default()]);
    let shown = pairs[hidden..].iter().map(|(part, faced)| vec![part.into(), faced.into()]);
    let rows: Vec<Vec<Text>> = gap.into_iter().chain(shown).collect();
    let header =
        ["In the scheme", "In the instance"].map(|title| Text::of(Role::Prose, title)).into();
    let failing_row = witness.is_err().then(|| rows.len() - 1);
    blocks.push(Block::Table(Table { header, rows, failing_row }));
    let line = match witness {
        Ok(witness) => format!("Yes, with {}", all_bindings(SIMULTANEOUS, witness.0.iter())),
        Err(mismatch) => format!("No: {}", reason(&mismatch)),
    };
    Figure { blocks, ending: Ending::Conclusion(line) }
}

fn reason(mismatch: &Mismatch) -> String {
    let shown = <Text as From<&Type>>::from;
    match mismatch {
        Mismatch::Clash(part, faced) => {
            format!("no substitution turns {} into {}", shown(part), shown(faced))
        }
        Mismatch::Free(name, faced) => {
            format!("{name} is not quantified, so it cannot become {}", shown(faced))
        }
        Mismatch::Twice(name, first, second) => {
            format!("{name} would have to be both {} and {}", shown(first), shown(second))
        }
    }
}

/// Gen(τ, Γ) = ∀α₁ … αₙ. τ, where {α₁, …, αₙ} = ftv(τ) \ ftv(Γ).
pub fn generalize(ty: &Type, environment: &[(Name, Scheme)]) -> Figure {
    // Γ is a map, so a later entry for a name replaces an earlier one.
    let mut names = FxHashSet::default();
    let mut entries: Vec<_> =
        environment.iter().rev().filter(|(name, _)| names.insert(name)).collect();
    entries.reverse();
    let mut fixed = FxHashSet::default();
    let free = entries.iter().flat_map(|(_, scheme)| scheme.free_variables());
    let in_environment: Vec<Var> = free.filter(|name| fixed.insert(name.clone())).collect();
    let in_type = ty.variables();
    let quantified: Vec<Var> =
        in_type.iter().filter(|name| !fixed.contains(*name)).cloned().collect();
    let scheme = Scheme { quantified, body: ty.clone() };

    let set = |names: &[Var]| listed(SET, names.iter().map(|name| Text::of(Role::Type, name)));
    let entry = |(name, scheme): &(Name, Scheme)| {
        Text::of(Role::Code, name).notation(" : ").then(scheme_text(scheme))
    };
    let rows = [
        ("τ", ty.into()),
        ("Γ", listed(SET, entries.into_iter().map(entry))),
        ("ftv(τ)", set(&in_type)),
        ("ftv(Γ)", set(&in_environment)),
        ("ftv(τ) \\ ftv(Γ)", set(&scheme.quantified)),
        ("Gen(τ, Γ)", scheme_text(&scheme)),
    ];
    let row = |(name, value): (&str, Text)| {
        vec![Text::of(Role::Notation, name), Text::of(Role::Notation, "= ").then(value)]
    };
    let table = Table { header: Vec::new(), rows: rows.map(row).into(), failing_row: None };
    Figure { blocks: vec![Block::Table(table)], ending: scheme_line(&scheme) }
}

/// Whether the schemes differ only in the names of their quantified variables, and in their order.
pub fn alike(first: &Scheme, second: &Scheme) -> Figure {
    let verdict = match (first.is_instance_of(second), second.is_instance_of(first)) {
        (true, true) => "Yes: they differ at most in their quantified names.",
        (true, false) => "No: the second is more general.",
        (false, true) => "No: the first is more general.",
        (false, false) => "No: no renaming of the quantified variables makes them equal.",
    };
    Figure { blocks: Vec::new(), ending: Ending::Conclusion(verdict.to_owned()) }
}
