//! `cargo bench`: miniml side by side with `ocaml` and `ocamlopt`, where they are installed.
//!
//! Each figure is the least of several runs, taken in turns so that all meet the same machine. A program
//! must print its `.out` file. `cargo bench -- WORD` runs only the rows whose names hold the word.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;
use wait4::Wait4;

const MINIML: &str = env!("CARGO_BIN_EXE_miniml");
const RUNS: usize = 3;

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    mebibytes: f64,
}

struct Job {
    words: Vec<String>,
    input: Option<PathBuf>,
}

struct Bench {
    scratch: TempDir,
    word: String,
    has_ocaml: bool,
}

fn main() {
    let word = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    let has_ocaml = Command::new("ocaml").arg("-vnum").output().is_ok();
    let bench = Bench { scratch: TempDir::new().expect("a scratch folder"), word, has_ocaml };
    bench.programs();
    bench.toplevel();
    bench.reloading();
    bench.scaling();
}

impl Bench {
    fn programs(&self) {
        println!(
            "| Program | miniml, s | `ocaml`, s | Time | Memory | `ocamlopt`'s time |\n|---|--:|--:|--:|--:|--:|"
        );
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs");
        let files =
            fs::read_dir(folder).expect("the programs").map(|entry| entry.expect("a file").path());
        let mut programs: Vec<PathBuf> =
            files.filter(|file| file.extension() == Some("ml".as_ref())).collect();
        programs.sort();
        let mut ratios: Vec<f64> = Vec::new();
        for program in programs {
            let name = program.file_stem().unwrap_or_default().to_string_lossy();
            if !name.contains(&self.word) {
                continue;
            }
            let wanted = fs::read(program.with_extension("out")).expect("the program's output");
            let mut commands = self.toplevels(&[program.to_str().expect("a path in UTF-8")], None);
            commands.extend(
                self.native(&program).map(|binary| Job { words: vec![binary], input: None }),
            );
            let costs = self.least(&commands, RUNS, |output| output == wanted);
            let Some(ocaml) = costs.get(1) else {
                println!("| {name} | {:.2} | | | | |", costs[0].seconds);
                continue;
            };
            let (time, memory) =
                (costs[0].seconds / ocaml.seconds, costs[0].mebibytes / ocaml.mebibytes);
            let native = costs
                .get(2)
                .map_or(String::new(), |it| format!("{:.2}", it.seconds / ocaml.seconds));
            println!(
                "| {name} | {:.2} | {:.2} | {time:.2} | {memory:.2} | {native} |",
                costs[0].seconds, ocaml.seconds
            );
            ratios.push(time);
        }
        if !ratios.is_empty() {
            let mean = ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64;
            println!("| Geometric mean | | | {:.2} | | |", mean.exp());
        }
    }

    fn toplevel(&self) {
        println!("\n| At the prompt | miniml, ms | `ocaml`, ms | Time |\n|---|--:|--:|--:|");
        let load = format!("#use {:?};;\n", self.write("many.ml", &definitions(2000)));
        for (name, phrases, runs) in
            [("Start-up to the first answer", "", 200), ("Loading 2,000 definitions", &load, RUNS)]
        {
            if name.contains(&self.word) {
                let input = self.write("input.ml", &format!("{phrases}6 * 7;;\n"));
                let costs =
                    self.least(&self.toplevels(&["-noinit"], Some(&input)), runs, has_the_answer);
                let (own, other) =
                    (1000.0 * costs[0].seconds, costs.get(1).map(|it| 1000.0 * it.seconds));
                let others = other
                    .map_or(" |".to_owned(), |other| format!("{other:.1} | {:.3}", own / other));
                println!("| {name} | {own:.1} | {others} |");
            }
        }
    }

    fn reloading(&self) {
        println!(
            "\n| Reloading 80 MB sixty times | miniml, MiB | `ocaml`, MiB | Memory |\n|---|--:|--:|--:|"
        );
        let array = "let a = Array.make 10_000_000 0;;\nlet get i = a.(i);;\nlet first = get 0;;\n";
        let list = "let l = List.init 3_300_000 succ;;\nlet get i = List.nth l i;;\n";
        let using = |name, text| format!("#use {:?};;\n", self.write(name, text));
        for (name, phrases) in [
            ("An array, by `#use`", using("array.ml", array)),
            ("An array, retyped", array.to_owned()),
            ("A list, by `#use`", using("list.ml", list)),
        ] {
            if format!("Reloading {name}").contains(&self.word) {
                let input = self.write("input.ml", &(phrases.repeat(60) + "6 * 7;;\n"));
                let costs =
                    self.least(&self.toplevels(&["-noinit"], Some(&input)), 1, has_the_answer);
                let own = costs[0].mebibytes;
                let others = costs.get(1).map_or(" |".to_owned(), |other| {
                    format!("{:.0} | {:.2}", other.mebibytes, own / other.mebibytes)
                });
                println!("| {name} | {own:.0} | {others} |");
            }
        }
    }

    fn scaling(&self) {
        println!("\n| Ten times the | From | Time | Memory |\n|---|--:|--:|--:|");
        type Source = fn(usize) -> String;
        let shapes: [(&str, usize, Source); 3] = [
            ("Phrases", 10_000, definitions),
            ("Size of one phrase", 10_000, |n| {
                let steps: String =
                    (0..n).map(|i| format!("total := !total + fst ({i}, \"{i}\");\n")).collect();
                format!("let sum total = {steps} !total;;\n")
            }),
            ("Live heap", 1_000_000, |n| {
                format!("let kept = List.init {n} (fun i -> (i, Some i));;\n")
            }),
        ];
        for (name, size, source) in shapes.into_iter().filter(|shape| shape.0.contains(&self.word))
        {
            let commands = [size, 10 * size].map(|size| {
                let input = self.write(&format!("{size}.ml"), &(source(size) + "6 * 7;;\n"));
                self.toplevels(&["-noinit"], Some(&input)).swap_remove(0)
            });
            let costs = self.least(&commands, 2 * RUNS, has_the_answer);
            let (small, large) = (costs[0], costs[1]);
            let (time, memory) = (large.seconds / small.seconds, large.mebibytes / small.mebibytes);
            println!("| {name} | {size} | {time:.1} | {memory:.1} |");
        }
    }

    /// miniml's command line, then `ocaml`'s.
    fn toplevels(&self, arguments: &[&str], input: Option<&Path>) -> Vec<Job> {
        let programs = [MINIML].into_iter().chain(self.has_ocaml.then_some("ocaml"));
        let job = |program| Job {
            words: [program].iter().chain(arguments).map(|&word| word.to_owned()).collect(),
            input: input.map(Path::to_owned),
        };
        programs.map(job).collect()
    }

    fn native(&self, program: &Path) -> Option<String> {
        let source = self.write("native.ml", &fs::read_to_string(program).ok()?);
        let binary = self.scratch.path().join("native.exe");
        let built = Command::new("ocamlopt").arg(source).arg("-o").arg(&binary).output().ok()?;
        (self.has_ocaml && built.status.success()).then(|| binary.display().to_string())
    }

    fn write(&self, name: &str, text: &str) -> PathBuf {
        let file = self.scratch.path().join(name);
        fs::write(&file, text).expect("room in the scratch folder");
        file
    }

    fn least(&self, commands: &[Job], runs: usize, is_right: impl Fn(&[u8]) -> bool) -> Vec<Cost> {
        let mut least =
            vec![Cost { seconds: f64::INFINITY, mebibytes: f64::INFINITY }; commands.len()];
        let output = self.scratch.path().join("output");
        for _ in 0..runs {
            for (Job { words, input }, least) in commands.iter().zip(&mut least) {
                let stdin = input
                    .as_ref()
                    .map_or(Stdio::null(), |file| File::open(file).expect("the input").into());
                let stdout = File::create(&output).expect("room in the scratch folder");
                let child =
                    Command::new(&words[0]).args(&words[1..]).stdin(stdin).stdout(stdout).spawn();
                let used = child.and_then(|child| child.wait4()).expect("the command runs");
                let printed = fs::read(&output).expect("the output");
                assert!(
                    used.status.success() && is_right(&printed),
                    "{words:?} gave a wrong answer"
                );
                least.seconds =
                    least.seconds.min((used.rusage.utime + used.rusage.stime).as_secs_f64());
                least.mebibytes =
                    least.mebibytes.min(used.rusage.maxrss as f64 / f64::from(1 << 20));
            }
        }
        least
    }
}

fn definitions(count: usize) -> String {
    let forms = [
        "f x = (x, f x)",
        "x y = if x = y then [x] else [x; y]",
        "f g x = f (g x)",
        "= function [] -> None | x :: _ -> Some x",
    ];
    (0..count).map(|i| format!("let f{i} {};;\n", forms[i % forms.len()])).collect()
}

fn has_the_answer(output: &[u8]) -> bool {
    let text = String::from_utf8_lossy(output);
    text.contains("- : int = 42") && !text.contains("Error") && !text.contains("Out of memory")
}
