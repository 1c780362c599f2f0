//! The rows of the page's table of finished levels. The names are those of `report`.

use std::collections::BTreeMap;

use minham_shared::{Averages, LevelResult};
use num_traits::ToPrimitive;
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Means {
    k: u32,
    c_av: String,
    c_av_decimal: Option<f64>,
    co_av: String,
    co_av_decimal: Option<f64>,
}

/// The maps go by weight.
#[derive(Serialize)]
pub(super) struct Primes {
    k: u32,
    prime_count: u64,
    primes: BTreeMap<u32, u64>,
    least_primes: BTreeMap<u32, u64>,
}

pub(super) fn means(levels: &[LevelResult]) -> Vec<Means> {
    let rows = (1..).zip(Averages::of(levels)).map(|(k, means)| Means {
        k,
        c_av: means.c_av.to_string(),
        c_av_decimal: means.c_av.to_f64(),
        co_av: means.co_av.to_string(),
        co_av_decimal: means.co_av.to_f64(),
    });
    rows.collect()
}

pub(super) fn primes(levels: &[LevelResult]) -> Vec<Primes> {
    let row = |result: &LevelResult| {
        let k = result.level.k();
        let odd = result.tally.by_weight();
        let odd =
            odd.filter_map(|(weight, class)| Some((weight, class.primes, class.least_prime?)));
        // Tallies leave out the prime 2.
        let classes = odd.chain((k == 2).then_some((1, 1, 2)));
        let (primes, least_primes): (BTreeMap<_, _>, _) = classes
            .map(|(weight, count, least)| ((weight, count), (weight, least)))
            .unzip();
        Primes {
            k,
            prime_count: primes.values().sum(),
            primes,
            least_primes,
        }
    };
    levels.iter().map(row).collect()
}
