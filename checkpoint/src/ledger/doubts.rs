//! Ranges on which one result will never be enough again, however they are cut later.

use std::ops::Range;

use rangemap::RangeSet;

/// What must agree before a range counts. Two machines that agree satisfy each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// Any two results.
    Results,
    /// A worker and the coordinator's own thread, after a dispute within one machine.
    Referee,
    /// Two machines, after any other dispute.
    Machines,
}

impl Doubt {
    pub const STRICTEST_FIRST: [Self; 3] = [Self::Machines, Self::Referee, Self::Results];
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Doubts([RangeSet<u64>; 3]);

impl Doubts {
    pub fn insert(&mut self, range: Range<u64>, doubt: Doubt) {
        self.0[doubt as usize].insert(range);
    }

    pub fn iter(&self) -> impl Iterator<Item = (Range<u64>, Doubt)> {
        let of = |doubt: Doubt| {
            self.0[doubt as usize]
                .iter()
                .map(move |it| (it.clone(), doubt))
        };
        Doubt::STRICTEST_FIRST.into_iter().flat_map(of)
    }

    pub fn covers(&self, range: Range<u64>, doubt: Doubt) -> bool {
        self.0[doubt as usize].gaps(&range).next().is_none()
    }

    /// The strictest doubt on any part of `range`.
    pub fn on(&self, range: Range<u64>) -> Option<Doubt> {
        let mut doubts = Doubt::STRICTEST_FIRST.into_iter();
        doubts.find(|&doubt| self.0[doubt as usize].overlaps(&range))
    }
}
