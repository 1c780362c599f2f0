//! Sizes and thresholds of the methods, and of the logarithms that they take.

/// Prime powers below this have their tables once for the whole process, in under 24 MiB.
pub(crate) const SHARED_TABLES_BELOW: u64 = 1 << 12;

/// The most sums that are stored at once, in 40 MiB, and the most that are listed, which should fit
/// the first-level cache. Unit tests lower these limits, to reach what happens past them.
pub(crate) const STORE_LIMIT: usize = if cfg!(test) {
    1 << 9
} else {
    (1 << 21) - (1 << 12)
};
pub(crate) const LIST_LIMIT: usize = if cfg!(test) { 1 << 6 } else { 1 << 11 };

/// A complete round with more sums than this in a half is worth balancing.
pub(crate) const BALANCED_ABOVE: f64 = if cfg!(test) { 16.0 } else { 1e4 };

/// Samples are skipped if the complete round has under this many times their pairs, or has under
/// this many sums.
pub(crate) const SAMPLE_SAVING: f64 = 8.0;
pub(crate) const FEW_SUMS: f64 = 48.0;

/// The pairs in the least and the largest sample, and how much one outgrows the one before.
pub(crate) const LEAST_SAMPLE: f64 = 4.0;
pub(crate) const LARGEST_SAMPLE: f64 = 1e30;
pub(crate) const SAMPLE_GROWTH: f64 = 16.0;

/// The most power tests between two looks at the budget.
pub(crate) const LONGEST_WALK: usize = 1 << 12;

/// The batches of power tests that a lift to one prime gets above weight 3.
pub(crate) const PAIR_LIFT_BATCHES: usize = 8;

/// The greatest weight for named orbits, and the most names that are stored.
pub(crate) const MOST_NAMED_WEIGHT: usize = 12;
pub(crate) const MOST_NAMES: usize = 1 << 13;

/// A search by names is made if it is expected to take fewer ticks than the first of these, and
/// chance gives at least the second number of witnesses.
pub(crate) const NAMES_LIMIT: f64 = 8e4;
pub(crate) const LEAST_NAMED_WITNESSES: f64 = 0.3;

/// It gives up after this many times the look-ups that it should need.
pub(crate) const NAMES_PATIENCE: f64 = 5.0;

/// A pin below this has tables, in at most 12 MiB. Unit tests lower it, to reach both kinds of pin.
pub(crate) const PIN_TABLES_BELOW: u64 = if cfg!(test) { 14 } else { 1 << 20 };

/// A landmark has at least this many zeros in front, and more if their table would pass a store's size.
pub(crate) const LEAST_LANDMARK_ZEROS: u32 = 3;

/// The most tails that Multiples lists; they should stay in the second-level cache.
pub(crate) const TAIL_LIMIT: f64 = 8192.0;

/// A run that took more ticks than this frees its buffers of more than this many entries.
pub(crate) const TRIM_ABOVE: u64 = 100_000;
pub(crate) const KEEP_LIMIT: usize = 1 << 16;

/// A failure that cost fewer ticks than this is cheaper to repeat than to look up.
pub(crate) const FAILURE_WORTH_KEEPING: u64 = 4000;

/// The most failed profiles that a stage keeps, in about 1 MiB.
pub(crate) const FAILURE_CAPACITY: usize = 1 << 15;

/// Up to this order, walking the group finds a logarithm sooner than any table.
pub(crate) const WALK_LIMIT: u64 = 48;

/// Above this order, it pays to factor the order (Pohlig and Hellman).
pub(crate) const SPLIT_ABOVE: u64 = 1 << 18;

/// Small factors of the order are joined up to this size, so that few digits are left.
pub(crate) const RADIX_LIMIT: u64 = 1 << 14;

/// The most baby steps that are held for one digit, in 20 MiB.
pub(crate) const BABY_STEP_LIMIT: u64 = 1 << 20;

/// Above this prime order, index calculus beats baby steps, and needs less memory.
pub(crate) const INDEX_CALCULUS_ABOVE: u64 = 1 << 38;
