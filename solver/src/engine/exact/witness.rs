//! Witnesses outside base 2: one for the core, which is then extended to all that was peeled.
//!
//! See "Witnesses" in `docs/bases.md`.

use super::Question;
use crate::arith::{Element, Logarithms, Ring};
use crate::coverage::Coverage;
use crate::engine::Engine;
use crate::engine::core::Core;
use crate::parts::{self, Part};
use crate::search::GaveUp;
use crate::tuning::Caches;
use crate::tuning::bases::{EXTENSION_TICKS, HEAVY_FROM};

impl Engine {
    /// Exponents below the order, for a weight that the product of `parts` is known to have.
    pub fn witness_exactly(&mut self, parts: &[Part], weight: u32) -> Result<Vec<u64>, GaveUp> {
        // What earlier blocks have covered must not decide which witness a number gets.
        let coverage = Coverage::new(self.lanes(), Caches::Small, self.base());
        let core = Core::of(parts, self.base());
        self.construct(core, self.question(parts, weight), &coverage)
    }

    fn construct(
        &mut self,
        mut core: Core,
        question: Question,
        coverage: &Coverage,
    ) -> Result<Vec<u64>, GaveUp> {
        let (parts, order) = (core.parts().to_vec(), core.whole().order);
        let (base, weight) = (self.base(), question.weight);
        if parts.is_empty() || weight == 2 {
            return Ok((0..weight).map(|at| order / 2 * u64::from(at)).collect());
        }
        if !core.peel_one(weight, coverage) {
            let mut exponents = Vec::new();
            if weight >= HEAVY_FROM {
                self.settle_heavy(&parts, question, Some(&mut exponents))?;
            } else {
                exponents.extend(self.witness(&parts, weight)?.into_iter().flatten());
            }
            assert_eq!(exponents.len(), weight as usize, "a witness exists");
            return Ok(exponents.into_iter().map(|e| e % order).collect());
        }
        let peeled = parts.iter().find(|part| !core.parts().contains(part));
        let (part, known) = (*peeled.expect("a part has changed"), core.whole().order);
        let mut exponents = self.construct(core, question, coverage)?;
        if part.is_prime() {
            self.extend_to_prime(&mut exponents, known, order / known, part)?;
        } else {
            part.extend_from_previous_power(&mut exponents, known, base);
        }
        debug_assert_eq!(order, parts::order(&parts));
        Ok(exponents)
    }

    /// Adds multiples of `known` to the exponents, which are below it, until they are a witness for
    /// a prime of this freedom too. Other terms move at random until the first can cancel them.
    fn extend_to_prime(
        &mut self,
        exponents: &mut [u64],
        known: u64,
        freedom: u64,
        part: Part,
    ) -> Result<(), GaveUp> {
        let ring = Ring::odd(part.prime, self.base());
        let over_first = ring.neg(ring.div(ring.one, ring.pow_base(exponents[0])));
        let add = |sum, &e: &u64| ring.add(sum, ring.pow_base(e));
        let mut others = exponents[1..].iter().fold(Element::ZERO, add);
        let (mut tries, mut drift) = (1u64, 0u64);
        while ring.pow(ring.mul(others, over_first), freedom) != ring.one {
            self.meter().charge(EXTENSION_TICKS)?;
            // Few terms move at first, which keeps the digits of the witness together.
            let moving = (exponents.len() as u64 - 1).min(1 + u64::from(tries.ilog2()));
            let e = &mut exponents[1 + (tries % moving) as usize];
            drift = drift.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
            let choice = ((u128::from(drift) * u128::from(freedom)) >> u64::BITS) as u64;
            others = ring.sub(others, ring.pow_base(*e));
            *e = *e % known + known * choice;
            (others, tries) = (add(others, e), tries + 1);
        }
        let mut logarithms = Logarithms::default();
        logarithms.reset(ring, ring.pow_base(known), freedom);
        exponents[0] += known * logarithms.of(ring.mul(others, over_first));
        Ok(())
    }
}
