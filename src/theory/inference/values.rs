//! The typing of values and closures, by which evaluation is shown to preserve types.
//!
//! A closure comes as `let x₁ = v₁ and … in f`, which has the same type. Its values are closed, so
//! they are typed in no Γ but the session's.

use super::derivation::{Derivation, Judgement};
use super::derive::Builder;
use super::rules::{Metas, rule};
use super::{Gamma, Halt};
use crate::theory::figure::Text;
use crate::theory::term::{Binding, Kind, Term};
use crate::theory::types::Type;

impl Builder<'_> {
    /// Derives `▷ value : ty`.
    pub(super) fn value(&mut self, gamma: &Gamma, value: &Term, ty: &Type) -> Derivation {
        let judgement =
            Judgement::Value { shown: Text::from(&with_closures(value)), ty: ty.clone() };
        self.node(Derivation::new(judgement), |this, node| match value.kind() {
            Kind::Let { recursive: false, bindings, body }
                if matches!(body.kind(), Kind::Fun { .. } | Kind::Let { recursive: true, .. }) =>
            {
                this.closure(node, gamma, bindings, body, ty)
            }
            Kind::Constant(_) | Kind::Tuple(_) | Kind::Construct(..) | Kind::List(..) => {
                node.rule = "ValData";
                let rule = rule(value, &mut this.unknowns).expect("data has a rule");
                let mut metas = Metas::default();
                let conclusion = metas.fill(&rule.conclusion, &mut this.unknowns);
                this.unknowns.unify(&conclusion, ty, value.span())?;
                for (part, wanted) in rule.premises {
                    let wanted = metas.fill(&wanted, &mut this.unknowns);
                    node.premises.push(this.value(gamma, part, &wanted));
                }
                Ok(())
            }
            _ => Err(Halt::NoValue(value.span())),
        })
    }

    /// ```text
    /// ▷ vᵢ : τᵢ    x₁ : Gen(τ₁), … ⊢ f : τ
    /// ──────────────────────────────────── ValFun
    ///      ▷ ⟨f, [x₁ = v₁, …]⟩ : τ
    /// ```
    fn closure(
        &mut self,
        node: &mut Derivation,
        gamma: &Gamma,
        entries: &[Binding],
        function: &Term,
        ty: &Type,
    ) -> Result<(), Halt> {
        node.rule = "ValFun";
        let mut inner = gamma.clone();
        for Binding { pattern, value, .. } in entries {
            let Some(name) = pattern.variables().pop() else { continue };
            let own = self.unknowns.fresh();
            node.premises.push(self.value(gamma, value, &own));
            inner = inner.with(self.schemes(node, gamma, &vec![(name, own)], Some(&[]))?);
        }
        node.premises.push(self.term(&inner, function, ty));
        Ok(())
    }
}

/// The value, with each closure in it written as one.
fn with_closures(value: &Term) -> Term {
    let Kind::Let { recursive: false, bindings, body } = value.kind() else {
        let is_data = matches!(value.kind(), Kind::Tuple(_) | Kind::Construct(..) | Kind::List(..));
        return value.map_subterms(&mut |part, _| match is_data {
            true => crate::stack::deeper(|| with_closures(part)),
            false => part.clone(),
        });
    };
    let entries = bindings
        .iter()
        .filter_map(|it| Some((it.pattern.variables().pop()?, with_closures(&it.value))));
    let definitions = match body.kind() {
        Kind::Let { recursive: true, bindings, .. } => {
            bindings.iter().map(|it| (it.pattern.variables().pop(), it.value.clone())).collect()
        }
        _ => vec![(None, body.clone())],
    };
    Term::closure(definitions, entries.collect())
}
