//! The checkpoint's items keep the paths that they had in this crate.

#[allow(unused_imports)]
use minham_coordinator::{
    Audit, Claim, Damage, Finding, Levels, Results, Sample, StoreError, Verdict, Withdrawal,
    backup, read_levels, read_overview, read_results, read_status, withdraw,
};

#[test]
fn an_old_path_leads_to_the_same_item() {
    let error: minham_checkpoint::StoreError = read_status("absent.db".as_ref()).unwrap_err();
    assert!(error.to_string().contains("no such checkpoint"));
    assert_eq!(
        minham_coordinator::FORMAT_VERSION,
        minham_checkpoint::FORMAT_VERSION
    );
}
