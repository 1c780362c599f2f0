//! `minham coordinator`: serves a run to workers anywhere.

use std::fs;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, ensure};
use minham_coordinator::{Grpc, Identity};

use super::access::{DEFAULT_ADDRESS, read_pem};
use super::address::{Address, Host};
use super::hosting::Hosting;
use super::progress;
use super::signals::Stop;
use crate::mistake::mistake;
use crate::time::parse_time;

/// Twice the longest pause between a worker's attempts to connect.
const GATHERING: Duration = Duration::from_secs(3);

const SHORTEST_LEASE: Duration = Duration::from_millis(500);

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  minham coordinator --up-to 2^28
  minham coordinator --up-to 2^36 --db record.db --independent --listen 0.0.0.0:7342 --token-file token")]
pub struct Args {
    #[command(flatten)]
    hosting: Hosting,
    /// Where to listen for workers; beyond loopback it needs a token
    #[arg(long, env = "MINHAM_LISTEN", value_name = "ADDR", default_value = DEFAULT_ADDRESS)]
    listen: Address,
    /// Write the coordinator's URL to this file, for the workers' --coordinator-file
    #[arg(long, env = "MINHAM_ADDRESS_FILE", value_name = "FILE")]
    address_file: Option<PathBuf>,
    /// The host to put in that URL [default: the one listened on, or this machine's name]
    #[arg(long, env = "MINHAM_ADVERTISE", value_name = "HOST")]
    advertise: Option<Host>,
    /// Use TLS with this certificate chain (PEM)
    #[arg(
        long,
        env = "MINHAM_TLS_CERT",
        value_name = "FILE",
        requires = "tls_key"
    )]
    tls_cert: Option<PathBuf>,
    /// The certificate's private key (PEM)
    #[arg(
        long,
        env = "MINHAM_TLS_KEY",
        value_name = "FILE",
        requires = "tls_cert"
    )]
    tls_key: Option<PathBuf>,
    /// How long a worker may be silent before its chunks go to others [default: 30s]
    #[arg(long, env = "MINHAM_LEASE", value_name = "TIME", value_parser = parse_lease)]
    lease: Option<Duration>,
    /// How long to stay after the run, so that workers which connect late hear that it is done
    #[arg(long, env = "MINHAM_LINGER", value_name = "TIME", value_parser = parse_time, default_value = "3s")]
    linger: Duration,
    /// Refuse workers whose solver is older than this version
    #[arg(
        long,
        env = "MINHAM_MIN_SOLVER_VERSION",
        value_name = "V",
        default_value_t = 0
    )]
    min_solver_version: u32,
}

fn parse_lease(text: &str) -> anyhow::Result<Duration> {
    let lease = parse_time(text)?;
    ensure!(
        lease >= SHORTEST_LEASE,
        "it must be at least {SHORTEST_LEASE:?}"
    );
    Ok(lease)
}

impl Args {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let (hosting, stop) = (&self.hosting, Stop::listen()?);
        let mut policy = hosting.policy()?;
        policy.lease = self.lease.unwrap_or(policy.lease);
        policy.min_solver_version = self.min_solver_version;
        policy.gathering = GATHERING.min(policy.lease);
        let token = hosting.token.read()?;
        let listener = hosting.listen(&self.listen, token.as_ref()).await?;
        let address = listener.local_addr()?;
        let grpc = Grpc::new(listener, token.clone(), self.identity().map_err(mistake)?)
            .context("the TLS certificate or key cannot be used")
            .map_err(mistake)?;
        let url = self.url(address)?;
        let hint = self.how_to_join(&url, token.is_some())?;
        let coordinator = hosting.start(policy.clone(), grpc, token).await?;
        if let Some(path) = &self.address_file {
            publish(path, &url).with_context(|| format!("cannot write {}", path.display()))?;
        }
        tracing::info!("listening on {address}; {hint}");
        let finished = progress::show_during(coordinator.watch(), coordinator.finished());
        let Some(finished) = stop.token.run_until_cancelled(finished).await else {
            coordinator.stop().await?;
            return Ok(hosting.say_how_to_resume(&stop));
        };
        finished?;
        let printed = hosting.print_table(&policy);
        stop.token
            .run_until_cancelled(coordinator.linger(self.linger))
            .await;
        let status = coordinator.watch().overview().await;
        coordinator.stop().await?;
        ensure!(
            status.is_some_and(|status| status.finished),
            "a late result contradicts the table, so discard it; the same command will settle the matter"
        );
        printed
    }

    fn identity(&self) -> anyhow::Result<Option<Identity>> {
        let Some((certificate, key)) = self.tls_cert.as_ref().zip(self.tls_key.as_ref()) else {
            return Ok(None);
        };
        Ok(Some(Identity::from_pem(
            read_pem(certificate, "CERTIFICATE")?,
            read_pem(key, "PRIVATE KEY")?,
        )))
    }

    fn url(&self, address: SocketAddr) -> anyhow::Result<String> {
        let scheme = if self.tls_cert.is_some() {
            "https"
        } else {
            "http"
        };
        let host = match &self.advertise {
            Some(host) => host.to_string(),
            None if address.ip().is_unspecified() => {
                hostname::get()?.to_string_lossy().into_owned()
            }
            None => return Ok(format!("{scheme}://{address}")),
        };
        Ok(format!("{scheme}://{host}:{}", address.port()))
    }

    /// The command at its end works in any directory of a machine that sees this one's files.
    fn how_to_join(&self, url: &str, has_token: bool) -> anyhow::Result<String> {
        let token_file = self.hosting.token.file();
        let mut command = format!("minham worker --coordinator {}", shlex::try_quote(url)?);
        for (flag, file) in [
            ("--token-file", token_file),
            ("--tls-ca", self.tls_cert.as_deref()),
        ] {
            if let Some(file) = file {
                let file = std::path::absolute(file)?;
                command += &format!(" {flag} {}", shlex::try_quote(&file.to_string_lossy())?);
            }
        }
        let first = if has_token && token_file.is_none() {
            "set MINHAM_TOKEN as it is here, and "
        } else {
            ""
        };
        Ok(format!("{first}start workers with `{command}`"))
    }
}

/// Replaces the file in one step, so that no worker reads half an address.
fn publish(path: &Path, url: &str) -> std::io::Result<()> {
    let draft = path.with_added_extension("new");
    fs::write(&draft, format!("{url}\n"))?;
    fs::rename(draft, path)
}
