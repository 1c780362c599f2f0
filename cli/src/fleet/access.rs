//! The options for tokens, certificates and finding a coordinator.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::Context;
use minham_proto::Target;
use minham_shared::Token;

use crate::mistake::mistake;
use crate::text::decode;

pub const DEFAULT_ADDRESS: &str = "127.0.0.1:7342";

/// The token has no flag of its own, because other users can read a command line.
#[derive(Debug, clap::Args)]
pub struct TokenSource {
    /// A file that holds the shared token; without it, MINHAM_TOKEN is the token
    #[arg(long, env = "MINHAM_TOKEN_FILE", value_name = "FILE")]
    token_file: Option<PathBuf>,
}

impl TokenSource {
    pub fn file(&self) -> Option<&Path> {
        self.token_file.as_deref()
    }

    pub fn read(&self) -> anyhow::Result<Option<Token>> {
        let (bytes, source) = match (&self.token_file, env::var_os("MINHAM_TOKEN")) {
            (Some(path), _) => (read(path).map_err(mistake)?, path.display().to_string()),
            (None, Some(value)) => (value.into_encoded_bytes(), "MINHAM_TOKEN".to_owned()),
            (None, None) => return Ok(None),
        };
        decode(&bytes)
            .parse()
            .map(Some)
            .context(source)
            .map_err(mistake)
    }
}

pub fn read(path: &Path) -> anyhow::Result<Vec<u8>> {
    fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}

/// Reads a PEM file, which must hold a section whose label ends as given.
pub fn read_pem(path: &Path, label: &str) -> anyhow::Result<Vec<u8>> {
    let pem = decode(&read(path)?);
    let holds_one = pem.contains(&format!("{label}-----"));
    anyhow::ensure!(
        holds_one,
        "{} holds no {} in PEM form",
        path.display(),
        label.to_lowercase()
    );
    Ok(pem.into_bytes())
}

/// How to reach a coordinator.
#[derive(Debug, clap::Args)]
pub struct Remote {
    /// The coordinator's address [default: http://127.0.0.1:7342]
    #[arg(long, env = "MINHAM_COORDINATOR", value_name = "URL")]
    coordinator: Option<String>,
    /// Read the address from the coordinator's --address-file, again after each failure
    #[arg(
        long,
        env = "MINHAM_COORDINATOR_FILE",
        value_name = "FILE",
        conflicts_with = "coordinator"
    )]
    coordinator_file: Option<PathBuf>,
    /// Use TLS, and trust this certificate (PEM): the CA's, or the coordinator's own
    #[arg(long, env = "MINHAM_TLS_CA", value_name = "FILE")]
    tls_ca: Option<PathBuf>,
    #[command(flatten)]
    token: TokenSource,
}

impl Remote {
    pub fn is_named(&self) -> bool {
        self.coordinator.is_some() || self.coordinator_file.is_some()
    }

    /// Fails at once on what cannot get better. An address file may yet appear or change.
    pub fn locator(self) -> anyhow::Result<minham_worker::Locate> {
        let token = self.token.read()?;
        let ca = self
            .tls_ca
            .map(|path| read_pem(&path, "CERTIFICATE"))
            .transpose()
            .map_err(mistake)?;
        let target =
            move |address: &str| Target::new(address.trim(), token.as_ref(), ca.as_deref());
        let Some(path) = self.coordinator_file else {
            let fixed =
                target(self.coordinator.as_deref().unwrap_or(DEFAULT_ADDRESS)).map_err(mistake)?;
            return Ok(Box::new(move || Ok(fixed.clone())));
        };
        let look_up = move || anyhow::Ok(target(&decode(&read(&path)?))?);
        Ok(Box::new(move || {
            look_up().map_err(|error| format!("{error:#}"))
        }))
    }
}
