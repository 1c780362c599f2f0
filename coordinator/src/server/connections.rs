//! Accepts connections without ever using up the open files that the checkpoint needs.

use std::io::{self, IoSlice};
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, Sleep, sleep};
use tonic::transport::server::Connected;

/// Open files that no connection may take: for the checkpoint, its readers and the runtime.
const RESERVE: usize = 64;

/// The most connections to the dashboard. They are set apart, so that probes pass in a full house.
const VIEWERS: usize = 256;

/// How long a peer has to make a call that is let in. A worker makes one at once.
const INTRODUCTION: Duration = Duration::from_secs(10);

/// How long a viewer's connection may go without an answer.
const VIEWER_IDLE: Duration = Duration::from_secs(30);

const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(250);
const WARNING_INTERVAL: Duration = Duration::from_mins(1);

/// Whom a listener is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Audience {
    Workers,
    Viewers,
}

impl Audience {
    /// Its share of a limit on open files.
    fn places(self, open_files: usize) -> usize {
        let spare = open_files - RESERVE.min(open_files / 2);
        let viewers = VIEWERS.min(spare.div_ceil(16));
        match self {
            Self::Workers => spare - viewers,
            Self::Viewers => viewers,
        }
    }

    fn patience(self) -> Duration {
        match self {
            Self::Workers => INTRODUCTION,
            Self::Viewers => VIEWER_IDLE,
        }
    }
}

fn open_file_limit() -> usize {
    #[cfg(unix)]
    if let Some(limit) = rustix::process::getrlimit(rustix::process::Resource::Nofile).current {
        return limit.min(Semaphore::MAX_PERMITS as u64) as usize;
    }
    Semaphore::MAX_PERMITS
}

/// While every place is taken, newcomers wait in the system's queue.
pub(super) struct Acceptor {
    listener: TcpListener,
    audience: Audience,
    places: Arc<Semaphore>,
    warned_at: Option<Instant>,
}

impl Acceptor {
    /// The limit on open files at this moment fixes its places, so make it before its task is spawned.
    pub fn new(listener: TcpListener, audience: Audience) -> Self {
        Self {
            listener,
            audience,
            places: Semaphore::new(audience.places(open_file_limit())).into(),
            warned_at: None,
        }
    }

    /// Never fails: it waits for a place, and pauses after an error.
    pub async fn next(&mut self) -> (Connection, SocketAddr) {
        if self.places.available_permits() == 0 {
            let limit = open_file_limit();
            let places = self.audience.places(limit);
            self.warn(&match self.audience {
                Audience::Workers => format!(
                    "all {places} connections that a limit of {limit} open files allows are in use, \
                     so further workers wait; raise `ulimit -Hn`, or start fewer workers with more threads"
                ),
                Audience::Viewers => {
                    format!("all {places} connections to the live page are in use, so further ones wait")
                }
            });
        }
        let place = self.places.clone().acquire_owned().await;
        let place = place.expect("the semaphore is never closed");
        loop {
            match self.listener.accept().await {
                Ok((stream, peer)) => return (Connection::new(stream, self.audience, place), peer),
                // That peer has left already, and says nothing about the next.
                Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => {}
                Err(error) => {
                    self.warn(&format!(
                        "cannot accept a connection: {error}; trying again"
                    ));
                    sleep(PAUSE_AFTER_FAILURE).await;
                }
            }
        }
    }

    fn warn(&mut self, message: &str) {
        if self
            .warned_at
            .is_none_or(|at| at.elapsed() >= WARNING_INTERVAL)
        {
            self.warned_at = Some(Instant::now());
            tracing::warn!("{message}");
        }
    }
}

impl axum::serve::Listener for Acceptor {
    type Io = Connection;
    type Addr = SocketAddr;

    async fn accept(&mut self) -> (Connection, SocketAddr) {
        self.next().await
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }
}

/// Comes with each gRPC call, and tells its connection that the peer is no stranger.
#[derive(Clone, Debug, Default)]
pub(super) struct Admission(Arc<AtomicBool>);

impl Admission {
    pub fn grant(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// A stream that holds a place, and fails at its deadline unless the peer has been admitted.
pub(super) struct Connection {
    stream: TcpStream,
    audience: Audience,
    deadline: Pin<Box<Sleep>>,
    admission: Admission,
    _place: OwnedSemaphorePermit,
}

impl Connection {
    fn new(stream: TcpStream, audience: Audience, place: OwnedSemaphorePermit) -> Self {
        // Without it, answers are only slower.
        let _ = stream.set_nodelay(true);
        Self {
            stream,
            audience,
            deadline: Box::pin(sleep(audience.patience())),
            admission: Admission::default(),
            _place: place,
        }
    }

    fn check_deadline(&mut self, context: &mut Context<'_>) -> io::Result<()> {
        let is_admitted = self.admission.0.load(Ordering::Relaxed);
        if !is_admitted && self.deadline.as_mut().poll(context).is_ready() {
            return Err(io::ErrorKind::TimedOut.into());
        }
        Ok(())
    }
}

impl Connected for Connection {
    type ConnectInfo = Admission;

    fn connect_info(&self) -> Admission {
        self.admission.clone()
    }
}

impl AsyncRead for Connection {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        self.check_deadline(context)?;
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl AsyncWrite for Connection {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        self.check_deadline(context)?;
        let written = Pin::new(&mut self.stream).poll_write_vectored(context, slices);
        if written.is_ready() && self.audience == Audience::Viewers {
            self.deadline.as_mut().reset(Instant::now() + VIEWER_IDLE);
        }
        written
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_places_leave_a_reserve_under_any_limit() {
        for (limit, workers, viewers) in [(32, 15, 1), (1024, 900, 60), (65_536, 65_216, 256)] {
            assert_eq!(Audience::Workers.places(limit), workers);
            assert_eq!(Audience::Viewers.places(limit), viewers);
        }
    }
}
