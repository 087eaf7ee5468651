//! The last stage of reading a data file for a script's `load`. It returns one series, or a *data
//! set* of named series.
//!
//! The file's cells are in a *sheet*, which with the names of its columns is a *table*. The
//! *sniffer* has guessed which columns hold series (the *candidates*), and may have refused some,
//! because they cannot be read without a further argument of `load`. It has listed the others in a
//! *specification*, and the *extractor* has read those, trimming missing values off their ends.
//! This file pairs each candidate with its refusal or its series, and sums up the *remarks*, which
//! are the notes and warnings for the user.

use super::Loaded;
use super::cell::is_quantity;
use super::extract::{SeriesOutcome, TrimmedSeries};
use super::problem::{ReadProblem, ReadRemarks, Result, excerpt};
use super::request::LoadArgument;
use super::sheet::DataSheet;
use super::sniff::{SeriesCandidate, Sniffed};
use super::spec::SheetTable;
use crate::data::dataset::DataSetColumn;
use crate::data::{DataSet, Series};
use crate::suggest::{counted, listing};

/// The most notes, and the most warnings, that are given about the single columns of a data set.
const MOST_COLUMN_REMARKS: usize = 4;

/// Returns the only series of the table, or else a data set of all its series. `outcomes` has the
/// extractor's result for each candidate that the sniffer did not refuse, in order.
pub(super) fn assemble(
    sheet: &DataSheet,
    sniffed: &Sniffed,
    outcomes: Vec<SeriesOutcome>,
    remarks: &mut ReadRemarks,
) -> Result<Loaded> {
    let table = sniffed.spec.table(sheet);
    let (mut outcomes, mut column_remarks) = (outcomes.into_iter(), ReadRemarks::default());
    let mut results = Vec::with_capacity(sniffed.candidates.len());
    for candidate in &sniffed.candidates {
        column_remarks.add(&candidate.remarks);
        if let Some(problem) = &candidate.refusal {
            results.push(Err(problem.clone()));
        } else if let Some(outcome) = outcomes.next() {
            column_remarks.add(&outcome.remarks);
            results.push(outcome.result.map_err(|problem| explain_gap(problem, &table, sniffed)));
        }
    }
    if results.len() > 1 {
        return data_set(&table, sniffed, results, column_remarks, remarks).map(Loaded::DataSet);
    }

    remarks.add(&column_remarks);
    let TrimmedSeries { series, trimmed } = results.remove(0)?;
    if trimmed > 0 {
        let (source, values) = (&sheet.source, counted(trimmed, "missing value"));
        let (label, extent) = (excerpt(&series.label().as_str()), series.describe_span());
        remarks
            .notes
            .push(format!("{source}: `{label}` runs {extent}, without {values} at its ends"));
    }
    Ok(Loaded::Series(series))
}

/// Adds a second remedy to the error about a gap in the dates, if the gap may come from reading a
/// column of codes, such as `MAR` for Morocco, as months. Other errors are returned unchanged.
///
/// A *remedy* is an argument of `load` that gets past an error. The error about a gap is known by
/// its only one, `gaps: "missing"`. The second, `pick_first`, is a `where:` that keeps only the
/// rows with the same code as the first row.
fn explain_gap(problem: ReadProblem, table: &SheetTable, sniffed: &Sniffed) -> ReadProblem {
    let ([LoadArgument::MissingGaps], Some(codes)) =
        (&problem.remedies[..], &sniffed.possible_codes)
    else {
        return problem;
    };
    let (column, pick) = (table.column_place(codes.column), codes.pick_first.clone());
    let hint = format!("if {column} holds codes and no part of the dates, pick one with `{pick}`");
    problem.and_hint(&hint).remedies([LoadArgument::MissingGaps, pick])
}

/// Makes a data set from the `results` of several candidate columns. A column that failed is kept
/// with its error, which is raised only if the script uses that column. If all failed, the first
/// error is returned.
fn data_set(
    table: &SheetTable,
    sniffed: &Sniffed,
    results: Vec<Result<TrimmedSeries>>,
    column_remarks: ReadRemarks,
    remarks: &mut ReadRemarks,
) -> Result<DataSet> {
    let (source, header) = (&table.sheet.source, &table.header);
    if let Some(Err(problem)) = results.first()
        && results.iter().all(|result| result.is_err())
    {
        return Err(problem.clone());
    }

    let (mut with_other_dates, mut shortened) = (Vec::new(), Vec::new());
    let mut columns: Vec<(usize, Result<Series>)> = Vec::new();
    for (candidate, result) in sniffed.candidates.iter().zip(results) {
        let &SeriesCandidate { line: column, has_other_dates, .. } = candidate;
        // The column seems to belong with another column of dates than the chosen one. The sniffer
        // has then refused it, unless the script named the dates.
        if has_other_dates && !sniffed.are_dates_stated {
            with_other_dates.push(table.column_place(column));
        }
        if result.as_ref().is_ok_and(|read| read.trimmed > 0) {
            shortened.push(format!("`{}`", excerpt(&header.names[column])));
        }
        columns.push((column, result.map(|read| read.series)));
    }
    if !with_other_dates.is_empty() {
        remarks.notes.push(format!(
            "{source}: the data set lacks {}, whose dates may be others; `column:` and `date:` load one such",
            listing(with_other_dates, "and")
        ));
    }
    if !shortened.is_empty() {
        remarks.notes.push(format!(
            "{source}: missing values are left off the ends of {}",
            listing(shortened, "and")
        ));
    }
    remarks.notes.extend(first_few(column_remarks.notes, source));
    remarks.warnings.extend(first_few(column_remarks.warnings, source));

    // Columns that mostly hold marks such as `<0.1` were no candidates. They are kept as errors
    // too, so that using one says what is wrong with it.
    let unreadable = sniffed.unreadable_columns.iter();
    columns.extend(unreadable.map(|unread| (unread.column, Err(unread.problem.clone()))));
    columns.sort_by_key(|&(column, _)| column);
    // `descriptions` are a column's other header cells, such as a code, by which a script may also
    // name it. `positions` are the rows that hold observations.
    let described = |(column, series): (usize, Result<Series>)| DataSetColumn {
        name: header.names[column].clone(),
        descriptions: header.descriptions(table.sheet, column),
        is_text: series.is_err() && has_only_text(table.sheet, &sniffed.spec.positions, column),
        series: series.map_err(|problem| problem.to_string()),
    };
    Ok(DataSet::new(columns.into_iter().map(described).collect()))
}

/// Cuts a long list of remarks about the file `source` short, and ends it with the number left out.
fn first_few(mut remarks: Vec<String>, source: &str) -> Vec<String> {
    if remarks.len() > MOST_COLUMN_REMARKS {
        let more = remarks.split_off(MOST_COLUMN_REMARKS - 1).len();
        remarks.push(format!(
            "{source}: {more} more such remarks concern other columns; `column:` shows those of one"
        ));
    }
    remarks
}

/// Whether the column has no number in these rows, not even one with a unit such as `1.2 bn`.
fn has_only_text(sheet: &DataSheet, rows: &[u32], column: usize) -> bool {
    let mut rows = rows.iter().map(|&row| row as usize);
    !rows.any(|row| sheet.holds_number(row, column) || is_quantity(sheet.cell(row, column)))
}
