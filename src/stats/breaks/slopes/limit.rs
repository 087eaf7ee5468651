//! The null distribution of the stability statistics: a functional of B(τ)/(τ(1 − τ)) on
//! [ε, 1 − ε], for a Brownian bridge B with one coordinate for each regressor (equation 1.13).
//!
//! In the time s = ln(τ/(1 − τ)), the levelled process U = B/√(τ(1 − τ)) is a stationary
//! Ornstein–Uhlenbeck process with correlation exp(−|s − s′|/2). Its tails are computed, not
//! simulated, at a few points, between which their logarithm is interpolated.

use std::sync::Arc;

use super::limit_integral::SquareIntegral;
use super::limit_supremum::crossing_probability;
use super::stability_test::Functional;
use crate::stats::numeric::{LEVELS, bisect, shared};

const NODES: usize = 80;
/// The table runs this many standard deviations into the tail.
const REACH: f64 = 8.0;

/// τ(1 − τ) at the time s.
pub(super) fn bridge_variance(time: f64) -> f64 {
    1.0 / (2.0 + 2.0 * libm::cosh(time))
}

pub(super) struct Limit {
    /// 2 if the statistic is a square, and otherwise 1.
    power: f64,
    /// The root of the statistic moves by this much from one node to the next.
    step: f64,
    log_tails: Vec<f64>,
    pub(super) critical_values: [f64; 3],
}

impl Limit {
    pub(super) fn shared(
        functional: Functional,
        levelled: bool,
        width: usize,
        trim: f64,
    ) -> Arc<Self> {
        let key = (functional as u8, levelled, width, trim.to_bits());
        shared(key, NODES, || Self::new(functional, levelled, width, trim))
    }

    fn new(functional: Functional, levelled: bool, width: usize, trim: f64) -> Self {
        let end = libm::log((1.0 - trim) / trim);
        match functional {
            Functional::CramerVonMises => {
                let integral = SquareIntegral::new(levelled, width, end);
                let reach = integral.mean.sqrt() + REACH * integral.largest_weight.sqrt();
                Self::tabulate(2.0, reach, |root| integral.tail(root * root))
            }
            Functional::KolmogorovSmirnov => {
                let scale = |time| if levelled { 1.0 } else { bridge_variance(time).sqrt() };
                let reach = ((width as f64).sqrt() + REACH) / scale(end);
                let tail = |bound| crossing_probability(width, end, |time| bound * scale(time));
                Self::tabulate(1.0, reach, tail)
            }
        }
    }

    fn tabulate(power: f64, reach: f64, tail: impl Fn(f64) -> f64) -> Self {
        let step = reach / (NODES - 1) as f64;
        let log_tail = |node| libm::log(tail(step * node as f64).clamp(f64::MIN_POSITIVE, 1.0));
        let log_tails = [0.0].into_iter().chain((1..NODES).map(log_tail)).collect();
        let mut limit = Self { power, step, log_tails, critical_values: [0.0; 3] };
        limit.critical_values =
            LEVELS.map(|level| bisect(0.0, libm::pow(reach, power), 60, |x| limit.tail(x) > level));
        limit
    }

    /// The probability of exceeding `statistic`.
    pub(super) fn tail(&self, statistic: f64) -> f64 {
        let at = libm::pow(statistic, 1.0 / self.power) / self.step;
        let last = (NODES - 1) as f64;
        let log_tail = if at > last {
            // This far out, the logarithm is linear in the square of the root.
            let (before, end) = (self.log_tails[NODES - 2], self.log_tails[NODES - 1]);
            end + (end - before) * (at * at - last * last) / (2.0 * last - 1.0)
        } else {
            let start = (at as usize).clamp(1, NODES - 3) - 1;
            let nodes = || start..start + 4;
            let lagrange = |i: usize| -> f64 {
                let factor = |j: usize| (at - j as f64) / (i as f64 - j as f64);
                nodes().filter(|&j| j != i).map(factor).product()
            };
            nodes().map(|i| lagrange(i) * self.log_tails[i]).sum()
        };
        libm::exp(log_tail.min(0.0))
    }
}
