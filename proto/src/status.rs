//! The status message has the same fields as the types, so most conversions are written once.

use minham_shared::{LevelStatus, Overview, Quarantine, SetAside, Status, WorkerStatus};

use crate::v1::{self, status};

macro_rules! mirror {
    (@from $source:ty, $target:ty { $($field:ident),* } [$($list:ident),*] $(..$rest:expr)?) => {
        impl From<$source> for $target {
            #[allow(clippy::needless_update)]
            fn from(source: $source) -> Self {
                Self {
                    $($field: source.$field,)*
                    $($list: source.$list.into_iter().map(Into::into).collect(),)*
                    $(..$rest)?
                }
            }
        }
    };
    ($plain:ty, $message:ty { $($field:ident),* } $([$($list:ident),*])?) => {
        mirror!(@from $plain, $message { $($field),* } [$($($list),*)?] ..Default::default());
        mirror!(@from $message, $plain { $($field),* } [$($($list),*)?]);
    };
}

mirror! { LevelStatus, status::Level { k, total, done, confirmed } }
mirror! { WorkerStatus, status::Worker { name, threads, solver_version, rate, leases, results, seconds_silent } }
mirror! { Quarantine, status::Quarantine { name, reason } }
mirror! { SetAside, status::SetAside { n, attempts } }
mirror! {
    Status, v1::Status { last_level, finished, rate, seconds_left, disputes, write_error }
    [levels, workers, quarantined, set_aside]
}

impl From<Overview> for v1::Status {
    fn from(overview: Overview) -> Self {
        let machines = overview.quarantined_machines.into_iter();
        let mut message = Self {
            kind: v1::Kind::from(overview.kind).into(),
            independent_required: overview.independent_required,
            quarantined_machines: machines.map(Into::into).collect(),
            waiting_for: overview.waiting_for,
            share_done: Some(overview.share_done),
            level_in_hand: overview.level_in_hand,
            ..overview.status.into()
        };
        for (level, independent) in message.levels.iter_mut().zip(overview.independent) {
            level.independent = independent;
        }
        for (worker, machine) in message.workers.iter_mut().zip(overview.machines) {
            worker.machine = machine;
        }
        message
    }
}

impl From<v1::Status> for Overview {
    fn from(message: v1::Status) -> Self {
        let mut overview = Self::from(Status::from(message.clone()));
        overview.kind = message.kind().into();
        overview.independent_required = message.independent_required;
        overview.independent = message.levels.iter().map(|it| it.independent).collect();
        overview.machines = message.workers.into_iter().map(|it| it.machine).collect();
        let machines = message.quarantined_machines.into_iter();
        overview.quarantined_machines = machines.map(Into::into).collect();
        overview.waiting_for = message.waiting_for;
        overview.level_in_hand = message.level_in_hand;
        overview.share_done = message.share_done.unwrap_or(overview.share_done);
        overview
    }
}
