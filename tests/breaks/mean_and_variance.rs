//! `mean_break_test` and `variance_break_test`.

use fracpipe::stats::{
    MeanBreakMethod, MeanBreakOptions, VarianceBreakOptions, mean_break_test, variance_break_test,
};
use proptest::prelude::*;

use crate::common::{assert_errors, assert_warnings, values};
use crate::support::literal::step;
use crate::support::*;

#[test]
fn the_stored_calls_agree_with_their_peers() {
    assert_stored_calls("breaks", 45);
}

fn demeaned(y: &[f64]) -> Vec<f64> {
    residuals(y, &[step(y.len(), 0)])
}

fn with_method(method: MeanBreakMethod) -> MeanBreakOptions {
    with!(MeanBreakOptions::default(), method: method, d: Some(0.2))
}

proptest! {
    #![proptest_config(seeded_config(12, 2))]

    #[test]
    fn both_mean_tests_equal_their_formulas_at_every_date(seed: u64, shift in prop::sample::select(&[0.0, 1.0, 1e5][..])) {
        let (n, size) = (60, 60.0_f64);
        let y = plus_trend(&fractional_noise(n, 0.3, seed), |t| shift * f64::from(t > 25.0));
        let both = |k: usize| {
            let (before, after) = (demeaned(&y[..k]), demeaned(&y[k..]));
            let gap = (y[k] - after[0]) - (y[0] - before[0]);
            let shao = size.sqrt() * gap.abs() * size / (squared_partial_sums(&before) + squared_partial_sums(&after)).sqrt();
            (shao, gap * gap * (k * (n - k)) as f64 / size / long_run_variance(&[before, after].concat(), 6))
        };
        let (shao, fixed_b): (Vec<f64>, Vec<f64>) = (9..=51).map(both).unzip();
        for (method, expected) in [(MeanBreakMethod::SelfNormalised, shao), (MeanBreakMethod::FixedB, fixed_b)] {
            let test = mean_break_test(&y, &with_method(method)).unwrap();
            assert_close(&test.process, &expected, 1e-8);
            assert_close(&[test.statistic], &[largest(&expected)], 1e-8);
        }
    }

    #[test]
    fn the_robust_variance_test_equals_kappa_2(seed: u64, n in 30..200usize, lags in prop::option::of(0..7usize)) {
        let squares: Vec<f64> = demeaned(&fractional_noise(n, 0.3, seed)).iter().map(|e| e * e).collect();
        let left = demeaned(&squares);
        // Newey and West (1994), table II.
        let pilot = (4.0 * libm::pow(n as f64 / 100.0, 2.0 / 9.0)) as i32;
        let product = |lag: i32| left.iter().zip(&left[lag.unsigned_abs() as usize..]).map(|(a, b)| a * b).sum::<f64>();
        let moment = |power| (-pilot..=pilot).map(|lag| f64::from(lag.abs().pow(power)) * product(lag)).sum::<f64>();
        let automatic = (1.1447 * libm::cbrt((moment(1) / moment(0)).powi(2) * n as f64)) as usize;
        let used = lags.unwrap_or(automatic.min(n / 4));
        let sums: Vec<f64> = (1..n).map(|k| left[..k].iter().sum::<f64>().abs()).collect();
        let test = variance_break_test(&fractional_noise(n, 0.3, seed), &with!(VarianceBreakOptions::default(), lags: lags)).unwrap();
        assert_close(&[test.statistic], &[largest(&sums) / (n as f64 * long_run_variance(&left, used)).sqrt()], 1e-9);
        assert_eq!((sums[test.positions[0] - 1], test.lags), (largest(&sums), Some(used)));
    }
}

#[test]
fn no_statistic_depends_on_the_units() {
    assert_free_of_units(&fractional_noise(90, 0.2, 5), 1e-7, |y| {
        let [shao, fixed_b] = [MeanBreakMethod::SelfNormalised, MeanBreakMethod::FixedB]
            .map(|method| mean_break_test(y, &with_method(method)).unwrap().statistic);
        [shao, fixed_b, variance_break_test(y, &VarianceBreakOptions::default()).unwrap().statistic]
    });
}

#[test]
fn the_mean_tests_hold_their_level_under_long_memory_where_bai_perron_does_not() {
    values(
        r#"rates = simulate 1000 {
          y = arfima(200, d: 0.3, kind: "stationary")
          known = mean_break_test(y, d: 0.3).p_value < 0.05
          estimated = mean_break_test(y, method: "fixed_b").p_value < 0.05
          short = bai_perron(y).p_value < 0.05
          power = mean_break_test(y + 3 * step(200, at: 0.5)).p_value < 0.05
        }
        expect [rates.known.mean, rates.estimated.mean] == 0.05 within 0.025
        expect rates.short.mean > 0.5 and rates.power.mean > 0.8"#,
    );
}

#[test]
fn several_changes_in_variance_are_dated() {
    values(
        r#"runs = simulate 200 {
          y = arfima(600) * (1 + 2 * step(600, at: 150) - 2.5 * step(600, at: 400))
          test = variance_break_test(y, robust: false, max: 2)
          early = test.positions[1] - 150
          late = test.positions[2] - 400
          middle = test.sds[2]
          spurious = count(variance_break_test(arfima(600), max: 5).positions) > 1
        }
        # The largest cumulated sum leans into the more volatile regime.
        expect 0 < runs.early.mean and runs.early.mean < 20
        expect -20 < runs.late.mean and runs.late.mean < 0
        expect runs.middle.mean == 3 within 0.1
        expect runs.spurious.mean < 0.05"#,
    );
}

#[test]
fn doubtful_verdicts_get_their_warnings() {
    assert_warnings(
        PEER_SERIES,
        &[
            ("mean_break_test(prices, method: \"fixed_b\")", "not stationary"),
            ("mean_break_test(inflation, d: -0.2)", "more memory than `d` says"),
            ("mean_break_test(detrend(nile))", "a trend was taken out"),
            (
                "variance_break_test(diff(sample_data(\"GS10\")), robust: false)",
                "not independent and normal",
            ),
        ],
    );
}

#[test]
fn bad_calls_are_refused_by_their_cause() {
    assert_errors(
        NILE,
        &[
            ("mean_break_test(nile, d: 0.5)", "between -0.5 and 0.5"),
            ("mean_break_test(nile, d: 0.2, bandwidth: 10)", "has no effect"),
            ("mean_break_test(nile, b: 0.2)", "has no effect"),
            ("mean_break_test(nile, method: \"fixed_b\", b: 1)", "between 0 and 1"),
            ("mean_break_test(step(80, at: 0.5))", "after observation 40"),
            ("mean_break_test(step(80, at: 0.5), method: \"fixed_b\")", "after observation 40"),
            ("mean_break_test(head(nile, 19))", "too few"),
            ("variance_break_test(step(80, at: 0.5))", "of one size"),
            ("variance_break_test(nile, max: 0)", "from 1 to 100"),
            ("variance_break_test(nile, lags: 100)", "below the 100"),
            ("variance_break_test(nile, robust: false, lags: 2)", "has no effect"),
        ],
    );
}
