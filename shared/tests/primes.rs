//! The census of a run of primes.

use std::sync::Arc;

use minham_shared::{Census, HeavyPrime, Impossible, Kind, Level, Solved, Span, Task};
use minham_solver::{Budget, Solver};

/// By the path for all n, one number at a time.
fn count_plainly(span: Span, solver: &mut Solver) -> Census {
    let mut census = Census::new(Kind::Primes);
    let block = solver.block(span.range(), &Budget::unlimited()).unwrap();
    for entry in block.entries().filter(|entry| entry.prime) {
        census.add(entry.n, entry.weight.unwrap(), true);
    }
    census
}

#[test]
fn a_task_counts_what_the_path_for_all_n_does_however_it_is_cut() {
    let (mut solver, mut rng) = (Solver::small(), fastrand::Rng::with_seed(1));
    // Levels 17 and 19 have the sturdy primes 65537 and 262657, of weight 2 and 3.
    let far = Span::new(1 << 40, (1 << 40) + (1 << 14)).unwrap();
    let levels = Level::new(19).unwrap().and_below().map(Level::span);
    for span in levels.chain([far]) {
        let whole = Census::of(Kind::Primes, span, &mut solver).unwrap();
        assert_eq!(whole, count_plainly(span, &mut solver), "{span}");
        assert_eq!(whole.check(span), Ok(()));
        let cut = rng.u64(span.range()) & !1;
        let mut merged = Census::new(Kind::Primes);
        let parts = [Span::new(cut, span.end()), Span::new(span.start(), cut)];
        for part in parts.into_iter().flatten() {
            merged.merge(&Census::of(Kind::Primes, part, &mut solver).unwrap());
        }
        assert_eq!(merged, whole);
    }
}

#[test]
fn the_heavy_primes_are_those_of_a179113() {
    let mut all = Census::new(Kind::Primes);
    for level in Level::new(9).unwrap().and_below() {
        all.merge(&Census::of(Kind::Primes, level.span(), &mut Solver::small()).unwrap());
    }
    let listed: Vec<_> = all
        .heavy_primes
        .iter()
        .map(|it| (it.p, it.weight))
        .collect();
    assert_eq!(listed[..3], [(31, 5), (89, 4), (127, 7)]);
}

#[test]
fn a_list_that_does_not_fit_its_tally_is_impossible() {
    let span = Level::new(11).unwrap().span();
    let right = Census::of(Kind::Primes, span, &mut Solver::small()).unwrap();
    let spoilers: [fn(&mut Vec<HeavyPrime>); 7] = [
        |list| list.truncate(1),
        |list| list.reverse(),
        |list| list.push(list[0]),
        |list| list[0].weight = 3,
        |list| list[0].weight += 1,
        |list| list[0].weight = u32::MAX,
        |list| list[0].p = 0,
    ];
    for (index, spoil) in spoilers.into_iter().enumerate() {
        let mut census = right.clone();
        spoil(&mut census.heavy_primes);
        assert_eq!(census.check(span), Err(Impossible::HeavyPrimes), "{index}");
    }
    let mut of_all = Census::of(Kind::All, span, &mut Solver::small()).unwrap();
    of_all.kind = Kind::Primes;
    assert_eq!(of_all.check(span), Err(Impossible::Primes));
}

#[test]
fn a_prime_past_its_budget_splits_the_task_and_a_stop_ends_it() {
    let task = Task {
        ticket: 1,
        span: Level::new(14).unwrap().span(),
        budget: 0,
        repeat: false,
    };
    let mut solver = Solver::small();
    let solved: Solved = task.work(Kind::Primes, &mut solver, &Arc::default());
    assert!(solved.set_aside.contains(&13_367));
    for (span, census) in &solved.pieces {
        assert_eq!(*census, count_plainly(*span, &mut solver));
    }
    let stopped = task.work(Kind::Primes, &mut solver, &Arc::new(true.into()));
    assert!(stopped.is_empty());
}
