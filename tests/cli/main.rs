//! The binary on pipes: flags, scripts, prompts and statuses.

mod checking;
mod confinement;
mod encodings;
mod listings;
mod notes;
mod random_pages;
mod released;
mod teaching;

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

/// A folder that is the current one and the user's home.
struct Home(TempDir);

#[derive(Debug, PartialEq)]
struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

fn run(status: i32, stdout: &str, stderr: &str) -> Run {
    Run { status, stdout: stdout.into(), stderr: stderr.into() }
}

impl Home {
    fn with(files: &[(&str, &str)]) -> Home {
        let home = Home(TempDir::new().unwrap());
        for (name, text) in files {
            let path = home.0.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        home
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_miniml"));
        command.args(arguments).current_dir(&self.0).env_clear().env("HOME", self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn miniml(&self, arguments: &[&str], input: &str) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        // A run that ends early need not read its input.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] =
            [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        run(output.status.code().unwrap(), &stdout, &stderr)
    }

    /// What the toplevel answers, with no greeting and no prompts.
    fn answers(&self, arguments: &[&str], input: &str) -> String {
        let run = self.miniml(&[&["-no-version", "-noprompt"], arguments].concat(), input);
        assert_eq!((run.status, &*run.stderr), (0, ""));
        run.stdout.trim_end().to_owned()
    }
}

fn miniml(arguments: &[&str], input: &str) -> Run {
    Home::with(&[]).miniml(arguments, input)
}

fn answers(arguments: &[&str], input: &str) -> String {
    Home::with(&[]).answers(arguments, input)
}

#[track_caller]
fn assert_holds(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}

#[test]
fn prompts_on_a_pipe_are_ocamls() {
    let input = "1;;\n(* a\n*) 2\n;;\n";
    let all = "# - : int = 1\n# *   - : int = 2\n# \n";
    assert_eq!(miniml(&["-no-version"], input), run(0, all, ""));
    let first = "# - : int = 1\n# - : int = 2\n# \n";
    assert_eq!(miniml(&["--no-version", "--nopromptcont"], input), run(0, first, ""));
}

#[test]
fn phrases_may_share_a_line() {
    assert_eq!(
        answers(&[], "1;; \";;\";; 2\n+ 1;;"),
        "- : int = 1\n- : string = \";;\"\n\n- : int = 3"
    );
}

#[test]
fn lines_count_from_the_start_of_the_phrase() {
    assert_holds(&answers(&[], "1;;\n\n1 +\n  nope;;\n"), "Line 3, characters 2-6:\nError:");
}

#[test]
fn an_unfinished_last_phrase_is_an_error() {
    assert_holds(&answers(&[], "let x = 1\n"), "Error: Syntax error: the input ends");
}

#[test]
fn the_program_reads_the_lines_between_phrases() {
    assert_eq!(answers(&[], "read_line ();;\nhello\n2;;\n"), "- : string = \"hello\"\n- : int = 2");
}

#[test]
fn quit_and_exit_end_the_toplevel() {
    let flags = ["-no-version", "-noprompt"];
    let input = "let () = at_exit (fun () -> print_string \"bye\");;\n#quit;; 1;;\n";
    assert_eq!(miniml(&flags, input), run(0, "bye", ""));
    assert_eq!(miniml(&flags, "exit 3;;\n1;;\n"), run(3, "", ""));
}

#[test]
fn a_script_prints_no_answers_and_ends_the_flags() {
    let home = Home::with(&[("s.ml", "#!/usr/bin/env miniml\nlet x = 1;;\nprint_string __FILE__")]);
    assert_eq!(home.miniml(&["s.ml", "-no-such-flag"], ""), run(0, "./s.ml", ""));
    assert_eq!(miniml(&["-e", "let x = 4", "-e", "print_int x"], ""), run(0, "4", ""));
    assert_eq!(miniml(&["-stdin"], "print_int 5"), run(0, "5", ""));
}

#[test]
fn a_script_runs_up_to_its_first_failure() {
    let raised =
        miniml(&["-e", "let () = print_int 1 let () = failwith \"no\" let () = print_int 2"], "");
    assert_eq!(raised, run(2, "1", "Exception: Failure \"no\".\n"));

    let ill_typed =
        Home::with(&[("s.ml", "let () = print_int 1\nlet x = 1 + true")]).miniml(&["s.ml"], "");
    assert_eq!((ill_typed.status, &*ill_typed.stdout), (2, "1"));
    assert_holds(&ill_typed.stderr, "File \"s.ml\", line 2, characters 12-16:\nError:");

    assert_eq!(
        miniml(&["-e", "#use \"no.ml\";; print_int 1"], ""),
        run(2, "", "Cannot find file no.ml.\n")
    );
}

#[test]
fn a_syntax_error_anywhere_in_a_script_runs_nothing() {
    let refused = miniml(&["-e", "print_int 1;; (2"], "");
    assert_eq!((refused.status, &*refused.stdout), (2, ""));
}

#[test]
fn unreadable_files_get_one_line() {
    let home = Home::with(&[("folder/binary.ml", "\0\0")]);
    for (file, cause) in
        [("no.ml", "Cannot find"), ("folder", "Cannot read"), ("folder/binary.ml", "binary")]
    {
        let refused = home.miniml(&[file], "");
        assert_eq!((refused.status, refused.stderr.lines().count()), (2, 1));
        assert_holds(&refused.stderr, cause);
    }
}

#[test]
fn use_looks_beside_the_file_then_in_included_folders() {
    let home = Home::with(&[
        ("a/main.ml", "#use \"near.ml\";;\n#use \"far.ml\";;"),
        ("a/near.ml", "let near = 1"),
        ("near.ml", "let wrong = 0"),
        ("b/far.ml", "let far = 2"),
    ]);
    assert_eq!(
        home.answers(&["-I", "b"], "#use \"a/main.ml\";;\n"),
        "val near : int = 1\nval far : int = 2"
    );
}

#[test]
fn a_file_cannot_use_itself() {
    let home = Home::with(&[("a.ml", "#use \"b.ml\";;"), ("b.ml", "#use \"./a.ml\";;")]);
    assert_holds(&home.answers(&[], "#use \"a.ml\";;\n"), "uses itself");
}

#[test]
fn preludes_load_silently_and_in_order() {
    let home = Home::with(&[("a.ml", "let a = prInt"), ("b.ml", "let b = [a]")]);
    let answer = home.answers(&["--prelude", "a.ml", "-init", "b.ml"], "b;;\n");
    assert_eq!(answer, "- : (int -> int) list = [<fun>]");
    assert_holds(&answers(&["--no-prelude"], "prInt;;\n"), "Error:");
}

#[test]
#[cfg(target_os = "linux")]
fn the_init_file_loads_unless_something_replaces_it() {
    let home = Home::with(&[(".config/miniml/init.ml", "let mine = 1"), ("other.ml", "")]);
    assert_eq!(home.answers(&[], "mine;;\n"), "- : int = 1");
    assert_holds(&home.answers(&["-noinit"], "mine;;\n"), "Error:");
    assert_holds(&home.answers(&["-init", "other.ml"], "mine;;\n"), "Error:");
}

#[test]
fn types_prints_a_signature_and_runs_nothing() {
    let home =
        Home::with(&[("ok.ml", "let id x = x let () = print_int 1"), ("bad.ml", "let x = 1 2")]);
    assert_eq!(home.miniml(&["--types", "ok.ml"], ""), run(0, "val id : 'a -> 'a\n", ""));
    assert_eq!(home.miniml(&["--types", "bad.ml"], "").status, 2);
    assert_eq!(home.miniml(&["--types", "-w", "-a", "ok.ml", "-noinit"], "").status, 0);
}

#[test]
fn open_opens_a_module_or_fails() {
    assert_eq!(answers(&["-open", "List"], "length [1];;\n"), "- : int = 1");
    assert_eq!(miniml(&["-open", "Nowhere"], "").status, 2);
}

#[test]
fn warnings_obey_the_flag_and_the_directive() {
    let partial = "let f (Some x) = x;;\n";
    let answer = "val f : 'a option -> 'a = <fun>";
    assert_holds(&answers(&[], partial), "\nWarning 8 [partial-match]:");
    assert_eq!(answers(&["-w", "-8"], partial), answer);
    assert_eq!(answers(&[], &format!("#warnings \"-a\";;\n{partial}")), answer);
    let fatal = answers(&["-w", "@8"], partial);
    assert!(fatal.contains("\nError:") && !fatal.contains(answer), "{fatal}");
}

#[test]
fn a_pipe_gets_colour_only_on_request() {
    assert!(!answers(&[], "(;;\n").contains('\x1b'));
    assert!(answers(&["-color", "always"], "(;;\n").contains('\x1b'));
}

#[test]
fn the_part_of_a_type_that_differs_is_coloured() {
    let phrase =
        "fun (l : (int * string list * bool) list) : (int * char list * bool) list -> l;;\n";
    let report = answers(&["-color", "always"], phrase);
    assert_holds(&report, "mstring\x1b[");
    assert_holds(&report, "m^^^^^^\x1b[");
}

#[test]
fn wrong_directives_are_explained() {
    assert_eq!(answers(&[], "#frobnicate;;\n"), "Unknown directive `frobnicate'.");
    assert_holds(&answers(&[], "#qiut;;\n"), "did you mean #quit?");
    assert_holds(&answers(&[], "#use 1;;\n"), "#use \"file.ml\";;");
    assert_holds(&answers(&[], "#help;;\n"), "#quit ");
}

#[test]
fn wrong_flags_are_refused() {
    for flags in [&["-frobnicate"][..], &["-w"], &["-w", "8"], &["-color", "red"], &["--noinit=1"]]
    {
        let refused = miniml(flags, "");
        assert_eq!((refused.status, &*refused.stdout), (2, ""));
        assert_holds(&refused.stderr, "miniml -help");
    }
    assert_eq!(miniml(&["-vnum"], ""), run(0, concat!(env!("CARGO_PKG_VERSION"), "\n"), ""));
}

#[test]
fn a_closed_pipe_ends_the_run_with_a_message() {
    let home = Home::with(&[]);
    let mut child =
        home.command(&["-e", "while true do print_endline \"y\" done"]).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_holds(&String::from_utf8_lossy(&output.stderr), "cannot write the output");
}

fn untyped(code: &str) -> Run {
    miniml(&["--untyped", "-e", code], "")
}

#[test]
fn an_untyped_script_runs_until_it_goes_wrong() {
    let script = "let twice f = f f;;\nat_exit (fun () -> print_string \"!\");;\nprint_int (twice (fun _ -> 1));\n  1 2";
    let wrong = "Wrong: 1 is not a function.\n  File \"(stdin)\", line 4, character 2\n";
    assert_eq!(miniml(&["--untyped", "-stdin"], script), run(2, "1!", wrong));
    assert_eq!(untyped("exception E of int;; raise (E 3)"), run(2, "", "Exception: E 3.\n"));
    assert_eq!(miniml(&["--untyped"], "").status, 2);
}

#[test]
fn an_untyped_script_needs_no_types_to_be_understood() {
    for (code, printed) in [
        (
            "let h = Hashtbl.create 16;; Hashtbl.add h 1 2;; Printf.printf \"%d\" (Hashtbl.find h 1)",
            "2",
        ),
        ("let f ?(d = 1) ~a ~b () = a - b + d;; let g = f ~b:2;; print_int (g ~a:9 ())", "8"),
        ("let exception E of int in try raise (E 3) with E n -> print_int n", "3"),
        ("type a = A | B type b = A of int;; print_int (match B with A -> 1 | _ -> 2)", "2"),
        ("type p = {x : int; y : int} type q = {y : int};; print_int {y = 1; x = 2}.y", "1"),
        ("let (x : nothing) = (1 : string);; module M = struct let y = x end;; print_int M.y", "1"),
        ("let length = 1;; open List;; print_int (length [1; 'a'])", "2"),
        ("let rec f n = if n = 0 then 0 else 1 + f (n - 1);; print_int (f 100000)", "100000"),
    ] {
        assert_eq!(untyped(code), run(0, printed, ""), "{code}");
    }
}

#[test]
fn a_primitive_never_gets_a_value_of_another_type() {
    for code in [
        "output_string 3 \"a\"",
        "close_in \"a\"",
        "Buffer.add_char 1 2",
        "Format.print_int \"a\"",
        "Array.concat 3",
        "open_out_gen [1.5] 0 \"f\"",
    ] {
        let Run { status, stderr, .. } = untyped(code);
        assert!(status == 2 && stderr.starts_with("Wrong: "), "{code}: {stderr}");
    }
}

fn events(stdout: &str) -> Vec<Value> {
    stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn json_has_one_event_a_line_and_no_prompts() {
    let input = "let x = [1];;\ntype t = A;;\nprint_string \"a\\255\"; prerr_string \"b\";;\n\
                 #type x;;\nraise Exit;;\n";
    let run = miniml(&["--json"], input);
    assert_eq!((run.status, &*run.stderr), (0, "b"));
    let expected = [
        json!({"kind": "value", "name": "x", "type": "int list", "value": "[1]"}),
        json!({"kind": "definition", "text": "type t = A\n"}),
        json!({"kind": "output", "text": "a\u{fffd}"}),
        json!({"kind": "value", "name": null, "type": "unit", "value": "()"}),
        json!({"kind": "view", "text": "- : int list\n"}),
        json!({"kind": "exception", "value": "Stdlib.Exit"}),
    ];
    assert_eq!(events(&run.stdout), expected);
}

#[test]
fn json_places_warnings_and_errors_by_bytes() {
    let text = "let f (Some x) = x (* é *)\nlet g n = if n = 0 then 0 else [n]\n";
    let home = Home::with(&[("f.ml", text)]);
    for arguments in [&["--json", "f.ml"][..], &["--types", "f.ml", "--json"]] {
        let run = home.miniml(arguments, "");
        assert_eq!((run.status, &*run.stderr), (2, ""));
        let [warning, error] = &events(&run.stdout)[..] else { panic!("{}", run.stdout) };
        assert_eq!((&warning["kind"], &warning["number"]), (&json!("warning"), &json!(8)));
        let span = json!({"file": "f.ml", "start": 59, "end": 62, "line": 2, "column": 31});
        assert_eq!((&error["kind"], &error["span"]), (&json!("error"), &span));
        let suspects = error["suspects"].as_array().unwrap();
        assert!(suspects.contains(&span) && suspects.iter().any(|other| other["start"] == 52));
    }
    let missing = &events(&home.miniml(&["--json", "none.ml"], "").stdout)[0];
    assert_eq!((&missing["span"], &missing["suspects"]), (&json!(null), &json!([])));
}

#[test]
fn a_script_cannot_play_a_demo() {
    let run = miniml(&["-e", "#demo \"lecture.ml\";;"], "");
    assert_eq!(run.status, 2);
    assert_holds(&run.stderr, "Error: A script has no prompt for #demo");
}
