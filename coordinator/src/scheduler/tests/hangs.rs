//! Workers whose threads hang while their heartbeats go on.

use super::*;

impl Run {
    /// Lets a second pass, in which each hung worker calls, and takes a task if it has none.
    fn hang(&mut self, hung: &mut [(Member, Vec<Held>)]) {
        self.now += Duration::from_secs(1);
        for (who, held) in hung {
            self.scheduler.check_in(self.now, who, held).unwrap();
            let tasks = self
                .scheduler
                .grant(self.now, (&*who).into(), 1 - held.len());
            held.extend(tasks.iter().map(Task::held));
        }
    }

    /// Lets the others work until the run ends.
    fn finish_beside(&mut self, hung: &mut [(Member, Vec<Held>)], sound: &[Member]) {
        for _ in 0..100 {
            self.hang(hung);
            self.referee();
            sound
                .iter()
                .for_each(|who| assert_eq!(self.work_until(who, u64::MAX), None));
            if self.scheduler.is_finished(self.now) {
                return assert_eq!(self.status().done(), self.status().total());
            }
        }
        panic!("the run is stuck: {:#?}", self.status());
    }
}

fn hung_workers(count: u64) -> Vec<(Member, Vec<Held>)> {
    let worker = |session| (process("hung", session), Vec::new());
    (10..10 + count).map(worker).collect()
}

fn independent(last_level: u32) -> Run {
    let mut run = Run::new(last_level, 0.0, 64);
    run.scheduler.policy.independent = true;
    run.restart();
    run
}

#[test]
fn the_workers_of_one_machine_cannot_keep_a_chunk_from_the_others() {
    let (mut run, mut hung) = (independent(1), hung_workers(4));
    (0..20).for_each(|_| run.hang(&mut hung));
    assert_eq!(hung.iter().flat_map(|it| &it.1).count(), 3);
    let status = run.status();
    assert_eq!(
        status.waiting_for,
        [r#"the result for 0..2, which is overdue from "hung-10" and "hung-11" and "hung-12""#]
    );
    assert_eq!(status.seconds_left, None);
    run.finish_beside(&mut hung, &[process("a", 1), process("b", 2)]);
}

#[test]
fn they_cannot_keep_a_check_from_the_coordinators_thread() {
    for count in [1, 4] {
        let (mut run, a) = (independent(6), process("a", 1));
        while let Some(task) = run.take(&a) {
            run.give(&a, task, 0).unwrap();
        }
        run.finish_beside(&mut hung_workers(count), &[a]);
        assert_eq!(run.status().independent_total(), run.status().total());
    }
}

#[test]
fn they_cannot_keep_a_run_waiting_for_a_check_that_it_can_do_without() {
    let (mut run, a) = (Run::new(4, 1.0, 64), process("head", 1));
    run.finish(&a);
    let mut hung = hung_workers(1);
    run.finish_beside(&mut hung, &[a]);
    assert_eq!(hung[0].1.len(), 1);
}

#[test]
fn a_narrow_task_is_late_only_when_the_wide_one_ahead_of_it_is() {
    let (mut run, a) = (Run::new(30, 0.0, 1 << 32), member("a", 1));
    let held = |ticket, start: u64, width: u64| Held {
        ticket,
        span: Span::new(start, start + width).unwrap(),
    };
    // A slow thread needs 16 s for the wide one.
    let (wide, narrow) = (held(1, 1 << 28, 1 << 25), held(2, 1 << 29, 2));
    let mut overdue_after = |seconds, held: &[Held]| {
        run.now += Duration::from_secs(seconds);
        assert_eq!(run.scheduler.check_in(run.now, &a, held), Ok(vec![]));
        run.status().waiting_for.len()
    };
    assert_eq!(overdue_after(0, &[wide, narrow]), 0);
    assert_eq!(overdue_after(20, &[wide, narrow]), 0);
    assert_eq!(overdue_after(40, &[wide, narrow]), 2);
    // A wide task that has gone excuses no later one.
    let next = held(3, 1 << 27, 2);
    assert_eq!(overdue_after(0, &[next]), 0);
    assert_eq!(overdue_after(8, &[next]), 1);
}
