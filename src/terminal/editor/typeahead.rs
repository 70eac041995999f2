//! Keys that come before the editor is ready for them.
//!
//! Between two entries a terminal would echo such keys among the answers, and cut long lines short.
//! So it is kept quiet for the whole conversation, and only the editor shows what is typed.

#[cfg(unix)]
use rustix::termios::{InputModes, LocalModes, Termios};

#[cfg(unix)]
use crate::runtime::tty::{apply, current};

/// Holds the earlier settings, and puts them back when it is dropped.
pub struct Quiet(#[cfg(unix)] Option<Termios>);

#[cfg(unix)]
impl Quiet {
    /// Without `signals`, Ctrl-C is a key like any other.
    pub fn start(signals: bool) -> Quiet {
        let earlier = current();
        if let Some(mut quiet) = earlier.clone() {
            quiet.local_modes -= LocalModes::ECHO | LocalModes::ICANON;
            quiet.local_modes.set(LocalModes::ISIG, signals);
            quiet.input_modes -= InputModes::ICRNL;
            apply(&quiet);
        }
        Quiet(earlier)
    }
}

#[cfg(unix)]
impl Drop for Quiet {
    fn drop(&mut self) {
        self.0.iter().for_each(apply);
    }
}

/// How many bytes wait in the terminal. rustyline may have taken some more already.
#[cfg(unix)]
pub fn queued() -> u64 {
    rustix::io::ioctl_fionread(std::io::stdin()).unwrap_or(0)
}

#[cfg(not(unix))]
impl Quiet {
    pub fn start(_signals: bool) -> Quiet {
        Quiet()
    }
}

#[cfg(not(unix))]
pub fn queued() -> u64 {
    0
}
