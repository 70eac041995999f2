//! The prompt, as a user at a terminal meets it.
#![cfg(unix)]

mod screen;

use std::fs;
use std::os::unix::process::ExitStatusExt;

use screen::Terminal;
use tempfile::TempDir;
use vt100::Color;

const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const CTRL_R: &str = "\x12";
const CTRL_U: &str = "\x15";
const CTRL_Z: &str = "\x1a";
const BACKSPACE: &str = "\x7f";
const UP: &str = "\x1b[A";
const LEFT: &str = "\x1b[D";
const END: &str = "\x1b[F";

fn start(variables: &[(&str, &str)]) -> (TempDir, Terminal) {
    let home = TempDir::new().unwrap();
    let terminal = Terminal::start(home.path(), variables, &[]);
    (home, terminal)
}

fn pasted(text: &str) -> String {
    format!("\x1b[200~{text}\x1b[201~")
}

#[test]
fn later_lines_line_up_and_the_phrase_is_edited_as_one() {
    let (_home, mut terminal) = start(&[]);
    terminal.press("let n =\r\t6 *\r\t7").expect("# let n =\n    6 *\n    7   end with ;; to run");
    terminal.exchange(&format!(";;{UP}{END}{BACKSPACE}+\r"), "    6 +\n    7;;\nval n : int = 13");
    terminal.exchange(&format!("1\r{BACKSPACE}0;;\r"), "# 10;;\n- : int = 10");
    terminal.exchange("\"a\r b\";;\r", "- : string = \"a\\n b\"");
}

#[test]
fn tab_completes_each_kind_of_name() {
    let (home, mut terminal) = start(&[]);
    fs::create_dir(home.path().join("notes")).unwrap();
    fs::write(home.path().join("notes/week one.ml"), "").unwrap();
    let definitions = "type shape = Circle | Square of { side : int } and p = { height : int } \
        let scale ~factor x = factor * x let origin = { height = 0 };;\r";
    terminal.exchange(definitions, "val origin : p = {height = 0}");
    for (keys, completed) in [
        ("orig\t", "origin"),
        ("List.fold_r\t", "List.fold_right"),
        ("Hasht\trep\t", "Hashtbl.replace"),
        ("Circ\t", "Circle"),
        ("origin.hei\t", "origin.height"),
        ("{ hei\t", "{ height"),
        ("scale ~f\t", "scale ~factor:"),
        ("fun (s : sha\t", "fun (s : shape"),
        ("fun quantity -> quan\t", "fun quantity -> quantity"),
        ("String.(uppercase_a\t", "String.(uppercase_ascii"),
        ("#deri\t", "#derive"),
        ("#step ~li\t", "#step ~limit:"),
        ("#help uni\t", "#help unify"),
        ("#use \"no\twe\t", "#use \"notes/week one.ml\""),
    ] {
        terminal.press(keys);
        let line = format!("# {completed}");
        terminal.wait(&line, |terminal| terminal.text().lines().last().unwrap().starts_with(&line));
        terminal.exchange(CTRL_C, "Interrupted.");
    }
    terminal.press("Stack.p\t").expect("pop      pop_opt  push\n# Stack.p   Tab: pop pop_opt push");
}

#[test]
fn a_hint_gives_the_type_of_a_name_unless_the_phrase_binds_it() {
    let (_home, mut terminal) = start(&[]);
    terminal.press("List.rev").expect("# List.rev   rev : 'a list -> 'a list");
    assert!(terminal.cell("rev :").dim());
    terminal.press(" [Some").expect("[Some   Some : 'a -> 'a option");
    terminal.press(" (fun succ -> succ").expect("succ -> succ");
    terminal.exchange(")];;\r", ")];;\n- : ('_weak1 -> '_weak1) option list = [Some <fun>]");
}

#[test]
fn source_brackets_and_answers_have_colours_unless_the_user_declines() {
    let (_home, mut terminal) = start(&[]);
    terminal.press("let s = (\"a\", [1])").expect("[1])   end with ;; to run");
    assert!(terminal.cell("(").inverse() && !terminal.cell("[").inverse());
    terminal
        .press(LEFT)
        .wait("the inner mark", |it| it.text().contains('[') && it.cell("[").inverse());
    terminal.exchange(&format!("{END};;\r"), "= (\"a\", [1])");
    let colors = ["let", "\"a\"", "string"].map(|text| terminal.cell(text).fgcolor());
    assert_eq!(colors, [5, 2, 6].map(Color::Idx));
    terminal.press("(1;;\r").wait("an error", |it| it.text().contains("Error:"));
    assert_eq!(terminal.cell("Error:").fgcolor(), Color::Idx(1));

    let (_home, mut terminal) = start(&[("NO_COLOR", "1")]);
    terminal.press("succ").expect("‹succ : int -> int›");
    terminal.exchange(" (1);; if 1 then ();;\r", "───╯");
    let output = String::from_utf8_lossy(&terminal.received);
    let is_style = |code: &str| {
        code.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').starts_with('m')
    };
    assert!(!output.split("\x1b[").skip(1).any(is_style), "{output:?}");
}

#[test]
fn wide_and_accented_characters_keep_the_cursor_and_the_marks_in_place() {
    let (_home, mut terminal) = start(&[]);
    terminal.press("(\"日本\", \"é\", not 1);;").expect(";;");
    terminal.wait("the cursor", |terminal| terminal.screen().cursor_position() == (0, 24));
    terminal.exchange("\r", "───╯");
    let column = |row, text| {
        (0..80).rfind(|&at| terminal.screen().cell(row, at).unwrap().contents() == text)
    };
    let row = terminal.text().lines().position(|line| line.starts_with(" 1 │")).unwrap() as u16;
    assert_eq!(column(row, "1"), column(row + 1, "┬"));
}

#[test]
fn a_long_paste_loses_nothing_whether_or_not_it_is_marked() {
    let phrases: String = (1..=1000).map(|n| format!("let total =\ttotal + {n};;\r")).collect();
    let lines: String = (1..=1000).map(|n| format!("\t{n} + (* a comment *)\r")).collect();
    for text in [format!("let total = 0;;\r{phrases}"), format!("let total =\r{lines}0;;\r")] {
        for keys in [text.clone(), pasted(&text) + "\r", pasted(&text.replace('\r', "\r\n")) + "\r"]
        {
            let (_home, mut terminal) = start(&[]);
            terminal.exchange(&(keys + "total;;\r"), "- : int = 500500");
            // Drawing the whole paste again at each key or line would take hundreds of times its size.
            assert!(terminal.received.len() < 80 * text.len(), "{}", terminal.received.len());
        }
    }
}

#[test]
fn keys_typed_ahead_reach_the_program_and_then_the_prompt() {
    let (_home, mut terminal) = start(&[]);
    let keys = "print_string \"Name? \"; read_line ();;\rAda\r1 + 1;;\r";
    terminal.exchange(keys, "Name? Ada\n- : string = \"Ada\"\n# 1 + 1;;\n- : int = 2");
    terminal.exchange(&format!("read_line ();;\r{CTRL_D}"), "Exception: End_of_file.");
}

#[test]
fn history_survives_a_kill_and_a_second_toplevel_and_is_searched() {
    let (home, mut first) = start(&[]);
    let mut second = Terminal::start(home.path(), &[], &[]);
    first.exchange("String.length\r\"\\n\\\\\";;\r", "- : int = 2");
    second.exchange("\"second\";;\r", "= \"second\"");
    first.exchange("6 *\r7;;\r", "- : int = 42");
    drop((first, second));
    let mut third = Terminal::start(home.path(), &[], &[]);
    third.exchange(&format!("{UP}\r"), "# 6 *\n  7;;\n- : int = 42");
    third.exchange(&format!("{CTRL_R}seco\r"), "= \"second\"");
    third.exchange(&format!("{CTRL_R}length\r"), "- : int = 2");
}

#[test]
fn a_released_history_is_recalled_whole() {
    let home = TempDir::new().unwrap();
    fs::create_dir(home.path().join("miniml")).unwrap();
    fs::write(home.path().join("miniml/history"), include_bytes!("released/2ff5905/history"))
        .unwrap();
    let data = [("XDG_DATA_HOME", home.path().to_str().unwrap())];
    let mut terminal = Terminal::start(home.path(), &data, &[]);
    terminal.exchange(
        &format!("{UP}\r"),
        "# let double x =\n  2 * x;;\nval double : int -> int = <fun>",
    );
    let recalled = "# let été = \"a\\\\b\";;\nval été : string = \"a\\\\b\"";
    terminal.exchange(&format!("{CTRL_R}été\r"), recalled);
}

#[test]
fn a_long_history_is_cut_to_its_latest_entries() {
    let home = TempDir::new().unwrap();
    let (folder, data) =
        (home.path().join("miniml"), [("XDG_DATA_HOME", home.path().to_str().unwrap())]);
    fs::create_dir(&folder).unwrap();
    fs::write(folder.join("history"), (1..=5000).map(|n| format!("{n};;\n")).collect::<String>())
        .unwrap();
    Terminal::start(home.path(), &data, &[]).exchange(&format!("{UP}\r"), "- : int = 5000");
    assert!(fs::read_to_string(folder.join("history")).unwrap().starts_with("#V2\n3001;;\n"));
}

#[test]
fn a_history_that_cannot_be_saved_gives_one_warning() {
    let (_home, mut terminal) = start(&[("XDG_DATA_HOME", "/dev/null")]);
    terminal.exchange("1;;\r", "- : int = 1").exchange("2;;\r", "- : int = 2");
    assert_eq!(terminal.text().matches("will not be saved").count(), 1);
}

#[test]
fn ctrl_c_stops_typing_running_and_reading_but_keeps_the_bindings() {
    for term in ["xterm", "dumb"] {
        let (_home, mut terminal) = start(&[("TERM", term)]);
        terminal.exchange("let kept = 5;;\r", "val kept : int = 5");
        for (n, endless) in [
            "while true do () done",
            "ignore (read_line ())",
            "let rec l = 1 :: l in ignore (l = l)",
        ]
        .iter()
        .enumerate()
        {
            terminal.press(&format!("print_int (1110 + {n}); flush stdout; {endless};;\r"));
            terminal.wait("the start", |it| it.text().contains(&format!("\n111{n}")));
            terminal.exchange(CTRL_C, "Interrupted.");
        }
        terminal.press("let half =").expect("=").exchange(CTRL_C, "Interrupted.");
        terminal.exchange("kept;;\r", "- : int = 5");
    }
}

#[test]
fn a_slow_phrase_says_so_until_it_ends() {
    let (_home, mut terminal) = start(&[]);
    terminal.press("while true do () done;;\r").expect("Ctrl-C stops it.");
    terminal.exchange(CTRL_C, "done;;\nInterrupted.");
}

#[test]
fn ctrl_d_leaves_with_success() {
    let (_home, mut terminal) = start(&[]);
    assert!(terminal.press(CTRL_D).child.wait().unwrap().success());
}

#[test]
fn a_command_has_the_terminal_as_it_was() {
    // Limits and traces each put a layer between the program and the terminal.
    let home = TempDir::new().unwrap();
    let mut terminal = Terminal::start(home.path(), &[], &["--time-limit", "600"]);
    for before in ["", "let f x = x + 0;; #trace f;; "] {
        terminal.press(&format!("{before}Sys.command \"echo Name?; read x; echo got $x\";;\r"));
        assert!(terminal.expect("\nName?").is_as_it_was());
        terminal.exchange("hi\r", "Name?\nhi\ngot hi\n- : int = 0");
    }
    terminal.press("Sys.command \"\";; while true do () done;;\r").expect("Ctrl-C stops it.");
    assert!(!terminal.is_as_it_was());
}

#[test]
fn every_way_out_leaves_the_terminal_as_it_was() {
    let stuck = "Sys.command \"mkfifo pipe\";; open_in \"pipe\";;\r";
    for (flags, keys, status) in [
        (&[][..], "exit 3;;\r", 3),
        (&[], "#quit;;\r", 0),
        (&[], CTRL_D, 0),
        (&["--time-limit", "0.5"], stuck, 2),
        (&["--heap-limit", "1"], "#use \"/dev/zero\";;\r", 2),
    ] {
        let home = TempDir::new().unwrap();
        let mut terminal = Terminal::start(home.path(), &[], flags);
        assert!(!terminal.is_as_it_was());
        assert_eq!(terminal.press(keys).child.wait().unwrap().code(), Some(status), "{keys}");
        terminal.wait(keys, Terminal::is_as_it_was);
    }
}

#[test]
fn a_signal_ends_the_process_and_leaves_the_terminal_as_it_was() {
    for signal in [libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT, libc::SIGABRT] {
        for (keys, sign) in [("1 +", "1 +"), (ENDLESS, "\n42")] {
            let (_home, mut terminal) = start(&[]);
            terminal.press(keys).wait(sign, |it| it.text().contains(sign));
            // SAFETY: the process is this test's child, and has not been waited for.
            unsafe { libc::kill(terminal.child.id() as i32, signal) };
            assert_eq!(terminal.child.wait().unwrap().signal(), Some(signal));
            terminal.wait("the settings", Terminal::is_as_it_was);
        }
    }
}

const ENDLESS: &str = "print_int (6 * 7); flush stdout; while true do () done;;\r";

#[test]
fn ctrl_z_gives_the_terminal_back_until_fg() {
    let home = TempDir::new().unwrap();
    let pause = "echo; echo Paused.; read x; fg >/dev/null";
    let script = format!("\"$0\" -no-version; {pause}; {pause}");
    let shell = pty_process::blocking::Command::new("/bin/sh");
    let shell = shell.args(["-mc", &script, env!("CARGO_BIN_EXE_miniml")]);
    let mut terminal = Terminal::running(shell, home.path(), &[]);
    assert!(terminal.press("1 +").expect("1 +").press(CTRL_Z).expect("Paused.").is_as_it_was());
    terminal.press("\r").expect("# 1 +").exchange(" 1;;\r", "# 1 + 1;;\n- : int = 2");
    terminal.press(ENDLESS).wait("the start", |it| it.text().contains("\n42"));
    assert!(terminal.press(CTRL_Z).expect("Paused.").is_as_it_was());
    terminal.press("\r").wait("miniml's settings", |it| !it.is_as_it_was());
    terminal.exchange(CTRL_C, "Interrupted.");
}

#[test]
fn under_emacs_it_prompts_as_ocaml_does() {
    let home = TempDir::new().unwrap();
    let mut terminal = Terminal::start(home.path(), &[("TERM", "dumb")], &["-nopromptcont"]);
    terminal.exchange("1 +\n2;;\n", "# 1 +\n2;;\n- : int = 3").exchange("y;;\n", "───╯");
    assert!(terminal.text().contains("# y;;\nLine 1, characters 0-1:\nError: Unbound value y"));
    assert!(!terminal.received.contains(&0x1b));
}

const LECTURE: &str =
    "(* First. *)\nlet a = 1\n\n(* Second. *)\nlet b =\n  a + 1;;\nb * 10;;\n(* The end. *)\n";

#[test]
fn a_demo_goes_at_the_teachers_pace() {
    let (home, mut terminal) = start(&[]);
    fs::write(home.path().join("l.ml"), LECTURE).unwrap();
    terminal.press("#demo \"l.ml\";;\r").expect("(* First. *)\n# let a = 1;;");
    let second = "# let b =\n    a + 1;;";
    terminal.press("\r").expect(&format!("val a : int = 1\n\n(* Second. *)\n{second}"));
    terminal.press(&format!("{CTRL_U}a;;\r")).expect(&format!("# a;;\n- : int = 1\n{second}"));
    terminal.exchange(CTRL_C, "Ctrl-C ends it.").press("\r").expect(second);
    terminal.press(&format!("{LEFT}{LEFT}0\r")).expect("val b : int = 11\n# b * 10;;");
    terminal.exchange("\r", "- : int = 110\n\n(* The end. *)");
    terminal.press("#demo \"l.ml\";;\r").expect("# let a = 1;;");
    terminal.exchange(CTRL_C, "Ctrl-C ends it.").exchange(CTRL_C, "The demo has ended.");
    terminal.exchange("b;;\r", "- : int = 11");
}

#[test]
fn a_demo_on_a_dumb_terminal_goes_on_at_each_empty_line() {
    let (home, mut terminal) = start(&[("TERM", "dumb")]);
    fs::write(home.path().join("l.ml"), LECTURE).unwrap();
    terminal.press("#demo \"l.ml\";;\n").expect("# let a = 1;;");
    terminal
        .press("\n")
        .expect("a + 1;;")
        .press("a;;\n")
        .expect("- : int = 1\n# let b =\n    a + 1;;");
    terminal.exchange("\n\n", "- : int = 20\n\n(* The end. *)");
}

#[test]
fn an_uncaught_exception_is_traced_to_the_users_code() {
    let (_home, mut terminal) = start(&[]);
    for (phrase, explanation) in [
        ("let g l = List.hd l + 1 in g []", "It came from `List.hd l`."),
        (
            "let rec sum l = function 0 -> 0 | n -> List.assoc n l + sum l (n - 1) in sum [] 1",
            "It came from `List.assoc n l`, in `sum`.",
        ),
        ("try List.map (fun x -> 1 / x) [0] with Exit -> []", "It came from `1 / x`."),
        ("let rec f n = 1 + f n in f 0", "The recursion is in `f`, at `f n`."),
        (
            "let rec up n = List.rev [n] @ up (n + 1) in up 0",
            "The recursion is in `up`, at `up (n + 1)`.",
        ),
    ] {
        terminal.exchange(&format!("{phrase};;\r"), explanation);
    }
    start(&[("TERM", "dumb")]).1.exchange("1 + List.hd [];;\r", "Exception: Failure \"hd\".");
}

/// `UPDATE_EXPECT=1` draws it again.
#[test]
fn the_picture_in_the_readme_is_real_output() {
    let (_home, mut terminal) = start(&[]);
    terminal.exchange("let rec fact n =\r\tif n = 0 then 1 else n * fact (n - 1);;\r", "<fun>");
    terminal.exchange("List.map fact [3; 4; 5];; (* Tab completes names. *)\r", "120]");
    terminal.exchange("#step (fun x -> x * x) (1 + 2);;\r", "- : int = 9");
    terminal.exchange("let area r = 3.14 * r * r;;\r", "*. r;;");
    terminal.press("String.concat").expect("string list -> string");
    expect_test::expect_file!["../docs/prompt.svg"].assert_eq(&terminal.svg());
}
