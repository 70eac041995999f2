//! Fits the weights of the evidence to students' programs, and measures them on unseen exercises.
//!
//! `BLAME_DATA=FILE cargo test --release --lib blame::fit -- --ignored --nocapture`
//!
//! Each line of the file is `{"bad": PROGRAM, "changed": [[START, END], …]}`. The model gives a suspect
//! a chance in proportion to e^(score / 10), and the fit raises the chance of the changed places.

use std::collections::BTreeMap;

use serde_json::Value;

use super::evidence::EVIDENCE;
use super::{Inquiry, inquire};
use crate::pipeline::LIBRARY;
use crate::syntax::{self, Origin, Sources};
use crate::typing::{Statics, Typer};

/// Pulls each weight towards zero, so that a rare fact cannot take a wild one.
const SHRINKAGE: f64 = 1.5;

/// The facts that hold of a suspect, and whether the student changed it.
type Row = (Vec<usize>, bool);

struct Program {
    /// The name of the failed definition.
    exercise: String,
    suspects: Vec<Row>,
}

/// A range, less the white space and the parentheses around it.
fn bare(text: &str, start: usize, end: usize) -> (usize, usize) {
    let part = &text[start..end];
    let (start, end) = (end - part.trim_start().len(), start + part.trim_end().len());
    let mut depth = 0;
    let closes = text[start..end].bytes().position(|byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    });
    match closes {
        Some(at) if at > 0 && start + at + 1 == end => bare(text, start + 1, end - 1),
        _ => (start, end),
    }
}

fn read(line: &str) -> Program {
    let case: Value = serde_json::from_str(line).unwrap();
    let text = case["bad"].as_str().unwrap();
    let changed: Vec<(usize, usize)> = serde_json::from_value(case["changed"].clone()).unwrap();
    let changed: Vec<_> = changed.into_iter().map(|(start, end)| bare(text, start, end)).collect();
    let mut sources = Sources::default();
    let mut typer = Typer::new(LIBRARY, Default::default());
    let env = typer.open_stdlib(&mut sources).env;
    let source = sources.add(Origin::Toplevel, text.to_owned());
    let items = syntax::parse_structure(&sources, source).unwrap();
    let statics = &mut Statics { typer: &mut typer, sources: &mut sources, env: &env };
    let inquiry = inquire(statics, &items);
    let suspects = inquiry.iter().flat_map(Inquiry::suspects).map(|suspect| {
        let facts = (0..EVIDENCE.len()).filter(|&fact| (EVIDENCE[fact].holds)(suspect));
        (suspect.site().expr.span, facts.collect())
    });
    let suspects: Vec<(_, Vec<usize>)> = suspects.collect();
    let failed = suspects.first().and_then(|(at, _)| items.iter().find(|it| it.span.end >= at.end));
    let name = failed.and_then(|item| {
        sources.slice(item.span).split(' ').find(|word| !["let", "rec"].contains(word))
    });
    let suspects = suspects.into_iter().map(|(span, facts)| {
        (facts, changed.contains(&bare(text, span.start as usize, span.end as usize)))
    });
    Program { exercise: name.unwrap_or_default().to_owned(), suspects: suspects.collect() }
}

fn score(weights: &[f64], (facts, _): &Row) -> f64 {
    facts.iter().map(|&fact| weights[fact]).sum()
}

/// Gradient ascent with momentum on the logarithm of the chance of the changed places.
fn fit(programs: &[&Program]) -> Vec<f64> {
    let mut weights = vec![0.0; EVIDENCE.len()];
    let mut speed = weights.clone();
    for _ in 0..300 {
        let mut slope: Vec<f64> = weights.iter().map(|weight| -SHRINKAGE * weight).collect();
        for Program { suspects, .. } in programs {
            let odds: Vec<f64> = suspects.iter().map(|row| score(&weights, row).exp()).collect();
            let rows = || suspects.iter().zip(&odds);
            let all: f64 = odds.iter().sum();
            let right: f64 = rows().filter(|(row, _)| row.1).map(|(_, odds)| odds).sum();
            for ((facts, is_changed), odds) in rows().filter(|_| right > 0.0) {
                let pull = if *is_changed { odds / right } else { 0.0 } - odds / all;
                facts.iter().for_each(|&fact| slope[fact] += pull);
            }
        }
        for ((weight, speed), slope) in weights.iter_mut().zip(&mut speed).zip(slope) {
            *speed = 0.9 * *speed + 2.0 * slope / programs.len() as f64;
            *weight += *speed;
        }
    }
    weights
}

/// How many suspects come before the first that the student changed.
fn rank(weights: &[f64], program: &Program) -> Option<usize> {
    let mut rows: Vec<&Row> = program.suspects.iter().collect();
    rows.sort_by(|a, b| score(weights, b).total_cmp(&score(weights, a)));
    rows.iter().position(|row| row.1)
}

#[test]
#[ignore = "needs the students' programs"]
fn the_weights_are_the_fitted_ones() {
    let data = std::fs::read_to_string(std::env::var("BLAME_DATA").unwrap()).unwrap();
    let programs: Vec<Program> = data.lines().map(read).collect();
    let mut exercises: BTreeMap<&str, Vec<&Program>> = BTreeMap::new();
    programs.iter().for_each(|it| exercises.entry(&it.exercise).or_default().push(it));
    let mut ranks = Vec::new();
    for (exercise, unseen) in exercises {
        let weights =
            fit(&programs.iter().filter(|it| it.exercise != exercise).collect::<Vec<_>>());
        ranks.extend(unseen.iter().filter_map(|program| rank(&weights, program)));
    }
    for first in [1, 3] {
        let share =
            ranks.iter().filter(|&&rank| rank < first).count() as f64 / programs.len() as f64;
        println!("among the first {first}, on an unseen exercise: {:.1}%", 100.0 * share);
    }
    let fitted = fit(&programs.iter().collect::<Vec<_>>());
    let fitted: Vec<i32> = fitted.iter().map(|weight| (10.0 * weight).round() as i32).collect();
    assert_eq!(fitted, Vec::from_iter(EVIDENCE.iter().map(|fact| fact.weight)));
}
