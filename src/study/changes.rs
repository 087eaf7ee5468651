//! Lists the differences between two `results.json` files, each the record of one run of a script.
//! It serves the commands `diff` and `verify`, which reruns a script to check its stored results.
//!
//! Such a file has the `inputs` of a run (hashes of scripts and data, parameters, seed) and its
//! `values`, one for each top-level name of the script. A *grid*, the result of a `for` or
//! `simulate` loop, is an array of rows. Each row is an object whose first fields are the grid's
//! *axes* (the loop variables). Rows are matched by their axes, so a difference is reported with a
//! path such as `tests[k: 3].p_value`.
//!
//! `FieldRole::implied_by` tells from a field's name what it holds. `dates` (`BreakDates`) are the
//! dates at which a model changes, and `positions` (`BreakPositions`) their observation numbers.
//! `p_value`, `p_values` and `f_p_value` are the p-values of a test, of coefficients and of an F
//! test.

use std::collections::{HashMap, HashSet};
use std::fmt;

use serde_json::{Map, Value as Json};

use crate::value::{FieldRole, exact_number};

/// Two numbers count as equal if they differ by at most this share of their size, since another
/// processor may round differently.
const TOLERANCE: f64 = 1e-9;
/// A message shows at most this many characters of a text.
const LONGEST_TEXT: usize = 70;
/// A message gives only the length of a list with more items than this.
const LONGEST_LIST: usize = 12;

/// One value that differs between two sets of results.
pub(crate) struct ValueChange {
    /// Where the value is, such as `tests[k: 3].p_value`.
    path: String,
    /// What happened to the value: "added", "removed", or "old -> new".
    description: String,
    /// Why the change matters, if it would change what a paper says, as a lost significance star
    /// does.
    pub(crate) callout: Option<String>,
}

impl ValueChange {
    /// Whether the change only adds a field to a result that was there before, as a later version
    /// of fracpipe may.
    pub(crate) fn is_new_field(&self) -> bool {
        self.description == "added" && self.path.contains('.') && !self.path.ends_with(']')
    }
}

impl fmt::Display for ValueChange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.path, self.description)?;
        self.callout.iter().try_for_each(|callout| write!(f, "  [{callout}]"))
    }
}

/// The differences between the values of two `results.json`. `levels` are the significance levels
/// that earn stars; a p-value that crosses one is called out.
pub(crate) fn in_values(old: &Json, new: &Json, levels: &[f64]) -> Vec<ValueChange> {
    let mut differ = ValueDiffer { levels, changes: Vec::new() };
    differ.compare("", "", &old["values"], &new["values"], 0.0);
    differ.changes
}

/// Whether `|a − b| ≤ TOLERANCE · max(|a|, |b|, scale)`.
pub(super) fn agree(a: f64, b: f64, scale: f64) -> bool {
    (a - b).abs() <= TOLERANCE * a.abs().max(b.abs()).max(scale)
}

/// Whether two runs had the same scripts, data, seed and `overrides` (the parameters and seed given
/// on the command line). Files are compared by their hashes alone, and the new run may read fewer
/// data files, since a later version of fracpipe may name a file differently, or skip one that
/// nothing needs.
pub(crate) fn have_same_inputs(old: &Json, new: &Json) -> bool {
    let hashes = |results: &Json, kind: &str| -> HashSet<String> {
        let files = results["inputs"][kind].as_object().into_iter().flatten();
        files.map(|(_, hash)| hash.to_string()).collect()
    };
    ["seed", "overrides"].iter().all(|&key| old["inputs"][key] == new["inputs"][key])
        && hashes(old, "scripts") == hashes(new, "scripts")
        && hashes(new, "data").is_subset(&hashes(old, "data"))
}

/// The differences between the inputs of two `results.json`, as one line of text each.
pub(crate) fn in_inputs(old: &Json, new: &Json) -> Vec<String> {
    let (old, new) = (&old["inputs"], &new["inputs"]);
    let mut lines = Vec::new();
    for (key, noun) in [("scripts", "script"), ("parameters", "parameter"), ("data", "data file")] {
        let empty = Map::new();
        for (name, before, after) in union_of_keys(
            old[key].as_object().unwrap_or(&empty),
            new[key].as_object().unwrap_or(&empty),
        ) {
            lines.extend(match (before, after) {
                _ if before == after => None,
                (Some(before), Some(after)) if key == "parameters" => {
                    Some(format!("{noun} {name}: {} -> {}", brief(before), brief(after)))
                }
                (Some(_), Some(_)) => Some(format!("{noun} {name} changed")),
                (None, _) => Some(format!("{noun} {name} is new")),
                (_, None) => Some(format!("{noun} {name} is no longer used")),
            });
        }
    }
    for (key, noun) in [("seed", "seed"), ("version", "fracpipe version")] {
        if old[key] != new[key] {
            lines.push(format!("{noun}: {} -> {}", brief(&old[key]), brief(&new[key])));
        }
    }
    lines
}

/// Every key of either object, with its value in each.
fn union_of_keys<'a>(
    old: &'a Map<String, Json>,
    new: &'a Map<String, Json>,
) -> impl Iterator<Item = (&'a String, Option<&'a Json>, Option<&'a Json>)> {
    let gone = old.keys().filter(|key| !new.contains_key(*key));
    new.keys().chain(gone).map(|key| (key, old.get(key), new.get(key)))
}

/// A short form of a value, for a message. An object whose first field is a text is shown as that
/// text, which is usually its name, such as the label of a series.
fn brief(value: &Json) -> String {
    match value {
        Json::String(text) if text.chars().count() > LONGEST_TEXT => {
            format!("{:?}…", text.chars().take(LONGEST_TEXT).collect::<String>())
        }
        Json::String(text) => text.replace(char::is_control, " "),
        Json::Array(items) if items.len() > LONGEST_LIST => format!("{} items", items.len()),
        Json::Array(items) => {
            format!("[{}]", items.iter().map(brief).collect::<Vec<_>>().join(", "))
        }
        Json::Object(fields) => fields
            .values()
            .next()
            .filter(|first| first.is_string())
            .map_or_else(|| "{…}".to_owned(), brief),
        other => other.to_string(),
    }
}

/// Formats two numbers with five significant digits, or with as many more, up to twelve, as it
/// takes to show that they differ. A whole number is not rounded.
fn format_distinctly((old, new): (f64, f64)) -> (String, String) {
    // `digits` counts those after the point in scientific notation, so one more is significant.
    // `exact_number` prints up to twelve significant digits.
    let shown = |number: f64, digits: usize| {
        let rounded = format!("{number:.digits$e}").parse().ok().filter(|_| number.fract() != 0.0);
        exact_number(rounded.unwrap_or(number))
    };
    let digits = (4..11).find(|&digits| shown(old, digits) != shown(new, digits)).unwrap_or(11);
    (shown(old, digits), shown(new, digits))
}

/// Walks through two JSON values side by side, and collects their differences.
struct ValueDiffer<'a> {
    /// The significance levels that earn stars. If there are none, 10%, 5% and 1% are used.
    levels: &'a [f64],
    changes: Vec<ValueChange>,
}

impl ValueDiffer<'_> {
    fn push(&mut self, path: &str, description: String, callout: Option<String>) {
        self.changes.push(ValueChange { path: path.to_owned(), description, callout });
    }

    /// Compares two values of which one may be absent, and so was added or removed.
    fn compare_optional(
        &mut self,
        path: &str,
        key: &str,
        old: Option<&Json>,
        new: Option<&Json>,
        scale: f64,
    ) {
        match (old, new) {
            (Some(old), Some(new)) => self.compare(path, key, old, new, scale),
            // A later version may give a result a new field, which is absent unless asked for.
            (None, Some(Json::Null)) => {}
            (None, _) => self.push(path, "added".to_owned(), None),
            (_, None) => self.push(path, "removed".to_owned(), None),
        }
    }

    /// Compares the two values at `path`, whose last name is `key`. The tolerance for a number is
    /// relative to `scale`, if that is larger than the number.
    fn compare(&mut self, path: &str, key: &str, old: &Json, new: &Json, scale: f64) {
        let is_flat =
            |items: &[Json]| items.iter().all(|item| !item.is_object() && !item.is_array());
        match (old, new) {
            _ if old == new => {}
            (Json::Object(before), Json::Object(after)) => {
                // An object with a `start` summarises a series. Its mean or least value may be a
                // true zero plus rounding error, so its numbers are compared on the scale of its
                // standard deviation.
                let spread = if after.contains_key("start") {
                    after.get("sd").and_then(Json::as_f64).unwrap_or(0.0)
                } else {
                    0.0
                };
                for (name, before, after) in union_of_keys(before, after) {
                    let path =
                        if path.is_empty() { name.clone() } else { format!("{path}.{name}") };
                    self.compare_optional(&path, name, before, after, spread);
                }
            }
            (Json::Array(before), Json::Array(after)) if !is_flat(before) || !is_flat(after) => {
                self.rows(path, key, before, after)
            }
            // Flat lists of one length are compared item by item, counted from 1. Lists of breaks
            // go to the last arm instead, so that a change in them is reported once, with both
            // lists.
            (Json::Array(before), Json::Array(after))
                if before.len() == after.len()
                    && !matches!(
                        FieldRole::implied_by(key),
                        FieldRole::BreakDates | FieldRole::BreakPositions
                    ) =>
            {
                for (index, (before, after)) in before.iter().zip(after).enumerate() {
                    self.compare(&format!("{path}[{}]", index + 1), key, before, after, scale);
                }
            }
            _ => {
                let numbers = old.as_f64().zip(new.as_f64());
                if numbers.is_some_and(|(a, b)| agree(a, b, scale)) {
                    return;
                }
                let callout = match (FieldRole::implied_by(key), numbers) {
                    (FieldRole::BreakDates, _) => Some("break date changed".to_owned()),
                    (
                        FieldRole::PValue | FieldRole::CoefficientPValues | FieldRole::JointPValue,
                        Some((before, after)),
                    ) => {
                        let (before, after) = (self.significance(before), self.significance(after));
                        (before != after)
                            .then(|| format!("significance changed: {before} -> {after}"))
                    }
                    _ => None,
                };
                let (old, new) =
                    numbers.map_or_else(|| (brief(old), brief(new)), format_distinctly);
                self.push(path, format!("{old} -> {new}"), callout);
            }
        }
    }

    /// The strictest level at which `p_value` is significant, such as "5%".
    fn significance(&self, p_value: f64) -> String {
        let levels = if self.levels.is_empty() { &[0.1, 0.05, 0.01] } else { self.levels };
        let strictest = levels.iter().copied().filter(|&level| p_value < level).reduce(f64::min);
        strictest.map_or("not significant".to_owned(), |level| {
            format!("{}%", exact_number(100.0 * level))
        })
    }

    /// Compares two arrays of objects or arrays. If their items look like the rows of a grid, they
    /// are matched by their axes, so that one new row is one change. Otherwise they are matched by
    /// position.
    fn rows(&mut self, path: &str, key: &str, old: &[Json], new: &[Json]) {
        let names = |rows: &[Json], axes: Option<usize>| -> Vec<String> {
            rows.iter()
                .enumerate()
                .map(|(index, row)| {
                    axes.and_then(|axes| row_name(row, axes))
                        .unwrap_or_else(|| (index + 1).to_string())
                })
                .collect()
        };
        let tells_apart = |rows: &[Json], axes| {
            let mut seen = HashSet::new();
            rows.iter().all(|row| row_name(row, axes).is_some_and(|name| seen.insert(name)))
        };
        // The file does not say how many axes a grid has. They are taken to be the fewest leading
        // fields that tell the rows apart in both files. No grid has more than `AXES`.
        let axes = (1..=crate::limits::AXES)
            .find(|&axes| tells_apart(old, axes) && tells_apart(new, axes));
        let (old_names, new_names) = (names(old, axes), names(new, axes));
        let mut before: HashMap<&String, &Json> = old_names.iter().zip(old).collect();
        for (name, row) in new_names.iter().zip(new) {
            self.compare_optional(
                &format!("{path}[{name}]"),
                key,
                before.remove(name),
                Some(row),
                0.0,
            );
        }
        for name in old_names.iter().filter(|name| before.contains_key(name)) {
            self.push(&format!("{path}[{name}]"), "removed".to_owned(), None);
        }
    }
}

/// Names a row by its first `axes` fields, as in `k: 3, m: 30`. Gives `None` if no field would be
/// left over, or if one of them looks like a result and so cannot be an axis. That is a field named
/// `statistic`, `estimate` or `mean` (the `HEADLINES`), or an object without a text as its first
/// field to name it by.
fn row_name(row: &Json, axes: usize) -> Option<String> {
    let fields = row.as_object().filter(|fields| fields.len() > axes)?;
    let part = |(name, value): (&String, &Json)| match value {
        _ if FieldRole::HEADLINES.contains(&FieldRole::implied_by(name)) => None,
        Json::Object(inner) if !inner.values().next().is_some_and(Json::is_string) => None,
        _ => Some(format!("{name}: {}", brief(value))),
    };
    Some(fields.iter().take(axes).map(part).collect::<Option<Vec<_>>>()?.join(", "))
}
