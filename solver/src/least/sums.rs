//! A meet in the middle that finds the least multiple with few 1 bits. `docs/least.md` proves it.

use std::collections::hash_map::Entry;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::error::{LeastError, MAX_SUMS};
use crate::budget::Budget;

/// A sum of distinct powers of 2: 2^`top` plus the sum at index `rest`. Index 0 is the empty sum.
#[derive(Clone, Copy)]
struct Sum {
    residue: u64,
    top: u32,
    rest: u32,
    ones: u8,
}

/// What is known of one residue.
struct Seen {
    least: u32,
    fewest_ones: u8,
}

/// The sums below some power of 2 that have fewer 1 bits than each smaller sum of their residue.
struct Table {
    n: u64,
    most_ones: u8,
    /// In rising order.
    sums: Vec<Sum>,
    /// The indices of the sums that have room for another 1 bit.
    open: Vec<u32>,
    seen: FxHashMap<u64, Seen>,
}

/// The least multiple of odd n with at most `ones` 1 bits. One must exist, and `ones` is above 2.
pub(super) fn search(n: u64, ones: u32, budget: &Budget) -> Result<BigUint, LeastError> {
    // The multiple is 2^top + A + B + 1. We walk through every A and look B up.
    let inner_ones = ones as u8 - 2;
    let mut table = Table::new(n, inner_ones.div_ceil(2));
    let mut best: Option<BigUint> = None;
    let mut power = 1;
    for top in 1.. {
        if budget.is_stopped() {
            return Err(LeastError::Stopped);
        }
        table.extend(top - 1, power)?;
        power = add(power, power, n);
        let ends = add(power, 1, n);
        let mut probe = |a: u32| {
            let known = add(ends, table.sums[a as usize].residue, n);
            if let Some(b) = table.seen.get(&if known == 0 { 0 } else { n - known }) {
                let found =
                    (BigUint::from(1u8) << top) + table.value(a) + table.value(b.least) + 1u8;
                best = best.take().into_iter().chain([found]).min();
            }
        };
        if inner_ones.is_multiple_of(2) {
            (0..table.sums.len() as u32).for_each(&mut probe);
        } else {
            table.open.iter().copied().for_each(&mut probe);
        }
        // A carry can lift a find past 2^(top + 1), where a later round may beat it.
        if let Some(least) = best.take_if(|best| best.bits() <= u64::from(top) + 1) {
            return Ok(least);
        }
    }
    unreachable!("a multiple exists")
}

impl Table {
    fn new(n: u64, most_ones: u8) -> Self {
        let empty = Sum {
            residue: 0,
            top: 0,
            rest: 0,
            ones: 0,
        };
        let seen = Seen {
            least: 0,
            fewest_ones: 0,
        };
        Self {
            n,
            most_ones,
            sums: vec![empty],
            open: vec![0],
            seen: [(0, seen)].into_iter().collect(),
        }
    }

    /// Adds the sums whose highest term is 2^`top`, which is `power` mod n.
    fn extend(&mut self, top: u32, power: u64) -> Result<(), LeastError> {
        for place in 0..self.open.len() {
            let rest = self.open[place];
            let below = self.sums[rest as usize];
            let (residue, ones) = (add(below.residue, power, self.n), below.ones + 1);
            if self.sums.len() == MAX_SUMS {
                return Err(LeastError::TableFull);
            }
            let index = self.sums.len() as u32;
            match self.seen.entry(residue) {
                Entry::Occupied(seen) if seen.get().fewest_ones <= ones => continue,
                Entry::Occupied(mut seen) => seen.get_mut().fewest_ones = ones,
                Entry::Vacant(slot) => {
                    _ = slot.insert(Seen {
                        least: index,
                        fewest_ones: ones,
                    })
                }
            }
            self.sums.push(Sum {
                residue,
                top,
                rest,
                ones,
            });
            if ones < self.most_ones {
                self.open.push(index);
            }
        }
        Ok(())
    }

    fn value(&self, mut index: u32) -> BigUint {
        let mut value = BigUint::ZERO;
        while index != 0 {
            let sum = self.sums[index as usize];
            value.set_bit(sum.top.into(), true);
            index = sum.rest;
        }
        value
    }
}

fn add(a: u64, b: u64, n: u64) -> u64 {
    if a >= n - b { a - (n - b) } else { a + b }
}

#[cfg(test)]
mod tests {
    use std::collections::{HashSet, VecDeque};

    use super::*;
    use crate::plain;

    /// Writes out the binary numbers in rising order, keeping the first of each residue and weight.
    fn by_digits(n: u64, most_ones: u32) -> BigUint {
        let mut queue = VecDeque::from([(BigUint::from(1u8), 1, 1)]);
        let mut seen = HashSet::new();
        loop {
            let (value, residue, ones) = queue.pop_front().unwrap();
            if residue == 0 {
                return value;
            }
            for bit in [0, 1] {
                let state = ((2 * residue + u64::from(bit)) % n, ones + bit);
                if state.1 <= most_ones && seen.insert(state) {
                    queue.push_back((&value * 2u8 + bit, state.0, state.1));
                }
            }
        }
    }

    #[test]
    fn agrees_with_a_search_digit_by_digit() {
        for n in (3..1500u64)
            .step_by(2)
            .chain([4095 * 3, 13367, 16383, 1023 * 23])
        {
            let weight = plain::bfs(n.try_into().unwrap()).unwrap();
            for ones in weight.max(3)..=weight + 3 {
                let found = search(n, ones, &Budget::unlimited());
                assert_eq!(found, Ok(by_digits(n, ones)), "{n} with {ones} bits");
            }
        }
    }
}
