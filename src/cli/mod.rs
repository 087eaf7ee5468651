//! The `fracpipe` command line: parses the arguments, runs the command, and sets the exit status.
//!
//! `arguments` declares the commands and flags, and most commands have a module of their own. They
//! work through `study::Job`, which is a script that has been read and checked. Results go to
//! standard output, and all else to standard error.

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

/// How a command ended, as its exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    /// An `expect`, `verify`, `--strict` or `fmt --check` failed, or an editor left without `shutdown`.
    Unmet = 1,
    /// A mistake in the call, the script or the data.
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

/// The command `inspect`, which prints what the reader understands of a data file.
fn inspect(file: &Path) -> CommandResult {
    let progress = study::Progress::begin("reading the file", true);
    let source = data::DataSource::new(study::read_data(file)?);
    let text = data::inspect(&file.to_string_lossy(), &source)?;
    drop(progress);
    terminal::print(&text)?;
    Ok(Status::Success)
}
