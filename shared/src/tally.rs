//! Everything that is kept about a set of odd numbers.

use minham_solver::Entry;
use serde::{Deserialize, Serialize};

use crate::Span;

/// What the odd numbers of a span add up to. It does not depend on how the span was cut.
///
/// The checkpoint stores these fields in this order, so a change needs a new format version.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    /// The numbers of weight 1, 2, 3 and so on. The last class is never empty.
    pub classes: Vec<Class>,
    /// How many n are sturdy: M(n) is the number of 1 bits of n.
    pub sturdy: u64,
    /// The sturdy primes, rising.
    pub sturdy_primes: Vec<u64>,
    /// The wrapping sum of a fixed hash of each (n, M(n)).
    pub digest: u64,
}

/// The odd numbers of one weight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Class {
    /// How many there are.
    pub count: u64,
    /// How many of them are prime.
    pub primes: u64,
    /// The least of those primes.
    pub least_prime: Option<u64>,
}

/// Why a tally cannot be that of its span.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Impossible {
    /// The counts do not add up to the size of the span.
    #[error("its counts do not add up")]
    Total,
    /// A weight is more than the numbers have bits, or is 1 for an odd number above 1.
    #[error("it has a weight that no number of its range can have")]
    Weight,
    /// What it says of primes or sturdy numbers contradicts the counts or the span.
    #[error("its primes or sturdy numbers contradict its counts or its range")]
    Primes,
    /// Every multiple of 2^r - 1 has weight r or more, and too few numbers do.
    #[error("it has fewer numbers of weight {0} or more than multiples of 2^{0}-1")]
    Floor(u32),
    /// The list of heavy primes contradicts the counts or the span.
    #[error("its list of heavy primes contradicts its counts or its range")]
    HeavyPrimes,
}

/// The finaliser of SplitMix64. It is a bijection, so one wrong weight always changes a digest.
#[inline]
fn hash(n: u64, weight: u32) -> u64 {
    let x = n << 8 | u64::from(weight);
    let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}

fn require(holds: bool, otherwise: Impossible) -> Result<(), Impossible> {
    holds.then_some(()).ok_or(otherwise)
}

impl Tally {
    /// Counts the odd number `n`, which must be above all that were counted before.
    #[inline]
    pub fn add(&mut self, n: u64, weight: u32, prime: bool) {
        let index = weight as usize - 1;
        if index >= self.classes.len() {
            self.grow(index + 1);
        }
        let class = &mut self.classes[index];
        let sturdy = weight == n.count_ones();
        class.count += 1;
        class.primes += u64::from(prime);
        self.sturdy += u64::from(sturdy);
        self.digest = self.digest.wrapping_add(hash(n, weight));
        // No short circuit: a branch on `prime` alone would be mispredicted at every prime.
        if u8::from(prime) & (u8::from(sturdy) | u8::from(class.primes == 1)) != 0 {
            self.name_prime(n, index, sturdy);
        }
    }

    /// Counts numbers for as long as they only need counting, and returns the first that may need more.
    ///
    /// Nearly all are no heavier than `heaviest`, and neither sturdy nor the first prime of their weight.
    #[inline(never)]
    pub(crate) fn add_plain(
        &mut self,
        entries: &mut impl Iterator<Item = Entry>,
        heaviest: u32,
    ) -> Option<Entry> {
        // A number has more ones than its high bits, which it shares with its neighbours.
        const LOW_BITS: u32 = 12;
        let (mut high, mut heaviest_plain) = (0, 0);
        let (classes, mut digest, mut other) = (&mut self.classes[..], self.digest, None);
        for entry in entries {
            if entry.n >> LOW_BITS != high {
                high = entry.n >> LOW_BITS;
                heaviest_plain = heaviest.min(high.count_ones());
            }
            if let Ok(weight) = entry.weight
                && weight <= heaviest_plain
                && let Some(class) = classes.get_mut(weight as usize - 1)
                && (class.primes > 0) | !entry.prime
            {
                class.count += 1;
                class.primes += u64::from(entry.prime);
                digest = digest.wrapping_add(hash(entry.n, weight));
            } else {
                other = Some(entry);
                break;
            }
        }
        self.digest = digest;
        other
    }

    #[cold]
    fn grow(&mut self, classes: usize) {
        self.classes
            .resize(classes.max(self.classes.len()), Class::default());
    }

    #[cold]
    fn name_prime(&mut self, prime: u64, index: usize, sturdy: bool) {
        self.classes[index].least_prime.get_or_insert(prime);
        self.sturdy_primes.extend(sturdy.then_some(prime));
    }

    /// Adds the tally of other numbers.
    pub fn merge(&mut self, other: &Self) {
        self.grow(other.classes.len());
        for (class, more) in self.classes.iter_mut().zip(&other.classes) {
            class.count += more.count;
            class.primes += more.primes;
            class.least_prime = class.least_prime.into_iter().chain(more.least_prime).min();
        }
        self.sturdy += other.sturdy;
        self.sturdy_primes.extend(&other.sturdy_primes);
        self.sturdy_primes.sort_unstable();
        self.digest = self.digest.wrapping_add(other.digest);
    }

    /// Each weight that occurs, rising, with its class.
    pub fn by_weight(&self) -> impl Iterator<Item = (u32, &Class)> {
        (1..)
            .zip(&self.classes)
            .filter(|(_, class)| class.count > 0)
    }

    /// The sum of M(n).
    pub fn weight_sum(&self) -> u64 {
        self.by_weight()
            .map(|(weight, class)| u64::from(weight) * class.count)
            .sum()
    }

    /// Each prime that the tally names, with the weight that it claims for it.
    pub fn named_primes(&self) -> impl Iterator<Item = (u64, u32)> {
        let least = self
            .by_weight()
            .filter_map(|(weight, class)| Some((class.least_prime?, weight)));
        least.chain(
            self.sturdy_primes
                .iter()
                .map(|&prime| (prime, prime.count_ones())),
        )
    }

    /// Checks all that can be checked by counting. Safe on any content.
    pub fn check(&self, span: Span) -> Result<(), Impossible> {
        require(self.total() == span.count().into(), Impossible::Total)?;
        require(
            self.weights_fit(span, span.contains(1).into()),
            Impossible::Weight,
        )?;
        require(self.primes_are_consistent(span), Impossible::Primes)?;
        let mut heavy = span.count();
        for r in 1..=span.level().k() {
            let odd_multiples_below = |even: u64| (even / ((1 << r) - 1)).div_ceil(2);
            let multiples = odd_multiples_below(span.end()) - odd_multiples_below(span.start());
            require(heavy >= multiples, Impossible::Floor(r))?;
            heavy -= self
                .classes
                .get(r as usize - 1)
                .map_or(0, |class| class.count);
        }
        Ok(())
    }

    /// As [`Self::check`], for a tally of the span's primes alone.
    pub(crate) fn check_primes(&self, span: Span) -> Result<(), Impossible> {
        require(self.total() <= span.count().into(), Impossible::Total)?;
        require(self.weights_fit(span, 0), Impossible::Weight)?;
        let only_primes = self.classes.iter().all(|class| class.primes == class.count)
            && self.sturdy == self.sturdy_primes.len() as u64;
        require(
            only_primes && self.primes_are_consistent(span),
            Impossible::Primes,
        )
    }

    fn total(&self) -> u128 {
        let counts = self.classes.iter().map(|class| u128::from(class.count));
        counts.sum()
    }

    fn weights_fit(&self, span: Span, of_weight_one: u64) -> bool {
        self.classes.len() <= span.level().k() as usize
            && self.classes.last().is_none_or(|class| class.count > 0)
            && self.classes.first().map_or(0, |class| class.count) == of_weight_one
    }

    fn primes_are_consistent(&self, span: Span) -> bool {
        let class_is_sound = |class: &Class| {
            class.primes <= class.count && class.least_prime.is_some() == (class.primes > 0)
        };
        let follows_the_least = |(prime, weight): (u64, u32)| {
            let least = || self.classes.get(weight as usize - 1)?.least_prime;
            span.contains(prime) && least().is_some_and(|least| least <= prime)
        };
        self.classes.iter().all(class_is_sound)
            && (self.sturdy_primes.len() as u64..=span.count()).contains(&self.sturdy)
            && self.sturdy_primes.is_sorted_by(|a, b| a < b)
            && self.named_primes().all(follows_the_least)
    }
}
