//! The command line. Results go to standard output, and all else to standard error.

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

use arguments::{Arguments, Command};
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

/// An error is a message that has not been shown yet.
type Ended = Result<Status, String>;

/// Runs the `fracpipe` command with the process's arguments.
pub fn command_line() -> ExitCode {
    let ended = std::panic::catch_unwind(|| match Arguments::try_parse() {
        Ok(Arguments { command }) => study::on_pool(command.threads(), || dispatch(&command))?,
        Err(mistake) if mistake.use_stderr() => mistake.exit(),
        Err(help) => terminal::printed(help.print()).map(|()| Status::Success),
    })
    .unwrap_or_else(|_| {
        Err("fracpipe met a fault of its own; please report it, with the script".to_owned())
    });
    ExitCode::from(ended.unwrap_or_else(|message| terminal::fail(&message)) as u8)
}

fn dispatch(command: &Command) -> Ended {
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
            clap_complete::generate(*shell, &mut Arguments::command(), "fracpipe", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))?;
            Ok(Status::Success)
        }
    }
}

fn check(request: &study::Request) -> Status {
    let mut job = Job::open(request);
    terminal::show(&mut job);
    if !job.is_sound() {
        return Status::Error;
    }
    terminal::say(&format!("{}: no mistakes found", request.script.display()));
    Status::Success
}

fn inspect(file: &Path) -> Ended {
    let progress = study::Progress::begin("reading the file", true);
    let source = data::Source::new(study::read_data(file)?);
    let text = data::inspect(&file.to_string_lossy(), &source)?;
    drop(progress);
    terminal::print(&text)?;
    Ok(Status::Success)
}
