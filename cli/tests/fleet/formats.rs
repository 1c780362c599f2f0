//! A checkpoint of each format opens whole. No fixture is ever made again.

use minham_coordinator::{read_overview, read_results};
use minham_shared::{Census, Kind};
use minham_solver::Solver;

use crate::lab::{Lab, WORKER};

const FORMAT_1: &[u8] = include_bytes!("format-1.sqlite");

/// Each is of all n, and then of the primes.
const FORMAT_2: [&[u8]; 2] = [
    include_bytes!("format-2.sqlite"),
    include_bytes!("format-2-primes.sqlite"),
];
const FORMAT_3: [&[u8]; 2] = [
    include_bytes!("format-3.sqlite"),
    include_bytes!("format-3-primes.sqlite"),
];

fn with_file(contents: &[u8]) -> Lab {
    let lab = Lab::new();
    lab.write("minham.db", contents);
    lab
}

/// Every row of a table, as text.
fn dump(lab: &Lab, query: &str) -> Vec<String> {
    let file = rusqlite::Connection::open(lab.path("minham.db")).unwrap();
    let mut statement = file.prepare(query).unwrap();
    let rows = statement.query_map([], |row| Ok(format!("{row:?}")));
    rows.unwrap().map(Result::unwrap).collect()
}

/// The fixture has rows in every table. It also pins the digest's hash and the tally's encoding.
#[test]
fn format_1_opens_whole() {
    let lab = Lab::new();
    lab.write("minham.db", include_bytes!("format-1.sqlite"));
    lab.assert_right_up_to(9);
    assert_eq!(lab.status().quarantined[0].name, "liar");
    lab.succeed("verify --all");
    lab.succeed("run --up-to 2^13");
    lab.assert_right_up_to(13);
}

#[test]
fn readers_leave_an_old_format_as_it_is_and_a_writer_upgrades_it_without_loss() {
    assert_upgrades(FORMAT_1, "run --primes");
    assert_upgrades(FORMAT_2[0], "run --primes");
    assert_upgrades(FORMAT_2[1], "run");
}

fn assert_upgrades(contents: &[u8], of_the_other_kind: &str) {
    let lab = with_file(contents);
    let read = || {
        [
            "report --format json",
            "status --db minham.db --format json",
        ]
        .map(|it| lab.succeed(it))
    };
    let kept = || {
        let tables = [
            "* FROM results",
            "* FROM struck",
            "* FROM set_aside",
            "id, name, quarantine FROM workers",
            "start, stop FROM doubts",
            "seed FROM run",
        ];
        tables.map(|table| dump(&lab, &format!("SELECT {table}")))
    };
    let before = (read(), kept());
    lab.fail(&format!("{of_the_other_kind} --up-to 2^9"), " --primes");
    lab.succeed("merge merged.db minham.db");
    lab.succeed("compare merged.db minham.db");
    assert!(lab.read("minham.db") == contents);

    lab.succeed("withdraw --solver-version 0");
    assert_eq!((read(), kept()), before);
    let new = Lab::new();
    new.succeed("run --up-to 2");
    for shape in [
        "PRAGMA user_version",
        "SELECT t.name, c.name, c.type FROM sqlite_schema AS t, pragma_table_info(t.name) AS c ORDER BY 1, c.cid",
    ] {
        assert_eq!(dump(&lab, shape), dump(&new, shape));
    }
}

#[test]
fn results_of_format_1_need_two_known_machines_to_become_independent() {
    let lab = with_file(FORMAT_1);
    for (machine, independent) in [("a", 0), ("b", 256)] {
        lab.succeed(&format!(
            "run --up-to 2^9 --double-check 1 --machine {machine}"
        ));
        let overview = read_overview(&lab.path("minham.db")).unwrap();
        assert_eq!(overview.independent_total(), independent);
    }
}

#[test]
fn a_dispute_that_was_open_in_format_1_needs_two_machines_even_after_a_withdrawal() {
    let lab = with_file(FORMAT_1);
    lab.sql(
        "DELETE FROM results WHERE start = 0 AND worker = 0;
        INSERT INTO results SELECT start, worker, repeat, stop, solver_version, needs_check, tally, checksum FROM struck;
        UPDATE workers SET quarantine = NULL;
        UPDATE progress SET done = 0, confirmed = 0 WHERE level = 1",
    );
    assert_eq!(lab.status().disputes, 1);
    lab.succeed("withdraw --worker b");
    assert_eq!(lab.status().disputes, 1);
    let mut coordinator = lab.coordinator("--up-to 2^9 --machine x --lease 1s");
    lab.succeed(&format!("{WORKER} --machine y"));
    coordinator.exits_with(0);
    lab.assert_right_up_to(9);
}

#[test]
fn a_file_whose_totals_the_first_releases_withdraw_left_short_resumes() {
    let lab = with_file(FORMAT_1);
    lab.sql("UPDATE progress SET done = done - 1 WHERE level = 7");
    lab.succeed("run --up-to 2^9");
    lab.assert_right_up_to(9);
    let lab = with_file(FORMAT_1);
    lab.sql("DELETE FROM results WHERE start = 126");
    lab.fail("run --up-to 2^9", "no row covers 126..128");
}

/// Each fixture has rows in every table, a quarantined machine and one with three identities.
#[test]
fn format_2_opens_whole_in_both_kinds() {
    assert_open_whole(FORMAT_2, [256, 256]);
}

/// Each fixture is a merge of runs that were cut differently, and has a withdrawn solver.
#[test]
fn format_3_opens_whole_in_both_kinds() {
    assert_open_whole(FORMAT_3, [128, 235]);
}

/// Each has 9 levels, and two machines agree on all but the last.
fn assert_open_whole(fixtures: [&[u8]; 2], confirmed: [u64; 2]) {
    let kinds = [(Kind::All, ""), (Kind::Primes, " --primes")];
    for ((contents, confirmed), (kind, flag)) in fixtures.into_iter().zip(confirmed).zip(kinds) {
        let (lab, mut solver) = (with_file(contents), Solver::small());
        let results = read_results(&lab.path("minham.db")).unwrap();
        assert_eq!((results.kind, results.levels.len()), (kind, 9));
        let counts = results.levels.iter().map(|level| level.confirmed);
        assert_eq!(counts.sum::<u64>(), confirmed);
        for found in results.levels {
            let span = found.level.span();
            let right = Census::of(kind, span, &mut solver).unwrap();
            assert_eq!(
                (found.tally, found.heavy_primes),
                (right.tally, right.heavy_primes)
            );
            let independent = if found.level.k() < 9 { span.count() } else { 0 };
            assert_eq!(found.independent, independent);
        }
        let overview = read_overview(&lab.path("minham.db")).unwrap();
        assert_eq!(overview.quarantined_machines[0].name, "faulty");
        lab.succeed("verify --all");
        lab.succeed(&format!("run --up-to 2^13{flag}"));
        lab.succeed("verify --all");
    }
}

#[test]
fn a_solver_that_was_withdrawn_in_format_2_does_not_return_in_a_merge() {
    let lab = with_file(FORMAT_2[0]);
    lab.write("copy.db", FORMAT_2[0]);
    lab.sql(
        "INSERT INTO struck SELECT *, 'its solver version is withdrawn' FROM results;
        DELETE FROM results; DELETE FROM progress",
    );
    assert!(
        lab.succeed("merge out.db copy.db minham.db")
            .starts_with("results in out.db: 0\n")
    );
}
