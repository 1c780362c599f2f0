//! Reads the terms of an entry from a checkpoint.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{bail, ensure};
use minham_analysis::Row;
use minham_solver::Base;

use super::entries::{Among, Entry, Rule, Test};
use crate::numbers::levels;

/// Picks the terms out of the levels from 1 on.
type List = fn(&[Row]) -> Vec<u64>;

/// The terms that a checkpoint proves, from the first on, and the last level that it has finished.
pub fn terms(entry: &Entry, path: &Path) -> anyhow::Result<(Vec<u64>, usize)> {
    let (list, needs_primes): (List, _) = match (entry.base(), entry.rule) {
        (Base::TWO, Rule::Those(Among::Primes, Test::Sturdy)) => (sturdy_primes, false),
        (Base::TWO, Rule::Those(Among::Primes, Test::Heavy)) => (heavy_primes, true),
        (Base::TWO, Rule::Least(Among::Primes)) => (least_primes, false),
        _ => bail!("no checkpoint holds {}; leave out --db", entry.name),
    };
    let levels = levels::read(path)?;
    ensure!(
        !needs_primes || levels.kind.lists_heavy_primes(),
        "only a run with --primes lists {}, and {} is a run over all n",
        entry.name,
        path.display()
    );
    // After a missing level, no index is known.
    let unbroken = (1..).zip(&levels.rows).take_while(|(k, row)| row.k == *k);
    let last = unbroken.count();
    Ok((list(&levels.rows[..last]), last))
}

fn sturdy_primes(rows: &[Row]) -> Vec<u64> {
    let primes = rows.iter().flat_map(|row| &row.sturdy_primes);
    primes.copied().collect()
}

fn heavy_primes(rows: &[Row]) -> Vec<u64> {
    let primes = rows.iter().flat_map(|row| &row.heavy_primes);
    primes.map(|heavy| heavy.p).collect()
}

fn least_primes(rows: &[Row]) -> Vec<u64> {
    // Of two for one weight, the map keeps the later.
    let falling = rows.iter().rev().flat_map(|row| row.least_primes.clone());
    let mut least: BTreeMap<_, _> = falling.collect();
    (1..).map_while(|weight| least.remove(&weight)).collect()
}
