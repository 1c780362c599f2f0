//! Profiles on which a stage has already failed. Many solutions above it can share one.

use rustc_hash::FxHashSet;

use super::stage::Terms;
use crate::arith::sub_mod;

/// A failure that cost fewer ticks than this is cheaper to repeat than to look up.
const WORTH_KEEPING: u64 = 4000;

/// The most profiles that a stage keeps, in about 1 MiB.
const CAPACITY: usize = 1 << 15;

#[derive(Default)]
pub(super) struct Failures(FxHashSet<u128>);

impl Failures {
    #[inline]
    pub fn clear(&mut self) {
        if !self.0.is_empty() {
            self.0 = FxHashSet::default();
        }
    }

    #[inline]
    pub fn holds(&self, classes: &[u64], context: u64) -> bool {
        !self.0.is_empty() && key(classes, context).is_some_and(|key| self.0.contains(&key))
    }

    #[inline]
    pub fn note(&mut self, classes: &[u64], context: u64, ticks: u64) {
        if ticks > WORTH_KEEPING && context > 1 && self.0.len() < CAPACITY {
            self.0.extend(key(classes, context));
        }
    }
}

/// The sorted classes as the digits of one number, rotated to make it least.
/// Two profiles have one key exactly when they differ by order and rotation alone.
pub(super) fn key(classes: &[u64], context: u64) -> Option<u128> {
    let count = classes.len();
    u128::from(context).checked_pow(count as u32)?;
    let mut sorted = Terms::new();
    sorted.extend(classes.iter().copied());
    sorted.sort_unstable();
    let starts = (0..count).filter(|&at| at == 0 || sorted[at - 1] != sorted[at]);
    let rotated = |start: usize| {
        let terms = sorted[start..].iter().chain(&sorted[..start]);
        terms.fold(0, |key, &e| {
            key * u128::from(context) + u128::from(sub_mod(e, sorted[start], context))
        })
    };
    starts.map(rotated).min()
}
