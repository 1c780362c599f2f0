//! The progress of a run: a bar on a terminal, and a log line now and then elsewhere.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use minham_coordinator::Watch;
use minham_shared::Overview;

use crate::logging::BARS;

const REDRAW: Duration = Duration::from_millis(250);

/// Log lines start this far apart and thin out, so that a month makes a short log.
const FIRST_LOG: Duration = Duration::from_secs(5);
const RAREST_LOG: Duration = Duration::from_mins(5);

/// A whole run, in the steps that a percentage shows.
const STEPS: u64 = 1000;

pub async fn show_during<T>(watch: Watch, work: impl Future<Output = T>) -> T {
    tokio::select! {
        outcome = work => outcome,
        never = show(watch) => match never {},
    }
}

async fn show(watch: Watch) -> std::convert::Infallible {
    #[cfg(unix)]
    let _quiet = crate::terminal::QuietControls::begin();
    let style = ProgressStyle::with_template("{wide_bar}\n{msg}").expect("the template is valid");
    let bar = BARS.add(
        ProgressBar::new(STEPS)
            .with_style(style)
            .with_finish(ProgressFinish::AndClear),
    );
    let started = Instant::now();
    let mut pause = if BARS.is_hidden() { FIRST_LOG } else { REDRAW };
    loop {
        tokio::time::sleep(pause).await;
        let Some(overview) = watch.overview().await else {
            continue;
        };
        let elapsed = time(started.elapsed().as_secs() as f64);
        let mut line = format!("{}, {elapsed} elapsed", summary(&overview));
        if let Some(wanted) = overview.waiting_for.first() {
            line += &format!("; waiting for {wanted}");
        }
        if BARS.is_hidden() {
            tracing::info!("{line}");
            pause = RAREST_LOG.min(pause.mul_f64(1.25));
        } else {
            bar.set_position(steps_done(&overview));
            bar.set_message(line);
        }
    }
}

/// By cost, so that it moves evenly in time. Only a finished run has them all.
fn steps_done(overview: &Overview) -> u64 {
    if overview.finished {
        STEPS
    } else {
        ((overview.share_done * STEPS as f64) as u64).min(STEPS - 1)
    }
}

/// Such as `41.5% to 2^32, level 31, 12.30 M odd n/s, 1m 42s left`.
pub fn summary(overview: &Overview) -> String {
    let done = percent(steps_done(overview), STEPS);
    let done = format!("{done} to 2^{}", overview.last_level);
    if overview.finished {
        return done + ", finished";
    }
    let place = overview
        .level()
        .map_or("checking".to_owned(), |k| format!("level {k}"));
    let pace = match (overview.rate, overview.seconds_left) {
        (Some(speed), Some(seconds)) => format!(", {}, {} left", rate(speed), time(seconds)),
        (Some(_), None) if overview.workers.is_empty() => ", waiting for workers".to_owned(),
        _ => String::new(),
    };
    format!("{done}, {place}{pace}")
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
pub fn time(seconds: f64) -> String {
    let exact = humantime::format_duration(Duration::from_secs(seconds.ceil() as u64)).to_string();
    exact.split(' ').take(2).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use minham_shared::{LevelStatus, Status};

    use super::*;

    #[test]
    fn a_run_is_at_100_percent_only_when_no_check_is_owed() {
        let level = |k, done| LevelStatus {
            k,
            total: 1,
            done,
            confirmed: 0,
        };
        let mut overview = Overview::from(Status {
            last_level: 2,
            levels: vec![level(1, 1), level(2, 0)],
            rate: Some(2e6),
            seconds_left: Some(3725.0),
            ..Status::default()
        });
        overview.share_done = 0.415;
        assert_eq!(
            summary(&overview),
            "41.5% to 2^2, level 2, 2.00 M odd n/s, 1h 2m left"
        );
        (overview.status.levels[1].done, overview.share_done) = (1, 1.0);
        assert!(summary(&overview).starts_with("99.9% to 2^2, checking,"));
        overview.status.finished = true;
        assert_eq!(summary(&overview), "100.0% to 2^2, finished");
    }
}
