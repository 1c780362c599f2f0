//! The weight of one factored number: peel, lift, and search only when both fail.

use arrayvec::ArrayVec;
use rustc_hash::FxHashMap;

use crate::Undecided;
use crate::arith::{Lanes, gcd};
use crate::memory::{COFACTOR_LIMIT, Cofactors, Floors};
use crate::parts::{self, MAX_PARTS, Part, Parts};
use crate::peel::{find_part, peels};
use crate::search::{GaveUp, Searcher, Terms, Verdict};

/// A lift starts from the witness of a divisor below this, which many numbers share.
const SEED_LIMIT: u64 = 1 << 15;

/// The most seeds that are kept.
const SEED_COUNT: usize = 1 << 17;

pub(crate) struct Engine {
    pub cofactors: Cofactors,
    pub floors: Floors,
    pub searcher: Searcher,
    /// Witnesses by number and weight.
    seeds: FxHashMap<(u32, u32), Box<[u16]>>,
}

impl Engine {
    pub fn new(lanes: Lanes) -> Self {
        Self {
            cofactors: Cofactors::new(),
            floors: Floors::default(),
            searcher: Searcher::new(lanes),
            seeds: FxHashMap::default(),
        }
    }

    /// M(n) for the product n of `parts`, given that max(3, M(n)) >= `floor` >= 3.
    #[inline]
    pub fn weight(&mut self, parts: &[Part], floor: u32) -> Result<u32, Undecided> {
        self.searcher.machine.meter.start_number();
        if parts.is_empty() {
            return Ok(1);
        }
        if parts::have_weight_two(parts) {
            return Ok(2);
        }
        self.at_least(parts, floor)
    }

    /// max(`floor`, M(n)), for a floor of 3 or more.
    pub fn at_least(&mut self, parts: &[Part], floor: u32) -> Result<u32, Undecided> {
        let mut core: Parts = parts.iter().copied().collect();
        let mut weight = floor;
        // The divisors that peeling has passed, with their orders. The answer bounds them all.
        let mut passed = ArrayVec::<(u64, u64), 64>::new();
        while let Some(prefixes) = self.peel(&mut core, weight, &mut passed) {
            let lower = self
                .settle(&core, &prefixes, weight)
                .map_err(|GaveUp| Undecided {
                    lower: weight,
                    upper: lightest_small_multiple(parts::product(parts), 1 << 10),
                })?;
            if lower == weight {
                break;
            }
            weight = lower;
        }
        for (divisor, order) in passed {
            self.cofactors.note(divisor, order, weight);
        }
        Ok(weight)
    }

    /// Removes what theorems allow. Returns nothing if what is left is known to allow the weight.
    #[inline]
    fn peel(
        &mut self,
        core: &mut Parts,
        weight: u32,
        passed: &mut ArrayVec<(u64, u64), 64>,
    ) -> Option<Prefixes> {
        let mut prefixes = Prefixes::of(core);
        loop {
            let count = core.len();
            let n = prefixes.products[count];
            if self.cofactors.get(n).allows(weight) {
                return None;
            }
            if n < COFACTOR_LIMIT && passed.last().is_none_or(|&(last, _)| last != n) {
                // The pipeline reads weight 2 from here, so it must be noted wherever it holds.
                if parts::have_weight_two(core) {
                    self.cofactors.note(n, prefixes.orders[count], 2);
                    return None;
                }
                passed.push((n, prefixes.orders[count]));
            }
            let last = core[count - 1];
            if last.is_prime() && peels(last, prefixes.freedoms[count - 1], weight) {
                core.pop();
                continue;
            }
            let Some(at) = find_part(core, &prefixes.freedoms, |part, freedom| {
                peels(part, freedom, weight)
            }) else {
                return Some(prefixes);
            };
            core[at] = core[at].lowered();
            core.retain(|part| part.power > 1);
            prefixes = Prefixes::of(core);
        }
    }

    /// `weight` if the core has a witness of that weight, or else a higher lower bound on M.
    fn settle(&mut self, core: &[Part], prefixes: &Prefixes, weight: u32) -> Result<u32, GaveUp> {
        let n = prefixes.products[core.len()];
        if n.count_ones() <= weight {
            return Ok(weight);
        }
        let seeded = prefixes.products[1..core.len()]
            .iter()
            .take_while(|&&m| m < SEED_LIMIT)
            .count();
        let (seed_parts, lifted) = core.split_at(seeded);
        let Some(seed) = self.seed(seed_parts, prefixes.products[seeded], weight)? else {
            return Ok(weight + 1);
        };
        // A lift is worth trying where each prime can be expected to have some solutions.
        let mut expected = 1.0;
        let mut ticks = 1e4;
        for (part, &freedom) in lifted.iter().zip(&prefixes.freedoms[seeded..]) {
            let (freedom, power) = (freedom as f64, part.power as f64);
            expected *= freedom.powi(weight as i32 - 1) / power;
            ticks += 200.0 * freedom.min(power / freedom);
            if expected < 0.2 {
                break;
            }
        }
        if expected >= 0.2
            && self
                .searcher
                .lift(&seed, prefixes.orders[seeded], lifted, ticks)?
        {
            return Ok(weight);
        }
        let known = self.floors.of(n);
        if known > weight {
            return Ok(known);
        }
        if weight >= 9 && lightest_small_multiple(n, 1 << 10) <= weight {
            return Ok(weight);
        }
        Ok(weight + u32::from(!self.search(core, weight, false)?))
    }

    /// A complete search, which remembers the divisor behind a refusal.
    pub fn search(&mut self, parts: &[Part], weight: u32, exact: bool) -> Result<bool, GaveUp> {
        let verdict = self.searcher.decide(parts, weight, exact)?;
        if let Verdict::Refuted(divisor) = verdict {
            self.floors.learn(divisor, weight + 1);
        }
        Ok(verdict == Verdict::Witnessed)
    }

    /// A witness of this weight for the small product m of `parts`, if there is one.
    fn seed(&mut self, parts: &[Part], m: u64, weight: u32) -> Result<Option<Terms>, GaveUp> {
        if parts.is_empty() {
            return Ok(Some(std::iter::repeat_n(0, weight as usize).collect()));
        }
        if let Some(seed) = self.seeds.get(&(m as u32, weight)) {
            return Ok(Some(seed.iter().map(|&e| u64::from(e)).collect()));
        }
        if !self.search(parts, weight, true)? {
            return Ok(None);
        }
        let seed = self.searcher.exponents();
        if self.seeds.len() < SEED_COUNT {
            self.seeds
                .insert((m as u32, weight), seed.iter().map(|&e| e as u16).collect());
        }
        Ok(Some(seed))
    }
}

/// For each i, the product and the order of the first i parts, and the freedom that they leave
/// the next part.
struct Prefixes {
    products: [u64; MAX_PARTS + 1],
    orders: [u64; MAX_PARTS + 1],
    freedoms: [u64; MAX_PARTS],
}

impl Prefixes {
    #[inline]
    fn of(parts: &[Part]) -> Self {
        let mut prefixes = Self {
            products: [1; _],
            orders: [1; _],
            freedoms: [1; _],
        };
        for (i, part) in parts.iter().enumerate() {
            let freedom = if i == 0 {
                part.order
            } else {
                part.order / gcd(prefixes.orders[i], part.order)
            };
            prefixes.products[i + 1] = prefixes.products[i] * part.power;
            prefixes.orders[i + 1] = prefixes.orders[i] * freedom;
            prefixes.freedoms[i] = freedom;
        }
        prefixes
    }
}

/// The fewest 1 bits in the first `count` odd multiples of n.
fn lightest_small_multiple(n: u64, count: u64) -> u32 {
    (0..count)
        .map(|j| (u128::from(n) * u128::from(2 * j + 1)).count_ones())
        .fold(u32::MAX, u32::min)
}
