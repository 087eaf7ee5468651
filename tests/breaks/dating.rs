//! `breaks`: each fast search against a refit at every date, and against R.

use fracpipe::stats::{self, BreakCount, BreaksOptions, Change, DatingMethod, breaks};
use proptest::prelude::*;
use proptest::sample::select;
use serde::Deserialize;

use crate::support::literal::{best_placement, dating_rss, placements};
use crate::support::*;

fn methods() -> Vec<DatingMethod> {
    vec![
        DatingMethod::Levels,
        DatingMethod::Differences,
        DatingMethod::QuasiDifferences(-0.4),
        DatingMethod::QuasiDifferences(0.85),
        DatingMethod::Hybrid(DatingMethod::HYBRID_GRID.to_vec()),
        DatingMethod::Dynamic,
    ]
}

/// Noise of some persistence around a trend with two breaks, which may be negligible.
fn series(lengths: std::ops::Range<usize>) -> impl Strategy<Value = Vec<f64>> {
    let size = || select(vec![0.0, 0.2, 1.0, -5.0]);
    (lengths, select(vec![0.0, 0.4, 1.0]), any::<u64>(), size(), size(), 0.1..0.9_f64).prop_map(
        |(n, d, seed, jump, kink, at)| {
            let k = (at * n as f64).floor();
            plus_trend(&fractional_noise(n, d, seed), |t| {
                jump * f64::from(t > k) + kink * (2.0 * t - k).abs() / 9.0
            })
        },
    )
}

fn counted(options: BreaksOptions, trim: usize, spacing: usize) -> BreaksOptions {
    with(options, |options| (options.trim, options.spacing) = (trim as f64, spacing as f64))
}

/// Asserts that the search finds the best of all placements, in any units.
fn assert_global(y: &[f64], change: Change, method: &DatingMethod, count: usize, gap: usize) {
    let all = placements(3, y.len() - 3, gap, count);
    let (expected, _) = best_placement(all, |at| dating_rss(y, change, method, at));
    for units in UNITS {
        let options = counted(dating_options(change, method, count), 3, gap);
        let fit = breaks(&in_units(y, units), &options).unwrap();
        assert_eq!(fit.positions, expected, "{change:?} by {method:?} in {units:?}");
        assert!(fit.exhaustive);
    }
}

proptest! {
    #![proptest_config(seeded_config(12, 1))]

    #[test]
    fn one_break_has_the_sum_of_squares_of_a_refit_at_every_date(y in series(12..90)) {
        for (change, method) in CHANGES.into_iter().flat_map(|c| methods().into_iter().map(move |m| (c, m))) {
            let expected: Vec<f64> =
                (3..=y.len() - 3).map(|k| dating_rss(&y, change, &method, &[k])).collect();
            for units in UNITS {
                let options = counted(dating_options(change, &method, 1), 3, 3);
                let fit = breaks(&in_units(&y, units), &options).unwrap();
                assert_close(&in_units(&fit.process, (1.0 / (units.0 * units.0), 0.0)), &expected, 1e-7);
            }
            assert_global(&y, change, &method, 1, 3);
        }
    }

    #[test]
    fn two_breaks_are_the_best_pair(y in series(16..30), gap in 3..7_usize) {
        for change in CHANGES {
            methods().iter().for_each(|method| assert_global(&y, change, method, 2, gap));
        }
    }

    #[test]
    fn several_breaks_are_the_best_where_regimes_separate(
        y in series(22..30), count in 3..5_usize, gap in 2..6_usize,
    ) {
        assert_global(&y, Change::Mean, &DatingMethod::Levels, count, gap - 1);
        assert_global(&y, Change::Both, &DatingMethod::Levels, count, gap);
        assert_global(&y, Change::Slope, &DatingMethod::Differences, count, gap);
    }

    #[test]
    fn a_local_search_says_so_and_no_single_move_improves_it(y in series(30..50)) {
        for (change, method) in [
            (Change::Slope, DatingMethod::Levels),
            (Change::Level, DatingMethod::Differences),
            (Change::Both, DatingMethod::QuasiDifferences(0.6)),
            (Change::Mean, DatingMethod::Dynamic),
        ] {
            let fit = breaks(&y, &counted(dating_options(change, &method, 3), 3, 4)).unwrap();
            assert!(!fit.exhaustive && fit.warnings.iter().any(|w| w.to_string().contains("exhaustive")));
            let mut near = placements(3, y.len() - 3, 4, 3);
            assert!(near.contains(&fit.positions));
            near.retain(|at| at.iter().filter(|k| fit.positions.contains(k)).count() >= 2);
            assert_eq!(best_placement(near, |at| dating_rss(&y, change, &method, at)).0, fit.positions);
        }
    }

    #[test]
    fn the_fit_is_least_squares_in_levels(y in series(20..200), gap in 2..6_usize) {
        for change in CHANGES {
            for at in [vec![], vec![2], vec![y.len() - 2], vec![4, 4 + gap, 15]] {
                let expected = literal::regress(&y, &literal::trend(y.len(), change, &at));
                let known = with(BreaksOptions::default(), |o| (o.change, o.count) = (change, BreakCount::At(at)));
                let fit = breaks(&y, &known).unwrap();
                assert_close(&fit.coefficients, &expected.coefficients, 1e-9);
                assert_close(&fit.residuals, &expected.residuals, 1e-9);
                assert_close(&[fit.rss], &[expected.rss], 1e-9);
                assert_close(&plus_trend(&fit.fitted, |t| fit.residuals[t as usize - 1]), &y, 1e-12);
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded_config(150, 1))]

    #[test]
    fn ties_go_to_the_earliest(y in prop::collection::vec(0..3_u8, 12..18), count in 1..4_usize) {
        let y: Vec<f64> = y.into_iter().map(f64::from).collect();
        let rss = |at: &[usize]| dating_rss(&y, Change::Mean, &DatingMethod::Levels, at);
        prop_assume!(best_placement(placements(3, y.len() - 3, 2, count), rss).1 > 1e-9);
        assert_global(&y, Change::Mean, &DatingMethod::Levels, count, 2);
    }
}

/// The least sum of squares of `count` breaks, by the recursion over all pairs of positions.
fn unpruned(y: &[f64], change: Change, count: usize, gap: usize) -> f64 {
    let n = y.len();
    let mut least = vec![vec![f64::INFINITY; n + 1]; count + 2];
    least[0][0] = 0.0;
    for start in 0..n {
        let (mut mean, mut squares, mut tilt) = (0.0, 0.0, 0.0);
        for end in start + 1..=n {
            let (len, surprise) = ((end - start) as f64, y[end - 1] - mean);
            mean += surprise / len;
            squares += surprise * (y[end - 1] - mean);
            tilt += surprise * (len - 1.0) / 2.0;
            let by_slope = 12.0 * tilt * tilt / (len * (len * len - 1.0));
            let rss = if change == Change::Both { squares - by_slope } else { squares };
            for regimes in (1..=count + 1).filter(|_| end - start >= gap) {
                least[regimes][end] = least[regimes][end].min(least[regimes - 1][start] + rss);
            }
        }
    }
    least[count + 1][n]
}

proptest! {
    #![proptest_config(seeded_config(16, 1))]

    #[test]
    fn pruning_loses_nothing_in_long_series(
        y in series(600..2500), count in 2..9_usize, gap in 2..60_usize,
    ) {
        for change in [Change::Mean, Change::Both] {
            let options = counted(dating_options(change, &DatingMethod::Levels, count), gap, gap);
            let fit = breaks(&y, &options).unwrap();
            assert_close(&[fit.rss], &[unpruned(&y, change, count, gap)], 1e-7);
            assert!(fit.positions.windows(2).all(|pair| pair[1] - pair[0] >= gap));
            let chosen = breaks(&y, &with(options, |o| (o.count, o.max) = (BreakCount::Bic, count))).unwrap();
            let (n, each) = (y.len() as f64, if change == Change::Mean { 2 } else { 3 });
            let penalty = (each * (count + 1) - 1) as f64 * libm::log(n);
            assert_close(&[chosen.criteria[count]], &[n * libm::log(fit.rss / n) + penalty], 1e-6);
        }
    }
}

#[test]
fn criteria_count_each_date_as_a_parameter() {
    let y = plus_trend(&fractional_noise(120, 0.0, 5), |t| 2.0 * f64::from(t > 40.0 && t <= 85.0));
    let n = 120.0;
    for (count, penalty) in
        [(BreakCount::Bic, libm::log(n)), (BreakCount::Hq, 2.0 * libm::log(libm::log(n)))]
    {
        let chosen = breaks(&y, &with(BreaksOptions::default(), |o| o.count = count)).unwrap();
        let fixed = |count| {
            breaks(&y, &dating_options(Change::Mean, &DatingMethod::Levels, count)).unwrap()
        };
        let criterion = |m: usize| n * libm::log(fixed(m).rss / n) + (1 + 2 * m) as f64 * penalty;
        assert_close(&chosen.criteria, &(0..=5).map(criterion).collect::<Vec<_>>(), 1e-10);
        assert_eq!(chosen.positions, fixed(2).positions);
    }
}

#[test]
fn a_criterion_in_differences_is_not_misled_by_a_random_walk() {
    let y = plus_trend(&fractional_noise(400, 1.0, 3), |t| 1.5 * (t - 200.0).max(0.0));
    let options = dating_options(Change::Slope, &DatingMethod::Differences, 1);
    let fit = breaks(&y, &with(options, |options| options.count = BreakCount::Bic)).unwrap();
    assert!(matches!(fit.positions[..], [190..=210]), "{:?}", fit.positions);
}

#[test]
fn an_exact_fit_has_no_residuals_and_no_spare_breaks() {
    let y =
        plus_trend(&[0.0; 200], |t| 0.1 + 0.7 * f64::from(t > 60.0) - 0.3 * f64::from(t > 130.0));
    let fit = breaks(&y, &with(BreaksOptions::default(), |o| o.count = BreakCount::Bic)).unwrap();
    assert_eq!((fit.positions, fit.residuals), (vec![60, 130], vec![0.0; 200]));
}

#[test]
fn candidates_follow_exact_floors() {
    let fit =
        breaks(&fractional_noise(100, 0.0, 1), &with(BreaksOptions::default(), |o| o.trim = 0.29));
    let fit = fit.unwrap();
    assert_eq!((fit.first_candidate, fit.first_candidate + fit.process.len() - 1), (29, 71));
}

#[test]
fn a_break_near_either_end_of_a_long_series_keeps_its_digits() {
    let (n, y) = (100_003, fractional_noise(100_003, 0.0, 8));
    for method in [DatingMethod::Levels, DatingMethod::Differences, DatingMethod::Dynamic] {
        let fit = breaks(&y, &counted(dating_options(Change::Both, &method, 1), 3, 3)).unwrap();
        for k in [3, n / 2, n - 3] {
            // Turned round in time, a break near the start is as well conditioned as one near the end.
            let reversed: Vec<f64> = y.iter().rev().copied().collect();
            let expected = match method {
                DatingMethod::Levels if k == 3 => {
                    dating_rss(&reversed, Change::Both, &method, &[n - k])
                }
                _ => dating_rss(&y, Change::Both, &method, &[k]),
            };
            assert_close(&[fit.process[k - 3]], &[expected], 1e-9);
        }
    }
}

#[derive(Deserialize)]
struct Breakpoints {
    series: String,
    log: bool,
    change: String,
    shortest: f64,
    positions: Vec<Vec<usize>>,
    rss: Vec<f64>,
}

#[test]
fn dates_and_sums_of_squares_are_those_of_strucchange() {
    for peer in dating_peers::<Breakpoints>("breakpoints") {
        let y = bundled(&format!("{}{}", if peer.log { "log_" } else { "" }, peer.series));
        let change = if peer.change == "mean" { Change::Mean } else { Change::Both };
        for (positions, rss) in peer.positions.iter().zip(peer.rss) {
            let options = dating_options(change, &DatingMethod::Levels, positions.len());
            let options = with(options, |o| (o.trim, o.spacing) = (peer.shortest, peer.shortest));
            let fit = breaks(&y, &options).unwrap();
            assert_eq!(&fit.positions, positions, "{}", peer.series);
            assert_close(&[fit.rss / rss], &[1.0], 1e-9);
        }
    }
}

#[test]
fn breaks_names_the_cause() {
    let run = |y: &[f64], change: fn(&mut BreaksOptions)| {
        stats::breaks(y, &with(BreaksOptions::default(), change))
    };
    let (y, line) = (fractional_noise(50, 0.0, 1), plus_trend(&[0.0; 50], |t| 1e6 + 0.1 * t));
    assert_refused(run(&[2.5; 50], |_| ()), "`y` is constant");
    assert_refused(run(&line, |o| o.change = Change::Slope), "exactly a linear trend");
    assert_refused(run(&[1.0, f64::NAN, 2.0], |_| ()), "observation 2 of `y` is missing");
    assert_refused(run(&y, |o| o.trim = 30.0), "too few for a break with `trim: 30`");
    assert_refused(run(&y, |o| o.trim = 0.5), "below 0.5");
    assert_refused(run(&y, |o| o.spacing = 2.5), "whole number of observations");
    assert_refused(run(&y, |o| o.count = BreakCount::Exactly(9)), "room for 8");
    assert_refused(run(&y, |o| o.count = BreakCount::At(vec![9, 9])), "two breaks lie at");
    assert_refused(run(&y, |o| o.count = BreakCount::At(vec![50])), "too short");
    assert_refused(run(&y, |o| o.method = DatingMethod::QuasiDifferences(1.1)), "at most 1");
}

proptest! {
    #![proptest_config(seeded_config(6000, 1))]

    #[test]
    fn breaks_gives_finite_numbers_or_an_error(
        y in awkward_series(), change in select(CHANGES.to_vec()), trim in share_or_count(), spacing in share_or_count(),
        method in select(vec![
            DatingMethod::Levels, DatingMethod::Differences, DatingMethod::Dynamic,
            DatingMethod::Hybrid(vec![0.5, 1.0]),
        ]),
        count in prop_oneof![
            (0..5_usize).prop_map(BreakCount::Exactly), Just(BreakCount::Bic), Just(BreakCount::Hq),
            prop::collection::vec(0..24_usize, 0..3).prop_map(BreakCount::At),
        ],
    ) {
        let options = with(BreaksOptions::default(), |o| {
            (o.change, o.method, o.count, o.trim, o.spacing) = (change, method, count, trim, spacing);
        });
        if let Ok(fit) = stats::breaks(&y, &options) {
            let numbers = [fit.coefficients, fit.fitted, fit.residuals, fit.criteria, fit.process];
            assert!(numbers.concat().iter().all(|number| number.is_finite()));
        }
    }
}

/// A bound rules out most pairs in levels. A tiny quasi-difference has the same best pair, and tries them all.
#[test]
fn no_best_pair_is_ruled_out_in_a_long_series() {
    for (seed, (change, d, gap)) in (0..).zip([
        (Change::Slope, 0.0, 3),
        (Change::Slope, 1.0, 60),
        (Change::Slope, 1.4, 3),
        (Change::Level, 0.0, 3),
        (Change::Level, 1.0, 25),
    ]) {
        for (n, kink) in [(301, 0.0), (700, 0.05), (700, 1e3)] {
            let y =
                plus_trend(&fractional_noise(n, d, seed), |t| kink * (t - 0.3 * n as f64).abs());
            let [bounded, tried] = [DatingMethod::Levels, DatingMethod::QuasiDifferences(1e-300)]
                .map(|method| {
                    breaks(&y, &counted(dating_options(change, &method, 2), 3, gap)).unwrap()
                });
            assert_eq!(bounded.positions, tried.positions, "{change:?}, d = {d}, kink = {kink}");
        }
    }
}
