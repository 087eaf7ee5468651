//! The command `fracpipe values`, which runs a script and prints its top-level values as JSON.
//!
//! The values are whole and unrounded, for other programs to read. The Python module is built on
//! this command. No file is written unless `--out` names a folder.

use super::arguments::ValuesArguments;
use super::{CommandResult, Status, run, terminal};
use crate::eval::ShardMode;
use crate::study::{self, Job, RunOptions};
use crate::value::Value;

/// Runs the script and prints its values, unless it fails, an `expect` statement does not hold, or
/// `--strict` meets a warning.
pub(super) fn print(arguments: &ValuesArguments) -> CommandResult {
    let ValuesArguments { script, out, overrides, strict, sources, .. } = arguments;
    let mut job = Job::open(&overrides.request(script));
    let run =
        job.run(&ShardMode::All, RunOptions { cache_in: out.as_deref(), shows_progress: true });
    terminal::show_messages(&mut job);
    let Some(run) = run else { return Ok(Status::Error) };
    if let Some(reason) = run::rejection_reason(&job, &run, *strict) {
        terminal::say(&reason);
        return Ok(Status::Unmet);
    }
    if let Some(folder) = out {
        run::publish(folder, &run)?;
    }
    for (name, value) in &run.values {
        if let Value::DataSet(data) = value
            && let Some(omissions) = data.omissions()
        {
            terminal::warn(&format!("in `{name}`, {omissions}"));
        }
    }
    terminal::print(&format!("{}\n", study::values_as_exact_json(&run.values, *sources)))?;
    Ok(Status::Success)
}
