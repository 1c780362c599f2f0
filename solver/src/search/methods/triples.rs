//! Lists the solutions of 1 + 2^a + 2^b = 0 mod a prime power, with a and b in given classes.
//!
//! For each second term, a table, a comparison or a power test says whether the third is in its
//! class. See "Methods" in `docs/algorithm.md`.

use super::coset::Cosets;
use super::tables::{self, Exponent, Tables};
use crate::arith::{Element, Logarithms, Ring, Twos, Walk, add_mod};
use crate::base::Base;
use crate::search::context::{Accept, Resources};
use crate::search::meter::{Halt, ticks};
use crate::search::plan::Step;
use crate::tuning::methods::{
    COMPARED_SPAN, LONGEST_WALK, PRIVATE_TABLE_LIMIT, SHARED_TABLES_BELOW,
};

// `Cosets` tests sums of two exponents, in 32 bits.
const _: () = assert!(PRIVATE_TABLE_LIMIT <= 1 << 31);

#[derive(Default)]
pub(in crate::search) struct Triples {
    private_table: Vec<u32>,
    cosets: Cosets,
    ring: Ring,
    twos: Twos,
    /// 2^context, and the residues of its first powers if the span is short.
    h: Element,
    strides: [u64; COMPARED_SPAN as usize],
    logarithms: Logarithms,
    /// What the visits have cost without a table. Once a table would have been cheaper, one is built.
    spent: u64,
}

impl Triples {
    #[inline]
    pub fn prepare(&mut self, step: &Step, base: Base) {
        if step.modulus < SHARED_TABLES_BELOW {
            self.cosets = Cosets::new(step);
            return;
        }
        let ring = Ring::odd(step.modulus, base);
        let h = ring.pow_base(step.reduce(step.context));
        self.ring = ring;
        self.twos.reset(ring, step.order);
        self.private_table.clear();
        self.spent = 0;
        self.h = h;
        if step.span <= COMPARED_SPAN {
            ring.list_powers(h, &mut self.strides);
        } else if step.kept > 1 {
            self.logarithms
                .reset(ring, ring.pow(h, step.span / step.kept), step.kept);
        }
    }

    pub fn trim(&mut self) {
        self.private_table = Vec::new();
        self.logarithms = Logarithms::default();
    }

    #[inline]
    pub fn list(
        &mut self,
        step: &Step,
        tables: &Tables,
        classes: [u64; 2],
        resources: &mut Resources,
        accept: &mut impl Accept,
    ) -> Result<bool, Halt> {
        // Terms of one class may be permuted and rotated so that their narrowest gap comes first.
        let count = match classes {
            [0, 0] => step.span / 3 + 1,
            [0, _] => step.span / 2 + 1,
            _ => step.span,
        };
        let visit = Visit {
            step,
            classes: classes.map(|class| step.reduce(class)),
            count,
        };
        if step.modulus < SHARED_TABLES_BELOW {
            let table = tables.zech(step.modulus, step.order);
            return visit.by_table(table, &self.cosets, resources, accept);
        }
        if step.span <= COMPARED_SPAN {
            return self.by_comparing(visit, resources, accept);
        }
        if self.private_table.is_empty()
            && step.order <= PRIVATE_TABLE_LIMIT
            && self.spent > ticks::ZECH_ENTRY * step.order
        {
            resources.meter.spend(ticks::ZECH_ENTRY * step.order)?;
            self.private_table = tables::zech(step.modulus, step.order, tables.base);
            self.cosets = Cosets::new(step);
        }
        if self.private_table.is_empty() {
            self.by_power_tests(visit, resources, accept)
        } else {
            visit.by_table(&self.private_table, &self.cosets, resources, accept)
        }
    }

    /// Lists the few values of both terms.
    fn by_comparing(
        &mut self,
        Visit {
            step,
            classes,
            count,
        }: Visit,
        resources: &mut Resources,
        accept: &mut impl Accept,
    ) -> Result<bool, Halt> {
        resources.meter.spend(ticks::compared_visit(step.span))?;
        let (ring, strides) = (self.ring.known_odd(), &self.strides[..step.span as usize]);
        let [second, third] = self.twos.each(classes);
        let mut thirds = [u64::MAX; COMPARED_SPAN as usize];
        for (y, &stride) in thirds.iter_mut().zip(strides) {
            *y = ring.scale(stride, third);
        }
        for (u, &stride) in (0..count).zip(strides) {
            let wanted = step.modulus - 1 - ring.scale(stride, second);
            if let Some(v) = thirds.iter().position(|&y| y == wanted)
                && accept(&[0, u, v as u64], resources)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The units are cyclic, so y is in the coset of 2^b exactly when (y / 2^b)^span = 1.
    fn by_power_tests(
        &mut self,
        Visit {
            step,
            classes: [a, b],
            count,
        }: Visit,
        resources: &mut Resources,
        accept: &mut impl Accept,
    ) -> Result<bool, Halt> {
        let ring = self.ring.known_odd();
        let [second, over_third] = self.twos.each([a, step.order - b]);
        let offset = ring.neg(over_third);
        let (mut scale, mut start) = (ring.mul(second, offset), 0);
        let mut owed = ticks::POWER_TESTS_START;
        while start < count {
            let length = (count - start).min(LONGEST_WALK as u64);
            let walk = Walk {
                offset,
                scale,
                ratio: self.h,
                length,
            };
            let roots = resources.lanes.find_roots(&ring, walk, step.span);
            owed += roots.end * ticks::power_test(step.span);
            self.spent += owed;
            resources.meter.spend(std::mem::take(&mut owed))?;
            for u in roots {
                let mut v = 0;
                if step.kept > 1 {
                    let turn = ring.add(offset, ring.mul(scale, ring.pow(self.h, u)));
                    v = self.logarithms.of(ring.pow(turn, step.span / step.kept));
                    self.spent += ticks::TRIPLE_LOGARITHM;
                    resources.meter.spend(ticks::TRIPLE_LOGARITHM)?;
                }
                if accept(&[0, start + u, v], resources)? {
                    return Ok(true);
                }
            }
            start += roots.end;
            if start < count {
                scale = ring.mul(scale, ring.pow(self.h, roots.end));
            }
        }
        Ok(false)
    }
}

/// The classes of the last two terms, mod the order, and how many choices the first of them needs.
#[derive(Clone, Copy)]
struct Visit<'a> {
    step: &'a Step,
    classes: [u64; 2],
    count: u64,
}

impl Visit<'_> {
    #[inline]
    fn by_table<E: Exponent>(
        self,
        table: &[E],
        cosets: &Cosets,
        resources: &mut Resources,
        accept: &mut impl Accept,
    ) -> Result<bool, Halt> {
        let [mut a, b] = self.classes;
        let mut charged = 0;
        for u in 0..self.count {
            let found = table[a as usize];
            a = add_mod(a, cosets.stride, self.step.order);
            if cosets.holds(b, found) {
                resources
                    .meter
                    .spend(ticks::RUN + ticks::ZECH_LOOKUP * (u - charged))?;
                charged = u;
                if accept(&[0, u, cosets.choice(b, found.into())], resources)? {
                    return Ok(true);
                }
            }
        }
        resources
            .meter
            .spend(2 * ticks::RUN + ticks::ZECH_LOOKUP * (self.count - charged))?;
        Ok(false)
    }
}
