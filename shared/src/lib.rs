//! What the parts of minham have in common: levels, spans, tallies, exact averages and tasks.
//! Nothing here does I/O.

mod averages;
mod calls;
mod level;
mod name;
mod span;
mod status;
mod tally;
mod task;
mod token;

pub use averages::{Averages, FinishedLevel, averages};
pub use calls::{Caller, Delivery, Held};
pub use level::{BadLevel, Level};
pub use name::{BadName, WorkerName};
pub use span::{BadSpan, Span};
pub use status::{LevelStatus, Quarantine, SetAside, Status, WorkerStatus};
pub use tally::{Class, Impossible, Tally};
pub use task::{Outcome, Piece, Task};
pub use token::{BadToken, Token};
