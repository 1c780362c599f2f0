//! Discrete logarithms in a cyclic group of known order.
//!
//! See "Witnesses" in `docs/algorithm.md`.

use super::index_calculus;
use super::ring::{Element, Ring};
use super::table::Table;
use crate::tuning::methods::{
    BABY_STEP_LIMIT, INDEX_CALCULUS_ABOVE, RADIX_LIMIT, SPLIT_ABOVE, WALK_LIMIT,
};

const _: () = {
    // A table has 32 bits for each place.
    assert!(BABY_STEP_LIMIT < 1 << 32);
    // Index calculus needs a prime radix, and one so large that the modulus is prime too.
    assert!(SPLIT_ABOVE <= INDEX_CALCULUS_ABOVE && RADIX_LIMIT <= INDEX_CALCULUS_ABOVE);
    assert!(INDEX_CALCULUS_ABOVE >= 1 << 32);
};

/// Logarithms to one base. They are found digit by digit, as Pohlig and Hellman do.
#[derive(Default)]
pub(crate) struct Logarithms {
    ring: Ring,
    base: Element,
    order: u64,
    /// Made at the first use. Their radices multiply to the order.
    digits: Vec<Digit>,
}

impl Logarithms {
    /// Starts again with `base`, whose order is exactly `order`, mod a prime power.
    #[inline]
    pub fn reset(&mut self, ring: Ring, base: Element, order: u64) {
        (self.ring, self.base, self.order) = (ring, base, order);
        self.digits.clear();
    }

    /// The v below the order with `from` base^v = `to`. There must be one, and `from` is a unit.
    pub fn between(&mut self, from: Element, to: Element) -> u64 {
        if self.order <= WALK_LIMIT {
            self.walk(from, to)
        } else {
            self.of(self.ring.div(to, from))
        }
    }

    /// The logarithm of x, which must be a power of the base.
    pub fn of(&mut self, mut x: Element) -> u64 {
        let ring = self.ring;
        if self.order <= WALK_LIMIT {
            return self.walk(ring.one, x);
        }
        if self.digits.is_empty() {
            self.split();
        }
        let mut logarithm = 0;
        for digit in &mut self.digits {
            let value = digit.find(
                &ring,
                if digit.rest > 1 {
                    ring.pow(x, digit.rest)
                } else {
                    x
                },
            );
            logarithm += value * digit.place;
            if digit.rest > 1 {
                x = ring.mul(x, ring.pow(digit.undo, value));
            }
        }
        logarithm
    }

    fn walk(&self, from: Element, to: Element) -> u64 {
        let powers = std::iter::successors(Some(from), |&x| Some(self.ring.mul(x, self.base)));
        let found = powers.take(self.order as usize).position(|x| x == to);
        found.expect("the quotient is a power of the base") as u64
    }

    fn split(&mut self) {
        let (ring, base, order) = (self.ring, self.base, self.order);
        let mut place = 1;
        for radix in radices(order) {
            let rest = order / place / radix;
            self.digits.push(Digit {
                radix,
                place,
                rest,
                root: ring.pow(base, order / radix),
                undo: if rest > 1 {
                    ring.pow(base, order - place)
                } else {
                    ring.one
                },
                ..Digit::default()
            });
            place *= radix;
        }
    }
}

/// Factors of the order that are prime or small, the largest primes first.
fn radices(order: u64) -> Vec<u64> {
    if order <= SPLIT_ABOVE {
        return vec![order];
    }
    let mut radices: Vec<u64> = Vec::new();
    for (prime, multiplicity) in num_prime::nt_funcs::factorize64(order).into_iter().rev() {
        for _ in 0..multiplicity {
            match radices
                .iter_mut()
                .find(|radix| **radix * prime <= RADIX_LIMIT)
            {
                Some(radix) => *radix *= prime,
                None => radices.push(prime),
            }
        }
    }
    radices
}

/// One digit of a logarithm, with a table of baby steps that grows with use.
#[derive(Default)]
struct Digit {
    radix: u64,
    /// The products of the radices before and after it.
    place: u64,
    rest: u64,
    /// The power of the base whose order is the radix, and the inverse of base^place.
    root: Element,
    undo: Element,
    baby_steps: Vec<u64>,
    table: Table,
    giant_step: Element,
    giant_steps_taken: u64,
}

impl Digit {
    /// The logarithm of x to the root.
    fn find(&mut self, ring: &Ring, mut x: Element) -> u64 {
        if self.radix > INDEX_CALCULUS_ABOVE {
            // So large a factor divides only the group order of a prime modulus.
            return index_calculus::logarithm(ring, self.root, self.radix, x);
        }
        let (held, most) = (
            self.baby_steps.len() as u64,
            self.radix.min(BABY_STEP_LIMIT),
        );
        if self.giant_steps_taken >= held && held < most {
            self.grow(ring, (4 * held).max(self.radix.isqrt()).min(most));
        }
        for skipped in (0..self.radix).step_by(self.baby_steps.len()) {
            if let Some(v) = self.table.places(&self.baby_steps, x.key()).next() {
                return skipped + v as u64;
            }
            x = ring.mul(x, self.giant_step);
            self.giant_steps_taken += 1;
        }
        unreachable!("x is a power of the base")
    }

    fn grow(&mut self, ring: &Ring, size: u64) {
        let powers = std::iter::successors(Some(ring.one), |&x| Some(ring.mul(x, self.root)));
        self.baby_steps = powers.take(size as usize).map(Element::key).collect();
        self.table.fill(&self.baby_steps);
        self.giant_step = ring.pow(self.root, self.radix - size);
        self.giant_steps_taken = 0;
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
            let mut logarithms = Logarithms::default();
            logarithms.reset(ring, base, order);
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
