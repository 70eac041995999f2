//! Slips in patterns. A [`Site`] holds no patterns, so these work on the text of the one at fault.

use super::Demand;
use super::shapes::{COMMAS, QUOTES};
use super::site::{Site, Sort};
use crate::render::Edit;
use crate::syntax::Span;
use crate::typing::error::{ErrorKind, Subject};

fn at_fault<'a>(site: &Site<'a>) -> Option<(Span, &'a str)> {
    matches!(site.error.kind, ErrorKind::Mismatch { subject: Subject::Pattern, .. })
        .then(|| (site.error.span, site.text(site.error.span)))
}

/// `"a"` for `'a'`, `0` for `0.`, or the reverse.
pub fn literal(site: &mut Site) {
    let Some((span, text)) = at_fault(site) else { return };
    let inside = text.get(1..text.len().saturating_sub(1)).unwrap_or_default();
    let (meant, why) = match (site.found, site.expected) {
        (Sort::String, Sort::Char) => (format!("'{inside}'"), QUOTES),
        (Sort::Char, Sort::String) => (format!("\"{inside}\""), QUOTES),
        (Sort::Int, Sort::Float) => (format!("{text}."), "A float is written with a dot."),
        _ => return,
    };
    site.propose(Demand::Clears(span), why, [Edit::replace(span, meant)]);
}

/// `[a, b]` for `[a; b]`.
pub fn commas(site: &mut Site) {
    let Some((span, text)) = at_fault(site) else { return };
    let before = site.text(Span { start: site.item.start, end: span.start, ..span }).trim_end();
    let (mut edits, mut depth) = (Vec::new(), 0);
    for (start, byte) in (span.start..).zip(text.bytes()) {
        match byte {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth -= 1,
            b',' if depth == 0 => {
                edits.push(Edit::replace(Span { start, end: start + 1, ..span }, ";"))
            }
            _ => {}
        }
    }
    if (before.ends_with('[') || before.ends_with("[|")) && !edits.is_empty() {
        site.propose(Demand::Clears(span), COMMAS, edits);
    }
}
