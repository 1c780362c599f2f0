//! A worker that speaks the protocol but is wrong, or sends nonsense.

use minham_proto::v1;
use minham_shared::{Held, Level};
use tonic::Code;

use crate::impostor::Impostor;
use crate::lab::{Lab, WORKER};

type Spoiler<'a> = &'a dyn Fn(&mut v1::DeliverRequest);

/// It comes after a worker's trial if chunks are 16 wide.
const MISCOUNTED: u64 = 1001;

#[tokio::test]
async fn a_plausible_lie_is_outvoted_and_its_worker_stays_quarantined() {
    let lab = Lab::new();
    let mut coordinator =
        lab.coordinator("--up-to 2^12 --double-check 1 --lease 1s --machine head");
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

/// Starts a process on the machine "faulty", on a thread that ends with its coordinator.
fn start_faulty(lab: &Lab, session: u64) {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap();
    let faulty = runtime.block_on(async { Impostor::on(lab, "faulty".parse().unwrap(), session) });
    std::thread::spawn(move || runtime.block_on(faulty.work_miscounting(MISCOUNTED)));
}

#[test]
fn a_faulty_machine_that_confirmed_itself_is_outvoted_by_two_that_come_late() {
    let lab = Lab::new();
    let options = "--up-to 2^10 --double-check 1 --max-chunk 16 --lease 2s";
    let mut coordinator = lab.coordinator(&format!("{options} --machine faulty"));
    start_faulty(&lab, 1);
    start_faulty(&lab, 2);
    assert!(
        coordinator.exits_with(0).contains("1523/512"),
        "C_av(10) is 761/256"
    );
    let status = lab.succeed("status --db minham.db");
    assert!(status.contains("by two machines: 0.0%") && status.contains("twice: 100.0%"));

    let mut coordinator = lab.coordinator(&format!("{options} --machine second"));
    let _second = lab.start(&format!("{WORKER} --machine second"));
    let need = "waiting for one more machine, to settle the dispute over 992..1008";
    coordinator.wait_for_log(need);
    for source in ["--coordinator-file url", "--db minham.db"] {
        assert!(lab.succeed(&format!("status {source}")).contains(need));
    }
    assert_eq!(lab.status().quarantined, []);
    assert!(!lab.succeed("report").contains("1523/512"));

    lab.succeed(&format!("{WORKER} --machine third"));
    assert!(coordinator.exits_with(0).contains("761/256"));
    lab.assert_right_up_to(10);
    let status = lab.succeed("status --db minham.db");
    assert!(status.contains("quarantined machine: faulty"), "{status}");
    lab.fail("run --up-to 2^11 --machine faulty", "new name");
}

#[test]
fn verify_on_another_machine_opens_a_dispute_that_a_third_settles() {
    let lab = Lab::new();
    let options = "--up-to 2^10 --double-check 0 --max-chunk 16 --lease 1s";
    let mut coordinator = lab.coordinator(&format!("{options} --machine faulty"));
    start_faulty(&lab, 1);
    coordinator.exits_with(0);
    assert!(
        lab.fail("verify --all", "--repair")
            .contains("992..1008 is wrong")
    );
    let repair = lab.succeed("verify --all --repair --machine second");
    assert!(repair.contains("disputes opened: 1"), "{repair}");
    let status = lab.status();
    assert_eq!((status.disputes, status.quarantined), (1, vec![]));
    let mut coordinator = lab.coordinator(&format!("{options} --machine second"));
    lab.succeed(&format!("{WORKER} --machine third"));
    coordinator.exits_with(0);
    lab.assert_right_up_to(10);
}

#[tokio::test]
async fn a_worker_of_the_first_release_is_told_to_upgrade_and_delivers_nothing_to_a_run_of_primes()
{
    let lab = Lab::new();
    let _coordinator = lab.coordinator("--primes --up-to 2^10");
    let mut old = Impostor::join(&lab);
    let refusal = old.try_solve().await.unwrap_err();
    assert_eq!(refusal.code(), Code::FailedPrecondition);
    assert!(refusal.message().contains("upgrade"));

    // The only odd number of level 2 is prime, so this tally would be right in either kind.
    let task = minham_shared::Task {
        ticket: 1,
        span: Level::new(2).unwrap().span(),
        budget: u64::MAX,
        repeat: false,
    };
    let delivery = task.deliver(&mut minham_solver::Solver::small(), &Default::default());
    let mut request = minham_proto::encode_delivery(&old.caller, delivery);
    assert_eq!(old.send(request.clone()).await, Code::FailedPrecondition);
    request.caller.as_mut().unwrap().solves_primes = true;
    assert_eq!(old.send(request).await, Code::OutOfRange);
    assert_eq!(lab.status().done(), 0);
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
