//! How a declared type varies with each of its parameters.
//!
//! The value restriction and coercions both need this. For types that mention each other it is the
//! least fixed point, reached by starting from "unused".
//!
//! Invariant: a parameter that some value of the type can store or consume is negative. If a type that
//! hides a reference passed for covariant, a new cell of it would be generalised, and be a cast.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::path::Path;
use super::signature::{Arguments, Record, TypeDecl, TypeKind, Variance};
use super::store::Store;
use super::types::{Shape, Ty};

impl Store {
    /// Defines a group of types. Their variances come in as declared, and go out as inferred.
    /// Fails with the indices of a type and of its parameter whose declared variance is wrong.
    pub(super) fn define_with_variance(
        &mut self,
        group: &mut [(Path, TypeDecl)],
    ) -> Result<(), (usize, usize)> {
        let declared: Vec<Vec<Variance>> =
            group.iter().map(|(_, decl)| decl.variances.clone()).collect();
        for (path, decl) in group.iter_mut() {
            decl.variances.fill(Variance::default());
            self.types.insert(*path, Rc::new(decl.clone()));
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for ((path, decl), declared) in group.iter_mut().zip(&declared) {
                let promised = decl.declares_variance();
                let mut variances = self.occurrences(decl);
                for (variance, declared) in variances.iter_mut().zip(declared).filter(|_| promised)
                {
                    *variance = variance.union(*declared);
                }
                if variances != decl.variances {
                    (decl.variances, changed) = (variances, true);
                    self.types.insert(*path, Rc::new(decl.clone()));
                }
            }
        }
        for (index, ((_, decl), declared)) in group.iter().zip(&declared).enumerate() {
            self.has_phantoms |= decl.variances.iter().any(|variance| variance.is_unused());
            // A definition must bear out what is declared. An abstract type has none yet.
            let found = self.occurrences(decl);
            if (decl.manifest.is_some() || !decl.is_abstract())
                && let Some(parameter) =
                    found.iter().zip(declared).position(|(found, declared)| !found.fits(*declared))
            {
                return Err((index, parameter));
            }
        }
        Ok(())
    }

    fn occurrences(&mut self, decl: &TypeDecl) -> Vec<Variance> {
        let mut places: Vec<(Ty, Variance)> =
            decl.manifest.iter().map(|ty| (*ty, Variance::COVARIANT)).collect();
        match &decl.kind {
            TypeKind::Variant(_, all) => places.extend(all.iter().flat_map(argument_places)),
            TypeKind::Record(record) => places.extend(field_places(record)),
            TypeKind::Abstract | TypeKind::Extensible => {}
        }
        let mut variances = self.variances_in(&decl.parameters, places);
        // Only an abbreviation that all can see through is weak wherever it is left of an arrow.
        for variance in variances.iter_mut().filter(|_| decl.private || !decl.is_abstract()) {
            let injective = variance.injective || !decl.is_abstract();
            *variance = Variance::new(variance.positive, variance.negative, injective);
        }
        variances
    }

    /// Whether a new constructor uses the parameters only as the extended type allows.
    pub(super) fn respects_variance(
        &mut self,
        extended: &TypeDecl,
        parameters: &[Ty],
        arguments: &Arguments,
    ) -> bool {
        let found = self.variances_in(parameters, argument_places(arguments));
        found
            .into_iter()
            .zip(&extended.variances)
            .all(|(found, allowed)| Variance { injective: true, ..found }.fits(*allowed))
    }

    fn variances_in(
        &mut self,
        parameters: &[Ty],
        mut places: Vec<(Ty, Variance)>,
    ) -> Vec<Variance> {
        if parameters.is_empty() {
            return Vec::new();
        }
        let mut found: FxHashMap<Ty, Variance> = FxHashMap::default();
        while let Some((ty, variance)) = places.pop() {
            let known = found.entry(self.graph.find(ty)).or_default();
            if known.union(variance) == *known {
                continue;
            }
            *known = known.union(variance);
            match self.graph.shape(ty).clone() {
                Shape::Arrow(arrow) => {
                    places.extend([
                        (arrow.parameter, variance.compose(Variance::CONTRAVARIANT)),
                        (arrow.result, variance),
                    ]);
                }
                Shape::Apply(path, arguments) => {
                    let inner = &self.type_decl(path).variances;
                    places.extend(
                        arguments
                            .into_iter()
                            .zip(inner)
                            .map(|(ty, inner)| (ty, variance.compose(*inner))),
                    );
                }
                other => places.extend(other.children().into_iter().map(|child| (child, variance))),
            }
        }
        parameters
            .iter()
            .map(|parameter| found.get(&self.graph.find(*parameter)).copied().unwrap_or_default())
            .collect()
    }
}

fn argument_places(arguments: &Arguments) -> Vec<(Ty, Variance)> {
    match arguments {
        Arguments::Tuple(types) => types.iter().map(|ty| (*ty, Variance::COVARIANT)).collect(),
        Arguments::Record(record) => field_places(record).collect(),
    }
}

fn field_places(record: &Record) -> impl Iterator<Item = (Ty, Variance)> {
    let fields = record.fields.iter().zip(&record.shape.fields);
    fields.map(|(ty, field)| {
        (ty.body, if field.mutable { Variance::INVARIANT } else { Variance::COVARIANT })
    })
}
