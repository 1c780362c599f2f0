//! Solves the numbers of a list that lie close together as blocks, which is far cheaper than one by one.

use std::num::NonZeroU8;
use std::ops::Range;

use minham_solver::large::Number;
use minham_solver::{Base, Block, Budget, Entry, RANGE_LIMIT, Solver, is_prime};

use crate::parallel;

/// A block of all odd numbers pays if it has at most this much width for each that is wanted.
const WIDTH_FOR_A_NUMBER: u64 = 4;

/// The same for a block of primes.
const WIDTH_FOR_A_PRIME: u64 = 256;

/// How many numbers of a cluster show whether it is one of primes.
const SAMPLES: usize = 16;

/// About 10 ms. A slower number is left to a search of its own, which has a time limit.
const STEPS: u64 = 1 << 20;

/// Solved clusters that may wait behind a slow one, for each thread.
const BACKLOG: usize = 4;

/// The odd part of a number, which has its weight, and the number's place in the list.
type Listed = (u64, usize);

/// The weight in base 2 of each number that a block has settled.
pub fn weights(numbers: &[Number], threads: usize) -> anyhow::Result<Vec<Option<NonZeroU8>>> {
    let listed = numbers.iter().enumerate().filter_map(|(place, n)| {
        let n = n.word()?;
        Some((n.get() >> n.trailing_zeros(), place)).filter(|&(odd, _)| odd < RANGE_LIMIT)
    });
    let mut listed: Vec<Listed> = listed.collect();
    listed.sort_unstable_by_key(|&(odd, _)| odd);
    let windows = listed.chunk_by(|a, b| a.0 / Block::MAX_SPAN == b.0 / Block::MAX_SPAN);
    let clusters: Vec<_> = windows.filter_map(Cluster::of).collect();
    let mut weights = vec![None; numbers.len()];
    if clusters.is_empty() {
        return Ok(weights);
    }
    let solve = |solver: &mut _, _: &_, cluster: &Cluster| cluster.solve(solver);
    parallel::in_order(
        Base::TWO,
        clusters.iter(),
        threads,
        BACKLOG,
        solve,
        |solved| {
            for (place, weight) in solved.flatten() {
                weights[place] = Some(weight);
            }
            Ok(weights)
        },
    )
}

/// Numbers that are worth a block.
struct Cluster<'a> {
    /// Rising.
    listed: &'a [Listed],
    range: Range<u64>,
    only_primes: bool,
}

impl<'a> Cluster<'a> {
    fn of(listed: &'a [Listed]) -> Option<Self> {
        let range = listed.first()?.0..listed.last()?.0 + 1;
        let count = listed.chunk_by(|a, b| a.0 == b.0).count() as u64;
        // Sieving costs a block about as much as this further width.
        let width = range.end - range.start + range.end.isqrt().max(1 << 12);
        if width > WIDTH_FOR_A_PRIME * count {
            return None;
        }
        let samples = listed.iter().step_by(listed.len().div_ceil(SAMPLES));
        let only_primes = samples.filter(|&&(odd, _)| !is_prime(odd)).count() <= 1;
        (only_primes || width <= WIDTH_FOR_A_NUMBER * count).then_some(Self {
            listed,
            range,
            only_primes,
        })
    }

    fn solve(&self, solver: &mut Solver) -> Vec<(usize, NonZeroU8)> {
        let (range, budget) = (self.range.clone(), &Budget::steps(STEPS));
        let found = match self.only_primes {
            true => solver
                .primes(range, budget)
                .map(|it| self.find(it.entries())),
            false => solver
                .block(range, budget)
                .map(|it| self.find(it.entries())),
        };
        found.expect("the range fits, and nothing stops it")
    }

    /// The place and weight of each of its numbers that the rising entries decide.
    fn find(&self, entries: impl Iterator<Item = Entry>) -> Vec<(usize, NonZeroU8)> {
        let mut entries = entries.peekable();
        let find = |&(odd, place): &Listed| {
            while entries.next_if(|entry| entry.n < odd).is_some() {}
            let weight = entries.peek().filter(|entry| entry.n == odd)?.weight.ok()?;
            Some((place, NonZeroU8::new(weight.try_into().ok()?)?))
        };
        self.listed.iter().filter_map(find).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::num::NonZeroU64;

    use super::*;

    /// How many weights the blocks give. Each must be the one that the solver finds on its own.
    fn settled(list: &[u64]) -> usize {
        let words = list.iter().map(|&n| NonZeroU64::new(n).unwrap());
        let numbers: Vec<_> = words.clone().map(Number::from).collect();
        let mut solver = Solver::small();
        let found = words.zip(weights(&numbers, 2).unwrap());
        let found = found.filter_map(|(n, weight)| Some((n, u32::from(weight?.get()))));
        let check = |&(n, weight): &_| {
            assert_eq!(solver.weight(n, &Budget::unlimited()), Ok(weight), "{n}")
        };
        found.inspect(check).count()
    }

    #[test]
    fn close_numbers_are_settled_in_any_order_with_their_doubles() {
        let around = Block::MAX_SPAN - 6000..Block::MAX_SPAN + 6000;
        let odd = around.filter(|n| n % 2 == 1);
        let mut list: Vec<_> = odd.flat_map(|n| [n, n, n << 40]).collect();
        fastrand::Rng::with_seed(1).shuffle(&mut list);
        assert_eq!(settled(&list), list.len());
    }

    #[test]
    fn a_block_of_primes_leaves_out_the_other_numbers() {
        let mut list: Vec<_> = (3..40_000).filter(|&n| is_prime(n)).collect();
        let primes = list.len();
        list.extend([2, 2023, 40_001, u64::MAX]);
        assert_eq!(settled(&list), primes);
    }

    #[test]
    fn scattered_numbers_get_no_block() {
        assert_eq!(settled(&[7, 23, 47]), 0);
        assert_eq!(settled(&Vec::from_iter((9..100_000).step_by(30))), 0);
        assert_eq!(settled(&[1_000_003; 5000]), 0);
    }
}
