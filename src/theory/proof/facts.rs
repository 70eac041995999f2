//! Judges a derivation in the user's own rules.
//!
//! A line is right if one substitution turns its rule's conclusion and premises into its own. A
//! variable in the derivation stands for itself.

use super::{Fault, premises_of, wrong_count};
use crate::syntax::ast::Name;
use crate::theory::logic::Rule;
use crate::theory::types::instance::matching;
use crate::theory::types::{Scheme, Symbol, Type};

pub struct Fact {
    pub depth: usize,
    pub term: Type,
    pub rule: Name,
}

pub fn judge(rules: &[Rule], lines: &[Fact]) -> Result<(), Fault> {
    let above = premises_of(lines.iter().map(|line| line.depth));
    for (line, fact) in lines.iter().enumerate() {
        let premises: Vec<Type> = above[line].iter().map(|&at| lines[at].term.clone()).collect();
        follows(rules, fact, &premises).map_err(|reason| Fault { line, reason })?;
    }
    Ok(())
}

fn follows(rules: &[Rule], fact: &Fact, premises: &[Type]) -> Result<(), String> {
    let exact = rules.iter().find(|rule| rule.name == fact.rule);
    let rule = exact.or(rules.iter().find(|rule| rule.name.eq_ignore_ascii_case(&fact.rule)));
    let Rule { name, conclusion, premises: wanted } =
        rule.ok_or_else(|| format!("there is no rule {}", fact.rule))?;
    let (mut general, mut special) = (vec![conclusion.clone()], vec![fact.term.clone()]);
    let fit = |general: &[Type], special: &[Type]| {
        let body = Type::apply(Symbol::Tuple, general.to_vec());
        let scheme = Scheme { quantified: body.variables(), body };
        matching(&Type::apply(Symbol::Tuple, special.to_vec()), &scheme).witness.ok()
    };
    let mut so_far = fit(&general, &special).ok_or_else(|| {
        format!("{name} concludes {conclusion}, and {} does not have that form", fact.term)
    })?;
    if premises.len() != wanted.len() {
        return Err(wrong_count(name, wanted.len(), premises.len()));
    }
    for (wanted, found) in wanted.iter().zip(premises) {
        general.push(wanted.clone());
        special.push(found.clone());
        so_far = fit(&general, &special).ok_or_else(|| {
            format!("here {name} needs the premise {}, not {found}", so_far.apply(wanted))
        })?;
    }
    Ok(())
}
