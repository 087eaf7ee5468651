//! `bai_perron`.

use std::ops::Range;

use fracpipe::stats::{BaiPerron, BaiPerronCount, BaiPerronOptions, ErrorModel, Trend, bai_perron};
use proptest::prelude::*;

use crate::support::*;

/// strucchange does not cut an interval at the ends of the sample, and some it cannot compute.
fn check_intervals(case: &PeerCase, fields: [&str; 2], fit: &BaiPerron) {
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
    #![proptest_config(seeded_config(12, 0))]

    #[test]
    fn the_search_and_the_tests_equal_an_enumeration(seed: u64, n in 28..42usize, size in 1..4usize) {
        let (y, x) = (normals(n, seed), [normals(n, !seed), normals(n, seed ^ 1)]);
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
        let (y, x) = (normals(100, seed), normals(100, !seed));
        for units in UNITS {
            assert_close(&results(&in_units(&y, units), &in_units(&x, units)), &results(&y, &x), 1e-6);
        }
    }
}

#[test]
fn every_rule_counts_two_plain_breaks() {
    let mut y = normals(300, 5);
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
        let fit = bai_perron(&normals(600, 0), &[], &options).unwrap();
        fit.warnings.iter().any(|warning| warning.to_string().contains("reject too often"))
    };
    assert!(warns(0.15) && !warns(0.25));
}

#[test]
fn a_regime_without_noise_has_an_interval_on_one_side() {
    let y = [vec![0.0; 40], in_units(&normals(60, 2), (1.0, 5.0))].concat();
    let fit = bai_perron(&y, &[], &BaiPerronOptions::default()).unwrap();
    assert_eq!((fit.positions, fit.upper), (vec![40], vec![40]));
}

/// Bai and Perron (2003), Econometrics Journal 6, for a trimming of 0.15, as R's mbreaks lists them.
/// The tolerance is relative, and allows for the error of their simulation.
#[test]
fn bai_perron_matches_the_published_tables() {
    let printed = [
        (
            1,
            [
                [7.04, 8.58, 12.29],
                [5.21, 5.96, 7.60],
                [3.47, 3.91, 4.91],
                [7.46, 8.88, 12.37],
                [9.41, 11.14, 14.80],
            ],
        ),
        (
            3,
            [
                [12.08, 13.98, 18.26],
                [9.51, 10.39, 12.16],
                [6.90, 7.46, 8.71],
                [12.40, 14.23, 18.26],
                [14.96, 16.83, 20.75],
            ],
        ),
        (
            10,
            [
                [24.65, 27.03, 32.16],
                [20.42, 21.62, 24.41],
                [16.54, 17.44, 19.27],
                [24.90, 27.23, 32.17],
                [28.26, 30.45, 34.58],
            ],
        ),
    ];
    for (size, rows) in printed {
        let x: Vec<Vec<f64>> = (1..size).map(|seed| normals(100, seed)).collect();
        let fit = bai_perron(&normals(100, 0), &slices(&x), &BaiPerronOptions::default()).unwrap();
        let sup_f = |count: usize| fit.models[count].sup_f.as_ref().unwrap();
        let tests =
            [sup_f(1), sup_f(3), sup_f(5), &fit.ud_max, fit.models[3].sequential.as_ref().unwrap()];
        for (test, row) in tests.into_iter().zip(rows) {
            assert_close(&test.critical_values, &row, 0.04);
        }
    }
}

#[test]
fn bad_input_is_refused_by_its_cause() {
    let (y, x) = (normals(60, 0), normals(60, 1));
    let breaks = BaiPerronOptions::default;
    let step = column_from_zero(60, |t| f64::from(t > 30.0));
    assert_refused(bai_perron(&step, &[], &breaks()), "fits `y` exactly");
    assert_refused(bai_perron(&y, &[&step], &breaks()), "collinear in observations 1 to 9");
    assert_refused(bai_perron(&y[..15], &[&x[..15]], &breaks()), "too few for `trim: 0.15`");
    assert_refused(bai_perron(&y, &[], &with!(breaks(), max: Some(6))), "at most 5 breaks");
    let three = with!(breaks(), count: BaiPerronCount::Exactly(3), max: Some(2));
    assert_refused(bai_perron(&y, &[], &three), "`max` is only 2");
    let (y, x) = (normals(200_001, 0), normals(200_001, 1));
    assert_refused(bai_perron(&y, &[&x], &breaks()), "at most 200000 observations");
}

/// A constant or a line takes the pruned search as `trend`, and the general one as `x`.
#[test]
fn both_searches_find_the_same_dates() {
    for (seed, size) in (0..40).flat_map(|seed| [0.0, 1.0, 1e4, 1e7].map(|size| (seed, size))) {
        let n = 60 + 11 * seed as usize;
        let y = plus_trend(&normals(n, seed), |t| size * (3.0 * t / n as f64).floor().min(2.0));
        let x = [vec![1.0; n], column(n, |t| t)];
        for (trend, terms) in [(Trend::Constant, 1), (Trend::Linear, 2)] {
            let dates = |x: &[Vec<f64>], trend| {
                let options = with!(BaiPerronOptions::default(), trend: trend, trim: 0.1);
                let models = bai_perron(&y, &slices(x), &options).unwrap().models;
                models.into_iter().map(|model| model.positions).collect::<Vec<_>>()
            };
            assert_eq!(dates(&[], trend), dates(&x[..terms], Trend::None), "{seed}, {size}");
        }
    }
}

#[test]
fn a_mean_may_be_longer_than_the_general_search_allows() {
    let y = plus_trend(&normals(210_000, 0), |t| 9.0 * f64::from(t > 70_000.0 && t <= 150_000.0));
    let fit = bai_perron(&y, &[], &with!(BaiPerronOptions::default(), max: Some(2))).unwrap();
    assert_eq!(fit.positions, [70_000, 150_000]);
}

/// A cycle has many equally good dates, and the choice among them moves the robust statistics.
#[test]
fn tied_dates_are_those_of_release_0_1_0() {
    let y = column_from_zero(100, |t| (t % 4.0 / 2.0).floor());
    let options = with!(BaiPerronOptions::default(), errors: ErrorModel::White);
    let models = bai_perron(&y, &[], &options).unwrap().models;
    assert_eq!(models[4].positions, [18, 46, 64, 82]);
}
