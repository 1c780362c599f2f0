//! The scheduler and services of a minham run. The checkpoint's items are those of the crate
//! `minham-checkpoint`.

mod dashboard;
mod deprecated;
mod herald;
mod inspector;
mod reactor;
mod referee;
mod scheduler;
mod server;
mod service;
mod watch;

pub use deprecated::{Levels, Plot, read_levels, read_status};
pub use minham_checkpoint::{
    Audit, Claim, Damage, FORMAT_VERSION, Finding, Results, Sample, StoreError, Verdict,
    Withdrawal, backup, read_overview, read_results, withdraw,
};
pub use scheduler::{Backlog, Policy};
pub use server::{Coordinator, Crashed, Grpc};
pub use tonic::transport::Identity;
pub use watch::Watch;
