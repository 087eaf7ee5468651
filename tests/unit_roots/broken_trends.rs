//! The tests that have breaks under the null hypothesis too.

use fracpipe::stats::{
    Change, LagOrder, LeeStrazicichOptions, PerronOptions, lee_strazicich, perron,
};
use proptest::prelude::*;

use crate::common::{assert_errors, assert_warnings, values};
use crate::support::literal::{placements, ramp, step, trend};
use crate::support::*;

#[test]
fn the_stored_calls_agree_with_their_peers() {
    assert_stored_calls("unit_roots", 31);
}

fn options(breaks: usize, change: Change, lags: usize) -> LeeStrazicichOptions {
    with!(LeeStrazicichOptions::default(), breaks: breaks, change: change, lags: LagOrder::Count(lags))
}

/// Equation 2 of Lee and Strazicich (2003), at these dates.
fn lm_ratio(y: &[f64], change: Change, at: &[usize], lags: usize) -> f64 {
    let terms: Vec<Vec<f64>> =
        trend(y.len(), change, at)[1..].iter().map(|z| differences(z)).collect();
    let mut detrended = vec![0.0];
    for change in residuals(&differences(y), &terms) {
        detrended.push(detrended[detrended.len() - 1] + change);
    }
    let terms: Vec<Vec<f64>> = terms.iter().map(|z| [&[0.0], &z[..]].concat()).collect();
    dickey_fuller(y, &detrended, lags, &terms).t_ratio()
}

proptest! {
    #![proptest_config(seeded_config(24, 1))]

    #[test]
    fn lee_strazicich_equals_a_regression_at_every_date(
        n in 44..64usize, lags in 0..6usize, breaks in 1..3usize, is_both: bool, seed: u64,
    ) {
        let (y, change) = (random_walk(n, seed), if is_both { Change::Both } else { Change::Level });
        let test = lee_strazicich(&y, &options(breaks, change, lags)).unwrap();
        let cut = (n as f64 / 10.0).round_ties_even() as usize;
        let (first, last) = ((cut + 1).max(lags + 3), n - cut + 1 - breaks);
        let all = placements(first, last, 2 + usize::from(is_both), breaks);
        let ratios: Vec<f64> = all.iter().map(|at| lm_ratio(&y, change, at, lags)).collect();
        let with_break = |k| least(&Vec::from_iter(all.iter().zip(&ratios).filter(|(positions, _)| positions.contains(&k)).map(|(_, ratio)| *ratio)));
        assert_close(&test.process, &Vec::from_iter((first..=last).map(with_break)), 1e-8);
        assert_close(&[test.statistic; 2], &[least(&ratios), lm_ratio(&y, change, &test.positions, lags)], 1e-9);
    }

    #[test]
    fn perron_s_test_equals_the_regression_with_its_dummies(
        n in 60..90usize, lags in 0..4usize, change in prop::sample::select(&CHANGES[..]), count in 1..3usize, seed: u64,
    ) {
        let (y, at) = (random_walk(n, seed), [20, 41][..count].to_vec());
        let levels = residuals(&y, &trend(n, change, &at));
        let spanned = at.iter().flat_map(|k| k + 1..=k + 1 + lags).filter(|_| change != Change::Slope);
        let dummies: Vec<Vec<f64>> = spanned.map(|position| column(n, |t| f64::from(t == position as f64))).collect();
        let options = with!(PerronOptions::default(), change: change, at: at, lags: LagOrder::Count(lags));
        let expected = dickey_fuller(&levels, &levels, lags, &dummies).t_ratio();
        assert_close(&[perron(&y, &options).unwrap().statistic], &[expected], 1e-9);
    }
}

#[test]
fn a_huge_break_costs_lee_strazicich_no_digits() {
    let y: Vec<f64> = (0..80)
        .map(|t| random_walk(80, 3)[t] + 1e6 * ramp(80, 30)[t] + 1e7 * step(80, 30)[t])
        .collect();
    let test = lee_strazicich(&y, &options(1, Change::Both, 1)).unwrap();
    assert_close(
        &[test.process[30 - test.first_position]],
        &[lm_ratio(&random_walk(80, 3), Change::Both, &[30], 1)],
        1e-6,
    );
    assert_free_of_units(&random_walk(70, 4), 1e-7, |y| {
        [lee_strazicich(y, &options(2, Change::Both, 2)).unwrap().statistic]
    });
}

#[test]
fn the_critical_values_are_near_those_of_the_papers() {
    // Lee and Strazicich (2013, table 1; 2003, table 2), from 5,000 and 20,000 draws at n = 100.
    // Their 1% point for one break, −4.239, is not ours. The next test shows that ours holds.
    let printed: [(_, _, &[f64]); 3] = [
        (1, Change::Level, &[-3.211, -3.566]),
        (2, Change::Level, &[-3.504, -3.842, -4.545]),
        (2, Change::Both, &[-4.989, -5.286, -5.823]),
    ];
    for (breaks, change, critical) in printed {
        let test = lee_strazicich(&random_walk(100, 0), &options(breaks, change, 0)).unwrap();
        assert_relative(&test.critical_values[..critical.len()], critical, 0.03);
    }
    // Perron (1989), tables IV.B and VI.B at λ = 0.5, from 5,000 draws. His 1% point for a change
    // in both, −4.90, is not ours. In its place is that of 150,000 draws made with NumPy.
    for (change, critical) in
        [(Change::Level, [-3.46, -3.76, -4.32]), (Change::Both, [-3.96, -4.24, -4.72])]
    {
        let options = with!(PerronOptions::default(), change: change, at: vec![500]);
        assert_relative(
            &perron(&random_walk(1000, 0), &options).unwrap().critical_values,
            &critical,
            0.03,
        );
    }
}

#[test]
fn the_one_per_cent_point_for_one_break_holds_its_level() {
    values(
        "size = simulate 20000 { reject = lee_strazicich(arfima(100, d: 1), lags: 0).p_value < 0.01 }
        expect size.reject.mean == 0.01 within 0.0021",
    );
}

#[test]
fn a_break_under_the_null_leaves_the_size_alone_and_not_that_of_zivot_andrews() {
    values(
        r#"rates = simulate 1000 {
          y = arfima(100, d: 1) + 8 * step(100, at: 0.5)
          lm = lee_strazicich(y, lags: 0).p_value < 0.05
          known = adf(breaks(y, change: "level", at: 0.5), lags: 0).p_value < 0.05
          za = zivot_andrews(y, lags: 0).p_value < 0.05
        }
        expect [rates.lm.mean, rates.known.mean] == 0.05 within 0.025
        expect rates.za.mean > 0.25"#,
    );
}

#[test]
fn bad_calls_are_refused_by_their_cause() {
    assert_errors(
        RATES,
        &[
            ("lee_strazicich(nile, breaks: 3)", "must be 1 or 2"),
            ("lee_strazicich(head(nile, 39))", "needs 40 observations"),
            ("lee_strazicich(nile, trim: 0.3)", "from 0.05 to 0.25"),
            ("lee_strazicich(nile, lags: 45, breaks: 2)", "too few"),
            ("lee_strazicich(ramp(60, at: 0.5), change: \"both\", lags: 0)", "nothing to test"),
            ("adf(breaks(nile))", "dated from the data"),
            ("adf(breaks(nile, at: @1898), trend: \"linear\")", "brings its own trend"),
            ("adf(regress(long, short))", "the series itself"),
        ],
    );
    assert_warnings(RATES, &[("adf(regress(long, short).residuals)", "engle_granger")]);
}
