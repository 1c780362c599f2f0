//! The scheduler and services of a minham run. The checkpoint's items are those of the crate
//! `minham-checkpoint`.

mod dashboard;
mod herald;
mod inspector;
mod reactor;
mod referee;
mod scheduler;
mod server;
mod service;
mod watch;

pub use minham_checkpoint::{
    Audit, Claim, Damage, FORMAT_VERSION, Finding, Levels, Results, Sample, StoreError, Verdict,
    Withdrawal, backup, read_levels, read_overview, read_results, read_status, withdraw,
};
pub use scheduler::{Backlog, Policy};
pub use server::{Coordinator, Crashed, Grpc};
pub use tonic::transport::Identity;
pub use watch::{Plot, Watch};
