//! `values`.

use super::arguments::Values;
use super::{Ended, Status, run, terminal};
use crate::eval::Share;
use crate::study::{self, Job, Resources};
use crate::value::Value;

pub(super) fn print(arguments: &Values) -> Ended {
    let Values { script, out, overrides, strict, sources, .. } = arguments;
    let mut job = Job::open(&overrides.request(script));
    let run = job.run(&Share::All, Resources { cache_in: out.as_deref(), shows_progress: true });
    terminal::show(&mut job);
    let Some(run) = run else { return Ok(Status::Error) };
    if let Some(fault) = run::fault(&job, &run, *strict) {
        terminal::say(&fault);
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
    terminal::print(&format!("{}\n", study::whole_values(&run.values, *sources)))?;
    Ok(Status::Success)
}
