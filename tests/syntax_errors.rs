//! The wording and drawing of syntax errors. `UPDATE_EXPECT=1 cargo test` rewrites the snapshot.

use miniml::{Options, Outcome, Session};

const MISTAKES: &[&str] = &[
    "let f x = let y = x + 1 y * 2;;",
    "let () = print_string \"a\";\nlet x = 3;;",
    "let x = 1\nlet y = 2 in y;;",
    "(1 + [2;;",
    "1 + 2);;",
    "for i = 1 to 3 do print_int i;;",
    "if true then print_int 1; print_int 2 else ();;",
    "let f x =\n  match x with\n  | [] -> 0\n  | h :: t = 1;;",
    "let method = 3;;",
    "type T = A;;",
    "type r = { x : int, y : int };;",
    "Some 1 2;;",
    "let x = 1 in x <- 2;;",
    "function 1 .. 9 -> true;;",
    "print_string 'hello';;",
    "// a comment\n1;;",
    "# 1 + 2;;",
    "let été = “a”;;",
    "'é';;",
    "2x;;",
    "\"\\400\";;",
    "4611686018427387905;;",
    "type _ t = Int : int t;;",
    "let f x =\n  let a = abs x\n  a + 1;;",
    "let f x =\n  let a = 1\n  let b = 2 in\n  a + b;;",
    "let f x = let a = 1; a + 1;;",
    "let f x =\n  if x then\n    print_int 1;\n    print_int 2\n  else ();;",
    "if true then print_int 1; else ();;",
    "let a = [| (1, 2 |];;",
    "match 1 | 1 -> 2;;",
    "match 1 with 1 => 2 | _ => 3;;",
    "letrec f x = f x in f;;",
    "let sign x = if x < 0 then -1 elif x = 0 then 0 elif x > 0 then 1 else 2;;",
    "let x = 1 in /* one */ x;;",
    "print_string “a – b”; 1 ≤ 2;;",
    "let initial = function 'é' -> 1;;",
    "let x = 1",
    "\"never closed;;",
    "(*) 2 3;;",
    "(* a 5\" nail *) 1;;",
    "let inside x = x > 0 and not (x > 9);;",
];

#[test]
fn syntax_errors_name_their_cause() {
    let long_line = format!("({}2;;", "1 + ".repeat(100));
    let mut report = Vec::new();
    let mut session = Session::new(Options::default(), &mut report).unwrap();
    for &mistake in MISTAKES.iter().chain([&&*long_line]) {
        let outcomes = [session.feed(mistake, &mut report), session.end_input(&mut report)];
        assert!(outcomes.contains(&Outcome::Failed), "{mistake}");
        report.push(b'\n');
    }
    let report = String::from_utf8(report).unwrap();
    expect_test::expect_file!["snapshots/syntax_errors.txt"].assert_eq(&report);
}
