//! The three unifiers check one another on random systems of equations.

use std::collections::VecDeque;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::theory::types::instance::matching;
use crate::theory::types::naive::Naive;
use crate::theory::types::triangular::{Fired, Triangular};
use crate::theory::types::{Equation, Form, Scheme, Substitution, Symbol, Type, Var};
use crate::typing::{Env, Shape, Store, Ty};
use crate::views::terms::Importer;

const VARIABLES: [&str; 6] = ["'a", "'b", "'c", "'d", "'e", "'f"];

/// The checker's types, and a way between them and terms.
struct Checked {
    store: Store,
    env: Env,
    variables: FxHashMap<Var, Ty>,
}

impl Checked {
    fn new() -> Checked {
        let mut store = Store::new();
        let variables = VARIABLES.iter().map(|&name| (name.into(), store.variable())).collect();
        Checked { store, env: Env::default(), variables }
    }

    fn random(&mut self, rng: &mut Rng, depth: usize) -> Type {
        let paths = self.store.predefined;
        let (choice, width) = (rng.usize(..if depth == 0 { 6 } else { 14 }), rng.usize(2..4));
        let mut parts = |count| (0..count).map(|_| self.random(rng, depth - 1)).collect::<Vec<_>>();
        let (path, arguments) = match choice {
            0..5 => return Type::variable(VARIABLES[rng.usize(..VARIABLES.len())]),
            5 => (if width == 2 { paths.int } else { paths.bool }, Vec::new()),
            6 => (paths.array, parts(1)),
            7 | 8 => return Type::apply(Symbol::Tuple, parts(width)),
            _ => return Type::apply(Symbol::Arrow(crate::syntax::ast::Label::None), parts(2)),
        };
        Importer::new(&mut self.store, &self.env).applied(path, &arguments)
    }

    fn export(&mut self, ty: &Type) -> Ty {
        let parts: Vec<Ty> = ty.arguments().iter().map(|part| self.export(part)).collect();
        match ty.form() {
            Form::Variable(name) => self.variables[name],
            Form::Apply(Symbol::Constructor(known), _) => {
                self.store.apply(known.path.unwrap(), &parts)
            }
            Form::Apply(Symbol::Tuple, _) => {
                self.store.make(Shape::Tuple(parts.into_iter().collect()))
            }
            Form::Apply(..) => self.store.function(parts[0], parts[1]),
        }
    }

    /// What the checker's unifier makes of `probe`.
    fn solve(&mut self, equations: &[Equation], probe: &Type) -> Option<Type> {
        for (left, right) in equations {
            let (left, right) = (self.export(left), self.export(right));
            self.store.unify(left, right).ok()?;
        }
        let solved = self.export(probe);
        Some(Importer::new(&mut self.store, &self.env).import(solved))
    }
}

fn succeeds(
    equations: &[Equation],
    mut step: impl FnMut(&mut VecDeque<Equation>) -> Option<Fired>,
) -> bool {
    let mut equations = equations.iter().cloned().collect();
    std::iter::from_fn(|| step(&mut equations)).all(|(_, conflict)| conflict.is_none())
}

#[test]
fn the_three_unifiers_agree_up_to_renaming() {
    let probe = Type::apply(Symbol::Tuple, VARIABLES.map(Type::variable).into());
    let (systems, mut solvable) = (4000, 0);
    for seed in 0..systems {
        let (rng, mut checked) = (&mut Rng::with_seed(seed), Checked::new());
        let equations: Vec<Equation> = (0..rng.usize(1..5))
            .map(|_| {
                [rng.usize(..3), rng.usize(..3)].map(|depth| checked.random(rng, depth)).into()
            })
            .collect();
        let (mut naive, mut triangular) = (Naive::default(), Triangular::default());
        let expected = checked.solve(&equations, &probe);
        assert_eq!(
            succeeds(&equations, |left| naive.step(left)),
            expected.is_some(),
            "seed {seed}"
        );
        assert_eq!(
            succeeds(&equations, |left| triangular.step(left)),
            expected.is_some(),
            "seed {seed}"
        );
        let Some(expected) = expected else { continue };
        solvable += 1;
        let composed = (triangular.in_order().into_iter())
            .fold(Substitution::default(), |so_far, next| {
                so_far.then(&Substitution(vec![next.clone()]))
            });
        for unifier in [naive.substitution, triangular.solved_from(0), composed] {
            let image = unifier.apply(&probe);
            assert!(image.is_renaming_of(&expected), "seed {seed}: {image} is not {expected}");
            assert_eq!(unifier.apply(&image), image, "seed {seed}: not idempotent");
            for (left, right) in &equations {
                assert_eq!(unifier.apply(left), unifier.apply(right), "seed {seed}: no unifier");
            }
        }
    }
    assert!((systems / 5..systems * 4 / 5).contains(&solvable), "{solvable} systems are solvable");
}

#[test]
fn matching_finds_a_witness_for_every_instance_and_for_nothing_else() {
    for seed in 0..2000 {
        let (rng, mut checked) = (&mut Rng::with_seed(seed), Checked::new());
        let quantified = VARIABLES.into_iter().filter(|_| rng.bool()).map(Var::from).collect();
        let scheme = Scheme { quantified, body: checked.random(rng, 2) };
        let instance = scheme.instantiate(|_| checked.random(rng, 1));
        assert!(matching(&instance, &scheme).witness.is_ok(), "seed {seed}");
        for ty in [instance, checked.random(rng, 2)] {
            if let Ok(witness) = matching(&ty, &scheme).witness {
                assert_eq!(witness.apply(&scheme.body), ty, "seed {seed}");
                assert!(
                    witness.0.iter().all(|(name, _)| scheme.quantified.contains(name)),
                    "seed {seed}"
                );
            }
        }
    }
}

#[test]
fn a_term_of_any_depth_can_be_dropped() {
    let deep =
        (0..500_000).fold(Type::variable("X"), |inner, _| Type::apply(Symbol::Tuple, vec![inner]));
    assert_eq!(deep.size(), 500_001);
}
