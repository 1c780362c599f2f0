//! The name under which a worker is trusted or quarantined.

use std::fmt;
use std::str::FromStr;

/// From 1 to 64 bytes of visible text, so that it cannot forge a log line or move a cursor.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct WorkerName(String);

/// Text that is no [`WorkerName`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "a worker's name is 1 to {} bytes of letters, digits, ASCII punctuation and inner spaces",
    WorkerName::MAX_BYTES
)]
#[non_exhaustive]
pub struct BadName;

impl WorkerName {
    /// The length of the longest name.
    pub const MAX_BYTES: usize = 64;
}

pub(crate) fn is_visible(c: char) -> bool {
    c.is_alphanumeric() || c.is_ascii_punctuation() || c == ' '
}

pub(crate) fn is_valid(name: &str) -> bool {
    (1..=WorkerName::MAX_BYTES).contains(&name.len())
        && name.trim() == name
        && name.chars().all(is_visible)
}

impl FromStr for WorkerName {
    type Err = BadName;

    fn from_str(name: &str) -> Result<Self, BadName> {
        let valid = is_valid(name);
        valid.then(|| Self(name.to_owned())).ok_or(BadName)
    }
}

impl fmt::Display for WorkerName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
