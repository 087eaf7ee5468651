//! Accounts for the columns that have numbers, but give no series.

use std::collections::HashSet;

use super::assemble::Assembly;
use super::cell::{is_missing, is_quantity};
use super::problem::{Problem, Remarks};
use super::table::{is_code_name, is_status_name};

/// A column with more different texts than this holds names or remarks, whatever numbers are among them.
const MOST_MARKS: usize = 100;

impl Assembly<'_> {
    /// The columns besides `lanes` in which marks such as `(D)` or `<0.1` outnumber the values, each with
    /// the problem of its first such cell.
    pub(super) fn mostly_marked(&self, lanes: &[usize]) -> Vec<(usize, Problem)> {
        let Self { table, timeline, request, .. } = *self;
        if request.column.is_some() || table.only_lane().is_some() {
            return Vec::new();
        }
        let may_hold_values = |column: &usize| {
            let name = &table.header.names[*column];
            lanes.binary_search(column).is_err()
                && !is_status_name(name)
                && !table.conditions.iter().any(|condition| condition.column.as_ref() == Some(name))
                && self.has_values_among_marks(*column)
        };
        let with_problem = |column| {
            let values = table.values(column, &timeline.slots, request, &mut Remarks::default());
            Some((column, values.err()?))
        };
        table.other_columns().filter(may_hold_values).filter_map(with_problem).collect()
    }

    /// Marks repeat, and values vary or have decimals. Remarks and codes vary too, and are seldom numbers.
    fn has_values_among_marks(&self, column: usize) -> bool {
        let (table, mut previous) = (self.table, "");
        let (mut numbers, mut marks, mut has_decimals) = (HashSet::new(), HashSet::new(), false);
        for &row in table.rows.iter() {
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

    /// Whether a column that cannot be read has no number at all, but only text that opens with digits.
    pub(super) fn is_text(&self, column: usize) -> bool {
        let sheet = self.table.sheet;
        let mut rows = self.table.rows.iter().map(|&row| row as usize);
        !rows.any(|row| sheet.holds_number(row, column) || is_quantity(sheet.cell(row, column)))
    }
}
