//! The step `persistence_test`, which tests whether a series becomes more or less persistent at an
//! unknown date, as from short memory to a unit root. Persistence is measured by the order of
//! integration d, which is 0 for the first and 1 for the second. `stats::memory::PersistencePlan`
//! computes the three tests on offer. This file refuses arguments that the chosen test would ignore
//! (`call.refuse` fails if the script gave one), cites the test's papers, and dates the result. The
//! *position* of the change is the number of observations up to it.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. In `record!`, `as Role`
//! tells tables and figures what a field means, and `=> "label"` shows it in the default table.
//!
//! The step's function runs once for the options and the sample size. It returns a closure that
//! takes the data (the arguments in brackets), which a simulation reuses for every sample.
//! A *plan* holds the work that depends only on the options and that size, `call.n`.
//! `Verdict::judge` calibrates the p-value or checks it, by draws from a fitted null model.
//! `choice!` gives the words by which a script names the variants of an enum.

use crate::diagnostics::thresholds::{CLEAR_ORDER_GAP, HIGHEST_NULL_ORDER};
use crate::diagnostics::{ConstantPersistence, Null, is_starred};
use crate::stats::memory::PersistencePlan;
use crate::stats::numeric::add_scaled;
use crate::stats::{
    self, Alternative, Bandwidth, Direction, Inference, PersistenceMethod, PersistenceOptions,
    RatioFunctional, Trend, Warning,
};
use crate::steps::call::CheckLevel;
use crate::steps::origin::{LINEAR_TREND, TrendAllowance};
use crate::steps::prelude::*;
use crate::steps::regressors::bootstrap_reps;
use crate::steps::unit_roots::ConstantOrLinear;
use crate::steps::verdict::{Redraws, USE_CALIBRATED, Verdict, seasons_of};

choice!(PersistenceMethod { "ratio" => Ratio, "cusum" => Cusum, "long_memory" => LongMemory });
choice!(Direction { "up" => Up, "down" => Down });
choice!(RatioFunctional { "mean" => Mean, "max" => Max, "exp" => Exp });
choice!(enum PersistenceInference {
    "asymptotic" => Asymptotic,
    "bootstrap" => Bootstrap,
    "calibrated" => Calibrated,
});

record! {
    PERSISTENCE: PersistenceTest("a persistence test", "Test for a change in persistence") {
        /// The statistic. The ratio test rejects when it is large. The other tests reject when it
        /// is small for `"up"`, and when it is large for `"down"`.
        statistic: f64 as Statistic => "Statistic",
        /// The simulated p-value, which is one-sided.
        p_value: f64 as PValue => "$p$-value",
        /// The critical values at 10%, 5% and 1%.
        critical_values: Vec<f64> as CriticalValues,
        /// The `method` that was used.
        method: PersistenceMethod => "Method",
        /// The change that was tested for.
        direction: Direction => "Direction",
        /// For the ratio test, how the dates were combined.
        functional: Option<RatioFunctional> => "Functional",
        /// For the long-memory test, the log-periodogram estimate of d.
        d: Option<f64> => "$\\hat d$",
        /// The estimated date of the last observation before the change.
        dates: Vec<Date> as BreakDates => "Change after",
        /// The number of observations up to that date.
        positions: Vec<usize> as BreakPositions,
        /// The position of the change as a share of the sample.
        fractions: Vec<f64> as BreakFractions,
        /// The ratio at each candidate date or, for the other two tests, the scaled sum of squares
        /// of the subsample that is less persistent under the alternative.
        process: Series as Process,
        /// The deterministic terms that were removed from each subsample.
        trend: Trend => "Trend",
        /// The lags of the long-run variances.
        lags: usize as Lags => "Lags",
        /// The `inference` that gave the p-value.
        #[note(notes::bootstrap_p_value)]
        inference: PersistenceInference,
        /// For a calibrated p-value, the model that was fitted under the null hypothesis.
        #[note(notes::calibrated_p_value)]
        model: Option<Text> => "Null model",
        /// For a calibrated p-value, the number of draws.
        reps: Option<usize> => "Draws",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// Tests for a rise or a fall in persistence at an unknown date, and estimates the date.
    ///
    /// Each candidate date splits the sample in two. `method` chooses among three tests, so take
    /// the one whose null hypothesis suits the series.
    ///
    /// - `"ratio"` (Kim; Busetti and Taylor) has the null of short memory throughout. It takes the
    ///   ratio of the two subsamples' sums of squared partial sums. It also rejects for a series
    ///   that is persistent throughout, or whose mean shifts.
    /// - `"cusum"` (Leybourne, Taylor and Kim) has the null of a unit root throughout. It compares
    ///   the two subsamples' scaled sums of squares.
    /// - `"long_memory"` (Sibbertsen and Kruse) uses the statistic of `"cusum"`, with the null of
    ///   one unknown order of integration d throughout. If the estimate of d is below 0.5, it tests
    ///   the cumulative sums of the series, and then needs `trend: "linear"` unless the mean is
    ///   zero.
    ///
    /// The p-value is simulated for this sample size, trimming and lags. It is one-sided, so to
    /// test in both directions, run both tests and double the smaller p-value.
    PERSISTENCE_TEST: fn persistence_test([
        /// The series.
        y: VaryingSeries<'a>,
    ], PersistenceArgs {
        /// Which of the three tests to run.
        method: PersistenceMethod = "\"ratio\"",
        /// Whether persistence rises or falls under the alternative.
        direction: Direction = "\"up\"",
        /// For `"ratio"`, how the ratios at the candidate dates are combined: their mean, the
        /// largest, or the logarithm of the mean of exp(ratio/2).
        functional: RatioFunctional = "\"mean\"",
        /// The lags of the long-run variances. If it is above 0, the ratio test divides each
        /// subsample's statistic by its long-run variance.
        lags: usize = "0",
        /// The share of the sample at each end in which no change is sought. A value of 1 or more
        /// is a number of observations.
        trim: f64 = "0.2",
        /// The deterministic terms to remove from each subsample, before and after a candidate
        /// date.
        trend: ConstantOrLinear = "\"constant\"",
        /// For `"ratio"`, whether to divide each subsample's statistic by its variance. Giving it
        /// with `lags` above 0 is an error.
        studentise: bool = "false",
        /// For `"long_memory"`, the number of frequencies in the estimate of d: a count, `power(a)`
        /// for ⌊n^a⌋, or `"auto"` for a choice from the data.
        bandwidth: Bandwidth = "power(0.8)",
        /// The source of the p-value. `"asymptotic"` simulates Gaussian series. `"bootstrap"` is a
        /// wild bootstrap, which allows for short-run dynamics, and for a variance that changes.
        /// `"calibrated"` draws from a fitted model that also allows for seasons and, except in
        /// `"cusum"`, for shifts in the mean and for any order of integration that is constant.
        inference: PersistenceInference = "\"asymptotic\"",
        /// The number of draws for a bootstrap or a calibrated p-value.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> PersistenceTest;
    effects: [Slow, Bootstraps];
    cites: ["Kim2000", "BusettiTaylor2004", "LeybourneTaylor2004", "LeybourneKimTaylor2007", "SibbertsenKruse2009"];
    example: r#"inflation = 1200 * diff(log(sample_data("CPIAUCSL"))) |> window(@1970-01, @2019-12)
test = inflation |> persistence_test(direction: "down", inference: "bootstrap", reps: 199)
expect test.dates == [@1980-06]"#;
}

fn persistence_test(
    call: &mut Call,
    args: PersistenceArgs,
) -> prepared!(VaryingSeries => PersistenceTest) {
    let PersistenceArgs {
        method,
        direction,
        functional,
        lags,
        trim,
        studentise,
        bandwidth,
        inference,
        reps,
        ..
    } = args;
    let (ConstantOrLinear(trend), is_ratio) = (args.trend, method == PersistenceMethod::Ratio);
    if !is_ratio {
        call.refuse(&["functional", "studentise"], "unless `method` is \"ratio\"")?;
    }
    if method != PersistenceMethod::LongMemory {
        call.refuse(&["bandwidth"], "unless `method` is \"long_memory\"")?;
    }
    if lags > 0 {
        call.refuse(&["studentise"], "with lags, which always studentise")?;
    }
    // This refuses `reps` and `per` unless there is a bootstrap.
    let calibrated_reps =
        bootstrap_reps(call, inference != PersistenceInference::Asymptotic, reps)?
            .filter(|_| inference == PersistenceInference::Calibrated);
    let is_bootstrap = inference == PersistenceInference::Bootstrap;
    call.cite_only(match method {
        PersistenceMethod::Ratio if lags > 0 || studentise => {
            &["BusettiTaylor2004", "LeybourneTaylor2004"]
        }
        PersistenceMethod::Ratio => &["Kim2000", "BusettiTaylor2004"],
        PersistenceMethod::Cusum => &["LeybourneKimTaylor2007"],
        PersistenceMethod::LongMemory => &["LeybourneKimTaylor2007", "SibbertsenKruse2009"],
        _ => unreachable!("a script can name no other method"),
    });
    let options = step_options!(
        PersistenceOptions::default(),
        method,
        direction,
        functional,
        trend,
        lags,
        studentise,
        trim,
        bandwidth,
        inference = if is_bootstrap { Inference::Bootstrap } else { Inference::Asymptotic },
        reps = if is_bootstrap { reps } else { PersistenceOptions::default().reps }
    );
    let plan = PersistencePlan::new(call.n, &options)?;
    // `allowance.check` warns if the series is the residuals of a fit that removed more than the
    // test's own trend, since the p-value does not allow for that.
    // The other two fields complete its hint, "test the original series …".
    let allowance = TrendAllowance {
        terms: trend.terms(),
        for_trend: LINEAR_TREND,
        for_breaks: "in its place",
    };
    Ok(move |call: &mut Call, y: VaryingSeries| {
        let test = plan.apply(y.values(), call.bootstrap_seed())?;
        // The long-memory test warns if d or the mean lies outside its theory. Draws from the null
        // model have both.
        if calibrated_reps.is_none() {
            call.warnings.extend(test.warnings.into_iter().map(|warning| match warning.caution {
                Caution::OrderOutOfRange => warning.hint(USE_CALIBRATED),
                _ => warning,
            }));
        }
        allowance.check(call, &y);
        let rejects_low = !is_ratio && direction == Direction::Up;
        let verdict = Verdict {
            statistic: test.statistic,
            p_value: test.p_value,
            critical_values: test.critical_values.into(),
            alternative: if rejects_low { Alternative::Less } else { Alternative::Greater },
            dynamics: Caution::ShortRunDynamics,
        };
        let is_checked = calibrated_reps.is_none()
            && call.check_level == CheckLevel::Full
            && is_starred(test.p_value);
        let fitted = is_checked.then(|| null_model(&y, &options).ok()).flatten();
        // A clear shift in the mean spoils the usual p-value, whatever a few draws would say.
        let shift = fitted.as_ref().and_then(|fitted| shift_warning(&y, &fitted.shifts));
        let judged = if let Some(warning) = shift {
            call.warnings.push(warning);
            verdict.uncalibrated()
        } else {
            verdict.judge(call, calibrated_reps, || {
                let fitted = fitted.map_or_else(|| null_model(&y, &options), Ok)?;
                Ok(redraws(fitted, is_ratio, plan.statistic(test.d)))
            })?
        };
        let label = if is_ratio { "Ratio" } else { "Scaled sum of squares" };
        Ok(PersistenceTest {
            statistic: test.statistic,
            p_value: judged.p_value,
            critical_values: judged.critical_values,
            model: judged.model,
            reps: calibrated_reps,
            method,
            direction,
            functional: is_ratio.then_some(functional),
            d: test.d,
            dates: dates_at(&y, &[test.position]),
            positions: vec![test.position],
            fractions: fractions_at(&y, &[test.position]),
            process: break_statistic_series(&y, test.first_position, test.process, label),
            trend,
            lags,
            inference,
            n: y.len(),
        })
    })
}

/// Fits a model of constant persistence to `y`, of the kind that the test's null hypothesis allows.
fn null_model(y: &Series, options: &PersistenceOptions) -> stats::Result<ConstantPersistence> {
    let null = match options.method {
        PersistenceMethod::Ratio => Null::Fractional { lowest: 0.0, highest: HIGHEST_NULL_ORDER },
        PersistenceMethod::Cusum => Null::UnitRoot,
        _ => Null::Fractional { lowest: -0.5, highest: HIGHEST_NULL_ORDER },
    };
    ConstantPersistence::fit(y.values(), null, seasons_of(y), options.trend, options.direction)
}

/// A warning if the mean of `y` has any `shifts`, each given as the observations before it.
fn shift_warning(y: &Series, shifts: &[usize]) -> Option<Warning> {
    let dates: Vec<String> = dates_at(y, shifts).iter().map(Date::to_string).collect();
    (!dates.is_empty()).then(|| {
        let message = format!(
            "the rejection may come from a shift in the mean after {}, which the test mistakes for \
             a change in persistence",
            dates.join(" and after ")
        );
        Warning::new(Caution::OutsideTheory, message).hint(USE_CALIBRATED)
    })
}

/// Says how to repeat the test, whose `statistic` is given, on draws from the `fitted` model.
fn redraws<'a>(
    fitted: ConstantPersistence,
    is_ratio: bool,
    statistic: impl Fn(&[f64]) -> stats::Result<f64> + Sync + 'a,
) -> Redraws<'a> {
    let ConstantPersistence { model, path, shifts } = fitted;
    let cause = (is_ratio && model.d > CLEAR_ORDER_GAP)
        .then(|| (Caution::OrderOutOfRange, "a series that is persistent throughout".to_owned()));
    let redraws = Redraws::new(model, move |model, draw| {
        let mut values = model.draw(draw);
        add_scaled(&mut values, 1.0, &path);
        statistic(&values)
    });
    let about = if shifts.is_empty() { "" } else { ", about a shifting mean" };
    redraws.blaming(cause).renamed(|name| name + about)
}
