//! Solves a block. Most numbers need only their large prime's order and a remembered cofactor.

use crate::Budget;
use crate::arith::gcd;
use crate::block::{Block, BlockError};
use crate::engine::Engine;
use crate::parts::{Part, Parts};
use crate::peel::solves_every_equation;
use crate::sieve::{Rough, Sieve, Sieved, exact_quotient};

/// Numbers whose orders are found together.
const BATCH: usize = 1 << 10;

pub(crate) fn solve(
    block: &mut Block,
    engine: &mut Engine,
    sieve: &mut Sieve,
    budget: &Budget,
) -> Result<(), BlockError> {
    let count = block.len();
    if count == 0 {
        return Ok(());
    }
    let sieved = sieve.run(block.first, count, engine.searcher.machine.lanes);
    engine.floors.start_block(block.first, count);
    let mut pipeline = Pipeline {
        block,
        engine,
        sieved,
        parts: Parts::new(),
    };
    let (mut rough, mut smooth) = (Vec::new(), Vec::new());
    for start in (0..count)
        .step_by(BATCH)
        .take_while(|_| !budget.is_stopped())
    {
        pipeline
            .sieved
            .classify(start..count.min(start + BATCH), &mut rough, &mut smooth);
        pipeline.sieved.find_orders(&mut rough);
        rough.iter().for_each(|number| pipeline.solve_rough(number));
        smooth
            .iter()
            .for_each(|&index| pipeline.solve_fully(index, None));
    }
    engine.floors.end_block();
    if budget.is_stopped() {
        Err(BlockError::Stopped)
    } else {
        Ok(())
    }
}

struct Pipeline<'a> {
    block: &'a mut Block,
    engine: &'a mut Engine,
    sieved: Sieved<'a>,
    parts: Parts,
}

impl Pipeline<'_> {
    #[inline]
    fn solve_rough(&mut self, number: &Rough) {
        let &Rough {
            index,
            cofactor: m,
            prime,
            order,
        } = number;
        let (cofactor, floor) = (self.engine.cofactors.get(m), self.engine.floors.at(index));
        let twos = order.trailing_zeros();
        let has_weight_two = (twos > 0)
            & ((m == 1) | cofactor.allows(2) & (cofactor.order().trailing_zeros() == twos));
        if cofactor.allows(floor)
            && (has_weight_two
                | solves_every_equation(
                    prime,
                    exact_quotient(order, gcd(order, cofactor.order())),
                    floor,
                ))
        {
            self.block
                .set(index, Ok(if has_weight_two { 2 } else { floor }), m == 1);
        } else {
            self.solve_fully(index, Some(Part::of_prime(prime, order)));
        }
    }

    fn solve_fully(&mut self, index: usize, large: Option<Part>) {
        self.sieved.small_parts(index, &mut self.parts);
        self.parts.extend(large);
        let weight = self
            .engine
            .weight(&self.parts, self.engine.floors.at(index));
        self.block.set(
            index,
            weight,
            matches!(self.parts[..], [part] if part.is_prime()),
        );
    }
}
