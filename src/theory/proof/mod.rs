//! Judges written work, line by line, against the rules in [`super::systems`].
//!
//! Nothing here searches. Each line says what it concludes and from which premises, so it is enough to
//! see that it is an instance of its rule. Any valid derivation passes, not only the one that a view finds.
//!
//! Invariant: no rule is taken from `inference` or from the machine in `evaluation`, so a mistake in a
//! view is not repeated in its judge. Only δ and the library, which the rules take as given, are shared.

pub mod evaluation;
pub mod facts;
pub mod typing;

/// The first line that does not follow.
pub struct Fault {
    /// Its place among the judgements or the terms, from 0.
    pub line: usize,
    /// In a student's words, with no full stop.
    pub reason: String,
}

/// For each line of a derivation, the places of its premises. The root comes first, at depth 0.
pub fn premises_of(depths: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
    let (mut premises, mut conclusions) = (Vec::<Vec<usize>>::new(), Vec::<usize>::new());
    for (line, depth) in depths.enumerate() {
        conclusions.truncate(depth);
        if let Some(&conclusion) = conclusions.last() {
            premises[conclusion].push(line);
        }
        conclusions.push(line);
        premises.push(Vec::new());
    }
    premises
}

pub fn wrong_count(rule: &str, wanted: usize, found: usize) -> String {
    let wanted = match wanted {
        0 => "no premise".to_owned(),
        1 => "1 premise".to_owned(),
        _ => format!("{wanted} premises"),
    };
    let found = if found == 0 { "none".to_owned() } else { found.to_string() };
    format!("here {rule} takes {wanted}, but this line has {found}")
}
