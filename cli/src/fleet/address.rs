//! The addresses that a coordinator listens on and advertises.

use std::net::{Ipv6Addr, SocketAddr};
use std::str::FromStr;
use std::{fmt, io};

use anyhow::{Context, ensure};
use tokio::net::{TcpListener, TcpSocket, lookup_host};

/// A whole fleet reconnects at once after a restart.
const BACKLOG: u32 = 4096;

/// A name or an IP address, as it stands in a URL.
#[derive(Clone, Debug)]
pub struct Host(String);

impl FromStr for Host {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        let bare = text
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'));
        if let Ok(address) = bare.unwrap_or(text).parse::<Ipv6Addr>() {
            return Ok(Self(format!("[{address}]")));
        }
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-._".contains(c);
        ensure!(
            !text.is_empty() && text.chars().all(is_plain),
            "write a host's name or IP address alone, with no scheme and no port"
        );
        Ok(Self(text.to_owned()))
    }
}

impl fmt::Display for Host {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// `HOST:PORT`, not yet looked up.
#[derive(Clone, Debug)]
pub struct Address(String);

impl FromStr for Address {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        let is_whole = |(host, port): (&str, &str)| {
            host.parse::<Host>().is_ok() && port.parse::<u16>().is_ok()
        };
        ensure!(
            text.parse::<SocketAddr>().is_ok() || text.rsplit_once(':').is_some_and(is_whole),
            "write HOST:PORT, such as 0.0.0.0:7342 or [::1]:7342"
        );
        Ok(Self(text.to_owned()))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Address {
    /// Prefers IPv4, which every worker can reach.
    pub async fn look_up(&self) -> anyhow::Result<SocketAddr> {
        let found = lookup_host(&self.0).await?;
        found
            .min_by_key(SocketAddr::is_ipv6)
            .context("the name has no address")
    }
}

pub fn bind(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() {
        TcpSocket::new_v4()
    } else {
        TcpSocket::new_v6()
    }?;
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}

/// Each connection is an open file, and the usual soft limit of 1,024 is less than a large fleet.
pub fn raise_open_file_limit() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        /// macOS refuses more than this, whatever its hard limit says.
        const MODEST: u64 = 10_240;
        let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
        let raise = |current| setrlimit(Resource::Nofile, Rlimit { current, maximum });
        // If both fail, the coordinator lives within the limit and logs when that is reached.
        if raise(maximum).is_err() && current.is_some_and(|current| current < MODEST) {
            let _ = raise(Some(MODEST));
        }
    }
}
