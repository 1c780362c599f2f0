//! The paper's algorithm: add the powers of 2 to the newest sums until -1 appears.
//!
//! See "The plain methods" in `docs/algorithm.md`.

use super::residues::{Residues, reduce_once};

/// M(n) for odd n above 1.
pub(super) fn weight(n: usize) -> u32 {
    let powers: Vec<u32> = std::iter::successors(Some(1), |&x| {
        Some(reduce_once(2 * x, n)).filter(|&next| next != 1)
    })
    .map(|x| x as u32)
    .collect();
    let as_set = || {
        let mut set = Residues::empty(n);
        powers.iter().for_each(|&x| set.insert(x as usize));
        set
    };
    let (group, mut seen, mut newest) = (as_set(), as_set(), as_set());
    if group.contains(n - 1) {
        return 2;
    }
    for terms in 3.. {
        if newest.iter().any(|sum| group.contains(n - 1 - sum)) {
            return terms;
        }
        let mut found = Residues::empty(n);
        for sum in newest.iter() {
            for &power in &powers {
                let x = reduce_once(sum + power as usize, n);
                if !seen.contains(x) {
                    seen.insert(x);
                    found.insert(x);
                }
            }
        }
        newest = found;
    }
    unreachable!("n is a multiple of itself")
}
