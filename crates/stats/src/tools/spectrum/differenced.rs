//! The periodogram of the fractional difference Δ^d x at the lowest Fourier frequencies λ = 2πj/n,
//! for many orders d from one Fourier transform X of the n observations x_1, …, x_n. The exact
//! local Whittle estimator of d needs it at every d that it tries. The *bandwidth* is the number of
//! frequencies, and an *ordinate* is a transform's or a periodogram's value at one of them.
//!
//! Δ^d x_t = Σ_k π_k·x_{t−k}, where π_k are the coefficients of (1 − L)^d for the lag operator L,
//! and x is zero before the sample. For |d| ≤ ½ and k ≥ 1, π_k is a mixture of exponentials with
//! *rates* v > 0: π_k = −(sin πd/π)·∫ exp(−vk)·g^d dv, with the *growth* g = exp(v) − 1. With the
//! *gain* a = 1 − exp(−iλ), the transform of Δ^d x is then
//!
//! a^d·X(λ) + (sin πd/π)·∫ g^d·y(v)/(g + a) dv, where y(v) = Σ_t x_t·exp(−v·(n − t)).
//!
//! The first term would be exact if the filtered series ran on for ever, and the integral takes out
//! the part that the end of the sample cuts off. The trapezoidal rule in ln v gives it to about
//! twelve digits from some hundred *nodes* (values of v), so each d costs a multiple of the
//! bandwidth, whatever n is. For any other d, the nearest whole number of differences comes first.
//!
//! The arithmetic is SIMD: `Lanes` is eight numbers, `ComplexLanes` is eight real parts and then
//! eight imaginary ones, and `Complexes` is the same in registers. `vectorised!` runs a block with
//! the processor's best instructions. No sum here may change its order: its rounding decides the
//! eighth and ninth digits of an estimate of d, and users' saved results are verified to nine
//! digits.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};
use std::iter::successors;
use std::sync::Arc;
use std::sync::OnceLock;

use super::whittle::{HIGHEST_ORDER, LOWEST_ORDER};
use crate::numeric::lanes::*;
use crate::numeric::*;

/// The step in ln v. The rule's error is about exp(−π²/STEP).
const STEP: f64 = 1.0 / 3.0;
/// The lowest rate is this over n. Below it, the integrand is a plain power of v.
const SLOWEST: f64 = 1e-8;
/// Above this rate, nothing is left of the integrand.
const FASTEST: f64 = 60.0;
/// An observation whose weight is below exp(−FORGOTTEN) is left out of y(v).
const FORGOTTEN: f64 = 50.0;
/// y(v) is summed in blocks of this many observations, which share one table of weights.
const BLOCK: usize = 128;
/// The number of whole orders of differencing, −1 to 2, that a search for d from −1 to 2.5 needs.
const WHOLE_ORDERS: usize = (HIGHEST_ORDER - LOWEST_ORDER) as usize + 1;
/// Up to this bandwidth, 1/|g + a|² is stored for each node and frequency, to save divisions.
const WIDEST_KEPT: usize = 1024;

/// The nodes of the trapezoidal rule. The fields of type `Lanes` hold eight nodes in each element.
struct QuadratureNodes {
    /// The rate v at each node.
    rates: Vec<Lanes>,
    /// The growth g = exp(v) − 1 at each node.
    growths: Vec<f64>,
    /// ln g at each node.
    log_growths: Vec<Lanes>,
    /// The weights from which y(v) is summed at each node.
    decays: Vec<Decay>,
}

/// The weights exp(−v·t) at one node, whose rate is v.
struct Decay {
    /// The weights for t = 0, 1, … within a block.
    within: Vec<f64>,
    /// The weight for t = `BLOCK`, which discounts a whole block.
    over_block: f64,
    /// The number of observations whose weight is not negligible.
    reach: usize,
}

/// Eight frequencies λ, one in each SIMD lane. The last group repeats its last frequency as
/// padding.
struct FrequencyGroup {
    /// The complex gain a = 1 − exp(−iλ).
    gain: ComplexLanes,
    /// The complex logarithm of the gain.
    log: ComplexLanes,
    /// 1/|g + a|² at each node. It is empty if the bandwidth exceeds [`WIDEST_KEPT`].
    kernel: Vec<Lanes>,
}

/// The two transforms of a series from which that of its fractional difference follows.
pub(super) struct SeriesTransform {
    /// X(λ) within the bandwidth.
    ordinates: Vec<ComplexLanes>,
    /// y(v) at each node: the sum of the series, discounted backwards from its end.
    endings: Vec<Lanes>,
}

/// One transform for each whole number of differences, from −1 up, made when it is first needed.
pub(super) type TransformCache = [OnceLock<SeriesTransform>; WHOLE_ORDERS];

/// The tables that depend only on the length of the series and on the bandwidth.
pub(super) struct DifferencedSpectrum {
    fourier: Arc<RealFourier>,
    bandwidth: usize,
    nodes: Arc<QuadratureNodes>,
    frequencies: Arc<Vec<FrequencyGroup>>,
    /// The transforms of a series of ones, with which a level is subtracted from the data.
    of_constant: TransformCache,
}

impl QuadratureNodes {
    fn new(n: usize) -> Self {
        let rates = (0..).map(|node| SLOWEST / n as f64 * libm::exp(STEP * f64::from(node)));
        let rates: Vec<f64> = rates.take_while(|&rate| rate < FASTEST).collect();
        let decay = |&rate: &f64| {
            let (reach, factor) = ((FORGOTTEN / rate).ceil() as usize, libm::exp(-rate));
            let within = successors(Some(1.0), |weight| Some(weight * factor));
            let within = within.take(BLOCK.min(reach)).collect();
            Decay { within, over_block: libm::exp(-rate * BLOCK as f64), reach }
        };
        let growths: Vec<f64> = rates.iter().map(|&rate| libm::expm1(rate)).collect();
        let log_growths =
            in_lanes(&Vec::from_iter(growths.iter().map(|&growth| libm::log(growth))));
        Self {
            decays: rates.iter().map(decay).collect(),
            rates: in_lanes(&rates),
            growths,
            log_growths,
        }
    }

    /// Σ_t values_t·exp(−v·t) at each node, with t from 0.
    fn discounted_sums(&self, values: &[f64]) -> Vec<Lanes> {
        let mut sums = vec![[0.0; LANES]; self.rates.len()];
        vectorised!(|simd| {
            for (sum, decay) in sums.as_flattened_mut().iter_mut().zip(&self.decays) {
                for block in values[..values.len().min(decay.reach)].chunks(BLOCK).rev() {
                    *sum = *sum * decay.over_block + dot_in(simd, block, &decay.within);
                }
            }
        });
        sums
    }
}

impl FrequencyGroup {
    /// Returns the groups that cover the Fourier frequencies 1 to `bandwidth`.
    fn all(n: usize, bandwidth: usize, nodes: &QuadratureNodes) -> Vec<Self> {
        let group_from = |first: usize| {
            // With h = λ/2, a = 2·sin²h + 2i·sin h·cos h, and ln a = ln(2·sin h) + i·(π/2 − h).
            let halves: Lanes =
                from_fn(|lane| PI * (first + lane).min(bandwidth) as f64 / n as f64);
            let sin_cos = halves.map(libm::sincos);
            let mut group = Self {
                gain: [
                    sin_cos.map(|(sin, _)| 2.0 * sin * sin),
                    sin_cos.map(|(sin, cos)| 2.0 * sin * cos),
                ],
                log: [
                    sin_cos.map(|(sin, _)| libm::log(2.0 * sin)),
                    halves.map(|half| PI / 2.0 - half),
                ],
                kernel: Vec::new(),
            };
            if bandwidth <= WIDEST_KEPT {
                let [re, im] = group.gain;
                let inverses = |growth: &f64| {
                    from_fn(|lane| {
                        1.0 / ((growth + re[lane]) * (growth + re[lane]) + im[lane] * im[lane])
                    })
                };
                group.kernel = nodes.growths.iter().map(inverses).collect();
            }
            group
        };
        (1..=bandwidth).step_by(LANES).map(group_from).collect()
    }

    /// Returns Σ weight/(g + a) over the nodes: the integral for the part that is cut off.
    #[inline(always)]
    fn cut_off<S: Simd>(&self, simd: S, growths: &[f64], weights: &[f64]) -> Complexes<S> {
        let Complexes { re, im } = Complexes::load(simd, &self.gain);
        // Each term is share·(g + re − i·im), where share = weight/|g + a|². `real` sums the real
        // parts, and `shares` the shares.
        let (mut real, mut shares, height) = (splat(simd, 0.0), splat(simd, 0.0), im * im);
        let nodes = growths.iter().zip(weights);
        if self.kernel.is_empty() {
            for (&growth, &weight) in nodes {
                let shifted = re + growth;
                let share = splat(simd, weight) / (shifted * shifted + height);
                (real, shares) = (real + share * shifted, shares + share);
            }
        } else {
            for ((&growth, &weight), inverse) in nodes.zip(&self.kernel) {
                // This finds the share without dividing. The product with the stored inverse is
                // corrected by its exact remainder, and so rounds as the division above does.
                let (shifted, inverse) = (re + growth, load(simd, inverse));
                let rough = inverse * weight;
                let excess = rough.mul_sub(shifted * shifted + height, weight);
                let share = (-excess).mul_add(inverse, rough);
                (real, shares) = (real + share * shifted, shares + share);
            }
        }
        Complexes { re: real, im: -shares * im }
    }
}

impl DifferencedSpectrum {
    /// Prepares for series of length `n`, and a bandwidth of at most n/2.
    pub(super) fn new(n: usize, bandwidth: usize) -> Self {
        // The tables are shared through a cache, which takes a key and a rough size for each.
        let nodes = cached_table(n, 100 * BLOCK, || QuadratureNodes::new(n));
        let frequencies = || FrequencyGroup::all(n, bandwidth, &nodes);
        let size = 5 * bandwidth + 100 * bandwidth.min(WIDEST_KEPT);
        Self {
            fourier: RealFourier::new(n),
            bandwidth,
            frequencies: cached_table((n, bandwidth), size, frequencies),
            nodes,
            of_constant: TransformCache::default(),
        }
    }

    /// Returns the mean of the periodogram of Δ^d(`data` − `level`) within the bandwidth, for a d
    /// from −1 to 2.5. `of_data` caches the transforms of these data between calls.
    pub(super) fn mean_ordinate(
        &self,
        data: &[f64],
        of_data: &TransformCache,
        d: f64,
        level: f64,
    ) -> f64 {
        // d is split into a whole number and a fraction in (−½, ½].
        let whole = (d - 0.5).ceil();
        let (fraction, index) = (d - whole, (whole - LOWEST_ORDER) as usize);
        let mut transform = of_data[index].get_or_init(|| self.transform(data, whole));
        let shifted;
        if level != 0.0 {
            let constant = || self.transform(&vec![1.0; data.len()], whole);
            shifted = transform.minus_scaled(level, self.of_constant[index].get_or_init(constant));
            transform = &shifted;
        }
        let weights = self.weights(fraction, &transform.endings);
        let mut squares = vec![[0.0; LANES]; self.frequencies.len()];
        vectorised!(|simd| {
            let parts = self.frequencies.iter().zip(&transform.ordinates);
            for (square, (frequencies, ordinates)) in squares.iter_mut().zip(parts) {
                // `plain` is a^d·X(λ) for the fraction d, where a^d = exp(d·ln a).
                let log = Complexes::load(simd, &frequencies.log).scaled(fraction);
                let (size, turn) = (exponentials(simd, log.re), rotations(simd, log.im));
                let (power_re, power_im, x) =
                    (size * turn.re, size * turn.im, Complexes::load(simd, ordinates));
                let plain = Complexes {
                    re: power_re * x.re - power_im * x.im,
                    im: power_re * x.im + power_im * x.re,
                };
                let sum =
                    plain + frequencies.cut_off(simd, &self.nodes.growths, weights.as_flattened());
                *square = (sum.re * sum.re + sum.im * sum.im).to_array();
            }
        });
        let total: f64 = squares.as_flattened()[..self.bandwidth].iter().sum();
        total / (TAU * data.len() as f64 * self.bandwidth as f64)
    }

    /// Returns the weight of 1/(g + a) at each node, (sin πd/π)·g^d·y(v)·dv, where d is `fraction`,
    /// y(v) is in `endings`, and dv = v·`STEP`.
    fn weights(&self, fraction: f64, endings: &[Lanes]) -> Vec<Lanes> {
        let (factor, mut weights) = (STEP * libm::sin(PI * fraction) / PI, endings.to_vec());
        vectorised!(|simd| {
            let nodes = self.nodes.rates.iter().zip(&self.nodes.log_growths);
            for (weight, (rates, log_growths)) in weights.iter_mut().zip(nodes) {
                let power = exponentials(simd, load(simd, log_growths) * fraction);
                *weight = (load(simd, rates) * factor * power * load(simd, weight)).to_array();
            }
        });
        // Below the first node the weights would fall geometrically, as v^(1 + d). Their sum is
        // added to that node's weight.
        weights[0][0] /= -libm::expm1(-STEP * (1.0 + fraction));
        weights
    }

    /// Transforms the data after a whole number of `differences`, which may be negative.
    fn transform(&self, data: &[f64], differences: f64) -> SeriesTransform {
        let mut series = fractional_difference(data, differences);
        let pair = |eight: &[Complex]| {
            let eight: [_; LANES] = from_fn(|lane| eight.get(lane).copied().unwrap_or_default());
            [eight.map(|ordinate| ordinate.re), eight.map(|ordinate| ordinate.im)]
        };
        // Demeaning changes no ordinate but the one at frequency zero, and reduces rounding error.
        let spectrum = self.fourier.apply(centered(&series));
        let ordinates = spectrum[1..=self.bandwidth].chunks(LANES).map(pair).collect();
        series.reverse();
        SeriesTransform { ordinates, endings: self.nodes.discounted_sums(&series) }
    }
}

impl SeriesTransform {
    /// Returns the transform of this series less `factor` times the `other` series.
    fn minus_scaled(&self, factor: f64, other: &Self) -> Self {
        let (mut ordinates, mut endings) = (self.ordinates.clone(), self.endings.clone());
        let (target, others) = (ordinates.as_flattened_mut(), other.ordinates.as_flattened());
        add_scaled(target.as_flattened_mut(), -factor, others.as_flattened());
        add_scaled(endings.as_flattened_mut(), -factor, other.endings.as_flattened());
        Self { ordinates, endings }
    }
}
