//! `minham status`: the progress of a run, from its coordinator or its checkpoint.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::anyhow;
use minham_coordinator::read_status;
use minham_proto::{describe, v1};
use minham_shared::Status;

use super::access::Remote;
use super::progress::{percent, rate, summary};

const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  minham status --coordinator http://127.0.0.1:7342
  minham status --db minham.db --format json")]
pub struct Args {
    #[command(flatten)]
    remote: Remote,
    /// Read this checkpoint instead; it knows the progress, but no rate and no workers
    #[arg(long, value_name = "FILE")]
    db: Option<PathBuf>,
    /// How to print the status
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
}

impl Args {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let from_environment = std::env::var_os("MINHAM_DB").filter(|_| !self.remote.is_named());
        let status = match self.db.or(from_environment.map(PathBuf::from)) {
            Some(path) => read_status(&path)?,
            None => fetch(self.remote).await?,
        };
        let mut out = io::stdout().lock();
        match self.format {
            Format::Text => write_text(&mut out, &status)?,
            Format::Json => writeln!(out, "{}", serde_json::to_string_pretty(&status)?)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

async fn fetch(remote: Remote) -> anyhow::Result<Status> {
    let target = remote.locator()?().map_err(anyhow::Error::msg)?;
    let answer =
        tokio::time::timeout(PATIENCE, target.client().get_status(v1::StatusRequest {})).await;
    let cause = match answer {
        Ok(Ok(status)) => return Ok(status.into_inner().into()),
        Ok(Err(failure)) => describe(&failure),
        Err(_) => "no answer".to_owned(),
    };
    Err(anyhow!(
        "cannot get the status from {target}: {cause}; `minham status --db FILE` reads a checkpoint"
    ))
}

fn write_text(out: &mut impl Write, status: &Status) -> io::Result<()> {
    // A checkpoint or a coordinator may be somebody else's, so its text must not steer a terminal.
    let plain = |text: &str| text.replace(char::is_control, " ");
    writeln!(out, "{}", summary(status))?;
    if let Some(error) = &status.write_error {
        writeln!(out, "the checkpoint cannot be written: {}", plain(error))?;
    }
    let finished = status
        .levels
        .iter()
        .take_while(|level| level.done == level.total)
        .count();
    if finished > 0 {
        writeln!(out, "levels 1 to {finished}: finished")?;
    }
    for level in status
        .levels
        .iter()
        .skip(finished)
        .filter(|level| level.done > 0)
    {
        writeln!(
            out,
            "level {}: {}",
            level.k,
            percent(level.done, level.total)
        )?;
    }
    let confirmed = status.levels.iter().map(|level| level.confirmed).sum();
    writeln!(
        out,
        "confirmed twice: {} of what is done",
        percent(confirmed, status.done())
    )?;
    if status.disputes > 0 {
        writeln!(out, "chunks in dispute: {}", status.disputes)?;
    }
    for hard in &status.set_aside {
        writeln!(
            out,
            "set aside: {} (budgets passed: {})",
            hard.n, hard.attempts
        )?;
    }
    for worker in &status.quarantined {
        writeln!(
            out,
            "quarantined: {}: {}",
            plain(&worker.name),
            plain(&worker.reason)
        )?;
    }
    if status.rate.is_some() {
        writeln!(out, "workers: {}", status.workers.len())?;
    }
    let width = status
        .workers
        .iter()
        .map(|worker| worker.name.chars().count())
        .max()
        .unwrap_or(0);
    status.workers.iter().try_for_each(|worker| {
        let (name, speed) = (plain(&worker.name), rate(worker.rate));
        let (threads, results, silent) = (worker.threads, worker.results, worker.seconds_silent);
        writeln!(out, "  {name:width$}  {threads:>4} threads  {speed:>17}  {results:>7} results  seen {silent:.0} s ago")
    })
}
