//! The asymptotic null distribution of the KPSS statistic for stationarity, from which `kpss` takes
//! its p-value. The statistic is a scaled sum of the squared partial sums of residuals.
//!
//! Breaks split the sample into *regimes*. The limit is Σ_i w_i²·Q_i, where w_i is the share of the
//! sample in regime i, and the Q_i are independent integrals of a squared Brownian bridge, or
//! Cramér–von Mises variables (Busetti and Harvey 2001). This file gives the Laplace transform of
//! that sum, which [`QuadraticForm`] inverts numerically to get tail probabilities.
//!
//! With z = √(2s), the Laplace transform E exp(−sQ) of one Q is D^(−1/2). If a mean is fitted to
//! each regime, D = sinh(z)/z, and if a line is, D = 12·(2 + z·sinh z − 2·cosh z)/z⁴.

use std::f64::consts::PI;

use crate::numeric::lanes::*;
use crate::numeric::{
    LogTransform, QuadraticForm, complex_exponentials, complex_logarithms, complex_quotients,
    complex_roots,
};

/// What is fitted within each regime, which decides the kind of Brownian bridge in the limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum BridgeKind {
    Mean,
    Line,
}

impl BridgeKind {
    /// Returns the mean and the variance of Q, and the rate r at which its tail decays as
    /// exp(−r·x).
    fn shape(self) -> (f64, f64, f64) {
        match self {
            Self::Mean => (1.0 / 6.0, 1.0 / 45.0, PI * PI / 2.0),
            Self::Line => (1.0 / 15.0, 11.0 / 6300.0, 2.0 * PI * PI),
        }
    }

    /// Returns ln E exp(−sQ) in each lane, on the branch that is continuous in the upper half
    /// plane.
    #[inline(always)]
    fn log_transform<S: Simd>(self, simd: S, s: Complexes<S>) -> Complexes<S> {
        let (one, z) = (Complexes::splat(simd, 1.0.into()), complex_roots(s.scaled(2.0)));
        // The factor exp(z) is taken out of the hyperbolic functions, so that nothing overflows and
        // no logarithm jumps between branches: sinh(z)/z = exp(z)·`odd`·`even`.
        let decay = complex_exponentials(simd, z.scaled(-1.0));
        let (odd, even) = (complex_quotients(one - decay, z.scaled(2.0)), one + decay);
        let mut log_determinant = z + complex_logarithms(simd, odd.times(even));
        if self == Self::Line {
            // D has the further factor 3·(1 − tanh(h)/h)/h² at h = z/2. It lies in the lower half
            // plane, so its principal logarithm is continuous.
            let factor = complex_quotients(even.plus_scaled(odd, -4.0).scaled(6.0), even.times(s));
            log_determinant = log_determinant + complex_logarithms(simd, factor);
        }
        let closed = log_determinant.scaled(-0.5);
        // Near zero the closed form loses its digits, and −s·mean + s²·variance/2 is enough.
        let (mean, variance, _) = self.shape();
        let series = s.times(s.scaled(variance / 2.0).plus_scaled(one, -mean));
        let is_near = s.squared_modulus().simd_lt(1e-6);
        Complexes {
            re: is_near.select(series.re, closed.re),
            im: is_near.select(series.im, closed.im),
        }
    }
}

/// The sum Σ_i w_i²·Q_i.
pub(super) struct BridgeSum {
    bridge: BridgeKind,
    /// The squared share w_i² of each regime.
    weights: Vec<f64>,
}

impl LogTransform for BridgeSum {
    fn at(&self, points: &[ComplexLanes]) -> Vec<ComplexLanes> {
        let mut logs = vec![[[0.0; LANES]; 2]; points.len()];
        vectorised!(|simd| {
            for &weight in &self.weights {
                for (log, s) in logs.iter_mut().zip(points) {
                    let term =
                        self.bridge.log_transform(simd, Complexes::load(simd, s).scaled(weight));
                    *log = (Complexes::load(simd, log) + term).stored();
                }
            }
        });
        logs
    }
}

/// Returns the limit distribution for regimes of these lengths, which are all positive.
pub(super) fn limit(bridge: BridgeKind, lengths: &[usize]) -> QuadraticForm<BridgeSum> {
    let n = lengths.iter().sum::<usize>() as f64;
    let weights: Vec<f64> = lengths.iter().map(|&len| (len as f64 / n).powi(2)).collect();
    let (mean, variance, rate) = bridge.shape();
    // The terms are independent, so their variances and log transforms add up. The tail is that of
    // the term with the largest weight.
    QuadraticForm {
        mean: mean * weights.iter().sum::<f64>(),
        sd: (variance * weights.iter().map(|weight| weight * weight).sum::<f64>()).sqrt(),
        decay_rate: rate / weights.iter().copied().fold(0.0, f64::max),
        log_transform: BridgeSum { bridge, weights },
    }
}
