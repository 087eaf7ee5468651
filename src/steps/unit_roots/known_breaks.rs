//! `adf` on a fit whose break dates are known.

use super::dickey_fuller::{AdfTest, works};
use crate::stats::unit_roots::{KnownBreaks, UnitRootChecks, lag_design};
use crate::stats::{self, AdfOptions, BreakCount, LagOrder, PerronOptions, Trend};
use crate::steps::breaks::{BREAK_FIT, search_of};
use crate::steps::prelude::*;
use crate::value::Record;

/// A series, or a fit from `breaks`.
#[derive(Clone, Copy)]
pub(crate) struct SeriesOrBreaks<'a>(pub(super) SeriesOrFit<'a>);

from_value! { SeriesOrBreaks<'a> as Type::OneOf(&[Type::Series, Type::Record(&BREAK_FIT)]), |value|
    Value::Series(_) => Self(SeriesOrFit::from_value(value)?),
    Value::Record(fit) if fit.is(&BREAK_FIT) => Self(SeriesOrFit::from_value(value)?),
}

/// Perron's test on the `residuals` of a fit.
pub(super) fn test(
    call: &mut Call,
    fit: &Record,
    residuals: &Series,
    options: &AdfOptions,
) -> StepResult<AdfTest> {
    call.refuse(&["trend"], "on a fit, which brings its own trend")?;
    let Some((change, BreakCount::At(at))) = search_of(fit).map(|own| (own.change, own.count))
    else {
        let error = StepError::new(
            "these breaks were dated from the data, and `adf` has no p-value for that",
        );
        let hint =
            "give `breaks` dates that were known beforehand with `at:`, or use `lee_strazicich`";
        return Err(error.hint(hint).at("y"));
    };
    let (y, lags, max_lags) = (residuals.values(), options.lags, options.max_lags);
    let with = |lags, max_lags| {
        stats::perron(y, &PerronOptions { change, at: at.clone(), lags, max_lags })
    };
    let found = with(lags, max_lags)?;
    call.cite_only(&works(lags, &["Perron1989"]));
    call.check_design(|| lag_design(lags, y.len()));
    call.check_data(|| {
        let known = KnownBreaks { n: y.len(), change, at: at.clone() };
        let checks =
            UnitRootChecks::new(y, Trend::None, found.lags, found.statistic, found.p_value);
        let without_lags =
            |(): &(), draw: &[f64]| Ok(known.t_ratio(draw, LagOrder::Count(0), None)?.0);
        let dynamics =
            checks.dynamics_with_breaks(|lags| with(lags, None).map(|own| (own.p_value, own.lags)));
        dynamics.or_else(|| checks.variance(|| Ok(()), without_lags))
    });
    let trend = [Trend::Constant, Trend::Linear][change.degree()];
    Ok(AdfTest { dates: Some(dates_at(residuals, &at)), ..AdfTest::new(found, trend) })
}
