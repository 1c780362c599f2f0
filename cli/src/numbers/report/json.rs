//! A level as JSON.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::ToPrimitive;
use serde::Serialize;

use crate::numbers::levels::Row;

/// The names are those of the CSV's columns.
#[derive(Serialize)]
pub struct Level<'a> {
    k: u32,
    c_av: String,
    c_av_decimal: Option<f64>,
    co_av: String,
    co_av_decimal: Option<f64>,
    m_av: String,
    m_av_decimal: Option<f64>,
    odd_count: u64,
    confirmed_count: u64,
    sturdy_count: u64,
    prime_count: u64,
    sturdy_prime_count: usize,
    digest: String,
    weights: &'a BTreeMap<u32, u64>,
    primes: &'a BTreeMap<u32, u64>,
    prime_shares: BTreeMap<u32, f64>,
}

impl<'a> From<&'a Row> for Level<'a> {
    fn from(row: &'a Row) -> Self {
        let both = |value: &BigRational| (value.to_string(), value.to_f64());
        let [
            (c_av, c_av_decimal),
            (co_av, co_av_decimal),
            (m_av, m_av_decimal),
        ] = [&row.c_av, &row.co_av, &row.m_av].map(both);
        let share =
            |(&weight, &count): (&u32, &u64)| (weight, count as f64 / row.prime_count() as f64);
        Self {
            k: row.k,
            c_av,
            c_av_decimal,
            co_av,
            co_av_decimal,
            m_av,
            m_av_decimal,
            odd_count: row.odd_count(),
            confirmed_count: row.confirmed,
            sturdy_count: row.sturdy_count,
            prime_count: row.prime_count(),
            sturdy_prime_count: row.sturdy_primes.len(),
            digest: super::digest(row),
            weights: &row.counts,
            primes: &row.primes,
            prime_shares: row.primes.iter().map(share).collect(),
        }
    }
}
