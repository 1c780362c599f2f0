//! Names each orbit by one of its members: the least of those that are least mod a small prime.

use crate::arith::{Ring, mul_mod};

/// The prime and the step's span each size a table, and must be below these.
pub(super) const PRIME_LIMIT: u64 = 1 << 20;
pub(super) const SPAN_LIMIT: u64 = 1 << 16;

/// A prime factor of a step's modulus.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Pin {
    pub prime: u64,
    /// The order of h mod the prime.
    pub span: u64,
}

#[derive(Default)]
pub(super) struct Pins {
    ring: Ring,
    pin: Pin,
    /// The powers of h, all round the step's span.
    strides: Vec<u64>,
    /// For each nonzero residue mod the prime, the first power of h that makes it least.
    turns: Vec<u32>,
}

impl Pins {
    /// For orbits under h, whose order is `span`.
    pub fn new(ring: Ring, h: u64, span: u64, pin: Pin) -> Self {
        let strides = std::iter::successors(Some(ring.one), |&x| Some(ring.mul(x, h)));
        let (unseen, h) = (pin.span as u32, ring.residue(h) % pin.prime);
        let mut turns = vec![unseen; pin.prime as usize];
        for mut x in 1..pin.prime {
            let mut turn = 0;
            while turns[x as usize] == unseen {
                turns[x as usize] = turn;
                turn = turn.checked_sub(1).unwrap_or(unseen - 1);
                x = mul_mod(x, h, pin.prime);
            }
        }
        Self {
            ring,
            pin,
            strides: strides.take(span as usize).collect(),
            turns,
        }
    }

    /// Replaces each sum by the name of its orbit.
    pub fn name(&self, sums: &mut [u64]) {
        for sum in sums {
            let (mut turn, distance) = match (*sum % self.pin.prime) as usize {
                0 => (0, 1),
                residue => (self.turns[residue] as usize, self.pin.span as usize),
            };
            let mut least = u64::MAX;
            while let Some(&stride) = self.strides.get(turn) {
                least = least.min(self.ring.mul(*sum, stride));
                turn += distance;
            }
            *sum = least;
        }
    }
}
