//! The proven lower bound on liminf C_av(k) that the primitives below a power of 2 give.

use std::sync::LazyLock;

use anyhow::anyhow;
use indicatif::ProgressBar;
use num_rational::BigRational;

use super::chance::ONE;
use super::density::{Care, Members};
use super::primitives::{BASE_WEIGHT, Primitive, Survey};
use crate::numbers::blocks;
use crate::{logging, parallel};

/// The bound is rounded down to a multiple of one over this; more digits would say nothing.
const DENOMINATOR: u64 = 1 << 32;

const QUICK_EFFORT: u32 = 18;

/// Members in one job of a thread.
const BATCH: usize = 16;

pub struct Bound {
    pub value: BigRational,
    pub survey: Survey,
}

impl Bound {
    /// Uses the primitives below 2^`effort`.
    pub fn prove(effort: u32, threads: usize, show_progress: bool) -> anyhow::Result<Self> {
        let progress = |task, length| match show_progress {
            true => logging::progress(task, length),
            false => ProgressBar::hidden(),
        };
        let survey = Survey::below(
            effort,
            threads,
            &progress("finding primitives", 1 << effort),
        )?;
        let rises = survey
            .primitives
            .iter()
            .map(|p| u64::from(p.weight - p.floor));
        let bar = progress("bounding densities", rises.sum());
        let heaviest = survey
            .primitives
            .iter()
            .map(|p| p.weight)
            .max()
            .unwrap_or(0);
        let mut total = u128::from(BASE_WEIGHT) * u128::from(ONE);
        for weight in BASE_WEIGHT + 1..=heaviest {
            total += density(&survey.primitives, weight, care(effort), threads, &bar)?;
        }
        let numerator = total / u128::from(ONE / DENOMINATOR);
        let value = BigRational::new(numerator.into(), DENOMINATOR.into());
        Ok(Self { value, survey })
    }
}

/// A bound that takes a fraction of a second, for figures and the paper's check.
pub fn quick_bound() -> anyhow::Result<BigRational> {
    static BOUND: LazyLock<anyhow::Result<Bound>> =
        LazyLock::new(|| Bound::prove(QUICK_EFFORT, 1, false));
    let bound = BOUND.as_ref().map_err(|why| anyhow!("{why:#}"))?;
    Ok(bound.value.clone())
}

/// Measured: more care than this adds only to the fifth decimal, and soon doubles the time.
fn care(effort: u32) -> Care {
    Care {
        reach: 1 << (effort + 11),
        tolerance: 0.5f64.powi(effort as i32 / 2 + 9),
    }
}

/// At most the density of the n that a primitive forces to at least this weight.
fn density(
    primitives: &[Primitive],
    weight: u32,
    care: Care,
    threads: usize,
    bar: &ProgressBar,
) -> anyhow::Result<u128> {
    let least_such = primitives
        .iter()
        .filter(|p| p.floor < weight && weight <= p.weight);
    let members = Members::new(least_such.map(|p| p.n));
    let batches = (0..members.len()).step_by(BATCH);
    let work = |_: &mut parallel::Hand, start: usize| {
        let batch = start..members.len().min(start + BATCH);
        bar.inc(batch.len() as u64);
        batch
            .map(|index| u128::from(members.share(index, care)))
            .sum::<u128>()
    };
    parallel::in_order(batches, threads, blocks::BACKLOG, work, |shares| {
        Ok(shares.sum())
    })
}
