//! Each bootstrap against a twin that takes the same random numbers through the literal steps.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2, TAU};

use fracpipe::stats::{
    Bandwidth, BreakDateOptions, DateInference, MemoryMethod, MemoryOptions,
    RegressionBreakOptions, SlopeInference, StabilityInference, Tails, break_date_test,
    break_interval, memory, regression_break, stability_test,
};
use fracpipe_stats::breaks::DateRefit;
use fracpipe_stats::numeric::real_fft;
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::data::{DATE_INFERENCES, VARIANTS, dating, regression, stability};
use super::literal::{Model, Ordinate, demeaned, measure, transform, unit};
use crate::support::{
    assert_relative, batch_generators, fractional_difference, sieve_coefficients, wild_errors, with,
};

/// For each of `reps` draws, `len` values. Draws come in pairs, and eight share a stream.
fn in_pairs<T>(
    reps: usize,
    len: usize,
    two: impl Fn(&mut Xoshiro256PlusPlus) -> (T, T),
) -> Vec<Vec<T>> {
    let mut draws = Vec::new();
    for mut rng in batch_generators(reps) {
        for _ in 0..4 {
            let (first, second) = (0..len).map(|_| two(&mut rng)).unzip();
            draws.extend([first, second]);
        }
    }
    draws.truncate(reps);
    draws
}

pub(crate) fn resampled<T: Copy>(pool: &[T], reps: usize, len: usize) -> Vec<Vec<T>> {
    let pick = |half: u32| pool[(f64::from(half) / 2_f64.powi(32) * pool.len() as f64) as usize];
    in_pairs(reps, len, |rng| {
        let word = rng.next_u64();
        (pick((word >> 32) as u32), pick(word as u32))
    })
}

/// Steps 2 and 3 of sections 1.3 and 2.6, back in the time domain.
fn fourier_errors(residuals: &[f64], reps: usize, modulus: bool, gaussian: bool) -> Vec<Vec<f64>> {
    let n = residuals.len();
    let ordinates = &transform(residuals)[1..=n / 2];
    let count = ordinates.len() as f64;
    let mean = ordinates.iter().sum::<Ordinate>() / count;
    let sd = (ordinates.iter().map(|w| (w - mean).norm_sqr()).sum::<f64>() / count).sqrt();
    let pool: Vec<Ordinate> = ordinates.iter().map(|w| (w - mean) / sd).collect();
    let normal = |rng: &mut Xoshiro256PlusPlus| {
        Ordinate::new(rng.sample(StandardNormal), rng.sample(StandardNormal)) * FRAC_1_SQRT_2
    };
    let multipliers = if gaussian {
        in_pairs(reps, n / 2, |rng| (normal(rng), normal(rng)))
    } else {
        resampled(&pool, reps, n / 2)
    };
    let error = |etas: &[Ordinate], t: usize| {
        let wave = |j: usize| {
            let ordinate = ordinates[j - 1];
            let drawn =
                etas[j - 1] * if modulus { ordinate.norm_sqr().sqrt().into() } else { ordinate };
            (drawn * unit(TAU * (j * t) as f64 / n as f64)).re
                * if 2 * j == n { SQRT_2 } else { 2.0 }
        };
        (1..=n / 2).map(wave).sum::<f64>() * (TAU / n as f64).sqrt()
    };
    multipliers.iter().map(|etas| (0..n).map(|t| error(etas, t)).collect()).collect()
}

/// 99 draws of the wild bootstrap.
fn signed_errors(residuals: &[f64]) -> Vec<Vec<f64>> {
    let options = with!(MemoryOptions::default(), method: MemoryMethod::LocalWhittle, bandwidth: Bandwidth::Power(0.7));
    let d = memory(residuals, &options).unwrap().estimate.clamp(0.0, 0.49);
    let differences = fractional_difference(residuals, d);
    wild_errors(&differences, d, &sieve_coefficients(&differences, 10), 99)
}

fn p_value(draws: &[f64], is_as_extreme: impl Fn(f64) -> bool) -> f64 {
    (1 + draws.iter().filter(|&&draw| is_as_extreme(draw)).count()) as f64
        / (draws.len() + 1) as f64
}

#[test]
fn the_stability_bootstraps_follow_section_1_3() {
    let designs = [(40, 1, false), (41, 1, true), (44, 2, true), (47, 3, false)];
    for (case, (n, width, center)) in designs.into_iter().cycle().take(16).enumerate() {
        let (y, x) = regression(n, width, 0.5, case as u64);
        use StabilityInference::{Bootstrap, Gaussian, Ordinate, Wild};
        let inference = [Bootstrap, Gaussian, Ordinate, Wild][(case + case / 4) % 4];
        let mut options = stability(VARIANTS[(case + case / 4 * 2) % 4], inference);
        (options.reps, options.trim, options.center) = (99, 0.1, center);
        let test = stability_test(&y, &x, &options).unwrap();

        let model = Model::new(&x, center, 10);
        let residuals = model.largest_change(&y).residuals;
        let omega = model.omega(&residuals);
        let statistic = |errors: &Vec<f64>| {
            measure(&model.process(errors, &omega, options.levelled), options.functional, n)
        };
        let errors = match inference {
            Wild => signed_errors(&model.fit(&y, 0).residuals),
            _ => fourier_errors(&residuals, 99, inference != Ordinate, inference == Gaussian),
        };
        let mut draws: Vec<f64> = errors.iter().map(statistic).collect();
        draws.sort_by(f64::total_cmp);
        assert_relative(&test.critical_values, &[draws[89], draws[94], draws[98]], 1e-8);
        assert_eq!(test.p_value, p_value(&draws, |draw| draw >= test.statistic));
    }
}

/// Holds the p-value of every position against a refit of the fitted values plus each of `errors`.
pub(crate) fn check_date_p_values(
    y: &[f64],
    x: &[Vec<f64>],
    options: &BreakDateOptions,
    errors: &[Vec<f64>],
) {
    let model = Model::new(x, options.fit.center, 15);
    let fit = model.best_fit(y);
    let scale =
        |fit: &_| if options.inference == DateInference::Pivotal { model.scale(fit) } else { 1.0 };
    let draw = |errors: &Vec<f64>| {
        let y: Vec<f64> = (0..y.len()).map(|t| y[t] - fit.residuals[t] + errors[t]).collect();
        let refit = model.best_fit(&y);
        scale(&refit) * (refit.position as f64 - fit.position as f64)
    };
    let draws: Vec<f64> = errors.iter().map(draw).collect();
    let mut options = options.clone();
    for position in 1..y.len() {
        let observed = scale(&fit) * (fit.position as f64 - position as f64);
        let smaller_tail =
            p_value(&draws, |d| d >= observed).min(p_value(&draws, |d| d <= observed));
        let symmetric = p_value(&draws, |draw| draw.abs() >= observed.abs());
        for (tails, expected) in
            [(Tails::Symmetric, symmetric), (Tails::Equal, (2.0 * smaller_tail).min(1.0))]
        {
            options.tails = tails;
            assert_eq!(break_date_test(y, x, position, &options).unwrap().p_value, expected);
        }
    }
}

#[test]
fn the_date_bootstraps_follow_section_2_6() {
    for (n, width, center) in [(48, 1, false), (53, 1, true), (50, 2, true), (45, 3, false)] {
        let (y, x) = regression(n, width, 0.8, n as u64);
        let errors =
            fourier_errors(&Model::new(&x, center, 15).best_fit(&y).residuals, 99, false, false);
        for inference in [DateInference::Percentile, DateInference::Pivotal] {
            let mut options = dating(inference, 99);
            options.fit.center = center;
            check_date_p_values(&y, &x, &options, &errors);
        }
    }
}

/// A long series has fewer draws to a batch. It is too long for the literal steps, so the twin
/// makes each draw by one ordinary Fourier transform, and refits it alone.
#[test]
fn the_date_bootstrap_of_a_long_series_equals_its_draws_one_at_a_time() {
    let (n, reps) = (20_000, 59);
    let (y, x) = regression(n, 1, 0.1, 3);
    let mut options = dating(DateInference::Pivotal, reps);
    let fit = regression_break(&y, &x, &options.fit).unwrap();
    let refit = DateRefit::new(&y, &[&x[0]], &options.fit).unwrap();

    let ordinates = &real_fft(&fit.residuals)[1..];
    let mean = ordinates.iter().sum::<Ordinate>() / (n / 2) as f64;
    let sd = (ordinates.iter().map(|w| (w - mean).norm_sqr()).sum::<f64>() / (n / 2) as f64).sqrt();
    let pool: Vec<Ordinate> = ordinates.iter().map(|w| (w - mean) / sd).collect();
    let inverse = rustfft::FftPlanner::new().plan_fft_inverse(n);
    let draw = |etas: &Vec<Ordinate>| {
        let mut waves = vec![Ordinate::ZERO; n];
        for j in 1..=n / 2 {
            waves[j] = ordinates[j - 1] * etas[j - 1] * if 2 * j == n { SQRT_2 } else { 2.0 };
        }
        inverse.process(&mut waves);
        refit.statistic_with_errors(waves.iter().map(|w| w.re / n as f64).collect()).unwrap()
    };
    let draws: Vec<f64> = resampled(&pool, reps, n / 2).iter().map(draw).collect();

    options.tails = Tails::Equal;
    for shift in [-1000, -300, -100, -30, 0, 30, 100, 300, 1000] {
        let position = fit.position.saturating_add_signed(shift);
        let observed = refit.statistic(position);
        let tail = p_value(&draws, |d| d >= observed).min(p_value(&draws, |d| d <= observed));
        let test = break_date_test(&y, &x, position, &options).unwrap();
        assert_eq!(test.p_value, (2.0 * tail).min(1.0));
    }
}

#[test]
fn the_bootstrap_of_the_slopes_follows_proposition_2_8() {
    for (n, width, center) in [(48, 1, false), (50, 2, true)] {
        let (y, x) = regression(n, width, 0.8, n as u64);
        let model = Model::new(&x, center, 15);
        let slopes = |y: &[f64]| {
            let fit = model.best_fit(y);
            [&fit.beta + &fit.delta, fit.beta, -fit.delta]
                .map(|slopes| slopes.as_slice().to_vec())
                .concat()
        };
        let residuals = model.best_fit(&y).residuals;
        let refit = |errors: &Vec<f64>| {
            slopes(&(0..n).map(|t| y[t] - residuals[t] + errors[t]).collect::<Vec<_>>())
        };
        let draws: Vec<Vec<f64>> =
            fourier_errors(&residuals, 99, false, false).iter().map(refit).collect();

        let options = with!(RegressionBreakOptions::default(), center: center, inference: SlopeInference::Percentile, reps: 99);
        let fit = regression_break(&y, &x, &options).unwrap();
        for (j, (slope, estimate)) in
            [fit.before, fit.after, fit.change].concat().iter().zip(slopes(&y)).enumerate()
        {
            let errors: Vec<f64> = draws.iter().map(|draw| draw[j] - estimate).collect();
            let variance = demeaned(&errors).iter().map(|e| e * e).sum::<f64>() / 98.0;
            assert_relative(&[slope.estimate, slope.std_error], &[estimate, variance.sqrt()], 1e-7);
            assert_eq!(slope.p_value, p_value(&errors, |error| error.abs() >= estimate.abs()));
        }
    }
}

#[test]
fn the_filtered_bootstraps_of_the_slopes_approach_the_limit() {
    let (y, x) = regression(2000, 1, 1.0, 9);
    let std_error = |inference| {
        let options = with!(RegressionBreakOptions::default(), inference: inference);
        regression_break(&y, &x, &options).unwrap().change[0].std_error
    };
    let drawn = [SlopeInference::Prewhitened, SlopeInference::Sieve].map(std_error);
    assert_relative(&drawn, &[std_error(SlopeInference::Asymptotic); 2], 0.15);
}

#[test]
fn the_other_tests_on_the_same_draws_are_those_of_their_own_calls() {
    let (y, x) = regression(60, 2, 0.6, 4);
    let test = |variant| {
        let mut options = stability(variant, StabilityInference::Bootstrap);
        options.reps = 99;
        stability_test(&y, &x, &options).unwrap()
    };
    let variants = test(VARIANTS[0]).variants;
    assert_eq!(variants.len(), 4);
    for variant in variants {
        let separate = test((variant.functional, variant.levelled));
        assert_eq!((variant.statistic, variant.p_value), (separate.statistic, separate.p_value));
    }
    let test = |inference| break_date_test(&y, &x, 20, &dating(inference, 99)).unwrap();
    let percentile = test(DateInference::Percentile).p_value;
    assert_eq!(test(DateInference::Pivotal).percentile_p_value, Some(percentile));
}

#[test]
fn an_interval_holds_the_dates_that_the_test_does_not_reject() {
    let (y, x) = regression(120, 2, 1.0, 5);
    for inference in DATE_INFERENCES {
        for tails in [Tails::Symmetric, Tails::Equal] {
            let mut options = dating(inference, 99);
            options.tails = tails;
            let interval = break_interval(&y, &x, 0.9, &options).unwrap();
            let is_kept = |&k: &usize| break_date_test(&y, &x, k, &options).unwrap().p_value > 0.1;
            let kept: Vec<usize> = (1..120).filter(is_kept).collect();
            assert_eq!(kept, (interval.lower..=interval.upper).collect::<Vec<_>>());
        }
    }
}

#[test]
fn the_seed_changes_a_bootstrap_and_the_number_of_threads_does_not() {
    let (y, x) = regression(1009, 2, 0.2, 6);
    let results = |threads: usize, seed: u64| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut options = stability(VARIANTS[0], StabilityInference::Bootstrap);
            options.seed = seed;
            let date_tests = [DateInference::Pivotal, DateInference::Sieve].map(|inference| {
                let mut options = dating(inference, 799);
                options.seed = seed;
                break_date_test(&y, &x, 400, &options).unwrap()
            });
            (stability_test(&y, &x, &options).unwrap(), date_tests)
        })
    };
    let (one, other_seed) = (results(1, 7), results(2, 8));
    assert_eq!(one, results(3, 7));
    assert!(one.0 != other_seed.0 && one.1 != other_seed.1);
}
