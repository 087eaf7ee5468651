//! Chooses the sheet of a workbook that a user's call to `load` means, and warns of other data in
//! the workbook or archive that are left out. This comes before the sheet is read.
//!
//! A *tab* is a sheet with its name, and any file but a workbook has just one. The *request* is the
//! arguments of `load`, among which `column` and `where` (its `conditions`) pick a series. A `Pick`
//! is a name or a number from 1. A *doubt* is a less likely reading of the file, which the user
//! sees as a warning.

use std::cmp::Reverse;
use std::sync::Arc;

use super::contents::SheetContents;
use super::frame::TableFrame;
use super::selection::Selection;
use crate::data::read::format::{self, OpenedFile, Tab, Unpacked};
use crate::data::read::problem::{ReadProblem, ReadRemarks, Result};
use crate::data::read::request::{LoadArgument, LoadRequest, Pick};

/// Finds the dates, header and data of the sheet at `index`. The result is cached for all the
/// requests that differ only in the series that they pick.
pub(super) fn cached_frame(
    file: &OpenedFile,
    index: usize,
    request: &LoadRequest,
) -> Result<Arc<TableFrame>> {
    let general = LoadRequest { column: None, conditions: Vec::new(), ..request.clone() };
    let find = || TableFrame::new(&file.tabs[index].sheet, &general).map(Arc::new);
    file.frames.get((index, general.clone()), find)
}

/// Whether the sheet at `index` lacks a column that the request names, or a value that its `where`
/// picks.
fn lacks_names(file: &OpenedFile, index: usize, request: &LoadRequest) -> bool {
    let sheet = &file.tabs[index].sheet;
    // Tries to pick the rows and the column. If the dates run across, `column` names a row, and
    // `Selection::new` has looked for it.
    let seek = || {
        let frame = cached_frame(file, index, request)?;
        let table = Selection::new(sheet, &frame, request, &mut ReadRemarks::default())?.table;
        let columns: Vec<usize> = table.other_columns().collect();
        let pick = request.column.iter().filter(|_| !table.is_across());
        pick.into_iter().try_for_each(|pick| table.header.find(sheet, pick, &columns).map(drop))
    };
    // Only an error about a name counts. One with remedies, which are arguments that would settle
    // it, means that the name is ambiguous or that the sheet may be read in another way.
    seek().is_err_and(|problem| problem.is_about_name() && problem.remedies.is_empty())
}

/// Whether the sheet has no numbers, and none of its top cells has the name of the requested column
/// either.
fn lacks_column_name(tab: &Tab, request: &LoadRequest) -> bool {
    let cells = tab.sheet.head().into_iter().flat_map(|row| tab.sheet.cells(row));
    match &request.column {
        Some(pick @ Pick::Name(_)) if !tab.contents().has_numbers => pick.among(cells).is_empty(),
        _ => false,
    }
}

/// Returns the index of the sheet that the request names. Otherwise prefers sheets with numbers,
/// among them visible ones, then those with dates, and then those that have what the request names.
/// Fails if several remain.
pub(super) fn choose_sheet(path: &str, file: &OpenedFile, request: &LoadRequest) -> Result<usize> {
    if request.sheet.is_some() && !file.is_workbook() {
        return Err(format::not_for("sheet", "workbooks", path));
    }
    let names = file.tabs.iter().map(|tab| tab.name.as_str());
    let found = match &request.sheet {
        Some(pick) => pick.among(names.clone()),
        None if file.tabs.len() == 1 => vec![0],
        None => {
            let rank = |tab: &Tab| {
                let SheetContents { has_numbers, has_dates, .. } = tab.contents();
                (has_numbers, has_numbers && !tab.hidden, has_dates)
            };
            let ranks: Vec<_> = file.tabs.iter().map(rank).collect();
            let best = ranks.iter().max().filter(|(has_numbers, ..)| *has_numbers);
            let best =
                best.ok_or_else(|| ReadProblem::new(format!("no sheet of {path} has numbers")))?;
            let mut found: Vec<usize> =
                (0..ranks.len()).filter(|&index| ranks[index] == *best).collect();
            if found.len() > 1 && !matches!(request.column, Some(Pick::Number(_))) {
                let mut fitting = found.clone();
                fitting.retain(|&index| !lacks_names(file, index, request));
                found = if fitting.is_empty() { found } else { fitting };
            }
            // If several sheets are left, the error below lists them. Those with over half as many
            // observations as the longest come first, since a table of contents may have some dates
            // and numbers too.
            let height = |index: usize| {
                cached_frame(file, index, request).map_or(0, |frame| frame.observations())
            };
            if found.len() > 1 {
                let most = found.iter().map(|&index| height(index)).max().unwrap_or(0);
                found.sort_by_cached_key(|&index| Reverse(2 * height(index) > most));
            }
            found
        }
    };
    match (found.as_slice(), &request.sheet) {
        (&[index], _) => Ok(index),
        ([], Some(pick)) => Err(ReadProblem::not_among(path, "sheet", pick, names)),
        (several, _) => {
            let pick =
                |&index: &usize| LoadArgument::Sheet(Pick::Name(file.tabs[index].name.clone()));
            Err(ReadProblem::new(format!("{path} has data in several sheets"))
                .choose("pick one", several.iter().map(pick)))
        }
    }
}

/// The doubts about the sheets, and the files of the archive, that hold series and were passed over
/// for the sheet at `chosen`.
pub(super) fn passed_over(
    unpacked: &Unpacked,
    file: &OpenedFile,
    chosen: usize,
    request: &LoadRequest,
) -> Vec<ReadProblem> {
    // `unpacked` is the file as taken out of any archive. Its doubt names the other data files.
    let mut doubts = Vec::from_iter(unpacked.doubt.clone());
    let is_passed_over = |&index: &usize| {
        index != chosen
            && request.sheet.is_none()
            && file.tabs[index].contents().has_series
            && !lacks_names(file, index, request)
            && !lacks_column_name(&file.tabs[index], request)
    };
    let name = |index: usize| file.tabs[index].name.as_str();
    let others: Vec<&str> = (0..file.tabs.len()).filter(is_passed_over).map(name).collect();
    if !others.is_empty() {
        doubts.push(ReadProblem::passed_over(
            &unpacked.source,
            name(chosen),
            &others,
            LoadArgument::Sheet,
        ));
    }
    doubts
}
