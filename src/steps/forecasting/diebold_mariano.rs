//! The step `diebold_mariano`.

use super::backtest::BACKTEST_RESULT;
use super::comparability::Target;
use super::forecast::field;
use crate::stats::forecasting::check_diebold_mariano;
use crate::stats::tools::second_look::lags_beyond;
use crate::stats::{self, Alternative, DieboldMarianoOptions, Loss, LossVariance, Warning};
use crate::steps::prelude::*;
use crate::steps::regressors::mixed_spacing;

choice!(Loss { "squared" => Squared, "absolute" => Absolute });
choice!(LossVariance { "truncated" => Truncated, "bartlett" => Bartlett, "andrews" => Andrews });

/// Forecast errors, with their horizon if they come from `backtest`.
pub(crate) struct ForecastErrors<'a>(&'a Series, Option<usize>);

from_value! { ForecastErrors<'a> as Type::OneOf(&[Type::Series, Type::Record(&BACKTEST_RESULT)]), |_|
    Value::Series(series) => Self(series, None),
    Value::Record(own) if own.is(&BACKTEST_RESULT) => Self(field(own, "errors")?, field(own, "horizon")?),
}

record! {
    DIEBOLD_MARIANO_TEST: DieboldMarianoTest("a Diebold–Mariano test", "Diebold–Mariano test") {
        /// The t ratio, which is negative if the first forecast has the smaller loss.
        statistic: f64 as Statistic => "Statistic",
        /// Its p-value, from Student's t with n − 1 degrees of freedom.
        p_value: f64 as PValue => "$p$-value",
        /// The mean loss of the first forecast, and of the second.
        losses: Vec<f64> => "Mean losses",
        /// What an error costs.
        loss: Loss => "Loss",
        /// The `alternative`.
        #[note(one_sided_note)]
        against: Alternative,
        /// The estimate of the variance that was used.
        variance: LossVariance => "Variance",
        /// How many periods ahead the forecasts were made.
        horizon: usize => "Horizon",
        /// The number of dates that the two share.
        n: usize as SampleSize => "Forecasts",
    }
}

/// The note under a table for a one-sided test.
fn one_sided_note(against: &Value) -> Option<ResultNote> {
    let sentence = if against.same(&Alternative::Greater.into_value()) {
        "The test is one-sided, against a larger loss of the first forecast."
    } else if against.same(&Alternative::Less.into_value()) {
        "The test is one-sided, against a smaller loss of the first forecast."
    } else {
        return None;
    };
    Some(ResultNote { topic: NoteTopic::ForecastAlternative, sentence })
}

step! {
    /// Tests that two forecasts are equally accurate, on the dates that their errors share.
    ///
    /// It has the correction of Harvey, Leybourne and Newbold for a short sample. It compares forecasts
    /// and not models: where one model is a special case of the other and both are fitted to all the
    /// past, it favours the smaller. Backtests of different series or horizons get a warning.
    DIEBOLD_MARIANO: fn diebold_mariano(DieboldMarianoArgs {
        /// The errors of the first forecast, or a result of `backtest`.
        errors: ForecastErrors<'a>,
        /// Those of the second.
        other_errors: ForecastErrors<'a>,
        /// How many periods ahead the forecasts were made. Left out, a `backtest` brings its own.
        horizon: usize = "1",
        /// What an error costs.
        loss: Loss = "\"squared\"",
        /// `"less"` is that the first forecast has the smaller loss.
        alternative: Alternative = "\"two_sided\"",
        /// `"truncated"` sums the autocovariances below the horizon, and gives way to `"bartlett"`
        /// weights if that is not positive. `"andrews"` allows for correlation beyond it.
        variance: LossVariance = "\"truncated\"",
    }) -> DieboldMarianoTest;
    cites: ["DieboldMariano1995", "HarveyLeybourneNewbold1997"];
    example: r#"nile = sample_data("Nile")
test = diebold_mariano(backtest(nile, arfima_fit), backtest(nile, mean))
expect test.statistic < 0"#;
}

/// A warning if these are the errors of backtests of different things, or of a longer `horizon` than
/// the test allows for.
fn unlike_forecasts(errors: [&Series; 2], horizon: usize) -> Option<Warning> {
    let forecasts = errors.map(Series::forecast_target);
    let targets = forecasts.each_ref().map(|forecast| {
        forecast.as_ref().map(|(observed, horizon)| Target { observed, horizon: *horizon })
    });
    let mismatch = |(first, second): (Target, Target)| {
        first.other_series(&second).or_else(|| first.other_horizon(&second))
    };
    targets[0].zip(targets[1]).and_then(mismatch).or_else(|| {
        let ahead = targets.iter().flatten().find(|target| target.horizon > horizon)?.horizon;
        let message = format!(
            "these forecasts were made {ahead} periods ahead, so their errors overlap, but the test has a horizon of {horizon}"
        );
        Some(Warning::new(Caution::UnlikeForecasts, message).hint(format!("add `horizon: {ahead}`")))
    })
}

fn diebold_mariano(call: &mut Call, args: DieboldMarianoArgs) -> StepResult<DieboldMarianoTest> {
    let DieboldMarianoArgs {
        errors: first, other_errors: second, loss, alternative, variance, ..
    } = args;
    let horizon = match first.1.max(second.1) {
        Some(own) if !call.given("horizon") => own,
        Some(own) if args.horizon < own => {
            let message = format!(
                "these forecasts were made {own} periods ahead, so `horizon` must be at least that"
            );
            return Err(StepError::new(message).at("horizon"));
        }
        _ => args.horizon,
    };
    let both = Series::align(&[first.0, second.0])
        .map_err(|message| StepError::new(message).at("other_errors"))?;
    for (series, name) in both.iter().zip(["errors", "other_errors"]) {
        series.require_complete().map_err(|message| StepError::new(message).at(name))?;
    }
    call.warnings.extend(mixed_spacing([first.0, second.0], &both[0]));
    call.check_design(|| unlike_forecasts([first.0, second.0], horizon));
    if first.0.len().max(second.0.len()) > both[0].len() {
        call.note(format!(
            "the errors cover different dates, so the test takes the {} that they share, {}",
            both[0].len(),
            both[0].extent()
        ));
    }
    let (own, other, options) = (
        both[0].values(),
        both[1].values(),
        DieboldMarianoOptions { horizon, loss, alternative, variance },
    );
    let test = stats::diebold_mariano(own, other, &options)?;
    if test.variance != variance {
        call.note("the truncated variance is not positive, so the test has Bartlett's weights");
    }
    let remedy = "it takes about ten forecasts for each period of the horizon";
    call.check_design(|| {
        lags_beyond(horizon - 1, own.len(), 10).map(|warning| warning.hint(remedy))
    });
    call.check_data(|| check_diebold_mariano(own, other, &options, &test));
    Ok(DieboldMarianoTest {
        statistic: test.statistic,
        p_value: test.p_value,
        losses: test.losses.into(),
        loss,
        against: alternative,
        variance: test.variance,
        horizon,
        n: own.len(),
    })
}
