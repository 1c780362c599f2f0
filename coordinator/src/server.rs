//! Starts the reactor and the servers, and ends them.

mod connections;

use std::io;
use std::path::Path;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use minham_checkpoint::store::{Fault, StoreError};
use minham_proto::v1::coordinator_server::CoordinatorServer;
use minham_proto::{DESCRIPTORS, KEEPALIVE, MAX_REQUEST_BYTES};
use minham_shared::{LevelResult, Token};
use tokio::net::TcpListener;
use tokio::sync::{oneshot, watch};
use tokio::task::JoinSet;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Identity, Server, ServerTlsConfig};

use crate::inspector::Inspector;
use crate::reactor::{Event, Phase, Reactor};
use crate::scheduler::Policy;
use crate::service::{Service, guard};
use crate::{Watch, dashboard};
use connections::{Acceptor, Admission, Audience};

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
    /// Gets a word when the reactor has closed the checkpoint, and none if it panics.
    closed: oneshot::Receiver<()>,
    /// Why the reactor ended by itself, if it knew.
    halt: Arc<OnceLock<String>>,
    servers: JoinSet<()>,
}

/// The coordinator ended before the run did: it lost its checkpoint, or has a defect.
#[derive(Debug, thiserror::Error)]
#[error("{}", cause.as_deref().unwrap_or(
    "the scheduler stopped unexpectedly; every acknowledged result is in the checkpoint"
))]
#[non_exhaustive]
pub struct Crashed {
    cause: Option<String>,
}

impl Coordinator {
    /// Opens or creates the checkpoint and starts serving. It blocks while the file is read.
    pub fn start(checkpoint: &Path, policy: Policy, grpc: Grpc) -> Result<Self, StoreError> {
        let kind = policy.kind;
        let (events, inbox) = mpsc::channel();
        let (announce, phase) = watch::channel(Phase::Running);
        let reactor = Reactor::open(checkpoint, policy, events.clone(), announce)
            .map_err(|fault| fault.at(checkpoint))?;
        let halt = reactor.halt();
        let watch = Watch::new(events.clone(), checkpoint.to_owned());
        let service = Service {
            kind,
            events: events.clone(),
            watch: watch.clone(),
            inspector: Inspector::new(),
        };
        let mut servers = JoinSet::new();
        let acceptor = Acceptor::new(grpc.listener, Audience::Workers);
        servers.spawn(serve(grpc.server, acceptor, grpc.token, service));
        // In the runtime's pool it could be the only thread there is, and starve the inspections.
        let (say_closed, closed) = oneshot::channel();
        let started = std::thread::Builder::new()
            .name("reactor".to_owned())
            .spawn(move || {
                reactor.run(&inbox);
                let _ = say_closed.send(());
            });
        started.map_err(|error| {
            let cause = io::Error::other(format!("cannot start a thread to write it: {error}"));
            Fault::from(cause).at(checkpoint)
        })?;
        Ok(Self {
            events,
            watch,
            phase,
            closed,
            halt,
            servers,
        })
    }

    /// Serves the live page too. `plot` draws finished levels as SVG, or says why it cannot.
    pub fn serve_page(
        &mut self,
        listener: TcpListener,
        token: Option<Token>,
        plot: impl Fn(&[LevelResult]) -> Result<String, String> + Send + Sync + 'static,
    ) {
        let router = dashboard::router(self.watch(), token, Arc::new(plot));
        let acceptor = Acceptor::new(listener, Audience::Viewers);
        self.servers.spawn(async move {
            if let Err(error) = axum::serve(acceptor, router).await {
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
        self.events.send(Event::Stop).map_err(|_| self.crash())?;
        match (&mut self.closed).await {
            Ok(()) if self.halt.get().is_none() => Ok(()),
            _ => Err(self.crash()),
        }
    }

    fn crash(&self) -> Crashed {
        let cause = self.halt.get().cloned();
        Crashed { cause }
    }

    async fn reach(&self, wanted: Phase) -> Result<(), Crashed> {
        self.phase
            .clone()
            .wait_for(|&phase| phase >= wanted)
            .await
            .map(drop)
            .map_err(|_| self.crash())
    }
}

impl Drop for Coordinator {
    fn drop(&mut self) {
        // It fails only if the reactor has already stopped.
        let _ = self.events.send(Event::Stop);
    }
}

async fn serve(mut server: Server, acceptor: Acceptor, token: Option<Token>, service: Service) {
    let (reporter, health) = tonic_health::server::health_reporter();
    reporter.set_serving::<CoordinatorServer<Service>>().await;
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let built = "the descriptors are generated with the program";
    let coordinator = CoordinatorServer::new(service).max_decoding_message_size(MAX_REQUEST_BYTES);
    let incoming = futures_util::stream::unfold(acceptor, async |mut acceptor| {
        Some((io::Result::Ok(acceptor.next().await.0), acceptor))
    });
    let served = server
        .add_service(InterceptedService::new(health, admit(None)))
        .add_service(InterceptedService::new(coordinator, admit(token.clone())))
        .add_service(InterceptedService::new(
            reflection().build_v1().expect(built),
            admit(token.clone()),
        ))
        .add_service(InterceptedService::new(
            reflection().build_v1alpha().expect(built),
            admit(token),
        ))
        .serve_with_incoming(incoming);
    if let Err(error) = served.await {
        tracing::error!("the gRPC server has stopped: {error}");
    }
}

/// A call that passes the token's guard keeps its connection from being closed as a stranger's.
fn admit(token: Option<Token>) -> impl Interceptor + Clone {
    let mut guard = guard(token);
    move |request| {
        let request = guard.call(request)?;
        if let Some(admission) = request.extensions().get::<Admission>() {
            admission.grant();
        }
        Ok(request)
    }
}
