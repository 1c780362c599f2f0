//! Meet in the middle: lists the solutions of weight 4 or more, with each term in a given class.
//!
//! The sums of one half are stored, and those of the other are looked up. Where solutions abound,
//! growing samples of the two halves come first. Only the last, complete round can show that there
//! are no more. See "Methods" in `docs/algorithm.md`.

mod layout;
mod matcher;
mod pins;
mod sums;

use std::ops::Range;

use layout::{Layout, Side, size};
use matcher::{Found, Matcher};
use pins::Pins;
use sums::{Run, Strides, Sums};

use crate::arith::{Element, Lanes, Logarithms, Ring, Table, Twos};
use crate::base::Base;
use crate::search::context::{Accept, Resources};
use crate::search::meter::{Halt, ticks};
use crate::search::plan::{Meet, Step};
use crate::tuning::methods::{
    FEW_SUMS, KEEP_LIMIT, LARGEST_SAMPLE, LEAST_SAMPLE, LIST_LIMIT, PROBE_LIST_LIMIT,
    SAMPLE_GROWTH, SAMPLE_SAVING,
};

/// Sums that get their keys together.
const BATCH: usize = 32;

// A table has 32 bits for each place.
const _: () = assert!((LIST_LIMIT as u64) < 1 << 32);

#[derive(Default)]
pub(in crate::search) struct Halves {
    strides: Strides,
    logarithms: Logarithms,
    pins: Pins,
    stored: Sums,
    probing: Sums,
    store: Store,
    twos: Twos,
    /// Moves the samples, so that rounds do not repeat each other.
    drift: u64,
}

impl Halves {
    pub fn prepare(&mut self, step: &Step, meet: Meet, base: Base) {
        let ring = Ring::in_base(step.modulus, base);
        self.strides.reset(ring, step.context);
        self.twos.reset(ring, step.context);
        if meet == Meet::Orbits && step.kept > 1 {
            let base = ring.pow(self.strides.h, step.span / step.kept);
            self.logarithms.reset(ring, base, step.kept);
        }
        if let Meet::PinnedOrbits(pin) = meet {
            self.pins.reset(ring, self.strides.h, step, pin);
        }
    }

    pub fn trim(&mut self) {
        let held = self.stored.capacity() + self.probing.capacity() + self.strides.capacity();
        if held > KEEP_LIMIT {
            *self = Self::default();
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
                ring.add(sum, self.twos.each([class])[0])
            });
            return Ok(sum == Element::ZERO && accept(&[0; 64][..classes.len()], resources)?);
        }
        let mut layout = Layout::new(meet, meet.left_terms(classes.len(), step.context));
        layout.sort(classes, ring, |class| self.twos.each([class])[0]);

        let mut pairs = (step.wanted * meet.odds(step)).max(LEAST_SAMPLE);
        loop {
            let stored = self.take_every_choice(&layout, step.span);
            let sizes = [&self.stored, &self.probing].map(|sums| size(&sums.variables));
            if SAMPLE_SAVING * pairs >= sizes[0] * sizes[1]
                || pairs > LARGEST_SAMPLE
                || sizes[0] + sizes[1] < FEW_SUMS
            {
                return self.meet(step, &layout, stored, true, resources, accept);
            }
            self.take_samples(&layout, step.span, stored, pairs);
            if self.meet(step, &layout, stored, false, resources, accept)? {
                return Ok(true);
            }
            pairs *= SAMPLE_GROWTH;
        }
    }

    /// Sets both halves up for the complete round; returns the smaller, which is stored.
    fn take_every_choice(&mut self, layout: &Layout, span: u64) -> Side {
        layout.complete(Side::Left, span, &mut self.stored.variables);
        layout.complete(Side::Right, span, &mut self.probing.variables);
        if size(&self.probing.variables) >= size(&self.stored.variables) {
            return Side::Left;
        }
        layout.complete(Side::Right, span, &mut self.stored.variables);
        layout.complete(Side::Left, span, &mut self.probing.variables);
        Side::Right
    }

    /// Sets both halves up to make at least about `pairs` pairs.
    fn take_samples(&mut self, layout: &Layout, span: u64, stored: Side, pairs: f64) {
        let (bits, drift) = ((pairs as u128).ilog2() + 1, &mut self.drift);
        let half = ((bits - 1) / 2).min(LIST_LIMIT.ilog2() - 1);
        let taken = layout.sample(stored, span, half, drift, &mut self.stored.variables);
        // Only the first probing terms are listed ahead, so more of the others cost nothing.
        let probing = stored.other();
        let spare = if layout.varying(probing).len() > 1 {
            3
        } else {
            1
        };
        let rest = (bits + spare).saturating_sub(taken);
        layout.sample(probing, span, rest, drift, &mut self.probing.variables);
    }

    /// Stores the sums of one side, a run at a time, and probes with all those of the other.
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
        let limit = (2 * held).clamp(BATCH, PROBE_LIST_LIMIT);
        let ahead = self
            .probing
            .list(layout.base(stored.other()), strides, limit);
        let listed = (held + ahead) as u64;
        resources.meter.spend(ticks::ROUND + ticks::SUM * listed)?;
        let keys = Keys {
            meet: layout.meet,
            ring: strides.ring,
            span: step.span,
            pins: &self.pins,
            lanes: resources.lanes,
            ticks: ticks::key(step, layout.meet).max(ticks::LOOKUP),
        };
        let mut matcher = Matcher {
            step,
            layout,
            ring: strides.ring,
            h: strides.h,
            logarithms: &mut self.logarithms,
            pins: &self.pins,
            stored,
            complete,
            accept,
        };
        // A long first step may be cut short and tried again. It then begins where it stopped, and
        // comes round to the runs before that last, so it is complete wherever it begins.
        let name = (complete && step.context == 1).then_some((step.modulus, layout.meet));
        let bookmark = name.and_then(|name| resources.bookmarks.get(&name).copied());
        let begin = bookmark.unwrap_or(0);
        let (store, probing, mut reached) = (&mut self.store, &self.probing, begin);
        let mut pass = |places: Range<u64>| {
            let mut passed = 0;
            self.stored.for_each_run(strides, &mut |held| {
                let mut is_stored = false;
                probing.for_each_run(strides, &mut |run| {
                    let place = passed;
                    passed += 1;
                    if !places.contains(&place) {
                        return resources.meter.spend(ticks::SUM).map(|()| false);
                    }
                    reached = place;
                    if !std::mem::replace(&mut is_stored, true) {
                        store.fill(held, &keys, resources)?;
                    }
                    store.probe(held, run, &keys, &mut matcher, resources)
                })
            })
        };
        let found =
            pass(begin..u64::MAX).and_then(|found| Ok(found || begin > 0 && pass(0..begin)?));
        if let (Some(name), Err(Halt::Attempt), 1..) = (name, found, reached) {
            resources.bookmarks.insert(name, reached);
        }
        found
    }
}

/// Names sums so that two which can make a solution together have one key.
struct Keys<'a> {
    meet: Meet,
    ring: Ring,
    span: u64,
    pins: &'a Pins,
    lanes: Lanes,
    /// The cost of one key.
    ticks: u64,
}

impl Keys<'_> {
    #[inline]
    fn write(&self, sums: &[Element], shift: Element, keys: &mut [u64]) {
        let ring = self.ring;
        self.lanes.widened(
            #[inline(always)]
            || {
                for (key, &sum) in keys.iter_mut().zip(sums) {
                    *key = ring.add(sum, shift).key();
                }
            },
        );
        match self.meet {
            Meet::Residues => {}
            Meet::Orbits | Meet::CoarseOrbits(_) => {
                self.lanes.pow_each(&self.ring, self.span, keys)
            }
            Meet::PinnedOrbits(_) => self.pins.name(keys),
        }
    }
}

/// The keys of one run of the stored half.
#[derive(Default)]
struct Store {
    keys: Vec<u64>,
    table: Table,
}

impl Store {
    fn fill(&mut self, run: Run, keys: &Keys, resources: &mut Resources) -> Result<(), Halt> {
        let count = run.listed.len();
        resources
            .meter
            .spend(count as u64 * (keys.ticks + ticks::STORE))?;
        self.keys.resize(count, 0);
        keys.write(run.listed, run.shift, &mut self.keys);
        self.table.fill(&self.keys);
        Ok(())
    }

    /// Offers every match between `held`, which filled the store, and `probing`.
    #[inline]
    fn probe(
        &self,
        held: Run,
        probing: Run,
        keys: &Keys,
        matcher: &mut Matcher,
        resources: &mut Resources,
    ) -> Result<bool, Halt> {
        let mut batch = [0; BATCH];
        for (start, sums) in (0..).step_by(BATCH).zip(probing.listed.chunks(BATCH)) {
            let batch = &mut batch[..sums.len()];
            keys.write(sums, probing.shift, batch);
            resources
                .meter
                .spend(ticks::BATCH + sums.len() as u64 * keys.ticks)?;
            for at in self.table.suspects(batch) {
                let probed = Found {
                    run: probing,
                    place: start + at,
                };
                for place in self.table.places(&self.keys, batch[at]) {
                    if matcher.offer(Found { run: held, place }, probed, resources)? {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }
}
