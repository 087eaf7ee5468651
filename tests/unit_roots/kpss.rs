//! The KPSS test: its lag rules and its distribution.

use std::f64::consts::PI;

use fracpipe::stats::{self, Change, Kpss, KpssLags, KpssOptions};
use proptest::prelude::*;

use crate::support::*;

fn kpss(y: &[f64], change: Change, positions: &[usize], lags: KpssLags) -> stats::Result<Kpss> {
    let options = with(KpssOptions::default(), |options| {
        (options.change, options.positions, options.lags) = (change, positions.to_vec(), lags);
    });
    stats::kpss(y, &options)
}

fn critical_values(change: Change, positions: &[usize]) -> [f64; 3] {
    kpss(&fractional_noise(200, 0.0, 1), change, positions, KpssLags::Fixed)
        .unwrap()
        .critical_values
}

#[test]
fn critical_values_without_a_break_are_the_published_ones() {
    // Table 1 of Kwiatkowski, Phillips, Schmidt and Shin, which was itself simulated.
    for (change, printed) in
        [(Change::Mean, [0.347, 0.463, 0.739]), (Change::Both, [0.119, 0.146, 0.216])]
    {
        for (found, printed) in critical_values(change, &[]).into_iter().zip(printed) {
            assert_near(found, printed, 0.015 * printed);
        }
    }
}

/// With two equal regimes each eigenvalue comes twice, and the tail is a sum of exponentials.
#[test]
fn two_equal_regimes_have_a_closed_form_far_into_the_tail() {
    let tail = |x: f64| {
        let term =
            |k: i32| -2.0 * (-1.0_f64).powi(k) * libm::exp(-2.0 * x * (PI * f64::from(k)).powi(2));
        (1..200).map(term).sum::<f64>()
    };
    for d in [-0.6, -0.3, 0.0, 0.1, 0.2, 0.3, 0.5, 1.0] {
        let test =
            kpss(&fractional_noise(400, d, 1), Change::Mean, &[200], KpssLags::Count(0)).unwrap();
        assert_near(test.p_value / tail(test.statistic), 1.0, 1e-5);
    }
    for (value, level) in critical_values(Change::Mean, &[100]).into_iter().zip([0.1, 0.05, 0.01]) {
        assert_near(tail(value), level, 1e-7);
    }
}

#[test]
fn p_values_are_uniform_with_unequal_regimes() {
    let reps = 3000;
    for change in [Change::Mean, Change::Both] {
        let p_value = |seed| {
            kpss(&fractional_noise(400, 0.0, seed), change, &[80, 280], KpssLags::Count(0))
                .unwrap()
                .p_value
        };
        let p_values: Vec<f64> = (0..reps).map(p_value).collect();
        for level in [0.05, 0.5, 0.9] {
            let share = p_values.iter().filter(|p| **p < level).count() as f64 / reps as f64;
            assert_near(share, level, 4.0 * (level * (1.0 - level) / reps as f64).sqrt());
        }
    }
}

proptest! {
    #![proptest_config(seeded_config(40, 1))]

    #[test]
    fn follows_the_formulas_in_any_units(
        n in 30..400_usize, share in 0.1..0.9_f64, d in -0.4..1.2, sloped: bool, seed: u64,
    ) {
        let (y, position) = (fractional_noise(n, d, seed), (share * n as f64).floor());
        let mut regressors = vec![vec![1.0; n], column(n, |t| f64::from(t > position))];
        if sloped {
            regressors.extend([column(n, |t| t), column(n, |t| (t - position).max(0.0))]);
        }
        let errors = residuals(&y, &regressors);
        let covariance = |lag: usize| dot(&errors, &errors[lag..]) / n as f64;
        let (phi, hundreds) = (covariance(1) / covariance(0), n as f64 / 100.0);
        let best = 1.1447 * libm::cbrt(4.0 * n as f64 * (phi / (1.0 - phi) / (1.0 + phi)).powi(2));
        let rules = [
            (KpssLags::Auto, best.min(12.0 * libm::pow(hundreds, 0.2))),
            (KpssLags::Fixed, 4.0 * libm::pow(hundreds, 2.0 / 9.0)),
        ];
        for (rule, lags) in rules {
            let weighted = |j: usize| 2.0 * (1.0 - j as f64 / (lags.floor() + 1.0)) * covariance(j);
            let variance = covariance(0) + (1..=lags as usize).map(weighted).sum::<f64>();
            let squares: f64 = (1..=n).map(|t| errors[..t].iter().sum::<f64>().powi(2)).sum();
            let change = if sloped { Change::Both } else { Change::Mean };
            for data in in_other_units(&y) {
                let test = kpss(&data, change, &[position as usize], rule).unwrap();
                prop_assert_eq!(test.lags, lags as usize);
                assert_near(test.statistic, squares / (variance * (n * n) as f64), 1e-7);
                prop_assert_eq!(test.p_value < 0.05, test.statistic > test.critical_values[1]);
            }
        }
    }
}

#[test]
fn a_hundred_regimes_have_nearly_normal_critical_values() {
    let positions: Vec<usize> = (1..100).map(|regime| 2 * regime).collect();
    let (mean, sd) = (1.0 / 600.0, (1.0 / 45e6_f64).sqrt());
    // The Cornish–Fisher expansion at 5%; one bridge has the skewness 8·45^(3/2)/945.
    let skewness = 8.0 * libm::pow(45.0, 1.5) / 945.0 / 10.0;
    let quantile = 1.6449 + skewness * (1.6449 * 1.6449 - 1.0) / 6.0;
    assert_near(critical_values(Change::Mean, &positions)[1], mean + sd * quantile, 0.01 * sd);
}

#[test]
fn bad_input_is_refused_by_its_cause() {
    let (y, auto) = (fractional_noise(50, 0.0, 1), KpssLags::Auto);
    assert_refused(kpss(&[3.0; 50], Change::Mean, &[], auto), "constant");
    assert_refused(kpss(&column(50, |t| t), Change::Both, &[], auto), "exactly a linear trend");
    let steps = column(50, |t| f64::from(t > 20.0));
    assert_refused(kpss(&steps, Change::Mean, &[20], auto), "constant within each regime");
    assert_refused(kpss(&y, Change::Mean, &[], KpssLags::Count(50)), "`lags`");
    assert_refused(kpss(&y, Change::Mean, &[30, 20], auto), "must rise");
    assert_refused(kpss(&y, Change::Mean, &[60], auto), "must rise");
    assert_refused(kpss(&y, Change::Slope, &[20], auto), "coefficients of their own");
    assert_refused(kpss(&y[..4], Change::Mean, &[], auto), "too few");
}

#[test]
fn agrees_with_statsmodels_and_urca() {
    assert_peer_values(
        |quantity| quantity.starts_with("kpss"),
        |y, quantity, setting| {
            let statistic =
                |change| kpss(y, change, &[], KpssLags::Count(setting)).unwrap().statistic;
            let relative = |value: f64| (value, 1e-9 * value.abs());
            match quantity {
                "kpss_constant" => relative(statistic(Change::Mean)),
                "kpss_linear" => relative(statistic(Change::Both)),
                _ => {
                    let positions: Vec<_> =
                        (1..setting).map(|regime| regime * y.len() / setting).collect();
                    (kpss(y, Change::Mean, &positions, KpssLags::Count(2)).unwrap().p_value, 1e-7)
                }
            }
        },
    );
}
