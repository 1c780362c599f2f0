//! What a run is to compute: how far, and which numbers.

use anyhow::ensure;
use minham_shared::{Kind, Level};

use crate::numbers::parse_number;

#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Goal {
    /// Levels 1 to K; a power of two up to 2^48, as 2^28 or 268435456
    #[arg(long, env = "MINHAM_UP_TO", value_name = "2^K", value_parser = parse_bound, allow_hyphen_values = true)]
    pub up_to: Level,
    /// Solve the primes alone, which is far faster and gives no averages
    #[arg(long, env = "MINHAM_PRIMES", value_parser = clap::builder::BoolishValueParser::new())]
    primes: bool,
}

impl Goal {
    pub fn kind(self) -> Kind {
        if self.primes { Kind::Primes } else { Kind::All }
    }
}

fn parse_bound(text: &str) -> anyhow::Result<Level> {
    let bound = parse_number(text)?;
    ensure!(bound >= 2, "the least bound is 2^1");
    let k = bound.ilog2();
    ensure!(
        bound <= Level::MAX.end(),
        "it is past the limit of 2^{}",
        Level::MAX
    );
    let as_level = if bound <= Level::MAX.k().into() {
        format!(", and levels 1 to {bound} are 2^{bound}")
    } else {
        String::new()
    };
    ensure!(
        bound.is_power_of_two(),
        "it is no power of two; the nearest are 2^{k} and 2^{}{as_level}",
        k + 1
    );
    Ok(Level::new(k)?)
}
