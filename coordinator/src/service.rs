//! The gRPC service: it validates each call and passes it to the reactor.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use minham_proto::v1;
use minham_proto::v1::coordinator_server::Coordinator;
use minham_proto::{PROTOCOL_VERSION, check_versions, decode_call, decode_solved, encode_orders};
use minham_shared::{Kind, Token};
use tokio::sync::oneshot;
use tonic::{Request, Response, Status};

use crate::Watch;
use crate::inspector::Inspector;
use crate::reactor::{Event, Rejection, Reply};
use crate::scheduler::Refusal;

type Answer<T> = Result<Response<T>, Status>;

pub(crate) struct Service {
    pub kind: Kind,
    pub events: Sender<Event>,
    pub watch: Watch,
    pub inspector: Arc<Inspector>,
}

fn stopping() -> Status {
    Status::unavailable("the coordinator is stopping")
}

impl From<Rejection> for Status {
    fn from(rejection: Rejection) -> Self {
        match rejection {
            Rejection::NotSaved(cause) => Self::unavailable(format!(
                "the coordinator cannot write its checkpoint: {cause}"
            )),
            Rejection::Refused(refusal @ Refusal::Full) => Self::unavailable(refusal.to_string()),
            Rejection::Refused(refusal @ (Refusal::OutsideRun(_) | Refusal::OtherKind(_))) => {
                Self::out_of_range(refusal.to_string())
            }
            Rejection::Refused(refusal @ Refusal::NoPrimes) => {
                Self::failed_precondition(refusal.to_string())
            }
            Rejection::Refused(refusal) => Self::permission_denied(refusal.to_string()),
        }
    }
}

impl Service {
    async fn ask<T>(&self, event: impl FnOnce(Reply<T>) -> Event) -> Result<T, Status> {
        let (reply, answer) = oneshot::channel();
        self.events.send(event(reply)).map_err(|_| stopping())?;
        Ok(answer.await.map_err(|_| stopping())??)
    }
}

#[tonic::async_trait]
impl Coordinator for Service {
    async fn handshake(&self, request: Request<v1::Hello>) -> Answer<v1::Hello> {
        check_versions(PROTOCOL_VERSION, request.get_ref().protocol_version)?;
        Ok(Response::new(v1::Hello::ours()))
    }

    async fn lease(&self, request: Request<v1::LeaseRequest>) -> Answer<v1::LeaseResponse> {
        let (call, member) = decode_call(request.into_inner())?;
        let orders = self.ask(|reply| Event::Call(call, member, reply)).await?;
        Ok(Response::new(encode_orders(orders, self.kind)))
    }

    async fn deliver(&self, request: Request<v1::DeliverRequest>) -> Answer<v1::DeliverResponse> {
        let (member, solved) = decode_solved(request.into_inner())?;
        let inspected = self.inspector.clone().inspect(solved).await;
        let (solved, flaws) =
            inspected.map_err(|_| Status::internal("the result could not be inspected"))?;
        self.ask(|reply| Event::Delivery(member, solved, flaws, reply))
            .await?;
        Ok(Response::new(v1::DeliverResponse {}))
    }

    async fn get_status(&self, _: Request<v1::StatusRequest>) -> Answer<v1::Status> {
        Ok(Response::new(
            self.watch.overview().await.ok_or_else(stopping)?.into(),
        ))
    }
}

/// Lets a call pass only if it carries the token, when there is one.
pub(crate) fn guard(token: Option<Token>) -> impl tonic::service::Interceptor + Clone {
    move |request: Request<()>| match (&token, request.metadata().get("authorization")) {
        (None, _) => Ok(request),
        (Some(token), Some(header)) if token.authorizes(header.as_bytes()) => Ok(request),
        (Some(_), Some(_)) => Err(Status::unauthenticated("the token is wrong")),
        (Some(_), None) => Err(Status::unauthenticated(
            "a token is needed: set MINHAM_TOKEN or give --token-file",
        )),
    }
}
