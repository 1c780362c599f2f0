//! The host's limits on memory and open files.
#![cfg(target_os = "linux")]

use std::io::Read;
use std::net::TcpStream;
use std::time::Duration;

use rustix::process::{Resource, Rlimit, Signal, prlimit};

use crate::lab::{Lab, Process, WORKER, wait_for};

fn coordinator_after(lab: &Lab, setup: &str) -> Process {
    let line = "coordinator --up-to 2^40 --max-chunk 2^8 --listen 127.0.0.1:0 --address-file url";
    let mut coordinator = lab.start_after(setup, line);
    coordinator.wait_for_log("listening on");
    coordinator
}

fn silent_peers(lab: &Lab, count: usize) -> Vec<TcpStream> {
    let address = lab.url().replace("http://", "");
    let connect = |_| TcpStream::connect(&address).unwrap();
    (0..count).map(connect).collect()
}

#[test]
fn with_little_memory_a_run_finishes_or_says_what_it_needs() {
    for (kib, code) in [(98_304, 1), (524_288, 0)] {
        let lab = Lab::new();
        let line = "run --up-to 2^18 --threads 1 --double-check 1";
        let mut run = lab.start_after(&format!("ulimit -v {kib}"), line);
        let (table, log) = (run.exits_with(code), run.log());
        assert!(!log.contains("panicked"), "{log}");
        if code == 0 {
            assert!(table.contains("410497/131072"));
        } else {
            assert!(
                log.contains("needs up to 512 MiB") && log.contains("allows 96 MiB"),
                "{log}"
            );
        }
    }
}

#[test]
fn a_low_soft_limit_on_open_files_is_raised() {
    let lab = Lab::new();
    let coordinator = coordinator_after(&lab, "ulimit -Sn 64");
    let _peers = silent_peers(&lab, 100);
    lab.succeed("status --coordinator-file url");
    assert!(!coordinator.log().contains("WARN"));
}

#[test]
fn strangers_cannot_take_the_checkpoints_files_and_are_shown_out() {
    let lab = Lab::new();
    let mut coordinator = coordinator_after(&lab, "ulimit -n 64");
    let worker = lab.start(WORKER);
    lab.wait_for_progress(500);
    let mut peers = silent_peers(&lab, 40);
    coordinator.wait_for_log("a limit of 64 open files");
    lab.wait_for_progress(500);

    // Its connection is older than theirs, and must outlive them.
    worker.signal(Signal::STOP);
    peers[0]
        .set_read_timeout(Some(Duration::from_mins(2)))
        .unwrap();
    peers[0].read_to_end(&mut Vec::new()).unwrap();
    worker.signal(Signal::CONT);
    lab.succeed("status --coordinator-file url");
    lab.wait_for_progress(500);
    assert!(!worker.log().contains("cannot reach"), "{}", worker.log());
}

#[test]
fn a_failure_to_accept_is_logged_and_outlasted() {
    let lab = Lab::new();
    let mut coordinator = coordinator_after(&lab, "ulimit -n 256");
    let limit = |files| {
        let limit = Rlimit {
            current: Some(files),
            maximum: Some(256),
        };
        prlimit(Some(coordinator.pid()), Resource::Nofile, limit).unwrap();
    };
    limit(3);
    let _peer = silent_peers(&lab, 1);
    wait_for("the warning", || coordinator.log().find("cannot accept"));
    limit(256);
    lab.succeed("status --coordinator-file url");
    coordinator.signal(Signal::TERM);
    coordinator.exits_with(143);
    assert_eq!(coordinator.log().matches("cannot accept").count(), 1);
}
