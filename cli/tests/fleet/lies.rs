//! A worker that speaks the protocol but is wrong, or sends nonsense.

use minham_proto::{Call, Client, Orders, Target, encode_delivery, v1};
use minham_shared::{Caller, Held, Level, Task};
use minham_solver::Solver;
use tonic::Code;

use crate::lab::{Lab, WORKER};

type Spoiler<'a> = &'a dyn Fn(&mut v1::DeliverRequest);

struct Impostor {
    client: Client,
    caller: Caller,
    solver: Solver,
}

impl Impostor {
    fn join(lab: &Lab) -> Self {
        let caller = Caller {
            session: 1,
            name: "liar".parse().unwrap(),
            threads: 1,
            solver_version: 1,
        };
        Self {
            client: Target::new(&lab.url(), None, None).unwrap().client(),
            caller,
            solver: Solver::new(),
        }
    }

    fn call(&self) -> v1::LeaseRequest {
        Call {
            caller: self.caller.clone(),
            held: Vec::new(),
            wanted: 1,
            leaving: false,
        }
        .into()
    }

    /// The right result of its next task.
    async fn solve(&mut self) -> v1::DeliverRequest {
        let task: Task = loop {
            let answer = self.client.lease(self.call()).await.unwrap().into_inner();
            if let Some(&task) = Orders::try_from(answer).unwrap().tasks.first() {
                break task;
            }
        };
        encode_delivery(
            &self.caller,
            task.deliver(&mut self.solver, &Default::default()),
        )
    }

    async fn send(&mut self, request: v1::DeliverRequest) -> Code {
        self.client
            .deliver(request)
            .await
            .map_or_else(|status| status.code(), |_| Code::Ok)
    }
}

#[tokio::test]
async fn a_plausible_lie_is_outvoted_and_its_worker_stays_quarantined() {
    let lab = Lab::new();
    let mut coordinator = lab.coordinator("--up-to 2^12 --double-check 1 --lease 1s");
    let mut liar = Impostor::join(&lab);
    let mut lie = liar.solve().await;
    lie.pieces[0].digest ^= 1;
    assert_eq!(liar.send(lie).await, Code::Ok);
    lab.succeed(WORKER);
    coordinator.exits_with(0);
    assert!(
        coordinator
            .log()
            .contains("quarantined: its result for 0..2 differs")
    );
    lab.assert_right_up_to(12);
    let _restarted = lab.coordinator("--up-to 2^13");
    lab.fail(&format!("{WORKER} --name liar"), "quarantined");
}

#[tokio::test]
async fn a_worker_caught_on_arrival_loses_its_unconfirmed_chunks_in_finished_levels() {
    let lab = Lab::new();
    let mut coordinator = lab.coordinator("--up-to 2^11 --double-check 0 --max-chunk 32");
    let mut liar = Impostor::join(&lab);
    loop {
        let mut result = liar.solve().await;
        let piece = &mut result.pieces[0];
        match piece.span.unwrap().start {
            992 => piece.digest ^= 1,
            1024 => piece.classes[2].count += 1,
            _ => {}
        }
        if liar.send(result).await == Code::PermissionDenied {
            break;
        }
    }
    coordinator.wait_for_log("counts do not add up");
    assert!(lab.status().levels[9].done < 256);
    lab.succeed(WORKER);
    coordinator.exits_with(0);
    lab.assert_right_up_to(11);
}

#[tokio::test]
async fn nonsense_is_rejected_without_harm() {
    let lab = Lab::new();
    let mut coordinator = lab.coordinator("--up-to 2^10 --lease 1s");
    let mut peer = Impostor::join(&lab);
    let good = peer.solve().await;
    let outside = Held {
        ticket: 0,
        span: Level::new(11).unwrap().span(),
    };
    let spoilers: [(Spoiler<'_>, Code); 8] = [
        (&|bad| bad.caller = None, Code::InvalidArgument),
        (
            &|bad| bad.caller.as_mut().unwrap().name = "x".repeat(65),
            Code::InvalidArgument,
        ),
        (
            &|bad| bad.caller.as_mut().unwrap().name = "a\nb".to_owned(),
            Code::InvalidArgument,
        ),
        (
            &|bad| bad.caller.as_mut().unwrap().protocol_version = 2,
            Code::FailedPrecondition,
        ),
        (
            &|bad| bad.pieces[0].span = Some(v1::Span { start: 2, end: 4 }),
            Code::InvalidArgument,
        ),
        (&|bad| bad.set_aside = vec![u64::MAX], Code::InvalidArgument),
        (
            &|bad| (bad.task, bad.pieces) = (Some(outside.into()), Vec::new()),
            Code::OutOfRange,
        ),
        (
            &|bad| bad.pieces[0].sturdy_primes = vec![u64::MAX; 110_000],
            Code::OutOfRange,
        ),
    ];
    for (index, (spoil, code)) in spoilers.into_iter().enumerate() {
        let mut bad = good.clone();
        spoil(&mut bad);
        assert_eq!(peer.send(bad).await, code, "case {index}");
    }
    let future = v1::Hello {
        protocol_version: 7,
        ..v1::Hello::ours()
    };
    let refusal = peer.client.handshake(future).await.unwrap_err();
    assert!(
        refusal
            .message()
            .contains("protocol 1 and the worker protocol 7")
    );
    lab.succeed(WORKER);
    coordinator.exits_with(0);
    lab.assert_right_up_to(10);
    assert_eq!(lab.status().quarantined, []);
}
