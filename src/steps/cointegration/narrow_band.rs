//! The step `narrow_band`, which estimates a long-run relation by least squares on the lowest
//! Fourier frequencies alone. This file cuts the series to their common dates, calls
//! `NarrowBandPlan` for the mathematics, and names the coefficients. The *memory* of a series is
//! its order of fractional integration d, which is 0 for short memory and 1 for a unit root. *Long
//! memory* means d > 0.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments, with
//! defaults written as in a script, and `record!` its result. The doc comments in both are its help
//! text. In `record!`, `as Role` tells tables and plots what a field means, and `=> "label"` shows
//! the field in the result's default table.
//!
//! The step's function returns a closure that takes the data (the arguments in brackets), so that a
//! simulation can reuse it for every sample. `check_design` runs a check of the set-up, and
//! `check_data` a check of the data, which is normally skipped for simulated data. Both only give
//! warnings.

use crate::stats::cointegration::NarrowBandPlan;
use crate::stats::memory::search_bound_warning;
use crate::stats::{Bandwidth, NarrowBandOptions, Trend};
use crate::steps::prelude::*;
use crate::steps::regressors::{RegressionData, Regressors, fitted_and_residuals};

record! {
    NARROW_BAND_FIT: NarrowBandFit("a narrow-band regression", "Narrow-band least squares") {
        /// The slope on the first regressor.
        estimate: f64 as Estimate,
        /// The standard error of the first slope.
        std_error: f64 as StdError,
        /// The lower end of the confidence interval for the first slope.
        lower: f64 as LowerBound,
        /// The upper end of the interval.
        upper: f64 as UpperBound,
        /// The coverage of the interval.
        level: f64 as Coverage,
        /// The names of the regressors.
        terms: Vec<Text> as Terms,
        /// The slope on each regressor.
        coefficients: Vec<f64> as Coefficients,
        /// The standard error of each slope.
        std_errors: Vec<f64> as CoefficientStdErrors,
        /// The two-sided p-value of each slope.
        p_values: Vec<f64> as CoefficientPValues,
        /// The constant that gives the residuals a mean of zero.
        constant: f64 => "Constant",
        /// The fitted values.
        fitted: Series as Fitted,
        /// The series less the fitted values.
        residuals: Series as Residuals,
        /// The estimate of the residuals' d, which the standard errors allow for.
        d: f64 => "$\\hat d$ of the residuals",
        /// The number of frequencies in the regression.
        bandwidth: usize as Bandwidth => "Bandwidth",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
    }
}

step! {
    /// Estimates a long-run relation from the lowest frequencies alone.
    ///
    /// This is narrow-band least squares: a regression on the lowest Fourier frequencies of the
    /// series. Unlike ordinary least squares, it is consistent when the errors are correlated with
    /// the regressors, even if all are stationary, provided that the errors have a lower order of
    /// integration d than the regressors. The standard errors allow for long memory in the errors.
    /// They do not allow for that correlation, which still biases the slopes in a finite sample.
    NARROW_BAND: fn narrow_band([
        /// The series to explain.
        y: &'a Series,
        /// The regressors: a series, a list, or `{name: series}`.
        x: Regressors<'a>,
    ], NarrowBandArgs {
        /// The number of low frequencies: a count, or `power(a)` for ⌊n^a⌋. Other steps also take
        /// `"auto"`, but this one refuses it.
        bandwidth: Bandwidth = "power(0.4)",
        /// The coverage of the interval.
        level: f64 = "0.95",
    }) -> WithTerms<NarrowBandFit>;
    cites: ["Robinson1994"];
    example: r#"long = sample_data("GS10") |> window(@1970-01, @2009-12)
relation = narrow_band(long, sample_data("FEDFUNDS"))
expect relation.estimate == 0.675 within 0.001"#;
}

fn narrow_band(
    _: &mut Call,
    args: NarrowBandArgs,
) -> prepared!(&Series, Regressors => WithTerms<NarrowBandFit>) {
    let options =
        step_options!(NarrowBandOptions::default(), bandwidth = args.bandwidth, level = args.level);
    Ok(move |call: &mut Call, y: &Series, x: Regressors| {
        let data = RegressionData::new(call, y, Some(x))?;
        let (plan, x) = (NarrowBandPlan::new(data.y.len(), &options)?, &data.x());
        let fit = plan.apply(data.y.values(), x)?;
        // The theory does not allow a regressor that is a lag of `y`.
        call.check_design(|| data.own_lag_warning());
        // This warns if the estimate of d lies at an end of the range that was searched.
        call.warnings.extend(search_bound_warning("the estimate of d for the residuals", fit.d));
        // This warns if the relation may be spurious, a slope biased, or a standard error too
        // small.
        call.check_data(|| plan.check(x, &fit));
        // The residuals record the kind of model that they come from, so that later tests of them
        // can warn. That model has a constant. The lists of terms below have only the slopes, hence
        // their `Trend::None`.
        let (fitted, residuals) =
            fitted_and_residuals(&data.y, data.model(Trend::Constant), fit.residuals);
        let estimate = fit.coefficients[0];
        let record = NarrowBandFit {
            estimate,
            std_error: fit.std_errors[0],
            // A margin is half the width of a slope's confidence interval.
            lower: estimate - fit.margins[0],
            upper: estimate + fit.margins[0],
            level: options.level,
            terms: data.terms(Trend::None),
            coefficients: fit.coefficients,
            std_errors: fit.std_errors,
            p_values: fit.p_values,
            constant: fit.constant,
            fitted,
            residuals,
            d: fit.d,
            bandwidth: fit.bandwidth,
            n: data.y.len(),
        };
        // `shown` describes the coefficients for tables, and is attached to the result. Each slope
        // has its own degrees of freedom, which a table needs for its confidence intervals.
        let mut shown = data.shown_terms(Trend::None);
        shown
            .iter_mut()
            .zip(fit.freedoms)
            .for_each(|(term, df)| term.degrees_of_freedom = Some(df));
        Ok(WithTerms(record, shown))
    })
}
