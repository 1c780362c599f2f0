//! Gives sums their keys, turns two that match into choices for all the terms, and offers those to
//! the steps below.
//!
//! See "Methods" in `docs/algorithm.md`.

use super::layout::{Layout, Side};
use super::pins::Pins;
use super::sums::Run;
use crate::arith::{Element, Lanes, Logarithms, add_mod, sub_mod};
use crate::parts::Terms;
use crate::search::complete::plan::{Meet, Step};
use crate::search::meter::{Halt, ticks};
use crate::search::resources::{Accept, Resources};

/// One sum of a run.
#[derive(Clone, Copy)]
pub(super) struct Found<'a> {
    pub run: Run<'a>,
    pub place: usize,
}

pub(super) struct Matcher<'a, 'b> {
    pub step: &'a Step,
    pub layout: &'a Layout,
    pub h: Element,
    pub logarithms: &'a mut Logarithms,
    pub pins: &'a mut Pins,
    /// The cost of one key.
    pub key_ticks: u64,
    pub stored: Side,
    /// Whether this round lists every choice, and not a sample.
    pub complete: bool,
    pub accept: &'a mut (dyn Accept + 'b),
}

impl Matcher<'_, '_> {
    /// Names `shift` plus each sum, so that two which can make a solution together have one key.
    #[inline(always)]
    pub fn write_keys(&mut self, sums: &[Element], shift: Element, keys: &mut [u64], lanes: Lanes) {
        let ring = self.layout.ring;
        for (key, &sum) in keys.iter_mut().zip(sums) {
            *key = ring.add(sum, shift).key();
        }
        match self.layout.meet {
            Meet::Residues => {}
            Meet::Orbits | Meet::CoarseOrbits(_) => lanes.pow_each(&ring, self.step.span, keys),
            Meet::PinnedOrbits(_) => self.pins.name(keys),
        }
    }

    #[inline(never)]
    pub fn offer(
        &mut self,
        stored: Found,
        probing: Found,
        resources: &mut Resources,
    ) -> Result<bool, Halt> {
        let (step, layout, ring) = (self.step, self.layout, self.layout.ring);
        let (weight, split) = (layout.terms.len(), layout.split);
        resources.meter.spend(ticks::TERM * weight as u64)?;
        let [left, right] = match self.stored {
            Side::Left => [stored, probing],
            Side::Right => [probing, stored],
        };
        let mut sorted = Terms::new();
        sorted.extend(std::iter::repeat_n(0, weight));
        for (side, Found { run, place }) in [(Side::Left, left), (Side::Right, right)] {
            run.choices(place, &mut sorted[layout.varying(side)]);
        }
        let [left, right] =
            [left, right].map(|Found { run, place }| ring.add(run.listed[place], run.shift));
        match layout.meet {
            Meet::Residues => {
                // The same terms in sorted order are listed too.
                let is_unsorted = layout.terms[split - 1].class == layout.terms[split].class
                    && sorted[split - 1] > sorted[split];
                let is_repeat = self.complete && is_unsorted && step.descendants > 0;
                Ok(!is_repeat && self.try_turn(&sorted, 0, resources)?)
            }
            Meet::Orbits if step.kept == 1 => self.try_turn(&sorted, 0, resources),
            Meet::Orbits if left != Element::ZERO => {
                resources.meter.spend(ticks::LOGARITHM)?;
                let [left, right] = [left, right].map(|sum| ring.pow(sum, step.span / step.kept));
                let turn = self.logarithms.between(right, left);
                self.try_turn(&sorted, turn, resources)
            }
            Meet::PinnedOrbits(_) if left != Element::ZERO => {
                let turns = self.pins.turns_between(right.key(), left.key());
                self.try_turns(&sorted, [left, right], turns, resources)
            }
            Meet::Orbits | Meet::CoarseOrbits(_) | Meet::PinnedOrbits(_) => {
                let turns = if left == Element::ZERO {
                    step.kept
                } else {
                    step.span
                };
                self.try_turns(&sorted, [left, right], (0..turns).step_by(1), resources)
            }
        }
    }

    /// Offers each of some evenly spaced turns that makes the right sum equal the left one.
    fn try_turns(
        &mut self,
        sorted: &[u64],
        [left, right]: [Element; 2],
        turns: impl Iterator<Item = u64> + Clone,
        resources: &mut Resources,
    ) -> Result<bool, Halt> {
        let (ring, mut ahead) = (self.layout.ring, turns.clone());
        let first = ahead.next().unwrap_or(0);
        let stride = ring.pow(self.h, ahead.next().map_or(0, |second| second - first));
        let mut right = ring.mul(right, ring.pow(self.h, first));
        for turn in turns {
            resources.meter.spend(ticks::TURN)?;
            if right == left && self.try_turn(sorted, turn, resources)? {
                return Ok(true);
            }
            right = ring.mul(right, stride);
        }
        Ok(false)
    }

    /// Offers the choices, with the right half multiplied by h^turn.
    fn try_turn(
        &mut self,
        sorted: &[u64],
        turn: u64,
        resources: &mut Resources,
    ) -> Result<bool, Halt> {
        let mut choices = Terms::new();
        choices.extend(sorted.iter().copied());
        for (at, (term, &choice)) in self.layout.terms.iter().zip(sorted).enumerate() {
            let turn = if at < self.layout.split { 0 } else { turn };
            choices[term.place] = add_mod(choice, turn, self.step.span);
        }
        // The steps below need the first exponent to be 0, whichever term stood still here.
        let first = choices[0];
        (choices.iter_mut()).for_each(|choice| *choice = sub_mod(*choice, first, self.step.span));
        (self.accept)(&choices, resources)
    }
}
