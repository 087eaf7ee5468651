//! `verify` and `diff`.

use std::path::Path;
use std::process::Command;

use serde_json::Value as Json;

use super::arguments::{Location, Study};
use super::{Ended, Status, terminal};
use crate::eval::Share;
use crate::study::changes::{self, Change};
use crate::study::{self, Job, RESULTS, Resources, Settings};
use crate::suggest::counted;

fn on_disk(folder: &Path) -> Result<Json, String> {
    let path = folder.join(RESULTS);
    if !path.exists() {
        return Err(format!("there is no `{}`; run the study first", path.display()));
    }
    study::read_results(&study::read_data(&path)?, &format!("`{}`", path.display()))
}

fn section(title: &str, lines: impl IntoIterator<Item = String>) {
    let lines: String = lines.into_iter().map(|line| format!("  {line}\n")).collect();
    if !lines.is_empty() {
        terminal::print(&format!("{title}\n{lines}"));
    }
}

/// The changes that alter what a paper would say come first.
fn show(changes: &[Change], old: &Json, new: &Json) {
    let (weighty, others): (Vec<&Change>, _) =
        changes.iter().partition(|change| change.callout.is_some());
    section("Changed break dates and significance:", weighty.iter().map(ToString::to_string));
    section("Changed warnings:", study::changed_warnings(old, new));
    section(
        if weighty.is_empty() { "Changed results:" } else { "Other changed results:" },
        others.iter().map(ToString::to_string),
    );
    section("Changed inputs:", changes::in_inputs(old, new));
}

pub(super) fn verify(arguments: &Study) -> Ended {
    let folder = arguments.location.folder();
    let mut stored = on_disk(&folder)?;
    let (asked, mut request) =
        (arguments.request(), study::stored_request(&arguments.location.script, &stored));
    request.set.retain(|stored| asked.set.iter().all(|own| own.0 != stored.0));
    request.set.extend(asked.set);
    request.seed = asked.seed.or(request.seed);

    let mut job = Job::open(&request);
    let run = job.run(&Share::All, Resources { cache_in: None, shows_progress: true });
    terminal::show(&mut job);
    let Some(run) = run else { return Ok(Status::Error) };
    terminal::diagnostics(&run.unmet, &job.sources);

    // A later version may give a result more fields, or a table other labels; what was stored still holds.
    let is_other_version = stored["inputs"]["version"] != run.results["inputs"]["version"];
    if is_other_version {
        let renamed = study::adopt_layout(&mut stored, &run.results);
        section("Laid out differently by this version, with the same numbers:", renamed);
    }
    let mut changes = changes::in_values(&stored, &run.results, job.settings.style.star_levels());
    changes.retain(|change| !(is_other_version && change.is_new_field()));
    show(&changes, &stored, &run.results);
    let mut edited = study::edited_files(&folder);
    edited.retain(|name| name != RESULTS);
    section("Edited by hand:", edited.iter().cloned());

    if changes.is_empty() && edited.is_empty() && run.unmet.is_empty() {
        terminal::print(&format!("All stored results in {} hold.\n", folder.display()));
        return Ok(Status::Success);
    }
    let counts = [
        (changes.len(), "changed value"),
        (edited.len(), "edited file"),
        (run.unmet.len(), "failed expectation"),
    ];
    let found =
        counts.into_iter().filter(|count| count.0 > 0).map(|(count, noun)| counted(count, noun));
    terminal::print(&format!(
        "The stored results do not hold: {}.\n",
        crate::suggest::listing(found, "and")
    ));
    Ok(Status::Unmet)
}

pub(super) fn diff(location: &Location, revisions: &[String]) -> Ended {
    let folder = location.folder();
    let from = revisions.first().map_or("HEAD", String::as_str);
    let old = at_revision(&folder, from)?;
    let new = match revisions.get(1) {
        Some(revision) => at_revision(&folder, revision)?,
        None => {
            let stored = on_disk(&folder)?;
            for name in study::changed_since(&location.script, &stored) {
                terminal::warn(&format!(
                    "`{name}` has changed since the last run; run the study to bring its results up to date"
                ));
            }
            stored
        }
    };
    let settings = Settings::find(&location.script, &mut Vec::new())?;
    let changes = changes::in_values(&old, &new, settings.style.star_levels());
    show(&changes, &old, &new);
    let to = revisions.get(1).map_or("the files on disk", String::as_str);
    let count =
        if changes.is_empty() { "No result".to_owned() } else { counted(changes.len(), "value") };
    terminal::print(&format!("{count} changed between {from} and {to}.\n"));
    Ok(Status::Success)
}

fn at_revision(folder: &Path, revision: &str) -> Result<Json, String> {
    let path = folder.join(RESULTS);
    // The output folder itself may exist only in the past.
    let base = folder
        .ancestors()
        .find(|part| *part == Path::new("") || part.is_dir())
        .unwrap_or(Path::new(""));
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
