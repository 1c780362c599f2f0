//! Decimals of exact fractions, without floating point.

use num_bigint::BigInt;
use num_rational::BigRational;

/// A fraction that is not negative, to the nearest of `places` decimals.
pub fn rounded(value: &BigRational, places: u32) -> String {
    digits((value * BigInt::from(10).pow(places)).round(), places)
}

/// The same but never above the fraction, as a lower bound needs.
pub fn truncated(value: &BigRational, places: u32) -> String {
    digits((value * BigInt::from(10).pow(places)).floor(), places)
}

fn digits(scaled: BigRational, places: u32) -> String {
    let places = places as usize;
    let mut digits = format!("{:0>1$}", scaled.to_integer().to_string(), places + 1);
    if places > 0 {
        digits.insert(digits.len() - places, '.');
    }
    digits
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_and_truncates() {
        let fraction = |text: &str| text.parse::<BigRational>().unwrap();
        assert_eq!(rounded(&fraction("2/3"), 4), "0.6667");
        assert_eq!(truncated(&fraction("2/3"), 4), "0.6666");
        assert_eq!(rounded(&fraction("1999/200"), 2), "10.00");
        assert_eq!(rounded(&fraction("1/1000"), 3), "0.001");
    }
}
