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
            lab.succeed("verify --db kept/minham.db");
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
fn a_file_that_was_moved_without_its_log_says_so() {
    let lab = Lab::new();
    lab.succeed("run --up-to 2^8");
    keep_during(&lab, LOGGED, &[""]);
    for command in ["verify", "run --up-to 2^8"] {
        let mut process = lab.start(&format!("{command} --db kept/minham.db"));
        process.exits_with(0);
        assert!(process.log().contains("no kept/minham.db-wal"), "{command}");
    }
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
        lab.fail("run --up-to 2^8 --db kept/minham.db", "there without it");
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
