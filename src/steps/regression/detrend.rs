//! The step `detrend`, which removes from a series either a least-squares polynomial in time or the
//! fitted values of an earlier *fit* (a fitted model, such as a trend with breaks). By
//! `fit_component`, the result is marked as the residuals of that kind of model, so that a later
//! test can warn if its p-value does not allow for the removal.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments, and the
//! doc comments there are its help text. A `CompleteSeries` has no missing value.

use crate::stats::numeric::{is_rounding_error, sum_of_squares};
use crate::stats::{self, DetrendOptions};
use crate::steps::prelude::*;

/// An argument that is any fitted model, of which only the fitted values are kept.
struct FittedValues<'a>(&'a Series);

impl<'a> FromValue<'a> for FittedValues<'a> {
    const TYPE: Type = Type::Fit;
    fn from_value(value: &'a Value) -> StepResult<Self> {
        let fitted = value.as_record().and_then(|fit| fit.series_of(FieldRole::Fitted));
        fitted.map(Self).ok_or_else(|| Self::mismatch(value))
    }
}

step! {
    /// A series less its trend.
    ///
    /// The trend is a least-squares polynomial in time, or the fitted values of a model that you
    /// pass as `fit`, such as the broken trend that the step `breaks` estimates. By default,
    /// `breaks` fits one shift in the mean. Time counts observations, whatever their dates.
    DETREND: fn detrend(DetrendArgs {
        /// The series.
        y: CompleteSeries<'a>,
        /// A fit that covers the dates of the series, to use in place of a polynomial.
        fit: Option<FittedValues<'a>>,
        /// The degree of the polynomial: 0 removes the mean, and 1 a linear trend. Giving `fit` too
        /// is an error.
        degree: usize = "1",
    }) -> Series;
    example: r#"output = sample_data("GDPC1") |> log
cycle = output |> detrend(degree: 2)
gap = output |> detrend(breaks(output, change: "slope"))"#;
}

fn detrend(call: &mut Call, args: DetrendArgs) -> StepResult<Series> {
    let y = args.y;
    let Some(FittedValues(fitted)) = args.fit else {
        // These are the default options, but for the degree.
        let options = step_options!(DetrendOptions::default(), degree = args.degree);
        let residuals = stats::detrend(y.values(), &options)?;
        return Ok(y.fit_component(
            FitComponent::Residuals,
            // This counts the coefficients of the polynomial.
            FittedModel::Polynomial(args.degree + 1),
            residuals,
        ));
    };
    // It is an error to give both `fit` and `degree`.
    call.refuse(&["degree"], "when a fit gives the trend")?;
    // The two series are matched by date, which their time zones may put in doubt. `zip_with` keeps
    // only the dates that they share, so a shorter result means that the fit lacks some.
    call.warnings.extend(crate::steps::time_zone_warning([&*y, fitted]));
    let residuals = y.zip_with(fitted, Itemwise::Subtract).ok();
    let Some(residuals) = residuals.filter(|residuals| residuals.len() == y.len()) else {
        let span =
            |series: &Series| format!("{} to {}", series.date(0), series.date(series.len() - 1));
        let message = format!(
            "the fit, from {}, does not cover every date of the series, from {}",
            span(fitted),
            span(&y)
        );
        return Err(StepError::new(message).at("fit"));
    };
    // A perfect fit leaves only rounding error, which a later test must not mistake for data.
    let is_perfect_fit = is_rounding_error(sum_of_squares(residuals.values()), y.values());
    let values = if is_perfect_fit { vec![0.0; y.len()] } else { residuals.values().to_vec() };
    Ok(y.fit_component(
        FitComponent::Residuals,
        // Fitted values that do not record their kind of model count as a trend with breaks.
        fitted.fitted_model().unwrap_or(FittedModel::Breaks),
        values,
    ))
}
