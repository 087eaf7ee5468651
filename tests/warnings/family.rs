//! The family of short-run models, against literal versions of its formulas and on simulated data.

use std::f64::consts::TAU;

use fracpipe::stats::{ArfimaOptions, arfima, frac_diff};
use fracpipe_diagnostics::{Draw, Null, NullModel, OrderEvidence, Seasons};

use crate::common::values;

const MONTHLY: Seasons = Seasons::Period(12);

/// `n` observations of an ARMA process with normal shocks, after a run-in.
fn arma(n: usize, ar: &[f64], ma: &[f64], seed: u64) -> Vec<f64> {
    let mut options = ArfimaOptions::default();
    (options.ar, options.ma, options.seed) = (ar.to_vec(), ma.to_vec(), seed);
    arfima(n + 240, &options).unwrap().split_off(240)
}

/// The argument, on a grid with steps of 0.001, at which the Whittle deviance of `y` is lowest.
/// `spectrum` takes that argument and the cosine of a frequency.
fn literal_whittle(y: &[f64], spectrum: impl Fn(f64, f64) -> f64) -> f64 {
    let n = y.len();
    let ordinate = |j: usize| {
        let (mut real, mut imaginary) = (0.0, 0.0);
        for (t, value) in y.iter().enumerate() {
            let (sine, cosine) = libm::sincos(TAU * (j * t) as f64 / n as f64);
            (real, imaginary) = (real + value * cosine, imaginary + value * sine);
        }
        (real * real + imaginary * imaginary, libm::cos(TAU * j as f64 / n as f64))
    };
    let ordinates: Vec<_> = (1..n).map(ordinate).collect();
    let deviance = |parameter: f64| {
        let (mut squares, mut determinant) = (0.0, 0.0);
        for &(ordinate, cosine) in &ordinates {
            squares += ordinate / spectrum(parameter, cosine);
            determinant += libm::log(spectrum(parameter, cosine));
        }
        (n - 1) as f64 * libm::log(squares) + determinant
    };
    let grid = (-800..=800).map(|step| f64::from(step) / 1000.0).map(|at| (deviance(at), at));
    grid.min_by(|(a, _), (b, _)| a.total_cmp(b)).unwrap().1
}

fn evidence(values: &[f64]) -> OrderEvidence<'_> {
    OrderEvidence { values, departure: None, seasons: MONTHLY }
}

#[test]
fn the_fits_minimise_the_literal_whittle_deviance() {
    // Only a sample whose chosen model is the true one can be compared.
    let mut compared = [0; 3];
    for seed in 0..10 {
        let fit = |y: &[f64]| NullModel::fit(y, Null::Stationary, MONTHLY, None).unwrap().model;
        let y = arma(240, &[0.5], &[], seed);
        if fit(&y).to_string() == "AR(1)" {
            let literal = literal_whittle(&y, |ar, cosine| 1.0 / (1.0 + ar * (ar - 2.0 * cosine)));
            assert!((fit(&y).ar[0] - literal).abs() < 0.002, "{:?}, {literal}", fit(&y));
            compared[0] += 1;
        }
        let y = arma(240, &[], &[-0.5], seed);
        if fit(&y).to_string() == "MA(1)" {
            let literal = literal_whittle(&y, |ma, cosine| 1.0 + ma * (ma + 2.0 * cosine));
            assert!((fit(&y).ma[0] - literal).abs() < 0.005, "{:?}, {literal}", fit(&y));
            compared[1] += 1;
        }
        let y = frac_diff(&arma(240, &[], &[], seed), -0.2).unwrap();
        let profile = evidence(&y).profile(0.95).unwrap();
        if profile.model == fracpipe_diagnostics::ShortRunModel::WHITE_NOISE {
            let literal = literal_whittle(&y, |d, cosine| libm::pow(2.0 - 2.0 * cosine, -d));
            assert!((profile.estimate - literal).abs() < 0.002, "{}, {literal}", profile.estimate);
            compared[2] += 1;
        }
    }
    assert!(compared.iter().all(|&count| count >= 3), "{compared:?}");
}

#[test]
fn each_kind_of_model_is_recognised_in_most_samples() {
    let at_lag = |lag: usize, value: f64| [vec![0.0; lag - 1], vec![value]].concat();
    let cases = [
        ("white noise", vec![], vec![], 0.0),
        ("AR(2)", vec![1.3, -0.6], vec![], 0.0),
        ("MA(2)", vec![], vec![-0.3, -0.4], 0.0),
        ("ARMA(1,1)", vec![0.9], vec![-0.6], 0.0),
        ("seasonal AR at lag 12", at_lag(12, 0.6), vec![], 0.0),
        ("seasonal MA at lag 12", vec![], at_lag(12, -0.6), 0.0),
        ("12-period moving sum", vec![], vec![1.0; 11], 0.0),
        ("25-period moving sum", vec![], vec![1.0; 24], 0.0),
        ("AR(1) with seasonal means", vec![0.5], vec![], 1.0),
    ];
    for (name, ar, ma, amplitude) in cases {
        for seasons in [MONTHLY, Seasons::Unknown] {
            let chosen = |seed: u64| {
                let season = |t: usize| {
                    amplitude * libm::sin(TAU * t as f64 / 12.0) + amplitude * (t % 2) as f64
                };
                let noise = arma(1200, &ar, &ma, seed).into_iter().enumerate();
                let y: Vec<f64> = noise.map(|(t, value)| value + season(t)).collect();
                NullModel::fit(&y, Null::Stationary, seasons, None).unwrap().to_string()
            };
            let names: Vec<String> = (0..10).map(chosen).collect();
            assert!(names.iter().filter(|found| *found == name).count() > 5, "{name}: {names:?}");
        }
    }
}

#[test]
fn draws_keep_the_autocorrelation_and_the_variances_of_the_data() {
    let mut y = arma(600, &[0.6], &[], 1);
    y[300..].iter_mut().for_each(|value| *value *= 3.0);
    let squares = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>();
    let features = |y: &[f64]| {
        let lagged: f64 = y.windows(2).map(|pair| pair[0] * pair[1]).sum();
        [lagged / squares(y), squares(&y[300..]) / squares(y)]
    };
    let model = NullModel::fit(&y, Null::Stationary, MONTHLY, None).unwrap();
    let drawn: Vec<_> =
        (0..200).map(|index| features(&model.draw(Draw { seed: 1, index }))).collect();
    for (feature, observed) in features(&y).into_iter().enumerate() {
        let mean = drawn.iter().map(|draw| draw[feature]).sum::<f64>() / 200.0;
        assert!((mean - observed).abs() < 0.03, "feature {feature}: {mean}, {observed}");
    }
}

#[test]
fn the_profile_does_not_depend_on_the_units_and_no_series_makes_it_fail_badly() {
    for seed in 0..5 {
        let y = frac_diff(&arma(200, &[0.4], &[], seed), -0.35 * seed as f64).unwrap();
        let ends =
            |y: &[f64]| evidence(y).profile(0.95).map(|found| [found.lower, found.upper]).unwrap();
        let rescaled: Vec<f64> = y.iter().map(|value| 7e5 - 1e4 * value).collect();
        assert!(ends(&y).iter().zip(ends(&rescaled)).all(|(a, b)| (a - b).abs() < 1e-3));
    }
    let shapes: [fn(usize) -> f64; 5] = [
        |t| (t % 2) as f64,
        |t| (t % 12) as f64,
        |t| (t * t) as f64,
        |t| f64::from(t == 7),
        |t| f64::from(t > 8),
    ];
    for (shape, n) in shapes.into_iter().flat_map(|shape| [3, 12, 13, 37, 240].map(|n| (shape, n)))
    {
        let y: Vec<f64> = (0..n).map(shape).collect();
        if let Ok(found) = evidence(&y).profile(0.95) {
            assert!(found.lower <= found.estimate && found.estimate <= found.upper, "{y:?}");
        }
        for null in
            [Null::ShortMemory, Null::UnitRoot, Null::Fractional { lowest: 0.0, highest: 1.0 }]
        {
            if let Ok(model) = NullModel::fit(&y, null, Seasons::Unknown, None) {
                assert!(
                    model.draw(Draw { seed: 0, index: 0 }).iter().all(|x| x.is_finite()),
                    "{y:?}"
                );
            }
        }
    }
}

#[test]
fn a_calibrated_p_value_agrees_with_the_exact_one_from_all_patterns_of_signs() {
    let y = [1.3, 0.4, 2.1, 0.9, -0.2, -1.7, -0.6, 0.8, -1.1, -2.4, 0.3, 0.2];
    let statistic = |y: &[f64]| y.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>();
    let is_as_extreme = |signs: &u32| {
        let flip = |(t, value): (usize, &f64)| if signs >> t & 1 == 1 { -value } else { *value };
        statistic(&y.iter().enumerate().map(flip).collect::<Vec<_>>()) >= statistic(&y) - 1e-9
    };
    let exact = (0..1 << 12).filter(is_as_extreme).count() as f64 / 4096.0;
    let found = values(&format!(
        "p = calibrate(series({y:?}), fn(y) = sum(y * lag(y)), null: \"white_noise\", reps: 9999).p_value"
    ));
    let std_error = (exact * (1.0 - exact) / 9999.0).sqrt();
    assert!((found["p"].as_f64().unwrap() - exact).abs() < 3.0 * std_error, "{found}, {exact}");
}
