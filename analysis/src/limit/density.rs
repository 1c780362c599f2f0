//! A lower bound on the density of the multiples of a set of numbers.
//!
//! Each multiple is counted at the least member that divides it. `docs/findings.md` has the proof.

use std::collections::{BTreeMap, HashMap};

use super::chance::{self, COINS, Chance, Event, ONE};
use super::divisors::{self, Divisor};

/// Members are below 2 to this power.
pub const MEMBER_BITS: u32 = ONE.ilog2();

// A member's chance is rounded up, so times a divisor of the member it is below ONE plus the member.
const _: () = assert!(ONE.checked_add(1 << MEMBER_BITS).is_some());

/// How hard to work for each member. Any values give a proven bound.
#[derive(Clone, Copy)]
pub struct Precision {
    /// For a member d, an earlier one is treated singly if their lcm is below this.
    pub reach: u64,
    /// Times the square root of d, the gain that is too small to condition for.
    pub tolerance: f64,
}

/// A set of numbers, indexed by their divisors.
pub struct Members {
    members: Vec<Member>,
    /// The prime of each coin that has a bit.
    primes: Vec<u64>,
    multiples: HashMap<u64, Vec<Multiple>>,
}

struct Member {
    n: u64,
    factors: Vec<(u64, u32)>,
    divides: Event,
}

/// A member in the list of one of its divisors.
struct Multiple {
    index: usize,
    /// The sum of the chances of the members before it in that list.
    chances_before: u128,
}

impl Members {
    /// Takes distinct numbers in rising order.
    pub fn new(numbers: impl Iterator<Item = u64>) -> Self {
        let mut members: Vec<Member> = numbers.map(Member::new).collect();
        let coins = busiest_prime_powers(&members);
        let mut multiples = HashMap::<u64, Vec<Multiple>>::new();
        for index in 0..members.len() {
            let n = members[index].n;
            let bits = coins
                .iter()
                .enumerate()
                .filter(|(_, (_, power))| n.is_multiple_of(*power));
            members[index].divides.coins = bits.map(|(bit, _)| 1 << bit).sum();
            for divisor in divisors::of(&members[index].factors) {
                let list = multiples
                    .entry(divisor.value)
                    .or_insert_with(|| Vec::with_capacity(1));
                let chances_before = list.last().map_or(0, |last| {
                    last.chances_before + u128::from(members[last.index].divides.chance)
                });
                list.push(Multiple {
                    index,
                    chances_before,
                });
            }
        }
        let primes = coins.into_iter().map(|(p, _)| p).collect();
        Self {
            members,
            primes,
            multiples,
        }
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// At most the density of the integers whose least divisor in the set is the member at `index`.
    pub fn share(&self, index: usize, precision: Precision) -> Chance {
        let member = &self.members[index];
        // Given that the member divides, an earlier e does so with chance gcd/e. That gcd is the sum
        // of the totients of the common divisors.
        let mut all_chances = 0;
        let mut near = Vec::new();
        for Divisor {
            value: common,
            totient,
        } in divisors::of(&member.factors)
        {
            let list = &self.multiples[&common];
            let place = list.partition_point(|multiple| multiple.index < index);
            all_chances += u128::from(totient) * list[place].chances_before;
            let rest = member.n / common;
            let earlier = list[..place]
                .iter()
                .map(|multiple| &self.members[multiple.index]);
            let within_reach = earlier.take_while(|other| other.n < precision.reach / rest);
            near.extend(
                within_reach
                    .filter(|other| member.has_gcd(other.n, common))
                    .map(|other| Event {
                        coins: other.divides.coins & !member.divides.coins,
                        chance: other.divides.chance * common,
                    }),
            );
        }
        let near_chances: u128 = near.iter().map(|event| u128::from(event.chance)).sum();
        let no_far = u128::from(ONE).saturating_sub(all_chances - near_chances) as Chance;
        let tolerance = precision.tolerance * (member.n as f64).sqrt();
        chance::times(chance::none_of(&near, &self.primes, tolerance), no_far) / member.n
    }
}

impl Member {
    fn new(n: u64) -> Self {
        assert!(n.ilog2() < MEMBER_BITS, "{n} is too large for a member");
        Self {
            n,
            factors: divisors::factors(n),
            divides: Event {
                coins: 0,
                chance: ONE.div_ceil(n),
            },
        }
    }

    /// Whether `common`, which divides this number and `other`, is their greatest common divisor.
    fn has_gcd(&self, other: u64, common: u64) -> bool {
        let rests = [self.n / common, other / common];
        let divides_both = |p| rests.iter().all(|rest| rest.is_multiple_of(p));
        !self.factors.iter().any(|&(p, _)| divides_both(p))
    }
}

/// The prime powers, each with its prime, whose multiples among the members are the likeliest.
fn busiest_prime_powers(members: &[Member]) -> Vec<(u64, u64)> {
    let mut loads = BTreeMap::<(u64, u64), u128>::new();
    for member in members {
        for &(p, exponent) in &member.factors {
            for e in 1..=exponent {
                *loads.entry((p, p.pow(e))).or_default() += u128::from(member.divides.chance);
            }
        }
    }
    let mut powers: Vec<_> = loads.into_iter().collect();
    powers.sort_by_key(|&(_, load)| std::cmp::Reverse(load));
    powers
        .into_iter()
        .take(COINS)
        .map(|(power, _)| power)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn never_passes_the_counted_density_and_meets_it_with_full_precision() {
        const PERIOD: u64 = 27 * 25 * 7 * 11;
        let mut random = fastrand::Rng::with_seed(4);
        let candidates: Vec<u64> = (3..PERIOD).filter(|d| PERIOD.is_multiple_of(*d)).collect();
        for _ in 0..40 {
            let one_in = random.u32(2..8);
            let set: Vec<u64> = candidates
                .iter()
                .copied()
                .filter(|_| random.u32(..one_in) == 0)
                .collect();
            let count = (0..PERIOD)
                .filter(|n| set.iter().any(|d| n % d == 0))
                .count();
            let exact = (count as u128 * u128::from(ONE) / u128::from(PERIOD)) as Chance;
            let members = Members::new(set.iter().copied());
            let bound = |reach, tolerance| -> Chance {
                (0..members.len())
                    .map(|index| members.share(index, Precision { reach, tolerance }))
                    .sum()
            };
            for reach in [0, 100, 3000, u64::MAX] {
                for tolerance in [0.0, 0.001, 10.0] {
                    assert!(bound(reach, tolerance) <= exact, "{set:?}");
                }
            }
            assert!(exact - bound(u64::MAX, 0.0) < ONE >> 40, "{set:?}");
        }
    }

    #[test]
    fn members_may_share_a_prime_whose_square_passes_64_bits() {
        const PRIME: u64 = (1 << 32) + 15;
        let members = Members::new([5 * PRIME, 7 * PRIME].into_iter());
        let precision = Precision {
            reach: u64::MAX,
            tolerance: 0.0,
        };
        // Four fifths of the multiples of the second are no multiple of the first.
        let exact = 4 * ONE / (35 * PRIME);
        assert!((exact - 1..=exact).contains(&members.share(1, precision)));
    }
}
