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

use std::f64::consts::{LN_2, PI};

use crate::numeric::{Complex, QuadraticForm, complex_exp, complex_ln, complex_sqrt};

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

    /// Returns ln E exp(−sQ), on the branch that is continuous in the upper half plane.
    fn log_transform(self, s: Complex) -> Complex {
        // Near zero the closed form loses its digits, and −s·mean + s²·variance/2 is enough.
        if s.norm_sqr() < 1e-6 {
            let (mean, variance, _) = self.shape();
            return s * (s * (variance / 2.0) - mean);
        }
        let z = complex_sqrt(2.0 * s);
        // This is ln D. The factor exp(z) is taken out of the hyperbolic functions, so that nothing
        // overflows and no logarithm jumps between branches.
        let log_determinant = match self {
            Self::Mean => z + complex_ln((1.0 - complex_exp(-2.0 * z)) / z) - LN_2,
            Self::Line => {
                // D = 3·(sinh h/h)·(cosh h/h²)·(1 − tanh(h)/h) at h = z/2.
                let (half, decay) = (z / 2.0, complex_exp(-z));
                let tanh = (1.0 - decay) / (1.0 + decay);
                z + complex_ln(1.0 - decay * decay) + complex_ln(1.0 - tanh / half)
                    - 3.0 * complex_ln(half)
                    + libm::log(0.75)
            }
        };
        -0.5 * log_determinant
    }
}

/// Returns the limit distribution for regimes of these lengths, which are all positive.
pub(super) fn limit(
    bridge: BridgeKind,
    lengths: &[usize],
) -> QuadraticForm<impl Fn(Complex) -> Complex + use<>> {
    let n = lengths.iter().sum::<usize>() as f64;
    let weights: Vec<f64> = lengths.iter().map(|&len| (len as f64 / n).powi(2)).collect();
    let (mean, variance, rate) = bridge.shape();
    // The terms are independent, so their variances and log transforms add up. The tail is that of
    // the term with the largest weight.
    QuadraticForm {
        mean: mean * weights.iter().sum::<f64>(),
        sd: (variance * weights.iter().map(|weight| weight * weight).sum::<f64>()).sqrt(),
        decay_rate: rate / weights.iter().copied().fold(0.0, f64::max),
        log_transform: move |s| {
            weights.iter().map(|&weight| bridge.log_transform(s * weight)).sum()
        },
    }
}
