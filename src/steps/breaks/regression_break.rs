//! The step `regression_break`.

use crate::stats::breaks::check_slopes;
use crate::stats::{self, RegressionBreakOptions, Slope, SlopeInference, Trend, Warning};
use crate::steps::prelude::*;
use crate::steps::regressors::{Aligned, Regressors, bootstrap_reps, fitted_and_residuals};
use crate::value::Term;

/// What follows the name of a regressor in its three terms.
const PARTS: [&str; 3] = [", before", ", after", ", change"];

choice!(SlopeInference { "asymptotic" => Asymptotic, "percentile" => Percentile, "prewhitened" => Prewhitened, "sieve" => Sieve });

record! {
    SLOPE_BREAK: SlopeBreak("a fit from `regression_break`", "Break in the slopes") {
        /// The number of breaks, which is 1.
        count: usize,
        /// The date of the last observation before the break, in a list.
        dates: Vec<Date> as BreakDates => "Break",
        /// The number of observations up to the break, in a list.
        positions: Vec<usize> as BreakPositions,
        /// That position as a share of the sample, in a list.
        fractions: Vec<f64> as BreakFractions,
        /// For each regressor in turn: its slope before the break, its slope after, and the change.
        terms: Vec<Text> as Terms,
        /// The estimate of each term.
        coefficients: Vec<f64> as Coefficients,
        /// Their standard errors, which allow for long memory and take it that there is a break.
        std_errors: Vec<f64> as CoefficientStdErrors,
        /// Their two-sided p-values. That of a change is no test for a break: use `stability_test`.
        p_values: Vec<f64> as CoefficientPValues,
        /// The fitted values.
        fitted: Series as Fitted,
        /// The residuals.
        residuals: Series as Residuals,
        /// The residual sum of squares.
        rss: f64 => "Residual sum of squares",
        /// The number of draws, if the standard errors are from a bootstrap.
        reps: Option<usize> => "Bootstrap draws",
        /// The number of observations.
        n: usize as SampleSize => "Observations",
        /// The residual sum of squares, were the break at each date.
        process: Series as Process,
        /// The dependent series, on the dates used.
        y: Series,
        /// The regressors, on the dates used.
        x: Vec<Series>,
        /// What was cut from each end of the search.
        trim: f64,
        /// Whether the regressors' means were removed.
        center: bool,
    }
}

step! {
    /// Dates one break in the slopes of a regression by least squares, when the regressors and the
    /// errors may have long memory.
    ///
    /// All the slopes change, and the intercept does not: the two regimes meet at the means of the
    /// regressors. The standard errors come from the periodograms, and need no bandwidth.
    /// `break_interval` and `break_date_test` say how sure the date is.
    REGRESSION_BREAK: fn regression_break([
        /// The dependent series.
        y: &'a Series,
        /// The regressor, or a list of them. The dates that all the series share are used.
        x: Regressors<'a>,
    ], RegressionBreakArgs {
        /// The share of the sample cut from each end; 1 or more counts observations.
        trim: f64 = "0.15",
        /// Whether the regressors' means are removed first. If not, the regimes meet at zero.
        center: bool = "true",
        /// Where the slopes' standard errors and p-values come from: the normal limit, or one of the
        /// bootstraps of `break_interval`, which date the break again in each draw.
        inference: SlopeInference = "\"asymptotic\"",
        /// The number of bootstrap draws.
        reps: usize = "999",
        /// A value or a list, such as an axis, for each of which the draws are new.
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
    let RegressionBreakArgs { trim, center, inference, .. } = args;
    let reps = bootstrap_reps(call, inference != SlopeInference::Asymptotic, args.reps)?;
    Ok(move |call: &mut Call, y: &Series, x: Regressors| {
        let data = Aligned::new(call, y, Some(x))?;
        let options = RegressionBreakOptions {
            trim,
            center,
            inference,
            reps: args.reps,
            seed: call.bootstrap_seed(),
        };
        let fit = stats::regression_break(data.y.values(), &data.x(), &options)?;
        call.warn_all(&fit.warnings);
        call.check_design(|| data.own_lag_warning());
        call.check_data(|| check_slopes(&data.x(), &fit.residuals, fit.position));
        let (model, shown) = (data.model(Trend::None), shown_terms(&data));
        let Aligned { y, x, .. } = data;
        let process = process_at(&y, fit.first_position, fit.process, "Residual sum of squares");
        let slopes: Vec<Slope> =
            (0..x.len()).flat_map(|j| [fit.before[j], fit.after[j], fit.change[j]]).collect();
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
            n: y.len(),
            process,
            y,
            x,
            trim,
            center,
        };
        Ok(WithTerms(fit, shown))
    })
}

/// A regressor goes by its label, or by its number if that would not tell it from the others.
fn terms(x: &[Series]) -> Vec<Text> {
    let name = |(index, series): (usize, &Series)| {
        let namesakes = x.iter().filter(|other| other.label() == series.label()).count();
        if series.label().is_empty() || namesakes > 1 {
            Text::markup(format!("$x_{{{}}}$", index + 1))
        } else {
            series.label().clone()
        }
    };
    let three = |name: Text| PARTS.map(|part| Text::concat([name.clone(), Text::Static(part)]));
    x.iter().enumerate().map(name).flat_map(three).collect()
}

fn shown_terms(data: &Aligned) -> Vec<Term> {
    let three = |(mut term, (x, number)): (Term, (&Series, usize))| {
        if x.label().is_empty() {
            term.name = Text::markup(format!("$x_{{{number}}}$"));
        }
        PARTS.map(|part| Term { suffix: Text::Static(part), ..term.clone() })
    };
    data.shown_terms(Trend::None).into_iter().zip(data.x.iter().zip(1..)).flat_map(three).collect()
}

/// The result of `regression_break`, as an argument.
pub(super) struct FittedBreak<'a> {
    pub(super) y: &'a Series,
    pub(super) x: Vec<&'a [f64]>,
    pub(super) options: RegressionBreakOptions,
    pub(super) position: usize,
    residuals: &'a Series,
}

impl FittedBreak<'_> {
    /// Inference on the date takes the errors to be what inference on the slopes does.
    pub(super) fn check(&self) -> Option<Warning> {
        check_slopes(&self.x, self.residuals.values(), self.position)
    }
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
            options: RegressionBreakOptions { trim, center, ..Default::default() },
            residuals: <&Series>::from_value(field("residuals")?)?,
            position: usize::from_value(&field("positions")?.items()[0])?,
        })
    }
}
