//! The command line: one module a command.

mod completions;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use tracing::Level;

/// A ray-traced voxel engine: explore endless worlds, benchmark traversal, load and save chunks.
#[derive(Parser)]
#[command(name = "farvox", version, propagate_version = true)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,

    /// Log more to standard error
    #[arg(short, long, global = true)]
    verbose: bool,
}

#[derive(Subcommand)]
enum Command {
    Completions(completions::Args),
}

/// Runs the command that the process was started with.
pub fn run_command_line() -> ExitCode {
    let command_line = CommandLine::parse();
    start_logging(command_line.verbose);
    let outcome = match command_line.command {
        Command::Completions(args) => completions::run(&args),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            // With standard error closed there is nobody left to tell.
            let _ = writeln!(io::stderr(), "error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

/// Whether the reader of our output has seen enough, as `head` does.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let cause = error.downcast_ref::<io::Error>();
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

fn start_logging(verbose: bool) {
    tracing_subscriber::fmt()
        .with_writer(io::stderr)
        .with_max_level(if verbose { Level::DEBUG } else { Level::INFO })
        .with_target(false)
        .with_level(verbose)
        .without_time()
        .init();
}
