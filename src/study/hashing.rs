//! SHA-256 hashes of files, as hexadecimal text. A run records the hashes of the scripts and data
//! that it read and of the files that it wrote, so that a later run can tell whether a file has
//! changed.

use sha2::{Digest, Sha256};

/// Writes each byte as two lower-case hexadecimal digits.
pub(super) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The SHA-256 of these bytes, in hexadecimal.
pub(super) fn hash(bytes: &[u8]) -> String {
    hex(&Sha256::digest(bytes))
}

/// The hash of a text after its line ends are changed to `\n`, since git may convert line ends on
/// checkout. Bytes that are not UTF-8 are hashed as they are.
pub(super) fn text_hash(bytes: &[u8]) -> String {
    str::from_utf8(bytes)
        .map_or_else(|_| hash(bytes), |text| hash(text.replace("\r\n", "\n").as_bytes()))
}
