//! The stateless worker of a minham run.
