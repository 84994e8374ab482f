//! The plumbing that every pass shares: compiling, recording, queues, constants and history.

pub mod compiler;
pub mod constants;
pub mod cost;
pub mod history;
pub mod macros;
pub mod queues;
pub mod recorder;
pub mod sampling;
