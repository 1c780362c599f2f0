//! Names each orbit by one of its members: the least of those that are in a fixed place mod a prime.
//!
//! A table or a logarithm gives the turn to that place. See "Methods" in `docs/algorithm.md`.

use std::iter::StepBy;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use crate::arith::{Element, Logarithms, PowerTable, Ring, inverse_mod, mul_mod, sub_mod};
use crate::search::methods::tables;
use crate::search::plan::{Pin, PinSource, Step};
use crate::tuning::methods::{PIN_TABLES_BELOW, SHARED_PINS_BELOW, SHARED_TABLES_BELOW};

// A pin's own table has 32 bits for each turn.
const _: () = assert!(SHARED_PINS_BELOW <= SHARED_TABLES_BELOW && PIN_TABLES_BELOW <= 1 << 32);

#[derive(Default)]
pub(super) struct Pins {
    ring: Ring,
    span: u64,
    pin: Pin,
    turns: Turns,
    /// The powers of h, and those of them that are 1 mod the prime.
    strides: PowerTable<256>,
    leaps: Vec<Element>,
}

/// For each nonzero residue mod the prime, the power of h that takes it to its orbit's fixed place.
enum Turns {
    /// The place is the least residue.
    Table(Vec<u32>),
    /// The place is the least logarithm to a primitive root.
    SharedLogarithms(&'static [u16], Descent),
    Logarithms(Ring, Mutex<Logarithms>, Descent),
}

impl Default for Turns {
    fn default() -> Self {
        Self::Table(Vec::new())
    }
}

/// Finds the turn that takes a logarithm below the number of cosets.
struct Descent {
    cosets: u64,
    span: u64,
    /// The turn that takes the number of cosets from a logarithm.
    step_down: u64,
}

impl Descent {
    fn new(pin: Pin, logarithm_of_h: u64) -> Self {
        let cosets = (pin.prime - 1) / pin.span;
        let step_up = inverse_mod(logarithm_of_h / cosets, pin.span);
        Self {
            cosets,
            span: pin.span,
            step_down: sub_mod(0, step_up, pin.span),
        }
    }

    #[inline]
    fn turn(&self, logarithm: u64) -> u64 {
        mul_mod(logarithm / self.cosets, self.step_down, self.span)
    }
}

impl Turns {
    /// For h given as a residue mod the prime.
    fn new(h: u64, pin: Pin) -> Self {
        let field = Ring::new(pin.prime);
        match pin.source() {
            PinSource::SharedTable => {
                let logarithms = tables::primitive_logarithms(pin.prime);
                Self::SharedLogarithms(logarithms, Descent::new(pin, logarithms[h as usize].into()))
            }
            PinSource::OwnTable => {
                let (unseen, h) = (pin.span as u32, field.element(h));
                let mut turns = vec![unseen; pin.prime as usize];
                for mut x in 1..pin.prime {
                    let mut turn = 0;
                    while turns[x as usize] == unseen {
                        turns[x as usize] = turn;
                        turn = turn.checked_sub(1).unwrap_or(unseen - 1);
                        x = field.scale(x, h);
                    }
                }
                Self::Table(turns)
            }
            PinSource::Logarithms => {
                let mut logarithms = Logarithms::default();
                logarithms.reset(field, field.primitive_root(), pin.prime - 1);
                let descent = Descent::new(pin, logarithms.of(field.element(h)));
                Self::Logarithms(field, Mutex::new(logarithms), descent)
            }
        }
    }
}

impl Pins {
    /// Starts again, for the orbits under h = 2^context.
    pub fn reset(&mut self, ring: Ring, h: Element, step: &Step, pin: Pin) {
        (self.ring, self.span, self.pin) = (ring, step.span, pin);
        self.turns = Turns::new(ring.residue(h) % pin.prime, pin);
        self.strides.fill(&ring, h, pin.span);
        let leap = self.strides.power(&ring, pin.span);
        let leaps = std::iter::successors(Some(leap), |&x| Some(ring.mul(x, leap)));
        self.leaps.clear();
        self.leaps
            .extend(leaps.take((step.span / pin.span) as usize - 1));
    }

    /// The first turn that takes a residue to its fixed place, unless the prime divides it.
    #[inline]
    fn turn(&self, residue: u64) -> Option<u64> {
        let residue = Some(residue % self.pin.prime).filter(|&residue| residue != 0)?;
        Some(match &self.turns {
            Turns::Table(turns) => turns[residue as usize].into(),
            Turns::SharedLogarithms(logarithms, descent) => {
                descent.turn(logarithms[residue as usize].into())
            }
            Turns::Logarithms(field, logarithms, descent) => descent.turn(
                logarithms
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .of(field.element(residue)),
            ),
        })
    }

    /// The turns that make `from` equal to `to` mod the prime, for residues with one name.
    pub fn turns_between(&self, from: u64, to: u64) -> StepBy<Range<u64>> {
        match (self.turn(from), self.turn(to)) {
            (Some(from), Some(to)) => {
                (sub_mod(from, to, self.pin.span)..self.span).step_by(self.pin.span as usize)
            }
            _ => (0..self.span).step_by(1),
        }
    }

    /// The least member of the orbit among those that equal this turn of the residue mod the prime.
    #[inline]
    fn least(&self, residue: u64, turn: u64) -> u64 {
        let first = self
            .ring
            .scale(residue, self.strides.power(&self.ring, turn));
        let others = self.leaps.iter().map(|&leap| self.ring.scale(first, leap));
        others.fold(first, u64::min)
    }

    /// Replaces each residue by a name that its whole orbit shares.
    pub fn name(&self, residues: &mut [u64]) {
        for residue in residues {
            *residue = match self.turn(*residue) {
                Some(turn) => self.least(*residue, turn),
                // Multiples of a large prime are rare enough to share one name.
                None if matches!(self.turns, Turns::Logarithms(..)) => 0,
                None => (0..self.pin.span)
                    .map(|turn| self.least(*residue, turn))
                    .fold(u64::MAX, u64::min),
            };
        }
    }
}
