//! Which choices each half of a meet in the middle has to try.
//!
//! See "Methods" in `docs/algorithm.md`.

use std::cmp::Reverse;

use arrayvec::ArrayVec;

use super::sums::{MOST_VARIABLES, Variable, Variables};
use crate::arith::{Element, Ring};
use crate::parts::MOST_TERMS;
use crate::search::complete::plan::{Meet, Step};
use crate::tuning::methods::STORE_LIMIT;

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

/// One term of a witness.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub class: u64,
    /// Its place before sorting.
    pub place: usize,
    /// 2^`class`.
    pub power: Element,
}

/// The terms, sorted so that on each side those of one class are neighbours.
#[derive(Clone)]
pub(super) struct Layout {
    pub meet: Meet,
    pub terms: ArrayVec<Term, { MOST_TERMS as usize }>,
    /// How many terms are on the left.
    pub split: usize,
    pub ring: Ring,
    span: u64,
}

impl Layout {
    /// For terms of these classes.
    #[inline]
    pub fn new(meet: Meet, step: &Step, ring: Ring, classes: &[u64]) -> Self {
        let term = |(place, &class)| Term {
            class,
            place,
            power: ring.one,
        };
        let mut layout = Self {
            meet,
            terms: ArrayVec::new(),
            split: meet.left_terms(classes.len(), step.context),
            ring,
            span: step.span,
        };
        layout.terms.extend(classes.iter().enumerate().map(term));
        layout.terms.sort_unstable_by_key(|term| term.class);
        for peers in layout.terms.chunk_by_mut(|a, b| a.class == b.class) {
            let power = ring.pow_base(peers[0].class);
            peers.iter_mut().for_each(|term| term.power = power);
        }
        layout
    }

    /// Shortens the complete round. The cycle lemma gives most to a side that begins with a common
    /// class, and that side can then take more terms.
    #[cold]
    pub fn balance(&mut self) {
        commonest_first(&mut self.terms);
        let with_split = |split| {
            let mut layout = Self {
                split,
                ..self.clone()
            };
            if self.meet.is_by_orbit() {
                commonest_first(&mut layout.terms[split..]);
            }
            let [left, right] = [Side::Left, Side::Right].map(|side| {
                let mut variables = Variables::new();
                layout.complete(side, &mut variables);
                size(&variables)
            });
            let passes = (left.min(right) / STORE_LIMIT as f64).ceil();
            (left.min(right) + passes * left.max(right), layout)
        };
        let splits = self.split..(self.split + self.terms.len() / 4 + 1).min(MOST_VARIABLES + 2);
        let best = splits.map(with_split).min_by(|a, b| a.0.total_cmp(&b.0));
        *self = best.expect("the present split is among them").1;
    }

    /// The term that a side starts with and never moves. Only by orbit has the right half one.
    fn fixed(&self, side: Side) -> Option<usize> {
        match side {
            Side::Left => Some(0),
            Side::Right => self.meet.is_by_orbit().then_some(self.split),
        }
    }

    fn coefficient(&self, at: usize) -> Element {
        match at < self.split {
            true => self.terms[at].power,
            false => self.ring.neg(self.terms[at].power),
        }
    }

    /// The sum of the terms that do not vary on one side.
    pub fn base(&self, side: Side) -> Element {
        self.fixed(side)
            .map_or(Element::ZERO, |at| self.coefficient(at))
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
    pub fn complete(&self, side: Side, variables: &mut Variables) {
        let (anchor, span) = (self.fixed(side).unwrap_or(0), self.span);
        let peers = count_of(self.terms[anchor].class, &self.terms[anchor..]);
        let varying = self.varying(side);
        variables.clear();
        variables.extend(varying.clone().map(|at| Variable {
            coefficient: self.coefficient(at),
            start: 0,
            count: match at - anchor {
                j if j < peers => {
                    span.min(span.div_ceil(peers as u64).saturating_mul(j as u64) + 1)
                }
                _ => span,
            },
            tied: at > varying.start && self.terms[at].class == self.terms[at - 1].class,
        }));
    }

    /// About 2^bits choices; returns how many bits they have.
    pub fn sample(&self, side: Side, bits: u32, drift: &mut u64, variables: &mut Variables) -> u32 {
        let (varying, span) = (self.varying(side), self.span);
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
                coefficient: self.coefficient(at),
                start,
                count,
                tied: false,
            });
        }
        taken
    }
}

fn count_of(class: u64, terms: &[Term]) -> usize {
    terms.iter().filter(|term| term.class == class).count()
}

fn commonest_first(terms: &mut [Term]) {
    let all = terms.to_vec();
    terms.sort_unstable_by_key(|term| (Reverse(count_of(term.class, &all)), term.class));
}

/// How many sums the variables make. For tied ones, that is Kreweras's determinant.
pub(super) fn size(variables: &[Variable]) -> f64 {
    let choices = |tied: &[Variable]| {
        // The terms of the determinant, by the variable at which their last factor begins.
        let (mut terms, mut all) = (ArrayVec::<f64, MOST_VARIABLES>::new(), 1.0);
        for (at, variable) in tied.iter().enumerate() {
            for (begin, term) in terms.iter_mut().enumerate() {
                let taken = (at - begin) as f64;
                *term *= (taken - tied[begin].count as f64) / (taken + 1.0);
            }
            terms.push(all * variable.count as f64);
            all = terms.iter().sum();
        }
        all.max(1.0)
    };
    variables
        .chunk_by(|_, next| next.tied)
        .map(choices)
        .product()
}
