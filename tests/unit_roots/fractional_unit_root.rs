//! The fractional unit root test, against the recipe of Chang and Perron written out.

use std::f64::consts::PI;

use fracpipe::stats::{
    self, ArFit, ArOrder, Change, FractionalUnitRoot, FractionalUnitRootMethod,
    FractionalUnitRootOptions,
};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::*;

const METHODS: [FractionalUnitRootMethod; 4] = [
    FractionalUnitRootMethod::None,
    FractionalUnitRootMethod::Static,
    FractionalUnitRootMethod::Dynamic,
    FractionalUnitRootMethod::Trimmed,
];

fn test(
    y: &[f64],
    change: impl FnOnce(&mut FractionalUnitRootOptions),
) -> stats::Result<FractionalUnitRoot> {
    stats::fractional_unit_root(y, &with(Default::default(), change))
}

fn broken(n: usize, d: f64, seed: u64) -> Vec<f64> {
    plus_trend(&fractional_noise(n, d, seed), |t| (t - n as f64 / 2.0).max(0.0))
}

fn trend(n: usize, change: Change, position: usize) -> Vec<Vec<f64>> {
    let k = position as f64;
    let terms = [
        (true, vec![1.0; n]),
        (change != Change::Mean, column(n, |t| t)),
        (change != Change::Slope, column(n, |t| f64::from(t > k))),
        (matches!(change, Change::Slope | Change::Both), column(n, |t| (t - k).max(0.0))),
    ];
    terms.into_iter().filter(|term| term.0).map(|term| term.1).collect()
}

fn dynamic_rss(y: &[f64], change: Change, position: usize) -> f64 {
    let n = y.len();
    let mut terms = trend(n, if change == Change::Slope { Change::Both } else { change }, position);
    terms.push(column(n, |t| f64::from(t == position as f64 + 1.0)));
    let mut regressors: Vec<Vec<f64>> = terms.iter().map(|term| term[1..].to_vec()).collect();
    regressors.push(y[..n - 1].to_vec());
    rss(&y[1..], &regressors)
}

fn demeaned(values: &[f64]) -> Vec<f64> {
    residuals(values, &[vec![1.0; values.len()]])
}

/// The positions, and the differences of the detrended series.
fn literal_changes(
    y: &[f64],
    change: Change,
    method: FractionalUnitRootMethod,
) -> (Vec<usize>, Vec<f64>) {
    let n = y.len();
    let candidates = 15 * n / 100..=85 * n / 100;
    let k = match method {
        FractionalUnitRootMethod::None if change == Change::Mean => {
            return (vec![], differences(y));
        }
        FractionalUnitRootMethod::None => return (vec![], demeaned(&differences(y))),
        FractionalUnitRootMethod::Dynamic => argmin(candidates, |k| dynamic_rss(y, change, k)),
        _ => argmin(candidates, |k| rss(y, &trend(n, change, k))),
    };
    if method != FractionalUnitRootMethod::Trimmed {
        return (vec![k], differences(&residuals(y, &trend(n, change, k))));
    }
    let (low, high, at) = (k - 3, k + 3, |t: usize| y[t - 1]);
    let splice = |t: usize| if t <= low { at(t) } else { at(t + 6) - (at(high) - at(low)) };
    let spliced: Vec<f64> = (1..=n - 6).map(splice).collect();
    (vec![k], differences(&residuals(&spliced, &trend(n - 6, Change::Slope, low))))
}

fn score(errors: &[f64], omega_squared: f64) -> f64 {
    let sum: f64 = (1..errors.len()).map(|k| dot(errors, &errors[k..]) / k as f64).sum();
    (errors.len() as f64 / omega_squared).sqrt() * sum / dot(errors, errors)
}

fn ar_score(changes: &[f64], fit: ArFit) -> f64 {
    let keeps_first = fit == ArFit::YuleWalker;
    let lagged = &changes[..changes.len() - usize::from(!keeps_first)];
    let phi = dot(changes, &changes[1..]) / dot(lagged, lagged);
    let first = changes.iter().copied().take(usize::from(keeps_first));
    let errors: Vec<f64> =
        first.chain(changes.windows(2).map(|two| two[1] - phi * two[0])).collect();
    score(&errors, PI * PI / 6.0 - (1.0 - phi * phi) / (phi * phi) * libm::log(1.0 - phi).powi(2))
}

proptest! {
    #![proptest_config(seeded_config(80, 1))]

    #[test]
    fn follows_the_recipe_in_any_units(
        n in 40..90_usize, d in 0.5..1.0, change in select(&CHANGES[..]), method in select(&METHODS[..]),
        seed: u64,
    ) {
        let y = broken(n, d, seed);
        let (positions, changes) = literal_changes(&y, change, method);
        let expected = [
            (0, ArFit::LeastSquares, score(&changes, PI * PI / 6.0)),
            (1, ArFit::LeastSquares, ar_score(&changes, ArFit::LeastSquares)),
            (1, ArFit::YuleWalker, ar_score(&changes, ArFit::YuleWalker)),
        ];
        let tilted = plus_trend(&y, |t| if change == Change::Mean { 5.0 } else { 5.0 - 3.0 * t });
        for data in in_other_units(&y).into_iter().chain([tilted]) {
            for (order, fit, statistic) in expected {
                let found = test(&data, |options| {
                    (options.change, options.method) = (change, method);
                    (options.ar, options.ar_fit) = (ArOrder::Fixed(order), fit);
                })
                .unwrap();
                prop_assert_eq!(&found.positions, &positions);
                assert_near(found.statistic, statistic, 1e-6);
            }
        }
    }
}

#[test]
fn a_known_date_is_used_as_it_stands() {
    let y = broken(80, 1.0, 1);
    for change in CHANGES {
        let found = test(&y, |options| (options.change, options.at) = (change, Some(vec![31])));
        let changes = differences(&residuals(&y, &trend(80, change, 31)));
        assert_near(found.unwrap().statistic, score(&changes, PI * PI / 6.0), 1e-9);
    }
}

#[test]
fn a_window_that_reaches_an_end_leaves_an_unbroken_trend() {
    for (position, kept) in [(10.0, 19..60), (50.0, 0..40)] {
        let y = plus_trend(&fractional_noise(60, 1.0, 1), |t| 100.0 * (t - position).max(0.0));
        let found = test(&y, |options| options.window = 20).unwrap();
        assert_eq!(found.positions, [position as usize]);
        assert_near(found.statistic, score(&demeaned(&differences(&y[kept])), PI * PI / 6.0), 1e-9);
    }
}

#[test]
fn the_pretest_chooses_between_the_two_models() {
    let without = fractional_noise(120, 1.0, 1);
    let with_break = plus_trend(&without, |t| 3.0 * (t - 60.0).max(0.0));
    for (y, method) in
        [(without, FractionalUnitRootMethod::None), (with_break, FractionalUnitRootMethod::Trimmed)]
    {
        let found = test(&y, |options| options.pretest = true).unwrap();
        assert_eq!(found.pretest_p_value.unwrap() > 0.05, method == FractionalUnitRootMethod::None);
        assert_eq!(found.statistic, test(&y, |options| options.method = method).unwrap().statistic);
    }
}

#[test]
fn moving_average_errors_are_fitted() {
    let shocks = fractional_noise(2001, 0.0, 1);
    let errors: Vec<f64> = shocks.windows(2).map(|two| two[1] + 0.5 * two[0]).collect();
    let y = plus_trend(&fractional_difference(&errors, -1.0), |t| (t - 900.0).max(0.0));
    let fitted = test(&y, |options| options.ma = 1).unwrap();
    assert_near(fitted.ma[0], 0.5, 3.0 * fitted.std_errors[0]);
    assert!(fitted.statistic.abs() < 3.0 && test(&y, |_| {}).unwrap().statistic > 10.0);
}

#[test]
fn methods_that_reject_too_often_say_so() {
    let y = broken(150, 1.0, 1);
    let warnings = |change, method| {
        test(&y, |options| (options.change, options.method) = (change, method)).unwrap().warnings
    };
    assert!(warns(&warnings(Change::Level, FractionalUnitRootMethod::Static), "cannot be dated"));
    assert!(warns(&warnings(Change::Both, FractionalUnitRootMethod::Dynamic), "rejects too often"));
    assert_eq!(warnings(Change::Slope, FractionalUnitRootMethod::Trimmed), []);
}

#[test]
fn bad_input_is_refused_by_its_cause() {
    let y = broken(60, 1.0, 1);
    assert_refused(test(&[1.0; 60], |_| {}), "constant");
    assert_refused(test(&column(60, |t| 2.0 * t), |_| {}), "exactly a linear trend");
    assert_refused(test(&column(60, |t| (t - 30.0).max(0.0)), |_| {}), "exactly a");
    assert_refused(test(&y[..7], |_| {}), "too few");
    assert_refused(test(&y, |options| options.window = 5), "even");
    assert_refused(test(&y, |options| options.window = 40), "half of the 60");
    assert_refused(test(&y, |options| options.ar_fit = ArFit::YuleWalker), "needs `ar: 1`");
    assert_refused(test(&y, |o| (o.pretest, o.change) = (true, Change::Level)), "has none");
}

#[test]
fn the_bootstrap_repeats_the_whole_test_on_draws_with_a_unit_root() {
    use FractionalUnitRootMethod::{Static, Trimmed};
    use fracpipe::stats::{ArOrder, Inference};
    for (seed, method) in (0..).zip([Static, Trimmed, Static, Trimmed]) {
        let y = plus_trend(&integrated_ar1(80, 1.0, seed), |t| 3.0 * (t - 40.0).max(0.0));
        let side = SIDES[seed as usize % 3];
        let plain = with!(FractionalUnitRootOptions::default(), method: method, ar: ArOrder::Aic, alternative: side);
        let options = with!(plain.clone(), inference: Inference::Bootstrap, reps: 99);
        let test = fracpipe::stats::fractional_unit_root(&y, &options).unwrap();

        // The six changes that trimming cuts out are no part of the errors.
        let (k, cut) = (test.positions[0], if method == Trimmed { 6 } else { 0 });
        let mut changes = [vec![y[0]], differences(&y)].concat();
        changes.drain(k - cut / 2..k + cut / 2);
        let spliced = fractional_difference(&changes, -1.0);
        let trend = literal::trend(80 - cut, Change::Slope, &[k - cut / 2]);
        let mut null = [vec![0.0], differences(&residuals(&spliced, &trend))].concat();
        null.splice(k - cut / 2..k - cut / 2, vec![0.0; cut]);

        let score = |draw: &Vec<f64>| {
            fracpipe::stats::fractional_unit_root(draw, &plain).unwrap().statistic
        };
        let draws: Vec<f64> = wild_series(&y, &null, 1.0, &test.ar, 99).iter().map(score).collect();
        assert_eq!(test.p_value, bootstrap_p_value(&draws, test.statistic, side));
    }
}
