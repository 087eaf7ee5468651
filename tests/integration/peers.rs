//! Agreement with pyelw, statsmodels, SciPy, fracdiff and urca on real series.

use fracpipe::stats::{
    self, Bandwidth, Change, KpssLags, KpssOptions, MemoryMethod, MemoryOptions, Origin,
};

use crate::support::{bundled, with};

fn estimate(y: &[f64], quantity: &str, bandwidth: usize) -> stats::Memory {
    let (method, origin, degree) = match quantity {
        "local_whittle" => (MemoryMethod::LocalWhittle, Origin::Mean, 0),
        "exact_mean" => (MemoryMethod::Exact, Origin::Mean, 0),
        "exact_first" => (MemoryMethod::Exact, Origin::First, 0),
        "exact_zero" => (MemoryMethod::Exact, Origin::Zero, 0),
        "two_step" => (MemoryMethod::TwoStep, Origin::Mean, 0),
        "two_step_linear" => (MemoryMethod::TwoStep, Origin::Mean, 1),
        "two_step_quadratic" => (MemoryMethod::TwoStep, Origin::Mean, 2),
        "gph" => (MemoryMethod::Gph, Origin::Mean, 0),
        other => panic!("unknown quantity {other}"),
    };
    let options = with(|options: &mut MemoryOptions| {
        (options.method, options.origin, options.degree) = (method, origin, degree);
        options.bandwidth = Bandwidth::Count(bandwidth);
    });
    stats::memory(y, &options).unwrap()
}

fn kpss(y: &[f64], change: Change, lags: usize, regimes: usize) -> stats::Kpss {
    let options = with(|options: &mut KpssOptions| {
        (options.change, options.lags) = (change, KpssLags::Count(lags));
        options.positions = (1..regimes).map(|regime| regime * y.len() / regimes).collect();
    });
    stats::kpss(y, &options).unwrap()
}

/// Our value, and how far the peer's may lie from it.
fn ours(y: &[f64], quantity: &str, setting: usize) -> (f64, f64) {
    let relative = |value: f64| (value, 1e-9 * value.abs());
    match quantity {
        "kpss_constant" => relative(kpss(y, Change::Mean, setting, 1).statistic),
        "kpss_linear" => relative(kpss(y, Change::Both, setting, 1).statistic),
        "kpss_p_value" => (kpss(y, Change::Mean, 2, setting).p_value, 1e-7),
        "autocorrelation" => relative(stats::autocorrelations(y, setting).unwrap()[setting - 1]),
        "periodogram" => relative(stats::periodogram(y).unwrap().ordinates[setting - 1]),
        "gph_std_error" => relative(estimate(y, "gph", setting).std_error),
        _ => (estimate(y, quantity, setting).estimate, 1e-6),
    }
}

fn disagreements(table: &str) -> Vec<String> {
    let disagreement = |line: &str| {
        let [series, quantity, setting, value] = line.split(',').collect::<Vec<_>>()[..] else {
            panic!("malformed line {line}");
        };
        let elsewhere = quantity.strip_suffix("_elsewhere");
        let (found, tolerance) =
            ours(&bundled(series), elsewhere.unwrap_or(quantity), setting.parse().unwrap());
        let gap = (found - value.parse::<f64>().unwrap()).abs();
        // Where pyelw ends elsewhere than at the minimum downhill from its first step, we differ.
        ((gap > tolerance) != elsewhere.is_some()).then(|| format!("{line}: ours is {found}"))
    };
    assert!(table.lines().count() > 10);
    table.lines().skip(2).filter_map(disagreement).collect()
}

#[test]
fn python_agrees() {
    assert_eq!(disagreements(include_str!("peers/python.csv")), [""; 0]);
}

#[test]
fn r_agrees() {
    assert_eq!(disagreements(include_str!("peers/r.csv")), [""; 0]);
}
