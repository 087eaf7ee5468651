//! Narrow-band least squares, and the variance ratio test of the rank.

use std::f64::consts::TAU;

use fracpipe::stats::{
    Bandwidth, NarrowBandOptions, RankOptions, Trend, cointegration_rank, narrow_band,
};
use nalgebra::DMatrix;

use crate::common::{assert_errors, assert_warnings, values};
use crate::support::literal::{ramp, step};
use crate::support::*;

#[test]
fn the_slopes_are_those_of_a_regression_on_the_fourier_ordinates() {
    for (n, bandwidth) in [(61, 3), (64, 32), (90, 17)] {
        let all =
            [fractional_noise(n, 0.4, 1), fractional_noise(n, 0.9, 2), fractional_noise(n, 0.3, 3)];
        let part =
            |j: usize, wave: fn(f64) -> f64| {
                Vec::from_iter(all.iter().map(|x| {
                    (0..n).map(|t| x[t] * wave(TAU * (j * t) as f64 / n as f64)).sum::<f64>()
                }))
            };
        let literal =
            Ols::new((1..=bandwidth).flat_map(|j| [part(j, libm::cos), part(j, libm::sin)]));
        let options = with!(NarrowBandOptions::default(), bandwidth: Bandwidth::Count(bandwidth));
        let fit = narrow_band(&all[0], &slices(&all[1..]), &options).unwrap();
        assert_close(&fit.coefficients, literal.coefficients.as_slice(), 1e-9);
        let fitted = |t: usize| {
            fit.constant + fit.coefficients[0] * all[1][t] + fit.coefficients[1] * all[2][t]
        };
        assert_close(&fit.residuals, &Vec::from_iter((0..n).map(|t| all[0][t] - fitted(t))), 1e-9);
    }
}

#[test]
fn the_statistics_are_sums_of_the_smallest_eigenvalues() {
    for (trend, terms) in [(Trend::None, 0), (Trend::Constant, 1), (Trend::Linear, 2)] {
        let all = [random_walk(70, 1), fractional_noise(70, 0.8, 2), fractional_noise(70, 1.2, 3)];
        let columns = &[step(70, 0), ramp(70, 0)][..terms];
        let left =
            all.clone().map(|series| if terms > 0 { residuals(&series, columns) } else { series });
        let sums = left.clone().map(|series| fractional_difference(&series, -0.1));
        let [a, b] =
            [left, sums].map(|z| DMatrix::from_fn(70, 3, |t, j| z[j][t])).map(|z| z.tr_mul(&z));
        let mut roots: Vec<f64> =
            (a * b.try_inverse().unwrap()).eigenvalues().unwrap().iter().copied().collect();
        roots.sort_by(f64::total_cmp);
        let found = cointegration_rank(
            &slices(&all),
            &with!(RankOptions::default(), trend: trend, d: Some(1.0)),
        )
        .unwrap();
        let expected =
            [3, 2, 1].map(|count| libm::pow(70.0, 0.2) * roots[..count].iter().sum::<f64>());
        assert_close(
            &Vec::from_iter(found.tests.iter().map(|test| test.statistic)),
            &expected,
            1e-9,
        );
    }
}

#[test]
fn the_critical_values_are_near_those_of_a_peer() {
    // LongMemoryTS 0.1.0, `crit_N10` at 10% and d = 1, which is for series that are not demeaned.
    let options = with!(RankOptions::default(), trend: Trend::None, d: Some(1.0));
    let found =
        cointegration_rank(&[&random_walk(1000, 1), &random_walk(1000, 2)], &options).unwrap();
    assert_relative(
        &[1, 0].map(|rank| found.tests[rank].critical_values[0]),
        &[1.534, 3.071],
        0.01,
    );
}

#[test]
fn no_result_depends_on_the_units() {
    assert_free_of_both_units(&random_walk(80, 1), &random_walk(80, 2), 1e-5, |y, x| {
        let rank = cointegration_rank(&[y, x], &RankOptions::default()).unwrap();
        [
            rank.tests[0].statistic,
            rank.d,
            narrow_band(y, &[x], &NarrowBandOptions::default()).unwrap().p_values[0],
        ]
    });
}

#[test]
fn the_rank_is_found_and_the_band_lowers_the_bias_of_least_squares() {
    values(
        r#"runs = simulate 200 {
          trend = arfima(400, d: 0.9)
          found = cointegration_rank([trend + arfima(400, d: 0.1), 2 * trend, arfima(400, d: 0.9)]).rank == 1
          shocks = arfima(400)
          x = frac_diff(shocks, d: -0.4)
          y = x + shocks + arfima(400)
          narrow = narrow_band(y, x).estimate - 1
          full = regress(y, x).coefficients[2] - 1
          fit = narrow_band(trend + arfima(400, d: 0.3), trend)
          covers = fit.lower <= 1 and 1 <= fit.upper
        }
        expect runs.found.mean > 0.85 and runs.narrow.mean < runs.full.mean / 2
        expect runs.covers.mean == 0.95 within 0.04"#,
    );
}

#[test]
fn doubts_and_bad_calls_name_their_cause() {
    assert_warnings(
        PEER_SERIES,
        &[
            ("cointegration_rank([long, diff(short)])", "needs one order"),
            ("narrow_band(long, short)", "may be no long-run relation"),
            (
                "narrow_band(frac_diff(long, d: 0.6) + 3 * diff(long), frac_diff(long, d: 0.6))",
                "move with the regressors",
            ),
        ],
    );
    assert_errors(
        PEER_SERIES,
        &[
            ("cointegration_rank([long])", "2 to 12 series"),
            ("cointegration_rank([])", "2 to 12 series"),
            ("cointegration_rank([long, short, long - short])", "exact combination"),
            ("cointegration_rank([long, short], d: 0.4)", "above 0.5"),
            ("cointegration_rank([long, nile])", "annual"),
            ("narrow_band(long, short, bandwidth: \"auto\")", "no rule"),
            ("narrow_band(long, lag(short, 1..5), bandwidth: 2)", "collinear"),
            ("narrow_band(long, month(long))", "do not vary"),
            ("narrow_band(long, [])", "no regressor"),
        ],
    );
}
