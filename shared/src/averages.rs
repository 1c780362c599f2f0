//! The exact averages of finished levels.

use num_rational::BigRational;

use crate::LevelResult;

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

impl Averages {
    /// Those of levels 1, 2, 3 and so on of a run over all n.
    ///
    /// It ends at the first level that is missing, since C_av and M_av need every level below.
    pub fn of(levels: &[LevelResult]) -> impl Iterator<Item = Self> {
        let unbroken = (1..).zip(levels);
        let unbroken =
            unbroken.take_while(|(k, it)| it.level.k() == *k && it.kind.has_all_numbers());
        let fraction = |sum: u64, count: u64| BigRational::new(sum.into(), count.into());
        // Each number of level k is one odd number below 2^k times a power of two, and M(2n) = M(n).
        let (mut level_sum, mut sum_below) = (0, 0);
        unbroken.map(move |(_, result)| {
            let (odd_sum, end) = (result.tally.weight_sum(), result.level.end());
            level_sum += odd_sum;
            sum_below += level_sum;
            Self {
                c_av: fraction(level_sum, end / 2),
                co_av: fraction(odd_sum, result.level.span().count()),
                m_av: fraction(sum_below + 1, end),
            }
        })
    }
}
