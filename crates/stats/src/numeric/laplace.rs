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

use super::fft::Complex;

/// On the line a = DAMPING/(2x), the trapezoidal rule has an error of about exp(−DAMPING).
const DAMPING: f64 = 18.0;
/// The number of final terms to which Euler summation gives falling weights.
const EULER_TERMS: usize = 12;
/// The transform of the tail is 0/0 at s = 0, so |a| is kept at least `CLEARANCE`/(the mean of Q).
const CLEARANCE: f64 = 1e-3;
const MAX_STEPS: usize = 60;

/// The distribution of a positive random variable Q, given by its Laplace transform.
pub(crate) struct QuadraticForm<F> {
    pub(crate) mean: f64,
    pub(crate) sd: f64,
    /// The tail falls off as exp(−decay_rate·x).
    pub(crate) decay_rate: f64,
    /// ln E exp(−sQ), on the branch that is continuous in the upper half plane.
    pub(crate) log_transform: F,
}

impl<F: Fn(Complex) -> Complex> QuadraticForm<F> {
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
        // The terms with full weight. A narrow distribution needs more of them.
        let plain_terms = 16 + (2.0 * self.mean / self.sd) as usize;
        let (mut tail, mut density, growth) = (0.0, 0.0, libm::exp(real * x));
        // Averaging the partial sums gives the m-th of the final terms the weight P(B ≥ m), where
        // B is binomial with `EULER_TERMS` trials and probability ½.
        let (mut weight, mut binomial) = (1.0, 0.5_f64.powi(EULER_TERMS as i32));
        for k in 0..=plain_terms + EULER_TERMS {
            if let Some(averaged) = k.checked_sub(plain_terms + 1) {
                weight -= binomial;
                binomial *= (EULER_TERMS - averaged) as f64 / (averaged + 1) as f64;
            }
            let s = Complex::new(real, PI * k as f64 / x);
            let mut log = (self.log_transform)(s);
            // φ is real on the real axis.
            if k == 0 {
                log.im = 0.0;
            }
            let factor = match k {
                0 => 0.5,
                _ if k % 2 == 0 => weight,
                _ => -weight,
            };
            let transform = complex_exp(log + real * x);
            tail += factor * ((growth - transform) / s).re;
            density += factor * transform.re;
        }
        (tail / x, density / x)
    }
}

pub(crate) fn complex_exp(z: Complex) -> Complex {
    let (sine, cosine) = libm::sincos(z.im);
    libm::exp(z.re) * Complex::new(cosine, sine)
}

pub(crate) fn complex_ln(z: Complex) -> Complex {
    Complex::new(libm::log(z.norm_sqr()) / 2.0, libm::atan2(z.im, z.re))
}

/// Returns the principal square root of a nonzero number in the upper half plane.
pub(crate) fn complex_sqrt(z: Complex) -> Complex {
    let larger = f64::midpoint(z.norm_sqr().sqrt(), z.re.abs()).sqrt();
    let smaller = z.im / (2.0 * larger);
    if z.re >= 0.0 { Complex::new(larger, smaller) } else { Complex::new(smaller, larger) }
}
