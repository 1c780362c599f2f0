//! Between messages and validated types. Whatever is malformed is an `INVALID_ARGUMENT`.

use std::time::Duration;

use minham_shared::{Caller, Class, Delivery, Held, Outcome, Piece, Span, Tally, Task};
use tonic::Status;

use crate::{Call, Orders, PROTOCOL_VERSION, check_versions, v1};

fn invalid(cause: impl ToString) -> Status {
    Status::invalid_argument(cause.to_string())
}

fn required<T>(field: Option<T>, name: &str) -> Result<T, Status> {
    field.ok_or_else(|| invalid(format_args!("the {name} is missing")))
}

fn span(message: Option<v1::Span>) -> Result<Span, Status> {
    let v1::Span { start, end } = required(message, "span")?;
    Span::new(start, end).map_err(invalid)
}

fn held(message: v1::Held) -> Result<Held, Status> {
    Ok(Held {
        ticket: message.ticket,
        span: span(message.span)?,
    })
}

fn caller(message: Option<v1::Caller>) -> Result<Caller, Status> {
    let v1::Caller {
        protocol_version,
        session,
        name,
        threads,
        solver_version,
    } = required(message, "caller")?;
    check_versions(PROTOCOL_VERSION, protocol_version)?;
    if session == 0 || !(1..=Caller::MAX_THREADS).contains(&threads) {
        return Err(invalid(format_args!(
            "a worker has a session and 1 to {} threads",
            Caller::MAX_THREADS
        )));
    }
    Ok(Caller {
        session,
        name: name.parse().map_err(invalid)?,
        threads,
        solver_version,
    })
}

fn piece(message: v1::Piece) -> Result<Piece, Status> {
    let class = |v1::Class {
                     count,
                     primes,
                     least_prime,
                 }| Class {
        count,
        primes,
        least_prime,
    };
    let tally = Tally {
        classes: message.classes.into_iter().map(class).collect(),
        sturdy: message.sturdy,
        sturdy_primes: message.sturdy_primes,
        digest: message.digest,
    };
    Ok(Piece {
        span: span(message.span)?,
        tally,
    })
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
        }
    }
}

impl From<Piece> for v1::Piece {
    fn from(Piece { span, tally }: Piece) -> Self {
        let class = |Class {
                         count,
                         primes,
                         least_prime,
                     }| v1::Class {
            count,
            primes,
            least_prime,
        };
        Self {
            span: Some(span.into()),
            classes: tally.classes.into_iter().map(class).collect(),
            sturdy: tally.sturdy,
            sturdy_primes: tally.sturdy_primes,
            digest: tally.digest,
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

impl TryFrom<v1::LeaseRequest> for Call {
    type Error = Status;

    fn try_from(message: v1::LeaseRequest) -> Result<Self, Status> {
        Ok(Self {
            caller: caller(message.caller)?,
            held: message
                .held
                .into_iter()
                .map(held)
                .collect::<Result<_, _>>()?,
            wanted: message.wanted,
            leaving: message.leaving,
        })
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

/// The message that carries a delivery.
pub fn encode_delivery(
    caller: &Caller,
    Delivery {
        task,
        outcome,
        busy,
    }: Delivery,
) -> v1::DeliverRequest {
    v1::DeliverRequest {
        caller: Some(caller.into()),
        task: Some(task.into()),
        pieces: outcome.pieces.into_iter().map(Into::into).collect(),
        set_aside: outcome.set_aside,
        busy_micros: busy.as_micros().try_into().unwrap_or(u64::MAX),
    }
}

/// A delivery whose parts tile a prefix of its task. Its tallies are not checked yet.
pub fn decode_delivery(message: v1::DeliverRequest) -> Result<(Caller, Delivery), Status> {
    let caller = caller(message.caller)?;
    let task = held(required(message.task, "task")?)?;
    let pieces: Vec<_> = message
        .pieces
        .into_iter()
        .map(piece)
        .collect::<Result<_, _>>()?;
    let set_aside = message.set_aside;
    if set_aside.len() > Outcome::MAX_SET_ASIDE || pieces.len() > set_aside.len() + 1 {
        return Err(invalid("the result has too many parts"));
    }
    let singles = set_aside.iter().map(|&n| Span::single(n).map_err(invalid));
    let mut parts: Vec<_> = singles
        .chain(pieces.iter().map(|piece| Ok(piece.span)))
        .collect::<Result<_, _>>()?;
    parts.sort_unstable();
    let reached = parts.iter().try_fold(task.span.start(), |next, part| {
        (part.start() == next).then_some(part.end())
    });
    if reached.is_none_or(|end| end > task.span.end()) {
        return Err(invalid(format_args!(
            "the parts of the result do not tile the start of {}",
            task.span
        )));
    }
    let busy = Duration::from_micros(message.busy_micros);
    Ok((
        caller,
        Delivery {
            task,
            outcome: Outcome { pieces, set_aside },
            busy,
        },
    ))
}
