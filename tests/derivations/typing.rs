//! The typing views, the prompt's checker and the judge, each held to the others.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::terms::{Generator, SESSION};
use crate::{Desk, indentation, parent, spliced, subtree};

const TERMS: usize = 300;

/// What the generator does not reach.
const DEFINITIONS: &str = "
    type id = { id : 'a. 'a -> 'a };;
    type 'a nest = Nil | More of 'a * ('a * 'a) nest;;
    type first = A | B of int and second = A | B;;
    type p = { x : int };; type q = { x : bool };;
    let range ?(step = 1) ~lo ~hi () = [lo; step; hi];;
    let ( let* ) = Option.bind and ( and* ) a b = Option.bind a (fun a -> Option.map (fun b -> a, b) b);;
    let ( +++ ) a b = a @ b;;
    module M = struct type t = C let c = C let ( + ) = ( +. ) end;;
    module Names = Map.Make (String);;
";

const SUBJECTS: &[&str] = &[
    "(1.5, 'c', \"s\", 1L, -1, - (1 + 2))",
    "for i = 1 to 2 do while false do if true then ignore ([| lazy i |]) done done",
    "fun c -> c.held <- 1; try { c with held = true } with Exit -> assert false",
    "range ~hi:2 ~lo:1 ()",
    "range ~step:2 ~lo:1",
    "ListLabels.map [1] ~f:succ",
    "fun ~lo ~hi:(a, b) -> a - lo",
    "let* x = Some 1 and* y = None in Some (x, y)",
    "[1] +++ []",
    "let ( + ) a b = a in true + 1",
    "let succ = true in succ",
    "(M.c, M.C, M.(1. + 2.))",
    "(Names.add \"a\" 1 Names.empty, List.to_seq [], Hashtbl.create 1, Buffer.create 1, stdout)",
    "Printf.sprintf \"%d %s\" 1",
    "fun (x : 'a) (y : _ list) -> (x + 1 : 'a) :: y",
    "let x : int list = [] in x",
    "let rec size : 'a. 'a nest -> int = function Nil -> 0 | More (_, n) -> 1 + size n in size",
    "let f : 'a. 'a -> 'a = fun x -> x in (f : int -> int)",
    "let r = { id = fun x -> x } in (r.id 1, r.id true)",
    "fun { id } -> id 1",
    "((B 1 : first), (A : first), fun (r : p) -> r.x + 1)",
    "fun (v : first) -> match v with A -> 0 | B n -> n",
    "function (None as x) -> x | Some 1 -> Some true | _ -> None",
    "function [| 'a' .. 'z' |], lazy x, ([ y ] | [ _; y ]) when x -> y | _ -> 0",
    "match 1 with exception E n -> n | n -> n",
    "fun a s -> a.(0) <- s.[0]; a.(1)",
    "let rec even n = n = 0 || odd (n - 1) and odd n = not (even n) in even",
    "let a, b = (1, []) and c = () in (a, b, c)",
    "let rec len = function [] -> 0 | _ :: t -> 1 + len t",
    "f : α → α, x : α ⊢ f x : α",
    "r : p, f : ∀α. α → α ⊢ r.x + f 1",
    "let d x = (x, x) in let q x = d (d (d x)) in q (q (d 1))",
    "▷ (1, [Some true]) : int * bool option list",
    "▷ ⟨fun x -> f (x + y), [y = 1, f = ⟨fun z -> z, ∅⟩]⟩",
    "▷ [⟨rec f x = twice f x, ∅⟩; ⟨fun x -> x + 1, ∅⟩]",
];

const PURE_SUBJECTS: &[&str] = &[
    "let f = fix (fun f -> fun x -> x) in (f 1, f true)",
    "let p = (1, 2) in +(p) + 1",
    "let r = ref (fun x -> x) in (r := (fun n -> n + 1); !r \"abc\")",
    "(fix, +(1, 2))",
];

fn generated(seed: u64, count: usize) -> impl Iterator<Item = String> {
    let mut generator = Generator::new(seed);
    (0..count).map(move |_| generator.term())
}

/// The type in a view's last line, if it has one. The view must have come to its verdict by itself.
fn typed(desk: &mut Desk, view: &str, term: &str) -> Option<String> {
    let answer = desk.ask(&format!("{view} {term}"));
    assert!(!answer.contains("These rules allow") && !answer.contains("rules cannot"), "{answer}");
    let ty = answer.lines().last()?.strip_prefix("- : ")?;
    Some(ty.replace(|c: char| c.is_ascii_digit(), ""))
}

#[test]
fn w_and_derivations_agree_with_the_checker() {
    let (desk, mut well_typed) = (&mut Desk::new(SESSION), 0);
    for term in generated(1, TERMS) {
        let ty = typed(desk, "#type", &term);
        assert_eq!(typed(desk, "#infer", &term), ty, "{term}");
        assert_eq!(typed(desk, "#derive", &term), ty, "{term}");
        well_typed += usize::from(ty.is_some());
    }
    assert!((TERMS * 3 / 10..TERMS * 7 / 10).contains(&well_typed), "{well_typed}");
}

#[test]
fn hindleys_algorithm_agrees_with_monomorphic_derivations() {
    let (desk, mut only_polymorphic) = (&mut Desk::new(SESSION), 0);
    for term in generated(2, TERMS) {
        let (mono, ty) = (typed(desk, "#derive ~mono", &term), typed(desk, "#type", &term));
        assert_eq!(typed(desk, "#constraints", &term), mono, "{term}");
        assert!(mono.is_none() || ty.is_some(), "only the monomorphic rules type {term}");
        only_polymorphic += usize::from(mono.is_none() && ty.is_some());
    }
    assert!(only_polymorphic > 0);
}

/// A line's judgement and its rule.
fn parts(line: &str) -> (&str, &str) {
    line.rsplit_once("  by ").unwrap()
}

/// Ways to spoil the line at this place, each of which leaves no derivation.
fn spoilt(lines: &[&str], at: usize, rng: &mut Rng) -> Vec<String> {
    let ((judgement, rule), own) = (parts(lines[at]), subtree(lines, at));
    let changed = |new: String| spliced(lines, at..at + 1, &[&format!("{new}  by {rule}")]);
    let others = ["Var", "Const", "Int", "Fun", "Let", "Letrec", "If", "Nil", "Pat", "Gen"];
    let other = rng.choice(Vec::from_iter(others.into_iter().filter(|it| *it != rule))).unwrap();
    let mut all = Vec::new();
    if (rule, other) != ("Op", "Const") {
        all.push(spliced(lines, at..at + 1, &[&format!("{judgement}  by {other}")]));
    }
    let Some(below) = parent(lines, at) else { return all };
    all.push(spliced(lines, own.clone(), &[]));
    all.push(spliced(lines, at..at, &lines[own.clone()]));
    let indent = &lines[at][..indentation(lines[at])];
    let Some((context, claim)) = judgement.trim_start().split_once(" ⊢ ") else { return all };
    let (term, ty) = claim.rsplit_once(" : ").unwrap();
    if lines.get(own.end).is_some_and(|it| indentation(it) == indent.len() && !it.contains(term)) {
        let next = subtree(lines, own.end);
        all.push(spliced(lines, at..next.end, &[&lines[next], &lines[own]].concat()));
    }
    all.push(changed(format!("{indent}{context} ⊢ 77 : {ty}")));
    all.push(changed(format!("{indent}{context}, intruder : nativeint ⊢ {claim}")));
    if context != "∅" {
        all.push(changed(format!("{indent}∅ ⊢ {claim}")));
        let (start, _) = context.rsplit_once(" : ").unwrap();
        all.push(changed(format!("{indent}{start} : nativeint ⊢ {claim}")));
    }
    // These rules leave no part of a premise's type free.
    if ["App", "If", "Cons", "Pair", "Fun"].contains(&parts(lines[below]).1) {
        all.push(changed(format!("{indent}{context} ⊢ {term} : nativeint")));
        for (old, new) in [("int", "bool"), ("'a", "'z"), (" list", " option")] {
            let ty = ty.contains(old).then(|| ty.replacen(old, new, 1));
            all.extend(ty.map(|ty| changed(format!("{indent}{context} ⊢ {term} : {ty}"))));
        }
    }
    all
}

/// Gives the rules that were used.
fn hold(view: &str, seed: u64, subjects: &[&str]) -> BTreeSet<String> {
    let (desk, mut rng) = (&mut Desk::new(&[SESSION, DEFINITIONS].concat()), Rng::with_seed(seed));
    let (mut rules, mut valid) = (BTreeSet::new(), 0);
    let given = subjects.iter().map(|subject| (subject.to_string(), true));
    for (subject, must_hold) in given.chain(generated(seed, TERMS / 4).map(|it| (it, false))) {
        let (conclusion, written) = desk.write(view, &subject);
        if conclusion.starts_with("Error:") {
            assert!(!must_hold, "{subject}: {conclusion}");
            desk.assert_invalid(&written);
            continue;
        }
        desk.assert_valid(&written);
        valid += 1;
        let lines: Vec<&str> = written.lines().collect();
        rules.extend(lines[1..].iter().map(|line| parts(line).1.to_owned()));
        let at = rng.usize(1..lines.len());
        for written in spoilt(&lines, at, &mut rng) {
            let blamed = desk.assert_invalid(&written) - 1;
            assert!(blamed == at || Some(blamed) == parent(&lines, at), "{at}: {written}");
        }
    }
    assert!(valid > TERMS / 16, "{valid}");
    rules
}

#[test]
fn derivations_are_valid_until_spoilt_and_use_every_rule() {
    let used = hold("#derive", 3, SUBJECTS);
    let table = Desk::new("").ask("#rules derive");
    let names = table.split("─ ").skip(1).filter_map(|rest| rest.split([' ', '\n']).next());
    assert_eq!(used, names.filter(|name| !name.is_empty()).map(str::to_owned).collect());
}

#[test]
fn so_are_trimmed_ones() {
    assert!(hold("#derive ~trim", 4, SUBJECTS).contains("Let"));
}

#[test]
fn so_are_monomorphic_ones() {
    assert!(hold("#derive ~mono", 5, &[]).contains("Let"));
}

#[test]
fn so_are_pure_ones() {
    assert!(hold("#derive ~pure", 6, PURE_SUBJECTS).contains("Fix"));
}

#[test]
fn so_are_those_that_generalise_everything() {
    assert!(hold("#derive ~gen:all", 7, &["fun x -> let y = x in (y 1, y true)"]).contains("Let"));
}

/// Spoiling one line never tests a side condition, since the line then disagrees with its neighbours.
#[test]
fn a_derivation_holds_only_in_the_systems_that_allow_its_gen() {
    let desk = &mut Desk::new(&[SESSION, DEFINITIONS].concat());
    let systems = ["#derive ~mono", "#derive", "#derive ~pure", "#derive ~gen:all"];
    // Each with the first of the systems that allows it.
    for (term, first) in [
        ("let f = fun x -> x + 1 in f 1", 0),
        ("let f = fun x -> x in f 1", 1),
        ("let l = List.rev [] in 1", 1),
        ("match [] with l -> 1", 1),
        ("let f = if 1 < 2 then fun x -> x else raise Exit in 1", 1),
        ("let r = ref [] in 1", 2),
        ("let a = [| [] |] in 1", 2),
        ("let c = { held = []; count = 0 } in 1", 2),
        ("let f = twice (fun x -> x) in 1", 2),
        ("let l, _ = (fun l -> (l, ref l)) [] in 1", 2),
        ("match ref [] with r -> 1", 2),
        ("let rec f x = x and r = ref f in 1", 2),
        ("let r : 'a. 'a list ref = ref [] in 1", 2),
        ("{ id = twice (fun x -> x) }", 2),
        ("fun x -> let y = x in 1", 3),
        ("fun x -> let rec f y = x in 1", 3),
        ("fun x -> match x with y -> 1", 3),
        ("let w = weak in 1", 3),
    ] {
        let (_, written) = desk.write(systems[3], term);
        for (index, system) in systems.iter().enumerate() {
            let verdict = desk.verdict(&written.replacen(systems[3], system, 1));
            let expected = if index < first { "Invalid: " } else { "Valid: " };
            assert!(verdict.starts_with(expected), "{system}: {verdict}\n{written}");
        }
    }
}

/// Substitution keeps a derivation valid, so it need not be the principal one.
#[test]
fn an_instance_of_a_derivation_is_valid() {
    let (desk, mut instances) = (&mut Desk::new(SESSION), 0);
    for term in generated(8, TERMS) {
        let (conclusion, written) = desk.write("#derive", &term);
        if conclusion.contains("'a") && !conclusion.starts_with("Error") && !written.contains('∀')
        {
            desk.assert_valid(&written.replace("'a", "(float -> β)"));
            instances += 1;
        }
    }
    assert!(instances > 5, "{instances}");
}

/// In this file each derivation is followed by its verdict. `UPDATE_EXPECT=1` rewrites the verdicts.
#[test]
fn work_written_by_hand_gets_its_verdict() {
    let desk = &mut Desk::new(&[SESSION, DEFINITIONS].concat());
    let judge = |entry: &str| {
        let written = entry.split("\n>> ").next().unwrap().trim_end();
        format!("{written}\n>> {}\n", desk.verdict(written))
    };
    let entries: Vec<String> = include_str!("typing.txt").split("\n\n").map(judge).collect();
    expect_test::expect_file!["typing.txt"].assert_eq(&entries.join("\n"));
}
