//! The protocol's messages, positions and addresses.

use std::io::{self, BufRead, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

use lsp_server::Message;
use serde_json::{Value as Json, json};

/// The next message. `Message::read` allocates whatever length is announced, so that is checked first.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Option<Message>> {
    const HEADER_BYTES: u64 = 4096;
    const LENGTH_DIGITS: usize = 8;
    let (mut header, mut bounded) = (Vec::new(), input.take(HEADER_BYTES));
    while !header.ends_with(b"\r\n\r\n") && bounded.read_until(b'\n', &mut header)? > 0 {}
    if header.split(|byte| !byte.is_ascii_digit()).any(|number| number.len() > LENGTH_DIGITS) {
        return Err(io::Error::other("a message is longer than the limit of 100 MB"));
    }
    if bounded.limit() == 0 {
        return Err(io::Error::other("a message has no header"));
    }
    Message::read(&mut header.chain(bounded.into_inner()))
}

pub(super) fn markdown(text: &str) -> Json {
    json!({"kind": "markdown", "value": text})
}

/// Converts between byte offsets and positions, whose characters are UTF-16 code units.
pub(super) struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let ends = text.match_indices(['\n', '\r']).map(|(at, _)| at);
        let starts = ends.filter(|&at| !text[at..].starts_with("\r\n")).map(|at| at + 1);
        Self { text, starts: std::iter::once(0).chain(starts).collect() }
    }

    /// A position beyond the end of its line, or of the text, means that end.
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

    pub(super) fn range(&self, bytes: Range<usize>) -> Json {
        json!({"start": self.position(bytes.start), "end": self.position(bytes.end)})
    }
}

/// The file of a `file:` address. Any other, such as that of a new buffer, stands for itself.
pub(super) fn path_of(uri: &str) -> PathBuf {
    let address = uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"));
    let Some((_, rest)) = address else { return uri.replace('/', "_").into() };
    // Any other host stays, as the start of a path to a share.
    let local = |after: &'_ str| {
        let host = after.find('/')?;
        (host == 0 || after[..host].eq_ignore_ascii_case("localhost")).then_some(2 + host)
    };
    let rest = &rest[rest.strip_prefix("//").and_then(local).unwrap_or(0)..];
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
    let has_drive = cfg!(windows) && matches!(path.as_bytes(), [b'/', _, b':', ..]);
    path[usize::from(has_drive)..].into()
}

/// The address of an absolute path.
pub(super) fn uri_of(path: &Path) -> String {
    let mut path = path.to_string_lossy().into_owned();
    if cfg!(windows) {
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
