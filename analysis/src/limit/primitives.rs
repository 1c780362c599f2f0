//! Finds the primitive numbers: those whose weight passes 3 and the weight of each proper divisor.

use minham_shared::Team;
use minham_solver::{Block, Budget, RANGE_LIMIT};

use crate::Error;
use crate::jobs;

/// Almost every n has at least this weight.
pub const BASE_WEIGHT: u32 = 3;

/// A number that takes more steps counts with its proven lower bound, which keeps the result proven.
const STEPS: u64 = 200_000_000;

// Floors are bytes, and no weight passes the number of bits.
const _: () = assert!(jobs::LAST_LEVEL <= u8::MAX as u32);

// The sum of the weights of a level.
const _: () = assert!(RANGE_LIMIT.checked_mul(jobs::LAST_LEVEL as u64).is_some());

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
    pub fn below(level: u32, team: &mut Team, advance: impl Fn(u64) + Sync) -> Result<Self, Error> {
        let mut survey = Self::default();
        // Every proper divisor lies in a lower level, so the blocks of one level are independent.
        for k in 1..=level {
            let parts = jobs::map_level(team, k, &Budget::steps(STEPS), |range, block| {
                advance(range.end - range.start);
                Self::of_block(range.start | 1, block, &survey.primitives)
            })?;
            survey.last_level_sum = parts.iter().map(|part| part.last_level_sum).sum();
            for part in parts {
                survey.primitives.extend(part.primitives);
                survey.undecided += part.undecided;
            }
        }
        Ok(survey)
    }

    /// Takes a block that lies within one level, and the primitives of all lower levels.
    fn of_block(first: u64, block: &Block, lower: &[Primitive]) -> Self {
        let mut floors = vec![BASE_WEIGHT as u8; block.entries().len()];
        for primitive in lower {
            raise_multiples(&mut floors, first, primitive);
        }
        let mut survey = Self::default();
        for (entry, floor) in block.entries().zip(floors) {
            let (n, floor) = (entry.n, floor.into());
            let weight = entry
                .weight
                .unwrap_or_else(|bounds| bounds.lower)
                .max(floor);
            survey.undecided += u64::from(entry.weight.is_err());
            survey.last_level_sum += u64::from(weight);
            if weight > floor {
                survey.primitives.push(Primitive { n, floor, weight });
            }
        }
        survey
    }
}

/// Raises the floors of a primitive's multiples among the odd numbers from `first` on.
fn raise_multiples(floors: &mut [u8], first: u64, primitive: &Primitive) {
    let multiple = (first.div_ceil(primitive.n) | 1) * primitive.n;
    // A distance that no `usize` holds is past the block.
    let distance = |odds: u64| usize::try_from(odds).unwrap_or(usize::MAX);
    let start = distance((multiple - first) / 2);
    for index in (start..floors.len()).step_by(distance(primitive.n)) {
        floors[index] = floors[index].max(primitive.weight as u8);
    }
}

#[cfg(test)]
mod tests {
    use minham_solver::Solver;

    use super::*;

    #[test]
    fn finds_the_numbers_of_the_definition() {
        let weight = |n: u64| minham_solver::plain::bfs(n.try_into().unwrap()).unwrap();
        let by_definition = (1..1 << 11).step_by(2).map(|n| Primitive {
            n,
            floor: (1..n).filter(|d| n % d == 0).map(weight).fold(3, u32::max),
            weight: weight(n),
        });
        let survey = Survey::below(11, &mut Team::new(Solver::new(), 2), |_| ()).unwrap();
        assert!(
            by_definition
                .filter(|p| p.weight > p.floor)
                .eq(survey.primitives)
        );
    }

    #[test]
    fn the_cut_into_blocks_does_not_matter() {
        let on =
            |threads| Survey::below(17, &mut Team::new(Solver::new(), threads), |_| ()).unwrap();
        assert_eq!(on(1).primitives, on(3).primitives);
    }
}
