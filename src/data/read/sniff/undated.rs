//! Finds the rows of data in a table without dates, as part of guessing how to read a data file.
//!
//! Here only its place says which observation a row is, so a row that is wrongly kept or dropped
//! shifts all the later ones. Each doubtful case therefore gets a note or a warning. Rows are
//! counted from 0. The *head* of a sheet (the file's cells) is its first few hundred rows that are
//! not empty, within which a table must start.
//!
//! The `request` is the arguments of the user's call to `load`. `sheet.names_row` is set if its
//! argument `header` states the row of column names, or that there is none. A row is *ignored* if
//! the arguments say to leave it out.

use super::body::{RowBlock, TableBody, head_of_data, no_table, numbers_below, starts_with_digit};
use super::edges::EdgeRows;
use crate::data::Frequency;
use crate::data::read::cell::{is_missing, is_number};
use crate::data::read::problem::{ReadProblem, ReadRemarks, Result};
use crate::data::read::request::{LoadArgument, LoadRequest};
use crate::data::read::sheet::DataSheet;
use crate::data::read::spec::HeaderRows;

/// Finds the rows of data and the header. The columns of values are those with more numbers than
/// text, and the data run from the first to the last row that has only numbers or missing values in
/// those columns. The result also lists the rows with numbers that are left out `above` and `below`
/// the data.
pub(super) fn undated_body(
    sheet: &DataSheet,
    request: &LoadRequest,
    remarks: &mut ReadRemarks,
) -> Result<TableBody> {
    let head = head_of_data(sheet);
    // Above or below the data, asterisks are more likely a banner than a missing value.
    let is_missing = |cell: &str| is_missing(cell) && !cell.starts_with('*');
    // For each column, its count of numbers minus its count of text, over the rows that have a
    // number.
    let mut balance: Vec<isize> = Vec::new();
    for &row in head.iter().filter(|&&row| sheet.has_number(row)) {
        balance.resize(balance.len().max(sheet.width(row)), 0);
        for (column, cell) in sheet.cells(row).enumerate().filter(|(_, cell)| !is_missing(cell)) {
            balance[column] +=
                if sheet.holds_number(row, column) || starts_with_digit(cell) { 1 } else { -1 };
        }
    }
    let is_data = |&row: &usize| {
        let mut values = sheet
            .cells(row)
            .enumerate()
            .filter(|(column, _)| balance.get(*column).is_some_and(|&surplus| surplus > 0));
        values.clone().any(|(_, cell)| !cell.is_empty())
            && values.all(|(column, cell)| {
                is_missing(cell) || starts_with_digit(cell) || sheet.holds_number(row, column)
            })
    };
    let holds_values = |column: usize| balance.get(column).is_some_and(|&surplus| surplus > 0);
    // This judges the text just above and below the data. It may be *failed values*: mistyped
    // numbers, or unusual marks for a missing value.
    let edges =
        EdgeRows::new(sheet, (0..balance.len()).filter(|&column| holds_values(column)).collect());
    // A row is an observation too if it has an infinite value, or a mark that the argument
    // `missing` lists, and no other text but labels. The top row may be the names, so it counts
    // only if the header is stated or the row holds failed values.
    let holds_place = |row: usize| {
        let is_mark = |cell: &str| {
            request.missing.iter().any(|mark| mark == cell)
                || matches!(cell.trim_start_matches(['-', '+']), "inf" | "Inf" | "Infinity")
        };
        let has_marked_value = || {
            sheet.cells(row).enumerate().any(|(column, cell)| holds_values(column) && is_mark(cell))
        };
        let is_label = |column: usize| !holds_values(column) && has_marked_value();
        (sheet.names_row.is_some() || head.first() != Some(&row) || edges.holds_failed_values(row))
            && sheet.cells(row).any(is_mark)
            && sheet.cells(row).enumerate().all(|(column, cell)| {
                is_mark(cell) || is_missing(cell) || is_number(cell) || is_label(column)
            })
    };
    let has_values = |row: &&usize| {
        is_data(row) && (sheet.has_number(**row) || sheet.cells(**row).all(is_missing))
            || holds_place(**row)
    };
    let first = *head.iter().find(has_values).ok_or_else(|| no_table(sheet))?;
    let last = (first..sheet.height()).rfind(|row| has_values(&row)).unwrap_or(first);

    edges.report(first..=last, remarks);

    // The last two arguments say that there is neither a column nor a row of dates.
    let header_rows = HeaderRows::find(sheet, 0..edges.end_of_names(first), &[], false);
    let above = head
        .iter()
        .take_while(|&&row| row < first)
        .filter(|&&row| header_rows.names_row.is_none_or(|names| names < row));
    let above = above.copied().filter(|&row| sheet.has_number(row)).collect();
    if header_rows.names_row.is_none()
        && sheet.names_row.is_none()
        && numbers_the_columns(sheet, first, last)
    {
        let message = format!(
            "{} is read as data, but may be the numbers of the columns, as pandas writes them",
            sheet.place(first)
        );
        // The user is warned, and offered `header:` with this row or with 0, which means no header.
        remarks.doubts.push(
            ReadProblem::new(message)
                .choose("say which", [sheet.row_number(first), 0].map(LoadArgument::Header)),
        );
    }
    if let Some(row) = (first..last).find(|&row| sheet.is_ignored(row)) {
        remarks.notes.push(format!(
            "{} is left out, so the observations below it move up",
            sheet.place(row)
        ));
    }
    // With no date to show a gap, an empty row is a missing value. The exception is a bare empty
    // line, without separators, in a table of several columns.
    let takes_a_place = |&row: &usize| {
        !sheet.is_ignored(row)
            && (!sheet.is_blank(row) || sheet.width(row) > 1 || balance.len() == 1)
    };
    // An empty row above the first value may only set the names apart. It is an observation if it
    // is written as `""`, or if the script states both the header and `frequency: "undated"`.
    let after_names = header_rows.names_row.map_or(0, |names| names + 1);
    let is_empty = |row: &usize| sheet.is_blank(*row);
    let leading = (after_names..first).rev().take_while(is_empty).last().unwrap_or(first)..first;
    let is_stated = sheet.names_row.is_some() && request.frequency == Some(Frequency::Undated);
    let is_observation =
        |row: &usize| takes_a_place(row) && (is_stated || sheet.is_empty_string(*row));
    let start = leading.clone().find(is_observation).unwrap_or(first);
    // Warn of the empty rows that are dropped, just below the names or among the data, and yet may
    // be observations. A workbook does not store the cells of an empty row, so there its width says
    // nothing.
    let may_be_observation =
        |row: &usize| takes_a_place(row) || !(sheet.is_text() || sheet.is_ignored(*row));
    let follows_names = leading.start == after_names
        && (header_rows.names_row.is_some() || (sheet.is_text() && balance.len() == 1));
    let doubtful = (leading.start..start).filter(|_| follows_names);
    let doubtful = doubtful.chain((start..last).filter(|row| !takes_a_place(row)));
    warn_of_empty_rows(sheet, &doubtful.filter(may_be_observation).collect::<Vec<_>>(), remarks);

    // Two kinds of row are kept as missing values, but may only be layout: dashes at the top, which
    // may be a row of units, and bare empty lines in a table of one column.
    let is_dashes = |row: usize| sheet.cells(row).all(|cell| ["-", "--", "–", "—"].contains(&cell));
    let may_be_units = header_rows.names_row.is_some() && !is_empty(&start) && is_dashes(start);
    let is_spacing = |row: &usize| {
        takes_a_place(row)
            && is_empty(row)
            && sheet.width(*row) <= 1
            && !sheet.is_empty_string(*row)
    };
    let unsure = (start..=start).filter(|_| may_be_units).chain((first..last).filter(is_spacing));
    if !is_stated {
        warn_of_layout_rows(sheet, &unsure.collect::<Vec<_>>(), header_rows.names_row, remarks);
    }

    let rows = (start..=last).filter(takes_a_place).map(|row| row as u32).collect();
    Ok(TableBody {
        rows,
        blocks: vec![RowBlock { first_row: first, header_rows }],
        above,
        below: numbers_below(sheet, last),
    })
}

/// Whether the first of the rows from `first` to `last` numbers the columns, from 0 or from 1: it
/// counts up along the row, no later row does, and the first column does not go on counting down
/// the rows.
fn numbers_the_columns(sheet: &DataSheet, first: usize, last: usize) -> bool {
    let counts_from = |start: usize, row: usize| {
        let cells = sheet.cells(row).skip_while(|cell| cell.is_empty());
        !sheet.is_blank(row) && (start..).zip(cells).all(|(index, cell)| cell.parse() == Ok(index))
    };
    let is_count = |row| counts_from(0, row) || (sheet.width(row) > 2 && counts_from(1, row));
    let goes_on = || sheet.cell(first + 1, 0).parse() == Ok(usize::from(counts_from(1, first)) + 1);
    first < last && is_count(first) && !goes_on() && !(first + 1..=last).any(is_count)
}

/// Warns that the empty `rows` are left out, though each may be a missing observation.
fn warn_of_empty_rows(sheet: &DataSheet, rows: &[usize], remarks: &mut ReadRemarks) {
    let Some(&first) = rows.first() else { return };
    remarks.warnings.push(format!(
        "{} is empty and is left out, so the observations below it move up; write NA in it if it is a missing value, or else add `{}`",
        sheet.place(first),
        ignore_rows_argument(sheet, rows)
    ));
}

/// Warns that the `rows` are read as missing values, though each may only hold units or space out
/// the others.
fn warn_of_layout_rows(
    sheet: &DataSheet,
    rows: &[usize],
    names: Option<usize>,
    remarks: &mut ReadRemarks,
) {
    let Some(&first) = rows.first() else { return };
    remarks.warnings.push(format!(
        "{} has no value, and is read as a missing observation; if it is one, add `header: {}, frequency: \"undated\"`, or else add `{}`",
        sheet.place(first),
        names.map_or(0, |row| sheet.row_number(row)),
        ignore_rows_argument(sheet, rows)
    ));
}

/// The argument of `load` that leaves out these rows, as a script would write it.
fn ignore_rows_argument(sheet: &DataSheet, rows: &[usize]) -> String {
    const MOST_LISTED: usize = 50;
    let numbers = rows.iter().take(MOST_LISTED).map(|&row| sheet.row_number(row).to_string());
    format!("ignore_rows: [{}]", numbers.collect::<Vec<_>>().join(", "))
}
