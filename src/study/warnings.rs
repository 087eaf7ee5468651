//! Keeps the warnings of a run for its output, and compares those of two runs.
//!
//! A *caveat* is a warning that casts doubt on a result, such as a break date at the edge of the
//! sample. The report and `results.json` (the stored record of a run) list the caveats, each with
//! the script's top-level variable (*binding*) that it concerns and the *cells*, or combinations of
//! the values of loop variables, in which it arose. The commands `diff` and `verify`, which compare
//! two runs, say which caveats came or went.

use serde_json::{Value as Json, json};

use crate::diagnostic::{Diagnostic, ScriptSource};
use crate::report::ReportedWarning;
use crate::suggest::cut_short;

/// The most characters of a call that are quoted.
const LONGEST_CALL: usize = 80;

/// Picks the warnings about results from `messages`, which are those that have `warning_details`.
/// Each quotes the function call that it is about from the script's text in `sources`, since a line
/// number would change the output at every edit of the script.
pub(super) fn caveats(messages: &[Diagnostic], sources: &[ScriptSource]) -> Vec<ReportedWarning> {
    let caveat = |message: &Diagnostic| {
        let doubt = message.as_warning()?;
        let call = message.span.and_then(|span| sources.get(span.source)?.text.get(span.range()));
        let call = call.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ");
        Some(ReportedWarning {
            call: cut_short(&call, LONGEST_CALL),
            message: message.message.clone(),
            hint: message.hint.clone(),
            doubt: doubt.clone(),
        })
    };
    messages.iter().filter_map(caveat).collect()
}

/// A caveat as an item of `warnings` in `results.json`. Its `name` is its kind, such as
/// `edge_break`, and `accepted` says that the script silences it with an `accept` statement.
pub(super) fn to_json(caveat: &ReportedWarning) -> Json {
    let ReportedWarning { call, message, doubt, .. } = caveat;
    json!({
        "name": doubt.caution.name(),
        "binding": doubt.binding,
        "call": call,
        "cells": doubt.cells,
        "message": message,
        "accepted": doubt.is_accepted,
    })
}

/// The warnings that came or went between two `results.json`, one line each.
pub(crate) fn changed_warnings(old: &Json, new: &Json) -> Vec<String> {
    let (old, new) = (occurrences(old), occurrences(new));
    // Each occurrence in `other` cancels at most one in `listed`, so repeats are counted.
    let only_in = |listed: &[String], other: &[String], verb: &str| {
        let mut other = other.to_vec();
        let mut lines = Vec::new();
        for occurrence in listed {
            match other.iter().position(|known| known == occurrence) {
                Some(index) => drop(other.swap_remove(index)),
                None => lines.push(format!("{occurrence} {verb}")),
            }
        }
        lines
    };
    [only_in(&new, &old, "came"), only_in(&old, &new, "went")].concat()
}

/// Names each warning of a `results.json` once for each of its cells, as in
/// `tests[k: 0]: edge_break`.
fn occurrences(results: &Json) -> Vec<String> {
    let of_warning = |warning: &Json| {
        let text = |value: &Json| value.as_str().unwrap_or_default().replace(char::is_control, " ");
        let cells = warning["cells"].as_array().into_iter().flatten();
        let mut cells: Vec<String> = cells.map(|cell| format!("[{}]", text(cell))).collect();
        if cells.is_empty() {
            cells.push(String::new());
        }
        let (binding, name) = (text(&warning["binding"]), text(&warning["name"]));
        cells.into_iter().map(move |cell| format!("{binding}{cell}: {name}"))
    };
    results["warnings"].as_array().into_iter().flatten().flat_map(of_warning).collect()
}
