//! The estimators of d, against their objectives written out.

use std::f64::consts::PI;

use fracpipe::stats::{self, Bandwidth, Memory, MemoryMethod, MemoryOptions, Origin};
use proptest::prelude::*;

use crate::support::*;

const METHODS: [MemoryMethod; 5] = [
    MemoryMethod::LocalWhittle,
    MemoryMethod::Exact,
    MemoryMethod::TwoStep,
    MemoryMethod::Extended,
    MemoryMethod::Gph,
];

fn memory(
    y: &[f64],
    method: MemoryMethod,
    change: impl FnOnce(&mut MemoryOptions),
) -> stats::Result<Memory> {
    let mut options = with(Default::default(), change);
    options.method = method;
    stats::memory(y, &options)
}

fn orders(step: f64) -> impl Iterator<Item = f64> {
    (0..=(3.5 / step) as u32).map(move |point| -1.0 + f64::from(point) * step)
}

fn whittle_objective(n: usize, m: usize, d: f64, level: impl Fn(usize) -> f64) -> f64 {
    let mean = |term: &dyn Fn(usize) -> f64| (1..=m).map(term).sum::<f64>() / m as f64;
    libm::log(mean(&level)) - 2.0 * d * mean(&|j| libm::log(frequency(j, n)))
}

fn exact_objective(y: &[f64], m: usize, d: f64) -> f64 {
    let filtered = fractional_difference(y, d);
    whittle_objective(y.len(), m, d, |j| ordinate(&filtered, j))
}

proptest! {
    #![proptest_config(seeded_config(16, 1))]

    #[test]
    fn exact_finds_the_global_minimum(
        n in 30..80_usize, d in -0.5..2.0, level in 0.0..30.0, seed: u64,
    ) {
        let y = plus_trend(&fractional_noise(n, d, seed), |_| level);
        let found = memory(&y, MemoryMethod::Exact, |options| options.origin = Origin::Zero).unwrap();
        let objective = |d| exact_objective(&y, found.bandwidth, d);
        prop_assert!(objective(found.estimate) <= objective(argmin(orders(0.01), objective)) + 1e-10);
    }

    #[test]
    fn extended_minimises_the_extended_objective(n in 30..150_usize, d in -0.5..2.4, seed: u64) {
        let y = fractional_noise(n, d, seed);
        let found = memory(&y, MemoryMethod::Extended, |_| {}).unwrap();
        let m = found.bandwidth;
        let ordinates = [0, 1, 2]
            .map(|order| (1..=m).map(|j| extended_ordinate(&y, 2, order, j)).collect::<Vec<_>>());
        let objective = |d: f64| {
            let periodogram = &ordinates[(d + 0.5).clamp(0.0, 2.0) as usize];
            whittle_objective(n - 2, m, d, |j| libm::pow(frequency(j, n - 2), 2.0 * d) * periodogram[j - 1])
        };
        assert_near(found.estimate, argmin(orders(0.0005), objective), 0.001);
    }

    #[test]
    fn no_estimate_depends_on_the_units_or_on_the_trend_removed(
        n in 13..300_usize, d in -0.4..1.6, seed: u64,
    ) {
        let y = fractional_noise(n, d, seed);
        for method in METHODS {
            let estimate = |y: &[f64], degree| {
                let options = |options: &mut MemoryOptions| {
                    (options.degree, options.bandwidth) = (degree, Bandwidth::Auto);
                };
                memory(y, method, options).unwrap().estimate
            };
            for other in in_other_units(&y) {
                assert_near(estimate(&other, 0), estimate(&y, 0), 1e-6);
            }
            assert_near(estimate(&plus_trend(&y, |t| 7.0 - 40.0 * t), 1), estimate(&y, 1), 1e-6);
        }
    }
}

#[test]
fn exact_passes_over_a_local_minimum() {
    let y = bundled("Nile");
    let found = memory(&y, MemoryMethod::Exact, |options| options.origin = Origin::Zero).unwrap();
    let values: Vec<f64> = orders(0.02).map(|d| exact_objective(&y, found.bandwidth, d)).collect();
    let dips = values.windows(3).filter(|three| three[1] < three[0].min(three[2])).count();
    assert!(dips > 1, "the example has lost its second minimum");
    let reached = exact_objective(&y, found.bandwidth, found.estimate);
    assert!(values.iter().all(|value| reached <= value + 1e-10));
}

#[test]
fn two_step_ends_at_a_minimum_however_far_off_its_first_step_is() {
    let y = bundled("UNRATE");
    let found = memory(&y, MemoryMethod::TwoStep, |_| {}).unwrap();
    let demeaned = residuals(&y, &[vec![1.0; y.len()]]);
    let objective = |d: f64| {
        let weight = (1.0 + libm::cos(4.0 * PI * d.clamp(0.5, 0.75))) / 2.0;
        let corrected = plus_trend(&demeaned, |_| (weight - 1.0) * demeaned[0]);
        exact_objective(&corrected, found.bandwidth, d)
    };
    let nearby = [-0.001, 0.0, 0.001].into_iter().map(|step| found.estimate + step);
    assert_eq!(argmin(nearby, objective), found.estimate);
}

#[test]
fn exact_agrees_with_the_objective_in_a_long_series_at_any_bandwidth() {
    for (d, m) in [(-0.4, 2), (0.5, 40), (1.5, 300), (2.2, 751)] {
        let y = fractional_noise(1502, d, 4);
        let options = |options: &mut MemoryOptions| {
            (options.origin, options.bandwidth) = (Origin::Zero, Bandwidth::Count(m));
        };
        let found = memory(&y, MemoryMethod::Exact, options).unwrap().estimate;
        let nearby = [-1e-5, 0.0, 1e-5].into_iter().map(|step| (found + step).clamp(-1.0, 2.5));
        assert_eq!(argmin(nearby, |d| exact_objective(&y, m, d)), found);
    }
}

#[test]
fn the_robust_estimators_recover_any_order_in_a_long_series_of_prime_length() {
    for d in [-0.3, 0.3, 0.9, 1.3, 1.8] {
        let y = plus_trend(&fractional_noise(20_011, d, 2), |_| 100.0);
        for method in [MemoryMethod::TwoStep, MemoryMethod::Extended] {
            let found = memory(&y, method, |_| {}).unwrap();
            assert_near(found.estimate, d, 3.5 * found.std_error);
            assert_near(
                found.upper - found.lower,
                1.959964 / (found.bandwidth as f64).sqrt(),
                1e-7,
            );
            assert!(found.warnings.is_empty());
        }
    }
}

#[test]
fn estimates_outside_the_theory_carry_a_warning() {
    let warnings =
        |d, method| memory(&fractional_noise(400, d, 3), method, |_| {}).unwrap().warnings;
    for method in [MemoryMethod::LocalWhittle, MemoryMethod::Exact, MemoryMethod::Gph] {
        assert!(warns(&warnings(1.3, method), "0.75 or more"));
    }
    assert!(warns(&warnings(3.5, MemoryMethod::TwoStep), "edge of the range"));
    assert!(warns(&warnings(-0.8, MemoryMethod::LocalWhittle), "over-differenced"));
}

#[test]
fn bad_input_is_refused_by_its_cause() {
    let y = fractional_noise(100, 0.2, 1);
    for method in METHODS {
        assert_refused(memory(&[1.0; 50], method, |_| {}), "constant");
        assert_refused(memory(&column(50, |t| 0.3 * t), method, |_| {}), "exactly a linear trend");
        let parabola = column(50, |t| t * t);
        assert_refused(memory(&parabola, method, |o| o.degree = 2), "exactly a polynomial");
        assert_refused(memory(&y[..11], method, |_| {}), "too few");
        assert_refused(memory(&y, method, |o| o.bandwidth = Bandwidth::Count(51)), "n/2");
        assert_refused(memory(&y, method, |o| o.level = 95.0), "`level`");
        assert_refused(memory(&y, method, |o| o.degree = 50), "`degree`");
        assert_refused(memory(&column(60, |t| t % 2.0), method, |_| {}), "exact cycle");
        assert!(memory(&y[..12], method, |_| {}).unwrap().estimate.is_finite());
    }
}
