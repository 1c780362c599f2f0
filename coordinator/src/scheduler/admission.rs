//! Who may take part in a run.

use std::time::Duration;

use minham_checkpoint::ledger::{EVERYTHING, REFEREE_NAME};
use minham_shared::{Kind, Member, Span};

use super::Scheduler;
use super::session::Session;

/// Bounds the memory that callers can take.
const MAX_SESSIONS: usize = 100_000;

/// Why a call is turned down.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("this worker is quarantined: {0}")]
    Quarantined(String),
    #[error("this worker has solver version {0}, and the run needs {1} or later")]
    OldSolver(u32, u32),
    #[error("this is a run of primes, which this worker is too old to compute; upgrade it")]
    NoPrimes,
    #[error("this worker's name is reserved, or its session belongs to another name")]
    Identity,
    #[error("the coordinator has {MAX_SESSIONS} workers, which is its limit")]
    Full,
    #[error("{0} is outside the run")]
    OutsideRun(Span),
    #[error("the result is of another kind than the run, which covers {0}")]
    OtherKind(Kind),
}

impl Scheduler {
    /// Notes that a member has called, and opens its session if it has none.
    pub(super) fn admit(&mut self, now: Duration, member: &Member) -> Result<(), Refusal> {
        let caller = &member.caller;
        let name = caller.name.to_string();
        // Even a process that is refused may show two machines to be one.
        if (member.machine.as_ref()).is_some_and(|machine| self.ledger.introduce(machine)) {
            self.expel_the_barred();
            self.settle(EVERYTHING);
        }
        self.check_quarantine(member)?;
        let is_able = match self.policy.kind {
            Kind::All => true,
            Kind::Primes => member.solves_primes,
        };
        if !is_able {
            return Err(Refusal::NoPrimes);
        }
        let least = self.policy.min_solver_version;
        if caller.solver_version < least {
            return Err(Refusal::OldSolver(caller.solver_version, least));
        }
        if name == REFEREE_NAME {
            return Err(Refusal::Identity);
        }
        if let Some(session) = self.sessions.get_mut(&member.into()) {
            let known = self
                .ledger
                .roster()
                .find_worker(&name, member.machine.as_ref());
            if known != Some(session.worker) {
                return Err(Refusal::Identity);
            }
            session.last_seen = now;
            return Ok(());
        }
        if self.sessions.len() > MAX_SESSIONS {
            return Err(Refusal::Full);
        }
        self.open_session(now, member, &name);
        Ok(())
    }

    fn open_session(&mut self, now: Duration, member: &Member, name: &str) {
        let (caller, machine) = (&member.caller, member.machine.as_ref());
        tracing::info!(
            worker = name,
            machine = machine.map(|machine| machine.name()),
            threads = caller.threads,
            "a worker joined"
        );
        if machine.is_none() && self.policy.independent {
            tracing::warn!(
                worker = name,
                "this worker names no machine, so --independent cannot count its results; upgrade it"
            );
        }
        let worker = self.ledger.enrol(name, machine);
        let session = Session::new(worker, caller.threads, caller.solver_version, now);
        self.sessions.insert(member.into(), session);
        self.threads += u64::from(caller.threads);
        self.has_had_workers = true;
    }

    /// A quarantine follows the machine. It follows a name only if no machine is known for that.
    pub(super) fn check_quarantine(&self, member: &Member) -> Result<(), Refusal> {
        let (roster, machine) = (self.ledger.roster(), member.machine.as_ref());
        for linked in machine.into_iter().flat_map(|it| roster.linked_to(it)) {
            if let Some(reason) = roster.verdict_on(linked) {
                return Err(Refusal::Quarantined(format!(
                    "its machine {:?} was found wrong ({reason}); once that is repaired, give it a new name with --machine",
                    roster.machine_name(linked)
                )));
            }
        }
        let name = member.caller.name.to_string();
        let rows = [machine, None].map(|machine| roster.find_worker(&name, machine));
        let mut rows = rows.into_iter().flatten();
        match rows.find_map(|id| roster.worker(id).quarantine.clone()) {
            Some(reason) => Err(Refusal::Quarantined(reason)),
            None => Ok(()),
        }
    }
}
