//! The sign that a phrase is still running.
//!
//! A second thread draws it after the cursor, and leaves the cursor where it was. Whoever writes to the
//! terminal meanwhile does so through [`Busy::without_sign`], so the sign never gets into the output.

use std::io::{self, Write};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use owo_colors::OwoColorize;

const PATIENCE: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(200);

const SAVE_CURSOR_AND_STOP_WRAPPING: &str = "\x1b7\x1b[?7l";
const WRAP_AND_RESTORE_CURSOR: &str = "\x1b[?7h\x1b8";
const CLEAR_REST_OF_LINE: &str = "\x1b[K";

pub struct Busy {
    /// Whether the sign is on the screen.
    is_shown: Arc<Mutex<bool>>,
    /// Dropping it ends the thread.
    stop: Option<Sender<()>>,
    thread: Option<std::thread::JoinHandle<()>>,
}

impl Busy {
    pub fn start(color: bool) -> Busy {
        let (is_shown, (stop, stopped)) = (Arc::new(Mutex::new(false)), channel::<()>());
        let (shared, start) = (Arc::clone(&is_shown), Instant::now());
        let watch = move || {
            let mut wait = PATIENCE;
            while stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                let mut is_shown = lock(&shared);
                let seconds = start.elapsed().as_secs();
                let sign = format!(" Running for {seconds} s. Ctrl-C stops it.");
                let sign = if color { sign.dimmed().to_string() } else { sign };
                draw(&format!("{SAVE_CURSOR_AND_STOP_WRAPPING}{sign}{WRAP_AND_RESTORE_CURSOR}"));
                (*is_shown, wait) = (true, TICK);
            }
        };
        Busy { is_shown, stop: Some(stop), thread: std::thread::Builder::new().spawn(watch).ok() }
    }

    /// Takes the sign away, and keeps it away while `write` runs.
    pub fn without_sign<T>(&self, write: impl FnOnce() -> T) -> T {
        let mut is_shown = lock(&self.is_shown);
        if std::mem::take(&mut *is_shown) {
            draw(CLEAR_REST_OF_LINE);
        }
        write()
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        self.stop = None;
        self.thread.take().map(std::thread::JoinHandle::join);
        self.without_sign(|| ());
    }
}

fn lock(is_shown: &Mutex<bool>) -> MutexGuard<'_, bool> {
    is_shown.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A terminal that fails is noticed at the next answer.
fn draw(text: &str) {
    let mut stdout = io::stdout().lock();
    let _ = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush());
}
