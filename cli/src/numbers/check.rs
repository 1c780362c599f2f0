//! `minham check`: has the independent checker prove certificates again.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{anyhow, ensure};
use minham_check::{Claim, DEFAULT_STEPS, Verdict};
use serde::Serialize;

use super::expression::parse_number;
use super::output::{self, Format, JsonArray};
use crate::parallel::{self, Threads};
use crate::text;

/// Verdicts that may wait behind a slow one, for each thread.
const BACKLOG: usize = 4096;

/// The exit status when no line is false, but some are not confirmed.
const BEYOND_LIMIT: u8 = 3;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  minham check --file certificates.txt
  minham weight 2023 2^61-1 --certificate | minham check")]
pub struct Args {
    /// Read the lines `n M(n) witness divisor` from this file [default: standard input]
    #[arg(long, value_name = "FILE")]
    file: Option<PathBuf>,
    /// The most work for one line; a step takes a few nanoseconds
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STEPS, value_parser = parse_number)]
    steps: u64,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    threads: Threads,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
enum Outcome {
    Confirmed,
    Refuted,
    BeyondLimit,
    Unreadable,
}

#[derive(Serialize)]
struct Judged {
    line: usize,
    n: Option<u64>,
    weight: Option<u32>,
    verdict: Outcome,
    /// The verdict in words, with its reason.
    message: String,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let path = self.file.as_deref().unwrap_or(Path::new("-"));
        if self.file.is_none() && io::stdin().is_terminal() {
            output::note("Type one certificate a line, then Ctrl-D.");
        }
        let text = text::read(path, |text| Ok(text.to_owned()))?;
        let lines = (1..)
            .zip(text.lines())
            .map(|(place, line)| (place, without_comment(line)))
            .filter(|(_, line)| !line.is_empty());
        ensure!(
            lines.clone().next().is_some(),
            "there is no certificate to check"
        );
        let outcomes = parallel::in_order(
            lines,
            self.threads.count(),
            BACKLOG,
            |_, (place, line)| Judged::of(place, line, self.steps),
            // Other commands succeed when their reader leaves. Here success would confirm unread lines.
            |all| {
                self.write(all)
                    .map_err(|why| anyhow!("cannot write the verdicts: {why}"))
            },
        )?;
        let count = |wanted| {
            outcomes
                .iter()
                .filter(|&&outcome| outcome == wanted)
                .count()
        };
        let [confirmed, refuted, beyond, unreadable] = [
            Outcome::Confirmed,
            Outcome::Refuted,
            Outcome::BeyondLimit,
            Outcome::Unreadable,
        ]
        .map(count);
        output::note(format_args!(
            "{confirmed} confirmed, {refuted} refuted, {unreadable} unreadable, \
             {beyond} beyond the limit of --steps {}",
            self.steps
        ));
        Ok(match (refuted + unreadable, beyond) {
            (0, 0) => ExitCode::SUCCESS,
            (0, _) => BEYOND_LIMIT.into(),
            _ => ExitCode::FAILURE,
        })
    }

    fn write(&self, all: impl Iterator<Item = Judged>) -> io::Result<Vec<Outcome>> {
        let mut out = io::stdout().lock();
        let mut array = JsonArray::default();
        let mut outcomes = Vec::new();
        for judged in all {
            outcomes.push(judged.verdict);
            match (self.format, judged.n.zip(judged.weight)) {
                (Format::Json, _) => array.push(&mut out, &judged)?,
                (Format::Text, Some((n, weight))) => {
                    writeln!(out, "{n} {weight} {}", judged.message)?
                }
                (Format::Text, None) => writeln!(out, "line {} {}", judged.line, judged.message)?,
            }
        }
        if self.format == Format::Json {
            array.close(&mut out)?;
        }
        Ok(outcomes)
    }
}

/// A `#` starts a comment only at the start of a field.
fn without_comment(line: &str) -> &str {
    let starts_field = |&at: &usize| at == 0 || line[..at].ends_with(char::is_whitespace);
    let comment = line.match_indices('#').map(|(at, _)| at).find(starts_field);
    line[..comment.unwrap_or(line.len())].trim()
}

impl Judged {
    fn of(place: usize, line: &str, steps: u64) -> Self {
        let claim = line.parse::<Claim>();
        let (verdict, message) = match claim.as_ref().map(|claim| claim.check(steps)) {
            Ok(verdict @ Verdict::Confirmed) => (Outcome::Confirmed, verdict.to_string()),
            Ok(verdict @ Verdict::Refuted(_)) => (Outcome::Refuted, verdict.to_string()),
            Ok(verdict @ Verdict::BeyondLimit) => (Outcome::BeyondLimit, verdict.to_string()),
            Err(why) => (
                Outcome::Unreadable,
                format!("unreadable: {why}, in {}", text::quoted(line)),
            ),
        };
        Self {
            line: place,
            n: claim.as_ref().ok().map(Claim::n),
            weight: claim.as_ref().ok().map(Claim::weight),
            verdict,
            message,
        }
    }
}
