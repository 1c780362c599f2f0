//! What the commands need to know of the user's terminal, and the one setting that they change.

#[cfg(unix)]
pub use unix::{QuietControls, width};

#[cfg(unix)]
mod unix {
    use std::io;

    use rustix::termios::{
        LocalModes, OptionalActions, tcgetattr, tcgetpgrp, tcgetwinsize, tcsetattr,
    };

    /// The columns of standard output, if that is a terminal.
    pub fn width() -> Option<usize> {
        let columns = tcgetwinsize(io::stdout()).ok()?.ws_col;
        (columns > 0).then_some(columns.into())
    }

    /// While this lasts, Ctrl-C is not echoed as `^C`. The echo would move the cursor below a
    /// progress bar, whose first line could then never be cleared.
    pub struct QuietControls(());

    impl QuietControls {
        pub fn begin() -> Option<Self> {
            set_echo(false).map(Self)
        }
    }

    impl Drop for QuietControls {
        fn drop(&mut self) {
            set_echo(true);
        }
    }

    /// Gives `None` if it changed nothing. A job in the background would be stopped for trying.
    fn set_echo(is_wanted: bool) -> Option<()> {
        let is_in_front = tcgetpgrp(io::stderr()).ok()? == rustix::process::getpgrp();
        let mut settings = tcgetattr(io::stderr()).ok()?;
        if !is_in_front || settings.local_modes.contains(LocalModes::ECHOCTL) == is_wanted {
            return None;
        }
        settings.local_modes.set(LocalModes::ECHOCTL, is_wanted);
        tcsetattr(io::stderr(), OptionalActions::Now, &settings).ok()
    }
}

#[cfg(not(unix))]
pub fn width() -> Option<usize> {
    None
}
