//! Combines checkpoints into a new one. See "Merging" in `docs/sharing.md`.

mod pool;
#[cfg(test)]
mod tests;

use std::path::Path;

use minham_shared::{Kind, Overview, Span};

use crate::ledger::EVERYTHING;
use crate::store::{self, Fault, StoreError};
use pool::Pool;

/// What a merge has written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Merged {
    /// Which numbers the runs solve.
    pub kind: Kind,
    /// How many results stand.
    pub results: usize,
    /// How many results stood in an input, but were withdrawn or are of a quarantined worker.
    pub left_out: usize,
    /// The ranges on which results differ, rising. A resumed run settles them.
    pub differences: Vec<Span>,
    /// How far the new checkpoint has come.
    pub overview: Overview,
}

/// Writes a new checkpoint `out` that holds the results of all the inputs, and changes none of those.
///
/// The outcome does not depend on their order or grouping. If it fails, nothing is written.
pub fn merge(out: &Path, inputs: &[impl AsRef<Path>]) -> Result<Merged, StoreError> {
    store::check_vacant(out).map_err(|fault| fault.at(out))?;
    let mut pool = None;
    for input in inputs.iter().map(AsRef::as_ref) {
        let ledger = store::read_ledger(input, None)?;
        let pool = pool.get_or_insert_with(|| Pool::new(ledger.terms()));
        pool.add(ledger).map_err(|fault| fault.at(input))?;
    }
    let (ledger, left_out) = pool.ok_or_else(|| Fault::NoInput.at(out))?.into_ledger();
    store::create(out, &ledger).map_err(|fault| fault.at(out))?;
    Ok(Merged {
        kind: ledger.terms().kind,
        results: ledger.result_count(),
        left_out,
        differences: ledger.differences(EVERYTHING),
        overview: store::overview_of(&ledger),
    })
}
