//! Looks for a witness of weight 4 or more with no plan, by naming the orbits of its two halves
//! mod all the parts at once. Only a match that passes [`make_a_witness`] counts.
//!
//! See "Named orbits" in `docs/algorithm.md`.

mod join;
mod naming;
mod prospect;
#[cfg(test)]
mod tests;

use std::array;

use join::make_a_witness;
use naming::Naming;
use prospect::Prospect;

use crate::parts::Part;
use crate::search::meter::{Halt, ticks};
use crate::search::resources::Resources;
use crate::search::tables::{ROW, Tables};
use crate::tuning::methods::SHARED_TABLES_BELOW;

/// Any `u16` is the number of a slot, which spares a check of each.
const SLOTS: usize = 1 << u16::BITS;

/// Whether a part is too large to have tables.
#[inline]
fn is_large(part: &Part) -> bool {
    part.power >= SHARED_TABLES_BELOW
}

#[derive(Default)]
pub(in crate::search) struct Names {
    naming: Naming,
    stored: Vec<u32>,
    /// For the leading bits of a name, the last name with them that any search has stored.
    slots: Option<Box<[u32; SLOTS]>>,
}

impl Names {
    /// Whether it finds that parts of this order have a witness.
    pub fn search(
        &mut self,
        parts: &[Part],
        order: u64,
        weight: usize,
        tables: &Tables,
        resources: &mut Resources,
    ) -> Result<bool, Halt> {
        match Prospect::new(parts, order, weight) {
            Some(prospect) if self.naming.reset(parts, tables.base) => resources.lanes.widened(
                #[inline(always)]
                || self.meet(parts, prospect, tables, resources),
            ),
            _ => Ok(false),
        }
    }

    #[inline(always)]
    fn meet(
        &mut self,
        parts: &[Part],
        prospect: Prospect,
        tables: &Tables,
        resources: &mut Resources,
    ) -> Result<bool, Halt> {
        let slots = self.slots.get_or_insert_with(bytemuck::zeroed_box);
        let used = (4 * ROW * prospect.stored).next_power_of_two().min(SLOTS);
        let shift = u32::BITS - used.ilog2();
        self.stored.clear();
        for row in 0..prospect.rows {
            (resources.meter).spend((ROW * parts.len()) as u64 * ticks::NAME)?;
            let (first, is_stored) = (prospect.half(row * ROW), row < prospect.stored);
            let names = self.naming.row(&first, !is_stored, tables, resources.lanes);
            let places: [_; ROW] = array::from_fn(|at| (names[at] >> shift) as u16);
            if is_stored {
                self.stored.extend_from_slice(&names);
                (0..ROW).for_each(|at| slots[usize::from(places[at])] = names[at]);
                continue;
            }
            let held: [_; ROW] = array::from_fn(|at| slots[usize::from(places[at])]);
            // Most rows have no match, and this finds that out in vectors.
            if !(0..ROW).fold(false, |any, at| any | (held[at] == names[at])) {
                continue;
            }
            for at in (0..ROW).filter(|&at| held[at] == names[at]) {
                let Some(left) = self.stored.iter().position(|&name| name == names[at]) else {
                    continue;
                };
                resources.meter.spend(ticks::LOGARITHM)?;
                let halves = [left, row * ROW + at].map(|place| prospect.half(place));
                if make_a_witness(parts, &halves, tables) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
