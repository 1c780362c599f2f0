//! Checking a checkpoint after the fact.

mod claims;
mod deprecated;
mod repair;

use std::fmt;
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

use minham_shared::{Census, Kind, Span};
use minham_solver::{Budget, Solver, plain};

use super::scan::{Scan, scan};
use super::{Damage, Fault, Lock, StoreError, file, format, open};
use crate::ledger::{Vote, WorkerId};

pub use claims::{Claim, Verdict};

/// Breadth-first search takes some tenths of a second for a number of this size.
const BFS_BELOW: u64 = 1 << 24;

/// Which chunks to compute again.
#[derive(Clone, Copy, Debug)]
pub enum Sample {
    /// Every one.
    All,
    /// This many, picked at random.
    Chunks(usize),
}

/// Something that computing again showed to be wrong.
#[derive(Clone, Debug)]
pub struct Finding {
    span: Span,
    /// The workers whose results differ. Empty if the fault lies with this program's solver.
    workers: Vec<WorkerId>,
    description: String,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (level, span) = (self.span.level(), self.span);
        write!(f, "level {level}: {span} {}", self.description)
    }
}

impl Finding {
    fn against_solver(span: Span, evidence: impl fmt::Display) -> Self {
        Self {
            span,
            workers: Vec::new(),
            description: format!("shows a fault in the solver: {evidence}"),
        }
    }

    /// Whether computing the range again would mend it.
    pub fn is_repairable(&self) -> bool {
        !self.workers.is_empty()
    }

    /// The range that it is about.
    pub fn span(&self) -> Span {
        self.span
    }
}

/// One moment of a checkpoint, with its pages, checksums and tiling checked.
pub struct Audit {
    path: PathBuf,
    scan: Scan,
    /// Held only for a repair.
    lock: Option<Lock>,
}

impl Audit {
    /// Reads the checkpoint. For a repair, no coordinator may be using it.
    pub fn open(path: &Path, for_repair: bool) -> Result<Self, StoreError> {
        let open = || {
            let lost_log = open::lost_log(path);
            let lock = for_repair.then(|| Lock::take_silently(path)).transpose()?;
            let snapshot = lock
                .as_ref()
                .map_or_else(|| format::read_silently(path), format::read_locked)?;
            file::check_pages(&snapshot)?;
            let mut scan = scan(&snapshot)?;
            scan.damage.extend(lost_log.map(Damage::of_file));
            Ok(Self {
                path: path.to_owned(),
                scan,
                lock,
            })
        };
        open().map_err(|fault: Fault| fault.at(path))
    }

    /// Which numbers the run solves.
    pub fn kind(&self) -> Kind {
        self.scan.ledger.terms().kind
    }

    /// The damaged and missing rows, and a log that is missing.
    pub fn damage(&self) -> &[Damage] {
        &self.scan.damage
    }

    /// The spans of the sound chunks in the sample, rising.
    pub fn chunks(&self, sample: Sample, seed: u64) -> Vec<Span> {
        let mut spans: Vec<_> = self.scan.ledger.chunks().map(|(span, _)| span).collect();
        if let Sample::Chunks(count) = sample {
            fastrand::Rng::with_seed(seed).shuffle(&mut spans);
            spans.truncate(count);
        }
        spans.sort_unstable();
        spans
    }

    /// Computes one of [`Self::chunks`] again and compares every result for it.
    pub fn recompute(&self, span: Span, solver: &mut Solver) -> Option<Finding> {
        let ledger = &self.scan.ledger;
        let Some(census) = Census::of(self.kind(), span, solver) else {
            return Some(Finding::against_solver(span, "it gives up on a number"));
        };
        let right = Vote::encode(&census);
        let votes = ledger.chunk(span)?.votes().iter();
        let wrong = votes.filter(|vote| vote.tally != right);
        let workers: Vec<_> = wrong.map(|vote| vote.worker).collect();
        let name = &ledger.roster().worker(*workers.first()?).name;
        let description =
            format!("is wrong: the result of {name:?} differs from a new computation");
        Some(Finding {
            span,
            workers,
            description,
        })
    }

    /// Random numbers of the sound chunks that the run solves, small enough for breadth-first search.
    pub fn small_numbers(&self, count: usize, seed: u64) -> Vec<NonZeroU64> {
        let small = self.scan.ledger.tiles(0..BFS_BELOW);
        let spans: Vec<_> = small.map(|(span, _)| span).collect();
        let mut rng = fastrand::Rng::with_seed(seed);
        let pick = |_| {
            let span = rng.choice(&spans)?;
            let mut onwards = (rng.u64(span.range()) | 1..span.end()).step_by(2);
            NonZeroU64::new(onwards.find(|&n| self.kind().solves(n))?)
        };
        (0..count).filter_map(pick).collect()
    }

    /// Compares the solver, on the path that this run's chunks take, with breadth-first search.
    pub fn check_small_number(&self, n: NonZeroU64, solver: &mut Solver) -> Option<Finding> {
        compare_with_bfs(self.kind(), n, solver)
    }
}

fn compare_with_bfs(kind: Kind, n: NonZeroU64, solver: &mut Solver) -> Option<Finding> {
    let (span, expected) = (Span::single(n.get()).ok()?, plain::bfs(n).ok()?);
    let budget = Budget::unlimited();
    let found = match kind {
        Kind::All => solver.block(span.range(), &budget).ok()?.entries().next(),
        Kind::Primes => solver.primes(span.range(), &budget).ok()?.entries().next(),
    };
    let evidence = format!("breadth-first search gives M({n}) = {expected}");
    let agrees = found.is_some_and(|entry| entry.weight == Ok(expected));
    (!agrees).then(|| Finding::against_solver(span, evidence))
}
