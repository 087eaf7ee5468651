//! Compares the files of an output folder with those that the script gives now.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf, absolute};

use super::Files;
use super::list::{LIST, List, hash_on_disk};
use crate::study::RESULTS;
use crate::study::changes::agree;
use crate::study::disk::{read_data, text_hash};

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

/// Every file but `results.json` that is not as in `files`.
pub(crate) fn audit(
    folder: &Path,
    files: &Files,
    is_other_version: bool,
) -> Vec<(Finding, String)> {
    let list = List::read(folder);
    let is_one_run =
        hash_on_disk(folder, RESULTS).is_some_and(|own| list.vouches_for(RESULTS, &own));
    let finding = |name: &String| {
        let (now, is_listed) = (files.get(name), list.has(name));
        let Ok(bytes) = read_data(&folder.join(name)) else {
            let is_new = is_other_version && !is_listed;
            return now.map(|_| if is_new { Finding::LaidOut } else { Finding::Missing });
        };
        let stored = String::from_utf8_lossy(&bytes).replace("\r\n", "\n");
        let is_vouched = is_one_run && is_listed;
        match now.and_then(|now| str::from_utf8(now).ok()) {
            _ if now == Some(&bytes) => None,
            Some(now) if now == stored => None,
            _ if is_listed && !list.vouches_for(name, &text_hash(&bytes)) => Some(Finding::Edited),
            Some(now) if agree_but_for_last_digits(&stored, now) => None,
            _ if is_other_version && is_vouched => Some(Finding::LaidOut),
            Some(now) if is_other_version && prints_no_other_number(name, &stored, now) => {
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

/// A text cut into numerals, such as `1.25`, and what lies between them.
fn pieces(text: &str) -> impl Iterator<Item = &str> {
    let is_numeral = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
    let runs = text.as_bytes().chunk_by(move |a, b| is_numeral(a) == is_numeral(b));
    runs.filter_map(|run| str::from_utf8(run).ok())
}

fn number(piece: &str) -> Option<f64> {
    piece.parse().ok().filter(|number: &f64| number.is_finite())
}

/// Another kind of processor may round differently.
fn agree_but_for_last_digits(old: &str, new: &str) -> bool {
    let same = |(a, b): (&str, &str)| {
        // `1.1` and `1.10` are equal, but no rounding makes one of the other.
        let is_long = a.len().max(b.len()) > 9;
        a == b || is_long && number(a).zip(number(b)).is_some_and(|(a, b)| agree(a, b, 0.0))
    };
    pieces(old).count() == pieces(new).count() && pieces(old).zip(pieces(new)).all(same)
}

/// Whether each number in the old rows of tables or results is one of the new text, as rounded.
/// Without the list, nothing else tells another version's layout from an edit.
fn prints_no_other_number(name: &str, old: &str, new: &str) -> bool {
    let mut now: Vec<f64> = pieces(new).filter_map(number).collect();
    now.sort_by(f64::total_cmp);
    let is_row = |line: &&str| {
        name.ends_with(".csv")
            || ["|", "\\setresult{"].iter().any(|start| line.starts_with(start))
            || [" & ", "<td"].iter().any(|mark| line.contains(mark))
    };
    let is_printed = |piece: &str| {
        let Some(value) = number(piece) else { return true };
        let decimals = piece.split_once('.').map_or(0, |parts| parts.1.len());
        let slack = 0.5 / libm::exp10(decimals as f64) + 1e-9 * value;
        now.get(now.partition_point(|&own| own < value - slack))
            .is_some_and(|&own| own <= value + slack)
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
