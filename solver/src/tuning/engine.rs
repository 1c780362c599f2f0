//! What the engine remembers, and which shortcuts it tries.

/// Only primes and shared orders below these recur often enough to repay a check of coverage.
pub(crate) const COVERED_PRIME_LIMIT: u64 = 1 << 22;
pub(crate) const COVERED_SHARED_LIMIT: u64 = 1 << 10;

/// What a lift costs beside its power tests, counted in power tests.
pub(crate) const LIFT_OVERHEAD: f64 = 200.0;

/// What the two checks of coverage cost, in power tests for each coset and each class.
pub(crate) const TRIPLE_CHECK_TESTS: f64 = 6.0;
pub(crate) const PAIR_CHECK_TESTS: f64 = 0.5;

/// The places for seeds of each of the two kinds: at first, and in the end, in 5.5 MiB a thread.
pub(crate) const FIRST_SEED_PLACES: usize = 1 << 8;
pub(crate) const SEED_PLACES: usize = 1 << 17;

/// A cofactor below this is common enough to get a seed as soon as a lift could use one.
pub(crate) const EAGER_SEED_LIMIT: u64 = 1 << 12;

/// The ticks for finding a seed, or a product of witnesses.
pub(crate) const DETOUR_LIMIT: u64 = 1 << 19;

/// Each try for an undecided number's upper bound gets this share of its ticks, up to a limit.
pub(crate) const GRACE_SHARE: u64 = 32;
pub(crate) const GRACE_LIMIT: u64 = 1 << 25;

/// From this weight on, a product of witnesses is tried. Peeling has tried those of pairs below it.
pub(crate) const PRODUCTS_FROM: u32 = 6;

/// How many odd multiples give the first upper bound on an undecided number.
pub(crate) const SMALL_MULTIPLES: u128 = 1 << 10;
