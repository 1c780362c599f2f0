//! Lists the solutions mod a small modulus: all terms but the last are tried, and that is looked up.

use super::coset::Coset;
use super::meter::Halt;
use super::plan::Step;
use super::stage::{Accept, Machine, Terms};
use super::tables::{self, Powers};
use crate::arith::{add_mod, sub_mod};

pub(super) fn list(
    step: &Step,
    classes: &[u64],
    machine: &mut Machine,
    accept: &mut Accept,
) -> Result<bool, Halt> {
    let mut search = Search {
        step,
        classes,
        tables: tables::powers(step.modulus, step.order),
        stride: step.reduce(step.context),
        last: Coset::new(step, classes[classes.len() - 1]),
        choices: Terms::new(),
    };
    search.choices.extend(classes.iter().map(|_| 0));
    search.choose(1, step.modulus - 1, machine, accept)
}

struct Search<'a> {
    step: &'a Step,
    classes: &'a [u64],
    tables: &'a Powers,
    stride: u64,
    last: Coset,
    choices: Terms,
}

impl Search<'_> {
    /// Tries every choice for `term` and the terms after it, which must sum to `rest`.
    fn choose(
        &mut self,
        term: usize,
        rest: u64,
        machine: &mut Machine,
        accept: &mut Accept,
    ) -> Result<bool, Halt> {
        let (step, weight) = (self.step, self.classes.len());
        let Powers { powers, logarithms } = self.tables;
        // With one class, the terms are sorted and rotated as the cycle lemma allows.
        let is_root = step.context == 1;
        let (choices, mut exponent) = if is_root {
            let first = self.choices[term - 1];
            (first..term as u64 * step.span / weight as u64 + 1, first)
        } else {
            (0..step.span, step.reduce(self.classes[term]))
        };
        let mut charged = choices.start;
        for u in choices.clone() {
            let rest = sub_mod(rest, powers[exponent as usize].into(), step.modulus);
            exponent = add_mod(exponent, self.stride, step.order);
            if term + 2 < weight {
                self.choices[term] = u;
                if self.choose(term + 1, rest, machine, accept)? {
                    return Ok(true);
                }
                continue;
            }
            let found = logarithms[rest as usize];
            if self.last.holds(found) && !(is_root && u64::from(found) < u) {
                self.choices[term] = u;
                self.choices[term + 1] = self.last.choice(found.into(), step);
                machine.meter.spend(40 + 5 * (u - charged))?;
                charged = u;
                if accept(&self.choices, machine)? {
                    return Ok(true);
                }
            }
        }
        machine.meter.spend(40 + 5 * (choices.end - charged))?;
        Ok(false)
    }
}
