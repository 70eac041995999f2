//! The terminal's own settings, and giving them back.
//!
//! Invariant: they are in force whenever another program may have the terminal: during `Sys.command`,
//! while the process is stopped, and after it ends. Only `SIGKILL` and `SIGSTOP` give no chance.
//!
//! A signal's handler does the work itself. The editor takes the terminal again as soon as its own
//! Ctrl-Z returns, which a second thread would race with. Handlers are `unsafe` code, which is why
//! this is in the runtime.

use std::os::fd::BorrowedFd;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use libc::{
    SIGABRT, SIGALRM, SIGHUP, SIGQUIT, SIGTERM, SIGTSTP, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ, c_int,
};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::termios::{self, LocalModes, OptionalActions, Termios};

/// Those that end or stop the process, and that nothing else here handles.
const SIGNALS: [c_int; 10] =
    [SIGABRT, SIGALRM, SIGHUP, SIGQUIT, SIGTERM, SIGTSTP, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ];

const MARK_PASTES: &[u8] = b"\x1b[?2004h";
const STOP_MARKING_PASTES: &[u8] = b"\x1b[?2004l";

static OWN: OnceLock<Termios> = OnceLock::new();
/// Whether the settings are ours to give back. A job in the background must leave them alone.
static IS_HELD: AtomicBool = AtomicBool::new(false);

/// While this lives, the settings may be changed freely. A panic drops it too.
pub struct Hold(());

impl Hold {
    pub fn take() -> Hold {
        if let Some(own) = current()
            && OWN.set(own).is_ok()
        {
            SIGNALS.into_iter().for_each(catch_once);
            // SAFETY: the function neither unwinds nor allocates, so it may run wherever a limit is met.
            unsafe { libc::atexit(at_exit) };
        }
        IS_HELD.store(true, Ordering::SeqCst);
        Hold(())
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        give_back();
    }
}

/// Does some work with the terminal's own settings in force.
pub fn lend(work: impl FnOnce()) {
    let ours = give_back();
    work();
    if let Some(ours) = ours {
        apply(&ours);
        IS_HELD.store(true, Ordering::SeqCst);
        mark_pastes(&ours, MARK_PASTES);
    }
}

/// Gives the settings that were in force, if they were ours.
fn give_back() -> Option<Termios> {
    let own = OWN.get().filter(|_| IS_HELD.swap(false, Ordering::SeqCst))?;
    let ours = current()?;
    apply(own);
    mark_pastes(&ours, STOP_MARKING_PASTES);
    Some(ours)
}

/// Pastes are marked only while the editor reads, and only then is Ctrl-C a plain key.
fn mark_pastes(ours: &Termios, request: &[u8]) {
    let screen = descriptor(libc::STDOUT_FILENO);
    // A terminal that takes no more output must not keep the process from ending.
    let has_room = || poll(&mut [PollFd::new(&screen, PollFlags::OUT)], Some(&Timespec::default()));
    if !ours.local_modes.contains(LocalModes::ISIG) && has_room() == Ok(1) {
        let _ = rustix::io::write(screen, request);
    }
}

pub fn current() -> Option<Termios> {
    termios::tcgetattr(descriptor(libc::STDIN_FILENO)).ok()
}

/// Nothing can be done about a terminal that refuses.
pub fn apply(settings: &Termios) {
    let _ = termios::tcsetattr(descriptor(libc::STDIN_FILENO), OptionalActions::Now, settings);
}

/// Rust's own handles may lock or allocate, which a signal's handler must not.
fn descriptor(standard: c_int) -> BorrowedFd<'static> {
    // SAFETY: the standard descriptors are never closed.
    unsafe { BorrowedFd::borrow_raw(standard) }
}

extern "C" fn at_exit() {
    give_back();
}

/// The signal has its usual effect again by now, so this returns only after a stop.
extern "C" fn on_signal(signal: c_int) {
    lend(|| {
        // SAFETY: `raise` may be called in a handler.
        unsafe { libc::raise(signal) };
        catch_once(signal);
    });
}

/// A signal that the parent process has ignored stays so.
fn catch_once(signal: c_int) {
    // SAFETY: zeros are a valid action, and the handler makes only system calls and atomic accesses.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        if action.sa_sigaction == libc::SIG_DFL {
            action.sa_sigaction = on_signal as extern "C" fn(c_int) as libc::sighandler_t;
            action.sa_flags = libc::SA_RESETHAND | libc::SA_NODEFER | libc::SA_RESTART;
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}
