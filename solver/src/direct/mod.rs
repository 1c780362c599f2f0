//! The two complete methods whose cost does not grow with the weight.
//!
//! See "Direct methods" in `docs/bases.md`.

mod multiples;
mod residues;

pub(crate) use multiples::Multiples;

use crate::base::Base;
use crate::search::{GaveUp, Meter};
use crate::tuning::bases::{
    DIGIT_TICKS, MOST_MULTIPLES, MOST_ORBITS, MOST_RESIDUES, RESIDUE_TICKS,
};

/// A way to the weight of one modulus, which is above 1 and coprime to the base.
#[derive(Clone, Copy)]
pub(crate) struct Direct {
    pub modulus: u64,
    order: u64,
    base: Base,
    /// The multiples in one period, if listing them is the method.
    multiples: Option<u64>,
    /// What it is expected to take.
    pub ticks: u64,
}

impl Direct {
    /// The cheaper method for a modulus of this order, unless both are past their limits.
    pub fn new(modulus: u64, order: u64, base: Base) -> Option<Self> {
        let by = |multiples, ticks| Self {
            modulus,
            order,
            base,
            multiples,
            ticks,
        };
        let by_period = multiples_in_period(modulus, order, base)
            .filter(|&count| count <= MOST_MULTIPLES)
            .map(|count| by(Some(count), count * order * DIGIT_TICKS));
        let by_residues = (modulus <= MOST_RESIDUES && modulus / order <= MOST_ORBITS)
            .then(|| by(None, modulus * RESIDUE_TICKS));
        let methods = by_period.into_iter().chain(by_residues);
        methods.min_by_key(|method| method.ticks)
    }

    pub fn is_by_period(self) -> bool {
        self.multiples.is_some()
    }

    /// The exponents of the lightest witness, one for each term. A short period gives the lightest
    /// of those with `from` terms or more.
    pub fn witness(self, from: u32, meter: &mut Meter) -> Result<Vec<u64>, GaveUp> {
        let Some(count) = self.multiples else {
            return residues::witness(self.modulus, self.order, self.base, meter);
        };
        let multiples = Multiples::new(self.modulus, self.base);
        let (weight, multiplier) = multiples.lightest(from, count, meter)?;
        Ok(multiples.witness(multiplier, weight, self.order))
    }
}

/// (b^l - 1)/n, if that fits.
fn multiples_in_period(n: u64, order: u64, base: Base) -> Option<u64> {
    let period = u128::from(base.get()).checked_pow(order.try_into().ok()?)?;
    ((period - 1) / u128::from(n)).try_into().ok()
}
