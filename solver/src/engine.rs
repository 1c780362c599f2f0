//! The weight of one factored number: peel, lift, and search only when both fail.

use arrayvec::ArrayVec;

use crate::Undecided;
use crate::arith::{Lanes, gcd};
use crate::coverage::Coverage;
use crate::memory::{COFACTOR_LIMIT, Cofactors, Cores, Floors, SEED_LIMIT, Seeds};
use crate::parts::{self, MAX_PARTS, Part, Parts};
use crate::peel::{find_peeling, is_product_of_pairs};
use crate::search::{GaveUp, Searcher, Terms, Verdict};

/// The small divisors that peeling has passed, with their orders. The answer bounds them all.
type Passed = ArrayVec<(u64, u64), 16>;

pub(crate) struct Engine {
    pub cofactors: Cofactors,
    pub floors: Floors,
    pub searcher: Searcher,
    pub coverage: Coverage,
    cores: Cores,
    seeds: Seeds,
}

impl Engine {
    pub fn new(lanes: Lanes) -> Self {
        Self {
            cofactors: Cofactors::new(),
            floors: Floors::default(),
            searcher: Searcher::new(lanes),
            coverage: Coverage::new(lanes),
            cores: Cores::new(),
            seeds: Seeds::new(),
        }
    }

    /// An engine that shares what this one has learnt and will learn.
    pub fn sibling(&self) -> Self {
        Self {
            cofactors: self.cofactors.clone(),
            floors: self.floors.clone(),
            searcher: Searcher::new(self.searcher.machine.lanes),
            coverage: self.coverage.clone(),
            cores: self.cores.clone(),
            seeds: Seeds::new(),
        }
    }

    /// M(n) for the product n of `parts`, given that max(3, M(n)) >= `floor` >= 3.
    #[inline]
    pub fn weight(&mut self, parts: &[Part], floor: u32) -> Result<u32, Undecided> {
        self.searcher.machine.meter.start_number();
        if parts.is_empty() {
            return Ok(1);
        }
        if parts::have_weight_two(parts.iter().copied()) {
            return Ok(2);
        }
        self.at_least(parts, floor)
    }

    /// max(`floor`, M(n)), for a floor of 3 or more.
    pub fn at_least(&mut self, parts: &[Part], floor: u32) -> Result<u32, Undecided> {
        let mut core = Parts::new();
        core.extend(parts.iter().copied());
        let mut prefixes = Prefixes::new();
        let mut weight = floor;
        let mut passed = Passed::new();
        prefixes.update(&core, 0);
        while self.peel(&mut core, &mut prefixes, weight, &mut passed) {
            let n = prefixes.products[core.len()];
            if self.cores.allows(n, weight) {
                break;
            }
            let lower = self
                .settle(&core, &prefixes, weight)
                .map_err(|GaveUp| Undecided {
                    lower: weight,
                    upper: lightest_small_multiple(parts::product(parts)),
                })?;
            if lower == weight {
                self.cores.note(n, weight);
                break;
            }
            weight = lower;
        }
        for &(divisor, order) in &passed {
            self.cofactors.note(divisor, order, weight);
        }
        Ok(weight)
    }

    /// Removes what theorems allow, and says whether what is left is still open.
    #[inline]
    fn peel(
        &mut self,
        core: &mut Parts,
        prefixes: &mut Prefixes,
        weight: u32,
        passed: &mut Passed,
    ) -> bool {
        loop {
            let (n, order) = (prefixes.products[core.len()], prefixes.orders[core.len()]);
            if self.cofactors.get(n).allows(weight) {
                return false;
            }
            if n < COFACTOR_LIMIT && passed.last() != Some(&(n, order)) {
                // The pipeline reads weight 2 from here, so it must be noted wherever it holds.
                if parts::have_weight_two(core.iter().copied()) {
                    self.cofactors.note(n, order, 2);
                    return false;
                }
                passed.push((n, order));
            }
            if weight > 3 && is_product_of_pairs(core, weight) {
                return false;
            }
            let Some(at) = find_peeling(core, &prefixes.freedoms, weight, &self.coverage) else {
                return true;
            };
            if core[at].is_prime() {
                (at + 1..core.len()).for_each(|i| core[i - 1] = core[i]);
                core.pop();
            } else {
                core[at] = core[at].lowered();
            }
            prefixes.update(core, at);
        }
    }

    /// `weight` if the core has a witness of that weight, or else a higher lower bound on M.
    fn settle(&mut self, core: &[Part], prefixes: &Prefixes, weight: u32) -> Result<u32, GaveUp> {
        let n = prefixes.products[core.len()];
        if weight > 4 && n.count_ones() <= weight {
            return Ok(weight);
        }
        let seeded = prefixes.products[1..core.len()]
            .iter()
            .take_while(|&&m| m < SEED_LIMIT)
            .count();
        let (seed_parts, lifted) = core.split_at(seeded);
        if seeded > 0 {
            let (m, order) = (prefixes.products[seeded], prefixes.orders[seeded]);
            let mut seed = Terms::new();
            if !self.seeds.get(m, order, weight, &mut seed) {
                if !self.search(seed_parts, weight, true)? {
                    return Ok(weight + 1);
                }
                seed = self.searcher.exponents();
                self.seeds.set(m, &seed);
            }
            if self.searcher.lift(&seed, order, lifted)? {
                return Ok(weight);
            }
        }
        let known = self.floors.of(n);
        if known > weight {
            return Ok(known);
        }
        if weight >= 9 && lightest_small_multiple(n) <= weight {
            return Ok(weight);
        }
        Ok(weight + u32::from(!self.search(core, weight, false)?))
    }

    /// A complete search, which remembers the divisor behind a refusal.
    pub fn search(&mut self, parts: &[Part], weight: u32, exact: bool) -> Result<bool, GaveUp> {
        let before = self.searcher.machine.meter.spent();
        let verdict = self.searcher.decide(parts, weight, exact)?;
        if let Verdict::Refuted(divisor) = verdict {
            self.floors.learn(
                divisor,
                weight + 1,
                self.searcher.machine.meter.spent() - before,
            );
        }
        Ok(verdict == Verdict::Witnessed)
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
    fn new() -> Self {
        Self {
            products: [1; _],
            orders: [1; _],
            freedoms: [1; _],
        }
    }

    /// Brings the entries up to date after a change to the parts from `start` on.
    #[inline]
    fn update(&mut self, parts: &[Part], start: usize) {
        for (i, part) in parts.iter().enumerate().skip(start) {
            let freedom = if i == 0 {
                part.order
            } else {
                part.order / gcd(self.orders[i], part.order)
            };
            self.products[i + 1] = self.products[i] * part.power;
            self.orders[i + 1] = self.orders[i] * freedom;
            self.freedoms[i] = freedom;
        }
    }
}

/// The fewest 1 bits in the first odd multiples of n.
fn lightest_small_multiple(n: u64) -> u32 {
    (0..1 << 10)
        .map(|j| (u128::from(n) * (2 * j + 1)).count_ones())
        .fold(u32::MAX, u32::min)
}
