//! Which processes count as one machine.

use minham_coordinator::read_results;
use rustix::process::Signal;

use crate::lab::{Lab, WORKER};

fn independent_count(lab: &Lab) -> u64 {
    let levels = read_results(&lab.path("minham.db")).unwrap().levels;
    levels.iter().map(|level| level.independent).sum()
}

#[test]
fn processes_of_one_host_are_one_machine_until_one_is_named_otherwise() {
    let lab = Lab::new();
    let mut coordinator = lab.coordinator("--up-to 2^10 --independent --lease 2s");
    let _workers = [lab.start(WORKER), lab.start(WORKER)];
    coordinator.wait_for_log("waiting for a worker on a second machine");
    assert_eq!(lab.status().done(), 0);
    let _second = lab.start(&format!("MINHAM_MACHINE=elsewhere {WORKER}"));
    coordinator.exits_with(0);
    lab.assert_right_up_to(10);
    assert_eq!(independent_count(&lab), 512);
}

#[test]
fn a_checkpoint_carried_to_a_second_machine_is_confirmed_there() {
    let lab = Lab::new();
    for (machine, independent) in [("first", 0), ("first", 0), ("second", 512)] {
        lab.succeed(&format!(
            "run --up-to 2^10 --double-check 1 --machine {machine}"
        ));
        assert_eq!(independent_count(&lab), independent);
    }
    let names = rusqlite::Connection::open(lab.path("minham.db")).unwrap();
    let from_the_host = "SELECT count(*) FROM workers
        WHERE name NOT LIKE 'first-%' AND name NOT LIKE 'second-%' AND name NOT LIKE '(coordinator%'";
    assert_eq!(names.query_one(from_the_host, [], |row| row.get(0)), Ok(0));
}

#[test]
fn an_independent_run_on_one_machine_says_how_to_go_on() {
    let lab = Lab::new();
    let mut alone = lab.start("run --up-to 2^10 --independent --machine first");
    alone.wait_for_log("this machine has done all that it can");
    alone.signal(Signal::INT);
    assert_eq!(alone.exits_with(130), "");
    lab.succeed("run --up-to 2^10 --independent --machine second");
    assert_eq!(independent_count(&lab), 512);
}
