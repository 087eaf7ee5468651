//! Tests and estimates of the order of integration.

mod dependence;
mod kpss;
mod lobato_robinson;
mod memory;
mod memory_interval;
mod trend_break;
mod unit_root;

use super::{SeriesOrFit, Step, StepError, StepResult};

pub(super) const STEPS: &[&Step] = &[
    &lobato_robinson::LOBATO_ROBINSON,
    &kpss::KPSS,
    &unit_root::FRACTIONAL_UNIT_ROOT,
    &trend_break::TREND_BREAK_TEST,
    &memory::MEMORY,
    &memory_interval::MEMORY_INTERVAL,
    &dependence::PERIODOGRAM,
    &dependence::AUTOCORRELATIONS,
];

/// The values of a series, or the residuals of a fit that leaves some.
fn values_of<'a>(y: &SeriesOrFit<'a>) -> StepResult<&'a [f64]> {
    let values = y.series.values();
    if y.fit.is_some() && values.iter().all(|&value| value == 0.0) {
        let message = "the fit matches the series exactly, which leaves no residuals to analyse";
        return Err(StepError::new(message).at("y"));
    }
    Ok(values)
}
