//! Names each orbit by one of its members: the least of those that are in a fixed place mod a prime.
//!
//! A table or a logarithm gives the turn to that place. See "Methods" in `docs/algorithm.md`.

use std::iter::StepBy;
use std::ops::Range;

use crate::arith::{Element, Logarithms, Ring, inverse_mod, mul_mod, sub_mod};
use crate::search::complete::plan::{Pin, Step};
use crate::tuning::methods::PIN_TABLES_BELOW;

// A table has 32 bits for each turn.
const _: () = assert!(PIN_TABLES_BELOW <= 1 << 32);

#[derive(Default)]
pub(super) struct Pins {
    ring: Ring,
    h: Element,
    span: u64,
    pin: Pin,
    turns: Turns,
    /// The powers of h below the pin's span, if it has a table, and the later ones that are 1 mod the prime.
    strides: Vec<Element>,
    leaps: Vec<Element>,
}

/// For each nonzero residue mod the prime, the power of h that takes it to its orbit's fixed place.
enum Turns {
    /// The place is the least residue.
    Table(Vec<u32>),
    /// The place is the least logarithm to a primitive root, which is below the number of cosets.
    Logarithms {
        field: Ring,
        logarithms: Logarithms,
        /// The turn that takes the number of cosets from a logarithm.
        step_down: u64,
    },
}

impl Default for Turns {
    fn default() -> Self {
        Self::Table(Vec::new())
    }
}

impl Turns {
    /// For h given as an integer.
    fn new(h: u64, pin: Pin) -> Self {
        let field = Ring::new(pin.prime);
        let h = field.element(h);
        if !pin.has_table() {
            let mut logarithms = Logarithms::default();
            logarithms.reset(field, field.primitive_root(), pin.prime - 1);
            let step_up = inverse_mod(logarithms.of(h) / pin.cosets(), pin.span);
            return Self::Logarithms {
                field,
                logarithms,
                step_down: sub_mod(0, step_up, pin.span),
            };
        }
        let unseen = pin.span as u32;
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
}

impl Pins {
    /// For the orbits under h = 2^context.
    pub fn new(ring: Ring, h: Element, step: &Step, pin: Pin) -> Self {
        let powers =
            |base| std::iter::successors(Some(ring.one), move |&x| Some(ring.mul(x, base)));
        let leaps = powers(ring.pow(h, pin.span)).take((step.span / pin.span) as usize);
        let listed = if pin.has_table() { pin.span } else { 0 };
        Self {
            ring,
            h,
            span: step.span,
            pin,
            turns: Turns::new(ring.residue(h), pin),
            strides: powers(h).take(listed as usize).collect(),
            leaps: leaps.skip(1).collect(),
        }
    }

    /// The first turn that takes a residue to its fixed place, unless the prime divides it.
    #[inline]
    fn turn(&mut self, residue: u64) -> Option<u64> {
        let residue = Some(residue % self.pin.prime).filter(|&residue| residue != 0)?;
        Some(match &mut self.turns {
            Turns::Table(turns) => turns[residue as usize].into(),
            Turns::Logarithms {
                field,
                logarithms,
                step_down,
            } => {
                let steps = logarithms.of(field.element(residue)) / self.pin.cosets();
                mul_mod(steps, *step_down, self.pin.span)
            }
        })
    }

    /// The turns that make `from` equal to `to` mod the prime, for residues with one name.
    pub fn turns_between(&mut self, from: u64, to: u64) -> StepBy<Range<u64>> {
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
        let stride = self.strides.get(turn as usize).copied();
        let first = (self.ring).scale(
            residue,
            stride.unwrap_or_else(|| self.ring.pow(self.h, turn)),
        );
        let others = self.leaps.iter().map(|&leap| self.ring.scale(first, leap));
        others.fold(first, u64::min)
    }

    /// Replaces each residue by a name that its whole orbit shares.
    pub fn name(&mut self, residues: &mut [u64]) {
        for residue in residues {
            *residue = match self.turn(*residue) {
                Some(turn) => self.least(*residue, turn),
                // Multiples of a large prime are rare enough to share one name.
                None if !self.pin.has_table() => 0,
                None => (0..self.pin.span)
                    .map(|turn| self.least(*residue, turn))
                    .fold(u64::MAX, u64::min),
            };
        }
    }
}
