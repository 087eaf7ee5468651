//! Finds the stored values and files that a script computed from the field `.warnings` of a result.
//!
//! Another version of fracpipe may warn in other cases. So the command `verify`, which compares a
//! stored `results.json` and the files beside it with a new run, lists changes in these without
//! failing. A [`WarningFlow`] says which parts of the script's values are concerned.

use serde_json::Value as Json;

use crate::check::{Dependence, WarningFlow};

/// Replaces each value of the results `old` that is computed from warnings by the one in `new`.
pub(crate) fn adopt_from_warnings(old: &mut Json, new: &Json, flow: &WarningFlow) {
    for (name, dependence) in &flow.values {
        if let Some(old) = old["values"].get_mut(name) {
            adopt(old, &new["values"][name], dependence);
        }
    }
}

fn adopt(old: &mut Json, new: &Json, dependence: &Dependence) {
    match (dependence, old) {
        (Dependence::Whole, old) => old.clone_from(new),
        // The parts are those of each item of a list, or of each row of a grid.
        (Dependence::Parts { .. }, Json::Array(items)) => {
            let pairs = items.iter_mut().zip(new.as_array().into_iter().flatten());
            pairs.for_each(|(old, new)| adopt(old, new, dependence));
        }
        (Dependence::Parts { parts, .. }, Json::Object(fields)) => {
            for (name, part) in parts {
                if let Some((old, new)) = fields.get_mut(name).zip(new.get(name)) {
                    adopt(old, new, part);
                }
            }
        }
        _ => {}
    }
}

/// Whether the file at `path` in the output folder may show a value computed from warnings.
pub(super) fn may_show_warnings(path: &str, flow: &WarningFlow) -> bool {
    match path.split_once('/') {
        // A table, a figure or an export is named after its top-level value, as in
        // `tables/power-2.csv`. One that the report itself makes has a name such as `table-1`.
        Some((_, file)) => {
            let name = file.split(['-', '.']).next().unwrap_or_default();
            flow.values.get(name).map_or(flow.reaches_report, Dependence::is_dependent)
        }
        None if path.starts_with("report.") => flow.reaches_report,
        // The files of numbers for a manuscript to quote have every top-level value.
        None => path.starts_with("numbers.") && flow.values.values().any(Dependence::is_dependent),
    }
}
