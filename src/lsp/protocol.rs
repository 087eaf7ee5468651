//! The low-level parts of the Language Server Protocol: reading a message, and converting positions
//! and file addresses.
//!
//! The rest of the server works with byte offsets and paths. The protocol has lines and UTF-16
//! columns, and `file:` URIs.

use std::io::{self, BufRead, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

use lsp_server::Message;
use serde_json::{Value as Json, json};

/// Reads the next message, or returns `None` at the end of the input. `Message::read` allocates
/// whatever length the header announces, so a header is refused first if any number in it has more
/// than eight digits. The header is then put back in front of the input.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Option<Message>> {
    const MAX_HEADER_BYTES: u64 = 4096;
    const MAX_LENGTH_DIGITS: usize = 8;
    let (mut header, mut bounded) = (Vec::new(), input.take(MAX_HEADER_BYTES));
    while !header.ends_with(b"\r\n\r\n") && bounded.read_until(b'\n', &mut header)? > 0 {}
    if header.split(|byte| !byte.is_ascii_digit()).any(|number| number.len() > MAX_LENGTH_DIGITS) {
        return Err(io::Error::other("a message is longer than the limit of 100 MB"));
    }
    if bounded.limit() == 0 {
        return Err(io::Error::other("a message has no header"));
    }
    Message::read(&mut header.chain(bounded.into_inner()))
}

/// The protocol's `MarkupContent` for some Markdown.
pub(super) fn markdown(text: &str) -> Json {
    json!({"kind": "markdown", "value": text})
}

/// Converts between the byte offsets of a text and the protocol's positions, which are a line and a
/// column in UTF-16 code units.
pub(super) struct LineIndex<'a> {
    text: &'a str,
    /// The byte offset at which each line starts.
    starts: Vec<usize>,
}

impl<'a> LineIndex<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let ends = text.match_indices(['\n', '\r']).map(|(at, _)| at);
        let starts = ends.filter(|&at| !text[at..].starts_with("\r\n")).map(|at| at + 1);
        Self { text, starts: std::iter::once(0).chain(starts).collect() }
    }

    /// The byte offset of a position, or `None` if it is malformed. A position beyond the end of
    /// its line, or of the text, means that end.
    pub(super) fn offset(&self, position: &Json) -> Option<usize> {
        let (line, wanted) = (position["line"].as_u64()?, position["character"].as_u64()?);
        let Some(&start) = self.starts.get(line as usize) else { return Some(self.text.len()) };
        let mut units = 0;
        let length = self.text[start..].find(|c: char| {
            units += c.len_utf16() as u64;
            units > wanted || c == '\n' || c == '\r'
        });
        Some(length.map_or(self.text.len(), |length| start + length))
    }

    fn position(&self, offset: usize) -> Json {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let character = self.text[self.starts[line]..offset].encode_utf16().count();
        json!({"line": line, "character": character})
    }

    /// The protocol's `Range` for a range of bytes.
    pub(super) fn range(&self, bytes: Range<usize>) -> Json {
        json!({"start": self.position(bytes.start), "end": self.position(bytes.end)})
    }
}

/// The path that a `file:` URI names. Any other URI, such as that of an unsaved buffer, becomes a
/// bare file name.
pub(super) fn path_of(uri: &str) -> PathBuf {
    let address = uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"));
    let Some((_, rest)) = address else { return uri.replace('/', "_").into() };
    // An empty host and `localhost` are dropped. Any other host stays, as the start of the path of
    // a network share.
    let local = |after: &'_ str| {
        let host = after.find('/')?;
        (host == 0 || after[..host].eq_ignore_ascii_case("localhost")).then_some(2 + host)
    };
    let rest = &rest[rest.strip_prefix("//").and_then(local).unwrap_or(0)..];
    // Percent-encoded bytes are decoded, and a `%` without two hexadecimal digits stays.
    let mut pieces = rest.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece
            .get(..2)
            .filter(|digits| !digits.starts_with('+'))
            .and_then(|digits| u8::from_str_radix(digits, 16).ok())
        {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece[2..].bytes())),
            None => bytes.extend("%".bytes().chain(piece.bytes())),
        }
    }
    let path = String::from_utf8_lossy(&bytes);
    // On Windows, `/C:/folder` loses its first slash.
    let has_drive = cfg!(windows) && matches!(path.as_bytes(), [b'/', _, b':', ..]);
    path[usize::from(has_drive)..].into()
}

/// The `file:` URI of an absolute path.
pub(super) fn uri_of(path: &Path) -> String {
    let mut path = path.to_string_lossy().into_owned();
    if cfg!(windows) {
        // The verbatim prefix `\\?\` is dropped. A network path `\\host\share` then gives the URI
        // its host, and a path with a drive letter gets a slash before it.
        let plain = path.replace(r"\\?\UNC\", r"\\").replace(r"\\?\", "").replace('\\', "/");
        path = plain.strip_prefix("//").map_or_else(|| format!("/{plain}"), str::to_owned);
    }
    let escaped = path.bytes().map(|byte| match byte {
        b'/' | b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    });
    format!("file://{}", escaped.collect::<String>())
}
