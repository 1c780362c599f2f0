//! What `run` and `coordinator` share: the options of a run, its start and its end.

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, anyhow, bail, ensure};
use minham_checkpoint::read_results;
use minham_coordinator::{Coordinator, Grpc, Policy};
use minham_shared::{Slice, Token};
use tokio::net::TcpListener;

use super::access::TokenSource;
use super::address::{Address, bind, raise_open_file_limit};
use super::goal::Goal;
use super::signals::Stop;
use crate::mistake::mistake;
use crate::numbers::{self, Db, parse_number};
use crate::time::parse_time;

#[derive(Debug, clap::Args)]
pub struct Hosting {
    #[command(flatten)]
    pub goal: Goal,
    #[command(flatten)]
    db: Db,
    /// Serve the live page, /metrics and /healthz on this address
    #[arg(long, env = "MINHAM_HTTP", value_name = "ADDR")]
    http: Option<Address>,
    #[command(flatten)]
    pub token: TokenSource,
    /// Listen beyond loopback without a token
    #[arg(long, env = "MINHAM_INSECURE", value_parser = clap::builder::BoolishValueParser::new())]
    insecure: bool,
    /// How long a chunk should take one thread [default: 4s]
    #[arg(long, env = "MINHAM_CHUNK_TIME", value_name = "TIME", value_parser = parse_time)]
    chunk_time: Option<Duration>,
    /// The widest range of a chunk [default: 2^32, or 2^39 with --primes]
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

impl Hosting {
    pub fn policy(&self) -> anyhow::Result<Policy> {
        let mut policy = self.goal.policy()?;
        policy.chunk_time = self.chunk_time.unwrap_or(policy.chunk_time);
        policy.max_chunk = self.max_chunk.unwrap_or(policy.max_chunk);
        policy.budget = self.budget.unwrap_or(policy.budget);
        Ok(policy)
    }

    /// Listens, unless that would open the run to the network by mistake.
    pub async fn listen(
        &self,
        address: &Address,
        token: Option<&Token>,
    ) -> anyhow::Result<TcpListener> {
        let cannot = || format!("cannot listen on {address}");
        let socket = address.look_up().await.with_context(cannot)?;
        if !socket.ip().is_loopback() && token.is_none() && !self.insecure {
            return Err(mistake(anyhow!(
                "{address} is beyond loopback and there is no token: set MINHAM_TOKEN, give --token-file, or give --insecure"
            )));
        }
        bind(socket).with_context(cannot)
    }

    pub async fn start(
        &self,
        policy: Policy,
        grpc: Grpc,
        token: Option<Token>,
    ) -> anyhow::Result<Coordinator> {
        raise_open_file_limit();
        let mut http = None;
        if let Some(address) = &self.http {
            http = Some(self.listen(address, token.as_ref()).await?);
        }
        let mut coordinator = Coordinator::start(&self.db.db, policy, grpc).map_err(|error| {
            if error.is_of_other_kind() {
                mistake(error)
            } else {
                error.into()
            }
        })?;
        if let Some(listener) = http {
            tracing::info!("the live page is at http://{}", listener.local_addr()?);
            coordinator.serve_page(listener, token, |levels| {
                numbers::plot_svg(levels).map_err(|error| format!("{error:#}"))
            });
        }
        Ok(coordinator)
    }

    /// Prints the table from the file, so that what is printed is what was saved.
    pub fn print_table(&self, policy: &Policy) -> anyhow::Result<ExitCode> {
        let mut results = read_results(&self.db.db)?;
        if let Some(damage) = results.damaged.first() {
            bail!(
                "{} is damaged ({damage}): run `minham verify --repair`",
                self.db.db.display()
            );
        }
        let mut out = io::stdout().lock();
        if policy.slice != Slice::WHOLE {
            writeln!(
                out,
                "part {} of levels {} to {} is done; `minham merge` joins {} with the other parts",
                policy.slice,
                policy.first_level,
                policy.last_level,
                self.db.db.display()
            )?;
            return Ok(ExitCode::SUCCESS);
        }
        results.levels.retain(|it| it.level <= policy.last_level);
        let asked = results
            .levels
            .iter()
            .filter(|it| it.level >= policy.first_level);
        ensure!(
            asked.count() == policy.last_level.index() + 1 - policy.first_level.index(),
            "a level is unfinished again; repeat the command"
        );
        numbers::write_results(&mut out, &results.levels)?;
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
