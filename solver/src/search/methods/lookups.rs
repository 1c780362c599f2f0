//! Lists the solutions mod a small modulus: all terms but the last are tried, and that is looked up.
//!
//! See "Methods" in `docs/algorithm.md`.

use super::coset::Cosets;
use super::tables::{Powers, Tables};
use crate::arith::{add_mod, sub_mod};
use crate::search::context::{Accept, Resources};
use crate::search::meter::{Halt, ticks};
use crate::search::plan::Step;

#[derive(Default)]
pub(in crate::search) struct Lookups {
    cosets: Cosets,
    /// For each term, its class mod the order, and its present choice.
    classes: Vec<u64>,
    choices: Vec<u64>,
}

impl Lookups {
    #[inline]
    pub fn prepare(&mut self, step: &Step, weight: usize) {
        self.cosets = Cosets::new(step);
        self.classes.resize(weight, 0);
        self.choices.resize(weight, 0);
    }

    #[inline]
    pub fn list(
        &mut self,
        step: &Step,
        tables: &Tables,
        classes: &[u64],
        resources: &mut Resources,
        accept: &mut impl Accept,
    ) -> Result<bool, Halt> {
        for (reduced, &class) in self.classes.iter_mut().zip(classes) {
            *reduced = class % step.order;
        }
        let powers = tables.powers(step.modulus, step.order);
        self.choose(step, &powers, 1, step.modulus - 1, resources, accept)
    }

    /// Tries every choice for `term` and the terms after it, which must sum to `rest`.
    fn choose(
        &mut self,
        step: &Step,
        tables: &Powers,
        term: usize,
        rest: u64,
        resources: &mut Resources,
        accept: &mut impl Accept,
    ) -> Result<bool, Halt> {
        let (Powers { powers, logarithms }, cosets) = (*tables, self.cosets);
        let (weight, order, modulus) = (self.classes.len(), step.order, step.modulus);
        // With one class, the terms are sorted and rotated as the cycle lemma allows.
        let is_root = step.context == 1;
        let (choices, mut exponent) = if is_root {
            let first = self.choices[term - 1];
            (first..term as u64 * step.span / weight as u64 + 1, first)
        } else {
            (0..step.span, self.classes[term])
        };
        let mut next_rest = || {
            let power = powers[exponent as usize];
            exponent = add_mod(exponent, cosets.stride, order);
            sub_mod(rest, power.into(), modulus)
        };
        if term + 2 < weight {
            for u in choices {
                self.choices[term] = u;
                if self.choose(step, tables, term + 1, next_rest(), resources, accept)? {
                    return Ok(true);
                }
            }
            return resources.meter.spend(ticks::RUN).map(|()| false);
        }
        let (last, mut charged) = (self.classes[weight - 1], choices.start);
        for u in choices.clone() {
            let found = logarithms[next_rest() as usize];
            if cosets.holds(last, found) && !(is_root && u64::from(found) < u) {
                self.choices[term] = u;
                self.choices[term + 1] = cosets.choice(last, found.into());
                resources
                    .meter
                    .spend(ticks::RUN + ticks::LOOKUP * (u - charged))?;
                charged = u;
                if accept(&self.choices, resources)? {
                    return Ok(true);
                }
            }
        }
        resources
            .meter
            .spend(ticks::RUN + ticks::LOOKUP * (choices.end - charged))?;
        Ok(false)
    }
}
