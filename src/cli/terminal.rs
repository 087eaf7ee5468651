//! Writes what the commands have to say: results to standard output, and messages to standard
//! error.
//!
//! A closed pipe, as after `| head`, is no error. A failure to write to standard error is ignored,
//! since there is nowhere to report it.

use std::io::{self, IsTerminal, Write};

use super::Status;
use crate::diagnostic::{Diagnostic, ScriptSource, Severity, WarningDetail, render_all};
use crate::study::Job;

/// Writes a result to standard output.
pub(super) fn print(text: &str) -> Result<(), String> {
    finish_printing(io::stdout().write_all(text.as_bytes()))
}

/// Flushes standard output after a write that had this `outcome`, and turns any failure but a
/// closed pipe into a message.
pub(super) fn finish_printing(outcome: io::Result<()>) -> Result<(), String> {
    match outcome.and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}"))
        }
        _ => Ok(()),
    }
}

/// Writes a line about the progress or outcome of a command to standard error.
pub(super) fn say(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Writes errors and warnings, with the lines that they point at in `sources`, the texts of the
/// scripts. They are in colour on a terminal, unless `NO_COLOR` is set and is not empty.
pub(super) fn diagnostics(messages: &[Diagnostic], sources: &[ScriptSource]) {
    diagnostics_in_detail(messages, sources, WarningDetail::Grouped);
}

/// Does what [`diagnostics`] does, and shows as much of the warnings as `detail` asks for.
fn diagnostics_in_detail(messages: &[Diagnostic], sources: &[ScriptSource], detail: WarningDetail) {
    let colour = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let _ = io::stderr().write_all(render_all(messages, sources, detail, colour).as_bytes());
}

/// Takes the pending messages out of a job (a script that is being checked or run), and shows them.
/// If there are two or more errors, a last line gives their number.
pub(super) fn show_messages(job: &mut Job) {
    let messages = std::mem::take(&mut job.messages);
    diagnostics_in_detail(&messages, &job.sources, job.request.warning_detail);
    let errors = messages.iter().filter(|message| message.is_error()).count();
    if errors > 1 {
        say(&format!("{errors} mistakes found"));
    }
}

/// Shows a warning that belongs to no line of a script.
pub(super) fn warn(message: &str) {
    diagnostics(&[Diagnostic::new(Severity::Warning, None, message)], &[]);
}

/// Shows an error that belongs to no line of a script, and returns the exit status for it.
pub(super) fn fail(message: &str) -> Status {
    diagnostics(&[Diagnostic::general(message)], &[]);
    Status::Error
}
