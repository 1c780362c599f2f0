//! Kills, signals and a full disk.

use rustix::process::Signal;

use crate::lab::{Lab, WORKER, wait_for};

const ENDLESS: &str = "--up-to 2^40 --max-chunk 2^8 --lease 2s";

#[test]
fn a_run_survives_sigkill_of_a_worker_and_of_the_coordinator() {
    let lab = Lab::new();
    let mut survivor = lab.start(WORKER);
    survivor.wait_for_log("cannot reach the coordinator");
    let coordinator = lab.coordinator(ENDLESS);
    let victim = lab.start(WORKER);
    wait_for("both workers", || {
        (coordinator.log().matches("joined").count() >= 2).then_some(())
    });
    lab.wait_for_progress(2000);
    drop(victim);
    lab.wait_for_progress(2000);
    drop(coordinator);

    let k = lab.next_level();
    let mut coordinator = lab.coordinator(&format!("--up-to 2^{k} --lease 2s"));
    let table = coordinator.exits_with(0);
    survivor.exits_with(0);
    lab.assert_right_up_to(k);
    assert_eq!(
        table,
        lab.succeed(&format!("run --up-to 2^{k} --db undisturbed.db"))
    );
}

#[test]
fn sigterm_releases_a_workers_leases_and_ctrl_c_says_how_to_resume() {
    let lab = Lab::new();
    let mut coordinator = lab.coordinator("--up-to 2^40 --lease 1h --max-chunk 2^8");
    let mut worker = lab.start(WORKER);
    lab.wait_for_progress(2000);
    worker.signal(Signal::TERM);
    worker.exits_with(143);
    coordinator.wait_for_log("a worker left");
    assert!(
        lab.succeed("status --coordinator-file url")
            .contains("workers: 0")
    );
    coordinator.signal(Signal::INT);
    assert_eq!(coordinator.exits_with(130), "");
    assert!(coordinator.log().contains("resume"));
    let k = lab.next_level();
    lab.succeed(&format!("run --up-to 2^{k}"));
    lab.assert_right_up_to(k);
}

#[test]
fn sighup_is_an_orderly_stop_that_leaves_one_whole_file() {
    let (lab, elsewhere) = (Lab::new(), Lab::new());
    let mut run = lab.start("run --up-to 2^40 --max-chunk 2^8 --threads 1");
    run.wait_for_log("a worker joined");
    lab.wait_for_progress(2000);
    run.signal(Signal::HUP);
    run.exits_with(129);
    assert!(run.log().contains("resume") && !lab.path("minham.db-wal").exists());
    elsewhere.write("minham.db", lab.read("minham.db"));
    assert!(elsewhere.status().done() >= 2000);
}

#[test]
fn sighup_is_ignored_under_nohup() {
    let lab = Lab::new();
    let mut run = lab.start_after(
        "trap '' HUP",
        "run --up-to 2^40 --max-chunk 2^8 --threads 1",
    );
    run.wait_for_log("a worker joined");
    run.signal(Signal::HUP);
    lab.wait_for_progress(4000);
    run.signal(Signal::TERM);
    run.exits_with(143);
}

#[test]
fn numbers_set_aside_end_in_the_tally_and_are_checked_like_the_rest() {
    let lab = Lab::new();
    let mut run = lab.start("run --up-to 2^11 --budget 1 --double-check 1 --threads 2");
    run.exits_with(0);
    assert!(run.log().contains("is set aside"));
    lab.assert_right_up_to(11);
    let status = lab.status();
    assert!(
        status.set_aside.is_empty()
            && status
                .levels
                .iter()
                .all(|level| level.confirmed == level.total)
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_acknowledges_nothing_and_the_run_goes_on_once_there_is_room() {
    use rustix::process::{Resource, Rlimit, getrlimit, prlimit};

    let lab = Lab::new();
    let mut coordinator = lab.coordinator(ENDLESS);
    let mut worker = lab.start(WORKER);
    lab.wait_for_progress(4000);
    let roomy = getrlimit(Resource::Fsize);
    // Room for the log, but not for the database.
    let full = Rlimit {
        current: Some(8192),
        ..roomy
    };
    prlimit(Some(coordinator.pid()), Resource::Fsize, full).unwrap();
    coordinator.wait_for_log("cannot write the checkpoint");
    worker.wait_for_log("not acknowledged");
    assert!(
        lab.succeed("status --coordinator-file url")
            .contains("cannot be written")
    );
    prlimit(Some(coordinator.pid()), Resource::Fsize, roomy).unwrap();
    coordinator.wait_for_log("can be written again");
    lab.wait_for_progress(4000);
    drop((coordinator, worker));
    let k = lab.next_level();
    lab.succeed(&format!("run --up-to 2^{k}"));
    lab.assert_right_up_to(k);
}

#[test]
fn a_backup_made_during_a_run_is_sound_and_resumes() {
    let (lab, elsewhere) = (Lab::new(), Lab::new());
    let (_coordinator, _worker) = (lab.coordinator(ENDLESS), lab.start(WORKER));
    lab.wait_for_progress(2000);
    lab.succeed("backup copy.db");
    lab.fail("backup copy.db", "already exists");
    lab.fail("run --up-to 2^4", "in use by another coordinator");
    lab.fail("verify --repair", "in use by another coordinator");
    elsewhere.write("minham.db", lab.read("copy.db"));
    assert!(elsewhere.status().done() >= 2000);
    let k = elsewhere.next_level();
    elsewhere.succeed(&format!("run --up-to 2^{k}"));
    elsewhere.assert_right_up_to(k);
}
