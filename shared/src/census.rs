//! What is kept about a span in a run of either kind.

use minham_solver::Solver;
use serde::{Deserialize, Serialize};

use crate::{Impossible, Kind, Level, Span, Tally, Task};

/// A prime of weight [`HeavyPrime::LEAST_WEIGHT`] or more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct HeavyPrime {
    /// The prime.
    pub p: u64,
    /// M(p).
    pub weight: u32,
}

impl HeavyPrime {
    /// From this weight on, primes are so rare that a run of primes lists them all.
    pub const LEAST_WEIGHT: u32 = 4;
}

/// The tally of the numbers that a run solves, with the heavy primes if it is a run of primes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Census {
    /// Which numbers are counted.
    pub kind: Kind,
    /// What they add up to.
    pub tally: Tally,
    /// Rising. A census of all n lists none.
    pub heavy_primes: Vec<HeavyPrime>,
}

impl Census {
    /// The census of no numbers.
    pub fn new(kind: Kind) -> Self {
        Self {
            kind,
            tally: Tally::default(),
            heavy_primes: Vec::new(),
        }
    }

    /// The census of `span` with no limit on the work, or `None` if the solver gives up on a number.
    pub fn of(kind: Kind, span: Span, solver: &mut Solver) -> Option<Self> {
        let (mut whole, mut rest) = (Self::new(kind), span);
        loop {
            let task = Task {
                ticket: 0,
                span: rest,
                budget: u64::MAX,
                repeat: false,
            };
            let mut solved = task.work(kind, solver, &Default::default());
            let (part, census) = solved
                .pieces
                .pop()
                .filter(|_| solved.set_aside.is_empty())?;
            whole.merge(&census);
            match Span::new(part.end(), span.end()) {
                Ok(left) => rest = left,
                Err(_) => return Some(whole),
            }
        }
    }

    /// Counts the odd number `n`, which must be above all that were counted before.
    #[inline]
    pub fn add(&mut self, n: u64, weight: u32, prime: bool) {
        self.tally.add(n, weight, prime);
        if weight > self.heaviest_unlisted() {
            self.heavy_primes.push(HeavyPrime { p: n, weight });
        }
    }

    /// A number that is heavier than this goes into the list of heavy primes.
    #[inline]
    pub(crate) fn heaviest_unlisted(&self) -> u32 {
        match self.kind.lists_heavy_primes() {
            true => HeavyPrime::LEAST_WEIGHT - 1,
            false => u32::MAX,
        }
    }

    /// Adds the census of other numbers.
    pub fn merge(&mut self, other: &Self) {
        self.tally.merge(&other.tally);
        let in_order = (self.heavy_primes.last().zip(other.heavy_primes.first()))
            .is_none_or(|(last, next)| last < next);
        self.heavy_primes.extend(&other.heavy_primes);
        if !in_order {
            self.heavy_primes.sort_unstable();
        }
    }

    /// Checks all that can be checked by counting. Safe on any content.
    pub fn check(&self, span: Span) -> Result<(), Impossible> {
        let list_fits = match self.kind {
            Kind::All => self
                .tally
                .check(span)
                .map(|()| self.heavy_primes.is_empty()),
            Kind::Primes => self.tally.check_primes(span).map(|()| self.list_fits(span)),
        };
        list_fits?.then_some(()).ok_or(Impossible::HeavyPrimes)
    }

    /// Whether the list, counted afresh, gives the tally's heavy classes and heavy sturdy primes.
    fn list_fits(&self, span: Span) -> bool {
        let is_possible = |heavy: &HeavyPrime| {
            let weights = HeavyPrime::LEAST_WEIGHT..=heavy.p.count_ones();
            span.contains(heavy.p) && weights.contains(&heavy.weight)
        };
        if !self.heavy_primes.iter().all(is_possible)
            || !self.heavy_primes.is_sorted_by(|a, b| a.p < b.p)
        {
            return false;
        }
        let mut listed = Tally::default();
        for heavy in &self.heavy_primes {
            listed.add(heavy.p, heavy.weight, true);
        }
        let heavy_classes = self
            .tally
            .by_weight()
            .filter(|&(w, _)| w > self.heaviest_unlisted());
        let sturdy = self.tally.sturdy_primes.iter();
        let heavy_sturdy = sturdy.filter(|p| p.count_ones() > self.heaviest_unlisted());
        heavy_classes.eq(listed.by_weight()) && heavy_sturdy.eq(&listed.sturdy_primes)
    }
}

/// A finished level of a run of either kind.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LevelResult {
    /// Which level.
    pub level: Level,
    /// Which of its numbers are counted.
    pub kind: Kind,
    /// What they add up to. In a run of primes, the digest is the `prime_digest`.
    pub tally: Tally,
    /// Rising. A run over all n lists none.
    pub heavy_primes: Vec<HeavyPrime>,
    /// How many odd numbers lie in chunks on which two computations agree.
    pub confirmed: u64,
    /// How many odd numbers lie in chunks on which two machines agree.
    pub independent: u64,
}

impl LevelResult {
    /// A level of which nothing is counted yet.
    pub fn new(level: Level, kind: Kind) -> Self {
        Self::of(level, Census::new(kind))
    }

    /// A level that was computed once.
    pub fn of(level: Level, census: Census) -> Self {
        Self {
            level,
            kind: census.kind,
            tally: census.tally,
            heavy_primes: census.heavy_primes,
            confirmed: 0,
            independent: 0,
        }
    }
}
