//! The estimates of d that withstand level shifts or noise.

use std::f64::consts::TAU;

use fracpipe::stats::{Bandwidth, IntervalRule, MemoryMethod, MemoryOptions, memory, periodogram};

use crate::common::{assert_errors, assert_warnings, values};
use crate::support::*;

#[test]
fn the_stored_calls_agree_with_their_peers() {
    assert_stored_calls("memory", 87);
}

fn options(method: MemoryMethod) -> MemoryOptions {
    with!(MemoryOptions::default(), method: method, bandwidth: Bandwidth::Count(40), interval: IntervalRule::SmallSample)
}

/// The least objective at this d over a fine grid of weights, for 200 observations.
fn profile(ordinates: &[f64], method: MemoryMethod, d: f64) -> f64 {
    let objective = |weight: f64| {
        let spectrum = |j: usize| {
            let frequency = TAU * (j + 1) as f64 / 200.0;
            let term = if method == MemoryMethod::Noise {
                100.0
            } else {
                1.0 / (200.0 * frequency * frequency)
            };
            libm::pow(frequency, -2.0 * d) + weight * term
        };
        let (ratios, logs) = (0..40).fold((0.0, 0.0), |(a, b), j| {
            let density = spectrum(j);
            (a + ordinates[j] / density, b + libm::log(density))
        });
        libm::log(ratios / 40.0) + logs / 40.0
    };
    least(&Vec::from_iter(
        (-400..=160).map(|step| objective(libm::pow(10.0, f64::from(step) / 40.0))),
    ))
}

#[test]
fn the_whittle_estimates_are_global_minima_and_their_intervals_end_at_the_likelihood_ratio() {
    for (method, from) in [(MemoryMethod::LevelShifts, -25), (MemoryMethod::Noise, 0)] {
        for seed in 0..6 {
            let y = plus_trend(&fractional_noise(200, 0.12 * seed as f64, seed), |t| {
                f64::from(t > 80.0) + normals(200, 99)[t as usize - 1]
            });
            let (ordinates, found) =
                (periodogram(&y).unwrap().ordinates, memory(&y, &options(method)).unwrap());
            let at = |d: f64| {
                80.0 * (profile(&ordinates, method, d)
                    - profile(&ordinates, method, found.estimate))
            };
            for d in (from..50).map(|step| f64::from(step) / 50.0) {
                assert!(
                    at(d) > -0.01 && (at(d) > 3.83 || (found.lower..=found.upper).contains(&d)),
                    "{d} in {found:?}"
                );
            }
            for end in [found.lower, found.upper]
                .into_iter()
                .filter(|end| ![f64::from(from) / 50.0, 0.99].contains(end))
            {
                assert_near(at(end), 3.841, 0.02);
            }
        }
    }
}

#[test]
fn the_trimmed_estimate_is_a_regression_on_the_higher_frequencies() {
    let y = fractional_noise(200, 0.3, 1);
    let ordinates = periodogram(&y).unwrap().ordinates;
    let row = |j: usize| {
        vec![
            libm::log(ordinates[j - 1]),
            -2.0 * libm::log(2.0 * libm::sin(TAU * j as f64 / 400.0)),
            1.0,
        ]
    };
    // 200^0.55 is 18.4.
    let fit = Ols::new((19..=40).map(row));
    let found = memory(&y, &options(MemoryMethod::Trimmed)).unwrap();
    assert_close(
        &[found.estimate, found.std_error],
        &[fit.coefficients[0], (fit.inverse[0] * TAU * TAU / 24.0).sqrt()],
        1e-9,
    );
}

#[test]
fn no_estimate_depends_on_the_units() {
    use MemoryMethod::{Adaptive, LevelShifts, Noise, Trimmed};
    assert_free_of_units(&fractional_noise(200, 0.3, 2), 1e-5, |y| {
        [LevelShifts, Trimmed, Adaptive, Noise]
            .map(|method| memory(y, &options(method)).unwrap().estimate)
    });
}

#[test]
fn each_withstands_what_biases_local_whittle() {
    values(
        r#"runs = simulate 60 {
          shifted = arfima(2000) + step(2000, at: 0.3) - 2 * step(2000, at: 0.7)
          noisy = arfima(2000, d: 0.4) + 1.5 * arfima(2000)
          plain = memory(shifted, method: "local_whittle").estimate
          shifts = memory(shifted, method: "level_shifts", bandwidth: power(0.8)).estimate
          trimmed = memory(shifted, method: "trimmed").estimate
          drowned = memory(noisy, method: "local_whittle", bandwidth: power(0.8)).estimate
          noise = memory(noisy, method: "noise", bandwidth: power(0.8)).estimate
        }
        expect runs.plain.mean > 0.3 and runs.drowned.mean < 0.25
        expect [runs.shifts.mean, runs.trimmed.mean, runs.noise.mean] == [0, 0, 0.4] within 0.07"#,
    );
}

#[test]
fn doubts_and_bad_calls_name_their_cause() {
    assert_warnings(
        PEER_SERIES,
        &[
            ("memory(long, method: \"trimmed\")", "needs a stationary series"),
            ("memory(nile, method: \"level_shifts\", interval: \"asymptotic\")", "too narrow"),
            ("memory(arfima(1000, ar: 0.5), method: \"adaptive\")", "short-run dynamics"),
        ],
    );
    assert_errors(
        NILE,
        &[("memory(nile, method: \"trimmed\", bandwidth: 14)", "starts at frequency 13")],
    );
}
