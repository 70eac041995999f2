//! `#env`, `#undo`, `#reset`, `#save`, `#time`, `#demo` and `#help`, where they meet files and flags.

use serde_json::Value;

use crate::{Home, answers, assert_holds};

#[test]
fn a_used_file_is_undone_as_one_phrase() {
    let home = Home::with(&[
        ("a.ml", "let a = 1;; #use \"b.ml\";; let c = 3;; let d = 4;; #undo;;"),
        ("b.ml", "let b = 2 type t = T"),
    ]);
    let said = home.answers(&[], "let z = 0;; #use \"a.ml\";; #undo;; #env;;\n");
    assert!(
        said.ends_with("Forgot d.\nForgot a, b, type t and c, from a.ml.\nval z : int = 0"),
        "{said}"
    );
}

#[test]
fn reset_loads_the_preludes_anew() {
    let home = Home::with(&[("p.ml", "let count = ref 0"), ("d/f", "")]);
    let before =
        "incr count;; let x = ref [];; #trace fix;; #print_length 1;; #cd \"d\";; #reset;;";
    let after = "#undo;; #env;; (count, ref []);; fix (fun _ n -> n) 1;;\n";
    let said = home.answers(&["--prelude", "p.ml"], &format!("{before}{after}"));
    let fresh = home.answers(&["--prelude", "p.ml"], after);
    assert_eq!(said.split_once("afresh.\n").unwrap().1, fresh);
    assert!(fresh.starts_with("There is nothing to undo.\nYou have no bindings yet."), "{fresh}");
}

#[test]
fn save_writes_what_rebuilds_the_session() {
    let home = Home::with(&[("a.ml", "(* A cell. *)\nlet r = ref 0\n"), ("m.ml", "let m = 1")]);
    let session = "#use \"a.ml\";; #mod_use \"m.ml\";; 1 + true;; failwith \"no\";; #step 1 + 1;;\n\
                   type t = A;; let x = A;; incr r;; ignore x;; ignore A;; #undo;; #undo;;\n\
                   #print_length 9;; #time incr r;; #save \"a.ml\";;\n";
    assert_holds(&home.answers(&[], session), "Saved 5 phrases in a.ml.");
    let saved = "(* A cell. *)\nlet r = ref 0;;\nmodule M = struct\nlet m = 1;;\nend;;\n\
                 incr r;;\n#print_length 9;;\nincr r;;\n";
    assert_eq!(home.read("a.ml"), saved);
    assert_holds(&home.answers(&[], "#use \"a.ml\";; !r + M.m;; #save \"b.ml\";;\n"), "int = 3");
    assert_eq!(home.read("b.ml"), format!("{saved}!r + M.m;;\n"));
}

#[test]
fn save_keeps_a_file_whose_phrases_it_lacks() {
    let text = "let a = 1 let b = a + true let c = 3";
    let home = Home::with(&[("a.ml", text), ("p.ml", "let p = 1")]);
    for input in
        ["#save \"a.ml\";;\n", "#use \"a.ml\";; #save \"./a.ml\";;\n", "1;; #save \"p.ml\";;\n"]
    {
        assert_holds(&home.answers(&["--prelude", "p.ml"], input), "Error: Cannot write");
    }
    assert_eq!((&*home.read("a.ml"), &*home.read("p.ml")), (text, "let p = 1"));
}

#[test]
fn time_counts_the_words_of_both_generations() {
    let said = answers(&[], "#time ignore (Array.make 999_999 0);;\n");
    assert_holds(&said, "; allocated: 1000000 words (7.6 MiB).");
    let cells = "let r = ref [];; #time for i = 1 to 500_000 do r := [i] done;;\n";
    assert_holds(&answers(&[], cells), "; allocated: 1500000 words");
}

#[test]
fn they_all_speak_json() {
    let input = "let x = 1;; #env;; #time x;; #save \"f.ml\";; #undo;; #reset;; #help env;;\n";
    let kind = |line: &str| serde_json::from_str::<Value>(line).unwrap()["kind"].clone();
    let kinds: Vec<Value> = answers(&["--json"], input).lines().map(kind).collect();
    assert_eq!(kinds, ["value", "value", "value", "view", "view", "view", "view", "view"]);
}

#[test]
fn every_example_in_the_help_runs() {
    let home = Home::with(&[("lists.ml", "let empty = []")]);
    let list = answers(&[], "#help;;\n");
    assert!(list.lines().all(|line| line.chars().count() <= 80), "{list}");
    let words = list.split([' ', ',', '\n']).filter_map(|word| word.strip_prefix('#'));
    let names: Vec<&str> = words.filter(|name| !name.contains(';')).collect();
    assert!(names.len() > 40);
    for name in names {
        let help = answers(&[], &format!("#help {name};;\n"));
        let example = help.split_once("\nExample\n").unwrap().1;
        assert_holds(example, &format!("#{name}"));
        let said = home.answers(&["--json"], &format!("{example}\n"));
        assert!(!said.contains(r#""kind":"error""#), "{example}\n{said}");
    }
}

#[test]
fn help_takes_a_name_however_it_is_written() {
    for input in ["#help type;;\n", "#help \"type\";;\n", "#help #type;;\n"] {
        assert!(answers(&[], input).starts_with("#type e;;\n"));
    }
    assert_holds(&answers(&[], "#help stpe;;\n"), "Fix: Write `#help step`.");
}

#[test]
fn every_lesson_is_listed_and_plays_in_any_folder() {
    let list = answers(&[], "#demo;;\n");
    let play = |name: &str| answers(&[], &format!("#demo {name:?};;\n\n\n"));
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/lessons")).unwrap() {
        let path = file.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().split_once('-').unwrap().1;
        let line = list.lines().find_map(|line| line.strip_prefix(name)).expect(name);
        let said = play(name);
        assert_holds(&said, &format!("(* {}\n", line.trim()));
        assert_eq!(said, play(path.to_str().unwrap()));
    }
}

#[test]
fn a_file_comes_before_a_lesson_but_a_folder_does_not() {
    let home = Home::with(&[("closures", "let mine = 1"), ("safety/notes", "")]);
    assert_holds(&home.answers(&[], "#demo \"closures\";;\n\n"), "val mine : int = 1");
    assert_holds(&home.answers(&[], "#demo \"safety\";;\n"), "(* Small steps and safety");
    assert_holds(&home.answers(&[], "#demo \"monads\";;\n"), "Cannot find file monads.");
}
