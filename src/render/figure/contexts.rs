//! Names for a derivation's long contexts: `Γ₁ = x : int, y : bool` and `Γ₂ = Γ₁, z : int`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::interrupt::heeding;
use super::line::{Ink, Line};
use crate::theory::figure::{Context, Status, Text, Tree};

#[derive(Default)]
pub struct Contexts<'t> {
    names: FxHashMap<&'t Context, Line>,
    /// Each mentions only names that come before it.
    pub definitions: Vec<Line>,
}

impl<'t> Contexts<'t> {
    /// Names each context of `tree` that is more than `longest` columns wide, in the order in which
    /// they come from the root, but none before the one that it extends.
    pub fn naming(tree: &'t Tree, longest: usize) -> Contexts<'t> {
        let mut seen = FxHashSet::default();
        let long: Vec<&Context> = heeding(nodes(tree))
            .filter_map(|node| node.context.as_ref())
            .filter(|context| seen.insert(*context) && is_wider(context, longest))
            .collect();
        let bases = bases(&long);
        let mut counts = FxHashMap::<char, usize>::default();
        let mut contexts = Contexts::default();
        let mut pending: Vec<&Context> = long.into_iter().rev().collect();
        while let Some(context) = pending.pop() {
            let base = bases.get(context).copied();
            if let Some(base) = base.filter(|base| !contexts.names.contains_key(base)) {
                pending.extend([context, base]);
                continue;
            }
            if contexts.names.contains_key(context) {
                continue;
            }
            let count = counts.entry(context.letter).or_default();
            *count += 1;
            let name = Line::name(context.letter, *count);
            let (start, added) = match base {
                Some(base) => {
                    (contexts.names[base].clone(), &context.entries[base.entries.len()..])
                }
                None => (Line::default(), &context.entries[..]),
            };
            contexts.definitions.push(name.clone().notation(" = ").then(&extend(start, added)));
            contexts.names.insert(context, name);
        }
        contexts
    }

    /// What `tree` concludes, context and all.
    pub fn conclusion(&self, tree: &Tree) -> Line {
        let context = tree.context.as_ref().map(|context| match self.names.get(context) {
            Some(name) => name.clone(),
            None if context.entries.is_empty() => Line::default().notation("∅"),
            None => extend(Line::default(), &context.entries),
        });
        let start = context.map(|context| context.notation(" ⊢ ")).unwrap_or_default();
        let line = start.then(&Line::from(&tree.judgement));
        if tree.status == Status::Unreached { line.inked(Ink::Faint) } else { line }
    }
}

/// For each context that extends others, the longest of them.
fn bases<'t>(contexts: &[&'t Context]) -> FxHashMap<&'t Context, &'t Context> {
    let mut shortest_first = contexts.to_vec();
    shortest_first.sort_by_key(|context| context.entries.len());
    // A trie of entries. Node 0 is its root.
    let mut edges = FxHashMap::<(usize, char, &Text), usize>::default();
    let (mut ending_at, mut bases) = (FxHashMap::default(), FxHashMap::default());
    for context in shortest_first {
        let (mut node, mut base) = (0, None);
        for entry in &context.entries {
            let fresh = edges.len() + 1;
            node = *edges.entry((node, context.letter, entry)).or_insert(fresh);
            base = ending_at.get(&node).copied().or(base);
        }
        ending_at.insert(node, context);
        bases.extend(base.map(|base| (context, base)));
    }
    bases
}

fn extend(start: Line, entries: &[Text]) -> Line {
    entries.iter().fold(start, |line, entry| {
        let comma = if line.is_empty() { "" } else { ", " };
        line.notation(comma).then(&entry.into())
    })
}

fn is_wider(context: &Context, columns: usize) -> bool {
    extend(Line::default(), &context.entries[..context.entries.len().min(columns)]).width()
        > columns
}

/// The root first, and premises from left to right.
pub fn nodes(tree: &Tree) -> impl Iterator<Item = &Tree> {
    let mut pending = vec![tree];
    std::iter::from_fn(move || {
        let node = pending.pop()?;
        pending.extend(node.premises.iter().rev());
        Some(node)
    })
}
