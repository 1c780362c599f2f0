//! Items that minham itself no longer uses. Programs written against an earlier release may.

use std::num::NonZeroU64;

use minham_shared::Kind;
use minham_solver::Solver;

use super::{Audit, Finding, StoreError, compare_with_bfs};

impl Audit {
    /// Deprecated: [`Self::repair_on`] for an audit whose machine is not known.
    pub fn repair(self, findings: &[Finding]) -> Result<(), StoreError> {
        self.repair_on(None, findings).map(drop)
    }

    /// Deprecated: [`Self::check_small_number`] for a run over all n.
    pub fn compare_with_bfs(n: NonZeroU64, solver: &mut Solver) -> Option<Finding> {
        compare_with_bfs(Kind::All, n, solver)
    }
}
