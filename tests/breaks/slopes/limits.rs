//! The computed limit distributions against simulation, printed values and R.

use fracpipe::stats::{
    DateInference, Functional, RegressionBreakOptions, StabilityInference, StabilityTest,
    break_date_test, regression_break, stability_test,
};

use super::data::{VARIANTS, dating, regression, stability};
use super::estimates::peer;
use crate::support::{assert_relative, normals, numbers};

fn asymptotic(variant: (Functional, bool), width: usize, trim: f64, change: f64) -> StabilityTest {
    let (y, x) = regression(2000, width, change, 1);
    let mut options = stability(variant, StabilityInference::Asymptotic);
    options.trim = trim;
    stability_test(&y, &x, &options).unwrap()
}

/// Draws of the four statistics from Brownian bridges on a grid, trimmed by 10%.
fn simulated_limits(width: usize, reps: u64) -> Vec<[f64; 4]> {
    const POINTS: usize = 400;
    let step = 1.0 / POINTS as f64;
    let draw = |rep: u64| {
        let mut squares = [0.0; POINTS];
        for shocks in normals(width * POINTS, rep).chunks(POINTS) {
            let (drift, mut bridge) = (shocks.iter().sum::<f64>() * step, 0.0);
            for (square, shock) in squares.iter_mut().zip(shocks) {
                bridge += (shock - drift) * step.sqrt();
                *square += bridge * bridge;
            }
        }
        let mut statistics = [0.0_f64; 4];
        for point in POINTS / 10..=POINTS * 9 / 10 {
            let variance = point as f64 * step * (1.0 - point as f64 * step);
            let square = squares[point - 1];
            // A walk on a grid falls short of the continuous maximum by 0.5826 of a step's deviation.
            let reach = square.sqrt() + 0.5826 * step.sqrt();
            statistics[0] += step * square / variance;
            statistics[1] += step * square / (variance * variance);
            statistics[2] = statistics[2].max(reach / variance.sqrt());
            statistics[3] = statistics[3].max(reach / variance);
        }
        statistics
    };
    (0..reps).map(draw).collect()
}

#[test]
fn the_stability_limits_are_those_of_simulated_bridges() {
    for (width, reps) in [(1, 20_000), (3, 20_000), (20, 4000)] {
        let draws = simulated_limits(width, reps);
        for (index, variant) in VARIANTS.into_iter().enumerate() {
            let test = asymptotic(variant, width, 0.1, 0.0);
            let points = test.critical_values.iter().copied().zip([0.1, 0.05, 0.01]);
            for (value, tail) in points.chain([(test.statistic, test.p_value)]) {
                let count = draws.len() as f64;
                let share = draws.iter().filter(|draw| draw[index] > value).count() as f64 / count;
                let std_error = (tail * (1.0 - tail) / count).sqrt();
                assert!(
                    (share - tail).abs() < 4.0 * std_error,
                    "{variant:?}, {width}: {share}, {tail}"
                );
            }
        }
    }
}

#[test]
fn the_levelled_limits_are_those_of_sup_f_and_ave_f() {
    // The peer interpolates a simulation on a grid of dates, whose maxima fall a little short.
    for (index, width) in [1, 2, 5].into_iter().enumerate() {
        let values = |functional| asymptotic((functional, true), width, 0.15, 0.0).critical_values;
        let sup: Vec<_> = values(Functional::KolmogorovSmirnov).iter().map(|v| v * v).collect();
        let ave: Vec<_> = values(Functional::CramerVonMises).iter().map(|v| v / 0.7).collect();
        assert_relative(&sup, &numbers(&peer("sup")[index]), 0.04);
        assert_relative(&ave, &numbers(&peer("ave")[index]), 0.04);
    }
}

#[test]
fn without_trimming_the_levelled_integral_is_anderson_and_darlings() {
    let values = asymptotic((Functional::CramerVonMises, true), 1, 0.0, 0.0).critical_values;
    assert_relative(&values, &[1.933, 2.492, 3.878], 1e-3);
}

#[test]
fn far_tails_keep_falling_for_any_width_and_trimming() {
    for variant in VARIANTS {
        for (width, trim) in [(1, 0.01), (1, 0.45), (20, 0.05)] {
            let tail = |change| asymptotic(variant, width, trim, change).p_value;
            let tails = [0.0, 1.0, 2.0, 4.0].map(tail);
            assert!(tails.is_sorted_by(|a, b| a >= b), "{variant:?}, {width}, {trim}: {tails:?}");
            assert!(
                tails[0] > tails[1] && tails[3] < 1e-8,
                "{variant:?}, {width}, {trim}: {tails:?}"
            );
        }
    }
}

#[test]
fn the_limit_of_the_date_has_the_printed_and_the_peers_tails() {
    // A small break has a small scale, so the positions lie close together on the limit's axis.
    let (y, x) = regression(4000, 1, 0.25, 2);
    let estimate = regression_break(&y, &x, &RegressionBreakOptions::default()).unwrap().position;
    let options = dating(DateInference::Asymptotic, 0);
    let test = |distance: usize| break_date_test(&y, &x, estimate - distance, &options).unwrap();
    let tail = |point: f64| {
        let distance = point / test(1).statistic;
        let [near, far] = [0, 1].map(|step| test(distance as usize + step).p_value);
        near + distance.fract() * (far - near)
    };
    assert_relative(&[7.687, 11.033, 19.767].map(tail), &[0.1, 0.05, 0.01], 1e-3);
    assert_relative(&[0.5, 2.0, 8.0, 20.0, 40.0].map(tail), &numbers(&peer("date_tails")), 1e-3);
    assert_relative(&[test(0).p_value], &[1.0], 1e-12);
}
