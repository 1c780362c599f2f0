//! Items that minham itself no longer uses. Programs written against an earlier release may.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use minham_solver::Solver;

use crate::{Averages, Census, Held, Kind, Level, LevelResult, Solved, Span, Tally, Task};

/// The end of a task in a run over all n. Deprecated: use [`Solved`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Delivery {
    /// The task.
    pub task: Held,
    /// What became of it.
    pub outcome: Outcome,
    /// How long its thread worked on it.
    pub busy: Duration,
}

/// The complete tally of a span. Deprecated, with [`Delivery`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    /// The numbers.
    pub span: Span,
    /// What they add up to.
    pub tally: Tally,
}

/// What became of a task. Deprecated, with [`Delivery`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    /// The finished stretches, rising. Whatever they and `set_aside` leave out is released.
    pub pieces: Vec<Piece>,
    /// The numbers that passed the budget, rising.
    pub set_aside: Vec<u64>,
}

impl Outcome {
    /// See [`Solved::MAX_SET_ASIDE`].
    pub const MAX_SET_ASIDE: usize = Solved::MAX_SET_ASIDE;
}

impl Solved {
    /// The same without its kind and its heavy primes, which loses nothing in a run over all n.
    pub fn into_delivery(self) -> Delivery {
        let piece = |(span, Census { tally, .. })| Piece { span, tally };
        Delivery {
            task: self.task,
            outcome: Outcome {
                pieces: self.pieces.into_iter().map(piece).collect(),
                set_aside: self.set_aside,
            },
            busy: self.busy,
        }
    }
}

impl From<Delivery> for Solved {
    fn from(delivery: Delivery) -> Self {
        let empty = || Census::new(Kind::All);
        let piece = |Piece { span, tally }| (span, Census { tally, ..empty() });
        Self {
            task: delivery.task,
            kind: Kind::All,
            pieces: delivery.outcome.pieces.into_iter().map(piece).collect(),
            set_aside: delivery.outcome.set_aside,
            busy: delivery.busy,
        }
    }
}

impl Task {
    /// [`Self::work`] in a run over all n.
    pub fn deliver(&self, solver: &mut Solver, stop: &Arc<AtomicBool>) -> Delivery {
        self.work(Kind::All, solver, stop).into_delivery()
    }

    /// [`Self::deliver`] without the timing.
    pub fn solve(&self, solver: &mut Solver, stop: &Arc<AtomicBool>) -> Outcome {
        self.deliver(solver, stop).outcome
    }
}

/// A level whose odd numbers are all counted. Deprecated: use [`LevelResult`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FinishedLevel {
    /// Which level.
    pub level: Level,
    /// The tally of its odd numbers.
    pub tally: Tally,
    /// How many of them lie in chunks on which two computations agree.
    pub confirmed: u64,
}

impl LevelResult {
    /// The level as [`averages`](crate::averages()) takes it, unless only its primes are counted.
    pub fn of_all_numbers(&self) -> Option<FinishedLevel> {
        self.kind.has_all_numbers().then(|| FinishedLevel {
            level: self.level,
            tally: self.tally.clone(),
            confirmed: self.confirmed,
        })
    }
}

impl From<FinishedLevel> for LevelResult {
    fn from(finished: FinishedLevel) -> Self {
        Self {
            tally: finished.tally,
            confirmed: finished.confirmed,
            ..Self::new(finished.level, Kind::All)
        }
    }
}

/// Pairs levels 1, 2, 3 and so on with their averages. Deprecated: use [`Averages::of`].
pub fn averages(levels: &[FinishedLevel]) -> impl Iterator<Item = (&FinishedLevel, Averages)> {
    let results: Vec<_> = levels.iter().cloned().map(LevelResult::from).collect();
    levels
        .iter()
        .zip(Averages::of(&results).collect::<Vec<_>>())
}
