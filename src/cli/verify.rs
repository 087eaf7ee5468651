//! `verify`.

use std::path::Path;

use serde_json::Value as Json;

use super::arguments::{Verify, output_folder};
use super::compare::{on_disk, section, sections};
use super::{Ended, Status, terminal};
use crate::stats::numeric::{SearchProbe, Shift};
use crate::study::changes::{self, Change};
use crate::study::{self, Finding, Job, Leeway, Run};
use crate::suggest::{counted, listing};

/// The title over the files with each fault, and the noun that counts them.
const FAULTS: [(Finding, &str, &str); 4] = [
    (Finding::Unfinished, "Left unfinished by a run that was stopped:", "unfinished run"),
    (Finding::Missing, "Missing:", "missing file"),
    (Finding::Edited, "Edited by hand:", "edited file"),
    (Finding::Outdated, "Not what the script gives now:", "outdated file"),
];

/// The probes that are run in turn, for as long as stored results differ by what a search could explain.
const SHIFTS: [Shift; 5] =
    [Shift::Up, Shift::Down, Shift::Mixed(1), Shift::Mixed(2), Shift::Mixed(3)];
/// After the first two probes, a difference of this many times its allowance is taken as real.
const BEYOND_DOUBT: f64 = 1000.0;

/// How stored output compares with a new run.
struct Comparison {
    is_other_version: bool,
    /// The stored results, with those that hold replaced by the new ones.
    stored: Json,
    /// The tables and figures that another version laid out differently.
    renamed: Vec<String>,
    changes: Vec<Change>,
    findings: Vec<(Finding, String)>,
    /// The largest ratio of a change to what the precision of searches allows.
    excess: f64,
}

impl Comparison {
    /// `probes` are further runs, whose searches stopped elsewhere.
    fn new(stored: &Json, folder: &Path, run: &Run, probes: &[Run], levels: &[f64]) -> Self {
        // A later version may give a result more fields, or a table other labels; what was stored still holds.
        let is_other_version = stored["inputs"]["version"] != run.results["inputs"]["version"];
        let has_same_inputs = changes::have_same_inputs(stored, &run.results);
        // If nothing was edited, only the processor or the version can have caused a difference.
        let is_untouched = has_same_inputs && study::has_unedited_results(folder);
        let is_rounded_otherwise = is_untouched && stored["values"] != run.results["values"];
        let is_usable = |probe: &&Run| {
            is_untouched || study::moves_little(&run.results["values"], &probe.results["values"])
        };
        let (results, files): (Vec<&Json>, Vec<_>) = probes
            .iter()
            .filter(is_usable)
            .map(|probe| (&probe.results, &probe.rendered.files))
            .unzip();
        let mut stored = stored.clone();
        let renamed = match is_other_version {
            true => study::adopt_layout(&mut stored, &run.results, &results),
            false => Vec::new(),
        };
        let (old, new) = (&mut stored["values"], &run.results["values"]);
        let values = Vec::from_iter(results.iter().map(|results| &results["values"]));
        if is_rounded_otherwise {
            study::adopt_rounding_errors(old, new);
        }
        let excess = study::adopt_what_holds(old, new, &values);
        let mut changes = changes::in_values(&stored, &run.results, levels);
        changes.retain(|change| !(is_other_version && change.is_new_field()));
        let leeway =
            Leeway { is_other_version, probes: &files, has_same_inputs, is_rounded_otherwise };
        let findings = study::audit(folder, &run.rendered.files, leeway);
        Self { is_other_version, stored, renamed, changes, findings, excess }
    }

    /// Whether another probe could show that more of the stored output holds.
    fn needs_probe(&self, probes: usize) -> bool {
        let is_outdated = self.findings.iter().any(|finding| finding.0 == Finding::Outdated);
        (is_outdated || !self.changes.is_empty()) && (probes < 2 || self.excess < BEYOND_DOUBT)
    }
}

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
    let stored = on_disk(&folder)?;
    let (asked, mut request) =
        (arguments.overrides.request(script), study::stored_request(script, &stored));
    request.set.retain(|stored| asked.set.iter().all(|own| own.0 != stored.0));
    request.set.extend(asked.set);
    request.seed = asked.seed.or(request.seed);

    let mut job = Job::open(&request);
    let searches = SearchProbe::new(Shift::None);
    let run = job.run_probed(&searches)?;
    terminal::show(&mut job);
    let Some(run) = run else { return Ok(Status::Error) };
    terminal::diagnostics(&run.unmet, &job.sources);

    let compare = |probes: &[Run]| {
        Comparison::new(&stored, &folder, &run, probes, job.settings.style.star_levels())
    };
    let (mut comparison, mut probes) = (compare(&[]), Vec::new());
    for (done, shift) in SHIFTS.into_iter().enumerate().filter(|_| searches.has_searched()) {
        if !comparison.needs_probe(done) {
            break;
        } else if done == 0 {
            terminal::say(
                "some results differ, so the study runs again to see how far the precision of its searches moves them",
            );
        }
        probes.extend(Job::open(&request).run_probed(&SearchProbe::new(shift))?);
        comparison = compare(&probes);
    }

    let Comparison { is_other_version, stored, renamed, changes, findings, .. } = comparison;
    let with =
        |wanted| findings.iter().filter(move |file| file.0 == wanted).map(|file| file.1.clone());
    let title = "Laid out differently by this version, which is no fault:";
    let mut text = section(title, renamed.into_iter().chain(with(Finding::LaidOut)));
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
