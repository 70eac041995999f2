//! `--check`, and the files that `#check`, `#prove` and `#rules` read.

use crate::{Home, assert_holds, miniml, run};

const GOOD: &str = "∅ ⊢ 1 : int  by Int\n";
const BAD: &str = "#derive ~mono\n\n(* a slip *)\n∅ ⊢ 1 : bool  by Int\n";
const RULES: &str = "--- Z\nnat(z)\n\nnat(N)\n--- S\nnat(s(N))\n";
const PROOF: &str = "#prove ~rules:\"nat.rules\"\nnat(s(z))  by S\n  nat(z)  by Z\n";

#[test]
fn each_file_gets_a_verdict_whatever_befell_the_others() {
    let home = Home::with(&[("a", GOOD), ("b", BAD), ("c", "\n∅ ⊢ 1 + : int  by Op")]);
    let valid = "a: Valid: ∅ ⊢ 1 : int  (#derive)\n";
    assert_eq!(home.miniml(&["--check", "a", "a"], ""), run(0, &valid.repeat(2), ""));
    let all = home.miniml(&["--check", "b", "c", "missing", "a"], "");
    let verdicts = "b: Invalid: line 4: Int gives `1` the type int, not bool.\n\
        c: Not checked, because of an error.\nmissing: Not checked, because of an error.\n";
    assert_eq!((all.status, all.stdout), (1, verdicts.to_owned() + valid));
    assert_holds(&all.stderr, "File \"c\", line 2,");
    assert_holds(&all.stderr, "Cannot find file missing.");
    assert_eq!(miniml(&["--check"], "").status, 2);
}

#[test]
fn a_prelude_declares_the_types_of_an_exercise() {
    let home = Home::with(&[("p.ml", "type t = A"), ("a", "∅ ⊢ A : t  by Constr")]);
    assert_eq!(home.miniml(&["--prelude", "p.ml", "--check", "a"], "").status, 0);
    assert_eq!(home.miniml(&["--check", "a"], "").status, 1);
}

#[test]
fn work_is_read_in_any_encoding() {
    let home = Home::with(&[]);
    let text = format!("\u{feff}#derive\r\n{}", GOOD.replace('\n', "\r\n"));
    home.write("a", Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)));
    home.write("b", b"(* caf\xe9 *)\r|- 1 : int by Int");
    assert_eq!(home.miniml(&["--check", "a", "b"], "").status, 0);
}

#[test]
fn rules_are_found_beside_the_work_and_work_where_use_looks() {
    let bare = PROOF.split_once('\n').unwrap().1;
    let home = Home::with(&[("d/nat.rules", RULES), ("d/a", PROOF), ("d/b", bare)]);
    assert_eq!(home.miniml(&["--check", "d/a"], "").status, 0);
    let answers = home.answers(&["-I", "d"], "#check ~rules:\"nat.rules\" \"b\";;\n");
    assert_eq!(answers, "Valid: nat(s(z))  (#prove)");
}

#[test]
fn a_first_line_writes_nothing() {
    let home =
        Home::with(&[("a", &format!("#derive ~out:\"kept.tex\"\n{GOOD}")), ("kept.tex", "x")]);
    assert_holds(&home.answers(&[], "#check \"a\";;\n"), "Valid: ");
    assert_eq!(home.read("kept.tex"), "x");
}

#[test]
fn the_sandbox_denies_all_but_the_files_on_the_command_line() {
    let home = Home::with(&[("a", GOOD), ("b", PROOF), ("nat.rules", RULES)]);
    for phrase in ["#check \"a\"", "#rules ~rules:\"nat.rules\"", "#prove ~rules:\"nat.rules\" X"] {
        let answer = home.answers(&["--sandbox"], &format!("{phrase};;\n"));
        assert_holds(&answer, "Error: The sandbox denies reading");
    }
    let both = home.miniml(&["--sandbox", "--check", "a", "b"], "");
    assert_holds(&both.stdout, "a: Valid: ");
    assert_holds(&both.stderr, "The sandbox denies reading nat.rules");
}

#[test]
fn a_malformed_file_of_rules_gets_an_error_with_its_line() {
    for (text, line, headline) in [
        ("--- A\na\nb", 3, "This premise belongs to no rule"),
        ("a\n--- A", 2, "This rule has no conclusion"),
        ("--- A\na\n--- A\nb", 3, "Two rules have this name"),
        ("\n---\na", 2, "A rule needs a name"),
        ("--- A\na(b,", 2, "Syntax error"),
    ] {
        let answer = Home::with(&[("r", text)]).answers(&[], "#prove ~rules:\"r\" a;;\n");
        assert_holds(&answer, &format!("File \"r\", line {line},"));
        assert_holds(&answer, &format!("Error: {headline}"));
    }
}

#[test]
fn a_time_limit_stops_a_search() {
    let home = Home::with(&[("r", "p(s(X))\n--- Up\np(X)")]);
    let search = "#prove ~rules:\"r\" ~limit:100000000 p(z)";
    let stopped = home.miniml(&["--time-limit", "0.5", "-e", search], "");
    assert_eq!((stopped.status, &*stopped.stdout), (2, ""));
    assert_holds(&stopped.stderr, "time limit");
}
