//! The limits on the size of a data file that a script reads with `load`, and the wording of the
//! errors for exceeding them. Below the limits, time and memory are linear in the file's size.
//!
//! The limit on the bytes of the file itself is [`crate::limits::DATA_BYTES`]. It is kept apart
//! because it is checked before the file is read.

/// The most bytes that a workbook may have once unpacked.
pub(super) const LARGEST_WORKBOOK: u64 = 1 << 30;
/// The most rows that a file may have, and so the greatest length of a loaded series.
pub(super) const MOST_ROWS: usize = 100_000_000;
pub(super) const MOST_COLUMNS: usize = 100_000;
/// The most cells that a text or Stata file may have, empty ones included.
pub(super) const MOST_CELLS: usize = 250_000_000;
/// The most cells that all the sheets of a workbook may have together, empty ones included.
pub(super) const MOST_WORKBOOK_CELLS: usize = 25_000_000;
/// The most rows that an OpenDocument sheet may have. The library that reads it would drop any
/// more.
pub(super) const MOST_ODS_ROWS: usize = 1 << 20;
/// The argument `gaps: "missing"` inserts a missing value for each period that a table's dates
/// skip. It may insert one for each row of the table, and this many more, which the series of the
/// table share.
pub(super) const MOST_FILLED: usize = 1_000_000;
/// The most missing values for which the row and column in the file are remembered, for messages. A
/// message about a later one gives only its date.
pub(super) const MOST_HOLES: usize = 5_000_000;
/// A table must start within this many rows of the top of its sheet, not counting empty rows.
pub(super) const MOST_TITLE_ROWS: usize = 500;

/// The reason for refusing a file that has more than `most` rows, columns or cells.
pub(super) fn too_many(most: usize, plural_noun: &str) -> String {
    format!("it has more than {most} {plural_noun}, which is the limit")
}

/// The reason for refusing a file of more than `most` bytes. `state` is a phrase such as " once
/// unpacked".
pub(super) fn too_large(most: u64, state: &str) -> String {
    format!("it is larger than {} GiB{state}, which is the limit", most >> 30)
}
