//! `minham limit`: how large the limit of C_av must be.

mod file;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use minham_analysis::decimal;
use minham_analysis::limit::{self, Bound, COPRIME_BLOCKS, EFFORTS};
use num_rational::BigRational;
use serde::{Deserialize, Serialize};

pub use self::file::{Limit, LimitFile};
use super::output::{self, Format};
use crate::logging;
use crate::parallel::Threads;

#[derive(Debug, clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  minham limit
  minham limit --effort 30 --format json"
)]
pub struct Args {
    /// Use the primitive numbers below 2^K, from 8 to 36. Each step up about doubles the time
    #[arg(long, value_name = "K", default_value_t = 26, value_parser = clap::value_parser!(u32).range(i64::from(*EFFORTS.start())..=i64::from(*EFFORTS.end())))]
    effort: u32,
    /// Also list the primitive numbers that the bound rests on, as `n M(n)`
    #[arg(long)]
    primitives: bool,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    threads: Threads,
}

#[derive(Serialize)]
struct Document {
    /// The better of the two bounds below.
    proven: LowerBound,
    effort: u32,
    primitive_count: usize,
    undecided_count: u64,
    from_primitives: LowerBound,
    blocks: Vec<String>,
    from_blocks: LowerBound,
    estimate: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    primitives: Option<Vec<(u64, u32)>>,
}

#[derive(Deserialize, Serialize)]
struct LowerBound {
    fraction: String,
    decimal: String,
}

impl From<&BigRational> for LowerBound {
    fn from(value: &BigRational) -> Self {
        Self {
            fraction: value.to_string(),
            decimal: decimal::truncated(value, 6),
        }
    }
}

impl std::fmt::Display for LowerBound {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} >= {}", self.fraction, self.decimal)
    }
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let bound = Bound::prove(self.effort, self.threads.count(), |task, length| {
            let bar = logging::progress(task, length);
            move |done| bar.inc(done)
        })?;
        let from_blocks = limit::coprime_bound();
        let document = Document {
            proven: bound.value().max(&from_blocks).into(),
            effort: self.effort,
            primitive_count: bound.primitives().len(),
            undecided_count: bound.undecided(),
            from_primitives: bound.value().into(),
            blocks: COPRIME_BLOCKS.map(factored).into(),
            from_blocks: (&from_blocks).into(),
            estimate: decimal::rounded(&bound.estimate(), 4),
            primitives: self.primitives.then(|| bound.primitives().collect()),
        };
        let mut out = BufWriter::new(io::stdout().lock());
        match self.format {
            Format::Text => document.write_text(&mut out)?,
            Format::Json => output::write_json(&mut out, &document)?,
        }
        out.flush()?;
        Ok(ExitCode::SUCCESS)
    }
}

/// A block as a product, such as `3^3*5`.
fn factored(block: u64) -> String {
    let power = |(p, exponent): (u64, u32)| match exponent {
        1 => p.to_string(),
        _ => format!("{p}^{exponent}"),
    };
    let factors = block
        .try_into()
        .into_iter()
        .flat_map(minham_solver::factorize);
    factors.map(power).collect::<Vec<_>>().join("*")
}

impl Document {
    fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        let Self {
            effort,
            primitive_count,
            undecided_count,
            ..
        } = self;
        writeln!(out, "Proven: liminf C_av(k) >= {}", self.proven)?;
        writeln!(
            out,
            "  from the {primitive_count} primitive numbers below 2^{effort}: {}",
            self.from_primitives
        )?;
        if *undecided_count > 0 {
            writeln!(
                out,
                "    (slow numbers that count with a proven lower bound: {undecided_count})"
            )?;
        }
        writeln!(
            out,
            "  from {} coprime blocks: {}",
            self.blocks.len(),
            self.from_blocks
        )?;
        writeln!(out, "    blocks: {}", self.blocks.join(", "))?;
        writeln!(
            out,
            "Estimate, not proven: the limit is about {}",
            self.estimate
        )?;
        writeln!(
            out,
            "  the mean of max(3, M(n)) over the odd n of level {effort}"
        )?;
        for (n, weight) in self.primitives.iter().flatten() {
            writeln!(out, "{n} {weight}")?;
        }
        Ok(())
    }
}
