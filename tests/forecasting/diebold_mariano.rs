//! The test of equal accuracy.

use fracpipe::stats::{DieboldMarianoOptions, LossVariance, diebold_mariano};
use proptest::prelude::*;

use crate::common::{assert_errors, assert_warnings, values};
use crate::support::*;

proptest! {
    #![proptest_config(seeded_config(200, 6))]

    #[test]
    fn the_statistic_equals_its_formula(seed: u64, n in 20..50usize, horizon in 1..8usize) {
        let (first, second, size, h) = (normals(n, seed), normals(n, !seed), n as f64, horizon as f64);
        let gaps: Vec<f64> = first.iter().zip(&second).map(|(a, b)| a * a - b * b).collect();
        let mean = gaps.iter().sum::<f64>() / size;
        let left = plus_trend(&gaps, |_| -mean);
        let near = (0..n).flat_map(|s| (0..n).filter(move |t| s.abs_diff(*t) < horizon).map(move |t| (s, t)));
        let truncated = near.map(|(s, t)| left[s] * left[t]).sum::<f64>() / size;
        let variance = if truncated > 0.0 { truncated } else { long_run_variance(&left, horizon - 1) };
        let expected = mean / (variance / size).sqrt() * ((size + 1.0 - 2.0 * h + h * (h - 1.0) / size) / size).sqrt();
        let test = diebold_mariano(&first, &second, &with!(DieboldMarianoOptions::default(), horizon: horizon)).unwrap();
        assert_close(&[test.statistic], &[expected], 1e-8);
        assert_eq!(test.variance == LossVariance::Bartlett, truncated <= 0.0);
    }
}

#[test]
fn a_backtest_brings_its_horizon_and_its_dates() {
    values(&format!(
        r#"{NILE}early = backtest(nile, mean, horizon: 3, start: @1900)
        late = backtest(nile, har, horizon: 3, start: @1920)
        test = diebold_mariano(early, late)
        expect test.horizon == 3 and test.n == late.n
        expect test.statistic == diebold_mariano(tail(early.errors, late.n), late.errors, horizon: 3).statistic
        gaps = regress(early.errors^2 - late.errors^2, errors: "andrews", prewhiten: true)
        expect diebold_mariano(early, late, variance: "andrews").p_value == gaps.p_values[1] within 1e-9"#
    ));
}

#[test]
fn doubts_and_bad_calls_name_their_cause() {
    let opening = format!("{PEER_SERIES}far = backtest(long, mean, horizon: 12)\n");
    assert_warnings(
        &opening,
        &[("diebold_mariano(diff(nile), nile - 900, horizon: 20)", "too many")],
    );
    assert_errors(
        &opening,
        &[
            ("diebold_mariano(far, far)", "the same amount"),
            ("diebold_mariano(far, far.errors / 2, horizon: 1)", "12 periods ahead"),
            ("diebold_mariano(head(long, 8), short, horizon: 3)", "too few"),
            ("diebold_mariano(long, nile)", "annual"),
        ],
    );
}
