//! Compares the files in a study's output folder with those that the script gives now, for
//! `verify`.
//!
//! The folder's *manifest* (`.fracpipe-files`) has the hash of each file as fracpipe wrote it,
//! which tells an edit by hand from a file that is out of date. Small differences in numbers are
//! excused if the *probes* explain them. A probe is another run of the study in which each
//! numerical search moves its result by its own precision. `results.json` itself is compared
//! elsewhere.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf, absolute};

use super::OutputFiles;
use super::manifest::{MANIFEST, Manifest, hash_on_disk};
use crate::study::RESULTS;
use crate::study::disk::read_data;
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
    /// Whether unchanged inputs gave different values, which is then put down to rounding.
    pub(crate) is_rounded_otherwise: bool,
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
        let Ok(bytes) = read_data(&folder.join(name)) else {
            let is_new = is_other_version && !is_listed;
            return recomputed
                .map(|_| if is_new { FileFinding::LaidOut } else { FileFinding::Missing });
        };
        let stored = String::from_utf8_lossy(&bytes).replace("\r\n", "\n");
        let is_vouched = are_results_unedited && is_listed;
        let probed = probes.iter().filter_map(|probe| str::from_utf8(probe.get(name)?).ok());
        let texts: Vec<&str> = probed.collect();
        // A binary file cannot be compared by its numbers, so it is enough that some probe changes
        // it.
        let is_sensitive = || probes.iter().any(|probe| probe.get(name) != recomputed);
        let may_be_rounding = is_vouched && leeway.is_rounded_otherwise;
        let may_be_layout = is_other_version && leeway.has_same_inputs;
        match recomputed.and_then(|recomputed| str::from_utf8(recomputed).ok()) {
            _ if recomputed == Some(&bytes) => None,
            Some(recomputed) if recomputed == stored => None,
            _ if is_listed && !manifest.vouches_for(name, &text_hash(&bytes)) => {
                Some(FileFinding::Edited)
            }
            Some(recomputed) if text_holds(&stored, recomputed, &texts) => None,
            Some(recomputed)
                if may_be_rounding && differ_in_rounding_errors(&stored, recomputed, &texts) =>
            {
                None
            }
            None if may_be_rounding && recomputed.is_some() && is_sensitive() => None,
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

/// Adds an explanation to the last missing PDF figure, if a `.gitignore` above the folder keeps
/// such figures out of git by the rule that `fracpipe new` wrote up to version 0.2.0.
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
/// `new` text, to the decimals that `old` prints. If a folder has no manifest, only this tells
/// another version's layout from an edit.
fn prints_no_other_number(name: &str, old: &str, new: &str, probes: &[&str]) -> bool {
    let with_allowance = |(piece, others): (&str, Vec<&str>)| {
        let value = number(piece)?;
        Some((value, allowance(value, &Vec::from_iter(others.into_iter().filter_map(number)))))
    };
    let mut recomputed: Vec<(f64, f64)> =
        probed_pieces(new, probes).filter_map(with_allowance).collect();
    recomputed.sort_by(|(a, _), (b, _)| a.total_cmp(b));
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
