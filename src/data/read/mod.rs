//! Reads series from the bytes of a file.
//!
//! [`format`] turns any file into sheets of cells. [`table`] finds a sheet's dates, names and rows, reading
//! each [`cell`] by a convention that its whole column settles. [`assemble`] makes the series.
//! [`choice`] and [`omitted`] account for the files, sheets and columns that give none. [`exported`] reads
//! the files that `export` has marked, and needs none of this.
//!
//! The rules that every layout is held to, with the files of [`table`] that apply them:
//!
//! | Rule | Where |
//! |---|---|
//! | What the script states is taken as it stands. | `stated` |
//! | No number is left out, and no row moved, without a warning or a label that explains it. | `strays`, `edges`, `select`, `timeline` |
//! | A series takes its dates only from where it is plain that it does. | `rivals` |
//! | What may be part of a date is never offered as a code. | `parts`, `seasons` |
//! | What the script picks by is a code, even if it looks like a month. | `month_codes` |
//! | A row of dates makes a table wide only if it does not describe dated columns. | `orientation` |
//! | A label or a year that is written once holds until the next. | `keys`, `date_columns` |
//! | Dates are read so that they run in sequence, in the file's order. | `dates`, `fiscal`, `swapped` |
//!
//! Where two readings remain, the result is a [`Problem`] that names both and the argument which decides.
//! If one is much the likelier, it is taken, and the problem becomes a doubt among the [`Remarks`].

mod assemble;
mod cell;
mod choice;
mod exported;
mod format;
mod formula;
mod inspect;
mod limits;
mod omitted;
mod problem;
mod request;
mod sheet;
mod source;
mod table;
mod text_table;

use std::sync::Arc;

pub(crate) use cell::Pattern;
pub(crate) use exported::{EXPORT_MARK, loads_back};
pub(crate) use formula::{escape_formulas, unescape_formulas};
pub(crate) use inspect::inspect;
pub(crate) use problem::{Problem, Remarks};
pub(crate) use request::{
    Arrangement, Condition, DateOrder, Decimal, FiscalYear, Gaps, Opening, Pick, Request,
};
pub(crate) use source::{Memo, Source};
pub(crate) use text_table::{TextRow, TextTable, read_text_table};

use super::{DataSet, Series};
use assemble::Assembly;
use format::File;
use problem::{Result, SAVE_FORMULAS};
use source::Opened;
use table::{Frame, Table};

pub(crate) enum Loaded {
    Series(Series),
    DataSet(DataSet),
}

/// What `request` asks for from a file. `path` only names the file in messages.
pub(crate) fn load(path: &str, source: &Source, request: &Request) -> Result<(Loaded, Remarks)> {
    let (opened, mut remarks) = (source.open(path, request)?, Remarks::default());
    if let Some(loaded) = opened.marked_export(request) {
        let unpacked = opened.borrow_owner();
        remarks.warnings.extend(unpacked.doubt.iter().map(Problem::to_string));
        remarks.warnings.extend_from_slice(&unpacked.warnings);
        return Ok((loaded, remarks));
    }
    let loaded = understand(&opened, request, &mut remarks, |own, remarks| own.loaded(remarks));
    remarks.warnings.extend(remarks.doubts.drain(..).map(|doubt| doubt.to_string()));
    match (loaded, &opened.borrow_dependent().guess) {
        (Ok(loaded), _) => Ok((loaded, remarks)),
        // A name that is not found may have been garbled.
        (Err(problem), Some(guess)) if problem.is_of_name() => {
            let hints: Vec<&str> = problem.hint.iter().chain([guess]).map(String::as_str).collect();
            Err(Problem { hint: Some(hints.join("\n")), ..problem })
        }
        (Err(problem), _) => Err(problem),
    }
}

/// Finds the table that `request` means, and hands it to `finish`.
fn understand<T>(
    opened: &Opened,
    request: &Request,
    remarks: &mut Remarks,
    finish: impl FnOnce(&Assembly, &mut Remarks) -> Result<T>,
) -> Result<T> {
    assemble_table(opened, request, remarks, finish).map_err(|problem| {
        let mut tabs = opened.borrow_dependent().tabs.iter();
        // Such formulas read as empty cells, which may be all that is wrong with the table.
        if problem.remedies.is_empty() && tabs.any(|tab| !tab.sheet.unsaved_formulas.is_empty()) {
            problem.and_hint(&format!("some formulas have no saved results, so {SAVE_FORMULAS}"))
        } else {
            problem
        }
    })
}

/// The work of [`understand`], without its advice about formulas.
fn assemble_table<T>(
    opened: &Opened,
    request: &Request,
    remarks: &mut Remarks,
    finish: impl FnOnce(&Assembly, &mut Remarks) -> Result<T>,
) -> Result<T> {
    let (unpacked, file) = (opened.borrow_owner(), opened.borrow_dependent());
    remarks.notes.extend(file.guess.clone());
    remarks.warnings.extend_from_slice(&unpacked.warnings);
    let index = choice::choose_sheet(&unpacked.source, file, request)?;
    remarks.doubts.extend(choice::passed_over(unpacked, file, index, request));
    let (sheet, opening) = (&file.tabs[index].sheet, &request.opening);
    for (argument, numbers) in
        [("ignore_rows", &*opening.ignore_rows), ("header", opening.header.as_slice())]
    {
        if let Some(number) = numbers.iter().find(|&&own| own >= sheet.row_number(sheet.height())) {
            return Err(Problem::new(format!("{} has no row {number}", sheet.source)).at(argument));
        }
    }
    let frame = frame(file, index, request)?;
    if file.marked_export.is_none() && request.frequency.is_none() {
        remarks.warnings.extend(frame.warning_of_edits.clone());
    }
    let mut table_remarks = Remarks::default();
    let mut table = match Table::new(sheet, &frame, request, &mut table_remarks) {
        Err(problem)
            if problem.argument == Some("where")
                && let Some(restated) = frame.with_part_as_code(sheet, request) =>
        {
            *remarks = Remarks::default();
            return assemble_table(opened, &restated, remarks, finish);
        }
        table => table?,
    };
    remarks.add(&table_remarks);
    let timeline = table.timeline(request, remarks)?;
    finish(
        &Assembly { table: &table, timeline: &timeline, request, file_stem: &unpacked.stem },
        remarks,
    )
}

/// The table of a sheet, which is found once for all its series.
fn frame(file: &File, index: usize, request: &Request) -> Result<Arc<Frame>> {
    let general = Request { column: None, conditions: Vec::new(), ..request.clone() };
    let find = || Frame::new(&file.tabs[index].sheet, &general).map(Arc::new);
    file.frames.get((index, general.clone()), find)
}
