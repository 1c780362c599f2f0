//! Items that minham itself no longer uses. Programs written against an earlier release may.

use std::path::Path;
use std::sync::Arc;

use minham_checkpoint::store::Fault;
use minham_checkpoint::{Damage, StoreError, read_overview, read_results};
use minham_shared::{FinishedLevel, LevelResult, Status, Token};
use tokio::net::TcpListener;

use crate::{Coordinator, Watch};

/// The levels of a checkpoint of a run over all n. Deprecated: use [`Results`](crate::Results).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Levels {
    /// The levels that sound rows tile exactly, rising. A lower one may be missing.
    pub finished: Vec<FinishedLevel>,
    /// What is damaged. No level with damage is among the finished.
    pub damaged: Vec<Damage>,
}

/// Deprecated: [`read_results`] for what needs all n. It refuses a run of primes.
pub fn read_levels(path: &Path) -> Result<Levels, StoreError> {
    let results = read_results(path)?;
    if !results.kind.has_all_numbers() {
        return Err(Fault::OnlyPrimes.at(path));
    }
    Ok(Levels {
        finished: of_all_numbers(&results.levels),
        damaged: results.damaged,
    })
}

fn of_all_numbers(levels: &[LevelResult]) -> Vec<FinishedLevel> {
    levels
        .iter()
        .filter_map(LevelResult::of_all_numbers)
        .collect()
}

/// Deprecated: the part of [`read_overview`] that says nothing of machines.
pub fn read_status(path: &Path) -> Result<Status, StoreError> {
    read_overview(path).map(|overview| overview.status)
}

impl Watch {
    /// Deprecated: the part of [`Self::overview`] that says nothing of machines.
    pub async fn status(&self) -> Option<Status> {
        Some(self.overview().await?.status)
    }
}

/// Draws finished levels as SVG, or says why it cannot. Deprecated, with its one use.
pub type Plot = Arc<dyn Fn(&[FinishedLevel]) -> Result<String, String> + Send + Sync>;

impl Coordinator {
    /// Deprecated: use [`Self::serve_page`].
    pub fn serve_dashboard(&mut self, listener: TcpListener, token: Option<Token>, plot: Plot) {
        self.serve_page(listener, token, move |levels| plot(&of_all_numbers(levels)));
    }
}
