//! Between messages and validated types. Whatever is malformed is an `INVALID_ARGUMENT`.

use std::time::Duration;

use minham_shared::{Caller, Held, Kind, Machine, Member, Span, Task};
use tonic::Status;

use crate::{Call, Orders, PROTOCOL_VERSION, check_versions, v1};

pub(crate) fn invalid(cause: impl ToString) -> Status {
    Status::invalid_argument(cause.to_string())
}

pub(crate) fn required<T>(field: Option<T>, name: &str) -> Result<T, Status> {
    field.ok_or_else(|| invalid(format_args!("the {name} is missing")))
}

pub(crate) fn span(message: Option<v1::Span>) -> Result<Span, Status> {
    let v1::Span { start, end } = required(message, "span")?;
    Span::new(start, end).map_err(invalid)
}

pub(crate) fn held(message: v1::Held) -> Result<Held, Status> {
    Ok(Held {
        ticket: message.ticket,
        span: span(message.span)?,
    })
}

pub(crate) fn kind(number: i32) -> Result<Kind, Status> {
    match v1::Kind::try_from(number) {
        Ok(kind) => Ok(kind.into()),
        Err(_) => Err(Status::failed_precondition(
            "the run is of a kind that this minham does not know; upgrade it",
        )),
    }
}

pub(crate) fn member(message: Option<v1::Caller>) -> Result<Member, Status> {
    let v1::Caller {
        protocol_version,
        session,
        name,
        threads,
        solver_version,
        machine,
        solves_primes,
    } = required(message, "caller")?;
    check_versions(PROTOCOL_VERSION, protocol_version)?;
    if session == 0 || !(1..=Caller::MAX_THREADS).contains(&threads) {
        return Err(invalid(format_args!(
            "a worker has a session and 1 to {} threads",
            Caller::MAX_THREADS
        )));
    }
    let mut member = Member::from(Caller {
        session,
        name: name.parse().map_err(invalid)?,
        threads,
        solver_version,
    });
    let machine = machine.map(|machine| Machine::new(&machine.name, machine.boot_id.as_deref()));
    member.machine = machine.transpose().map_err(invalid)?;
    member.solves_primes = solves_primes;
    Ok(member)
}

/// The caller of a worker that knows both kinds of work.
pub(crate) fn introduce(caller: &Caller, machine: Option<&Machine>) -> v1::Caller {
    v1::Caller {
        machine: machine.map(|machine| v1::Machine {
            name: machine.name().to_owned(),
            boot_id: machine.boot_id().map(str::to_owned),
        }),
        solves_primes: true,
        ..caller.into()
    }
}

impl From<Kind> for v1::Kind {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::All => Self::All,
            Kind::Primes => Self::Primes,
        }
    }
}

impl From<v1::Kind> for Kind {
    fn from(kind: v1::Kind) -> Self {
        match kind {
            v1::Kind::All => Self::All,
            v1::Kind::Primes => Self::Primes,
        }
    }
}

impl From<Span> for v1::Span {
    fn from(span: Span) -> Self {
        Self {
            start: span.start(),
            end: span.end(),
        }
    }
}

impl From<Held> for v1::Held {
    fn from(Held { ticket, span }: Held) -> Self {
        Self {
            ticket,
            span: Some(span.into()),
        }
    }
}

impl From<&Caller> for v1::Caller {
    fn from(caller: &Caller) -> Self {
        Self {
            protocol_version: PROTOCOL_VERSION,
            session: caller.session,
            name: caller.name.to_string(),
            threads: caller.threads,
            solver_version: caller.solver_version,
            machine: None,
            solves_primes: false,
        }
    }
}

impl From<Call> for v1::LeaseRequest {
    fn from(
        Call {
            caller,
            held,
            wanted,
            leaving,
        }: Call,
    ) -> Self {
        Self {
            caller: Some((&caller).into()),
            held: held.into_iter().map(Into::into).collect(),
            wanted,
            leaving,
        }
    }
}

impl From<Orders> for v1::LeaseResponse {
    fn from(
        Orders {
            tasks,
            abandon,
            done,
            heartbeat,
        }: Orders,
    ) -> Self {
        let task = |task: Task| v1::Task {
            lease: Some(task.held().into()),
            budget: task.budget,
            repeat: task.repeat,
        };
        let heartbeat_millis = heartbeat.as_millis().try_into().unwrap_or(u32::MAX);
        Self {
            tasks: tasks.into_iter().map(task).collect(),
            abandon,
            done,
            heartbeat_millis,
            kind: v1::Kind::All.into(),
        }
    }
}

impl TryFrom<v1::LeaseResponse> for Orders {
    type Error = Status;

    fn try_from(message: v1::LeaseResponse) -> Result<Self, Status> {
        let task = |task: v1::Task| {
            let Held { ticket, span } = held(required(task.lease, "lease")?)?;
            Ok(Task {
                ticket,
                span,
                budget: task.budget,
                repeat: task.repeat,
            })
        };
        Ok(Self {
            tasks: message
                .tasks
                .into_iter()
                .map(task)
                .collect::<Result<_, Status>>()?,
            abandon: message.abandon,
            done: message.done,
            heartbeat: Duration::from_millis(message.heartbeat_millis.into()),
        })
    }
}

/// The heartbeat of a worker that knows both kinds of work.
pub fn encode_call(call: Call, machine: Option<&Machine>) -> v1::LeaseRequest {
    v1::LeaseRequest {
        caller: Some(introduce(&call.caller, machine)),
        ..call.into()
    }
}

/// A heartbeat, and all that its caller says about itself.
pub fn decode_call(message: v1::LeaseRequest) -> Result<(Call, Member), Status> {
    let member = member(message.caller)?;
    let call = Call {
        caller: member.caller.clone(),
        held: message
            .held
            .into_iter()
            .map(held)
            .collect::<Result<_, _>>()?,
        wanted: message.wanted,
        leaving: message.leaving,
    };
    Ok((call, member))
}

/// The answer to a heartbeat in a run of this kind.
pub fn encode_orders(orders: Orders, kind: Kind) -> v1::LeaseResponse {
    v1::LeaseResponse {
        kind: v1::Kind::from(kind).into(),
        ..orders.into()
    }
}

/// The answer to a heartbeat, and the kind of its tasks.
pub fn decode_orders(message: v1::LeaseResponse) -> Result<(Orders, Kind), Status> {
    let kind = kind(message.kind)?;
    Ok((message.try_into()?, kind))
}
