//! The stored response surfaces agree with the simulations that they stand for.
//!
//! `crates/stats/quantiles/draw_surfaces.rs` makes the same comparison with many more draws.

use fracpipe_stats::tools::simulated_null::NullDistribution;
use fracpipe_stats::*;

use crate::common::values;
use crate::support::*;

const LEVELS: [f64; 3] = [0.1, 0.05, 0.01];

/// Every stored distribution for `n` observations, each with an order d. `place`, from 0 to 1,
/// moves the orders and the shares of the sample through their stored ranges.
fn stored_nulls(n: usize, place: f64) -> Vec<(Box<dyn NullDistribution>, f64)> {
    let mut nulls = Vec::new();
    for change in [Change::Mean, Change::Level, Change::Slope, Change::Both] {
        let at = vec![((0.12 + 0.78 * place) * n as f64) as usize];
        nulls.push((KnownBreaks { n, change, at }.into_null(), 1.0));
    }
    for method in [MeanBreakMethod::SelfNormalised, MeanBreakMethod::FixedB] {
        let options = with!(MeanBreakOptions::default(), method: method, trim: 0.1 + 0.1 * place);
        nulls.push((MeanBreakPlan::new(n, &options).unwrap().into_null(), place - 0.5));
    }
    for change in [Change::Slope, Change::Both] {
        let options = with!(WeightedBreakOptions::default(), change: change);
        let null = || WeightedBreakPlan::new(n, &options).unwrap().with_stored_null().into_null();
        nulls.extend([(null(), 0.0), (null(), 1.0)]);
    }
    for trend in [Trend::None, Trend::Constant, Trend::Linear] {
        let plan = RankPlan::new(n, 5, &with!(RankOptions::default(), trend: trend)).unwrap();
        nulls.extend(plan.into_nulls().into_iter().map(|null| (null, 0.5 + place)));
    }
    for trend in [Trend::Constant, Trend::Linear] {
        let plan = NgPerronPlan::new(n, &with!(NgPerronOptions::default(), trend: trend)).unwrap();
        nulls.extend(plan.into_nulls().into_iter().map(|null| (null, 1.0)));
        for change in [Shift::Level, Shift::Regime] {
            let options = with!(GregoryHansenOptions::default(), change: change, trend: trend);
            let null = |count| GregoryHansenPlan::new(n, count, &options).unwrap().into_null();
            nulls.extend((1..=3).map(|regressors| (null(regressors), 1.0)));
        }
        for direction in [Direction::Up, Direction::Down] {
            let shared = with!(PersistenceOptions::default(),
                trend: trend, direction: direction, trim: 0.15 + 0.1 * place);
            let null = |options| PersistencePlan::new(n, &options).unwrap().into_null();
            nulls
                .push((null(with!(shared.clone(), method: PersistenceMethod::Cusum)), 0.5 + place));
            for functional in [RatioFunctional::Mean, RatioFunctional::Max, RatioFunctional::Exp] {
                nulls.extend([false, true].map(|studentise| {
                    (
                        null(with!(shared.clone(), functional: functional, studentise: studentise)),
                        0.0,
                    )
                }));
            }
        }
    }
    nulls
}

#[test]
fn every_surface_gives_the_tails_of_a_fresh_simulation() {
    const REPS: usize = 5000;
    for (seed, (null, d)) in (1..).zip(stored_nulls(73, 0.37)) {
        let draws = null.simulate(d, REPS, seed).unwrap();
        for tail in [0.85, 0.4, 0.1, 0.05, 0.01] {
            let quantile = draws[REPS - (tail * REPS as f64) as usize];
            let p_value = null.stored_test(d, quantile).unwrap().p_value;
            // Of these 400 comparisons, one lies beyond 4.5 standard errors in 1% of runs or fewer.
            let error = (p_value * (1.0 - p_value) / REPS as f64).sqrt();
            assert!((p_value - tail).abs() < 4.5 * error, "{:?}: {p_value}", null.surface_key());
        }
    }
}

#[test]
fn p_values_fall_with_the_statistic_and_meet_the_levels_at_the_critical_values() {
    for n in [50, 59, 100, 101, 333, 1024, 5000] {
        for (null, d) in [0.0, 0.5, 1.0].into_iter().flat_map(|place| stored_nulls(n, place)) {
            let key = null.surface_key();
            let test =
                |statistic| null.stored_test(d, statistic).unwrap_or_else(|| panic!("{key:?}"));
            let critical = test(0.0).critical_values;
            assert_close(&critical.map(|value| test(value).p_value), &LEVELS, 1e-9);
            let step = (critical[1] - critical[0]) / 5.0;
            let statistics = (-100..100).map(|steps| critical[0] + step * f64::from(steps));
            let p_values = Vec::from_iter(statistics.map(|statistic| test(statistic).p_value));
            assert!(step > 0.0 && p_values.is_sorted_by(|a, b| a >= b), "{key:?}");
            assert_eq!([test(-1e300).p_value, test(1e300).p_value], [1.0, 0.0001], "{key:?}");
        }
    }
}

#[test]
fn ng_perron_rejects_random_walks_at_its_levels_in_the_shortest_sample() {
    const REPS: u64 = 20_000;
    for trend in [Trend::Constant, Trend::Linear] {
        let options = with!(NgPerronOptions::default(), trend: trend, lags: LagOrder::Count(0));
        let p_values = Vec::from_iter((0..REPS).map(|seed| {
            let test = ng_perron(&random_walk(20, seed), &options).unwrap();
            [test.mza, test.mzt, test.msb, test.mpt].map(|variant| variant.p_value)
        }));
        for (index, level) in (0..4).flat_map(|index| LEVELS.map(|level| (index, level))) {
            let rate = p_values.iter().filter(|p| p[index] <= level).count() as f64 / REPS as f64;
            let error = (level * (1.0 - level) / REPS as f64).sqrt();
            assert!((rate - level).abs() < 4.0 * error, "{trend:?} {index}: {rate} for {level}");
        }
    }
}

/// A simulated p-value is a whole number of draws in 10,000, and a stored one is not.
#[test]
fn short_samples_rare_options_and_a_given_number_of_draws_are_simulated() {
    let found = values(
        r#"e = arfima(60, d: 0)
        y = cumsum(e)
        stored = [
          ng_perron(head(y, 20)).p_value,
          mean_break_test(e).p_value,
          persistence_test(e).p_value,
          trend_break_test(y, method: "weighted").p_value,
        ]
        simulated = [
          mean_break_test(head(e, 49)).p_value,
          mean_break_test(e, trim: 0.3).p_value,
          persistence_test(e, lags: 1).p_value,
          adf(breaks(y, at: [20, 40])).p_value,
          trend_break_test(y, method: "weighted", reps: 4999).p_value,
          trend_break_test(y).p_value,
        ]"#,
    );
    for (name, is_simulated) in [("stored", false), ("simulated", true)] {
        for p_value in found[name].as_array().unwrap() {
            let draws = p_value.as_f64().unwrap() * 10_000.0;
            assert_eq!((draws - draws.round()).abs() < 1e-6, is_simulated, "{found}");
        }
    }
}
