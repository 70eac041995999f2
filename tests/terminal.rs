//! The binary on a pseudo-terminal: editing, history and the control keys.
#![cfg(unix)]

use std::io::{Read, Write};
use std::process::Child;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use pty_process::blocking::{Command, Pty};
use tempfile::TempDir;

const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const UP: &str = "\x1b[A";
/// Only a test that has already failed waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

struct Terminal {
    pty: Arc<Pty>,
    child: Child,
    output: Receiver<Vec<u8>>,
    unread: String,
}

impl Terminal {
    fn start(home: &TempDir, variables: &[(&str, &str)]) -> Terminal {
        let (pty, device) = pty_process::blocking::open().unwrap();
        pty.resize(pty_process::Size::new(24, 80)).unwrap();
        let command = Command::new(env!("CARGO_BIN_EXE_miniml")).arg("-no-version").env_clear();
        let command =
            command.env("HOME", home.path()).env("TERM", "xterm").envs(variables.iter().copied());
        let child = command.spawn(device).unwrap();
        let (pty, (sender, output)) = (Arc::new(pty), channel());
        let screen = Arc::clone(&pty);
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = (&*screen).read(&mut buffer)
                && sender.send(buffer[..length].to_vec()).is_ok()
            {}
        });
        let mut terminal = Terminal { pty, child, output, unread: String::new() };
        terminal.wait_for("# ");
        terminal
    }

    fn press(&mut self, keys: &str) {
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
    }

    /// What is shown up to and with `text`.
    #[track_caller]
    fn wait_for(&mut self, text: &str) -> String {
        loop {
            if let Some(at) = self.unread.find(text) {
                return self.unread.drain(..at + text.len()).collect();
            }
            let Ok(more) = self.output.recv_timeout(PATIENCE) else {
                panic!("{text:?} never came, only {:?}", self.unread);
            };
            self.unread += &String::from_utf8_lossy(&more);
        }
    }

    /// Presses keys, then waits for an answer and for the prompt after it.
    #[track_caller]
    fn exchange(&mut self, keys: &str, answer: &str) -> String {
        self.press(keys);
        self.wait_for(answer) + &self.wait_for("# ")
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn a_phrase_of_several_lines_is_recalled_whole_even_after_a_kill() {
    let home = TempDir::new().unwrap();
    Terminal::start(&home, &[]).exchange("6 *\r7;;\r", "- : int = 42");
    Terminal::start(&home, &[]).exchange(&format!("{UP}\r"), "- : int = 42");
}

#[test]
fn ctrl_c_stops_typing_running_and_reading_but_keeps_the_bindings() {
    for term in ["xterm", "dumb"] {
        let home = TempDir::new().unwrap();
        let mut terminal = Terminal::start(&home, &[("TERM", term)]);
        terminal.exchange("let kept = 5;;\r", "val kept");
        for endless in ["while true do () done", "ignore (read_line ())"] {
            terminal.press(&format!("print_int (111 * 3); flush stdout; {endless};;\r"));
            terminal.wait_for("333");
            terminal.exchange(CTRL_C, "Interrupted.");
        }
        terminal.press("let half =");
        terminal.wait_for("=");
        terminal.exchange(CTRL_C, "Interrupted.");
        terminal.exchange("kept;;\r", "- : int = 5");
    }
}

#[test]
fn ctrl_d_leaves_with_success() {
    let home = TempDir::new().unwrap();
    let mut terminal = Terminal::start(&home, &[]);
    terminal.press(CTRL_D);
    assert!(terminal.child.wait().unwrap().success());
}

#[test]
fn errors_are_coloured_unless_the_user_declines() {
    let error = |variables| {
        Terminal::start(&TempDir::new().unwrap(), variables).exchange("(1;;\r", "Error:")
    };
    let (coloured, plain, dumb) =
        (error(&[]), error(&[("NO_COLOR", "1")]), error(&[("TERM", "dumb")]));
    assert!(coloured.contains("\x1b[31m") && !coloured.contains("Line 1"), "{coloured:?}");
    assert!(!plain.contains("\x1b[31m"), "{plain:?}");
    assert!(!dumb.contains('\x1b') && dumb.contains("Line 1, characters 2-4:"), "{dumb:?}");
}

#[test]
fn an_uncaught_exception_is_traced_to_the_users_code() {
    let home = TempDir::new().unwrap();
    let mut terminal = Terminal::start(&home, &[]);
    for (phrase, explanation) in [
        ("let g l = List.hd l + 1 in g []", "It came from `List.hd l`."),
        (
            "let rec sum l = function 0 -> 0 | n -> List.assoc n l + sum l (n - 1) in sum [] 1",
            "It came from `List.assoc n l`, in `sum`.",
        ),
        ("try List.map (fun x -> 1 / x) [0] with Exit -> []", "It came from `1 / x`."),
        ("let rec f n = 1 + f n in f 0", "The recursion is in `f`, at `f n`."),
        (
            "let rec up n = List.rev [n] @ up (n + 1) in up 0",
            "The recursion is in `up`, at `up (n + 1)`.",
        ),
    ] {
        terminal.exchange(&format!("{phrase};;\r"), explanation);
    }
    let mut dumb = Terminal::start(&home, &[("TERM", "dumb")]);
    let answer = dumb.exchange("1 + List.hd [];;\r", "Exception:");
    assert!(!answer.contains("came from"), "{answer}");
}
