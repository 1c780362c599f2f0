//! The message that carries a result, in both directions.

use std::time::Duration;

use minham_shared::{
    Caller, Census, Class, HeavyPrime, Kind, Machine, Member, Solved, Span, Tally,
};
use tonic::Status;

use crate::convert::{held, introduce, invalid, kind, member, required, span};
use crate::v1;

pub(crate) fn encode_piece(span: Span, tally: Tally) -> v1::Piece {
    let class = |class: Class| v1::Class {
        count: class.count,
        primes: class.primes,
        least_prime: class.least_prime,
    };
    v1::Piece {
        span: Some(span.into()),
        classes: tally.classes.into_iter().map(class).collect(),
        sturdy: tally.sturdy,
        sturdy_primes: tally.sturdy_primes,
        digest: tally.digest,
    }
}

fn piece(kind: Kind, message: v1::Piece) -> Result<(Span, Census), Status> {
    let class = |class: v1::Class| Class {
        count: class.count,
        primes: class.primes,
        least_prime: class.least_prime,
    };
    let mut census = Census::new(kind);
    census.tally = Tally {
        classes: message.classes.into_iter().map(class).collect(),
        sturdy: message.sturdy,
        sturdy_primes: message.sturdy_primes,
        digest: message.digest,
    };
    Ok((span(message.span)?, census))
}

fn prime_piece(message: v1::PrimePiece) -> Result<(Span, Census), Status> {
    let (span, mut census) = piece(Kind::Primes, required(message.piece, "tally")?)?;
    let heavy = |v1::HeavyPrime { p, weight }| HeavyPrime { p, weight };
    census.heavy_primes = message.heavy_primes.into_iter().map(heavy).collect();
    Ok((span, census))
}

/// The message that carries a result of either kind.
pub fn encode_solved(
    caller: &Caller,
    machine: Option<&Machine>,
    solved: Solved,
) -> v1::DeliverRequest {
    let mut message = v1::DeliverRequest {
        caller: Some(introduce(caller, machine)),
        task: Some(solved.task.into()),
        kind: v1::Kind::from(solved.kind).into(),
        set_aside: solved.set_aside,
        busy_micros: solved.busy.as_micros().try_into().unwrap_or(u64::MAX),
        ..Default::default()
    };
    for (span, census) in solved.pieces {
        let piece = encode_piece(span, census.tally);
        let heavy = |HeavyPrime { p, weight }| v1::HeavyPrime { p, weight };
        match solved.kind {
            Kind::All => message.pieces.push(piece),
            Kind::Primes => message.prime_pieces.push(v1::PrimePiece {
                piece: Some(piece),
                heavy_primes: census.heavy_primes.into_iter().map(heavy).collect(),
            }),
        }
    }
    message
}

/// A result whose parts tile a prefix of its task. Its tallies are not checked yet.
pub fn decode_solved(message: v1::DeliverRequest) -> Result<(Member, Solved), Status> {
    let member = member(message.caller)?;
    let task = held(required(message.task, "task")?)?;
    let mut solved = Solved::new(task, kind(message.kind)?);
    let pieces: Result<_, Status> = match solved.kind {
        Kind::All if message.prime_pieces.is_empty() => {
            let pieces = message.pieces.into_iter();
            pieces.map(|message| piece(Kind::All, message)).collect()
        }
        Kind::Primes if message.pieces.is_empty() => {
            message.prime_pieces.into_iter().map(prime_piece).collect()
        }
        _ => Err(invalid("the result has pieces of the other kind")),
    };
    solved.pieces = pieces?;
    solved.set_aside = message.set_aside;
    solved.busy = Duration::from_micros(message.busy_micros);
    check_parts(&solved)?;
    Ok((member, solved))
}

fn check_parts(solved: &Solved) -> Result<(), Status> {
    if solved.set_aside.len() > Solved::MAX_SET_ASIDE
        || solved.pieces.len() > solved.set_aside.len() + 1
        || solved.heavy_count() > Solved::MAX_HEAVY_PRIMES
    {
        return Err(invalid("the result has too many parts"));
    }
    let mut parts: Vec<_> = solved.pieces.iter().map(|&(span, _)| span).collect();
    for &n in &solved.set_aside {
        parts.push(Span::single(n).map_err(invalid)?);
    }
    parts.sort_unstable();
    let whole = solved.task.span;
    let reached = parts.iter().try_fold(whole.start(), |next, part| {
        (part.start() == next).then_some(part.end())
    });
    match reached {
        Some(end) if end <= whole.end() => Ok(()),
        _ => Err(invalid(format_args!(
            "the parts of the result do not tile the start of {whole}"
        ))),
    }
}
