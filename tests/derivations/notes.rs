//! The examples of the course notes, as they are written there.

use crate::Desk;

/// Each view and subject, with its conclusion or the start of its error.
const EXAMPLES: &[(&str, &str, &str)] = &[
    // The chapter on mini-ML.
    ("#derive ~pure ~mono", "∅ ⊢ let f = fun x → +(x, 1) in f 2 : int", "- : int"),
    ("#derive ~pure ~mono", "{x : int} ⊢ + : int × int → int", "- : int * int -> int"),
    ("#derive ~mono", "∅ ⊢ fun x → x : α → α", "- : α -> α"),
    ("#derive ~pure ~mono", "∅ ⊢ fun x → +(x, 1) : int", "Error: The types"),
    ("#derive ~pure ~mono", "∅ ⊢ fun x → +(x, 1) : α → int", "Error: The types α and int"),
    ("#derive ~mono", "1 2", "Error: The types"),
    ("#derive ~pure", "fun f → f f", "Error: The types"),
    ("#derive ~mono", "let f = fun x → x in (f 1, f true)", "Error: The types bool and int"),
    ("#derive ~pure", "∅ ⊢ let f = fun x → x in f 1 : int", "- : int"),
    ("#derive ~pure", "let f = fun x → x in f f", "- : 'a -> 'a"),
    ("#derive", "let f = fun x → x in f f", "- : '_weak1 -> '_weak1"),
    ("#derive ~pure", "fix", "- : ('a -> 'a) -> 'a"),
    ("#derive ~gen:all", "fun x → let y = x in y", "- : 'a -> 'b"),
    ("#derive", "{f : α → α; x : α} ⊢ f x : α", "- : α"),
    // The slides.
    ("#derive ~mono", "[] ⊢ (fun x → x) : bool → bool", "- : bool -> bool"),
    ("#derive ~mono", "[] ⊢ (fun x → (x, 1)) 2 : int × int", "- : int * int"),
    ("#derive ~mono", "[] ⊢ (fun f → f 2) : (int → int) → int", "- : (int -> int) -> int"),
    ("#derive ~mono", "[] ⊢ x : int", "Error: Unbound value x"),
    ("#derive ~pure", "[] ⊢ (fun x → +(x, 1)) true : int", "Error: The types bool and int"),
    ("#derive ~pure", "+2", "Error: The types"),
    ("#derive ~pure", "let p = (1, 2) in +(p)", "- : int"),
    ("#derive", "[f ← ∀α. (α → α)] ⊢ (f 1, f true) : int × bool", "- : int * bool"),
    // Operational semantics.
    ("#derive ~mono", "fun g → g (g 7)", "- : (int -> int) -> int"),
    ("#constraints ~tree", "fun g → g (g 7)", "- : (int -> int) -> int"),
    ("#constraints", "fun x → 7", "- : 'a -> int"),
    ("#constraints", "(fun x → 7) (fun z → z)", "- : int"),
    ("#constraints ~tree", "fun x → x + (x 2)", "Error: The types int and"),
    // pureML.
    ("#derive ~pure", "letrec f(x) = (letrec g(y) = x in g) in f", "- : 'a -> 'b -> 'a"),
    ("#derive ~pure", "f : ∀·α → β, x : ∀·α ⊢ f x : β", "- : β"),
    ("#derive ~pure", "▷ ⟨rec f(x) = x + y, [y ↦ 1]⟩ : int → int", "- : int -> int"),
    ("#constraints", "letrec f(x) = if x = 0 then 1 else -x + f x in f", "- : int -> int"),
    ("#infer", "let rec f x = if x <= 1 then 1 else x * f (x - 1)", "val f : int -> int"),
    ("#infer ~pure ~substitutions", "let f = (λx. x) (λx. x) in (f 1, f true)", "- : int * bool"),
    ("#derive ~pure", "let f = fix (fun f -> fun x -> x) in (f 1, f true)", "- : int * bool"),
    ("#infer ~pure", REMARK_3, "- : string"),
    ("#infer", REMARK_3, "Error: The types"),
    ("#infer", "let rec n = function FIN -> 0 | CONT (_, t) -> 1 + n t", "Error: The types"),
    (
        "#derive",
        "let rec n : 'a. 'a mycroft -> int = function FIN -> 0 | CONT (_, t) -> 1 + n t",
        "val n : 'a mycroft -> int",
    ),
    // Fouine.
    ("#derive", "let r = ref (fun x -> x)", "val r : ('_weak1 -> '_weak1) ref"),
    ("#derive", "let a, b = (ref [], fun x -> x)", "val b : '_weak2 -> '_weak2"),
];

const REMARK_3: &str = "let r = ref (fun x -> x) in (r := (fun n -> n+1); !r \"abc\")";

#[test]
fn each_example_has_its_conclusion_and_each_derivation_its_verdict() {
    let desk = &mut Desk::new("type 'a mycroft = FIN | CONT of 'a * 'a list mycroft;;");
    for (view, subject, expected) in EXAMPLES {
        let (conclusion, holds) =
            (desk.conclusion(&format!("{view} {subject}")), !expected.starts_with("Error"));
        let is_right =
            if holds { conclusion == *expected } else { conclusion.starts_with(expected) };
        assert!(is_right, "{view} {subject}: {conclusion}");
        if view.starts_with("#derive") {
            let (_, written) = desk.write(view, subject);
            let verdict = desk.verdict(&written);
            assert!(
                verdict.starts_with(if holds { "Valid" } else { "Invalid" }),
                "{written}{verdict}"
            );
        }
    }
}

#[test]
fn each_phrase_in_the_manuals_table_ends_as_it_says_and_can_be_exported() {
    let page = include_str!("../../docs/notes.md");
    let rows: Vec<&str> = page.lines().filter(|line| line.contains("| `#")).collect();
    assert!(rows.len() > 50);
    let desk = &mut Desk::new("");
    for row in rows {
        let cells: Vec<&str> = row.split('|').map(|cell| cell.trim().trim_matches('`')).collect();
        let (phrase, expected) = (cells[3], cells[4]);
        let conclusion = desk.conclusion(phrase);
        let is_right = if expected.is_empty() {
            conclusion.ends_with(" rules.")
        } else {
            conclusion.starts_with(expected)
        };
        assert!(is_right, "{phrase}: {conclusion}");
        let (view, subject) = phrase.split_once(' ').unwrap();
        for name in ["figure.tex", "figure.svg", "figure.html"] {
            let out = desk.file(name, "");
            assert_eq!(desk.conclusion(&format!("{view} ~out:{out} {subject}")), conclusion);
        }
    }
}
