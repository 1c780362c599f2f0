//! Which choices each half of a meet in the middle has to try.
//!
//! See "Methods" in `docs/algorithm.md`.

use arrayvec::ArrayVec;

use super::sums::{Variable, Variables};
use crate::arith::{Element, Ring};
use crate::search::plan::Meet;

/// The left half holds the first term, which never moves. The right half is negated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Left,
    Right,
}

impl Side {
    pub fn other(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }
}

/// The terms, sorted so that those of one class are neighbours.
pub(super) struct Layout {
    pub meet: Meet,
    /// The class of each term, and its place before sorting.
    pub terms: ArrayVec<(u64, usize), 64>,
    coefficients: ArrayVec<Element, 64>,
    /// How many terms are on the left.
    pub split: usize,
}

impl Layout {
    /// A layout that has no terms yet.
    #[inline]
    pub fn new(meet: Meet, split: usize) -> Self {
        Self {
            meet,
            terms: ArrayVec::new(),
            coefficients: ArrayVec::new(),
            split,
        }
    }

    /// Takes in terms of these classes. `power` gives 2^class.
    #[inline]
    pub fn sort(&mut self, classes: &[u64], ring: Ring, mut power: impl FnMut(u64) -> Element) {
        self.terms.extend(classes.iter().copied().zip(0..));
        self.terms.sort_unstable();
        for (at, &(class, _)) in self.terms.iter().enumerate() {
            let (power, is_left) = (power(class), at < self.split);
            self.coefficients
                .push(if is_left { power } else { ring.neg(power) });
        }
    }

    /// The term that a side starts with and never moves. Only by orbit has the right half one.
    fn fixed(&self, side: Side) -> Option<usize> {
        match side {
            Side::Left => Some(0),
            Side::Right => self.meet.is_by_orbit().then_some(self.split),
        }
    }

    /// The sum of the terms that do not vary on one side.
    pub fn base(&self, side: Side) -> Element {
        self.fixed(side)
            .map_or(Element::ZERO, |at| self.coefficients[at])
    }

    /// The terms that vary on one side.
    pub fn varying(&self, side: Side) -> std::ops::Range<usize> {
        match side {
            Side::Left => 1..self.split,
            Side::Right => self.fixed(side).map_or(self.split, |at| at + 1)..self.terms.len(),
        }
    }

    /// Every choice that is needed up to symmetry. By the cycle lemma, c terms of one class can be
    /// sorted and rotated so that the j-th choice is at most j span / c.
    pub fn complete(&self, side: Side, span: u64, variables: &mut Variables) {
        let anchor = self.fixed(side).unwrap_or(0);
        let peers = self.terms[anchor..]
            .iter()
            .take_while(|term| term.0 == self.terms[anchor].0)
            .count();
        let varying = self.varying(side);
        variables.clear();
        variables.extend(varying.clone().map(|at| Variable {
            coefficient: self.coefficients[at],
            start: 0,
            count: match at - anchor {
                j if j < peers => {
                    span.min(span.div_ceil(peers as u64).saturating_mul(j as u64) + 1)
                }
                _ => span,
            },
            tied: at > varying.start && self.terms[at].0 == self.terms[at - 1].0,
        }));
    }

    /// About 2^bits choices; returns how many bits they have.
    pub fn sample(
        &self,
        side: Side,
        span: u64,
        bits: u32,
        drift: &mut u64,
        variables: &mut Variables,
    ) -> u32 {
        let varying = self.varying(side);
        let mut taken = 0;
        variables.clear();
        for at in varying.clone() {
            let share = bits
                .saturating_sub(taken)
                .div_ceil((varying.end - at) as u32);
            let count = span.min(1 << share.min(62));
            taken += count.ilog2();
            *drift = drift.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
            // Windows that overlap repeat sums, but distant ones need more powers of h.
            let reach = (1 << bits.min(16)) / 4 + self.terms.len().pow(2) as u64 / 2;
            let room = (span - count).min(reach) + 1;
            let start = ((*drift >> 32) * room) >> 32;
            variables.push(Variable {
                coefficient: self.coefficients[at],
                start,
                count,
                tied: false,
            });
        }
        taken
    }
}

/// Roughly how many sums the variables make.
pub(super) fn size(variables: &[Variable]) -> f64 {
    let (mut choices, mut orders, mut ties) = (1.0, 1.0, 0.0);
    for variable in variables {
        ties = if variable.tied { ties + 1.0 } else { 0.0 };
        choices *= variable.count as f64 + ties;
        orders *= ties + 1.0;
    }
    choices / orders
}
