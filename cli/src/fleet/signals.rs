//! Turns the signals that ask a process to end into an orderly stop.

use std::io;
use std::process::ExitCode;
use std::sync::{Arc, OnceLock};

use tokio_util::sync::CancellationToken;

const INTERRUPTED: u8 = 130;

/// Raised by Ctrl-C, SIGTERM or SIGHUP.
#[derive(Clone, Default)]
pub struct Stop {
    pub token: CancellationToken,
    status: Arc<OnceLock<u8>>,
}

impl Stop {
    pub fn listen() -> io::Result<Self> {
        let (stop, signal) = (Self::default(), first_signal()?);
        let raised = stop.clone();
        tokio::spawn(async move {
            let status = signal.await;
            raised.status.get_or_init(|| status);
            raised.token.cancel();
        });
        Ok(stop)
    }

    /// The shell's status for the signal, since 0 would tell a scheduler that the run is done.
    pub fn exit_code(&self) -> ExitCode {
        self.status
            .get()
            .map_or(ExitCode::FAILURE, |&status| status.into())
    }
}

#[cfg(unix)]
fn first_signal() -> io::Result<impl Future<Output = u8>> {
    use tokio::signal::unix::{SignalKind, signal};
    const HUNG_UP: u8 = 129;
    const TERMINATED: u8 = 143;
    // With a handler, passing a limit on file size is a failed write instead of a death.
    drop(signal(SignalKind::from_raw(libc::SIGXFSZ))?);
    let (mut interrupt, mut terminate) = (
        signal(SignalKind::interrupt())?,
        signal(SignalKind::terminate())?,
    );
    // `nohup` has the signal ignored, and a handler would undo that.
    let mut hangup = (!is_ignored(libc::SIGHUP))
        .then(|| signal(SignalKind::hangup()))
        .transpose()?;
    Ok(async move {
        tokio::select! {
            Some(()) = async { hangup.as_mut()?.recv().await } => HUNG_UP,
            _ = interrupt.recv() => INTERRUPTED,
            _ = terminate.recv() => TERMINATED,
        }
    })
}

#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn first_signal() -> io::Result<impl Future<Output = u8>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move { interrupt.recv().await.map_or(INTERRUPTED, |()| INTERRUPTED) })
}
