//! The `fracpipe` command.

fn main() -> std::process::ExitCode {
    fracpipe::command_line()
}
