//! Lists the solutions of 1 + 2^a + 2^b = 0 mod a prime power, with a and b in given classes.

use super::coset::Coset;
use super::cost::power_ticks;
use super::meter::Halt;
use super::plan::Step;
use super::stage::{Accept, Machine};
use super::tables::{self, Exponent};
use crate::arith::{Logarithms, Ring, add_mod, mul_mod};

/// Power tests in a batch.
const BATCH: usize = 32;

/// The cost of one entry of a private table, and the most entries that one may have.
const TABLE_TICKS: u64 = 24;
const TABLE_LIMIT: u64 = 1 << 20;

#[derive(Default)]
pub(super) struct Triples {
    ring: Ring,
    /// The residues of the first powers of h = 2^context, and the element that follows them.
    strides: [u64; BATCH],
    leap: u64,
    logarithms: Logarithms,
    /// What the power tests have cost. Once a table would have been cheaper, one is built.
    spent: u64,
    table: Vec<u32>,
}

impl Triples {
    pub fn prepare(&mut self, step: &Step) {
        self.table.clear();
        self.spent = 0;
        if step.modulus < tables::SHARED_BELOW {
            return;
        }
        let ring = Ring::new(step.modulus);
        let h = ring.pow2(step.context);
        self.ring = ring;
        self.strides[0] = 1;
        self.leap = h;
        let mut known = 1;
        while known < step.span.min(BATCH as u64) as usize {
            let (low, high) = self.strides.split_at_mut(known);
            high.iter_mut()
                .zip(&*low)
                .for_each(|(y, &x)| *y = ring.mul(x, self.leap));
            self.leap = ring.mul(self.leap, self.leap);
            known *= 2;
        }
        self.strides[known..].fill(0);
        if step.kept > 1 {
            self.logarithms = Logarithms::new(ring, ring.pow(h, step.span / step.kept), step.kept);
        }
    }

    pub fn trim(&mut self) {
        self.table = Vec::new();
        self.logarithms = Logarithms::default();
    }

    pub fn list(
        &mut self,
        step: &Step,
        classes: [u64; 2],
        machine: &mut Machine,
        accept: &mut Accept,
    ) -> Result<bool, Halt> {
        // Terms of one class may be permuted and rotated so that their narrowest gap comes first.
        let count = match classes {
            [0, 0] => step.span / 3 + 1,
            [0, _] => step.span / 2 + 1,
            _ => step.span,
        };
        if step.modulus < tables::SHARED_BELOW {
            let table = tables::shared_zech(step.modulus, step.order);
            return by_table(table, step, classes, count, machine, accept);
        }
        if self.table.is_empty()
            && step.order <= TABLE_LIMIT
            && self.spent > TABLE_TICKS * step.order
        {
            machine.meter.spend(TABLE_TICKS * step.order)?;
            self.table = tables::zech(step.modulus, step.order);
        }
        if self.table.is_empty() {
            self.by_power_tests(step, classes, count, machine, accept)
        } else {
            by_table(&self.table, step, classes, count, machine, accept)
        }
    }

    /// The units are cyclic, so y is in the coset of 2^b exactly when y^span = 2^(b span).
    fn by_power_tests(
        &mut self,
        step: &Step,
        [a, b]: [u64; 2],
        count: u64,
        machine: &mut Machine,
        accept: &mut Accept,
    ) -> Result<bool, Halt> {
        let ring = self.ring;
        // Only y^exponent matters: it tells the coset, and the choice for b mod `kept`.
        let exponent = step.span / step.kept;
        let [second, third, wanted] = ring.pow2_each([a, b * exponent, b * step.span]);
        let mut second = ring.residue(second);
        // The tests raise 1 + 2^a, which is minus the third term.
        let wanted = ring.residue(if step.span % 2 == 1 {
            ring.neg(wanted)
        } else {
            wanted
        });
        let mut batch = [0; BATCH];
        let mut ticks = 400;
        for start in (0..count).step_by(BATCH) {
            let size = (count - start).min(BATCH as u64) as usize;
            machine.lanes.raise_successors(
                &ring,
                second,
                &self.strides,
                step.span,
                size,
                &mut batch,
            );
            let batch = &batch[..size];
            ticks += size as u64 * power_ticks(step.span);
            self.spent += ticks;
            machine.meter.spend(std::mem::take(&mut ticks))?;
            let hits = if batch.contains(&wanted) { batch } else { &[] };
            for (u, _) in hits
                .iter()
                .enumerate()
                .filter(|&(_, &power)| power == wanted)
            {
                let mut v = 0;
                if step.kept > 1 {
                    let y = ring
                        .element(step.modulus - 1 - mul_mod(second, self.strides[u], step.modulus));
                    v = self.logarithms.between(third, ring.pow(y, exponent));
                    self.spent += 600;
                }
                if accept(&[0, start + u as u64, v], machine)? {
                    return Ok(true);
                }
            }
            second = ring.mul(second, self.leap);
        }
        Ok(false)
    }
}

fn by_table<E: Exponent>(
    table: &[E],
    step: &Step,
    classes: [u64; 2],
    count: u64,
    machine: &mut Machine,
    accept: &mut Accept,
) -> Result<bool, Halt> {
    let (mut a, stride) = (step.reduce(classes[0]), step.reduce(step.context));
    let mut third = Coset::new(step, classes[1]);
    let mut charged = 0;
    for u in 0..count {
        let found = table[a as usize];
        a = add_mod(a, stride, step.order);
        if third.holds(found) {
            machine.meter.spend(40 + 4 * (u - charged))?;
            charged = u;
            if accept(&[0, u, third.choice(found.into(), step)], machine)? {
                return Ok(true);
            }
        }
    }
    machine.meter.spend(80 + 4 * (count - charged))?;
    Ok(false)
}
