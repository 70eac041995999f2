//! What miniml and `ocaml` say of a program, and what happens when miniml runs it.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{fs, io};

use miniml::{Event, Options, Outcome, Session, Sink, Warnings};

use crate::transcript::{UNSUPPORTED, unnumbered};

/// A verdict is a signature, `Error in line N`, or one of these.
pub const SYNTAX_ERROR: &str = "Syntax error";
pub const NO_VERDICT: &str = "No verdict";

/// How many programs one session takes, since each leaves something behind.
const SESSION_LENGTH: usize = 250;

pub fn is_accepted(verdict: &str) -> bool {
    verdict.starts_with("module ")
}

/// The program as the body of a functor, which a toplevel checks and does not run.
pub fn as_phrase(program: &str) -> String {
    format!("module Mutant () = struct\n{program}\nend;;\n")
}

fn verdict(answer: &str) -> String {
    let answer = answer.trim();
    let place = answer.lines().find_map(|line| line.strip_prefix("Line")?.split(' ').nth(1));
    let line = place.and_then(|place| place.split([',', '-']).next());
    match answer.lines().find(|line| line.starts_with("Error")) {
        Some(error) if error.starts_with(UNSUPPORTED) => NO_VERDICT.to_owned(),
        Some(error) if error.starts_with("Error: Syntax error") => SYNTAX_ERROR.to_owned(),
        Some(_) => format!("Error in line {}", line.unwrap_or("?")),
        // The numbers of weak variables differ, and so may the breaks of the lines that hold them.
        None if is_accepted(answer) && answer.contains("'_weak") => {
            unnumbered(answer).split_whitespace().collect::<Vec<_>>().join(" ")
        }
        None if is_accepted(answer) => unnumbered(answer),
        None => NO_VERDICT.to_owned(),
    }
}

/// A session that is replaced when it grows old, and after a panic.
struct Worker {
    options: Options,
    session: Option<(Session, usize)>,
}

impl Worker {
    /// The message of a panic is the error.
    fn work<T>(&mut self, work: impl FnOnce(&mut Session) -> T) -> Result<T, String> {
        let start = || (Session::new(self.options.clone(), &mut Vec::new()).unwrap(), 0);
        let (mut session, age) = self.session.take().unwrap_or_else(start);
        let result = catch_unwind(AssertUnwindSafe(|| work(&mut session))).map_err(|panic| {
            let text = panic.downcast_ref::<&str>().map(|text| text.to_string());
            text.or_else(|| panic.downcast_ref::<String>().cloned()).unwrap_or_default()
        })?;
        self.session = (age < SESSION_LENGTH).then_some((session, age + 1));
        Ok(result)
    }
}

pub struct Miniml {
    checker: Worker,
    runner: Worker,
}

/// Drops all that a run prints, since it may never stop.
#[derive(Default)]
struct Errors(Vec<String>);

impl Sink for Errors {
    fn emit(&mut self, event: Event<'_>) -> io::Result<()> {
        if let Event::Error(error) = event {
            self.0.push(error.headline().to_owned());
        }
        Ok(())
    }
}

impl Miniml {
    pub fn new() -> Miniml {
        let plain = Options { prelude: false, warnings: Warnings::NONE, ..Options::default() };
        let confined = Options {
            sandbox: true,
            time_limit: Some(Duration::from_millis(100)),
            heap_limit: 64 << 20,
            stack_limit: 1 << 20,
            ..plain.clone()
        };
        let [checker, runner] = [plain, confined].map(|options| Worker { options, session: None });
        Miniml { checker, runner }
    }

    pub fn judge(&mut self, phrase: &str) -> Result<String, String> {
        self.checker.work(|session| {
            let mut answer = Vec::new();
            session.feed(phrase, &mut answer);
            session.end_input(&mut answer);
            verdict(&String::from_utf8_lossy(&answer))
        })
    }

    /// Runs an accepted program on the checked machine, and prints each of its values at its type.
    /// The compiler treats the top level and the body of a functor differently, so both are tried.
    pub fn run(&mut self, program: &str, in_functor: bool) -> Result<(), String> {
        let phrase = if in_functor {
            as_phrase(program).replace("\nend;;\n", "\nend include Mutant ();;\n")
        } else {
            format!("{program}\nlet last = 0;;\n")
        };
        let mut errors = Errors::default();
        let outcome = self.runner.work(|session| {
            let outcome = session.feed(&phrase, &mut errors);
            if outcome == Outcome::Done {
                session.feed("#undo;;\n", &mut Errors::default());
            }
            outcome
        })?;
        if matches!(outcome, Outcome::Exit(_)) || !errors.0.is_empty() {
            self.runner.session = None;
        }
        errors.0.into_iter().find(|error| !error.contains(" limit ")).map_or(Ok(()), Err)
    }
}

/// `ocaml`, behind a file of the verdicts that it has given, which makes a second run much shorter.
pub struct Ocaml {
    known: HashMap<u64, String>,
    file: fs::File,
}

impl Ocaml {
    pub fn new() -> Ocaml {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("ocaml-verdicts");
        let file = fs::File::options().create(true).append(true).open(&path).unwrap();
        let text = fs::read_to_string(&path).unwrap();
        Ocaml { known: text.lines().flat_map(serde_json::from_str).collect(), file }
    }

    pub fn judge(&mut self, phrases: &[String]) -> Vec<String> {
        let mut new: Vec<&String> =
            phrases.iter().filter(|it| !self.known.contains_key(&key(it))).collect();
        while !new.is_empty() {
            let verdicts = ask_ocaml(&new);
            for (phrase, verdict) in new.drain(..verdicts.len()).zip(verdicts) {
                let line = serde_json::to_string(&(key(phrase), &verdict)).unwrap() + "\n";
                self.file.write_all(line.as_bytes()).unwrap();
                self.known.insert(key(phrase), verdict);
            }
        }
        phrases.iter().map(|phrase| self.known[&key(phrase)].clone()).collect()
    }
}

fn key(phrase: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    phrase.hash(&mut hasher);
    hasher.finish()
}

/// The verdicts on the first phrases: all of them, or those up to one on which `ocaml` crashes, hangs
/// or loses its place.
fn ask_ocaml(phrases: &[&String]) -> Vec<String> {
    let mark = |index: usize| format!("\n<<< {index} >>>\n");
    let mut input = tempfile::tempfile().unwrap();
    for (index, phrase) in phrases.iter().enumerate() {
        writeln!(input, "{phrase}let () = print_string {:?}; flush stdout;;", mark(index)).unwrap();
    }
    io::Seek::rewind(&mut input).unwrap();
    let flags = "-noprompt -nopromptcont -no-version -noinit -color never -w -a -alert -all";
    let mut command = Command::new("timeout");
    command.args(["60", "ocaml"]).args(flags.split(' ')).stdin(input).stderr(Stdio::null());
    let output = command.output().expect("timeout and ocaml are installed");
    assert_ne!(output.status.code(), Some(127), "ocaml is not installed");
    let text = String::from_utf8_lossy(&output.stdout);
    let (mut rest, mut verdicts) = (&text[..], Vec::new());
    while verdicts.len() < phrases.len() {
        let Some((answer, later)) = rest.split_once(&mark(verdicts.len())) else {
            verdicts.push(NO_VERDICT.to_owned());
            break;
        };
        verdicts.push(verdict(answer));
        rest = later;
    }
    verdicts
}
