//! A plan: the tree of steps by which a search fixes the exponents.

use super::pins::Pin;

/// How a step lists the solutions mod its modulus. Each way is complete.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Method {
    /// Three terms mod a prime power: one look-up or power test for each second term.
    #[default]
    Triples,
    /// More terms mod a small prime power: one look-up for each choice of all but the last.
    Lookups,
    /// Meet in the middle on residues.
    Residues,
    /// Meet in the middle on orbits, mod a prime.
    Orbits,
    /// The same mod any modulus, where about this many orbits share a key and each match is checked.
    CoarseOrbits(u64),
    /// The same with exact keys, from a table for one small prime factor.
    PinnedOrbits(Pin),
    /// The light multiples within one short period. The context must be 1.
    Multiples,
}

impl Method {
    pub fn is_by_orbit(self) -> bool {
        matches!(
            self,
            Self::Orbits | Self::CoarseOrbits(_) | Self::PinnedOrbits(_)
        )
    }
}

/// Given the exponents mod `context`, a step lists their extensions that sum to 0 mod `modulus`,
/// and tries the steps below it on each. Steps side by side are independent given their context.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Step {
    pub method: Method,
    pub modulus: u64,
    /// The order of 2 mod `modulus`.
    pub order: u64,
    pub context: u64,
    /// How many values each term can take: the order of 2^context.
    pub span: u64,
    /// The divisor of `span` mod which the choices must be known.
    pub kept: u64,
    /// How many solutions are expected to be tried. It only tunes the order of the work.
    pub wanted: f64,
    /// The number of steps below, which follow this one in the plan.
    pub descendants: usize,
}

impl Step {
    /// An exponent mod the order. It is usually below that already.
    #[inline]
    pub fn reduce(&self, exponent: u64) -> u64 {
        if exponent < self.order {
            exponent
        } else {
            exponent % self.order
        }
    }
}
