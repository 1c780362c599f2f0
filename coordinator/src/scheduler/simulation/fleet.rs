//! The machines of a schedule, their faults and their processes.

use std::time::Duration;

use fastrand::Rng;
use minham_shared::{Machine, Member, Solved, Span, Task};

use crate::scheduler::tests::member;

/// How a machine's processes say where they run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Named,
    /// Each start may follow a reboot.
    Rebooting,
    /// Each process has a host name of its own.
    Containers,
    /// Both, so that it passes for several machines until some process links them.
    Shifty,
    /// They are workers of the first release.
    Silent,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    None,
    /// The chance that a result is wrong. No two wrong results agree.
    Passing(f64),
    /// It always miscounts the multiples of this number, in the same way.
    Lasting(u64),
    /// Its threads hang on any task that has a multiple of this number, and its heartbeats go on.
    Hanging(u64),
}

#[derive(Clone, Debug)]
pub struct Host {
    pub name: String,
    pub style: Style,
    pub fault: Fault,
    pub processes: usize,
    pub arrives_at: Duration,
}

impl Host {
    pub fn identity(&self, rng: &mut Rng) -> Option<Machine> {
        let (name, boot) = (&self.name, rng.u8(..3));
        let container = format!("{name}-{}", rng.u8(..3));
        Some(match self.style {
            Style::Named => name.parse().unwrap(),
            Style::Rebooting => Machine::detected(name, &format!("{name}/{boot}")),
            Style::Containers => Machine::detected(&container, name),
            Style::Shifty => Machine::detected(&container, &format!("{name}/{boot}")),
            Style::Silent => return None,
        })
    }

    /// What it gets wrong in the digest of a span, or 0.
    pub fn error(&self, span: Span, rng: &mut Rng) -> u64 {
        match self.fault {
            Fault::Passing(chance) if rng.f64() < chance => rng.u64(1..),
            Fault::Lasting(step) => span.range().filter(|n| n % (2 * step) == step).sum(),
            Fault::Passing(_) | Fault::Hanging(_) | Fault::None => 0,
        }
    }

    pub fn hangs_on(&self, span: Span) -> bool {
        matches!(self.fault, Fault::Hanging(step) if span.range().any(|n| n % (2 * step) == step))
    }

    pub fn spoil(&self, solved: &mut Solved, rng: &mut Rng) {
        for (span, census) in &mut solved.pieces {
            let digest = &mut census.tally.digest;
            *digest = digest.wrapping_add(self.error(*span, rng));
        }
    }
}

pub struct Process {
    /// Its place among the hosts.
    pub host: usize,
    pub member: Member,
    pub tasks: Vec<Task>,
    /// The tasks whose threads hang, which it can never give up.
    pub hung: Vec<Task>,
    pub unacknowledged: Vec<Solved>,
    pub paused_until: Duration,
}

impl Process {
    /// It has a new name, as HOST-PID would be, and one of two versions of the solver.
    pub fn start(index: usize, host: &Host, rng: &mut Rng) -> Self {
        let name = format!("{}:{}", host.name, rng.u32(..));
        let mut member = member(&name, rng.u64(1..));
        member.caller.threads = rng.u32(1..3);
        member.caller.solver_version = rng.u32(1..3);
        member.machine = host.identity(rng);
        Self {
            host: index,
            member,
            tasks: Vec::new(),
            hung: Vec::new(),
            unacknowledged: Vec::new(),
            paused_until: host.arrives_at,
        }
    }
}
