//! The lasting record of a minham run: its formats, the rules by which results count, and the means
//! to read, merge and verify it. It needs no network and no async runtime.

// The coordinator is built on these two, and changes with them. They are no public interface.
#[doc(hidden)]
pub mod ledger;
#[doc(hidden)]
pub mod store;

mod merge;

pub use merge::{Merged, merge};
pub use store::{
    Audit, Claim, Damage, FORMAT_VERSION, Finding, Results, Sample, StoreError, Verdict,
    Withdrawal, backup, read_overview, read_results, withdraw,
};
