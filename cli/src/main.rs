//! The `minham` program.

fn main() {}
