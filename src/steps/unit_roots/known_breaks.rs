//! Perron's (1989) test of a unit root around a trend with breaks at known dates. A script gets it
//! by passing the result of `breaks(y, at: …)` to the built-in function `adf`, which then calls
//! [`perron_test`].
//!
//! The function `breaks` fits a mean or a trend that changes at some dates. The test is a
//! Dickey–Fuller test of that fit's residuals: it regresses their changes on their lagged level and
//! on some *lags* of the changes. Its p-value is simulated for the dates of the breaks.
//!
//! `steps::verdict` checks a rejection, or calibrates the p-value, by repeating the test on
//! *draws*: series simulated under the null hypothesis. `reps` is their number for a calibrated
//! p-value. `step_options!` and `with_fields!` give their first argument with some fields replaced.

use super::checks::{UnitRootVerdict, break_removal, check_lag_choice};
use super::dickey_fuller::{AdfTest, works_to_cite};
use crate::diagnostics::unit_roots::without_breaks;
use crate::diagnostics::{Null, NullModel};
use crate::stats::unit_roots::KnownBreaks;
use crate::stats::{self, AdfOptions, BreakCount, BreaksOptions, PerronOptions, Trend};
use crate::steps::breaks::{BREAK_FIT, options_of_break_fit};
use crate::steps::prelude::*;
use crate::steps::verdict::{Redraws, seasons_of};
use crate::value::Record;

/// The first argument of `adf`: a series, or a result of `breaks`, which stands for its residuals.
#[derive(Clone, Copy)]
pub(crate) struct SeriesOrBreaks<'a>(pub(super) SeriesOrFit<'a>);

// The argument accepts no other fitted model than one from `breaks`, whose kind is `BREAK_FIT`.
from_value! { SeriesOrBreaks<'a> as Type::OneOf(&[Type::Series, Type::Record(&BREAK_FIT)]), |value|
    Value::Series(_) => Self(SeriesOrFit::from_value(value)?),
    Value::Record(fit) if fit.is(&BREAK_FIT) => Self(SeriesOrFit::from_value(value)?),
}

/// Runs Perron's test on the `residuals` of `fit`, which is a result of `breaks`, with the lags
/// that `options` ask for. It fails if the dates of the breaks were estimated, since the p-value
/// holds only for known ones.
pub(super) fn perron_test(
    call: &mut Call,
    fit: &Record,
    residuals: &Series,
    options: &AdfOptions,
    reps: Option<usize>,
) -> StepResult<AdfTest> {
    // It is an error if the script gave `trend`.
    call.refuse(&["trend"], "on a fit, which brings its own trend")?;
    // `change` says what breaks: the mean, or a trend's level, slope or both. `BreakCount::At`
    // means that the script gave the breaks, and `at` has the number of observations up to each.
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
    // The report cites Perron, and the paper of any rule that chose the lags.
    call.cite_only(&works_to_cite(lags, &["Perron1989"]));
    check_lag_choice(call, lags, y.len(), reps);
    let count = BreakCount::At(at.clone());
    let detrend = break_removal(with_fields!(BreaksOptions::default(), change, count));
    let judged = UnitRootVerdict::of_test(&test, residuals, &detrend).judge(call, reps, || {
        // The statistic does not depend on the size of the breaks, so the draws need none.
        let unbroken = without_breaks(y, change, &at);
        let model = NullModel::fit(&unbroken, Null::UnitRoot, seasons_of(residuals), None)?;
        let known = KnownBreaks { n: y.len(), change, at: at.clone() };
        Ok(Redraws::of_series(model, move |draw| {
            let (t_ratio, ..) = known.t_ratio(draw, lags, max_lags)?;
            Ok(t_ratio)
        }))
    })?;
    // The degree of the trend is 0 if only a mean changes, and otherwise 1.
    let trend = [Trend::Constant, Trend::Linear][change.degree()];
    let result = AdfTest::new(&test, trend, judged, reps);
    Ok(AdfTest { dates: Some(dates_at(residuals, &at)), ..result })
}
