//! Every figure of a level in one row, for CSV.

use std::collections::BTreeSet;

use minham_analysis::Row;

use super::columns::{self, Column};
use super::table::{Heading, Table};
use super::tables::AVERAGES;
use crate::numbers::levels::{self, Levels};

/// The columns whose names pass the test.
pub fn table(Levels { kind, rows }: &Levels, wanted: impl Fn(&str) -> bool) -> Table {
    let occurring = |row: &Row| {
        row.all
            .as_ref()
            .map_or(&row.primes, |all| &all.weights)
            .clone()
    };
    let weights: BTreeSet<u32> = rows
        .iter()
        .map(occurring)
        .flat_map(|map| map.into_keys())
        .collect();
    let family = |name: &'static str, column: fn(u32, Heading) -> Column| {
        weights
            .iter()
            .map(move |&weight| column(weight, Heading::plain(format!("{name}_{weight}"))))
    };
    let has_all = kind.has_all_numbers();
    let mut columns = Vec::new();
    for average in AVERAGES.iter().filter(|_| has_all) {
        let name = average.name.to_lowercase();
        let headings = [name.clone(), name + "_decimal"].map(Heading::plain);
        columns.extend(Column::average(headings, average.value));
    }
    columns.push(Column::count("odd_count", |row| row.odd_count));
    columns.push(Column::count("confirmed_count", |row| row.confirmed_count));
    columns.extend(has_all.then(|| Column::sturdy("sturdy_count")));
    columns.push(Column::count("prime_count", |row| row.prime_count));
    columns.push(Column::count("sturdy_prime_count", |row| {
        row.sturdy_prime_count
    }));
    columns.push(Column::digest(levels::digest_name(*kind)));
    columns.extend(family("weight", Column::odd_numbers_of).filter(|_| has_all));
    columns.extend(family("primes", Column::primes_of));
    columns.extend(family("prime_share", Column::prime_share_of));
    // Last, since readers may rely on the places of the other columns.
    columns.push(Column::count("independent_count", |row| {
        row.independent_count
    }));
    columns.retain(|column| wanted(column.name()));
    columns::table("Levels", "", &columns, rows)
}
