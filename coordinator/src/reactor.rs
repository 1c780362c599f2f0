//! The thread that owns the scheduler and the store. It answers a delivery only after its commit.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use minham_checkpoint::ledger::Change;
use minham_checkpoint::store::{Fault, Store};
use minham_proto::{Call, Orders};
use minham_shared::{Member, Overview, Solved};
use tokio::sync::{oneshot, watch};

use crate::herald::Herald;
use crate::referee::Referee;
use crate::scheduler::{Flaw, Policy, Refusal, Scheduler, SessionId};

/// The longest sleep, and so how late a lease may be seen to expire.
const TICK: Duration = Duration::from_millis(100);

/// The most events that share one commit.
const BATCH: usize = 4096;

/// A round ends after this many waiting workers in a row got nothing; the rest go first next time.
const MISSES: usize = 4;

const WRITE_RETRY: Duration = Duration::from_secs(1);

/// How often to look whether the checkpoint is in its place, and what the run waits for.
const SURVEY: Duration = Duration::from_secs(1);

pub(crate) type Reply<T> = oneshot::Sender<Result<T, Rejection>>;

#[derive(Debug)]
pub(crate) enum Rejection {
    Refused(Refusal),
    /// The checkpoint cannot be written, so the worker must keep its result.
    NotSaved(String),
}

pub(crate) enum Event {
    Call(Call, Member, Reply<Orders>),
    /// With the flaws that were found on arrival.
    Delivery(Member, Solved, Vec<Flaw>, Reply<()>),
    /// `None` if the referee's solver panicked.
    Refereed(Option<Solved>),
    Overview(oneshot::Sender<Overview>),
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
    session: SessionId,
    wanted: usize,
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
    herald: Herald,
    /// Why the run cannot go on. The reactor ends once this is set.
    halt: Arc<OnceLock<String>>,
}

impl Reactor {
    /// Opens or creates the checkpoint, and saves the terms of this run in it.
    pub fn open(
        checkpoint: &Path,
        policy: Policy,
        events: mpsc::Sender<Event>,
        phase: watch::Sender<Phase>,
    ) -> Result<Self, Fault> {
        let (kind, heartbeat) = (policy.kind, policy.heartbeat());
        let (mut store, ledger) = Store::resume(checkpoint, kind)?;
        let mut scheduler = Scheduler::new(policy, ledger, fastrand::u64(..));
        store.commit(&scheduler.take_changes())?;
        // The reactor is gone only when nothing more is wanted.
        let report = move |solved| drop(events.send(Event::Refereed(solved)));
        Ok(Self {
            herald: Herald::new(&scheduler.overview(Duration::ZERO)),
            scheduler,
            store,
            referee: Referee::new(kind, report)?,
            heartbeat,
            phase,
            waiting: VecDeque::new(),
            unanswered: Vec::new(),
            unsaved: Vec::new(),
            write_error: None,
            halt: Arc::default(),
        })
    }

    /// Where the reactor leaves the reason if it ends by itself.
    pub fn halt(&self) -> Arc<OnceLock<String>> {
        self.halt.clone()
    }

    pub fn run(mut self, events: &Receiver<Event>) {
        let started = Instant::now();
        let (mut previous, mut next_tick) = (Duration::ZERO, Duration::ZERO);
        let (mut next_survey, mut stopping) = (SURVEY, false);
        while !stopping && self.halt.get().is_none() {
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
            if now >= next_survey || stopping {
                next_survey = now + SURVEY;
                self.halt_if_checkpoint_is_lost();
                self.herald.note_needs(self.scheduler.waiting_for(now));
            }
        }
    }

    fn handle(&mut self, now: Duration, event: Event) {
        // A caller that has hung up needs no answer, so failed replies are ignored throughout.
        match event {
            Event::Call(call, member, reply) => self.check_in(now, call, &member, reply),
            Event::Delivery(.., reply) if self.write_error.is_some() => {
                let _ = reply.send(Err(self.not_saved()));
            }
            Event::Delivery(member, solved, flaws, reply) => {
                let verdict = self.scheduler.deliver(now, &member, &solved, &flaws);
                self.unanswered.push((reply, verdict));
            }
            Event::Refereed(Some(solved)) => {
                self.referee.finish();
                self.scheduler.deliver_as_referee(&solved);
            }
            Event::Refereed(None) => {
                let cause = "the coordinator's own solver crashed; every acknowledged result is in the checkpoint";
                let _ = self.halt.set(cause.to_owned());
            }
            Event::Overview(reply) => {
                let mut overview = self.scheduler.overview(now);
                overview.status.finished = *self.phase.borrow() >= Phase::Finished;
                overview.status.write_error = self.write_error.clone().map(|(error, _)| error);
                let _ = reply.send(overview);
            }
            Event::Stop => {}
        }
    }

    fn check_in(&mut self, now: Duration, call: Call, member: &Member, reply: Reply<Orders>) {
        let answer = if call.leaving {
            self.scheduler.leave(member.into());
            Ok(self.orders(Vec::new()))
        } else {
            match self.scheduler.check_in(now, member, &call.held) {
                Ok(abandon) if call.wanted > 0 || self.scheduler.is_finished(now) => {
                    let until = if abandon.is_empty() {
                        now + self.heartbeat
                    } else {
                        now
                    };
                    return self.waiting.push_front(Waiting {
                        session: member.into(),
                        wanted: call.wanted as usize,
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
            if misses == MISSES || self.write_error.is_some() {
                return;
            }
            let Some(waiting) = self.waiting.pop_front() else {
                return;
            };
            if waiting.reply.is_closed() {
                continue;
            }
            let tasks = self.scheduler.grant(now, waiting.session, waiting.wanted);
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
        if self.scheduler.is_finished(now) && self.write_error.is_none() {
            self.scheduler.conclude();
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
        let may_try = (self.write_error.as_ref()).is_none_or(|(_, retry_at)| now >= *retry_at);
        if may_try && !self.unsaved.is_empty() {
            let saved = self.store.commit(&self.unsaved);
            self.halt_if_checkpoint_is_lost();
            match saved {
                _ if self.halt.get().is_some() => {}
                Ok(()) => self.note_saved(),
                Err(fault) => self.note_not_saved(now, &fault),
            }
        }
        for (reply, verdict) in std::mem::take(&mut self.unanswered) {
            let _ = reply.send(match (self.halt.get(), &self.write_error) {
                (Some(cause), _) | (_, Some((cause, _))) => Err(Rejection::NotSaved(cause.clone())),
                (None, None) => verdict.map_err(Rejection::Refused),
            });
        }
    }

    fn note_saved(&mut self) {
        if self.write_error.take().is_some() {
            tracing::info!("the checkpoint can be written again");
        }
        for change in self.unsaved.drain(..) {
            if let Change::Progress(progress) = change {
                self.herald.note_level(progress.status());
            }
        }
    }

    fn note_not_saved(&mut self, now: Duration, fault: &Fault) {
        if self.write_error.is_none() {
            tracing::error!(
                "cannot write the checkpoint: {fault}; the run goes on once there is room"
            );
        }
        self.write_error = Some((fault.to_string(), now + WRITE_RETRY));
    }

    fn halt_if_checkpoint_is_lost(&self) {
        if self.halt.get().is_none()
            && let Some(cause) = self.store.rescue_if_lost(self.scheduler.ledger())
        {
            let _ = self.halt.set(cause);
        }
    }

    fn not_saved(&self) -> Rejection {
        Rejection::NotSaved(self.write_error.clone().unwrap_or_default().0)
    }
}
