//! A weaker bound that needs no rounding, from pairwise coprime blocks.

use minham_solver::Solver;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::divisors;
use super::primitives::BASE_WEIGHT;

/// Any pairwise coprime numbers give a bound. These hold the primes of the smallest primitives.
pub const COPRIME_BLOCKS: [u64; 8] = [
    27 * 25 * 49 * 11 * 13 * 17 * 31 * 73,
    43 * 127,
    23 * 89,
    233,
    601,
    1801,
    8191,
    131_071,
];

/// One for each weight from 0 to that of the heaviest `u64`.
const WEIGHTS: usize = u64::BITS as usize + 1;

/// The bound from [`COPRIME_BLOCKS`].
pub fn coprime_bound() -> BigRational {
    bound(&COPRIME_BLOCKS).expect("the blocks are coprime")
}

/// The bound from 15, 31 and 127 alone, which is short enough to check by hand.
pub fn bound_by_hand() -> BigRational {
    bound(&[15, 31, 127]).expect("the blocks are coprime")
}

/// The mean over all n of the largest of 3 and M(gcd(n, block)), unless two blocks share a prime.
fn bound(blocks: &[u64]) -> Option<BigRational> {
    let mut solver = Solver::new();
    // at_most[k] is the density of the n whose weight in every block is at most k.
    let mut at_most = vec![BigRational::one(); WEIGHTS];
    for (index, &block) in blocks.iter().enumerate() {
        if blocks[..index].iter().any(|other| other.gcd(&block) > 1) {
            return None;
        }
        let mut counts = [0u64; WEIGHTS];
        for cofactor in divisors::of(&divisors::factors(block)) {
            // Of the residues mod the block, phi(block / g) have the gcd g with it.
            let gcd = block / cofactor.value;
            counts[crate::weight(&mut solver, gcd) as usize] += cofactor.totient;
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
    Some(
        above.fold(BigRational::zero(), |sum, term| sum + term)
            + BigRational::from_integer(BASE_WEIGHT.into()),
    )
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
    fn three_mersenne_numbers_alone_pass_pi() {
        let by_hand = BigRational::new(12439.into(), 3937.into());
        assert_eq!(bound_by_hand(), by_hand);
    }

    #[test]
    fn refuses_blocks_that_share_a_prime() {
        assert!(bound(&[15, 51]).is_none());
    }
}
