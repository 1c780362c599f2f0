//! The exact averages of finished levels.

use num_rational::BigRational;

use crate::{Level, Tally};

/// A level whose odd numbers are all counted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FinishedLevel {
    /// Which level.
    pub level: Level,
    /// The tally of its odd numbers.
    pub tally: Tally,
    /// How many of them lie in chunks on which two computations agree.
    pub confirmed: u64,
}

/// The means of M at level k.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Averages {
    /// Over the level.
    pub c_av: BigRational,
    /// Over the odd numbers of the level.
    pub co_av: BigRational,
    /// Over 1 to 2^k inclusive.
    pub m_av: BigRational,
}

/// Pairs levels 1, 2, 3 and so on with their averages.
///
/// It ends at the first level that is missing, since C_av and M_av need every level below.
pub fn averages(levels: &[FinishedLevel]) -> impl Iterator<Item = (&FinishedLevel, Averages)> {
    let unbroken = (1..)
        .zip(levels)
        .take_while(|(k, finished)| finished.level.k() == *k);
    let fraction = |sum: u64, count: u64| BigRational::new(sum.into(), count.into());
    // Each number of level k is one odd number below 2^k times a power of two, and M(2n) = M(n).
    let (mut level_sum, mut sum_below) = (0, 0);
    unbroken.map(move |(_, finished)| {
        let (odd_sum, end) = (finished.tally.weight_sum(), finished.level.end());
        level_sum += odd_sum;
        sum_below += level_sum;
        let averages = Averages {
            c_av: fraction(level_sum, end / 2),
            co_av: fraction(odd_sum, finished.level.span().count()),
            m_av: fraction(sum_below + 1, end),
        };
        (finished, averages)
    })
}
