//! Looks for three powers of 2 mod p that are so near zero that they sum to 0 as integers.
//!
//! 2^e is near zero where the binary expansion of 1/p has a long run at place e, and one product
//! shows forty places. Sums of such powers are tried sixteen at a time. Only a witness counts, so
//! everything but the last comparison is a guess. See "Powers near zero" in `docs/primes.md`.

use super::table::ROUNDER;
use crate::arith::{Element, Lanes, Ring};
use crate::tuning::primes::{GATHERED, PLACES, ROUNDS, WITNESSES, YIELD};

/// The stretches of the expansion that one row of products shows.
const ROW: usize = 256;

/// The places that one vector compares, and those that are compared before a branch.
const LANES: usize = 16;
const STRIP: usize = 512;

/// The binary places of a double from 2 to 4.
const FRACTION_BITS: u32 = 51;

/// The buffers that primes reuse.
#[derive(Default)]
pub(super) struct NearZero {
    /// Odd integers that are, mod the prime, powers of 2 times one fixed unit.
    powers: Vec<i64>,
    /// The values of c, by the offset of their place within a vector.
    thirds: [Vec<i64>; LANES],
}

impl NearZero {
    /// Whether a witness of weight 3 turned up. "No" proves nothing.
    pub fn finds_witness(&mut self, prime: u64, order: u64, lanes: Lanes) -> bool {
        let wanted = WITNESSES * prime as f64 / (YIELD * (GATHERED * PLACES as u64) as f64);
        let rarity = wanted.min(order as f64) / (2 * GATHERED) as f64;
        let run = rarity.log2().round().clamp(9.0, 16.0) as u32;
        let places = (2 * GATHERED) << run;
        // The fewer witnesses a prime is likely to have, the sooner the complete search is better.
        let rounds = ROUNDS.min(order / (prime / order));
        lanes.widened(
            #[inline(always)]
            || {
                let mut expansion = Expansion::new(prime, run);
                let mut seen = order;
                for round in 0..rounds {
                    if seen >= order {
                        // Any fixed multiple of the powers has their witnesses, and others near zero.
                        expansion.restart(2 * round + 1);
                        self.powers.clear();
                        seen = 0;
                    }
                    let goal = order.min(seen + places);
                    while seen < goal {
                        seen += expansion.gather(&mut self.powers);
                    }
                    let bound =
                        ((prime >> run) as f64 * (places as f64 / goal as f64).min(1.0)) as i64;
                    self.powers.retain(|power| power.abs() < bound);
                    if self.has_zero_sum(bound) {
                        return true;
                    }
                }
                false
            },
        )
    }

    /// Whether some (2a + 1) - (2b + 1) + 2c = 0, where the first two terms are among the powers,
    /// and the third is an even multiple of one by a power of 2.
    #[inline(always)]
    fn has_zero_sum(&mut self, bound: i64) -> bool {
        // Each place holds a power, and 16 bits of the quotient of its a or b. Those of b go round twice.
        let (mut held, mut prints) = ([[0; PLACES]; 2], [[0u16; 2 * PLACES]; 2]);
        self.thirds.iter_mut().for_each(Vec::clear);
        for &power in &self.powers {
            let (side, (place, print)) = (usize::from(power < 0), file(power.abs() / 2));
            held[side][place] = power;
            prints[side][place] = print;
            prints[side][place + PLACES] = print.wrapping_sub(1);
        }
        let mut thirds = self.powers.clone();
        while !thirds.is_empty() {
            let mut kept = 0;
            for at in 0..thirds.len() {
                thirds[kept] = thirds[at];
                kept += usize::from(thirds[kept].abs() < bound / 4);
            }
            thirds.truncate(kept);
            for c in &mut thirds {
                self.thirds[file(*c).0 % LANES].push(*c);
                *c *= 2;
            }
        }
        let (mut a, mut b) = (Aligned([0; _]), Aligned([0; _]));
        a.0 = prints[0];
        for (offset, thirds) in self.thirds.iter().enumerate() {
            b.0[..2 * PLACES - offset].copy_from_slice(&prints[1][offset..]);
            for &c in thirds {
                let (shift, print) = file(c);
                let a_strips = a.0[..PLACES].as_chunks::<STRIP>().0;
                let b_strips = b.0[shift - offset..].as_chunks::<STRIP>().0;
                for (strip, (a, b)) in a_strips.iter().zip(b_strips).enumerate() {
                    let is_exact = |at: usize| {
                        let (x, y) = (held[0][at], held[1][(at + shift) % PLACES]);
                        x + y + 2 * c == 0 && x != 0 && y != 0
                    };
                    let gaps = (0..STRIP).map(|at| b[at].wrapping_sub(a[at]) ^ print);
                    if gaps.fold(u16::MAX, u16::min) == 0
                        && (0..STRIP).any(|at| {
                            b[at].wrapping_sub(a[at]) == print && is_exact(strip * STRIP + at)
                        })
                    {
                        return true;
                    }
                }
            }
        }
        false
    }
}

/// The place of a number in a table, and the low bits of its quotient.
#[inline(always)]
fn file(n: i64) -> (usize, u16) {
    let shifted = (n + ((PLACES as i64) << 48)) as u64;
    (shifted as usize % PLACES, (shifted / PLACES as u64) as u16)
}

/// Vectors are read twice as fast from here.
#[repr(align(32))]
struct Aligned([u16; 2 * PLACES]);

/// Reads the binary expansion of 1/p, a row of stretches at a time.
struct Expansion {
    ring: Ring,
    run: u32,
    /// 2^e for the first place e of each stretch of the first row.
    starts: [u64; ROW],
    doubles: [f64; ROW],
    twos: [Element; 64],
    row: Element,
    leap: Element,
}

impl Expansion {
    #[inline(always)]
    fn new(prime: u64, run: u32) -> Self {
        let ring = Ring::new(prime);
        let step = ring.pow_base((FRACTION_BITS - run).into());
        let (mut starts, mut twos) = ([1; ROW], [ring.one; 64]);
        let leap = ring.list_powers(step, &mut starts);
        for at in 1..64 {
            twos[at] = ring.add(twos[at - 1], twos[at - 1]);
        }
        Self {
            ring,
            run,
            starts,
            doubles: starts.map(|start| start as i64 as f64),
            twos,
            row: ring.one,
            leap,
        }
    }

    /// Reads the expansion of `numerator`/p from its start.
    fn restart(&mut self, numerator: u64) {
        self.row = self.ring.element(numerator);
    }

    /// Adds the odd powers near zero of the next row, and says how many places that had.
    #[inline(always)]
    fn gather(&mut self, powers: &mut Vec<i64>) -> u64 {
        let ring = self.ring;
        let (prime, row) = (
            ring.modulus as i64 as f64,
            ring.residue(self.row) as i64 as f64,
        );
        let high = row / prime;
        let low = high.mul_add(-prime, row) / prime;
        // Two loops, since one would have too long a chain for the processor to overlap its turns.
        let mut runs = [0; ROW];
        for (digits, start) in runs.iter_mut().zip(&self.doubles) {
            let whole = start.mul_add(high, ROUNDER) - (ROUNDER + 3.0);
            *digits = start.mul_add(low, start.mul_add(high, -whole)).to_bits();
        }
        let mut found = [0u64; 4];
        let wanted = (1 << FRACTION_BITS) - (1 << self.run);
        for runs in runs.as_chunks_mut::<4>().0 {
            for lane in 0..4 {
                let digits = runs[lane];
                // A bit stays clear where `run` equal digits begin.
                let mut changes = digits ^ digits << 1;
                changes |= changes << 1;
                changes |= changes << 2;
                changes |= changes << 4;
                changes |= changes << (self.run - 9);
                runs[lane] = !changes & wanted;
                found[lane] = found[lane] << 1 | u64::from(runs[lane] == 0);
            }
        }
        for (lane, found) in found.into_iter().enumerate() {
            let mut found = !found;
            while found != 0 {
                let at = 4 * (63 - found.trailing_zeros() as usize) + lane;
                let place = runs[at].leading_zeros() - (64 - FRACTION_BITS);
                let turn = ring.mul(self.row, self.twos[place as usize % 64]);
                let power = ring.scale(self.starts[at], turn);
                let signed = power as i64
                    - if power > ring.modulus / 2 {
                        ring.modulus as i64
                    } else {
                        0
                    };
                powers.push(signed >> signed.trailing_zeros());
                found &= found - 1;
            }
        }
        self.row = ring.mul(self.row, self.leap);
        ROW as u64 * u64::from(FRACTION_BITS - self.run)
    }
}
