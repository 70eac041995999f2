//! The flags for running others' code: the limits on time, heap and stack, and the sandbox.

use super::{Home, answers, assert_holds, miniml, run};

const LATE: &str = "Error: The time limit of 0.1 s was reached\n";
const FULL: &str = "Out of memory during evaluation.\n";
const OVERFLOW: &str = "Stack overflow during evaluation (looping recursion?).\n";
const ENGINES: [&str; 5] = ["vm", "eval", "step", "secd", "cps"];
const SPIN: &str = "let rec spin n = if n < 0 then () else spin (n + 1);;";

#[test]
fn wrong_limits_are_refused_by_name() {
    for flag in ["--time-limit", "--heap-limit", "--stack-limit"] {
        for value in ["0", "-1", "99999999999999999999", "nan", "many", ""] {
            let refused = miniml(&[flag, value, "-e", "print_int 1"], "");
            assert_eq!((refused.status, &*refused.stdout), (2, ""));
            assert_holds(&refused.stderr, &format!("{flag} takes a"));
        }
    }
}

#[test]
fn nothing_outlives_the_time_limit() {
    for code in [
        "while true do try spin 0 with _ -> () done",
        "Fun.protect ~finally:(fun () -> print_int 1; spin 0) (fun () -> spin 0)",
        "at_exit (fun () -> spin 0)",
        "at_exit (fun () -> print_int 1);; spin 0",
        "#step ~limit:1000000000 spin 0;;",
    ] {
        let stopped = miniml(&["--time-limit", "0.1", "-e", &format!("{SPIN} {code}")], "");
        assert_eq!(stopped, run(2, "", LATE), "{code}");
    }
    for engine in ENGINES {
        let code = format!("{SPIN} try spin 0 with _ -> spin 0");
        let stopped = miniml(&["--time-limit", "0.1", "--engine", engine, "-e", &code], "");
        assert_eq!(stopped, run(2, "", LATE), "{engine}");
    }
}

#[test]
fn the_time_limit_ends_a_wait_for_input() {
    for task in [&["-e", "read_line ()"][..], &["-stdin"]] {
        let home = Home::with(&[]);
        let mut child = home.command(&[&["--time-limit", "0.1"], task].concat()).spawn().unwrap();
        let _open = child.stdin.take();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*output.stderr), (Some(2), LATE.as_bytes()));
    }
}

#[test]
fn work_that_is_stuck_on_a_full_pipe_is_ended() {
    let (home, code) = (Home::with(&[]), "while true do print_string \"yes\" done");
    let mut child = home.command(&["--time-limit", "0.1", "-e", code]).spawn().unwrap();
    let _unread = child.stdout.take();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(2), LATE.as_bytes()));
}

#[test]
fn each_phrase_has_the_time_limit_anew() {
    let late = "Error: The time limit of 1 s was reached";
    let input =
        format!("{SPIN} type t = T let show _ T = spin 0;; #install_printer show;; T;; 7;;\n");
    assert_holds(&answers(&["--time-limit", "1"], &input), &format!("{late}\n- : int = 7"));
    let page = format!("```ocaml\n# while true do () done;;\n{late}\n# 7;;\n- : int = 7\n```\n");
    let verified =
        Home::with(&[("a.md", &page)]).miniml(&["--time-limit=1", "--verify", "a.md"], "");
    assert_eq!(verified, run(0, "", ""));
}

#[test]
fn the_heap_limit_covers_what_primitives_take() {
    for code in [
        "let rec f s = f (s ^ s);; f \"a\"",
        "let b = Buffer.create 1;; while true do Buffer.add_string b \"some more text\" done",
        "Printf.sprintf \"%100000000d\" 1",
        "Printf.sprintf \"%.100000000f\" 1.",
        "while true do Format.open_box 0 done",
        "let l = ref [];; while true do try while true do l := 1 :: !l done with _ -> () done",
    ] {
        assert_eq!(miniml(&["--heap-limit", "4", "-e", code], ""), run(2, "", FULL), "{code}");
    }
}

#[test]
fn every_engine_keeps_the_limits_and_can_catch_them() {
    let grow =
        "let rec grow l = grow ((l, l, l, l, l, l, l, l) |> fun it -> (fun () -> ignore it));;";
    let heap = format!("{grow} try grow ignore with Out_of_memory -> print_int 1");
    let stack = "let rec f x = 1 + f x;; try print_int (f 0) with Stack_overflow -> print_int 1";
    for engine in &ENGINES[..4] {
        let caught = miniml(&["--stack-limit", "1", "--engine", engine, "-e", stack], "");
        assert_eq!(caught, run(0, "1", ""), "{engine}");
    }
    for engine in ["vm", "eval", "secd"] {
        let caught = miniml(&["--heap-limit", "1", "--engine", engine, "-e", &heap], "");
        assert_eq!(caught, run(0, "1", ""), "{engine}");
    }
    let deep = "let rec f n = if n = 0 then 0 else 1 + f (n - 1);; f 1_000_000";
    assert_eq!(miniml(&["-e", deep], ""), run(0, "", ""));
    assert_eq!(miniml(&["--stack-limit", "1", "-e", deep], ""), run(2, "", OVERFLOW));
}

#[test]
fn the_session_outlives_a_full_heap() {
    let input = "let l = ref [];; while true do l := 1 :: !l done;; l := [];;\n\
                 List.length (List.init 50_000 succ);;\n";
    let said = answers(&["--heap-limit", "4"], input);
    assert_holds(&said, &format!("{FULL}- : unit = ()\n- : int = 50000"));
    let input = format!("{SPIN} #step ~limit:1000000000 spin 0;; 7;;\n");
    let said = answers(&["--heap-limit", "1"], &input);
    assert_holds(&said, "Error: The heap limit of 1 MiB was reached\n- : int = 7");
}

#[cfg(target_os = "linux")]
#[test]
fn the_limits_shrink_to_fit_the_system() {
    let under = |kibibytes: u32, code: &str| {
        let line = format!("ulimit -v {kibibytes}; exec \"$0\" -e \"$1\"");
        let arguments = ["-c", &line, env!("CARGO_BIN_EXE_miniml"), code];
        let output = std::process::Command::new("sh").args(arguments).output().unwrap();
        (output.status.code(), String::from_utf8(output.stderr).unwrap())
    };
    assert_eq!(under(300_000, "let rec f l = f (1 :: l);; f []"), (Some(2), FULL.into()));
    assert_eq!(under(300_000, "let rec f x = 1 + f x;; f 0"), (Some(2), OVERFLOW.into()));
    let nested = format!("{}1{}", "(".repeat(39_000), ")".repeat(39_000));
    let refused = "Error: The system has no more memory to give\n";
    assert_eq!(under(200_000, &nested), (Some(2), refused.into()));
    assert_holds(&under(100_000, "()").1, "too little memory");
}

/// The loop is taken from the manual. Each submission runs out of a different kind of memory.
#[cfg(target_os = "linux")]
#[test]
fn the_manuals_grading_loop_bounds_memory() {
    use wait4::Wait4;

    let manual = include_str!("../../docs/limits.md");
    let script = manual.split("```sh\n").nth(1).unwrap().split("```").next().unwrap();
    let arrays = "let a = Array.make 9_000_000 0 let f () = a let l = f :: l\n".repeat(30);
    let deep = "let rec f n = if n = 0 then 0 else 1 + f (n - 1);;";
    let submissions = [
        (format!("let l = [] {arrays}"), FULL),
        ("let rec f s = f (s ^ s);; f \"a\"".into(), FULL),
        ("let a = Array.make 30_000_000 (ref 0);; Array.copy a".into(), FULL),
        (format!("let a = Array.make 30_000_000 0 {deep} f (-1)"), OVERFLOW),
        (format!("{deep} print_int (f 1_000_000)"), "1000000"),
    ];
    let names = [0, 1, 2, 3, 4].map(|n| format!("submissions/{n}.ml"));
    let mut files = vec![("input.txt", "")];
    files.extend(names.iter().zip(&submissions).map(|(name, (text, _))| (&**name, &**text)));
    let home = Home::with(&files);
    let folder = std::path::Path::new(env!("CARGO_BIN_EXE_miniml")).parent().unwrap();
    let mut shell = std::process::Command::new("/bin/sh");
    shell.args(["-c", script]).current_dir(&home.0);
    shell.env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
    let used = shell.spawn().unwrap().wait4().unwrap();
    for (name, (_, said)) in names.iter().zip(submissions) {
        assert_eq!(home.read(&format!("{name}.out")), said, "{name}");
    }
    // The fourth holds a full heap and a full stack, and nothing should hold much more.
    let mebibytes = used.rusage.maxrss >> 20;
    assert!((280..384).contains(&mebibytes), "{mebibytes} MiB");
}

#[test]
fn the_heap_limit_holds_between_definitions_on_every_engine() {
    let arrays: String = (0..10).map(|n| format!("let a{n} = Bytes.create 7_000_000 ")).collect();
    for engine in ENGINES {
        let code = format!("{arrays} let () = print_int 1");
        let stopped = miniml(&["--heap-limit", "8", "--engine", engine, "-e", &code], "");
        assert_eq!(stopped, run(2, "", FULL), "{engine}");
    }
    let home = Home::with(&[("a.ml", &arrays)]);
    let stopped = home.miniml(&["--heap-limit", "8", "--prelude", "a.ml", "-e", "()"], "");
    assert_eq!((stopped.status, &*stopped.stderr), (2, FULL));
    let code = "at_exit (fun () -> ignore (List.init 9 (fun _ -> Bytes.create 7_000_000)))";
    assert_eq!(miniml(&["--heap-limit", "8", "-e", code], ""), run(2, "", FULL));
}

#[test]
fn the_sandbox_denies_programs_all_files() {
    let home = Home::with(&[("kept", "text"), ("folder/a.ml", "")]);
    for code in [
        "open_in \"kept\"",
        "open_out \"kept\"",
        "Sys.remove \"kept\"",
        "Sys.rename \"kept\" \"moved\"",
        "Sys.readdir \".\"",
        "Sys.mkdir \"made\" 0o700",
        "Sys.chdir \"folder\"",
        "Sys.getcwd ()",
        "Sys.command \"echo > made\"",
        "Filename.temp_file ~temp_dir:\".\" \"a\" \"b\"",
        "external remove : string -> unit = \"caml_sys_remove\";; remove \"kept\"",
    ] {
        let denied = home.miniml(&["--sandbox", "-e", code], "");
        assert_holds(&denied.stderr, "Denied by the sandbox");
    }
    for engine in ENGINES {
        let denied =
            home.miniml(&["--sandbox", "--engine", engine, "-e", "Sys.remove \"kept\""], "");
        assert_holds(&denied.stderr, "Denied by the sandbox");
    }
    let look = "Sys.file_exists \"kept\", Sys.getenv_opt \"HOME\" <> None;;\n";
    assert_eq!(home.answers(&[], look), "- : bool * bool = (true, true)");
    assert_eq!(home.answers(&["--sandbox"], look), "- : bool * bool = (false, false)");
    assert_eq!((&*home.read("kept"), home.0.path().read_dir().unwrap().count()), ("text", 2));
}

#[test]
fn the_sandbox_denies_directives_but_loads_what_the_command_line_names() {
    let home = Home::with(&[("a.ml", "let a = 4"), ("b.ml", "print_int a")]);
    assert_eq!(home.miniml(&["--sandbox", "--prelude", "a.ml", "b.ml"], ""), run(0, "4", ""));
    for directive in ["use", "mod_use", "demo", "save", "cd", "directory"] {
        let said = home.answers(&["--sandbox"], &format!("#{directive} \"a.ml\";;\n"));
        assert_holds(&said, &format!("Error: The sandbox denies #{directive}\n"));
    }
    let said = home.answers(&["--sandbox"], "#step ~out:\"a.svg\" 1 + 1;;\n");
    assert_holds(&said, "Error: The sandbox denies ~out");
    assert_eq!(home.0.path().read_dir().unwrap().count(), 2);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_named() {
    let home = Home::with(&[("a.ml", "let () = print_int 1 let a = 1")]);
    for task in [&["a.ml"][..], &["--types", "a.ml"]] {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        let output = home.command(task).stdout(full).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert_holds(&String::from_utf8_lossy(&output.stderr), "No space left on device");
    }
}
