//! Bad input gets an error that names the cause, and odd input never a panic or a NaN.

use std::fmt::Debug;

use fracpipe::stats::*;
use proptest::prelude::*;

use crate::support::{differences, in_units, newey_west, noise, seeded, walk, with};

#[track_caller]
fn refused<T: Debug>(result: Result<T>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

fn exact(n: usize, value: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..n).map(|t| value(t as f64)).collect()
}

#[test]
fn unit_root_tests_name_the_cause() {
    let (plain, y) = (AdfOptions::default, walk(60, 0));
    refused(adf(&[3.0; 50], &plain()), "is constant");
    refused(adf(&exact(50, |t| 0.1 * t), &with!(plain(), trend: Trend::Linear)), "a linear trend");
    refused(adf(&exact(50, |t| 0.1 * t), &plain()), "follows exactly from its own past");
    refused(adf(&exact(50, libm::sin), &plain()), "follows exactly from its own past");
    refused(adf(&y, &with!(plain(), lags: LagOrder::Count(29))), "too few for a test with 29 lags");
    refused(adf(&y, &with!(plain(), max_lags: Some(usize::MAX))), "at most 1000");
    refused(df_gls(&y, &with!(plain(), trend: Trend::None)), "needs a trend");
    refused(df_gls(&y[..19], &plain()), "needs 20 observations");
    refused(
        phillips_perron(&y, &with!(PhillipsPerronOptions::default(), lags: Some(59))),
        "below the 59",
    );
    let zivot = ZivotAndrewsOptions::default;
    refused(zivot_andrews(&y, &with!(zivot(), trim: 0.3)), "from 0.05 to 0.25");
    refused(zivot_andrews(&y, &with!(zivot(), change: Change::Mean)), "`change` must be");
    let broken = exact(60, |t| t + 5.0 * f64::from(t > 30.0));
    refused(
        zivot_andrews(&broken, &with!(zivot(), lags: LagOrder::Count(0))),
        "a trend that breaks",
    );
}

#[test]
fn regressions_name_the_cause() {
    let (y, x) = (noise(60, 0), noise(60, 1));
    let plain = RegressOptions::default();
    refused(regress(&y, &[&x, &in_units(&x, (2.0, 1e6))], &plain), "collinear");
    refused(regress(&y, &[&[2.0; 60]], &plain), "`x` is constant");
    refused(regress(&y, &[&x[1..]], &plain), "`x` has 59 observations");
    refused(regress(&in_units(&x, (3.0, 1.0)), &[&x], &plain), "fits `y` exactly");
    refused(regress(&y[..2], &[&x[..2]], &plain), "too few for 2 coefficients");
    refused(regress(&y, &[], &with!(plain, trend: Trend::None)), "no regressor");
    refused(chow_test(&y, &[&x], &ChowOptions::new(vec![2])), "observations 1 to 2");
    refused(chow_test(&y, &[&x], &ChowOptions::new(vec![30, 20])), "rising order");
    refused(chow_test(&y, &[&x], &ChowOptions::new(vec![60])), "inside the sample");

    let breaks = BaiPerronOptions::default;
    let step = exact(60, |t| f64::from(t > 30.0));
    refused(bai_perron(&step, &[], &breaks()), "fits `y` exactly");
    refused(bai_perron(&y, &[&step], &breaks()), "collinear in observations 1 to 9");
    refused(bai_perron(&y[..15], &[&x[..15]], &breaks()), "too few for `trim: 0.15`");
    refused(bai_perron(&y, &[], &with!(breaks(), max: Some(6))), "at most 5 breaks");
    let three = with!(breaks(), count: BaiPerronCount::Exactly(3), max: Some(2));
    refused(bai_perron(&y, &[], &three), "`max` is only 2");
    let (y, x) = (noise(200_001, 0), noise(200_001, 1));
    refused(bai_perron(&y, &[&x], &breaks()), "at most 200000 observations");
}

#[test]
fn long_memory_methods_name_the_cause() {
    let y = noise(200, 0);
    refused(qu_test(&y, &with!(QuOptions::default(), bandwidth: Bandwidth::Count(101))), "100");
    refused(qu_test(&y, &with!(QuOptions::default(), bandwidth: Bandwidth::Auto)), "no automatic");
    refused(
        ljung_box(&y, &with!(LjungBoxOptions::default(), parameters: 10)),
        "must exceed the 10",
    );
    let plain = ArfimaFitOptions::default;
    refused(arfima_fit(&y[..9], &plain()), "too few");
    refused(arfima_fit(&y, &with!(plain(), ar: 37)), "at most 36");
    let integrated = frac_diff(&y, -3.0).unwrap();
    refused(arfima_fit(&integrated, &plain()), "did not converge: d runs out of the range");
    let overdifferenced = differences(&differences(&differences(&y)));
    assert_eq!(
        arfima_fit(&overdifferenced, &plain()).unwrap_err().kind(),
        ErrorKind::NoConvergence
    );
}

/// Mostly ties and zeros, with the odd huge value.
fn awkward(n: usize) -> impl Strategy<Value = Vec<f64>> {
    let value = prop_oneof![60 => Just(0.0), 20 => Just(1.0), 8 => -1.0..1.0, 1 => Just(1e12)];
    prop::collection::vec(value, n)
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn awkward_data_give_an_error_or_finite_results(
        (y, x) in (0..60usize).prop_flat_map(|n| (awkward(n), awkward(n))),
        lags in 0..12usize,
        kind in 0..4usize,
        trend in prop::sample::select(&[Trend::None, Trend::Constant, Trend::Linear][..]),
    ) {
        let x: &[&[f64]] = if lags % 2 == 0 { &[&x] } else { &[] };
        let errors = [ErrorModel::Classical, ErrorModel::White, newey_west(lags, false), newey_west(lags, true)][kind];
        let order = [LagOrder::Bic, LagOrder::Maic, LagOrder::Count(0), LagOrder::Count(lags)][kind];
        let unit_root = with!(AdfOptions::default(), trend: trend, lags: order);
        let shown = format!("{:?}", (
            adf(&y, &unit_root).ok(),
            df_gls(&y, &unit_root).ok(),
            phillips_perron(&y, &with!(PhillipsPerronOptions::default(), trend: trend, lags: Some(lags))).ok(),
            zivot_andrews(&y, &with!(ZivotAndrewsOptions::default(), change: Change::Both, lags: order)).ok(),
            regress(&y, x, &with!(RegressOptions::default(), trend: trend, errors: errors)).ok(),
            chow_test(&y, x, &with!(ChowOptions::new(vec![2 * lags]), trend: trend, errors: errors)).ok(),
            cusum_test(&y, x, &with!(CusumOptions::default(), lags: lags)).ok(),
            bai_perron(&y, x, &with!(BaiPerronOptions::default(), trend: trend, errors: errors, trim: 0.25)).ok(),
            qu_test(&y, &QuOptions::default()).ok(),
            ljung_box(&y, &with!(LjungBoxOptions::default(), lags: Some(lags))).ok(),
            arfima_fit(&y, &with!(ArfimaFitOptions::default(), ar: kind / 2, ma: kind % 2, trend: trend)).ok(),
        ));
        prop_assert!(!shown.contains("NaN") && !shown.contains("inf,") && !shown.contains("inf]"), "{}", shown);
    }
}
