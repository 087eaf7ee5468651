//! Agreement with pyelw, statsmodels, SciPy and fracdiff on real series.

use fracpipe::stats::{self, Bandwidth, MemoryMethod, MemoryOptions, Origin};

use crate::support::*;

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
    let options = with(MemoryOptions::default(), |options| {
        (options.method, options.origin, options.degree) = (method, origin, degree);
        options.bandwidth = Bandwidth::Count(bandwidth);
    });
    stats::memory(y, &options).unwrap()
}

/// Our value, and how far the peer's may lie from it.
fn ours(y: &[f64], quantity: &str, setting: usize) -> (f64, f64) {
    let relative = |value: f64| (value, 1e-9 * value.abs());
    match quantity {
        "autocorrelation" => relative(stats::autocorrelations(y, setting).unwrap()[setting - 1]),
        "periodogram" => relative(stats::periodogram(y).unwrap().ordinates[setting - 1]),
        "gph_std_error" => relative(estimate(y, "gph", setting).std_error),
        _ => (estimate(y, quantity, setting).estimate, 1e-6),
    }
}

#[test]
fn python_and_r_agree() {
    assert_peer_values(|quantity| !quantity.starts_with("kpss"), ours);
}
