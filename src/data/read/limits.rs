//! The sizes past which a file is refused. Below them, time and memory are linear in its size.

/// The bytes of a data file, and of its text once decoded.
pub(crate) const LARGEST_FILE: u64 = 2 << 30;
/// The bytes of a workbook once unpacked.
pub(super) const LARGEST_WORKBOOK: u64 = 1 << 30;
/// The rows of a file, and so the length of a series.
pub(super) const MOST_ROWS: usize = 100_000_000;
pub(super) const MOST_COLUMNS: usize = 100_000;
/// The cells of a text or Stata file, empty ones included.
pub(super) const MOST_CELLS: usize = 250_000_000;
/// The cells of all the sheets of a workbook, empty ones included.
pub(super) const MOST_WORKBOOK_CELLS: usize = 50_000_000;
/// The rows, not counting empty ones, in which a table must start.
pub(super) const MOST_TITLE_ROWS: usize = 500;

pub(super) fn too_many(most: usize, things: &str) -> String {
    format!("it has more than {most} {things}, which is the limit")
}

pub(super) fn too_large(most: u64, state: &str) -> String {
    format!("it is larger than {} GiB{state}, which is the limit", most >> 30)
}
