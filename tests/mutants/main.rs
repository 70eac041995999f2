//! Nearly well-typed programs: small changes to the transcripts and to generated programs.
//!
//! A checker that is only given good programs is never seen to refuse a bad one. So each mutant's
//! verdict is held to `ocaml`'s: the same signature, or an error in the same line. Each that miniml
//! accepts is also run, on the checked machine, where a lax rule ends in a panic with a message.

#[path = "../generator/mod.rs"]
mod generator;
mod judges;
mod rules;
mod seeds;
mod sites;
#[path = "../transcript/mod.rs"]
mod transcript;

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::path::Path;
use std::{env, fs};

use fastrand::Rng;
use judges::{Miniml, NO_VERDICT, Ocaml, SYNTAX_ERROR, as_phrase, is_accepted};
use seeds::Seeds;

const RECORDED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/mutants/recorded.txt");
const RECORDED_COUNT: usize = 1000;
const RECORDED_BYTES: usize = 300;

/// The distinct mutants of these seeds, each with its seed.
fn mutants(range: Range<u64>) -> Vec<(u64, String)> {
    let (seeds, mut seen) = (Seeds::load(), HashSet::new());
    let mutant = |seed| {
        let rng = &mut Rng::with_seed(seed);
        let original = seeds.choose(rng);
        let mut lines = original.clone();
        let changes = [1, 1, 1, 1, 2, 2, 3][rng.usize(..7)];
        let last = (0..changes).map(|_| rules::mutate(&mut lines, rng)).max()?;
        // A changed definition often breaks its uses, and its own signature is then not seen.
        if rng.bool() {
            lines.truncate(last + 1);
        }
        let words = |lines: &[String]| lines.concat().replace(' ', "");
        let is_new = words(&lines) != words(&original[..lines.len()]) && seen.insert(words(&lines));
        is_new.then(|| (seed, lines.join("\n")))
    };
    range.filter_map(mutant).collect()
}

/// miniml's verdict. The error is a panic, or a refusal to run what was accepted.
fn check_and_run(miniml: &mut Miniml, seed: u64, program: &str) -> Result<String, String> {
    let verdict = miniml.judge(&as_phrase(program))?;
    if is_accepted(&verdict) {
        miniml.run(program, seed.is_multiple_of(2))?;
    }
    Ok(verdict)
}

#[test]
fn accepted_mutants_do_not_go_wrong() {
    let (mut miniml, mut accepted, mut ill_typed) = (Miniml::new(), 0, 0);
    for (seed, program) in mutants(0..2000) {
        let verdict = check_and_run(&mut miniml, seed, &program)
            .unwrap_or_else(|why| panic!("seed {seed}: {why}\n{program}"));
        accepted += usize::from(is_accepted(&verdict));
        ill_typed += usize::from(verdict.starts_with("Error"));
    }
    assert!(accepted > 300 && ill_typed > 600, "{accepted} accepted and {ill_typed} ill typed");
}

#[test]
fn recorded_mutants_get_the_verdicts_of_ocaml() {
    let exchanges = transcript::exchanges(&transcript::read(Path::new(RECORDED)));
    assert_eq!(exchanges.len(), RECORDED_COUNT);
    let mut miniml = Miniml::new();
    for exchange in exchanges {
        let wanted = Ok(exchange.answer.trim().to_owned());
        assert_eq!(miniml.judge(&exchange.phrase), wanted, "\n{}", exchange.phrase);
    }
}

/// Whether the signature has values that the program does not name. miniml's library has more of them.
fn copies_library(program: &str, signature: &str) -> bool {
    signature.split("val ").skip(1).any(|rest| !program.contains(rest.split(' ').next().unwrap()))
}

/// The first letter says whether all is well.
fn compare(program: &str, ours: &Result<String, String>, theirs: &str) -> &'static str {
    let Ok(ours) = ours else { return "FAULT: miniml goes wrong" };
    match (is_accepted(ours), is_accepted(theirs)) {
        _ if theirs == NO_VERDICT => "skipped: ocaml gives no verdict",
        _ if ours == NO_VERDICT => "skipped: miniml lacks a feature",
        (false, false) if theirs == SYNTAX_ERROR => "skipped: does not parse",
        (false, _) if ours != theirs && program.contains("external ") => {
            "skipped: miniml holds an external to its type"
        }
        (true, true) if ours == theirs => "agreed: accepted",
        (false, false) if ours == theirs => "agreed: refused",
        (false, false) if ours == SYNTAX_ERROR => "refused by both, by miniml while parsing",
        (true, true) if copies_library(program, ours) => {
            "accepted by both, with a library's signature"
        }
        (true, true) => "DIFFERENT: signatures",
        (false, false) => "DIFFERENT: lines of the errors",
        (true, false) => "DIFFERENT: only miniml accepts",
        (false, true) => "DIFFERENT: only ocaml accepts",
    }
}

/// `SEEDS=first..end` chooses the mutants. With `UPDATE_EXPECT=1`, the first short ones on which the
/// two agree become the recorded ones.
#[test]
#[ignore = "needs ocaml"]
fn mutants_get_the_verdicts_of_ocaml() {
    let range = env::var("SEEDS").unwrap_or("0..10000".to_owned());
    let (first, end) = range.split_once("..").expect("SEEDS is first..end");
    let all = mutants(first.parse().unwrap()..end.parse().unwrap());
    assert!(!all.is_empty(), "SEEDS={range} gives no mutant");
    let (mut miniml, mut ocaml) = (Miniml::new(), Ocaml::new());
    let (mut counts, mut agreed) = (BTreeMap::<&str, usize>::new(), Vec::new());
    for batch in all.chunks(500) {
        let phrases: Vec<String> = batch.iter().map(|(_, program)| as_phrase(program)).collect();
        for ((seed, program), theirs) in batch.iter().zip(ocaml.judge(&phrases)) {
            let ours = check_and_run(&mut miniml, *seed, program);
            let result = compare(program, &ours, &theirs);
            *counts.entry(result).or_default() += 1;
            if result.starts_with(char::is_uppercase) {
                let ours = ours.unwrap_or_else(|why| why);
                println!(
                    "=== {result}, seed {seed}\n{program}\n--- ocaml\n{theirs}\n--- miniml\n{ours}"
                );
            } else if result.starts_with("agreed") && program.len() <= RECORDED_BYTES {
                let phrase = as_phrase(program).trim_end().replace('\n', "\n  ");
                agreed.push(format!("# {phrase}\n{theirs}\n"));
            }
        }
    }
    if env::var_os("UPDATE_EXPECT").is_some() {
        fs::write(RECORDED, agreed[..RECORDED_COUNT].concat()).unwrap();
    }
    println!("=== {} mutants: {counts:#?}", all.len());
    let count =
        |start| counts.iter().filter(|it| it.0.starts_with(start)).map(|it| it.1).sum::<usize>();
    assert_eq!(count("FAULT"), 0);
    // A few differ in the name of a variable or an abbreviation, or as `docs/language.md` says.
    assert!(count("DIFFERENT") * 1000 < count("agreed"));
}
