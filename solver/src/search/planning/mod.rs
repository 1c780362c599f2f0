//! Guesses which plan will end soonest. Every plan is checked before it runs, so a defect here
//! can cost only time.
//!
//! See "Choosing the plan" in `docs/algorithm.md`.

mod candidates;
pub(super) mod chain;
mod constraints;
mod cost;
pub(super) mod outlook;
pub(super) mod planner;
mod schedule;

pub(super) use schedule::Schedule;
