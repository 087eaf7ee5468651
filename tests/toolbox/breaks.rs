//! `bai_perron`.

use std::ops::Range;

use fracpipe::stats::{BaiPerron, BaiPerronCount, BaiPerronOptions, bai_perron};
use proptest::prelude::*;

use crate::support::{
    Case, Ols, UNITS, assert_close, cases, in_units, newey_west, noise, seeded, slices, with,
};

/// strucchange does not cut an interval at the ends of the sample, and some it cannot compute.
fn check_intervals(case: &Case, fields: [&str; 2], fit: &BaiPerron) {
    let last = (fit.residuals.len() - 1) as f64;
    for (field, ours) in fields.into_iter().zip([&fit.lower, &fit.upper]) {
        for (theirs, &ours) in case.numbers(field).into_iter().zip(ours) {
            assert!(
                theirs.is_nan() || theirs.clamp(1.0, last) == ours as f64,
                "{ours} in {case:?}"
            );
        }
    }
}

#[test]
fn dates_fits_and_intervals_agree_with_strucchange() {
    for case in cases("bai_perron") {
        let count = BaiPerronCount::Exactly(case.numbers("positions").len());
        let options = with!(BaiPerronOptions::default(), count: count);
        let fit = bai_perron(&case.y(), &slices(&case.x()), &options).unwrap();
        // Where a regime starts with collinear rows, strucchange's recursion gets its RSS wrong,
        // and may then miss the best dates.
        let refitted = case.numbers("rss")[0];
        if (case.numbers("reported_rss")[0] / refitted - 1.0).abs() > 1e-6
            && fit.rss < refitted - 1e-6
        {
            continue;
        }
        case.check("positions", &fit.positions.iter().map(|&k| k as f64).collect::<Vec<_>>(), 0.0);
        case.check("rss", &[fit.rss], 1e-8);
        case.check("coefficients", &fit.coefficients, 1e-8);
        check_intervals(&case, ["lower", "upper"], &fit);
        let options = with!(options, errors: newey_west(4, false));
        let robust = bai_perron(&case.y(), &slices(&case.x()), &options).unwrap();
        check_intervals(&case, ["robust_lower", "robust_upper"], &robust);
    }
}

#[test]
fn the_count_and_sup_f_agree_with_strucchange() {
    for case in cases("stability") {
        let fit = bai_perron(&case.y(), &slices(&case.x()), &BaiPerronOptions::default()).unwrap();
        assert_eq!(fit.positions.len(), case.count("by_bic"));
        case.check("sup_f", &[fit.models[1].sup_f.as_ref().unwrap().statistic], 1e-8);
    }
}

/// The least RSS over every way to put `count` breaks in `range`, with their positions.
fn enumerate(
    rss: &impl Fn(Range<usize>) -> f64,
    range: Range<usize>,
    count: usize,
    shortest: usize,
) -> (f64, Vec<usize>) {
    if count == 0 {
        return (rss(range), Vec::new());
    }
    let with_first = |first: usize| {
        let (rest, later) = enumerate(rss, first..range.end, count - 1, shortest);
        (rss(range.start..first) + rest, [vec![first], later].concat())
    };
    let all = (range.start + shortest..=range.end - count * shortest).map(with_first);
    all.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_search_and_the_tests_equal_an_enumeration(seed: u64, n in 28..42usize, size in 1..4usize) {
        let (y, x) = (noise(n, seed), [noise(n, !seed), noise(n, seed ^ 1)]);
        let row = |t: usize| [y[t], 1.0, x[0][t], x[1][t]][..=size].to_vec();
        let rss = |range: Range<usize>| Ols::new(range.map(row)).rss;
        let shortest = n * 15 / 100;
        let options = with!(BaiPerronOptions::default(), max: Some(3));
        let fit = bai_perron(&y, &slices(&x[..size - 1]), &options).unwrap();
        let wald = |range: Range<usize>, count: usize| {
            let free = enumerate(&rss, range.clone(), count, shortest).0;
            (rss(range.clone()) - free) / (free / (range.len() - (count + 1) * size) as f64)
        };
        let mut largest: f64 = 0.0;
        for count in 1..=3 {
            let (model, (least, positions)) = (&fit.models[count], enumerate(&rss, 0..n, count, shortest));
            prop_assert_eq!(&model.positions, &positions);
            let edges = [&[0][..], &fit.models[count - 1].positions, &[n]].concat();
            let roomy = edges.windows(2).filter(|pair| pair[1] - pair[0] >= 2 * shortest);
            let sequential = roomy.map(|pair| wald(pair[0]..pair[1], 1)).fold(0.0, f64::max);
            let sup_f = wald(0..n, count) / count as f64;
            let ours = [&model.sup_f, &model.sequential].map(|test| test.as_ref().unwrap().statistic);
            assert_close(&[model.rss, ours[0], ours[1]], &[least, sup_f, sequential], 1e-8);
            largest = largest.max(sup_f);
        }
        assert_close(&[fit.ud_max.statistic], &[largest], 1e-8);
    }

    #[test]
    fn results_do_not_depend_on_units(seed: u64) {
        let results = |y: &[f64], x: &[f64]| {
            let options = with!(BaiPerronOptions::default(), count: BaiPerronCount::Exactly(2), errors: newey_west(2, true));
            let fit = bai_perron(y, &[x], &options).unwrap();
            let dates = [fit.positions, fit.lower, fit.upper].concat().into_iter().map(|k| k as f64);
            dates.chain([fit.ud_max.statistic, fit.p_values[1]]).collect::<Vec<_>>()
        };
        let (y, x) = (noise(100, seed), noise(100, !seed));
        for units in UNITS {
            assert_close(&results(&in_units(&y, units), &in_units(&x, units)), &results(&y, &x), 1e-6);
        }
    }
}

#[test]
fn every_rule_counts_two_plain_breaks() {
    let mut y = noise(300, 5);
    y[100..200].iter_mut().for_each(|value| *value += 8.0);
    for count in [BaiPerronCount::Bic, BaiPerronCount::Hq, BaiPerronCount::Sequential] {
        let fit = bai_perron(&y, &[], &with!(BaiPerronOptions::default(), count: count)).unwrap();
        assert_eq!(fit.positions, [100, 200], "{count:?}");
    }
}

#[test]
fn robust_errors_in_short_regimes_get_a_warning() {
    let warns = |trim: f64| {
        let options = with!(BaiPerronOptions::default(), errors: newey_west(2, false), trim: trim);
        let fit = bai_perron(&noise(240, 0), &[], &options).unwrap();
        fit.warnings.iter().any(|warning| warning.to_string().contains("reject too often"))
    };
    assert!(warns(0.15) && !warns(0.25));
}

#[test]
fn a_regime_without_noise_has_an_interval_on_one_side() {
    let y = [vec![0.0; 40], in_units(&noise(60, 2), (1.0, 5.0))].concat();
    let fit = bai_perron(&y, &[], &BaiPerronOptions::default()).unwrap();
    assert_eq!((fit.positions, fit.upper), (vec![40], vec![40]));
}
