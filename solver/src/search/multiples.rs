//! Lists the witnesses of a modulus with a short period, from its multiples within one period.

use super::meter::Halt;
use super::plan::Step;
use super::stage::{Accept, Machine, Terms};

/// The longest period whose multiples fit in a `u128` with room to spare.
pub(super) const LONGEST_PERIOD: u64 = 120;

/// The odd multiples that need a look: rotating the widest gap to the top leaves it empty.
pub(super) fn count(modulus: u64, period: u64, weight: u64) -> u128 {
    (((1u128 << (period - period.div_ceil(weight) + 1)) - 1) / u128::from(modulus)).div_ceil(2)
}

/// Whether no rotation of the `period` bits of x is smaller.
pub(super) fn is_least_rotation(x: u128, period: u64) -> bool {
    let mask = (1 << period) - 1;
    (1..period).all(|by| (x >> by | x << (period - by)) & mask >= x)
}

pub(super) fn list(
    step: &Step,
    weight: usize,
    machine: &mut Machine,
    accept: &mut Accept,
) -> Result<bool, Halt> {
    const BATCH: u128 = 1 << 12;
    debug_assert_eq!(step.context, 1);
    let mut left = count(step.modulus, step.order, weight as u64);
    let mut multiple = u128::from(step.modulus);
    while left > 0 {
        let batch = left.min(BATCH) as u64;
        for _ in 0..batch {
            let ones = multiple.count_ones() as usize;
            if ones <= weight && (step.descendants == 0 || is_least_rotation(multiple, step.order))
            {
                let mut padding = Padding {
                    multiple,
                    wrapped: 0,
                    terms: Terms::new(),
                };
                for wrapped in 0..=weight - ones {
                    padding.wrapped = wrapped;
                    if padding.spread(
                        step.order,
                        wrapped,
                        weight - ones - wrapped,
                        machine,
                        accept,
                    )? {
                        return Ok(true);
                    }
                }
            }
            multiple += 2 * u128::from(step.modulus);
        }
        left -= u128::from(batch);
        machine.meter.spend(10 * batch)?;
    }
    Ok(false)
}

/// Undoes carries in every way. Splitting 2^e into two halves adds one term.
struct Padding {
    multiple: u128,
    /// How many terms 2^0 are split; their halves wrap round to the top.
    wrapped: usize,
    terms: Terms,
}

impl Padding {
    /// Places the terms below `above`, where `split` terms were split, with `spare` splits to go.
    fn spread(
        &mut self,
        above: u64,
        split: usize,
        spare: usize,
        machine: &mut Machine,
        accept: &mut Accept,
    ) -> Result<bool, Halt> {
        machine.meter.spend(12)?;
        let place = above - 1;
        let here = (self.multiple >> place & 1) as usize + 2 * split;
        let placed = self.terms.len();
        if place == 0 {
            if spare > 0 || here < self.wrapped {
                return Ok(false);
            }
            self.terms
                .extend(std::iter::repeat_n(0, here - self.wrapped));
            let least = self.terms[self.terms.len() - 1];
            let rotated: Terms = self.terms.iter().rev().map(|e| e - least).collect();
            self.terms.truncate(placed);
            return accept(&rotated, machine);
        }
        for split in (0..=here.min(spare)).rev() {
            // A dead end may hold more terms than a witness; it would fail at the last place.
            if here - split > self.terms.remaining_capacity() {
                break;
            }
            self.terms.extend(std::iter::repeat_n(place, here - split));
            let found = self.spread(place, split, spare - split, machine, accept)?;
            self.terms.truncate(placed);
            if found {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
