//! Leases, budgets, widths and the checks of a run with few faults.

use minham_shared::SetAside;

use super::*;

#[test]
fn a_repeated_delivery_confirms_nothing() {
    let (mut run, a) = (Run::new(3, 1.0, 64), member("a", 1));
    let task = run.take(&a).unwrap();
    for _ in 0..2 {
        run.give(&a, task, 0).unwrap();
        run.give(&a, task, 0).unwrap();
        assert_eq!(run.status().done(), 0);
        run.restart();
        assert_eq!(
            run.scheduler.check_in(run.now, &a, &[task.held()]),
            Ok(vec![task.ticket])
        );
    }
}

#[test]
fn a_new_worker_that_is_wrong_is_caught_even_alone_and_at_no_double_checking() {
    let (mut run, a) = (Run::new(3, 0.0, 64), member("a", 1));
    let task = run.take(&a).unwrap();
    run.give(&a, task, 1).unwrap();
    run.referee();
    assert_eq!((run.status().disputes, run.status().done()), (1, 0));
    run.finish(&member("b", 2));
    assert!(matches!(
        run.scheduler.check_in(run.now, &a, &[]),
        Err(Refusal::Quarantined(_))
    ));
}

#[test]
fn a_dispute_outlives_a_restart_and_no_party_to_it_decides() {
    let (mut run, a, b) = (Run::new(3, 0.0, 64), member("a", 1), member("b", 2));
    let task = run.take(&a).unwrap();
    run.give(&a, task, 1).unwrap();
    let check = run.take(&b).unwrap();
    assert_eq!(check.span, task.span);
    run.give(&b, check, 0).unwrap();
    run.restart();
    assert_eq!(run.status().disputes, 1);
    assert_ne!(run.take(&a).unwrap().span, task.span);
    assert_ne!(run.take(&b).unwrap().span, task.span);
    run.referee();
    assert_eq!(run.status().quarantined[0].name, "a");
    run.finish(&b);
}

#[test]
fn quarantine_reopens_finished_levels_even_if_their_author_checked_them() {
    for double_check in [0.0, 1.0] {
        let (mut run, a) = (Run::new(11, double_check, 8), member("a", 1));
        let task = run.work_until(&a, 1 << 10).unwrap();
        assert_eq!(run.status().levels[9].done, 256);
        let delivery = run.truth.solve_whole(task);
        assert!(
            run.scheduler
                .deliver(
                    run.now,
                    &a,
                    &delivery,
                    &[Flaw::Impossible(task.span, "a flaw".to_owned())]
                )
                .is_err()
        );
        assert_eq!(
            (run.status().levels[3].done, run.status().levels[9].done),
            (4, 0)
        );
        run.finish(&member("b", 2));
    }
}

#[test]
fn the_share_that_is_checked_is_the_one_asked_for_and_can_be_raised() {
    let (mut run, a) = (Run::new(13, 0.25, 8), member("a", 1));
    run.finish(&a);
    assert!((400..624).contains(&run.status().levels[12].confirmed));
    run.scheduler.policy.double_check = 1.0;
    run.restart();
    run.finish(&a);
    assert_eq!(run.status().levels[12].confirmed, 2048);
}

#[test]
fn a_number_set_aside_is_a_task_with_a_larger_budget_and_holds_its_level() {
    let (mut run, a) = (Run::new(7, 0.0, 64), member("a", 1));
    let task = run.work_until(&a, 64).unwrap();
    let delivery = run.truth.solve(task, task.span.end(), |n| n == 89);
    run.scheduler.deliver(run.now, &a, &delivery, &[]).unwrap();
    run.referee();
    run.restart();
    assert_eq!(run.status().set_aside, [SetAside { n: 89, attempts: 1 }]);
    assert_eq!(run.store.results().levels.len(), 6);
    let single = run.take(&a).unwrap();
    assert_eq!(
        (Ok(single.span), single.budget),
        (Span::single(89), 16 * task.budget)
    );
    run.finish(&a);
}

#[test]
fn a_number_that_crashes_every_worker_is_cornered() {
    let (mut run, a) = (Run::new(10, 0.0, 1 << 20), member("a", 1));
    for _ in 0..100 {
        run.referee();
        match run.take(&a).unwrap() {
            task if task.span.contains(777) => run.wait_out_the_lease(),
            task => run.give(&a, task, 0).unwrap(),
        }
        if !run.status().set_aside.is_empty() {
            break;
        }
    }
    assert_eq!(run.status().set_aside[0].n, 777);
    run.finish(&a);
}

#[test]
fn a_straggler_is_doubled_and_the_slower_copy_is_cancelled() {
    let (mut run, slow, fast) = (Run::new(1, 0.0, 64), member("slow", 1), member("fast", 2));
    let task = run.take(&slow).unwrap();
    assert_eq!(run.take(&fast), None);
    run.now += Duration::from_secs(2);
    let copy = run.take(&fast).unwrap();
    run.give(&fast, copy, 0).unwrap();
    run.now += Duration::from_secs(10);
    run.referee();
    assert_eq!(
        run.scheduler.check_in(run.now, &slow, &[task.held()]),
        Ok(vec![task.ticket])
    );
}

#[test]
fn a_restarted_coordinator_takes_over_the_leases_that_workers_hold() {
    let (mut run, a) = (Run::new(4, 0.0, 64), member("a", 1));
    let task = run.take(&a).unwrap();
    run.restart();
    assert_eq!(
        run.scheduler.check_in(run.now, &a, &[task.held()]),
        Ok(vec![])
    );
    assert_ne!(run.take(&member("b", 2)).unwrap().span, task.span);
}

#[test]
fn chunks_follow_the_pace_and_shrink_near_the_end() {
    let (mut run, a) = (Run::new(30, 0.0, 1 << 32), member("a", 1));
    run.take(&a);
    run.scheduler
        .sessions
        .get_mut(&(&a).into())
        .unwrap()
        .measure(1 << 20, 1, Duration::from_secs(1));
    let widths: Vec<_> = std::iter::from_fn(|| {
        let task = run.scheduler.grant(run.now, (&a).into(), 1).pop()?;
        run.scheduler.claims.cancel(task.span);
        Some(task.span.count())
    })
    .collect();
    assert_eq!(widths.iter().max(), Some(&(4 << 20)));
    assert!(widths.iter().rev().take(3).all(|&count| count <= 1 << 17));
}

#[test]
fn an_old_solver_and_the_referees_name_are_refused() {
    let mut run = Run::new(3, 0.0, 64);
    assert_eq!(
        run.scheduler
            .check_in(run.now, &member(REFEREE_NAME, 1), &[]),
        Err(Refusal::Identity)
    );
    run.scheduler.policy.min_solver_version = 2;
    assert_eq!(
        run.scheduler.check_in(run.now, &member("a", 1), &[]),
        Err(Refusal::OldSolver(1, 2))
    );
}

#[test]
fn the_time_left_counts_the_dearer_levels_and_the_checks_that_are_owed() {
    let seconds_left = |last_level, double_check| {
        let (mut run, a) = (Run::new(last_level, double_check, 1 << 32), member("a", 1));
        run.take(&a);
        let sample = Level::new(22).unwrap().span();
        let session = run.scheduler.sessions.get_mut(&(&a).into()).unwrap();
        session.measure(
            sample.count(),
            Kind::All.cost(sample),
            Duration::from_secs(1),
        );
        run.status().seconds_left.unwrap()
    };
    let at_the_same_pace = f64::from(1 << (40 - 21));
    assert!((2.0..3.0).contains(&(seconds_left(40, 0.0) / at_the_same_pace)));
    assert_eq!(seconds_left(40, 1.0), 2.0 * seconds_left(40, 0.0));

    let (mut run, a) = (Run::new(13, 0.0, 64), member("a", 1));
    run.finish(&a);
    assert_eq!(run.status().share_done, 1.0);
    run.scheduler.policy.double_check = 1.0;
    run.restart();
    assert!((0.45..0.6).contains(&run.status().share_done));
}

#[test]
fn a_run_of_primes_takes_nothing_from_an_old_worker_or_of_the_other_kind() {
    let mut run = Run::with(Policy::of(Kind::Primes, Level::new(9).unwrap()));
    let (new, old) = (member("new", 1), Member::from(member("old", 2).caller));
    let task = run.take(&new).unwrap();
    assert_eq!(
        run.scheduler.check_in(run.now, &old, &[]),
        Err(Refusal::NoPrimes)
    );
    assert_eq!(run.give(&old, task, 0), Err(Refusal::NoPrimes));
    let of_all = Truth::new(Kind::All, 9).solve_whole(task);
    assert_eq!(
        run.scheduler.deliver(run.now, &new, &of_all, &[]),
        Err(Refusal::OtherKind(Kind::Primes))
    );
    assert_eq!(run.scheduler.ledger.chunks().count(), 0);
    run.finish(&new);
    let heavy = &run.store.results().levels[6].heavy_primes;
    assert!(
        heavy
            .iter()
            .map(|it| (it.p, it.weight))
            .eq([(89, 4), (127, 7)])
    );
}
