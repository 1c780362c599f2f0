//! The coordinator under load: `cargo bench --bench load`.
//!
//! A coordinator resumes a checkpoint of a million chunks, and then a thousand connections deliver
//! true results of tiny chunks. Memory and processor time are read from /proc, so on Linux only.

use std::fs;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use minham_proto::{Call, Target, decode_orders, encode_call, encode_solved};
use minham_shared::{Caller, Census, Kind, Machine, Solved, Span, Tally, Task};
use minham_solver::{Block, Budget, Solver};
use tokio::task::JoinSet;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

const TICKS_PER_SECOND: f64 = 100.0;
const WORKERS: u64 = 1000;
const CHUNKS: u64 = 1_000_000;
const WIDTH: u64 = 16;
const RESULTS: u64 = 60_000;
const PATIENCE: Duration = Duration::from_mins(5);

struct Coordinator(Child);

impl Coordinator {
    /// Returns once it listens, with the time that took.
    fn start(directory: &Path) -> Result<(Self, Duration)> {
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

impl Drop for Coordinator {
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

/// Fills the start of level 42 with copies of one real tally. Resuming checks no tally's content.
fn fill(path: &Path) -> Result<()> {
    let (first, width) = (1 << 41, Block::MAX_SPAN);
    let tally = Tally::of(
        Span::new(first + (1 << 39), first + (1 << 39) + width)?,
        &mut Solver::new(),
    );
    let tally = postcard::to_allocvec(&tally.context("the solver gave up")?)?;
    let mut connection = rusqlite::Connection::open(path)?;
    let transaction = connection.transaction()?;
    let mut insert = transaction.prepare("INSERT INTO results VALUES (?, 0, 0, ?, 1, 0, ?, ?)")?;
    for start in (0..CHUNKS).map(|index| first + index * width) {
        let columns = [start, 0, 0, start + width, 1, 0].map(u64::to_le_bytes);
        let checksum = xxh3_64_with_seed(&tally, xxh3_64(columns.as_flattened()));
        insert.execute((
            start as i64,
            (start + width) as i64,
            &tally,
            checksum as i64,
        ))?;
    }
    drop(insert);
    transaction.execute(
        "INSERT INTO progress VALUES (42, ?, 0, 0, 0)",
        [(CHUNKS * width / 2) as i64],
    )?;
    Ok(transaction.commit()?)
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
    ensure!(
        minham(directory, "run --up-to 2 --log-level warn")
            .status()?
            .success(),
        "no checkpoint was made"
    );
    let checkpoint = directory.join("minham.db");
    fill(&checkpoint)?;
    let (coordinator, resumed) = Coordinator::start(directory)?;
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
    time(directory, "status --db minham.db")
}
