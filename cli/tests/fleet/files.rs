//! The files beside a checkpoint: journals, logs and locks.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;

use rusqlite::Connection;
use rustix::fs::{FlockOperation, fcntl_lock};

use crate::lab::Lab;

/// Leaves in `kept/` the chosen files of a checkpoint, as they are while `change` is being made.
fn keep_during(lab: &Lab, change: &str, suffixes: &[&str]) {
    let writer = Connection::open(lab.path("minham.db")).unwrap();
    writer.execute_batch(change).unwrap();
    writer.cache_flush().unwrap();
    fs::create_dir(lab.path("kept")).unwrap();
    for suffix in suffixes {
        let name = format!("minham.db{suffix}");
        lab.write(&format!("kept/{name}"), lab.read(&name));
    }
}

fn kept(lab: &Lab) -> BTreeMap<OsString, Vec<u8>> {
    let files = fs::read_dir(lab.path("kept")).unwrap().flatten();
    let contents = files.map(|file| (file.file_name(), fs::read(file.path()).unwrap()));
    contents.collect()
}

const HALF_MADE: &str = "BEGIN; DELETE FROM results";
const LOGGED: &str = "PRAGMA journal_mode = WAL; CREATE TABLE note (text); DROP TABLE note";

#[test]
fn readers_leave_a_folder_as_it_was_whatever_a_crash_left_in_it() {
    let states: [(&str, &[&str]); 4] = [
        ("", &[""]),
        (HALF_MADE, &["", "-journal"]),
        (LOGGED, &["", "-wal"]),
        (LOGGED, &[""]),
    ];
    for (change, suffixes) in states {
        let lab = Lab::new();
        let table = lab.succeed("run --up-to 2^8");
        let report = lab.succeed("report");
        keep_during(&lab, change, suffixes);
        let before = kept(&lab);
        for (mode, copy) in [(0o555, "first.db"), (0o755, "second.db")] {
            fs::set_permissions(lab.path("kept"), Permissions::from_mode(mode)).unwrap();
            assert_eq!(lab.succeed("report --db kept/minham.db"), report);
            lab.succeed("status --db kept/minham.db");
            let has_lost_its_log = change == LOGGED && suffixes == [""];
            lab.start("verify --db kept/minham.db")
                .exits_with(has_lost_its_log.into());
            lab.succeed(&format!("backup --db kept/minham.db {copy}"));
            assert_eq!(lab.succeed(&format!("report --db {copy}")), report);
            assert!(kept(&lab) == before, "{suffixes:?}");
        }
        // A container may have no place for a private copy, and a writer needs none.
        let resume = "TMPDIR=absent run --up-to 2^8 --db kept/minham.db";
        assert_eq!(lab.succeed(resume), table);
        assert!(!lab.path("kept/minham.db-journal").exists());
    }
}

#[test]
fn a_file_that_was_moved_without_its_log_says_so_and_fails_verify_until_that_is_accepted() {
    for accept in ["run --up-to 2^8", "verify --repair"] {
        let lab = Lab::new();
        lab.succeed("run --up-to 2^8");
        keep_during(&lab, LOGGED, &[""]);
        let says_so_once = |command: &str, code| {
            let mut process = lab.start(&format!("{command} --db kept/minham.db"));
            let said = process.exits_with(code) + &process.log();
            assert_eq!(said.matches("no kept/minham.db-wal").count(), 1, "{said}");
            said
        };
        let said = says_so_once("verify", 1);
        assert!(said.contains("faults found: 1") && !said.contains("nothing is wrong"));
        says_so_once("report", 0);
        says_so_once(accept, 0);
        lab.succeed("verify --db kept/minham.db");
    }
}

/// Leaves the files of a run in `folder` as a kill does, once it has finished the level.
fn kill_run(lab: &Lab, folder: &str, level: u32) {
    let options = "--up-to 2^40 --max-chunk 64 --threads 1 --log-level debug";
    let mut run = lab.start(&format!("run {options} --db {folder}/minham.db"));
    run.wait_for_log(&format!("level {level} is finished"));
}

/// Expects every command to name the file with this suffix in `kept/`, and to change nothing.
fn assert_every_command_refuses(lab: &Lab, suffix: &str) {
    let before = kept(lab);
    for command in [
        "report --db",
        "status --db",
        "verify --db",
        "verify --repair --db",
        "run --up-to 2^20 --db",
        "withdraw --solver-version 0 --db",
        "estimate --up-to 2^8 --db",
        "backup copy.db --db",
        "merge merged.db",
        "compare kept/minham.db",
    ] {
        let cause = format!("minham.db{suffix} is not this file's");
        lab.fail(&format!("{command} kept/minham.db"), &cause);
        assert!(kept(lab) == before, "{command}");
    }
}

#[test]
fn a_checkpoint_that_comes_back_beside_its_old_log_is_left_as_it_is() {
    for is_closed_in_order in [true, false] {
        let lab = Lab::new();
        for folder in ["kept", "away"] {
            fs::create_dir(lab.path(folder)).unwrap();
        }
        kill_run(&lab, "kept", 8);
        for name in ["minham.db", "minham.db-wal"] {
            lab.write(&format!("away/{name}"), lab.read(&format!("kept/{name}")));
        }
        let far = "--up-to 2^20 --max-chunk 2^11 --db away/minham.db";
        let table = lab.succeed(&format!("run {far}"));
        if !is_closed_in_order {
            let file = Connection::open(lab.path("away/minham.db")).unwrap();
            file.execute_batch(LOGGED).unwrap();
        }
        fs::rename(lab.path("away/minham.db"), lab.path("kept/minham.db")).unwrap();
        assert_every_command_refuses(&lab, "-wal");
        fs::remove_file(lab.path("kept/minham.db-wal")).unwrap();
        assert_eq!(lab.succeed("run --up-to 2^20 --db kept/minham.db"), table);
    }
}

#[test]
fn so_is_one_that_comes_back_beside_its_old_journal() {
    let lab = Lab::new();
    lab.succeed("run --up-to 2^8");
    let change = "BEGIN; PRAGMA user_version = 3";
    keep_during(&lab, change, &["-journal", "-lock", "-lock-fcntl"]);
    lab.succeed("run --up-to 2^10");
    lab.write("kept/minham.db", lab.read("minham.db"));
    assert_every_command_refuses(&lab, "-journal");
}

#[test]
fn either_kind_of_lock_keeps_writers_from_opening_the_log() {
    let lab = Lab::new();
    lab.succeed("run --up-to 2^8");
    keep_during(&lab, LOGGED, &["", "-wal", "-lock", "-lock-fcntl"]);
    let before = kept(&lab);
    for suffix in ["-lock", "-lock-fcntl"] {
        let holder = File::create(lab.path(&format!("kept/minham.db{suffix}"))).unwrap();
        match suffix {
            "-lock" => holder.lock().unwrap(),
            _ => fcntl_lock(&holder, FlockOperation::LockExclusive).unwrap(),
        }
        for command in [
            "run --up-to 2^9",
            "verify --repair",
            "withdraw --solver-version 0",
        ] {
            lab.fail(&format!("{command} --db kept/minham.db"), "in use");
        }
        assert!(kept(&lab) == before, "{suffix}");
    }
}

#[test]
fn a_journal_or_log_without_its_checkpoint_is_not_applied_to_a_new_one() {
    for (change, suffix) in [(HALF_MADE, "-journal"), (LOGGED, "-wal")] {
        let lab = Lab::new();
        lab.succeed("run --up-to 2^8");
        keep_during(&lab, change, &[suffix]);
        for command in ["run --up-to 2^8 --db", "backup"] {
            lab.fail(&format!("{command} kept/minham.db"), "there without it");
        }
        lab.fail("merge kept/minham.db minham.db", "there without it");
    }
}

#[test]
fn a_strangers_file_gets_no_lock_files() {
    let lab = Lab::new();
    fs::create_dir(lab.path("kept")).unwrap();
    lab.write("kept/notes.txt", "some text");
    lab.fail("run --up-to 2^4 --db kept/notes.txt", "not a minham");
    lab.fail("withdraw --worker w --db kept/absent.db", "no such");
    assert_eq!(kept(&lab).len(), 1);
}
