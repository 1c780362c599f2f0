//! A lower bound on the chance that none of a set of numbers divides a random integer.
//!
//! Each prime power p^e has a coin that shows heads with chance 1/p, and a number divides the random
//! integer when the coins of all its prime powers show heads. Floating point only chooses where to
//! spend effort; the bound itself is in integers, and every rounding lowers it.

/// A probability, in units of 1/[`ONE`].
pub type Chance = u64;

pub const ONE: Chance = 1 << 60;

/// The number of coins that may be conditioned on: one for each bit of a mask.
pub const COINS: usize = u64::BITS as usize;

/// That some number divides the random integer.
#[derive(Clone, Copy)]
pub struct Event {
    /// Those of its coins that have a bit.
    pub coins: u64,
    /// At least its probability.
    pub chance: Chance,
}

/// The product, rounded down.
pub fn times(a: Chance, b: Chance) -> Chance {
    (u128::from(a) * u128::from(b) / u128::from(ONE)) as Chance
}

/// At most the chance that no event happens. The coin of bit i belongs to `primes[i]`.
///
/// It conditions on a coin while that promises to gain more than `tolerance`.
pub fn none_of(events: &[Event], primes: &[u64], tolerance: f64) -> Chance {
    if events.iter().any(|event| event.chance >= ONE) {
        return 0;
    }
    let Some(coin) = most_shared(events, primes, tolerance) else {
        // Harris's inequality: the events are increasing, so treating them as independent is safe.
        return events
            .iter()
            .fold(ONE, |none, event| times(none, ONE - event.chance));
    };
    let (bit, p) = (1 << coin, primes[coin]);
    let mut given: Vec<Event> = events
        .iter()
        .copied()
        .filter(|e| e.coins & bit == 0)
        .collect();
    let tails = none_of(&given, primes, tolerance * p as f64 / (p - 1) as f64);
    given.extend(events.iter().filter(|e| e.coins & bit != 0).map(|e| Event {
        coins: e.coins ^ bit,
        chance: e.chance * p,
    }));
    let heads = none_of(&given, primes, tolerance * p as f64);
    heads / p + tails / p * (p - 1)
}

/// The coin whose events overlap most beyond independence, if that passes the tolerance.
fn most_shared(events: &[Event], primes: &[u64], tolerance: f64) -> Option<usize> {
    let (mut sums, mut pairs) = ([0.0; COINS], [0.0; COINS]);
    for event in events {
        let chance = event.chance as f64 / ONE as f64;
        let mut coins = event.coins;
        while coins != 0 {
            let coin = coins.trailing_zeros() as usize;
            pairs[coin] += sums[coin] * chance;
            sums[coin] += chance;
            coins &= coins - 1;
        }
    }
    let overlaps = primes
        .iter()
        .zip(pairs)
        .map(|(&p, pairs)| (p - 1) as f64 * pairs);
    let (coin, overlap) = overlaps.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
    (overlap > tolerance).then_some(coin)
}
