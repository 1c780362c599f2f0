//! The status message has the same fields as the type, so both conversions are written once.

use minham_shared::{LevelStatus, Quarantine, SetAside, Status, WorkerStatus};

use crate::v1::{self, status};

macro_rules! mirror {
    (@from $source:ty, $target:ty { $($field:ident),* } [$($list:ident),*]) => {
        impl From<$source> for $target {
            fn from(source: $source) -> Self {
                Self {
                    $($field: source.$field,)*
                    $($list: source.$list.into_iter().map(Into::into).collect(),)*
                }
            }
        }
    };
    ($plain:ty, $message:ty { $($field:ident),* } $([$($list:ident),*])?) => {
        mirror!(@from $plain, $message { $($field),* } [$($($list),*)?]);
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
