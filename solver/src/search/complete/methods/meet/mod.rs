//! Meet in the middle: lists the solutions of weight 4 or more, with each term in a given class.
//!
//! The sums of one half are stored, and those of the other are looked up. Where solutions abound,
//! growing samples of the two halves come first. Only the last, complete round can show that there
//! are no more. See "Methods" in `docs/algorithm.md`.

mod layout;
mod matcher;
mod pins;
mod store;
mod sums;

use layout::{Layout, Side, size};
use matcher::Matcher;
use pins::Pins;
use store::{BATCH, Store};
use sums::{Strides, Sums};

use crate::arith::{Element, Logarithms, Ring};
use crate::base::Base;
use crate::search::complete::plan::{Meet, Step};
use crate::search::meter::{Halt, ticks};
use crate::search::resources::{Accept, Resources};
use crate::tuning::methods::{
    BALANCED_ABOVE, FEW_SUMS, KEEP_LIMIT, LARGEST_SAMPLE, LEAST_SAMPLE, LIST_LIMIT, SAMPLE_GROWTH,
    SAMPLE_SAVING, STORE_LIMIT,
};

#[derive(Default)]
pub(in crate::search) struct Halves {
    strides: Strides,
    logarithms: Logarithms,
    pins: Pins,
    stored: Sums,
    probing: Sums,
    store: Store,
    /// Moves the samples, so that rounds do not repeat each other.
    drift: u64,
}

impl Halves {
    pub fn prepare(&mut self, step: &Step, meet: Meet, base: Base) {
        let ring = Ring::in_base(step.modulus, base);
        self.strides.reset(ring, step.context);
        if meet == Meet::Orbits && step.kept > 1 {
            let base = ring.pow(self.strides.h, step.span / step.kept);
            self.logarithms.reset(ring, base, step.kept);
        }
        if let Meet::PinnedOrbits(pin) = meet {
            self.pins = Pins::new(ring, self.strides.h, step, pin);
        }
    }

    pub fn trim(&mut self) {
        let held = self.store.capacity() + self.probing.capacity() + self.strides.capacity();
        if held > KEEP_LIMIT {
            *self = Self {
                drift: self.drift,
                ..Self::default()
            };
        }
        self.logarithms = Logarithms::default();
        self.pins = Pins::default();
    }

    pub fn list(
        &mut self,
        step: &Step,
        meet: Meet,
        classes: &[u64],
        resources: &mut Resources,
        accept: &mut dyn Accept,
    ) -> Result<bool, Halt> {
        let ring = self.strides.ring;
        resources.meter.spend(ticks::TERM * classes.len() as u64)?;
        if step.span == 1 {
            let sum = classes.iter().fold(Element::ZERO, |sum, &class| {
                ring.add(sum, ring.pow_base(class))
            });
            return Ok(sum == Element::ZERO && accept(&[0; 64][..classes.len()], resources)?);
        }
        let mut layout = Layout::new(meet, step, ring, classes);
        let (mut stored, mut sizes) = self.take_every_choice(&layout);
        if sizes[1] > BALANCED_ABOVE {
            layout.balance();
            (stored, sizes) = self.take_every_choice(&layout);
        }
        let mut pairs = (step.wanted * meet.odds(step)).max(LEAST_SAMPLE);
        let enough = (sizes[0] * sizes[1] / SAMPLE_SAVING).min(LARGEST_SAMPLE);
        if pairs < enough && sizes[0] + sizes[1] >= FEW_SUMS {
            loop {
                self.take_samples(&layout, stored, pairs);
                if self.meet(step, &layout, stored, false, resources, accept)? {
                    return Ok(true);
                }
                pairs *= SAMPLE_GROWTH;
                // A sample has failed, so there may be no solution, and later ones must cost little.
                if pairs * SAMPLE_GROWTH.powi(2) > enough {
                    break;
                }
            }
            self.take_every_choice(&layout);
        }
        self.meet(step, &layout, stored, true, resources, accept)
    }

    /// Sets both halves up for the complete round. Returns the smaller, which is stored, and both sizes.
    fn take_every_choice(&mut self, layout: &Layout) -> (Side, [f64; 2]) {
        layout.complete(Side::Left, &mut self.stored.variables);
        layout.complete(Side::Right, &mut self.probing.variables);
        let [left, right] = [&self.stored, &self.probing].map(|sums| size(&sums.variables));
        if left <= right {
            return (Side::Left, [left, right]);
        }
        std::mem::swap(&mut self.stored.variables, &mut self.probing.variables);
        (Side::Right, [right, left])
    }

    /// Sets both halves up to make at least about `pairs` pairs.
    fn take_samples(&mut self, layout: &Layout, stored: Side, pairs: f64) {
        let (bits, drift) = ((pairs as u128).ilog2() + 1, &mut self.drift);
        let half = ((bits - 1) / 2).min(STORE_LIMIT.ilog2() - 1);
        let taken = layout.sample(stored, half, drift, &mut self.stored.variables);
        // Only the first probing terms are listed ahead, so more of the others cost nothing.
        let probing = stored.other();
        let spare = if layout.varying(probing).len() > 1 {
            3
        } else {
            1
        };
        let rest = (bits + spare).saturating_sub(taken);
        layout.sample(probing, rest, drift, &mut self.probing.variables);
    }

    /// Stores the sums of one side, as many at a time as fit, and probes with all those of the other.
    fn meet(
        &mut self,
        step: &Step,
        layout: &Layout,
        stored: Side,
        complete: bool,
        resources: &mut Resources,
        accept: &mut dyn Accept,
    ) -> Result<bool, Halt> {
        let strides = &mut self.strides;
        let held = self.stored.list(layout.base(stored), strides, LIST_LIMIT);
        let limit = (2 * held).clamp(BATCH, LIST_LIMIT);
        let ahead = self
            .probing
            .list(layout.base(stored.other()), strides, limit);
        let listed = (held + ahead) as u64;
        resources.meter.spend(ticks::ROUND + ticks::SUM * listed)?;
        let mut matcher = Matcher {
            step,
            layout,
            h: strides.h,
            logarithms: &mut self.logarithms,
            pins: &mut self.pins,
            key_ticks: ticks::key(step, layout.meet).max(ticks::LOOKUP),
            stored,
            complete,
            accept,
        };
        let (store, sums) = (&mut self.store, &self.stored);
        let probe = |store: &mut Store, matcher: &mut Matcher, resources: &mut Resources| {
            store.index();
            let found = (self.probing).for_each_run(strides, &mut |run| {
                resources.lanes.widened(
                    #[inline(always)]
                    || store.probe(sums, run, matcher, resources),
                )
            });
            store.clear();
            found
        };
        store.clear();
        let found = sums.for_each_run(strides, &mut |run| {
            if store.is_full() && probe(store, &mut matcher, resources)? {
                return Ok(true);
            }
            store.add(run, &mut matcher, resources).map(|()| false)
        })?;
        Ok(found || probe(store, &mut matcher, resources)?)
    }
}
