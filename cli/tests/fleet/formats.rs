//! A checkpoint of each format opens whole. No fixture is ever made again.

use minham_coordinator::{read_overview, read_results};
use minham_shared::{Census, Kind};
use minham_solver::Solver;

use crate::lab::{Lab, WORKER};

const FORMAT_1: &[u8] = include_bytes!("format-1.sqlite");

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
fn readers_leave_format_1_as_it_is_and_a_writer_upgrades_it_without_loss() {
    let lab = with_file(FORMAT_1);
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
    lab.fail("run --primes --up-to 2^9", "without --primes");
    assert!(lab.read("minham.db") == FORMAT_1);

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
    let fixtures: [(&[u8], _, _); 2] = [
        (include_bytes!("format-2.sqlite"), Kind::All, ""),
        (
            include_bytes!("format-2-primes.sqlite"),
            Kind::Primes,
            " --primes",
        ),
    ];
    for (contents, kind, flag) in fixtures {
        let (lab, mut solver) = (with_file(contents), Solver::small());
        let results = read_results(&lab.path("minham.db")).unwrap();
        assert_eq!((results.kind, results.levels.len()), (kind, 9));
        for found in results.levels {
            let span = found.level.span();
            let right = Census::of(kind, span, &mut solver).unwrap();
            assert_eq!(
                (found.tally, found.heavy_primes),
                (right.tally, right.heavy_primes)
            );
            let independent = if found.level.k() < 9 { span.count() } else { 0 };
            assert_eq!(
                (found.confirmed, found.independent),
                (span.count(), independent)
            );
        }
        let overview = read_overview(&lab.path("minham.db")).unwrap();
        assert_eq!(overview.quarantined_machines[0].name, "faulty");
        lab.succeed("verify --all");
        lab.succeed(&format!("run --up-to 2^13{flag}"));
        lab.succeed("verify --all");
    }
}
