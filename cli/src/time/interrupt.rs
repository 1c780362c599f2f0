//! Ctrl-C, for a command that has something to print before it ends.

use std::sync::atomic::{AtomicBool, Ordering};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

extern "C" fn note(_: libc::c_int) {
    INTERRUPTED.store(true, Ordering::Relaxed);
}

/// From now on Ctrl-C is left to an [`Alarm`](super::Alarm), which ends its budgets and soon the process.
pub fn catch() {
    // SAFETY: the handler only stores to an atomic. A signal that the parent had ignored, as a shell
    // does for a job in the background, is ignored again.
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
pub fn pass_on() -> ! {
    // SAFETY: neither the default action nor raising a signal touches any memory.
    unsafe {
        libc::signal(libc::SIGINT, libc::SIG_DFL);
        libc::raise(libc::SIGINT);
    }
    std::process::exit(128 + libc::SIGINT)
}
