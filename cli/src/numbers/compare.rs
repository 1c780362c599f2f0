//! `minham compare`: whether two computations agree, level by level.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{anyhow, ensure};
use minham_analysis::Row;
use serde::Serialize;

use super::levels::{self, Levels, Source};
use super::output::{self, Format};

/// Differences shown in the line of one level.
const SHOWN: usize = 4;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  minham compare minham.db results/levels.csv
  minham compare results/record.db results/primes.db")]
pub struct Args {
    /// A checkpoint, or the output of `report --format csv`
    #[arg(value_name = "A")]
    first: PathBuf,
    /// Another, of either kind of run
    #[arg(value_name = "B")]
    second: PathBuf,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Serialize)]
struct Comparison {
    k: u32,
    counts_agree: bool,
    /// The two kinds of run have no digest in common.
    digests_agree: Option<bool>,
    /// Among the counts, and what is made from them or listed with them.
    differences: Vec<Difference>,
}

#[derive(Serialize)]
struct Difference {
    name: String,
    a: String,
    b: String,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let (first, first_source) = levels::read_either(&self.first)?;
        let (second, second_source) = levels::read_either(&self.second)?;
        let with_lists = [first_source, second_source] == [Source::Checkpoint; 2];
        let in_both = first.rows.iter().filter_map(|a| {
            let b = second.rows.iter().find(|b| b.k == a.k)?;
            Some(Comparison::of(a, b, with_lists))
        });
        let comparisons: Vec<_> = in_both.collect();
        let extents = [(&self.first, &first), (&self.second, &second)]
            .map(|(path, levels)| format!("{} has {}", path.display(), extent(levels)))
            .join(", and ");
        ensure!(
            !comparisons.is_empty(),
            "there is nothing to compare: {extents}"
        );
        output::note(format_args!("note: {extents}"));
        // Other commands succeed when their reader leaves. Here success would hide a difference.
        self.write(&comparisons)
            .map_err(|why| anyhow!("cannot write the comparison: {why}"))?;
        let differing = comparisons.iter().filter(|level| !level.agrees()).count();
        ensure!(
            differing == 0,
            "they differ in {differing} of {} common levels",
            comparisons.len()
        );
        Ok(ExitCode::SUCCESS)
    }

    fn write(&self, comparisons: &[Comparison]) -> io::Result<()> {
        let mut out = io::stdout().lock();
        match self.format {
            Format::Text => comparisons
                .iter()
                .try_for_each(|level| writeln!(out, "{level}")),
            Format::Json => output::write_json(&mut out, &comparisons),
        }
    }
}

fn extent(Levels { kind, rows }: &Levels) -> String {
    match rows.as_slice() {
        [] => "no finished level".into(),
        [only] => format!("level {} for {kind}", only.k),
        [first, .., last] if (last.k - first.k) as usize >= rows.len() => {
            format!(
                "{} of the levels from {} to {} for {kind}",
                rows.len(),
                first.k,
                last.k
            )
        }
        [first, .., last] => format!("levels from {} to {} for {kind}", first.k, last.k),
    }
}

#[derive(Default)]
struct Differences(Vec<Difference>);

impl Differences {
    fn value<T: PartialEq + Display>(&mut self, name: impl Into<String>, a: T, b: T) {
        if a != b {
            self.0.push(Difference {
                name: name.into(),
                a: a.to_string(),
                b: b.to_string(),
            });
        }
    }

    fn by_weight(&mut self, prefix: &str, a: &BTreeMap<u32, u64>, b: &BTreeMap<u32, u64>) {
        for weight in a.keys().chain(b.keys()).collect::<BTreeSet<_>>() {
            let [a, b] = [a, b].map(|map| map.get(weight).unwrap_or(&0));
            self.value(format!("{prefix}_{weight}"), a, b);
        }
    }
}

impl Comparison {
    fn of(a: &Row, b: &Row, with_lists: bool) -> Self {
        let mut found = Differences::default();
        if let (Some(a), Some(b)) = (&a.all, &b.all) {
            found.by_weight("weight", &a.weights, &b.weights);
            found.value("sturdy_count", a.sturdy_count, b.sturdy_count);
            found.value("co_av", &a.co_av, &b.co_av);
            if a.has_averages() && b.has_averages() {
                found.value("c_av", &a.c_av, &b.c_av);
                found.value("m_av", &a.m_av, &b.m_av);
            }
        }
        found.value("odd_count", a.odd_count, b.odd_count);
        found.value("prime_count", a.prime_count, b.prime_count);
        found.by_weight("primes", &a.primes, &b.primes);
        found.value(
            "sturdy_prime_count",
            a.sturdy_prime_count,
            b.sturdy_prime_count,
        );
        if with_lists {
            found.by_weight("least_prime", &a.least_primes, &b.least_primes);
            let [a, b] = [a, b].map(|row| format!("{:?}", row.sturdy_primes));
            found.value("sturdy_primes", a, b);
        }
        Self {
            k: a.k,
            counts_agree: found.0.is_empty(),
            digests_agree: (a.all.is_some() == b.all.is_some()).then_some(a.digest == b.digest),
            differences: found.0,
        }
    }

    fn agrees(&self) -> bool {
        self.counts_agree && self.digests_agree != Some(false)
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let word = |agree| if agree { "agree" } else { "differ" };
        let (k, counts) = (self.k, word(self.counts_agree));
        match self.digests_agree {
            Some(digests) => write!(f, "level {k}: counts {counts}, digests {}", word(digests))?,
            None => write!(f, "level {k}: counts of primes {counts}")?,
        }
        for Difference { name, a, b } in self.differences.iter().take(SHOWN) {
            write!(f, "; {name} is {a} against {b}")?;
        }
        match self.differences.len().saturating_sub(SHOWN) {
            0 => Ok(()),
            more => write!(f, "; and {more} more"),
        }
    }
}
