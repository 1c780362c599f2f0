//! Meet in the middle: lists the solutions of weight 4 or more, with each term in a given class.
//!
//! Where solutions abound, growing samples of the two halves come first. Only the last, complete
//! round can show that there are no more.

use arrayvec::ArrayVec;

use super::cost::{key_ticks, left_terms};
use super::layout::{Layout, size};
use super::meter::Halt;
use super::pins::Pins;
use super::plan::{Method, Step};
use super::stage::{Accept, Machine, Terms};
use super::sums::{LIST_LIMIT, Run, Strides, Sums};
use crate::arith::{Logarithms, Ring, Table, add_mod};

/// The probing half is listed only as far as fits the first-level cache.
const PROBE_LIST_LIMIT: usize = 1 << 10;

/// Sums that get their orbit keys together.
const BATCH: usize = 32;

/// Buffers larger than this are freed after a search.
const KEEP_LIMIT: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Halves {
    strides: Strides,
    logarithms: Logarithms,
    pins: Pins,
    /// The left half holds the first term, which never moves. The right half is negated.
    sides: [Sums; 2],
    keys: Vec<u64>,
    table: Table,
    /// 2^e for each class e, once the visits have paid for them.
    coefficients: Vec<u64>,
    coefficients_computed: u64,
    /// Moves the samples, so that rounds do not repeat each other.
    drift: u64,
}

impl Halves {
    pub fn prepare(&mut self, step: &Step) {
        let ring = Ring::new(step.modulus);
        self.strides.reset(ring, step.context);
        self.coefficients.clear();
        self.coefficients_computed = 0;
        if step.method == Method::Orbits && step.kept > 1 {
            self.logarithms = Logarithms::new(
                ring,
                ring.pow(self.strides.h, step.span / step.kept),
                step.kept,
            );
        }
        if let Method::PinnedOrbits(pin) = step.method {
            self.pins = Pins::new(ring, self.strides.h, step.span, pin);
        }
    }

    pub fn trim(&mut self) {
        let held = self.sides[0].capacity() + self.sides[1].capacity() + self.strides.capacity();
        if held + self.coefficients.capacity() > KEEP_LIMIT {
            *self = Self::default();
        }
        self.logarithms = Logarithms::default();
        self.pins = Pins::default();
    }

    fn coefficient(&mut self, step: &Step, class: u64) -> u64 {
        let ring = self.strides.ring;
        if self.coefficients.is_empty() {
            self.coefficients_computed += 1;
            // A power costs about as much as 16 doublings.
            if step.context > (16 * self.coefficients_computed).min(1 << 16) {
                return ring.pow2(class);
            }
            let powers = std::iter::successors(Some(ring.one), |&x| Some(ring.add(x, x)));
            self.coefficients.extend(powers.take(step.context as usize));
        }
        self.coefficients[class as usize]
    }

    pub fn list(
        &mut self,
        step: &Step,
        classes: &[u64],
        machine: &mut Machine,
        accept: &mut Accept,
    ) -> Result<bool, Halt> {
        let ring = self.strides.ring;
        machine.meter.spend(20 * classes.len() as u64)?;
        if step.span == 1 {
            let sum = classes.iter().fold(0, |sum, &class| {
                ring.add(sum, self.coefficient(step, class))
            });
            return Ok(sum == 0 && accept(&[0; 64][..classes.len()], machine)?);
        }
        let mut layout = Layout {
            terms: ArrayVec::new(),
            coefficients: Terms::new(),
            split: left_terms(step.method, classes.len(), step.context),
            by_orbit: step.method.is_by_orbit(),
        };
        layout.terms.extend(classes.iter().copied().zip(0..));
        layout.terms.sort_unstable();
        for at in 0..classes.len() {
            let coefficient = self.coefficient(step, layout.terms[at].0);
            layout.coefficients.push(if at < layout.split {
                coefficient
            } else {
                ring.neg(coefficient)
            });
        }

        // Two halves match by chance once in this many pairs.
        let odds = step.modulus as f64
            / if layout.by_orbit {
                step.span as f64
            } else {
                1.0
            };
        let mut pairs = (step.wanted * odds).max(4.0);
        loop {
            for side in 0..2 {
                layout.complete(side, step.span, &mut self.sides[side].variables);
            }
            let sizes = [0, 1].map(|side| size(&self.sides[side].variables));
            let smaller = usize::from(sizes[1] < sizes[0]);
            if 8.0 * pairs >= sizes[0] * sizes[1] || pairs > 1e30 || sizes[0] + sizes[1] < 48.0 {
                return self.meet(step, &layout, smaller, true, machine, accept);
            }
            let bits = (pairs as u128).ilog2() + 1;
            let mut sample = |side: usize, bits| {
                layout.sample(
                    side,
                    step.span,
                    bits,
                    &mut self.drift,
                    &mut self.sides[side].variables,
                )
            };
            let stored_bits = sample(smaller, ((bits - 1) / 2).min(LIST_LIMIT.ilog2() - 1));
            // Only the first probing terms are listed ahead, so more of the others cost nothing.
            let spare_bits = if layout.varying(1 - smaller).len() > 1 {
                3
            } else {
                1
            };
            sample(1 - smaller, (bits + spare_bits).saturating_sub(stored_bits));
            if self.meet(step, &layout, smaller, false, machine, accept)? {
                return Ok(true);
            }
            pairs *= 16.0;
        }
    }

    /// Stores the sums of one side, and probes with those of the other.
    fn meet(
        &mut self,
        step: &Step,
        layout: &Layout,
        stored: usize,
        complete: bool,
        machine: &mut Machine,
        accept: &mut Accept,
    ) -> Result<bool, Halt> {
        let Self {
            strides,
            logarithms,
            pins,
            sides,
            keys,
            table,
            ..
        } = self;
        let ring = strides.ring;
        let bases = [
            layout.coefficients[0],
            if layout.by_orbit {
                layout.coefficients[layout.split]
            } else {
                0
            },
        ];
        let held = sides[stored].list(bases[stored], strides, LIST_LIMIT);
        let listed = held
            + sides[1 - stored].list(
                bases[1 - stored],
                strides,
                (2 * held).clamp(BATCH, PROBE_LIST_LIMIT),
            );
        machine.meter.spend(300 + 4 * listed as u64)?;
        let key_ticks = 5.max(key_ticks(step));
        let lanes = machine.lanes;
        let make_keys = |sums: &mut [u64]| match step.method {
            Method::Residues => {}
            Method::PinnedOrbits(_) => pins.name(sums),
            _ => lanes.raise(&ring, step.span, sums),
        };
        let mut matcher = Matcher {
            step,
            layout,
            ring,
            h: strides.h,
            logarithms,
            stored,
            complete,
            accept,
        };

        sides[stored].for_each_run(strides, &mut |held| {
            machine
                .meter
                .spend(held.listed.len() as u64 * (key_ticks + 6))?;
            keys.clear();
            keys.extend(held.listed.iter().map(|&sum| ring.add(sum, held.shift)));
            make_keys(keys);
            table.fill(keys);
            sides[1 - stored].for_each_run(strides, &mut |probing| {
                let mut batch = [0; BATCH];
                for (start, sums) in (0..).step_by(BATCH).zip(probing.listed.chunks(BATCH)) {
                    let batch = &mut batch[..sums.len()];
                    for (key, &sum) in batch.iter_mut().zip(sums) {
                        *key = ring.add(sum, probing.shift);
                    }
                    make_keys(batch);
                    machine.meter.spend(20 + sums.len() as u64 * key_ticks)?;
                    for (at, &key) in batch.iter().enumerate() {
                        if table.may_hold(key) {
                            for place in table.places(keys, key) {
                                if matcher.offer([(held, place), (probing, start + at)], machine)? {
                                    return Ok(true);
                                }
                            }
                        }
                    }
                }
                Ok(false)
            })
        })
    }
}

/// Turns two matching sums into choices for all the terms.
struct Matcher<'a, 'b> {
    step: &'a Step,
    layout: &'a Layout,
    ring: Ring,
    h: u64,
    logarithms: &'a mut Logarithms,
    stored: usize,
    complete: bool,
    accept: &'a mut Accept<'b>,
}

impl Matcher<'_, '_> {
    #[inline(never)]
    fn offer(&mut self, mut found: [(Run, usize); 2], machine: &mut Machine) -> Result<bool, Halt> {
        let (step, layout, ring) = (self.step, self.layout, self.ring);
        let (weight, split) = (layout.terms.len(), layout.split);
        machine.meter.spend(20 * weight as u64)?;
        found.swap(0, self.stored);
        let (mut sorted, mut choices) = (Terms::new(), Terms::new());
        sorted.extend(std::iter::repeat_n(0, weight));
        choices.extend(std::iter::repeat_n(0, weight));
        for (side, (run, place)) in found.iter().enumerate() {
            run.choices(*place, &mut sorted[layout.varying(side)]);
        }
        let [left, right] = found.map(|(run, place)| ring.add(run.listed[place], run.shift));
        // Turning the right half by h^turn makes its sum equal the left one.
        let mut try_turn = |turn: u64, machine: &mut Machine| {
            for (at, (&(_, term), &choice)) in layout.terms.iter().zip(&sorted).enumerate() {
                choices[term] = add_mod(choice, if at < split { 0 } else { turn }, step.span);
            }
            (self.accept)(&choices, machine)
        };
        match step.method {
            Method::Orbits if step.kept == 1 => try_turn(0, machine),
            Method::Orbits if left != 0 => {
                machine.meter.spend(800)?;
                let [left, right] = [left, right].map(|sum| ring.pow(sum, step.span / step.kept));
                try_turn(self.logarithms.between(right, left), machine)
            }
            method if method.is_by_orbit() => {
                let mut turned = right;
                for turn in 0..if left == 0 { step.kept } else { step.span } {
                    machine.meter.spend(12)?;
                    if turned == left && try_turn(turn, machine)? {
                        return Ok(true);
                    }
                    turned = ring.mul(turned, self.h);
                }
                Ok(false)
            }
            _ => {
                // The same terms in sorted order are listed too.
                let is_unsorted = layout.terms[split - 1].0 == layout.terms[split].0
                    && sorted[split - 1] > sorted[split];
                Ok(
                    !(self.complete && is_unsorted && step.descendants > 0)
                        && try_turn(0, machine)?,
                )
            }
        }
    }
}
