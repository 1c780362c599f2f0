//! A worker against a coordinator that follows a script.

use std::collections::VecDeque;
use std::num::NonZeroU32;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use minham_proto::v1::coordinator_server::{Coordinator, CoordinatorServer};
use minham_proto::{Orders, Target, decode_delivery, v1};
use minham_shared::{Delivery, Level, Piece, Tally, Task};
use minham_solver::Solver;
use minham_worker::{Ending, Settings, WorkError, work};
use tokio_util::sync::CancellationToken;
use tonic::transport::Server;
use tonic::transport::server::TcpIncoming;
use tonic::{Code, Request, Response, Status};

type Answer<T> = Result<Response<T>, Status>;

/// Calls fail with the listed codes first. The run is done when every task has been delivered.
#[derive(Default)]
struct Script {
    handshake_failures: VecDeque<Code>,
    delivery_failures: VecDeque<Code>,
    tasks: Vec<Task>,
    /// Raised at the first call that holds a task.
    stop: Option<CancellationToken>,
    delivered: Vec<Delivery>,
    has_left: bool,
}

#[derive(Clone)]
struct Scripted(Arc<Mutex<Script>>);

impl Scripted {
    fn script(&self) -> MutexGuard<'_, Script> {
        self.0.lock().unwrap()
    }
}

fn fail_next(failures: &mut VecDeque<Code>) -> Result<(), Status> {
    let failure = failures.pop_front();
    failure.map_or(Ok(()), |code| Err(Status::new(code, "as scripted")))
}

#[tonic::async_trait]
impl Coordinator for Scripted {
    async fn handshake(&self, _: Request<v1::Hello>) -> Answer<v1::Hello> {
        fail_next(&mut self.script().handshake_failures)?;
        Ok(Response::new(v1::Hello::ours()))
    }

    async fn lease(&self, request: Request<v1::LeaseRequest>) -> Answer<v1::LeaseResponse> {
        tokio::time::sleep(Duration::from_millis(10)).await;
        let (call, mut script) = (request.into_inner(), self.script());
        script.has_left |= call.leaving;
        if let Some(stop) = script.stop.take_if(|_| !call.held.is_empty()) {
            stop.cancel();
        }
        let orders = Orders {
            done: script.tasks.is_empty() && call.held.is_empty(),
            tasks: std::mem::take(&mut script.tasks),
            abandon: Vec::new(),
            heartbeat: Duration::from_millis(50),
        };
        Ok(Response::new(orders.into()))
    }

    async fn deliver(&self, request: Request<v1::DeliverRequest>) -> Answer<v1::DeliverResponse> {
        let mut script = self.script();
        fail_next(&mut script.delivery_failures)?;
        script
            .delivered
            .push(decode_delivery(request.into_inner())?.1);
        Ok(Response::new(v1::DeliverResponse {}))
    }

    async fn get_status(&self, _: Request<v1::StatusRequest>) -> Answer<v1::Status> {
        Err(Status::unimplemented("a worker does not ask"))
    }
}

async fn play(script: Script) -> (Result<Ending, WorkError>, Script) {
    let stop = script.stop.clone().unwrap_or_default();
    let scripted = Scripted(Arc::new(Mutex::new(script)));
    let incoming = TcpIncoming::bind(([127, 0, 0, 1], 0).into()).unwrap();
    let target = Target::new(&incoming.local_addr().unwrap().to_string(), None, None).unwrap();
    let server = Server::builder().add_service(CoordinatorServer::new(scripted.clone()));
    tokio::spawn(server.serve_with_incoming(incoming));
    let settings = Settings {
        name: "tested".parse().unwrap(),
        threads: NonZeroU32::MIN,
        connect_timeout: Duration::from_mins(1),
    };
    let ending = work(settings, Box::new(move || Ok(target.clone())), stop).await;
    (ending, std::mem::take(&mut *scripted.script()))
}

fn task(k: u32, repeat: bool) -> Task {
    Task {
        ticket: k.into(),
        span: Level::new(k).unwrap().span(),
        budget: u64::MAX,
        repeat,
    }
}

fn failing_deliveries(codes: &[Code]) -> Script {
    Script {
        tasks: vec![task(10, false)],
        delivery_failures: codes.iter().copied().collect(),
        ..Script::default()
    }
}

#[tokio::test]
async fn first_results_and_repeats_are_right_and_the_worker_takes_its_leave() {
    let (ending, script) = play(Script {
        tasks: vec![task(12, false), task(13, true)],
        ..Script::default()
    })
    .await;
    assert_eq!(ending.unwrap(), Ending::Done);
    assert!(script.has_left && script.delivered.len() == 2);
    for Delivery { task, outcome, .. } in script.delivered {
        let (span, tally) = (task.span, Tally::of(task.span, &mut Solver::new()).unwrap());
        assert_eq!(outcome.pieces, [Piece { span, tally }]);
    }
}

#[tokio::test]
async fn failures_that_may_pass_are_tried_again_and_lose_no_result() {
    let passing = [Code::Unimplemented, Code::Unavailable, Code::Internal];
    let (ending, script) = play(Script {
        handshake_failures: passing.into(),
        ..failing_deliveries(&passing)
    })
    .await;
    assert_eq!(ending.unwrap(), Ending::Done);
    assert_eq!(script.delivered.len(), 1);
}

#[tokio::test]
async fn a_refusal_ends_the_worker() {
    for code in [
        Code::Unauthenticated,
        Code::PermissionDenied,
        Code::FailedPrecondition,
        Code::InvalidArgument,
    ] {
        let (ending, _) = play(failing_deliveries(&[code])).await;
        assert!(matches!(ending, Err(WorkError::Refused(_))), "{code}");
    }
}

#[tokio::test]
async fn a_result_on_which_the_coordinator_always_fails_is_not_sent_for_ever() {
    let (ending, script) = play(failing_deliveries(&[Code::Internal; 20])).await;
    assert!(matches!(ending, Err(WorkError::Refused(_))));
    assert_eq!(script.delivery_failures.len(), 15);
}

#[tokio::test]
async fn a_result_outside_the_run_is_dropped() {
    let (ending, script) = play(failing_deliveries(&[Code::OutOfRange])).await;
    assert_eq!((ending.unwrap(), script.delivered), (Ending::Done, vec![]));
}

#[tokio::test]
async fn a_stop_cuts_an_endless_task_short() {
    let (ending, script) = play(Script {
        tasks: vec![task(44, false)],
        stop: Some(CancellationToken::new()),
        ..Script::default()
    })
    .await;
    assert_eq!(ending.unwrap(), Ending::Stopped);
    assert!(script.has_left);
}
