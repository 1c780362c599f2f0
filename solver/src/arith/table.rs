//! An index of a list of keys, built for look-ups that nearly always miss.
//!
//! See "Arithmetic" in `docs/algorithm.md`.

/// Finds every place of a key in a list that the caller keeps.
#[derive(Default)]
pub(crate) struct Table {
    /// 32 bits for each bucket. One is set for each key, so a miss rarely reads further.
    filter: Vec<u32>,
    /// Chains of places, counted from 1.
    heads: Vec<u32>,
    next: Vec<u32>,
    shift: u32,
}

impl Table {
    pub fn fill(&mut self, keys: &[u64]) {
        let buckets = keys.len().next_power_of_two().max(8);
        self.shift = 64 - 5 - buckets.ilog2();
        for list in [&mut self.filter, &mut self.heads] {
            list.clear();
            list.resize(buckets, 0);
        }
        self.next.clear();
        self.next.resize(keys.len(), 0);
        for (place, &key) in keys.iter().enumerate() {
            let (bucket, bit) = self.locate(key);
            self.filter[bucket] |= bit;
            self.next[place] = std::mem::replace(&mut self.heads[bucket], place as u32 + 1);
        }
    }

    #[inline]
    fn locate(&self, key: u64) -> (usize, u32) {
        // Sums of powers of 2 are far from random; the high bits of this product mix them.
        let hash = key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> self.shift;
        (hash as usize / 32, 1 << (hash % 32))
    }

    #[inline]
    fn may_hold(&self, key: u64) -> bool {
        let (bucket, bit) = self.locate(key);
        self.filter[bucket] & bit != 0
    }

    /// The places in a batch of at most 64 keys that may be held. Nothing branches on a miss.
    #[inline]
    pub fn suspects(&self, batch: &[u64]) -> impl Iterator<Item = usize> + use<> {
        let with_bit = |bits: u64, &key: &u64| bits << 1 | u64::from(self.may_hold(key));
        let mut bits = batch.iter().rfold(0, with_bit);
        std::iter::from_fn(move || {
            let at = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
            bits &= bits - 1;
            Some(at)
        })
    }

    /// The places of `key` in `keys`, the list that filled the table.
    #[inline]
    pub fn places(&self, keys: &[u64], key: u64) -> impl Iterator<Item = usize> {
        let first = if self.may_hold(key) {
            self.heads[self.locate(key).0]
        } else {
            0
        };
        std::iter::successors(first.checked_sub(1), |&place| {
            self.next[place as usize].checked_sub(1)
        })
        .map(|place| place as usize)
        .filter(move |&place| keys[place] == key)
    }
}
