//! What the parts of minham have in common: levels, spans, tallies, exact averages, tasks and the
//! threads that solve them. Nothing here does I/O.

mod averages;
mod calls;
mod census;
mod deprecated;
mod kind;
mod level;
mod machine;
mod name;
mod overview;
mod slice;
mod span;
mod status;
mod tally;
mod task;
mod team;
mod token;

pub use averages::Averages;
pub use calls::{Caller, Held, Member};
pub use census::{Census, HeavyPrime, LevelResult};
pub use deprecated::{Delivery, FinishedLevel, Outcome, Piece, averages};
pub use kind::Kind;
pub use level::{BadLevel, Level};
pub use machine::{BadMachine, Machine};
pub use name::{BadName, WorkerName};
pub use overview::Overview;
pub use slice::{BadSlice, Slice};
pub use span::{BadSpan, Span};
pub use status::{LevelStatus, Quarantine, SetAside, Status, WorkerStatus};
pub use tally::{Class, Impossible, Tally};
pub use task::{Solved, Task};
pub use team::{Team, cut, cut_into};
pub use token::{BadToken, Token};
