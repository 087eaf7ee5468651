//! The half of the reader of data files that guesses. [`sniff`] looks at a *sheet*, which is the
//! cells of a file as text, and at the *request*, which is the arguments of the user's call to
//! `load`. It returns a [`ReadSpec`], the *specification* that says which cells hold the dates and
//! values and how they are written. The other half, the *extractor*, follows the specification. The
//! guesses come with *remarks* for the user: notes, warnings, and *doubts*, which are warnings that
//! name a less likely reading.
//!
//! The guesses are made in four stages, each of which builds on the results of those before:
//!
//! 1. [`TableFrame`]: where the dates are, and which rows are names, data and footers (in the files
//!    `layout`, `body` and `header_rows`).
//! 2. [`Selection`]: which rows belong to the series that the request picks (`select`, `codes`,
//!    `seasons`, `parts`).
//! 3. [`Timeline`]: how the dates are written, their order and their frequency (`dates`, `zones`,
//!    `fiscal`, `timeline`).
//! 4. [`SeriesCandidate`]s: which columns hold series, with their names and decimal marks
//!    (`series`, `decimal`).
//!
//! Every table is held to these rules, by the files in brackets. A *code* is a cell, such as a
//! country's name, that tells apart several series in one table. The argument `where` picks by it.
//!
//! - What the script states is taken as it stands (`stated`).
//! - No number is left out, and no row moved, without a warning, unless a label such as "Total"
//!   explains it (`strays`, `edges`, `omitted`, `select`, `timeline`).
//! - If two columns could date a series and they disagree, the user must choose (`rivals`).
//! - What may be part of a date is never offered as a code (`parts`, `seasons`).
//! - What the script picks by is a code, even if it looks like a month (`month_codes`).
//! - A row of dates does not date the values if it only describes the columns of a table whose
//!   dates run down (`orientation`).
//! - A label or a year that is written once holds until the next (`codes`).
//! - Dates are read so that they run in sequence, in the file's order (`dates`, `fiscal`,
//!   `swapped`).

mod body;
mod codes;
mod contents;
mod date_columns;
mod date_row;
mod dates;
mod decimal;
mod edges;
mod fiscal;
mod frame;
mod header_rows;
mod layout;
mod month_codes;
mod omitted;
mod orientation;
mod parts;
mod rivals;
mod runs;
mod seasons;
mod select;
mod selection;
mod series;
mod sheet_choice;
mod stated;
mod strays;
mod swapped;
#[cfg(test)]
mod tests;
mod timeline;
mod undated;
mod unread_dates;
mod zones;

pub(super) use contents::SheetContents;
pub(super) use frame::TableFrame;
pub(super) use series::SeriesCandidate;

use super::format::{OpenedFile, Unpacked};
use super::problem::{ReadProblem, ReadRemarks, Result};
use super::request::LoadRequest;
use super::sheet::DataSheet;
use super::spec::{DateSource, ReadSpec, SheetTable, ValueRules};
use month_codes::PossibleCodes;
use omitted::UnreadableColumn;
use selection::Selection;
use series::SeriesSniffer;
use timeline::Timeline;

/// The most dates that the extractor is left to parse again. Guessing the format of the dates has
/// parsed them all, so the specification of a longer table lists them, which saves the time of a
/// second pass.
const MOST_DATES_PARSED_AGAIN: usize = 1000;

/// How to read a sheet, and what the sniffer found that only the messages for the user need.
pub(super) struct Sniffed {
    pub(super) spec: ReadSpec,
    /// The columns (or the row, if the dates run across) that were taken for series. There is at
    /// least one. The specification omits any that cannot be read without a further argument, and
    /// lists the others in the same order.
    pub(super) candidates: Vec<SeriesCandidate>,
    /// Other columns that have some values, but mostly marks such as `<0.1`, and so give no series.
    pub(super) unreadable_columns: Vec<UnreadableColumn>,
    /// A column that is read as months or quarters, but may hold codes instead.
    pub(super) possible_codes: Option<PossibleCodes>,
    /// Whether the request names the columns of the dates.
    pub(super) are_dates_stated: bool,
    /// The rows of the sheet that were taken for data, in the file's order.
    pub(super) data_rows: DataRows,
}

/// The first and the last row of data, from 0, and the number of such rows.
pub(super) struct DataRows {
    pub(super) first: usize,
    pub(super) last: usize,
    pub(super) count: usize,
}

/// Chooses the sheet of the file that `request` means, and sniffs it. `unpacked` is the file's
/// bytes, taken out of any archive, and `file` is those bytes split into sheets. `remarks` must
/// start empty.
pub(super) fn sniff_file<'a>(
    unpacked: &Unpacked,
    file: &'a OpenedFile<'a>,
    request: &LoadRequest,
    remarks: &mut ReadRemarks,
) -> Result<(&'a DataSheet<'a>, Sniffed)> {
    // `guess` is the note that the file's text encoding had to be guessed, if it was.
    remarks.notes.extend(file.guess.clone());
    remarks.warnings.extend_from_slice(&unpacked.warnings);
    let index = sheet_choice::choose_sheet(&unpacked.source, file, request)?;
    remarks.doubts.extend(sheet_choice::passed_over(unpacked, file, index, request));
    let sheet = &file.tabs[index].sheet;
    require_stated_rows(sheet, request)?;
    let frame = sheet_choice::cached_frame(file, index, request)?;
    // A script's `export` may put a mark in a file that it writes, so that it is read back exactly.
    // If the file has the mark but no longer the exact format, the user is warned.
    if file.marked_export.is_none() && request.frequency.is_none() {
        remarks.warnings.extend(frame.warning_of_edits.clone());
    }
    match sniff(sheet, &frame, request, &unpacked.stem, remarks) {
        // The code that `where` asks for may be in a column that was mistaken for months. If so,
        // start again with a request that states the column of years as the whole date.
        Err(problem)
            if problem.argument == Some("where")
                && let Some(restated) = frame.with_part_as_code(sheet, request) =>
        {
            *remarks = ReadRemarks::default();
            sniff_file(unpacked, file, &restated, remarks)
        }
        sniffed => Ok((sheet, sniffed?)),
    }
}

/// Fails if `ignore_rows` or `header` names a row beyond the end of the sheet.
fn require_stated_rows(sheet: &DataSheet, request: &LoadRequest) -> Result<()> {
    let (opening, end) = (&request.opening, sheet.row_number(sheet.height()));
    for (argument, numbers) in
        [("ignore_rows", &*opening.ignore_rows), ("header", opening.header.as_slice())]
    {
        if let Some(number) = numbers.iter().find(|&&number| number >= end) {
            return Err(
                ReadProblem::new(format!("{} has no row {number}", sheet.source)).at(argument)
            );
        }
    }
    Ok(())
}

/// Decides how to read from `sheet` what `request` asks for, and adds its notes and doubts to
/// `remarks`.
///
/// `frame` is the result of the first stage, which is passed in because many loads of one file
/// share it. `default_label` is the name for a series that the sheet does not name.
fn sniff(
    sheet: &DataSheet,
    frame: &TableFrame,
    request: &LoadRequest,
    default_label: &str,
    remarks: &mut ReadRemarks,
) -> Result<Sniffed> {
    remarks.add(&frame.remarks);
    let selection = Selection::new(sheet, frame, request, remarks)?;
    let (selection, timeline) = timeline::find(selection, request, remarks)?;
    // `positions` lists the rows of the observations, earliest first, and `calendar` their dates.
    // `lines`, below, lists the columns of the series. If the dates run across the table, rows and
    // columns change places.
    let Timeline { positions, calendar, rules, zone } = timeline;

    let values = ValueRules {
        missing: request.missing.clone(),
        gaps: request.gaps,
        is_decimal_stated: request.opening.decimal.is_some(),
    };
    let sniffer = SeriesSniffer::new(&selection, &positions, request);
    let lines = sniffer.lines()?;
    // Strays are numbers outside the rows and columns that are read.
    selection.report_strays(request.column.as_ref().map(|_| lines[0]), remarks);
    let unreadable_columns = sniffer.unreadable_columns(&lines, &values, remarks);
    let (candidates, series) = sniffer.candidates(&lines, default_label);

    let possible_codes = selection.possible_codes(request);
    let rows = &selection.rows;
    let data_rows = DataRows {
        first: rows[0] as usize,
        last: rows[rows.len() - 1] as usize,
        count: rows.len(),
    };
    // The extractor either parses the date cells by these rules, or is given the dates.
    let dates = match rules {
        Some(rules) if positions.len() <= MOST_DATES_PARSED_AGAIN => DateSource::Cells(rules),
        _ => DateSource::Given(calendar),
    };
    let SheetTable { header, layout, seasons, .. } = selection.table;
    // The series of a table share the limits on the memory for missing values.
    let series_sharing_limits = lines.len();
    Ok(Sniffed {
        spec: ReadSpec {
            header,
            layout,
            seasons,
            positions,
            dates,
            zone,
            series,
            values,
            series_sharing_limits,
        },
        candidates,
        unreadable_columns,
        possible_codes,
        are_dates_stated: !request.date.is_empty(),
        data_rows,
    })
}
