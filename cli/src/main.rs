//! The `minham` program.

mod fatal;
mod fleet;
mod logging;
mod manual;
mod mistake;
mod numbers;
mod parallel;
#[cfg(all(target_os = "linux", target_env = "gnu", target_feature = "crt-static"))]
mod resolver;
mod terminal;
mod text;
mod time;

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::LazyLock;

use clap::{CommandFactory, Parser};

static VERSION: LazyLock<String> = LazyLock::new(|| {
    format!(
        "{} (protocol {}, checkpoint format {}, solver {})",
        env!("CARGO_PKG_VERSION"),
        minham_proto::PROTOCOL_VERSION,
        minham_checkpoint::FORMAT_VERSION,
        minham_solver::VERSION
    )
});

/// The fewest 1 bits in any positive multiple of n, and its exact averages by level
#[derive(Debug, Parser)]
#[command(name = "minham", version = VERSION.as_str(), after_help = "\
Examples:
  minham run --up-to 2^24
  minham weight 2023 --witness")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    logging: logging::Args,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    #[command(flatten)]
    Fleet(Box<fleet::Command>),
    #[command(flatten)]
    Numbers(numbers::Command),
    #[command(flatten)]
    Manual(manual::Command),
}

fn main() -> ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu", target_feature = "crt-static"))]
    resolver::use_built_in_services();
    let Cli { command, logging } = Cli::parse();
    fatal::prepare_for_little_memory(|error| logging.error_line(error));
    logging.install();
    let outcome = match command {
        Command::Fleet(command) => command.run(),
        Command::Numbers(command) => command.run(),
        Command::Manual(command) => command.run(Cli::command()),
    };
    match outcome {
        Ok(code) => code,
        Err(error) if reader_has_left(&error) => ExitCode::SUCCESS,
        Err(error) => {
            if logging.is_json() {
                tracing::error!("{error:#}");
            } else {
                // With standard error closed too, the exit status is all that is left to say.
                let _ = writeln!(io::stderr(), "error: {error:#}");
            }
            mistake::exit_code(&error)
        }
    }
}

/// Whether the output went to a pipe that was closed, as by `| head`.
fn reader_has_left(error: &anyhow::Error) -> bool {
    let of_io = error.downcast_ref().map(io::Error::kind);
    let of_json = || {
        error
            .downcast_ref()
            .and_then(serde_json::Error::io_error_kind)
    };
    of_io.or_else(of_json) == Some(io::ErrorKind::BrokenPipe)
}
