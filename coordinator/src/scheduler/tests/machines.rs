//! Agreement counts by machine.

use minham_checkpoint::store::Withdrawal;
use minham_shared::Machine;

use super::*;

fn detected(host: &str, boot_id: &str, session: u64) -> Member {
    let mut member = process(host, session);
    member.machine = Some(Machine::detected(host, boot_id));
    member
}

fn of_the_first_release(name: &str, session: u64) -> Member {
    member(name, session).caller.into()
}

/// The task of the only chunk of a run to 2^1.
fn only_task() -> Task {
    Task {
        ticket: u64::MAX,
        span: Level::new(1).unwrap().span(),
        budget: 1,
        repeat: false,
    }
}

impl Run {
    fn of_one_chunk() -> Self {
        Self::new(1, 1.0, 64)
    }

    /// Delivers the only chunk without a lease, and says whether the worker is still welcome.
    fn vote(&mut self, who: &Member, error: u64) -> bool {
        self.give(who, only_task(), error).is_ok()
    }

    fn withdraw(&mut self, withdrawal: Withdrawal) {
        self.commit();
        self.store.withdraw(&withdrawal).unwrap();
        self.resume();
    }

    fn wrong_machines(&self) -> Vec<String> {
        let machines = self.status().quarantined_machines.into_iter();
        machines.map(|machine| machine.name).collect()
    }

    fn assert_in_dispute(&self) {
        let status = self.status();
        assert_eq!((status.disputes, status.done()), (1, 0));
        assert_eq!(
            (&status.quarantined, self.wrong_machines()),
            (&vec![], vec![])
        );
    }

    /// Does every task that it is given, always with the same error in level 7.
    fn work_with_lasting_fault(&mut self, who: &Member) {
        while let Some(task) = self.take(who) {
            let error = u64::from(task.span.contains(99));
            self.give(who, task, error).unwrap();
            self.referee();
        }
    }
}

#[test]
fn many_processes_on_one_machine_do_not_outvote_another() {
    let mut run = Run::of_one_chunk();
    assert!(run.vote(&process("faulty", 1), 1) && run.vote(&process("sound", 2), 0));
    assert!((3..9).all(|session| run.vote(&process("faulty", session), 1)));
    run.assert_in_dispute();
    run.referee();
    assert_eq!(run.wrong_machines(), ["faulty"]);
    assert_eq!(run.status().independent, [1]);
    assert!(!run.vote(&process("faulty", 9), 0));
}

#[test]
fn a_restarted_worker_does_not_outvote_the_coordinator_on_any_machine() {
    for machine in ["faulty", "head"] {
        let mut run = Run::of_one_chunk();
        run.vote(&process(machine, 1), 1);
        run.referee();
        run.scheduler.leave((&process(machine, 1)).into());
        let restarted = process(machine, 2);
        assert_eq!(run.take(&restarted), None);
        run.vote(&restarted, 1);
        run.assert_in_dispute();
        assert!(
            run.status().waiting_for[0]
                .starts_with("one more machine, to settle the dispute over 0..2")
        );
        run.commit();
        assert_eq!(run.store.overview().waiting_for, run.status().waiting_for);
    }
}

#[test]
fn neither_a_container_nor_a_reboot_makes_a_second_machine() {
    let mut run = Run::of_one_chunk();
    run.vote(&detected("host", "boot1", 1), 0);
    run.vote(&detected("container", "boot1", 2), 0);
    run.vote(&detected("host", "boot2", 3), 0);
    run.vote(&detected("container2", "boot2", 4), 0);
    run.vote(&process("host", 5), 0);
    assert_eq!(
        (run.status().done(), run.status().independent_total()),
        (1, 0)
    );
    run.vote(&detected("other", "boot3", 6), 0);
    assert_eq!(run.status().independent_total(), 1);
}

#[test]
fn machines_that_turn_out_to_be_one_lose_their_independence() {
    let mut run = Run::of_one_chunk();
    run.vote(&detected("container", "boot1", 1), 0);
    run.vote(&detected("host", "boot2", 2), 0);
    assert_eq!(run.status().independent_total(), 1);
    run.take(&detected("host", "boot1", 3));
    run.restart();
    assert_eq!(run.store.overview().independent_total(), 0);
}

#[test]
fn what_one_machine_confirmed_goes_out_again_when_another_is_there() {
    for resumes in [false, true] {
        let (mut run, faulty, late) = (
            Run::new(8, 1.0, 2),
            process("faulty", 1),
            process("late", 2),
        );
        run.work_with_lasting_fault(&faulty);
        assert_eq!(run.status().done(), run.status().total());
        assert_eq!(run.status().independent[6], 0);
        if resumes {
            run.restart();
            assert!(!run.status().finished, "it waits for a first worker");
        }
        run.finish(&late);
        assert_eq!(run.wrong_machines(), ["faulty"]);
    }
}

#[test]
fn a_machine_that_joins_after_the_end_was_announced_starts_nothing() {
    let mut run = Run::new(8, 1.0, 16);
    run.finish(&process("head", 1));
    run.scheduler.conclude();
    assert_eq!(run.take(&process("late", 2)), None);
    assert!(run.status().finished);
}

#[test]
fn after_a_withdrawal_the_other_party_does_not_settle_the_dispute_alone() {
    let (mut run, b) = (Run::of_one_chunk(), process("head", 2));
    run.vote(&process("a", 1), 0);
    run.vote(&b, 1);
    run.withdraw(Withdrawal::Worker("a-1".to_owned()));
    assert_eq!(
        (run.take(&b), run.scheduler.grant_referee(run.now)),
        (None, None)
    );
    run.vote(&b, 1);
    run.vote(&process("head", 3), 1);
    assert_eq!((run.status().disputes, run.status().done()), (1, 0));
}

#[test]
fn a_machine_alone_gets_past_its_own_dispute_only_with_the_referees_word() {
    for (error, done) in [(0, 1), (1, 0)] {
        let (mut run, kept) = (Run::of_one_chunk(), process("head", 2));
        run.vote(&process("head", 1), 1 - error);
        run.vote(&kept, error);
        run.withdraw(Withdrawal::Worker("head-1".to_owned()));
        assert_eq!(run.take(&kept), None);
        run.vote(&process("head", 3), error);
        assert_eq!(run.status().done(), 0);
        run.referee();
        assert_eq!(run.status().done(), done);
    }
}

#[test]
fn a_machine_that_contradicts_itself_is_told_its_two_ways_out() {
    let mut run = Run::of_one_chunk();
    run.vote(&process("head", 1), 1);
    run.referee();
    assert!(run.status().waiting_for[0].contains("withdraw --worker"));
    run.withdraw(Withdrawal::Worker(REFEREE_NAME.to_owned()));
    assert!(run.status().waiting_for[0].starts_with("one more machine"));
}

#[test]
fn a_quarantine_follows_the_machine_and_not_the_name() {
    let pod = |node: &str, session| {
        let mut member = member("worker-0", session);
        member.machine = node.parse().ok();
        member
    };
    let mut run = Run::of_one_chunk();
    run.vote(&pod("bad", 1), 1);
    run.vote(&process("sound", 2), 0);
    run.referee();
    run.restart();
    assert!(run.vote(&pod("good", 3), 0));
    assert!(!run.vote(&process("bad", 4), 0));
}

#[test]
fn the_coordinators_solver_alone_opens_a_dispute_and_quarantines_nobody() {
    let (mut run, a) = (Run::new(1, 0.0, 64), process("a", 1));
    let solved = run.truth.solve_whole(only_task());
    let flaw = Flaw::Contradicted(only_task().span, "M(1) is not 1".to_owned());
    run.scheduler
        .deliver(run.now, &a, &solved, &[flaw])
        .unwrap();
    run.assert_in_dispute();
    let task = run.scheduler.grant_referee(run.now).unwrap();
    let mut wrong = run.truth.solve_whole(task);
    wrong.pieces[0].1.tally.digest ^= 1;
    run.scheduler.deliver_as_referee(&wrong);
    run.assert_in_dispute();
    run.finish(&process("b", 2));
    assert_eq!(run.wrong_machines(), ["head"]);
}

#[test]
fn with_independent_nothing_is_done_until_a_second_machine_agrees() {
    let (mut run, alone) = (Run::new(8, 0.0, 16), process("head", 1));
    run.finish(&alone);
    run.scheduler.policy.independent = true;
    run.restart();
    assert_eq!(run.work_until(&alone, u64::MAX), None);
    run.commit();
    assert_eq!(
        (run.status().done(), run.store.results().levels.len()),
        (0, 0)
    );
    assert!(run.status().waiting_for[0].contains("second machine"));
    assert_eq!(run.store.overview().waiting_for, run.status().waiting_for);
    assert_eq!(run.status().seconds_left, None);
    run.finish(&process("second", 2));
    assert_eq!(run.status().independent_total(), run.status().total());
}

#[test]
fn workers_of_the_first_release_confirm_but_are_not_independent_and_outvote_nobody() {
    let old = |session| of_the_first_release(&format!("old{session}"), session);
    let mut run = Run::of_one_chunk();
    run.vote(&old(1), 1);
    run.vote(&old(2), 1);
    assert_eq!(
        (
            run.status().levels[0].confirmed,
            run.status().independent_total()
        ),
        (1, 0)
    );
    run.vote(&process("a", 3), 0);
    run.vote(&old(4), 1);
    run.vote(&process("faulty", 5), 1);
    run.assert_in_dispute();
    run.referee();
    assert_eq!(run.status().quarantined.len(), 4);
    assert!(!run.vote(&member("old1", 6), 0), "the name stays barred");
}

#[test]
fn only_another_machine_vouches_for_one_that_is_found_wrong() {
    let (mut run, faulty) = (Run::of_one_chunk(), process("faulty", 1));
    run.vote(&faulty, 1);
    run.vote(&of_the_first_release("maybe the same", 2), 1);
    run.withdraw(Withdrawal::Machine(faulty.machine.unwrap()));
    assert_eq!(run.status().done(), 0);
}

#[test]
fn withdrawing_a_trial_chunk_that_an_older_worker_checked_leaves_a_sound_file() {
    let (mut run, old, mut new) = (Run::new(10, 0.0, 8), process("old", 1), process("new", 2));
    new.caller.solver_version = 9;
    let unwanted = run.work_until(&old, 512).unwrap();
    run.give(&old, unwanted, 0).unwrap();
    let trial = run.take(&new).unwrap();
    run.give(&new, trial, 0).unwrap();
    assert_eq!(run.work_until(&old, u64::MAX), None);
    run.withdraw(Withdrawal::SolverVersion(9));
    run.finish(&old);
}

#[test]
fn one_machines_backlog_does_not_hide_the_chunks_of_another() {
    let mut policy = Policy::new(Level::new(12).unwrap());
    (policy.independent, policy.max_chunk) = (true, 2);
    let (mut run, a, b) = (Run::with(policy), process("a", 1), process("b", 2));
    let last = run.work_until(&a, 2048).unwrap();
    run.give(&b, last, 0).unwrap();
    assert_eq!(run.take(&a).unwrap().span, last.span);
}

#[test]
fn a_machine_whose_worker_was_withdrawn_may_vote_again() {
    let mut run = Run::of_one_chunk();
    run.scheduler.policy.machine = "b".parse().ok();
    run.vote(&process("a", 1), 0);
    run.vote(&process("b", 2), 0);
    run.withdraw(Withdrawal::Worker("a-1".to_owned()));
    run.vote(&process("faulty", 3), 1);
    assert_eq!(run.status().disputes, 1);
    run.finish(&process("a", 4));
    assert_eq!(run.wrong_machines(), ["faulty"]);
}

#[test]
fn a_process_that_links_a_quarantined_machine_to_another_is_recorded_and_then_refused() {
    let mut run = Run::of_one_chunk();
    run.vote(&detected("container", "boot1", 1), 1);
    let other = detected("host", "boot2", 2);
    run.vote(&other, 1);
    run.withdraw(Withdrawal::Machine("container".parse().unwrap()));
    assert_eq!(run.status().done(), 1);
    run.take(&other);
    let link = run
        .scheduler
        .check_in(run.now, &detected("host", "boot1", 3), &[]);
    assert!(matches!(link, Err(Refusal::Quarantined(_))));
    run.commit();
    assert_eq!(
        (run.store.results().levels, run.status().workers.len()),
        (vec![], 0)
    );
    run.finish(&process("sound", 4));
}

#[test]
fn a_process_with_an_old_solver_links_machines_too() {
    let mut run = Run::of_one_chunk();
    run.vote(&detected("container", "boot1", 1), 0);
    run.vote(&detected("host", "boot2", 2), 0);
    run.scheduler.policy.min_solver_version = 2;
    assert!(!run.vote(&detected("host", "boot1", 3), 0));
    assert_eq!(run.status().independent_total(), 0);
}
