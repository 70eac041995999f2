//! What recorded sessions cannot show of views: files, scripts, interrupts and very large input.

use std::fs;
use std::sync::atomic::Ordering;

use miniml::{Event, Options, Outcome, Session, Sink};

fn answer(phrase: &str) -> String {
    let mut output = Vec::new();
    Session::new(Options::default(), &mut output)
        .unwrap()
        .feed(&format!("{phrase}\n"), &mut output);
    String::from_utf8(output).unwrap()
}

fn last_line(phrase: &str) -> String {
    answer(phrase).lines().last().unwrap().to_owned()
}

/// `X0 = f(X1, X1), X1 = f(X2, X2), …`
fn chain(letter: char, links: usize) -> String {
    let link = |n| format!("{letter}{n} = f({letter}{next}, {letter}{next})", next = n + 1);
    (0..links).map(link).collect::<Vec<_>>().join(", ")
}

#[test]
fn only_the_triangular_rules_solve_two_long_chains() {
    let system = format!("{}, {}, X0 = Y0", chain('X', 60), chain('Y', 60));
    assert!(last_line(&format!("#unify {system};;")).starts_with("Stopped after 1000 symbols"));
    let unifier = last_line(&format!("#unify ~triangular {system};;"));
    assert!(unifier.starts_with("Unifier: ") && unifier.contains("[X60 := Y60]"), "{unifier}");
    assert!(unifier.len() < 2 * system.len());
    let cycle = last_line(&format!("#unify ~triangular {}, X60 = X0;;", chain('X', 60)));
    assert!(cycle.starts_with("No unifier: X60 occurs in") && cycle.len() < 2000, "{cycle}");
}

#[test]
fn deep_terms_are_unified_or_refused() {
    let nested = |depth| format!("{}a{}", "f(".repeat(depth), ")".repeat(depth));
    let deep = nested(10_000);
    assert_eq!(last_line(&format!("#unify X = {deep};;")), format!("Unifier: [X := {deep}]"));
    assert!(answer(&format!("#unify X = {};;", nested(50_000))).contains("nested too deeply"));
}

#[test]
fn out_writes_the_file_and_prints_only_the_last_line() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trace.svg");
    fs::write(&path, "old").unwrap();
    assert_eq!(answer(&format!("#unify ~out:{path:?} f(X) = f(a);;")), "Unifier: [X := a]\n");
    assert!(fs::read_to_string(&path).unwrap().contains("<svg"));

    let taken = folder.path().join("folder.svg");
    fs::create_dir(&taken).unwrap();
    for path in [taken, folder.path().join("missing/trace.svg")] {
        assert!(answer(&format!("#unify ~out:{path:?} X = a;;")).contains("Error: Cannot write"));
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2, "a draft was left behind");
}

#[test]
fn a_caption_keeps_its_options_and_bare_leaves_it_out_with_the_last_line() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["figure.tex", "figure.svg", "figure.html"] {
        let path = folder.path().join(name);
        let written = |bare| {
            let phrase = format!("#eval ~dynamic {bare} ~out:{path:?} 40 + 2;;");
            assert_eq!(answer(&phrase), "- = 42\n");
            fs::read_to_string(&path).unwrap()
        };
        let holds = |file: String| ["dynamic 40 + 2", "- = 42", "Prim"].map(|it| file.contains(it));
        assert_eq!(holds(written("")), [true, true, true], "{name}");
        assert_eq!(holds(written("~bare")), [false, false, true], "{name}");
    }
}

#[test]
fn a_long_term_has_each_arm_on_a_row_of_its_own() {
    let arms = ["| 1 -> \"the first of the numbers\"", "| _ -> \"any of the many that follow\""];
    let trace = answer(&format!("#step match 1 + 1 with 0 -> \"none\" {};;", arms.join(" ")));
    for arm in arms {
        assert!(trace.lines().any(|row| row.trim() == arm), "{trace}");
    }
}

#[test]
fn a_view_in_a_script_prints_and_its_notation_ends_with_it() {
    let script =
        "#unify X = a\nlet letrec x = x\n#type λx. x + 1\nlet () = print_int (letrec letrec 7)";
    let mut output = Vec::new();
    let mut session = Session::new(Options::default(), &mut output).unwrap();
    assert_eq!(session.run_script("views.ml", script.as_bytes(), &mut output), Outcome::Done);
    session.finish(&mut output);
    assert!(String::from_utf8(output).unwrap().ends_with("Unifier: [X := a]\n- : int -> int\n7"));
}

#[test]
fn an_interrupt_stops_unification() {
    /// Presses Ctrl-C as soon as anything has been shown.
    struct Impatient(Options, Vec<u8>);
    impl Sink for Impatient {
        fn emit(&mut self, event: Event<'_>) -> std::io::Result<()> {
            self.0.interrupt.store(true, Ordering::Relaxed);
            self.1.emit(event)
        }
    }
    let mut sink = Impatient(Options::default(), Vec::new());
    let options = Options { interrupt: sink.0.interrupt.clone(), ..Options::default() };
    let mut session = Session::new(options, &mut Vec::new()).unwrap();
    let outcome = session.run_script("views.ml", b"#unify X = a;; #unify Y = b;;", &mut sink);
    assert_eq!(outcome, Outcome::Failed);
    assert!(sink.1.ends_with(b"Unifier: [X := a]\nInterrupted.\n"));
}

#[test]
fn a_trace_abridges_a_huge_string() {
    let trace = answer("#step String.length (String.make 1_000_000 'a');;");
    assert!(trace.len() < 5000 && trace.ends_with("- : int = 1000000\n"));
}
