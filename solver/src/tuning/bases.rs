//! What only the bases above 2 need.

/// The places for verdicts, in at most 64 MiB.
pub(crate) const VERDICT_PLACES: usize = 1 << 23;

/// The most refusing divisors that a thread keeps, in 34 MiB.
pub(crate) const REFUSAL_CAPACITY: usize = 7 << 17;

/// The most weights from direct methods that a thread keeps.
pub(crate) const DIRECT_CAPACITY: usize = 1 << 16;

/// From this weight on, the direct methods and the first multiples of a core are worth a look.
pub(crate) const HEAVY_FROM: u32 = 7;

/// How many multiples of a core count as the first ones, and how many bound an undecided number.
pub(crate) const FIRST_MULTIPLES: u64 = 1 << 4;
pub(crate) const BOUNDING_MULTIPLES: usize = 1 << 14;

/// A divisor is solved ahead of its core if its direct method takes at most these ticks.
pub(crate) const SHORT_DIVISOR_TICKS: u64 = 1 << 18;

/// A search gets this share of the ticks that a direct method would take, before that runs.
pub(crate) const SEARCH_SHARE: u64 = 4;

/// Each lighter witness of a sum gets this share of the ticks for the sum, up to a limit.
pub(crate) const SUMMAND_SHARE: u64 = 8;
pub(crate) const SUMMAND_LIMIT: u64 = 1 << 28;

/// The limits of the direct methods. The residues then take at most 256 MiB, and their orbits
/// about as much again.
pub(crate) const MOST_MULTIPLES: u64 = 1 << 36;
pub(crate) const MOST_RESIDUES: u64 = 1 << 31;
pub(crate) const MOST_ORBITS: u64 = 1 << 24;

/// The ticks for one digit of a multiple, for one residue, for a core's shortcuts, and for one try
/// at extending a witness to a prime.
pub(crate) const DIGIT_TICKS: u64 = 5;
pub(crate) const RESIDUE_TICKS: u64 = 24;
pub(crate) const CORE_TICKS: u64 = 500;
pub(crate) const EXTENSION_TICKS: u64 = 800;

/// Multiples or residues between two looks at the budget.
pub(crate) const CHARGED_TOGETHER: u64 = 1 << 12;
