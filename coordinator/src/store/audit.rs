//! Checking a checkpoint after the fact, and taking results back.

use std::fmt;
use std::fs::File;
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

use minham_shared::{Span, Tally};
use minham_solver::{Budget, Solver, plain};
use rusqlite::Connection;

use super::scan::{Scan, parse, scan, select};
use super::{Damage, Fault, Store, StoreError, file, sound_ledger, strike};
use crate::ledger::{Ledger, Record, WorkerId};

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
        write!(
            f,
            "level {}: {} {}",
            self.span.level(),
            self.span,
            self.description
        )
    }
}

impl Finding {
    /// Whether computing the range again would mend it.
    pub fn is_repairable(&self) -> bool {
        !self.workers.is_empty()
    }
}

/// One moment of a checkpoint, with its pages, checksums and tiling checked.
pub struct Audit {
    path: PathBuf,
    scan: Scan,
    /// Held only for a repair.
    lock: Option<File>,
}

impl Audit {
    /// Reads the checkpoint. For a repair, no coordinator may be using it.
    pub fn open(path: &Path, for_repair: bool) -> Result<Self, StoreError> {
        let open = || {
            drop(file::snapshot(path)?);
            let lock = for_repair.then(|| file::lock(path)).transpose()?;
            let snapshot = file::snapshot(path)?;
            file::check_pages(&snapshot)?;
            let scan = scan(&snapshot, |record| record.decode().is_some())?;
            Ok(Self {
                path: path.to_owned(),
                scan,
                lock,
            })
        };
        open().map_err(|fault: Fault| fault.at(path))
    }

    /// The damaged and missing rows.
    pub fn damage(&self) -> &[Damage] {
        &self.scan.damage
    }

    /// The spans of the sound chunks in the sample, rising.
    pub fn chunks(&self, sample: Sample, seed: u64) -> Vec<Span> {
        let all = self
            .scan
            .ledger
            .overlapping(0..u64::MAX)
            .map(|(span, _)| span);
        let mut spans: Vec<_> = all.collect();
        if let Sample::Chunks(count) = sample {
            fastrand::Rng::with_seed(seed).shuffle(&mut spans);
            spans.truncate(count);
            spans.sort_unstable();
        }
        spans
    }

    /// Computes one of [`Self::chunks`] again and compares every result for it.
    pub fn recompute(&self, span: Span, solver: &mut Solver) -> Option<Finding> {
        let ledger = &self.scan.ledger;
        let Some(tally) = Tally::of(span, solver) else {
            let description = "has a number on which the solver gives up".to_owned();
            return Some(Finding {
                span,
                workers: Vec::new(),
                description,
            });
        };
        let right = Record::fingerprint(&Record::encode(&tally));
        let wrong = ledger
            .chunk(span)?
            .votes
            .iter()
            .filter(|vote| vote.fingerprint != right);
        let workers: Vec<_> = wrong.map(|vote| vote.worker).collect();
        let name = &ledger.worker(*workers.first()?).name;
        let description =
            format!("is wrong: the result of {name:?} differs from a new computation");
        Some(Finding {
            span,
            workers,
            description,
        })
    }

    /// Random odd numbers of the sound chunks, small enough for breadth-first search.
    pub fn small_numbers(&self, count: usize, seed: u64) -> Vec<NonZeroU64> {
        let small = self.scan.ledger.overlapping(0..BFS_BELOW);
        let spans: Vec<_> = small.map(|(span, _)| span).collect();
        let mut rng = fastrand::Rng::with_seed(seed);
        let pick = |_| {
            let span = rng.choice(&spans)?;
            NonZeroU64::new(rng.u64(span.range()) | 1)
        };
        (0..count).filter_map(pick).collect()
    }

    /// Compares the solver, on the path that chunks take, with breadth-first search.
    pub fn compare_with_bfs(n: NonZeroU64, solver: &mut Solver) -> Option<Finding> {
        let (span, expected) = (Span::single(n.get()).ok()?, plain::bfs(n).ok()?);
        let block = solver.block(span.range(), &Budget::unlimited()).ok()?;
        let agrees = block.entries().all(|entry| entry.weight == Ok(expected));
        let description =
            format!("shows a fault in the solver: breadth-first search gives M({n}) = {expected}");
        (!agrees).then_some(Finding {
            span,
            workers: Vec::new(),
            description,
        })
    }

    /// Puts what is damaged or wrong back in the queue, and quarantines the workers that were wrong.
    pub fn repair(self, findings: &[Finding]) -> Result<(), StoreError> {
        let Self {
            path,
            scan: Scan { mut ledger, damage },
            lock,
        } = self;
        for Finding { span, workers, .. } in findings {
            for &worker in workers {
                ledger.doubt(*span);
                ledger.strike(*span, worker, "verify found it wrong");
                ledger.quarantine(worker, format!("verify found its result for {span} wrong"));
            }
        }
        ledger.strike_unsupported();
        ledger.resave_progress();
        let write = || {
            let mut store = Store::open(&path, lock.ok_or(Fault::InUse)?)?;
            let transaction = store.connection.transaction()?;
            for key in damage.iter().filter_map(|damage| damage.key.as_ref()) {
                strike(&transaction, key, "the row is damaged")?;
            }
            transaction.commit()?;
            store.commit(&ledger.take_changes())
        };
        write().map_err(|fault| fault.at(&path))
    }
}

/// Whose results to take back.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Withdrawal {
    /// All that one version of the solver made.
    SolverVersion(u32),
    /// All of one worker that no other has confirmed. The worker is quarantined.
    Worker(String),
}

/// Takes results back, so that the next run computes them again. Returns how many.
pub fn withdraw(path: &Path, withdrawal: &Withdrawal) -> Result<usize, StoreError> {
    let withdraw = || {
        drop(file::snapshot(path)?);
        let lock = file::lock(path)?;
        let snapshot = file::snapshot(path)?;
        let mut ledger = sound_ledger(&snapshot)?;
        let count = strike_all(&snapshot, &mut ledger, withdrawal)?;
        drop(snapshot);
        Store::open(path, lock)?.commit(&ledger.take_changes())?;
        Ok(count)
    };
    withdraw().map_err(|fault: Fault| fault.at(path))
}

fn strike_all(
    snapshot: &Connection,
    ledger: &mut Ledger,
    withdrawal: &Withdrawal,
) -> Result<usize, Fault> {
    let mut count = 0;
    match withdrawal {
        Withdrawal::SolverVersion(version) => {
            let sql = format!("SELECT * FROM results WHERE solver_version = {version}");
            let key = |record: Record| (record.span, record.worker);
            for (span, worker) in select(snapshot, &sql, |row| Ok(parse(row).map(key)))?
                .into_iter()
                .flatten()
            {
                ledger.strike(span, worker, "its solver version is withdrawn");
                count += 1;
            }
        }
        Withdrawal::Worker(name) => {
            let worker = ledger
                .find_worker(name)
                .ok_or_else(|| Fault::NoSuchWorker(name.clone()))?;
            ledger.quarantine(worker, "its results were withdrawn".to_owned());
        }
    }
    Ok(count + ledger.strike_unsupported().len())
}
