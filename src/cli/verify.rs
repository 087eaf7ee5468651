//! The command `fracpipe verify`, which recomputes a study and says whether its stored output
//! holds.
//!
//! A *study* is a script with its data, and a `Job` is one that has been read and checked. The
//! command runs it without using any cached result, and compares the outcome with `results.json`
//! and the other files in the output folder. That JSON has the script's `values`, and its `inputs`:
//! the hashes of its files, the parameters, the seed and the version of fracpipe. Nothing is
//! written.
//!
//! An estimate from an iterative search is only as exact as the search's stopping rule, so it can
//! differ harmlessly between processors or versions. If results differ, the study is therefore run
//! again as a *probe*, in which each search moves its result by about its own precision. A number's
//! *allowance* is twice the most that any probe moves it, and a stored number *holds* if it lies
//! within its allowance of the recomputed one.
//!
//! Some releases simulate the null distributions that this one looks up in response surfaces. Their
//! results are recomputed with the same simulations, so that their p-values too must agree exactly.

use std::path::Path;

use serde_json::Value as Json;

use super::arguments::{VerifyArguments, output_folder};
use super::compare::{describe_changes, results_on_disk, section};
use super::{CommandResult, Status, terminal};
use crate::check::WarningFlow;
use crate::stats::numeric::{ProbeDirection, SearchProbe};
use crate::study::changes::{self, ValueChange};
use crate::study::{self, AuditTolerance, FileFinding, FinishedRun, Job};
use crate::suggest::{counted, listing};

/// Each fault that an output file can have, with the title over such files and the noun that counts
/// them.
const FILE_FAULTS: [(FileFinding, &str, &str); 4] = [
    (FileFinding::Unfinished, "Left unfinished by a run that was stopped:", "unfinished run"),
    (FileFinding::Missing, "Missing:", "missing file"),
    (FileFinding::Edited, "Edited by hand:", "edited file"),
    (FileFinding::Outdated, "Not what the script gives now:", "outdated file"),
];

/// The direction in which each probe moves the results of searches. `Mixed` picks a pseudo-random
/// direction for each search, from the given seed. The probes run in this order, for as long as
/// there are differences that another one might explain.
const PROBE_SHIFTS: [ProbeDirection; 5] = [
    ProbeDirection::Up,
    ProbeDirection::Down,
    ProbeDirection::Mixed(1),
    ProbeDirection::Mixed(2),
    ProbeDirection::Mixed(3),
];
/// After the first two probes, a difference of this many times its allowance is taken as real.
const BEYOND_DOUBT: f64 = 1000.0;
/// The releases that have no response surfaces.
const SIMULATING_RELEASES: [&str; 2] = ["0.1.0", "0.2.0"];

/// How stored output compares with a new run.
struct Verification {
    /// True if another version of fracpipe wrote the stored output.
    is_other_version: bool,
    /// The stored results, with those that hold replaced by the new ones.
    stored: Json,
    /// The tables and figures that another version laid out differently.
    renamed: Vec<String>,
    /// The changes in values that the script computes from warnings, if another version wrote them.
    from_warnings: Vec<ValueChange>,
    /// The values that do not hold.
    changes: Vec<ValueChange>,
    /// Each output file that is not as the new run gives it, with what is the matter.
    findings: Vec<(FileFinding, String)>,
    /// The largest ratio of a remaining difference to its allowance, or 0 if all values hold. It is
    /// infinite if a value differs that no probe moves.
    excess: f64,
}

impl Verification {
    /// Compares the `stored` results and the files in `folder` with the new `run`. `probes` are the
    /// probe runs so far, and `levels` the significance levels at which tables give stars.
    /// `warning_flow` says what the script computes from warnings.
    fn new(
        stored: &Json,
        folder: &Path,
        run: &FinishedRun,
        probes: &[FinishedRun],
        levels: &[f64],
        warning_flow: &WarningFlow,
    ) -> Self {
        // Another version may add fields to a result, or relabel a table, and neither is a fault.
        let is_other_version = stored["inputs"]["version"] != run.results["inputs"]["version"];
        let has_same_inputs = changes::have_same_inputs(stored, &run.results);
        // If nothing was edited, only the processor or the version can have caused a difference.
        let is_untouched = has_same_inputs && study::has_unedited_results(folder);
        let is_rounded_otherwise = is_untouched && stored["values"] != run.results["values"];
        // A probe that moves values far would give allowances wide enough to hide a real edit, so
        // it counts only if nothing was edited.
        let is_usable = |probe: &&FinishedRun| {
            is_untouched || study::moves_little(&run.results["values"], &probe.results["values"])
        };
        let (results, files): (Vec<&Json>, Vec<_>) = probes
            .iter()
            .filter(is_usable)
            .map(|probe| (&probe.results, &probe.rendered.files))
            .unzip();
        // Each `adopt_…` function overwrites harmless differences in this copy with the new values,
        // so that only real changes remain. They are, in turn, values computed from another
        // version's warnings, tables and figures that differ only in layout, numbers that are zero
        // to nine decimals in both runs, and values that hold.
        let (as_written, mut stored) = (stored, stored.clone());
        if is_other_version && has_same_inputs {
            study::adopt_from_warnings(&mut stored, &run.results, warning_flow);
        }
        let mut from_warnings = changes::in_values(as_written, &stored, levels);
        from_warnings.retain(|change| !change.is_new_field());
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
        // `audit` compares the files, and is told what may excuse a difference.
        let leeway = AuditTolerance {
            is_other_version,
            probes: &files,
            has_same_inputs,
            is_rounded_otherwise,
            warning_flow,
        };
        let findings = study::audit(folder, &run.rendered.files, leeway);
        Self { is_other_version, stored, renamed, from_warnings, changes, findings, excess }
    }

    /// True if another probe could show that more of the stored output holds. `probes` is the
    /// number that have run.
    fn needs_probe(&self, probes: usize) -> bool {
        let is_outdated =
            self.findings.iter().any(|(finding, _)| *finding == FileFinding::Outdated);
        (is_outdated || !self.changes.is_empty()) && (probes < 2 || self.excess < BEYOND_DOUBT)
    }
}

/// Verifies each script, even after one fails, and returns the worst status.
pub(super) fn verify_all(arguments: &VerifyArguments) -> CommandResult {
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

/// Verifies one script, and prints what does not hold and a verdict.
fn verify(script: &Path, arguments: &VerifyArguments) -> CommandResult {
    let folder = output_folder(script, arguments.out.as_deref());
    let stored = results_on_disk(&folder)?;
    // The script runs with the stored `--set` and `--seed`, except where the user gives others.
    let (asked, mut request) =
        (arguments.overrides.request(script), study::stored_request(script, &stored));
    request.set.retain(|(name, _)| asked.set.iter().all(|(asked_name, _)| asked_name != name));
    request.set.extend(asked.set);
    request.seed = asked.seed.or(request.seed);
    request.warning_detail = asked.warning_detail;

    let version = stored["inputs"]["version"].as_str().unwrap_or_default();
    let probe = |shift| SearchProbe::new(shift, SIMULATING_RELEASES.contains(&version));

    let mut job = Job::open(&request);
    // The first run moves nothing, and only notes whether the study has any search.
    let searches = probe(ProbeDirection::None);
    let run = job.run_probed(&searches)?;
    terminal::show_messages(&mut job);
    let Some(run) = run else { return Ok(Status::Error) };
    // These are the script's assertions (`expect`) that failed.
    terminal::diagnostics(&run.unmet, &job.sources);
    if searches.has_replaced_stored_null() {
        terminal::say(&format!(
            "some p-values and critical values are simulated here, as in fracpipe {version}; `run` takes them from more precise tables, and gives slightly different ones"
        ));
    }

    let (levels, warning_flow) = (job.settings.style.star_levels(), job.warning_flow());
    let compare = |probes: &[FinishedRun]| {
        Verification::new(&stored, &folder, &run, probes, levels, &warning_flow)
    };
    let (mut comparison, mut probes) = (compare(&[]), Vec::new());
    for (done, shift) in PROBE_SHIFTS.into_iter().enumerate().filter(|_| searches.has_searched()) {
        if !comparison.needs_probe(done) {
            break;
        } else if done == 0 {
            terminal::say(
                "some results differ, so the study runs again to see how far the precision of its searches moves them",
            );
        }
        probes.extend(Job::open(&request).run_probed(&probe(shift))?);
        comparison = compare(&probes);
    }

    let Verification {
        is_other_version, stored, renamed, from_warnings, changes, findings, ..
    } = comparison;
    let files_with = |wanted| {
        findings.iter().filter(move |(finding, _)| *finding == wanted).map(|(_, file)| file.clone())
    };
    let title = "Laid out differently by this version, which is no fault:";
    let mut text = section(title, renamed.into_iter().chain(files_with(FileFinding::LaidOut)));
    let title = "Computed from warnings, and different in this version, which is no fault:";
    let from_warnings = from_warnings.iter().map(ToString::to_string);
    text += &section(title, from_warnings.chain(files_with(FileFinding::FromWarnings)));
    text += &describe_changes(&changes, &stored, &run.results);
    text.extend(FILE_FAULTS.map(|(finding, title, _)| section(title, files_with(finding))));

    // Changed warnings are listed, but are no fault if another version wrote the stored ones.
    let warnings = study::changed_warnings(&stored, &run.results).len();
    let counts = [
        (changes.len(), "changed value"),
        (if is_other_version { 0 } else { warnings }, "changed warning"),
        (run.unmet.len(), "failed expectation"),
    ];
    let counts = counts
        .into_iter()
        .chain(FILE_FAULTS.map(|(finding, _, noun)| (files_with(finding).count(), noun)));
    let found: Vec<String> =
        counts.filter(|&(count, _)| count > 0).map(|(count, noun)| counted(count, noun)).collect();
    let (verdict, status) = if found.is_empty() {
        (format!("All stored results in {} hold", folder.display()), Status::Success)
    } else {
        (format!("The stored results do not hold: {}", listing(found, "and")), Status::Unmet)
    };
    terminal::print(&format!("{text}{verdict}.\n"))?;
    Ok(status)
}
