//! Odd input gives an error that names the cause, and never a panic or a NaN.

use fracpipe::stats::*;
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
    #![proptest_config(seeded_config(600, 0))]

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
        prop_assert!(is_finite(&shown), "{}", shown);
    }
}

fn is_finite(shown: &str) -> bool {
    ["NaN", "inf,", "inf]", "inf "].iter().all(|word| !shown.contains(word))
}

// Few lengths, since each has its own null distributions to simulate.
proptest! {
    #![proptest_config(seeded_config(400, 1))]

    #[test]
    fn awkward_data_give_the_searches_and_forecasts_an_error_or_finite_results(
        (y, x) in prop::sample::select(&[0, 3, 20, 41][..]).prop_flat_map(|n| (awkward(n), awkward(n))),
        lags in 0..12usize,
        kind in 0..4usize,
    ) {
        use MemoryMethod::{Adaptive, LevelShifts, Noise, Trimmed};
        let order = [LagOrder::TTests, LagOrder::Maic, LagOrder::Count(0), LagOrder::Count(lags)][kind];
        let (trend, change) = [(Trend::Constant, Change::Level), (Trend::Linear, Change::Both)][kind % 2];
        let method = [PersistenceMethod::Ratio, PersistenceMethod::Cusum, PersistenceMethod::LongMemory][lags % 3];
        let errors = [ErrorModel::Classical, ErrorModel::Andrews { prewhiten: kind == 1 }][kind % 2];
        let ahead = with!(ForecastOptions::default(), horizon: 1 + lags);
        let exact = with!(ArfimaFitOptions::default(), ar: kind / 2, ma: kind % 2, method: Likelihood::Exact);
        let shown = format!("{:?}", ((
            memory(&y, &with!(MemoryOptions::default(), method: [LevelShifts, Trimmed, Adaptive, Noise][kind], bandwidth: Bandwidth::Power(0.8), interval: IntervalRule::SmallSample)).ok(),
            persistence_test(&y, &with!(PersistenceOptions::default(), method: method, trend: trend, lags: kind / 2)).ok(),
            mean_break_test(&y, &with!(MeanBreakOptions::default(), method: [MeanBreakMethod::SelfNormalised, MeanBreakMethod::FixedB][kind % 2])).ok(),
            variance_break_test(&y, &with!(VarianceBreakOptions::default(), robust: kind > 0, max: 1 + lags)).ok(),
            weighted_trend_break(&y, &with!(WeightedBreakOptions::default(), change: [Change::Slope, Change::Both][kind % 2], reps: 99)).ok(),
            partial_bai_perron(&y, &[], &[&x], &with!(BaiPerronOptions::default(), errors: errors, trim: 0.2)).ok(),
            lee_strazicich(&y, &with!(LeeStrazicichOptions::default(), breaks: 1 + kind / 2, change: change, lags: order)).ok(),
            perron(&y, &with!(PerronOptions::default(), change: change, at: vec![6 * kind], lags: order)).ok(),
            ng_perron(&y, &with!(NgPerronOptions::default(), trend: trend, lags: order)).ok(),
        ), (
            engle_granger(&y, &[&x], &with!(AdfOptions::default(), trend: trend, lags: order)).ok(),
            gregory_hansen(&y, &[&x], &with!(GregoryHansenOptions::default(), change: [Shift::Level, Shift::Regime][kind / 2], lags: order)).ok(),
            narrow_band(&y, &[&x], &NarrowBandOptions::default()).ok(),
            cointegration_rank(&[&y, &x], &with!(RankOptions::default(), trend: trend)).ok(),
            arfima_fit(&y, &exact).map(|fit| (forecast(&y, &(&fit).into(), &ahead).ok(), fit)).ok(),
            har(&y, &with!(HarOptions::default(), windows: vec![1, 2 + lags])).map(|fit| forecast(&y, &(&fit).into(), &ahead).ok()).ok(),
            diebold_mariano(&y, &x, &with!(DieboldMarianoOptions::default(), horizon: 1 + lags, variance: [LossVariance::Truncated, LossVariance::Andrews][kind % 2])).ok(),
        )));
        prop_assert!(is_finite(&shown), "{}", shown);
    }
}
