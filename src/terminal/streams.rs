//! The sink that prints events as text on the standard streams.

use std::io::{self, BufRead, BufReader, Write};

use super::json;
use super::stdin::Stdin;
use crate::disk::cause;
use crate::render::Style;
use crate::render::figure::Page;
use crate::session::{Event, Sink, Stream};

pub struct Streams {
    /// One buffer for the phrases and for what the program reads, as in `ocaml`.
    pub stdin: BufReader<Stdin>,
    /// Where errors, warnings and uncaught exceptions go.
    pub messages: Stream,
    pub style: Style,
    /// Whether a person reads the messages, on a terminal.
    pub explains: bool,
    /// Views go to standard output, which need not be where the messages go.
    pub color_views: bool,
    /// Whether standard output takes events as JSON, and nothing else.
    pub json: bool,
    /// Whether the last thing that was written left the cursor within a line.
    pub mid_line: bool,
    /// Why standard output could not be written, after which there is no use in going on.
    failure: Option<String>,
}

impl Default for Streams {
    fn default() -> Streams {
        Streams {
            stdin: BufReader::new(Stdin::default()),
            messages: Stream::Stderr,
            style: Style::default(),
            explains: false,
            color_views: false,
            json: false,
            mid_line: false,
            failure: None,
        }
    }
}

impl Streams {
    /// Prints what is no event, such as a prompt.
    pub fn print(&mut self, text: &str) {
        if self.json {
            return;
        }
        // `write` has kept the failure.
        let _ = self.write(Stream::Stdout, text.as_bytes());
    }

    /// Tells of a fault that is not the ML program's.
    pub fn complain(&mut self, message: &str) {
        // There is nowhere left to say that standard error failed.
        let _ = self.write(Stream::Stderr, format!("miniml: {message}\n").as_bytes());
    }

    pub fn failure(&self) -> Option<String> {
        self.failure.clone()
    }

    /// Adds input up to and with the next line break, or else up to the end of the input.
    /// Unlike [`BufRead::read_until`], it gives up when a signal comes.
    pub fn read_line(&mut self, line: &mut Vec<u8>) -> io::Result<()> {
        let mut buffer = [0; 512];
        while !line.ends_with(b"\n") {
            match self.read_input(&mut buffer)? {
                0 => break,
                length => line.extend(&buffer[..length]),
            }
        }
        Ok(())
    }

    fn write(&mut self, stream: Stream, text: &[u8]) -> io::Result<()> {
        self.mid_line = text.last().map_or(self.mid_line, |&last| last != b'\n');
        if stream == Stream::Stderr {
            return io::stderr().write_all(text);
        }
        let mut stdout = io::stdout().lock();
        stdout.write_all(text).and_then(|()| stdout.flush()).inspect_err(|error| {
            self.failure = Some(format!("cannot write the output: {}.", cause(error)));
        })
    }
}

impl Sink for Streams {
    fn emit(&mut self, event: Event<'_>) -> io::Result<()> {
        if self.json && !matches!(event, Event::Output { stream: Stream::Stderr, .. }) {
            return self.write(Stream::Stdout, json::line(event).as_bytes());
        }
        let stream = match event {
            Event::Output { stream, .. } => stream,
            Event::Value { .. } | Event::Definition { .. } | Event::View { .. } => Stream::Stdout,
            Event::Exception { .. } | Event::Warning(_) | Event::Error(_) => self.messages,
        };
        self.write(stream, &event.text(self.style))
    }

    fn explain(&mut self, text: &str) {
        if self.explains {
            // `write` has kept the failure.
            let _ = self.write(self.messages, text.as_bytes());
        }
    }

    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let ready = self.stdin.fill_buf()?;
        let ready = &ready[..ready.len().min(buffer.len())];
        let length = ready.iter().position(|&byte| byte == b'\n').map_or(ready.len(), |at| at + 1);
        buffer[..length].copy_from_slice(&ready[..length]);
        self.stdin.consume(length);
        Ok(length)
    }

    fn page(&self) -> Page {
        let size = terminal_size::terminal_size_of(io::stdout());
        let width = size.map_or(Page::default().width, |(width, _)| width.0.into());
        Page { width, color: self.color_views }
    }
}
