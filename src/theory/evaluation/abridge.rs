//! Shortening a term that is too long to read, by leaving out the branches that are not in play.

use crate::stack::deeper;
use crate::theory::figure::Text;
use crate::theory::term::{Kind, Term};
use crate::theory::types::Scheme;

/// A branch is kept if it is no longer than the first of these with which the term fits.
const LONGEST_BRANCHES: [usize; 3] = [80, 40, 16];

/// The text of a term that holds no value, in about `room` characters if leaving out branches can do it.
pub(super) fn fitted(term: &Term, room: usize) -> Text {
    let mut text = Text::from(term);
    for longest in LONGEST_BRANCHES {
        if text.length() > room {
            text = Text::from(&pruned(term, longest, false));
        }
    }
    text
}

/// A redex is about to take one of its branches, so it keeps them all.
fn pruned(term: &Term, longest: usize, is_redex: bool) -> Term {
    let first = match term.kind() {
        Kind::If(first, ..) | Kind::Match(first, _) | Kind::Try(first, _) => Some(first.address()),
        _ => None,
    };
    let has_branches = !is_redex && (first.is_some() || matches!(term.kind(), Kind::Fun { .. }));
    let passes_on = matches!(term.kind(), Kind::Marked(_))
        || is_redex && matches!(term.kind(), Kind::Apply(..));
    term.map_subterms(&mut |part, _| {
        let is_parameter = matches!(part.kind(), Kind::Fun { implicit: true, .. });
        let is_branch = has_branches && first != Some(part.address()) && !is_parameter;
        if is_branch && part.abridged(longest + 1).length() > longest && !has_mark(part) {
            return Term::symbol("…".into(), Scheme::any());
        }
        deeper(|| pruned(part, longest, passes_on))
    })
}

pub(super) fn has_mark(term: &Term) -> bool {
    matches!(term.kind(), Kind::Marked(_))
        || term.subterms().iter().any(|(part, _)| deeper(|| has_mark(part)))
}
