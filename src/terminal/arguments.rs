//! The flags. As in `ocaml` they are words after one dash, and each may have two as well.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::time::Duration;

use super::VERSION;
use super::plain::Prompts;
use crate::session::{Engine, Options};

const HELP: &str = "\
Usage: miniml [OPTION...]                  the toplevel
       miniml [OPTION...] FILE [ARG...]    run a script

  -e CODE            Run CODE as a script
  -stdin             Read a script from standard input
  --types FILE       Check FILE without running it, and print its signature
  --verify FILE...   Replay the phrases in Markdown files, and show what differs
  --update FILE...   The same, but rewrite the answers that differ
  --check FILE...    Judge written derivations; the status is 1 unless all hold
  --json             Print answers and messages as JSON, one object a line
  --engine NAME      Run the script on vm (the default), eval, step, secd, cps,
                     store, cps-store or store-cps
  --emit NAME        Print the script as ir, bytecode or secd code, or as a
                     transform leaves it
  --untyped          Run the script unchecked, on eval, until it goes Wrong
  --time-limit SECS  Stop a script, or each phrase, after this many seconds
  --heap-limit MIB   Raise Out_of_memory past this much memory (4096)
  --stack-limit MIB  Raise Stack_overflow past this much stack (256)
  --sandbox          Deny the program all files and the environment
  --prelude FILE     Load FILE silently first; may be repeated
  -init FILE         The same as --prelude
  -noinit            Do not load miniml/init.ml from the configuration folder
  --no-prelude       Leave out the built-in prelude.ml
  -open MODULE       Open MODULE at the start
  -I FOLDER          Let #use look in FOLDER too
  -w LIST            Switch warnings on (+8), off (-8) or to errors (@8)
  -color WHEN        auto, always or never
  -noprompt          Print no prompts
  -nopromptcont      Print no prompt on a phrase's later lines
  -no-version        Print no greeting
  -version, -vnum    Print the version, or only its number
  -help              Print this help

Each option may be written with one dash or two.
";

const ENGINES: [(&str, Engine); 10] = [
    ("vm", Engine::Vm),
    ("eval", Engine::Eval),
    ("step", Engine::Step),
    ("ir", Engine::Ir),
    ("bytecode", Engine::Bytecode),
    ("secd", Engine::Secd),
    ("cps", Engine::Cps),
    ("store", Engine::Store),
    ("cps-store", Engine::CpsStore),
    ("store-cps", Engine::StoreCps),
];

const MAX_SECONDS: f64 = 1e6;
const MAX_HEAP_MIB: usize = 1 << 20;
const MAX_STACK_MIB: usize = 1 << 14;

pub enum Request {
    Run(Box<Settings>),
    Print(String),
}

pub struct Settings {
    pub task: Task,
    pub options: Options,
    pub preludes: Vec<PathBuf>,
    /// Whether the user's `init.ml` stands in when there are no preludes.
    pub init: bool,
    pub banner: bool,
    pub prompts: Prompts,
    pub color: Color,
    pub json: bool,
}

pub enum Task {
    Toplevel,
    Scripts(Vec<Script>),
    Types(PathBuf),
    Derivations(Vec<PathBuf>),
    Notes { pages: Vec<PathBuf>, update: bool },
}

pub enum Script {
    File(PathBuf),
    Code(OsString),
    Stdin,
}

pub enum Color {
    Auto,
    Always,
    Never,
}

/// Reads a command line, the program's name first. Whatever follows a script is the script's.
pub fn parse(words: impl Iterator<Item = OsString>) -> Result<Request, String> {
    let words: Vec<OsString> = words.collect();
    let mut settings = Settings {
        task: Task::Toplevel,
        options: Options::default(),
        preludes: Vec::new(),
        init: true,
        banner: true,
        prompts: Prompts::All,
        color: Color::Auto,
        json: false,
    };
    let (mut scripts, mut checked) = (Vec::new(), None);
    let mut argv = &words[..];
    let mut rest = words.iter().enumerate().skip(1);
    while let Some((index, word)) = rest.next() {
        let text = word.to_string_lossy();
        let Some(flag) = text.strip_prefix("--").or(text.strip_prefix('-')) else {
            scripts.push(Script::File(word.into()));
            argv = &words[index..];
            // A file that is only checked has no arguments of its own, so flags may follow it.
            if checked.is_some() {
                continue;
            }
            break;
        };
        let (flag, mut attached) = match flag.split_once('=') {
            Some((flag, value)) => (flag, Some(OsString::from(value))),
            None => (flag, None),
        };
        let mut value = || {
            let value = attached.take().or_else(|| Some(rest.next()?.1.clone()));
            value.ok_or_else(|| format!("the option {text} needs an argument."))
        };
        match flag {
            "" | "stdin" => {
                scripts.push(if flag.is_empty() {
                    Script::File(value()?.into())
                } else {
                    Script::Stdin
                });
                argv = &words[index + usize::from(flag.is_empty())..];
                break;
            }
            "e" => scripts.push(Script::Code(value()?)),
            "types" | "verify" | "update" | "check" => {
                if let Some(other) = checked.replace(flag.to_owned()).filter(|other| other != flag)
                {
                    return Err(format!("--{other} and --{flag} do not go together."));
                }
            }
            "version" => {
                return Ok(Request::Print(format!("The miniml toplevel, version {VERSION}\n")));
            }
            "vnum" => return Ok(Request::Print(format!("{VERSION}\n"))),
            "help" | "h" => return Ok(Request::Print(HELP.into())),
            _ if settings.set(flag, value)? => {}
            _ => return Err(format!("unknown option '{text}'.")),
        }
        if attached.is_some() {
            return Err(format!("the option -{flag} takes no argument."));
        }
    }
    if settings.options.untyped
        && (scripts.is_empty()
            || checked.is_some()
            || !matches!(settings.options.engine, Engine::Vm | Engine::Eval))
    {
        return Err("--untyped runs only scripts, and only on the engine eval.".into());
    }
    settings.task = match (checked.as_deref(), &scripts[..]) {
        (None, []) | (Some("verify" | "update" | "check"), _)
            if settings.options.engine != Engine::Vm =>
        {
            return Err("this engine runs only scripts.".into());
        }
        (None, []) => Task::Toplevel,
        (None, _) => Task::Scripts(scripts),
        (Some("types"), [Script::File(file)]) => Task::Types(file.clone()),
        (Some("types"), _) => return Err("--types checks one file, and runs nothing.".into()),
        (Some(flag), _) => {
            let page = |script| if let Script::File(file) = script { Some(file) } else { None };
            let pages: Option<Vec<PathBuf>> = scripts.into_iter().map(page).collect();
            let pages = pages.filter(|pages| !pages.is_empty());
            // A page's answers must not depend on the others that are checked with it.
            argv = &words[..1];
            if flag == "check" {
                Task::Derivations(pages.ok_or("--check takes one or more files.")?)
            } else {
                let pages = pages.ok_or(format!("--{flag} takes one or more Markdown files."))?;
                Task::Notes { pages, update: flag == "update" }
            }
        }
    };
    settings.options.interactive = !matches!(settings.task, Task::Scripts(_) | Task::Types(_));
    settings.options.arguments = argv.iter().map(|word| word.as_encoded_bytes().to_vec()).collect();
    Ok(Request::Run(Box::new(settings)))
}

impl Settings {
    /// Obeys a flag that changes a setting, and tells whether it was one.
    fn set(
        &mut self,
        flag: &str,
        value: impl FnOnce() -> Result<OsString, String>,
    ) -> Result<bool, String> {
        match flag {
            "prelude" | "init" => self.preludes.push(value()?.into()),
            "engine" | "emit" => {
                self.options.emit = flag == "emit";
                let name = value()?;
                let mut known = ENGINES.to_vec();
                known.retain(
                    |(_, engine)| {
                        if self.options.emit { engine.can_emit() } else { engine.can_run() }
                    },
                );
                let names: Vec<&str> = known.iter().map(|(name, _)| *name).collect();
                let unknown = || {
                    format!("--{flag} takes one of {}, not '{}'.", names.join(", "), name.display())
                };
                self.options.engine =
                    known.iter().find(|(known, _)| name == *known).ok_or_else(unknown)?.1;
            }
            "untyped" => self.options.untyped = true,
            "time-limit" => self.options.time_limit = Some(seconds(flag, &value()?)?),
            "heap-limit" => self.options.heap_limit = bytes(flag, &value()?, MAX_HEAP_MIB)?,
            "stack-limit" => self.options.stack_limit = bytes(flag, &value()?, MAX_STACK_MIB)?,
            "sandbox" => self.options.sandbox = true,
            "json" => self.json = true,
            "noinit" => self.init = false,
            "no-prelude" => self.options.prelude = false,
            "open" => self.options.open.push(value()?.to_string_lossy().into_owned()),
            "I" => self.options.include.push(value()?.into()),
            "w" => {
                let list = value()?.to_string_lossy().into_owned();
                let warnings = self.options.warnings.with(&list);
                self.options.warnings =
                    warnings.ok_or(format!("'{list}' is not a list of warnings."))?;
            }
            "color" => {
                self.color = match &*value()?.to_string_lossy() {
                    "auto" => Color::Auto,
                    "always" => Color::Always,
                    "never" => Color::Never,
                    other => {
                        return Err(format!("-color takes auto, always or never, not '{other}'."));
                    }
                }
            }
            "noprompt" => self.prompts = Prompts::None,
            "nopromptcont" => self.prompts = self.prompts.min(Prompts::First),
            "no-version" => self.banner = false,
            _ => return Ok(false),
        }
        Ok(true)
    }
}

fn seconds(flag: &str, value: &OsStr) -> Result<Duration, String> {
    let text = value.to_string_lossy();
    let number = text.parse().ok().filter(|number| (0.001..=MAX_SECONDS).contains(number));
    number.map(Duration::from_secs_f64).ok_or(format!(
        "--{flag} takes a number of seconds from 0.001 to {MAX_SECONDS}, not '{text}'."
    ))
}

fn bytes(flag: &str, value: &OsStr, most_mib: usize) -> Result<usize, String> {
    let text = value.to_string_lossy();
    let number = text.parse().ok().filter(|number| (1..=most_mib).contains(number));
    number
        .and_then(|mib: usize| mib.checked_mul(1 << 20))
        .ok_or(format!("--{flag} takes a whole number of MiB from 1 to {most_mib}, not '{text}'."))
}
