//! Each transform removes what it claims to, as the trees of generated programs show.

#[path = "../generator/mod.rs"]
mod generator;

use super::world::{Memory, World};
use crate::pipeline::{Output, Warnings};
use crate::session::{Options, Session};
use crate::syntax::{Origin, parse_structure};
use crate::theory::evaluation::Host;
use crate::theory::term::{Effect, Kind, PatternKind, Term};
use crate::theory::transform::Transform::{self, Cps, Store};
use crate::theory::transform::{Manner, operation, transform};

/// How many nodes of all the programs, after these transforms, are as `offends` describes. It is
/// told whether the node is in tail position.
fn count(transforms: &[Transform], raw: bool, offends: fn(&Term, bool) -> bool) -> usize {
    let mut session = Session::new(Options::default(), &mut Vec::new()).unwrap();
    let pipeline = session.pipeline();
    let (sink, memory) = (&mut Vec::new(), &mut Memory::default());
    let output = &mut Output::new(sink, Warnings::NONE, false);
    let offences = (0..40).map(|seed| {
        let source = pipeline
            .sources_mut()
            .add(Origin::Toplevel, generator::Program::generate(seed, false).script());
        let items = parse_structure(pipeline.sources(), source).ok().unwrap();
        let (checked, _) = pipeline.check(&items, &pipeline.types().clone(), output).unwrap();
        let mut world = World::new(pipeline, output, memory);
        let unit = world.vocabulary().unit.clone().into();
        let program = world.translator().program(&checked.code.items, &unit);
        let manner = Manner { raw, ..Manner::default() };
        count_in(&transform(&program, transforms, manner, &mut world).ok().unwrap(), true, offends)
    });
    offences.sum()
}

fn count_in(term: &Term, is_tail: bool, offends: fn(&Term, bool) -> bool) -> usize {
    let (head, arguments) = term.spine();
    let parts: Vec<(&Term, bool)> = match term.kind() {
        Kind::Apply(..) => arguments.into_iter().chain([head]).map(|it| (it, false)).collect(),
        Kind::Fun { cases, .. } | Kind::Match(_, cases) | Kind::Try(_, cases) => {
            let is_tail = is_tail || matches!(term.kind(), Kind::Fun { .. });
            let is_body = |it: &Term| cases.iter().any(|case| case.body.address() == it.address());
            term.subterms().into_iter().map(|(it, _)| (it, is_tail && is_body(it))).collect()
        }
        Kind::Let { bindings, body, .. } => {
            bindings.iter().map(|it| (&it.value, false)).chain([(body, is_tail)]).collect()
        }
        Kind::If(test, then, otherwise) => [(test, false), (then, is_tail)]
            .into_iter()
            .chain(otherwise.iter().map(|it| (it, is_tail)))
            .collect(),
        _ => term.subterms().into_iter().map(|(it, _)| (it, false)).collect(),
    };
    let inside = parts
        .into_iter()
        .map(|(part, is_tail)| crate::stack::deeper(|| count_in(part, is_tail, offends)));
    usize::from(offends(term, is_tail)) + inside.sum::<usize>()
}

/// A `try`, or an `exception` case around anything but an operation.
fn is_handler(term: &Term, _: bool) -> bool {
    match term.kind() {
        Kind::Match(subject, cases) if operation(subject).is_none() => {
            cases.iter().any(|case| matches!(case.pattern.kind(), PatternKind::Exception(_)))
        }
        kind => matches!(kind, Kind::Try(..)),
    }
}

fn is_inner_call(term: &Term, is_tail: bool) -> bool {
    matches!(term.kind(), Kind::Apply(..)) && operation(term).is_none() && !is_tail
}

fn uses_reference(term: &Term, _: bool) -> bool {
    operation(term).is_some_and(|(_, it, _)| it.effect == Effect::State && it.primitive.is_some())
}

fn is_redex(term: &Term, _: bool) -> bool {
    let has_continuations = |it: &Term| matches!(it.kind(), Kind::Fun { cases, .. } if *cases[0].pattern.variables().concat() == *"k");
    matches!(term.kind(), Kind::Apply(..)) && has_continuations(term.spine().0)
}

#[test]
fn continuation_passing_leaves_no_handler_and_only_tail_calls() {
    for offends in [is_handler, is_inner_call] {
        assert!(count(&[], false, offends) > 40);
        assert_eq!(count(&[Cps], false, offends), 0);
        assert_eq!(count(&[Cps], true, offends), 0);
        assert_eq!(count(&[Store, Cps], false, offends), 0);
    }
    assert_eq!(count(&[Cps, Store], false, is_handler), 0);
}

#[test]
fn store_passing_leaves_no_reference() {
    assert!(count(&[], false, uses_reference) > 40);
    assert_eq!(count(&[Store], true, uses_reference), 0);
    for transforms in [&[Store][..], &[Cps, Store], &[Store, Cps]] {
        assert_eq!(count(transforms, false, uses_reference), 0);
    }
}

#[test]
fn administrative_redexes_are_left_only_on_request() {
    assert!(count(&[Cps], true, is_redex) > 40);
    assert_eq!(count(&[Cps], false, is_redex), 0);
}

/// Holds the runtime's statements to what its primitives do, on arguments at the edges of their types.
#[test]
fn a_primitive_that_touches_nothing_raises_only_if_it_says_so() {
    use crate::primitive::effects::{Raises, Touches};
    use crate::runtime::{Typing, primitives};
    let samples = |ty| match ty {
        "int" => "[0; 1; -1; 99]",
        "int32" => "[0l; -1l; Int32.min_int]",
        "int64" => "[0L; -1L; Int64.min_int]",
        "nativeint" => "[0n; -1n; Nativeint.min_int]",
        "float" => "[0.; -1.5; nan; infinity]",
        "char" => "['d'; 'g'; '\\255']",
        "string" => "[\"\"; \"1\"; \"not a number\"]",
        "string list" => "[[]; [\"a\"; \"\"]]",
        _ => panic!("there are no samples of {ty}"),
    };
    let mut session = Session::new(Options::default(), &mut Vec::new()).unwrap();
    for primitive in primitives::all().filter(|it| it.effects.touches == Touches::Nothing) {
        let Typing::Public(ty) = primitive.typing else { continue };
        let (mut loops, mut call) = (String::new(), "f".to_owned());
        for (index, parameter) in ty.split("->").take(primitive.arity).enumerate() {
            loops += &format!("{} |> List.iter @@ fun x{index} -> ", samples(parameter.trim()));
            call += &format!(" x{index}");
        }
        let script = format!("external f : {ty} = {:?};; {loops} ignore ({call})", primitive.name);
        let mut said = Vec::new();
        session.run_script("s.ml", script.as_bytes(), &mut said);
        let said = String::from_utf8_lossy(&said);
        let expected = if primitive.effects.raises == Raises::Never { "" } else { "Exception" };
        assert_eq!(said.split(':').next(), Some(expected), "{script}\n{said}");
    }
}
