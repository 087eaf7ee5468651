//! Steps that remove trends and date breaks.

mod breaks;
mod detrend;
mod known_dates;

pub(crate) use breaks::BREAK_FIT;
pub(crate) use known_dates::{KnownDates, dates_at, fractions_at, refuse_given};

use super::Step;

pub(super) const STEPS: &[&Step] = &[&detrend::DETREND, &breaks::BREAKS];
