//! The commands that carry out a run, and look after its checkpoint.

mod access;
mod address;
mod coordinator;
mod estimate;
mod goal;
mod hosting;
mod machine;
mod merge;
mod progress;
mod run;
mod signals;
mod status;
mod upkeep;
mod verify;
mod worker;

use std::process::ExitCode;

use tokio::runtime::Builder;

/// The coordinator's network threads. More would only queue at the scheduler.
const NETWORK_THREADS: usize = 2;

#[derive(Debug, clap::Subcommand)]
pub enum Command {
    /// Compute the averages up to 2^K on this machine; run it again to resume
    Run(run::Args),
    /// Hand out the work up to 2^K to workers, and keep their results
    Coordinator(coordinator::Args),
    /// Compute for a coordinator until its run is done
    Worker(worker::Args),
    /// Tell how many core-hours a run up to 2^K would take
    Estimate(estimate::Args),
    /// Show the progress of a run
    Status(status::Args),
    /// Check a checkpoint, and compute some or all of it again
    Verify(verify::Args),
    /// Copy a checkpoint consistently, during a run too
    Backup(upkeep::Backup),
    /// Combine checkpoints into a new one
    Merge(merge::Args),
    /// Take back the results of one solver version or one worker
    Withdraw(upkeep::Withdraw),
}

impl Command {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let small = || Builder::new_current_thread().enable_all().build();
        let large = || {
            Builder::new_multi_thread()
                .worker_threads(NETWORK_THREADS)
                .enable_all()
                .build()
        };
        let (runtime, command): (_, std::pin::Pin<Box<dyn Future<Output = _>>>) = match self {
            Self::Run(args) => (small()?, Box::pin(args.run())),
            Self::Coordinator(args) => (large()?, Box::pin(args.run())),
            Self::Worker(args) => (small()?, Box::pin(args.run())),
            Self::Status(args) => (small()?, Box::pin(args.run())),
            Self::Estimate(args) => return args.run(),
            Self::Verify(args) => return args.run(),
            Self::Backup(args) => return args.run(),
            Self::Merge(args) => return args.run(),
            Self::Withdraw(args) => return args.run(),
        };
        crate::fatal::exit_on_panic();
        let outcome = runtime.block_on(command);
        // A name look-up that hangs must not delay the exit.
        runtime.shutdown_background();
        outcome
    }
}
