//! Tests of the `farvox` crate: one binary, one module a topic.

mod bench;
mod command_line;
mod desktop;
mod doctor;
mod editing;
mod formats;
mod rendering;
mod scenes;
mod support;
mod window;
