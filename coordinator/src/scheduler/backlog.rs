//! What a run would have to compute, found by starting its scheduler with nothing to write to.

use std::path::Path;

use minham_checkpoint::store::{self, StoreError};
use minham_shared::Level;

use super::checks::Want;
use super::status::by_level;
use super::{Policy, Scheduler};

/// The work that one level still needs, in odd numbers. One that is computed twice counts twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Backlog {
    /// Which level.
    pub level: Level,
    /// All of it.
    pub count: u64,
    /// The part that needs another machine than the policy's.
    pub elsewhere: u64,
}

impl Backlog {
    /// The backlog of each level that has one, for a run that starts from this checkpoint, or from
    /// nothing. It changes no file.
    pub fn of(checkpoint: Option<&Path>, policy: Policy) -> Result<Vec<Self>, StoreError> {
        let ledger = match checkpoint {
            Some(path) => store::read_ledger(path, Some(policy.kind))?,
            None => store::new_run(policy.kind, 0),
        };
        // The scheduler's log would speak of things that are not happening.
        let silence = tracing::subscriber::NoSubscriber::default();
        let start = || Scheduler::new(policy, ledger, 0);
        Ok(tracing::subscriber::with_default(silence, start).backlog())
    }
}

impl Scheduler {
    fn backlog(&self) -> Vec<Backlog> {
        let nothing = |level| Backlog {
            level,
            count: 0,
            elsewhere: 0,
        };
        let mut levels: Vec<_> = self.policy.last_level.and_below().map(nothing).collect();
        for span in self.free.iter().cloned().flat_map(by_level) {
            let checked = (span.count() as f64 * self.policy.checked_share()) as u64;
            let level = &mut levels[span.level().index()];
            level.count += span.count() + checked;
            level.elsewhere += if self.policy.independent { checked } else { 0 };
        }
        for (place, queue) in self.checks.queues() {
            for &span in &queue.spans {
                let mut tile = self.ledger.tiles(span.range());
                let is_new =
                    tile.any(|it| it.1.lacks_machine_of(self.ledger.roster(), self.referee()));
                let level = &mut levels[span.level().index()];
                match place.want {
                    Want::Opinion if !is_new => continue,
                    Want::Machine | Want::Verdict if !is_new => level.elsewhere += span.count(),
                    _ => {}
                }
                level.count += span.count();
            }
        }
        levels.retain(|level| level.count > 0);
        levels
    }
}
