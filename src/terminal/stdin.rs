//! Standard input, unbuffered, with a wait that Ctrl-C can end.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Default)]
pub struct Stdin {
    /// Reading fails with [`io::ErrorKind::Interrupted`] for as long as this is set.
    pub interrupt: Arc<AtomicBool>,
}

impl Read for Stdin {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.interrupt.load(Ordering::Relaxed) {
            if let Some(length) = read_if_ready(buffer)? {
                return Ok(length);
            }
        }
        Err(io::ErrorKind::Interrupted.into())
    }
}

/// After a signal the system restarts `read`, but never `poll`, so the waiting is done there.
/// The time limit is for a signal that comes just before the wait.
#[cfg(unix)]
fn read_if_ready(buffer: &mut [u8]) -> io::Result<Option<usize>> {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let (stdin, limit) = (io::stdin(), Timespec { tv_sec: 0, tv_nsec: 250_000_000 });
    match poll(&mut [PollFd::new(&stdin, PollFlags::IN)], Some(&limit)) {
        Ok(0) | Err(rustix::io::Errno::INTR) => Ok(None),
        _ => Ok(Some(rustix::io::read(&stdin, buffer)?)),
    }
}

#[cfg(not(unix))]
fn read_if_ready(buffer: &mut [u8]) -> io::Result<Option<usize>> {
    io::stdin().read(buffer).map(Some)
}
