//! The Lobato–Robinson test and its bandwidths.

use std::f64::consts::PI;

use fracpipe::stats::{self, Alternative, Bandwidth, LobatoRobinson, LobatoRobinsonOptions};
use proptest::prelude::*;

use crate::support::*;

fn test(y: &[f64], d0: f64, bandwidth: Bandwidth) -> stats::Result<LobatoRobinson> {
    let options = with(LobatoRobinsonOptions::default(), |options| {
        (options.d0, options.bandwidth) = (d0, bandwidth);
    });
    stats::lobato_robinson(y, &options)
}

fn literal_statistic(y: &[f64], d0: f64, m: usize) -> f64 {
    let logs = column(m, libm::log);
    let weighted = |j: usize| libm::pow(frequency(j, y.len()), 2.0 * d0) * ordinate(y, j);
    let weighted: Vec<f64> = (1..=m).map(weighted).collect();
    let mean = |values: &[f64]| values.iter().sum::<f64>() / m as f64;
    let centered: Vec<f64> = logs.iter().map(|log| log - mean(&logs)).collect();
    -dot(&centered, &weighted) / (m as f64).sqrt() / mean(&weighted)
}

fn literal_bandwidth(y: &[f64], d0: f64) -> usize {
    let (n, constant) = (y.len() as f64, [vec![1.0; y.len()]]);
    let filtered = residuals(&fractional_difference(&residuals(y, &constant), d0), &constant);
    let phi = dot(&filtered, &filtered[1..]) / dot(&filtered, &filtered);
    let rule =
        libm::pow(3.0 * n / (4.0 * PI), 0.8) * libm::pow((phi / (1.0 - phi).powi(2)).abs(), -0.4);
    let kept = rule.clamp(0.06 * libm::pow(n, 0.8), 1.2 * libm::pow(n, 0.8));
    (kept as usize).clamp(2, y.len() / 2)
}

proptest! {
    #![proptest_config(seeded_config(60, 1))]

    #[test]
    fn follows_the_formulas_in_any_units(
        n in 8..260_usize, d in -0.45..1.0, d0 in -0.49..0.49, seed: u64,
    ) {
        let y = fractional_noise(n, d, seed);
        let found = test(&y, d0, Bandwidth::Auto).unwrap();
        prop_assert_eq!(found.bandwidth, literal_bandwidth(&y, d0));
        assert_near(found.statistic, literal_statistic(&y, d0, found.bandwidth), 1e-9);
        for other in in_other_units(&y) {
            assert_near(test(&other, d0, Bandwidth::Auto).unwrap().statistic, found.statistic, 1e-7);
        }
    }
}

#[test]
fn a_series_that_differs_in_one_value_gets_its_own_periodogram() {
    let mut y = fractional_noise(64, 0.0, 1);
    for index in [0, 30, 63] {
        test(&y, 0.0, Bandwidth::Count(10)).unwrap();
        y[index] += 3.0;
        let found = test(&y, 0.0, Bandwidth::Count(10)).unwrap();
        assert_near(found.statistic, literal_statistic(&y, 0.0, 10), 1e-10);
    }
}

#[test]
fn powers_are_floored_exactly() {
    let y = fractional_noise(1024, 0.0, 1);
    let count = |exponent| test(&y, 0.0, Bandwidth::Power(exponent)).unwrap().bandwidth;
    assert_eq!([0.4, 0.5, 0.6, 0.65, 0.7, 0.8].map(count), [16, 32, 64, 90, 128, 256]);
}

#[test]
fn long_memory_lies_in_the_upper_tail() {
    let y = fractional_noise(512, 0.4, 1);
    let p_value = |side| {
        let options = with(LobatoRobinsonOptions::default(), |options| options.alternative = side);
        stats::lobato_robinson(&y, &options).unwrap().p_value
    };
    assert!(p_value(Alternative::Greater) < 0.001 && p_value(Alternative::Less) > 0.999);
    assert_eq!(p_value(Alternative::TwoSided), 2.0 * p_value(Alternative::Greater));
}

#[test]
fn bad_input_is_refused_by_its_cause() {
    let (y, ten) = (fractional_noise(100, 0.0, 1), Bandwidth::Count(10));
    assert_refused(test(&y, 0.0, Bandwidth::Count(51)), "at most n/2 = 50");
    assert_refused(test(&y, 0.0, Bandwidth::Count(1)), "at least 2");
    assert_refused(test(&y, 0.0, Bandwidth::Power(f64::NAN)), "between 0 and 1");
    assert_refused(test(&y, f64::NAN, ten), "`d0`");
    assert_refused(test(&y[..3], 0.0, Bandwidth::Auto), "too few");
    assert_refused(test(&[], 0.0, ten), "fewer than 2");
    assert_refused(test(&[2.5; 40], 0.0, ten), "constant");
    assert_refused(test(&column(40, |t| 1.0 + 0.1 * t), 0.0, ten), "exactly a linear trend");
    assert_refused(test(&column(40, |t| t % 2.0), 0.0, ten), "exact cycle");
    assert!(warns(&test(&y, 1.0, ten).unwrap().warnings, "strictly between -0.5 and 0.5"));
}
