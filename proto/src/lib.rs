//! The gRPC protocol between minham's coordinator and workers.

mod client;
mod convert;
mod delivery;
mod deprecated;
mod status;

use std::time::Duration;

use minham_shared::{Caller, Held, Task};

pub use client::{BadTarget, Bearer, Client, Target, describe};
pub use convert::{decode_call, decode_orders, encode_call, encode_orders};
pub use delivery::{decode_solved, encode_solved};
pub use deprecated::{decode_delivery, encode_delivery};

/// The generated messages and service. `proto/minham/v1/coordinator.proto` documents them.
#[allow(missing_docs)]
pub mod v1 {
    tonic::include_proto!("minham.v1");
}

/// Rises only with a change that an older peer would misread.
pub const PROTOCOL_VERSION: u32 = 1;

/// The encoded descriptors, for the reflection service.
pub const DESCRIPTORS: &[u8] = tonic::include_file_descriptor_set!("descriptors");

/// The largest message that a coordinator reads. An honest one is at most half of it.
pub const MAX_REQUEST_BYTES: usize = 1 << 20;

/// How often both sides ping, so that a dead peer is noticed and no proxy cuts a quiet connection.
pub const KEEPALIVE: Duration = Duration::from_secs(10);

/// A worker's heartbeat, validated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// Who calls.
    pub caller: Caller,
    /// Every task that is not yet acknowledged.
    pub held: Vec<Held>,
    /// How many more tasks it has room for.
    pub wanted: u32,
    /// Whether this is its last call.
    pub leaving: bool,
}

/// The answer to a [`Call`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Orders {
    /// New tasks.
    pub tasks: Vec<Task>,
    /// The tickets of tasks that are no longer wanted.
    pub abandon: Vec<u64>,
    /// Whether the run is finished.
    pub done: bool,
    /// When to call again at the latest.
    pub heartbeat: Duration,
}

impl v1::Hello {
    /// This program's greeting.
    pub fn ours() -> Self {
        Self {
            protocol_version: PROTOCOL_VERSION,
            program_version: env!("CARGO_PKG_VERSION").to_owned(),
        }
    }
}

/// Refuses peers whose protocols differ.
pub fn check_versions(coordinator: u32, worker: u32) -> Result<(), tonic::Status> {
    if coordinator == worker {
        return Ok(());
    }
    Err(tonic::Status::failed_precondition(format!(
        "the coordinator speaks protocol {coordinator} and the worker protocol {worker}; upgrade the older one"
    )))
}
