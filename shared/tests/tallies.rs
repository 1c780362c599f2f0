//! Tallies against plain counting, under any cut and any budget.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use minham_shared::{FinishedLevel, Impossible, Level, Outcome, Span, Tally, Task, averages};
use minham_solver::{Budget, Solver, factorize, plain};

fn span_of_level(k: u32) -> Span {
    Level::new(k).unwrap().span()
}

#[test]
fn a_tally_equals_plain_counting() {
    let span = span_of_level(11);
    let tally = Tally::of(span, &mut Solver::new()).unwrap();
    let weight = |n: u64| plain::bfs(n.try_into().unwrap()).unwrap();
    let prime = |&n: &u64| factorize(n.try_into().unwrap()) == [(n, 1)];
    let odd = || span.range().skip(1).step_by(2);
    for (w, class) in tally.by_weight() {
        let members = || odd().filter(|&n| weight(n) == w);
        assert_eq!(class.count, members().count() as u64);
        assert_eq!(class.primes, members().filter(prime).count() as u64);
        assert_eq!(class.least_prime, members().find(prime));
    }
    assert_eq!(
        tally.sturdy,
        odd().filter(|&n| weight(n) == n.count_ones()).count() as u64
    );
    assert_eq!(tally.sturdy_primes, [1801]);
}

/// From 2^12 on, most numbers take a shorter way into a tally.
#[test]
fn a_tally_equals_that_of_its_numbers_one_by_one() {
    let far = Span::new(0b111 << 30, (0b111 << 30) + (1 << 16)).unwrap();
    let mut solver = Solver::new();
    for span in (12..=19).map(span_of_level).chain([far]) {
        let (block, mut expected) = (
            solver.block(span.range(), &Budget::unlimited()),
            Tally::default(),
        );
        for entry in block.unwrap().entries() {
            expected.add(entry.n, entry.weight.unwrap(), entry.prime);
        }
        assert_eq!(Tally::of(span, &mut solver), Some(expected), "{span}");
    }
}

#[test]
fn a_tally_is_the_same_however_its_span_is_cut() {
    let (mut rng, mut solver) = (fastrand::Rng::with_seed(1), Solver::new());
    for _ in 0..100 {
        let span = span_of_level(rng.u32(1..=15));
        let (mut pieces, mut start) = (Vec::new(), span.start());
        while start < span.end() {
            let end = start + 2 * rng.u64(1..=(span.end() - start) / 2);
            pieces.push(Span::new(start, end).unwrap());
            start = end;
        }
        rng.shuffle(&mut pieces);
        let mut merged = Tally::default();
        for piece in pieces {
            let tally = Tally::of(piece, &mut solver).unwrap();
            assert_eq!(tally.check(piece), Ok(()), "{piece}");
            merged.merge(&tally);
        }
        assert_eq!(Some(merged), Tally::of(span, &mut solver));
    }
}

#[test]
fn numbers_set_aside_split_a_task_into_complete_pieces() {
    let task = Task {
        ticket: 0,
        span: Span::new(1 << 30, (1 << 30) + (1 << 16)).unwrap(),
        budget: 1,
        repeat: false,
    };
    let outcome = task.solve(&mut Solver::new(), &Arc::default());
    assert!((1..=Outcome::MAX_SET_ASIDE).contains(&outcome.set_aside.len()));
    let mut spans: Vec<_> = outcome
        .set_aside
        .iter()
        .map(|&n| Span::single(n).unwrap())
        .collect();
    let mut solver = Solver::new();
    for piece in outcome.pieces {
        assert_eq!(Some(piece.tally), Tally::of(piece.span, &mut solver));
        spans.push(piece.span);
    }
    spans.sort();
    assert_eq!(spans[0].start(), task.span.start());
    assert!(
        spans
            .windows(2)
            .all(|pair| pair[0].end() == pair[1].start())
    );
}

#[test]
fn a_stopped_task_sets_nothing_aside() {
    let task = Task {
        ticket: 0,
        span: span_of_level(20),
        budget: 1,
        repeat: false,
    };
    let stop = Arc::new(AtomicBool::new(true));
    assert_eq!(task.solve(&mut Solver::new(), &stop), Outcome::default());
}

#[test]
fn impossible_tallies_are_told_by_counting() {
    let span = span_of_level(7);
    let right = Tally::of(span, &mut Solver::new()).unwrap();
    let check = |spoil: fn(&mut Tally)| {
        let mut tally = right.clone();
        spoil(&mut tally);
        tally.check(span).unwrap_err()
    };
    assert_eq!(check(|t| t.classes.clear()), Impossible::Total);
    assert_eq!(check(|t| t.classes[2].count = u64::MAX), Impossible::Total);
    assert_eq!(check(|t| t.classes.swap(0, 1)), Impossible::Weight);
    assert_eq!(
        check(|t| t.classes[1].least_prime = Some(3)),
        Impossible::Primes
    );
    assert_eq!(check(|t| t.sturdy_primes.insert(0, 0)), Impossible::Primes);
    assert_eq!(check(|t| t.sturdy = 33), Impossible::Primes);
    let lighten = |t: &mut Tally| {
        t.classes[4].count += 1;
        t.classes.truncate(5);
        t.sturdy_primes.retain(|&prime| prime != 127);
    };
    assert_eq!(check(lighten), Impossible::Floor(7));
}

#[test]
fn averages_are_exact_and_stop_at_a_missing_level() {
    let mut solver = Solver::new();
    let levels = [1, 2, 3, 4, 6].map(|k| FinishedLevel {
        level: Level::new(k).unwrap(),
        tally: Tally::of(span_of_level(k), &mut solver).unwrap(),
        confirmed: 0,
    });
    let rows: Vec<_> = averages(&levels)
        .map(|(_, a)| format!("{} {} {}", a.c_av, a.co_av, a.m_av))
        .collect();
    assert_eq!(rows, ["1 1 1", "3/2 2 5/4", "2 5/2 13/8", "9/4 5/2 31/16"]);
}
