//! The two semantics, the printer and the proof of divergence, on generated commands.

use fastrand::Rng;

use super::*;
use crate::syntax::ast::{Phrase, Subject};
use crate::syntax::{Origin, Sources, parse_phrase};

const BUDGET: Budget = Budget { limit: 1500, is_interrupted: &|| false };

fn parse(text: &str) -> Program {
    let mut sources = Sources::default();
    let source = sources.add(Origin::Toplevel, format!("#imp {text};;"));
    let Ok(Phrase::View(view)) = parse_phrase(&sources, source) else { panic!("{text}") };
    let Subject::Imp(program) = view.subject else { panic!("{text}") };
    program
}

fn pick(rng: &mut Rng, words: &'static str) -> &'static str {
    rng.choice(words.split(' ').collect::<Vec<_>>()).unwrap()
}

fn number(rng: &mut Rng, depth: usize) -> String {
    match if depth == 0 { 0 } else { rng.usize(..8) } {
        0..3 => pick(rng, "x x x x y y y y z 0 1 1 2 3 -1").to_owned(),
        3 => format!("-({})", number(rng, depth - 1)),
        _ => {
            let sign = pick(rng, "+ + - - * * / mod");
            format!("({} {sign} {})", number(rng, depth - 1), number(rng, depth - 1))
        }
    }
}

fn condition(rng: &mut Rng, depth: usize) -> String {
    match if depth == 0 { 0 } else { rng.usize(..9) } {
        0..6 => format!("{} {} {}", number(rng, 1), pick(rng, "= <> < <= > >="), number(rng, 0)),
        6 => pick(rng, "true false").to_owned(),
        7 => format!("not ({})", condition(rng, depth - 1)),
        _ => {
            let sign = pick(rng, "&& ||");
            format!("({} {sign} {})", condition(rng, depth - 1), condition(rng, depth - 1))
        }
    }
}

fn command(rng: &mut Rng, depth: usize) -> String {
    let part = |rng: &mut Rng| command(rng, depth - 1);
    match rng.usize(..if depth == 0 { 4 } else { 11 }) {
        0 => pick(rng, "skip x:=x-1 y:=y+1").to_owned(),
        1..4 => format!("{} := {}", pick(rng, "x y z"), number(rng, 2)),
        4..7 => format!("({}; {})", part(rng), part(rng)),
        7 => format!("if {} then {} else {}", condition(rng, 2), part(rng), part(rng)),
        8 => format!("while x > 0 do ({}; x := x - 1)", part(rng)),
        _ => format!("while {} do {}", condition(rng, 2), part(rng)),
    }
}

#[test]
fn the_two_semantics_agree() {
    let [mut ends, mut repeats, mut drifts, mut unset, mut by_zero, mut overflows] = [0; 6];
    let mut undecided = 0;
    for seed in 0..1500 {
        let text = command(&mut Rng::with_seed(seed), 3) + " from x = 1..3, y = -2";
        let program = parse(&text);
        for start in start_states(&program) {
            let (_, derived) = Derivation::of(&program.command, &start, BUDGET);
            let denoted = Denotation::new(BUDGET).apply(&program.command, &start);
            let proved = divergence::is_certain(&program.command, &start);
            assert!(!(proved && denoted.is_ok()), "{text} ends from {start:?}");
            // An iteration takes several nodes, so the derivation meets the limit first.
            assert!(derived == denoted || derived == Err(Halt::Limit), "{text} from {start:?}");
            *match derived {
                Ok(_) => &mut ends,
                Err(Halt::Diverges) => &mut repeats,
                Err(Halt::Stuck(Fault::Unset(_), _)) => &mut unset,
                Err(Halt::Stuck(Fault::DivisionByZero, _)) => &mut by_zero,
                Err(Halt::Stuck(Fault::Overflow, _)) => &mut overflows,
                Err(_) if proved => &mut drifts,
                Err(_) => &mut undecided,
            } += 1;
        }
    }
    let counts = [ends, repeats, drifts, unset, by_zero, overflows];
    println!("ends, repeats, drifts, unset, by zero, overflows: {counts:?}; {undecided} undecided");
    assert!(counts.iter().all(|&count| count >= 10) && undecided < 100);
}

#[test]
fn a_printed_command_means_the_same() {
    for seed in 0..500 {
        let program = parse(&(command(&mut Rng::with_seed(seed), 2) + " from x = 2, y = 5, z = 7"));
        let printed = print::command(&program.command).to_string();
        let again = parse(&printed).command;
        assert_eq!(print::command(&again).to_string(), printed);
        let start = start_states(&program).next().unwrap();
        let result = |command| Derivation::of(command, &start, BUDGET).1.ok();
        assert_eq!(result(&again), result(&program.command), "{printed}");
    }
}

#[test]
fn an_interrupt_ends_either_semantics() {
    let program = parse("while true do x := x + 1 from x = 0");
    for show in [derivations, denotations] {
        let polls = std::cell::Cell::new(0);
        let is_interrupted = &|| polls.replace(polls.get() + 1) > 100_000;
        assert!(show(&program, Budget { limit: usize::MAX, is_interrupted }).is_none());
    }
}
