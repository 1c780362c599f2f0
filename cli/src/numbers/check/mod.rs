//! `minham check`: has the independent checker prove certificates again.

mod lines;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{anyhow, ensure};
use minham_check::{AnyClaim, DEFAULT_STEPS, Flaw, Verdict};
use minham_solver::Base;
use serde::Serialize;

use super::expression::parse_number;
use super::output::{self, Format, Integer, JsonArray};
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
    /// Read the lines `n M(n) witness divisor` from this file, or the same as CSV or JSON [default: standard input]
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
    n: Option<Integer>,
    #[serde(skip_serializing_if = "Option::is_none")]
    base: Option<u32>,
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
        let lines = text::read(path, lines::read)?;
        ensure!(!lines.is_empty(), "there is no certificate to check");
        let outcomes = parallel::in_order(
            Base::TWO,
            lines.into_iter(),
            self.threads.count(),
            BACKLOG,
            |_, _, (place, line)| Judged::of(place, &line, self.steps),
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
            match (self.format, judged.n.as_ref().zip(judged.weight)) {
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

impl Judged {
    fn of(place: usize, line: &str, steps: u64) -> Self {
        let claim = line.parse::<AnyClaim>();
        let (verdict, message) = match claim.as_ref().map(|claim| claim.check(steps)) {
            Ok(Some(verdict @ Verdict::Confirmed)) => (Outcome::Confirmed, verdict.to_string()),
            Ok(Some(verdict @ Verdict::Refuted(flaw))) => {
                let advice = advice(flaw, line).unwrap_or_default();
                (Outcome::Refuted, format!("{verdict}{advice}"))
            }
            Ok(Some(verdict @ Verdict::BeyondLimit)) => (Outcome::BeyondLimit, verdict.to_string()),
            Ok(None) => (
                Outcome::BeyondLimit,
                "beyond the limit: neither bound is proven".to_owned(),
            ),
            Err(why) => (
                Outcome::Unreadable,
                format!("unreadable: {why}, in {}", text::quoted(line)),
            ),
        };
        let claim = claim.as_ref().ok();
        Self {
            line: place,
            n: claim.map(|claim| Integer(claim.n().clone())),
            base: claim.map(AnyClaim::base).filter(|&base| base != 2),
            weight: claim.map(AnyClaim::weight),
            verdict,
            message,
        }
    }
}

/// Other options of `weight` print a fourth field too, and M(n) may be right though that fails.
fn advice(flaw: Flaw, line: &str) -> Option<&'static str> {
    let mut fields = line.split_whitespace();
    let is_n_itself = fields.next()? == fields.nth(2)?;
    let blames_divisor = matches!(flaw, Flaw::NotADivisor | Flaw::LighterMultiple(_));
    (blames_divisor && !is_n_itself).then_some(
        ", so the fourth field is no divisor that proves the weight; \
         `minham weight --certificate` makes the line",
    )
}
