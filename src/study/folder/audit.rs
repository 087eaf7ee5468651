//! Compares the files of an output folder with those that the script gives now.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf, absolute};

use super::Files;
use super::list::{LIST, List, hash_on_disk};
use crate::study::RESULTS;
use crate::study::disk::{read_data, text_hash};
use crate::study::tolerance::{
    allowance, differ_in_rounding_errors, number, pieces, probed_pieces, text_holds,
};

/// What is the matter with a file.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Finding {
    /// The list says that a run has begun to replace the files, and has not ended.
    Unfinished,
    Missing,
    /// It is not what fracpipe wrote.
    Edited,
    /// The script now gives another text, or no such file.
    Outdated,
    /// Another version wrote it, or did not, and this one would lay it out differently. That is no fault.
    LaidOut,
}

/// What may excuse a file that is as fracpipe wrote it, and not as the script gives it now.
#[derive(Clone, Copy)]
pub(crate) struct Leeway<'a> {
    pub(crate) is_other_version: bool,
    /// The files of runs whose searches stopped elsewhere.
    pub(crate) probes: &'a [&'a Files],
    /// Whether the scripts, the data, the parameters and the seed are those of the stored run.
    pub(crate) has_same_inputs: bool,
    /// Whether those inputs gave results that differ in their last digits.
    pub(crate) is_rounded_otherwise: bool,
}

/// Whether the list of an output folder shows its `results.json` to be as fracpipe wrote it.
pub(crate) fn has_unedited_results(folder: &Path) -> bool {
    hash_on_disk(folder, RESULTS).is_some_and(|hash| List::read(folder).vouches_for(RESULTS, &hash))
}

/// Every file but `results.json` that is not as in `files`.
pub(crate) fn audit(folder: &Path, files: &Files, leeway: Leeway) -> Vec<(Finding, String)> {
    let Leeway { is_other_version, probes, .. } = leeway;
    let (list, is_one_run) = (List::read(folder), has_unedited_results(folder));
    let finding = |name: &String| {
        let (now, is_listed) = (files.get(name), list.has(name));
        let Ok(bytes) = read_data(&folder.join(name)) else {
            let is_new = is_other_version && !is_listed;
            return now.map(|_| if is_new { Finding::LaidOut } else { Finding::Missing });
        };
        let stored = String::from_utf8_lossy(&bytes).replace("\r\n", "\n");
        let is_vouched = is_one_run && is_listed;
        let probed = probes.iter().filter_map(|probe| str::from_utf8(probe.get(name)?).ok());
        let texts: Vec<&str> = probed.collect();
        // A packed file cannot be compared by its numbers, so it is enough that the probes change it.
        let is_sensitive = || probes.iter().any(|probe| probe.get(name) != now);
        let may_be_rounding = is_vouched && leeway.is_rounded_otherwise;
        let may_be_layout = is_other_version && leeway.has_same_inputs;
        match now.and_then(|now| str::from_utf8(now).ok()) {
            _ if now == Some(&bytes) => None,
            Some(now) if now == stored => None,
            _ if is_listed && !list.vouches_for(name, &text_hash(&bytes)) => Some(Finding::Edited),
            Some(now) if text_holds(&stored, now, &texts) => None,
            Some(now) if may_be_rounding && differ_in_rounding_errors(&stored, now, &texts) => None,
            None if may_be_rounding && now.is_some() && is_sensitive() => None,
            _ if may_be_layout && is_vouched => Some(Finding::LaidOut),
            Some(now) if may_be_layout && prints_no_other_number(name, &stored, now, &texts) => {
                Some(Finding::LaidOut)
            }
            _ => Some(Finding::Outdated),
        }
    };
    let names: BTreeSet<&String> = files.keys().chain(list.names()).collect();
    let names = names.into_iter().filter(|name| *name != RESULTS);
    let unfinished = list.is_unfinished.then(|| (Finding::Unfinished, LIST.to_owned()));
    let mut findings: Vec<(Finding, String)> = unfinished
        .into_iter()
        .chain(names.filter_map(|name| Some((finding(name)?, name.clone()))))
        .collect();
    explain_ignored_figures(folder, &mut findings);
    findings
}

/// Says after the last missing PDF figure why git has none, if a `.gitignore` above the folder has the
/// rule that `fracpipe new` wrote up to version 0.2.0.
fn explain_ignored_figures(folder: &Path, findings: &mut [(Finding, String)]) {
    const RULE: &str = "results/**/*.pdf";
    let has_rule = |rules: &PathBuf| {
        let text = String::from_utf8(read_data(rules).unwrap_or_default()).unwrap_or_default();
        text.lines().any(|line| line.trim_end() == RULE)
    };
    let last_missing = findings
        .iter_mut()
        .rfind(|(finding, name)| *finding == Finding::Missing && name.ends_with(".pdf"));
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

/// Whether each number in the old rows of tables or results is one of the new text, as rounded.
/// Without the list, nothing else tells another version's layout from an edit.
fn prints_no_other_number(name: &str, old: &str, new: &str, probes: &[&str]) -> bool {
    let with_allowance = |(piece, others): (&str, Vec<&str>)| {
        let value = number(piece)?;
        Some((value, allowance(value, &Vec::from_iter(others.into_iter().filter_map(number)))))
    };
    let mut now: Vec<(f64, f64)> = probed_pieces(new, probes).filter_map(with_allowance).collect();
    now.sort_by(|a, b| a.0.total_cmp(&b.0));
    let is_row = |line: &&str| {
        name.ends_with(".csv")
            || ["|", "\\setresult{"].iter().any(|start| line.starts_with(start))
            || [" & ", "<td"].iter().any(|mark| line.contains(mark))
    };
    let is_printed = |piece: &str| {
        let Some(value) = number(piece) else { return true };
        let decimals = piece.split_once('.').map_or(0, |parts| parts.1.len());
        let slack = 0.5 / libm::exp10(decimals as f64) + 1e-9 * value;
        let next = now.partition_point(|&(other, _)| other < value);
        let mut neighbours = now[next.saturating_sub(1)..].iter().take(2);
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
