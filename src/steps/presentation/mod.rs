//! The *steps* (built-in functions) that present results: `table`, `summary_table`, `plot`, `histogram`,
//! `format` and `export`.
//!
//! Each has a file of its name, and the other files are their helpers. Tables and figures are made as data in no
//! file format. The `report` module later writes them as text, LaTeX, HTML and so on.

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

pub(super) const STEPS: &[&Step] = &[
    &table::TABLE,
    &summary::SUMMARY_TABLE,
    &plot::PLOT,
    &histogram::HISTOGRAM,
    &format::FORMAT,
    &export::EXPORT,
];
