//! The step `diebold_mariano`, which tests whether two forecasts are equally accurate. It takes two
//! series of errors, or two results of the step `backtest`, which makes forecasts out of sample.
//! This file settles the horizon, aligns the errors on their dates, warns if the forecasts are not
//! comparable, and calls `stats::diebold_mariano`.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. In `record!`, `as Role`
//! tells tables and figures what a field means, and `=> "label"` shows it in the default table.
//! `choice!` gives the words by which a script names the variants of an enum. `check_design` runs a
//! check of the set-up and records its warning. `check_data` does so for a check of the data, which
//! simulations skip.

use super::backtest::BACKTEST_RESULT;
use super::comparability::ForecastTarget;
use super::forecast::field;
use crate::diagnostics::thresholds::FORECASTS_PER_LAG;
use crate::diagnostics::{Null, NullModel};
use crate::stats::forecasting::{loss_differences, mean_loss_ratio};
use crate::stats::numeric::centered;
use crate::stats::tools::long_run_variance::lags_beyond;
use crate::stats::{self, Alternative, DieboldMarianoOptions, Loss, LossVariance, Warning};
use crate::steps::many_lags::many_lags;
use crate::steps::prelude::*;
use crate::steps::regressors::alignment_warning;
use crate::steps::verdict::{Redraws, TestInference, USE_CALIBRATED, Verdict, seasons_of};

choice!(Loss { "squared" => Squared, "absolute" => Absolute });
choice!(LossVariance { "truncated" => Truncated, "bartlett" => Bartlett, "andrews" => Andrews });

/// An argument that is a series of forecast errors, or a result of `backtest`.
pub(crate) struct ForecastErrors<'a> {
    errors: &'a Series,
    /// How many periods ahead the forecasts were made, if they come from `backtest`.
    horizon: Option<usize>,
}

from_value! { ForecastErrors<'a> as Type::OneOf(&[Type::Series, Type::Record(&BACKTEST_RESULT)]), |_|
    Value::Series(errors) => Self { errors, horizon: None },
    Value::Record(backtest) if backtest.is(&BACKTEST_RESULT) => {
        Self { errors: field(backtest, "errors")?, horizon: field(backtest, "horizon")? }
    },
}

record! {
    DIEBOLD_MARIANO_TEST: DieboldMarianoTest("a Diebold–Mariano test", "Diebold–Mariano test") {
        /// The t ratio, which is negative if the first forecast has the smaller loss.
        statistic: f64 as Statistic => "Statistic",
        /// The p-value, from Student's t with n − 1 degrees of freedom unless it is calibrated.
        p_value: f64 as PValue => "$p$-value",
        /// The mean loss of the first forecast, and of the second.
        losses: Vec<f64> => "Mean losses",
        /// The loss function.
        loss: Loss => "Loss",
        /// The alternative hypothesis, as the argument `alternative` gave it.
        #[note(one_sided_note)]
        against: Alternative,
        /// The name of the variance estimator that was used.
        variance: LossVariance => "Variance",
        /// How many periods ahead the forecasts were made.
        horizon: usize => "Horizon",
        /// For a calibrated p-value, the model that was fitted to the differences in loss.
        #[note(notes::calibrated_p_value)]
        model: Option<Text> => "Null model",
        /// For a calibrated p-value, the number of draws.
        reps: Option<usize> => "Draws",
        /// The number of dates that the two forecasts share.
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
    /// The test has the small-sample correction of Harvey, Leybourne and Newbold. It compares
    /// forecasts and not models: if one model is a special case of the other and both are fitted to
    /// all the past, it favours the smaller model. Backtests of different series or horizons get a
    /// warning.
    DIEBOLD_MARIANO: fn diebold_mariano(DieboldMarianoArgs {
        /// The errors of the first forecast, or a result of `backtest`.
        errors: ForecastErrors<'a>,
        /// The errors of the second forecast, or a result of `backtest`.
        other_errors: ForecastErrors<'a>,
        /// How many periods ahead the forecasts were made. For results of `backtest`, the default
        /// is their horizon instead of 1, and a smaller value is an error.
        horizon: usize = "1",
        /// The loss function: the square or the absolute value of an error.
        loss: Loss = "\"squared\"",
        /// The alternative hypothesis: `"less"` is that the first forecast has the smaller expected
        /// loss, and `"greater"` that it has the larger.
        alternative: Alternative = "\"two_sided\"",
        /// How the variance of the mean difference in loss is estimated. `"truncated"` sums the
        /// autocovariances at lags below the horizon, and falls back on `"bartlett"` weights if
        /// that sum is not positive. `"andrews"` also allows for correlation at longer lags.
        variance: LossVariance = "\"truncated\"",
        /// The source of the p-value. `"calibrated"` repeats the test on simulated differences in
        /// loss with a mean of zero, and the autocorrelation and changing variance of the real
        /// ones.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for a calibrated p-value.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> DieboldMarianoTest;
    effects: [Bootstraps];
    cites: ["DieboldMariano1995", "HarveyLeybourneNewbold1997"];
    example: r#"nile = sample_data("Nile")
test = diebold_mariano(backtest(nile, arfima_fit), backtest(nile, mean))
expect test.statistic < 0"#;
}

/// A warning if these are the errors of backtests of different things, or of a longer `horizon`
/// than the test allows for.
fn unlike_forecasts(errors: [&Series; 2], horizon: usize) -> Option<Warning> {
    // Errors that came from a backtest remember the series that was forecast, and the horizon. Any
    // other series gives `None`, and is not checked.
    let forecasts = errors.map(Series::forecast_target);
    let targets = forecasts.each_ref().map(|forecast| {
        forecast.as_ref().map(|(observed, horizon)| ForecastTarget { observed, horizon: *horizon })
    });
    let mismatch = |(first, second): (ForecastTarget, ForecastTarget)| {
        first.series_mismatch(&second).or_else(|| first.horizon_mismatch(&second))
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
    let reps = args.inference.draws(call, args.reps)?;
    let DieboldMarianoArgs {
        errors: first, other_errors: second, loss, alternative, variance, ..
    } = args;
    // By default the horizon is the longer of the backtests'. A script may only lengthen it.
    let horizon = match first.horizon.max(second.horizon) {
        Some(backtest_horizon) if !call.given("horizon") => backtest_horizon,
        Some(backtest_horizon) if args.horizon < backtest_horizon => {
            let message = format!(
                "these forecasts were made {backtest_horizon} periods ahead, so `horizon` must be at least that"
            );
            return Err(StepError::new(message).at("horizon"));
        }
        _ => args.horizon,
    };
    let inputs = [first.errors, second.errors];
    let both =
        Series::align(&inputs).map_err(|message| StepError::new(message).at("other_errors"))?;
    for (series, name) in both.iter().zip(["errors", "other_errors"]) {
        series.require_complete().map_err(|message| StepError::new(message).at(name))?;
    }
    // This warns if the alignment dropped many dates, or if the time zones put it in doubt.
    call.warnings.extend(alignment_warning(inputs, &both[0]));
    call.check_design(|| unlike_forecasts(inputs, horizon));
    if first.errors.len().max(second.errors.len()) > both[0].len() {
        call.note(format!(
            "the errors cover different dates, so the test takes the {} that they share, {}",
            both[0].len(),
            both[0].describe_span()
        ));
    }
    let (first_errors, second_errors) = (both[0].values(), both[1].values());
    let options =
        step_options!(DieboldMarianoOptions::default(), horizon, loss, alternative, variance);
    let test = stats::diebold_mariano(first_errors, second_errors, &options)?;
    if test.variance != variance {
        call.note("the truncated variance is not positive, so the test has Bartlett's weights");
    }
    call.check_design(|| {
        // The variance uses horizon − 1 autocovariances. A calibrated p-value bears more of them.
        let (lags, n) = (horizon - 1, first_errors.len());
        let remedy = "compare more forecasts, or forecasts for a shorter horizon";
        many_lags(lags, n).map(|warning| warning.hint(remedy)).or_else(|| {
            let warning = lags_beyond(lags, n, FORECASTS_PER_LAG).filter(|_| reps.is_none())?;
            Some(warning.hint(USE_CALIBRATED))
        })
    });
    // The distance of a t ratio from zero, in the direction in which the test rejects.
    let extremity = |ratio: f64| match alternative {
        Alternative::Greater => ratio,
        Alternative::Less => -ratio,
        _ => ratio.abs(),
    };
    let verdict = Verdict::upper_tail(
        extremity(test.statistic),
        test.p_value,
        [],
        Caution::SerialCorrelation,
    );
    let judged = verdict.judge(call, reps, || {
        let differences = centered(&loss_differences(first_errors, second_errors, loss));
        let model = NullModel::fit(&differences, Null::Stationary, seasons_of(&both[0]), None)?;
        Ok(Redraws::of_series(model, |draw| Ok(extremity(mean_loss_ratio(draw, &options)?.0))))
    })?;
    Ok(DieboldMarianoTest {
        statistic: test.statistic,
        p_value: judged.p_value,
        model: judged.model,
        reps,
        losses: test.losses.into(),
        loss,
        against: alternative,
        variance: test.variance,
        horizon,
        n: first_errors.len(),
    })
}
