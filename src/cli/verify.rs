//! `verify`.

use std::path::Path;

use super::arguments::{Verify, output_folder};
use super::compare::{on_disk, section, sections};
use super::{Ended, Status, terminal};
use crate::eval::Share;
use crate::study::{self, Finding, Job, Resources, changes};
use crate::suggest::{counted, listing};

/// The title over the files with each fault, and the noun that counts them.
const FAULTS: [(Finding, &str, &str); 4] = [
    (Finding::Unfinished, "Left unfinished by a run that was stopped:", "unfinished run"),
    (Finding::Missing, "Missing:", "missing file"),
    (Finding::Edited, "Edited by hand:", "edited file"),
    (Finding::Outdated, "Not what the script gives now:", "outdated file"),
];

pub(super) fn verify_all(arguments: &Verify) -> Ended {
    let scripts = &arguments.scripts;
    if let [script] = scripts.as_slice() {
        return verify(script, arguments);
    } else if arguments.out.is_some() {
        return Err("`--out` names the folder of one script, and several are given".to_owned());
    }
    let (mut worst, mut failed) = (Status::Success, Vec::new());
    for script in scripts {
        terminal::print(&format!("{}:\n", script.display()))?;
        let status = verify(script, arguments).unwrap_or_else(|message| terminal::fail(&message));
        failed.extend((status != Status::Success).then(|| script.display()));
        worst = worst.max(status);
    }
    terminal::print(&match failed.len() {
        0 => format!("\nAll {} studies hold.\n", scripts.len()),
        count => {
            format!("\nOf {} studies, {count} failed: {}.\n", scripts.len(), listing(failed, "and"))
        }
    })?;
    Ok(worst)
}

fn verify(script: &Path, arguments: &Verify) -> Ended {
    let folder = output_folder(script, arguments.out.as_deref());
    let mut stored = on_disk(&folder)?;
    let (asked, mut request) =
        (arguments.overrides.request(script), study::stored_request(script, &stored));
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
    let findings = study::audit(&folder, &run.rendered.files, is_other_version);
    let with = |wanted| findings.iter().filter(move |own| own.0 == wanted).map(|own| own.1.clone());
    let mut text = String::new();
    if is_other_version {
        let renamed = study::adopt_layout(&mut stored, &run.results);
        let title = "Laid out differently by this version, which is no fault:";
        text += &section(title, renamed.into_iter().chain(with(Finding::LaidOut)));
    }
    let mut changes = changes::in_values(&stored, &run.results, job.settings.style.star_levels());
    changes.retain(|change| !(is_other_version && change.is_new_field()));
    text += &sections(&changes, &stored, &run.results);
    text.extend(FAULTS.map(|(finding, title, _)| section(title, with(finding))));

    let warnings = study::changed_warnings(&stored, &run.results).len();
    let counts = [
        (changes.len(), "changed value"),
        (if is_other_version { 0 } else { warnings }, "changed warning"),
        (run.unmet.len(), "failed expectation"),
    ];
    let counts = counts.into_iter().chain(FAULTS.map(|(own, _, noun)| (with(own).count(), noun)));
    let found: Vec<String> =
        counts.filter(|count| count.0 > 0).map(|(count, noun)| counted(count, noun)).collect();
    let (verdict, status) = if found.is_empty() {
        (format!("All stored results in {} hold", folder.display()), Status::Success)
    } else {
        (format!("The stored results do not hold: {}", listing(found, "and")), Status::Unmet)
    };
    terminal::print(&format!("{text}{verdict}.\n"))?;
    Ok(status)
}
