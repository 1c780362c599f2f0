//! Proven lower bounds on liminf C_av(k).
//!
//! An odd number is *primitive* if its weight is above 3 and above that of each proper divisor.
//! Its multiples are at least as heavy, and the bounds count them.

mod chance;
mod coprime;
mod density;
mod divisors;
mod primitives;

use std::ops::RangeInclusive;

use minham_shared::Team;
use minham_solver::Solver;
use num_rational::BigRational;

use self::chance::ONE;
pub(crate) use self::coprime::bound_by_hand;
pub use self::coprime::{COPRIME_BLOCKS, coprime_bound};
use self::density::{MEMBER_BITS, Members, Precision};
use self::primitives::{BASE_WEIGHT, Primitive, Survey};
use crate::Error;
use crate::jobs;

/// The efforts that [`Bound::prove`] takes. Each step up about doubles the time.
pub const EFFORTS: RangeInclusive<u32> = 8..=36;

/// The bound is rounded down to a multiple of one over this; more digits would say nothing.
const DENOMINATOR: u64 = 1 << 32;

/// Members in one job of a thread.
const BATCH: usize = 16;

/// A pair of members is treated singly if its lcm has at most this many bits more than the effort.
const REACH_BITS: u32 = 11;

const _: () = {
    let (least, most) = (*EFFORTS.start(), *EFFORTS.end());
    assert!(least >= 2, "the estimate divides by 2^(effort - 2)");
    assert!(most <= jobs::LAST_LEVEL);
    assert!(most <= MEMBER_BITS);
    assert!(most + REACH_BITS < u64::BITS);
    assert!(
        ONE.is_multiple_of(DENOMINATOR),
        "or the bound would round up"
    );
};

/// The bound that the primitives below a power of 2 give.
pub struct Bound {
    value: BigRational,
    effort: u32,
    survey: Survey,
}

impl Bound {
    /// Uses the primitives below 2^`effort`.
    ///
    /// `progress` is called as each stage begins, with its name and its amount of work. The
    /// function that it returns is then told of each amount that is done.
    ///
    /// ```
    /// # use minham_analysis::{decimal, limit::Bound};
    /// let bound = Bound::prove(12, 1, |_, _| |_| ())?;
    /// assert_eq!(decimal::truncated(bound.value(), 1), "3.3");
    /// # Ok::<(), minham_analysis::Error>(())
    /// ```
    ///
    /// # Errors
    /// Refuses an effort outside [`EFFORTS`], and fails if the threads do not start.
    pub fn prove<Advance: Fn(u64) + Sync>(
        effort: u32,
        threads: usize,
        progress: impl Fn(&'static str, u64) -> Advance,
    ) -> Result<Self, Error> {
        if !EFFORTS.contains(&effort) {
            return Err(Error::Effort(effort));
        }
        let mut team = Team::new(Solver::new(), threads);
        let survey = Survey::below(
            effort,
            &mut team,
            progress("finding primitives", 1 << effort),
        )?;
        let primitives = &survey.primitives;
        let rises = primitives.iter().map(|p| u64::from(p.weight - p.floor));
        let advance = progress("bounding densities", rises.sum());
        let heaviest = primitives.iter().map(|p| p.weight).max().unwrap_or(0);
        let mut total = u128::from(BASE_WEIGHT) * u128::from(ONE);
        for weight in BASE_WEIGHT + 1..=heaviest {
            total += density(primitives, weight, precision(effort), &mut team, &advance)?;
        }
        let numerator = total / u128::from(ONE / DENOMINATOR);
        let value = BigRational::new(numerator.into(), DENOMINATOR.into());
        Ok(Self {
            value,
            effort,
            survey,
        })
    }

    /// At most liminf C_av(k).
    pub fn value(&self) -> &BigRational {
        &self.value
    }

    /// Each primitive that the bound rests on, rising, with its weight.
    pub fn primitives(&self) -> impl ExactSizeIterator<Item = (u64, u32)> {
        self.survey.primitives.iter().map(|p| (p.n, p.weight))
    }

    /// How many numbers were too slow to decide, and count with a proven lower bound on their weight.
    pub fn undecided(&self) -> u64 {
        self.survey.undecided
    }

    /// An estimate of the limit, not proven: the mean of max(3, M(n)) over the last level's odd n.
    pub fn estimate(&self) -> BigRational {
        let odd_count = 1u64 << (self.effort - 2);
        BigRational::new(self.survey.last_level_sum.into(), odd_count.into())
    }
}

/// Measured: more precision than this adds only to the fifth decimal, and soon doubles the time.
fn precision(effort: u32) -> Precision {
    Precision {
        reach: 1 << (effort + REACH_BITS),
        tolerance: 0.5f64.powi(effort as i32 / 2 + 9),
    }
}

/// At most the density of the n that a primitive forces to at least this weight.
fn density(
    primitives: &[Primitive],
    weight: u32,
    precision: Precision,
    team: &mut Team,
    advance: impl Fn(u64) + Sync,
) -> Result<u128, Error> {
    let least_such = primitives
        .iter()
        .filter(|p| p.floor < weight && weight <= p.weight);
    let members = Members::new(least_such.map(|p| p.n));
    let shares = jobs::map(team, (0..members.len()).step_by(BATCH), |_, first| {
        let batch = first..members.len().min(first + BATCH);
        advance(batch.len() as u64);
        batch
            .map(|index| u128::from(members.share(index, precision)))
            .sum::<u128>()
    })?;
    Ok(shares.into_iter().sum())
}
