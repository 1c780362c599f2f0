//! `minham run`: a coordinator and a worker in one process.

use std::hash::{BuildHasher, RandomState};
use std::process::ExitCode;
use std::time::Duration;

use minham_coordinator::Grpc;
use minham_proto::Target;
use minham_shared::Token;
use minham_worker::Ending;

use super::hosting::Hosting;
use super::signals::Stop;
use super::{progress, worker};
use crate::parallel::Threads;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  minham run --up-to 2^24
  minham run --up-to 2^32 --db record.db --double-check 1 --http 127.0.0.1:8080")]
pub struct Args {
    #[command(flatten)]
    hosting: Hosting,
    #[command(flatten)]
    threads: Threads,
}

impl Args {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let Self { hosting, threads } = self;
        let stop = Stop::listen()?;
        let token = hosting.token.read()?;
        let private = private_token()?;
        let listener = hosting.listen("127.0.0.1:0", Some(&private)).await?;
        let target = Target::new(&listener.local_addr()?.to_string(), Some(&private), None)?;
        let grpc = Grpc::new(listener, Some(private), None)?;
        let settings = worker::settings(None, threads, Duration::MAX)?;
        let coordinator = hosting.start(hosting.policy(), grpc, token).await?;
        let work = minham_worker::work(
            settings,
            Box::new(move || Ok(target.clone())),
            stop.token.clone(),
        );
        let ending = tokio::select! {
            ending = progress::show_during(coordinator.watch(), work) => ending,
            Err(crash) = coordinator.finished() => return Err(crash.into()),
        };
        coordinator.stop().await?;
        match ending? {
            Ending::Done => hosting.print_table(),
            Ending::Stopped => Ok(hosting.say_how_to_resume(&stop)),
        }
    }
}

/// Keeps this machine's other users out of the run. The system's randomness keys `RandomState`.
fn private_token() -> anyhow::Result<Token> {
    let secret = RandomState::new();
    Ok(format!("{:x}{:x}", secret.hash_one(0), secret.hash_one(1)).parse()?)
}
