//! Standard output and standard error. A closed pipe, as after `| head`, is no error.

use std::io::{self, IsTerminal, Write};

use super::Status;
use crate::diagnostic::{Diagnostic, Severity, Source, render_all};
use crate::study::Job;

/// Writes a result.
pub(super) fn print(text: &str) -> Result<(), String> {
    printed(io::stdout().write_all(text.as_bytes()))
}

/// What came of writing to standard output.
pub(super) fn printed(outcome: io::Result<()>) -> Result<(), String> {
    match outcome.and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}"))
        }
        _ => Ok(()),
    }
}

/// Writes a line about the run.
pub(super) fn say(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

pub(super) fn diagnostics(all: &[Diagnostic], sources: &[Source]) {
    let colour = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let _ = io::stderr().write_all(render_all(all, sources, colour).as_bytes());
}

/// Shows the messages that have not been shown.
pub(super) fn show(job: &mut Job) {
    let messages = std::mem::take(&mut job.messages);
    diagnostics(&messages, &job.sources);
    let errors = messages.iter().filter(|message| message.is_error()).count();
    if errors > 1 {
        say(&format!("{errors} mistakes found"));
    }
}

pub(super) fn warn(message: &str) {
    diagnostics(&[Diagnostic::new(Severity::Warning, None, message)], &[]);
}

pub(super) fn fail(message: &str) -> Status {
    diagnostics(&[Diagnostic::general(message)], &[]);
    Status::Error
}
