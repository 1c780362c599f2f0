//! `minham run`: a coordinator and a worker in one process.

use std::net::Ipv4Addr;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Context;
use minham_coordinator::{Grpc, Watch};
use minham_proto::Target;
use minham_shared::{Overview, Slice, Token};
use minham_worker::Ending;

use super::address::bind;
use super::hosting::Hosting;
use super::signals::Stop;
use super::{progress, worker};
use crate::parallel::Threads;

const LOOK_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  minham run --up-to 2^24
  minham run --up-to 2^36 --primes --db primes.db
  minham run --up-to 2^32 --db record.db --http 127.0.0.1:8080
  minham run --from 2^37 --up-to 2^38 --part 3/8 --db part-3.db")]
pub struct Args {
    #[command(flatten)]
    hosting: Hosting,
    /// Do only the I-th of N equal slices of each level; `minham merge` joins the parts
    #[arg(
        long,
        env = "MINHAM_PART",
        value_name = "I/N",
        allow_hyphen_values = true
    )]
    part: Option<Slice>,
    #[command(flatten)]
    threads: Threads,
}

impl Args {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let Self {
            hosting,
            part,
            threads,
        } = self;
        let mut policy = hosting.policy()?;
        policy.slice = part.unwrap_or(policy.slice);
        let stop = Stop::listen()?;
        let token = hosting.token.read()?;
        let private = private_token()?;
        let listener =
            bind((Ipv4Addr::LOCALHOST, 0).into()).context("cannot listen on loopback")?;
        let target = Target::new(&listener.local_addr()?.to_string(), Some(&private), None)?;
        let grpc = Grpc::new(listener, Some(private), None)?;
        let settings =
            worker::settings(hosting.goal.machine.worker_name()?, threads, Duration::MAX)?;
        let coordinator = hosting.start(policy.clone(), grpc, token).await?;
        let work = minham_worker::work_on(
            hosting.goal.machine.identify(),
            settings,
            Box::new(move || Ok(target.clone())),
            stop.token.clone(),
        );
        tokio::spawn(say_when_alone_is_not_enough(coordinator.watch()));
        let ending = tokio::select! {
            ending = progress::show_during(coordinator.watch(), work) => ending,
            Err(crash) = coordinator.finished() => return Err(crash.into()),
        };
        coordinator.stop().await?;
        match ending? {
            Ending::Done => hosting.print_table(&policy),
            Ending::Stopped => Ok(hosting.say_how_to_resume(&stop)),
        }
    }
}

/// Under `--independent` or in a dispute the run waits for a machine that cannot reach it.
async fn say_when_alone_is_not_enough(watch: Watch) {
    let is_stuck = |run: &Overview| {
        let is_idle = !run.workers.is_empty() && run.workers.iter().all(|it| it.leases == 0);
        is_idle && !run.waiting_for.is_empty() && run.seconds_left.is_none()
    };
    // One look may fall between two tasks.
    let mut was_stuck = false;
    while let Some(run) = watch.overview().await {
        if was_stuck && is_stuck(&run) {
            return tracing::warn!(
                "this machine has done all that it can, and no other can join `minham run`: press Ctrl-C, then \
                 repeat the command on another machine with this checkpoint, or serve it with `minham coordinator`"
            );
        }
        was_stuck = is_stuck(&run);
        tokio::time::sleep(LOOK_INTERVAL).await;
    }
}

/// Keeps this machine's other users out of the run.
fn private_token() -> anyhow::Result<Token> {
    let mut secret = [0; 16];
    getrandom::fill(&mut secret).context("the system gives no random numbers")?;
    Ok(format!("{:032x}", u128::from_le_bytes(secret)).parse()?)
}
