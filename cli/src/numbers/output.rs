//! What the commands share in writing their results.

use std::fmt;
use std::io::{self, Write};
use std::process::ExitCode;

use num_bigint::BigUint;
use serde::{Serialize, Serializer};

/// The exit status when every line was printed but some answer is missing.
const UNDECIDED: u8 = 3;

/// Why a line has a weight but not the witness that was asked for.
pub const NO_WITNESS: &str = "no witness within the limits";

/// The `--format` option of the commands that print no table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Plain lines
    #[default]
    Text,
    /// One JSON document
    Json,
}

/// A whole number that JSON has as a number below 2^64, and as a string from there on.
#[derive(Clone, Debug, Default)]
pub struct Integer(pub BigUint);

impl Serialize for Integer {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match u64::try_from(&self.0) {
            Ok(small) => serializer.serialize_u64(small),
            Err(_) => serializer.collect_str(self),
        }
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match u64::try_from(&self.0) {
            Ok(small) => small.fmt(f),
            Err(_) => self.0.fmt(f),
        }
    }
}

/// Streams a JSON array, one element a line.
#[derive(Default)]
pub struct JsonArray {
    started: bool,
}

impl JsonArray {
    pub fn push(&mut self, out: &mut impl Write, element: &impl Serialize) -> io::Result<()> {
        out.write_all(if self.started { b",\n" } else { b"[\n" })?;
        self.started = true;
        Ok(serde_json::to_writer(out, element)?)
    }

    pub fn close(self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(if self.started { b"\n]\n" } else { b"[]\n" })
    }
}

pub fn write_json(out: &mut impl Write, document: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, document)?;
    writeln!(out)
}

/// Writes a line to standard error. A closed one is no reason to lose the results.
pub fn note(message: impl fmt::Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

/// Success, unless some numbers were left without an answer.
pub fn exit_status(undecided: u64) -> ExitCode {
    match undecided {
        0 => return ExitCode::SUCCESS,
        1 => note("error: 1 number is undecided"),
        many => note(format_args!("error: {many} numbers are undecided")),
    }
    ExitCode::from(UNDECIDED)
}
