//! `regress`, against R and the textbook formulas.

use fracpipe::stats::{ErrorModel, RegressOptions, Trend, regress};
use fracpipe_stats::tools::least_squares::checked_fit;
use proptest::prelude::*;

use crate::common::values;
use crate::support::*;

#[test]
fn regress_agrees_with_lm_and_sandwich() {
    let (y, x) = (peer_series("long_rate"), [peer_series("short_rate"), peer_series("slack")]);
    for case in cases("regress") {
        let errors = match case.text("errors") {
            "classical" => ErrorModel::Classical,
            "white" => ErrorModel::White,
            kind => newey_west(4, kind == "prewhitened"),
        };
        let options = with!(RegressOptions::default(), trend: case.trend(), errors: errors);
        let fit = regress(&y, &slices(&x), &options).unwrap();
        case.check("coefficients", &fit.coefficients, 1e-9);
        case.check("std_errors", &fit.std_errors, 1e-9);
        case.check("p_values", &fit.p_values, 1e-9);
        case.check("summary", &[fit.r_squared, fit.adjusted_r_squared, fit.residual_sd], 1e-9);
        case.check("durbin_watson", &[fit.durbin_watson], 1e-9);
    }
}

proptest! {
    #![proptest_config(seeded_config(30, 0))]

    #[test]
    fn standard_errors_follow_the_double_sum(seed: u64, n in 12..80usize, lags in 0..8usize) {
        let (y, x) = (random_walk(n, seed), normals(n, !seed));
        let literal = Ols::new((0..n).map(|t| vec![y[t], 1.0, x[t]]));
        let options = with!(RegressOptions::default(), errors: newey_west(lags, false));
        let fit = regress(&y, &[&x], &options).unwrap();
        assert_close(&fit.coefficients, literal.coefficients.as_slice(), 1e-10);
        assert_close(&fit.std_errors, literal.newey_west(lags).diagonal().map(f64::sqrt).as_slice(), 1e-10);
    }

    #[test]
    fn results_do_not_depend_on_units(seed: u64, prewhiten: bool) {
        let results = |y: &[f64], x: &[f64]| {
            let errors = newey_west(3, prewhiten);
            let fit = regress(y, &[x], &with!(RegressOptions::default(), errors: errors)).unwrap();
            [fit.p_values[1], fit.r_squared]
        };
        let (y, x) = (normals(80, seed), normals(80, !seed));
        assert_free_of_both_units(&y, &x, 1e-7, results);
    }
}

#[test]
fn bad_input_is_refused_by_its_cause() {
    let (y, x) = (normals(60, 0), normals(60, 1));
    let plain = RegressOptions::default();
    assert_refused(regress(&y, &[&x, &in_units(&x, (2.0, 1e6))], &plain), "collinear");
    assert_refused(regress(&y, &[&[2.0; 60]], &plain), "`x` is constant");
    assert_refused(regress(&y, &[&x[1..]], &plain), "`x` has 59 observations");
    assert_refused(regress(&in_units(&x, (3.0, 1.0)), &[&x], &plain), "fits `y` exactly");
    assert_refused(regress(&y[..2], &[&x[..2]], &plain), "too few for 2 coefficients");
    assert_refused(regress(&y, &[], &with!(plain, trend: Trend::None)), "no regressor");
}

/// The designs range from those that cross products solve to those that they must leave to
/// orthogonalisation. The lengths end at various places in a vector, and in a later block of rows.
#[test]
fn the_fit_agrees_with_orthogonalisation_however_close_the_columns() {
    for n in [7, 8, 17, 64, 203, 2051, 5000] {
        for (trend, gap) in [Trend::None, Trend::Constant, Trend::Linear]
            .into_iter()
            .flat_map(|trend| [1.0, 0.1, 0.03, 1e-3, 1e-6].map(|gap| (trend, gap)))
        {
            let near = |base: &[f64], gap: f64, seed| {
                Vec::from_iter(base.iter().zip(normals(n, seed)).map(|(a, b)| a + gap * b))
            };
            let first = in_units(&normals(n, 1), (1.0, 3.0));
            for (x_gap, y_gap) in [(gap, 1.0), (1.0, gap)] {
                let (second, y) = (near(&first, x_gap, 2), near(&first, y_gap, 3));
                let (x, options) =
                    ([&first[..], &second], with!(RegressOptions::default(), trend: trend));
                let (fit, (_, wanted)) =
                    (regress(&y, &x, &options).unwrap(), checked_fit(&y, &x, trend).unwrap());
                let rss: f64 = wanted.residuals.iter().map(|e| e * e).sum();
                let variance = rss / (n - wanted.coefficients.len()) as f64;
                for (j, row) in wanted.inverse_gram().iter().enumerate() {
                    let (coefficient, error) = (wanted.coefficients[j], (variance * row[j]).sqrt());
                    let size = coefficient.abs().max(error * (n as f64).sqrt());
                    assert!((fit.coefficients[j] - coefficient).abs() < 1e-12 * size, "{n}, {gap}");
                    // Orthogonalisation itself loses as many digits as the regressors share.
                    assert_relative(
                        &[fit.std_errors[j]],
                        &[error],
                        (f64::EPSILON / x_gap).max(1e-12),
                    );
                }
                assert_close(&fit.residuals, &wanted.residuals, 1e-12);
            }
        }
    }
}

/// The values are multiples of 1/1024, so that adding a power of 2 to them is exact.
#[test]
fn a_huge_mean_costs_the_slopes_no_digits() {
    let [y, x] = [1, 2].map(|seed| {
        Vec::from_iter(normals(99, seed).iter().map(|e| (1024.0 * e).round() / 1024.0))
    });
    let plain = regress(&y, &[&x], &Default::default()).unwrap();
    let shifted = |values| in_units(values, (1.0, f64::from(1 << 24)));
    let fit = regress(&shifted(&y), &[&shifted(&x)], &Default::default()).unwrap();
    assert_close(&fit.coefficients[1..], &plain.coefficients[1..], 1e-14);
    assert_close(&fit.std_errors[1..], &plain.std_errors[1..], 1e-14);
    assert_close(&fit.residuals, &plain.residuals, 1e-14);
}

/// Replications after the first make only the fields that are read. A result that is picked from a
/// list is made whole.
#[test]
fn a_simulated_regression_gives_the_same_whichever_fields_it_reads() {
    let uses = [
        "FIT.coefficients[2]",
        "FIT.std_errors[2]",
        "FIT.p_values[2]",
        "FIT.fitted[3]",
        "FIT.residuals[3]",
        "FIT.rss",
        "FIT.residual_sd",
        "FIT.durbin_watson",
        "FIT.n",
        "FIT.r_squared",
        "FIT.adjusted_r_squared",
        "FIT.aic",
        "FIT.bic",
        "FIT.f_statistic",
        "FIT.f_p_value",
        "count(FIT.terms)",
        "FIT.coefficient[\"past: x2\"]",
        "FIT.std_error[\"other\"]",
        "FIT.covariance[\"other\"][\"past: x1\"]",
        "wald_test(FIT, zero: \"past\").p_value",
        "wald_test(FIT, restrictions: {past: 1, other: -1}).statistic",
        "ljung_box(FIT).statistic",
        "periodogram(FIT).ordinates[2]",
    ];
    for options in ["", ", trend: \"none\"", ", trend: \"linear\", errors: \"andrews\""] {
        let fit = format!("regress(y, {{past: lag(y, 1..2), other: x}}{options})");
        for used in uses {
            let [part, whole] = [&fit, &format!("[{fit}][1]")].map(|fit| used.replace("FIT", fit));
            values(&format!(
                "s = simulate 4 {{
                  y = arfima(60, ar: 0.5)
                  x = uniform(60)
                  gap = {part} - {whole}
                }}
                expect s.gap.max == 0 and s.gap.min == 0 and s.gap.failed == 0"
            ));
        }
    }
}
