//! The bound that `plot` and `paper` show: read from a file, or proven on the spot.

use std::path::PathBuf;
use std::sync::LazyLock;

use anyhow::{Context, anyhow, ensure};
use minham_analysis::limit::{Bound, EFFORTS};
use num_rational::BigRational;
use num_traits::Signed;
use serde::Deserialize;

use super::LowerBound;
use crate::text;

/// An effort that takes a fraction of a second.
const QUICK_EFFORT: u32 = 18;

/// The `--limit` option.
#[derive(Debug, clap::Args)]
pub struct LimitFile {
    /// Take the bound on the limit from this output of `minham limit --format json` [default: prove it with effort 18]
    #[arg(long, value_name = "FILE")]
    pub limit: Option<PathBuf>,
}

/// A lower bound on liminf C_av(k), and the effort that proves it.
#[derive(Clone)]
pub struct Limit {
    pub bound: BigRational,
    pub effort: u32,
}

impl LimitFile {
    pub fn read(&self) -> anyhow::Result<Limit> {
        match &self.limit {
            Some(path) => text::read(path, Limit::parse),
            None => Limit::quick(),
        }
    }
}

impl Limit {
    /// The first call proves it.
    pub fn quick() -> anyhow::Result<Self> {
        static BOUND: LazyLock<Result<Bound, minham_analysis::Error>> =
            LazyLock::new(|| Bound::prove(QUICK_EFFORT, 1, |_, _| |_| ()));
        let bound = BOUND.as_ref().map_err(|why| anyhow!("{why}"))?;
        Ok(Self {
            bound: bound.value().clone(),
            effort: QUICK_EFFORT,
        })
    }

    fn parse(json: &str) -> anyhow::Result<Self> {
        #[derive(Deserialize)]
        struct Saved {
            proven: LowerBound,
            effort: u32,
        }
        let Saved { proven, effort } = serde_json::from_str(json)
            .context("it is not the output of `minham limit --format json`")?;
        ensure!(
            EFFORTS.contains(&effort),
            "its effort is outside {EFFORTS:?}"
        );
        let fits = |bound: &BigRational| {
            bound.is_positive() && LowerBound::from(bound).decimal == proven.decimal
        };
        let bound = proven.fraction.parse().ok().filter(fits);
        let bound = bound.context("the fraction and the decimal of its bound do not agree")?;
        Ok(Self { bound, effort })
    }
}
