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
    /// Names each context of `tree` that is more than `longest` columns wide.
    pub fn naming(tree: &'t Tree, longest: usize) -> Contexts<'t> {
        let mut seen = FxHashSet::default();
        let mut long: Vec<&Context> = heeding(nodes(tree))
            .filter_map(|node| node.context.as_ref())
            .filter(|context| seen.insert(*context) && is_wider(context, longest))
            .collect();
        long.sort_by_key(|context| context.entries.len());

        // A trie of entries finds the longest context that another extends. Node 0 is its root.
        let mut edges = FxHashMap::<(usize, char, &Text), usize>::default();
        let mut named = FxHashMap::<usize, &Context>::default();
        let mut counts = FxHashMap::<char, usize>::default();
        let mut contexts = Contexts::default();
        for context in long {
            let (mut node, mut base) = (0, None);
            for entry in &context.entries {
                let fresh = edges.len() + 1;
                node = *edges.entry((node, context.letter, entry)).or_insert(fresh);
                base = named.get(&node).copied().or(base);
            }
            named.insert(node, context);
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
