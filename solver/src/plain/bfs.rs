//! 0-1 breadth-first search: appending a 0 is free, and adding 1 costs one.
//!
//! See "The plain methods" in `docs/algorithm.md`.

use super::residues::{Residues, reduce_once};
use crate::base::Base;

/// M(n) for odd n.
pub(super) fn weight(n: usize) -> u32 {
    if n == 1 {
        return 1;
    }
    let mut seen = Residues::empty(n);
    let mut frontier = Residues::empty(n);
    frontier.insert(0);
    // After each round, `seen` holds the residues of all numbers with at most `ones` 1 bits.
    for ones in 1.. {
        let mut reached = Residues::empty(n);
        for start in frontier.iter() {
            let mut x = start + 1;
            while !seen.contains(x) {
                if x == n - 1 {
                    return ones + 1;
                }
                seen.insert(x);
                reached.insert(x);
                x = reduce_once(2 * x, n);
            }
        }
        frontier = reached;
    }
    unreachable!("n is a multiple of itself")
}

/// M(n) in any base, for an n that is coprime to it. There may be far more rounds than in base 2, so
/// each lists the first residue of each of its runs, and scans no set.
pub(super) fn digit_sum(n: usize, base: Base) -> u32 {
    let shifted = |x: usize| (x as u64 * base.wide() % n as u64) as usize;
    let (mut seen, mut firsts) = (Residues::empty(n), vec![0u32]);
    for sum in 1.. {
        for first in std::mem::take(&mut firsts)
            .into_iter()
            .map(|it| it as usize)
        {
            let next = |&x: &usize| Some(shifted(x)).filter(|&x| x != first);
            for start in std::iter::successors(Some(first), next) {
                let mut x = start + 1;
                if x == n {
                    return sum;
                }
                firsts.extend((!seen.contains(x)).then_some(x as u32));
                while !seen.contains(x) {
                    seen.insert(x);
                    x = shifted(x);
                }
            }
        }
    }
    unreachable!("n is a multiple of itself")
}
