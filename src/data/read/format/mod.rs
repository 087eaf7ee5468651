//! Turns the bytes of a data file into sheets of cells, before any table is looked for in them.
//!
//! `unpack` removes gzip or zip compression. `open` then reads delimited text, a workbook or a
//! Stata file; the content decides the format, not the extension. A *sheet* is rows of cells as
//! text. Only a workbook has several. Failures are `ReadProblem`s, which are messages for the user.
//! They may name arguments of `load`, the function by which the user's script reads a file.

mod archive;
mod dialect;
mod foreign;
mod marks;
mod moment;
mod repeats;
mod stata;
mod text;
mod workbook;

use std::sync::{Arc, OnceLock};

pub(super) use archive::{Unpacked, unpack};

use super::exported::MarkedExport;
use super::problem::{ReadProblem, Result, excerpt};
use super::request::{LoadRequest, ParseOptions};
use super::sheet::{DataSheet, SheetFormat};
use super::sniff::{SheetContents, TableFrame};
use super::source::Memo;
use crate::data::encoding::decode_data;

/// A data file that has been split into sheets of cells.
pub(super) struct OpenedFile<'a> {
    /// The format in words, as in "text in UTF-8, separated by commas".
    pub(super) description: String,
    /// A note for the user, if the text is not Unicode and its code page was guessed.
    pub(super) guess: Option<String>,
    /// The sheets, of which there is at least one.
    pub(super) tabs: Vec<Tab<'a>>,
    /// A cache that later stages fill with the outline of the table in a sheet: where its dates,
    /// names and data are. The key is the sheet's index and the arguments of `load`.
    pub(super) frames: Memo<(usize, LoadRequest), Result<Arc<TableFrame>>>,
    /// The series, if this is a CSV file that a script's `export` wrote with a marker column. Such
    /// a file is read without any guessing.
    pub(super) marked_export: Option<MarkedExport>,
}

/// A sheet of a workbook with its name, or the single, unnamed sheet of any other file.
pub(super) struct Tab<'a> {
    pub(super) name: String,
    pub(super) hidden: bool,
    pub(super) sheet: DataSheet<'a>,
    contents: OnceLock<SheetContents>,
}

impl<'a> Tab<'a> {
    fn new(name: String, hidden: bool, sheet: DataSheet<'a>) -> Self {
        Self { name, hidden, sheet, contents: OnceLock::new() }
    }

    /// What kind of content the sheet has, such as whether it holds series. It is computed once.
    pub(super) fn contents(&self) -> SheetContents {
        *self.contents.get_or_init(|| SheetContents::of(&self.sheet))
    }
}

/// Detects the format of an unpacked file and splits it into sheets. `opening` has the arguments of
/// `load` that affect this stage, such as the separator, the encoding and the rows to ignore.
pub(super) fn open<'a>(unpacked: &'a Unpacked, opening: &ParseOptions) -> Result<OpenedFile<'a>> {
    let (path, bytes) = (&unpacked.source, unpacked.bytes.as_slice());
    let unreadable = |cause: String| ReadProblem::unreadable(path, &cause);
    // `foreign` recognises formats that cannot be read, such as SAS or JSON, and says what to do.
    if let Some(advice) = foreign::advice_for_binary(path, bytes) {
        return Err(unreadable(advice.to_owned()));
    }
    let (is_workbook, is_stata) = (workbook::recognises(bytes), stata::recognises(bytes));
    for (argument, is_given, applies, kind) in [
        ("separator", opening.separator.is_some(), !is_workbook && !is_stata, "text files"),
        ("encoding", opening.encoding.is_some(), !is_workbook, "text and Stata files"),
        ("header", opening.header.is_some(), !is_stata, "text files and workbooks"),
    ] {
        if is_given && !applies {
            return Err(not_for(argument, kind, path));
        }
    }

    let single_tab = |sheet| vec![Tab::new(String::new(), false, sheet)];
    let mut guess = None;
    let (description, mut tabs) = if is_workbook {
        workbook::read(bytes).map(|(kind, tabs)| (kind.to_owned(), tabs)).map_err(unreadable)?
    } else if is_stata {
        (
            "a Stata file".to_owned(),
            single_tab(stata::read(bytes, opening.encoding).map_err(unreadable)?),
        )
    } else {
        let decoded = decode_data(bytes, opening.encoding).map_err(unreadable)?;
        if let Some(advice) = foreign::advice_for_text(&decoded.text) {
            return Err(unreadable(advice.to_owned()));
        }
        let encoding = decoded.encoding.name();
        guess = decoded.guessed.then(|| {
            format!(
                "{path} is not UTF-8, and was read as {encoding}; `encoding:` states its code page"
            )
        });
        let sheet = text::read(decoded.text, opening).map_err(unreadable)?;
        (
            format!("text in {encoding}, separated by {}", text::separators(sheet.format)),
            single_tab(sheet),
        )
    };
    let several = tabs.len() > 1;
    for Tab { name, sheet, .. } in &mut tabs {
        let sheet_suffix =
            if several { format!(", sheet `{}`", excerpt(name)) } else { String::new() };
        sheet.source = format!("{path}{sheet_suffix}").into();
        // The argument `header` numbers the row of column names from 1, and 0 says that there is
        // none. So `names_row` is `None` if unstated, `Some(None)` for no names, or the row's
        // index.
        sheet.names_row = opening.header.map(|number| number.checked_sub(1));
        // The titles above the names, and the rows in `ignore_rows`, are made to read as empty.
        // `first` is the number by which the user knows the row with index 0.
        let titles = 0..sheet.names_row.flatten().unwrap_or(0).min(sheet.height());
        let (first, height) = (sheet.row_number(0), sheet.height());
        let ignored = opening.ignore_rows.iter().map(|number| number - first);
        ignored.filter(|&row| row < height).chain(titles).for_each(|row| sheet.ignore(row));
    }
    let marked_export = MarkedExport::read(path, bytes);
    Ok(OpenedFile { description, guess, tabs, frames: Memo::default(), marked_export })
}

/// The error for an `argument` of `load` that applies only to another `kind` of file.
pub(super) fn not_for(argument: &'static str, kind: &str, path: &str) -> ReadProblem {
    ReadProblem::new(format!("`{argument}` is for {kind}, and {path} is not one")).at(argument)
}

impl OpenedFile<'_> {
    pub(super) fn is_workbook(&self) -> bool {
        self.tabs[0].sheet.format == SheetFormat::Workbook
    }
}
