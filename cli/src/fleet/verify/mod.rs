//! `minham verify`: checks a checkpoint after the fact.

mod countdown;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::bail;
use minham_checkpoint::{Audit, Finding, Sample, Verdict};
use minham_solver::{Base, Certificate, Solver};

use super::machine::MachineName;
use crate::numbers::Db;
use crate::parallel::{self, Threads};
use countdown::Countdown;

/// A second or two of breadth-first search.
const BFS_NUMBERS: usize = 32;

/// A second or two of the checker, for the hardest certificate.
const CHECKER_STEPS: u64 = 1 << 28;

/// Finished checks that may wait behind a slow one, for each thread.
const BACKLOG: usize = 64;

#[derive(Debug, clap::Args)]
#[command(after_help = "\
The exit status is 0 if nothing is wrong, or if --repair has put all that was wrong in the queue.

Examples:
  minham verify --db record.db
  minham verify --db record.db --all --repair")]
pub struct Args {
    #[command(flatten)]
    db: Db,
    /// Compute every chunk again
    #[arg(long, conflicts_with = "sample")]
    all: bool,
    /// How many chunks to compute again
    #[arg(long, value_name = "N", default_value_t = 32)]
    sample: usize,
    /// How many values the independent checker proves again, most of them heavy
    #[arg(long, value_name = "N", default_value_t = 32, value_parser = clap::value_parser!(u32).range(..=1_000_000))]
    certificates: u32,
    /// Picks the samples
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Put what is damaged or wrong back in the queue; stop the coordinator first
    #[arg(long)]
    repair: bool,
    #[command(flatten)]
    machine: MachineName,
    #[command(flatten)]
    threads: Threads,
}

/// What the checks found, and a line for each that says how much it covered.
#[derive(Default)]
struct Evidence {
    findings: Vec<Finding>,
    coverage: Vec<String>,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let audit = Audit::open(&self.db.db, self.repair)?;
        let mut evidence = Evidence::default();
        self.compute_again(&audit, &mut evidence)?;
        self.prove_again(&audit, &mut evidence)?;
        let Evidence { findings, coverage } = evidence;

        let mut lines: Vec<_> = audit.damage().iter().map(ToString::to_string).collect();
        lines.extend(findings.iter().map(ToString::to_string));
        let faults = lines.len();
        lines.extend(coverage);
        // A reader that leaves early must not turn a failed check into a success.
        let printed = writeln!(io::stdout(), "{}", lines.join("\n"));
        if faults == 0 {
            printed?;
            writeln!(io::stdout(), "nothing is wrong")?;
        } else if !findings.iter().all(Finding::is_repairable) {
            bail!(
                "this program's own solver fails here, so nothing was changed; try another machine or release"
            );
        } else if self.repair {
            let disputes = audit.repair_on(Some(&self.machine.identify()), &findings)?;
            writeln!(
                io::stdout(),
                "faults put back in the queue: {faults}; resume the run to compute them again"
            )?;
            if disputes > 0 {
                writeln!(
                    io::stdout(),
                    "disputes opened: {disputes}; this machine may be the wrong one, so each lasts until two machines agree"
                )?;
            }
        } else {
            bail!("faults found: {faults}; --repair puts their ranges back in the queue");
        }
        Ok(ExitCode::SUCCESS)
    }

    /// Compares the solver with breadth-first search, and then chunks with the solver.
    fn compute_again(&self, audit: &Audit, evidence: &mut Evidence) -> anyhow::Result<()> {
        let numbers = audit.small_numbers(BFS_NUMBERS, self.seed);
        let search = |&n: &_, solver: &mut _| audit.check_small_number(n, solver);
        let searched = self.examine("searching", &numbers, |n| n.get(), search)?;
        let sample = match self.all {
            true => Sample::All,
            false => Sample::Chunks(self.sample),
        };
        let spans = audit.chunks(sample, self.seed);
        let cost = |&span: &_| audit.kind().cost(span);
        let recompute = |&span: &_, solver: &mut _| audit.recompute(span, solver);
        let recomputed = self.examine("computing", &spans, cost, recompute)?;
        let findings = searched.into_iter().chain(recomputed).flatten();
        evidence.findings.extend(findings);
        evidence.coverage.push(format!(
            "checked every row, computed {} of {} chunks again, and compared {} numbers with breadth-first search",
            spans.len(),
            audit.chunks(Sample::All, 0).len(),
            numbers.len()
        ));
        Ok(())
    }

    /// Has the checker, which shares no code with the solver, prove single values.
    fn prove_again(&self, audit: &Audit, evidence: &mut Evidence) -> anyhow::Result<()> {
        let claims = audit.claims(self.certificates as usize, self.seed, &mut Solver::small());
        let prove = |&claim: &_, solver: &mut _| audit.check_claim(claim, solver, check);
        let verdicts = self.examine("proving", &claims, |_| 1, prove)?;
        let (mut confirmed, mut too_hard) = (Vec::new(), 0);
        for (claim, verdict) in claims.iter().zip(verdicts) {
            tracing::debug!("M({}) = {}: {verdict:?}", claim.n, claim.weight);
            match verdict {
                Verdict::Confirmed => confirmed.push(claim),
                Verdict::Wrong(finding) => {
                    if evidence
                        .findings
                        .iter()
                        .all(|it| it.span() != finding.span())
                    {
                        evidence.findings.push(finding);
                    }
                }
                _ => too_hard += 1,
            }
        }
        let mut line = format!(
            "the independent checker confirmed {} of {} values",
            confirmed.len(),
            claims.len()
        );
        let weights = confirmed.iter().map(|claim| claim.weight);
        if let (Some(largest), Some(heaviest)) = (confirmed.last(), weights.max()) {
            let level = largest.n.ilog2() + 1;
            line += &format!(", up to level {level} and weight {heaviest}");
        }
        if too_hard > 0 {
            line += &format!("; {too_hard} would have taken too long");
        }
        evidence.coverage.push(line);
        Ok(())
    }

    /// Checks each item on the next free thread, and gives the outcomes in the items' order.
    fn examine<T: Sync, Outcome: Send>(
        &self,
        task: &'static str,
        items: &[T],
        cost: impl Fn(&T) -> u64 + Sync,
        check: impl Fn(&T, &mut Solver) -> Outcome + Sync,
    ) -> anyhow::Result<Vec<Outcome>> {
        let countdown = Countdown::new(task, items.iter().map(&cost).sum());
        parallel::in_order(
            Base::TWO,
            items.iter(),
            self.threads.count(),
            BACKLOG,
            |solver, _, item| {
                let outcome = check(item, solver);
                countdown.finish_job(cost(item));
                outcome
            },
            |outcomes| Ok(outcomes.collect()),
        )
    }
}

/// The checker gets the certificate as text, as it would from a user.
fn check(certificate: &Certificate) -> Option<Result<(), String>> {
    let claim: minham_check::Claim = match certificate.to_string().parse() {
        Ok(claim) => claim,
        Err(malformed) => return Some(Err(malformed.to_string())),
    };
    match claim.check(CHECKER_STEPS) {
        minham_check::Verdict::Confirmed => Some(Ok(())),
        minham_check::Verdict::Refuted(flaw) => Some(Err(flaw.to_string())),
        minham_check::Verdict::BeyondLimit => None,
    }
}
