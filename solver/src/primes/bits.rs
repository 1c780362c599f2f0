//! Moving between sets held as bits and lists.
//!
//! See "Listing the primes" in `docs/primes.md`.

/// Replaces `items` by `item(index of the word, index of the bit)` for every set bit, rising.
///
/// `UNCHECKED` bits of a word are listed whether or not they exist, which spares a mispredicted
/// branch. So `item` is also called with bit 64, and that result is dropped.
#[inline(always)]
pub(super) fn list<const UNCHECKED: usize>(
    words: impl Iterator<Item = u64> + Clone,
    items: &mut Vec<u32>,
    item: impl Fn(usize, u32) -> u32,
) {
    let (mut at, mut room) = (0, UNCHECKED);
    for word in words.clone() {
        room += word.count_ones() as usize;
    }
    items.resize(room, 0);
    for (index, word) in words.enumerate() {
        let (end, mut rest) = (at + word.count_ones() as usize, word);
        loop {
            for place in &mut items[at..at + UNCHECKED] {
                *place = item(index, rest.trailing_zeros());
                rest &= rest.wrapping_sub(1);
            }
            if rest == 0 {
                break;
            }
            at += UNCHECKED;
        }
        at = end;
    }
    items.truncate(at);
}

/// The bits 4 i + `phase` of four words, as the bits i of one.
#[inline(always)]
pub(super) fn every_fourth(words: &[u64; 4], phase: u32) -> u64 {
    let [a, b, c, d] = words.map(|word| {
        let x = word >> phase & 0x1111_1111_1111_1111;
        let x = (x | x >> 3) & 0x0303_0303_0303_0303;
        let x = (x | x >> 6) & 0x000F_000F_000F_000F;
        let x = (x | x >> 12) & 0x0000_00FF_0000_00FF;
        (x | x >> 24) & 0xFFFF
    });
    a | b << 16 | c << 32 | d << 48
}

/// Moves bit i of set c to bit 8 i + c of `out`, for the sets' words from `first` on.
/// `out` takes a multiple of four words from each.
#[inline(always)]
pub(super) fn interleave(sets: &[Vec<u64>; 8], first: usize, out: &mut [[u64; 8]]) {
    for (at, out) in (first..).step_by(4).zip(out.as_chunks_mut::<4>().0) {
        let mut words = [[0; 4]; 8];
        for (words, set) in words.iter_mut().zip(sets) {
            words.copy_from_slice(&set[at..at + 4]);
        }
        trade::<1, 1>(&mut words);
        trade::<2, 2>(&mut words);
        trade::<4, 4>(&mut words);
        trade::<1, 8>(&mut words);
        trade::<2, 16>(&mut words);
        trade::<4, 32>(&mut words);
        for (lane, out) in out.iter_mut().enumerate() {
            for (word, words) in out.iter_mut().zip(&words) {
                *word = words[lane];
            }
        }
    }
}

/// Trades the binary digit `SHIFT` of each bit's place for the digit `DISTANCE` of its word's index.
#[inline(always)]
fn trade<const DISTANCE: usize, const SHIFT: u32>(words: &mut [[u64; 4]; 8]) {
    let low = u64::MAX / ((1 << SHIFT) + 1);
    for group in words.chunks_exact_mut(2 * DISTANCE) {
        let (first, second) = group.split_at_mut(DISTANCE);
        for (x, y) in first
            .as_flattened_mut()
            .iter_mut()
            .zip(second.as_flattened_mut())
        {
            let differing = (*x >> SHIFT ^ *y) & low;
            *x ^= differing << SHIFT;
            *y ^= differing;
        }
    }
}
