//! The limits on the size of a data file that `load` reads, and the wording of the errors past them. Below
//! the limits, time and memory are linear in the file's size.
//!
//! The size of the file itself is [`crate::limits::DATA_BYTES`], since it is checked before reading.

/// The most bytes that a workbook may have once unpacked.
pub(super) const LARGEST_WORKBOOK: u64 = 1 << 30;
/// The most rows that a file may have, and so the greatest length of a loaded series.
pub(super) const MOST_ROWS: usize = 100_000_000;
pub(super) const MOST_COLUMNS: usize = 100_000;
/// The most cells that a text or Stata file may have, empty ones included.
pub(super) const MOST_CELLS: usize = 250_000_000;
/// The most cells that all the sheets of a workbook may have together, empty ones included.
pub(super) const MOST_WORKBOOK_CELLS: usize = 25_000_000;
/// The most rows that an OpenDocument sheet may have. The library that reads it would drop any more.
pub(super) const MOST_ODS_ROWS: usize = 1 << 20;
/// The most periods without a row that `gaps: "missing"` fills in, beyond one for each row of the table.
pub(super) const MOST_FILLED: usize = 1_000_000;
/// The most missing values whose cells are remembered. A message about a later one gives only its date.
pub(super) const MOST_HOLES: usize = 5_000_000;
/// A table must start within this many rows of the top of its sheet, not counting empty rows.
pub(super) const MOST_TITLE_ROWS: usize = 500;

/// The reason for refusing a file that has more than `most` rows, columns or cells.
pub(super) fn too_many(most: usize, plural_noun: &str) -> String {
    format!("it has more than {most} {plural_noun}, which is the limit")
}

/// The reason for refusing a file of more than `most` bytes. `state` is a phrase such as " once unpacked".
pub(super) fn too_large(most: u64, state: &str) -> String {
    format!("it is larger than {} GiB{state}, which is the limit", most >> 30)
}
