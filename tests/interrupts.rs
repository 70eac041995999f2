//! Ctrl-C stops any work, says so once, and keeps the bindings. None of these phrases would ever end.

use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use miniml::{Options, Outcome, Session};

/// Runs `setup`, interrupts each phrase, and gives the answer to `afterwards`.
#[track_caller]
fn interrupt(setup: &str, phrases: &[&str], afterwards: &str) -> String {
    let (options, mut said) = (Options::default(), Vec::new());
    let flag = &*options.interrupt.clone();
    let mut session = Session::new(options, &mut said).unwrap();
    assert_eq!(session.feed(&format!("{setup};;\n"), &mut said), Outcome::Done);
    for phrase in phrases {
        let mut said = Vec::new();
        let outcome = thread::scope(|scope| {
            let (_running, ended) = mpsc::channel::<()>();
            // A press that comes before the phrase starts is ignored, so the key is pressed again.
            scope.spawn(move || {
                while ended.recv_timeout(Duration::from_millis(200))
                    == Err(RecvTimeoutError::Timeout)
                {
                    flag.store(true, Ordering::Relaxed);
                }
            });
            session.feed(&format!("{phrase};;\n"), &mut said)
        });
        let said = String::from_utf8_lossy(&said);
        assert_eq!((outcome, &*said), (Outcome::Failed, "Interrupted.\n"), "{phrase}");
    }
    said.clear();
    session.feed(&format!("{afterwards};;\n"), &mut said);
    String::from_utf8(said).unwrap()
}

#[test]
fn comparing_cyclic_values() {
    let setup = "let rec a = 1 :: a and b = 1 :: b";
    let phrases = ["a = b", "compare a b", "List.mem a [b]", "List.length a"];
    assert_eq!(interrupt(setup, &phrases, "Hashtbl.(hash a = hash b)"), "- : bool = true\n");
}

#[test]
fn primitives_that_walk_a_cyclic_list() {
    let setup = r#"let rec flags = Open_text :: flags and texts = "" :: texts"#;
    let phrases = [r#"open_in_gen flags 0 """#, r#"String.concat "" texts"#];
    assert_eq!(interrupt(setup, &phrases, "List.hd texts"), "- : string = \"\"\n");
}

#[test]
fn printing_a_huge_value_keeps_its_binding() {
    let setup = "type t = L | N of t * t\n\
                 let rec full n = if n = 0 then L else let t = full (n - 1) in N (t, t);;\n\
                 #print_length 4611686018427387903";
    let phrases = ["full 60", "let t = full 60"];
    assert_eq!(interrupt(setup, &phrases, "#undo"), "Forgot t.\n");
    let setup = format!("{setup};; exception Big of t");
    assert_eq!(interrupt(&setup, &["raise (Big (full 60))"], "full 0"), "- : t = L\n");
}

#[test]
fn a_printer_that_loops() {
    let setup = "type t = T let stall _ T = while true do () done;; #install_printer stall";
    assert_eq!(interrupt(setup, &["[T; T; T]"], "#remove_printer stall;; T"), "- : t = T\n");
}

#[test]
fn views_with_no_real_limit() {
    let views = ["step", "step ~types", "eval", "calls", "secd ~run"];
    let mut phrases = views.map(|view| format!("#{view} ~limit:1000000000 spin 0")).to_vec();
    phrases.extend(["#cps spin 0", "#store spin 0"].map(String::from));
    phrases.push("#imp ~limit:1000000000 while x > 0 do x := x + 1 from x = 1".into());
    let phrases: Vec<&str> = phrases.iter().map(String::as_str).collect();
    let setup = "let rec spin n = if n < 0 then 0 else spin (n + 1)";
    assert_eq!(interrupt(setup, &phrases, "spin (-1)"), "- : int = 0\n");
}

#[test]
fn a_used_file_goes_no_further() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "let () = while true do () done let late = 2").unwrap();
    let phrase = format!("#use {:?}", file.path());
    assert_eq!(interrupt("let early = 1", &[&phrase], "#env"), "val early : int = 1\n");
}
