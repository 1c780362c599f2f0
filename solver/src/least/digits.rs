//! The least multiple with a small digit sum, outside base 2. `docs/least.md` proves it.

use super::error::{LeastError, MAX_RESIDUES, MAX_SUMS};
use crate::base::Base;
use crate::budget::Budget;

/// A number that is `digit` after the digits of the number at index `rest`. Index 0 has no digits.
#[derive(Clone, Copy, Default)]
struct Prefix {
    residue: u32,
    sum: u32,
    rest: u32,
    digit: u32,
}

/// The digits, from the lowest up, of the least multiple of n whose digit sum is at most `most`.
/// That is M(n) + `slack`.
pub(super) fn search(
    n: u64,
    base: Base,
    most: u32,
    slack: u32,
    budget: &Budget,
) -> Result<Vec<u32>, LeastError> {
    if n >= MAX_RESIDUES {
        return Err(LeastError::TooLarge);
    }
    let shifted = |residue: u32| (u64::from(residue) * base.wide() % n) as u32;
    let next = |residue: u32| (residue + 1) % n as u32;
    // For each residue, the digit sum that a further number must stay below to be kept.
    let mut limits = least_sums(n, shifted, next);
    (limits.iter_mut()).for_each(|limit| *limit = limit.saturating_add(slack).min(most) + 1);
    let mut kept = vec![Prefix::default()];
    for rest in 0.. {
        if rest % (1 << 16) == 0 && budget.is_stopped() {
            return Err(LeastError::Stopped);
        }
        let (Prefix { residue, sum, .. }, first) = (kept[rest as usize], u32::from(rest == 0));
        let mut residue = (shifted(residue) + first) % n as u32;
        for (digit, sum) in (first..base.get()).zip(sum + first..) {
            if sum >= limits[residue as usize] {
                break;
            }
            limits[residue as usize] = sum;
            let prefix = Prefix {
                residue,
                sum,
                rest,
                digit,
            };
            if residue == 0 {
                let before = |it: &Prefix| (it.rest > 0).then(|| kept[it.rest as usize]);
                let prefixes = std::iter::successors(Some(prefix), before);
                return Ok(prefixes.map(|it| it.digit).collect());
            }
            if kept.len() == MAX_SUMS {
                return Err(LeastError::TableFull);
            }
            kept.push(prefix);
            residue = next(residue);
        }
    }
    unreachable!("a multiple exists")
}

/// For each residue, the least digit sum of a positive number that has it.
fn least_sums(n: u64, shifted: impl Fn(u32) -> u32, next: impl Fn(u32) -> u32) -> Vec<u32> {
    let (mut sums, mut layer, mut sum) = (vec![0; n as usize], vec![0], 0);
    while !layer.is_empty() {
        sum += 1;
        for mut residue in std::mem::take(&mut layer).into_iter().map(&next) {
            while sums[residue as usize] == 0 {
                sums[residue as usize] = sum;
                layer.push(residue);
                residue = shifted(residue);
            }
        }
    }
    sums
}
