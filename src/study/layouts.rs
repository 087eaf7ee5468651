//! Tells a table that another version lays out differently from one whose numbers changed.

use serde_json::{Map, Value as Json};

use super::changes::agree;

/// Replaces the tables and figures of `old` that `new` only lays out differently, and gives their
/// bindings. A later version may name a row otherwise, or split it in two.
pub(crate) fn adopt_layout(old: &mut Json, new: &Json) -> Vec<String> {
    let values = old["values"].as_object_mut().into_iter().flatten();
    let changed =
        values.filter_map(|(name, old)| adopt(old, &new["values"][name]).then(|| name.clone()));
    changed.collect()
}

/// Whether any table or figure within `old` was replaced by that of `new`.
fn adopt(old: &mut Json, new: &Json) -> bool {
    let is_exhibit = |value: &Json| {
        let keys: Vec<_> = value.as_object().into_iter().flat_map(Map::keys).collect();
        keys == ["caption", "rows"] || keys == ["caption", "panels"]
    };
    if is_exhibit(old) && is_exhibit(new) {
        let is_adopted = words(old) != words(new) && holds_all(&numbers(new), &numbers(old));
        if is_adopted {
            old.clone_from(new);
        }
        return is_adopted;
    }
    let mut any = false;
    match old {
        Json::Array(items) => {
            (0..).zip(items).for_each(|(index, own)| any |= adopt(own, &new[index]))
        }
        Json::Object(fields) => {
            fields.iter_mut().for_each(|(name, own)| any |= adopt(own, &new[name]))
        }
        _ => {}
    }
    any
}

/// The cells of an exhibit, each under its head.
fn cells(exhibit: &Json) -> impl Iterator<Item = (&String, &Json)> {
    exhibit["rows"].as_array().into_iter().flatten().filter_map(Json::as_object).flatten()
}

/// Its caption, its heads, and the cells that hold text.
fn words(exhibit: &Json) -> Vec<Option<&str>> {
    let cells = cells(exhibit).flat_map(|(head, cell)| [Some(head.as_str()), cell.as_str()]);
    cells.chain([exhibit["caption"].as_str()]).collect()
}

/// Its numbers, rising, and its cells of dates or intervals.
fn numbers(exhibit: &Json) -> (Vec<f64>, Vec<&str>) {
    let mut numbers: Vec<f64> = cells(exhibit).filter_map(|cell| cell.1.as_f64()).collect();
    numbers.sort_by(f64::total_cmp);
    let is_value = |text: &&str| {
        text.starts_with('[') || !text.contains(|c: char| c.is_alphabetic() && c != 'Q')
    };
    (
        numbers,
        cells(exhibit)
            .filter_map(|cell| cell.1.as_str())
            .filter(is_value)
            .filter(|text| !text.starts_with('('))
            .collect(),
    )
}

fn holds_all(new: &(Vec<f64>, Vec<&str>), old: &(Vec<f64>, Vec<&str>)) -> bool {
    let mut candidates = new.0.iter();
    old.0.iter().all(|&old| candidates.any(|&new| agree(old, new, 0.0)))
        && old.1.iter().all(|text| new.1.contains(text))
}
