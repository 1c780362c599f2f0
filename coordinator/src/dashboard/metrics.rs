//! A run's progress in Prometheus's text format.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::AddAssign;

use minham_shared::{LevelStatus, Overview, WorkerStatus};
use prometheus_client::collector::Collector;
use prometheus_client::encoding::{DescriptorEncoder, EncodeGaugeValue, text};
use prometheus_client::metrics::MetricType;
use prometheus_client::registry::Registry;

pub(super) const CONTENT_TYPE: &str = "text/plain; version=0.0.4; charset=utf-8";

pub(super) fn of(run: Overview) -> Result<String, fmt::Error> {
    let mut registry = Registry::with_prefix("minham");
    registry.register_collector(Box::new(Snapshot(run)));
    let mut text = String::new();
    text::encode_registry(&mut text, &registry)?;
    Ok(text)
}

#[derive(Debug)]
struct Snapshot(Overview);

impl Collector for Snapshot {
    fn encode(&self, encoder: DescriptorEncoder) -> fmt::Result {
        let mut gauges = Gauges(encoder);
        self.counts(&mut gauges)?;
        self.estimates(&mut gauges)?;
        self.levels(&mut gauges)?;
        gauges.labelled(
            "worker_threads",
            "Solver threads of the worker.",
            "worker",
            self.by_worker(|worker| u64::from(worker.threads)),
        )?;
        gauges.labelled(
            "worker_numbers_per_second",
            "Odd numbers covered each second by the worker.",
            "worker",
            self.by_worker(|worker| worker.rate),
        )
    }
}

impl Snapshot {
    fn counts(&self, gauges: &mut Gauges) -> fmt::Result {
        let run = &self.0;
        let counts = [
            (
                "finished",
                "1 once nothing is left to compute or check.",
                run.finished.into(),
            ),
            (
                "last_level",
                "The last level of the run.",
                run.last_level.into(),
            ),
            (
                "primes_only",
                "1 in a run over the primes alone.",
                (!run.kind.has_all_numbers()).into(),
            ),
            (
                "workers",
                "Connected worker processes.",
                run.workers.len() as u64,
            ),
            (
                "quarantined_workers",
                "Workers that were found wrong.",
                run.quarantined.len() as u64,
            ),
            (
                "quarantined_machines",
                "Machines that were found wrong.",
                run.quarantined_machines.len() as u64,
            ),
            (
                "set_aside_numbers",
                "Unsolved numbers that passed a budget, up to 1000.",
                run.set_aside.len() as u64,
            ),
            (
                "disputed_chunks",
                "Chunks whose results differ.",
                run.disputes,
            ),
            (
                "waiting",
                "1 while the run cannot finish without something, such as another machine.",
                (!run.waiting_for.is_empty()).into(),
            ),
            (
                "checkpoint_failing",
                "1 while the checkpoint cannot be written.",
                run.write_error.is_some().into(),
            ),
        ];
        let mut counts = counts.into_iter();
        counts.try_for_each(|(name, help, count)| gauges.single(name, help, Some(count)))
    }

    fn estimates(&self, gauges: &mut Gauges) -> fmt::Result {
        let run = &self.0;
        let help = "Odd numbers covered each second by all workers.";
        gauges.single("numbers_per_second", help, run.rate)?;
        let help = "The time left at the present rate.";
        gauges.single("remaining_seconds", help, run.seconds_left)
    }

    fn levels(&self, gauges: &mut Gauges) -> fmt::Result {
        let run = &self.0;
        let each = |count: fn(&LevelStatus) -> u64| run.levels.iter().map(count).collect();
        let families: [(_, _, Vec<u64>); _] = [
            (
                "level_numbers",
                "Odd numbers in the level.",
                each(|level| level.total),
            ),
            (
                "level_done_numbers",
                "Odd numbers that are computed and wait for no check.",
                each(|level| level.done),
            ),
            (
                "level_independent_numbers",
                "Odd numbers on which two machines agree.",
                run.independent.clone(),
            ),
            (
                "level_confirmed_numbers",
                "Odd numbers on which two computations agree.",
                each(|level| level.confirmed),
            ),
        ];
        families.into_iter().try_for_each(|(name, help, counts)| {
            let levels = run.levels.iter().map(|level| level.k.to_string());
            gauges.labelled(name, help, "level", levels.zip(counts))
        })
    }

    /// Processes may share a name, and a series may appear only once.
    fn by_worker<V: Default + AddAssign>(
        &self,
        value: fn(&WorkerStatus) -> V,
    ) -> BTreeMap<String, V> {
        let mut sums = BTreeMap::<_, V>::new();
        for worker in &self.0.workers {
            *sums.entry(worker.name.clone()).or_default() += value(worker);
        }
        sums
    }
}

/// Everything is a gauge, since a quarantine can take finished work back.
struct Gauges<'a>(DescriptorEncoder<'a>);

impl Gauges<'_> {
    /// A value that is not known has no sample.
    fn single(
        &mut self,
        name: &str,
        help: &str,
        value: Option<impl EncodeGaugeValue>,
    ) -> fmt::Result {
        let mut gauge = self
            .0
            .encode_descriptor(name, help, None, MetricType::Gauge)?;
        value.map_or(Ok(()), |value| gauge.encode_gauge(&value))
    }

    fn labelled(
        &mut self,
        name: &str,
        help: &str,
        label: &str,
        samples: impl IntoIterator<Item = (String, impl EncodeGaugeValue)>,
    ) -> fmt::Result {
        let mut gauge = self
            .0
            .encode_descriptor(name, help, None, MetricType::Gauge)?;
        for (which, value) in samples {
            gauge
                .encode_family(&[(label, which)])?
                .encode_gauge(&value)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use minham_shared::Status;

    use super::*;

    fn text_of(status: Status) -> String {
        of(status.into()).unwrap()
    }

    #[test]
    fn a_name_stays_one_label_and_one_series() {
        let worker = WorkerStatus {
            name: "a\"} 1\nb\\".into(),
            threads: 2,
            ..WorkerStatus::default()
        };
        let text = text_of(Status {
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
        assert!(!text_of(Status::default()).contains("\nminham_numbers_per_second"));
        let running = Status {
            rate: Some(2.5),
            ..Status::default()
        };
        assert!(text_of(running).contains("\nminham_numbers_per_second 2.5\n"));
    }

    #[test]
    fn two_machines_are_counted_apart_from_two_computations() {
        let level = LevelStatus {
            k: 5,
            total: 8,
            done: 8,
            confirmed: 6,
        };
        let mut run = Overview::from(Status {
            levels: vec![level],
            ..Status::default()
        });
        run.independent = vec![2];
        let text = of(run).unwrap();
        assert!(text.contains("\nminham_level_independent_numbers{level=\"5\"} 2\n"));
        assert!(text.contains("\nminham_level_confirmed_numbers{level=\"5\"} 6\n"));
    }
}
