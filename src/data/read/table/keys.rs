//! The columns whose codes may tell series apart, and the rows that have each code.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

use super::Table;
use crate::data::names::{folded, folds_to};
use crate::data::read::cell::{is_missing, is_number};
use crate::data::read::sheet::Format;

/// A column with more codes than this is searched row by row.
const MOST_GROUPS: usize = 100_000;

/// Labels that are written once are looked for in this many columns.
const MOST_LABELS: usize = 16;

/// A column, or one of the codes that it joins with commas.
pub(super) struct Key {
    pub(super) name: String,
    pub(super) column: usize,
    part: Option<usize>,
    /// The rows that have a label, if each is written once and holds for the rows below it.
    pub(super) labelled: Option<Arc<Vec<u32>>>,
}

type Kept<K, V> = Mutex<HashMap<K, Option<Arc<V>>>>;

/// What is worked out once for all the series of a table.
#[derive(Default)]
pub(super) struct Index {
    labelled: Kept<usize, Vec<u32>>,
    texts: Kept<(usize, Option<usize>), ()>,
    /// The rows of each code, by the key and by whether numbers count as codes.
    groups: Kept<(usize, Option<usize>, bool), Groups>,
    /// The warning that one series follows another in all the rows, by the number of columns of dates.
    splices: Kept<usize, String>,
}

/// The rows of each code of a column, with tables that find a code without a pass over them all.
#[derive(Default)]
struct Groups {
    rows: Vec<Vec<u32>>,
    /// The indices in `rows` of the codes that fold to each text.
    by_text: HashMap<String, Vec<usize>>,
    /// The indices in `rows` of the codes that stand for each number.
    by_number: HashMap<u64, Vec<usize>>,
}

/// The bits of a number, which are the same for both zeros.
fn bits(number: f64) -> u64 {
    (number + 0.0).to_bits()
}

fn kept<K: Eq + Hash, V>(
    all: &Kept<K, V>,
    key: K,
    make: impl FnOnce() -> Option<V>,
) -> Option<Arc<V>> {
    let mut all = all.lock().unwrap_or_else(PoisonError::into_inner);
    all.entry(key).or_insert_with(|| make().map(Arc::new)).clone()
}

impl Table<'_> {
    pub(super) fn keys(&self) -> Vec<Key> {
        let (mut keys, mut is_before_values) = (Vec::new(), self.is_dated());
        for column in self.other_columns() {
            let name = &self.header.names[column];
            let first = self.rows.first().map_or("", |&row| self.sheet.cell(row as usize, column));
            let is_joined = name.contains(',')
                && self.sheet.format != Format::Separated(b',')
                && name.split(',').count() == first.split(',').count()
                && !is_number(first);
            // The corner of a wide table names both of its directions, as in `geo\time`.
            let own = |name: &str| name.split('\\').next().unwrap_or(name).trim().to_owned();
            let top = self.frame.body.rows.first().map_or(0, |&row| row as usize);
            is_before_values &= Some(&column) < self.date_columns().first()
                || !self.sheet.holds_number(top, column);
            if is_joined {
                let key = |(part, name)| Key {
                    name: own(name),
                    column,
                    part: Some(part),
                    labelled: None,
                };
                keys.extend(name.split(',').enumerate().map(key));
            } else {
                let find =
                    || kept(&self.frame.index.labelled, column, || self.labelled_rows(column));
                let labelled = (is_before_values && column < MOST_LABELS).then(find).flatten();
                keys.push(Key { name: name.clone(), column, part: None, labelled });
            }
        }
        keys
    }

    /// The rows with a label, if the column opens with one, has blanks, and never has one twice running.
    /// A blank may also be a code of its own, as for a total, so the table must need the labels.
    fn labelled_rows(&self, column: usize) -> Option<Vec<u32>> {
        let (sheet, rows) = (self.sheet, &self.frame.body.rows);
        let cell = |row: u32| {
            Some(sheet.cell(row as usize, column))
                .filter(|own| !is_no_code(own))
                .unwrap_or_default()
        };
        let is_repeat = |pair: &[u32]| !cell(pair[1]).is_empty() && cell(pair[0]) == cell(pair[1]);
        if cell(*rows.first()?).is_empty() || rows.windows(2).any(is_repeat) {
            return None;
        }
        let labelled: Vec<u32> =
            rows.iter().copied().filter(|&row| !cell(row).is_empty()).collect();
        let is_needed = if labelled.len() == rows.len() {
            false
        } else if self.is_across() {
            let others = |row: u32| {
                let columns =
                    (0..self.date_columns()[0].min(MOST_LABELS)).filter(|&other| other != column);
                columns.map(|other| sheet.cell(row as usize, other)).collect::<Vec<_>>()
            };
            let mut seen = HashSet::new();
            !rows.iter().all(|&row| seen.insert(others(row)))
        } else {
            let date = |row: u32| self.row_date(row);
            let goes_on =
                |pair: &[u32]| !cell(pair[1]).is_empty() || date(pair[0]) != date(pair[1]);
            2 * labelled.len() < rows.len() || rows.windows(2).all(goes_on)
        };
        is_needed.then_some(labelled)
    }

    /// The row whose cell gives this row its code.
    fn row_of_code(key: &Key, row: u32) -> usize {
        let above = |rows: &Arc<Vec<u32>>| rows[rows.partition_point(|&own| own <= row).max(1) - 1];
        key.labelled.as_ref().map_or(row, above) as usize
    }

    pub(super) fn code(&self, key: &Key, row: u32) -> &str {
        let cell = self.sheet.cell(Self::row_of_code(key, row), key.column);
        key.part.map_or(cell, |part| cell.split(',').nth(part).unwrap_or_default().trim())
    }

    /// The different codes in the rows that are left, in the file's order.
    pub(super) fn codes(&self, key: &Key) -> Vec<&str> {
        let mut seen = HashSet::new();
        self.rows.iter().map(|&row| self.code(key, row)).filter(|code| seen.insert(*code)).collect()
    }

    pub(super) fn is_text(&self, key: &Key) -> bool {
        let find = || {
            let codes = self.rows.iter().map(|&row| self.code(key, row));
            let mut codes = codes.filter(|code| !code.is_empty()).take(200);
            let is_word = |code: &str| {
                code.contains(char::is_alphabetic) && !is_number(code) && !is_missing(code)
            };
            codes.any(is_word).then_some(())
        };
        if self.has_all_rows() {
            kept(&self.frame.index.texts, (key.column, key.part), find).is_some()
        } else {
            find().is_some()
        }
    }

    fn has_all_rows(&self) -> bool {
        self.rows.len() == self.frame.body.rows.len()
    }

    fn stored_code(&self, key: &Key, row: u32) -> Option<f64> {
        self.sheet.stored_number(Self::row_of_code(key, row), key.column)
    }

    /// All the rows by their codes, leaving out those that are numbers unless they count.
    fn groups(&self, key: &Key, with_numbers: bool) -> Option<Groups> {
        let (mut groups, mut places) = (Vec::<Vec<u32>>::new(), HashMap::new());
        let code = |row: u32| (self.code(key, row), self.stored_code(key, row).map(f64::to_bits));
        for run in self.rows.chunk_by(|&a, &b| code(a) == code(b)) {
            if with_numbers || !is_number(self.code(key, run[0])) {
                let place = *places.entry(code(run[0])).or_insert(groups.len());
                groups.resize_with(groups.len().max(place + 1), Vec::new);
                groups[place].extend(run);
            }
            if groups.len() > MOST_GROUPS {
                return None;
            }
        }
        let mut indexed = Groups::default();
        for (index, rows) in groups.iter().enumerate() {
            let code = self.code(key, rows[0]);
            indexed.by_text.entry(folded(code)).or_default().push(index);
            if let Some(number) = self.stored_code(key, rows[0]).or(code.parse().ok()) {
                indexed.by_number.entry(bits(number)).or_default().push(index);
            }
        }
        Some(Groups { rows: groups, ..indexed })
    }

    /// What `find` gives, which is worked out once for all the series that have every row.
    pub(super) fn kept_splice(&self, find: impl FnOnce() -> Option<String>) -> Option<String> {
        if !self.has_all_rows() || matches!(self.header, Cow::Owned(_)) {
            return find();
        }
        kept(&self.frame.index.splices, self.date_columns().len(), find).as_deref().cloned()
    }

    /// The rows that pass a test of their code, which `value` is sought among.
    fn rows_where(&self, key: &Key, value: &str, is_match: impl Fn(u32) -> bool) -> Vec<u32> {
        let with_numbers = value.parse::<f64>().is_ok() || is_number(value);
        let place = (key.column, key.part, with_numbers);
        let groups = self
            .has_all_rows()
            .then(|| kept(&self.frame.index.groups, place, || self.groups(key, with_numbers)));
        let Some(Some(groups)) = groups else {
            return self.rows.iter().copied().filter(|&row| is_match(row)).collect();
        };
        let by_number = value.parse().ok().and_then(|number| groups.by_number.get(&bits(number)));
        let candidates = groups.by_text.get(&folded(value)).into_iter().chain(by_number).flatten();
        let candidates = candidates.map(|&index| &groups.rows[index]);
        let mut rows: Vec<u32> =
            candidates.filter(|rows| is_match(rows[0])).flatten().copied().collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    /// The rows whose code is `value`, whatever its case and spacing.
    pub(super) fn rows_like(&self, key: &Key, value: &str) -> Vec<u32> {
        let (wanted, number) = (folded(value), value.parse::<f64>().ok());
        self.rows_where(key, value, |row| {
            let code = self.code(key, row);
            folds_to(code, &wanted)
                || (number.is_some() && self.stored_code(key, row).or(code.parse().ok()) == number)
        })
    }

    /// Those whose code is exactly `value`, if any is.
    pub(super) fn rows_with(&self, key: &Key, value: &str) -> Vec<u32> {
        let exact = self.rows_where(key, value, |row| self.code(key, row) == value);
        if exact.is_empty() { self.rows_like(key, value) } else { exact }
    }
}

/// Whether the cell is empty, or has a mark for "the same again".
pub(super) fn is_no_code(cell: &str) -> bool {
    cell.chars().all(|c| matches!(c, '"' | '\'' | '”' | '„' | '〃'))
}
