//! Damage that only the store's own means can forge.

use minham_shared::{Census, Level, Machine, Span};
use minham_solver::Solver;

use super::*;
use crate::ledger::{Vote, WorkerId};

fn machine(name: &str) -> Machine {
    name.parse().unwrap()
}

fn vote(kind: Kind, span: Span, worker: WorkerId, error: u64) -> Vote {
    let mut census = Census::of(kind, span, &mut Solver::small()).unwrap();
    census.tally.digest ^= error;
    Vote {
        worker,
        solver_version: 1,
        needs_check: false,
        tally: Vote::encode(&census),
    }
}

/// Commits the levels up to 5, each by its own worker on each machine, with an error in `spoiled`.
fn write_run(path: &Path, kind: Kind, machines: &[&str], spoiled: u32) {
    let (mut store, mut ledger) = Store::resume(path, kind).unwrap();
    for level in Level::new(5).unwrap().and_below() {
        for name in machines {
            let worker = ledger.enrol(&format!("w{level}"), Some(&machine(name)));
            let error = u64::from(level.k() == spoiled);
            ledger.record(level.span(), vote(kind, level.span(), worker, error));
        }
    }
    store.commit(&ledger.take_changes()).unwrap();
}

fn write_levels(path: &Path, spoiled: u32) {
    write_run(path, Kind::All, &["a"], spoiled);
}

/// Computes every chunk again on `name`, expects level 4 alone to be wrong, and repairs that.
fn verify_and_repair(path: &Path, name: &str) -> usize {
    let (audit, mut solver) = (Audit::open(path, true).unwrap(), Solver::small());
    assert_eq!(audit.damage(), []);
    let spans = audit.chunks(Sample::All, 0).into_iter();
    let findings: Vec<_> = spans
        .filter_map(|span| audit.recompute(span, &mut solver))
        .collect();
    assert_eq!(findings.len(), 1);
    assert!(
        findings[0]
            .to_string()
            .starts_with("level 4: 8..16 is wrong")
    );
    let disputes = audit.repair_on(Some(&machine(name)), &findings).unwrap();
    assert_eq!(finished(path), [1, 2, 3, 5]);
    disputes
}

fn finished(path: &Path) -> Vec<u32> {
    read_results(path)
        .unwrap()
        .levels
        .iter()
        .map(|done| done.level.k())
        .collect()
}

#[test]
fn a_wrong_result_with_a_good_checksum_is_found_by_computing_again() {
    for kind in [Kind::All, Kind::Primes] {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("run.db");
        write_run(&path, kind, &["a"], 4);
        assert_eq!(verify_and_repair(&path, "a"), 0);
        assert_eq!(read_overview(&path).unwrap().quarantined[0].name, "w4");
    }
}

#[test]
fn against_other_machines_verify_opens_a_dispute_and_quarantines_nobody() {
    for machines in [&["a"][..], &["a", "b"]] {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("run.db");
        write_run(&path, Kind::All, machines, 4);
        assert_eq!(verify_and_repair(&path, "b"), 1);
        let overview = read_overview(&path).unwrap();
        assert!(overview.quarantined.is_empty() && overview.quarantined_machines.is_empty());
        // The same machine cannot end it by repeating itself.
        let (mut store, mut ledger) = Store::resume(&path, Kind::All).unwrap();
        for name in ["again", "and again"] {
            let worker = ledger.enrol(name, Some(&machine("a")));
            let span = Level::new(4).unwrap().span();
            ledger.record(span, vote(Kind::All, span, worker, 1));
        }
        store.commit(&ledger.take_changes()).unwrap();
        assert_eq!(read_overview(&path).unwrap().disputes, 1);
    }
}

#[test]
fn an_edit_of_the_kind_or_of_a_workers_machine_is_seen() {
    for edit in [
        "UPDATE run SET kind = 'primes'",
        "UPDATE workers SET machine = 0",
        "UPDATE machines SET name = 'a'",
    ] {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("run.db");
        write_run(&path, Kind::All, &["a", "b"], 0);
        Connection::open(&path).unwrap().execute(edit, []).unwrap();
        assert_eq!(finished(&path), [0; 0], "{edit}");
    }
}

#[test]
fn claims_are_seeded_lean_to_heavy_numbers_and_expose_a_wrong_row() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("run.db");
    let (mut store, mut ledger) = Store::resume(&path, Kind::Primes).unwrap();
    let (span, mut solver) = (Level::new(11).unwrap().span(), Solver::small());
    let mut census = Census::new(Kind::Primes);
    for entry in solver
        .primes(span.range(), &Default::default())
        .unwrap()
        .entries()
    {
        let weight = if entry.n == 1399 {
            4
        } else {
            entry.weight.unwrap()
        };
        census.add(entry.n, weight, true);
    }
    let worker = ledger.enrol("w", None);
    ledger.record(
        span,
        Vote {
            tally: Vote::encode(&census),
            ..vote(Kind::Primes, span, worker, 0)
        },
    );
    store.commit(&ledger.take_changes()).unwrap();

    let audit = Audit::open(&path, false).unwrap();
    let claims = audit.claims(99, 1, &mut solver);
    assert!(
        claims
            .iter()
            .map(|it| it.n)
            .eq(census.heavy_primes.iter().map(|it| it.p))
    );
    assert_eq!(
        audit.claims(2, 1, &mut solver),
        audit.claims(2, 1, &mut solver)
    );
    for claim in claims {
        match audit.check_claim(claim, &mut solver, |_| Some(Ok(()))) {
            Verdict::Wrong(finding) => assert!(claim.n == 1399 && finding.is_repairable()),
            verdict => assert!(claim.n != 1399 && matches!(verdict, Verdict::Confirmed)),
        }
        let refuted = audit.check_claim(claim, &mut solver, |_| Some(Err("no".to_owned())));
        assert!(matches!(refuted, Verdict::Wrong(finding) if !finding.is_repairable()));
    }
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
            matches!(Store::resume(&path, Kind::All), Err(Fault::Rows(_))),
            "{edit}"
        );
        Audit::open(&path, true).unwrap().repair(&[]).unwrap();
        let (_, ledger) = Store::resume(&path, Kind::All).unwrap();
        assert!(
            ledger.gaps(0..32).into_iter().eq(std::iter::once(8..16)),
            "{edit}"
        );
    }
}

#[test]
fn a_row_that_overlaps_another_is_damage_only_in_the_older_formats() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("run.db");
    write_levels(&path, 0);
    let (span, file) = (Span::new(20, 24).unwrap(), Connection::open(&path).unwrap());
    let change = Change::Result(span, vote(Kind::All, span, WorkerId(0), 0));
    write::apply(&file, Kind::All, &change).unwrap();
    assert_eq!(finished(&path), [1, 2, 3, 4, 5]);
    file.pragma_update(None, "user_version", 2).unwrap();
    assert_eq!(finished(&path), [1, 2, 3, 4]);
}
