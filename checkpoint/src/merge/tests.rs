//! Seeded runs of a few machines, cut at random, and merged in every way.

use std::ops::Range;

use fastrand::Rng;
use minham_shared::{Census, Level, Machine};
use minham_solver::{Budget, Entry, Solver};

use super::*;
use crate::ledger::{Change, Ledger, Standing, Vote};
use crate::store::{Store, Withdrawal, new_run};

const LEVEL: u32 = 7;
const ALL: Range<u64> = 64..128;

struct Bench {
    kind: Kind,
    entries: Vec<Entry>,
    rng: Rng,
}

impl Bench {
    fn each(seeds: u64) -> impl Iterator<Item = Self> {
        let block = Solver::small().block(0..ALL.end, &Budget::unlimited());
        let entries: Vec<_> = block.unwrap().entries().collect();
        (0..seeds).map(move |seed| {
            println!("seed {seed}");
            Self {
                kind: Kind::EACH[seed as usize % 2],
                entries: entries.clone(),
                rng: Rng::with_seed(seed),
            }
        })
    }

    fn census(&self, span: Span) -> Census {
        let mut census = Census::new(self.kind);
        let entries = self.entries.iter().filter(|it| span.contains(it.n));
        for entry in entries.filter(|it| self.kind.solves(it.n)) {
            census.add(entry.n, entry.weight.unwrap(), entry.prime);
        }
        census
    }

    /// Has a machine compute a range in chunks of random widths, with the numbers of `wrong` wrong.
    fn compute(&mut self, ledger: &mut Ledger, name: &str, range: Range<u64>, wrong: &[u64]) {
        let mut start = range.start;
        while start < range.end {
            let span = Span::new(start, range.end.min(start + 2 * self.rng.u64(1..7))).unwrap();
            let mut census = self.census(span);
            for &n in wrong.iter().filter(|&&n| span.contains(n)) {
                census.tally.digest = census.tally.digest.wrapping_add(n);
            }
            self.record(ledger, name, span, &census);
            start = span.end();
        }
    }

    fn record(&mut self, ledger: &mut Ledger, name: &str, span: Span, census: &Census) {
        let machine: Machine = name.parse().unwrap();
        let vote = Vote {
            worker: ledger.enrol(&format!("{name}-{}", self.rng.u8(..2)), Some(&machine)),
            solver_version: self.rng.u32(1..3),
            needs_check: false,
            tally: Vote::encode(census),
        };
        ledger.record(span, vote);
    }

    fn run(&mut self, name: &str, range: Range<u64>, wrong: &[u64]) -> Ledger {
        let mut ledger = new_run(self.kind, self.rng.u64(..));
        self.compute(&mut ledger, name, range, wrong);
        ledger
    }

    fn range(&mut self) -> Range<u64> {
        let mut bound = || {
            self.rng
                .u64(ALL.start - 16..ALL.end + 16)
                .clamp(ALL.start, ALL.end)
                & !1
        };
        let (a, b) = (bound(), bound());
        a.min(b)..a.max(b)
    }

    /// Runs that may be copies of earlier ones, be wrong, and have had results taken back.
    fn family(&mut self, count: usize) -> Vec<Ledger> {
        let mut runs: Vec<Ledger> = Vec::new();
        for _ in 0..count {
            let mut ledger = match self.rng.choice(&runs) {
                Some(earlier) if self.rng.bool() => earlier.clone(),
                _ => new_run(self.kind, self.rng.u64(..)),
            };
            let name = *self.rng.choice(&["a", "b", "c", "faulty"]).unwrap();
            let (range, wrong) = (
                self.range(),
                if name == "faulty" {
                    &[89, 101][..]
                } else {
                    &[]
                },
            );
            self.compute(&mut ledger, name, range, wrong);
            let withdrawal = match self.rng.u32(..12) {
                0 => Withdrawal::SolverVersion(1),
                1 => Withdrawal::Worker(format!("{name}-0")),
                2 => Withdrawal::Machine(name.parse().unwrap()),
                _ => Withdrawal::SolverVersion(0),
            };
            let mut store = Store::in_memory(&ledger);
            let _ = store.withdraw(&withdrawal);
            runs.push(store.ledger());
        }
        runs
    }

    fn assert_right(&self, ledger: &Ledger) {
        let level = Level::new(LEVEL).unwrap();
        assert_eq!(ledger.census(level), self.census(level.span()));
    }
}

fn merged<'a>(inputs: impl IntoIterator<Item = &'a Ledger>) -> Ledger {
    let mut inputs = inputs.into_iter().peekable();
    let mut pool = Pool::new(inputs.peek().unwrap().terms());
    inputs.for_each(|input| pool.add(input.clone()).unwrap());
    pool.into_ledger().0
}

/// Every row of the file. Where several reasons would strike a result, any may be the one given.
fn rows(ledger: &Ledger) -> Vec<Change> {
    let without_reason = |change| match change {
        Change::Strike(span, worker, _) => Change::Strike(span, worker, String::new()),
        other => other,
    };
    ledger.history().map(without_reason).collect()
}

/// How many odd numbers are done, confirmed and independent.
fn counts(ledger: &Ledger) -> [u64; 3] {
    let level = ledger.levels()[LEVEL as usize - 1];
    [level.done, level.confirmed, level.independent]
}

#[test]
fn the_overview_of_a_merge_is_that_of_its_file() {
    for mut bench in Bench::each(20) {
        let ledger = merged(&bench.family(4));
        let stored = Store::in_memory(&ledger).overview();
        assert_eq!(store::overview_of(&ledger), stored);
    }
}

#[test]
fn neither_the_order_nor_the_grouping_matters_and_merging_again_changes_nothing() {
    let (mut disputed, mut struck) = (0, 0);
    for mut bench in Bench::each(120) {
        let mut runs = bench.family(4);
        let whole = merged(&runs);
        Store::in_memory(&whole).ledger().assert_equals(&whole);
        bench.rng.shuffle(&mut runs);
        merged(&runs).assert_equals(&whole);
        let (left, right) = runs.split_at(bench.rng.usize(1..4));
        assert_eq!(rows(&merged([&merged(left), &merged(right)])), rows(&whole));
        merged([&whole, &whole]).assert_equals(&whole);
        assert_eq!(rows(&merged([&runs[0], &whole])), rows(&whole));
        disputed += whole.differences(EVERYTHING).len();
        struck += rows(&whole)
            .iter()
            .filter(|it| matches!(it, Change::Strike(..)))
            .count();
    }
    assert!(disputed > 10 && struck > 100, "{disputed} {struck}");
}

#[test]
fn one_faulty_machine_never_gets_a_wrong_level_confirmed_by_two() {
    let mut confirmed = 0;
    for mut bench in Bench::each(600) {
        let mut ledger = new_run(bench.kind, 0);
        let wrong = [bench.rng.u64(ALL) | 1];
        for _ in 0..8 {
            let (name, range) = (
                *bench.rng.choice(&["a", "b", "faulty"]).unwrap(),
                bench.range(),
            );
            bench.compute(
                &mut ledger,
                name,
                range,
                if name == "faulty" { &wrong } else { &[] },
            );
            for (span, chunk) in ledger.tiles(ALL) {
                if ledger.standing(span, chunk) == Standing::Independent {
                    assert_eq!(chunk.votes()[0].census(bench.kind), bench.census(span));
                }
            }
            if let Some(outvoted) = ledger.outvoted(ALL) {
                let name = |&id: &_| &ledger.roster().worker(id).name;
                assert!(
                    outvoted
                        .workers
                        .iter()
                        .map(name)
                        .all(|it| it.starts_with("faulty"))
                );
            }
        }
        confirmed += counts(&ledger)[2];
    }
    assert!(confirmed > 2000, "{confirmed}");
}

#[test]
fn sums_that_agree_are_independent_unless_one_machine_is_on_both_sides() {
    for mut bench in Bench::each(40) {
        let [a, again, b, c] = ["a", "a", "b", "c"].map(|name| bench.run(name, ALL, &[]));
        assert_eq!(counts(&merged([&a, &a])), [32, 0, 0]);
        assert_eq!(counts(&merged([&a, &again]))[2], 0);
        let range = bench.range();
        let partial = bench.run("d", range, &[]);
        for inputs in [
            &[&a, &b][..],
            &[&a, &b, &c],
            &[&a, &again, &b],
            &[&a, &b, &partial],
        ] {
            let whole = merged(inputs.iter().copied());
            assert_eq!(counts(&whole), [32; 3]);
            bench.assert_right(&whole);
        }
        bench.assert_right(&merged([&a, &partial]));
    }
}

#[test]
fn a_comparison_covers_the_smallest_range_that_both_sides_tile() {
    let mut bench = Bench::each(1).next().unwrap();
    let mut cut = |name, bounds: &[u64], spoil: &dyn Fn(Span, &mut Census)| {
        let mut ledger = new_run(bench.kind, 0);
        for span in bounds.windows(2).map(|it| Span::new(it[0], it[1]).unwrap()) {
            let mut census = bench.census(span);
            spoil(span, &mut census);
            bench.record(&mut ledger, name, span, &census);
        }
        ledger
    };
    let a = cut("a", &[64, 72, 80, 96, 112, 128], &|_, _| {});
    let sound = cut("b", &[64, 70, 80, 90, 100, 112, 120], &|_, _| {});
    assert_eq!(counts(&merged([&a, &sound])), [32, 24, 24]);
    let mixed = merged([
        &cut("b", &[64, 70, 80, 90], &|_, _| {}),
        &cut("a", &[90, 112], &|_, _| {}),
    ]);
    assert_eq!(counts(&merged([&a, &mixed])), [32, 24, 8]);

    type Spoil = fn(&mut Census);
    let faults: [(Spoil, _); 3] = [
        (|it| it.tally.digest ^= 1, "80..112"),
        (|it| it.tally.sturdy += 1, "80..112"),
        // 97 is the only prime from 90 to 100.
        (|it| it.tally.classes[1].least_prime = Some(99), "90..112"),
    ];
    for (spoil, range) in faults {
        let at_97 = |span: Span, census: &mut Census| {
            if span.contains(97) {
                spoil(census);
            }
        };
        let whole = merged([&a, &cut("b", &[64, 70, 80, 90, 100, 112, 120], &at_97)]);
        let named = whole.differences(EVERYTHING);
        assert!(named.iter().map(Span::to_string).eq([range]), "{named:?}");
        assert!(counts(&whole)[0] < 32 && whole.outvoted(ALL).is_none());
    }
}

#[test]
fn what_one_input_took_back_does_not_return_through_another() {
    for mut bench in Bench::each(10) {
        let mut shared = bench.run("a", ALL, &[]);
        bench.compute(&mut shared, "b", ALL, &[]);
        let later = bench.run("a", ALL, &[]);
        type IsMeant = fn(&str, &Vote) -> bool;
        let cases: [(_, IsMeant); 3] = [
            (Withdrawal::Machine("a".parse().unwrap()), |name, _| {
                name.starts_with('a')
            }),
            (Withdrawal::Worker("a-0".to_owned()), |name, _| {
                name == "a-0"
            }),
            (Withdrawal::SolverVersion(1), |_, vote| {
                vote.solver_version == 1
            }),
        ];
        for (withdrawal, is_meant) in cases {
            let mut store = Store::in_memory(&shared);
            store.withdraw(&withdrawal).unwrap();
            let count = |ledger: &Ledger, meant: bool| {
                let votes = ledger.chunks().flat_map(|(_, chunk)| chunk.votes());
                votes
                    .filter(|it| is_meant(&ledger.roster().worker(it.worker).name, it) == meant)
                    .count()
            };
            let whole = merged([&shared, &store.ledger(), &later]);
            assert_eq!(count(&whole, true), 0);
            assert_eq!(
                count(&whole, false),
                count(&merged([&shared, &later]), false)
            );
        }
    }
}

#[test]
fn a_result_that_was_made_again_after_a_withdrawal_stands() {
    let mut bench = Bench::each(1).next().unwrap();
    let before = bench.run("a", 64..66, &[]);
    let (span, chunk) = before.chunks().next().unwrap();
    let (vote, mut after) = (chunk.votes()[0].clone(), before.clone());
    after.withdraw_version(vote.solver_version);
    assert_eq!(merged([&before, &after]).result_count(), 0);
    after.record(span, vote);
    assert_eq!(merged([&before, &after]).result_count(), 1);
}
