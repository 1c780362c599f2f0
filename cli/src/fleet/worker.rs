//! `minham worker`: computes for a coordinator.

use std::process::ExitCode;
use std::time::Duration;

use minham_shared::WorkerName;
use minham_worker::{Ending, Settings};

use super::access::Remote;
use super::machine::MachineName;
use super::signals::Stop;
use crate::parallel::Threads;
use crate::time::parse_time;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  minham worker --coordinator http://127.0.0.1:7342
  minham worker --coordinator https://head:7342 --tls-ca ca.pem --token-file token --threads 16")]
pub struct Args {
    #[command(flatten)]
    remote: Remote,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    machine: MachineName,
    /// This process's name in logs and in the checkpoint [default: HOST-PID, or MACHINE-PID]
    #[arg(long, env = "MINHAM_NAME")]
    name: Option<WorkerName>,
    /// How long to keep trying to reach the coordinator
    #[arg(long, env = "MINHAM_CONNECT_TIMEOUT", value_name = "TIME", value_parser = parse_time, default_value = "10m")]
    connect_timeout: Duration,
}

impl Args {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let stop = Stop::listen()?;
        let locate = self.remote.locator()?;
        let name = self.name.map_or_else(|| self.machine.worker_name(), Ok)?;
        let machine = self.machine.identify();
        let settings = settings(name, self.threads, self.connect_timeout)?;
        tracing::info!(name = %settings.name, %machine, threads = settings.threads, "starting");
        match minham_worker::work_on(machine, settings, locate, stop.token.clone()).await? {
            Ending::Done => {
                tracing::info!("the run is done");
                Ok(ExitCode::SUCCESS)
            }
            Ending::Stopped => {
                tracing::info!("stopped; the same command will join the run again");
                Ok(stop.exit_code())
            }
        }
    }
}

pub fn settings(
    name: WorkerName,
    threads: Threads,
    connect_timeout: Duration,
) -> anyhow::Result<Settings> {
    let threads = u32::try_from(threads.count())?.try_into()?;
    Ok(Settings {
        name,
        threads,
        connect_timeout,
    })
}
