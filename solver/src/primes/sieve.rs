//! The sieve of Eratosthenes in one residue class mod 30, with a bit for each slot.
//!
//! A class of a block fits the second-level cache. Primes cross off in three ways: the smallest
//! by stored patterns, the middle ones eight bits at a time, and the
//! largest bit by bit. See "Listing the primes" in `docs/primes.md`.

use super::table::{Class, SievingPrimes};
use super::{LEAST_START, PrimeBlock};
use crate::tuning::primes::{CROSSING_BATCH, PATTERN_LIMIT, SEGMENT, STRIP, WINDOW_LIMIT};

/// A power of two above the bytes of any class, so that a mask stands in for a bounds check.
const CAPACITY: usize = 1 << 19;

const _: () = {
    // A window has 16 bits for each place, and a strip is made of whole words.
    assert!(PATTERN_LIMIT as usize <= WINDOW_LIMIT && WINDOW_LIMIT <= 1 << u16::BITS);
    assert!(STRIP.is_multiple_of(8));
    // A pattern crosses off its own prime too.
    assert!(PATTERN_LIMIT < LEAST_START);
    // The words that take the misses of a batch must not wrap round into the class.
    assert!(PrimeBlock::MAX_SPAN as usize / 30 + 512 + 32 * CROSSING_BATCH <= 8 * CAPACITY);
};

/// Any `prime` consecutive bytes hold one multiple in each of the eight bits, at these `bytes`.
struct Window {
    prime: usize,
    start: usize,
    bytes: [u16; 8],
}

pub(super) struct Eratosthenes {
    /// For each of the first primes, the bits of its multiples, from a multiple at bit 0.
    patterns: Vec<Vec<u8>>,
    words: Box<[u64; CAPACITY / 8]>,
    windows: Vec<Window>,
    offsets: Vec<u32>,
}

impl Eratosthenes {
    pub fn new(primes: &SievingPrimes) -> Self {
        let pattern = |&prime: &u32| {
            let mut bytes = vec![0; prime as usize + STRIP];
            for bit in (0..8 * bytes.len()).step_by(prime as usize) {
                bytes[bit / 8] |= 1 << (bit % 8);
            }
            bytes
        };
        let small = &primes.values[..primes.count_up_to(PATTERN_LIMIT)];
        Self {
            patterns: small.iter().map(pattern).collect(),
            words: bytemuck::zeroed_box(),
            windows: Vec::new(),
            offsets: Vec::new(),
        }
    }

    /// Sets the bits of the numbers that no prime up to `bound`, nor any pattern, divides.
    /// The class has a whole number of words.
    #[inline(always)]
    pub fn run(&mut self, class: Class, primes: &SievingPrimes, bound: u64, out: &mut [u64]) {
        let patterned = self.patterns.len();
        let all = primes.count_up_to(bound).max(patterned);
        let windowed = primes.count_up_to(WINDOW_LIMIT as u64).min(all);
        self.offsets.resize(windowed, 0);
        primes.first_multiples(class, 0, &mut self.offsets);
        self.windows.clear();
        let starts = primes.values.iter().zip(&self.offsets);
        self.windows
            .extend(starts.map(|(&prime, &offset)| Window::new(prime, offset)));

        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut self.words[..]);
        let length = class.slots / 8;
        let (small, middle) = self.windows.split_at_mut(patterned);
        fill(
            &mut bytes[..length.next_multiple_of(STRIP)],
            &self.patterns,
            small,
        );
        let (middle, sparse) =
            middle.split_at_mut(middle.partition_point(|window| window.prime < SEGMENT / 2));
        sparse
            .iter_mut()
            .for_each(|window| window.cross_off(bytes, length));
        for start in (0..length).step_by(SEGMENT) {
            let end = length.min(start + SEGMENT);
            middle
                .iter_mut()
                .for_each(|window| window.cross_off(bytes, end));
        }
        let mut offsets = [0; CROSSING_BATCH];
        for start in (windowed..all).step_by(CROSSING_BATCH) {
            let batch = &primes.values[start..all.min(start + CROSSING_BATCH)];
            primes.first_multiples(class, start, &mut offsets[..batch.len()]);
            cross_off_in_step(&mut self.words, class.slots as u32, batch, &mut offsets);
        }
        for (survivors, crossed) in out.iter_mut().zip(&*self.words) {
            *survivors = !u64::from_le(*crossed);
        }
    }
}

impl Window {
    #[inline(always)]
    fn new(prime: u32, offset: u32) -> Self {
        // An odd number is its own inverse mod 8.
        let turns = |bit: u32| bit.wrapping_sub(offset).wrapping_mul(prime) % 8;
        let bytes = std::array::from_fn(|bit| ((offset + turns(bit as u32) * prime) / 8) as u16);
        Self {
            prime: prime as usize,
            start: 0,
            bytes,
        }
    }

    /// Crosses off up to the byte `end`, and perhaps a window further.
    #[inline(always)]
    fn cross_off(&mut self, bytes: &mut [u8], end: usize) {
        let places = self.bytes.map(usize::from);
        let mut start = self.start;
        while start < end {
            let window = &mut bytes[start..start + WINDOW_LIMIT];
            for (bit, place) in places.into_iter().enumerate() {
                window[place] |= 1 << bit;
            }
            start += self.prime;
        }
        self.start = start;
    }
}

#[inline(always)]
fn fill(bytes: &mut [u8], patterns: &[Vec<u8>], windows: &[Window]) {
    // For each pattern: where it is read next, how far a strip moves that, and its period.
    let mut cursors: Vec<_> = windows
        .iter()
        .map(|window| {
            (
                window.prime - usize::from(window.bytes[0]),
                STRIP % window.prime,
                window.prime,
            )
        })
        .collect();
    for strip in bytes.as_chunks_mut::<STRIP>().0 {
        let mut crossed = [0; STRIP / 8];
        for (pattern, (at, step, period)) in patterns.iter().zip(&mut cursors) {
            let pattern = pattern[*at..*at + STRIP].as_chunks::<8>().0;
            for (word, mask) in crossed.iter_mut().zip(pattern) {
                *word |= u64::from_ne_bytes(*mask);
            }
            *at = (*at + *step).min((*at + *step).wrapping_sub(*period));
        }
        *strip = bytemuck::cast(crossed);
    }
}

/// The least prime says how many turns all need. Each prime's misses go to a word of its own past
/// the end, lest they wait for each other.
#[inline(always)]
fn cross_off_in_step(
    words: &mut [u64; CAPACITY / 8],
    end: u32,
    primes: &[u32],
    slots: &mut [u32; CROSSING_BATCH],
) {
    let words: &mut [u32; CAPACITY / 4] = bytemuck::cast_mut(words);
    let (mut places, mut bits) = ([0; CROSSING_BATCH], [0; CROSSING_BATCH]);
    for _ in 0..end.div_ceil(primes[0]) {
        for at in 0..primes.len().min(CROSSING_BATCH) {
            let slot = slots[at].min(end + 32 * at as u32);
            (places[at], bits[at]) = (slot / 32, (1u32 << (slot % 32)).to_le());
            slots[at] = slot + primes[at];
        }
        for (&place, &bit) in places.iter().zip(&bits) {
            words[place as usize % (CAPACITY / 4)] |= bit;
        }
    }
}
