//! Tells a mistake in the settings from a failure, so that a supervisor does not start it again.

use std::process::ExitCode;

/// The status with which the parser of the command line exits too.
const USAGE: u8 = 2;

/// An error that the same settings will meet every time.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
struct Mistake(anyhow::Error);

/// Marks an error as one of the settings.
pub fn mistake(error: impl Into<anyhow::Error>) -> anyhow::Error {
    Mistake(error.into()).into()
}

pub fn exit_code(error: &anyhow::Error) -> ExitCode {
    if error.is::<Mistake>() {
        USAGE.into()
    } else {
        ExitCode::FAILURE
    }
}
