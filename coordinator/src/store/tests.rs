//! Damage that only the store's own means can forge.

use minham_shared::{Span, Tally};
use minham_solver::Solver;

use super::*;

/// Commits the levels up to 5, each by its own worker, with a wrong digest in `spoiled`.
fn write_levels(path: &Path, spoiled: u32) {
    let last = Level::new(5).unwrap();
    let (mut store, mut ledger) = Store::resume(path, last).unwrap();
    for level in last.and_below() {
        let mut tally = Tally::of(level.span(), &mut Solver::new()).unwrap();
        tally.digest ^= u64::from(level.k() == spoiled);
        let worker = ledger.enrol(&format!("w{level}"));
        let tally = Record::encode(&tally);
        ledger.record(
            Record {
                span: level.span(),
                worker,
                solver_version: 1,
                needs_check: false,
                tally,
            },
            false,
        );
    }
    store.commit(&ledger.take_changes()).unwrap();
}

fn finished(path: &Path) -> Vec<u32> {
    read_levels(path)
        .unwrap()
        .finished
        .iter()
        .map(|done| done.level.k())
        .collect()
}

#[test]
fn a_wrong_result_with_a_good_checksum_is_found_by_computing_again() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("run.db");
    write_levels(&path, 4);
    let (audit, mut solver) = (Audit::open(&path, true).unwrap(), Solver::new());
    assert_eq!(audit.damage(), []);
    let spans = audit.chunks(Sample::All, 0).into_iter();
    let findings: Vec<_> = spans
        .filter_map(|span| audit.recompute(span, &mut solver))
        .collect();
    assert!(
        findings.len() == 1
            && findings[0]
                .to_string()
                .starts_with("level 4: 8..16 is wrong")
    );
    audit.repair(&findings).unwrap();
    assert_eq!(finished(&path), [1, 2, 3, 5]);
    assert_eq!(read_status(&path).unwrap().quarantined[0].name, "w4");
}

#[test]
fn a_change_to_any_column_is_seen_and_can_be_repaired() {
    let edits = [
        "start = 10",
        "start = -1",
        "worker = 0",
        "repeat = 1",
        "stop = 14",
        "solver_version = 2",
        "needs_check = 1",
        "needs_check = 2",
        "tally = x''",
        "checksum = 0",
    ];
    for edit in edits {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("run.db");
        write_levels(&path, 0);
        let sql = format!("UPDATE results SET {edit} WHERE start = 8");
        Connection::open(&path).unwrap().execute(&sql, []).unwrap();
        assert_eq!(finished(&path), [1, 2, 3, 5], "{edit}");
        assert!(
            matches!(Store::resume(&path, Level::MAX), Err(Fault::Rows(_))),
            "{edit}"
        );
        Audit::open(&path, true).unwrap().repair(&[]).unwrap();
        let (_, ledger) = Store::resume(&path, Level::MAX).unwrap();
        assert!(
            ledger.gaps(0..32).into_iter().eq(std::iter::once(8..16)),
            "{edit}"
        );
    }
}

#[test]
fn a_row_that_overlaps_another_unfinishes_its_level() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("run.db");
    write_levels(&path, 0);
    let span = Span::new(20, 24).unwrap();
    let tally = Record::encode(&Tally::of(span, &mut Solver::new()).unwrap());
    let record = Record {
        span,
        worker: 0,
        solver_version: 1,
        needs_check: false,
        tally,
    };
    apply(&Connection::open(&path).unwrap(), &Change::Result(record)).unwrap();
    assert_eq!(finished(&path), [1, 2, 3, 4]);
}
