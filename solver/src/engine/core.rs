//! What peeling has left of a number, with the orders that its parts share.
//!
//! See "Peeling" in `docs/algorithm.md`.

use crate::arith::{gcd, lcm};
use crate::base::Base;
use crate::coverage::Coverage;
use crate::parts::{MAX_PARTS, Part, Parts};
use crate::peel::peels;

/// The first few parts of a number.
#[derive(Clone, Copy)]
pub(super) struct Prefix {
    pub product: u64,
    pub order: u64,
    /// The freedom that the others leave the last of them.
    pub freedom: u64,
}

pub(super) struct Core {
    base: Base,
    parts: Parts,
    /// By their number of parts.
    prefixes: [Prefix; MAX_PARTS + 1],
}

impl Core {
    /// The core of a number in any base. Parts of order 1 ask only that they divide the weight.
    #[inline]
    pub fn of(parts: &[Part], base: Base) -> Self {
        let empty = Prefix {
            product: 1,
            order: 1,
            freedom: 1,
        };
        let mut core = Self {
            base,
            parts: Parts::new(),
            prefixes: [empty; _],
        };
        (core.parts).extend(parts.iter().copied().filter(|part| part.order > 1));
        core.update(0);
        core
    }

    #[inline]
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    #[inline]
    pub fn whole(&self) -> Prefix {
        self.prefixes[self.parts.len()]
    }

    /// Brings the prefixes up to date after a change to the parts from `start` on.
    #[inline]
    fn update(&mut self, start: usize) {
        for (at, part) in self.parts.iter().enumerate().skip(start) {
            let before = self.prefixes[at];
            let freedom = part.order / gcd(before.order, part.order);
            self.prefixes[at + 1] = Prefix {
                product: before.product * part.power,
                order: before.order * freedom,
                freedom,
            };
        }
    }

    /// Removes one factor of the last prime that peels, if any does.
    #[inline]
    pub fn peel_one(&mut self, weight: u32, coverage: &Coverage) -> bool {
        let Some(at) = (0..self.parts.len()).rfind(|&at| self.peels(at, weight, coverage)) else {
            return false;
        };
        let part = self.parts[at];
        if part.is_prime() || part.previous_power(self.base).order == 1 {
            (at + 1..self.parts.len()).for_each(|i| self.parts[i - 1] = self.parts[i]);
            self.parts.pop();
        } else {
            self.parts[at] = part.previous_power(self.base);
        }
        self.update(at);
        true
    }

    #[inline]
    fn peels(&self, at: usize, weight: u32, coverage: &Coverage) -> bool {
        let (part, freedom) = (self.parts[at], self.prefixes[at + 1].freedom);
        let has_room = |freedom: u64| freedom.saturating_mul(freedom) >= part.prime;
        // Only a power of 2 can have the order of the power before it, and yet a freedom of its prime.
        if !has_room(freedom)
            || part.prime == 2 && part.previous_power(self.base).order == part.order
        {
            return false;
        }
        let later = &self.parts[at + 1..];
        if later.is_empty() {
            return peels(part, freedom, weight, coverage);
        }
        // What the others have of the order only grows, so most parts fail before all are counted.
        let mut shared = if at == 0 { 1 } else { part.order / freedom };
        for other in later.iter().rev() {
            shared = lcm(shared, gcd(part.order, other.order));
            if (part.order as f64).powi(2) < part.prime as f64 * (shared as f64).powi(2) {
                return false;
            }
        }
        peels(part, part.order / shared, weight, coverage)
    }
}
