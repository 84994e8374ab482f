//! The command line: one module a command.

mod args;
mod bench;
mod check;
mod choices;
mod compare;
mod completions;
mod devices;
mod doctor;
mod edit;
mod explore;
mod export;
mod given;
mod gpu_args;
mod import;
mod import_args;
mod info;
mod new;
mod output;
mod preferences;
mod progress;
mod render;
mod signals;
mod values;
mod view_args;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::flags::in_terms_of_flags;

/// A ray-traced voxel engine: explore endless worlds, benchmark traversal, load and save chunks.
#[derive(Parser)]
#[command(name = "farvox", version, propagate_version = true)]
#[command(after_help = "Examples:
  farvox
  farvox --preset alpine --seed 7 --flight
  farvox castle.vox
  farvox render --preset islands -o islands.png
  farvox bench --quick

Plain `farvox` opens a start screen, and with a world or a flag it explores.
`farvox help COMMAND` has the flags and examples of each.")]
struct CommandLine {
    #[command(subcommand)]
    command: Command,

    /// Log more to standard error
    #[arg(short, long, global = true)]
    verbose: bool,
}

#[derive(Subcommand)]
enum Command {
    Explore(Box<explore::Args>),
    Bench(Box<bench::Args>),
    Compare(compare::Args),
    Render(Box<render::Args>),
    Devices(devices::Args),
    Doctor(doctor::Args),
    New(new::Args),
    Edit(edit::Args),
    Import(import::Args),
    Export(export::Args),
    Info(info::Args),
    Check(check::Args),
    Completions(completions::Args),
}

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    let arguments = Vec::from_iter(std::env::args_os());
    // Logging more is no reason to start differently.
    let is_plain = arguments.iter().skip(1).all(|word| word == "-v" || word == "--verbose");
    let given = CommandLine::command().get_matches_from(with_default_command(arguments));
    let command_line = CommandLine::from_arg_matches(&given).unwrap_or_else(|error| error.exit());
    start_logging(command_line.verbose);
    if let Err(error) = catch_signals(&command_line.command) {
        tracing::debug!("cannot catch signals: {error}");
    }
    let outcome = match command_line.command {
        Command::Explore(args) => explore::run(&args, &given, is_plain),
        Command::Bench(args) => bench::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Render(args) => render::run(&args),
        Command::Devices(args) => devices::run(&args),
        Command::Doctor(args) => doctor::run(&args),
        Command::New(args) => new::run(&args),
        Command::Edit(args) => edit::run(&args),
        Command::Import(args) => import::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Info(args) => info::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Completions(args) => completions::run(&args),
    };
    match outcome.and_then(|()| check_validation()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            // With standard error closed there is nobody left to tell.
            let _ = writeln!(io::stderr(), "error: {}", in_terms_of_flags(&format!("{error:#}")));
            ExitCode::FAILURE
        }
    }
}

/// Adds `explore` where no command is named: before nothing, before its flags, or before a world.
fn with_default_command(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let mut words = arguments.iter().skip(1).map(|word| word.to_string_lossy());
    let explores = words.find(|word| !matches!(&**word, "-v" | "--verbose")).is_none_or(|word| {
        let is_ours = matches!(&*word, "help" | "-h" | "--help" | "-V" | "--version");
        let is_world =
            word.contains(['.', '/', std::path::MAIN_SEPARATOR]) || Path::new(&*word).exists();
        !is_ours && !Command::has_subcommand(&word) && (word.starts_with('-') || is_world)
    });
    if explores {
        arguments.insert(arguments.len().min(1), "explore".into());
    }
    arguments
}

fn catch_signals(command: &Command) -> io::Result<()> {
    signals::survive_file_size_limits()?;
    match command {
        // The window has edits to save first, and sees to that itself.
        Command::Explore(_) => Ok(()),
        _ => signals::tidy_up_on_interrupt(),
    }
}

/// Comes after the command, since the layer finds leaks only as the device closes.
fn check_validation() -> anyhow::Result<()> {
    let errors = farvox::internal::gpu::validation_errors() as u64;
    anyhow::ensure!(errors == 0, "the validation layer reported {}", count(errors, "error"));
    Ok(())
}

/// Whether the reader of our output has seen enough, as `head` does.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let cause = error.downcast_ref::<io::Error>();
    cause.is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

/// "1 chunk", "2 chunks".
fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Standard error, for log lines. Each comes whole, in one write.
struct Log;

impl Write for Log {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let text = in_terms_of_flags(&String::from_utf8_lossy(line));
        io::stderr().write_all(text.as_bytes()).map(|()| line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stderr().flush()
    }
}

fn start_logging(verbose: bool) {
    tracing_subscriber::fmt()
        .with_writer(|| Log)
        // It would complain of a closed standard error to standard error, and panic.
        .log_internal_errors(false)
        .with_max_level(if verbose { Level::DEBUG } else { Level::INFO })
        .with_target(false)
        .with_level(verbose)
        .without_time()
        .finish()
        // The window system's libraries tell of much that is no concern of the user's.
        .with(Targets::new().with_default(Level::ERROR).with_target("farvox", Level::DEBUG))
        .init();
}
