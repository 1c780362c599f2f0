//! A weaker bound that is short enough to check by hand, from pairwise coprime blocks.

use anyhow::ensure;
use minham_solver::{Budget, Solver};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::divisors;
use super::primitives::BASE_WEIGHT;

/// Any pairwise coprime numbers give a bound. These hold the primes of the smallest primitives.
pub const BLOCKS: [u64; 8] = [
    27 * 25 * 49 * 11 * 13 * 17 * 31 * 73,
    43 * 127,
    23 * 89,
    233,
    601,
    1801,
    8191,
    131_071,
];

/// The mean over all n of the largest of 3 and M(gcd(n, block)).
pub fn bound(blocks: &[u64]) -> anyhow::Result<BigRational> {
    let mut solver = Solver::new();
    // at_most[k] is the density of the n whose weight in every block is at most k.
    let mut at_most = vec![BigRational::one(); u64::BITS as usize];
    for (index, &block) in blocks.iter().enumerate() {
        let coprime = blocks[..index].iter().all(|other| other.gcd(&block) == 1);
        ensure!(coprime, "the block {block} shares a prime with another");
        let mut counts = [0; u64::BITS as usize];
        for cofactor in divisors::of(&divisors::factors(block)) {
            // Of the residues mod the block, phi(block / g) have the gcd g with it.
            let gcd = (block / cofactor.value).try_into()?;
            counts[solver.weight(gcd, &Budget::unlimited())? as usize] += cofactor.totient;
        }
        let mut so_far = 0;
        for (density, count) in at_most.iter_mut().zip(counts) {
            so_far += count;
            *density *= BigRational::new(so_far.into(), block.into());
        }
    }
    let above = at_most[BASE_WEIGHT as usize..]
        .iter()
        .map(|density| BigRational::one() - density);
    Ok(above.fold(BigRational::zero(), |sum, term| sum + term)
        + BigRational::from_integer(BASE_WEIGHT.into()))
}

/// A block as a product, such as `3^3*5`.
pub fn factored(block: u64) -> String {
    let power = |(p, exponent): (u64, u32)| match exponent {
        1 => p.to_string(),
        _ => format!("{p}^{exponent}"),
    };
    divisors::factors(block)
        .into_iter()
        .map(power)
        .collect::<Vec<_>>()
        .join("*")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equals_the_mean_over_one_period() {
        let (blocks, period) = ([45, 31, 7], 45 * 31 * 7u64);
        let weight = |n: u64| minham_solver::plain::bfs(n.try_into().unwrap()).unwrap();
        let largest = |n: u64| {
            blocks
                .iter()
                .map(|block| weight(n.gcd(block)))
                .fold(3, u32::max)
        };
        let sum: u32 = (0..period).map(largest).sum();
        assert_eq!(
            bound(&blocks).unwrap(),
            BigRational::new(sum.into(), period.into())
        );
    }

    #[test]
    fn refuses_blocks_that_share_a_prime() {
        assert!(bound(&[15, 51]).is_err());
    }
}
