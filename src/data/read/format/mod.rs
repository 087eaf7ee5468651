//! Turns the bytes of a file into sheets of cells. The content decides the format, not the extension.

mod dialect;
mod repeats;
mod stata;
mod text;
mod workbook;

use super::problem::{Problem, Remarks, Result, excerpt};
use super::request::Request;
use super::sheet::Sheet;
use crate::data::encoding::decode_data;

pub(super) struct File<'a> {
    /// "text in UTF-8, separated by commas".
    pub(super) description: String,
    /// At least one.
    pub(super) tabs: Vec<Tab<'a>>,
}

/// A sheet of a workbook, or the only one of any other file.
pub(super) struct Tab<'a> {
    pub(super) name: String,
    pub(super) hidden: bool,
    pub(super) sheet: Sheet<'a>,
}

/// What files start with that are often mistaken for data, and what to do about each.
const OTHER_FORMATS: [(&[u8], &str); 12] = [
    (b"\x1f\x8b", "it is compressed with gzip; unpack it first"),
    (b"%PDF", "it is a PDF document, not a table of data"),
    (b"PAR1", "it is a Parquet file; save it as CSV"),
    (b"RDX", "it is an R workspace; save the data with `write.csv`"),
    (b"$FL2", "it is an SPSS file; save it as CSV"),
    (b"New MicroTSP Workfile", "it is an EViews workfile; save it as CSV or xlsx"),
    (b"{\"", "it is JSON; download the data as CSV"),
    (b"MATLAB 5", "it is a MATLAB file; save it as CSV"),
    (b"<!doctype html", "it is a web page; the download may have failed, or else save it as CSV"),
    (b"<html", "it is a web page; the download may have failed, or else save it as CSV"),
    (b"<?xml", "it is an XML document; save it as CSV or xlsx"),
    (b"version https://git-lfs", "it is a Git LFS pointer; fetch the file with `git lfs pull`"),
];

pub(super) fn open<'a>(
    path: &str,
    bytes: &'a [u8],
    request: &Request,
    remarks: &mut Remarks,
) -> Result<File<'a>> {
    let unreadable = |cause: String| Problem::new(format!("cannot read {path}: {cause}"));
    let start = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii_start();
    let opens = |mark: &[u8]| start.get(..mark.len()).is_some_and(|s| s.eq_ignore_ascii_case(mark));
    if let Some((_, advice)) = OTHER_FORMATS.iter().find(|(mark, _)| opens(mark)) {
        return Err(unreadable((*advice).to_owned()));
    }

    let (is_workbook, is_stata) = (workbook::recognises(bytes), stata::recognises(bytes));
    for (argument, is_given, applies, kind) in [
        ("sheet", request.sheet.is_some(), is_workbook, "workbooks"),
        ("separator", request.separator.is_some(), !is_workbook && !is_stata, "text files"),
        ("encoding", request.encoding.is_some(), !is_workbook, "text and Stata files"),
    ] {
        if is_given && !applies {
            let message = format!("`{argument}` is for {kind}, and {path} is not one");
            return Err(Problem::new(message).at(argument));
        }
    }

    let alone = |description: String, sheet| File {
        description,
        tabs: vec![Tab { name: String::new(), hidden: false, sheet }],
    };
    let mut file = if is_workbook {
        workbook::read(bytes).map_err(unreadable)?
    } else if is_stata {
        alone("a Stata file".to_owned(), stata::read(bytes, request.encoding).map_err(unreadable)?)
    } else {
        let decoded = decode_data(bytes, request.encoding).map_err(unreadable)?;
        let encoding = decoded.encoding.name();
        if decoded.guessed {
            remarks.notes.push(format!(
                "{path} is not UTF-8, and was read as {encoding}; `encoding:` states its code page"
            ));
        }
        let sheet = text::read(decoded.text, request).map_err(unreadable)?;
        alone(format!("text in {encoding}, separated by {}", text::separators(sheet.format)), sheet)
    };
    let several = file.tabs.len() > 1;
    for tab in &mut file.tabs {
        let sheet =
            if several { format!(", sheet `{}`", excerpt(&tab.name)) } else { String::new() };
        tab.sheet.source = format!("{path}{sheet}").into();
    }
    Ok(file)
}
