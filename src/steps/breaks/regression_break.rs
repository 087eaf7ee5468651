//! The step `regression_break`, which dates one break in the slopes of a regression whose
//! regressors and errors may have *long memory* (slowly decaying autocorrelation). [`FittedBreak`]
//! reads its result back, for the steps `break_interval` and `break_date_test`. The *position* of a
//! break is the number of observations before it. A *term* is one reported coefficient. A series
//! has a *label*, by which a script picks its coefficient, and a name for tables.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments, with
//! defaults written as in a script, and `record!` its result. The doc comments in both are its help
//! text. In `record!`, `as Role` tells tables and plots what a field means, and `=> "label"` shows
//! the field in the result's default table. The effect `Bootstraps` gives the call a seed unless
//! its inference is asymptotic. The interpreter mixes the argument `per`, such as an *axis* (a loop
//! variable), into that seed.
//!
//! The step's function checks the options, and returns a closure that takes the data (the arguments
//! in brackets), so that a simulation can reuse it for every sample. `check_design` runs a check of
//! the set-up, and `check_data` a check of the data, which is normally skipped for simulated data.
//! Both only give warnings.

use crate::diagnostics::thresholds::TOO_NARROW;
use crate::diagnostics::{Null, NullModel, model_std_errors};
use crate::stats::breaks::slope_weights;
use crate::stats::numeric::normal_p_value;
use crate::stats::{self, Alternative, RegressionBreakOptions, Slope, SlopeInference, Trend};
use crate::steps::prelude::*;
use crate::steps::regressors::{RegressionData, Regressors, bootstrap_reps, fitted_and_residuals};
use crate::steps::slope_errors::{calibrated_std_errors, narrow_interval_warning};
use crate::steps::verdict::{check_with, seasons_of};
use crate::value::RegressionTerm;

/// The suffixes that name a regressor's three terms: its slope before the break, its slope after
/// it, and the difference.
const TERM_SUFFIXES: [&str; 3] = [", before", ", after", ", change"];

// The "percentile" bootstrap resamples the Fourier transform of the residuals. "prewhitened" and
// "sieve" resample residuals from which a filter has removed the autocorrelation.
choice!(enum SlopeSource {
    "asymptotic" => Asymptotic,
    "percentile" => Percentile,
    "prewhitened" => Prewhitened,
    "sieve" => Sieve,
    "calibrated" => Calibrated,
});

impl SlopeSource {
    /// The inference to ask of `stats`. Calibration starts from the asymptotic standard errors.
    fn inference(self) -> SlopeInference {
        match self {
            Self::Percentile => SlopeInference::Percentile,
            Self::Prewhitened => SlopeInference::Prewhitened,
            Self::Sieve => SlopeInference::Sieve,
            Self::Asymptotic | Self::Calibrated => SlopeInference::Asymptotic,
        }
    }
}

record! {
    SLOPE_BREAK: SlopeBreak("a fit from `regression_break`", "Break in the slopes") {
        /// The number of breaks, which is 1.
        count: usize,
        /// The date of the last observation before the break, in a list.
        dates: Vec<Date> as BreakDates => "Break",
        /// The number of observations up to the break, in a list.
        positions: Vec<usize> as BreakPositions,
        /// The position of the break as a share of the sample, in a list.
        fractions: Vec<f64> as BreakFractions,
        /// For each regressor in turn: its slope before the break, its slope after, and the change.
        terms: Vec<Text> as Terms,
        /// The estimate of each term.
        coefficients: Vec<f64> as Coefficients,
        /// The standard error of each term, which allows for long memory and assumes that there is
        /// a break.
        std_errors: Vec<f64> as CoefficientStdErrors,
        /// The two-sided p-value of each term. The p-value of a change is not a test for a break:
        /// use `stability_test` for that.
        p_values: Vec<f64> as CoefficientPValues,
        /// The fitted values.
        fitted: Series as Fitted,
        /// The residuals.
        residuals: Series as Residuals,
        /// The residual sum of squares.
        rss: f64 => "Residual sum of squares",
        /// The number of draws, if the standard errors are from a bootstrap.
        reps: Option<usize> => "Bootstrap draws",
        /// For calibrated standard errors, the model that was fitted to the residuals.
        #[note(calibrated_std_errors)]
        model: Option<Text> => "Model of the errors",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
        /// For each candidate date, the residual sum of squares with the break at that date.
        process: Series as Process,
        /// The dependent series, on the dates used.
        y: Series,
        /// The regressors, on the dates used.
        x: Vec<Series>,
        /// The `trim` that was used.
        trim: f64,
        /// Whether the regressors' means were removed.
        center: bool,
    }
}

step! {
    /// Dates one break in the slopes of a regression by least squares, when the regressors and the
    /// errors may have long memory.
    ///
    /// All the slopes change, and the intercept does not, so the regression lines before and after
    /// the break cross at the means of the regressors. The standard errors come from the
    /// periodograms of the regressors and the residuals at all frequencies. Pass the result to
    /// `break_interval` for a confidence interval for the date, or to `break_date_test` to test a
    /// given date.
    REGRESSION_BREAK: fn regression_break([
        /// The dependent series.
        y: &'a Series,
        /// The regressors: a series, a list, or `{name: series}`. The dates that all the series
        /// share are used.
        x: Regressors<'a>,
    ], RegressionBreakArgs {
        /// The share of the sample at each end in which no break is sought. A value of 1 or more is
        /// a number of observations.
        trim: f64 = "0.15",
        /// Whether the regressors' means are removed first. If not, the two regression lines cross
        /// where the regressors are zero.
        center: bool = "true",
        /// Where the slopes' standard errors and p-values come from: the normal limit, or a
        /// bootstrap that dates the break again in each draw. `"percentile"` resamples the
        /// residuals' Fourier transform. `"prewhitened"` and `"sieve"` filter the residuals into
        /// innovations and resample those, with a filter from the smoothed periodogram or from a
        /// fractional autoregression, respectively. `"calibrated"` raises each standard error of
        /// the limit to its value under a model with the autocorrelation, seasons and changing
        /// variance of the residuals, if that is larger. It needs no draws.
        inference: SlopeSource = "\"asymptotic\"",
        /// The number of bootstrap draws.
        reps: usize = "999",
        /// A loop variable, or a list of them: `per: i` gives new random draws for each `i`.
        /// Without it, a call that does not use `i` gets the same draws for every `i`.
        per: Per,
    }) -> WithTerms<SlopeBreak>;
    effects: [Bootstraps];
    cites: ["Lazarova2006"];
    example: r#"growth = 400 * diff(log(sample_data("GDPC1")))
unemployment = sample_data("UNRATE") |> aggregate("quarterly") |> diff
fit = regression_break(unemployment |> window(@1950Q1, @2019Q4), growth)"#;
}

fn regression_break(
    call: &mut Call,
    args: RegressionBreakArgs,
) -> prepared!(&Series, Regressors => WithTerms<SlopeBreak>) {
    let (trim, center, inference) = (args.trim, args.center, args.inference.inference());
    // Without a bootstrap this is `None`, and it is an error to give `reps` or `per`.
    let reps = bootstrap_reps(call, inference != SlopeInference::Asymptotic, args.reps)?;
    let options =
        step_options!(RegressionBreakOptions::default(), trim, center, inference, reps = args.reps);
    Ok(move |call: &mut Call, y: &Series, x: Regressors| {
        let data = RegressionData::new(call, y, Some(x))?;
        let options = with_fields!(options.clone(), seed = call.bootstrap_seed());
        let fit = stats::regression_break(data.y.values(), &data.x(), &options)?;
        call.warn_all(&fit.warnings);
        // The theory does not allow a regressor that is a lag of `y`.
        call.check_design(|| data.own_lag_warning());
        let mut slopes: Vec<Slope> =
            (0..data.x.len()).flat_map(|j| [fit.before[j], fit.after[j], fit.change[j]]).collect();
        let modelled = || modelled_errors(&data.y, &data.x(), &fit.residuals, fit.position, center);
        let mut error_model = None;
        if args.inference == SlopeSource::Calibrated {
            let (model, std_errors) = modelled()?;
            for (slope, std_error) in slopes.iter_mut().zip(std_errors) {
                slope.std_error = slope.std_error.max(std_error);
                let ratio = slope.estimate / slope.std_error;
                slope.p_value = normal_p_value(ratio, Alternative::TwoSided);
            }
            error_model = Some(Text::plain(model.to_string()));
        } else {
            // The standard errors allow for autocorrelation, but not for a variance that moves
            // with the regressors or changes at the break.
            call.check_data(|| {
                check_with(modelled(), |(model, std_errors)| {
                    let reported: Vec<f64> = slopes.iter().map(|slope| slope.std_error).collect();
                    narrow_interval_warning(
                        Caution::ChangingVariance,
                        &model,
                        &std_errors,
                        &reported,
                        TOO_NARROW,
                    )
                })
            });
        }
        // The residuals record `model`, the kind of fit that they come from, so that later tests of
        // them can warn. `Trend::None` leaves out the constant, which is not among the terms.
        let (model, shown) = (data.model(Trend::None).with_breaks(), shown_terms(&data));
        let RegressionData { y, x, .. } = data;
        let process =
            break_statistic_series(&y, fit.first_position, fit.process, "Residual sum of squares");
        let (fitted, residuals) = fitted_and_residuals(&y, model, fit.residuals);
        let fit = SlopeBreak {
            count: 1,
            dates: dates_at(&y, &[fit.position]),
            positions: vec![fit.position],
            fractions: fractions_at(&y, &[fit.position]),
            terms: terms(&x),
            coefficients: slopes.iter().map(|slope| slope.estimate).collect(),
            std_errors: slopes.iter().map(|slope| slope.std_error).collect(),
            p_values: slopes.iter().map(|slope| slope.p_value).collect(),
            fitted,
            residuals,
            rss: fit.rss,
            reps,
            model: error_model,
            n: y.len(),
            process,
            y,
            x,
            trim,
            center,
        };
        // The result carries the descriptions of its terms, for tables.
        Ok(WithTerms(fit, shown))
    })
}

/// Fits a model to the `residuals` of `y`, with its break at `position`. Returns it with the
/// standard error that it gives to each term.
fn modelled_errors(
    y: &Series,
    x: &[&[f64]],
    residuals: &[f64],
    position: usize,
    center: bool,
) -> stats::Result<(NullModel, Vec<f64>)> {
    let model = NullModel::fit(residuals, Null::Stationary, seasons_of(y), None)?;
    let std_errors = model_std_errors(&model, &slope_weights(x, position, center)?);
    Ok((model, std_errors))
}

/// The field `terms`: three names for each regressor. A regressor is named by its label, or by its
/// number if the label is empty or shared with another.
fn terms(x: &[Series]) -> Vec<Text> {
    let name = |(index, series): (usize, &Series)| {
        let namesakes = x.iter().filter(|other| other.label() == series.label()).count();
        if series.label().is_empty() || namesakes > 1 {
            Text::markup(format!("$x_{{{}}}$", index + 1))
        } else {
            series.label().clone()
        }
    };
    let three_terms =
        |name: Text| TERM_SUFFIXES.map(|suffix| Text::concat([name.clone(), Text::Static(suffix)]));
    x.iter().enumerate().map(name).flat_map(three_terms).collect()
}

/// The three terms of each regressor as a table shows them: under the regressor's name, or its
/// number if it has no label.
fn shown_terms(data: &RegressionData) -> Vec<RegressionTerm> {
    let three_terms = |(mut term, (x, number)): (RegressionTerm, (&Series, usize))| {
        if x.label().is_empty() {
            term.name = Text::markup(format!("$x_{{{number}}}$"));
        }
        TERM_SUFFIXES.map(|suffix| RegressionTerm { suffix: Text::Static(suffix), ..term.clone() })
    };
    data.shown_terms(Trend::None)
        .into_iter()
        .zip(data.x.iter().zip(1..))
        .flat_map(three_terms)
        .collect()
}

/// An argument that is a result of `regression_break`, with what is needed to repeat the fit.
pub(super) struct FittedBreak<'a> {
    /// The dependent series.
    pub(super) y: &'a Series,
    /// The values of each regressor.
    pub(super) x: Vec<&'a [f64]>,
    /// The options with which the break was dated.
    pub(super) options: RegressionBreakOptions,
    /// The number of observations up to the estimated break.
    pub(super) position: usize,
    /// The residuals of the fit with the break.
    pub(super) residuals: &'a Series,
}

impl<'a> FromValue<'a> for FittedBreak<'a> {
    const TYPE: Type = Type::Record(&SLOPE_BREAK);
    fn from_value(value: &'a Value) -> StepResult<Self> {
        let fit = value.as_record().filter(|record| record.is(&SLOPE_BREAK));
        let field = |name| fit.and_then(|fit| fit.get(name)).ok_or_else(|| Self::mismatch(value));
        let x: Vec<&Series> = Vec::from_value(field("x")?)?;
        let (trim, center) =
            (f64::from_value(field("trim")?)?, bool::from_value(field("center")?)?);
        Ok(Self {
            y: <&Series>::from_value(field("y")?)?,
            x: x.into_iter().map(Series::values).collect(),
            options: with_fields!(RegressionBreakOptions::default(), trim, center),
            residuals: <&Series>::from_value(field("residuals")?)?,
            position: usize::from_value(&field("positions")?.items()[0])?,
        })
    }
}
