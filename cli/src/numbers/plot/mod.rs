//! `minham plot`: figures of the finished levels, as SVG or PNG.

mod draw;
mod figure;
mod kinds;

use std::io::Cursor;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, bail, ensure};
use minham_analysis::Row;
use plotters::prelude::{BitMapBackend, SVGBackend};

use self::draw::Layout;
use self::figure::Figure;
use super::levels::{self, Db};
use super::limit::{Limit, LimitFile};

/// Makes a figure 7 inches wide, the width of a journal's page.
const DOTS_PER_INCH: u32 = 360;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  minham plot --db minham.db --output averages.svg
  minham plot --db minham.db --kind primes --output primes.png")]
pub struct Args {
    #[command(flatten)]
    db: Db,
    /// Draw from this output of `minham report --format csv` instead of a checkpoint
    #[arg(long, value_name = "FILE", conflicts_with = "db")]
    report: Option<PathBuf>,
    /// The file to write: SVG or PNG, by its ending
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// What to show
    #[arg(long, value_enum, default_value_t)]
    kind: Subject,
    #[command(flatten)]
    limit: LimitFile,
}

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
enum Subject {
    /// C_av and CO_av, with pi and the proven bound on their limit
    #[default]
    Averages,
    /// The share of each weight in each level
    Weights,
    /// The share of each weight among the primes, against 17/24
    Primes,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let name = self.output.display();
        let ending = self
            .output
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase();
        let encode: fn(&Figure) -> anyhow::Result<Vec<u8>> = match ending.to_str() {
            Some("svg") => |figure| svg(figure, Layout::Wide).map(String::into_bytes),
            Some("png") => png,
            _ => bail!("cannot tell the format of {name}: its name must end in .svg or .png"),
        };
        let (source, levels) = match &self.report {
            Some(report) => (report, levels::read_report(report)?),
            None => (&self.db.db, levels::read(&self.db.db)?),
        };
        let rows = &levels.rows;
        ensure!(
            !rows.is_empty(),
            "{} has no finished level yet",
            source.display()
        );
        if let Some((k, _)) = (1..).zip(rows).find(|(k, row)| row.k != *k) {
            bail!("{} lacks level {k}", source.display());
        }
        let inputs = [Some(source), self.limit.limit.as_ref()]
            .into_iter()
            .flatten();
        let mut inputs = inputs.filter_map(|input| input.canonicalize().ok());
        ensure!(
            !self
                .output
                .canonicalize()
                .is_ok_and(|output| inputs.any(|input| input == output)),
            "{name} is the checkpoint itself, or another input; choose another --output"
        );
        if !matches!(self.kind, Subject::Primes) {
            levels.need_all_numbers(source, "every figure but --kind primes")?;
        }
        let figure = match self.kind {
            Subject::Averages => kinds::averages(rows, &self.limit.read()?),
            Subject::Weights => kinds::weights(rows),
            Subject::Primes => kinds::primes(rows),
        };
        std::fs::write(&self.output, encode(&figure)?)
            .with_context(|| format!("cannot write {name}"))?;
        Ok(ExitCode::SUCCESS)
    }
}

/// The figure of the averages for the live page, which may be on a phone.
pub fn page_svg(rows: &[Row]) -> anyhow::Result<String> {
    svg(&kinds::averages(rows, &Limit::quick()?), Layout::Narrow)
}

fn svg(figure: &Figure, layout: Layout) -> anyhow::Result<String> {
    let (mut text, size) = (String::new(), layout.size(figure));
    draw::draw(figure, layout, SVGBackend::with_string(&mut text, size), 0)?;
    let inches = |dots| f64::from(dots) / f64::from(DOTS_PER_INCH);
    let in_dots = format!(r#"width="{}" height="{}""#, size.0, size.1);
    let in_inches = format!(
        r#"width="{:.3}in" height="{:.3}in""#,
        inches(size.0),
        inches(size.1)
    );
    Ok(text.replacen(&in_dots, &in_inches, 1))
}

fn png(figure: &Figure) -> anyhow::Result<Vec<u8>> {
    let size = Layout::Wide.size(figure);
    let mut pixels = vec![0; (size.0 * size.1 * 3) as usize];
    let backend = BitMapBackend::with_buffer(&mut pixels, size);
    draw::draw(figure, Layout::Wide, backend, 7)?;
    let mut file = Cursor::new(Vec::new());
    let mut encoder = png::Encoder::new(&mut file, size.0, size.1);
    encoder.set_color(png::ColorType::Rgb);
    let per_metre = (f64::from(DOTS_PER_INCH) / 0.0254).round() as u32;
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: per_metre,
        yppu: per_metre,
        unit: png::Unit::Meter,
    }));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(file.into_inner())
}
