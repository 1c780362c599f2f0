//! Levels, chunks, tallies and exact averages for minham.
