//! What is known of one prime and one shared order, in one word that threads replace whole.
//!
//! See "By coverage" in `docs/algorithm.md`.

use std::hint::select_unpredictable;

use crate::tuning::engine::COVERED_SHARED_LIMIT;

/// The check that a question needs: that of every weight from 3 on, or that of every one from 4 on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Check {
    Triples,
    Pairs,
}

impl Check {
    #[inline(always)]
    pub fn at(weight: u32) -> Self {
        select_unpredictable(weight == 3, Self::Triples, Self::Pairs)
    }
}

/// How many questions have gone unanswered, or else the verdict of their check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct State(u32);

/// A state is a count and a flag, or a verdict and that flag, so no count can grow into a verdict.
const STATE_BITS: u32 = 11;
const IS_VERDICT: u32 = 1 << (STATE_BITS - 1);
const _: () = assert!(COVERED_SHARED_LIMIT <= 1 << (u32::BITS - 2 * STATE_BITS));

impl State {
    pub const UNCOVERED: Self = Self(IS_VERDICT);
    pub const COVERED: Self = Self(IS_VERDICT | 1);
    pub const MOST_ASKED: u32 = IS_VERDICT - 1;

    #[inline]
    pub fn asked(times: u32) -> Self {
        Self(times.min(Self::MOST_ASKED))
    }

    /// The count, unless this is a verdict.
    #[inline(always)]
    pub fn times_asked(self) -> Option<u32> {
        (self.0 < IS_VERDICT).then_some(self.0)
    }
}

/// A shared order, or 0 for none, and below it a state for each check.
#[derive(Clone, Copy)]
pub(super) struct Entry(pub u32);

impl Entry {
    #[inline(always)]
    fn shared(self) -> u64 {
        (self.0 >> (2 * STATE_BITS)).into()
    }

    #[inline(always)]
    pub fn state(self, shared: u64, check: Check) -> State {
        let bits = (self.0 >> (STATE_BITS * check as u32)) % (1 << STATE_BITS);
        State(select_unpredictable(self.shared() == shared, bits, 0))
    }

    /// The entry that holds a new state. A mere count does not displace another prime's verdict.
    #[inline]
    pub fn with(self, shared: u64, check: Check, state: State) -> Self {
        let checks = [Check::Triples, Check::Pairs];
        let is_covered = |&check: &Check| self.state(self.shared(), check) == State::COVERED;
        if self.shared() != shared && state.0 < IS_VERDICT && checks.iter().any(is_covered) {
            return self;
        }
        let mut states = checks.map(|check| self.state(shared, check).0);
        states[check as usize] = state.0;
        Self(((shared as u32) << STATE_BITS | states[1]) << STATE_BITS | states[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_count_becomes_a_verdict_or_touches_the_other_check() {
        let shared = COVERED_SHARED_LIMIT - 1;
        let covered = Entry(0).with(shared, Check::Pairs, State::COVERED);
        for times in (0..5000).chain([u32::MAX]) {
            let asked = covered.with(shared, Check::Triples, State::asked(times));
            let count = asked.state(shared, Check::Triples).times_asked();
            assert_eq!(count, Some(times.min(State::MOST_ASKED)));
            assert_eq!(asked.state(shared, Check::Pairs), State::COVERED);
            assert_eq!(asked.state(1, Check::Pairs), State::asked(0));
        }
    }
}
