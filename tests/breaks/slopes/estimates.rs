//! The statistics and estimates against their literal twins and against R.

use fracpipe::stats::{
    DateInference, RegressionBreakOptions, Slope, StabilityInference, break_date_test,
    break_interval, regression_break, stability_test,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;

use super::data::{DATE_INFERENCES, VARIANTS, dating, regression, stability};
use super::literal::{Model, measure};
use crate::support::{assert_relative, numbers};

fn estimates(slopes: &[Slope]) -> Vec<f64> {
    slopes.iter().map(|slope| slope.estimate).collect()
}

fn std_errors(slopes: &[Slope]) -> Vec<f64> {
    slopes.iter().map(|slope| slope.std_error).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_stability_process_is_that_of_a_regression_at_each_date(
        n in 40usize..90, width in 1usize..4, variant in 0usize..4, seed in 0u64..1000,
        center: bool, restricted: bool,
    ) {
        let (y, x) = regression(n, width, 0.5, seed);
        let mut options = stability(VARIANTS[variant], StabilityInference::Asymptotic);
        (options.trim, options.center, options.restricted) = (0.1, center, restricted);
        let test = stability_test(&y, &x, &options).unwrap();

        let model = Model::new(&x, center, 10);
        let fit = if restricted { model.fit(&y, 0) } else { model.largest_change(&y) };
        let process = model.process(&y, &model.omega(&fit.residuals), options.levelled);
        assert_eq!(test.first_position, *model.candidates.start());
        assert_relative(&test.process, &process, 1e-7);
        assert_relative(&[test.statistic], &[measure(&process, options.functional, n)], 1e-9);
    }

    #[test]
    fn the_break_is_that_of_a_regression_at_each_date(
        n in 30usize..90, width in 1usize..4, seed in 0u64..1000, center: bool,
    ) {
        let (y, x) = regression(n, width, 1.0, seed);
        let mut options = dating(DateInference::Asymptotic, 0);
        options.fit.center = center;
        let ours = regression_break(&y, &x, &options.fit).unwrap();

        let model = Model::new(&x, center, 15);
        let fit = model.best_fit(&y);
        assert_eq!(ours.position, fit.position);
        assert_relative(&ours.process, &model.fits(&y).map(|fit| fit.rss).collect::<Vec<_>>(), 1e-9);
        assert_relative(&ours.residuals, &fit.residuals, 1e-6);
        assert_relative(&estimates(&ours.after), fit.beta.as_slice(), 1e-7);
        assert_relative(&estimates(&ours.before), (&fit.beta + &fit.delta).as_slice(), 1e-7);
        assert_relative(&estimates(&ours.change), (-&fit.delta).as_slice(), 1e-7);

        // Proposition 2.2, in which the earlier slopes are β + δ.
        let (inverse, tau) = (model.sigma().try_inverse().unwrap(), fit.position as f64 / n as f64);
        let core = &inverse * model.omega(&fit.residuals) * &inverse / (n as f64 * tau * (1.0 - tau));
        for (slopes, factor) in [(&ours.after, tau), (&ours.change, 1.0), (&ours.before, 1.0 - tau)] {
            let expected = (core.diagonal() * factor).map(f64::sqrt);
            assert_relative(&std_errors(slopes), expected.as_slice(), 1e-9);
        }
        let statistic = break_date_test(&y, &x, 3, &options).unwrap().statistic;
        assert_relative(&[statistic], &[model.scale(&fit) * (fit.position as f64 - 3.0)], 1e-8);
    }

    #[test]
    fn no_result_depends_on_the_units(
        n in 60usize..120, seed in 0u64..1000, case in 0usize..20,
        units in prop::array::uniform3(prop::sample::select(vec![(1e-6, 0.0), (1e9, 0.0), (-1.0, 1e6)])),
    ) {
        let (y, x) = regression(n, 2, 1.0, seed);
        let convert = |data: &[f64], (scale, shift): (f64, f64)| -> Vec<f64> {
            data.iter().map(|value| scale * value + shift).collect()
        };
        let other_y = convert(&y, (f64::abs(units[0].0), units[0].1));
        let other_x = vec![convert(&x[0], units[1]), convert(&x[1], units[2])];
        let results = |y: &[f64], x: &[Vec<f64>]| {
            let mut options = stability(VARIANTS[case % 4], StabilityInference::Bootstrap);
            options.reps = 99;
            let test = stability_test(y, x, &options).unwrap();
            let fit = regression_break(y, x, &RegressionBreakOptions::default()).unwrap();
            let interval = break_interval(y, x, 0.9, &dating(DATE_INFERENCES[case % 5], 99)).unwrap();
            let [position, lower, upper] = [fit.position, interval.lower, interval.upper].map(|k| k as f64);
            [test.statistic, test.p_value, fit.change[1].p_value, position, lower, upper]
        };
        assert_relative(&results(&other_y, &other_x), &results(&y, &x), 1e-6);
    }
}

/// The values that `slopes.R` stored.
pub(crate) fn peer(name: &str) -> Value {
    serde_json::from_str::<Value>(include_str!("../../peers/slopes.json")).unwrap()[name].take()
}

/// The last 600 monthly changes of a bundled series.
fn changes(file: &str) -> Vec<f64> {
    let value = |line: &str| line.split_once(',').unwrap().1.parse::<f64>().unwrap();
    let levels: Vec<f64> = file.lines().skip(1).map(value).collect();
    levels[levels.len() - 601..].windows(2).map(|pair| pair[1] - pair[0]).collect()
}

#[test]
fn the_break_in_interest_rates_is_that_of_strucchange() {
    let y = changes(include_str!("../../../pipelines/data/GS10.csv"));
    let x = [
        changes(include_str!("../../../pipelines/data/FEDFUNDS.csv")),
        changes(include_str!("../../../pipelines/data/CPIAUCSL.csv")),
    ];
    let (fit, peer) =
        (regression_break(&y, &x, &RegressionBreakOptions::default()).unwrap(), peer("fit"));
    assert_eq!(fit.position, peer["position"]);
    assert_relative(&[fit.rss], &[peer["rss"].as_f64().unwrap()], 1e-10);
    assert_relative(&estimates(&fit.before), &numbers(&peer["before"]), 1e-9);
    assert_relative(&estimates(&fit.after), &numbers(&peer["after"]), 1e-9);
}
