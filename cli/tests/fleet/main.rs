//! Runs, coordinators and workers as real processes on loopback.
//!
//! A test that must interrupt a run gives it a bound that no solver reaches, and then finishes a
//! smaller one on the same file. So none depends on the speed of the solver or the machine.
#![cfg(unix)]

mod access;
mod checkpoint;
mod durability;
mod estimate;
mod failures;
mod files;
mod formats;
mod impostor;
mod lab;
mod lies;
mod limits;
mod machines;
mod network;
mod primes;
mod sharing;
mod usage;
