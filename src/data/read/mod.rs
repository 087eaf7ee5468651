//! Reads series from the bytes of a file.
//!
//! [`format`] turns any file into sheets of cells. [`table`] finds a sheet's dates, names and rows, reading
//! each [`cell`] by a convention that its whole column settles. [`assemble`] makes the series. Where the
//! file allows two readings, the result is a [`Problem`] that names the argument which decides.

mod assemble;
mod cell;
mod format;
mod inspect;
mod limits;
mod problem;
mod request;
mod sheet;
mod table;
mod text_table;

use std::path::Path;

pub(crate) use inspect::inspect;
pub(crate) use problem::{Problem, Remarks};
pub(crate) use request::{Condition, DateOrder, Decimal, Gaps, Pick, Request};
pub(crate) use text_table::{TextRow, TextTable, read_text_table};

use super::names::matching;
use super::{DataSet, Series};
use crate::suggest;
use assemble::Assembly;
use format::{File, Tab};
use problem::{Result, excerpt};
use request::Setting;
use sheet::Sheet;
use table::Table;
use table::layout::{self, Layout};

pub(crate) enum Loaded {
    Series(Series),
    DataSet(DataSet),
}

/// What `request` asks for from a file with these bytes. `path` only names the file in messages.
pub(crate) fn load(path: &str, bytes: &[u8], request: &Request) -> Result<(Loaded, Remarks)> {
    let mut remarks = Remarks::default();
    let mut file = format::open(path, bytes, request, &mut remarks)?;
    for Tab { sheet, .. } in &mut file.tabs {
        let rows = request.ignore_rows.iter().map(|number| number - sheet.row_number(0));
        rows.filter(|&row| row < sheet.height())
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|row| sheet.ignore(row));
    }
    let guessed_encoding = remarks.notes.first().cloned();
    let loaded = understand(path, &file, request, &mut remarks, |assembly, remarks| {
        assembly.loaded(remarks)
    });
    match (loaded, guessed_encoding) {
        (Ok(loaded), _) => Ok((loaded, remarks)),
        // A name that is not found may have been garbled.
        (Err(problem), Some(guess))
            if matches!(problem.argument, Some("column" | "where" | "date")) =>
        {
            let hints: Vec<&str> =
                problem.hint.iter().chain([&guess]).map(String::as_str).collect();
            Err(Problem { hint: Some(hints.join("\n")), ..problem })
        }
        (Err(problem), _) => Err(problem),
    }
}

/// Finds the table that `request` means, and hands it to `finish`.
fn understand<T>(
    path: &str,
    file: &File,
    request: &Request,
    remarks: &mut Remarks,
    finish: impl FnOnce(&Assembly, &mut Remarks) -> Result<T>,
) -> Result<T> {
    let sheet = choose_sheet(path, file, request)?;
    let source = &sheet.source;
    if let Some(number) =
        request.ignore_rows.iter().find(|&&number| number >= sheet.row_number(sheet.height()))
    {
        return Err(Problem::new(format!("{source} has no row {number}")).at("ignore_rows"));
    }
    let layout = layout::find(sheet, request)?.ok_or_else(|| {
        let state = if sheet.head().is_empty() { "is empty" } else { "has no numbers" };
        Problem::new(format!("{source} {state}"))
    })?;
    let mut table = Table::new(sheet, layout, request, remarks)?;
    let timeline = table.timeline(request, remarks)?;
    let file_stem = Path::new(path).file_stem().and_then(|stem| stem.to_str()).unwrap_or(path);
    finish(&Assembly { table: &table, timeline: &timeline, request, file_stem }, remarks)
}

/// The sheet that the request names; or else the only visible one with dates; or else with numbers.
fn choose_sheet<'a>(path: &str, file: &'a File, request: &Request) -> Result<&'a Sheet<'a>> {
    let names = file.tabs.iter().map(|tab| tab.name.as_str());
    let found = match &request.sheet {
        Some(Pick::Name(name)) => matching(name, names.clone()),
        Some(Pick::Number(number)) => {
            Vec::from_iter((*number <= file.tabs.len()).then(|| number - 1))
        }
        None if file.tabs.len() == 1 => vec![0],
        None => {
            let rank = |tab: &Tab| match layout::find(&tab.sheet, &Request::default()) {
                Ok(None) => (false, false, false),
                Ok(Some(Layout::Undated)) => (true, !tab.hidden, false),
                _ => (true, !tab.hidden, true),
            };
            let ranks: Vec<_> = file.tabs.iter().map(rank).collect();
            let best = ranks.iter().max().filter(|best| best.0);
            let best =
                best.ok_or_else(|| Problem::new(format!("no sheet of {path} has numbers")))?;
            (0..ranks.len()).filter(|&index| ranks[index] == *best).collect()
        }
    };
    match (found.as_slice(), &request.sheet) {
        (&[index], _) => Ok(&file.tabs[index].sheet),
        ([], Some(pick)) => {
            let names: Vec<String> = names.map(excerpt).collect();
            let wrong = if let Pick::Name(name) = pick { name.as_str() } else { "" };
            Err(Problem::new(format!("{path} has no sheet {pick}"))
                .hint(suggest::hint(wrong, "sheets", names.iter().map(String::as_str)))
                .at("sheet"))
        }
        (several, _) => {
            let pick = |&index: &usize| Setting::Sheet(Pick::Name(file.tabs[index].name.clone()));
            Err(Problem::new(format!("{path} has data in several sheets"))
                .choose("pick one", several.iter().map(pick)))
        }
    }
}
