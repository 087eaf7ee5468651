//! Reads series from the bytes of a file.
//!
//! [`format`] turns any file into sheets of cells. [`table`] finds a sheet's dates, names and rows, reading
//! each [`cell`] by a convention that its whole column settles. [`assemble`] makes the series.
//!
//! The rules that every layout is held to, with the files of [`table`] that apply them:
//!
//! | Rule | Where |
//! |---|---|
//! | What the script states is taken as it stands. | `stated` |
//! | No number is left out, and no row moved, without a warning or a label that explains it. | `strays`, `select`, `timeline` |
//! | A series takes its dates only from where it is plain that it does. | `rivals` |
//! | What may be part of a date is never offered as a code. | `parts`, `seasons` |
//! | A label or a year that is written once holds until the next. | `keys`, `date_columns` |
//! | Dates are read so that they run in sequence, in the file's order. | `dates`, `fiscal`, `swapped` |
//!
//! Where two readings remain, the result is a [`Problem`] that names both and the argument which decides.
//! If one is much the likelier, it is taken, and the problem becomes a doubt among the [`Remarks`].

mod assemble;
mod cell;
mod format;
mod inspect;
mod limits;
mod problem;
mod request;
mod sheet;
mod source;
mod table;
mod text_table;

use std::cmp::Reverse;
use std::sync::Arc;

pub(crate) use cell::Pattern;
pub(crate) use inspect::inspect;
pub(crate) use problem::{Problem, Remarks};
pub(crate) use request::{
    Arrangement, Condition, DateOrder, Decimal, FiscalYear, Gaps, Opening, Pick, Request,
};
pub(crate) use source::{Memo, Source};
pub(crate) use text_table::{TextRow, TextTable, read_text_table};

use super::{DataSet, Series};
use assemble::Assembly;
use format::{File, Tab};
use problem::Result;
use request::Setting;
use source::Opened;
use table::layout::{self, Layout};
use table::{Frame, Table};

pub(crate) enum Loaded {
    Series(Series),
    DataSet(DataSet),
}

/// What `request` asks for from a file. `path` only names the file in messages.
pub(crate) fn load(path: &str, source: &Source, request: &Request) -> Result<(Loaded, Remarks)> {
    let (opened, mut remarks) = (source.open(path, request)?, Remarks::default());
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
    let (unpacked, file) = (opened.borrow_owner(), opened.borrow_dependent());
    remarks.notes.extend(file.guess.clone());
    let index = choose_sheet(&unpacked.source, file, request)?;
    let (sheet, opening) = (&file.tabs[index].sheet, &request.opening);
    for (argument, numbers) in
        [("ignore_rows", &*opening.ignore_rows), ("header", opening.header.as_slice())]
    {
        if let Some(number) = numbers.iter().find(|&&own| own >= sheet.row_number(sheet.height())) {
            return Err(Problem::new(format!("{} has no row {number}", sheet.source)).at(argument));
        }
    }
    let frame = frame(file, index, request)?;
    let mut table = Table::new(sheet, &frame, request, remarks)?;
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

/// Whether the sheet lacks a column or a code that the request names.
fn lacks_names(file: &File, index: usize, request: &Request) -> bool {
    let sheet = &file.tabs[index].sheet;
    let seek = || {
        let frame = frame(file, index, request)?;
        let table = Table::new(sheet, &frame, request, &mut Remarks::default())?;
        let columns: Vec<usize> = table.other_columns().collect();
        let pick = request.column.iter().filter(|_| !table.is_across());
        pick.into_iter().try_for_each(|pick| table.header.find(sheet, pick, &columns).map(drop))
    };
    seek().is_err_and(|problem| problem.is_of_name() && problem.remedies.is_empty())
}

/// The sheet that the request names; or else the only visible one with dates, or else with numbers; or of
/// several such, the only one that has what the request names.
fn choose_sheet(path: &str, file: &File, request: &Request) -> Result<usize> {
    if request.sheet.is_some() && !file.is_workbook() {
        return Err(format::not_for("sheet", "workbooks", path));
    }
    let names = file.tabs.iter().map(|tab| tab.name.as_str());
    let found = match &request.sheet {
        Some(pick) => pick.among(names.clone()),
        None if file.tabs.len() == 1 => vec![0],
        None => {
            let rank = |tab: &Tab| match layout::find(&tab.sheet, &Request::default(), false) {
                Ok(None) => (false, false, false),
                Ok(Some(Layout::Undated)) => (true, !tab.hidden, false),
                _ => (true, !tab.hidden, true),
            };
            let ranks: Vec<_> = file.tabs.iter().map(rank).collect();
            let best = ranks.iter().max().filter(|best| best.0);
            let best =
                best.ok_or_else(|| Problem::new(format!("no sheet of {path} has numbers")))?;
            let mut found: Vec<usize> =
                (0..ranks.len()).filter(|&own| ranks[own] == *best).collect();
            if found.len() > 1 && !matches!(request.column, Some(Pick::Number(_))) {
                let mut fitting = found.clone();
                fitting.retain(|&index| !lacks_names(file, index, request));
                found = if fitting.is_empty() { found } else { fitting };
            }
            // The fullest comes first, since a sheet of contents may have some dates and numbers too.
            let height =
                |index: usize| frame(file, index, request).map_or(0, |own| own.observations());
            if found.len() > 1 {
                let most = found.iter().map(|&index| height(index)).max().unwrap_or(0);
                found.sort_by_cached_key(|&index| Reverse(2 * height(index) > most));
            }
            found
        }
    };
    match (found.as_slice(), &request.sheet) {
        (&[index], _) => Ok(index),
        ([], Some(pick)) => Err(Problem::not_among(path, "sheet", pick, names)),
        (several, _) => {
            let pick = |&index: &usize| Setting::Sheet(Pick::Name(file.tabs[index].name.clone()));
            Err(Problem::new(format!("{path} has data in several sheets"))
                .choose("pick one", several.iter().map(pick)))
        }
    }
}
