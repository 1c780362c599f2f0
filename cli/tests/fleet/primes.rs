//! Runs over the primes alone.

use minham_coordinator::read_results;
use minham_shared::{HeavyPrime, Kind, Level, Tally};
use minham_solver::{Budget, Solver};

use crate::lab::{Lab, WORKER};

/// Compares the checkpoint's first levels with the primes that the path for all n finds.
fn assert_primes_right_up_to(lab: &Lab, k: u32) {
    let (results, mut solver) = (read_results(&lab.path("minham.db")).unwrap(), Solver::new());
    assert_eq!((results.kind, results.damaged), (Kind::Primes, vec![]));
    for level in Level::new(k).unwrap().and_below() {
        let (mut tally, mut heavy) = (Tally::default(), Vec::new());
        for start in level.span().range().step_by(1 << 20) {
            let block = solver.block(
                start..level.end().min(start + (1 << 20)),
                &Budget::unlimited(),
            );
            for entry in block.unwrap().entries().filter(|entry| entry.prime) {
                let (p, weight) = (entry.n, entry.weight.unwrap());
                tally.add(p, weight, true);
                heavy.extend((weight >= 4).then_some(HeavyPrime { p, weight }));
            }
        }
        let found = &results.levels[level.index()];
        assert_eq!(
            (&found.tally, &found.heavy_primes),
            (&tally, &heavy),
            "level {level}"
        );
    }
}

#[test]
fn a_run_of_primes_resumes_and_agrees_with_the_path_for_all_n() {
    let lab = Lab::new();
    lab.succeed("run --primes --up-to 2^12");
    let table = lab.succeed("MINHAM_PRIMES=1 run --up-to 2^20 --double-check 1");
    // pi(2^20) - pi(2^19)
    assert!(table.contains("38635"), "{table}");
    assert_primes_right_up_to(&lab, 20);
    lab.succeed("verify --all");
    lab.succeed("backup copy.db");
    assert_eq!(lab.succeed("run --primes --up-to 2^20 --db copy.db"), table);
}

#[test]
fn a_checkpoint_of_the_other_kind_is_refused_and_left_as_it_was() {
    for (made, resumed) in [(" --primes", ""), ("", " --primes")] {
        let lab = Lab::new();
        lab.succeed(&format!("run --up-to 2^8{made}"));
        let before = lab.read("minham.db");
        for command in [
            "run",
            "coordinator --listen 127.0.0.1:0",
            "estimate --db minham.db",
        ] {
            lab.fail(&format!("{command} --up-to 2^9{resumed}"), "--primes");
        }
        assert!(lab.read("minham.db") == before);
    }
}

#[test]
fn two_machines_finish_a_run_of_primes_through_a_kill_of_the_coordinator() {
    let lab = Lab::new();
    let options = "--primes --independent --machine a --lease 2s";
    let coordinator = lab.coordinator(&format!("{options} --up-to 2^40 --max-chunk 2^9"));
    let mut workers = ["a", "b"].map(|name| lab.start(&format!("{WORKER} --machine {name}")));
    lab.wait_for_progress(4000);
    drop(coordinator);

    let k = lab.next_level();
    lab.coordinator(&format!("{options} --up-to 2^{k}"))
        .exits_with(0);
    for worker in &mut workers {
        worker.exits_with(0);
    }
    assert_primes_right_up_to(&lab, k);
    let levels = read_results(&lab.path("minham.db")).unwrap().levels;
    assert!(
        levels
            .iter()
            .all(|done| done.independent == done.level.span().count())
    );
}

#[test]
fn primes_set_aside_end_in_the_counts_and_the_list() {
    let lab = Lab::new();
    let mut run = lab.start("run --primes --up-to 2^14 --budget 1");
    run.exits_with(0);
    assert!(run.log().contains("is set aside"));
    assert_primes_right_up_to(&lab, 14);
}
