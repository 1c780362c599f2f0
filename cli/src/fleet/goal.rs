//! What a run is to compute: which numbers, and how well checked.

use anyhow::{Context, anyhow, ensure};
use minham_coordinator::Policy;
use minham_shared::{Kind, Level};

use super::machine::MachineName;
use crate::mistake::mistake;
use crate::numbers::parse_number;

#[derive(Clone, Debug, clap::Args)]
pub struct Goal {
    /// Levels 1 to K; a power of two up to 2^48, as 2^28 or 268435456
    #[arg(long, env = "MINHAM_UP_TO", value_name = "2^K", value_parser = parse_bound, allow_hyphen_values = true)]
    up_to: Level,
    /// Compute and check only the n from 2^J on, which are levels J + 1 to K
    #[arg(long, env = "MINHAM_FROM", value_name = "2^J", value_parser = parse_start, allow_hyphen_values = true)]
    from: Option<Level>,
    /// Solve the primes alone, which is far faster and gives no averages
    #[arg(long, env = "MINHAM_PRIMES", value_parser = clap::builder::BoolishValueParser::new())]
    primes: bool,
    /// The share of chunks to compute twice, from 0 to 1 [default in a run: 0.02]
    #[arg(long, env = "MINHAM_DOUBLE_CHECK", value_name = "FRACTION", value_parser = parse_fraction, allow_negative_numbers = true)]
    pub double_check: Option<f64>,
    /// Finish no level until two machines agree on all of it; publish with this
    #[arg(long, env = "MINHAM_INDEPENDENT", value_parser = clap::builder::BoolishValueParser::new())]
    independent: bool,
    #[command(flatten)]
    pub machine: MachineName,
}

impl Goal {
    pub fn policy(&self) -> anyhow::Result<Policy> {
        let kind = if self.primes { Kind::Primes } else { Kind::All };
        let mut policy = Policy::of(kind, self.up_to);
        policy.first_level = self.from.unwrap_or(policy.first_level);
        if policy.first_level > policy.last_level {
            let (from, up_to) = (policy.first_level.k() - 1, self.up_to);
            return Err(mistake(anyhow!(
                "--from 2^{from} must be below --up-to 2^{up_to}; level {up_to} alone is --from 2^{}",
                up_to.k() - 1
            )));
        }
        policy.double_check = self.double_check.unwrap_or(policy.double_check);
        policy.independent = self.independent;
        policy.machine = Some(self.machine.identify());
        Ok(policy)
    }
}

fn parse_fraction(text: &str) -> anyhow::Result<f64> {
    text.parse()
        .ok()
        .filter(|share| (0.0..=1.0).contains(share))
        .context("it must be a number from 0 to 1")
}

/// The level that begins at this number.
fn parse_start(text: &str) -> anyhow::Result<Level> {
    let start = parse_number(text)?;
    ensure!(start >= 1, "the least start is 2^0");
    let last = Level::MAX.k() - 1;
    ensure!(start <= 1 << last, "the last level starts at 2^{last}");
    let as_level = || format!("level {start} starts at 2^{}", start - 1);
    Ok(Level::new(exponent(start, as_level)? + 1)?)
}

fn parse_bound(text: &str) -> anyhow::Result<Level> {
    let bound = parse_number(text)?;
    ensure!(bound >= 2, "the least bound is 2^1");
    ensure!(
        bound <= Level::MAX.end(),
        "it is past the limit of 2^{}",
        Level::MAX
    );
    let as_level = || format!("levels 1 to {bound} are 2^{bound}");
    Ok(Level::new(exponent(bound, as_level)?)?)
}

/// The k of 2^k. Any other number is refused, with the hint `as_level` if it could be a level.
fn exponent(power: u64, as_level: impl Fn() -> String) -> anyhow::Result<u32> {
    let k = power.ilog2();
    let hint = match power <= Level::MAX.k().into() {
        true => format!(", and {}", as_level()),
        false => String::new(),
    };
    ensure!(
        power.is_power_of_two(),
        "it is no power of two; the nearest are 2^{k} and 2^{}{hint}",
        k + 1
    );
    Ok(k)
}
