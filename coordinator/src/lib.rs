//! The scheduler, checkpoint and services of a minham run.

mod ledger;
mod store;

pub use store::{
    Audit, Damage, FORMAT_VERSION, Finding, Levels, Sample, StoreError, Withdrawal, backup,
    read_levels, read_status, withdraw,
};
