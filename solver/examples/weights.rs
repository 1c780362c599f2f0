//! The weight of one number, a witness for it, and the mean weight over a range.

use std::num::NonZeroU64;

use minham_solver::{Budget, Solver};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut solver, budget) = (Solver::new(), Budget::unlimited());

    let n = NonZeroU64::try_from(2023)?;
    println!("M({n}) = {}", solver.weight(n, &budget)?);
    println!("{n} divides {}", solver.witness(n, &budget)?);

    let block = solver.block(1 << 19..1 << 20, &budget)?;
    let total: u32 = block
        .entries()
        .map(|entry| entry.weight)
        .sum::<Result<_, _>>()?;
    println!(
        "the {} odd numbers of level 20 weigh {total}",
        block.entries().len()
    );
    Ok(())
}
