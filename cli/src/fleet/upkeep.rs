//! `minham backup` and `minham withdraw`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use minham_checkpoint::{Withdrawal, backup, withdraw};
use minham_shared::Machine;

use crate::numbers::Db;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  minham backup --db record.db /backups/record-monday.db")]
pub struct Backup {
    #[command(flatten)]
    db: Db,
    /// The copy to make; it must not exist
    copy: PathBuf,
}

impl Backup {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        backup(&self.db.db, &self.copy)?;
        Ok(ExitCode::SUCCESS)
    }
}

#[derive(Debug, clap::Args)]
#[command(
    group = clap::ArgGroup::new("whose").required(true),
    after_help = "\
Stop the coordinator first. The next run computes the ranges again.

Examples:
  minham withdraw --db record.db --solver-version 1
  minham withdraw --db record.db --worker node7-4242
  minham withdraw --db record.db --machine node7"
)]
pub struct Withdraw {
    #[command(flatten)]
    db: Db,
    /// Take back every result of this solver version
    #[arg(long, value_name = "V", group = "whose")]
    solver_version: Option<u32>,
    /// Quarantine this worker, and take back its results that no other has confirmed
    #[arg(long, value_name = "NAME", group = "whose")]
    worker: Option<String>,
    /// Quarantine this machine, and take back its results that no other machine has confirmed
    #[arg(long, value_name = "NAME", group = "whose")]
    machine: Option<Machine>,
}

impl Withdraw {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let whose = (self.solver_version.map(Withdrawal::SolverVersion))
            .or(self.worker.map(Withdrawal::Worker))
            .or(self.machine.map(Withdrawal::Machine));
        let count = withdraw(
            &self.db.db,
            &whose.context("give --solver-version, --worker or --machine")?,
        )?;
        writeln!(io::stdout(), "results withdrawn: {count}")?;
        Ok(ExitCode::SUCCESS)
    }
}
