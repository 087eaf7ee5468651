//! Compares two `results.json`, down to the cell.

use std::collections::{HashMap, HashSet};
use std::fmt;

use serde_json::{Map, Value as Json};

use crate::value::{FieldRole, exact_number};

/// Numbers that agree to this share of their size count as the same: another processor may round differently.
const TOLERANCE: f64 = 1e-9;

/// One value that differs.
pub(crate) struct Change {
    path: String,
    what: String,
    /// Why it matters, if it changes what a paper would say.
    pub(crate) callout: Option<String>,
}

impl Change {
    pub(crate) fn is_new_field(&self) -> bool {
        self.what == "added" && self.path.contains('.') && !self.path.ends_with(']')
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.path, self.what)?;
        self.callout.iter().try_for_each(|callout| write!(f, "  [{callout}]"))
    }
}

/// The changes among the values. `levels` are the significance levels that earn stars.
pub(crate) fn in_values(old: &Json, new: &Json, levels: &[f64]) -> Vec<Change> {
    let mut comparison = Comparison { levels, changes: Vec::new() };
    comparison.values("", "", &old["values"], &new["values"], 0.0);
    comparison.changes
}

/// Whether two numbers count as the same, on `scale` if that is larger than they are.
pub(super) fn agree(a: f64, b: f64, scale: f64) -> bool {
    (a - b).abs() <= TOLERANCE * a.abs().max(b.abs()).max(scale)
}

/// Whether two runs had the same scripts, data, seed and `--set`. Files go by their hashes, since a version
/// may name them otherwise, or no longer read one that nothing needs.
pub(crate) fn have_same_inputs(old: &Json, new: &Json) -> bool {
    let hashes = |results: &Json, kind: &str| -> HashSet<String> {
        let files = results["inputs"][kind].as_object().into_iter().flatten();
        files.map(|(_, hash)| hash.to_string()).collect()
    };
    ["seed", "overrides"].iter().all(|&key| old["inputs"][key] == new["inputs"][key])
        && hashes(old, "scripts") == hashes(new, "scripts")
        && hashes(new, "data").is_subset(&hashes(old, "data"))
}

/// What differs among the inputs, one line each.
pub(crate) fn in_inputs(old: &Json, new: &Json) -> Vec<String> {
    let (old, new) = (&old["inputs"], &new["inputs"]);
    let mut lines = Vec::new();
    for (key, noun) in [("scripts", "script"), ("parameters", "parameter"), ("data", "data file")] {
        let empty = Map::new();
        for (name, before, after) in
            paired(old[key].as_object().unwrap_or(&empty), new[key].as_object().unwrap_or(&empty))
        {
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
fn paired<'a>(
    old: &'a Map<String, Json>,
    new: &'a Map<String, Json>,
) -> impl Iterator<Item = (&'a String, Option<&'a Json>, Option<&'a Json>)> {
    let gone = old.keys().filter(|key| !new.contains_key(*key));
    new.keys().chain(gone).map(|key| (key, old.get(key), new.get(key)))
}

fn brief(value: &Json) -> String {
    match value {
        Json::String(text) if text.chars().count() > 70 => {
            format!("{:?}…", text.chars().take(70).collect::<String>())
        }
        Json::String(text) => text.replace(char::is_control, " "),
        Json::Array(items) if items.len() > 12 => format!("{} items", items.len()),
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

/// Two numbers with five digits, or as many more as show their difference. Whole numbers stay whole.
fn told_apart((old, new): (f64, f64)) -> (String, String) {
    let shown = |number: f64, digits: usize| {
        let rounded = format!("{number:.digits$e}").parse().ok().filter(|_| number.fract() != 0.0);
        exact_number(rounded.unwrap_or(number))
    };
    let digits = (4..11).find(|&digits| shown(old, digits) != shown(new, digits)).unwrap_or(11);
    (shown(old, digits), shown(new, digits))
}

struct Comparison<'a> {
    levels: &'a [f64],
    changes: Vec<Change>,
}

impl Comparison<'_> {
    fn push(&mut self, path: &str, what: String, callout: Option<String>) {
        self.changes.push(Change { path: path.to_owned(), what, callout });
    }

    fn either(
        &mut self,
        path: &str,
        key: &str,
        old: Option<&Json>,
        new: Option<&Json>,
        scale: f64,
    ) {
        match (old, new) {
            (Some(old), Some(new)) => self.values(path, key, old, new, scale),
            (None, _) => self.push(path, "added".to_owned(), None),
            (_, None) => self.push(path, "removed".to_owned(), None),
        }
    }

    /// `key` is the last name in `path`. A number is compared on `scale`, if that is larger than itself.
    fn values(&mut self, path: &str, key: &str, old: &Json, new: &Json, scale: f64) {
        let is_flat =
            |items: &[Json]| items.iter().all(|item| !item.is_object() && !item.is_array());
        match (old, new) {
            _ if old == new => {}
            (Json::Object(before), Json::Object(after)) => {
                // The mean or least value of a series can be zero but for rounding.
                let spread = if after.contains_key("start") {
                    after.get("sd").and_then(Json::as_f64).unwrap_or(0.0)
                } else {
                    0.0
                };
                for (name, before, after) in paired(before, after) {
                    let path =
                        if path.is_empty() { name.clone() } else { format!("{path}.{name}") };
                    self.either(&path, name, before, after, spread);
                }
            }
            (Json::Array(before), Json::Array(after)) if !is_flat(before) || !is_flat(after) => {
                self.rows(path, key, before, after)
            }
            (Json::Array(before), Json::Array(after))
                if before.len() == after.len()
                    && !matches!(
                        FieldRole::implied_by(key),
                        FieldRole::BreakDates | FieldRole::BreakPositions
                    ) =>
            {
                for (index, (before, after)) in before.iter().zip(after).enumerate() {
                    self.values(&format!("{path}[{}]", index + 1), key, before, after, scale);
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
                let (old, new) = numbers.map_or_else(|| (brief(old), brief(new)), told_apart);
                self.push(path, format!("{old} -> {new}"), callout);
            }
        }
    }

    fn significance(&self, p_value: f64) -> String {
        let levels = if self.levels.is_empty() { &[0.1, 0.05, 0.01] } else { self.levels };
        let strictest = levels.iter().copied().filter(|&level| p_value < level).reduce(f64::min);
        strictest.map_or("not significant".to_owned(), |level| {
            format!("{}%", exact_number(100.0 * level))
        })
    }

    /// Matches the rows of a grid by their axes, so that one new row is one change. Other lists go by position.
    fn rows(&mut self, path: &str, key: &str, old: &[Json], new: &[Json]) {
        let names = |rows: &[Json], axes: Option<usize>| -> Vec<String> {
            rows.iter()
                .enumerate()
                .map(|(index, row)| {
                    axes.and_then(|axes| cell_name(row, axes))
                        .unwrap_or_else(|| (index + 1).to_string())
                })
                .collect()
        };
        let tells_apart = |rows: &[Json], axes| {
            let mut seen = HashSet::new();
            rows.iter().all(|row| cell_name(row, axes).is_some_and(|name| seen.insert(name)))
        };
        // A grid's axes come first in each row: they are the fewest fields that tell the rows apart.
        let axes = (1..=crate::limits::AXES)
            .find(|&axes| tells_apart(old, axes) && tells_apart(new, axes));
        let (old_names, new_names) = (names(old, axes), names(new, axes));
        let mut before: HashMap<&String, &Json> = old_names.iter().zip(old).collect();
        for (name, row) in new_names.iter().zip(new) {
            self.either(&format!("{path}[{name}]"), key, before.remove(name), Some(row), 0.0);
        }
        for name in old_names.iter().filter(|name| before.contains_key(name)) {
            self.push(&format!("{path}[{name}]"), "removed".to_owned(), None);
        }
    }
}

/// `k: 3, m: 30`, if the row's first fields could be axes.
fn cell_name(row: &Json, axes: usize) -> Option<String> {
    let fields = row.as_object().filter(|fields| fields.len() > axes)?;
    let part = |(name, value): (&String, &Json)| match value {
        _ if FieldRole::HEADLINES.contains(&FieldRole::implied_by(name)) => None,
        Json::Object(inner) if !inner.values().next().is_some_and(Json::is_string) => None,
        _ => Some(format!("{name}: {}", brief(value))),
    };
    Some(fields.iter().take(axes).map(part).collect::<Option<Vec<_>>>()?.join(", "))
}
