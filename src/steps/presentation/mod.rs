//! Steps that make tables, figures and formatted numbers.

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
