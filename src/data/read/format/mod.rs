//! Turns the bytes of a file into sheets of cells. The content decides the format, not the extension.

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
use super::problem::{Problem, Result, excerpt};
use super::request::{Opening, Request};
use super::sheet::{Format, Sheet};
use super::sniff::{Contents, Frame};
use super::source::Memo;
use crate::data::encoding::decode_data;

pub(super) struct File<'a> {
    /// "text in UTF-8, separated by commas".
    pub(super) description: String,
    /// The note that its code page was guessed.
    pub(super) guess: Option<String>,
    /// At least one.
    pub(super) tabs: Vec<Tab<'a>>,
    /// The tables that were found, by their sheet and by what was asked.
    pub(super) frames: Memo<(usize, Request), Result<Arc<Frame>>>,
    /// The series, if the file is one that `export` has marked.
    pub(super) marked_export: Option<MarkedExport>,
}

/// A sheet of a workbook, or the only one of any other file.
pub(super) struct Tab<'a> {
    pub(super) name: String,
    pub(super) hidden: bool,
    pub(super) sheet: Sheet<'a>,
    contents: OnceLock<Contents>,
}

impl<'a> Tab<'a> {
    fn new(name: String, hidden: bool, sheet: Sheet<'a>) -> Self {
        Self { name, hidden, sheet, contents: OnceLock::new() }
    }

    pub(super) fn contents(&self) -> Contents {
        *self.contents.get_or_init(|| Contents::of(&self.sheet))
    }
}

pub(super) fn open<'a>(unpacked: &'a Unpacked, opening: &Opening) -> Result<File<'a>> {
    let (path, bytes) = (&unpacked.source, unpacked.bytes.as_slice());
    let unreadable = |cause: String| Problem::unreadable(path, &cause);
    if let Some(advice) = foreign::binary(path, bytes) {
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

    let alone = |sheet| vec![Tab::new(String::new(), false, sheet)];
    let mut guess = None;
    let (description, mut tabs) = if is_workbook {
        workbook::read(bytes).map(|(kind, tabs)| (kind.to_owned(), tabs)).map_err(unreadable)?
    } else if is_stata {
        (
            "a Stata file".to_owned(),
            alone(stata::read(bytes, opening.encoding).map_err(unreadable)?),
        )
    } else {
        let decoded = decode_data(bytes, opening.encoding).map_err(unreadable)?;
        if let Some(advice) = foreign::text(&decoded.text) {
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
            alone(sheet),
        )
    };
    let several = tabs.len() > 1;
    for Tab { name, sheet, .. } in &mut tabs {
        let own = if several { format!(", sheet `{}`", excerpt(name)) } else { String::new() };
        sheet.source = format!("{path}{own}").into();
        sheet.names_row = opening.header.map(|number| number.checked_sub(1));
        let titles = 0..sheet.names_row.flatten().unwrap_or(0).min(sheet.height());
        let (first, height) = (sheet.row_number(0), sheet.height());
        let ignored = opening.ignore_rows.iter().map(|number| number - first);
        ignored.filter(|&row| row < height).chain(titles).for_each(|row| sheet.ignore(row));
    }
    let marked_export = MarkedExport::read(path, bytes);
    Ok(File { description, guess, tabs, frames: Memo::default(), marked_export })
}

pub(super) fn not_for(argument: &'static str, kind: &str, path: &str) -> Problem {
    Problem::new(format!("`{argument}` is for {kind}, and {path} is not one")).at(argument)
}

impl File<'_> {
    pub(super) fn is_workbook(&self) -> bool {
        self.tabs[0].sheet.format == Format::Workbook
    }
}
