//! 0-1 breadth-first search: appending a 0 bit is free, and setting the last bit costs one.
//!
//! See "The plain methods" in `docs/algorithm.md`.

use super::residues::{Residues, reduce_once};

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
