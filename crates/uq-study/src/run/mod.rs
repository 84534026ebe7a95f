//! Takes a study's samples through the Monte Carlo driver, for a host.

mod checkpoint;
mod host;
mod runner;
pub mod sampling;

pub use checkpoint::{Checkpoint, Identity};
pub use host::{Host, Progress, Silent, Task};
pub use runner::{Runner, serve};
