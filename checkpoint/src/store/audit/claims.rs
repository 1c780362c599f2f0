//! Single values from the levels that a checkpoint holds, for a checker that is not the solver.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::num::NonZeroU64;

use fastrand::Rng;
use minham_shared::{Level, Span};
use minham_solver::{Budget, Certificate, Solver};

use super::{Audit, Finding};

/// The heaviest number of a window this wide is heavier than all but one in 2,000.
const WINDOW: u64 = 1 << 12;

/// About a second. A number whose certificate takes longer is left unchecked.
const STEPS: u64 = 1 << 27;

/// That M(n) has some value, as a checkpoint's row says or as the path of its chunks computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Claim {
    /// An odd number of one of the checkpoint's chunks.
    pub n: u64,
    /// The value.
    pub weight: u32,
}

/// What became of a [`Claim`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// The checker proved both bounds.
    Confirmed,
    /// The certificate or its check would take too long, which is no fault.
    TooHard,
    /// The row or the solver is wrong.
    Wrong(Finding),
}

impl Audit {
    /// Up to `count` different claims, rising. They lean to the heavy numbers and the high levels.
    ///
    /// In a run of primes they are heavy primes from the rows. Otherwise half are primes that the
    /// rows name, and half the heaviest numbers of random windows, which `solver` computes.
    pub fn claims(&self, count: usize, seed: u64, solver: &mut Solver) -> Vec<Claim> {
        let mut rng = Rng::with_seed(seed);
        let mut claims = BTreeMap::new();
        if self.kind().has_all_numbers() {
            let windows = (0..count / 2).filter_map(|_| self.heaviest_in_window(&mut rng, solver));
            claims.extend(windows);
        }
        let stored = self.stored_claims(&mut rng);
        for (n, weight) in stored {
            if claims.len() == count {
                break;
            }
            claims.insert(n, weight);
        }
        let claims = claims.into_iter();
        claims.map(|(n, weight)| Claim { n, weight }).collect()
    }

    /// Every prime that the rows name, in a random order in which the weights take turns.
    fn stored_claims(&self, rng: &mut Rng) -> Vec<(u64, u32)> {
        let mut by_weight = BTreeMap::<u32, Vec<u64>>::new();
        for level in Level::MAX.and_below() {
            let census = self.scan.ledger.census(level);
            let named = census.tally.named_primes();
            let named = named.filter(|_| !census.kind.lists_heavy_primes());
            let heavy = census.heavy_primes.iter().map(|it| (it.p, it.weight));
            for (p, weight) in named.chain(heavy) {
                by_weight.entry(weight).or_default().push(p);
            }
        }
        let mut turns = Vec::new();
        for (weight, mut primes) in by_weight {
            rng.shuffle(&mut primes);
            // The many rare weights must not crowd out the common ones, nor light ones the heavy.
            let pace = (primes.len() as f64).ln_1p() * f64::from(weight.min(4));
            let turn = |(index, p)| ((index as f64 + rng.f64()) / pace, p, weight);
            turns.extend(primes.into_iter().enumerate().map(turn));
        }
        turns.sort_by(|a, b| a.0.total_cmp(&b.0));
        turns
            .into_iter()
            .map(|(_, p, weight)| (p, weight))
            .collect()
    }

    fn heaviest_in_window(&self, rng: &mut Rng, solver: &mut Solver) -> Option<(u64, u32)> {
        let ledger = &self.scan.ledger;
        let mut levels = Level::MAX.and_below().collect::<Vec<_>>();
        levels.retain(|level| ledger.tiles(level.span().range()).next().is_some());
        // Half are from the top level, a quarter from the next, and so on.
        let down = rng.u64(..).trailing_zeros() as usize;
        let level = levels.iter().nth_back(down).or(levels.first())?.span();
        let point = rng.u64(level.range()) & !1;
        let onwards = ledger.tiles(point..level.end());
        let (chunk, _) = onwards.chain(ledger.tiles(level.range())).next()?;
        let start = rng.u64(chunk.range());
        let window = start..chunk.end().min(start + WINDOW);
        let block = solver.block(window, &Budget::steps(STEPS)).ok()?;
        let solved = block
            .entries()
            .filter_map(|it| Some((it.n, it.weight.ok()?)));
        solved.max_by_key(|&(n, weight)| (weight, Reverse(n)))
    }

    /// Has the solver certify a claim, and `check` prove the certificate without it.
    ///
    /// `check` gives `None` if that is past its limit, and why if it refutes the certificate.
    pub fn check_claim(
        &self,
        Claim { n, weight }: Claim,
        solver: &mut Solver,
        check: impl FnOnce(&Certificate) -> Option<Result<(), String>>,
    ) -> Verdict {
        let (Some(number), Ok(single)) = (NonZeroU64::new(n), Span::single(n)) else {
            return Verdict::TooHard;
        };
        let Ok(certificate) = solver.certificate(number, &Budget::steps(STEPS)) else {
            return Verdict::TooHard;
        };
        let proven = certificate.weight();
        match check(&certificate) {
            Some(Err(flaw)) => Verdict::Wrong(Finding::against_solver(
                single,
                format!("the checker refutes its certificate `{certificate}`: {flaw}"),
            )),
            _ if proven != weight => {
                let chunk = self.scan.ledger.tiles(single.range()).next();
                let of_row = chunk.and_then(|(span, _)| self.recompute(span, solver));
                let evidence = format!("M({n}) is {weight} in a range, but {proven} by itself");
                Verdict::Wrong(of_row.unwrap_or_else(|| Finding::against_solver(single, evidence)))
            }
            Some(Ok(())) => Verdict::Confirmed,
            None => Verdict::TooHard,
        }
    }
}
