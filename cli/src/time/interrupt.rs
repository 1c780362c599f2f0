//! Ctrl-C, for a command that has something to print before it ends.

use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

extern "C" fn note(signal: libc::c_int) {
    INTERRUPTED.store(true, Ordering::Relaxed);
    // SAFETY: `signal` may be called from a handler, and the default action needs no state.
    unsafe { libc::signal(signal, libc::SIG_DFL) };
}

/// The first Ctrl-C from now on ends every budget of an [`Alarm`](super::Alarm), and the second the process.
pub fn catch() {
    // SAFETY: the handler only stores to an atomic and calls `signal`. A signal that the parent
    // had ignored, as a shell does for a job in the background, is ignored again.
    unsafe {
        if libc::signal(libc::SIGINT, note as *const () as libc::sighandler_t) == libc::SIG_IGN {
            libc::signal(libc::SIGINT, libc::SIG_IGN);
        }
    }
}

pub fn has_come() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// Ends the process as an uncaught Ctrl-C does, so that a shell's loop ends too.
pub fn pass_on() -> ExitCode {
    // SAFETY: raising a signal touches no memory.
    unsafe { libc::raise(libc::SIGINT) };
    ExitCode::from(128 + libc::SIGINT as u8)
}
