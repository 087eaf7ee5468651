//! The `fracpipe` command line: parses the arguments, runs the command, and sets the exit status.
//!
//! `arguments` declares the commands and flags, and most commands have a module of their own. They
//! work through `study::Job`, which is a `.pipe` script that has been read and checked for
//! mistakes. Results go to standard output, and all else to standard error.

mod arguments;
mod compare;
mod fmt;
mod help;
mod new;
mod run;
mod sbatch;
mod slurm;
mod terminal;
mod values;
mod verify;
mod watch;

use std::path::Path;
use std::process::ExitCode;

use arguments::{Command, CommandLine};
use clap::{CommandFactory, Parser};

use crate::study::{self, Job};
use crate::{data, lsp};

/// How a command ended, as its exit status. The variants are ordered from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    /// The command ran, but a condition was not met: an assertion in the script (`expect`) failed,
    /// `verify` or `fmt --check` found a difference, `--strict` met a warning, or an editor left
    /// the language server without asking it to shut down.
    Unmet = 1,
    /// A mistake in the command line, the script or the data.
    Error = 2,
}

/// The exit status of a command, or the message of an error that has not been shown yet.
type CommandResult = Result<Status, String>;

/// Runs the `fracpipe` command with the process's arguments.
pub fn command_line() -> ExitCode {
    let result = std::panic::catch_unwind(|| match CommandLine::try_parse() {
        Ok(CommandLine { command }) => {
            study::on_thread_pool(command.threads(), || dispatch(&command))?
        }
        Err(mistake) if mistake.use_stderr() => mistake.exit(),
        // clap gives the text of `--help` and `--version` as an error too, for standard output.
        Err(help) => terminal::finish_printing(help.print()).map(|()| Status::Success),
    })
    .unwrap_or_else(|_| {
        Err("fracpipe met a fault of its own; please report it, with the script".to_owned())
    });
    ExitCode::from(result.unwrap_or_else(|message| terminal::fail(&message)) as u8)
}

/// Runs the command that the user chose.
fn dispatch(command: &Command) -> CommandResult {
    match command {
        Command::Run(arguments) => run::run(arguments),
        Command::Merge { study, shards, strict, .. } => run::merge(study, *shards, *strict),
        Command::Check { script, overrides } => Ok(check(&overrides.request(script))),
        Command::Values(arguments) => values::print(arguments),
        Command::Verify(arguments) => verify::verify_all(arguments),
        Command::Diff { study, revisions } => compare::diff(study, revisions),
        Command::New { folder } => new::create(folder),
        Command::Inspect { file } => inspect(file),
        Command::Fmt { paths, check } => fmt::format(paths, *check),
        Command::Help { topic, markdown } => help::show(topic.as_deref(), *markdown),
        Command::Lsp { .. } => Ok(if lsp::serve()? { Status::Success } else { Status::Unmet }),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut CommandLine::command(), "fracpipe", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))?;
            Ok(Status::Success)
        }
    }
}

/// The command `check`, which reports the mistakes in a script without running it.
fn check(request: &study::StudyRequest) -> Status {
    let mut job = Job::open(request);
    terminal::show_messages(&mut job);
    if !job.can_run() {
        return Status::Error;
    }
    terminal::say(&format!("{}: no mistakes found", request.script.display()));
    Status::Success
}

/// The command `inspect`, which prints what is in a data file, and the code that loads it.
fn inspect(file: &Path) -> CommandResult {
    // This shows a progress line on a terminal, until it is dropped.
    let progress = study::Progress::begin("reading the file", true);
    let source = data::DataSource::new(study::read_data(file)?);
    let text = data::inspect(&file.to_string_lossy(), &source)?;
    drop(progress);
    terminal::print(&text)?;
    Ok(Status::Success)
}
