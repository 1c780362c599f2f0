//! A list that takes an item or not without a branch, for conditions that are coin tosses.

use std::ops::Deref;

#[derive(Default)]
pub(crate) struct Sifted<T> {
    /// Those from `count` on are room for more.
    items: Vec<T>,
    count: usize,
}

impl<T: Copy + Default> Sifted<T> {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.count = 0;
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) {
        self.add(std::iter::once((true, item)));
    }

    /// Appends the candidates that come with `true`.
    #[inline(always)]
    pub fn add(&mut self, candidates: impl ExactSizeIterator<Item = (bool, T)>) {
        let (room, mut kept) = (self.room(candidates.len()), 0);
        for (wanted, item) in candidates {
            room[kept] = item;
            kept += usize::from(wanted);
        }
        self.count += kept;
    }

    /// Keeps the items that meet a condition, which is given the rank of each too.
    #[inline(always)]
    pub fn retain(&mut self, mut is_kept: impl FnMut(usize, T) -> bool) {
        let (items, mut kept) = (&mut self.items[..self.count], 0);
        for rank in 0..items.len() {
            items[kept] = items[rank];
            kept += usize::from(is_kept(rank, items[rank]));
        }
        self.count = kept;
    }

    #[inline(always)]
    fn room(&mut self, length: usize) -> &mut [T] {
        if self.items.len() < self.count + length {
            self.items.resize(self.count + length, T::default());
        }
        &mut self.items[self.count..]
    }
}

impl Sifted<usize> {
    /// Becomes the places at which the condition holds.
    #[inline(always)]
    pub fn find(&mut self, conditions: impl ExactSizeIterator<Item = bool>) {
        self.clear();
        self.add(conditions.enumerate().map(|(at, holds)| (holds, at)));
    }
}

/// Replaces the items of a list, and keeps its room.
#[inline(always)]
pub(crate) fn refill<T>(list: &mut Vec<T>, items: impl Iterator<Item = T>) {
    list.clear();
    list.extend(items);
}

impl<T> Deref for Sifted<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items[..self.count]
    }
}
