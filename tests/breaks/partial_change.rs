//! `bai_perron` with fixed coefficients, WDmax and the LWZ criterion.

use fracpipe::stats::{
    BaiPerronCount, BaiPerronOptions, ErrorModel, bai_perron, partial_bai_perron,
};
use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;

use crate::common::{assert_errors, values};
use crate::support::literal::{best_placement, placements, step};
use crate::support::*;

/// The constant and `x` in each regime, and then `fixed`.
fn design(x: &[Vec<f64>], fixed: &[Vec<f64>], at: &[usize]) -> Vec<Vec<f64>> {
    let n = fixed[0].len();
    let (ends, changing) = ([&[0], at, &[n]].concat(), [&[step(n, 0)], x].concat());
    let within = |regime: &[usize], x: &[f64]| {
        let mut column = vec![0.0; n];
        column[regime[0]..regime[1]].copy_from_slice(&x[regime[0]..regime[1]]);
        column
    };
    ends.windows(2)
        .flat_map(|regime| changing.iter().map(move |x| within(regime, x)))
        .chain(fixed.to_vec())
        .collect()
}

/// A persistent regressor stands in for breaks, which gives the search its local minima.
fn sample(seed: u64, shift: f64, changing: usize) -> (Vec<f64>, Vec<Vec<f64>>, Vec<Vec<f64>>) {
    let (x, fixed) = (
        vec![normals(48, seed ^ 1); changing],
        vec![fractional_noise(48, 0.8, seed ^ 2), normals(48, seed ^ 3)],
    );
    let y = plus_trend(&normals(48, seed), |t| {
        fixed[0][t as usize - 1] + shift * f64::from(t > 15.0 && t < 33.0)
    });
    (y, x, fixed)
}

#[test]
fn the_search_is_exact_for_one_break_and_nearly_always_for_more() {
    let mut misses = 0;
    for seed in 0..100 {
        let (y, x, fixed) = sample(10 * seed, (seed % 3) as f64, seed as usize % 2);
        let fit = partial_bai_perron(
            &y,
            &slices(&x),
            &slices(&fixed),
            &with!(BaiPerronOptions::default(), max: Some(3)),
        )
        .unwrap();
        for count in 1..=3 {
            let (at, least) =
                best_placement(placements(7, 41, 7, count), |at| rss(&y, &design(&x, &fixed, at)));
            let model = &fit.models[count];
            assert_close(&[model.rss], &[rss(&y, &design(&x, &fixed, &model.positions))], 1e-9);
            assert!(model.positions == at || count > 1 && model.rss < 1.05 * least);
            misses += usize::from(model.positions != at);
        }
    }
    assert!(misses <= 4, "{misses} of 200 searches for several breaks end on a local minimum");
}

proptest! {
    #![proptest_config(seeded_config(20, 3))]

    #[test]
    fn the_robust_test_and_errors_are_those_of_one_regression(seed: u64, changing in 0..2usize, lags in 0..3usize) {
        let (y, x, fixed) = sample(seed, 1.5, changing);
        let options = with!(BaiPerronOptions::default(), count: BaiPerronCount::Exactly(2), trim: 0.2, errors: newey_west(lags, false));
        let fit = partial_bai_perron(&y, &slices(&x), &slices(&fixed), &options).unwrap();
        let columns = design(&x, &fixed, &fit.positions);
        let literal = Ols::new((0..48).map(|t| [y[t]].into_iter().chain(columns.iter().map(|x| x[t])).collect()));
        let (covariance, size) = (literal.newey_west(lags), 1 + changing);
        assert_close(&fit.coefficients, literal.coefficients.as_slice(), 1e-8);
        assert_close(&fit.std_errors, covariance.diagonal().map(f64::sqrt).as_slice(), 1e-8);
        let contrasts = DMatrix::from_fn(2 * size, columns.len(), |i, j| f64::from(j == i + size) - f64::from(j == i));
        let changes: DVector<f64> = &contrasts * &literal.coefficients;
        let wald = changes.dot(&((&contrasts * covariance * contrasts.transpose()).try_inverse().unwrap() * &changes));
        assert_close(&[fit.models[2].sup_f.as_ref().unwrap().statistic], &[wald / 2.0], 1e-8);
    }
}

#[test]
fn wd_max_and_lwz_equal_their_formulas() {
    let fit = bai_perron(
        &peer_series("inflation"),
        &[],
        &with!(BaiPerronOptions::default(), count: BaiPerronCount::Lwz),
    )
    .unwrap();
    let tests: Vec<_> = fit.models.iter().flat_map(|model| &model.sup_f).collect();
    let weighted = tests
        .iter()
        .map(|test| test.statistic * tests[0].critical_values[1] / test.critical_values[1]);
    assert_close(&[fit.wd_max.statistic], &[largest(&Vec::from_iter(weighted))], 1e-12);
    // Bai and Perron's tables, at 5% for up to five breaks and a trimming of 0.15.
    assert_relative(&[fit.wd_max.critical_values[1]], &[9.91], 0.02);

    let n = fit.residuals.len() as f64;
    let lwz = |count: usize| {
        let parameters = (2 * count + 1) as f64;
        libm::log(fit.models[count].rss / (n - parameters))
            + parameters / n * 0.299 * libm::pow(libm::log(n), 2.1)
    };
    assert_close(
        &Vec::from_iter(fit.models.iter().map(|model| model.lwz / n)),
        &Vec::from_iter((0..6).map(lwz)),
        1e-12,
    );
    assert_eq!(fit.positions.len(), argmin(0..6, lwz));
}

#[test]
fn andrews_tests_do_not_depend_on_the_units() {
    let options = with!(BaiPerronOptions::default(), errors: ErrorModel::Andrews { prewhiten: true }, max: Some(2));
    assert_free_of_both_units(&fractional_noise(120, 0.2, 1), &normals(120, 2), 1e-6, |y, x| {
        [bai_perron(y, &[x], &options), partial_bai_perron(y, &[], &[x], &options)]
            .map(|fit| fit.unwrap().ud_max.statistic)
    });
}

#[test]
fn a_phillips_curve_has_changing_and_fixed_terms_on_shared_dates() {
    let found = values(&format!(
        r#"{PEER_SERIES}fit = bai_perron(all, {{Inertia: lag(all)}}, fixed: {{Change: diff(slack), Level: lag(slack)}}, count: 1)
        # A dummy that is zero in a whole regime drops out of the sequential test there.
        dummy = bai_perron(inflation, fixed: pulse(inflation, at: @2008-11)).tests[count: 3].sequential.p_value
        expect fit.n == 479 and dummy > 0"#
    ));
    let terms = [
        "constant, regime 1",
        "Inertia, regime 1",
        "constant, regime 2",
        "Inertia, regime 2",
        "Change",
        "Level",
    ];
    assert_eq!(found["fit"]["terms"], serde_json::json!(terms));
    assert_errors(
        PEER_SERIES,
        &[
            ("bai_perron(long, fixed: short, trend: \"none\")", "no coefficient can change"),
            ("bai_perron(long, short, fixed: 2 * short)", "collinear"),
            ("bai_perron(long, fixed: nile)", "annual"),
            ("bai_perron(long, errors: \"andrews\", lags: 2)", "their own bandwidth"),
        ],
    );
}
