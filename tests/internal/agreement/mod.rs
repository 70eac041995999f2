//! Property tests that hold the typing views, the prompt's checker and the declarative rules to one another.

mod declarative;
mod generate;

use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;

use self::declarative::is_valid;
use self::generate::{Generator, SESSION};
use super::subject::{check, subject};
use super::terms::Purpose;
use crate::session::{Options, Outcome, Session};
use crate::syntax::ast::{ItemKind, Phrase};
use crate::syntax::{Origin, parse_phrase};
use crate::theory::inference::{
    Budget, Condition, Derivation, Finding, Judgement, Typing, constraints, derivation, derive,
    infer,
};
use crate::theory::term::Subject;
use crate::theory::types::{Scheme, Type};

const TERMS: usize = 1000;

static NO_INTERRUPT: AtomicBool = AtomicBool::new(false);
const AMPLE: Budget = Budget { limit: 100_000, interrupt: &NO_INTERRUPT };

/// A term, with the type that the prompt gives it.
struct Sample {
    text: String,
    subject: Subject,
    ty: Option<Type>,
}

fn samples(texts: impl IntoIterator<Item = String>) -> impl Iterator<Item = Sample> {
    let mut session = Session::new(Options::default(), &mut Vec::new()).unwrap();
    assert_eq!(session.feed(SESSION, &mut Vec::new()), Outcome::Done);
    texts.into_iter().map(move |text| {
        let pipeline = session.pipeline();
        let source = pipeline.sources_mut().add(Origin::Toplevel, format!("{text};;"));
        let Ok(Phrase::Items(items)) = parse_phrase(pipeline.sources(), source) else {
            panic!("{text} does not parse")
        };
        let ItemKind::Eval(expr) = &items[0].kind else { panic!("{text} is no expression") };
        let (verdict, choices) = check(pipeline, expr).unwrap();
        let Ok(subject) = subject(pipeline, expr, &choices, Purpose::Typing) else {
            panic!("{text} is no term")
        };
        Sample {
            text,
            subject,
            ty: verdict.ok().map(|accepted| accepted.ty.expect("the type is small")),
        }
    })
}

fn generated(seed: u64) -> impl Iterator<Item = Sample> {
    let mut generator = Generator::new(seed);
    samples((0..TERMS).map(move |_| generator.term()))
}

fn found(typing: Typing) -> Option<Type> {
    match typing.finding {
        Finding::Typed(ty) => Some(ty),
        Finding::IllTyped => None,
        Finding::Unfinished => panic!("the budget is ample"),
    }
}

fn assert_agree(text: &str, first: &Option<Type>, second: &Option<Type>) {
    let agree = match (first, second) {
        (Some(first), Some(second)) => first.is_renaming_of(second),
        _ => first.is_none() && second.is_none(),
    };
    let [first, second] = [first, second].map(|ty| ty.as_ref().map(Type::to_string));
    assert!(agree, "{text} has type {first:?} and {second:?}");
}

fn assert_fair_shares(well_typed: usize) {
    println!("{well_typed} of {TERMS} terms are well typed");
    assert!((TERMS * 3 / 10..TERMS * 7 / 10).contains(&well_typed));
}

#[test]
fn w_and_derivations_agree_with_the_checker() {
    let mut well_typed = 0;
    for Sample { text, subject, ty } in generated(1) {
        assert_agree(&text, &ty, &found(infer(&subject, AMPLE)));
        assert_agree(&text, &ty, &found(derive(&subject, false, AMPLE)));
        well_typed += usize::from(ty.is_some());
    }
    assert_fair_shares(well_typed);
}

#[test]
fn hindleys_algorithm_agrees_with_monomorphic_derivations() {
    let (mut well_typed, mut only_polymorphic) = (0, 0);
    for Sample { text, subject, ty } in generated(2) {
        let mono = found(derive(&subject, true, AMPLE));
        assert_agree(&text, &mono, &found(constraints(&subject, AMPLE)));
        assert!(mono.is_none() || ty.is_some(), "only the monomorphic rules type {text}");
        well_typed += usize::from(mono.is_some());
        only_polymorphic += usize::from(mono.is_none() && ty.is_some());
    }
    assert_fair_shares(well_typed);
    println!("{only_polymorphic} more need a polymorphic let");
    assert!(only_polymorphic >= TERMS / 100);
}

#[test]
fn ctrl_c_stops_each_view() {
    let Sample { subject, .. } = samples(["fun x -> x".to_owned()]).next().unwrap();
    let budget = Budget { interrupt: &AtomicBool::new(true), ..AMPLE };
    for typing in
        [derive(&subject, false, budget), infer(&subject, budget), constraints(&subject, budget)]
    {
        assert!(matches!(typing.finding, Finding::Unfinished));
    }
}

/// Every node, the root first.
fn nodes(root: &Derivation) -> Vec<&Derivation> {
    std::iter::once(root).chain(root.premises.iter().flat_map(nodes)).collect()
}

/// The node at this index in [`nodes`].
fn node_at(root: &mut Derivation, mut index: usize) -> &mut Derivation {
    if index == 0 {
        return root;
    }
    for premise in &mut root.premises {
        let size = nodes(premise).len();
        if index <= size {
            return node_at(premise, index - 1);
        }
        index -= size;
    }
    panic!("the index is in range")
}

#[test]
fn the_declarative_rules_accept_the_derivations_of_well_typed_terms_alone() {
    let (mut accepted, mut rules) = (0, BTreeSet::new());
    for Sample { text, subject, .. } in generated(3) {
        for mono in [false, true] {
            let (tree, result) = derivation(&subject, mono, AMPLE);
            assert_eq!(is_valid(&tree, &subject, mono), result.is_ok(), "{text}");
            if result.is_ok() {
                accepted += usize::from(!mono);
                rules.extend(nodes(&tree).iter().map(|node| node.rule));
            }
        }
    }
    assert_fair_shares(accepted);
    let expected = "Annot App Array Assert Assign Bool Cons Const Constr Deref Field For Format Fun If IfThen Int Lazy \
                    Let Letrec List Match Nil Op Pair Pat Record Seq Set Try Unit Var While With";
    assert_eq!(rules, expected.split(' ').collect());
}

#[test]
fn the_declarative_rules_reject_a_derivation_with_one_node_corrupted() {
    let (mut rng, mut corrupted) = (fastrand::Rng::with_seed(4), 0);
    for Sample { text, subject, .. } in generated(4).filter(|sample| sample.ty.is_some()) {
        let (mut tree, _) = derivation(&subject, false, AMPLE);
        let index = rng.usize(..nodes(&tree).len());
        let node = node_at(&mut tree, index);
        // No generated term has a float, so only what has every type can have that one.
        let float = subject.basis.float.clone();
        match (&mut node.judgement, rng.usize(..3)) {
            (Judgement::Term { assumptions, .. }, 0) if !assumptions.is_empty() && index > 0 => {
                assumptions[0].1 = float.into();
            }
            (_, 1) if !node.premises.is_empty() => _ = node.premises.pop(),
            (Judgement::Term { ty, .. } | Judgement::Pattern { ty, .. }, _)
                if ty.as_variable().is_none() && !text.contains("assert false") =>
            {
                *ty = float
            }
            _ => continue,
        }
        assert!(!is_valid(&tree, &subject, false), "node {index} of {text}");
        corrupted += 1;
    }
    println!("{corrupted} derivations were corrupted");
    assert!(corrupted >= TERMS / 4);
}

#[test]
fn the_declarative_rules_reject_a_generalisation_that_is_not_allowed() {
    let terms = [
        ("fun x -> let y = x in 1", false),
        ("let r = ref [] in 1", false),
        ("let l = List.rev [] in 1", true),
    ];
    for (Sample { text, subject, .. }, (_, allowed)) in
        samples(terms.map(|(text, _)| text.to_owned())).zip(terms)
    {
        let (mut tree, _) = derivation(&subject, false, AMPLE);
        let index = nodes(&tree).iter().position(|node| node.rule == "Let").unwrap();
        let node = node_at(&mut tree, index);
        let Judgement::Term { ty, .. } = &node.premises[0].judgement else {
            panic!("{text} binds a plain name")
        };
        node.conditions = vec![Condition::Generalization(Scheme {
            quantified: ty.variables(),
            body: ty.clone(),
        })];
        assert_eq!(is_valid(&tree, &subject, false), allowed, "{text}");
        assert!(!is_valid(&tree, &subject, true), "{text}");
    }
}
