//! Finds, among some primes p of a class, those for which a given prime divides p - 1.
//!
//! Hits are coin tosses, so both methods gather them as the bits of words before they branch.
//! See "Bounding the index" in `docs/primes.md`.

use super::bits;
use super::table::Class;

/// A power of two above the slots of any class, so that a mask stands in for a bounds check.
const CAPACITY: usize = 1 << 20;

/// The probes that fill one word.
pub(super) const PROBES: usize = 64;

/// Trial division fills this many words of 32 bits side by side.
const TRIAL_LANES: usize = 16;

/// A set of slots. The *rank* of a member is the number of smaller ones.
pub(super) struct Members {
    marks: Box<[u32; CAPACITY / 32]>,
    ranks: Box<[u32; CAPACITY / 32]>,
    /// The first slot past the class, which is never a member.
    end: u32,
    trials: Vec<[u32; TRIAL_LANES]>,
}

impl Default for Members {
    fn default() -> Self {
        Self {
            marks: bytemuck::zeroed_box(),
            ranks: bytemuck::zeroed_box(),
            end: 0,
            trials: Vec::new(),
        }
    }
}

impl Members {
    #[inline(always)]
    pub fn load(&mut self, class: Class, slots: &[u32]) {
        let marks = &mut self.marks[..class.slots / 32 + 1];
        marks.fill(0);
        for &slot in slots {
            marks[slot as usize / 32] |= 1 << (slot % 32);
        }
        let mut before = 0;
        for (rank, word) in self.ranks.iter_mut().zip(marks) {
            *rank = before;
            before += word.count_ones();
        }
        self.end = class.slots as u32;
    }

    #[inline(always)]
    pub fn rank(&self, slot: u32) -> usize {
        let word = slot as usize % CAPACITY / 32;
        (self.ranks[word] + (self.marks[word] & ((1 << (slot % 32)) - 1)).count_ones()) as usize
    }

    /// Walks progressions in step, and shows `hit` each member met, with its progression's index.
    /// No stride is less than the first, unless its progression starts past the class.
    #[inline(always)]
    pub fn probe(
        &self,
        slots: [u32; PROBES],
        strides: &[u32; PROBES],
        mut hit: impl FnMut(u32, usize),
    ) {
        let (mut next, mut places, mut words) = (slots, [0; PROBES], [0; PROBES]);
        let mut turns = self.end.div_ceil(strides[0]);
        while turns > 0 {
            // The last turn's bit is the lowest.
            let (count, mut met) = (turns.min(32), [0u32; PROBES]);
            for _ in 0..count {
                for (place, &slot) in places.iter_mut().zip(&next) {
                    *place = self.end.min(slot) / 32;
                }
                for (word, &place) in words.iter_mut().zip(&places) {
                    *word = self.marks[place as usize % (CAPACITY / 32)];
                }
                for at in 0..PROBES {
                    met[at] = met[at] << 1 | words[at] >> (next[at] % 32) & 1;
                    next[at] += strides[at];
                }
            }
            let mut any = 0u64;
            for (at, &met) in met.iter().enumerate() {
                any |= u64::from(met != 0) << at;
            }
            while any != 0 {
                let at = any.trailing_zeros() as usize;
                hit(next[at] - (met[at].trailing_zeros() + 1) * strides[at], at);
                met[at] &= met[at] - 1;
                any ^= u64::from(met[at] == 0) << at;
            }
            turns -= count;
        }
    }

    /// Lists the ranks of the `slots` that are `offset` mod an odd `factor`, by trying each.
    #[inline(always)]
    pub fn try_each(
        &mut self,
        slots: &[u32],
        factor: u32,
        inverse: u32,
        offset: u32,
        ranks: &mut Vec<u32>,
    ) {
        // Multiplying by the inverse takes the multiples of the factor to the least numbers.
        let largest = u32::MAX / factor;
        let divides = |slot: u32| (slot + (factor - offset)).wrapping_mul(inverse) <= largest;
        let (rows, last) = slots.as_chunks::<TRIAL_LANES>();
        self.trials.clear();
        for rows in rows.chunks(32) {
            let mut words = [0; TRIAL_LANES];
            for row in rows.iter().rev() {
                for (word, &slot) in words.iter_mut().zip(row) {
                    *word = *word << 1 | u32::from(divides(slot));
                }
            }
            self.trials.push(words);
        }
        let pairs = self.trials.as_flattened().as_chunks::<2>().0;
        let words = pairs
            .iter()
            .map(|&[low, high]| u64::from(low) | u64::from(high) << 32);
        bits::list::<4>(words, ranks, |pair, bit| {
            let (word, lanes) = (2 * pair as u32 + bit / 32, TRIAL_LANES as u32);
            (word / lanes * 32 + bit % 32) * lanes + word % lanes
        });
        let rest = (slots.len() - last.len()..slots.len()).filter(|&rank| divides(slots[rank]));
        ranks.extend(rest.map(|rank| rank as u32));
    }
}
