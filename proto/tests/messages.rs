//! Messages survive the wire, malformed ones are refused, and the first release's still mean the same.

use std::time::Duration;

use minham_proto::{
    Call, MAX_REQUEST_BYTES, Orders, decode_call, decode_delivery, decode_orders, decode_solved,
    encode_call, encode_delivery, encode_orders, encode_solved, v1,
};
use minham_shared::{
    Caller, Census, Class, HeavyPrime, Held, Kind, Level, LevelStatus, Machine, Member, Outcome,
    Overview, Quarantine, Solved, Span, Status, Task, WorkerStatus,
};
use prost::Message;
use tonic::Code;

fn over_the_wire<M: Message + Default>(message: M) -> M {
    M::decode(message.encode_to_vec().as_slice()).unwrap()
}

fn caller() -> Caller {
    Caller {
        session: 7,
        name: "w".parse().unwrap(),
        threads: 2,
        solver_version: 3,
    }
}

fn held() -> Held {
    let span = Span::new(80, 128).unwrap();
    Held { ticket: 9, span }
}

/// The task as far as 96, with 85 set aside.
fn solved(kind: Kind) -> Solved {
    let mut census = Census::new(kind);
    census.add(89, 4, true);
    let mut solved = Solved::new(held(), kind);
    solved.pieces = vec![
        (Span::new(80, 84).unwrap(), Census::new(kind)),
        (Span::new(86, 96).unwrap(), census),
    ];
    solved.set_aside = vec![85];
    solved.busy = Duration::from_micros(1234);
    solved
}

#[test]
fn a_heartbeat_and_its_answer_carry_the_machine_and_the_kind() {
    let call = Call {
        caller: caller(),
        held: vec![held()],
        wanted: 3,
        leaving: true,
    };
    for machine in [Machine::detected("host", "boot"), "given".parse().unwrap()] {
        let message = over_the_wire(encode_call(call.clone(), Some(&machine)));
        let (decoded, member) = decode_call(message).unwrap();
        assert_eq!(decoded, call);
        assert_eq!(
            (member.machine, member.solves_primes),
            (Some(machine), true)
        );
    }
    let orders = Orders {
        tasks: vec![Task {
            ticket: 9,
            span: held().span,
            budget: 5,
            repeat: true,
        }],
        abandon: vec![4],
        done: false,
        heartbeat: Duration::from_secs(2),
    };
    for kind in [Kind::All, Kind::Primes] {
        let message = over_the_wire(encode_orders(orders.clone(), kind));
        assert_eq!(decode_orders(message).unwrap(), (orders.clone(), kind));
    }
    let mut of_a_later_release = v1::LeaseResponse::from(orders);
    of_a_later_release.kind = 2;
    let refusal = decode_orders(of_a_later_release).unwrap_err();
    assert_eq!(refusal.code(), Code::FailedPrecondition);
}

#[test]
fn the_first_releases_heartbeat_names_no_machine_and_no_primes() {
    let caller_bytes = b"\x08\x01\x11\x07\0\0\0\0\0\0\0\x1a\x01w\x20\x02\x28\x03";
    let bytes = [b"\x0a\x12", caller_bytes.as_slice(), b"\x18\x01"].concat();
    let (call, member) = decode_call(v1::LeaseRequest::decode(bytes.as_slice()).unwrap()).unwrap();
    assert_eq!(member, Member::from(caller()));
    assert_eq!(v1::LeaseRequest::from(call).encode_to_vec(), bytes);
}

#[test]
fn a_result_of_either_kind_survives_and_never_passes_for_the_other() {
    for kind in [Kind::All, Kind::Primes] {
        let message = over_the_wire(encode_solved(&caller(), None, solved(kind)));
        assert_eq!(message.pieces.is_empty(), kind == Kind::Primes);
        assert_eq!(decode_solved(message.clone()).unwrap().1, solved(kind));
        assert_eq!(decode_delivery(message.clone()).is_ok(), kind == Kind::All);
        let relabelled = v1::DeliverRequest {
            kind: 1 - message.kind,
            ..message
        };
        assert!(decode_solved(relabelled).is_err());
    }
    let delivery = solved(Kind::All).into_delivery();
    let message = over_the_wire(encode_delivery(&caller(), delivery.clone()));
    assert_eq!(decode_delivery(message).unwrap(), (caller(), delivery));
}

#[test]
fn a_malformed_result_is_an_invalid_argument() {
    fn machine(name: &str, boot_id: &str) -> Option<v1::Machine> {
        let (name, boot_id) = (name.to_owned(), Some(boot_id.to_owned()));
        Some(v1::Machine { name, boot_id })
    }
    let spoilers: [fn(&mut v1::DeliverRequest); 11] = [
        |bad| bad.task = None,
        |bad| bad.caller.as_mut().unwrap().session = 0,
        |bad| bad.caller.as_mut().unwrap().threads = 0,
        |bad| bad.caller.as_mut().unwrap().machine = machine("", "boot"),
        |bad| bad.caller.as_mut().unwrap().machine = machine("host", "a\nb"),
        |bad| bad.set_aside.clear(),
        |bad| bad.set_aside.push(85),
        |bad| bad.set_aside.push(99),
        |bad| bad.task.as_mut().unwrap().span.as_mut().unwrap().end = 94,
        |bad| bad.prime_pieces[0].piece = None,
        |bad| bad.prime_pieces[0].heavy_primes = vec![Default::default(); Solved::MAX_HEAVY_PRIMES],
    ];
    for (index, spoil) in spoilers.into_iter().enumerate() {
        let mut bad = encode_solved(&caller(), None, solved(Kind::Primes));
        spoil(&mut bad);
        let refusal = decode_solved(bad).unwrap_err();
        assert_eq!(refusal.code(), Code::InvalidArgument, "case {index}");
    }
}

#[test]
fn the_largest_honest_result_is_under_half_the_limit() {
    let (span, top) = (Level::MAX.span(), Level::MAX.end() - 1);
    let mut census = Census::new(Kind::Primes);
    let class = Class {
        count: top,
        primes: top,
        least_prime: Some(top),
    };
    census.tally.classes = vec![class; Level::MAX.k() as usize];
    let mut solved = Solved::new(Held { ticket: 0, span }, Kind::Primes);
    solved.set_aside = vec![top; Outcome::MAX_SET_ASIDE];
    solved.pieces = vec![(span, census); Outcome::MAX_SET_ASIDE + 1];
    let heavy = HeavyPrime { p: top, weight: 48 };
    solved.pieces[0].1.heavy_primes = vec![heavy; Solved::MAX_HEAVY_PRIMES];
    assert!(encode_solved(&caller(), None, solved).encoded_len() < MAX_REQUEST_BYTES / 2);
}

#[test]
fn an_overview_survives_and_the_first_releases_status_becomes_one() {
    let level = LevelStatus {
        k: 5,
        total: 8,
        done: 4,
        confirmed: 3,
    };
    let status = Status {
        levels: vec![level],
        workers: vec![WorkerStatus::default(); 2],
        ..Status::default()
    };
    let mut overview = Overview::from(over_the_wire(v1::Status::from(status.clone())));
    assert_eq!((&overview, overview.share_done), (&status.into(), 0.5));
    overview.kind = Kind::Primes;
    overview.independent_required = true;
    overview.independent = vec![2];
    overview.machines = vec![None, Some("a".to_owned())];
    let (name, reason) = ("b".to_owned(), "why".to_owned());
    overview.quarantined_machines = vec![Quarantine { name, reason }];
    overview.waiting_for = vec!["rain".to_owned()];
    overview.share_done = 0.25;
    let message = over_the_wire(v1::Status::from(overview.clone()));
    assert_eq!(Overview::from(message), overview);
}
