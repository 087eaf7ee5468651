//! Tells a table that another version lays out differently from one whose numbers changed.

use serde_json::{Map, Value as Json};

use super::tolerance::{as_numbers, holds, within};

/// Replaces the tables and figures of `old` that `new` only lays out differently, and gives their
/// bindings. A later version may name a row otherwise, or split it in two. `probes` are the
/// results of runs whose searches stopped elsewhere.
pub(crate) fn adopt_layout(old: &mut Json, new: &Json, probes: &[&Json]) -> Vec<String> {
    let probes = within(probes, "values");
    let values = old["values"].as_object_mut().into_iter().flatten();
    let changed = values.filter_map(|(name, old)| {
        adopt(old, &new["values"][name], &within(&probes, name)).then(|| name.clone())
    });
    changed.collect()
}

/// Whether any table or figure within `old` was replaced by that of `new`.
fn adopt(old: &mut Json, new: &Json, probes: &[&Json]) -> bool {
    let is_exhibit = |value: &Json| {
        let keys: Vec<_> = value.as_object().into_iter().flat_map(Map::keys).collect();
        keys == ["caption", "rows"] || keys == ["caption", "panels"]
    };
    if is_exhibit(old) && is_exhibit(new) {
        let is_adopted = words(old) != words(new) && holds_all(new, old, probes);
        if is_adopted {
            old.clone_from(new);
        }
        return is_adopted;
    }
    let mut any = false;
    match old {
        Json::Array(items) => (0..)
            .zip(items)
            .for_each(|(at, item)| any |= adopt(item, &new[at], &within(probes, at))),
        Json::Object(fields) => fields
            .iter_mut()
            .for_each(|(name, field)| any |= adopt(field, &new[name], &within(probes, name))),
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

/// The numbers of an exhibit, rising, each with those that the probes have in its place.
fn numbers(exhibit: &Json, probes: &[&Json]) -> Vec<(f64, Vec<f64>)> {
    let mut probed: Vec<_> = probes.iter().map(|probe| cells(probe).map(|cell| cell.1)).collect();
    let with_probes = |(_, cell): (&String, &Json)| {
        let others: Vec<&Json> = probed.iter_mut().filter_map(Iterator::next).collect();
        Some((cell.as_f64()?, as_numbers(&others)))
    };
    let mut numbers: Vec<_> = cells(exhibit).filter_map(with_probes).collect();
    numbers.sort_by(|a, b| a.0.total_cmp(&b.0));
    numbers
}

/// The dates and bounds in a text such as "[1895, 1902], [1940, 1951]" or "1871–1898".
fn parts(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', ',', '[', ']', '–']).filter(|part| !part.is_empty())
}

/// Whether `new` has each number of `old`, and each of its dates and intervals, if only in a head.
fn holds_all(new: &Json, old: &Json, probes: &[&Json]) -> bool {
    // Dates, and intervals of dates or numbers. A label may be a formula without letters.
    let is_value = |text: &&str| {
        text.contains(|c: char| c.is_ascii_digit())
            && text.chars().all(|c| c.is_ascii_digit() || "QTe-–−:.,[] ∪".contains(c))
    };
    let texts: Vec<&str> = words(new).into_iter().flatten().collect();
    let is_held = |old: &str| match old.starts_with('[') {
        true => old
            .split_inclusive(']')
            .map(|own| own.trim_start_matches([',', ' ']))
            .all(|own| texts.iter().any(|text| text.contains(own))),
        false => {
            parts(old).all(|date| texts.iter().flat_map(|text| parts(text)).any(|own| own == date))
        }
    };
    let mut candidates = numbers(new, probes).into_iter();
    numbers(old, &[])
        .into_iter()
        .all(|(old, _)| candidates.any(|(new, moved)| holds(old, new, &moved)))
        && cells(old).filter_map(|cell| cell.1.as_str()).filter(is_value).all(is_held)
}
