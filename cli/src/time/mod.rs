//! Lengths of time, as options take them, and the limits that they set.

mod alarm;
pub mod interrupt;

use std::time::Duration;

use anyhow::{Context, ensure};

pub use alarm::Alarm;

/// Seconds, or a time with units such as `500ms` or `10m`.
pub fn parse_time(text: &str) -> anyhow::Result<Duration> {
    let time = match text.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(text).ok(),
    };
    time.filter(|&time| time <= Duration::from_hours(24 * 366))
        .context("write a time within a year, such as 30, 500ms or 2h")
}

/// The same for a time limit, which cannot be 0.
pub fn parse_limit(text: &str) -> anyhow::Result<Duration> {
    let limit = parse_time(text)?;
    ensure!(!limit.is_zero(), "write a time above 0");
    Ok(limit)
}
