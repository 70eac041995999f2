//! `#eval` and `#step`, on generated programs and on a course's.

use fastrand::Rng;

use crate::generator::Program;
use crate::{Desk, parent, spliced, subtree};

const VIEWS: [&str; 7] = [
    "#eval",
    "#eval ~trim",
    "#eval ~subst",
    "#eval ~left",
    "#eval ~dynamic",
    "#step",
    "#step ~left ~why",
];
const ORDERS: [&str; 3] = ["#step ~by:name", "#step ~by:normal", "#step ~by:parallel"];

const DEFINITIONS: &str = "
type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree;;
type cell = { mutable n : int; tag : string };;
let rec add x t = match t with
  | Leaf -> Node (Leaf, x, Leaf)
  | Node (l, v, r) when x < v -> Node (add x l, v, r)
  | Node (l, v, r) -> Node (l, v, add x r);;
let rec even n = n = 0 || odd (n - 1) and odd n = n <> 0 && even (n - 1);;
let x = 1;; let f y = x + y;; let g y = f y;; let f y = g y * 2;; let x = 100;;
let t = add 3 (add 5 Leaf);;
let r = ref 7;;
let plus a b = a + b;; let inc = plus 1;; let sub ~a ~b = a - b;;
let rec ins x = function [] -> [x] | y :: r -> if x <= y then x :: y :: r else y :: ins x r;;
module A = struct exception X type t = C of int end;; exception X;;
let next = let c = ref 0 in fun () -> incr c; !c;;
let range ?(step = 1) ~lo ~hi () = let rec go i = if i > hi then [] else i :: go (i + step) in go lo;;
let ( let* ) = Option.bind;;
module M = Map.Make (Int);;
let m = M.add 1 2 M.empty;;
module S = struct let zero = 0 let up n = n + zero + 1 end;;";

const PURE_TERMS: [&str; 9] = [
    "inc 2 + (match 'b' with 'a'..'z' -> 1 | _ -> 0)",
    "ins 2 (ins 1 [])",
    "add 4 t",
    "even 3",
    "f 1 + x",
    "let rec f x = x in let g = f in let rec f y = g y + 1 in f 1",
    "(fun f -> fun x -> f 3 + x) (fun t -> x + 7) 5",
    "let twice f x = f (f x) in fst (twice (fun n -> n * 2) (1 + 2), 4)",
    "fix (fun fact -> fun n -> if n = 0 then 1 else n * fact (n - 1)) 2",
];

const OTHER_TERMS: [&str; 18] = [
    "try raise A.X with X -> 0 | A.X -> (match A.C 1 with A.C n -> n)",
    "let s = Bytes.make 1 'a' in Bytes.set s 0 'b'; (s, 1. /. 0.)",
    "List.fold_left (fun a x -> a + x) 0 [1] + Fun.id succ 1",
    "sub ~b:1 ~a:3 + M.cardinal M.empty",
    "let s = r in s := 1; !r",
    "r := !r + 1; next () + next () + !r",
    "let c = { n = 1; tag = \"a\" } in c.n <- c.n + 2; ({ c with tag = \"b\" }.n, [|1; 2|].(0))",
    "let s = ref 0 in for i = 1 to 2 do s := !s + i done; while !s < 4 do incr s done; !s",
    "try 1 + (2 * raise (E 3)) with Exit -> 0 | E n when n > 5 -> 1 | E n -> n",
    "match 1 / 0 with exception Division_by_zero -> 2 | n -> n",
    "1 + (function [] -> 0) [2]",
    "List.map (fun y -> y + x) [1; 2] |> List.rev",
    "Printf.sprintf \"%d and %s\" (1 + 2) \"b\"",
    "range ~lo:1 ~hi:2 ()",
    "let* y = Some 1 in Some (y + 1)",
    "M.find 1 (M.add 3 4 m) + 5",
    "S.(up (up 1))",
    "let p = ( + ) in let q = p 1 in assert (q 2 = 3); List.hd [q] 4",
];

const WRONG_TERMS: [&str; 5] = [
    "1 + y",
    "let a = 1 2 in 3",
    "if 1 + true then 2 else 3",
    "(1, if 2 then 3 else 4)",
    "(fun x -> fun y -> x 1) (fun z -> y) 2",
];

/// The line with one of its numbers changed, but not in its context, where it might be hidden.
fn miscounted(line: &str, rng: &mut Rng) -> Option<String> {
    let start = line.find('⊢').unwrap_or(0);
    let is_number = |at: &usize| {
        line[..*at].ends_with([' ', '(', '['])
            && line[*at..].starts_with(|c: char| c.is_ascii_digit())
    };
    let numbers: Vec<usize> =
        line.char_indices().map(|it| it.0).filter(|at| *at > start).filter(is_number).collect();
    let at = rng.choice(numbers).filter(|_| !line.contains("_failure"))?;
    Some(format!("{}9{}", &line[..at], &line[at..]))
}

/// What a view wrote is valid, and with any of a few of its lines spoilt, that line is blamed.
fn hold(desk: &mut Desk, view: &str, term: &str, rng: &mut Rng) {
    let (conclusion, written) = desk.write(view, term);
    assert!(
        !conclusion.starts_with("Error") && !conclusion.starts_with("Stopped"),
        "{view} {term}: {conclusion}"
    );
    desk.assert_valid(&written);
    let lines: Vec<&str> = written.lines().collect();
    let derived: Vec<usize> = (0..lines.len()).filter(|at| lines[*at].contains("  by ")).collect();
    for at in rng.choose_multiple(derived, 2) {
        let (claim, rule) = lines[at].rsplit_once("  by ").unwrap();
        let misnamed = format!("{claim}  by {}", if rule == "Seq" { "Let" } else { "Seq" });
        assert_eq!(
            desk.assert_invalid(&spliced(&lines, at..at + 1, &[&misnamed])),
            at + 1,
            "{written}"
        );
        if !lines[at].starts_with([' ', '→']) {
            continue;
        }
        if let Some(miscounted) = miscounted(lines[at], rng) {
            let blamed = desk.assert_invalid(&spliced(&lines, at..at + 1, &[&miscounted])) - 1;
            assert!(blamed == at || Some(blamed) == parent(&lines, at), "{miscounted}\n{written}");
        }
        if claim.ends_with("+ ⇓ +") {
            // An operator's own premise may be left out.
            desk.assert_valid(&spliced(&lines, at..at + 1, &[]));
        } else if view.starts_with("#eval") {
            desk.assert_invalid(&spliced(&lines, subtree(&lines, at), &[]));
        } else {
            desk.assert_invalid(&spliced(&lines, at..at, &[lines[at]]));
        }
    }
}

#[test]
fn a_courses_terms_are_valid_in_each_system_and_not_once_spoilt() {
    let (desk, rng) = (&mut Desk::new(DEFINITIONS), &mut Rng::with_seed(1));
    for view in VIEWS {
        // Under dynamic scoping, `f` calls itself for ever.
        let is_fit = |term: &&str| {
            view != "#eval ~dynamic" || !["f 1 + x", "(fun f"].iter().any(|it| term.starts_with(it))
        };
        PURE_TERMS
            .into_iter()
            .chain(OTHER_TERMS)
            .filter(is_fit)
            .for_each(|term| hold(desk, view, term, rng));
        WRONG_TERMS.iter().for_each(|term| hold(desk, &format!("{view} ~untyped"), term, rng));
        for term in [
            "let p = (1, 2) in +(p)",
            "fix (fun f -> fun n -> if n = 0 then 1 else +(n, f (n - 1))) 1",
        ] {
            hold(desk, &format!("{view} ~pure"), term, rng);
        }
    }
    for view in ORDERS {
        PURE_TERMS.iter().for_each(|term| hold(desk, view, term, rng));
        hold(
            desk,
            view,
            "(fun x -> fun y -> x y 1) (fun z -> y + (fun u -> u) 2) ((fun v -> v) 3)",
            rng,
        );
    }
}

#[test]
fn generated_programs_are_valid_and_not_once_spoilt() {
    let seeds = std::env::var("MINIML_SEEDS").map_or(40, |count| count.parse().unwrap());
    let mut held = 0;
    for seed in 0..seeds {
        let program = Program::generate(seed, false);
        let (desk, rng) = (&mut Desk::new(&program.definitions), &mut Rng::with_seed(seed));
        let view = ["#eval", "#step", "#eval ~subst ~left", "#step ~left", "#eval ~trim"]
            [seed as usize % 5];
        if !desk.write(&format!("{view} ~limit:200"), &program.main).0.starts_with("Stopped") {
            hold(desk, view, &program.main, rng);
            held += 1;
        }
    }
    assert!(held > seeds / 2, "only {held} were short enough");
}

#[test]
fn maps_and_sets_show_their_contents() {
    let desk = &mut Desk::new(
        "module M = Map.Make (struct type t = char let compare = compare end);;
         module S = Set.Make (Int);;
         let m = M.add 'b' true (M.singleton 'a' false);;",
    );
    assert!(
        desk.ask("#step M.cardinal (M.add 'c' true m)")
            .contains("{'a' ↦ false, 'b' ↦ true, 'c' ↦ true}")
    );
    assert!(
        desk.ask("#calls S.remove 2 (S.of_list [3; 2; 1])")
            .contains("S.remove 2 {1, 2, 3} = {1, 3}")
    );
}

#[test]
fn what_a_student_may_get_wrong_is_found() {
    let desk = &mut Desk::new("");
    for (written, verdict) in [
        (
            "(1 + 2) * (3 + 4)\n--> 3 * (3 + 4)",
            "Invalid: line 2: the next redex is `3 + 4`, and δ makes it `7`.",
        ),
        ("#step ~left\n(1 + 2) * (3 + 4)\n--> 3 * (3 + 4)\n--> 3 * 7", "Valid"),
        ("(fun x -> fun y -> x) (fun z -> y)\n--> fun y -> fun z -> y", "Invalid: line 2"),
        ("(fun x -> fun y -> x) (fun z -> y)\n--> fun w -> fun u -> y", "Valid"),
        ("(fun x -> 1) (2 + 3)\n--> 1", "Invalid: line 2"),
        ("(fun x y -> x + y) 1 2\n--> 1 + 2 by beta\n--> 3  (δ)", "Valid"),
        ("1 + 2\n--> 3  (β)", "Invalid: line 2: the rule here is δ"),
        ("1 + 2 + 3 --> 4 + 3 --> 7", "Invalid: line 1: this trace takes no step"),
        ("(fun z -> fun ~a -> a) 1\n--> fun a -> a", "Invalid: line 2"),
        (
            "σ₀ = ℓ₁ ↦ 5\nσ₁ = ℓ₁ ↦ 6\n|- 1 / σ₀ => 1 / σ₁ by Const",
            "Invalid: line 3: the store after must still",
        ),
        (
            "σ₀ = ∅\nσ₁ = ℓ₁ ↦ 6\n|- 1 / σ₀ => 1 / σ₁ by Const",
            "Invalid: line 3: nothing has allocated",
        ),
        (
            "σ₀ = ℓ₁ ↦ 5\nσ₁ = ℓ₁ ↦ 1\n|- ref 1 / σ₀ => ℓ₁ / σ₁ by Alloc\n  |- 1 / σ₀ => 1 / σ₀ by Const",
            "Invalid: line 3: ℓ₁ is in the store already",
        ),
        ("#eval ~subst\n(1, 2) => (1, 2) by Val", "Valid"),
        ("#step ~by:name\n(fun x -> 1) (2 + 3)\n--> 1", "Valid"),
        ("1 + (2 + raise Exit)\n--> 1 + raise Exit\n--> raise Exit", "Valid"),
        ("1 + 2\n--> 3\n--> 3", "Invalid: line 3: `3` takes no step."),
        (
            "x = 2 |- x + 1 => 3 by Prim\n  x = 2 |- x => 2 by Var\n  x = 2 |- 1 => 1 by Const",
            "Valid",
        ),
        (
            "x = 2 |- x + 1 => 3 by Prim\n  x = 2 |- x => 2 by Var\n  |- 1 => 1 by Const",
            "Invalid: line 3: here the environment must have x = `2`.",
        ),
        ("x = 2 |- fun y -> y => ⟨fun y -> y, [x = 3]⟩ by Fun", "Invalid: line 1"),
        ("x = 2 |- fun y -> x => ⟨fun z -> x, [x = 2]⟩ by Fun", "Valid"),
        (
            "σ₀ = ℓ₁ ↦ 4\nr = ℓ₁ |- !r / σ₀ => 4 / σ₀ by Read\n  r = ℓ₁ |- r / σ₀ => ℓ₁ / σ₀ by Var",
            "Valid",
        ),
        (
            "σ₀ = ℓ₁ ↦ 4\nσ₁ = ℓ₁ ↦ 5\nr = ℓ₁ |- !r / σ₀ => 4 / σ₁ by Read\n  r = ℓ₁ |- r / σ₀ => ℓ₁ / σ₀ by Var",
            "Invalid: line 3",
        ),
    ] {
        let found = desk.verdict(written);
        assert!(found.starts_with(verdict), "{written}\n{found}");
    }
}

#[test]
fn a_term_has_not_come_back_if_a_hidden_state_has_changed() {
    let desk = &mut Desk::new(
        "module C : sig type t val c : t val is_last : t -> bool end = struct
           type t = int ref let c = ref 0 let is_last c = incr c; !c = 3 end;;
         let b = Bytes.make 1 'a';;
         let rec count () = if C.is_last C.c then 0 else count ();;
         let rec spell () = if Bytes.get b 0 = 'b' then 0 else (Bytes.set b 0 'b'; spell ());;",
    );
    for phrase in [
        "#step let l = [1] in let rec f x = if x == l then f [1] else 0 in f l",
        "#step count ()",
        "#step spell ()",
        "#eval count ()",
        "#eval ~subst spell ()",
    ] {
        assert_eq!(desk.conclusion(phrase), "- : int = 0", "{phrase}");
    }
}

#[test]
fn work_that_would_be_huge_is_bounded() {
    let desk = &mut Desk::new("let rec sum n = if n = 0 then 0 else n + sum (n - 1);;");
    assert!(desk.conclusion("#step ~why ~limit:100 sum 20").starts_with("Stopped after 100 nodes"));
    let (conclusion, written) = desk.write(
        "#step",
        "let rec f g n = if n = 0 then g else f (fun x -> g (g x)) (n - 1) in f succ 14",
    );
    assert_eq!(conclusion, "- : int -> int = <fun>");
    assert!(written.contains("..."));
}
