//! The three figures.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::ops::RangeInclusive;

use minham_analysis::{AllNumbers, Row, decimal, paper};
use num_rational::BigRational;
use num_traits::ToPrimitive;
use plotters::style::RGBColor;

use super::figure::{
    At, Axis, BLUE, Figure, GREEN, GREY, Marker, ORANGE, PURPLE, Panel, RED, Rule, Series,
};
use crate::numbers::limit::Limit;

const STYLES: [(RGBColor, Marker); 6] = [
    (BLUE, Marker::Circle),
    (RED, Marker::OpenSquare),
    (GREEN, Marker::Triangle),
    (PURPLE, Marker::Diamond),
    (ORANGE, Marker::Square),
    (GREY, Marker::OpenCircle),
];

/// From here on C_av is above 3, and a second panel shows it more closely.
const FIRST_CLOSE_LEVEL: u32 = 11;

fn series(style: usize, label: String, points: impl Iterator<Item = (u32, f64)>) -> Series {
    let (colour, marker) = STYLES[style];
    let points = points.map(|(k, y)| (k.into(), y)).collect();
    Series {
        label,
        colour,
        marker,
        points,
    }
}

fn level(label: &str, y: f64) -> Rule {
    Rule {
        label: label.into(),
        at: At::Y(y),
    }
}

fn float(value: &BigRational) -> f64 {
    value.to_f64().unwrap_or(f64::NAN)
}

fn total(counts: &BTreeMap<u32, u64>, weights: &RangeInclusive<u32>) -> f64 {
    counts
        .range(weights.clone())
        .map(|(_, &count)| count as f64)
        .fold(0.0, |sum, count| sum + count)
}

/// C_av and CO_av against pi and a proven bound on their limit.
pub fn averages(rows: &[Row], Limit { bound, effort }: &Limit) -> Figure {
    let last = paper::LAST_LEVEL.max(rows.len() as u32);
    let mut panels = vec![Panel {
        x: Axis::levels(1, last, 8),
        y: Axis::even("mean of M(n)", 0.9..3.62, 0.5, 1),
    }];
    if rows.len() as u32 > FIRST_CLOSE_LEVEL {
        panels.push(Panel {
            x: Axis::levels(FIRST_CLOSE_LEVEL, last, 8),
            y: Axis::even("mean of M(n), detail", 2.98..3.42, 0.1, 1),
        });
    }
    let bound_label = format!(
        "proven: lim inf ≥ {} (effort {effort})",
        decimal::truncated(bound, 4)
    );
    let points = |average: fn(&AllNumbers) -> &BigRational| {
        rows.iter()
            .filter_map(move |row| Some((row.k, float(average(row.all.as_ref()?)))))
    };
    Figure {
        series: vec![
            series(0, "Cₐᵥ(k): all n".into(), points(|all| &all.c_av)),
            series(1, "COₐᵥ(k): odd n".into(), points(|all| &all.co_av)),
        ],
        rules: vec![
            Rule {
                label: "paper’s last level".into(),
                at: At::X(paper::LAST_LEVEL.into()),
            },
            level("π ≈ 3.1416", PI),
            level(&bound_label, float(bound)),
        ],
        panels,
    }
}

/// A series for each weight from 2 to 6, and one for all the greater weights.
fn by_weight(shares: impl Fn(&RangeInclusive<u32>) -> Vec<(u32, f64)>) -> Vec<Series> {
    let classes = [2..=2, 3..=3, 4..=4, 5..=5, 6..=6, 7..=u32::MAX];
    let class = |(style, weights): (usize, RangeInclusive<u32>)| {
        let relation = if weights.start() == weights.end() {
            '='
        } else {
            '≥'
        };
        let label = format!("M {relation} {}", weights.start());
        let points = shares(&weights).into_iter();
        series(style, label, points.filter(|&(_, share)| share > 0.0))
    };
    classes.into_iter().enumerate().map(class).collect()
}

/// The share of each weight among the odd n of a level, on a logarithmic scale.
pub fn weights(rows: &[Row]) -> Figure {
    let shares = |weights: &RangeInclusive<u32>| {
        let share = |row: &Row| {
            let count = total(&row.all.as_ref()?.weights, weights);
            Some((row.k, count / row.odd_count as f64))
        };
        rows.iter().filter_map(share).collect()
    };
    let ticks = [1, 2, 5, 10, 20, 50, 100]
        .map(|percent| (f64::from(percent) / 100.0, format!("{percent}%")));
    Figure {
        series: by_weight(shares),
        rules: Vec::new(),
        panels: vec![Panel {
            x: Axis::levels(1, rows.len() as u32, 16),
            y: Axis {
                title: "share of the odd n in level k",
                range: 0.01..1.2,
                ticks: ticks.into(),
                scale: f64::log10,
            },
        }],
    }
}

/// The share of each weight among the primes so far: 2 and 3 against Hasse's density, and the
/// greater weights, which are rare, on a logarithmic scale.
pub fn primes(rows: &[Row]) -> Figure {
    /// Weights 2 and 3 have more than this share from their first prime on, and the others less.
    const RARE: f64 = 0.14;
    let shares = |weights: &RangeInclusive<u32>| {
        let (mut count, mut all) = (0.0, 0.0);
        let share = |row: &Row| {
            count += total(&row.primes, weights);
            all += row.prime_count as f64;
            (all > 0.0).then(|| (row.k, count / all))
        };
        rows.iter().filter_map(share).collect()
    };
    let series = by_weight(shares);
    let points = series.iter().flat_map(|series| &series.points);
    let least = points.map(|&(_, share)| share).fold(0.01, f64::min);
    let panel = |y| Panel {
        x: Axis::levels(1, rows.len() as u32, 8),
        y,
    };
    Figure {
        series,
        rules: vec![level("17/24", 17.0 / 24.0), level("7/24", 7.0 / 24.0)],
        panels: vec![
            panel(Axis::even(
                "share of the primes up to level k",
                RARE..0.83,
                0.1,
                1,
            )),
            panel(Axis::decades(
                "the same, for the weights from 4",
                (0.1 - least.log10()).ceil() as i32,
                RARE,
            )),
        ],
    }
}
