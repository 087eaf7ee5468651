//! The step `bai_perron`, which dates and tests several breaks in the coefficients of a regression.
//! `stats::breaks` does the mathematics. This file cuts the series to their common dates, turns
//! positions into dates, and names the coefficients of each *regime*, which is a stretch without a
//! break. The *position* of a break is the number of observations before it. A *term* is a
//! regressor, the constant or the trend. *sup-F* is the largest F statistic, over all dates, for no
//! break against a given number of breaks.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments, with
//! defaults written as in a script, and `record!` its result. The doc comments in both are its help
//! text. In `record!`, `as Role` tells tables and plots what a field means, and `=> "label"` shows
//! the field in the result's default table. The effect `Slow` makes the result worth caching.
//! `check_data` runs a check that may warn about the data, and that is normally skipped for
//! simulated data. `bai_perron_draws.rs` has that check, and the calibrated tests.

use super::bai_perron_draws::{BaiPerronDraws, BreakTests, TestOutcome};
use super::break_draws::BreakRegression;
use crate::stats::breaks::{date_and_test_breaks, require_tabulated};
use crate::stats::{BaiPerronCount, BaiPerronOptions, BreakModel, Trend};
use crate::steps::CheckLevel;
use crate::steps::origin::TrendAllowance;
use crate::steps::prelude::*;
use crate::steps::regressors::{
    BasicErrors, RegressionData, Regressors, StandardErrors, fitted_and_residuals,
};
use crate::steps::verdict::{TestInference, USE_CALIBRATED};
use crate::value::RegressionTerm;

// A script gives `count` as a number, or as a word for the information criterion of Schwarz, of
// Hannan and Quinn, or of Liu, Wu and Zidek, or for sequential testing.
count_or!(BaiPerronCount { Exactly, "bic" => Bic, "hq" => Hq, "lwz" => Lwz, "sequential" => Sequential });

record! {
    BREAK_TEST: BreakTest("a test for breaks", "Bai–Perron test") {
        /// The Wald statistic, divided by the number of breaks that the alternative adds.
        statistic: f64 as Statistic => "Statistic",
        /// The p-value, under the null hypothesis that those breaks do not exist.
        p_value: f64 as PValue => "$p$-value",
        /// The critical values at 10%, 5% and 1%.
        critical_values: Vec<f64> as CriticalValues,
        /// For a calibrated p-value, the model of the errors that was fitted under the null
        /// hypothesis.
        #[note(notes::calibrated_p_value)]
        model: Option<Text> => "Null model",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

record! {
    BAI_PERRON_FIT: BaiPerronFit("a Bai–Perron fit", "Bai–Perron breaks") {
        /// UDmax, the largest of the sup-F statistics.
        statistic: f64 as Statistic => "UDmax",
        /// The p-value of UDmax, under the null hypothesis of no break.
        p_value: Option<f64> as PValue => "$p$-value",
        /// The critical values of UDmax at 10%, 5% and 1%.
        critical_values: Option<Vec<f64>> as CriticalValues,
        /// The WDmax test: the largest sup-F statistic, after weighting each to have the same
        /// critical value at 5%.
        wd_max: Option<BreakTest> => "WDmax",
        /// The number of breaks fitted.
        count: usize => "Breaks",
        /// The date of the last observation before each break.
        dates: Vec<Date> as BreakDates => "Dates",
        /// The first date in each break's confidence interval.
        lower: Vec<Date> as LowerBound => "Earliest",
        /// The last date in each break's confidence interval.
        upper: Vec<Date> as UpperBound => "Latest",
        /// The coverage of the intervals.
        level: f64 as Coverage => "Level",
        /// The position of each break, which is the number of observations before it.
        positions: Vec<usize> as BreakPositions,
        /// Each position as a share of the sample.
        fractions: Vec<f64> as BreakFractions,
        /// The regressors of the first regime, then of the second, and so on. Fixed ones come last.
        terms: Vec<Text> as Terms,
        /// The coefficient of each term within its regime.
        coefficients: Vec<f64> as Coefficients,
        /// The standard error of each coefficient, taking the dates as known.
        std_errors: Vec<f64> as CoefficientStdErrors,
        /// The two-sided p-value of each coefficient.
        p_values: Vec<f64> as CoefficientPValues,
        /// The fitted values.
        fitted: Series as Fitted,
        /// The series less the fitted values.
        residuals: Series as Residuals,
        /// The residual sum of squares.
        rss: f64,
        /// The kind of standard errors, which the tests and intervals use too.
        errors: StandardErrors => "Standard errors",
        /// The number of autocovariances in Newey–West errors.
        lags: Option<usize> as Lags => "Lags",
        /// Whether Newey–West or Andrews' errors are prewhitened.
        #[note(notes::prewhitened_errors)]
        prewhiten: bool,
        /// For calibrated tests, the model of the errors that was fitted without a break.
        model: Option<Text> => "Null model",
        /// For calibrated tests, the number of draws behind each.
        #[note(calibrated_tests_note)]
        reps: Option<usize>,
        /// The number of observations.
        n: usize as SampleSize => "Observations",
        /// A grid with a row for each number of breaks, `count`, from 0 to `max`. `sup_f` tests no
        /// break against that number. `sequential` tests one break fewer against it, if a regime
        /// has room for another. `rss`, `bic`, `lwz` and `dates` describe the fit with that number.
        tests: Grid => "Tests for each number of breaks",
    }
}

step! {
    /// Dates and tests several breaks in a regression, after Bai and Perron.
    ///
    /// The result holds the regression with its breaks, a confidence interval for each date, and
    /// three kinds of test. Sup-F tests no break against a given number of breaks. UDmax, the main
    /// test, is the largest sup-F over those numbers. The sequential test asks whether one more
    /// break is needed.
    ///
    /// By default the p-values are asymptotic, and those below 0.001 are extrapolated. The theory
    /// needs short-memory errors and regressors without a trend. If more than ten coefficients
    /// change, as with a constant and eleven monthly dummies, the result has dates and intervals
    /// but no p-values, unless that of UDmax is calibrated.
    ///
    /// The dates minimise the sum of squares over all possible dates. The exception is a model with
    /// several breaks and some coefficients that do not change (`fixed`), where the search may stop
    /// at a local minimum.
    BAI_PERRON: fn bai_perron(BaiPerronArgs {
        /// The series to explain.
        y: &'a Series,
        /// The regressors whose coefficients change: a series, a list, or `{name: series}`. Without
        /// any, only the deterministic terms change: by default, the mean.
        x: Option<Regressors<'a>>,
        /// The number of breaks, or the rule that chooses it. `"bic"`, `"hq"` and `"lwz"` are the
        /// Bayesian, Hannan–Quinn and Liu–Wu–Zidek information criteria, and `"lwz"` has a heavier
        /// penalty than `"bic"`. `"sequential"` adds breaks for as long as the sequential test
        /// rejects at the significance level 1 − `level`.
        count: BaiPerronCount = "\"bic\"",
        /// The most breaks to consider; by default 5, or fewer if `trim` allows fewer. The limit is
        /// 10 at a `trim` of 0.05, 8 at 0.10, 5 at 0.15, 3 at 0.20 and 2 at 0.25. A larger `count`
        /// is an error.
        max: Option<usize>,
        /// The shortest regime, as a share of the sample from 0.05 to 0.25. A value of 1 or more is
        /// a number of observations.
        trim: f64 = "0.15",
        /// The deterministic terms, which change like the other coefficients. `"none"` needs `x`.
        trend: Trend = "\"constant\"",
        /// The kind of standard errors, which the tests and intervals use too. Robust errors are
        /// estimated within each regime, or over the whole sample if some regressors are `fixed`.
        errors: BasicErrors = "\"classical\"",
        /// The number of autocovariances in Newey–West errors; by default ⌊4·(n/100)^(2/9)⌋.
        lags: Option<usize>,
        /// Whether Newey–West or Andrews' errors are prewhitened by a VAR(1).
        prewhiten: bool = "false",
        /// The coverage of the intervals.
        level: f64 = "0.95",
        /// Regressors whose coefficients stay the same in all regimes: a series, a list, or
        /// `{name: series}`.
        fixed: Option<Regressors<'a>>,
        /// The source of the tests' p-values. `"calibrated"` repeats each test on series drawn
        /// under its null hypothesis, with the autocorrelation, seasons and changing variance of
        /// the data. A criterion then keeps only as many breaks as those tests support. The
        /// standard errors and the intervals still depend on `errors` alone.
        inference: TestInference = "\"asymptotic\"",
        /// The number of draws for each calibrated p-value.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> WithTerms<BaiPerronFit>;
    effects: [Slow, Bootstraps];
    cites: ["BaiPerron1998", "BaiPerron2003", "Bai1997", "White1980", "NeweyWest1987", "Andrews1991", "LiuWuZidek1997"];
    example: r#"fit = sample_data("Nile") |> bai_perron
expect fit.dates == [@1898] and fit.lower == [@1895] and fit.upper == [@1902]
expect fit.tests[count: 2].sequential.p_value > 0.1"#;
}

fn bai_perron(call: &mut Call, args: BaiPerronArgs) -> StepResult<WithTerms<BaiPerronFit>> {
    let BaiPerronArgs { count, max, trim, trend, level, .. } = args;
    let mut works = vec!["BaiPerron1998", "BaiPerron2003", "Bai1997"];
    if count == BaiPerronCount::Lwz {
        works.push("LiuWuZidek1997");
    }
    // This chooses the covariance estimator, and makes the call cite its paper and `works`.
    let errors = args.errors.0.model(call, (args.lags, args.prewhiten), &works)?;
    let options =
        step_options!(BaiPerronOptions::default(), count, max, trim, trend, errors, level);
    let reps = args.inference.draws(call, args.reps)?;
    // Both hold `y`, on the same dates: `data` with the regressors whose coefficients change, and
    // `fixed` with the others.
    let (data, fixed) = RegressionData::with_fixed(call, args.y, args.x, args.fixed)?;
    let (y, changing_x, fixed_x) = (&data.y, &data.x()[..], &fixed.x()[..]);
    let fit_with = |chosen| date_and_test_breaks(y.values(), changing_x, fixed_x, &options, chosen);
    let mut fit = fit_with(None).map_err(|error| {
        // `error.term` is the index of a term that is collinear within some regime.
        let term = error.term.and_then(|index| data.terms(trend).into_iter().nth(index));
        let hint = term.map(|term| format!(
            "`{term}` is zero or constant there, or follows from the terms before it, so its coefficient cannot change; give it as `fixed:`"
        ));
        StepError { hint, ..error.into() }
    })?;
    let regression = BreakRegression::new(&data, fixed_x, trend);
    let draws = BaiPerronDraws { regression, options: &options, fit: &fit };
    let tests = match reps {
        Some(reps) => draws.calibrated_tests(reps, call.seed())?,
        None => BreakTests::asymptotic(&fit),
    };
    // The tables of the null distributions stop at ten changing coefficients.
    if let Err(cause) = require_tabulated("x", trend.terms() + changing_x.len()) {
        let but_for = if reps.is_some() { " but UDmax" } else { "" };
        call.note(format!("the result has no tests{but_for}: {cause}"));
    }
    let doubt = (reps.is_none() && call.check_level == CheckLevel::Full).then(|| draws.warning());
    if reps.is_some() {
        let (chosen, supported) = (fit.positions.len(), tests.supported_count(&options, &fit));
        if supported != chosen {
            fit = fit_with(Some(supported))?;
            if count != BaiPerronCount::Sequential {
                call.note(format!(
                    "the criterion's count of breaks is {chosen}, but the calibrated tests support {supported}"
                ));
            }
        }
    }
    call.warnings.extend(doubt.flatten());
    for warning in &fit.warnings {
        // Calibration allows for short regimes and for many lags.
        match (warning.caution, reps) {
            (Caution::ShortRegime | Caution::ManyLags, Some(_)) => {}
            (Caution::ShortRegime, None) => {
                call.warnings.push(warning.clone().hint(USE_CALIBRATED))
            }
            _ => call.warnings.push(warning.clone()),
        }
    }
    // This warns if `y` is the residual of an earlier fit that removed more than this test's own
    // deterministic terms, since the p-values then do not hold.
    TrendAllowance::of_break_test(trend.terms()).check(call, y);
    let regimes = fit.positions.len() + 1;
    // The residuals record which kind of model was removed, so that later tests of them can warn. A
    // set without regressors has the model `Polynomial`: only the deterministic terms. If both sets
    // have that, and there is a break, the model is a broken mean or trend. Otherwise a set with
    // regressors decides, and above all one in which a regressor is a lag of `y`.
    let model = match (data.model(trend).without_seasons(), fixed.model(trend).without_seasons()) {
        (FittedModel::Polynomial(_), FittedModel::Polynomial(_)) if regimes > 1 => {
            FittedModel::Breaks
        }
        (FittedModel::Polynomial(_), model)
        | (_, model @ FittedModel::Regressors { has_own_lag: true })
        | (model, _) => model,
    };
    let (fitted, residuals) = fitted_and_residuals(y, model, fit.residuals);
    // `terms` has the names by which a script picks a coefficient, and `shown` describes the same
    // terms for tables. The fixed regressors add no deterministic terms, hence `Trend::None`.
    let mut terms = by_regime(&data.terms(trend), regimes, |term, _, suffix| {
        Text::concat([term.clone(), suffix])
    });
    let mut shown = by_regime(&data.shown_terms(trend), regimes, |term, regime, suffix| {
        RegressionTerm { suffix, regime: Some(regime), ..term.clone() }
    });
    terms.extend(fixed.terms(Trend::None));
    shown.extend(fixed.shown_terms(Trend::None));
    let fit = BaiPerronFit {
        statistic: fit.ud_max.statistic,
        p_value: tests.ud_max.as_ref().map(|test| test.p_value),
        critical_values: tests.ud_max.as_ref().map(|test| test.critical_values.clone()),
        model: tests.ud_max.as_ref().and_then(|test| test.model.clone()),
        reps,
        wd_max: tests.wd_max.as_ref().map(|test| break_test(test, y.len())),
        count: fit.positions.len(),
        dates: dates_at(y, &fit.positions),
        lower: dates_at(y, &fit.lower),
        upper: dates_at(y, &fit.upper),
        level,
        fractions: fractions_at(y, &fit.positions),
        terms,
        positions: fit.positions,
        coefficients: fit.coefficients,
        std_errors: fit.std_errors,
        p_values: fit.p_values,
        fitted,
        residuals,
        rss: fit.rss,
        errors: args.errors.0,
        lags: fit.lags,
        prewhiten: args.prewhiten,
        n: y.len(),
        tests: tests_by_count(y, &fit.models, &tests),
    };
    // This attaches `shown` to the result, with the degrees of freedom of the t ratios.
    Ok(WithTerms::of_least_squares(fit, shown, y.len()))
}

/// The note under a table of a result with calibrated tests, whose field `reps` is then not empty.
fn calibrated_tests_note(reps: &Value) -> Option<ResultNote> {
    (!reps.same(&None::<usize>.into_value())).then_some(ResultNote {
        topic: NoteTopic::Inference,
        sentence: "The tests for breaks are calibrated by draws from null models, which were fitted \
                   to the data. Standard errors and intervals are not.",
    })
}

/// Converts the outcome of a test into the result that a script sees.
fn break_test(test: &TestOutcome, n: usize) -> BreakTest {
    let TestOutcome { statistic, p_value, critical_values, model } = test.clone();
    BreakTest { statistic, p_value, critical_values, model, n }
}

/// Repeats `terms` for each regime in turn. `in_regime` makes each copy from the term, the regime's
/// index, and a suffix such as ", regime 2". With a single regime, the terms stay as they are.
fn by_regime<T: Clone>(
    terms: &[T],
    regimes: usize,
    in_regime: impl Fn(&T, usize, Text) -> T,
) -> Vec<T> {
    if regimes == 1 {
        return terms.to_vec();
    }
    let pairs = (0..regimes).flat_map(|regime| terms.iter().map(move |term| (term, regime)));
    pairs
        .map(|(term, regime)| {
            in_regime(term, regime, Text::plain(format!(", regime {}", regime + 1)))
        })
        .collect()
}

/// The field `tests`: a table with one row for each of the `models`, which are the best fits with
/// 0, 1, 2, … breaks.
fn tests_by_count(y: &Series, models: &[BreakModel], tests: &BreakTests) -> Grid {
    let column = |name: &str, value: &dyn Fn(&BreakModel) -> Value| GridColumn {
        name: name.to_owned(),
        values: models.iter().map(value).collect(),
    };
    let test = |by_count: &[Option<TestOutcome>], model: &BreakModel| {
        by_count[model.positions.len()].as_ref().map(|test| break_test(test, y.len())).into_value()
    };
    // The arguments are the columns that identify a row, the other columns, and the number of rows.
    Grid::new(
        vec![column("count", &|model| model.positions.len().into_value())],
        vec![
            column("sup_f", &|model| test(&tests.sup_f, model)),
            column("sequential", &|model| test(&tests.sequential, model)),
            column("rss", &|model| model.rss.into_value()),
            column("bic", &|model| model.bic.into_value()),
            column("lwz", &|model| model.lwz.into_value()),
            column("dates", &|model| dates_at(y, &model.positions).into_value()),
        ],
        models.len(),
    )
}
