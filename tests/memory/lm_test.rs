//! The LM test, against its formulas and R.

use fracpipe::stats::{
    self, Alternative, ArOrder, ArfimaOptions, Change, LmOptions, LmTest, Trend, arfima, lm_test,
};
use proptest::prelude::*;
use proptest::sample::select;
use serde::Deserialize;

use crate::support::literal::{autoregression, best_placement, placements, regress};
use crate::support::*;

fn test(y: &[f64], d0: f64, change: impl FnOnce(&mut LmOptions)) -> LmTest {
    lm_test(y, &with(LmOptions::new(d0), change)).unwrap()
}

fn arma(n: usize, ar: &[f64], ma: &[f64], seed: u64) -> Vec<f64> {
    let model = |o: &mut ArfimaOptions| (o.ar, o.ma, o.seed) = (ar.to_vec(), ma.to_vec(), seed);
    arfima(n, &with(ArfimaOptions::default(), model)).unwrap()
}

/// The residuals of model A or B with breaks at these positions.
fn residuals(y: &[f64], d0: f64, at: &[usize]) -> literal::LiteralFit {
    if d0 <= 0.5 {
        return regress(y, &literal::trend(y.len(), Change::Slope, at));
    }
    let at: Vec<usize> = at.iter().map(|k| k - 1).collect();
    regress(
        &literal::fractional_difference(y, 1.0)[1..],
        &literal::trend(y.len() - 1, Change::Mean, &at),
    )
}

proptest! {
    #![proptest_config(seeded_config(60, 1))]

    #[test]
    fn models_a_and_b_follow_the_paper(
        n in 40..80_usize, d0 in select(vec![-0.3, 0.0, 0.25, 0.5, 0.75, 1.0, 1.3, 1.5]),
        count in 0..3_usize, order in 0..4_usize, seed: u64,
    ) {
        let y = plus_trend(&fractional_noise(n, d0, seed), |t| 0.3 * (t - 20.0).abs());
        let all = placements(n * 15 / 100, n * 85 / 100, n / 10, count);
        let (at, _) = best_placement(all, |at| residuals(&y, d0, at).rss);
        let x = literal::fractional_difference(&residuals(&y, d0, &at).residuals, d0 - f64::from(d0 > 0.5));
        let ar = autoregression(&x, order).coefficients;
        for units in UNITS {
            let moved = in_units(&plus_trend(&y, |t| 3.0 * t), units);
            let found = test(&moved, d0, |o| (o.breaks, o.ar) = (count, ArOrder::Fixed(order)));
            assert_eq!(found.positions, at);
            assert_close(&found.ar, &ar, 1e-7);
            assert_close(&[found.score], &[literal::lm_score(&x, &ar, &[])], 1e-7);
        }
        let known = test(&y, d0, |o| (o.at, o.ar) = (Some(at), ArOrder::Fixed(order)));
        assert_close(&[known.statistic], &[literal::lm_score(&x, &ar, &[]).powi(2)], 1e-7);
    }

    #[test]
    fn arma_estimates_minimise_the_sum_of_squares(
        (ar, ma) in select(vec![
            (vec![], vec![0.5]), (vec![0.6], vec![0.4]), (vec![], vec![-0.4, 0.3]),
            (vec![0.5, -0.4], vec![0.3, 0.3]),
        ]),
        seed: u64,
    ) {
        let x = arma(400, &ar, &ma, seed);
        let orders = |o: &mut LmOptions| (o.trend, o.ar, o.ma) = (Trend::None, ArOrder::Fixed(ar.len()), ma.len());
        let found = test(&x, 0.0, orders);
        let estimates = [found.ar.clone(), found.ma.clone()].concat();
        let rss = |c: &[f64]| {
            literal::arma_residuals(&x, &c[..ar.len()], &c[ar.len()..]).iter().map(|e| e * e).sum::<f64>()
        };
        assert!(rss(&estimates) <= rss(&[ar.clone(), ma.clone()].concat()));
        for (index, nudge) in (0..estimates.len()).flat_map(|i| [(i, 1e-5), (i, -1e-5)]) {
            assert!(rss(&estimates) < rss(&with(estimates.clone(), |c| c[index] += nudge)));
        }
        assert_close(&[found.score], &[literal::lm_score(&x, &found.ar, &found.ma)], 1e-7);
        let variances = literal::information(&found.ar, &found.ma).arma_inverse.diagonal();
        let errors = variances.map(|variance| (variance / (400 - ar.len()) as f64).sqrt());
        assert_close(&found.std_errors, errors.as_slice(), 1e-7);
        assert_close(&[test(&in_units(&x, (1e9, 0.0)), 0.0, orders).score], &[found.score], 1e-6);
    }

    #[test]
    fn an_overfitted_arma_still_gives_a_test(ar in 0..3_usize, ma in 1..4_usize, d in -1.0..1.0, seed: u64) {
        let found = test(&fractional_noise(120, d, seed), 0.0, |o| (o.ar, o.ma) = (ArOrder::Fixed(ar), ma));
        assert!((0.0..=1.0).contains(&found.p_value));
        assert!(found.std_errors.iter().all(|error| error.is_finite()));
    }

    #[test]
    fn bic_compares_orders_on_a_common_sample(second in 0.0..0.4, seed: u64) {
        let x = arma(100, &[0.2, second], &[], seed);
        let bic = |p: usize| {
            97.0 * libm::log(autoregression(&x[3 - p..], p).rss) + p as f64 * libm::log(97.0)
        };
        let order = (0..=3).min_by(|&a, &b| bic(a).total_cmp(&bic(b))).unwrap();
        let by = |ar| test(&x, 0.0, |o| (o.trend, o.ar, o.max_ar) = (Trend::None, ar, 3));
        assert_eq!(by(ArOrder::Bic), by(ArOrder::Fixed(order)));
    }
}

#[test]
fn the_variance_of_the_score_is_exact_near_a_unit_root() {
    let x = arma(5000, &[0.998], &[], 2);
    let found = test(&x, 0.0, |o| (o.trend, o.ar) = (Trend::None, ArOrder::Fixed(1)));
    let a = found.ar[0];
    assert!((0.995..0.9999).contains(&a), "{a}");
    let plain = test(&found.residuals, 0.0, |o| o.trend = Trend::None);
    let correction = (1.0 - a * a) * (libm::log(1.0 - a) / a).powi(2);
    let share = 1.0 - correction * 6.0 / std::f64::consts::PI.powi(2);
    assert_close(&[plain.statistic / found.statistic], &[share], 1e-10);
    assert!(found.warnings[0].to_string().contains("autoregressive root"));
}

#[test]
fn one_sided_p_values_split_the_two_sided_one() {
    let y = fractional_noise(300, 0.85, 1);
    let p = |alternative| test(&y, 1.0, |o| o.alternative = alternative).p_value;
    assert!(p(Alternative::Less) < 0.05);
    let expected = [2.0 * p(Alternative::Less), 1.0 - p(Alternative::Less)];
    assert_close(&[p(Alternative::TwoSided), p(Alternative::Greater)], &expected, 1e-14);
}

#[test]
fn a_high_order_ignores_the_trend_and_a_known_break() {
    let y = fractional_noise(200, 1.8, 6);
    let columns: Vec<_> = literal::trend(200, Change::Slope, &[90])
        .iter()
        .map(|x| literal::fractional_difference(x, 1.8))
        .collect();
    let score = |count| {
        literal::lm_score(
            &regress(&fractional_noise(200, 0.0, 6), &columns[..count]).residuals,
            &[],
            &[],
        )
    };
    let trending = plus_trend(&y, |t| 1e4 - 30.0 * t);
    let undated = test(&trending, 1.8, |_| ());
    assert!(undated.positions.is_empty());
    assert_close(&[undated.score], &[score(2)], 1e-8);
    let broken = plus_trend(&trending, |t| 50.0 * (t - 90.0).max(0.0));
    assert_close(&[test(&broken, 1.8, |o| o.at = Some(vec![90])).score], &[score(3)], 1e-8);
    assert_close(&[test(&y, 1.8, |o| o.trend = Trend::None).score], &[score(0)], 1e-8);
}

#[test]
fn a_broken_mean_is_model_b_of_its_running_sum() {
    let y = plus_trend(&fractional_noise(201, 0.2, 9), |t| 2.0 * f64::from(t > 80.0));
    let summed = [vec![0.0], literal::fractional_difference(&y, -1.0)].concat();
    let (mean, slope) = (test(&y, 0.2, |o| o.trend = Trend::Constant), test(&summed, 1.2, |_| ()));
    assert_eq!(mean.positions[0] + 1, slope.positions[0]);
    assert_close(&[mean.score], &[slope.score], 1e-10);
}

#[test]
fn it_warns_just_above_one_half_only_for_an_estimated_break() {
    let y = plus_trend(&fractional_noise(300, 0.55, 1), |t| (t - 150.0).abs());
    assert!(test(&y, 0.55, |_| ()).warnings[0].to_string().contains("rejects too often"));
    assert!(test(&y, 0.55, |o| o.at = Some(vec![150])).warnings.is_empty());
}

/// Section 5 of the paper prints 1.74 and 72.33, and the break fraction 0.26.
#[test]
fn the_price_level_gives_nearly_the_printed_statistics() {
    let prices = &bundled("log_CPIAUCNS")[57 * 12..][..577];
    let with_breaks = |count| test(prices, 1.0, |o| (o.breaks, o.ar) = (count, ArOrder::Bic));
    assert_close(&[with_breaks(1).statistic, with_breaks(0).statistic], &[1.74, 72.33], 0.015);
    assert_eq!(with_breaks(1).positions, [151]);
}

#[test]
fn centring_demeans_the_residuals_and_leaves_the_autoregression_alone() {
    let x = plus_trend(&arma(200, &[0.5], &[], 4), |_| 1.0);
    let by = |c| test(&x, 0.0, |o| (o.trend, o.ar, o.center) = (Trend::None, ArOrder::Fixed(1), c));
    let (plain, centred) = (by(false), by(true));
    assert_eq!(plain.ar, centred.ar);
    let demeaned = regress(&plain.residuals, &[literal::step(199, 0)]).residuals;
    let ratio =
        literal::lm_score(&demeaned, &[], &[]) / literal::lm_score(&plain.residuals, &[], &[]);
    assert_close(&[centred.score], &[ratio * plain.score], 1e-10);
}

/// Section 5 of the paper prints 1.74, and 1.187 for d0 = 1.3 without a break.
#[test]
fn centring_brings_the_price_level_nearer_to_print() {
    let prices = &bundled("log_CPIAUCNS")[57 * 12..][..577];
    let centred = |d0, count| {
        test(prices, d0, |o| (o.breaks, o.ar, o.center) = (count, ArOrder::Bic, true)).statistic
    };
    assert_close(&[centred(1.0, 1), centred(1.3, 0)], &[1.74, 1.187], 0.005);
}

#[derive(Deserialize)]
struct Arima {
    series: String,
    ar: usize,
    ma: usize,
    coefficients: Vec<f64>,
    rss: f64,
}

#[test]
fn arma_estimates_are_those_of_arima_by_conditional_least_squares() {
    for peer in dating_peers::<Arima>("arima") {
        let orders =
            |o: &mut LmOptions| (o.breaks, o.ar, o.ma) = (0, ArOrder::Fixed(peer.ar), peer.ma);
        let test =
            lm_test(&bundled(&format!("log_{}", peer.series)), &with(LmOptions::new(1.0), orders))
                .unwrap();
        let rss: f64 = test.residuals.iter().map(|residual| residual * residual).sum();
        assert_close(&[rss / peer.rss], &[1.0], 1e-9);
        assert_close(&[test.ar, test.ma].concat(), &peer.coefficients, 1e-5);
    }
}

#[test]
fn lm_test_names_the_cause() {
    let run = |y: &[f64], d0, change: fn(&mut LmOptions)| {
        stats::lm_test(y, &with(LmOptions::new(d0), change))
    };
    let kinked = plus_trend(&[0.0; 500], |t| 1e3 + 0.1 * (t - 200.0).abs());
    for d0 in [0.0, 1.0, 2.0] {
        assert_refused(
            run(&plus_trend(&[0.0; 500], |t| 0.3 * t), d0, |_| ()),
            "exactly a linear trend",
        );
        assert_refused(run(&kinked, d0, |o| o.at = Some(vec![200])), "exactly a broken trend");
    }
    assert_refused(run(&kinked, 0.0, |_| ()), "exactly a broken trend");
    let alternating = plus_trend(&[0.0; 50], |t| t % 2.0 - 0.5);
    let autoregression = |o: &mut LmOptions| (o.trend, o.ar) = (Trend::None, ArOrder::Fixed(1));
    assert_refused(run(&alternating, 0.0, autoregression), "autoregression exactly");
    assert_refused(
        run(&fractional_noise(20, 0.0, 1), 0.0, |o| o.ar = ArOrder::Fixed(8)),
        "needs 8 more",
    );
    assert_refused(run(&kinked, f64::NAN, |_| ()), "`d0` must lie between");
}

proptest! {
    #![proptest_config(seeded_config(6000, 1))]

    #[test]
    fn lm_test_gives_finite_numbers_or_an_error(
        y in awkward_series(), d0 in select(vec![-3.0, 0.0, 0.4, 1.0, 1.7, 20.0]), trim in share_or_count(),
        trend in select(vec![Trend::None, Trend::Constant, Trend::Linear]), count in 0..4_usize,
        ar in select(vec![ArOrder::Fixed(0), ArOrder::Fixed(1), ArOrder::Fixed(3), ArOrder::Bic]),
        ma in select(vec![0, 0, 1, 2]),
    ) {
        let options = with(LmOptions::new(d0), |o| {
            (o.trend, o.breaks, o.ar, o.ma, o.trim) = (trend, count, ar, ma, trim);
        });
        if let Ok(test) = stats::lm_test(&y, &options) {
            let numbers = [vec![test.statistic, test.p_value], test.ar, test.ma, test.std_errors];
            assert!(numbers.concat().iter().all(|number| number.is_finite()));
        }
    }
}
