//! A result as the checkpoint holds it.

use minham_shared::{Census, Kind, Span};

use super::WorkerId;

/// What one computation says of a span.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Vote {
    pub worker: WorkerId,
    pub solver_version: u32,
    /// Whether it may not count by itself.
    pub needs_check: bool,
    /// The encoded census. Two results agree if these are equal.
    pub tally: Box<[u8]>,
}

impl Vote {
    pub fn encode(census: &Census) -> Box<[u8]> {
        let encoded = match census.kind {
            Kind::All => postcard::to_allocvec(&census.tally),
            Kind::Primes => postcard::to_allocvec(&(&census.tally, &census.heavy_primes)),
        };
        encoded.expect("a tally is plain data").into()
    }

    /// Whether it holds a census that the span can have. No other vote enters a ledger.
    pub fn is_possible(&self, kind: Kind, span: Span) -> bool {
        self.decode(kind).is_ok_and(|it| it.check(span).is_ok())
    }

    pub fn census(&self, kind: Kind) -> Census {
        self.decode(kind).expect("a ledger's votes are possible")
    }

    fn decode(&self, kind: Kind) -> postcard::Result<Census> {
        let mut census = Census::new(kind);
        match kind {
            Kind::All => census.tally = postcard::from_bytes(&self.tally)?,
            Kind::Primes => {
                (census.tally, census.heavy_primes) = postcard::from_bytes(&self.tally)?
            }
        }
        Ok(census)
    }
}
