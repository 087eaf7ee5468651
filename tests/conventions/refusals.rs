//! Odd input gives an error that names the cause, and never a panic or a NaN.

use fracpipe::stats::{
    AdfOptions, ArfimaFitOptions, BaiPerronOptions, Change, ChowOptions, CusumOptions, ErrorModel,
    LagOrder, LjungBoxOptions, PhillipsPerronOptions, QuOptions, RegressOptions, Trend,
    ZivotAndrewsOptions, adf, arfima_fit, bai_perron, chow_test, cusum_test, df_gls, ljung_box,
    phillips_perron, qu_test, regress, zivot_andrews,
};
use proptest::prelude::*;

use crate::common::assert_errors;
use crate::reports::STEPS;
use crate::support::*;

#[test]
fn a_series_without_a_random_part_is_refused_by_every_step() {
    for step in STEPS {
        assert_errors("", &[(&format!("{step}(0 * ramp(80, at: 0) + 3)"), "constant")]);
    }
    for step in STEPS[..6].iter().filter(|step| **step != "kpss") {
        assert_errors("", &[(&format!("{step}(ramp(80, at: 0))"), "linear trend")]);
    }
    assert_errors("", &[("kpss(ramp(80, at: 0), trend: \"linear\")", "linear trend")]);
    assert_errors("", &[("fractional_unit_root(ramp(80, at: 0.5))", "broken trend")]);
    assert_errors("", &[("lobato_robinson(breaks(step(80, at: 0.5) * 0.1 + 0.7))", "exactly")]);
}

/// Mostly ties and zeros, with the odd huge value.
fn awkward(n: usize) -> impl Strategy<Value = Vec<f64>> {
    let value = prop_oneof![60 => Just(0.0), 20 => Just(1.0), 8 => -1.0..1.0, 1 => Just(1e12)];
    prop::collection::vec(value, n)
}

proptest! {
    #![proptest_config(seeded(600, 0))]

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
