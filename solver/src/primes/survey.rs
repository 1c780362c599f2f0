//! Lists the primes of a range, and gives weight 2 or 3 to all that a theorem settles.
//!
//! See "Weights 2 and 3 by theorem" in `docs/primes.md`.

use std::ops::Range;

use super::bits;
use super::block::WEIGHT_BITS;
use super::index::IndexSieve;
use super::powers::PowerTests;
use super::sieve::Eratosthenes;
use super::table::{Class, FINE_MODULUS, SievingPrimes};
use crate::arith::{Lanes, inverse_mod_word, odd_part};
use crate::base::Base;
use crate::tuning::primes::{CELL_BATCH, PATTERN_LIMIT, POWER_BATCH};

/// From here on, no block holds one of its own sieving primes.
pub(crate) const LEAST_START: u64 = 1 << 14;

// Classes are interleaved four words at a time.
const _: () = assert!(CELL_BATCH.is_multiple_of(4));

const RESIDUES: [u64; 8] = [1, 7, 11, 13, 17, 19, 23, 29];

/// The numbers that one word covers, once the classes are interleaved.
const WORD_SPAN: u64 = 240;

/// For each bit of such a word, the cell of its number, with weight 3 for 7 mod 8 and else 2.
const CELLS: [u32; 65] = {
    let (mut cells, mut bit) = ([0; 65], 0);
    while bit < 64 {
        let n = 30 * (bit / 8) as u32 + RESIDUES[bit % 8] as u32;
        cells[bit] = n << WEIGHT_BITS | if n % 8 == 7 { 3 } else { 2 };
        bit += 1;
    }
    cells
};

/// The buffers that blocks reuse.
pub(super) struct Survey {
    lanes: Lanes,
    primes: SievingPrimes,
    sieve: Eratosthenes,
    indices: IndexSieve,
    tests: PowerTests,
    classes: [Vec<u64>; 8],
    /// The primes 1 mod 8 of odd order, by class too.
    odd: [Vec<u64>; 8],
    words: Vec<u64>,
    slots: Vec<u32>,
}

impl Survey {
    pub fn new(lanes: Lanes) -> Self {
        let mut primes = SievingPrimes::default();
        primes.reach(PATTERN_LIMIT);
        Self {
            lanes,
            sieve: Eratosthenes::new(&primes),
            primes,
            indices: IndexSieve::default(),
            tests: PowerTests::new(lanes),
            classes: Default::default(),
            odd: Default::default(),
            words: Vec::new(),
            slots: Vec::new(),
        }
    }

    /// Appends a cell for each prime, counted from `origin`. Returns the primes whose weight 3
    /// is only a lower bound, each with its order.
    pub fn run(&mut self, range: Range<u64>, origin: u64, cells: &mut Vec<u32>) -> Vec<(u64, u64)> {
        debug_assert!(range.start >= LEAST_START);
        self.primes.reach(range.end.isqrt());
        self.lanes.widened(
            #[inline(always)]
            || {
                let base = range.start / WORD_SPAN * WORD_SPAN;
                let slots = ((range.end - base).div_ceil(30) as usize).next_multiple_of(256);
                let mut open = Vec::new();
                for (at, residue) in RESIDUES.into_iter().enumerate() {
                    let class = Class {
                        first: base + residue,
                        modulus: 30,
                        slots,
                    };
                    self.list_class(at, class, &range);
                    self.bound_indices(at, class, &range, &mut open);
                }
                self.write_cells(base.wrapping_sub(origin) as u32, cells);
                open
            },
        )
    }

    #[inline(always)]
    fn list_class(&mut self, at: usize, class: Class, range: &Range<u64>) {
        let words = &mut self.classes[at];
        words.resize(class.slots / 64, 0);
        self.sieve
            .run(class, &self.primes, range.end.isqrt(), words);
        let slots_below = |n: u64| n.saturating_sub(class.first).div_ceil(class.modulus) as usize;
        for slot in (0..slots_below(range.start)).chain(slots_below(range.end)..class.slots) {
            words[slot / 64] &= !(1 << (slot % 64));
        }
    }

    /// Only primes 1 or 7 mod 8 can have odd order, and each kind has every fourth slot.
    #[inline(always)]
    fn bound_indices(
        &mut self,
        at: usize,
        class: Class,
        range: &Range<u64>,
        open: &mut Vec<(u64, u64)>,
    ) {
        let limit = index_limit(range.start);
        for phase in (0..4).filter(|&phase| matches!(class.number(phase) % 8, 1 | 7)) {
            let fine = Class {
                first: class.number(phase),
                modulus: FINE_MODULUS,
                slots: class.slots / 4,
            };
            let fours = self.classes[at].as_chunks::<4>().0;
            self.words.resize(fours.len(), 0);
            for (word, four) in self.words.iter_mut().zip(fours) {
                *word = bits::every_fourth(four, phase);
            }
            bits::list::<12>(self.words.iter().copied(), &mut self.slots, |word, bit| {
                64 * word as u32 + bit
            });
            if fine.first % 8 == 1 {
                self.keep_if_order_divides(fine, |odd| odd);
                let odd = &mut self.odd[at];
                odd.clear();
                odd.resize(class.slots / 64, 0);
                for slot in self.slots.iter().map(|slot| 4 * slot + phase) {
                    odd[slot as usize / 64] |= 1 << (slot % 64);
                }
            }
            // An order that 3 divides gives weight 3 at once.
            if fine.first % 3 == 1 {
                self.keep_if_order_divides(fine, without_first_threes);
            }
            self.indices.run(
                fine,
                &self.slots,
                limit,
                &self.primes,
                &mut self.tests,
                open,
            );
        }
    }

    #[inline(always)]
    fn keep_if_order_divides(&mut self, class: Class, exponent: impl Fn(u64) -> u64) {
        let (mut primes, mut powers) = ([0; POWER_BATCH], [0; POWER_BATCH]);
        let (slots, mut kept) = (&mut self.slots[..], 0);
        for start in (0..slots.len()).step_by(POWER_BATCH) {
            let count = POWER_BATCH.min(slots.len() - start);
            for (at, &slot) in slots[start..start + count].iter().enumerate() {
                primes[at] = class.number(slot);
                powers[at] = exponent(odd_part(primes[at] - 1));
            }
            self.lanes
                .powers_of(Base::TWO, &primes[..count], &mut powers[..count]);
            for (at, &power) in powers[..count].iter().enumerate() {
                slots[kept] = slots[start + at];
                kept += usize::from(power == 1);
            }
        }
        self.slots.truncate(kept);
    }

    /// `base` is the first word's least number less the origin, mod 2^32.
    #[inline(always)]
    fn write_cells(&mut self, base: u32, cells: &mut Vec<u32>) {
        let (length, mut batch) = (self.classes[0].len(), Vec::new());
        let mut total = 0;
        for word in self.classes.iter().flatten() {
            total += word.count_ones() as usize;
        }
        cells.reserve(total);
        let (mut primes, mut odd) = ([[0; 8]; CELL_BATCH], [[0; 8]; CELL_BATCH]);
        for first in (0..length).step_by(CELL_BATCH) {
            let count = CELL_BATCH.min(length - first);
            bits::interleave(&self.classes, first, &mut primes[..count]);
            bits::interleave(&self.odd, first, &mut odd[..count]);
            let (primes, odd) = (primes[..count].as_flattened(), odd.as_flattened());
            let base = base.wrapping_add(8 * (WORD_SPAN as usize * first) as u32);
            bits::list::<12>(primes.iter().copied(), &mut batch, |word, bit| {
                let start = base.wrapping_add(WORD_SPAN as u32 * word as u32) << WEIGHT_BITS;
                start.wrapping_add(CELLS[bit as usize] + (odd[word].wrapping_shr(bit) & 1) as u32)
            });
            cells.extend(&batch);
        }
    }
}

/// A prime from `least` on has weight 3 if its order is odd and its index is at most this.
pub(super) fn index_limit(least: u64) -> u64 {
    (3 * (least - 4)).isqrt().isqrt()
}

/// A multiple of 3 without up to three of its factors 3. Further ones are too rare to look for.
#[inline(always)]
fn without_first_threes(multiple: u64) -> u64 {
    let third = |n: u64| n.min(n.wrapping_mul(inverse_mod_word(3)));
    third(third(third(multiple)))
}
