//! A status, with what it says of machines and of the kind of run.

use std::ops::Deref;

use serde::{Serialize, Serializer};

use crate::{Kind, LevelStatus, Quarantine, SetAside, Status, WorkerStatus};

/// All that is known of a run's progress. It serialises as `status --format json` prints it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Overview {
    /// The counts, the workers and the rate.
    pub status: Status,
    /// Which numbers the run solves.
    pub kind: Kind,
    /// Whether a level is finished only once two machines agree on all of it.
    pub independent_required: bool,
    /// For each of `status.levels`, how many odd numbers lie in chunks on which two machines agree.
    pub independent: Vec<u64>,
    /// For each of `status.workers`, the name of its machine if that is known: text from outside.
    pub machines: Vec<Option<String>>,
    /// The machines that were found wrong.
    pub quarantined_machines: Vec<Quarantine>,
    /// What the run cannot finish without. Each completes "waiting for", and may quote names.
    pub waiting_for: Vec<String>,
    /// The share of the work that is done, from 0 to 1, by cost and with the checks that are owed.
    pub share_done: f64,
    /// In a run that leaves out lower levels or other slices, the lowest level that it still works on.
    pub level_in_hand: Option<u32>,
}

impl Overview {
    /// How many odd numbers lie in chunks on which two machines agree.
    pub fn independent_total(&self) -> u64 {
        self.independent.iter().sum()
    }

    /// The lowest level that is not finished, of those that the run works on.
    pub fn level(&self) -> Option<u32> {
        let unfinished = self.levels.iter().find(|level| level.done < level.total);
        self.level_in_hand.or(unfinished.map(|level| level.k))
    }
}

impl Deref for Overview {
    type Target = Status;

    fn deref(&self) -> &Status {
        &self.status
    }
}

impl From<Status> for Overview {
    /// The overview of a run over all n that knows no machines.
    fn from(status: Status) -> Self {
        Self {
            independent: vec![0; status.levels.len()],
            machines: vec![None; status.workers.len()],
            share_done: status.done() as f64 / status.total().max(1) as f64,
            status,
            ..Self::default()
        }
    }
}

#[derive(Serialize)]
struct Json<'a> {
    kind: Kind,
    last_level: u32,
    finished: bool,
    independent_required: bool,
    levels: Vec<LevelJson>,
    share_done: f64,
    rate: Option<f64>,
    seconds_left: Option<f64>,
    workers: Vec<WorkerJson<'a>>,
    quarantined: &'a [Quarantine],
    quarantined_machines: &'a [Quarantine],
    set_aside: &'a [SetAside],
    disputes: u64,
    waiting_for: &'a [String],
    write_error: Option<&'a str>,
}

#[derive(Serialize)]
struct LevelJson {
    #[serde(flatten)]
    level: LevelStatus,
    independent: u64,
}

#[derive(Serialize)]
struct WorkerJson<'a> {
    #[serde(flatten)]
    worker: &'a WorkerStatus,
    machine: Option<&'a str>,
}

impl Serialize for Overview {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let level = |(index, &level)| LevelJson {
            level,
            independent: self.independent.get(index).copied().unwrap_or(0),
        };
        let worker = |(index, worker)| WorkerJson {
            worker,
            machine: self.machines.get(index).and_then(Option::as_deref),
        };
        let json = Json {
            kind: self.kind,
            last_level: self.last_level,
            finished: self.finished,
            independent_required: self.independent_required,
            levels: self.levels.iter().enumerate().map(level).collect(),
            share_done: self.share_done,
            rate: self.rate,
            seconds_left: self.seconds_left,
            workers: self.workers.iter().enumerate().map(worker).collect(),
            quarantined: &self.quarantined,
            quarantined_machines: &self.quarantined_machines,
            set_aside: &self.set_aside,
            disputes: self.disputes,
            waiting_for: &self.waiting_for,
            write_error: self.write_error.as_deref(),
        };
        json.serialize(serializer)
    }
}
