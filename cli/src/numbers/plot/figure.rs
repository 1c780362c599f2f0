//! What a figure shows, apart from how it is drawn.

use std::ops::Range;

use plotters::style::RGBColor;

/// Okabe and Ito's colours, which readers with any colour vision can tell apart.
pub const BLUE: RGBColor = RGBColor(0, 114, 178);
pub const RED: RGBColor = RGBColor(213, 94, 0);
pub const GREEN: RGBColor = RGBColor(0, 158, 115);
pub const PURPLE: RGBColor = RGBColor(204, 121, 167);
pub const ORANGE: RGBColor = RGBColor(230, 159, 0);
pub const GREY: RGBColor = RGBColor(70, 70, 70);

/// Panels under one legend.
pub struct Figure {
    pub series: Vec<Series>,
    pub rules: Vec<Rule>,
    pub panels: Vec<Panel>,
}

/// One view of all series and rules.
pub struct Panel {
    pub x: Axis,
    pub y: Axis,
}

pub struct Axis {
    pub title: &'static str,
    pub range: Range<f64>,
    pub ticks: Vec<(f64, String)>,
    /// Gives a value's place, up to a linear change.
    pub scale: fn(f64) -> f64,
}

pub struct Series {
    pub label: String,
    pub colour: RGBColor,
    pub marker: Marker,
    /// A level without a value breaks the line.
    pub points: Vec<(f64, f64)>,
}

/// Each series has its own, so that a figure survives printing in grey.
#[derive(Clone, Copy)]
pub enum Marker {
    Circle,
    Square,
    Triangle,
    Diamond,
    OpenCircle,
    OpenSquare,
}

/// A labelled line across a panel.
pub struct Rule {
    pub label: String,
    pub at: At,
}

#[derive(Clone, Copy)]
pub enum At {
    X(f64),
    Y(f64),
}

impl Axis {
    /// Ticks at the multiples of `step`, written with `places` decimals.
    pub fn even(title: &'static str, range: Range<f64>, step: f64, places: usize) -> Self {
        // The slack keeps a tick that falls on an end.
        let steps = (range.start / step - 1e-9).ceil() as i32..=(range.end / step + 1e-9) as i32;
        let ticks = steps
            .map(|i| f64::from(i) * step)
            .map(|at| (at, format!("{at:.places$}")));
        Self {
            title,
            ticks: ticks.collect(),
            range,
            scale: |value| value,
        }
    }

    /// The powers of 10 from 10^-`decades` to `top`, on a logarithmic scale.
    pub fn decades(title: &'static str, decades: i32, top: f64) -> Self {
        const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
        let tick = |decade: i32| {
            let digits = decade.to_string().into_bytes().into_iter();
            let raised: String = digits.map(|d| RAISED[usize::from(d - b'0')]).collect();
            (0.1f64.powi(decade), format!("10⁻{raised}"))
        };
        Self {
            title,
            range: 0.1f64.powi(decades)..top,
            ticks: (1..=decades).map(tick).collect(),
            scale: f64::log10,
        }
    }

    /// The levels from `first` to `last`, with about `ticks` ticks at most.
    pub fn levels(first: u32, last: u32, ticks: u32) -> Self {
        let step = last
            .saturating_sub(first)
            .div_ceil(ticks)
            .max(1)
            .next_power_of_two();
        let range = f64::from(first) - 0.6..f64::from(last) + 0.6;
        Self::even("level k", range, step.into(), 0)
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub fn fraction(&self, value: f64) -> Option<f64> {
        let [value, start, end] = [value, self.range.start, self.range.end].map(self.scale);
        let fraction = (value - start) / (end - start);
        (-1e-9..=1.0 + 1e-9).contains(&fraction).then_some(fraction)
    }
}
