//! `minham status`: the progress of a run, from its coordinator or its checkpoint.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::anyhow;
use minham_checkpoint::read_overview;
use minham_proto::{Client, describe, v1};
use minham_shared::Overview;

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
            Some(path) => read_overview(&path)?,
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

async fn fetch(remote: Remote) -> anyhow::Result<Overview> {
    let target = remote.locator()?().map_err(anyhow::Error::msg)?;
    let ask = |mut client: Client| async move { client.get_status(v1::StatusRequest {}).await };
    let cause = match target.first_call(PATIENCE, ask).await {
        Ok((_, status)) => return Ok(status.into_inner().into()),
        Err(failure) => describe(&failure),
    };
    Err(anyhow!(
        "cannot get the status from {target}: {cause}; `minham status --db FILE` reads a checkpoint"
    ))
}

/// A checkpoint or a coordinator may be somebody else's, so its text must not steer a terminal.
fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn write_text(out: &mut impl Write, status: &Overview) -> io::Result<()> {
    writeln!(out, "{}", plain(&summary(status)))?;
    if !status.kind.has_all_numbers() {
        writeln!(out, "this run covers {}", status.kind)?;
    }
    if let Some(error) = &status.write_error {
        writeln!(out, "the checkpoint cannot be written: {}", plain(error))?;
    }
    write_levels(out, status)?;
    write_troubles(out, status)?;
    write_workers(out, status)
}

pub(super) fn write_levels(out: &mut impl Write, status: &Overview) -> io::Result<()> {
    let levels = status.levels.iter();
    let finished = levels.clone().take_while(|it| it.done == it.total).count();
    if finished > 0 {
        writeln!(out, "levels 1 to {finished}: finished")?;
    }
    for level in levels.clone().skip(finished).filter(|it| it.done > 0) {
        match level.done == level.total {
            true => writeln!(out, "level {}: finished", level.k)?,
            false => writeln!(
                out,
                "level {}: {}",
                level.k,
                percent(level.done, level.total)
            )?,
        }
    }
    let shares = [
        ("by two machines", status.independent_total()),
        ("twice", levels.map(|level| level.confirmed).sum()),
    ];
    for (how, count) in shares {
        let share = percent(count, status.done());
        writeln!(out, "confirmed {how}: {share} of what is done")?;
    }
    Ok(())
}

fn write_troubles(out: &mut impl Write, status: &Overview) -> io::Result<()> {
    if status.disputes > 0 {
        writeln!(out, "chunks in dispute: {}", status.disputes)?;
    }
    for need in &status.waiting_for {
        writeln!(out, "waiting for {}", plain(need))?;
    }
    for hard in &status.set_aside {
        let (n, attempts) = (hard.n, hard.attempts);
        writeln!(out, "set aside: {n} (budgets passed: {attempts})")?;
    }
    let lists = [
        ("quarantined", &status.quarantined),
        ("quarantined machine", &status.quarantined_machines),
    ];
    for (heading, list) in lists {
        for entry in list {
            let (name, reason) = (plain(&entry.name), plain(&entry.reason));
            writeln!(out, "{heading}: {name}: {reason}")?;
        }
    }
    Ok(())
}

fn write_workers(out: &mut impl Write, status: &Overview) -> io::Result<()> {
    if status.rate.is_some() {
        writeln!(out, "workers: {}", status.workers.len())?;
    }
    let names = status.workers.iter().map(|it| it.name.chars().count());
    let width = names.max().unwrap_or(0);
    for (worker, machine) in status.workers.iter().zip(&status.machines) {
        let (name, speed) = (plain(&worker.name), rate(worker.rate));
        let (threads, results, silent) = (worker.threads, worker.results, worker.seconds_silent);
        let machine = plain(machine.as_deref().unwrap_or("an unknown machine"));
        writeln!(
            out,
            "  {name:width$}  {threads:>4} threads  {speed:>17}  {results:>7} results  seen {silent:.0} s ago  on {machine}"
        )?;
    }
    Ok(())
}
