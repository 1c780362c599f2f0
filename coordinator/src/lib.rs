//! The scheduler, checkpoint and services of a minham run.
