//! Finds the codes in the rows of a data file's table, and the rows that have a given code.
//!
//! A *code* is a cell, such as a country's name, that tells apart several series in one table. A
//! script picks one series by its code with the `where` argument of `load`. Codes are compared
//! *folded*, that is, without regard to case and spacing. A *label* is a code that is written only
//! in the first row of a group, and holds for the blank cells below it. A table is *wide*
//! (`is_across`) if its dates run across a row, so that each row below is a series.
//!
//! The methods belong to `Selection`, the part of a table that one `load` picks. It has:
//!
//! - `table`: the cells (`sheet`), the names of the columns (`header`) and the place of the dates;
//! - `rows`: the *picked* rows, which are the rows of data that no condition has excluded so far;
//! - `frame`: what all loads of the table share, including all its rows of data (`body.rows`) and a
//!   [`CodeCache`].
//!
//! A script may load hundreds of series from one file, so what depends on all the rows is cached.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

use super::selection::Selection;
use crate::data::names::{folded, folds_to};
use crate::data::read::cell::{is_missing, is_number};
use crate::data::read::sheet::SheetFormat;

/// A column with more different codes than this is not indexed, but searched row by row.
const MOST_GROUPS: usize = 100_000;

/// Labels are looked for only in this many leading columns.
const MOST_LABEL_COLUMNS: usize = 16;

/// How many non-empty codes are looked at to decide whether a column holds words.
const CODES_JUDGED: usize = 200;

/// A column that may hold codes, or one field of a column that joins several codes with commas. A
/// parameter of this type is called `key`, as the column is one by which rows are looked up.
pub(super) struct CodeColumn {
    pub(super) name: String,
    pub(super) column: usize,
    /// The index of the field, if the column has cells such as `A,EUR,DE`, as Eurostat's files do.
    part: Option<usize>,
    /// The rows that have a label, in rising order, if the column's codes are labels.
    pub(super) labelled: Option<Arc<Vec<u32>>>,
}

/// A cache that threads share. An entry of `None` records that there is no result.
type CacheMap<K, V> = Mutex<HashMap<K, Option<Arc<V>>>>;

/// What is worked out about a table's codes once, for all the series that are loaded from it.
#[derive(Default)]
pub(super) struct CodeCache {
    /// The rows that have a label, by column.
    labelled: CacheMap<usize, Vec<u32>>,
    /// Whether each column and field holds words: `Some` for yes, and `None` for no.
    texts: CacheMap<(usize, Option<usize>), ()>,
    /// The rows of each code, by the column, the field, and whether numbers count as codes.
    groups: CacheMap<(usize, Option<usize>, bool), RowsByCode>,
    /// The result of `cached_splice_warning`, by the number of columns that hold the dates. A load
    /// may take more columns for parts of the date, and those then cannot hold codes.
    splices: CacheMap<usize, String>,
}

/// The rows of each code of a column, with tables that find a code without a pass over them all.
#[derive(Default)]
struct RowsByCode {
    /// The rows of each distinct code.
    rows: Vec<Vec<u32>>,
    /// The indices in `rows` of the codes that fold to each text.
    by_text: HashMap<String, Vec<usize>>,
    /// The indices in `rows` of the codes that stand for each number.
    by_number: HashMap<u64, Vec<usize>>,
}

/// The bits of a number as the key of a map. Adding zero gives -0 and 0 the same bits.
fn hashable_bits(number: f64) -> u64 {
    (number + 0.0).to_bits()
}

/// Returns the entry under `key`, after computing it with `make` if the cache lacks it.
fn cached<K: Eq + Hash, V>(
    cache: &CacheMap<K, V>,
    key: K,
    make: impl FnOnce() -> Option<V>,
) -> Option<Arc<V>> {
    let mut entries = cache.lock().unwrap_or_else(PoisonError::into_inner);
    entries.entry(key).or_insert_with(|| make().map(Arc::new)).clone()
}

impl Selection<'_> {
    /// Lists all the columns outside the dates, since any of them may hold codes.
    pub(super) fn code_columns(&self) -> Vec<CodeColumn> {
        // Labels are sought only in a table with dates, and only to the left of its values.
        let (mut code_columns, mut is_before_values) = (Vec::new(), self.table.is_dated());
        for column in self.table.other_columns() {
            let name = &self.table.header.names[column];
            let first =
                self.rows.first().map_or("", |&row| self.table.sheet.cell(row as usize, column));
            let is_joined = name.contains(',')
                && self.table.sheet.format != SheetFormat::Separated(b',')
                && name.split(',').count() == first.split(',').count()
                && !is_number(first);
            // A heading such as `geo\time` names the codes below it and then the dates beside it.
            let field_name = |name: &str| name.split('\\').next().unwrap_or(name).trim().to_owned();
            let top = self.frame.body.rows.first().map_or(0, |&row| row as usize);
            // The values start at the first column beyond the first date column that has a number
            // in the top row of data.
            is_before_values &= Some(&column) < self.table.date_columns().first()
                || !self.table.sheet.holds_number(top, column);
            if is_joined {
                let code_column = |(part, name)| CodeColumn {
                    name: field_name(name),
                    column,
                    part: Some(part),
                    labelled: None,
                };
                code_columns.extend(name.split(',').enumerate().map(code_column));
            } else {
                let find = || {
                    cached(&self.frame.code_cache.labelled, column, || self.labelled_rows(column))
                };
                let labelled =
                    (is_before_values && column < MOST_LABEL_COLUMNS).then(find).flatten();
                code_columns.push(CodeColumn { name: name.clone(), column, part: None, labelled });
            }
        }
        code_columns
    }

    /// The rows that have a label, or `None` if the column's codes are not labels. A column of
    /// labels starts with one, has blanks, and never has the same text twice running. A blank may
    /// instead be a code of its own, as for a total, so the other columns must support the reading
    /// as labels.
    fn labelled_rows(&self, column: usize) -> Option<Vec<u32>> {
        let (sheet, rows) = (self.table.sheet, &self.frame.body.rows);
        let cell = |row: u32| {
            Some(sheet.cell(row as usize, column))
                .filter(|cell| !is_no_code(cell))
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
        } else if self.table.is_across() {
            // In a wide table, the labels are needed if the other columns to the left of the dates
            // do not tell all the rows apart.
            let others = |row: u32| {
                let columns = (0..self.table.date_columns()[0].min(MOST_LABEL_COLUMNS))
                    .filter(|&other| other != column);
                columns.map(|other| sheet.cell(row as usize, other)).collect::<Vec<_>>()
            };
            let mut seen = HashSet::new();
            !rows.iter().all(|&row| seen.insert(others(row)))
        } else {
            // Otherwise most cells must be blank, or else no blank row may repeat the date of the
            // row above it, as a row of another series would.
            let date = |row: u32| self.table.row_date(row);
            let continues_series =
                |pair: &[u32]| !cell(pair[1]).is_empty() || date(pair[0]) != date(pair[1]);
            2 * labelled.len() < rows.len() || rows.windows(2).all(continues_series)
        };
        is_needed.then_some(labelled)
    }

    /// The row whose cell gives `row` its code: the row itself, or the nearest labelled row above
    /// it.
    fn row_of_code(key: &CodeColumn, row: u32) -> usize {
        let above = |rows: &Arc<Vec<u32>>| {
            rows[rows.partition_point(|&labelled| labelled <= row).max(1) - 1]
        };
        key.labelled.as_ref().map_or(row, above) as usize
    }

    /// The code that the row has in this column.
    pub(super) fn code(&self, key: &CodeColumn, row: u32) -> &str {
        let cell = self.table.sheet.cell(Self::row_of_code(key, row), key.column);
        key.part.map_or(cell, |part| cell.split(',').nth(part).unwrap_or_default().trim())
    }

    /// The different codes in the picked rows, in the file's order.
    pub(super) fn codes(&self, key: &CodeColumn) -> Vec<&str> {
        let mut seen = HashSet::new();
        self.rows.iter().map(|&row| self.code(key, row)).filter(|code| seen.insert(*code)).collect()
    }

    /// Whether the column has a word among its first codes, and not just numbers and missing
    /// values.
    pub(super) fn is_text(&self, key: &CodeColumn) -> bool {
        let find = || {
            let codes = self.rows.iter().map(|&row| self.code(key, row));
            let mut codes = codes.filter(|code| !code.is_empty()).take(CODES_JUDGED);
            let is_word = |code: &str| {
                code.contains(char::is_alphabetic) && !is_number(code) && !is_missing(code)
            };
            codes.any(is_word).then_some(())
        };
        if self.has_all_rows() {
            cached(&self.frame.code_cache.texts, (key.column, key.part), find).is_some()
        } else {
            find().is_some()
        }
    }

    /// Whether no row has been left out yet, so that the cache applies.
    fn has_all_rows(&self) -> bool {
        self.rows.len() == self.frame.body.rows.len()
    }

    /// The row's code as a number, if the file stores it as one. In a Stata file, the cell's text
    /// may then be a name for that number.
    fn stored_code(&self, key: &CodeColumn, row: u32) -> Option<f64> {
        self.table.sheet.stored_number(Self::row_of_code(key, row), key.column)
    }

    /// Groups the rows by their codes. Codes that are numbers are left out unless `with_numbers` is
    /// set. Returns `None` if there are more than [`MOST_GROUPS`] codes.
    fn groups(&self, key: &CodeColumn, with_numbers: bool) -> Option<RowsByCode> {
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
        let mut indexed = RowsByCode::default();
        for (index, rows) in groups.iter().enumerate() {
            let code = self.code(key, rows[0]);
            indexed.by_text.entry(folded(code)).or_default().push(index);
            if let Some(number) = self.stored_code(key, rows[0]).or(code.parse().ok()) {
                indexed.by_number.entry(hashable_bits(number)).or_default().push(index);
            }
        }
        Some(RowsByCode { rows: groups, ..indexed })
    }

    /// Returns the result of `find`, which is any warning of a *splice*: rows that are read as one
    /// series, though their code changes partway. The cache applies only if all the rows are
    /// picked, and their columns have the names in the frame, not those of a second header further
    /// down.
    pub(super) fn cached_splice_warning(
        &self,
        find: impl FnOnce() -> Option<String>,
    ) -> Option<String> {
        if !self.has_all_rows() || !self.has_frame_header() {
            return find();
        }
        cached(&self.frame.code_cache.splices, self.table.date_columns().len(), find)
            .as_deref()
            .cloned()
    }

    /// The picked rows that pass `is_match`. The caller must ensure that a code can pass only if it
    /// equals `value` once folded or as a number, since the index finds no others.
    fn rows_where(
        &self,
        key: &CodeColumn,
        value: &str,
        is_match: impl Fn(u32) -> bool,
    ) -> Vec<u32> {
        let with_numbers = value.parse::<f64>().is_ok() || is_number(value);
        let place = (key.column, key.part, with_numbers);
        let groups = self.has_all_rows().then(|| {
            cached(&self.frame.code_cache.groups, place, || self.groups(key, with_numbers))
        });
        let Some(Some(groups)) = groups else {
            return self.rows.iter().copied().filter(|&row| is_match(row)).collect();
        };
        let by_number =
            value.parse().ok().and_then(|number| groups.by_number.get(&hashable_bits(number)));
        let candidates = groups.by_text.get(&folded(value)).into_iter().chain(by_number).flatten();
        let candidates = candidates.map(|&index| &groups.rows[index]);
        let mut rows: Vec<u32> =
            candidates.filter(|rows| is_match(rows[0])).flatten().copied().collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    /// The picked rows whose code equals `value` once folded, or as a number.
    pub(super) fn rows_like(&self, key: &CodeColumn, value: &str) -> Vec<u32> {
        let (wanted, number) = (folded(value), value.parse::<f64>().ok());
        self.rows_where(key, value, |row| {
            let code = self.code(key, row);
            folds_to(code, &wanted)
                || (number.is_some() && self.stored_code(key, row).or(code.parse().ok()) == number)
        })
    }

    /// The picked rows whose code is exactly `value`, or if there are none, those of `rows_like`.
    pub(super) fn rows_with(&self, key: &CodeColumn, value: &str) -> Vec<u32> {
        let exact = self.rows_where(key, value, |row| self.code(key, row) == value);
        if exact.is_empty() { self.rows_like(key, value) } else { exact }
    }
}

/// Whether the cell is empty, or has only ditto marks.
pub(super) fn is_no_code(cell: &str) -> bool {
    cell.chars().all(|c| matches!(c, '"' | '\'' | '”' | '„' | '〃'))
}
