//! The step `narrow_band`, which estimates a long-run relation by least squares on the lowest
//! Fourier frequencies alone. This file aligns the series on their dates, calls
//! `stats::cointegration::NarrowBandPlan`, and names the coefficients.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. The step's function checks
//! the options, and returns a closure over the data (the arguments in brackets), which a simulation
//! reuses for every draw. `check_design` warns of a doubtful set-up, and `check_data` of data that
//! violate the assumptions.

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
    /// Unlike least squares, it is consistent when the errors are correlated with the regressors but
    /// have less memory, even if all are stationary. The standard errors allow for long memory in the
    /// errors. They do not allow for that correlation, which still biases the slopes in a finite
    /// sample.
    NARROW_BAND: fn narrow_band([
        /// The series to explain.
        y: &'a Series,
        /// The regressors: a series, a list, or `{name: series}`.
        x: Regressors<'a>,
    ], NarrowBandArgs {
        /// The number of frequencies: a count, or `power(a)` for ⌊n^a⌋.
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
        call.check_design(|| data.own_lag_warning());
        call.warnings.extend(search_bound_warning("the estimate of d for the residuals", fit.d));
        call.check_data(|| plan.check(x, &fit));
        let (fitted, residuals) =
            fitted_and_residuals(&data.y, data.model(Trend::Constant), fit.residuals);
        let estimate = fit.coefficients[0];
        let record = NarrowBandFit {
            estimate,
            std_error: fit.std_errors[0],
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
        // Each slope has its own degrees of freedom, which a table needs for its confidence intervals.
        let mut shown = data.shown_terms(Trend::None);
        shown
            .iter_mut()
            .zip(fit.freedoms)
            .for_each(|(term, df)| term.degrees_of_freedom = Some(df));
        Ok(WithTerms(record, shown))
    })
}
