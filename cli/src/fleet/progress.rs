//! The progress of a run: a bar on a terminal, and a log line now and then elsewhere.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use minham_coordinator::Watch;
use minham_shared::Status;

use crate::logging::BARS;

const REDRAW: Duration = Duration::from_millis(250);

/// Log lines start this far apart and thin out, so that a month makes a short log.
const FIRST_LOG: Duration = Duration::from_secs(5);
const RAREST_LOG: Duration = Duration::from_mins(5);

pub async fn show_during<T>(watch: Watch, work: impl Future<Output = T>) -> T {
    tokio::select! {
        outcome = work => outcome,
        never = show(watch) => match never {},
    }
}

async fn show(watch: Watch) -> std::convert::Infallible {
    let style = ProgressStyle::with_template("{wide_bar} {msg}").expect("the template is valid");
    let bar = BARS.add(
        ProgressBar::no_length()
            .with_style(style)
            .with_finish(ProgressFinish::AndClear),
    );
    let mut pause = if BARS.is_hidden() { FIRST_LOG } else { REDRAW };
    loop {
        tokio::time::sleep(pause).await;
        let Some(status) = watch.status().await else {
            continue;
        };
        if BARS.is_hidden() {
            tracing::info!("{}", summary(&status));
            pause = RAREST_LOG.min(pause.mul_f64(1.25));
        } else {
            bar.set_length(status.total());
            bar.set_position(status.done());
            bar.set_message(summary(&status));
        }
    }
}

/// Such as `41.5% to 2^32, 12.3 M odd n/s, 1m 42s left`.
pub fn summary(status: &Status) -> String {
    let done = format!(
        "{} to 2^{}",
        percent(status.done(), status.total()),
        status.last_level
    );
    let pace = match (status.rate, status.seconds_left) {
        _ if status.finished => ", finished".to_owned(),
        (Some(speed), Some(seconds)) => format!(", {}, {} left", rate(speed), time(seconds)),
        (Some(_), None) if status.workers.is_empty() => ", waiting for workers".to_owned(),
        _ => String::new(),
    };
    done + &pace
}

/// Rounded down, so that 100% means all.
pub fn percent(part: u64, whole: u64) -> String {
    let tenths = u128::from(part) * 1000 / u128::from(whole.max(1));
    format!("{}.{}%", tenths / 10, tenths % 10)
}

pub fn rate(numbers_per_second: f64) -> String {
    format!("{:.2} M odd n/s", numbers_per_second / 1e6)
}

/// In its two largest units.
fn time(seconds: f64) -> String {
    let exact = humantime::format_duration(Duration::from_secs(seconds.ceil() as u64)).to_string();
    exact.split(' ').take(2).collect::<Vec<_>>().join(" ")
}
