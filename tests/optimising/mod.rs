//! No optimisation and no collection may change what a program prints.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use miniml::{Engine, Options, Session, Warnings};

use crate::generator::{demanding_declarations, demanding_script};
use crate::run;

/// How many scripts one process runs. `ocaml` slows down as its session grows.
const BATCH: usize = 20;

#[test]
fn compiled_code_does_what_the_semantics_say_whenever_the_collector_runs() {
    let start = |engine, collect_always| {
        let options =
            Options { engine, collect_always, warnings: Warnings::NONE, ..Options::default() };
        let mut session = Session::new(options, &mut Vec::new()).unwrap();
        run(&demanding_declarations(), &mut session);
        session
    };
    let (mut semantics, mut printed) = (start(Engine::Eval, false), 0);
    let mut machines = [false, true].map(|always| (always, start(Engine::Vm, always)));
    for seed in 0..200 {
        let script = demanding_script(seed);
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
    let seeds: Vec<u64> = (first.parse().unwrap()..end.parse().unwrap()).collect();
    let miniml = env::var("MINIML").unwrap_or(env!("CARGO_BIN_EXE_miniml").into());
    let mut kept = Vec::new();
    for batch in seeds.chunks(BATCH) {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("seeds_{}.ml", batch[0]));
        let scripts: String = batch.iter().copied().map(demanding_script).collect();
        fs::write(&path, demanding_declarations() + &scripts).unwrap();
        let [wanted, got] = ["ocaml", &miniml].map(|program| output(program, &path));
        assert!(wanted.matches("\nseed ").count() == batch.len(), "{}: {wanted}", path.display());
        if got == wanted {
            fs::remove_file(path).unwrap();
            continue;
        }
        let mut pairs = wanted.split("\nseed ").zip(got.split("\nseed "));
        let (wanted, got) = pairs.find(|(wanted, got)| wanted != got).unwrap_or((&wanted, &got));
        println!("{}\nocaml:  {wanted}\nminiml: {got}\n", path.display());
        kept.push(path);
    }
    assert!(kept.is_empty(), "miniml and ocaml differ on {kept:?}");
}

/// All that a script prints, and how it ends.
fn output(program: &str, script: &Path) -> String {
    let run = Command::new(program).args(["-w", "-a"]).arg(script).output();
    let run = run.unwrap_or_else(|error| panic!("{program}: {error}"));
    format!("{}\n{}", String::from_utf8_lossy(&[run.stdout, run.stderr].concat()), run.status)
}
