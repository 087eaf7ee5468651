//! Perron's (1989) test of a unit root around a trend with breaks at known dates. A script gets it
//! by passing the result of `breaks(y, at: …)` to the built-in function `adf`, which then calls
//! [`perron_test`].
//!
//! `check_design` warns of a doubtful set-up, and `check_data` of data that violate the
//! assumptions.

use super::dickey_fuller::{AdfTest, works_to_cite};
use crate::stats::unit_roots::{KnownBreaks, UnitRootChecks, lag_choice_warning};
use crate::stats::{self, AdfOptions, BreakCount, LagOrder, PerronOptions, Trend};
use crate::steps::breaks::{BREAK_FIT, options_of_break_fit};
use crate::steps::prelude::*;
use crate::value::Record;

/// The first argument of `adf`: a series, or a result of `breaks`, which stands for its residuals.
#[derive(Clone, Copy)]
pub(crate) struct SeriesOrBreaks<'a>(pub(super) SeriesOrFit<'a>);

from_value! { SeriesOrBreaks<'a> as Type::OneOf(&[Type::Series, Type::Record(&BREAK_FIT)]), |value|
    Value::Series(_) => Self(SeriesOrFit::from_value(value)?),
    Value::Record(fit) if fit.is(&BREAK_FIT) => Self(SeriesOrFit::from_value(value)?),
}

/// Runs Perron's test on the `residuals` of `fit`, which is a result of `breaks`, with the lags that
/// `options` ask for. It fails if the dates of the breaks were estimated, since the p-value holds only
/// for known ones.
pub(super) fn perron_test(
    call: &mut Call,
    fit: &Record,
    residuals: &Series,
    options: &AdfOptions,
) -> StepResult<AdfTest> {
    call.refuse(&["trend"], "on a fit, which brings its own trend")?;
    let Some((change, BreakCount::At(at))) =
        options_of_break_fit(fit).map(|search| (search.change, search.count))
    else {
        let error = StepError::new(
            "these breaks were dated from the data, and `adf` has no p-value for that",
        );
        let hint =
            "give `breaks` dates that were known beforehand with `at:`, or use `lee_strazicich`";
        return Err(error.hint(hint).at("y"));
    };
    let (y, lags, max_lags) = (residuals.values(), options.lags, options.max_lags);
    let from_arguments = step_options!(PerronOptions::default(), lags, max_lags);
    let options = with_fields!(from_arguments, change, at = at.clone());
    let test = stats::perron(y, &options)?;
    call.cite_only(&works_to_cite(lags, &["Perron1989"]));
    call.check_design(|| lag_choice_warning(lags, y.len()));
    call.check_data(|| {
        let known = KnownBreaks { n: y.len(), change, at: at.clone() };
        let checks = UnitRootChecks::new(y, Trend::None, test.lags, test.statistic, test.p_value);
        let statistic_without_lags = |(): &(), draw: &[f64]| {
            let (t_ratio, ..) = known.t_ratio(draw, LagOrder::Count(0), None)?;
            Ok(t_ratio)
        };
        let dynamics_warning = checks.dynamics_with_breaks(|lags| {
            let retest = stats::perron(y, &with_fields!(options.clone(), lags, max_lags = None))?;
            Ok((retest.p_value, retest.lags))
        });
        dynamics_warning.or_else(|| checks.variance(|| Ok(()), statistic_without_lags))
    });
    let trend = [Trend::Constant, Trend::Linear][change.degree()];
    let result = AdfTest::new(test, trend);
    Ok(AdfTest { dates: Some(dates_at(residuals, &at)), ..result })
}
