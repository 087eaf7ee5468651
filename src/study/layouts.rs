//! Tells a table that another version of fracpipe only lays out differently from one whose numbers
//! changed.
//!
//! The command `verify` compares a stored `results.json`, the record of a script's values, with a
//! recomputed one, and a later version may label a row differently or split it in two. An *exhibit*
//! is a table or a figure as that file holds it: a table has a `caption` and `rows`, each an object
//! from column headings to cells, and a figure has only a `caption` and its number of `panels`.
//!
//! A *probe* is another run in which each numerical search, such as a minimisation, moves its
//! result by its own precision. The probes show how far a number may differ and still count as the
//! same. Every `probes` below holds the part of each probe's results that corresponds to `new`;
//! `children` steps down to one key or index in all of them.

use serde_json::{Map, Value as Json};

use super::tolerance::{as_numbers, children, holds};

/// Replaces each table or figure in the results `old` by the one in `new`, if the two differ only
/// in layout. Gives the top-level names of those that were replaced. `probes` are the results of
/// the probe runs.
pub(crate) fn adopt_layout(old: &mut Json, new: &Json, probes: &[&Json]) -> Vec<String> {
    let probes = children(probes, "values");
    let values = old["values"].as_object_mut().into_iter().flatten();
    let changed = values.filter_map(|(name, old)| {
        adopt(old, &new["values"][name], &children(&probes, name)).then(|| name.clone())
    });
    changed.collect()
}

/// Replaces the exhibits within `old` that `new` only lays out differently, and says whether there
/// were any.
fn adopt(old: &mut Json, new: &Json, probes: &[&Json]) -> bool {
    let is_exhibit = |value: &Json| {
        let keys: Vec<_> = value.as_object().into_iter().flat_map(Map::keys).collect();
        keys == ["caption", "rows"] || keys == ["caption", "panels"]
    };
    if is_exhibit(old) && is_exhibit(new) {
        // The layout alone has changed if the text differs, but nothing that was reported is lost.
        let is_adopted = words(old) != words(new) && holds_all(new, old, probes);
        if is_adopted {
            old.clone_from(new);
        }
        return is_adopted;
    }
    let mut has_adopted = false;
    match old {
        Json::Array(items) => (0..).zip(items).for_each(|(index, item)| {
            has_adopted |= adopt(item, &new[index], &children(probes, index))
        }),
        Json::Object(fields) => fields.iter_mut().for_each(|(name, field)| {
            has_adopted |= adopt(field, &new[name], &children(probes, name))
        }),
        _ => {}
    }
    has_adopted
}

/// The cells of an exhibit, row by row, each with the heading of its column.
fn cells(exhibit: &Json) -> impl Iterator<Item = (&String, &Json)> {
    exhibit["rows"].as_array().into_iter().flatten().filter_map(Json::as_object).flatten()
}

/// The text of an exhibit: each heading and cell (`None` for a cell that is not text), and the
/// caption.
fn words(exhibit: &Json) -> Vec<Option<&str>> {
    let cells = cells(exhibit).flat_map(|(head, cell)| [Some(head.as_str()), cell.as_str()]);
    cells.chain([exhibit["caption"].as_str()]).collect()
}

/// The numbers of an exhibit in increasing order, each with the numbers that the probes have in the
/// same cell.
fn numbers(exhibit: &Json, probes: &[&Json]) -> Vec<(f64, Vec<f64>)> {
    let mut probed: Vec<_> =
        probes.iter().map(|probe| cells(probe).map(|(_, cell)| cell)).collect();
    let with_probes = |(_, cell): (&String, &Json)| {
        let others: Vec<&Json> = probed.iter_mut().filter_map(Iterator::next).collect();
        Some((cell.as_f64()?, as_numbers(&others)))
    };
    let mut numbers: Vec<_> = cells(exhibit).filter_map(with_probes).collect();
    numbers.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    numbers
}

/// The dates and bounds in a text such as "[1895, 1902], [1940, 1951]" or "1871–1898".
fn parts(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', ',', '[', ']', '–']).filter(|part| !part.is_empty())
}

/// Whether the exhibit `new` has every number of `old`, and every date and interval, be it in a
/// cell or in a heading.
fn holds_all(new: &Json, old: &Json, probes: &[&Json]) -> bool {
    // Whether a cell's text is a date, or intervals of dates or numbers, and not a label. `Q` is
    // for quarters, `T` for time stamps and `e` for exponents. To ask only for a text without
    // letters would not do, since a label may be a formula.
    let is_value = |text: &&str| {
        text.contains(|c: char| c.is_ascii_digit())
            && text.chars().all(|c| c.is_ascii_digit() || "QTe-–−:.,[] ∪".contains(c))
    };
    let texts: Vec<&str> = words(new).into_iter().flatten().collect();
    // Each bracketed interval must appear whole in some new text, but the two ends of a span of
    // dates may appear separately.
    let is_held = |old: &str| match old.starts_with('[') {
        true => old
            .split_inclusive(']')
            .map(|interval| interval.trim_start_matches([',', ' ']))
            .all(|interval| texts.iter().any(|text| text.contains(interval))),
        false => parts(old)
            .all(|date| texts.iter().flat_map(|text| parts(text)).any(|part| part == date)),
    };
    // Both lists are sorted, so one pass matches each old number with a different new one. `holds`
    // accepts a match to nine digits, or within twice the most that a probe moved the new number.
    let mut candidates = numbers(new, probes).into_iter();
    numbers(old, &[])
        .into_iter()
        .all(|(old, _)| candidates.any(|(new, moved)| holds(old, new, &moved)))
        && cells(old).filter_map(|(_, cell)| cell.as_str()).filter(is_value).all(is_held)
}
