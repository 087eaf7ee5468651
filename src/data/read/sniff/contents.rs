//! Judges from its first rows whether a *sheet*, the rows of text cells of a data file, holds time
//! series or only describes them.
//!
//! Loading uses this to choose among the sheets of a workbook, and to warn if a sheet or a file of
//! an archive that was passed over holds series too.

use super::layout;
use super::runs::counts_up;
use crate::data::read::cell::{Numerals, is_date, is_number, is_quantity};
use crate::data::read::request::LoadRequest;
use crate::data::read::sheet::DataSheet;
use crate::data::read::spec::DateLayout;

/// What a sheet seems to hold.
#[derive(Clone, Copy)]
pub(crate) struct SheetContents {
    pub(crate) has_numbers: bool,
    /// Whether the sheet has a column or a row of dates, or of observation numbers.
    pub(crate) has_dates: bool,
    /// Whether its numbers look like series, and not like the odd number in notes or a list of
    /// contents.
    pub(crate) has_series: bool,
}

impl SheetContents {
    /// Judges the sheet as it would be read if the user gave no options.
    pub(crate) fn of(sheet: &DataSheet) -> Self {
        // The layout says whether the dates run down a column, across a row, or are absent. It is
        // `Ok(None)` for a sheet without numbers, and an error if there seem to be dates that
        // cannot be read. `false` keeps terse forms, such as `870102`, from marking a column as
        // dates.
        let layout = layout::find(sheet, &LoadRequest::default(), false);
        // The first few hundred rows that are not empty.
        let head = sheet.head();
        let rows: Vec<usize> = head.iter().copied().filter(|&row| sheet.has_number(row)).collect();
        let has_series = match &layout {
            Ok(None) => false,
            Ok(Some(DateLayout::Across(_))) => true,
            // With true dates, and not just observation numbers (`Index`), two dated values
            // suffice.
            Ok(Some(DateLayout::Down { dates, .. }))
                if !matches!(dates.numerals, Numerals::Index(_)) =>
            {
                let is_observation =
                    |&&row: &&usize| dates.is_dated(sheet, row) && dates.has_value(sheet, row);
                rows.iter().filter(is_observation).nth(1).is_some()
            }
            // Without such dates, most rows must have numbers, and those must look like values.
            _ => 2 * rows.len() > head.len() && has_undated_series(sheet, &rows),
        };
        Self {
            has_numbers: !matches!(layout, Ok(None)),
            has_dates: !matches!(layout, Ok(None | Some(DateLayout::Undated))),
            has_series: has_series || has_unread_series(sheet, &head),
        }
    }
}

/// Whether at least half of the rows have values that are not read as numbers, such as `1.5 bn` or
/// a formula without a saved result. Notes may mention a quantity too, so there must also be two
/// dates in the rows, or a value with decimals.
fn has_unread_series(sheet: &DataSheet, rows: &[usize]) -> bool {
    let is_value = |cell: &&str| {
        let amount = cell.trim_start_matches(['<', '>', '~', ' ']);
        is_quantity(amount) && amount.split(' ').count() <= 2 && !is_number(cell) && !is_date(cell)
    };
    let cells = || rows.iter().flat_map(|&row| sheet.cells(row));
    let formulas = sheet.unsaved_formulas.len();
    let with_values = rows.iter().filter(|&&row| sheet.cells(row).any(|cell| is_value(&cell)));
    2 * (with_values.count() + formulas) >= rows.len()
        && cells().filter(is_value).count() + formulas > 1
        && (cells().filter(|cell| is_date(cell)).nth(1).is_some()
            || cells().filter(is_value).any(|cell| cell.trim_end_matches('.').contains('.')))
}

/// Whether the rows have numbers that look like values, and not like a numbering or identifiers. A
/// column counts if it is mostly numbers, has at least three, and does not just count up by one.
/// Some of those numbers must have decimals, or they must be at least twice as many as all the
/// cells of text.
fn has_undated_series(sheet: &DataSheet, rows: &[usize]) -> bool {
    let width = rows.iter().map(|&row| sheet.width(row)).max().unwrap_or(0);
    let (mut numbers, mut texts, mut has_decimals) = (0, 0, false);
    for column in 0..width {
        let filled = rows.iter().filter(|&&row| !sheet.cell(row, column).is_empty());
        let (numeric, other): (Vec<usize>, Vec<usize>) =
            filled.partition(|&&row| sheet.holds_number(row, column));
        let mut cells = numeric.iter().map(|&row| sheet.cell(row, column));
        texts += other.len();
        if numeric.len() > other.len().max(2) && !counts_up(cells.clone()) {
            numbers += numeric.len();
            has_decimals |= cells.any(|cell| cell.trim_end_matches('.').contains(['.', ',']));
        }
    }
    has_decimals || (numbers > 0 && numbers >= 2 * texts)
}
