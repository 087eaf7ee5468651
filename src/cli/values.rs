//! The command `fracpipe values`, which runs a script and prints its top-level values as JSON.
//!
//! The values are whole and unrounded, for other programs to read. The Python module is built on
//! this command. No file is written unless `--out` names a folder.

use super::arguments::ValuesArguments;
use super::{CommandResult, Status, run, terminal};
use crate::eval::ShardMode;
use crate::study::{self, Job, RunOptions};
use crate::value::Value;

/// Runs the script and prints its values, unless it fails, an assertion (`expect`) does not hold,
/// or `--strict` meets a warning. With `sources`, each series lists the files that gave its dates.
pub(super) fn print(arguments: &ValuesArguments) -> CommandResult {
    let ValuesArguments { script, out, overrides, strict, sources, .. } = arguments;
    // A `Job` is the script, read and checked, with the parameters and seed of the command line.
    // `ShardMode::All` runs its simulations in full, and not as one machine's part. Slow results
    // are cached between runs only if there is an output folder.
    let mut job = Job::open(&overrides.request(script));
    let run =
        job.run(&ShardMode::All, RunOptions { cache_in: out.as_deref(), shows_progress: true });
    terminal::show_messages(&mut job);
    let Some(run) = run else { return Ok(Status::Error) };
    if let Some(reason) = run::rejection_reason(&job, &run, *strict) {
        terminal::say(&reason);
        return Ok(Status::Unmet);
    }
    // The folder gets the report, tables and figures, as it would from `fracpipe run`.
    if let Some(folder) = out {
        run::publish(folder, &run)?;
    }
    // A data set, which holds the series of one file, is printed without the numeric columns that
    // could not be read. `omissions` names those, with the reasons.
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
