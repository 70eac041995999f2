//! The command line: flags, the standard streams, and the two ways of prompting.
//!
//! This is one client of [`Session`]. It owns the arguments, the standard streams and the exit status.

mod arguments;
mod editor;
mod history;
mod json;
mod notes;
mod plain;
mod stdin;
mod streams;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use directories::ProjectDirs;

use self::arguments::{Color, Request, Script, Settings, Task};
use self::streams::Streams;
use crate::disk::cause;
use crate::session::{Options, Outcome, Session, Stream, has_room_to_start, prepare_process};

const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The status after an error, an uncaught exception or a wrong flag, as in `ocaml`.
const FAILURE: i32 = 2;

/// The whole `miniml` program.
pub fn main() -> ExitCode {
    prepare_process();
    let mut streams = Streams::default();
    let status = match arguments::parse(std::env::args_os()) {
        Ok(Request::Run(_)) if !has_room_to_start() => {
            streams.complain("the system allows too little memory to start.");
            FAILURE
        }
        Ok(Request::Run(settings)) => crate::stack::roomy(|| run(*settings, &mut streams)),
        Ok(Request::Print(text)) => {
            streams.print(&text);
            0
        }
        Err(mistake) => {
            streams.complain(&format!("{mistake}\nTry 'miniml -help' for the options."));
            FAILURE
        }
    };
    let Some(failure) = streams.failure() else { return ExitCode::from(status as u8) };
    streams.complain(&failure);
    ExitCode::from(FAILURE as u8)
}

fn run(mut settings: Settings, streams: &mut Streams) -> i32 {
    let prompting = matches!(settings.task, Task::Toplevel);
    let (messages, on_terminal) = match prompting {
        true => (Stream::Stdout, io::stdout().is_terminal() && io::stdin().is_terminal()),
        false => (Stream::Stderr, io::stderr().is_terminal()),
    };
    let capable = on_terminal && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
    let editing = prompting && capable && !settings.json;
    streams.json = settings.json;
    streams.messages = messages;
    streams.explains = capable;
    streams.style.location = !editing;
    streams.style.color = match settings.color {
        Color::Always => true,
        Color::Never => false,
        Color::Auto => capable && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
    };
    streams.color_views = streams.style.color
        && !settings.json
        && (matches!(settings.color, Color::Always) || io::stdout().is_terminal());

    let interrupt = Arc::clone(&streams.stdin.get_ref().interrupt);
    settings.options.interrupt = Arc::clone(&interrupt);
    if prompting {
        if let Err(error) = signal_hook::flag::register(signal_hook::consts::SIGINT, interrupt) {
            streams.complain(&format!("Ctrl-C will end the toplevel: {}", cause(&error)));
        }
        if settings.banner {
            streams.print(&format!(
                "miniml {VERSION}. End a phrase with ;; and type #help;; for help.\n\n"
            ));
        }
        if settings.init && settings.preludes.is_empty() && !settings.options.sandbox {
            settings.preludes.extend(init_file());
        }
    }

    if let Task::Notes { pages, update } = &settings.task {
        return notes::check(pages, *update, &settings, streams);
    }
    let Some(mut session) = start(std::mem::take(&mut settings.options), streams) else {
        return FAILURE;
    };
    let outcome = perform(&settings, editing, &mut session, streams);
    match (outcome, session.finish_last(streams)) {
        (Outcome::Exit(status), _) | (Outcome::Done, Outcome::Exit(status)) => status,
        (Outcome::Done, Outcome::Done) => 0,
        (Outcome::Failed, _) | (_, Outcome::Failed) => FAILURE,
    }
}

fn perform(
    settings: &Settings,
    editing: bool,
    session: &mut Session,
    streams: &mut Streams,
) -> Outcome {
    for prelude in &settings.preludes {
        match (session.run_prelude(prelude, streams), &settings.task) {
            (Outcome::Done, _) | (Outcome::Failed, Task::Toplevel) => {}
            (outcome, _) => return outcome,
        }
    }
    match &settings.task {
        Task::Toplevel if editing => editor::converse(session, streams, settings.prompts),
        Task::Toplevel => plain::converse(session, streams, settings.prompts),
        Task::Notes { .. } => unreachable!("each page has a session of its own"),
        Task::Types(file) => session.check_file(file, streams),
        Task::Derivations(files) => {
            let failures =
                files.iter().filter(|it| session.mark_file(it, streams) != Outcome::Done);
            Outcome::Exit(i32::from(failures.count() > 0))
        }
        Task::Scripts(scripts) => scripts
            .iter()
            .map(|script| run_script(script, session, streams))
            .find(|&outcome| outcome != Outcome::Done)
            .unwrap_or(Outcome::Done),
    }
}

fn run_script(script: &Script, session: &mut Session, streams: &mut Streams) -> Outcome {
    match script {
        // `ocaml` names a script `./f.ml`, which programs can see in `Match_failure` and `__FILE__`.
        Script::File(file) if file.starts_with(".") || file.starts_with("..") => {
            session.run_file(file, streams)
        }
        Script::File(file) => session.run_file(&Path::new(".").join(file), streams),
        Script::Code(code) => {
            session.run_script("(command line)", code.as_encoded_bytes(), streams)
        }
        Script::Stdin => session.run_input(streams),
    }
}

/// A session that, if all else fails, keeps its limits by ending the process.
fn start(options: Options, streams: &mut Streams) -> Option<Session> {
    Session::new(options, streams).inspect(|session| session.set_last_resort(give_up))
}

/// The message has a thread of its own, since a full pipe may be what the work is stuck on.
fn give_up(headline: &str) {
    let (message, (sender, written)) = (format!("Error: {headline}\n"), mpsc::channel());
    let _ = thread::Builder::new()
        .spawn(move || sender.send(io::stderr().write_all(message.as_bytes())));
    let _ = written.recv_timeout(Duration::from_secs(1));
    std::process::exit(FAILURE);
}

fn user_folders() -> Option<ProjectDirs> {
    ProjectDirs::from_path("miniml".into())
}

fn init_file() -> Option<PathBuf> {
    Some(user_folders()?.config_dir().join("init.ml")).filter(|file| file.exists())
}
