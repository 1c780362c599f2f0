//! The coordinator under load: `cargo bench --bench load`.
//!
//! A coordinator resumes a checkpoint of a million chunks, and then a thousand connections deliver
//! true results of tiny chunks. Last comes a merge of two such checkpoints that share no cut. Memory and processor time are read from /proc, so on Linux only.

use std::fs;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use minham_checkpoint::ledger::{Ledger, Vote};
use minham_checkpoint::store;
use minham_proto::{Call, Target, decode_orders, encode_call, encode_solved};
use minham_shared::{Caller, Census, Class, Kind, Machine, Solved, Span, Task};
use minham_solver::{Block, Budget, Solver};
use tokio::task::JoinSet;

const TICKS_PER_SECOND: f64 = 100.0;
const WORKERS: u64 = 1000;
const CHUNKS: u64 = 1_000_000;
const WIDTH: u64 = 16;
const RESULTS: u64 = 60_000;
const PATIENCE: Duration = Duration::from_mins(5);

struct Process(Child);

impl Process {
    /// Returns once it listens, with the time that took.
    fn coordinator(directory: &Path) -> Result<(Self, Duration)> {
        let url = directory.join("url");
        let started = Instant::now();
        let options = format!(
            "coordinator --up-to 2^42 --max-chunk {WIDTH} --double-check 0 --listen 127.0.0.1:0 --address-file url --log-level warn"
        );
        let mut coordinator = Self(minham(directory, &options).spawn()?);
        while !url.exists() {
            ensure!(
                coordinator.0.try_wait()?.is_none(),
                "the coordinator did not start"
            );
            std::thread::sleep(Duration::from_millis(5));
        }
        Ok((coordinator, started.elapsed()))
    }

    fn processor_seconds(&self) -> Result<f64> {
        let stat = fs::read_to_string(format!("/proc/{}/stat", self.0.id()))?;
        let user_and_system = stat.split(' ').skip(13).take(2).map(str::parse::<f64>);
        Ok(user_and_system.sum::<Result<f64, _>>()? / TICKS_PER_SECOND)
    }

    fn peak_mebibytes(&self) -> Result<u64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.0.id()))?;
        let peak = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:"))
            .context("no VmHWM")?;
        Ok(peak.trim_end_matches("kB").trim().parse::<u64>()? / 1024)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn minham(directory: &Path, options: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_minham"));
    command
        .args(options.split(' '))
        .env_clear()
        .current_dir(directory)
        .stdout(Stdio::null());
    command
}

fn time(directory: &Path, options: &str) -> Result<()> {
    let started = Instant::now();
    ensure!(
        minham(directory, options).status()?.success(),
        "{options} failed"
    );
    println!("{options}: {:.3} s", started.elapsed().as_secs_f64());
    Ok(())
}

/// Writes a checkpoint whose chunks end at these multiples of half a block, from the start of level 42.
/// Their tallies are made up, but possible, and a little longer than real ones.
fn fill(path: &Path, machine: &str, ends: impl Iterator<Item = u64>) -> Result<()> {
    let (first, unit) = (1 << 41, Block::MAX_SPAN / 2);
    let mut ledger = store::new_run(Kind::All, 0);
    let worker = ledger.enrol("filler", Some(&machine.parse()?));
    let (contents, _) = ledger.into_parts();
    let mut reached = 0;
    let result = |end: u64| {
        let start = std::mem::replace(&mut reached, end);
        let span = Span::new(first + start * unit, first + end * unit)?;
        let class = |count| Class {
            count,
            ..Class::default()
        };
        let (mut census, heavier) = (Census::new(Kind::All), 1000 * (end - start));
        census.tally.classes = vec![class(0), class(span.count() - 40 * heavier)];
        census.tally.classes.resize(42, class(heavier));
        let vote = Vote {
            worker,
            solver_version: 1,
            needs_check: false,
            tally: Vote::encode(&census),
        };
        Ok((span, vote))
    };
    let results: Vec<_> = ends.map(result).collect::<Result<_>>()?;
    Ok(store::create(path, &Ledger::new(contents, results))?)
}

/// Merges two tilings of one range that have only its ends in common, which is the dearest case.
fn time_merge(directory: &Path) -> Result<()> {
    fill(&directory.join("a.db"), "a", (2..=CHUNKS).step_by(2))?;
    fill(
        &directory.join("b.db"),
        "b",
        (1..CHUNKS).step_by(2).chain([CHUNKS]),
    )?;
    let started = Instant::now();
    let mut merge = Process(minham(directory, "merge ab.db a.db b.db").spawn()?);
    let (mut peak, mut busy) = (0, 0.0);
    while merge.0.try_wait()?.is_none() {
        peak = merge.peak_mebibytes().unwrap_or(peak);
        busy = merge.processor_seconds().unwrap_or(busy);
        std::thread::sleep(Duration::from_millis(20));
    }
    ensure!(merge.0.wait()?.success(), "the merge failed");
    let seconds = started.elapsed().as_secs_f64();
    println!("merging {CHUNKS} chunks: {seconds:.1} s, {busy:.1} s of processor, {peak} MiB");
    Ok(())
}

/// The weight and primality of each odd number, so that the workers need not compute.
fn solve_ahead() -> Result<Vec<(u8, bool)>> {
    let (mut solver, mut known) = (Solver::new(), Vec::new());
    for start in (0..(RESULTS + 4 * WORKERS) * WIDTH).step_by(Block::MAX_SPAN as usize) {
        for entry in solver
            .block(start..start + Block::MAX_SPAN, &Budget::unlimited())?
            .entries()
        {
            known.push((entry.weight? as u8, entry.prime));
        }
    }
    Ok(known)
}

fn look_up(known: &[(u8, bool)], task: Task) -> Solved {
    let mut census = Census::new(Kind::All);
    for n in task.span.range().skip(1).step_by(2) {
        let (weight, prime) = known[n as usize / 2];
        census.add(n, weight.into(), prime);
    }
    let mut solved = Solved::new(task.held(), Kind::All);
    solved.pieces.push((task.span, census));
    solved.busy = Duration::from_secs(1);
    solved
}

/// One lease call and one delivery for each result, as a worker with one thread makes.
async fn work(
    session: u64,
    target: Target,
    known: Arc<[(u8, bool)]>,
    reached: Arc<AtomicU64>,
    acknowledged: Arc<AtomicU64>,
) -> Result<()> {
    let name = format!("load-{session}").parse()?;
    let machine: Machine = format!("node-{session}").parse()?;
    let caller = Caller {
        session,
        name,
        threads: 1,
        solver_version: minham_solver::VERSION,
    };
    let mut client = target.client();
    while reached.load(Ordering::Relaxed) < RESULTS * WIDTH {
        let call = Call {
            caller: caller.clone(),
            held: Vec::new(),
            wanted: 1,
            leaving: false,
        };
        let answer = client.lease(encode_call(call, Some(&machine))).await?;
        let (orders, _) = decode_orders(answer.into_inner())?;
        for task in orders.tasks {
            let result = encode_solved(&caller, Some(&machine), look_up(&known, task));
            client.deliver(result).await?;
            reached.fetch_max(task.span.end(), Ordering::Relaxed);
            acknowledged.fetch_add(1, Ordering::Relaxed);
        }
    }
    Ok(())
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let known: Arc<[_]> = solve_ahead()?.into();
    let directory = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let directory = directory.path();
    let checkpoint = directory.join("minham.db");
    fill(&checkpoint, "filler", (1..=CHUNKS).map(|index| 2 * index))?;
    let (coordinator, resumed) = Process::coordinator(directory)?;
    let at_start = coordinator.processor_seconds()?;
    println!(
        "resuming {CHUNKS} chunks ({} MiB): {:.2} s, {at_start:.2} s of processor, {} MiB",
        fs::metadata(&checkpoint)?.len() >> 20,
        resumed.as_secs_f64(),
        coordinator.peak_mebibytes()?
    );
    let target = Target::new(
        fs::read_to_string(directory.join("url"))?.trim(),
        None,
        None,
    )?;
    let (reached, acknowledged) = (Arc::default(), Arc::<AtomicU64>::default());
    let started = Instant::now();
    let worker = |session| {
        work(
            session,
            target.clone(),
            known.clone(),
            Arc::clone(&reached),
            acknowledged.clone(),
        )
    };
    let mut workers: JoinSet<_> = (1..=WORKERS).map(worker).collect();
    while let Some(ended) = tokio::time::timeout(PATIENCE, workers.join_next()).await? {
        ended??;
    }
    let (results, seconds) = (
        acknowledged.load(Ordering::Relaxed),
        started.elapsed().as_secs_f64(),
    );
    println!(
        "{WORKERS} workers: {results} durable results in {seconds:.1} s, {:.0} a second",
        results as f64 / seconds
    );
    println!(
        "the coordinator's peak memory: {} MiB",
        coordinator.peak_mebibytes()?
    );
    time(directory, "status --coordinator-file url")?;
    let busy = coordinator.processor_seconds()? - at_start;
    println!(
        "the coordinator's processor time for each result: {:.0} µs",
        1e6 * busy / results as f64
    );
    time(directory, "status --db minham.db")?;
    drop(coordinator);
    time_merge(directory)
}
