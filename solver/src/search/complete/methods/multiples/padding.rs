//! Undoes carries in every way. Splitting 2^e into two halves adds one term.
//!
//! See "Methods" in `docs/algorithm.md`.

use crate::parts::Terms;
use crate::search::meter::{Halt, ticks};
use crate::search::resources::{Accept, Resources};

/// Lists the witnesses of this weight that carry, round the period, into ones at these rising places.
pub(super) fn list(
    ones: &[u64],
    period: u64,
    weight: usize,
    resources: &mut Resources,
    accept: &mut dyn Accept,
) -> Result<bool, Halt> {
    let spare = weight - ones.len();
    for wrapped in 0..=spare {
        let mut padding = Padding {
            wrapped,
            terms: Terms::new(),
            resources,
            accept,
        };
        if padding.spread(ones, period, wrapped, spare - wrapped)? {
            return Ok(true);
        }
    }
    Ok(false)
}

struct Padding<'a, 'b> {
    /// How many terms 2^0 are split; their halves wrap round to the top.
    wrapped: usize,
    terms: Terms,
    resources: &'a mut Resources,
    accept: &'a mut (dyn Accept + 'b),
}

impl Padding<'_, '_> {
    /// Places the terms below `above`, where `split` terms were split, with `spare` splits to go.
    /// The first of `ones` is at place 0.
    fn spread(
        &mut self,
        ones: &[u64],
        above: u64,
        split: usize,
        spare: usize,
    ) -> Result<bool, Halt> {
        self.resources.meter.spend(ticks::PLACE)?;
        let next_one = ones[ones.len() - 1];
        let place = if split == 0 { next_one } else { above - 1 };
        let is_one = usize::from(place == next_one);
        let (here, ones) = (is_one + 2 * split, &ones[..ones.len() - is_one]);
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
            return (self.accept)(&rotated, self.resources);
        }
        for split in (0..=here.min(spare)).rev() {
            // A dead end may hold more terms than a witness; it would fail at the last place.
            if here - split > self.terms.remaining_capacity() {
                break;
            }
            self.terms.extend(std::iter::repeat_n(place, here - split));
            let found = self.spread(ones, place, split, spare - split)?;
            self.terms.truncate(placed);
            if found {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
