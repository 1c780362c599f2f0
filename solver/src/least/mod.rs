//! The least multiples of n with few 1 bits.
