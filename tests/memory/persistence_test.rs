//! Tests for a change in persistence.

use fracpipe::stats::{Direction, PersistenceMethod, PersistenceOptions, Trend, persistence_test};
use proptest::prelude::*;

use crate::common::{assert_errors, assert_warnings, values};
use crate::support::literal::{ramp, step};
use crate::support::*;

fn options(
    method: PersistenceMethod,
    direction: Direction,
    trend: Trend,
    lags: usize,
) -> PersistenceOptions {
    with!(PersistenceOptions::default(), method: method, direction: direction, trend: trend, lags: lags)
}

proptest! {
    #![proptest_config(seeded_config(16, 4))]

    #[test]
    fn the_statistics_and_dates_equal_their_formulas(seed: u64, is_linear: bool, is_up: bool, lags in 0..4usize, kink in prop::sample::select(&[0.0, 1e3][..])) {
        let y = plus_trend(&fractional_noise(53, 0.6, seed), |t| kink * (t - 30.0).max(0.0));
        let (trend, direction) = (if is_linear { Trend::Linear } else { Trend::Constant }, if is_up { Direction::Up } else { Direction::Down });
        let left = |part: &[f64]| residuals(part, &[step(part.len(), 0), ramp(part.len(), 0)][..1 + usize::from(is_linear)]);
        // At each date, on the calm side and on the other.
        let sides = |measure: &dyn Fn(&[f64]) -> f64| -> (Vec<f64>, Vec<f64>) {
            let scaled = |part: &[f64]| measure(&left(part)) / (part.len() as f64).powi(2);
            (10..=43).map(|k| if is_up { (scaled(&y[..k]), scaled(&y[k..])) } else { (scaled(&y[k..]), scaled(&y[..k])) }).unzip()
        };
        let ratios = |(calm, other): (Vec<f64>, Vec<f64>)| Vec::from_iter(other.iter().zip(calm).map(|(a, b)| a / b));
        let squares = |e: &[f64]| e.iter().map(|e| e * e).sum::<f64>();

        let test = persistence_test(&y, &options(PersistenceMethod::Ratio, direction, trend, lags)).unwrap();
        let expected = ratios(sides(&|e| squared_partial_sums(e) / if lags > 0 { long_run_variance(e, lags) } else { 1.0 }));
        assert_relative(&test.process, &expected, 1e-7);
        assert_relative(&[test.statistic], &[expected.iter().sum::<f64>() / 34.0], 1e-7);
        let dating = ratios(sides(&squares));
        assert_eq!(dating[test.position - 10], largest(&dating));

        let test = persistence_test(&y, &options(PersistenceMethod::Cusum, direction, trend, lags)).unwrap();
        let (calm, other) = sides(&|e| squares(e) / long_run_variance(&differences(e), lags) * e.len() as f64 / (e.len() - 1) as f64);
        let ratio = least(&calm) / least(&other);
        assert_relative(&[test.statistic], &[if is_up { ratio } else { 1.0 / ratio }], 1e-7);
        assert_eq!(calm[test.position - 10], least(&calm));
    }
}

#[test]
fn no_statistic_depends_on_the_units_once_the_sums_lose_their_trend() {
    use PersistenceMethod::{Cusum, LongMemory, Ratio};
    assert_free_of_units(&fractional_noise(100, 0.2, 1), 1e-6, |y| {
        [Ratio, Cusum, LongMemory].map(|method| {
            persistence_test(y, &options(method, Direction::Up, Trend::Linear, 1))
                .unwrap()
                .statistic
        })
    });
}

#[test]
fn each_test_holds_its_level_and_finds_a_change_in_its_direction() {
    values(
        r#"rates = simulate 600 for method in ["ratio", "cusum", "long_memory"] {
          order = if method == "ratio" then 0 else if method == "cusum" then 1 else 0.8
          size = persistence_test(arfima(200, d: order), method: method, direction: "down").p_value < 0.05
          y = arfima(200) + 2 * cumsum(arfima(200) * step(200, at: 0.5))
          test = persistence_test(y, method: method)
          up = test.p_value < 0.05
          down = persistence_test(y, method: method, direction: "down").p_value < 0.05
          mirrored = persistence_test(reverse(y), method: method, direction: "down").p_value < 0.05
          date = test.fractions[1]
        }
        expect rates.size.mean == 0.05 within 0.03
        expect min(rates.up.mean) > 0.6 and min(rates.mirrored.mean) > 0.6 and rates[method: "cusum"].down.mean < 0.01
        expect rates.date.mean == 0.5 within 0.1"#,
    );
}

#[test]
fn the_bootstrap_allows_for_a_variance_that_shifts() {
    values(
        r#"rates = simulate 300 {
          y = arfima(200) * (1 + 2 * step(200, at: 0.5))
          plain = persistence_test(y).p_value < 0.05
          wild = persistence_test(y, inference: "bootstrap", reps: 99).p_value <= 0.05
        }
        expect rates.plain.mean > 0.5 and rates.wild.mean < 0.1"#,
    );
}

#[test]
fn doubts_and_bad_calls_name_their_cause() {
    assert_warnings(
        PEER_SERIES,
        &[
            ("persistence_test(nile, method: \"long_memory\")", "turns its mean into a trend"),
            ("persistence_test(long)", "persistent throughout"),
        ],
    );
    assert_errors(
        NILE,
        &[
            (
                "persistence_test(nile * step(nile, at: @1900))",
                "the first 20 observations are exactly constant",
            ),
            ("persistence_test(nile, lags: 17)", "a stretch of 20 observations"),
            ("persistence_test(nile, method: \"cusum\", functional: \"max\")", "has no effect"),
            ("persistence_test(nile, bandwidth: 20)", "has no effect"),
            ("persistence_test(nile, reps: 199)", "without a bootstrap"),
            ("persistence_test(nile, trim: 0.5)", "below 0.5"),
        ],
    );
}
