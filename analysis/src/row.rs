//! A finished level, as reports, figures and the paper's check see it.

use std::collections::BTreeMap;

use minham_shared::{Averages, HeavyPrime, LevelResult};
use num_rational::BigRational;

/// One level. The maps go by weight, and what is said of primes includes the prime 2.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// The level holds the n with 2^(k-1) <= n < 2^k.
    pub k: u32,
    /// What a run of primes does not know.
    pub all: Option<AllNumbers>,
    /// How many odd n the level has.
    pub odd_count: u64,
    /// How many of them lie in chunks on which two computations agree.
    pub confirmed_count: u64,
    /// How many of them lie in chunks on which two machines agree.
    pub independent_count: u64,
    /// How many primes the level has.
    pub prime_count: u64,
    /// How many of them are sturdy.
    pub sturdy_prime_count: u64,
    /// How many of them have each weight that occurs.
    pub primes: BTreeMap<u32, u64>,
    /// The least of them with each weight.
    pub least_primes: BTreeMap<u32, u64>,
    /// The sturdy ones, rising.
    pub sturdy_primes: Vec<u64>,
    /// Those of weight 4 or more, rising. Only a run of primes lists them.
    pub heavy_primes: Vec<HeavyPrime>,
    /// The checksum of every (n, M(n)) over the odd n, or over the odd primes in a run of primes.
    pub digest: u64,
}

/// The figures of a level that need the weight of every n.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AllNumbers {
    /// The mean of M over the level. It is 0 if a lower level is missing; see [`Self::has_averages`].
    pub c_av: BigRational,
    /// The mean of M over its odd n.
    pub co_av: BigRational,
    /// The mean of M over 1 to 2^k inclusive, or 0 likewise.
    pub m_av: BigRational,
    /// How many odd n have each weight that occurs.
    pub weights: BTreeMap<u32, u64>,
    /// How many odd n are sturdy.
    pub sturdy_count: u64,
}

/// The rows of levels 1, 2, 3 and so on, up to the first that is missing.
pub fn rows(levels: &[LevelResult]) -> Vec<Row> {
    let unbroken = (1..).zip(levels);
    let unbroken = unbroken.take_while(|(k, result)| result.level.k() == *k);
    all_rows(&levels[..unbroken.count()])
}

/// The rows of all these levels. Above one that is missing, they lack C_av and M_av.
pub fn all_rows(levels: &[LevelResult]) -> Vec<Row> {
    let mut averages = Averages::of(levels);
    let row = |result: &LevelResult| {
        let has_all = result.kind.has_all_numbers();
        Row::new(
            result,
            has_all.then(|| AllNumbers::new(result, averages.next())),
        )
    };
    levels.iter().map(row).collect()
}

impl Row {
    fn new(result: &LevelResult, all: Option<AllNumbers>) -> Self {
        let tally = &result.tally;
        let with_primes = || tally.by_weight().filter(|(_, class)| class.primes > 0);
        let mut row = Self {
            k: result.level.k(),
            all,
            odd_count: result.level.span().count(),
            confirmed_count: result.confirmed,
            independent_count: result.independent,
            primes: with_primes()
                .map(|(weight, class)| (weight, class.primes))
                .collect(),
            least_primes: with_primes()
                .filter_map(|(weight, class)| Some((weight, class.least_prime?)))
                .collect(),
            sturdy_primes: tally.sturdy_primes.clone(),
            heavy_primes: result.heavy_primes.clone(),
            digest: tally.digest,
            ..Self::default()
        };
        // Tallies cover only odd numbers.
        if row.k == 2 {
            row.primes.insert(1, 1);
            row.least_primes.insert(1, 2);
            row.sturdy_primes.insert(0, 2);
        }
        row.prime_count = row.primes.values().sum();
        row.sturdy_prime_count = row.sturdy_primes.len() as u64;
        row
    }

    /// The share of each weight among the level's primes.
    pub fn prime_shares(&self) -> BTreeMap<u32, f64> {
        let share =
            |(&weight, &count): (&u32, &u64)| (weight, count as f64 / self.prime_count as f64);
        self.primes.iter().map(share).collect()
    }

    /// The digest as it is published. The prefix keeps a spreadsheet from reading it as a number.
    pub fn digest_text(&self) -> String {
        format!("{:#018x}", self.digest)
    }
}

impl AllNumbers {
    fn new(result: &LevelResult, averages: Option<Averages>) -> Self {
        let tally = &result.tally;
        let weights = tally
            .by_weight()
            .map(|(weight, class)| (weight, class.count));
        let (c_av, m_av) = averages.map(|it| (it.c_av, it.m_av)).unwrap_or_default();
        Self {
            c_av,
            co_av: BigRational::new(
                tally.weight_sum().into(),
                result.level.span().count().into(),
            ),
            m_av,
            weights: weights.collect(),
            sturdy_count: tally.sturdy,
        }
    }

    /// Whether C_av and M_av are known, as they are in every one of [`rows`].
    pub fn has_averages(&self) -> bool {
        self.c_av != BigRational::default()
    }
}
