//! The warnings of a run, as its output keeps them.

use serde_json::{Value as Json, json};

use crate::diagnostic::{Diagnostic, Severity, Source};
use crate::report::Caveat;
use crate::suggest::cut_short;

/// The most characters of a call that are quoted.
const LONGEST_CALL: usize = 80;

/// Those of the messages that doubt a result. They quote their call, since a line number would
/// change the output at every edit.
pub(super) fn caveats(messages: &[Diagnostic], sources: &[Source]) -> Vec<Caveat> {
    let caveat = |message: &Diagnostic| {
        let doubt = message.doubt.as_deref().filter(|_| message.severity == Severity::Warning)?;
        let call = message.span.and_then(|span| sources.get(span.source)?.text.get(span.range()));
        let call = call.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ");
        Some(Caveat {
            call: cut_short(&call, LONGEST_CALL),
            message: message.message.clone(),
            hint: message.hint.clone(),
            doubt: doubt.clone(),
        })
    };
    messages.iter().filter_map(caveat).collect()
}

pub(super) fn to_json(caveat: &Caveat) -> Json {
    let Caveat { call, message, doubt, .. } = caveat;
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
    let (old, new) = (places(old), places(new));
    let only_in = |own: &[String], other: &[String], verb: &str| {
        let mut other = other.to_vec();
        let mut lines = Vec::new();
        for place in own {
            match other.iter().position(|known| known == place) {
                Some(index) => drop(other.swap_remove(index)),
                None => lines.push(format!("{place} {verb}")),
            }
        }
        lines
    };
    [only_in(&new, &old, "came"), only_in(&old, &new, "went")].concat()
}

/// `tests[k: 0]: edge_break`, for each cell of each warning.
fn places(results: &Json) -> Vec<String> {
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
