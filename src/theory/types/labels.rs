//! Labelled arguments. The rules take arguments in order, so a function's type is fitted to its call.

use super::{Form, Symbol, Type};
use crate::syntax::ast::Label;

impl Type {
    /// The function's type as this call uses it: the parameters that get arguments come first, in the order
    /// and under the labels of those arguments, and the optional ones that take their defaults are gone.
    pub fn as_called(&self, labels: &[&Label]) -> Type {
        let (mut parameters, mut result) = (Vec::new(), self);
        while let Form::Apply(Symbol::Arrow(label), parts) = result.form() {
            parameters.push((label, &parts[0]));
            result = &parts[1];
        }
        let is_optional = |label: &Label| matches!(label, Label::Optional(_));
        let required = parameters.iter().filter(|(label, _)| !is_optional(label)).count();
        let in_order = required == labels.len()
            && result.as_variable().is_none()
            && labels.iter().all(|label| **label == Label::None);
        let mut taken = vec![false; parameters.len()];
        let (mut called, mut last_positional) = (Vec::new(), 0);
        for &given in labels {
            let fits = |own: &Label| match (given, own) {
                (Label::Named(a), Label::Optional(b)) => a == b,
                (Label::Optional(_), _) => false,
                _ => own == given || (in_order && !is_optional(own)),
            };
            let Some(index) =
                (0..parameters.len()).find(|&index| !taken[index] && fits(parameters[index].0))
            else {
                break;
            };
            taken[index] = true;
            last_positional = if *given == Label::None { index } else { last_positional };
            called.push((given, parameters[index].1));
        }
        let waiting = parameters.iter().enumerate().filter(|(index, (label, _))| {
            !(taken[*index] || (is_optional(label) && *index < last_positional))
        });
        called.extend(waiting.map(|(_, parameter)| *parameter));
        called.into_iter().rev().fold(result.clone(), |rest, (label, ty)| {
            Type::apply(Symbol::Arrow(label.clone()), vec![ty.clone(), rest])
        })
    }
}
