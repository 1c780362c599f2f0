//! The time for single numbers. `scripts/bench-range.sh` times ranges.

use std::cell::RefCell;
use std::num::NonZeroU64;

use divan::Bencher;
use minham_solver::{Budget, Solver, plain};

fn main() {
    divan::main();
}

/// Times `solve` on seeded random odd numbers of this many bits.
fn on_random_numbers<T>(bencher: Bencher, bits: u32, mut solve: impl FnMut(NonZeroU64) -> T) {
    let random = RefCell::new(fastrand::Rng::with_seed(1));
    let next = || NonZeroU64::MIN | (random.borrow_mut().u64(1 << 63..) >> (64 - bits));
    bencher.with_inputs(next).bench_local_values(&mut solve);
}

#[divan::bench(sample_count = 1000, sample_size = 1)]
fn weight_of_64_bits(bencher: Bencher) {
    on_random_numbers(bencher, 64, |n| {
        Solver::new().weight(n, &Budget::unlimited())
    });
}

#[divan::bench(sample_count = 1000, sample_size = 1)]
fn witness_of_64_bits(bencher: Bencher) {
    on_random_numbers(bencher, 64, |n| {
        Solver::new().witness(n, &Budget::unlimited())
    });
}

#[divan::bench(args = [18, 22], sample_count = 200, sample_size = 1)]
fn breadth_first(bencher: Bencher, bits: u32) {
    on_random_numbers(bencher, bits, plain::bfs);
}

#[divan::bench(args = [18], sample_count = 200, sample_size = 1)]
fn sumset(bencher: Bencher, bits: u32) {
    on_random_numbers(bencher, bits, plain::sumset);
}

fn hard_numbers() -> impl Iterator<Item = NonZeroU64> {
    include_str!("../tests/data/hard.txt")
        .lines()
        .filter_map(|line| line.split(' ').next()?.parse().ok())
}

#[divan::bench(args = hard_numbers(), sample_count = 3, sample_size = 1)]
fn hard(n: NonZeroU64) -> Option<u32> {
    Solver::new().weight(n, &Budget::unlimited()).ok()
}
