//! `trend_break_test(method: "weighted")`.

use fracpipe::stats::{Change, WeightedBreakOptions, weighted_trend_break};

use crate::common::assert_errors;
use crate::support::literal::trend;
use crate::support::*;

/// The largest t ratio of the last regressor over the dates, and the KPSS statistic at that date.
fn scan(y: &[f64], columns: impl Fn(usize) -> Vec<Vec<f64>>) -> (f64, f64) {
    let (size, lags) = (y.len() as f64, (4.0 * libm::pow(y.len() as f64 / 100.0, 0.25)) as usize);
    let at = |k: usize| {
        let x = columns(k);
        let fit = Ols::new(
            (0..y.len()).map(|t| [y[t]].into_iter().chain(x.iter().rev().map(|x| x[t])).collect()),
        );
        let variance = long_run_variance(fit.residuals.as_slice(), lags);
        let kpss = squared_partial_sums(fit.residuals.as_slice()) / (size * size * variance);
        (fit.coefficients[0].abs() / (variance * fit.inverse[0]).sqrt(), kpss)
    };
    at(argmin(12..=68, |k| -at(k).0))
}

#[test]
fn the_statistic_equals_the_paper_s_formulas() {
    let mut weights = Vec::new();
    for (change, constant) in [(Change::Slope, 0.853), (Change::Both, 1.052)] {
        for (d, seed) in [(0.0, 1), (0.3, 2), (0.5, 3), (1.0, 4)] {
            let y = plus_trend(&fractional_noise(80, d, seed), |t| 0.05 * (t - 30.0).max(0.0));
            let (t0, s0) = scan(&y, |k| trend(80, change, &[k]));
            let (t1, s1) = scan(&differences(&y), |k| {
                trend(80, change, &[k])[1..].iter().map(|x| differences(x)).collect()
            });
            let weight = libm::exp(-(500.0 * s0 * s1).powi(2));
            let test = weighted_trend_break(
                &y,
                &with!(WeightedBreakOptions::default(), change: change, reps: 99),
            )
            .unwrap();
            assert_close(
                &[test.statistic, test.weight],
                &[weight * t0 + constant * (1.0 - weight) * t1, weight],
                1e-8,
            );
            weights.push(weight);
        }
    }
    assert!(least(&weights) < 0.1 && largest(&weights) > 0.4);
}

#[test]
fn in_a_long_sample_the_critical_value_is_near_the_printed_one() {
    // Harvey, Leybourne and Taylor (2009), table 1, which trims 10%.
    for (change, printed) in [(Change::Slope, 2.563), (Change::Both, 3.162)] {
        let options = with!(WeightedBreakOptions::default(), change: change, trim: 0.1);
        assert_relative(
            &[weighted_trend_break(&random_walk(1024, 0), &options).unwrap().critical_values[1]],
            &[printed],
            0.06,
        );
    }
}

#[test]
fn each_method_refuses_the_other_s_arguments_and_fields() {
    assert_errors(
        NILE,
        &[
            ("trend_break_test(nile, change: \"both\")", "has no effect"),
            ("trend_break_test(nile, method: \"weighted\", bandwidth: 20)", "has no effect"),
            ("trend_break_test(nile, method: \"weighted\", reps: 99).d", "no field `d`"),
            (
                "trend_break_test(ramp(80, at: 0.5), method: \"weighted\")",
                "breaks after observation 40",
            ),
        ],
    );
}
