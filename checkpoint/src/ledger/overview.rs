//! The part of an overview that the checkpoint knows.

use std::collections::BTreeSet;

use minham_shared::{Level, Overview, Span, Status};

use super::{Chunk, Doubt, Ledger, Progress};

/// What a run waits for while some chunk is [lone](super::Standing::Lone).
pub const SECOND_MACHINE: &str =
    "a worker on a second machine: with --independent, no level is finished until two agree on it";

/// How many disputes an overview describes.
const DISPUTES_NAMED: usize = 4;

impl Ledger {
    /// The overview of `levels`, which start at the first.
    pub fn overview(&self, levels: &[Progress]) -> Overview {
        let last = levels.last().map_or(Level::MAX, |last| last.level);
        let disputes = self.totals.disputed.iter();
        let disputes = disputes.filter(|span| span.level() <= last);
        let is_done = |n| {
            let mut chunks = self.tiles(n..n + 1);
            Level::of(n).is_ok_and(|level| levels[level.index()].is_finished())
                || chunks.any(|(span, chunk)| self.standing(span, chunk).is_done())
        };
        let set_aside = self.set_aside_in(0..last.end());
        let set_aside = set_aside.filter(|hard| !is_done(hard.n));
        let mut overview = Overview::from(Status {
            last_level: last.k(),
            finished: levels.iter().all(Progress::is_finished),
            levels: levels.iter().map(Progress::status).collect(),
            quarantined: self.roster().quarantined_workers(),
            set_aside: set_aside.take(Status::MAX_SET_ASIDE).collect(),
            disputes: disputes.count() as u64,
            ..Status::default()
        });
        overview.kind = self.terms().kind;
        overview.independent_required = self.terms().independent;
        overview.independent = levels.iter().map(|level| level.independent).collect();
        overview.quarantined_machines = self.roster().quarantined_machines();
        overview
    }

    /// What the first disputes wait for, but for those that somebody is there to settle.
    pub fn describe_disputes(&self, is_in_hand: impl Fn(Span, &Chunk) -> bool) -> Vec<String> {
        (self.totals.disputed.iter())
            .filter_map(|&span| Some((span, self.chunk(span)?)))
            .filter(|&(span, chunk)| !is_in_hand(span, chunk))
            .map(|(span, chunk)| self.describe_dispute(span, chunk))
            .take(DISPUTES_NAMED)
            .collect()
    }

    /// Whether a dispute cannot end without a machine that has no result for the chunk.
    pub fn needs_another_machine(&self, span: Span, chunk: &Chunk) -> bool {
        chunk.is_contested() || self.doubt_on(span) == Some(Doubt::Machines)
    }

    fn describe_dispute(&self, span: Span, chunk: &Chunk) -> String {
        let roster = self.roster();
        let origin = |worker| match roster.machine_of(worker) {
            Some(machine) => format!("{:?}", roster.machine_name(machine)),
            None => format!("the unknown machine of {:?}", roster.worker(worker).name),
        };
        let origins: BTreeSet<_> = self.voters_on(span).map(origin).collect();
        let need = format!(
            "one more machine, to settle the dispute over {span}: its results are from {}",
            Vec::from_iter(origins).join(" and ")
        );
        if self.doubt_on(span) == Some(Doubt::Machines) || !chunk.is_contested() {
            return need;
        }
        let name = |worker| format!("{:?}", roster.worker(worker).name);
        let names: BTreeSet<_> = self.voters_on(span).map(name).collect();
        format!(
            "{need} alone; if you know which of its workers {} is wrong, `minham withdraw --worker` ends the wait too",
            Vec::from_iter(names).join(" and ")
        )
    }
}
