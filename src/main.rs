//! The `farvox` command.

fn main() -> std::process::ExitCode {
    farvox::run_command_line()
}
