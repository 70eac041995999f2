//! Source at the documented limits works, and what is past them is refused by name.

use miniml::{Options, Session};

const DEEP: usize = 10_000;
const LONG: usize = 100_000;
const TOO_LARGE: &str = "too large: the limit is 1100000 nodes";

/// Checks that the answers hold `expected`, and that the session lives on.
#[track_caller]
fn assert_says(phrases: &str, expected: &str) {
    let mut said = Vec::new();
    let mut session = Session::new(Options::default(), &mut said).unwrap();
    session.feed(&format!("{phrases};;\n6 * 7;;\n"), &mut said);
    session.finish(&mut said);
    let said = String::from_utf8_lossy(&said);
    let [start, end] = [phrases, &said].map(|text| &text[..text.floor_char_boundary(300)]);
    assert!(said.contains(expected) && said.ends_with("- : int = 42\n"), "{start}\n{end}");
}

fn nest(before: &str, middle: &str, after: &str, depth: usize) -> String {
    [&before.repeat(depth), middle, &after.repeat(depth)].concat()
}

fn each(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

#[test]
fn nesting_at_the_limit() {
    for (before, middle, after, expected) in [
        ("succ (", "0", ")", "- : int = 10000"),
        ("let a = ", "1", " in a", "- : int = 1\n"),
        ("if false then 0 else ", "1", "", "- : int = 1\n"),
        ("1 + ", "0", "", "- : int = 10000"),
        ("[", "1", "]", "list list"),
        ("(* ", "", "*) ", ""),
        ("module A = struct ", "", " end", "..."),
        ("A.", "x", "", "Error: Unbound module A"),
        ("succ (", "\"one\"", ")", "Error: This expression has type string"),
        ("(1 + ", "", "", "Error: Syntax error"),
    ] {
        assert_says(&nest(before, middle, after, DEEP), expected);
    }
}

#[test]
fn runs_at_the_limit() {
    let numbers = each(LONG, ";", |n| n.to_string());
    assert_says(&format!("List.length [{numbers}]"), "- : int = 100000");
    assert_says(&format!("List.length ({}[])", "1 :: ".repeat(LONG)), "- : int = 100000");
    assert_says(&format!("{}1", "();".repeat(LONG)), "- : int = 1\n");
}

#[test]
fn source_past_the_limits() {
    assert_says(&nest("(", "1", ")", 5 * DEEP), "the limit is 10,000 levels");
    assert_says(&nest("1 + ", "1", "", 5 * DEEP), "the limit is 10,000 levels");
    assert_says(&format!("[{}]", "1;".repeat(3 * LONG)), "the limit is 100,000");
}

#[test]
fn long_tables_still_get_their_warnings() {
    let cases = each(DEEP, "|", |n| format!("\"{n}\" -> {n}"));
    assert_says(&format!("function {cases}"), "Warning 8");
    assert_says(&format!("function {cases} | \"77\" -> 0 | _ -> 1"), "Warning 11");
    let alternatives = each(DEEP, "|", |n| n.to_string());
    assert_says(&format!("function {alternatives} | 77 -> 0 | _ -> 1"), "Warning 12");
}

#[test]
fn a_value_a_million_deep() {
    let phrases = "type t = Z | S of t * int
        let rec make n t = if n = 0 then t else make (n - 1) (S (t, n))
        let a = make 1_000_000 Z and b = make 1_000_000 Z;;
        a = b, compare a b, Hashtbl.hash a = Hashtbl.hash b";
    assert_says(phrases, "- : bool * int * bool = (true, 0, true)");
}

#[test]
fn types_that_double_at_each_let() {
    let lets = each(40, " ", |n| format!("let x{} = x{n}, x{n}", n + 1));
    assert_says(&format!("let x0 = fun x -> x {lets}"), TOO_LARGE);
}

#[test]
fn abbreviations_that_double() {
    let levels = each(40, " ", |n| format!("type 'a p{} = 'a p{n} p{n}", n + 1));
    for phrase in [
        "fun (x : int p40) -> (x : int p39 p39)",
        "fun (x : int p40) -> (x :> int p39 p39)",
        "module M : sig type t = int p40 end = struct type t = int p39 p39 end",
        "#unify 'a p40 = int p40",
    ] {
        assert_says(&format!("type 'a p0 = 'a * 'a {levels};; {phrase}"), TOO_LARGE);
    }
    assert_says(&format!("type 'a p0 = 'a {levels};; (1 : int p40)"), TOO_LARGE);
}

#[test]
fn modules_that_double() {
    let functors = each(30, " ", |n| format!("module F{} (X : S) = F{n} (F{n} (X))", n + 1));
    let first = "module type S = sig type t end module F0 (X : S) = struct type t = X.t * X.t end";
    assert_says(
        &format!("{first} {functors};; module M = F30 (struct type t = int end)"),
        TOO_LARGE,
    );
    let signatures = each(40, " ", |n| {
        format!("module type S{} = sig module A : S{n} module B : S{n} end", n + 1)
    });
    let phrases =
        format!("module type S0 = sig type t end {signatures};; module F (X : S40) : S40 = X");
    assert_says(&phrases, TOO_LARGE);
}

#[test]
fn a_report_far_into_a_text_has_the_right_line_numbers() {
    let phrase = format!("let a = 1{}let b =\n a +. 1.", "\n".repeat(9_998));
    assert_says(&phrase, "\n       ╭─[ input:10000:2 ]\n");
    assert_says(&phrase, "\n 10000 │  a +. 1.;;\n       │  ┬");
    assert_says(&phrase, "\n───────╯\n");
    assert_says(&format!("1 +{}succc 1", "\n".repeat(500)), "\n 501 │ succ 1;;");
}
