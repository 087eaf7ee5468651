//! The sup-Wald test for a trend break.

use std::f64::consts::TAU;

use fracpipe::stats::{self, TrendBreak, TrendBreakOptions};
use proptest::prelude::*;

use crate::support::*;

fn test(y: &[f64], reps: usize) -> stats::Result<TrendBreak> {
    stats::trend_break_test(y, &with(TrendBreakOptions::default(), |options| options.reps = reps))
}

proptest! {
    #![proptest_config(seeded_config(24, 1))]

    #[test]
    fn equals_a_regression_at_every_date_in_any_units(
        n in 30..90_usize, d in 0.0..1.4, slope in 0.0..1.0, seed: u64,
    ) {
        let y = plus_trend(&fractional_noise(n, d, seed), |t| slope * (t - 15.0).max(0.0));
        let found = test(&y, 99).unwrap();
        prop_assume!(found.d != 0.5);
        let line = [vec![1.0; n], column(n, |t| t)];
        let (detrended, order) = (residuals(&y, &line), usize::from(found.d > 0.5));
        let level = |j| {
            libm::pow(frequency(j, n - 1), 2.0 * found.d) * extended_ordinate(&detrended, 1, order, j)
        };
        let variance = TAU * (1..=found.bandwidth).map(level).sum::<f64>() / found.bandwidth as f64;
        let filter = |series: &[f64]| fractional_difference(series, found.d);
        let (data, null) = (filter(&y), line.map(|term| filter(&term)));
        prop_assert_eq!(found.process.len(), 85 * n / 100 - 15 * n / 100 + 1);
        for (wald, position) in found.process.iter().zip(15 * n / 100..) {
            let ramp = filter(&column(n, |t| (t - position as f64).max(0.0)));
            let gain = rss(&data, &null) - rss(&data, &[null[0].clone(), null[1].clone(), ramp]);
            assert_near(*wald, gain / variance, 1e-6);
            prop_assert!(*wald <= found.statistic);
        }
        prop_assert_eq!(found.process[found.position - found.first_position], found.statistic);
        for other in in_other_units(&y).into_iter().chain([plus_trend(&y, |t| 9.0 * t)]) {
            let again = test(&other, 99).unwrap();
            assert_near(again.statistic, found.statistic, 1e-6);
            prop_assert_eq!((again.p_value, again.position), (found.p_value, found.position));
        }
    }
}

#[test]
fn is_close_to_the_published_statistic_for_us_prices() {
    // Iacone, Leybourne and Taylor (2019), section 5: 1970-01 to 2018-01.
    let found = test(&bundled("log_CPIAUCNS")[684..1261], 499).unwrap();
    assert_near(found.statistic, 14.33, 0.05);
    assert!(found.p_value < 0.05);
}

#[test]
fn holds_its_level_and_finds_a_break() {
    let rejections = |d: f64, slope: f64| {
        let rejects = |seed: &u64| {
            let y = plus_trend(&fractional_noise(120, d, *seed), |t| slope * (t - 60.0).max(0.0));
            let found = test(&y, 4999).unwrap();
            assert_eq!(found.p_value <= 0.05, found.statistic > found.critical_values[1]);
            found.p_value <= 0.05
        };
        (0..1000).filter(rejects).count()
    };
    for d in [0.2, 1.0] {
        let size = rejections(d, 0.0);
        assert!((10..=80).contains(&size), "{size} of 1000 at d = {d}");
    }
    assert!(rejections(1.0, 3.0) > 900);
}

#[test]
fn a_long_series_is_simulated_at_a_shorter_length() {
    let y = fractional_noise(50_021, 0.8, 1);
    assert!(test(&y, 99).unwrap().p_value > 0.05);
    let found = test(&plus_trend(&y, |t| 0.2 * (t - 20_000.0).max(0.0)), 99).unwrap();
    assert_eq!(found.p_value, 0.01);
    assert!(found.position.abs_diff(20_000) < 500);
}

#[test]
fn bad_input_is_refused_by_its_cause() {
    let y = fractional_noise(400, 1.0, 1);
    let trimmed =
        |trim| stats::trend_break_test(&y, &with(TrendBreakOptions::default(), |o| o.trim = trim));
    assert_refused(test(&[1.0; 60], 99), "constant");
    assert_refused(test(&column(60, |t| 2.0 * t), 99), "exactly a linear trend");
    assert_refused(test(&y[..19], 99), "too few");
    assert_refused(test(&y, 10), "`reps`");
    assert_refused(test(&y, 100_000_000), "`reps`");
    assert_refused(trimmed(0.0), "at least 1%");
    assert_refused(trimmed(0.5), "below 0.5");
    assert!(warns(&test(&fractional_noise(200, 2.0, 1), 99).unwrap().warnings, "upper limit"));
}

#[test]
fn the_bootstrap_draws_from_the_arfima_model_with_the_least_sum_of_squares() {
    use fracpipe::stats::{Inference, trend_break_test};
    for (seed, d) in [(1, 1.0), (2, 0.4)] {
        let y = plus_trend(&integrated_ar1(70, d, seed), |t| 5.0 + 0.3 * t);
        let differenced = |d: f64| {
            let line = [column(70, |_| 1.0), column(70, |t| t)]
                .map(|regressor| fractional_difference(&regressor, d));
            let left = residuals(&fractional_difference(&y, d), &line);
            (autocorrelation(&left, 1).min(0.7), left)
        };
        let rss = |d: f64| {
            let (root, left) = differenced(d);
            literal::arma_residuals(&[vec![0.0], left].concat(), &[root], &[])
                .iter()
                .map(|e| e * e)
                .sum::<f64>()
        };
        let best = argmin((0..=1500).map(|step| f64::from(step) / 1000.0), rss);
        let (root, null) = differenced(best);
        let plain = with!(TrendBreakOptions::default(), reps: 99);
        let statistic = |draw: &Vec<f64>| trend_break_test(draw, &plain).unwrap().statistic;
        let mut draws: Vec<f64> =
            wild_errors(&null, best, &[root], 99).iter().map(statistic).collect();
        draws.sort_by(f64::total_cmp);

        let test =
            trend_break_test(&y, &with!(plain.clone(), inference: Inference::Bootstrap)).unwrap();
        // The search here finds d to 0.0005.
        assert_relative(&test.critical_values, &[draws[89], draws[94], draws[98]], 0.005);
        assert_eq!(test.statistic, statistic(&y));
    }
}
