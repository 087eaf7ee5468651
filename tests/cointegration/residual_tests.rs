//! The tests of Engle and Granger, and of Gregory and Hansen.

use fracpipe::stats::{
    AdfOptions, GregoryHansenOptions, LagOrder, Shift, Trend, engle_granger, gregory_hansen,
};
use proptest::prelude::*;

use crate::common::{assert_errors, assert_warnings, values};
use crate::support::literal::{ramp, step};
use crate::support::*;

#[test]
fn the_stored_calls_agree_with_their_peers() {
    assert_stored_calls("cointegration", 41);
}

proptest! {
    #![proptest_config(seeded_config(14, 5))]

    #[test]
    fn both_tests_equal_their_regressions(seed: u64, count in 1..4u64, lags in 0..5usize, is_linear: bool, is_regime: bool) {
        let (y, x) = (random_walk(60, seed), Vec::from_iter((1..=count).map(|regressor| random_walk(60, seed ^ regressor))));
        let columns = [&[step(60, 0), ramp(60, 0)][..1 + usize::from(is_linear)], &x].concat();
        let ratio = |columns: &[Vec<f64>]| {
            let left = residuals(&y, columns);
            dickey_fuller(&left, &left, lags, &[]).t_ratio()
        };
        let (trend, lags) = (if is_linear { Trend::Linear } else { Trend::Constant }, LagOrder::Count(lags));
        let found = engle_granger(&y, &slices(&x), &with!(AdfOptions::default(), trend: trend, lags: lags)).unwrap();
        assert_close(&[found.test.statistic], &[ratio(&columns)], 1e-9);

        let shifted = |k: usize| {
            let after = |x: &Vec<f64>| Vec::from_iter(x.iter().zip(step(60, k)).map(|(x, step)| x * step));
            let shifts = columns.iter().take(if is_regime { columns.len() } else { 1 }).map(after);
            ratio(&Vec::from_iter(shifts.chain(columns.clone())))
        };
        let change = if is_regime { Shift::Regime } else { Shift::Level };
        let test = gregory_hansen(&y, &slices(&x), &with!(GregoryHansenOptions::default(), change: change, trend: trend, lags: lags)).unwrap();
        let expected: Vec<f64> = (9..=51).map(shifted).collect();
        assert_close(&test.process, &expected, 1e-8);
        assert_close(&[test.statistic; 2], &[least(&expected), shifted(test.positions[0])], 1e-9);
    }
}

#[test]
fn no_statistic_depends_on_the_units() {
    assert_free_of_both_units(&random_walk(80, 1), &random_walk(80, 2), 1e-7, |y, x| {
        let regime = with!(GregoryHansenOptions::default(), change: Shift::Regime);
        [
            engle_granger(y, &[x], &AdfOptions::default()).unwrap().test.statistic,
            gregory_hansen(y, &[x], &regime).unwrap().statistic,
        ]
    });
}

#[test]
fn the_critical_values_are_near_those_of_table_1() {
    // Gregory and Hansen (1996), for one regressor in the limit.
    let printed = [
        (Shift::Level, Trend::Constant, [-4.34, -4.61, -5.13]),
        (Shift::Level, Trend::Linear, [-4.72, -4.99, -5.45]),
        (Shift::Regime, Trend::Constant, [-4.68, -4.95, -5.47]),
    ];
    for (change, trend, critical) in printed {
        let options = with!(GregoryHansenOptions::default(), change: change, trend: trend);
        assert_relative(
            &gregory_hansen(&random_walk(400, 1), &[&random_walk(400, 2)], &options)
                .unwrap()
                .critical_values,
            &critical,
            0.03,
        );
    }
}

#[test]
fn a_relation_that_shifts_is_found_only_with_the_break() {
    values(
        r#"rates = simulate 300 {
          x = arfima(150, d: 1)
          y = x + arfima(150, ar: 0.5) + 12 * step(150, at: 0.5)
          plain = engle_granger(y, x).p_value < 0.05
          broken = gregory_hansen(y, x).p_value < 0.05
          size = gregory_hansen(arfima(150, d: 1), x).p_value < 0.05
        }
        expect rates.plain.mean < 0.3 and rates.broken.mean > 0.9
        expect rates.size.mean == 0.05 within 0.035"#,
    );
}

#[test]
fn doubts_and_bad_calls_name_their_cause() {
    assert_warnings(
        PEER_SERIES,
        &[
            ("engle_granger(diff(long), short)", "stationary on its own"),
            ("gregory_hansen(diff(long), short)", "stationary on its own"),
            ("engle_granger(detrend(long), short)", "a trend was taken out"),
        ],
    );
    assert_errors(
        PEER_SERIES,
        &[
            ("engle_granger(long, lag(short, 1..6))", "1 to 5 regressors"),
            ("engle_granger(long, [])", "1 to 5 regressors"),
            ("engle_granger(long, 2 * long)", "exactly"),
            ("engle_granger(long, nile)", "annual"),
            ("gregory_hansen(head(long, 29), short)", "too few"),
            (
                "gregory_hansen(long, short * step(short, at: 0.5), change: \"regime\")",
                "collinear with a break",
            ),
            ("gregory_hansen(short + step(short, at: 0.5), short, lags: 0)", "nothing to test"),
        ],
    );
}
