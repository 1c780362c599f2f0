//! The scheduler, checkpoint and services of a minham run.

mod dashboard;
mod herald;
mod inspector;
mod ledger;
mod reactor;
mod referee;
mod scheduler;
mod server;
mod service;
mod store;
mod watch;

pub use scheduler::Policy;
pub use server::{Coordinator, Crashed, Grpc};
pub use store::{
    Audit, Claim, Damage, FORMAT_VERSION, Finding, Levels, Results, Sample, StoreError, Verdict,
    Withdrawal, backup, read_levels, read_overview, read_results, read_status, withdraw,
};
pub use tonic::transport::Identity;
pub use watch::{Plot, Watch};
