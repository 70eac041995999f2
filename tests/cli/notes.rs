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
        "```ocaml\r# 1;;\r(* kept *)\r@\r```",
    ] {
        assert_updates(&page.replace('@', "stale"), &page.replace('@', "- : int = 1"));
    }
    assert_updates(
        "```ocaml\n# #print_depth 5;;\nstale\n```\n",
        "```ocaml\n# #print_depth 5;;\n```\n",
    );
}

#[test]
fn other_blocks_are_left_alone() {
    let page = "# 1;;\n\n```sh\n# 1;;\n```\n```ocaml\nlet x = y\n```\n```ocaml skip\n# 1;;\n```\n\
                ````markdown\n```ocaml\n# 1;;\n```\n````\n\n    # 1;;\n    ~~~~\n\n<!--\n```ocaml\n# 1;;\n```\n-->\n";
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

/// Both flags fail and name the line, and the page stays as it is.
#[track_caller]
fn assert_refuses(page: &str, complaint: &str) {
    let home = Home::with(&[("p.md", page)]);
    for flag in ["--verify", "--update"] {
        let run = home.miniml(&[flag, "p.md"], "");
        assert_holds(&run.stdout, &format!("File \"p.md\", line {complaint}"));
        assert_eq!((run.status, &*home.read("p.md")), (1, page));
    }
}

#[test]
fn a_mistyped_fence_loses_no_prose() {
    let page = "```ocaml\n# 1 + 1;;\n- : int = 2\n``\n\nProse.\n\n## Section two\n\nMore prose.\n";
    assert_refuses(page, "1: this fence is never closed");
    assert_refuses(page, "4: this fence does not close the block that starts on line 1");
    for swallowed in
        ["Prose.\n```ocaml\n# 2;;", "# Title\n```ocaml\nlet x = 1;;", "# Title\n```sh\nls"]
    {
        assert_refuses(&format!("```ocaml\n# 1;;\nProse.\n{swallowed}\n```\n"), "5: this fence");
    }
    assert_refuses("```sh\nls\n\n```ocaml\n# 1;;\n```\n", "4: this fence");
    let nested = "!!! note\n    ```ocaml\n    # 1;;\n    Prose.\n    ```\n    plain\n    ```\n";
    assert_refuses(nested, "7: this fence is never closed");
    assert_refuses(":::{tip}\n:::{code-cell} ocaml\n# 1;;\nProse.\n:::\n", "1: this fence");
}

#[test]
fn a_true_block_that_is_never_closed_verifies_but_is_not_updated() {
    let home = Home::with(&[("p.md", "```ocaml\n# 1;;\n- : int = 1")]);
    let report = "File \"p.md\", line 1: this fence is never closed.\n  ```ocaml\n";
    assert_eq!(home.miniml(&["--verify", "p.md"], ""), run(0, report, ""));
    assert_eq!(home.miniml(&["--update", "p.md"], "").status, 1);
}

#[test]
fn code_is_never_taken_for_a_stale_answer() {
    for code in [" # 2;;", "#2;;", "utop # 2;;", "let x =\n  2;;"] {
        assert_refuses(&format!("```ocaml\n# 1;;\n- : int = 1\n{code}\n```\n"), "4: this does not");
    }
    assert_refuses("- ```ocaml\n  # 1;;\n\nProse.\n  ```\n", "4: this does not");
}

#[test]
fn a_phrase_that_is_not_read_is_named() {
    for page in [
        "```ocaml\n  # 1;;\n```\n",
        "```ocaml\nutop # 1;;\n```\n",
        "```ocaml\n#1;;\n- : int = 2\n```\n",
        "```ocaml-toplevel\n# 1;;\n```\n",
        "\n<pre><code class=\"language-ocaml\"># 1;;\n</code></pre>\n",
        "{% highlight ocaml %}\n# 1 +\n  1;;\n{% endhighlight %}\n",
    ] {
        assert_refuses(page, "2: this phrase was not checked");
    }
    let unmarked = Home::with(&[("p.md", "```\n# 1;;\n- : int = 2\n```\n")]);
    let run = unmarked.miniml(&["--verify", "p.md"], "");
    assert_holds(&run.stdout, "line 2: this phrase was not checked");
    assert_eq!(run.status, 0);
}

#[test]
fn a_cell_with_no_prompts_must_run() {
    let cell = |text: &str| format!("```{{code-cell}} ocaml\n{text}\n```\n");
    let cells = [
        ":tags: [hide-input]\nlet x = 1",
        "---\ntags: [raises-exception]\n---\nx + true;;",
        ":tags: [skip-execution]\nlet x = 2",
    ];
    let page = cells.map(cell).concat() + "```ocaml\n# x;;\n@\n```\n";
    assert_updates(&page.replace('@', "stale"), &page.replace('@', "- : int = 1"));
    for wrong in ["1 + true", "failwith \"no\";; 1", "1 (* open"] {
        assert_refuses(&cell(wrong), "1: this cell fails");
    }
}

#[test]
fn bytes_that_are_not_text_are_written_as_escapes() {
    let page =
        |answer| format!("```ocaml\n# print_char '\\000'; print_char '\\233';;\n{answer}```\n");
    assert_updates(&page(""), &page("\\000\\233- : unit = ()\n"));
    assert_updates(&page("\\000\\234- : unit = ()\n"), &page("\\000\\233- : unit = ()\n"));
}

#[test]
fn a_page_may_have_output_as_a_terminal_shows_it() {
    let page = "```ocaml\n# print_string \"\\027\\233\\n```sh\\n\";;\n\x1b\u{fffd}\n```sh\n- : unit = ()\n```\n";
    assert_updates(page, page);
}

#[test]
fn an_answer_that_the_encoding_would_garble_is_not_written() {
    let home = Home::with(&[]);
    // The first is not in Windows-1252. The second is, but its bytes would make the page UTF-8.
    for text in ["\\u{3b1}", "\\u{c3}\\u{a9}"] {
        let page = [b"\xe9", format!("\n```ocaml\n# \"{text}\";;\n```\n").as_bytes()].concat();
        home.write("p.md", &page);
        assert_holds(&home.miniml(&["--update", "p.md"], "").stderr, "save it as UTF-8");
        assert_eq!(std::fs::read(home.0.path().join("p.md")).unwrap(), page);
    }
}

#[test]
#[cfg(unix)]
fn a_write_that_fails_half_way_leaves_the_page_and_nothing_else() {
    let page = "```ocaml\n# print_string (String.make 9999 'x');;\n```\n";
    let home = Home::with(&[("p.md", page)]);
    let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" --update p.md";
    let mut shell = std::process::Command::new("/bin/sh");
    let output =
        shell.args(["-c", script, env!("CARGO_BIN_EXE_miniml")]).current_dir(&home.0).output();
    assert_holds(&String::from_utf8_lossy(&output.unwrap().stderr), "p.md: File too large");
    assert_eq!((&*home.read("p.md"), std::fs::read_dir(&home.0).unwrap().count()), (page, 1));
}
