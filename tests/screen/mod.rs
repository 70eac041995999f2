//! The binary on a pseudo-terminal, with an emulator that keeps what a user would see.

use std::io::{Read, Write};
use std::path::Path;
use std::process::Child;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use pty_process::blocking::{Command, Pty};

const ROWS: u16 = 30;
const COLUMNS: u16 = 80;

/// Only a test that has already failed waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Terminal {
    pty: Arc<Pty>,
    pub child: Child,
    output: Receiver<Vec<u8>>,
    emulator: vt100::Parser,
    /// Every byte that has come.
    pub received: Vec<u8>,
    own_settings: String,
}

impl Terminal {
    /// `home` is also the current folder.
    pub fn start(home: &Path, variables: &[(&str, &str)], flags: &[&str]) -> Terminal {
        let command = Command::new(env!("CARGO_BIN_EXE_miniml")).arg("-no-version").args(flags);
        Terminal::running(command, home, variables)
    }

    /// For a command that starts miniml in its turn.
    pub fn running(command: Command, home: &Path, variables: &[(&str, &str)]) -> Terminal {
        let (pty, device) = pty_process::blocking::open().unwrap();
        pty.resize(pty_process::Size::new(ROWS, COLUMNS)).unwrap();
        let own_settings = settings(&pty);
        let command = command.current_dir(home).env_clear().env("HOME", home).env("TERM", "xterm");
        let child = command.envs(variables.iter().copied()).spawn(device).unwrap();
        let (pty, (sender, output)) = (Arc::new(pty), channel());
        let screen = Arc::clone(&pty);
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = (&*screen).read(&mut buffer)
                && sender.send(buffer[..length].to_vec()).is_ok()
            {}
        });
        let emulator = vt100::Parser::new(ROWS.try_into().unwrap(), COLUMNS.try_into().unwrap(), 0);
        let mut terminal =
            Terminal { pty, child, output, emulator, received: Vec::new(), own_settings };
        terminal.expect("#");
        terminal
    }

    pub fn press(&mut self, keys: &str) -> &mut Terminal {
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Whether the settings are those from before miniml started, and pastes are not marked.
    pub fn is_as_it_was(&self) -> bool {
        settings(&self.pty) == self.own_settings && !self.screen().bracketed_paste()
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.emulator.screen()
    }

    pub fn text(&self) -> String {
        let rows = self.screen().rows(0, COLUMNS).map(|row| row.trim_end().to_owned());
        rows.collect::<Vec<_>>().join("\n").trim_end().to_owned()
    }

    /// Waits until the screen ends with `ending`.
    #[track_caller]
    pub fn expect(&mut self, ending: &str) -> &mut Terminal {
        self.wait(ending, |terminal| terminal.text().ends_with(ending))
    }

    #[track_caller]
    pub fn wait(&mut self, what: &str, is_ready: impl Fn(&Terminal) -> bool) -> &mut Terminal {
        while !is_ready(self) {
            let Ok(more) = self.output.recv_timeout(PATIENCE) else {
                panic!("{what:?} never came. The screen is:\n{}", self.text());
            };
            self.emulator.process(&more);
            self.received.extend(more);
        }
        self
    }

    /// Presses keys, then waits for the end of an answer and for the prompt after it.
    #[track_caller]
    pub fn exchange(&mut self, keys: &str, answer: &str) -> &mut Terminal {
        self.press(keys).expect(&format!("{answer}\n#"))
    }

    /// The first cell of the last place where `text` is shown.
    pub fn cell(&self, text: &str) -> &vt100::Cell {
        let rows: Vec<String> = self.screen().rows(0, COLUMNS).collect();
        let row = rows.iter().rposition(|row| row.contains(text)).unwrap();
        let column = rows[row][..rows[row].rfind(text).unwrap()].chars().count();
        self.screen().cell(row as u16, column as u16).unwrap()
    }

    /// The screen as a picture, in the colours of a dark terminal.
    pub fn svg(&self) -> String {
        let (rows, width) = (self.text().lines().count(), 8.4);
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"700\" height=\"{}\" font-size=\"14\" \
             font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\">\n\
             <rect width=\"100%\" height=\"100%\" rx=\"6\" fill=\"#1e2127\"/>\n",
            rows * 16 + 24
        );
        for row in 0..rows as u16 {
            let cells: Vec<_> =
                (0..COLUMNS).map(|at| (at, self.screen().cell(row, at).unwrap())).collect();
            let is_blank = |cell: &vt100::Cell| cell.contents().trim().is_empty();
            let runs =
                cells.chunk_by(|a, b| (look(a.1), is_blank(a.1)) == (look(b.1), is_blank(b.1)));
            for run in runs.filter(|run| !is_blank(run[0].1)) {
                let text: String = run.iter().map(|(_, cell)| cell.contents()).collect();
                svg += &format!(
                    "<text x=\"{:.1}\" y=\"{}\" textLength=\"{:.1}\" {}>{}</text>",
                    14.0 + f64::from(run[0].0) * width,
                    24 + row * 16,
                    run.len() as f64 * width,
                    look(run[0].1),
                    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
                );
            }
            svg += "\n";
        }
        svg + "</svg>\n"
    }
}

fn settings(pty: &Pty) -> String {
    format!("{:?}", rustix::termios::tcgetattr(pty).unwrap())
}

fn look(cell: &vt100::Cell) -> String {
    let palette = ["#5c6370", "#e06c75", "#98c379", "#e5c07b", "#61afef", "#c678dd", "#56b6c2"];
    let fill = match cell.fgcolor() {
        _ if cell.dim() => "#7f848e",
        vt100::Color::Idx(index) => palette.get(usize::from(index)).unwrap_or(&"#9da5b4"),
        _ => "#dcdfe4",
    };
    format!("fill=\"{fill}\"{}", if cell.bold() { " font-weight=\"bold\"" } else { "" })
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
