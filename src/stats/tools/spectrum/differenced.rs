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

use std::array::from_fn;
use std::cell::OnceCell;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use super::whittle::{HIGHEST_ORDER, LOWEST_ORDER};
use crate::stats::numeric::lanes::*;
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
/// Up to this bandwidth, 1/|g + a|² is kept for each node and frequency.
const WIDEST_KEPT: usize = 1024;

/// Eight nodes.
struct Nodes {
    /// v, g and ln g.
    rates: Lanes,
    growths: Lanes,
    log_growths: Lanes,
    /// exp(−v·t) for t within a block, and for its length.
    decays: Vec<Lanes>,
    block_decay: Lanes,
}

/// Eight frequencies. Those that fill up the last eight have a `share` of 0, and the others of 1.
struct Frequencies {
    /// a, and its logarithm.
    gain: Pair,
    log: Pair,
    share: Lanes,
    /// 1/|g + a|² at each node, if that is kept.
    kernel: Vec<Lanes>,
}

/// All that the formula needs of a series.
pub(super) struct Transform {
    /// X(λ) within the bandwidth.
    ordinates: Vec<Pair>,
    /// y(v) at each node.
    endings: Vec<Lanes>,
}

/// One transform for each whole number of differences, made when it is first needed.
pub(super) type Transforms = [OnceCell<Transform>; WHOLE_ORDERS];

/// All that the formula needs apart from the series.
pub(super) struct DifferencedSpectrum {
    fourier: Arc<RealFourier>,
    bandwidth: usize,
    nodes: Arc<Vec<Nodes>>,
    frequencies: Arc<Vec<Frequencies>>,
    of_constant: Transforms,
}

impl Nodes {
    fn all(n: usize) -> Vec<Self> {
        let rates = (0..).map(|node| SLOWEST / n as f64 * libm::exp(STEP * f64::from(node)));
        let rates: Vec<f64> = rates.take_while(|&rate| rate < FASTEST).collect();
        let eight = |rates: Lanes| {
            // A rate of 0 fills up the last eight, and gives its node no weight.
            let positive = rates.map(|rate| if rate > 0.0 { rate } else { FASTEST });
            let decay = |t: usize| {
                positive.map(|rate| rate * t as f64).map(|power| match power < FORGOTTEN {
                    true => libm::exp(-power),
                    false => 0.0,
                })
            };
            let growths = positive.map(libm::expm1);
            let decays = (0..BLOCK).map(decay).take_while(|decays| decays[0] > 0.0).collect();
            let log_growths = growths.map(libm::log);
            Self { rates, growths, log_growths, decays, block_decay: decay(BLOCK) }
        };
        in_lanes(&rates).into_iter().map(eight).collect()
    }

    /// Σ_t values_t·exp(−v·t), with t from 0.
    fn discounted_sums(&self, values: &[f64]) -> Lanes {
        let values = &values[..values.len().min((FORGOTTEN / self.rates[0]).ceil() as usize)];
        vectorised!(|simd| {
            let mut later = splat(simd, 0.0);
            for block in values.chunks(BLOCK).rev() {
                let count = block.len().min(self.decays.len());
                let (fours, rest) = block[..count].as_chunks::<4>();
                let (decays, last_decays) = self.decays[..count].as_chunks::<4>();
                let mut sums = [splat(simd, 0.0); 4];
                for (four, decays) in fours.iter().zip(decays) {
                    for k in 0..4 {
                        sums[k] = load(simd, &decays[k]).mul_add(four[k], sums[k]);
                    }
                }
                for (&value, decays) in rest.iter().zip(last_decays) {
                    sums[0] += load(simd, decays) * value;
                }
                let own = (sums[0] + sums[1]) + (sums[2] + sums[3]);
                later = later * load(simd, &self.block_decay) + own;
            }
            later.to_array()
        })
    }
}

impl Frequencies {
    fn all(n: usize, bandwidth: usize, nodes: &[Nodes]) -> Vec<Self> {
        let eight = |first: usize| {
            let halves: Lanes =
                from_fn(|lane| PI * (first + lane).min(bandwidth) as f64 / n as f64);
            let turns = halves.map(libm::sincos);
            let mut own = Self {
                gain: [
                    turns.map(|(sin, _)| 2.0 * sin * sin),
                    turns.map(|(sin, cos)| 2.0 * sin * cos),
                ],
                log: [
                    turns.map(|(sin, _)| libm::log(2.0 * sin)),
                    halves.map(|half| PI / 2.0 - half),
                ],
                share: from_fn(|lane| f64::from(first + lane <= bandwidth)),
                kernel: Vec::new(),
            };
            if bandwidth <= WIDEST_KEPT {
                own.kernel = own.new_kernel(nodes);
            }
            own
        };
        (1..=bandwidth).step_by(LANES).map(eight).collect()
    }

    fn new_kernel(&self, nodes: &[Nodes]) -> Vec<Lanes> {
        let mut kernel = vec![[0.0; LANES]; LANES * nodes.len()];
        vectorised!(|simd| {
            let Complexes { re, im } = Complexes::load(simd, &self.gain);
            for (rows, nodes) in kernel.as_chunks_mut::<LANES>().0.iter_mut().zip(nodes) {
                for (row, growth) in rows.iter_mut().zip(nodes.growths) {
                    let square = Complexes { re: re + growth, im }.squared_modulus();
                    *row = (splat(simd, 1.0) / square).to_array();
                }
            }
        });
        kernel
    }

    /// Σ w/(g + a) over the nodes, given each w and w·g.
    #[inline(always)]
    fn cut_off<S: Simd>(&self, simd: S, kernel: &[Lanes], weights: &[Pair]) -> Complexes<S> {
        let [mut plain, mut grown] = [[splat(simd, 0.0); 4]; 2];
        for (rows, [weights, products]) in kernel.as_chunks::<LANES>().0.iter().zip(weights) {
            for k in 0..LANES {
                plain[k % 4] = load(simd, &rows[k]).mul_add(weights[k], plain[k % 4]);
                grown[k % 4] = load(simd, &rows[k]).mul_add(products[k], grown[k % 4]);
            }
        }
        let plain = (plain[0] + plain[1]) + (plain[2] + plain[3]);
        let grown = (grown[0] + grown[1]) + (grown[2] + grown[3]);
        let Complexes { re, im } = Complexes::load(simd, &self.gain);
        Complexes { re: grown + re * plain, im: -(im * plain) }
    }
}

impl DifferencedSpectrum {
    /// For a bandwidth of at most n/2.
    pub(super) fn new(n: usize, bandwidth: usize) -> Self {
        let nodes = shared(n, 100 * BLOCK, || Nodes::all(n));
        let frequencies = || Frequencies::all(n, bandwidth, &nodes);
        let size = 5 * bandwidth + 100 * bandwidth.min(WIDEST_KEPT);
        Self {
            fourier: RealFourier::new(n),
            bandwidth,
            frequencies: shared((n, bandwidth), size, frequencies),
            nodes,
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
        let mut own = of_data[place].get_or_init(|| self.transform(data, whole));
        let shifted;
        if level != 0.0 {
            let constant = || self.transform(&vec![1.0; data.len()], whole);
            shifted = own.less(level, self.of_constant[place].get_or_init(constant));
            own = &shifted;
        }
        let weights = self.weights(fraction, &own.endings);
        let total = vectorised!(|simd| {
            let mut total = splat(simd, 0.0);
            for (frequencies, ordinates) in self.frequencies.iter().zip(&own.ordinates) {
                let new =
                    frequencies.kernel.is_empty().then(|| frequencies.new_kernel(&self.nodes));
                let kernel = new.as_ref().unwrap_or(&frequencies.kernel);
                let log = Complexes::load(simd, &frequencies.log).scaled(fraction);
                let turned = Complexes::load(simd, ordinates).times(rotations(simd, log.im));
                let size = exponentials(simd, log.re);
                let plain = Complexes { re: turned.re * size, im: turned.im * size };
                let square =
                    (plain + frequencies.cut_off(simd, kernel, &weights)).squared_modulus();
                total += square * load(simd, &frequencies.share);
            }
            across(total)
        });
        total / (TAU * data.len() as f64 * self.bandwidth as f64)
    }

    /// The weight of 1/(g + a) at each node, and that times g.
    fn weights(&self, fraction: f64, endings: &[Lanes]) -> Vec<Pair> {
        let factor = STEP * libm::sin(PI * fraction) / PI;
        let mut weights = vec![Pair::default(); endings.len()];
        vectorised!(|simd| {
            for (pair, (nodes, endings)) in weights.iter_mut().zip(self.nodes.iter().zip(endings)) {
                let power = exponentials(simd, load(simd, &nodes.log_growths) * fraction);
                let weight = load(simd, &nodes.rates) * factor * power * load(simd, endings);
                *pair = [weight.to_array(), (weight * load(simd, &nodes.growths)).to_array()];
            }
        });
        // The first node stands for the geometric series of all those below it.
        let rest = -libm::expm1(-STEP * (1.0 + fraction));
        weights[0].iter_mut().for_each(|lanes| lanes[0] /= rest);
        weights
    }

    fn transform(&self, data: &[f64], differences: f64) -> Transform {
        let mut series = fractional_difference(data, differences);
        let pair = |eight: &[Complex]| {
            let eight: [_; LANES] = from_fn(|lane| eight.get(lane).copied().unwrap_or_default());
            [eight.map(|own| own.re), eight.map(|own| own.im)]
        };
        let spectrum = self.fourier.apply(centered(&series));
        let ordinates = spectrum[1..=self.bandwidth].chunks(LANES).map(pair).collect();
        series.reverse();
        let endings = self.nodes.iter().map(|nodes| nodes.discounted_sums(&series)).collect();
        Transform { ordinates, endings }
    }
}

impl Transform {
    /// That of the series less `factor` times another.
    fn less(&self, factor: f64, other: &Self) -> Self {
        let (mut ordinates, mut endings) = (self.ordinates.clone(), self.endings.clone());
        let (own, others) = (ordinates.as_flattened_mut(), other.ordinates.as_flattened());
        add_scaled(own.as_flattened_mut(), -factor, others.as_flattened());
        add_scaled(endings.as_flattened_mut(), -factor, other.endings.as_flattened());
        Self { ordinates, endings }
    }
}
