//! The instance relation, decided by matching: unification in which only one side has unknowns.
//!
//! The scheme and the type are walked together. A quantified variable takes the first part that it
//! faces, and must face an equal one ever after. Nothing in the type is bound, so there is no
//! occurs check, and `int list` is an instance of `∀α. α list` but not the reverse.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Scheme, Substitution, Type, Var};

/// Why a type is no instance of a scheme. The scheme's part comes first.
pub enum Mismatch {
    Clash(Type, Type),
    /// A variable that the scheme does not quantify faces something else.
    Free(Var, Type),
    /// A quantified variable faces two different types.
    Twice(Var, Type, Type),
}

pub struct Matching {
    /// Each leaf of the scheme with the part of the type that it faces, up to the pair that fails.
    pub pairs: Vec<(Type, Type)>,
    pub witness: Result<Substitution, Mismatch>,
}

/// τ ≤ ∀α₁ … αₙ. τ′ if τ = τ′[α₁ := τ₁, …, αₙ := τₙ] for some τ₁ … τₙ.
pub fn matching(ty: &Type, scheme: &Scheme) -> Matching {
    let mut images: FxHashMap<&Var, Option<&Type>> =
        scheme.quantified.iter().map(|name| (name, None)).collect();
    let (mut pairs, mut seen, mut pending) =
        (Vec::new(), FxHashSet::default(), vec![(&scheme.body, ty)]);
    while let Some((general, special)) = pending.pop() {
        if !seen.insert((general.identity(), special.identity())) {
            continue;
        }
        let mismatch = match general.as_variable() {
            Some(name) if let Some(image) = images.get_mut(name) => {
                let first = *image.get_or_insert(special);
                (first != special)
                    .then(|| Mismatch::Twice(name.clone(), first.clone(), special.clone()))
            }
            Some(name) => {
                (general != special).then(|| Mismatch::Free(name.clone(), special.clone()))
            }
            None if !general.same_head(special) => {
                Some(Mismatch::Clash(general.clone(), special.clone()))
            }
            None => {
                pending.extend(general.arguments().iter().zip(special.arguments()).rev());
                None
            }
        };
        if general.arguments().is_empty() || mismatch.is_some() {
            pairs.push((general.clone(), special.clone()));
        }
        if let Some(mismatch) = mismatch {
            return Matching { pairs, witness: Err(mismatch) };
        }
    }
    let bindings =
        scheme.quantified.iter().filter_map(|name| Some((name.clone(), images[name]?.clone())));
    Matching { pairs, witness: Ok(Substitution(bindings.collect())) }
}

impl Scheme {
    /// Whether each of its instances is one of `general`'s.
    pub fn is_instance_of(&self, general: &Scheme) -> bool {
        let apart = self.apart_from(&general.free_variables().into_iter().collect());
        matching(&apart.body, general).witness.is_ok()
    }
}
