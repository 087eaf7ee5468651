//! The command `fracpipe diff`, which says how a study's results differ between git revisions.
//!
//! A *study* is a script with its data. Each run stores its results and the hashes of its inputs in
//! `results.json`, in the output folder. This file reads two versions of that file, from git or
//! from disk, and prints the differences that `study::changes` finds. `fracpipe verify`, which
//! compares stored results with recomputed ones, prints its differences in the same way.

use std::path::Path;
use std::process::Command;

use serde_json::Value as Json;

use super::arguments::StudyLocation;
use super::{CommandResult, Status, terminal};
use crate::study::changes::{self, ValueChange};
use crate::study::{self, RESULTS, Settings};
use crate::suggest::counted;

/// Reads the `results.json` in an output folder.
pub(super) fn results_on_disk(folder: &Path) -> Result<Json, String> {
    let path = folder.join(RESULTS);
    if !path.exists() {
        return Err(format!("there is no `{}`; run the study first", path.display()));
    }
    study::read_results(&study::read_data(&path)?, &format!("`{}`", path.display()))
}

/// Writes the lines, indented under their title, or nothing if there are none.
pub(super) fn section(title: &str, lines: impl IntoIterator<Item = String>) -> String {
    let lines: String = lines.into_iter().map(|line| format!("  {line}\n")).collect();
    if lines.is_empty() { lines } else { format!("{title}\n{lines}") }
}

/// Lists the `changes` of values, and the warnings and inputs that differ between the results `old`
/// and `new`. Some changes have a `callout`, a remark that an estimated break date has moved or
/// that a p-value has crossed a significance level. Those come first, as they alter a paper's
/// claims.
pub(super) fn describe_changes(changes: &[ValueChange], old: &Json, new: &Json) -> String {
    let (important, others): (Vec<&ValueChange>, _) =
        changes.iter().partition(|change| change.callout.is_some());
    let rest = if important.is_empty() { "Changed results:" } else { "Other changed results:" };
    [
        section("Changed break dates and significance:", important.iter().map(ToString::to_string)),
        section("Changed warnings:", study::changed_warnings(old, new)),
        section(rest, others.iter().map(ToString::to_string)),
        section("Changed inputs:", changes::in_inputs(old, new)),
    ]
    .concat()
}

/// Compares the results of two revisions. The first is `HEAD` by default, and the second is the
/// files on disk. Differences are not a failure.
pub(super) fn diff(location: &StudyLocation, revisions: &[String]) -> CommandResult {
    let folder = location.folder();
    let from = revisions.first().map_or("HEAD", String::as_str);
    let old = results_at_revision(&folder, from)?;
    let new = match revisions.get(1) {
        Some(revision) => results_at_revision(&folder, revision)?,
        None => {
            let stored = results_on_disk(&folder)?;
            // These are the scripts and data files whose hashes differ from the stored ones.
            for name in study::changed_since(&location.script, &stored) {
                terminal::warn(&format!(
                    "`{name}` has changed since the last run; run the study to bring its results up to date"
                ));
            }
            stored
        }
    };
    let settings = Settings::find(&location.script, &mut Vec::new())?;
    // The significance levels are those at which the project's settings give stars in tables.
    let changes = changes::in_values(&old, &new, settings.style.star_levels());
    let text = describe_changes(&changes, &old, &new);
    let to = revisions.get(1).map_or("the files on disk", String::as_str);
    let count =
        if changes.is_empty() { "No result".to_owned() } else { counted(changes.len(), "value") };
    terminal::print(&format!("{text}{count} changed between {from} and {to}.\n"))?;
    Ok(Status::Success)
}

/// Reads the `results.json` of an output folder as it was committed in a git revision.
fn results_at_revision(folder: &Path, revision: &str) -> Result<Json, String> {
    let path = folder.join(RESULTS);
    // git runs in the nearest folder that exists, since the output folder may have been deleted.
    let base = folder
        .ancestors()
        .find(|part| *part == Path::new("") || part.is_dir())
        .unwrap_or(Path::new(""));
    // Gives git's standard output, or `None` if git ran and failed.
    let git = |arguments: &[&str]| {
        let output =
            Command::new("git").current_dir(Path::new(".").join(base)).args(arguments).output();
        let output =
            output.map_err(|error| format!("`diff` needs git, which did not start: {error}"))?;
        Ok::<_, String>(output.status.success().then_some(output.stdout))
    };
    git(&["rev-parse", "--git-dir"])?
        .ok_or_else(|| format!("`{}` is not in a git repository", folder.display()))?;
    let commit = git(&[
        "rev-parse",
        "--verify",
        "--quiet",
        "--end-of-options",
        &format!("{revision}^{{commit}}"),
    ])?
    .ok_or_else(|| format!("git knows no revision `{revision}`"))?;
    // In `commit:./path`, git takes the path as relative to the folder that it runs in.
    let inside = path
        .strip_prefix(base)
        .unwrap_or(&path)
        .to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/");
    let bytes = git(&[
        "cat-file",
        "blob",
        &format!("{}:./{inside}", String::from_utf8_lossy(&commit).trim()),
    ])?
    .ok_or_else(|| {
        format!(
            "`{}` is not in revision `{revision}`; commit the results to compare them",
            path.display()
        )
    })?;
    study::read_results(&bytes, &format!("`{}` in revision `{revision}`", path.display()))
}
