//! The prime powers that a plan must meet, and sets of them.
//!
//! Above weight 3, each power of each prime is a *constraint* of its own, so that 49 does not
//! hide 7. See "Choosing the plan" in `docs/algorithm.md`.

use arrayvec::ArrayVec;
use rustc_hash::FxHashMap;

use crate::arith::lcm;
use crate::parts::Part;
use crate::search::complete::plan::Question;

/// No `u64` has more prime factors, counted with multiplicity.
pub(super) const MAX_CONSTRAINTS: usize = 63;

/// A set of constraints, one bit each.
pub(super) type Set = u64;

pub(super) fn members(set: Set) -> impl Iterator<Item = usize> {
    let nonempty = |set: Set| (set != 0).then_some(set);
    std::iter::successors(nonempty(set), move |&set| nonempty(set & (set - 1)))
        .map(|set| set.trailing_zeros() as usize)
}

#[derive(Default)]
pub(super) struct Constraints {
    /// The powers of one prime are neighbours, the highest first.
    list: ArrayVec<Part, MAX_CONSTRAINTS>,
    orders: FxHashMap<Set, u64>,
}

impl Constraints {
    /// Takes the constraints of a new question; returns the set of them all.
    pub fn load(&mut self, question: Question) -> Set {
        let most = if question.weight > 3 { usize::MAX } else { 1 };
        self.list.clear();
        for part in question.parts {
            // A power of order 1 divides the weight, and so asks nothing.
            let powers = part.powers(question.base).filter(|power| power.order > 1);
            self.list.extend(powers.take(most));
        }
        self.orders.clear();
        self.orders.shrink_to(MAX_CONSTRAINTS);
        (1 << self.list.len()) - 1
    }

    pub fn part(&self, member: usize) -> Part {
        self.list[member]
    }

    pub fn parts(&self, set: Set) -> impl Iterator<Item = Part> {
        members(set).map(|i| self.list[i])
    }

    pub fn modulus(&self, set: Set) -> u64 {
        let highest = |product: u64, part: Part| match product % part.prime {
            0 => product,
            _ => product * part.power,
        };
        self.parts(set).fold(1, highest)
    }

    pub fn order(&mut self, set: Set) -> u64 {
        let Some(first) = members(set).next() else {
            return 1;
        };
        let (first, others) = (self.list[first].order, set & (set - 1));
        if others == 0 {
            return first;
        }
        if let Some(&order) = self.orders.get(&set) {
            return order;
        }
        let order = lcm(first, self.order(others));
        self.orders.insert(set, order);
        order
    }

    /// The members of a set that depend only on the exponents mod `modulus`.
    pub fn decided_by(&self, set: Set, modulus: u64) -> Set {
        members(set)
            .filter(|&i| modulus.is_multiple_of(self.list[i].order))
            .map(|i| 1 << i)
            .sum()
    }
}
