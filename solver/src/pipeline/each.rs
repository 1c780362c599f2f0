//! Solves a block outside base 2, where the engine gets each number from the sieve.
//!
//! See "Blocks" in `docs/bases.md`.

use crate::block::Block;
use crate::budget::Budget;
use crate::engine::Engine;
use crate::parts::{Part, Parts};
use crate::sieve::{Sieve, Splits};
use crate::tuning::sieve::BATCH;

#[inline(always)]
pub(super) fn solve_from(
    skipped: usize,
    only_primes: bool,
    block: &mut Block,
    engine: &mut Engine,
    sieve: &mut Sieve,
    budget: &Budget,
) {
    let (base, terms) = (engine.base(), block.terms());
    let two = (block.doublings > 0 && base.get() % 2 == 1)
        .then(|| (1..block.doublings).fold(Part::of_prime(2, 1), |it, _| it.next_power(base)));
    engine.exact.refusals.start_block(terms, block.doublings);
    let (count, mut splits) = (block.len() - skipped, Splits::default());
    let mut sieved = sieve.start(terms.term(skipped), count, engine.lanes());
    sieved.only_primes = only_primes;
    let mut parts = Parts::new();
    for start in (0..count).step_by(BATCH) {
        if budget.is_stopped() {
            break;
        }
        sieved.split(start..count.min(start + BATCH), &mut splits);
        let are_prime = splits.cofactors.iter().map(|&cofactor| cofactor == 1);
        // A number that is passed over needs some weight in its cell.
        block.fill(
            skipped + start,
            are_prime.map(|prime| (u8::from(only_primes && !prime), prime)),
        );
        for at in (0..splits.len()).filter(|&at| !only_primes || splits.cofactors[at] == 1) {
            sieved.smooth.parts(splits.get(at), &mut parts);
            parts.retain(|part| part.prime > base.wide() || base.get() % part.prime as u32 != 0);
            two.into_iter().for_each(|two| parts.insert(0, two));
            let place = skipped + start + at;
            let refused = engine.exact.refusals.at(place);
            block.set(place, engine.weight_exactly(&parts, refused));
        }
    }
    engine.exact.refusals.end_block();
}
