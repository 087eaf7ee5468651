//! Codes beside a year that look like its months or quarters, as Morocco's `MAR` or the aggregate `M1` do.

use std::collections::{HashMap, HashSet};

use super::date_columns::{DateColumns, Part};
use super::layout::Layout;
use super::parts::is_code_name;
use super::{Frame, Table};
use crate::data::names::{folded, folds_to};
use crate::data::read::cell::{is_about_data, is_missing, part_named};
use crate::data::read::problem::{Problem, Remarks, excerpt};
use crate::data::read::request::{Condition, Pick, Request, Setting};
use crate::data::read::sheet::Sheet;

/// Whether the last of the `joined` columns has cells that are no part of a date, and no mere slips either.
pub(super) fn has_other_codes(sheet: &Sheet, joined: &DateColumns, rows: &[usize]) -> bool {
    let column = joined.columns[joined.columns.len() - 1];
    let (mut parts, mut others) = (HashSet::new(), HashMap::<&str, usize>::new());
    for &row in
        rows.iter().filter(|&&row| DateColumns::plain(joined.columns[0]).is_dated(sheet, row))
    {
        let cell = sheet.cell(row, column);
        if joined.is_dated(sheet, row) {
            parts.insert(cell);
        } else if !is_missing(cell) && !is_about_data(cell) {
            *others.entry(cell).or_default() += 1;
        }
    }
    others.values().any(|&count| count > 1 || parts.len() < 4)
}

/// The column of words that was joined to the dates because they look like months or quarters, if any was.
fn joined_column(layout: &Layout, request: &Request) -> Option<(usize, usize)> {
    let Layout::Down { dates, .. } = layout else { return None };
    let is_inferred = request.date.is_empty() && dates.parts == [Part::QuarterOrMonth];
    is_inferred.then(|| (dates.columns[0], dates.columns[1]))
}

impl Frame {
    /// The request with the dates stated, if `where` picks by a column that was taken for part of them.
    pub(crate) fn with_part_as_code(&self, sheet: &Sheet, request: &Request) -> Option<Request> {
        let (years, parts) = joined_column(&self.layout, request)?;
        let picks = |condition: &Condition| {
            let code = folded(&condition.value);
            let mut rows = self.body.rows.iter().map(|&row| row as usize);
            rows.any(|row| {
                folds_to(sheet.cell(row, parts), &code) && !sheet.holds_number(row, parts)
            })
        };
        let date = Setting::Date(vec![Pick::Number(years + 1)]);
        request.conditions.iter().any(picks).then(|| request.with(&date))
    }
}

impl Table<'_> {
    /// The column that is read as part of the dates though its name does not say so, and the `where` that
    /// takes it for codes.
    pub(crate) fn part_as_code(&self, request: &Request) -> Option<(usize, Setting)> {
        let (_, column) = joined_column(&self.layout, request)?;
        let (name, row) = (&self.header.names[column], self.rows[0] as usize);
        let names_part = folded(name).split(' ').any(|word| part_named(word).is_some());
        let value = self.sheet.cell(row, column).to_owned();
        (!names_part && !self.sheet.holds_number(row, column))
            .then(|| (column, self.narrowed([Condition { column: Some(name.clone()), value }])))
    }

    /// Warns if a column with the name of a code gives the dates their quarters, half-years or the like.
    pub(super) fn doubt_part_named_as_code(&self, request: &Request, remarks: &mut Remarks) {
        let Some((column, pick)) = self.part_as_code(request) else { return };
        let name = &self.header.names[column];
        // A table that was made long by R has its months and quarters under `key`.
        if !is_code_name(name) || name == "key" {
            return;
        }
        let codes: HashSet<&str> =
            self.sample(2000).map(|row| self.sheet.cell(row, column)).collect();
        if (2..12).contains(&codes.len()) {
            let dates = self.date_columns().iter().map(|&column| self.header.pick(column));
            let message = format!(
                "`{}` in {} is read as part of the dates, but may tell several series apart",
                excerpt(name),
                self.sheet.source
            );
            let choices = [pick, Setting::Date(dates.collect())];
            remarks.doubts.push(Problem::new(message).choose("say which", choices));
        }
    }
}
