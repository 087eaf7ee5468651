//! The *steps* (built-in functions) that present results: `table`, `summary_table`, `plot`,
//! `histogram`, `format` and `export`.
//!
//! Each has a file of its name (`summary.rs` for `summary_table`), and the other files are their
//! helpers. A table or figure is made here as data that belong to no file format. The `report`
//! module later writes it as text, LaTeX, HTML and so on.

mod arguments;
mod clock;
mod curves;
mod dependence;
mod export;
mod fan;
mod format;
mod histogram;
mod overlay;
mod plot;
mod summary;
mod table;

use super::Step;

/// The steps of this folder, in the order of the reference manual.
pub(super) const STEPS: &[&Step] = &[
    &table::TABLE,
    &summary::SUMMARY_TABLE,
    &plot::PLOT,
    &histogram::HISTOGRAM,
    &format::FORMAT,
    &export::EXPORT,
];
