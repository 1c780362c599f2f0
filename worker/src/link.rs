//! Calls to the coordinator, and what to do when they fail.

use std::error::Error;
use std::time::{Duration, Instant};

use minham_proto::{Client, Orders, PROTOCOL_VERSION, check_versions, decode_orders, describe, v1};
use minham_shared::Kind;
use tokio::sync::watch;
use tokio::time::sleep;
use tonic::{Code, Status};

use crate::{Locate, WorkError};

/// The longest pause is shorter than the time for which a finished coordinator still answers.
const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_millis(1500);

/// A coordinator answers a greeting at once, so one that does not is as good as unreachable.
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(5);

/// A coordinator that fails on one result this often will go on failing on it.
const INTERNAL_ERRORS: u32 = 5;

/// The connection of the moment, if there is one.
pub(crate) type Connection = watch::Receiver<Option<Client>>;

struct Backoff(Duration);

impl Backoff {
    /// Jitter keeps a fleet from returning all at once.
    async fn pause(&mut self) {
        sleep(self.0.mul_f64(0.5 + fastrand::f64() / 2.0)).await;
        self.0 = LONGEST_PAUSE.min(2 * self.0);
    }
}

/// Lets a failure pass unless trying again cannot help. `UNIMPLEMENTED` passes, since a proxy
/// answers so while the coordinator behind it is away.
fn tolerate(status: &Status) -> Result<String, WorkError> {
    let cause = describe(status);
    let refused = matches!(
        status.code(),
        Code::Unauthenticated
            | Code::PermissionDenied
            | Code::FailedPrecondition
            | Code::InvalidArgument
    );
    if refused {
        Err(WorkError::Refused(cause))
    } else {
        Ok(cause)
    }
}

/// The heartbeats, which also keep the connection up for deliveries.
pub(crate) struct Link {
    locate: Locate,
    client: watch::Sender<Option<Client>>,
    patience: Duration,
    /// When the present failures began, and the last cause that was logged.
    outage: Option<(Instant, String)>,
    backoff: Backoff,
}

impl Link {
    pub fn new(locate: Locate, patience: Duration) -> (Self, Connection) {
        let (client, connection) = watch::channel(None);
        (
            Self {
                locate,
                client,
                patience,
                outage: None,
                backoff: Backoff(FIRST_PAUSE),
            },
            connection,
        )
    }

    /// Makes one attempt. After a failure that may pass, it pauses and gives `None`.
    pub async fn call(
        mut self,
        call: v1::LeaseRequest,
    ) -> (Self, Result<Option<(Orders, Kind)>, WorkError>) {
        let answer = match self.attempt(call).await {
            Ok(orders) => {
                if self.outage.take().is_some() {
                    tracing::info!("reached the coordinator");
                }
                self.backoff = Backoff(FIRST_PAUSE);
                Ok(Some(orders))
            }
            Err(status) => self.endure(&status).await.map(|()| None),
        };
        (self, answer)
    }

    async fn attempt(&mut self, call: v1::LeaseRequest) -> Result<(Orders, Kind), Status> {
        let connected = self.client.borrow().clone();
        let mut client = match connected {
            Some(client) => client,
            None => self.connect().await?,
        };
        decode_orders(client.lease(call).await?.into_inner())
    }

    async fn connect(&mut self) -> Result<Client, Status> {
        let target = (self.locate)().map_err(Status::unavailable)?;
        let greet = |mut client: Client| async move { client.handshake(v1::Hello::ours()).await };
        let (client, hello) =
            target
                .first_call(HANDSHAKE_TIMEOUT, greet)
                .await
                .map_err(|status| {
                    Status::new(status.code(), format!("{target}: {}", status.message()))
                })?;
        check_versions(hello.get_ref().protocol_version, PROTOCOL_VERSION)?;
        self.client.send_replace(Some(client.clone()));
        Ok(client)
    }

    async fn endure(&mut self, status: &Status) -> Result<(), WorkError> {
        let cause = tolerate(status)?;
        self.client.send_replace(None);
        let (since, logged) = self
            .outage
            .get_or_insert_with(|| (Instant::now(), String::new()));
        if since.elapsed() >= self.patience {
            return Err(WorkError::Unreachable {
                seconds: since.elapsed().as_secs(),
                cause,
            });
        }
        if *logged != cause {
            let seconds = self
                .patience
                .saturating_sub(since.elapsed())
                .as_secs_f64()
                .round();
            tracing::warn!("cannot reach the coordinator ({cause}); trying for {seconds} s more");
            *logged = cause;
        }
        self.backoff.pause().await;
        Ok(())
    }
}

/// Repeats a delivery until it is acknowledged. Giving up on an outage is for the heartbeats.
pub(crate) async fn deliver(
    mut connection: Connection,
    request: v1::DeliverRequest,
) -> Result<(), WorkError> {
    let (mut backoff, mut logged) = (Backoff(FIRST_PAUSE), false);
    let mut internal_errors = 0;
    loop {
        // The last connection outlives the heartbeats, for the deliveries of a worker that stops.
        let client = connection
            .wait_for(Option::is_some)
            .await
            .ok()
            .and_then(|client| client.clone());
        let Some(mut client) = client else {
            return std::future::pending().await;
        };
        let Err(status) = client.deliver(request.clone()).await else {
            return Ok(());
        };
        let cause = tolerate(&status)?;
        if status.code() == Code::OutOfRange {
            tracing::info!("a result is dropped: {cause}");
            return Ok(());
        }
        // A status with a source comes from the connection, not from the coordinator.
        internal_errors += u32::from(status.code() == Code::Internal && status.source().is_none());
        if internal_errors == INTERNAL_ERRORS {
            return Err(WorkError::Refused(format!("{cause}; see its log")));
        }
        if !std::mem::replace(&mut logged, true) {
            tracing::warn!("a result is not acknowledged yet, and is kept: {cause}");
        }
        backoff.pause().await;
    }
}
