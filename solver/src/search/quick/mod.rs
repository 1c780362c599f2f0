//! Searches that need no plan. They can only find a witness, and their failure proves nothing.

pub(super) mod lifts;
pub(super) mod names;
