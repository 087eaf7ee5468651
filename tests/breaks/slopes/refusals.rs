//! Input that has no answer, and results that come with a warning.

use fracpipe::stats::{
    Bandwidth, BreakDateOptions, DateInference, RegressionBreakOptions, StabilityInference,
    StabilityOptions, Tails, Warning, break_date_test, break_interval, regression_break,
    stability_test,
};

use super::data::{dating, long_memory, regression, response};
use crate::support::normals;

#[track_caller]
fn refused(y: &[f64], x: &[Vec<f64>], cause: &str) {
    let test = stability_test(y, x, &StabilityOptions::default()).unwrap_err().to_string();
    let fit = regression_break(y, x, &RegressionBreakOptions::default()).unwrap_err().to_string();
    assert!(test.contains(cause) && fit.contains(cause), "{test}\n{fit}");
}

#[test]
fn degenerate_data_are_refused_by_their_cause() {
    let (y, x) = regression(100, 2, 1.0, 1);
    let with = |third: Vec<f64>| [x.clone(), vec![third]].concat();
    refused(&[3.0; 100], &x, "`y` is constant");
    refused(&y, &with(vec![1.0; 100]), "`x` is constant");
    refused(&y, &with(vec![f64::NAN; 100]), "observation 1 of `x` is missing");
    refused(&y, &with(normals(99, 1)), "`y` has 100 observations, but `x` has 99");
    refused(&y, &[], "from 1 to 50 regressors");
    refused(&y[..9], &[x[0][..9].to_vec()], "9 observations are too few");
    for shift in [0.0, 1e6] {
        let sum = (0..100).map(|t| x[0][t] - 2.0 * x[1][t] + shift).collect();
        refused(&y, &with(sum), "the regressors are collinear");
    }
    refused(&response(&x, &[0.0; 100], 0.0), &x, "exactly a linear function of the regressors");
    let dummy = (0..100).map(|t| f64::from(t >= 50)).collect();
    refused(&y, &with(dummy), "collinear on one side of a break");
}

#[test]
fn an_exact_break_is_refused() {
    let (_, x) = regression(100, 2, 1.0, 1);
    let mut options = RegressionBreakOptions::default();
    options.center = false;
    let error = regression_break(&response(&x, &[0.0; 100], 1.0), &x, &options).unwrap_err();
    assert!(error.to_string().contains("with one break"), "{error}");
}

#[test]
fn options_out_of_range_name_their_argument() {
    let (y, x) = regression(100, 1, 1.0, 1);
    let fault = |level: f64, change: fn(&mut BreakDateOptions)| {
        let mut options = dating(DateInference::Sieve, 99);
        change(&mut options);
        break_interval(&y, &x, level, &options).unwrap_err().argument().unwrap()
    };
    assert_eq!(fault(95.0, |_| ()), "level");
    assert_eq!(fault(0.999, |_| ()), "reps");
    assert_eq!(fault(0.99, |options| options.tails = Tails::Equal), "reps");
    assert_eq!(fault(0.9, |options| options.reps = 99_000_000), "reps");
    assert_eq!(fault(0.9, |options| options.fit.trim = 0.5), "trim");
    assert_eq!(fault(0.9, |options| options.lags = Some(26)), "lags");
    assert_eq!(fault(0.9, |options| options.bandwidth = Bandwidth::Count(51)), "bandwidth");
    assert!(break_interval(&y, &x, 0.99, &dating(DateInference::Sieve, 99)).is_ok());
    for position in [0, 100] {
        let error = break_date_test(&y, &x, position, &BreakDateOptions::default()).unwrap_err();
        assert_eq!(error.argument(), Some("at"));
    }
}

fn says(warnings: &[Warning], words: &str) -> bool {
    warnings.iter().any(|warning| warning.to_string().contains(words))
}

#[test]
fn results_outside_the_theory_carry_a_warning() {
    let mut options = RegressionBreakOptions::default();
    let fit = |d: f64, options: &RegressionBreakOptions| {
        let x = vec![long_memory(2000, d, 1)];
        regression_break(&response(&x, &long_memory(2000, d, 2), 1.0), &x, options).unwrap()
    };
    assert!(fit(0.1, &options).warnings.is_empty());
    assert!(says(&fit(0.4, &options).warnings, "adds up to 0.5 or more"));
    options.trim = 1000.0;
    assert!(says(&fit(0.1, &options).warnings, "on the edge"));

    let (y, mut x) = regression(100, 1, 0.0, 3);
    let interval = break_interval(&y, &x, 0.99, &BreakDateOptions::default()).unwrap();
    assert!(says(&interval.warnings, "too small to date"));
    x[0].iter_mut().for_each(|value| *value += 10.0);
    let mut options = StabilityOptions::default();
    options.center = false;
    assert!(says(&stability_test(&y, &x, &options).unwrap().warnings, "mean zero"));
}

#[test]
fn slopes_that_rest_on_the_common_intercept_are_warned_of() {
    let is_doubted = |intercept_shift: f64| {
        // In the last fifth of the sample, x is higher by 1 and its slope about its mean is 2.
        let later = |t: usize| f64::from(t >= 320);
        let (shocks, errors) = (normals(400, 1), normals(400, 2));
        let x = vec![(0..400).map(|t| shocks[t] + later(t)).collect::<Vec<_>>()];
        let value = |t: usize| later(t) * (2.0 * (x[0][t] - 0.2) + intercept_shift) + errors[t];
        let y: Vec<f64> = (0..400).map(value).collect();
        let fit = regression_break(&y, &x, &RegressionBreakOptions::default()).unwrap();
        says(&fit.warnings, "the intercept is taken to be constant")
    };
    assert!(is_doubted(2.0) && !is_doubted(0.0));
}

#[test]
fn an_asymptotic_test_with_short_regimes_is_warned_of() {
    let (y, x) = regression(100, 2, 0.0, 1);
    let is_doubted = |inference, trim| {
        let mut options = StabilityOptions::default();
        (options.inference, options.trim, options.reps) = (inference, trim, 19);
        says(&stability_test(&y, &x, &options).unwrap().warnings, "rejects too often")
    };
    assert!(is_doubted(StabilityInference::Asymptotic, 0.05));
    assert!(!is_doubted(StabilityInference::Asymptotic, 0.2));
    assert!(!is_doubted(StabilityInference::Bootstrap, 0.05));
}
