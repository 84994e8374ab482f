//! Tests of the `farvox` crate: one binary, one module a topic.

mod bench;
mod bench_devices;
mod command_line;
mod desktop;
mod doctor;
mod drag_and_drop;
mod editing;
mod examples;
mod formats;
mod library;
mod rendering;
mod scenes;
mod screens;
mod sources;
mod support;
mod window;
