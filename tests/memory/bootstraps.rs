//! The bootstraps of the tests of d against their steps written out, and the small-sample interval.

use std::f64::consts::PI;

use fracpipe::stats::*;

use crate::support::{self, *};

#[test]
fn the_lm_bootstrap_repeats_the_dating_and_the_choice_of_order() {
    for (seed, (d0, side)) in
        (0..).zip([1.0, 0.3, 1.2, 0.0, 1.0, 0.8].into_iter().zip(SIDES.into_iter().cycle()))
    {
        let y = plus_trend(&integrated_ar1(90, d0, seed), |t| (t - 40.0).max(0.0));
        let plain = with!(LmOptions::new(d0), ar: ArOrder::Aic, alternative: side);
        let test =
            lm_test(&y, &with!(plain.clone(), inference: Inference::Bootstrap, reps: 99)).unwrap();
        let null = if d0 > 0.5 {
            let columns = literal::trend(89, Change::Mean, &[test.positions[0] - 1]);
            let changes = residuals(&differences(&y), &columns);
            [vec![0.0], fractional_difference(&changes, d0 - 1.0)].concat()
        } else {
            fractional_difference(
                &residuals(&y, &literal::trend(90, Change::Slope, &test.positions)),
                d0,
            )
        };
        let score = |draw: &Vec<f64>| lm_test(draw, &plain).unwrap().score;
        let draws: Vec<f64> = wild_series(&y, &null, d0, &test.ar, 99).iter().map(score).collect();
        assert_eq!(test.score, score(&y));
        assert_eq!(test.p_value, bootstrap_p_value(&draws, test.score, side));
    }
}

#[test]
fn aic_picks_the_order_with_the_lowest_criterion_on_a_common_sample() {
    let mut orders = Vec::new();
    for seed in 0..30 {
        let y = integrated_ar1(40, 0.0, seed);
        let options = with!(LmOptions::new(0.0), trend: Trend::None, ar: ArOrder::Aic, max_ar: 3);
        let criterion = |p: usize| {
            let lags: Vec<Vec<f64>> = (1..=p).map(|lag| y[3 - lag..40 - lag].to_vec()).collect();
            let rss = if p == 0 { y[3..].iter().map(|e| e * e).sum() } else { rss(&y[3..], &lags) };
            37.0 * libm::log(rss) + 2.0 * p as f64
        };
        orders.push(argmin(0..=3, criterion));
        assert_eq!(Some(&lm_test(&y, &options).unwrap().ar.len()), orders.last());
    }
    assert!(orders.contains(&0) && orders.contains(&2));
}

#[test]
fn the_lobato_robinson_bootstrap_repeats_the_search_and_keeps_only_firm_shifts() {
    let mut kinds = Vec::new();
    for (seed, (d0, shift)) in
        (0..).zip([(0.0, 0.0), (0.3, 0.0), (0.0, 8.0), (0.3, 12.0), (-0.2, 8.0)].repeat(2))
    {
        let y = plus_trend(&integrated_ar1(120, d0, seed), |t| shift * f64::from(t > 50.0));
        let count = if seed < 5 { BreakCount::Bic } else { BreakCount::Exactly(1) };
        let search = with!(BreaksOptions::default(), count: count, max: 2);
        let plain =
            with!(LobatoRobinsonOptions::default(), d0: d0, alternative: SIDES[seed as usize % 3]);
        let fit = breaks(&y, &search).unwrap();
        let options = with!(plain.clone(), inference: Inference::Bootstrap, reps: 99, fit: Some((search.clone(), fit.fitted.clone())));
        let test = lobato_robinson(&fit.residuals, &options).unwrap();

        let null = fractional_difference(&fit.residuals, d0);
        let squares = |data: &[f64]| -> f64 {
            fractional_difference(&support::demeaned(data), d0).iter().map(|e| e * e).sum()
        };
        let (left, root) = (squares(&fit.residuals), autocorrelation(&null, 1).max(0.0));
        let is_firm = squares(&y) - left > 3.5 * 3.5 * left / 120.0 * (1.0 + root) / (1.0 - root);
        kinds.push((!fit.positions.is_empty(), is_firm));
        let statistic = |errors: &Vec<f64>| {
            let kept = |t: f64| if is_firm { fit.fitted[t as usize - 1] } else { 0.0 };
            let refit = breaks(&plus_trend(errors, kept), &search).unwrap();
            lobato_robinson(&refit.residuals, &plain).unwrap().statistic
        };
        let draws: Vec<f64> = wild_errors(&null, d0, &sieve_coefficients(&null, 2), 99)
            .iter()
            .map(statistic)
            .collect();
        assert_eq!(test.p_value, bootstrap_p_value(&draws, test.statistic, plain.alternative));
    }
    assert!(kinds.contains(&(true, true)) && kinds.contains(&(true, false)), "{kinds:?}");
}

#[test]
fn the_small_sample_error_is_that_of_the_frequencies_at_hand() {
    let y = fractional_noise(200, 0.3, 1);
    let usual = memory(&y, &MemoryOptions::default()).unwrap();
    let found =
        memory(&y, &with!(MemoryOptions::default(), interval: IntervalRule::SmallSample)).unwrap();
    let logs = support::demeaned(&column(31, |j| libm::log(2.0 * libm::sin(PI * j / 200.0))));
    let information = 4.0 * logs.iter().map(|log| log * log).sum::<f64>() * 28.0 / 31.0;
    assert_eq!(found.estimate, usual.estimate);
    assert_close(
        &[found.std_error, found.upper - found.estimate],
        &[1.0, 1.959964].map(|z| z / information.sqrt()),
        1e-6,
    );
}

#[test]
fn the_small_sample_interval_covers_where_the_asymptotic_one_does_not() {
    let coverage = |interval| {
        let covers = |&seed: &u64| {
            let found =
                memory(&normals(200, seed), &with!(MemoryOptions::default(), interval: interval))
                    .unwrap();
            found.lower <= 0.0 && 0.0 <= found.upper
        };
        (0..2000).filter(covers).count() as f64 / 2000.0
    };
    // Three standard errors.
    assert_near(coverage(IntervalRule::SmallSample), 0.95, 0.015);
    assert!(coverage(IntervalRule::Asymptotic) < 0.91);
}
