//! Finds the primitive numbers: those whose weight passes 3 and the weight of each proper divisor.

use indicatif::ProgressBar;
use minham_solver::{Block, Budget};

use crate::numbers::blocks;

/// Almost every n has at least this weight.
pub const BASE_WEIGHT: u32 = 3;

/// A number that takes more steps counts with its proven lower bound, which keeps the result proven.
const STEPS: u64 = 200_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Primitive {
    pub n: u64,
    /// The largest of 3 and the weights of the proper divisors.
    pub floor: u32,
    pub weight: u32,
}

/// What one pass over the odd numbers below a power of 2 finds.
#[derive(Default)]
pub struct Survey {
    /// In rising order.
    pub primitives: Vec<Primitive>,
    /// The sum of max(3, M(n)) over the odd n of the last level.
    pub last_level_sum: u64,
    /// How many numbers count with a lower bound.
    pub undecided: u64,
}

impl Survey {
    pub fn below(level: u32, threads: usize, bar: &ProgressBar) -> anyhow::Result<Self> {
        let mut survey = Self::default();
        blocks::for_each(
            1..1 << level,
            threads,
            &Budget::steps(STEPS),
            |range, block| {
                survey.add(range.start | 1, &block, 1 << (level - 1));
                bar.inc(range.end - range.start);
                Ok(())
            },
        )?;
        Ok(survey)
    }

    fn add(&mut self, first: u64, block: &Block, last_level_start: u64) {
        let mut floors = vec![BASE_WEIGHT as u8; block.entries().len()];
        for primitive in &self.primitives {
            raise(&mut floors, first, primitive);
        }
        for (index, entry) in block.entries().enumerate() {
            let (n, floor) = (entry.n, floors[index].into());
            let weight = entry
                .weight
                .unwrap_or_else(|bounds| bounds.lower)
                .max(floor);
            self.undecided += u64::from(entry.weight.is_err());
            if n >= last_level_start {
                self.last_level_sum += u64::from(weight);
            }
            if weight > floor {
                let primitive = Primitive { n, floor, weight };
                raise(&mut floors, first, &primitive);
                self.primitives.push(primitive);
            }
        }
    }
}

/// Raises the floors of a primitive's multiples among the odd numbers from `first` on.
fn raise(floors: &mut [u8], first: u64, primitive: &Primitive) {
    let multiple = (first.div_ceil(primitive.n) | 1) * primitive.n;
    let start = ((multiple - first) / 2) as usize;
    for index in (start..floors.len()).step_by(primitive.n as usize) {
        floors[index] = floors[index].max(primitive.weight as u8);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_numbers_of_the_definition() {
        let weight = |n: u64| minham_solver::plain::bfs(n.try_into().unwrap()).unwrap();
        let by_definition = (1..1 << 11).step_by(2).map(|n| Primitive {
            n,
            floor: (1..n).filter(|d| n % d == 0).map(weight).fold(3, u32::max),
            weight: weight(n),
        });
        let survey = Survey::below(11, 2, &ProgressBar::hidden()).unwrap();
        assert!(
            by_definition
                .filter(|p| p.weight > p.floor)
                .eq(survey.primitives)
        );
    }

    #[test]
    fn the_cut_into_blocks_does_not_matter() {
        let on = |threads| Survey::below(16, threads, &ProgressBar::hidden()).unwrap();
        assert_eq!(on(1).primitives, on(3).primitives);
    }
}
