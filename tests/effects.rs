//! The transforms must know what can raise and what has effects, whatever it is called.

use miniml::{Engine, Options, Outcome, Session};

const ENGINES: [Engine; 6] =
    [Engine::Vm, Engine::Secd, Engine::Cps, Engine::Store, Engine::CpsStore, Engine::StoreCps];

fn start(engine: Engine) -> Session {
    Session::new(Options { engine, ..Options::default() }, &mut Vec::new()).unwrap()
}

/// The handler shows that it ran by raising `Exit`, since the channels may be closed.
#[track_caller]
fn assert_caught(engines: &[Engine], before: &str, call: &str, exception: &str) {
    let script = format!("{before};; try ignore ({call}) with {exception} -> raise Exit");
    for &engine in engines {
        let mut said = Vec::new();
        let outcome = start(engine).run_script("s.ml", script.as_bytes(), &mut said);
        let said = String::from_utf8(said).unwrap();
        assert_eq!(
            (outcome, &*said),
            (Outcome::Failed, "Exception: Stdlib.Exit.\n"),
            "{engine:?}: {script}"
        );
    }
}

#[test]
fn printing_on_a_closed_channel_reaches_the_handler() {
    for call in ["endline \"a\"", "string \"a\"", "char 'a'", "int 1", "float 1.", "newline ()"] {
        assert_caught(&ENGINES, "close_out stdout", &format!("print_{call}"), "Sys_error _");
        assert_caught(&ENGINES, "close_out stderr", &format!("prerr_{call}"), "Sys_error _");
    }
    assert_caught(&ENGINES, "close_out stdout", "prInt 1", "Sys_error _");
    assert_caught(&ENGINES, "close_out stdout", "Printf.printf \"%d\" 1", "Sys_error _");
}

#[test]
fn a_type_is_not_plain_for_having_a_plain_name() {
    for name in ["int", "option", "list"] {
        let before = format!("type {name} = F of (unit -> unit);; let f = F ignore");
        // Store passing refuses to compare functions.
        assert_caught(
            &[Engine::Vm, Engine::Secd, Engine::Cps],
            &before,
            "f = f",
            "Invalid_argument _",
        );
    }
}

#[test]
fn a_primitive_that_fails_on_some_arguments_reaches_the_handler() {
    for (call, exception) in [
        ("1 mod 0", "Division_by_zero"),
        ("Int32.div 1l 0l", "Division_by_zero"),
        ("float_of_string \"x\"", "Failure _"),
        ("Int64.of_string \"x\"", "Failure _"),
        ("String.sub \"a\" 1 1", "Invalid_argument _"),
        ("\"a\".[1]", "Invalid_argument _"),
        ("Char.chr 256", "Invalid_argument _"),
    ] {
        assert_caught(&ENGINES, "()", call, exception);
    }
}

#[test]
fn a_view_gives_printing_a_handler_only_once_it_can_fail() {
    let answer = |before: &str| {
        let mut said = Vec::new();
        let phrases = format!("{before};; #cps try prInt 1 with Sys_error _ -> 2;;\n");
        start(Engine::Vm).feed(&phrases, &mut said);
        let said = String::from_utf8(said).unwrap();
        (said.contains("exception"), said.lines().last().unwrap().to_owned())
    };
    assert_eq!(answer("()"), (false, "- : int = 1".into()));
    assert_eq!(answer("close_out stdout"), (true, "- : int = 2".into()));
}
