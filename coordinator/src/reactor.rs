//! The thread that owns the scheduler and the store. It answers a delivery only after its commit.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use minham_proto::{Call, Orders};
use minham_shared::{Caller, Delivery, Status};
use tokio::sync::{oneshot, watch};

use crate::ledger::Change;
use crate::referee::Referee;
use crate::scheduler::{Policy, Refusal, Scheduler};
use crate::store::Store;

/// The longest sleep, and so how late a lease may be seen to expire.
const TICK: Duration = Duration::from_millis(100);

/// The most events that share one commit.
const BATCH: usize = 4096;

/// A round ends after this many waiting workers in a row got nothing; the rest go first next time.
const MISSES: usize = 4;

const WRITE_RETRY: Duration = Duration::from_secs(1);

pub(crate) type Reply<T> = oneshot::Sender<Result<T, Rejection>>;

#[derive(Debug)]
pub(crate) enum Rejection {
    Refused(Refusal),
    /// The checkpoint cannot be written, so the worker must keep its result.
    NotSaved(String),
}

pub(crate) enum Event {
    Call(Call, Reply<Orders>),
    /// With the flaw that was found on arrival.
    Delivery(Caller, Delivery, Option<String>, Reply<()>),
    Refereed(Delivery),
    Status(oneshot::Sender<Status>),
    Stop,
}

/// How far the run is, as far as its end depends on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Phase {
    Running,
    /// Everything is committed.
    Finished,
    /// And every worker has been told, or has fallen silent.
    Deserted,
}

/// A call that waits for work, until the worker's next heartbeat is due.
struct Waiting {
    call: Call,
    abandon: Vec<u64>,
    until: Duration,
    reply: Reply<Orders>,
}

pub(crate) struct Reactor {
    scheduler: Scheduler,
    store: Store,
    referee: Referee,
    heartbeat: Duration,
    phase: watch::Sender<Phase>,
    waiting: VecDeque<Waiting>,
    unanswered: Vec<(Reply<()>, Result<(), Refusal>)>,
    unsaved: Vec<Change>,
    /// Why the last commit failed, and when to try again.
    write_error: Option<(String, Duration)>,
    levels_done: Vec<bool>,
}

impl Reactor {
    pub fn new(
        policy: &Policy,
        scheduler: Scheduler,
        store: Store,
        events: mpsc::Sender<Event>,
        phase: watch::Sender<Phase>,
    ) -> Self {
        let levels = scheduler.status(Duration::ZERO).levels;
        Self {
            scheduler,
            store,
            referee: Referee::new(events),
            heartbeat: policy.heartbeat(),
            phase,
            waiting: VecDeque::new(),
            unanswered: Vec::new(),
            unsaved: Vec::new(),
            write_error: None,
            levels_done: levels
                .iter()
                .map(|level| level.done == level.total)
                .collect(),
        }
    }

    pub fn run(mut self, events: &Receiver<Event>) {
        let started = Instant::now();
        let (mut previous, mut next_tick) = (Duration::ZERO, Duration::ZERO);
        let mut stopping = false;
        while !stopping {
            self.dispatch(previous);
            let first = events.recv_timeout(TICK).ok();
            let now = started.elapsed();
            if now - previous > self.heartbeat + TICK {
                self.scheduler.forgive_silence(now);
            }
            previous = now;
            for event in first.into_iter().chain(events.try_iter()).take(BATCH) {
                stopping |= matches!(event, Event::Stop);
                self.handle(now, event);
            }
            if now >= next_tick {
                next_tick = now + TICK;
                self.scheduler.expire(now);
                self.answer_waiting(|waiting| waiting.until <= now, false);
            }
            // Threads get their next tasks before the wait for the disk.
            self.serve_waiting(now);
            self.commit(now);
        }
    }

    fn handle(&mut self, now: Duration, event: Event) {
        // A caller that has hung up needs no answer, so failed replies are ignored throughout.
        match event {
            Event::Call(call, reply) => self.check_in(now, call, reply),
            Event::Delivery(caller, delivery, flaw, reply) => {
                let verdict = match self.write_error {
                    Some(_) => return drop(reply.send(Err(self.not_saved()))),
                    None => self.scheduler.deliver(now, &caller, &delivery, flaw),
                };
                self.unanswered.push((reply, verdict));
            }
            Event::Refereed(delivery) => {
                self.referee.finish();
                self.scheduler.deliver_as_referee(&delivery);
            }
            Event::Status(reply) => {
                let _ = reply.send(Status {
                    finished: *self.phase.borrow() >= Phase::Finished,
                    write_error: self.write_error.as_ref().map(|(error, _)| error.clone()),
                    ..self.scheduler.status(now)
                });
            }
            Event::Stop => {}
        }
    }

    fn check_in(&mut self, now: Duration, call: Call, reply: Reply<Orders>) {
        let answer = if call.leaving {
            self.scheduler.leave(call.caller.session);
            Ok(self.orders(Vec::new()))
        } else {
            match self.scheduler.check_in(now, &call.caller, &call.held) {
                Ok(abandon) if call.wanted > 0 || self.scheduler.is_finished() => {
                    let until = if abandon.is_empty() {
                        now + self.heartbeat
                    } else {
                        now
                    };
                    return self.waiting.push_front(Waiting {
                        call,
                        abandon,
                        until,
                        reply,
                    });
                }
                Ok(abandon) => Ok(self.orders(abandon)),
                Err(refusal) => Err(Rejection::Refused(refusal)),
            }
        };
        let _ = reply.send(answer);
    }

    fn orders(&self, abandon: Vec<u64>) -> Orders {
        Orders {
            tasks: Vec::new(),
            abandon,
            done: false,
            heartbeat: self.heartbeat,
        }
    }

    fn serve_waiting(&mut self, now: Duration) {
        let mut misses = 0;
        for _ in 0..self.waiting.len() {
            let Some(waiting) = self
                .waiting
                .pop_front_if(|_| misses < MISSES && self.write_error.is_none())
            else {
                return;
            };
            if waiting.reply.is_closed() {
                continue;
            }
            let tasks = self.scheduler.grant(
                now,
                waiting.call.caller.session,
                waiting.call.wanted as usize,
            );
            if tasks.is_empty() {
                misses += 1;
                self.waiting.push_back(waiting);
            } else {
                misses = 0;
                let _ = waiting.reply.send(Ok(Orders {
                    tasks,
                    ..self.orders(waiting.abandon)
                }));
            }
        }
    }

    fn answer_waiting(&mut self, is_due: impl Fn(&Waiting) -> bool, done: bool) {
        let (due, later) = self.waiting.drain(..).partition::<VecDeque<_>, _>(is_due);
        self.waiting = later;
        for Waiting { abandon, reply, .. } in due {
            let _ = reply.send(Ok(Orders {
                done,
                ..self.orders(abandon)
            }));
        }
    }

    /// Gives the referee its task, or tells everyone that the run is over.
    fn dispatch(&mut self, now: Duration) {
        let mut phase = Phase::Running;
        if self.scheduler.is_finished() && self.write_error.is_none() {
            self.answer_waiting(|_| true, true);
            phase = if self.scheduler.has_workers() {
                Phase::Finished
            } else {
                Phase::Deserted
            };
        } else if self.referee.is_idle()
            && let Some(task) = self.scheduler.grant_referee(now)
        {
            self.referee.start(task);
        }
        self.phase
            .send_if_modified(|current| std::mem::replace(current, phase) != phase);
    }

    /// After a failure the scheduler is ahead of the file, so its changes are kept until they fit.
    fn commit(&mut self, now: Duration) {
        self.unsaved.extend(self.scheduler.take_changes());
        if self
            .write_error
            .as_ref()
            .is_none_or(|(_, retry_at)| now >= *retry_at)
        {
            match self.store.commit(&self.unsaved) {
                Ok(()) => self.note_saved(),
                Err(fault) => {
                    if self
                        .write_error
                        .replace((fault.to_string(), now + WRITE_RETRY))
                        .is_none()
                    {
                        tracing::error!(
                            "cannot write the checkpoint: {fault}; the run goes on once there is room"
                        );
                    }
                }
            }
        }
        for (reply, verdict) in std::mem::take(&mut self.unanswered) {
            let _ = reply.send(match self.write_error {
                Some(_) => Err(self.not_saved()),
                None => verdict.map_err(Rejection::Refused),
            });
        }
    }

    fn note_saved(&mut self) {
        if self.write_error.take().is_some() {
            tracing::info!("the checkpoint can be written again");
        }
        for change in self.unsaved.drain(..) {
            if let Change::Progress(level) = change
                && let Some(done) = self.levels_done.get_mut(level.k as usize - 1)
                && !std::mem::replace(done, level.done == level.total)
                && *done
            {
                // The first levels all end within a second of the start.
                match level.k {
                    ..24 => tracing::debug!("level {} is finished", level.k),
                    k => tracing::info!("level {k} is finished"),
                }
            }
        }
    }

    fn not_saved(&self) -> Rejection {
        Rejection::NotSaved(self.write_error.clone().unwrap_or_default().0)
    }
}
