//! A level as JSON.

use std::collections::BTreeMap;

use minham_analysis::{AllNumbers, Row};
use num_traits::ToPrimitive;
use serde::Serialize;

/// The names are those of the CSV's columns.
#[derive(Serialize)]
pub struct Level<'a> {
    k: u32,
    #[serde(flatten)]
    averages: Option<Averages>,
    odd_count: u64,
    independent_count: u64,
    confirmed_count: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    sturdy_count: Option<u64>,
    prime_count: u64,
    sturdy_prime_count: u64,
    #[serde(flatten)]
    digest: Digest,
    #[serde(skip_serializing_if = "Option::is_none")]
    weights: Option<&'a BTreeMap<u32, u64>>,
    primes: &'a BTreeMap<u32, u64>,
    prime_shares: BTreeMap<u32, f64>,
}

#[derive(Serialize)]
struct Averages {
    c_av: String,
    c_av_decimal: Option<f64>,
    co_av: String,
    co_av_decimal: Option<f64>,
    m_av: String,
    m_av_decimal: Option<f64>,
}

#[derive(Serialize)]
enum Digest {
    #[serde(rename = "digest")]
    OfAll(String),
    #[serde(rename = "prime_digest")]
    OfPrimes(String),
}

impl<'a> From<&'a Row> for Level<'a> {
    fn from(row: &'a Row) -> Self {
        let all = row.all.as_ref();
        Self {
            k: row.k,
            averages: all.map(Averages::from),
            odd_count: row.odd_count,
            independent_count: row.independent_count,
            confirmed_count: row.confirmed_count,
            sturdy_count: all.map(|all| all.sturdy_count),
            prime_count: row.prime_count,
            sturdy_prime_count: row.sturdy_prime_count,
            digest: match all {
                Some(_) => Digest::OfAll(row.digest_text()),
                None => Digest::OfPrimes(row.digest_text()),
            },
            weights: all.map(|all| &all.weights),
            primes: &row.primes,
            prime_shares: row.prime_shares(),
        }
    }
}

impl From<&AllNumbers> for Averages {
    fn from(all: &AllNumbers) -> Self {
        Self {
            c_av: all.c_av.to_string(),
            c_av_decimal: all.c_av.to_f64(),
            co_av: all.co_av.to_string(),
            co_av_decimal: all.co_av.to_f64(),
            m_av: all.m_av.to_string(),
            m_av_decimal: all.m_av.to_f64(),
        }
    }
}
