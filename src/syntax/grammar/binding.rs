//! The subjects of `#subst` and `#alpha`.

use super::combinators::after;
use super::expressions::sequence;
use super::input::{Input, Parsed};
use super::names::value_name;
use crate::syntax::Kind::{And, ColonEqual, In};
use crate::syntax::ast::{Subject, Substitution};

/// `x := v in e`
pub fn substitution(input: &mut Input) -> Parsed<Subject> {
    let variable = input.parse(value_name())?;
    let value = input.parse(after(ColonEqual, sequence()))?;
    let target = input.parse(after(In, sequence()))?;
    Ok(Subject::Substitution(Substitution { variable, value, target }))
}

/// `e and e'`
pub fn pair(input: &mut Input) -> Parsed<Subject> {
    Ok(Subject::Pair([input.parse(sequence())?, input.parse(after(And, sequence()))?]))
}
