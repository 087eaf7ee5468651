//! Chooses the sheet of a workbook, and tells of other data in the workbook or archive that are left out.

use std::cmp::Reverse;

use super::format::{self, File, Tab, Unpacked};
use super::frame;
use super::problem::{Problem, Remarks, Result};
use super::request::{Pick, Request, Setting};
use super::table::{Contents, Table};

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

/// Whether no cell at the top of a sheet without numbers has the name of the column that the request asks for.
fn lacks_column_name(tab: &Tab, request: &Request) -> bool {
    let cells = tab.sheet.head().into_iter().flat_map(|row| tab.sheet.cells(row));
    match &request.column {
        Some(pick @ Pick::Name(_)) if !tab.contents().has_numbers => pick.among(cells).is_empty(),
        _ => false,
    }
}

/// The sheet that the request names; or else the only visible one with dates, or else with numbers; or of
/// several such, the only one that has what the request names.
pub(super) fn choose_sheet(path: &str, file: &File, request: &Request) -> Result<usize> {
    if request.sheet.is_some() && !file.is_workbook() {
        return Err(format::not_for("sheet", "workbooks", path));
    }
    let names = file.tabs.iter().map(|tab| tab.name.as_str());
    let found = match &request.sheet {
        Some(pick) => pick.among(names.clone()),
        None if file.tabs.len() == 1 => vec![0],
        None => {
            let rank = |tab: &Tab| {
                let Contents { has_numbers, has_dates, .. } = tab.contents();
                (has_numbers, has_numbers && !tab.hidden, has_dates)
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

/// The doubts about the sheets, and the files of the archive, that hold series and were passed over for the
/// sheet at `chosen`.
pub(super) fn passed_over(
    unpacked: &Unpacked,
    file: &File,
    chosen: usize,
    request: &Request,
) -> Vec<Problem> {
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
        doubts.push(Problem::passed_over(&unpacked.source, name(chosen), &others, Setting::Sheet));
    }
    doubts
}
