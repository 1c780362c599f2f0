//! A result as the checkpoint holds it.

use minham_shared::{Census, Kind, Span};

use super::{Vote, WorkerId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Record {
    pub span: Span,
    pub worker: WorkerId,
    pub solver_version: u32,
    pub needs_check: bool,
    pub tally: Vec<u8>,
}

impl Record {
    pub fn encode(census: &Census) -> Vec<u8> {
        let encoded = match census.kind {
            Kind::All => postcard::to_allocvec(&census.tally),
            Kind::Primes => postcard::to_allocvec(&(&census.tally, &census.heavy_primes)),
        };
        encoded.expect("a tally is plain data")
    }

    /// The census, if it is a possible one.
    pub fn decode(&self, kind: Kind) -> Option<Census> {
        let mut census = Census::new(kind);
        match kind {
            Kind::All => census.tally = postcard::from_bytes(&self.tally).ok()?,
            Kind::Primes => {
                (census.tally, census.heavy_primes) = postcard::from_bytes(&self.tally).ok()?;
            }
        }
        census.check(self.span).is_ok().then_some(census)
    }

    pub fn vote(&self) -> Vote {
        Vote {
            worker: self.worker,
            fingerprint: Self::fingerprint(&self.tally),
            needs_check: self.needs_check,
        }
    }

    pub fn fingerprint(encoded: &[u8]) -> u64 {
        xxhash_rust::xxh3::xxh3_64(encoded)
    }
}
