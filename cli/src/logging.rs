//! Logs on standard error, which they may share with a progress bar.

use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

/// Bars added here make way for each log line.
pub static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// A bar on standard error, drawn only if that is a terminal.
pub fn progress(task: &'static str, length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}% {eta} left");
    let bar = ProgressBar::new(length)
        .with_style(style.expect("the template is valid"))
        .with_message(task)
        .with_finish(ProgressFinish::AndClear);
    let bar = BARS.add(bar);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(250));
    }
    bar
}

#[derive(Clone, Copy, Debug, clap::Args)]
#[command(next_help_heading = "Logging")]
pub struct Args {
    /// How to write logs on standard error
    #[arg(
        long,
        global = true,
        env = "MINHAM_LOG_FORMAT",
        value_enum,
        value_name = "FORMAT",
        default_value_t
    )]
    log_format: Format,
    /// The least severe messages to log: error, warn, info or debug
    #[arg(
        long,
        global = true,
        env = "MINHAM_LOG_LEVEL",
        value_name = "LEVEL",
        default_value = "info"
    )]
    log_level: Level,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
}

impl Args {
    pub fn is_json(self) -> bool {
        self.log_format == Format::Json
    }

    /// An error as a whole line, for when the logs themselves cannot be used.
    pub fn error_line(self, message: &str) -> String {
        match self.log_format {
            Format::Text => format!("error: {message}\n"),
            Format::Json => format!(
                "{}\n",
                serde_json::json!({"level": "ERROR", "message": message})
            ),
        }
    }

    pub fn install(self) {
        // Libraries stay silent at any level, since theirs may show headers, and so the token.
        let own = Targets::new().with_target("minham", self.log_level);
        let registry = tracing_subscriber::registry().with(own);
        let lines = tracing_subscriber::fmt::layer()
            .with_target(false)
            .log_internal_errors(false)
            .with_writer(|| AboveBars);
        if self.is_json() {
            BARS.set_draw_target(indicatif::ProgressDrawTarget::hidden());
            registry.with(lines.json().flatten_event(true)).init();
        } else {
            let plain = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
            registry
                .with(lines.with_ansi(io::stderr().is_terminal() && !plain))
                .init();
        }
    }
}

struct AboveBars;

impl Write for AboveBars {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        BARS.suspend(|| io::stderr().write_all(line))
            .map(|()| line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
