//! The lowest Fourier ordinates of the truncated difference Δ^d x, for many d from one transform.
//!
//! For |d| ≤ ½, the weights of Δ^d after the first are a mixture of exponentials,
//! π_k = −(sin πd/π)·∫ exp(−vk)·g^d dv over v > 0, with g = exp(v) − 1. What the end of the sample
//! cuts off the filter then sums in closed form. With a = 1 − exp(−iλ), the transform of Δ^d x at a
//! Fourier frequency λ is
//!
//! a^d·X(λ) + (sin πd/π)·∫ g^d·y(v)/(g + a) dv, where y(v) = Σ_t x_t·exp(−v·(n − t)).
//!
//! The trapezoidal rule in ln v gives the integral to about twelve digits from some hundred nodes,
//! so each d costs a multiple of the bandwidth, whatever n is. Whole differences are taken first.

use std::cell::OnceCell;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use super::whittle::{HIGHEST_ORDER, LOWEST_ORDER};
use crate::stats::numeric::*;

/// The step in ln v. The rule's error is about exp(−π²/STEP).
const STEP: f64 = 1.0 / 3.0;
/// Below this rate times 1/n, the integrand is a plain power of v.
const SLOWEST: f64 = 1e-8;
/// Above this rate, nothing is left of the integrand.
const FASTEST: f64 = 60.0;
/// An observation whose weight is below exp(−FORGOTTEN) is left out of y(v).
const FORGOTTEN: f64 = 50.0;
/// y(v) is summed in blocks of this many observations, which share one table of weights.
const BLOCK: usize = 128;
const WHOLE_ORDERS: usize = (HIGHEST_ORDER - LOWEST_ORDER) as usize + 1;

struct Node {
    /// v.
    rate: f64,
    /// g.
    growth: f64,
    log_growth: f64,
}

/// All that the formula needs of a series.
pub(super) struct Transform {
    /// X(λ) within the bandwidth.
    ordinates: Vec<Complex>,
    /// y(v) at each node.
    endings: Vec<f64>,
}

/// One transform for each whole number of differences, made when it is first needed.
pub(super) type Transforms = [OnceCell<Transform>; WHOLE_ORDERS];

/// All that the formula needs apart from the series.
pub(super) struct DifferencedSpectrum {
    fourier: Arc<RealFourier>,
    nodes: Vec<Node>,
    /// The real parts of a, its imaginary parts, and its logarithms.
    real: Vec<f64>,
    imaginary: Vec<f64>,
    logs: Vec<Complex>,
    of_constant: Transforms,
}

impl DifferencedSpectrum {
    /// For a bandwidth of at most n/2.
    pub(super) fn new(n: usize, bandwidth: usize) -> Self {
        let (fourier, n) = (RealFourier::new(n), n as f64);
        let rates = (0..).map(|node| SLOWEST / n * libm::exp(STEP * f64::from(node)));
        let node = |rate: f64| {
            let growth = libm::expm1(rate);
            Node { rate, growth, log_growth: libm::log(growth) }
        };
        let (mut real, mut imaginary, mut logs) = (Vec::new(), Vec::new(), Vec::new());
        for j in 1..=bandwidth {
            let half = PI * j as f64 / n;
            let (sine, cosine) = libm::sincos(half);
            real.push(2.0 * sine * sine);
            imaginary.push(2.0 * sine * cosine);
            logs.push(Complex::new(libm::log(2.0 * sine), PI / 2.0 - half));
        }
        Self {
            fourier,
            nodes: rates.take_while(|&rate| rate < FASTEST).map(node).collect(),
            real,
            imaginary,
            logs,
            of_constant: Transforms::default(),
        }
    }

    /// The mean of the periodogram of Δ^d(x − `level`) within the bandwidth, for a d that the
    /// estimators search. `of_data` keeps what was computed of these data.
    pub(super) fn mean_ordinate(
        &self,
        data: &[f64],
        of_data: &Transforms,
        d: f64,
        level: f64,
    ) -> f64 {
        let whole = (d - 0.5).ceil();
        let (fraction, place) = (d - whole, (whole - LOWEST_ORDER) as usize);
        let own = of_data[place].get_or_init(|| self.transform(data, whole));
        let constant = (level != 0.0).then(|| {
            self.of_constant[place].get_or_init(|| self.transform(&vec![1.0; data.len()], whole))
        });

        let m = self.logs.len();
        let (mut real, mut shares) = (vec![0.0; m], vec![0.0; m]);
        let factor = STEP * libm::sin(PI * fraction) / PI;
        for (k, node) in self.nodes.iter().enumerate() {
            let ending = own.endings[k] - constant.map_or(0.0, |one| level * one.endings[k]);
            let mut weight = factor * node.rate * libm::exp(fraction * node.log_growth) * ending;
            if k == 0 {
                // The first node stands for the geometric series of all those below it.
                weight /= -libm::expm1(-STEP * (1.0 + fraction));
            }
            add_quotients(&mut real, &mut shares, weight, node.growth, &self.real, &self.imaginary);
        }
        let ordinate = |j: usize| {
            let plain =
                own.ordinates[j] - constant.map_or(Complex::ZERO, |one| level * one.ordinates[j]);
            let cut_off = Complex::new(real[j], -shares[j] * self.imaginary[j]);
            (complex_exp(fraction * self.logs[j]) * plain + cut_off).norm_sqr()
        };
        (0..m).map(ordinate).sum::<f64>() / (TAU * data.len() as f64 * m as f64)
    }

    fn transform(&self, data: &[f64], differences: f64) -> Transform {
        let mut series = fractional_difference(data, differences);
        let ordinates = self.fourier.apply(centered(&series))[1..=self.logs.len()].to_vec();
        series.reverse();
        let endings = self.nodes.iter().map(|node| discounted_sum(&series, node.rate)).collect();
        Transform { ordinates, endings }
    }
}

/// Σ_t values_t·exp(−rate·t), with t from 0.
fn discounted_sum(values: &[f64], rate: f64) -> f64 {
    let values = &values[..values.len().min((FORGOTTEN / rate).ceil() as usize)];
    let (mut weights, decay) = ([1.0; BLOCK], libm::exp(-rate));
    for t in 1..BLOCK.min(values.len()) {
        weights[t] = weights[t - 1] * decay;
    }
    let block_decay = libm::exp(-rate * BLOCK as f64);
    values.chunks(BLOCK).rev().fold(0.0, |later, block| later * block_decay + dot(block, &weights))
}

/// Adds the real part of weight/(growth + a) to `sums`, and weight/|growth + a|² to `shares`.
fn add_quotients(
    sums: &mut [f64],
    shares: &mut [f64],
    weight: f64,
    growth: f64,
    real: &[f64],
    imaginary: &[f64],
) {
    for (((sum, total), real), imaginary) in sums.iter_mut().zip(shares).zip(real).zip(imaginary) {
        let shifted = growth + real;
        let share = weight / (shifted * shifted + imaginary * imaginary);
        *sum += share * shifted;
        *total += share;
    }
}
