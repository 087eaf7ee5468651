//! The asymptotic null distribution of the statistics of `stability_test`, which tests that the
//! slopes of a regression are constant (Lazarová 2006, equation 1.13).
//!
//! The test estimates the change in the slopes with a break at each share τ of the sample, from
//! `trim` to 1 − `trim`. Its *process* is the standardised size of that change, and tends to
//! ‖B(τ)‖/(τ(1 − τ)), for a Brownian bridge B with one coordinate for each regressor. The
//! *levelled* process is that times √(τ(1 − τ)), so that its variance is constant. A statistic is
//! the maximum of either process (`KolmogorovSmirnov`), or the integral of its square
//! (`CramerVonMises`).
//!
//! In the time s = ln(τ/(1 − τ)), U = B/√(τ(1 − τ)) is a stationary Ornstein–Uhlenbeck process:
//! Gaussian, with variance 1 and the correlation exp(−|s₁ − s₂|/2). The tail probabilities of a
//! statistic are computed, not simulated, at a few values, the *nodes*, between which their
//! logarithm is interpolated.

use std::sync::Arc;

use super::limit_integral::SquareIntegral;
use super::limit_supremum::crossing_probability;
use super::stability_test::Functional;
use crate::numeric::{LEVELS, bisect, cached_table};

/// The number of nodes in a table.
const NODES: usize = 80;
/// The table runs this many standard deviations into the tail.
const REACH: f64 = 8.0;

/// The variance τ(1 − τ) of a Brownian bridge, at the `time` s = ln(τ/(1 − τ)).
pub(super) fn bridge_variance(time: f64) -> f64 {
    1.0 / (2.0 + 2.0 * libm::cosh(time))
}

/// A table of the tail probabilities of one statistic. The nodes are evenly spaced in the
/// statistic's *root*: its square root if it is an integral of squares, and the statistic itself if
/// a maximum.
pub(super) struct StabilityLimit {
    /// The power that turns a root into the statistic: 2 or 1.
    power: f64,
    /// The root of the statistic moves by this much from one node to the next.
    step: f64,
    /// The logarithm of the tail probability at each node, starting from a root of 0.
    log_tails: Vec<f64>,
    /// The critical values at 10%, 5% and 1%.
    pub(super) critical_values: [f64; 3],
}

impl StabilityLimit {
    /// The table for this statistic with `width` regressors, computed once and shared between
    /// threads.
    pub(super) fn shared(
        functional: Functional,
        levelled: bool,
        width: usize,
        trim: f64,
    ) -> Arc<Self> {
        let key = (functional as u8, levelled, width, trim.to_bits());
        cached_table(key, NODES, || Self::new(functional, levelled, width, trim))
    }

    fn new(functional: Functional, levelled: bool, width: usize, trim: f64) -> Self {
        // The trimmed sample covers the times s from −end to end.
        let end = libm::log((1.0 - trim) / trim);
        match functional {
            Functional::CramerVonMises => {
                // The integral is a sum of chi-squared variables, weighted by eigenvalues. The root
                // of the largest weight bounds the standard deviation of the statistic's root.
                let integral = SquareIntegral::new(levelled, width, end);
                let highest_root =
                    integral.mean.sqrt() + REACH * integral.largest_eigenvalue.sqrt();
                Self::tabulate(2.0, highest_root, |root| integral.tail(root * root))
            }
            Functional::KolmogorovSmirnov => {
                // The process is ‖U‖/`scale`, so it exceeds `bound` when ‖U‖ crosses bound·scale.
                // ‖U‖ is about √width, and the process is most variable at the ends.
                let scale = |time| if levelled { 1.0 } else { bridge_variance(time).sqrt() };
                let highest_root = ((width as f64).sqrt() + REACH) / scale(end);
                let tail = |bound| crossing_probability(width, end, |time| bound * scale(time));
                Self::tabulate(1.0, highest_root, tail)
            }
        }
    }

    /// Tabulates `tail`, the probability of exceeding a given root, from 0 to `highest_root`.
    fn tabulate(power: f64, highest_root: f64, tail: impl Fn(f64) -> f64) -> Self {
        let step = highest_root / (NODES - 1) as f64;
        let log_tail = |node| libm::log(tail(step * node as f64).clamp(f64::MIN_POSITIVE, 1.0));
        let log_tails = [0.0].into_iter().chain((1..NODES).map(log_tail)).collect();
        let mut limit = Self { power, step, log_tails, critical_values: [0.0; 3] };
        // The tail falls, so 60 bisections find where it passes each of 10%, 5% and 1%.
        limit.critical_values = LEVELS.map(|level| {
            bisect(0.0, libm::pow(highest_root, power), 60, |x| limit.tail(x) > level)
        });
        limit
    }

    /// The probability of exceeding `statistic`.
    pub(super) fn tail(&self, statistic: f64) -> f64 {
        let node_position = libm::pow(statistic, 1.0 / self.power) / self.step;
        let last = (NODES - 1) as f64;
        let log_tail = if node_position > last {
            // Beyond the table, the logarithm is extrapolated from the last two nodes as a linear
            // function of the squared root, as for a normal tail.
            let (before, end) = (self.log_tails[NODES - 2], self.log_tails[NODES - 1]);
            end + (end - before) * (node_position * node_position - last * last)
                / (2.0 * last - 1.0)
        } else {
            // A cubic through the four nearest nodes.
            let start = (node_position as usize).clamp(1, NODES - 3) - 1;
            let nodes = || start..start + 4;
            let lagrange = |i: usize| -> f64 {
                let factor = |j: usize| (node_position - j as f64) / (i as f64 - j as f64);
                nodes().filter(|&j| j != i).map(factor).product()
            };
            nodes().map(|i| lagrange(i) * self.log_tails[i]).sum()
        };
        libm::exp(log_tail.min(0.0))
    }
}
