//! The M tests, and lags by t tests.

use fracpipe::stats::{AdfOptions, LagOrder, NgPerronOptions, Trend, adf, ng_perron};

use crate::common::assert_errors;
use crate::support::literal::{self, ramp, step};
use crate::support::*;

#[test]
fn the_statistics_equal_the_paper_s_formulas() {
    for (trend, c, lags) in
        [(Trend::Constant, -7.0, 0), (Trend::Constant, -7.0, 3), (Trend::Linear, -13.5, 2)]
    {
        let (y, n) = (bundled("Nile"), 100);
        let quasi = |x: &[f64]| {
            Vec::from_iter(
                (0..n).map(|t| if t == 0 { x[0] } else { x[t] - (1.0 + c / 100.0) * x[t - 1] }),
            )
        };
        let terms = &[step(n, 0), ramp(n, 0)][..if trend == Trend::Linear { 2 } else { 1 }];
        let betas = literal::regress(&quasi(&y), &Vec::from_iter(terms.iter().map(|x| quasi(x))))
            .coefficients;
        let u: Vec<f64> = (0..n)
            .map(|t| y[t] - terms.iter().zip(&betas).map(|(x, beta)| x[t] * beta).sum::<f64>())
            .collect();
        let fit = dickey_fuller(&u, &u, lags, &[]);
        let s2 = fit.rss
            / (99 - lags) as f64
            / (1.0 - fit.coefficients.iter().skip(1).sum::<f64>()).powi(2);
        let (kappa, end) =
            (u[..99].iter().map(|u| u * u).sum::<f64>() / 99.0 / 99.0, u[99] * u[99] / 99.0);
        let (mza, msb) = ((end - s2) / (2.0 * kappa), (kappa / s2).sqrt());
        let mpt = (c * c * kappa + if trend == Trend::Linear { 1.0 - c } else { -c } * end) / s2;
        let test = ng_perron(
            &y,
            &with!(NgPerronOptions::default(), trend: trend, lags: LagOrder::Count(lags)),
        )
        .unwrap();
        assert_close(
            &[test.mza, test.mzt, test.msb, test.mpt].map(|variant| variant.statistic),
            &[mza, mza * msb, msb, mpt],
            1e-9,
        );
    }
    assert_free_of_units(&random_walk(80, 1), 1e-7, |y| {
        [ng_perron(y, &NgPerronOptions::default()).unwrap().mpt.statistic]
    });
}

#[test]
fn the_five_per_cent_points_are_near_those_of_table_1() {
    for (trend, printed) in [
        (Trend::Constant, [-8.1, -1.98, 0.233, 3.17]),
        (Trend::Linear, [-17.3, -2.91, 0.168, 5.48]),
    ] {
        let test =
            ng_perron(&random_walk(1000, 0), &with!(NgPerronOptions::default(), trend: trend))
                .unwrap();
        assert_relative(
            &[test.mza, test.mzt, test.msb, test.mpt].map(|variant| variant.critical_values[1]),
            &printed,
            0.05,
        );
    }
}

#[test]
fn t_tests_keep_the_longest_significant_lag() {
    let mut seen = Vec::new();
    for seed in 0..40 {
        let y = random_walk(90, seed);
        let is_significant = |&lags: &usize| {
            let rest = &y[8 - lags..];
            let fit = dickey_fuller(rest, rest, lags, &[step(rest.len(), 0)]);
            fit.coefficients[lags].abs()
                / (fit.inverse[(lags, lags)] * fit.rss / fit.residual_df()).sqrt()
                > 1.644_853_6
        };
        let found =
            adf(&y, &with!(AdfOptions::default(), lags: LagOrder::TTests, max_lags: Some(8)))
                .unwrap()
                .lags;
        assert_eq!(found, (1..=8).rev().find(is_significant).unwrap_or(0));
        seen.push(found);
    }
    assert!(seen.contains(&0) && seen.contains(&8));
}

#[test]
fn bad_calls_are_refused_by_their_cause() {
    assert_errors(
        NILE,
        &[
            ("ng_perron(nile, trend: \"none\")", "\"constant\" or \"linear\""),
            ("ng_perron(head(nile, 19))", "needs 20 observations"),
            ("ng_perron(nile, lags: 2, max_lags: 4)", "has no effect"),
        ],
    );
}
