//! Accounts for the columns of a table that have some values, but give no series.
//!
//! In guessing which columns of a data file are series, those with more text than numbers are
//! passed over. But the text may be *marks*, such as `(D)` or `<0.1`, that stand for withheld
//! values. Such a column must not vanish in silence, so this file finds it, and the error that
//! reading it gives.
//!
//! The methods belong to [`SeriesSniffer`], which chooses the series. Its `request` is the
//! arguments of the user's call to `load`, its `selection` is the table with the rows that the
//! request picks, and its `positions` are those rows in order of date.

use std::collections::HashSet;

use super::parts::is_code_name;
use super::select::is_status_name;
use super::series::SeriesSniffer;
use crate::data::read::cell::is_missing;
use crate::data::read::extract::read_values;
use crate::data::read::problem::{ReadProblem, ReadRemarks};
use crate::data::read::request::LoadArgument;
use crate::data::read::spec::ValueRules;
use crate::suggest::listing;

/// A column is judged until it has shown this many different marks, or this many different numbers.
const MOST_MARKS: usize = 100;

/// A column in which marks outnumber the values.
pub(crate) struct UnreadableColumn {
    pub(crate) column: usize,
    /// The error that reading the column as a series gives.
    pub(crate) problem: ReadProblem,
}

impl SeriesSniffer<'_> {
    /// Finds the columns, besides those `chosen` as series, in which marks outnumber the values. If
    /// only one series is chosen, warns of them. If several are, `load` returns them as a set,
    /// which keeps these columns too and gives the error when the script uses one.
    pub(super) fn unreadable_columns(
        &self,
        chosen: &[usize],
        rules: &ValueRules,
        remarks: &mut ReadRemarks,
    ) -> Vec<UnreadableColumn> {
        let Self { selection, positions, request, .. } = *self;
        let table = &selection.table;
        // Nothing is lost if the script names one column, or if the columns are not series: the
        // dates run across, or the table is a grid of years by months or quarters.
        if request.column.is_some() || !table.runs_down() {
            return Vec::new();
        }
        // Columns of flags or footnotes hold no values, nor do those by which rows were picked.
        let may_hold_values = |column: &usize| {
            let name = &table.header.names[*column];
            chosen.binary_search(column).is_err()
                && !is_status_name(name)
                && !selection
                    .conditions
                    .iter()
                    .any(|condition| condition.column.as_ref() == Some(name))
                && self.has_values_among_marks(*column)
        };
        let try_to_read = |column| {
            let unused = &mut ReadRemarks::default();
            let decimal = self.decimals.mark(column, positions, unused);
            let values = decimal
                .and_then(|decimal| read_values(table, column, positions, decimal, rules, unused));
            Some(UnreadableColumn { column, problem: values.err()? })
        };
        let unreadable: Vec<UnreadableColumn> =
            table.other_columns().filter(may_hold_values).filter_map(try_to_read).collect();
        if let (&[only], Some(UnreadableColumn { problem, .. })) = (chosen, unreadable.first()) {
            remarks.warnings.push(format!(
                "the numbers in {} are left out: {problem}; or ask for just the series that was read, with `{}`",
                listing(unreadable.iter().map(|unread| table.column_place(unread.column)), "and"),
                LoadArgument::Column(table.header.pick(only))
            ));
        }
        unreadable
    }

    /// Whether the column mixes marks with real values, and is not one of remarks or identifiers.
    /// The column's numbers count as values if some have decimals. They also do if they vary at
    /// least as much as the marks, and the column has no name such as `id` or `country`.
    fn has_values_among_marks(&self, column: usize) -> bool {
        let (table, mut previous) = (&self.selection.table, "");
        let (mut numbers, mut marks, mut has_decimals) = (HashSet::new(), HashSet::new(), false);
        for &row in self.selection.rows.iter() {
            let cell = table.sheet.cell(row as usize, column);
            if std::mem::replace(&mut previous, cell) == cell || marks.contains(cell) {
                continue;
            } else if table.sheet.holds_number(row as usize, column) {
                has_decimals |= cell.contains(['.', ',']);
                numbers.insert(cell);
            } else if !is_missing(cell) {
                marks.insert(cell);
            }
            if marks.len() > MOST_MARKS || numbers.len() > MOST_MARKS {
                break;
            }
        }
        let vary =
            numbers.len() >= marks.len().max(2) && !is_code_name(&table.header.names[column]);
        !marks.is_empty() && (has_decimals || vary)
    }
}
