//! Starts the reactor and the servers, and ends them.

use std::path::Path;
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

use minham_proto::v1::coordinator_server::CoordinatorServer;
use minham_proto::{DESCRIPTORS, KEEPALIVE, MAX_REQUEST_BYTES};
use minham_shared::Token;
use tokio::net::TcpListener;
use tokio::sync::watch;
use tokio::task::{JoinHandle, JoinSet};
use tonic::service::interceptor::InterceptedService;
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Identity, Server, ServerTlsConfig};

use crate::inspector::Inspector;
use crate::reactor::{Event, Phase, Reactor};
use crate::scheduler::{Policy, Scheduler};
use crate::service::{Service, guard};
use crate::store::{Store, StoreError};
use crate::{Plot, Watch, dashboard};

/// The gRPC server's settings, checked before any checkpoint is touched.
pub struct Grpc {
    server: Server,
    listener: TcpListener,
    token: Option<Token>,
}

impl Grpc {
    /// Serves on `listener`: behind the token if there is one, and over TLS if there is an identity.
    pub fn new(
        listener: TcpListener,
        token: Option<Token>,
        identity: Option<Identity>,
    ) -> Result<Self, tonic::transport::Error> {
        let mut server = Server::builder().http2_keepalive_interval(Some(KEEPALIVE));
        if let Some(identity) = identity {
            server =
                server.tls_config(ServerTlsConfig::new().identity(identity).timeout(KEEPALIVE))?;
        }
        Ok(Self {
            server,
            listener,
            token,
        })
    }
}

/// A running coordinator. It needs a Tokio runtime.
pub struct Coordinator {
    events: Sender<Event>,
    watch: Watch,
    phase: watch::Receiver<Phase>,
    reactor: JoinHandle<()>,
    servers: JoinSet<()>,
}

/// The coordinator's thread ended before the run did, which is a defect.
#[derive(Debug, thiserror::Error)]
#[error("the scheduler stopped unexpectedly; every acknowledged result is in the checkpoint")]
#[non_exhaustive]
pub struct Crashed;

impl Coordinator {
    /// Opens or creates the checkpoint and starts serving. It blocks while the file is read.
    pub fn start(checkpoint: &Path, policy: Policy, grpc: Grpc) -> Result<Self, StoreError> {
        let (store, ledger) =
            Store::resume(checkpoint, policy.last_level).map_err(|fault| fault.at(checkpoint))?;
        let scheduler = Scheduler::new(policy.clone(), ledger, fastrand::u64(..));
        let (events, inbox) = mpsc::channel();
        let (announce, phase) = watch::channel(Phase::Running);
        let reactor = Reactor::new(&policy, scheduler, store, events.clone(), announce);
        let watch = Watch::new(events.clone(), checkpoint.to_owned());
        let service = Service {
            events: events.clone(),
            watch: watch.clone(),
            inspector: Inspector::new(),
        };
        let mut servers = JoinSet::new();
        servers.spawn(serve(grpc, service));
        let reactor = tokio::task::spawn_blocking(move || reactor.run(&inbox));
        Ok(Self {
            events,
            watch,
            phase,
            reactor,
            servers,
        })
    }

    /// Serves the dashboard too.
    pub fn serve_dashboard(&mut self, listener: TcpListener, token: Option<Token>, plot: Plot) {
        let router = dashboard::router(self.watch(), token, plot);
        self.servers.spawn(async move {
            if let Err(error) = axum::serve(listener, router).await {
                tracing::error!("the dashboard has stopped: {error}");
            }
        });
    }

    /// A view of the run.
    pub fn watch(&self) -> Watch {
        self.watch.clone()
    }

    /// Waits until the last result is committed.
    pub async fn finished(&self) -> Result<(), Crashed> {
        self.reach(Phase::Finished).await
    }

    /// Goes on answering "done" for `least`, and up to five times as long for a worker not yet told.
    pub async fn linger(&self, least: Duration) {
        tokio::time::sleep(least).await;
        // Past that the worker is dead or cut off, and waiting helps nobody.
        let _ = tokio::time::timeout(least.saturating_mul(4), self.reach(Phase::Deserted)).await;
    }

    /// Commits what has arrived, and closes the checkpoint.
    pub async fn stop(mut self) -> Result<(), Crashed> {
        self.servers.abort_all();
        self.events.send(Event::Stop).map_err(|_| Crashed)?;
        (&mut self.reactor).await.map_err(|_| Crashed)
    }

    async fn reach(&self, wanted: Phase) -> Result<(), Crashed> {
        self.phase
            .clone()
            .wait_for(|&phase| phase >= wanted)
            .await
            .map(drop)
            .map_err(|_| Crashed)
    }
}

impl Drop for Coordinator {
    fn drop(&mut self) {
        // It fails only if the reactor has already stopped.
        let _ = self.events.send(Event::Stop);
    }
}

async fn serve(
    Grpc {
        mut server,
        listener,
        token,
    }: Grpc,
    service: Service,
) {
    let (reporter, health) = tonic_health::server::health_reporter();
    reporter.set_serving::<CoordinatorServer<Service>>().await;
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let built = "the descriptors are generated with the program";
    let coordinator = CoordinatorServer::new(service).max_decoding_message_size(MAX_REQUEST_BYTES);
    let served = server
        .add_service(health)
        .add_service(InterceptedService::new(coordinator, guard(token.clone())))
        .add_service(InterceptedService::new(
            reflection().build_v1().expect(built),
            guard(token.clone()),
        ))
        .add_service(InterceptedService::new(
            reflection().build_v1alpha().expect(built),
            guard(token),
        ))
        .serve_with_incoming(TcpIncoming::from(listener).with_nodelay(Some(true)));
    if let Err(error) = served.await {
        tracing::error!("the gRPC server has stopped: {error}");
    }
}
