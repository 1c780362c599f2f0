//! Checks that are cut differently from what they check, and runs over a part of the numbers.

use minham_checkpoint::ledger::Vote;

use super::*;

/// A finished run of machine "a", which a coordinator on machine "b" is to confirm.
fn to_confirm() -> Run {
    let mut run = Run::new(9, 0.0, 256);
    run.scheduler.policy.machine = "a".parse().ok();
    run.restart();
    run.finish(&process("a", 1));
    run.scheduler.policy.machine = "b".parse().ok();
    run.scheduler.policy.double_check = 1.0;
    run.restart();
    run
}

impl Run {
    /// Has each worker of "b" die on the number 333, until it gets that alone. Gives their tasks.
    fn kill_checkers(&mut self, error: impl Fn(Span) -> u64) -> Vec<Span> {
        let (mut lost, b) = (Vec::new(), process("b", 2));
        while let Some(task) = self.take(&b) {
            if task.span.contains(333) && task.span.count() > 1 {
                lost.push(task.span);
                self.wait_out_the_lease();
                self.commit();
                assert_eq!(self.store.results().levels.len(), 9);
            } else {
                self.give(&b, task, error(task.span)).unwrap();
            }
        }
        lost
    }
}

#[test]
fn a_check_that_kills_its_workers_is_cut_smaller_and_removes_no_result() {
    let mut run = to_confirm();
    let lost = run.kill_checkers(|_| 0);
    assert!(lost.iter().map(|it| it.count()).eq([128, 32, 8, 2]));
    assert_eq!(run.status().independent_total(), run.status().total());
    run.finish(&process("b", 2));
}

#[test]
fn parts_whose_sum_differs_open_a_dispute_that_a_third_machine_settles() {
    let mut run = to_confirm();
    run.kill_checkers(|span| u64::from(span.contains(501)));
    run.restart();
    assert_eq!(run.store.results().levels.len(), 8);
    assert!(run.status().waiting_for[0].starts_with("one more machine"));
    run.finish(&process("c", 3));
    assert_eq!(run.status().quarantined_machines[0].name, "b");
}

#[test]
fn the_finished_part_of_a_check_outlasts_a_restart_and_a_number_set_aside() {
    let (mut run, b) = (to_confirm(), process("b", 2));
    let task = run.work_until(&b, 256).unwrap();
    let solved = run.truth.solve(task, 400, |n| n == 301);
    run.scheduler.deliver(run.now, &b, &solved, &[]).unwrap();
    run.restart();
    let rest = std::iter::from_fn(|| {
        let next = run.take(&b)?;
        run.give(&b, next, 0).unwrap();
        Some((next.span.range(), next.budget / task.budget))
    });
    assert!(rest.eq([(300..302, 16), (400..512, 1)]));
    assert_eq!(run.status().independent_total(), run.status().total());
}

#[test]
fn one_more_machine_settles_a_difference_between_two_tilings_whichever_is_wrong() {
    let truth = Truth::new(Kind::All, 7);
    for (faulty, wrong) in [("a1", 65), ("a2", 101), ("b", 127)] {
        let mut ledger = new_run(Kind::All, 1);
        for (machine, start, end) in [
            ("a1", 64, 80),
            ("a2", 80, 104),
            ("a1", 104, 128),
            ("b", 64, 90),
            ("b", 90, 128),
        ] {
            let span = Span::new(start, end).unwrap();
            let mut census = truth.census(span);
            census.tally.digest ^= u64::from(machine == faulty && span.contains(wrong));
            let vote = Vote {
                worker: ledger.enrol(machine, machine.parse().ok().as_ref()),
                solver_version: 1,
                needs_check: false,
                tally: Vote::encode(&census),
            };
            ledger.record(span, vote);
        }
        let mut policy = Policy::new(Level::new(7).unwrap());
        policy.machine = "c".parse().ok();
        let mut run = Run::on(Store::in_memory(&ledger), policy);
        run.finish(&process("c", 1));
        let wrong_machines = run.status().quarantined_machines;
        assert!(wrong_machines.iter().map(|it| &it.name).eq([faulty]));
    }
}

#[test]
fn slices_check_each_stored_chunk_once_and_leave_lower_levels_alone() {
    let mut whole = Run::new(9, 0.0, 24);
    whole.finish(&process("head", 1));
    let mut checked = Vec::new();
    for index in 1..=5 {
        let mut policy = whole.scheduler.policy.clone();
        policy.slice = format!("{index}/5").parse().unwrap();
        (policy.first_level, policy.double_check) = (Level::new(4).unwrap(), 1.0);
        let slice = policy.slice;
        let mut run = Run::on(Store::in_memory(&whole.store.ledger()), policy);
        let b = process("b", 2);
        while let Some(task) = run.take(&b) {
            assert!(slice.of(task.span.level()).contains(&task.span.start()));
            run.give(&b, task, 0).unwrap();
            checked.push(task.span);
        }
        assert!(run.status().finished && run.status().share_done == 1.0);
        run.commit();
    }
    checked.sort_unstable();
    let stored = whole.scheduler.ledger.tiles(8..512).map(|(span, _)| span);
    assert!(stored.eq(checked));
}

#[test]
fn a_third_machine_settles_a_dispute_even_if_its_check_has_to_be_cut() {
    let (mut run, c) = (to_confirm(), process("c", 3));
    let task = run.work_until(&process("b", 2), 256).unwrap();
    run.give(&process("b", 2), task, 1).unwrap();
    assert_eq!(run.take(&c).unwrap().span, task.span);
    run.wait_out_the_lease();
    assert_eq!(run.take(&c).unwrap().span.range(), 256..320);
    run.finish(&c);
    assert_eq!(run.status().quarantined_machines[0].name, "b");
}
