//! Recognises files that users often try to load as data but that fracpipe cannot read.
//!
//! Examples are R, SAS and Parquet files, JSON, and the web page that a failed download leaves.
//! Each function returns a message that says what the file is and what to do about it, or `None`
//! if the file is not one of these, so that reading can go on.

use serde::de::IgnoredAny;

const R_DATA: &str = "it is an R data file; save the data with `write.csv`";
pub(super) const GRETL: &str = "it is a gretl data file; export it as CSV or as a Stata file";
const SAS: &str = "it is a SAS file; export it as CSV";
const JSON: &str = "it is JSON; download the data as CSV";
const WEB_PAGE: &str =
    "it is a web page (HTML); the download may have failed, or else save it as CSV or xlsx";

/// The bytes that each binary format starts with, and the message for that format.
const SIGNATURES: [(&[u8], &str); 22] = [
    (b"X\n\0\0\0", R_DATA),
    (b"RDX2\n", R_DATA),
    (b"RDX3\n", R_DATA),
    (b"RDA2\n", R_DATA),
    (b"RDA3\n", R_DATA),
    (b"gretl-purebin", GRETL),
    (b"\0\0\0\0\0\0\0\0\0\0\0\0\xc2\xea\x81\x60", SAS),
    (b"HEADER RECORD*******", SAS),
    (b"$FL2", "it is an SPSS file; save it as CSV"),
    (b"$FL3", "it is an SPSS file; save it as CSV"),
    (b"New MicroTSP Workfile", "it is an EViews workfile; save it as CSV or xlsx"),
    (b"MATLAB 5", "it is a MATLAB file; save it as CSV"),
    (b"MATLAB 7", "it is a MATLAB file; save it as CSV"),
    (b"PAR1", "it is a Parquet file; save it as CSV"),
    (b"ARROW1", "it is an Arrow (Feather) file; save it as CSV"),
    (b"\x89HDF", "it is an HDF5 or NetCDF file; save it as CSV"),
    (b"%PDF", "it is a PDF document, not a table of data"),
    (b"version https://git-lfs", "it is a Git LFS pointer; fetch the file with `git lfs pull`"),
    (b"BZh91AY", "it is compressed with bzip2; unpack it first"),
    (b"\xfd7zXZ\0", "it is compressed with xz; unpack it first"),
    (b"\x28\xb5\x2f\xfd", "it is compressed with zstd; unpack it first"),
    (b"7z\xbc\xaf", "it is a 7-Zip archive; unpack it first"),
];

/// The message for an unsupported binary format, which is recognised by its first bytes.
pub(super) fn advice_for_binary(path: &str, bytes: &[u8]) -> Option<&'static str> {
    let known = SIGNATURES
        .iter()
        .find_map(|&(signature, advice)| bytes.starts_with(signature).then_some(advice));
    // An R file may also be text that starts with `A`, or be compressed so that its signature is
    // hidden. The extension identifies it then.
    let is_r = [".rds", ".rda", ".rdata"].iter().any(|end| path.to_lowercase().ends_with(end));
    if is_r && (known.is_some() || bytes.starts_with(b"A\n")) {
        return Some(R_DATA);
    }
    known
        .or((bytes.get(257..262) == Some(b"ustar"))
            .then_some("it is a tar archive; unpack it first"))
}

/// The message for decoded text that is JSON, XML or HTML.
pub(super) fn advice_for_text(text: &str) -> Option<&'static str> {
    let text = text.trim_ascii_start();
    let start = text[..text.floor_char_boundary(4096)].to_ascii_lowercase();
    let has = |marks: &[&str]| marks.iter().any(|mark| start.contains(mark));
    if start.starts_with(['{', '[']) {
        // A table's title may start with a bracket too. So the text must be one whole JSON value,
        // or a sequence of objects, or else start like an object with a quoted key.
        let mut values = serde_json::Deserializer::from_str(text).into_iter::<IgnoredAny>();
        let is_json = values.next().is_some_and(|first| first.is_ok())
            && values.next().is_none_or(|second| second.is_ok() && start.starts_with('{'));
        let mut marks = start.chars().filter(|c| !c.is_whitespace() && *c != '[');
        (is_json || (marks.next(), marks.next()) == (Some('{'), Some('"'))).then_some(JSON)
    } else if !start.starts_with('<') && !start.starts_with("mime-version:") {
        None
    } else if has(&["<gretldata"]) {
        Some(GRETL)
    } else if start.starts_with("<?xml") && !has(&["<html"]) {
        Some("it is an XML document; save it as CSV or xlsx")
    } else {
        has(&["<!doctype html", "<html", "<head>", "<meta ", "<body", "<table", "<div", "<style"])
            .then_some(WEB_PAGE)
    }
}
