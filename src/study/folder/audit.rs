//! Compares the files in a script's output folder (tables, figures and reports) with those that the
//! script gives when it is run again, for the command `verify`. The file of raw values,
//! `results.json`, is compared elsewhere.
//!
//! The folder's *manifest* (`.fracpipe-files`) has the hash of each file as fracpipe wrote it,
//! which tells an edit by hand from a file that is out of date.
//!
//! Another processor may give slightly different numbers, above all where they come from a
//! numerical search, such as a minimisation. A *probe* is a further run in which each search shifts
//! its result by its own precision. A number's *allowance* is twice the most that it moves in the
//! probes. A stored number *holds* if it is within its allowance of the recomputed one, or agrees
//! with it to nine digits.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf, absolute};

use super::OutputFiles;
use super::manifest::{MANIFEST, Manifest, hash_on_disk};
use crate::check::WarningFlow;
use crate::study::RESULTS;
use crate::study::disk::read_data;
use crate::study::from_warnings::may_show_warnings;
use crate::study::hashing::text_hash;
use crate::study::tolerance::{
    allowance, differ_in_rounding_errors, number, pieces, probed_pieces, text_holds,
};

/// What is wrong with a file of the output folder.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FileFinding {
    /// The manifest says that a run began to replace the files, and did not finish.
    Unfinished,
    /// The script gives this file, and the folder lacks it.
    Missing,
    /// The file has been changed since fracpipe wrote it.
    Edited,
    /// The script now gives other contents, or no such file.
    Outdated,
    /// The folder was written by another version, and this version lays the file out differently or
    /// adds it. That is not a failure.
    LaidOut,
    /// The folder was written by another version, and the file differs and may show a value that is
    /// computed from warnings. That is not a failure either.
    FromWarnings,
}

/// The circumstances that may excuse a difference between a stored file and the recomputed one.
#[derive(Clone, Copy)]
pub(crate) struct AuditTolerance<'a> {
    /// Whether another version of fracpipe wrote the folder.
    pub(crate) is_other_version: bool,
    /// The files of the probes: runs in which each numerical search moved its result by its
    /// precision.
    pub(crate) probes: &'a [&'a OutputFiles],
    /// Whether the scripts, the data, the parameters and the seed are those of the stored run.
    pub(crate) has_same_inputs: bool,
    /// Whether the values in `results.json` differ from the recomputed ones although neither that
    /// file nor the inputs have changed. The difference is then put down to rounding.
    pub(crate) is_rounded_otherwise: bool,
    /// What the script computes from warnings, which another version may give in other cases.
    pub(crate) warning_flow: &'a WarningFlow,
}

/// Whether the manifest of an output folder shows that its `results.json` is as fracpipe wrote it.
pub(crate) fn has_unedited_results(folder: &Path) -> bool {
    hash_on_disk(folder, RESULTS)
        .is_some_and(|hash| Manifest::read(folder).vouches_for(RESULTS, &hash))
}

/// Compares `folder` with the recomputed `files`, and gives each file that differs with what is
/// wrong with it. `results.json` is left out.
pub(crate) fn audit(
    folder: &Path,
    files: &OutputFiles,
    leeway: AuditTolerance,
) -> Vec<(FileFinding, String)> {
    let AuditTolerance { is_other_version, probes, .. } = leeway;
    let (manifest, are_results_unedited) = (Manifest::read(folder), has_unedited_results(folder));
    let finding = |name: &String| {
        let (recomputed, is_listed) = (files.get(name), manifest.has(name));
        // A file that cannot be read matters only if the script still gives it.
        let Ok(bytes) = read_data(&folder.join(name)) else {
            let is_new = is_other_version && !is_listed;
            return recomputed
                .map(|_| if is_new { FileFinding::LaidOut } else { FileFinding::Missing });
        };
        let stored = String::from_utf8_lossy(&bytes).replace("\r\n", "\n");
        // Whether fracpipe wrote both this file and the stored results. If the file was edited
        // since, the match below finds that out before it uses this.
        let is_vouched = are_results_unedited && is_listed;
        // `texts` are the versions of this file that the probes gave.
        let probed = probes.iter().filter_map(|probe| str::from_utf8(probe.get(name)?).ok());
        let texts: Vec<&str> = probed.collect();
        // A binary file cannot be compared by its numbers, so it is enough that some probe changes
        // it.
        let is_sensitive = || probes.iter().any(|probe| probe.get(name) != recomputed);
        let may_be_rounding = is_vouched && leeway.is_rounded_otherwise;
        let may_be_layout = is_other_version && leeway.has_same_inputs;
        // The first arm that fits decides, and a result of `None` means that the file is in order.
        // The value matched is `None` if the recomputed file is binary or absent.
        match recomputed.and_then(|recomputed| str::from_utf8(recomputed).ok()) {
            _ if recomputed == Some(&bytes) => None,
            Some(recomputed) if recomputed == stored => None,
            _ if is_listed && !manifest.vouches_for(name, &text_hash(&bytes)) => {
                Some(FileFinding::Edited)
            }
            // The texts differ only in numbers that hold.
            Some(recomputed) if text_holds(&stored, recomputed, &texts) => None,
            // They also differ in lines that print a number below 1e-9, which is a rounding error.
            Some(recomputed)
                if may_be_rounding && differ_in_rounding_errors(&stored, recomputed, &texts) =>
            {
                None
            }
            None if may_be_rounding && recomputed.is_some() && is_sensitive() => None,
            _ if may_be_layout && may_show_warnings(name, leeway.warning_flow) => {
                Some(FileFinding::FromWarnings)
            }
            // If another version wrote the folder from the same inputs, what remains is put down to
            // layout, if the manifest shows that there was no edit, or if the stored tables have no
            // new number.
            _ if may_be_layout && is_vouched => Some(FileFinding::LaidOut),
            Some(recomputed)
                if may_be_layout && prints_no_other_number(name, &stored, recomputed, &texts) =>
            {
                Some(FileFinding::LaidOut)
            }
            _ => Some(FileFinding::Outdated),
        }
    };
    let names: BTreeSet<&String> = files.keys().chain(manifest.names()).collect();
    let names = names.into_iter().filter(|name| *name != RESULTS);
    let unfinished = manifest.is_unfinished.then(|| (FileFinding::Unfinished, MANIFEST.to_owned()));
    let mut findings: Vec<(FileFinding, String)> = unfinished
        .into_iter()
        .chain(names.filter_map(|name| Some((finding(name)?, name.clone()))))
        .collect();
    explain_ignored_figures(folder, &mut findings);
    findings
}

/// Adds an explanation to the name of the last missing PDF figure, if a `.gitignore` in or above
/// the folder keeps such figures out of git. Up to version 0.2.0, the command `fracpipe new` wrote
/// that rule into each new project.
fn explain_ignored_figures(folder: &Path, findings: &mut [(FileFinding, String)]) {
    const RULE: &str = "results/**/*.pdf";
    let has_rule = |rules: &PathBuf| {
        let text = String::from_utf8(read_data(rules).unwrap_or_default()).unwrap_or_default();
        text.lines().any(|line| line.trim_end() == RULE)
    };
    let last_missing = findings
        .iter_mut()
        .rfind(|(finding, name)| *finding == FileFinding::Missing && name.ends_with(".pdf"));
    if let Some((_, name)) = last_missing
        && let Ok(folder) = absolute(folder)
        && let Some(rules) = folder.ancestors().map(|above| above.join(".gitignore")).find(has_rule)
    {
        *name += &format!(
            "\n  The line `{RULE}` in `{}` keeps PDF figures out of git. Change it to \
             `results/*/report.pdf`, run the script, and commit the figures.",
            rules.display()
        );
    }
}

/// Whether every number in the table rows of the `old` text of the file `name` also occurs in the
/// `new` text, to the decimals that `old` prints. `probes` are the probes' versions of `new`. If a
/// folder has no manifest, only this tells another version's layout from an edit.
fn prints_no_other_number(name: &str, old: &str, new: &str, probes: &[&str]) -> bool {
    // A *piece* of a text is a numeral without its sign, or the stretch between two numerals.
    // `probed_pieces` pairs each with the `others` that the probes have in its place. So
    // `recomputed` has each number of `new` with its allowance, in increasing order.
    let with_allowance = |(piece, others): (&str, Vec<&str>)| {
        let value = number(piece)?;
        Some((value, allowance(value, &Vec::from_iter(others.into_iter().filter_map(number)))))
    };
    let mut recomputed: Vec<(f64, f64)> =
        probed_pieces(new, probes).filter_map(with_allowance).collect();
    recomputed.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    // The rows are those of CSV, Markdown, LaTeX and HTML tables. A `\setresult` line defines one
    // number for a LaTeX manuscript to quote.
    let is_row = |line: &&str| {
        name.ends_with(".csv")
            || ["|", "\\setresult{"].iter().any(|start| line.starts_with(start))
            || [" & ", "<td"].iter().any(|mark| line.contains(mark))
    };
    let is_printed = |piece: &str| {
        let Some(value) = number(piece) else { return true };
        let decimals = piece.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        // Half a unit in the last printed place, and the nine digits to which any number must
        // agree.
        let slack = 0.5 / libm::exp10(decimals as f64) + 1e-9 * value;
        // Only the nearest recomputed number on each side is tried.
        let next = recomputed.partition_point(|&(other, _)| other < value);
        let mut neighbours = recomputed[next.saturating_sub(1)..].iter().take(2);
        neighbours.any(|(other, allowance)| (other - value).abs() <= slack + allowance)
    };
    // What stands in `\multicolumn{2}` or `colspan="2"` is layout.
    let is_printed_line = |line: &str| {
        let mut before = "";
        pieces(line).all(|piece| {
            let is_layout = ["multicolumn{", "span=\""].iter().any(|mark| before.ends_with(mark));
            before = piece;
            is_layout || is_printed(piece)
        })
    };
    old.lines().filter(is_row).all(is_printed_line)
}
