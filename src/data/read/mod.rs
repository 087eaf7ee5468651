//! Reads time series from the bytes of a data file. This serves `load`, the function by which a
//! user's script reads data, and the command `fracpipe inspect`, which describes how a file is
//! read.
//!
//! The work has four stages:
//!
//! 1. [`mod@format`] turns a text file, workbook or Stata file into *sheets*, which are tables of text
//!    cells.
//! 2. [`sniff`] looks at a sheet and at the arguments of `load` (the [`LoadRequest`]), and makes
//!    every guess: where the names, dates and values are, and how they are written. The result is a
//!    *specification*, a [`spec::ReadSpec`].
//! 3. [`extract`] reads the series that the specification describes. It guesses nothing, and does
//!    not use `sniff`.
//! 4. [`assemble`] returns them as one series or as a data set of named series, and merges the
//!    notes and warnings (the *remarks*) of stages 2 and 3.
//!
//! A script's `export` adds a marker column to a CSV file that these stages would misread. Such a
//! file needs no guesses, and is read by [`exported`] instead.
//!
//! Where a file can be read in two ways, the result is an error, a [`ReadProblem`], that names both
//! ways and the argument of `load` which decides. If one way is much the likelier, it is taken, and
//! the problem becomes a *doubt* among the [`ReadRemarks`], which the user sees as a warning.

mod assemble;
mod cell;
mod exported;
mod extract;
mod format;
mod formula;
mod inspect;
mod limits;
mod problem;
mod request;
mod sheet;
mod sniff;
mod source;
mod spec;
mod text_table;

pub(crate) use cell::Pattern;
pub(crate) use exported::{EXPORT_MARK, loads_back};
pub(crate) use formula::{escape_formulas, unescape_formulas};
pub(crate) use inspect::inspect;
pub(crate) use problem::{ReadProblem, ReadRemarks};
pub(crate) use request::{
    Arrangement, DateOrder, Decimal, FiscalYear, Gaps, LoadRequest, ParseOptions, Pick,
    RowCondition,
};
pub(crate) use source::{DataSource, Memo};
pub(crate) use text_table::{TextRow, TextTable, read_text_table};

use super::{Calendar, DataSet, Series};
use extract::Extracted;
use problem::{Result, SAVE_FORMULAS};
use sheet::DataSheet;
use sniff::Sniffed;
use source::Opened;

/// What `load` gives: one series, or a data set of named series if the request leaves several
/// columns.
pub(crate) enum Loaded {
    Series(Series),
    DataSet(DataSet),
}

/// Reads what `request` asks for from a file, with the notes and warnings for the user. `path` only
/// names the file in messages.
pub(crate) fn load(
    path: &str,
    source: &DataSource,
    request: &LoadRequest,
) -> Result<(Loaded, ReadRemarks)> {
    // `opened` is the result of stage 1. Its *owner* is the file's bytes, unpacked from any
    // archive, with the warnings from unpacking. Its *dependent* is the sheets, which borrow those
    // bytes.
    let (opened, mut remarks) = (source.open(path, request)?, ReadRemarks::default());
    if let Some(loaded) = opened.marked_export(request) {
        let unpacked = opened.borrow_owner();
        remarks.warnings.extend(unpacked.doubt.iter().map(ReadProblem::to_string));
        remarks.warnings.extend_from_slice(&unpacked.warnings);
        return Ok((loaded, remarks));
    }
    let table = load_table(&opened, request, &mut remarks);
    remarks.warnings.extend(remarks.doubts.drain(..).map(|doubt| doubt.to_string()));
    // `guess` is the note that the file's text encoding was guessed, if it was.
    match (table, &opened.borrow_dependent().guess) {
        (Ok(table), _) => Ok((table.loaded, remarks)),
        // A name that is not found may have been garbled by a wrong guess of the file's encoding.
        (Err(problem), Some(encoding_note)) if problem.is_about_name() => {
            let hints = problem.hint.iter().chain([encoding_note]).map(String::as_str);
            Err(ReadProblem { hint: Some(hints.collect::<Vec<_>>().join("\n")), ..problem })
        }
        (Err(problem), _) => Err(problem),
    }
}

/// The series of a file, with the intermediate results that `inspect` describes.
struct LoadedTable<'a> {
    loaded: Loaded,
    /// The sheet that the series were read from.
    sheet: &'a DataSheet<'a>,
    /// The specification, and what else was guessed about the sheet.
    sniffed: Sniffed,
    /// The dates of all the table's observations, before any series was trimmed.
    calendar: Calendar,
}

/// Sniffs, extracts and assembles the series that `request` asks for from an opened file.
fn load_table<'a>(
    opened: &'a Opened,
    request: &LoadRequest,
    remarks: &mut ReadRemarks,
) -> Result<LoadedTable<'a>> {
    let (unpacked, file) = (opened.borrow_owner(), opened.borrow_dependent());
    let table = sniff::sniff_file(unpacked, file, request, remarks).and_then(|(sheet, sniffed)| {
        let Extracted { calendar, series } = extract::extract(sheet, &sniffed.spec)?;
        let loaded = assemble::assemble(sheet, &sniffed, series, remarks)?;
        Ok(LoadedTable { loaded, sheet, sniffed, calendar })
    });
    table.map_err(|problem| {
        // A workbook's formula without a saved result reads as an empty cell. That may be the
        // cause, unless the problem has `remedies`, which are arguments of `load` that would settle
        // it.
        let has_unsaved_formulas =
            file.tabs.iter().any(|tab| !tab.sheet.unsaved_formulas.is_empty());
        if problem.remedies.is_empty() && has_unsaved_formulas {
            problem.and_hint(&format!("some formulas have no saved results, so {SAVE_FORMULAS}"))
        } else {
            problem
        }
    })
}
