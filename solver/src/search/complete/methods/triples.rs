//! Lists the solutions of 1 + 2^a + 2^b = 0 mod a prime power, with a and b in given classes.
//!
//! For each second term, a table or a power test says whether the third is in its
//! class. See "Methods" in `docs/algorithm.md`.

use crate::arith::{Element, Logarithms, Ring, Walk, add_mod, inverse_mod, sub_mod};
use crate::base::Base;
use crate::search::complete::plan::Step;
use crate::search::meter::{Halt, ticks};
use crate::search::resources::{Accept, Resources};
use crate::search::tables::{NONE, Tables};
use crate::tuning::methods::{LONGEST_WALK, SHARED_TABLES_BELOW};

#[derive(Default)]
pub(in crate::search) struct Triples {
    cosets: Cosets,
    ring: Ring,
    /// 2^context.
    h: Element,
    logarithms: Logarithms,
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
        self.h = h;
        if step.kept > 1 {
            self.logarithms
                .reset(ring, ring.pow(h, step.span / step.kept), step.kept);
        }
    }

    pub fn trim(&mut self) {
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
        self.by_power_tests(visit, resources, accept)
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
        let [second, over_third] = ring.pow_base_each([a, step.order - b]);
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
            resources.meter.spend(std::mem::take(&mut owed))?;
            for u in roots {
                let mut v = 0;
                if step.kept > 1 {
                    let turn = ring.add(offset, ring.mul(scale, ring.pow(self.h, u)));
                    v = self.logarithms.of(ring.pow(turn, step.span / step.kept));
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
    fn by_table(
        self,
        table: &[u16],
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

/// The classes of exponents mod what a step's context shares with its order.
#[derive(Clone, Copy, Default)]
struct Cosets {
    order: u64,
    shared: u32,
    threshold: u64,
    kept: u32,
    /// The inverse of the rest of the context, mod `kept`.
    inverse: u64,
    /// The context mod the order.
    stride: u64,
}

impl Cosets {
    #[inline]
    fn new(step: &Step) -> Self {
        let shared = step.order as u32 / step.span as u32;
        let rest = step.context / u64::from(shared);
        Self {
            order: step.order,
            shared,
            threshold: u64::MAX / u64::from(shared),
            kept: step.kept as u32,
            inverse: if rest == 1 || step.kept == 1 {
                1
            } else {
                inverse_mod(rest, step.kept)
            },
            stride: step.reduce(step.context),
        }
    }

    /// Whether an entry of a table is in the coset of `class`, which is below the order.
    #[inline]
    fn holds(&self, class: u64, entry: u16) -> bool {
        // Lemire's test for a multiple of `shared` below 2^32.
        let gap = u64::from(entry) + self.order - class;
        (entry != NONE) & (gap.wrapping_mul(self.threshold.wrapping_add(1)) <= self.threshold)
    }

    /// How many contexts lead from the class to an exponent in its coset, mod what the step keeps.
    #[inline]
    fn choice(&self, class: u64, exponent: u64) -> u64 {
        if self.kept == 1 {
            return 0;
        }
        let gap = sub_mod(exponent, class, self.order) as u32;
        u64::from(gap / self.shared) * self.inverse % u64::from(self.kept)
    }
}
