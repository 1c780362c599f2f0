//! A status in Prometheus's text format.

use std::collections::BTreeMap;
use std::fmt::Display;

use minham_shared::{LevelStatus, Status, WorkerStatus};

pub(super) const CONTENT_TYPE: &str = "text/plain; version=0.0.4; charset=utf-8";

/// Everything is a gauge, since a quarantine can take finished work back.
pub(super) fn of(status: &Status) -> String {
    let count = |count: usize| Some(count as f64);
    let single = [
        (
            "finished",
            "1 once nothing is left to compute or check.",
            count(status.finished.into()),
        ),
        (
            "last_level",
            "The last level of the run.",
            Some(status.last_level.into()),
        ),
        (
            "numbers_per_second",
            "Odd numbers solved each second by all workers.",
            status.rate,
        ),
        (
            "remaining_seconds",
            "The time left at the present rate.",
            status.seconds_left,
        ),
        (
            "workers",
            "Connected worker processes.",
            count(status.workers.len()),
        ),
        (
            "quarantined_workers",
            "Workers that were found wrong.",
            count(status.quarantined.len()),
        ),
        (
            "set_aside_numbers",
            "Unsolved numbers that passed a budget, up to 1000.",
            count(status.set_aside.len()),
        ),
        (
            "disputed_chunks",
            "Chunks whose results differ.",
            Some(status.disputes as f64),
        ),
        (
            "checkpoint_failing",
            "1 while the checkpoint cannot be written.",
            count(status.write_error.is_some().into()),
        ),
    ];
    let by_level = |name, help, value: fn(&LevelStatus) -> u64| {
        gauge(
            name,
            help,
            status
                .levels
                .iter()
                .map(|level| (label("level", level.k), value(level) as f64)),
        )
    };
    // Processes may share a name, and a series may appear only once.
    let by_worker = |name, help, value: fn(&WorkerStatus) -> f64| {
        let mut sums = BTreeMap::<String, f64>::new();
        for worker in &status.workers {
            *sums.entry(label("worker", &worker.name)).or_default() += value(worker);
        }
        gauge(name, help, sums)
    };
    let mut families =
        Vec::from(single.map(|(name, help, value)| {
            gauge(name, help, value.map(|value| (String::new(), value)))
        }));
    families.extend([
        by_level("level_numbers", "Odd numbers in the level.", |level| {
            level.total
        }),
        by_level(
            "level_done_numbers",
            "Odd numbers that are computed and wait for no check.",
            |level| level.done,
        ),
        by_level(
            "level_confirmed_numbers",
            "Odd numbers on which two computations agree.",
            |level| level.confirmed,
        ),
        by_worker(
            "worker_threads",
            "Solver threads of the worker.",
            |worker| worker.threads.into(),
        ),
        by_worker(
            "worker_numbers_per_second",
            "Odd numbers solved each second by the worker.",
            |worker| worker.rate,
        ),
    ]);
    families.concat()
}

fn gauge(name: &str, help: &str, samples: impl IntoIterator<Item = (String, f64)>) -> String {
    let lines = samples
        .into_iter()
        .map(|(labels, value)| format!("minham_{name}{labels} {value}\n"));
    format!(
        "# HELP minham_{name} {help}\n# TYPE minham_{name} gauge\n{}",
        lines.collect::<String>()
    )
}

fn label(name: &str, value: impl Display) -> String {
    let escaped = value
        .to_string()
        .replace('\\', r"\\")
        .replace('"', "\\\"")
        .replace('\n', r"\n");
    format!("{{{name}=\"{escaped}\"}}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_stays_one_label_and_one_series() {
        let worker = WorkerStatus {
            name: "a\"} 1\nb\\".into(),
            threads: 2,
            ..WorkerStatus::default()
        };
        let text = of(&Status {
            workers: vec![worker; 2],
            ..Status::default()
        });
        let threads: Vec<_> = text
            .lines()
            .filter(|line| line.starts_with("minham_worker_threads"))
            .collect();
        assert_eq!(
            threads,
            [r#"minham_worker_threads{worker="a\"} 1\nb\\"} 4"#]
        );
    }

    #[test]
    fn an_unknown_rate_has_no_sample() {
        assert!(!of(&Status::default()).contains("\nminham_numbers_per_second"));
        let running = Status {
            rate: Some(2.5),
            ..Status::default()
        };
        assert!(of(&running).contains("\nminham_numbers_per_second 2.5\n"));
    }
}
