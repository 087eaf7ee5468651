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
//! A *calibrated* standard error comes from a model that was fitted to the residuals.

use crate::diagnostics::thresholds::{
    ENDOGENEITY_LEVEL, HARMFUL_BIAS, HIGHEST_NULL_ORDER, TOO_NARROW_BAND,
};
use crate::diagnostics::{Null, NullModel, is_starred, model_std_errors};
use crate::stats::cointegration::NarrowBandPlan;
use crate::stats::memory::search_bound_warning;
use crate::stats::numeric::{earliest_best, t_cdf, t_quantile};
use crate::stats::{self, Bandwidth, NarrowBand, NarrowBandOptions, Trend, Warning};
use crate::steps::prelude::*;
use crate::steps::regressors::{RegressionData, Regressors, fitted_and_residuals};
use crate::steps::slope_errors::{calibrated_std_errors, narrow_interval_warning};
use crate::steps::verdict::{TestInference, USE_CALIBRATED, check_with, seasons_of};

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
        /// For calibrated standard errors, the model that was fitted to the residuals.
        #[note(calibrated_std_errors)]
        model: Option<Text> => "Model of the errors",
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
    /// By default they do not allow for that correlation, which still biases the slopes in a finite
    /// sample.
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
        /// The source of the standard errors. `"calibrated"` computes them under a model with the
        /// memory, autocorrelation, seasons and changing variance of the residuals. It also adds
        /// the estimated bias, if the errors move with the regressors.
        inference: TestInference = "\"asymptotic\"",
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
        let mut fit = plan.apply(data.y.values(), x)?;
        // The theory does not allow a regressor that is a lag of `y`.
        call.check_design(|| data.own_lag_warning());
        // This warns if the estimate of d lies at an end of the range that was searched.
        call.warnings.extend(search_bound_warning("the estimate of d for the residuals", fit.d));
        let mut model = None;
        if args.inference == TestInference::Calibrated {
            let doubts = SlopeDoubts::new(&plan, &data, &fit)?;
            doubts.calibrate(&plan, &mut fit, options.level);
            call.check_data(|| doubts.spurious_warning(&plan, &fit));
            model = Some(Text::plain(doubts.model.to_string()));
        } else {
            call.check_data(|| {
                check_with(SlopeDoubts::new(&plan, &data, &fit), |doubts| {
                    doubts.spurious_warning(&plan, &fit).or_else(|| doubts.warning(&fit))
                })
            });
        }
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
            model,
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

/// What the residuals and the regressors show about the errors of the slopes.
struct SlopeDoubts {
    /// The model that was fitted to the residuals.
    model: NullModel,
    /// The standard error of each slope under that model.
    std_errors: Vec<f64>,
    /// The estimated bias of each slope, or zeros unless the errors move with the regressors.
    biases: Vec<f64>,
    /// The lowest order of integration among the regressors.
    lowest_order: f64,
}

impl SlopeDoubts {
    fn new(plan: &NarrowBandPlan, data: &RegressionData, fit: &NarrowBand) -> stats::Result<Self> {
        let x = &data.x();
        let weights = plan.weights(x)?;
        let orders = x.iter().map(|x| plan.order(x)).collect::<stats::Result<Vec<_>>>()?;
        let null = Null::Fractional { lowest: 0.0, highest: HIGHEST_NULL_ORDER };
        let model = NullModel::fit(&fit.residuals, null, seasons_of(&data.y), None)?;
        let biases = (plan.endogeneity(x, &orders, &weights, fit))
            .filter(|found| found.p_value < ENDOGENEITY_LEVEL)
            .map_or_else(|| vec![0.0; x.len()], |found| found.biases);
        let std_errors = model_std_errors(&model, &weights);
        Ok(Self { model, std_errors, biases, lowest_order: earliest_best(&orders, 0.0).0 })
    }

    /// Makes the standard errors, p-values and intervals of `fit` the calibrated ones.
    fn calibrate(&self, plan: &NarrowBandPlan, fit: &mut NarrowBand, level: f64) {
        // The degrees of freedom are in proportion to the frequencies from which d is estimated,
        // and the model uses all n/2 of them.
        let gain = (fit.residuals.len() / 2) as f64 / plan.error_bandwidth() as f64;
        fit.freedoms.iter_mut().for_each(|freedom| *freedom *= gain);
        for (index, &freedom) in fit.freedoms.iter().enumerate() {
            let std_error = libm::hypot(self.std_errors[index], self.biases[index]);
            let ratio = (fit.coefficients[index] / std_error).abs();
            fit.std_errors[index] = std_error;
            fit.p_values[index] = 2.0 * t_cdf(-ratio, freedom);
            fit.margins[index] = std_error * t_quantile(0.5 + level / 2.0, freedom);
        }
    }

    /// Warns if a slope is significant, and yet the d of the residuals is not at least a standard
    /// error below that of every regressor, as it is in a true relation. From m frequencies, that
    /// error is 1/(2√m).
    fn spurious_warning(&self, plan: &NarrowBandPlan, fit: &NarrowBand) -> Option<Warning> {
        let (lowest, is_significant) =
            (self.lowest_order, fit.p_values.iter().copied().any(is_starred));
        (is_significant && fit.d > lowest - 0.5 / (plan.error_bandwidth() as f64).sqrt()).then(
            || {
                let message = format!(
                    "the residuals have d = {:.2} and a regressor {lowest:.2}, so there may be no \
                 long-run relation, and then the slopes are not consistent",
                    fit.d
                );
                Warning::new(Caution::SpuriousRegression, message)
                    .hint("test for one by `cointegration_rank([y, x], inference: \"calibrated\")`")
            },
        )
    }

    /// Warns if a slope is biased, or its interval is too narrow.
    fn warning(&self, fit: &NarrowBand) -> Option<Warning> {
        let is_harmful = |(bias, std_error): &(&f64, &f64)| bias.abs() > HARMFUL_BIAS * **std_error;
        if let Some((bias, _)) = self.biases.iter().zip(&fit.std_errors).find(is_harmful) {
            let message = format!(
                "the errors move with the regressors in the long run, which biases a slope by \
                 about {bias:+.3}"
            );
            return Some(Warning::new(Caution::OutsideTheory, message).hint(USE_CALIBRATED));
        }
        // Student's t already widens the intervals, which makes up for some of a shortfall.
        let widening =
            |freedom: f64| t_quantile(0.975, freedom) / stats::numeric::normal_critical_value(0.95);
        let allowed = fit.std_errors.iter().zip(&fit.freedoms);
        let allowed: Vec<f64> =
            allowed.map(|(error, &freedom)| error * widening(freedom)).collect();
        let has_dynamics =
            !self.model.model.is_white_noise() || !self.model.has_changing_variance();
        let caution =
            if has_dynamics { Caution::ShortRunDynamics } else { Caution::ChangingVariance };
        narrow_interval_warning(caution, &self.model, &self.std_errors, &allowed, TOO_NARROW_BAND)
    }
}
