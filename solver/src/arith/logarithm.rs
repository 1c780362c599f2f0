//! Discrete logarithms in a cyclic group of known order.

use rustc_hash::FxHashMap;

use super::{Ring, index_calculus, merge_congruences};

/// Up to this order, walking the group beats any table.
const WALK_LIMIT: u64 = 48;

/// Above this order, it pays to factor the order (Pohlig and Hellman).
const SPLIT_ABOVE: u64 = 1 << 22;

/// Above this prime order, index calculus beats baby steps, and needs less memory.
const INDEX_CALCULUS_ABOVE: u64 = 1 << 38;

/// Logarithms to one base. The table of baby steps grows with use.
#[derive(Default)]
pub(crate) struct Logarithms {
    ring: Ring,
    base: u64,
    order: u64,
    baby_steps: FxHashMap<u64, u64>,
    giant_step: u64,
    giant_steps_taken: u64,
}

impl Logarithms {
    /// Logarithms to `base`, whose order is exactly `order`, mod a prime power.
    pub fn new(ring: Ring, base: u64, order: u64) -> Self {
        Self {
            ring,
            base,
            order,
            ..Self::default()
        }
    }

    /// The v below the order with `from` base^v = `to`. There must be one, and `from` is a unit.
    pub fn between(&mut self, mut from: u64, to: u64) -> u64 {
        if self.order > WALK_LIMIT {
            return self.of(self.ring.div(to, from));
        }
        for v in 0..self.order {
            if from == to {
                return v;
            }
            from = self.ring.mul(from, self.base);
        }
        unreachable!("the quotient is a power of the base")
    }

    fn of(&mut self, x: u64) -> u64 {
        if self.order > SPLIT_ABOVE {
            self.by_prime_factors(x)
        } else {
            self.by_baby_steps(x)
        }
    }

    fn by_baby_steps(&mut self, mut x: u64) -> u64 {
        let ring = self.ring;
        if self.giant_steps_taken >= self.baby_steps.len() as u64 {
            let size = (4 * self.baby_steps.len() as u64).clamp(self.order.isqrt(), self.order);
            let powers = std::iter::successors(Some(ring.one), |&x| Some(ring.mul(x, self.base)));
            self.baby_steps = (0..size).zip(powers).map(|(v, power)| (power, v)).collect();
            self.giant_step = ring.pow(self.base, self.order - size);
            self.giant_steps_taken = 0;
        }
        for skipped in (0..self.order).step_by(self.baby_steps.len()) {
            if let Some(v) = self.baby_steps.get(&x) {
                return (skipped + v) % self.order;
            }
            x = ring.mul(x, self.giant_step);
            self.giant_steps_taken += 1;
        }
        unreachable!("x is a power of the base")
    }

    fn by_prime_factors(&self, x: u64) -> u64 {
        let Self {
            ring, base, order, ..
        } = *self;
        let (mut log, mut known) = ([0], 1);
        for (prime, multiplicity) in num_prime::nt_funcs::factorize64(order) {
            let root = ring.pow(base, order / prime);
            let mut digits = Self::new(ring, root, prime);
            let (mut value, mut place) = (0, 1);
            for _ in 0..multiplicity {
                let rest = ring.mul(x, ring.pow(base, order - value));
                let target = ring.pow(rest, order / place / prime);
                value += place
                    * if prime > INDEX_CALCULUS_ABOVE {
                        // So large a factor divides only the group order of a prime modulus.
                        index_calculus::logarithm(&ring, root, prime, target)
                    } else {
                        digits.by_baby_steps(target)
                    };
                place *= prime;
            }
            known = merge_congruences(&mut log, known, &[value], place);
        }
        log[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_invert_powers_on_both_sides_of_each_threshold() {
        let mut random = fastrand::Rng::with_seed(4);
        // Primes 2 r + 1 with r prime, whose squares form a group of order r; then a smooth order.
        let safe_prime = |from: u64| {
            (from..).find(|&r| {
                [r, 2 * r + 1]
                    .into_iter()
                    .all(num_prime::nt_funcs::is_prime64)
            })
        };
        let sizes = [
            23,
            WALK_LIMIT,
            SPLIT_ABOVE / 2,
            SPLIT_ABOVE,
            INDEX_CALCULUS_ABOVE / 2,
            INDEX_CALCULUS_ABOVE,
            (1 << 63) - (1 << 20),
        ];
        let groups = sizes.map(|size| safe_prime(size).map(|r| (2 * r + 1, 4, r)).unwrap());
        for (modulus, base, order) in
            groups
                .into_iter()
                .chain([(3u64.pow(40), 2, 2 * 3u64.pow(39))])
        {
            let ring = Ring::new(modulus);
            let base = ring.element(base);
            let mut logarithms = Logarithms::new(ring, base, order);
            for v in [0, order - 1, random.u64(..order)] {
                let from = ring.element(5);
                assert_eq!(
                    logarithms.between(from, ring.mul(from, ring.pow(base, v))),
                    v,
                    "mod {modulus}"
                );
            }
        }
    }
}
