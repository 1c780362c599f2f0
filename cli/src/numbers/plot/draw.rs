//! Draws a figure on any of plotters' backends.

use std::ops::Range;

use anyhow::anyhow;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::figure::{At, Figure, GREY, Marker, Panel, Rule, Series};

/// The family name in an SVG; the first is compiled in for measuring text and for PNG.
const FONT: &str = "DejaVu Serif, Times New Roman, serif";
const TEXT_SIZE: u32 = 52;

const TOP: i32 = 130;
const BOTTOM_MARGIN: i32 = 180;
const LEFT_MARGIN: i32 = 240;
const RIGHT_MARGIN: i32 = 40;
const TICK: i32 = 16;
const MARKER: i32 = 12;
const GRID: RGBColor = RGBColor(228, 228, 228);

type Point = (i32, i32);

/// How the panels share the canvas.
#[derive(Clone, Copy)]
pub enum Layout {
    /// Side by side, for a journal's page: 7 inches at 360 dots an inch, so the text has 9 points.
    Wide,
    /// One above another at half the width, so that the text can be read on a phone.
    Narrow,
}

impl Layout {
    /// In pixels.
    pub fn size(self, figure: &Figure) -> (u32, u32) {
        match self {
            Self::Wide => (2520, 1500),
            Self::Narrow => (1260, TOP as u32 + 1370 * figure.panels.len() as u32),
        }
    }

    fn frames(self, figure: &Figure) -> impl Iterator<Item = Frame<'_>> {
        let (size, count) = (self.size(figure), figure.panels.len() as i32);
        let (width, height) = (size.0 as i32, size.1 as i32 - TOP);
        figure.panels.iter().zip(0..).map(move |(panel, index)| {
            let (left, top, width, height) = match self {
                Self::Wide => (index * width / count, TOP, width / count, height),
                Self::Narrow => (0, TOP + index * height / count, width, height / count),
            };
            Frame {
                panel,
                across: left + LEFT_MARGIN..left + width - RIGHT_MARGIN,
                down: top..top + height - BOTTOM_MARGIN,
            }
        })
    }
}

struct Canvas<B: DrawingBackend> {
    area: DrawingArea<B, Shift>,
    text_drop: i32,
}

/// Where a panel lies on the canvas.
struct Frame<'a> {
    panel: &'a Panel,
    across: Range<i32>,
    down: Range<i32>,
}

/// `text_drop` is how many pixels too high the backend sets centred text.
pub fn draw<B>(figure: &Figure, layout: Layout, backend: B, text_drop: i32) -> anyhow::Result<()>
where
    B: DrawingBackend<ErrorType: 'static>,
{
    plotters::style::register_font(FONT, FontStyle::Normal, dejavu::serif::regular())
        .map_err(|_| anyhow!("the built-in font is damaged"))?;
    let canvas = Canvas {
        area: backend.into_drawing_area(),
        text_drop,
    };
    canvas.area.fill(&WHITE)?;
    for frame in layout.frames(figure) {
        canvas.axes(&frame)?;
        for rule in &figure.rules {
            canvas.rule(&frame, rule)?;
        }
        for series in figure.series.iter().rev() {
            canvas.series(&frame, series)?;
        }
    }
    canvas.legend(&figure.series)?;
    Ok(canvas.area.present()?)
}

impl Frame<'_> {
    fn x(&self, value: f64) -> Option<i32> {
        let width = f64::from(self.across.end - self.across.start);
        Some(self.across.start + (self.panel.x.fraction(value)? * width).round() as i32)
    }

    fn y(&self, value: f64) -> Option<i32> {
        let height = f64::from(self.down.end - self.down.start);
        Some(self.down.end - (self.panel.y.fraction(value)? * height).round() as i32)
    }
}

fn text_style(size: u32, anchor: HPos) -> TextStyle<'static> {
    TextStyle::from((FONT, size).into_font()).pos(Pos::new(anchor, VPos::Center))
}

impl<B: DrawingBackend<ErrorType: 'static>> Canvas<B> {
    fn line(&self, from: Point, to: Point, colour: RGBColor, width: u32) -> anyhow::Result<()> {
        Ok(self
            .area
            .draw(&PathElement::new([from, to], colour.stroke_width(width)))?)
    }

    fn styled(&self, text: &str, style: &TextStyle, (x, y): Point) -> anyhow::Result<()> {
        Ok(self.area.draw_text(text, style, (x, y + self.text_drop))?)
    }

    fn text(&self, text: &str, at: Point, anchor: HPos) -> anyhow::Result<()> {
        self.styled(text, &text_style(TEXT_SIZE, anchor), at)
    }

    fn axes(&self, frame: &Frame) -> anyhow::Result<()> {
        let (left, right) = (frame.across.start, frame.across.end);
        let (top, bottom) = (frame.down.start, frame.down.end);
        for (value, label) in &frame.panel.y.ticks {
            let Some(y) = frame.y(*value) else { continue };
            self.line((left, y), (right, y), GRID, 2)?;
            self.line((left - TICK, y), (left, y), BLACK, 3)?;
            self.text(label, (left - 2 * TICK, y), HPos::Right)?;
        }
        for (value, label) in &frame.panel.x.ticks {
            let Some(x) = frame.x(*value) else { continue };
            self.line((x, bottom), (x, bottom + TICK), BLACK, 3)?;
            self.text(label, (x, bottom + 52), HPos::Center)?;
        }
        let corners = [
            (left, top),
            (right, top),
            (right, bottom),
            (left, bottom),
            (left, top),
        ];
        for side in corners.windows(2) {
            self.line(side[0], side[1], BLACK, 3)?;
        }
        self.text(
            frame.panel.x.title,
            ((left + right) / 2, bottom + 130),
            HPos::Center,
        )?;
        let upright = text_style(TEXT_SIZE, HPos::Center).transform(FontTransform::Rotate270);
        let beside = (left - LEFT_MARGIN + 55, (top + bottom) / 2);
        self.styled(frame.panel.y.title, &upright, beside)
    }

    fn rule(&self, frame: &Frame, rule: &Rule) -> anyhow::Result<()> {
        let style = text_style(TEXT_SIZE * 7 / 8, HPos::Left);
        let (left, right) = (frame.across.start, frame.across.end);
        let (top, bottom) = (frame.down.start, frame.down.end);
        match rule.at {
            At::Y(value) => {
                let Some(y) = frame.y(value) else {
                    return Ok(());
                };
                for x in (left..right).step_by(36) {
                    self.line((x, y), (right.min(x + 22), y), GREY, 4)?;
                }
                let width = style.font.box_size(&rule.label)?.0 as i32;
                let clearing = [(left + 12, y - 58), (left + 28 + width, y - 8)];
                self.area.draw(&Rectangle::new(clearing, WHITE.filled()))?;
                self.styled(&rule.label, &style, (left + 20, y - 32))?;
            }
            At::X(value) => {
                let Some(x) = frame.x(value) else {
                    return Ok(());
                };
                for y in (top..bottom).step_by(18) {
                    self.line((x, y), (x, bottom.min(y + 6)), GREY, 4)?;
                }
                let upright = style.transform(FontTransform::Rotate270);
                let side = if x + 70 < right { 36 } else { -36 };
                self.styled(&rule.label, &upright, (x + side, bottom - 24))?;
            }
        }
        Ok(())
    }

    fn series(&self, frame: &Frame, series: &Series) -> anyhow::Result<()> {
        let place = |(x, y): (f64, f64)| frame.x(x).zip(frame.y(y));
        for pair in series.points.windows(2) {
            if let Some((from, to)) = place(pair[0]).zip(place(pair[1]))
                && pair[1].0 - pair[0].0 <= 1.0
            {
                self.line(from, to, series.colour, 5)?;
            }
        }
        let mut visible = series.points.iter().copied().filter_map(place);
        visible.try_for_each(|at| self.marker(series, at))
    }

    fn marker(&self, series: &Series, (x, y): Point) -> anyhow::Result<()> {
        let fill = series.colour.filled();
        let circle = |r: i32, style| self.area.draw(&Circle::new((x, y), r, style));
        let square = |r, style| {
            self.area
                .draw(&Rectangle::new([(x - r, y - r), (x + r, y + r)], style))
        };
        let polygon = |corners: &[Point]| self.area.draw(&Polygon::new(corners, fill));
        let r = MARKER + 3;
        Ok(match series.marker {
            Marker::Circle => circle(MARKER, fill),
            Marker::Square => square(MARKER - 1, fill),
            Marker::Triangle => polygon(&[(x, y - r), (x + r, y + r - 4), (x - r, y + r - 4)]),
            Marker::Diamond => polygon(&[(x, y - r), (x + r, y), (x, y + r), (x - r, y)]),
            Marker::OpenCircle => {
                circle(MARKER + 1, fill).and_then(|()| circle(MARKER - 4, WHITE.filled()))
            }
            Marker::OpenSquare => {
                square(MARKER - 1, fill).and_then(|()| square(MARKER - 5, WHITE.filled()))
            }
        }?)
    }

    /// One centred row above the panels.
    fn legend(&self, all: &[Series]) -> anyhow::Result<()> {
        const SAMPLE: i32 = 90;
        const GAP: i32 = 70;
        let font = (FONT, TEXT_SIZE).into_font();
        let width = |series: &Series| {
            anyhow::Ok(font.box_size(&series.label)?.0 as i32 + SAMPLE + 20 + GAP)
        };
        let total = all.iter().map(width).sum::<anyhow::Result<i32>>()? - GAP;
        let spare = self.area.dim_in_pixel().0 as i32 - RIGHT_MARGIN - total;
        let (mut x, y) = (spare.min((spare + LEFT_MARGIN) / 2), TOP / 2);
        for series in all {
            self.line((x, y), (x + SAMPLE, y), series.colour, 5)?;
            self.marker(series, (x + SAMPLE / 2, y))?;
            self.text(&series.label, (x + SAMPLE + 20, y), HPos::Left)?;
            x += width(series)?;
        }
        Ok(())
    }
}
