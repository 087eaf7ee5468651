//! Bad input gets an error that names its cause, and never a panic.

use fracpipe::stats::{
    self, ArOrder, ArfimaKind, ArfimaOptions, BreakCount, BreaksOptions, Change, DatingMethod,
    Innovations, LmOptions, Trend,
};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{CHANGES, cases, noise, plus, with};

#[track_caller]
fn assert_refused<T>(result: stats::Result<T>, cause: &str) {
    let message = result.err().expect("it should be refused").to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn breaks_names_the_cause() {
    let run = |y: &[f64], change: fn(&mut BreaksOptions)| {
        stats::breaks(y, &with(BreaksOptions::default(), change))
    };
    let (y, line) = (noise(50, 0.0, 1), plus(&[0.0; 50], |t| 1e6 + 0.1 * t));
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

#[test]
fn lm_test_names_the_cause() {
    let run = |y: &[f64], d0, change: fn(&mut LmOptions)| {
        stats::lm_test(y, &with(LmOptions::new(d0), change))
    };
    let kinked = plus(&[0.0; 500], |t| 1e3 + 0.1 * (t - 200.0).abs());
    for d0 in [0.0, 1.0, 2.0] {
        assert_refused(run(&plus(&[0.0; 500], |t| 0.3 * t), d0, |_| ()), "exactly a linear trend");
        assert_refused(run(&kinked, d0, |o| o.at = Some(vec![200])), "exactly a broken trend");
    }
    assert_refused(run(&kinked, 0.0, |_| ()), "exactly a broken trend");
    let alternating = plus(&[0.0; 50], |t| t % 2.0 - 0.5);
    let autoregression = |o: &mut LmOptions| (o.trend, o.ar) = (Trend::None, ArOrder::Fixed(1));
    assert_refused(run(&alternating, 0.0, autoregression), "autoregression exactly");
    assert_refused(run(&noise(20, 0.0, 1), 0.0, |o| o.ar = ArOrder::Fixed(8)), "needs 8 more");
    assert_refused(run(&kinked, f64::NAN, |_| ()), "`d0` must lie between");
}

#[test]
fn arfima_names_the_cause() {
    let run = |n, change: fn(&mut ArfimaOptions)| {
        stats::arfima(n, &with(ArfimaOptions::default(), change))
    };
    assert_refused(run(0, |_| ()), "`n` must lie between");
    assert_refused(run(5000, |o| o.ar = vec![2.0]), "explodes");
    assert_refused(run(9, |o| (o.ar, o.kind) = (vec![1.0], ArfimaKind::Stationary)), "unit circle");
    assert_refused(run(9, |o| o.innovations = Innovations::StudentT(2.0)), "finite variance");
    assert_refused(run(9, |o| (o.arch, o.garch) = (0.3, 0.7)), "less than 1");
}

fn awkward_series() -> impl Strategy<Value = Vec<f64>> {
    let values = select(vec![0.0, 0.0, 0.0, 1.0, 1.0, -2.0, 0.1, 1e-30, 1e12]);
    prop::collection::vec(values, 0..24)
}

fn share() -> impl Strategy<Value = f64> {
    select(vec![0.0, 0.0, 0.15, 0.49, 1.0, 3.0, 1e30])
}

proptest! {
    #![proptest_config(cases(6000))]

    #[test]
    fn breaks_gives_finite_numbers_or_an_error(
        y in awkward_series(), change in select(CHANGES.to_vec()), trim in share(), spacing in share(),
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

    #[test]
    fn lm_test_gives_finite_numbers_or_an_error(
        y in awkward_series(), d0 in select(vec![-3.0, 0.0, 0.4, 1.0, 1.7, 20.0]), trim in share(),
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
