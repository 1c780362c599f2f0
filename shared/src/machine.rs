//! The computer on which a result was made. Agreement counts only between different ones.

use std::fmt;
use std::str::FromStr;

use crate::WorkerName;
use crate::name::{is_valid, is_visible};

/// What stands for a name or a boot id that could not be read. All such machines count as one.
const UNREADABLE: &str = "unknown";

/// How a computer identifies itself. Two are one machine if they share a name or a boot id.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Machine {
    name: String,
    boot_id: Option<String>,
}

/// Text that cannot identify a [`Machine`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "a machine's name is 1 to {} bytes of letters, digits, ASCII punctuation and inner spaces",
    WorkerName::MAX_BYTES
)]
#[non_exhaustive]
pub struct BadMachine;

impl Machine {
    /// The machine with these parts, as a message or a checkpoint gives them.
    pub fn new(name: &str, boot_id: Option<&str>) -> Result<Self, BadMachine> {
        let valid = is_valid(name) && boot_id.is_none_or(is_valid);
        let machine = || Self {
            name: name.to_owned(),
            boot_id: boot_id.map(str::to_owned),
        };
        valid.then(machine).ok_or(BadMachine)
    }

    /// The machine that the operating system describes. A part that could not be read is empty.
    pub fn detected(host: &str, boot_id: &str) -> Self {
        let clean = |text: &str| {
            let mut text: String = text
                .chars()
                .filter(|&c| is_visible(c) && c != ' ')
                .collect();
            text.truncate(text.floor_char_boundary(WorkerName::MAX_BYTES));
            if text.is_empty() {
                UNREADABLE.to_owned()
            } else {
                text
            }
        };
        Self {
            name: clean(host),
            boot_id: Some(clean(boot_id)),
        }
    }

    /// The name that it was given, or else the host's name, which outlasts a reboot.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What all containers on one running kernel share. A machine that was given a name has none.
    pub fn boot_id(&self) -> Option<&str> {
        self.boot_id.as_deref()
    }
}

impl FromStr for Machine {
    type Err = BadMachine;

    /// A name that is taken at its word.
    fn from_str(name: &str) -> Result<Self, BadMachine> {
        Self::new(name, None)
    }
}

impl fmt::Display for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whatever_the_system_says_makes_a_valid_machine() {
        for text in ["", "\n", " node7\n", "a\u{1b}[2Jb", &"é".repeat(99)] {
            let machine = Machine::detected(text, text);
            assert_eq!(Machine::new(machine.name(), machine.boot_id()), Ok(machine));
        }
        assert_eq!(Machine::detected(" node7\n", "").name(), "node7");
    }

    #[test]
    fn a_given_name_is_visible_text_and_has_no_boot_id() {
        assert_eq!("rack 2".parse::<Machine>().unwrap().boot_id(), None);
        for bad in ["", " a", "a\nb", &"x".repeat(65)] {
            assert_eq!(bad.parse::<Machine>(), Err(BadMachine));
        }
    }
}
