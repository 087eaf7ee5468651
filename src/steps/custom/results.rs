//! The built-in functions `test_result` and `estimate_result`, which wrap a script's own numbers so
//! that they are shown like a built-in test or estimate.
//!
//! `step!` declares a function's arguments and `record!` its result, and the doc comments in both
//! are the manual's text. In `record!`, `=> "label"` shows a field in the default table, and
//! `as Role` says what the field means. Tables find the p-value for their significance stars, and
//! figures the bounds of an interval, by these roles alone.
//!
//! A `UnitInterval` is a number from 0 to 1, and a `Probability` lies strictly between them.

use std::ops::RangeInclusive;

use crate::document::RichText;
use crate::stats::numeric::normal_critical_value;
use crate::steps::NumericForm;
use crate::steps::prelude::*;

/// The range of an argument that may be any number.
const ANY: RangeInclusive<f64> = f64::MIN..=f64::MAX;

/// The name of a custom result: text that has been checked to be valid Markdown with `$math$`.
pub(super) struct Title(pub(super) Text);

from_value! { Title as Type::Text, |_|
    Value::Text(text) => RichText::parse(text).map(|_| Self(text.clone()))?,
}

record! {
    CUSTOM_TEST: CustomTest("a test", "Test") {
        /// The statistic.
        statistic: f64 as Statistic => "Statistic",
        /// The p-value.
        p_value: Option<f64> as PValue => "$p$-value",
        /// The critical values at 10%, 5% and 1%.
        critical_values: Option<Vec<f64>> as CriticalValues => "Critical values (10%, 5%, 1%)",
        /// The series that was given as `process`.
        process: Option<Series> as Process,
        /// The number of observations.
        n: Option<usize> as SampleSize => "Observations",
        /// The name for captions and table headings.
        name: Text as Title,
    }
}

step! {
    /// Wraps your own statistic and p-value as a test, which tables show with significance stars.
    ///
    /// fracpipe does not check the p-value, so measure the test's size in a `simulate` block before
    /// you publish it. `calibrate` computes one that allows for the dynamics of the series.
    TEST_RESULT: fn test_result(TestArgs {
        /// The statistic.
        statistic: f64,
        /// The p-value, from which the stars come. Critical values alone give no stars.
        p_value: Option<UnitInterval>,
        /// The name for captions and table headings. It may contain LaTeX mathematics between
        /// dollar signs.
        name: Title = "\"Test\"",
        /// The critical values at 10%, 5% and 1%.
        critical_values: Option<Vec<f64>>,
        /// For a test that searches over dates, its statistic at each date. `plot` draws this
        /// series when it is given the test.
        process: Option<&'a Series>,
        /// The number of observations.
        n: Option<usize>,
    }) -> CustomTest;
    example: r#"fn sign_test(y) {
  z = sum(sign(y)) / sqrt(sum(y != 0))
  test_result(z, p_value: 2 * normal_cdf(-abs(z)), name: "Sign test", n: count(y))
}
test = sample_data("Nile") |> diff |> sign_test"#;
}

fn test_result(call: &mut Call, args: TestArgs) -> StepResult<CustomTest> {
    call.form =
        Some(NumericForm::Fields(&[("statistic", ANY), ("p_value", 0.0..=1.0), ("process", ANY)]));
    let is_ordered = |values: &[f64]| {
        values.len() == 3 && (values.is_sorted() || values.iter().rev().is_sorted())
    };
    if args.critical_values.as_deref().is_some_and(|values| !is_ordered(values)) {
        let message = "`critical_values` must be those at 10%, 5% and 1%, in that order";
        return Err(StepError::new(message).at("critical_values"));
    }
    Ok(CustomTest {
        statistic: args.statistic,
        p_value: args.p_value.map(|share| share.0),
        critical_values: args.critical_values,
        process: args.process.cloned(),
        n: args.n,
        name: args.name.0,
    })
}

record! {
    CUSTOM_ESTIMATE: CustomEstimate("an estimate", "Estimate") {
        /// The estimate.
        estimate: f64 as Estimate => "Estimate",
        /// The standard error of the estimate.
        std_error: Option<f64> as StdError => "Standard error",
        /// The lower end of the confidence interval.
        lower: Option<f64> as LowerBound => "Lower bound",
        /// The upper end of the interval.
        upper: Option<f64> as UpperBound => "Upper bound",
        /// The coverage of the interval.
        level: Option<f64> as Coverage => "Level",
        /// The p-value that was given.
        p_value: Option<f64> as PValue => "$p$-value",
        /// The number of observations.
        n: Option<usize> as SampleSize => "Observations",
        /// The name for captions and table headings.
        name: Text as Title,
    }
}

step! {
    /// Wraps your own number as an estimate, for tables and figures.
    ///
    /// Tables show it with its standard error, and figures with its confidence interval.
    ESTIMATE_RESULT: fn estimate_result(EstimateArgs {
        /// The estimate.
        estimate: f64,
        /// The standard error. Unless you give `interval`, the confidence interval is the estimate
        /// ± z standard errors, with z from the normal distribution. With neither, there is no
        /// interval.
        std_error: Option<f64>,
        /// The name for captions and table headings. It may contain LaTeX mathematics between
        /// dollar signs.
        name: Title = "\"Estimate\"",
        /// The two ends of a confidence interval of your own, such as a bootstrap's.
        interval: Option<Vec<f64>>,
        /// The coverage of the interval. It is an error without `std_error` or `interval`.
        level: Probability = "0.95",
        /// The p-value from which tables give the estimate its significance stars. Without it there
        /// are none.
        p_value: Option<UnitInterval>,
        /// The number of observations.
        n: Option<usize>,
    }) -> CustomEstimate;
    example: r#"fn average(y) = estimate_result(mean(y), std_error: sqrt(long_run_variance(y) / count(y)), name: "Mean")
figure = sample_data("Nile") |> rolling(average, window: 30) |> plot"#;
}

fn estimate_result(call: &mut Call, args: EstimateArgs) -> StepResult<CustomEstimate> {
    let EstimateArgs { estimate, std_error, level: Probability(level), .. } = args;
    if std_error.is_some_and(|error| error < 0.0) {
        return Err(StepError::new("`std_error` must be 0 or more").at("std_error"));
    }
    if !call.reads(&["lower", "upper"]) {
        // Within these ranges, the bounds cannot overflow.
        call.form = Some(NumericForm::Fields(&[
            ("estimate", -1e300..=1e300),
            ("std_error", 0.0..=1e300),
            ("p_value", 0.0..=1.0),
        ]));
    }
    let bounds = match (args.interval.as_deref(), std_error) {
        (Some(&[lower, upper]), _) if lower <= upper => Some((lower, upper)),
        (Some(_), _) => {
            return Err(
                StepError::new("`interval` must be two numbers, the smaller first").at("interval")
            );
        }
        (None, Some(error)) => {
            let margin = normal_critical_value(level) * error;
            Some((estimate - margin, estimate + margin))
        }
        (None, None) => {
            // There is no interval, so it is an error if the script gave `level`.
            call.refuse(&["level"], "without `std_error` or `interval`").map(|()| None)?
        }
    };
    let (lower, upper) = bounds.unzip();
    let (level, p_value) = (bounds.map(|_| level), args.p_value.map(|share| share.0));
    Ok(CustomEstimate {
        estimate,
        std_error,
        lower,
        upper,
        level,
        p_value,
        n: args.n,
        name: args.name.0,
    })
}
