//! Items that minham itself no longer uses. Programs written against an earlier release may.

use minham_shared::{Caller, Delivery, Kind, Piece};
use tonic::Status;

use crate::delivery::encode_piece;
use crate::{Call, decode_call, decode_solved, encode_solved, v1};

impl From<Piece> for v1::Piece {
    fn from(Piece { span, tally }: Piece) -> Self {
        encode_piece(span, tally)
    }
}

impl TryFrom<v1::LeaseRequest> for Call {
    type Error = Status;

    fn try_from(message: v1::LeaseRequest) -> Result<Self, Status> {
        decode_call(message).map(|(call, _)| call)
    }
}

/// Deprecated: [`encode_solved`] for a worker that names no machine and knows only runs over all n.
pub fn encode_delivery(caller: &Caller, delivery: Delivery) -> v1::DeliverRequest {
    v1::DeliverRequest {
        caller: Some(caller.into()),
        ..encode_solved(caller, None, delivery.into())
    }
}

/// Deprecated: [`decode_solved`] for a coordinator that knows only runs over all n.
pub fn decode_delivery(message: v1::DeliverRequest) -> Result<(Caller, Delivery), Status> {
    let (member, solved) = decode_solved(message)?;
    match solved.kind {
        Kind::All => Ok((member.caller, solved.into_delivery())),
        Kind::Primes => Err(Status::out_of_range("the result is of the primes only")),
    }
}
