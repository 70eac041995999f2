//! Every engine must do what the bytecode machine does: the same output, value and exception.

mod generator;
mod optimising;
mod watching;

use std::fs;
use std::path::Path;

use generator::Program;
use miniml::{Engine, Event, Options, Outcome, Session, Sink};

/// Each engine, and whether it has all of mutable fields, arrays and `lazy`.
const ENGINES: &[(Engine, bool)] = &[
    (Engine::Eval, true),
    (Engine::Step, true),
    (Engine::Secd, false),
    (Engine::Cps, false),
    (Engine::Store, false),
    (Engine::CpsStore, false),
    (Engine::StoreCps, false),
];
const PROGRAMS: u64 = 200;

/// What a script prints, and the exception that ends it.
#[derive(Debug, Default, PartialEq)]
struct Behaviour {
    output: String,
    exception: Option<String>,
    errors: Vec<String>,
}

impl Sink for Behaviour {
    fn emit(&mut self, event: Event<'_>) -> std::io::Result<()> {
        match event {
            Event::Output { text, .. } | Event::View { text } => {
                self.output += &String::from_utf8_lossy(text)
            }
            Event::Exception { text, .. } => {
                self.exception = Some(String::from_utf8_lossy(text).into_owned());
            }
            Event::Error(error) => self.errors.push(error.headline().to_owned()),
            _ => {}
        }
        Ok(())
    }
}

fn start(engine: Engine) -> Session {
    let options = Options { engine, interactive: false, ..Options::default() };
    Session::new(options, &mut Vec::new()).unwrap()
}

fn run(script: &str, session: &mut Session) -> Behaviour {
    let mut behaviour = Behaviour::default();
    let outcome = session.run_script("program.ml", script.as_bytes(), &mut behaviour);
    session.run_script("flush.ml", b"flush stdout", &mut behaviour);
    assert!(behaviour.errors.is_empty(), "{:?} in\n{script}", behaviour.errors);
    assert_eq!(outcome == Outcome::Done, behaviour.exception.is_none());
    behaviour
}

fn assert_engines_agree(seeds: std::ops::Range<u64>, mutable: bool) {
    let (mut values, mut exceptions, mut printing) = (0, 0, 0);
    // A session takes longer to start than a program to run, so each serves all the programs.
    let engines = ENGINES.iter().filter(|(_, has_all)| *has_all || !mutable);
    let mut sessions: Vec<_> = engines.map(|&(engine, _)| (engine, start(engine))).collect();
    let mut machine = start(Engine::Vm);
    for seed in seeds {
        let script = Program::generate(seed, mutable).script();
        let wanted = run(&script, &mut machine);
        for (engine, session) in &mut sessions {
            assert_eq!(run(&script, session), wanted, "{engine:?}, seed {seed}:\n{script}");
        }
        *(if wanted.exception.is_some() { &mut exceptions } else { &mut values }) += 1;
        printing += u64::from(wanted.output.split('=').next().is_some_and(|it| it.len() > 10));
    }
    println!("{values} values, {exceptions} exceptions, {printing} that print on the way");
    assert!(values > PROGRAMS / 3 && exceptions > PROGRAMS / 8 && printing > PROGRAMS / 2);
}

#[test]
fn engines_agree_on_programs_with_references_and_exceptions() {
    assert_engines_agree(0..PROGRAMS, false);
}

#[test]
fn engines_agree_on_mutable_fields_arrays_and_suspensions() {
    assert_engines_agree(PROGRAMS..2 * PROGRAMS, true);
}

#[test]
fn what_a_transform_emits_runs_unchecked_and_does_the_same() {
    let mut machine = start(Engine::Vm);
    let mut emitters =
        [Engine::Cps, Engine::Store, Engine::CpsStore, Engine::StoreCps].map(|engine| {
            Session::new(Options { engine, emit: true, ..Options::default() }, &mut Vec::new())
                .unwrap()
        });
    let mut unchecked =
        Session::new(Options { untyped: true, ..Options::default() }, &mut Vec::new()).unwrap();
    for seed in 0..PROGRAMS {
        let script = Program::generate(seed, false).script();
        let mut emitted = Behaviour::default();
        emitters[seed as usize % 4].run_script("program.ml", script.as_bytes(), &mut emitted);
        assert!(emitted.errors.is_empty(), "{:?} in\n{script}", emitted.errors);
        let (got, wanted) = (run(&emitted.output, &mut unchecked), run(&script, &mut machine));
        assert_eq!(got.output, wanted.output, "seed {seed}:\n{}", emitted.output);
        assert_eq!(got.exception.is_some(), wanted.exception.is_some(), "seed {seed}");
    }
}

#[test]
fn the_semantics_run_course_programs() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let programs: Vec<_> = paths.filter(|path| path.extension() == Some("ml".as_ref())).collect();
    assert!(!programs.is_empty(), "there are no programs");
    for path in programs {
        let wanted = fs::read_to_string(path.with_extension("out")).unwrap();
        for engine in [Engine::Eval, Engine::Step] {
            let output = run(&fs::read_to_string(&path).unwrap(), &mut start(engine)).output;
            assert_eq!(output, wanted, "{engine:?} on {}", path.display());
        }
    }
}

#[test]
fn long_loops_and_deep_recursion_finish() {
    let script = "let n = ref 0;; for _ = 1 to 1_000_000 do incr n done;; print_int !n;;
        let rec depth n = if n = 0 then 0 else 1 + depth (n - 1);; print_int (depth 100_000)";
    // Passing a store takes too long for a test.
    for engine in [Engine::Eval, Engine::Secd, Engine::Cps] {
        assert_eq!(run(script, &mut start(engine)).output, "1000000100000", "{engine:?}");
    }
}

#[test]
fn store_passing_refuses_to_hash_a_reference_behind_a_polymorphic_function() {
    let hash = "let hash x = Hashtbl.hash x;;";
    for engine in [Engine::Store, Engine::CpsStore, Engine::StoreCps] {
        let plain = format!("{hash} print_int (hash [1])");
        assert_eq!(run(&plain, &mut start(engine)), run(&plain, &mut start(Engine::Vm)));
        let (script, mut behaviour) =
            (format!("{hash} print_int (hash [ref 1])"), Behaviour::default());
        start(engine).run_script("program.ml", script.as_bytes(), &mut behaviour);
        assert!(behaviour.errors.concat().contains("hashing of references"), "{behaviour:?}");
    }
}
