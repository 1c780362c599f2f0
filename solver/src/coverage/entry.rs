//! What is known of one prime and one shared order, in one word that threads replace whole.
//!
//! See "By coverage" in `docs/algorithm.md`.

use crate::tuning::engine::COVERED_SHARED_LIMIT;

/// The check that a question needs: that of every weight from 3 on, or that of every one from 4 on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Check {
    Triples,
    Pairs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    /// No check has been made, and this many questions have gone unanswered.
    Asked(u32),
    Uncovered,
    Covered,
}

/// A state is a count and a flag, or a verdict and that flag, so no count can grow into a verdict.
const STATE_BITS: u32 = 11;
const IS_VERDICT: u32 = 1 << (STATE_BITS - 1);
const _: () = assert!(COVERED_SHARED_LIMIT <= 1 << (u32::BITS - 2 * STATE_BITS));

impl State {
    pub const MOST_ASKED: u32 = IS_VERDICT - 1;

    #[inline]
    fn from_bits(bits: u32) -> Self {
        match (bits & IS_VERDICT != 0, bits & Self::MOST_ASKED) {
            (false, times) => Self::Asked(times),
            (true, 0) => Self::Uncovered,
            (true, _) => Self::Covered,
        }
    }

    #[inline]
    fn to_bits(self) -> u32 {
        match self {
            Self::Asked(times) => times.min(Self::MOST_ASKED),
            Self::Uncovered => IS_VERDICT,
            Self::Covered => IS_VERDICT | 1,
        }
    }
}

/// A shared order, or 0 for none, with a state for each check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    shared: u64,
    states: [State; 2],
}

impl Entry {
    #[inline]
    pub fn from_bits(bits: u32) -> Self {
        Self {
            shared: (bits >> (2 * STATE_BITS)).into(),
            states: [bits, bits >> STATE_BITS].map(State::from_bits),
        }
    }

    #[inline]
    pub fn to_bits(self) -> u32 {
        let [low, high] = self.states.map(State::to_bits);
        ((self.shared as u32) << STATE_BITS | high) << STATE_BITS | low
    }

    #[inline]
    pub fn state(self, shared: u64, check: Check) -> State {
        if self.shared == shared {
            self.states[check as usize]
        } else {
            State::Asked(0)
        }
    }

    /// The entry that holds a new state. A mere count does not displace another prime's verdict.
    #[inline]
    pub fn with(mut self, shared: u64, check: Check, state: State) -> Self {
        if self.shared != shared {
            if self.states.contains(&State::Covered) && matches!(state, State::Asked(_)) {
                return self;
            }
            (self.shared, self.states) = (shared, [State::Asked(0); 2]);
        }
        self.states[check as usize] = state;
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_count_becomes_a_verdict_or_touches_the_other_check() {
        let shared = COVERED_SHARED_LIMIT - 1;
        let covered = Entry::from_bits(0).with(shared, Check::Pairs, State::Covered);
        for times in (0..5000).chain([u32::MAX]) {
            let asked = covered.with(shared, Check::Triples, State::Asked(times));
            let read = Entry::from_bits(asked.to_bits());
            let count = State::Asked(times.min(State::MOST_ASKED));
            assert_eq!(read.state(shared, Check::Triples), count);
            assert_eq!(read.state(shared, Check::Pairs), State::Covered);
            assert_eq!(read.state(1, Check::Pairs), State::Asked(0));
        }
    }
}
