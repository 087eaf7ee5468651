//! The sizes past which a file is refused. Below them, time and memory are linear in its size.
//!
//! The size of the file itself is [`crate::limits::DATA_BYTES`], since it is checked before reading.

/// The bytes of a workbook once unpacked.
pub(super) const LARGEST_WORKBOOK: u64 = 1 << 30;
/// The rows of a file, and so the length of a series.
pub(super) const MOST_ROWS: usize = 100_000_000;
pub(super) const MOST_COLUMNS: usize = 100_000;
/// The cells of a text or Stata file, empty ones included.
pub(super) const MOST_CELLS: usize = 250_000_000;
/// The cells of all the sheets of a workbook, empty ones included.
pub(super) const MOST_WORKBOOK_CELLS: usize = 25_000_000;
/// The rows of an OpenDocument sheet, past which its reader would drop them.
pub(super) const MOST_ODS_ROWS: usize = 1 << 20;
/// The periods without a row that `gaps: "missing"` fills in, beyond one for each row.
pub(super) const MOST_FILLED: usize = 1_000_000;
/// The missing values whose cells are remembered. A message about a later one gives only its date.
pub(super) const MOST_HOLES: usize = 5_000_000;
/// The rows, not counting empty ones, in which a table must start.
pub(super) const MOST_TITLE_ROWS: usize = 500;

pub(super) fn too_many(most: usize, things: &str) -> String {
    format!("it has more than {most} {things}, which is the limit")
}

pub(super) fn too_large(most: u64, state: &str) -> String {
    format!("it is larger than {} GiB{state}, which is the limit", most >> 30)
}
