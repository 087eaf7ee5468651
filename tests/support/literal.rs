//! Slow reference implementations of broken trends, break dating and the LM test of the order of
//! integration d.
//!
//! Each function follows a published formula literally, with no regard for speed. The tests compare
//! the optimised methods of `fracpipe::stats` with them. Time t runs from 1 to n, and the *position*
//! k of a break is the last observation before the change. A matrix of regressors is a list of its
//! columns. L is the lag operator, and an ARMA model is (1 − φ₁L − …)·x_t = (1 + θ₁L + …)·e_t, with
//! φ in `ar` and θ in `ma`.

use std::f64::consts::PI;

use fracpipe::stats::{Change, DatingMethod};
use nalgebra::{DMatrix, DVector};

/// The result of a least-squares regression.
pub(crate) struct LiteralFit {
    pub(crate) coefficients: Vec<f64>,
    pub(crate) residuals: Vec<f64>,
    /// The residual sum of squares.
    pub(crate) rss: f64,
}

/// Regresses `y` on `columns` by a QR decomposition. Without columns, the residuals are `y` itself.
pub(crate) fn regress(y: &[f64], columns: &[Vec<f64>]) -> LiteralFit {
    let (mut residuals, mut coefficients) = (DVector::from_column_slice(y), Vec::new());
    if !columns.is_empty() {
        let x = DMatrix::from_fn(y.len(), columns.len(), |t, j| columns[j][t]);
        let (q, r) = x.clone().qr().unpack();
        let solution = r.solve_upper_triangular(&q.tr_mul(&residuals)).unwrap();
        residuals -= x * &solution;
        coefficients.extend(&solution);
    }
    LiteralFit {
        coefficients,
        rss: residuals.norm_squared(),
        residuals: residuals.as_slice().to_vec(),
    }
}

/// The level-shift dummy: 0 up to time `k`, and 1 after it. With `k` = 0 it is the constant.
pub(crate) fn step(n: usize, k: usize) -> Vec<f64> {
    (1..=n).map(|t| f64::from(t > k)).collect()
}

/// The slope-change regressor max(t − k, 0). With `k` = 0 it is the time trend.
pub(crate) fn ramp(n: usize, k: usize) -> Vec<f64> {
    (1..=n).map(|t| t.saturating_sub(k) as f64).collect()
}

/// The regressors of a trend that breaks at `positions`: a constant, time (unless only the mean
/// changes), and for each break a level shift, a slope change or both, as `change` says.
pub(crate) fn trend(n: usize, change: Change, positions: &[usize]) -> Vec<Vec<f64>> {
    let mut columns = vec![step(n, 0)];
    columns.extend((change != Change::Mean).then(|| ramp(n, 0)));
    for &k in positions {
        columns.extend((change != Change::Slope).then(|| step(n, k)));
        columns.extend(matches!(change, Change::Slope | Change::Both).then(|| ramp(n, k)));
    }
    columns
}

/// The residual sum of squares that `method` minimises to date breaks, for breaks at the positions
/// `at`.
pub(crate) fn dating_rss(y: &[f64], change: Change, method: &DatingMethod, at: &[usize]) -> f64 {
    let n = y.len();
    // Regresses y on the trend after both are quasi-differenced to x_t − ρ·x_{t−1}.
    let quasi_differenced_rss = |rho: &f64| {
        let filter = |x: &[f64]| -> Vec<f64> {
            (0..n).map(|t| if t == 0 { x[0] } else { x[t] - rho * x[t - 1] }).collect()
        };
        super::rss(&filter(y), &Vec::from_iter(trend(n, change, at).iter().map(|x| filter(x))))
    };
    match method {
        DatingMethod::Levels => quasi_differenced_rss(&0.0),
        DatingMethod::Differences => quasi_differenced_rss(&1.0),
        DatingMethod::QuasiDifferences(rho) => quasi_differenced_rss(rho),
        DatingMethod::Hybrid(grid) => {
            grid.iter().map(quasi_differenced_rss).fold(f64::MAX, f64::min)
        }
        // The dynamic method regresses y on its lag, the trend, and a pulse after each break.
        _ => {
            let change = if change == Change::Slope { Change::Both } else { change };
            let mut columns: Vec<_> =
                trend(n, change, at).iter().map(|x| x[1..].to_vec()).collect();
            columns.extend(at.iter().map(|k| (2..=n).map(|t| f64::from(t == k + 1)).collect()));
            columns.push(y[..n - 1].to_vec());
            super::rss(&y[1..], &columns)
        }
    }
}

/// Every list of `count` increasing break positions from `first` to `last` (included) that are at
/// least `gap` apart, in lexicographic order.
pub(crate) fn placements(first: usize, last: usize, gap: usize, count: usize) -> Vec<Vec<usize>> {
    if count == 0 {
        return vec![Vec::new()];
    }
    let starting_at = |k| {
        let later_breaks = placements(k + gap, last, gap, count - 1);
        later_breaks.into_iter().map(move |later| [vec![k], later].concat())
    };
    (first..=last).flat_map(starting_at).collect()
}

/// Returns the candidate list of break positions with the lowest `rss`, and that sum of squares. Of
/// several that tie, it returns the first.
pub(crate) fn best_placement(
    candidates: Vec<Vec<usize>>,
    rss: impl Fn(&[usize]) -> f64,
) -> (Vec<usize>, f64) {
    /// Sums of squares that differ by less than this share differ only by rounding, and so tie.
    const TIE_TOLERANCE: f64 = 1e-11;
    let mut candidates = candidates.into_iter();
    let mut best_positions = candidates.next().unwrap();
    let mut best_rss = rss(&best_positions);
    for positions in candidates {
        let candidate_rss = rss(&positions);
        if candidate_rss < best_rss * (1.0 - TIE_TOLERANCE) {
            (best_positions, best_rss) = (positions, candidate_rss);
        }
    }
    (best_positions, best_rss)
}

/// The parts of the Fisher information of an ARFIMA model that the LM test of d needs.
pub(crate) struct Information {
    /// Φ⁻¹, where Φ is the information matrix of the AR and then the MA coefficients.
    pub(crate) arma_inverse: DMatrix<f64>,
    /// ω² = π²/6 − κ′Φ⁻¹κ, the information on d that is left once the ARMA coefficients are
    /// estimated. κ is the information that d shares with them.
    pub(crate) omega_squared: f64,
}

/// Computes the information from Φ = Σ_j g_j·g_j′ and κ = Σ_j g_j/j. The vector g_j holds the
/// coefficients of L^j in Lⁱ/(1 − φ₁L − …) for each AR lag i, and in Lⁱ/(1 + θ₁L + …) for each MA
/// lag i.
pub(crate) fn information(ar: &[f64], ma: &[f64]) -> Information {
    /// Where the infinite sums over j are cut off.
    const TERMS: usize = 5000;
    let derivatives = |coefficients: &[f64], sign: f64| -> Vec<Vec<f64>> {
        let mut psi = vec![1.0];
        for _ in 0..TERMS {
            psi.push(
                sign * coefficients.iter().zip(psi.iter().rev()).map(|(c, x)| c * x).sum::<f64>(),
            );
        }
        (0..coefficients.len()).map(|lag| [&vec![0.0; lag], &psi[..]].concat()).collect()
    };
    let columns = [derivatives(ar, 1.0), derivatives(ma, -1.0)].concat();
    let g = DMatrix::from_fn(TERMS, columns.len(), |j, i| columns[i][j]);
    let kappa = g.tr_mul(&DVector::from_fn(TERMS, |j, _| 1.0 / (j + 1) as f64));
    let arma_inverse = g.tr_mul(&g).try_inverse().unwrap();
    let omega_squared = PI * PI / 6.0 - kappa.dot(&(&arma_inverse * &kappa));
    Information { arma_inverse, omega_squared }
}

/// Regresses `x` on its first `order` lags, without a constant.
pub(crate) fn autoregression(x: &[f64], order: usize) -> LiteralFit {
    let lags: Vec<_> = (1..=order).map(|lag| x[order - lag..x.len() - lag].to_vec()).collect();
    regress(&x[order..], &lags)
}

/// The shocks e_t of an ARMA model with these coefficients. They start after the first `ar.len()`
/// observations, and earlier shocks are taken as zero.
pub(crate) fn arma_residuals(x: &[f64], ar: &[f64], ma: &[f64]) -> Vec<f64> {
    let mut residuals: Vec<f64> = Vec::new();
    for t in ar.len()..x.len() {
        let ar_part: f64 = ar.iter().zip(x[..t].iter().rev()).map(|(a, x)| a * x).sum();
        let ma_part: f64 = ma.iter().zip(residuals.iter().rev()).map(|(b, e)| b * e).sum();
        residuals.push(x[t] - ar_part - ma_part);
    }
    residuals
}

/// The LM statistic for the null that `x` is ARMA with d = 0: √(m/ω²)·Σ_j r_j/j. Here r_j is the
/// autocorrelation at lag j of the m ARMA residuals, whose mean is not removed. The statistic is
/// asymptotically standard normal.
pub(crate) fn lm_score(x: &[f64], ar: &[f64], ma: &[f64]) -> f64 {
    let e = arma_residuals(x, ar, ma);
    let product = |lag: usize| e.iter().zip(&e[lag..]).map(|(a, b)| a * b).sum::<f64>();
    let sum: f64 = (1..e.len()).map(|lag| product(lag) / lag as f64).sum();
    (e.len() as f64 / information(ar, ma).omega_squared).sqrt() * sum / product(0)
}

/// Applies (1 − L)^d by direct sums, with zeros before the first observation. A negative `d`
/// integrates.
pub(crate) fn fractional_difference(data: &[f64], d: f64) -> Vec<f64> {
    let mut weights = vec![1.0];
    for j in 1..data.len() {
        weights.push(weights[j - 1] * (j as f64 - 1.0 - d) / j as f64);
    }
    (0..data.len()).map(|t| (0..=t).map(|j| weights[j] * data[t - j]).sum()).collect()
}
