//! No optimisation and no collection may change what a program prints.

mod scripts;

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use miniml::{Engine, Options, Session, Warnings};

use crate::run;

/// How many scripts one process runs. `ocaml` slows down as its session grows.
const BATCH: u64 = 20;

#[test]
fn compiled_code_does_what_the_semantics_say_whenever_the_collector_runs() {
    let start = |engine, collect_always| {
        let options =
            Options { engine, collect_always, warnings: Warnings::NONE, ..Options::default() };
        let mut session = Session::new(options, &mut Vec::new()).unwrap();
        run(&scripts::declarations(), &mut session);
        session
    };
    let (mut semantics, mut printed) = (start(Engine::Eval, false), 0);
    let mut machines = [false, true].map(|always| (always, start(Engine::Vm, always)));
    for seed in 0..200 {
        let script = scripts::script(seed);
        let wanted = run(&script, &mut semantics);
        assert_eq!(wanted.exception, None, "seed {seed}:\n{script}");
        for (always, machine) in &mut machines {
            let got = run(&script, machine);
            assert_eq!(got, wanted, "seed {seed}, collect_always: {always}\n{script}");
        }
        printed += usize::from(wanted.output.len() > 40);
    }
    assert!(printed > 150, "only {printed} scripts print enough to tell engines apart");
}

/// `SEEDS=first..end` chooses the scripts, and `MINIML` another build to run them.
#[test]
#[ignore = "needs ocaml"]
fn compiled_code_does_what_ocaml_does() {
    let seeds = env::var("SEEDS").unwrap_or("0..1000".into());
    let (first, end) = seeds.split_once("..").expect("SEEDS is first..end");
    let (mut next, end): (u64, u64) = (first.parse().unwrap(), end.parse().unwrap());
    let miniml = env::var("MINIML").unwrap_or(env!("CARGO_BIN_EXE_miniml").into());
    let (mut agreed, mut skipped, mut kept) = (0, 0, Vec::new());
    while next < end {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("seeds_{next}.ml"));
        let batch: String = (next..end.min(next + BATCH)).map(scripts::script).collect();
        fs::write(&path, scripts::declarations() + &batch).unwrap();
        let [mut wanted, got] = ["ocaml", &miniml].map(|program| outputs(program, &path));
        assert!(!wanted.is_empty(), "ocaml does not start on {}", path.display());
        next += wanted.len() as u64;
        // About one script in a hundred crashes the match compiler of OCaml 4.13.
        if wanted.pop_if(|last| last.contains("Misc.Fatal_error")).is_some() {
            skipped += 1;
        }
        match (0..wanted.len()).find(|&index| got.get(index) != wanted.get(index)) {
            Some(index) => {
                println!("ocaml:  {:?}\nminiml: {:?}\n", wanted.get(index), got.get(index));
                kept.push(path);
            }
            None => {
                agreed += wanted.len();
                fs::remove_file(path).unwrap();
            }
        }
    }
    println!("{agreed} scripts agree, and {skipped} crash ocaml");
    assert!(kept.is_empty(), "miniml and ocaml differ on {kept:?}");
}

/// What each script in the file prints. A failure is added to the last that was begun.
fn outputs(program: &str, file: &Path) -> Vec<String> {
    let run = Command::new(program).args(["-w", "-a"]).arg(file).output();
    let run = run.unwrap_or_else(|error| panic!("{program}: {error}"));
    let mut text = String::from_utf8_lossy(&run.stdout).into_owned();
    if !run.status.success() {
        text += &format!("\n{}{}", String::from_utf8_lossy(&run.stderr), run.status);
    }
    text.split("\nseed ").skip(1).map(str::to_owned).collect()
}
