//! The simulated null distributions against the published critical values, at 10%, 5% and 1%.
//!
//! The tolerances are relative, and allow for the published simulations' own error.

use fracpipe::stats::{
    AdfOptions, BaiPerronOptions, Change, CusumOptions, LagOrder, QuOptions, TabulatedTest, Trend,
    ZivotAndrewsOptions, bai_perron, cusum_test, df_gls, qu_test, zivot_andrews,
};

use crate::support::{assert_close, noise, slices, walk, with};

/// Bai and Perron (2003), Econometrics Journal 6, for a trimming of 0.15, as R's mbreaks lists them.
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
        let x: Vec<Vec<f64>> = (1..size).map(|seed| noise(100, seed)).collect();
        let fit = bai_perron(&noise(100, 0), &slices(&x), &BaiPerronOptions::default()).unwrap();
        let sup_f = |count: usize| fit.models[count].sup_f.as_ref().unwrap();
        let tests =
            [sup_f(1), sup_f(3), sup_f(5), &fit.ud_max, fit.models[3].sequential.as_ref().unwrap()];
        for (test, row) in tests.into_iter().zip(rows) {
            assert_close(&test.critical_values, &row, 0.04);
        }
    }
}

#[test]
fn zivot_andrews_and_qu_match_the_published_tables() {
    let y = walk(2500, 0);
    let printed = [
        (Change::Level, [-4.58, -4.80, -5.34]),
        (Change::Slope, [-4.11, -4.42, -4.93]),
        (Change::Both, [-4.82, -5.08, -5.57]),
    ];
    for (change, row) in printed {
        let test = zivot_andrews(&y, &with!(ZivotAndrewsOptions::default(), change: change));
        assert_close(&test.unwrap().critical_values, &row, 0.015);
    }
    for (trim, row) in [(0.02, [1.118, 1.252, 1.517]), (0.05, [1.022, 1.155, 1.426])] {
        let test = qu_test(&y, &with!(QuOptions::default(), trim: Some(trim))).unwrap();
        assert_close(&test.critical_values, &row, 0.015);
    }
}

#[test]
fn a_p_value_is_below_a_level_exactly_when_the_statistic_passes_its_critical_value() {
    let agree = |statistic: f64, p_value: f64, critical_values: [f64; 3]| {
        for (critical, level) in critical_values.into_iter().zip([0.1, 0.05, 0.01]) {
            assert_eq!(statistic > critical, p_value < level, "{statistic} has p = {p_value}");
        }
    };
    for seed in 0..300 {
        let y = noise(70, seed);
        let fit = bai_perron(&y, &[], &with!(BaiPerronOptions::default(), trim: 0.12)).unwrap();
        let tests = fit.models.iter().flat_map(|model| [&model.sup_f, &model.sequential]).flatten();
        for &TabulatedTest { statistic, p_value, critical_values, .. } in tests.chain([&fit.ud_max])
        {
            agree(statistic, p_value, critical_values);
        }
        let cusum = cusum_test(&y, &[], &CusumOptions::default()).unwrap();
        agree(cusum.statistic, cusum.p_value, cusum.critical_values);
        let gls = df_gls(&walk(70, seed), &AdfOptions::default()).unwrap();
        agree(-gls.statistic, gls.p_value, gls.critical_values.map(|critical| -critical));
    }
}

/// The lengths and trimmings lie between those of the tables. The bound is 3.5 standard errors.
#[test]
fn simulated_p_values_are_uniform_under_the_null() {
    const REPS: usize = 3000;
    let p_values = |seed: usize| {
        let (y, lags) = (walk(83, seed as u64), LagOrder::Count(0));
        let gls = with!(AdfOptions::default(), trend: Trend::Linear, lags: lags);
        let zivot =
            with!(ZivotAndrewsOptions::default(), change: Change::Both, lags: lags, trim: 0.12);
        [df_gls(&y, &gls).unwrap().p_value, zivot_andrews(&y, &zivot).unwrap().p_value]
    };
    let draws: Vec<[f64; 2]> = (0..REPS).map(p_values).collect();
    for (test, level) in (0..2).flat_map(|test| [0.03, 0.15, 0.42, 0.85].map(|level| (test, level)))
    {
        let share = draws.iter().filter(|draw| draw[test] < level).count() as f64 / REPS as f64;
        let bound = 3.5 * (level * (1.0 - level) / REPS as f64).sqrt();
        assert!((share - level).abs() < bound, "test {test} rejects {share} at {level}");
    }
}
