//! What `run` and `coordinator` share: the options of a run, its start and its end.

use std::io::{self, Write};
use std::net::SocketAddr;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use minham_coordinator::{Coordinator, Grpc, Policy, read_levels};
use minham_shared::{FinishedLevel, Level, Token};
use tokio::net::{TcpListener, TcpSocket, lookup_host};

use super::access::TokenSource;
use super::signals::Stop;
use crate::numbers::{self, Db, parse_number};
use crate::time::parse_time;

/// A whole fleet reconnects at once after a restart.
const BACKLOG: u32 = 4096;

#[derive(Debug, clap::Args)]
pub struct Hosting {
    /// Compute levels 1 to K; a power of two up to 2^48, as 2^28 or 268435456
    #[arg(long, env = "MINHAM_UP_TO", value_name = "2^K", value_parser = parse_bound, allow_hyphen_values = true)]
    up_to: Level,
    #[command(flatten)]
    db: Db,
    /// The share of chunks to compute twice, from 0 to 1; publish with 1 [default: 0.02]
    #[arg(long, env = "MINHAM_DOUBLE_CHECK", value_name = "FRACTION", value_parser = parse_fraction, allow_negative_numbers = true)]
    double_check: Option<f64>,
    /// Serve the live page, /metrics and /healthz on this address
    #[arg(long, env = "MINHAM_HTTP", value_name = "ADDR")]
    http: Option<String>,
    #[command(flatten)]
    pub token: TokenSource,
    /// Listen beyond loopback without a token
    #[arg(long, env = "MINHAM_INSECURE", value_parser = clap::builder::BoolishValueParser::new())]
    insecure: bool,
    /// How long a chunk should take one thread [default: 4s]
    #[arg(long, env = "MINHAM_CHUNK_TIME", value_name = "TIME", value_parser = parse_time)]
    chunk_time: Option<Duration>,
    /// The widest range of a chunk [default: 2^32]
    #[arg(long, env = "MINHAM_MAX_CHUNK", value_name = "N", value_parser = parse_count)]
    max_chunk: Option<u64>,
    /// The search steps, of about 10 ns, after which a number is set aside [default: 2^30]
    #[arg(long, env = "MINHAM_BUDGET", value_name = "STEPS", value_parser = parse_count)]
    budget: Option<u64>,
}

fn parse_count(text: &str) -> anyhow::Result<u64> {
    Some(parse_number(text)?)
        .filter(|&count| count > 0)
        .context("it must be at least 1")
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
    ensure!(
        bound.is_power_of_two(),
        "it is no power of two; the nearest are 2^{k} and 2^{}",
        k + 1
    );
    Ok(Level::new(k)?)
}

fn parse_fraction(text: &str) -> anyhow::Result<f64> {
    text.parse()
        .ok()
        .filter(|share| (0.0..=1.0).contains(share))
        .context("it must be a number from 0 to 1")
}

impl Hosting {
    pub fn policy(&self) -> Policy {
        let mut policy = Policy::new(self.up_to);
        policy.double_check = self.double_check.unwrap_or(policy.double_check);
        policy.chunk_time = self.chunk_time.unwrap_or(policy.chunk_time);
        policy.max_chunk = self.max_chunk.unwrap_or(policy.max_chunk);
        policy.budget = self.budget.unwrap_or(policy.budget);
        policy
    }

    /// Listens, unless that would open the run to the network by mistake.
    pub async fn listen(
        &self,
        address: &str,
        token: Option<&Token>,
    ) -> anyhow::Result<TcpListener> {
        let cannot = || format!("cannot listen on {address}");
        let resolved = lookup_host(address)
            .await
            .with_context(|| format!("{}, which should be HOST:PORT", cannot()))?;
        let socket = resolved
            .min_by_key(SocketAddr::is_ipv6)
            .with_context(cannot)?;
        ensure!(
            socket.ip().is_loopback() || token.is_some() || self.insecure,
            "{address} is beyond loopback and there is no token: set MINHAM_TOKEN, give --token-file, or give --insecure"
        );
        bind(socket).with_context(cannot)
    }

    pub async fn start(
        &self,
        policy: Policy,
        grpc: Grpc,
        token: Option<Token>,
    ) -> anyhow::Result<Coordinator> {
        let mut http = None;
        if let Some(address) = &self.http {
            http = Some(self.listen(address, token.as_ref()).await?);
        }
        let mut coordinator = Coordinator::start(&self.db.db, policy, grpc)?;
        if let Some(listener) = http {
            tracing::info!("the live page is at http://{}", listener.local_addr()?);
            let plot = |levels: &[FinishedLevel]| {
                numbers::plot_svg(levels).map_err(|error| format!("{error:#}"))
            };
            coordinator.serve_dashboard(listener, token, Arc::new(plot));
        }
        Ok(coordinator)
    }

    /// Prints the table from the file, so that what is printed is what was saved.
    pub fn print_table(&self) -> anyhow::Result<ExitCode> {
        let mut levels = read_levels(&self.db.db)?;
        if let Some(damage) = levels.damaged.first() {
            bail!(
                "{} is damaged ({damage}): run `minham verify --repair`",
                self.db.db.display()
            );
        }
        levels
            .finished
            .retain(|finished| finished.level <= self.up_to);
        ensure!(
            levels.finished.len() == self.up_to.k() as usize,
            "a level is unfinished again; repeat the command"
        );
        let mut out = io::stdout().lock();
        numbers::write_table(&mut out, &levels.finished)?;
        out.flush()?;
        Ok(ExitCode::SUCCESS)
    }

    pub fn say_how_to_resume(&self, stop: &Stop) -> ExitCode {
        tracing::warn!(
            "stopped; the finished work is in {}, and the same command will resume it",
            self.db.db.display()
        );
        stop.exit_code()
    }
}

fn bind(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() {
        TcpSocket::new_v4()
    } else {
        TcpSocket::new_v6()
    }?;
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}
