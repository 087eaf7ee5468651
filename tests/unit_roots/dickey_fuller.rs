//! ADF, DF-GLS, Phillips–Perron and Zivot–Andrews.

use fracpipe::stats::{
    AdfOptions, Change, LagOrder, PhillipsPerronOptions, Trend, UnitRootTest, ZivotAndrewsOptions,
    adf, df_gls, phillips_perron, zivot_andrews,
};
use proptest::prelude::*;

use crate::support::*;

const TRENDS: [Trend; 3] = [Trend::None, Trend::Constant, Trend::Linear];

const CHANGES: [Change; 3] = [Change::Level, Change::Slope, Change::Both];

fn check_statistic(case: &PeerCase, test: &UnitRootTest) {
    assert_eq!((test.lags, test.n), (case.count("used"), case.count("n")), "{case:?}");
    case.check("statistic", &[test.statistic], 1e-8);
}

#[test]
fn adf_agrees_with_statsmodels_and_arch() {
    for case in cases("adf") {
        let test = adf(&case.y(), &case.adf_options()).unwrap();
        check_statistic(&case, &test);
        case.check("p_value", &[test.p_value], 1e-8);
        case.check("critical_values", &test.critical_values, 1e-8);
    }
}

#[test]
fn df_gls_agrees_with_arch() {
    for case in cases("df_gls") {
        let test = df_gls(&case.y(), &case.adf_options()).unwrap();
        check_statistic(&case, &test);
        // arch has its own simulation. It takes the lags off the sample size for critical values,
        // and its p-values are asymptotic.
        if test.lags == 0 {
            case.check("critical_values", &test.critical_values, 0.01);
        }
        if test.n > 800 {
            case.check("p_value", &[test.p_value], 0.02);
        }
    }
}

#[test]
fn phillips_perron_agrees_with_arch() {
    for case in cases("phillips_perron") {
        let options = with!(PhillipsPerronOptions::default(), trend: case.trend(), lags: Some(6));
        let test = phillips_perron(&case.y(), &options).unwrap();
        check_statistic(&case, &test);
        case.check("p_value", &[test.p_value], 1e-8);
    }
}

#[test]
fn the_tests_agree_with_urca() {
    for case in cases("unit_roots") {
        let options = with!(AdfOptions::default(), trend: case.trend(), lags: LagOrder::Count(3));
        case.check("adf", &[adf(&case.y(), &options).unwrap().statistic], 1e-8);
        case.check("df_gls", &[df_gls(&case.y(), &options).unwrap().statistic], 1e-8);
        // urca's correction uses the moments of the level where the formula has the lagged level.
        let options = with!(PhillipsPerronOptions::default(), trend: case.trend(), lags: Some(3));
        let statistic = phillips_perron(&case.y(), &options).unwrap().statistic;
        case.check("phillips_perron", &[statistic], 0.01);
    }
}

#[test]
fn zivot_andrews_agrees_with_urca_and_statsmodels() {
    for case in cases("zivot_andrews") {
        let change = ["level", "slope", "both"].iter().position(|c| *c == case.text("change"));
        let options = with!(ZivotAndrewsOptions::default(), change: CHANGES[change.unwrap()], lags: LagOrder::Count(3));
        let test = zivot_andrews(&case.y(), &options).unwrap();
        assert_eq!(test.position, case.count("position"));
        case.check("statistic", &[test.statistic], 1e-8);
        case.check("mean", &[test.process.iter().sum::<f64>() / test.process.len() as f64], 1e-8);
    }
    for case in cases("zivot") {
        let options = with!(ZivotAndrewsOptions::default(), max_lags: Some(12));
        let test = zivot_andrews(&case.y(), &options).unwrap();
        assert_eq!(test.lags, case.count("used"));
        case.check("statistic", &[test.statistic], 1e-8);
        // statsmodels has one table, for 2,000 observations.
        if test.n > 800 {
            case.check("p_value", &[test.p_value], 0.02);
        }
    }
}

/// The Dickey–Fuller regression over the observations from `first`, counted from 0.
fn regression(y: &[f64], lags: usize, first: usize, terms: impl Fn(f64) -> Vec<f64>) -> Ols {
    Ols::new((first..y.len()).map(|t| {
        let lagged = (1..=lags).map(|lag| y[t - lag] - y[t - lag - 1]);
        [y[t] - y[t - 1], y[t - 1]].into_iter().chain(lagged).chain(terms(t as f64 + 1.0)).collect()
    }))
}

fn polynomial(terms: usize) -> impl Fn(f64) -> Vec<f64> {
    move |t| [1.0, t][..terms].to_vec()
}

/// A unit root whose differences are a moving average.
fn integrated(n: usize, seed: u64, ma: f64) -> Vec<f64> {
    random_walk(n + 1, seed).windows(2).map(|pair| pair[1] + ma * pair[0]).collect()
}

proptest! {
    #![proptest_config(seeded_config(40, 0))]

    #[test]
    fn adf_equals_a_regression_for_each_lag(seed: u64, n in 30..150usize, terms in 0..3usize, ma in -0.8..0.8) {
        let y = integrated(n, seed, ma);
        let rows = (n - 7) as f64;
        for (order, penalty) in [(LagOrder::Aic, 2.0), (LagOrder::Bic, libm::log(rows))] {
            let criterion = |lags| rows * libm::log(regression(&y, lags, 7, polynomial(terms)).rss) + penalty * lags as f64;
            let lags = (0..=6).min_by(|&a, &b| criterion(a).total_cmp(&criterion(b))).unwrap();
            let options = with!(AdfOptions::default(), trend: TRENDS[terms], lags: order, max_lags: Some(6));
            let test = adf(&y, &options).unwrap();
            prop_assert_eq!(test.lags, lags);
            assert_close(&[test.statistic], &[regression(&y, lags, lags + 1, polynomial(terms)).t_ratio()], 1e-8);
        }
    }

    #[test]
    fn df_gls_and_phillips_perron_follow_their_formulas(seed: u64, n in 30..150usize, terms in 1..3usize, lags in 0..4usize) {
        let y = integrated(n, seed, 0.3);
        let root = 1.0 - [7.0, 13.5][terms - 1] / n as f64;
        let row = |t: usize| [vec![y[t]], polynomial(terms)(t as f64)].concat();
        let quasi = |t: usize| match t {
            0 => row(0),
            _ => row(t).iter().zip(row(t - 1)).map(|(now, before)| now - root * before).collect(),
        };
        let trend = Ols::new((0..n).map(quasi)).coefficients;
        let fitted = |t: usize| row(t)[1..].iter().zip(&trend).map(|(x, b)| x * b).sum::<f64>();
        let left: Vec<f64> = (0..n).map(|t| y[t] - fitted(t)).collect();
        let options = with!(AdfOptions::default(), trend: TRENDS[terms], lags: LagOrder::Count(lags));
        let literal = regression(&left, lags, lags + 1, polynomial(0)).t_ratio();
        assert_close(&[df_gls(&y, &options).unwrap().statistic], &[literal], 1e-8);

        let (fit, rows) = (regression(&y, 0, 1, polynomial(terms)), n as f64 - 1.0);
        let covariance = |lag: usize| (lag..n - 1).map(|t| fit.residuals[t] * fit.residuals[t - lag]).sum::<f64>() / rows;
        let extra: f64 = (1..=lags).map(|lag| 2.0 * (1.0 - lag as f64 / (lags + 1) as f64) * covariance(lag)).sum();
        let long_run = covariance(0) + extra;
        let literal = (fit.t_ratio() * covariance(0).sqrt() - extra * rows * fit.inverse[0].sqrt() / 2.0) / long_run.sqrt();
        let options = with!(PhillipsPerronOptions::default(), trend: TRENDS[terms], lags: Some(lags));
        assert_close(&[phillips_perron(&y, &options).unwrap().statistic], &[literal], 1e-8);
    }

    #[test]
    fn zivot_andrews_equals_a_refit_at_each_date(seed: u64, n in 25..90usize, model in 0..3usize, lags in 0..4usize) {
        let y = integrated(n, seed, 0.3);
        let options = with!(ZivotAndrewsOptions::default(), change: CHANGES[model], lags: LagOrder::Count(lags));
        let test = zivot_andrews(&y, &options).unwrap();
        let refit = |position: usize| {
            let terms = |t: f64| {
                let (step, ramp) = (f64::from(t > position as f64), (t - position as f64).max(0.0));
                [&[1.0, t][..], [&[step][..], &[ramp], &[step, ramp]][model]].concat()
            };
            regression(&y, lags, lags + 1, terms).t_ratio()
        };
        let literal: Vec<f64> = ((n * 15 / 100).max(lags + 3)..=n * 85 / 100).map(refit).collect();
        assert_close(&test.process, &literal, 1e-6);
    }

    #[test]
    fn the_tests_do_not_depend_on_units(seed: u64, n in 40..200usize) {
        let statistics = |y: &[f64]| {
            let options = with!(AdfOptions::default(), trend: Trend::Linear, lags: LagOrder::Maic);
            [
                adf(y, &AdfOptions::default()).unwrap().statistic,
                df_gls(y, &options).unwrap().statistic,
                phillips_perron(y, &PhillipsPerronOptions::default()).unwrap().statistic,
                zivot_andrews(y, &with!(ZivotAndrewsOptions::default(), change: Change::Both)).unwrap().statistic,
            ]
        };
        let y = integrated(n, seed, -0.4);
        for units in UNITS {
            assert_close(&statistics(&in_units(&y, units)), &statistics(&y), 1e-7);
        }
    }
}

#[test]
fn lags_are_chosen_alike_when_the_level_dwarfs_the_noise() {
    // The level and its lags are then too collinear for cross products.
    let mut y = normals(120, 3);
    (2..y.len()).for_each(|t| y[t] += 1.62 * y[t - 1] - 0.56 * y[t - 2]);
    assert!(y[119].abs() > 1e4);
    assert_eq!(adf(&y, &AdfOptions::default()).unwrap().lags, 1);
}

#[test]
fn p_values_keep_falling_beyond_the_response_surface() {
    let test =
        |n| adf(&normals(n, 1), &with!(AdfOptions::default(), lags: LagOrder::Count(0))).unwrap();
    let (far, farther) = (test(500), test(700));
    assert!(far.statistic < -19.0 && farther.statistic < far.statistic);
    assert!(0.0 < farther.p_value && farther.p_value < far.p_value && far.p_value < 1e-20);
}

/// At 10%, 5% and 1%. The tolerance is relative, and allows for the error of the published simulation.
#[test]
fn zivot_andrews_matches_the_published_table() {
    let y = random_walk(2500, 0);
    let printed = [
        (Change::Level, [-4.58, -4.80, -5.34]),
        (Change::Slope, [-4.11, -4.42, -4.93]),
        (Change::Both, [-4.82, -5.08, -5.57]),
    ];
    for (change, row) in printed {
        let test = zivot_andrews(&y, &with!(ZivotAndrewsOptions::default(), change: change));
        assert_close(&test.unwrap().critical_values, &row, 0.015);
    }
}

/// The lengths and trimmings lie between those of the tables. The bound is 3.5 standard errors.
#[test]
fn simulated_p_values_are_uniform_under_the_null() {
    const REPS: usize = 3000;
    let p_values = |seed: usize| {
        let (y, lags) = (random_walk(83, seed as u64), LagOrder::Count(0));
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

#[test]
fn unit_root_tests_name_the_cause() {
    let (plain, y) = (AdfOptions::default, random_walk(60, 0));
    assert_refused(adf(&[3.0; 50], &plain()), "is constant");
    assert_refused(
        adf(&column_from_zero(50, |t| 0.1 * t), &with!(plain(), trend: Trend::Linear)),
        "a linear trend",
    );
    assert_refused(
        adf(&column_from_zero(50, |t| 0.1 * t), &plain()),
        "follows exactly from its own past",
    );
    assert_refused(
        adf(&column_from_zero(50, libm::sin), &plain()),
        "follows exactly from its own past",
    );
    assert_refused(
        adf(&y, &with!(plain(), lags: LagOrder::Count(29))),
        "too few for a test with 29 lags",
    );
    assert_refused(adf(&y, &with!(plain(), max_lags: Some(usize::MAX))), "at most 1000");
    assert_refused(df_gls(&y, &with!(plain(), trend: Trend::None)), "needs a trend");
    assert_refused(df_gls(&y[..19], &plain()), "needs 20 observations");
    assert_refused(
        phillips_perron(&y, &with!(PhillipsPerronOptions::default(), lags: Some(59))),
        "below the 59",
    );
    let zivot = ZivotAndrewsOptions::default;
    assert_refused(zivot_andrews(&y, &with!(zivot(), trim: 0.3)), "from 0.05 to 0.25");
    assert_refused(zivot_andrews(&y, &with!(zivot(), change: Change::Mean)), "`change` must be");
    let broken = column_from_zero(60, |t| t + 5.0 * f64::from(t > 30.0));
    assert_refused(
        zivot_andrews(&broken, &with!(zivot(), lags: LagOrder::Count(0))),
        "a trend that breaks",
    );
}
