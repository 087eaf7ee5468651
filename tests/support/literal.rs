//! The papers' formulas for trends, dates and ARMA errors as they are written, with no regard for speed.

use std::f64::consts::PI;

use fracpipe::stats::{Change, DatingMethod};
use nalgebra::{DMatrix, DVector};

pub(crate) struct Fit {
    pub(crate) coefficients: Vec<f64>,
    pub(crate) residuals: Vec<f64>,
    pub(crate) rss: f64,
}

pub(crate) fn regress(y: &[f64], columns: &[Vec<f64>]) -> Fit {
    let (mut residuals, mut coefficients) = (DVector::from_column_slice(y), Vec::new());
    if !columns.is_empty() {
        let x = DMatrix::from_fn(y.len(), columns.len(), |t, j| columns[j][t]);
        let (q, r) = x.clone().qr().unpack();
        let solution = r.solve_upper_triangular(&q.tr_mul(&residuals)).unwrap();
        residuals -= x * &solution;
        coefficients.extend(&solution);
    }
    Fit { coefficients, rss: residuals.norm_squared(), residuals: residuals.as_slice().to_vec() }
}

pub(crate) fn step(n: usize, k: usize) -> Vec<f64> {
    (1..=n).map(|t| f64::from(t > k)).collect()
}

pub(crate) fn ramp(n: usize, k: usize) -> Vec<f64> {
    (1..=n).map(|t| t.saturating_sub(k) as f64).collect()
}

pub(crate) fn trend(n: usize, change: Change, positions: &[usize]) -> Vec<Vec<f64>> {
    let mut columns = vec![step(n, 0)];
    columns.extend((change != Change::Mean).then(|| ramp(n, 0)));
    for &k in positions {
        columns.extend((change != Change::Slope).then(|| step(n, k)));
        columns.extend(matches!(change, Change::Slope | Change::Both).then(|| ramp(n, k)));
    }
    columns
}

/// The sum of squares of the regression that `method` dates breaks by.
pub(crate) fn dating_rss(y: &[f64], change: Change, method: &DatingMethod, at: &[usize]) -> f64 {
    let n = y.len();
    let quasi = |rho: &f64| {
        let filter = |x: &[f64]| -> Vec<f64> {
            (0..n).map(|t| if t == 0 { x[0] } else { x[t] - rho * x[t - 1] }).collect()
        };
        regress(&filter(y), &trend(n, change, at).iter().map(|x| filter(x)).collect::<Vec<_>>()).rss
    };
    match method {
        DatingMethod::Levels => quasi(&0.0),
        DatingMethod::Differences => quasi(&1.0),
        DatingMethod::QuasiDifferences(rho) => quasi(rho),
        DatingMethod::Hybrid(grid) => grid.iter().map(quasi).fold(f64::MAX, f64::min),
        _ => {
            let change = if change == Change::Slope { Change::Both } else { change };
            let mut columns: Vec<_> =
                trend(n, change, at).iter().map(|x| x[1..].to_vec()).collect();
            columns.extend(at.iter().map(|k| (2..=n).map(|t| f64::from(t == k + 1)).collect()));
            columns.push(y[..n - 1].to_vec());
            regress(&y[1..], &columns).rss
        }
    }
}

/// Every way to place `count` breaks, earliest first.
pub(crate) fn placements(first: usize, last: usize, gap: usize, count: usize) -> Vec<Vec<usize>> {
    if count == 0 {
        return vec![Vec::new()];
    }
    let from = |k| placements(k + gap, last, gap, count - 1).into_iter().map(move |r| [vec![k], r]);
    (first..=last).flat_map(from).map(|parts| parts.concat()).collect()
}

/// The first of the placements with the least sum of squares, and that sum.
pub(crate) fn best(all: Vec<Vec<usize>>, rss: impl Fn(&[usize]) -> f64) -> (Vec<usize>, f64) {
    let scored = all.into_iter().map(|at| (rss(&at), at));
    let (rss, at) = scored.reduce(|a, b| if b.0 < a.0 * (1.0 - 1e-11) { b } else { a }).unwrap();
    (at, rss)
}

/// Φ⁻¹ and ω², from the first terms of the expansions of 1/(1 − φL − …) and 1/(1 + θL + …).
pub(crate) fn information(ar: &[f64], ma: &[f64]) -> (DMatrix<f64>, f64) {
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
    let inverse = g.tr_mul(&g).try_inverse().unwrap();
    let omega = PI * PI / 6.0 - kappa.dot(&(&inverse * &kappa));
    (inverse, omega)
}

pub(crate) fn autoregression(x: &[f64], order: usize) -> Fit {
    let lags: Vec<_> = (1..=order).map(|lag| x[order - lag..x.len() - lag].to_vec()).collect();
    regress(&x[order..], &lags)
}

pub(crate) fn arma_residuals(x: &[f64], ar: &[f64], ma: &[f64]) -> Vec<f64> {
    let mut residuals: Vec<f64> = Vec::new();
    for t in ar.len()..x.len() {
        let own: f64 = ar.iter().zip(x[..t].iter().rev()).map(|(a, x)| a * x).sum();
        let shocks: f64 = ma.iter().zip(residuals.iter().rev()).map(|(b, e)| b * e).sum();
        residuals.push(x[t] - own - shocks);
    }
    residuals
}

pub(crate) fn score(x: &[f64], ar: &[f64], ma: &[f64]) -> f64 {
    let e = arma_residuals(x, ar, ma);
    let product = |lag: usize| e.iter().zip(&e[lag..]).map(|(a, b)| a * b).sum::<f64>();
    let sum: f64 = (1..e.len()).map(|lag| product(lag) / lag as f64).sum();
    (e.len() as f64 / information(ar, ma).1).sqrt() * sum / product(0)
}

pub(crate) fn fractional_difference(data: &[f64], d: f64) -> Vec<f64> {
    let mut weights = vec![1.0];
    for j in 1..data.len() {
        weights.push(weights[j - 1] * (j as f64 - 1.0 - d) / j as f64);
    }
    (0..data.len()).map(|t| (0..=t).map(|j| weights[j] * data[t - j]).sum()).collect()
}
