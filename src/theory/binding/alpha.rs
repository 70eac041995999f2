//! α-equivalence: two terms are alike, and each pair of variables is bound at the same place.
//!
//! Nothing is renamed. The terms are walked together with a stack of paired binders, and two
//! variables agree if they point to the same pair, or are both free and have one name. This is
//! comparing de Bruijn indices, with the names kept for the explanation.

use super::{Scope, map_scopes, respelt};
use crate::stack::deeper;
use crate::theory::figure::Text;
use crate::theory::term::{Name, Term};

/// How much of a term a reason quotes.
const QUOTED: usize = 40;

/// Why the terms are not α-equivalent, if they are not. Otherwise, the binders whose names differ.
pub fn difference(first: &Term, second: &Term) -> Result<Vec<(Name, Name)>, String> {
    let mut comparison = Comparison::default();
    comparison.compare(first, second)?;
    Ok(comparison.renamed)
}

#[derive(Default)]
struct Comparison {
    /// The binders around the two subterms, paired, the innermost last.
    bound: Vec<(Name, Name)>,
    renamed: Vec<(Name, Name)>,
}

impl Comparison {
    fn compare(&mut self, first: &Term, second: &Term) -> Result<(), String> {
        if let (Some(x), Some(y)) = (first.name(), second.name()) {
            return self.variables(x, y);
        }
        let ((outline, left), (other, right)) = (taken_apart(first), taken_apart(second));
        if outline != other {
            let [first, second] = [first, second].map(|term| term.abridged(QUOTED));
            return Err(format!("the first has {first} where the second has {second}"));
        }
        for (left, right) in left.iter().zip(&right) {
            let outer = self.bound.len();
            for pair in left.binders().into_iter().zip(right.binders()) {
                if pair.0 != pair.1 && !self.renamed.contains(&pair) {
                    self.renamed.push(pair.clone());
                }
                self.bound.push(pair);
            }
            let mut pairs = left.terms.iter().zip(&right.terms);
            pairs.try_for_each(|(first, second)| deeper(|| self.compare(first, second)))?;
            self.bound.truncate(outer);
        }
        Ok(())
    }

    fn variables(&self, x: &Name, y: &Name) -> Result<(), String> {
        let left = self.bound.iter().rposition(|pair| pair.0 == *x);
        let right = self.bound.iter().rposition(|pair| pair.1 == *y);
        Err(match (left, right) {
            _ if left == right && (left.is_some() || x == y) => return Ok(()),
            (None, None) => format!("{x} and {y} are free, and so cannot be renamed"),
            (None, _) => format!("{x} is free in the first, where {y} is bound in the second"),
            (_, None) => format!("{x} is bound in the first, where {y} is free in the second"),
            _ => format!("{x} in the first and {y} in the second are bound at different places"),
        })
    }
}

/// The text of the node alone, with holes for its subterms and numbers for its binders; and its scopes.
pub fn taken_apart(term: &Term) -> (String, Vec<Scope>) {
    let mut scopes = Vec::new();
    let outline = map_scopes(term, &mut |scope| {
        let binders = scope.binders();
        let number = |name: &Name| match binders.iter().position(|binder| binder == name) {
            Some(place) => format!("x{place}").into(),
            None => name.clone(),
        };
        let patterns = scope.patterns.iter().map(|pattern| respelt(pattern, &number)).collect();
        scopes.push(scope.clone());
        Scope { patterns, ..scope.map_terms(|_| Term::hole()) }
    });
    (Text::from(&outline).to_string(), scopes)
}
