//! Resuming, damage, repair and withdrawal.

use crate::lab::Lab;

#[test]
fn a_larger_bound_extends_the_file_and_a_smaller_one_loses_nothing() {
    let lab = Lab::new();
    lab.succeed("run --up-to 1024");
    assert!(lab.succeed("run --up-to 2^18").contains("410497/131072"));
    let small = lab.succeed("run --up-to 2^4");
    assert!(small.contains("9/4") && !small.contains("39/16"));
    lab.assert_right_up_to(18);
    let status = lab.succeed("status --db minham.db");
    assert!(status.contains("to 2^18") && status.contains("levels 1 to 18: finished"));
    assert_eq!(lab.status().done(), 1 << 17);
}

#[test]
fn a_changed_or_missing_row_is_named_kept_out_of_reports_and_repaired() {
    let edits = [
        "UPDATE results SET tally = unhex(hex(tally) || '00') WHERE start = 640",
        "DELETE FROM results WHERE start = 640",
    ];
    for edit in edits {
        let lab = Lab::new();
        let table = lab.succeed("run --up-to 2^10 --max-chunk 128");
        lab.sql(edit);
        let damaged = lab.read("minham.db");
        assert!(lab.fail("verify", "--repair").contains("640..768"));
        let report = lab.fail("report --format csv", "640..768");
        assert!(!report.contains("761/256"));
        lab.fail("run --up-to 2^10", "verify --repair");
        assert!(lab.read("minham.db") == damaged);
        lab.succeed("verify --repair");
        assert_eq!(lab.succeed("run --up-to 2^10"), table);
        lab.succeed("verify --all");
    }
}

#[test]
fn a_file_that_is_foreign_newer_or_truncated_is_left_as_it_was() {
    let lab = Lab::new();
    lab.sql("CREATE TABLE notes (text)");
    let foreign = lab.read("minham.db");
    lab.succeed("run --up-to 2^10 --db good.db");
    let good = lab.read("good.db");
    lab.write("minham.db", &good);
    lab.sql("PRAGMA user_version = 4");
    let files = [
        (lab.read("minham.db"), "newer minham"),
        (foreign, "not a minham checkpoint"),
        (b"some text".to_vec(), "not a minham checkpoint"),
        (Vec::new(), "empty"),
        (good[..good.len() / 2].to_vec(), "truncated or damaged"),
    ];
    for (contents, cause) in files {
        lab.write("minham.db", &contents);
        for command in [
            "run --up-to 2^4",
            "status --db minham.db",
            "verify --repair",
            "backup copy.db",
        ] {
            lab.fail(command, cause);
        }
        assert!(lab.read("minham.db") == contents, "{cause}");
    }
    lab.fail("verify --db absent.db", "no such checkpoint");
    assert!(!lab.path("absent.db").exists() && !lab.path("copy.db").exists());
}

#[test]
fn the_results_of_one_solver_version_can_be_withdrawn() {
    let lab = Lab::new();
    let table = lab.succeed("run --up-to 2^10");
    assert_eq!(
        lab.succeed("withdraw --solver-version 0"),
        "results withdrawn: 0\n"
    );
    lab.fail("withdraw --worker nobody", "no worker");
    lab.succeed(&format!(
        "withdraw --solver-version {}",
        minham_solver::VERSION
    ));
    assert_eq!(lab.status().done(), 0);
    assert_eq!(lab.succeed("run --up-to 2^10"), table);
}

#[test]
fn withdrawing_a_machine_keeps_what_another_confirmed() {
    let lab = Lab::new();
    lab.succeed("run --up-to 2^8 --machine a");
    lab.succeed("run --up-to 2^8 --machine b --double-check 1");
    let table = lab.succeed("run --up-to 2^10 --machine a");
    lab.fail("withdraw --machine nowhere", "no machine");
    lab.succeed("withdraw --machine a");
    assert_eq!(lab.status().done(), 1 << 7);
    lab.fail("run --up-to 2^10 --machine a", "quarantined");
    assert_eq!(lab.succeed("run --up-to 2^10 --machine b"), table);
}

#[test]
fn verify_has_the_checker_prove_heavy_values_of_the_highest_level() {
    for kind in ["", " --primes"] {
        let lab = Lab::new();
        lab.succeed(&format!("run --up-to 2^17{kind}"));
        let report = lab.succeed("verify --sample 0 --certificates 40 --seed 3");
        let proven = "confirmed 40 of 40 values, up to level 17 and weight 17";
        assert!(report.contains(proven), "{report}");
    }
}

#[test]
fn a_given_name_keeps_the_hosts_name_and_boot_id_out_of_the_file() {
    let lab = Lab::new();
    lab.succeed("run --up-to 2^8 --machine neutral");
    let file = rusqlite::Connection::open(lab.path("minham.db")).unwrap();
    let sql = "SELECT name, boot_id FROM machines";
    let only = file.query_one(sql, [], |row| row.try_into());
    assert_eq!(only, Ok(("neutral".to_owned(), None::<String>)));
}
