//! Tail probabilities and critical values of a weighted sum Q of chi-squared variables, from its
//! Laplace transform φ(s) = E exp(−sQ). Several test statistics have such a limit distribution,
//! among them that of the KPSS test of stationarity.
//!
//! The density of Q has the transform φ(s), and the tail P(Q > x) has (1 − φ(s))/s. A transform F
//! is inverted at x by the trapezoidal rule on the vertical line Re s = a in the complex plane:
//!
//! f(x) ≈ (exp(ax)/x)·Σ_{k≥0} (−1)^k·Re F(a + iπk/x), with the term k = 0 halved.
//!
//! The terms alternate in sign, so the last partial sums are averaged with binomial weights (Euler
//! summation), which converges much faster.

use std::f64::consts::PI;

use super::elementary::{complex_exponentials, complex_quotients};
use super::fft::Complex;
use super::lanes::*;

/// On the line a = DAMPING/(2x), the trapezoidal rule has an error of about exp(−DAMPING).
const DAMPING: f64 = 18.0;
/// The number of final terms to which Euler summation gives falling weights.
const EULER_TERMS: usize = 12;
/// The transform of the tail is 0/0 at s = 0, so |a| is kept at least `CLEARANCE`/(the mean of Q).
const CLEARANCE: f64 = 1e-3;
const MAX_STEPS: usize = 60;

/// The function ln E exp(−sQ), on the branch that is continuous in the upper half plane.
pub(crate) trait LogTransform {
    /// Returns its values at the `points` s, which come in groups of eight.
    fn at(&self, points: &[ComplexLanes]) -> Vec<ComplexLanes>;
}

impl<F: Fn(Complex) -> Complex> LogTransform for F {
    fn at(&self, points: &[ComplexLanes]) -> Vec<ComplexLanes> {
        let group = |[re, im]: &ComplexLanes| {
            let logs: [Complex; LANES] = std::array::from_fn(|i| self(Complex::new(re[i], im[i])));
            [logs.map(|log| log.re), logs.map(|log| log.im)]
        };
        points.iter().map(group).collect()
    }
}

/// The distribution of a positive random variable Q, given by its Laplace transform.
pub(crate) struct QuadraticForm<F> {
    pub(crate) mean: f64,
    pub(crate) sd: f64,
    /// The tail falls off as exp(−decay_rate·x).
    pub(crate) decay_rate: f64,
    pub(crate) log_transform: F,
}

impl<F: LogTransform> QuadraticForm<F> {
    /// Returns the probability that Q exceeds `x`, taken as 1 if `x` is below 1% of the mean.
    pub(crate) fn tail(&self, x: f64) -> f64 {
        if x < 0.01 * self.mean { 1.0 } else { self.tail_and_density(x).0.clamp(0.0, 1.0) }
    }

    /// Returns the value that Q exceeds with a small `probability`, by Newton's method on the
    /// logarithm of the tail.
    pub(crate) fn critical_value(&self, probability: f64) -> f64 {
        let mut x = self.mean + 2.0 * self.sd;
        for _ in 0..MAX_STEPS {
            let (tail, density) = self.tail_and_density(x);
            let step = libm::log(tail / probability) * tail / density;
            x += step;
            if step.abs() < 1e-7 * x {
                break;
            }
        }
        x
    }

    /// Returns P(Q > x), and the density of Q at `x`.
    fn tail_and_density(&self, x: f64) -> (f64, f64) {
        // `real` is a. For x above the mean, the line moves left, towards the saddle point of
        // exp(sx)·φ(s), which keeps the relative error of a tiny tail probability small.
        let mut real = DAMPING / (2.0 * x) - self.decay_rate * (1.0 - self.mean / x).max(0.0);
        if real.abs() * self.mean < CLEARANCE {
            real = CLEARANCE / self.mean;
        }
        // A narrow distribution needs more terms with full weight.
        let factors = term_factors(16 + (2.0 * self.mean / self.sd) as usize);
        let heights = |group: usize| std::array::from_fn(|i| PI * (LANES * group + i) as f64 / x);
        let points: Vec<ComplexLanes> =
            (0..factors.len()).map(|group| [[real; LANES], heights(group)]).collect();
        let mut logs = self.log_transform.at(&points);
        // φ is real on the real axis.
        logs[0][1][0] = 0.0;
        let (tail, density) = sum_terms(&factors, &points, &logs, real * x);
        (tail / x, density / x)
    }
}

/// Returns the sign times the weight of each term. The weights fall after the term `plain_terms`.
fn term_factors(plain_terms: usize) -> Vec<Lanes> {
    let mut groups = vec![[0.0; LANES]; (plain_terms + 1 + EULER_TERMS).div_ceil(LANES)];
    let factors = groups.as_flattened_mut();
    factors[0] = 0.5;
    factors[1..=plain_terms].fill(1.0);
    // Averaging the partial sums gives the m-th of the final terms the weight P(B ≥ m), where B is
    // binomial with `EULER_TERMS` trials and probability ½.
    let (mut weight, mut binomial) = (1.0, 0.5_f64.powi(EULER_TERMS as i32));
    for averaged in 0..EULER_TERMS {
        weight -= binomial;
        binomial *= (EULER_TERMS - averaged) as f64 / (averaged + 1) as f64;
        factors[plain_terms + 1 + averaged] = weight;
    }
    factors.iter_mut().skip(1).step_by(2).for_each(|factor| *factor = -*factor);
    groups
}

/// Returns x times the tail and x times the density, from the `logs` of φ at the `points`.
/// `exponent` is a·x.
fn sum_terms(
    factors: &[Lanes],
    points: &[ComplexLanes],
    logs: &[ComplexLanes],
    exponent: f64,
) -> (f64, f64) {
    let growth = Complex::from(libm::exp(exponent));
    vectorised!(|simd| {
        let (mut tail, mut density) = (splat(simd, 0.0), splat(simd, 0.0));
        for ((factors, s), log) in factors.iter().zip(points).zip(logs) {
            let log = Complexes::load(simd, log) + Complexes::splat(simd, exponent.into());
            let transform = complex_exponentials(simd, log);
            let rest = Complexes::splat(simd, growth) - transform;
            tail += load(simd, factors) * complex_quotients(rest, Complexes::load(simd, s)).re;
            density += load(simd, factors) * transform.re;
        }
        (across(tail), across(density))
    })
}

/// Returns the principal logarithm.
pub(crate) fn complex_ln(z: Complex) -> Complex {
    Complex::new(libm::log(z.norm_sqr()) / 2.0, libm::atan2(z.im, z.re))
}
