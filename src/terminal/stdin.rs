//! Standard input, unbuffered, with a wait that Ctrl-C can end.

use std::io::{self, Read};

#[derive(Default)]
pub struct Stdin;

impl Read for Stdin {
    /// After a signal the system restarts `read`, but never `poll`. So the waiting is done there.
    #[cfg(unix)]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use rustix::event::{PollFd, PollFlags, poll};
        let stdin = io::stdin();
        poll(&mut [PollFd::new(&stdin, PollFlags::IN)], None)?;
        Ok(rustix::io::read(&stdin, buffer)?)
    }

    #[cfg(not(unix))]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        io::stdin().read(buffer)
    }
}
