//! Decodes the bytes of a script or a data file into text.
//!
//! A script must be UTF-8 or UTF-16. A data file may also be in a legacy code page, such as
//! Windows-1252, which is guessed unless the script states it. Bytes that are invalid in the chosen
//! encoding give a message for the user that names the line; they are never replaced silently.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Decodes a script or settings file from UTF-8 or UTF-16, and turns all line endings into `\n`.
pub(crate) fn decode_script(bytes: &[u8]) -> Result<String, String> {
    // `decode` follows a byte-order mark if there is one, whichever encoding it is called on.
    let (text, encoding, damaged) = unmarked_utf16(bytes).unwrap_or(UTF_8).decode(bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    match text.find(|c| c == '\0' || (damaged && c == char::REPLACEMENT_CHARACTER)) {
        None => Ok(text),
        Some(at) => Err(format!(
            "line {} is not {} text; save the file as UTF-8",
            line_of(&text, at),
            encoding.name()
        )),
    }
}

/// The text of a data file.
pub(super) struct Decoded<'a> {
    pub(super) text: Cow<'a, str>,
    pub(super) encoding: &'static Encoding,
    /// True if the encoding is a code page that was guessed from the bytes.
    pub(super) guessed: bool,
}

/// Decodes a data file. The encoding is the first that applies of: the byte-order mark's, the one
/// `stated` by the script, UTF-16, UTF-8, and the likeliest code page. Binary data is an error,
/// whose message names the other formats that the caller has ruled out already.
pub(super) fn decode_data<'a>(
    bytes: &'a [u8],
    stated: Option<&'static Encoding>,
) -> Result<Decoded<'a>, String> {
    let known = Encoding::for_bom(bytes)
        .map(|(encoding, _)| encoding)
        .or(stated)
        .or_else(|| unmarked_utf16(bytes))
        .or_else(|| is_mostly_utf8(bytes).then_some(UTF_8));
    let (text, encoding, damaged) =
        known.unwrap_or_else(|| likeliest_code_page(bytes)).decode(bytes);
    // The data are binary if over a sixteenth of their start, and more than two bytes, are control
    // characters.
    let is_binary = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    let start = &text.as_bytes()[..text.len().min(1024)];
    if 16 * start.iter().filter(|byte| is_binary(byte)).count() > start.len().max(32) {
        return Err("it is not text, a workbook (xlsx, xls or ods) or a Stata file".to_owned());
    }
    if damaged {
        let line = line_of(&text, text.find(char::REPLACEMENT_CHARACTER).unwrap_or_default());
        return Err(format!(
            "row {line} is not {} text; save the file as UTF-8, or name its `encoding:`",
            encoding.name()
        ));
    }
    Ok(Decoded { text, encoding, guessed: known.is_none() })
}

/// The number, counted from 1, of the line that contains the byte offset `at`.
fn line_of(text: &str, at: usize) -> usize {
    text[..at].matches('\n').count() + 1
}

/// Detects UTF-16 without a byte-order mark, by zeros in over half of its odd or its even bytes,
/// which ASCII characters have in that encoding.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(1024)];
    let zeros = |offset| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(offset, _)| zeros(offset) * 4 > start.len())
        .map(|(_, encoding)| encoding)
}

/// True if the bytes are UTF-8, apart from a few stray ones. Those are better reported as damage,
/// since reading the file as a code page would garble all its valid accented letters.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    if Encoding::utf8_valid_up_to(bytes) == bytes.len() {
        return true;
    }
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += chunk.invalid().len();
    }
    valid >= 2 * invalid
}

/// Guesses the code page from a sample that starts just before the first byte that is not ASCII.
fn likeliest_code_page(bytes: &[u8]) -> &'static Encoding {
    const SAMPLE: usize = 1 << 16;
    let start = Encoding::ascii_valid_up_to(bytes).saturating_sub(64);
    let end = bytes.len().min(start + SAMPLE);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[start..end], end == bytes.len());
    detector.guess(None, Utf8Detection::Deny)
}
