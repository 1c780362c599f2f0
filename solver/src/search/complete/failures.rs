//! Profiles on which a stage has already failed. Many solutions above it can share one.
//!
//! See "Complete searches" in `docs/algorithm.md`.

use rustc_hash::FxHashSet;

use crate::arith::sub_mod;
use crate::parts::Terms;
use crate::tuning::methods::{FAILURE_CAPACITY, FAILURE_WORTH_KEEPING};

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
        if ticks > FAILURE_WORTH_KEEPING && context > 1 && self.0.len() < FAILURE_CAPACITY {
            self.0.extend(key(classes, context));
        }
    }
}

/// The sorted classes as the digits of one number, rotated to make it least.
/// Two profiles have one key exactly when they differ by order and rotation alone.
fn key(classes: &[u64], context: u64) -> Option<u128> {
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

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn profiles_share_a_key_exactly_when_they_differ_by_order_and_rotation() {
        for (context, weight) in [(2u64, 7), (6, 3), (6, 5), (7, 4), (12, 4)] {
            let (mut by_key, mut by_form) = (HashMap::new(), HashMap::new());
            for code in 0..context.pow(weight) {
                let classes: Vec<_> = (0..weight)
                    .map(|i| code / context.pow(i) % context)
                    .collect();
                // How often each class occurs, in the rotation that makes that list least.
                let count = |class| classes.iter().filter(|&&e| e == class % context).count();
                let rotated = |by| (by..by + context).map(count).collect::<Vec<_>>();
                let form = (0..context).map(rotated).min().unwrap();
                let key = key(&classes, context).unwrap();
                assert_eq!(*by_key.entry(key).or_insert(form.clone()), form);
                assert_eq!(*by_form.entry(form).or_insert(key), key);
            }
        }
    }

    #[test]
    fn a_profile_too_long_for_a_key_is_never_held() {
        let (mut failures, context) = (Failures::default(), 1 << 40);
        failures.note(&[0, 1, 2], context, u64::MAX);
        failures.note(&[0, 1, 2, 3], context, u64::MAX);
        assert!(failures.holds(&[7, 5, 6], context));
        assert!(!failures.holds(&[0, 1, 2, 3], context));
    }
}
