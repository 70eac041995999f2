//! `--verify` and `--update`.

use crate::{Home, assert_holds, miniml, run};

/// Updating `stale` gives `fresh`, which is true and stays as it is.
#[track_caller]
fn assert_updates(stale: &str, fresh: &str) {
    let home = Home::with(&[("p.md", stale)]);
    assert_eq!(home.miniml(&["--verify", "p.md"], "").status, i32::from(stale != fresh));
    assert_eq!(home.read("p.md"), stale);
    assert_eq!(home.miniml(&["--update", "p.md"], "").status, 0);
    assert_eq!(home.read("p.md"), fresh);
    assert_eq!(home.miniml(&["--update", "p.md"], ""), run(0, "", ""));
    assert_eq!(home.miniml(&["--verify", "p.md"], ""), run(0, "", ""));
}

#[test]
fn only_the_answer_changes_whatever_surrounds_it() {
    for page in [
        "\u{feff}```ocaml\r\n# 1;;\r\n@\r\n```\r\nno final newline",
        "~~~~ OCaml title=x\n# 1;; (* one *)  \n@\n\n\n# 2;;\n- : int = 2  \n~~~~~\n",
        "1. Try\n\n   ```ocaml\n   # 0 +\n     1;;\n   @\n   ```\n",
        "- ```ocaml\n  # 1;;\n  @\n  ```\n",
        "> ```ocaml\n> # 1;;\n> @\n>\n> ```\n",
        "```ocaml\nlet text = before\n# (* a remark *)\n# 1;;\n@\n\n(* next *)\n#\n```",
        "```ocaml\n# String.length \";;\n  \" - 2;;\n@\n```\n",
        "```ocaml\n# exit 3;;\n# 1;;\n@\n```\n",
        "```ocaml\r\n# 1;;\r\n@",
    ] {
        assert_updates(&page.replace('@', "stale"), &page.replace('@', "- : int = 1"));
    }
    assert_updates("```ocaml\n# 1;;", "```ocaml\n# 1;;\n- : int = 1");
    assert_updates(
        "```ocaml\n# #print_depth 5;;\nstale\n```\n",
        "```ocaml\n# #print_depth 5;;\n```\n",
    );
}

#[test]
fn other_blocks_are_left_alone() {
    let page = "# 1;;\n\n```sh\n# 1;;\n```\n```ocaml\nlet x = y\n```\n```ocaml skip\n# 1;;\n```\n\
                ````markdown\n```ocaml\n# 1;;\n```\n````\n\n    # 1;;\n";
    assert_updates(page, page);
}

#[test]
fn an_answer_is_never_taken_for_a_phrase_or_a_fence() {
    let page = |answer| format!("```ocaml\n# print_string \"# 1;;\\n```\\n\";;\n{answer}```\n");
    assert_updates(&page(""), &page(" # 1;;\n    ```\n- : unit = ()\n"));
}

#[test]
fn the_time_that_a_phrase_takes_is_no_difference() {
    let page =
        "```ocaml\n# #time 1;;\n- : int = 1\nTime: 9.000 s; allocated: 0 words (0 bytes).\n```\n";
    assert_updates(page, page);
}

#[test]
fn differences_have_their_places_and_the_worst_status_wins() {
    let home = Home::with(&[
        ("a.md", "Text\n```ocaml\n# let x = 1;;\nval x : int = 2\n```\n"),
        ("b.md", "```ocaml\n# #env;;\nYou have no bindings yet.\n```\n"),
    ]);
    let report = "File \"a.md\", line 3: the page (<) and miniml (>) differ.\n  # let x = 1;;\n\
                  < val x : int = 2\n> val x : int = 1\n";
    assert_eq!(home.miniml(&["--verify", "a.md", "b.md"], ""), run(1, report, ""));
    let missing = "miniml: c.md: No such file or directory.\n";
    assert_eq!(home.miniml(&["--verify", "c.md", "a.md"], ""), run(2, report, missing));
    assert_eq!(miniml(&["--verify"], "").status, 2);
    assert_eq!(home.miniml(&["--verify", "--update", "a.md"], "").status, 2);
}

#[test]
fn an_unfinished_phrase_is_reported_and_kept() {
    let page = |answer| format!("```ocaml\n# let x = 1\nval x : int = 1\n# 2;;\n{answer}```\n");
    let home = Home::with(&[("p.md", &page(""))]);
    let run = home.miniml(&["--update", "p.md"], "");
    assert_holds(&run.stdout, "line 2: this phrase has no ;;");
    assert_eq!((run.status, home.read("p.md")), (1, page("- : int = 2\n")));
}

#[test]
fn a_page_has_its_folder_and_the_flags() {
    let page = "```ocaml\n# #use \"a.ml\";;\nval a : int = 7\n# fun [] -> 0;;\n\
                - : 'a list -> int = <fun>\n# #cd \"..\";;\n```\n";
    let home = Home::with(&[("n/p.md", page), ("n/a.ml", "let a = p"), ("p.ml", "let p = 7")]);
    let arguments = ["--verify", "n/p.md", "n/p.md", "--prelude", "p.ml", "-w", "-8"];
    assert_eq!(home.miniml(&arguments, ""), run(0, "", ""));
}

#[test]
fn a_page_keeps_its_encoding() {
    let home = Home::with(&[]);
    let path = home.0.path().join("p.md");
    let utf16: fn(&str) -> Vec<u8> =
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for encode in [utf16, |text| text.chars().map(|c| c as u8).collect()] {
        std::fs::write(&path, encode("é\n```ocaml\n# 1;;\n```\n")).unwrap();
        assert_eq!(home.miniml(&["--update", "p.md"], "").status, 0);
        assert_eq!(std::fs::read(&path).unwrap(), encode("é\n```ocaml\n# 1;;\n- : int = 1\n```\n"));
    }
}
