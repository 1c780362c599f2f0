//! A worker's life: keep the threads fed, deliver what they finish, and leave in good order.

use std::collections::BTreeMap;
use std::time::Duration;

use minham_proto::{Call, encode_call, encode_solved, v1};
use minham_shared::{Caller, Held, Machine, Solved};
use tokio::task::{JoinError, JoinSet};
use tokio::time::{Instant, sleep_until, timeout};
use tokio_util::sync::CancellationToken;

use crate::link::{self, Connection, Link};
use crate::pool::Pool;
use crate::{Ending, Locate, Settings, WorkError};

/// Together under the 5 s in which a worker that is told to stop is gone.
const LAST_DELIVERIES: Duration = Duration::from_secs(3);
const GOODBYE: Duration = Duration::from_secs(1);

struct Session {
    caller: Caller,
    machine: Option<Machine>,
    pool: Pool,
    connection: Connection,
    /// Each gives its ticket when it is acknowledged.
    deliveries: JoinSet<Result<u64, WorkError>>,
    unacknowledged: BTreeMap<u64, Held>,
}

/// Works until the run is done. After `stop`, it delivers what is finished and releases the rest.
pub async fn work_on(
    machine: Machine,
    settings: Settings,
    locate: Locate,
    stop: CancellationToken,
) -> Result<Ending, WorkError> {
    take_part(Some(machine), settings, locate, stop).await
}

pub(crate) async fn take_part(
    machine: Option<Machine>,
    settings: Settings,
    locate: Locate,
    stop: CancellationToken,
) -> Result<Ending, WorkError> {
    let threads = settings.threads.get().min(Caller::MAX_THREADS);
    let (link, connection) = Link::new(locate, settings.connect_timeout);
    let mut session = Session {
        caller: Caller {
            session: fastrand::u64(1..),
            name: settings.name,
            threads,
            solver_version: minham_solver::VERSION,
        },
        machine,
        pool: Pool::start(threads)?,
        connection,
        deliveries: JoinSet::new(),
        unacknowledged: BTreeMap::new(),
    };
    let ending = match stop.run_until_cancelled(session.until_done(link)).await {
        Some(Ok(())) => Ending::Done,
        Some(Err(error)) => return Err(error),
        None => {
            if timeout(LAST_DELIVERIES, session.wind_down())
                .await
                .unwrap_or(Ok(()))
                .is_err()
                || session.has_work()
            {
                tracing::warn!(
                    "stopping with results unacknowledged; their ranges will be computed again"
                );
            }
            Ending::Stopped
        }
    };
    session.say_goodbye().await;
    Ok(ending)
}

impl Session {
    async fn until_done(&mut self, link: Link) -> Result<(), WorkError> {
        // One call at a time, so that each lists every lease that was granted before it.
        let (mut idle_link, mut calls) = (Some(link), JoinSet::new());
        let mut heartbeat_due = Instant::now();
        let mut called_at = Instant::now();
        loop {
            let is_due = self.wanted() > 0 || Instant::now() >= heartbeat_due;
            if let Some(link) = idle_link.take_if(|_| is_due) {
                called_at = Instant::now();
                calls.spawn(link.call(self.call(false)));
            }
            tokio::select! {
                () = sleep_until(heartbeat_due), if idle_link.is_some() => {}
                delivery = self.pool.next() => self.send(delivery?),
                Some(answer) = self.deliveries.join_next() => self.acknowledge(answer)?,
                Some(answer) = calls.join_next() => {
                    let (link, orders) = answer.map_err(|_| WorkError::Crashed)?;
                    idle_link = Some(link);
                    let Some((orders, kind)) = orders? else {
                        heartbeat_due = Instant::now();
                        continue;
                    };
                    if orders.done {
                        return Ok(());
                    }
                    heartbeat_due = called_at + orders.heartbeat;
                    orders.abandon.into_iter().for_each(|ticket| self.pool.stop(ticket));
                    orders.tasks.into_iter().try_for_each(|task| self.pool.push(task, kind))?;
                }
            }
        }
    }

    /// One task waits for each thread, so none idles between two. Results that pile up stop that.
    fn wanted(&self) -> u32 {
        let (threads, in_pool) = (self.caller.threads, self.pool.held().len() as u32);
        let room = (4 * threads).saturating_sub(in_pool + self.unacknowledged.len() as u32);
        room.min((2 * threads).saturating_sub(in_pool))
    }

    fn call(&self, leaving: bool) -> v1::LeaseRequest {
        let held = self
            .pool
            .held()
            .chain(self.unacknowledged.values().copied())
            .collect();
        let call = Call {
            caller: self.caller.clone(),
            held,
            wanted: self.wanted(),
            leaving,
        };
        encode_call(call, self.machine.as_ref())
    }

    fn send(&mut self, delivery: Solved) {
        // The next call releases a task of which nothing was done, by not listing it.
        if delivery.is_empty() {
            return;
        }
        let task = delivery.task;
        let sending = link::deliver(
            self.connection.clone(),
            encode_solved(&self.caller, self.machine.as_ref(), delivery),
        );
        self.unacknowledged.insert(task.ticket, task);
        self.deliveries
            .spawn(async move { sending.await.map(|()| task.ticket) });
    }

    fn acknowledge(
        &mut self,
        answer: Result<Result<u64, WorkError>, JoinError>,
    ) -> Result<(), WorkError> {
        self.unacknowledged
            .remove(&answer.map_err(|_| WorkError::Crashed)??);
        Ok(())
    }

    fn has_work(&self) -> bool {
        self.pool.held().len() + self.unacknowledged.len() > 0
    }

    async fn wind_down(&mut self) -> Result<(), WorkError> {
        self.pool.stop_all();
        while self.has_work() {
            tokio::select! {
                delivery = self.pool.next() => self.send(delivery?),
                Some(answer) = self.deliveries.join_next() => self.acknowledge(answer)?,
            }
        }
        Ok(())
    }

    /// A courtesy: without it the leases expire by themselves.
    async fn say_goodbye(&self) {
        let client = self.connection.borrow().clone();
        if let Some(mut client) = client {
            let _ = timeout(GOODBYE, client.lease(self.call(true))).await;
        }
    }
}
