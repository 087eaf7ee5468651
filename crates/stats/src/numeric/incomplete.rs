//! The tails and quantiles of the chi-squared and F distributions, from the incomplete gamma and
//! beta functions.
//!
//! The *near* tail at x is the one that runs from x away from the centre of the distribution. It is
//! the density of ln x times a series or a continued fraction, and so keeps its digits however
//! small it is. The other tail is 1 less the near one.

/// Quantiles are sought between this number, about exp(690), and its reciprocal.
const LARGEST: f64 = 4.6e299;
/// No series, fraction or search takes more steps than this. They need about the square root of the
/// degrees of freedom at worst.
const MOST_STEPS: u32 = 1 << 20;

/// A distribution at one point x, which is positive and finite.
pub(super) struct Point {
    /// The logarithm of the density of ln x.
    log_density: f64,
    /// The derivative of `log_density` with respect to ln x.
    slope: f64,
    /// The near tail, divided by the density of ln x.
    ratio: f64,
    /// Whether the near tail is the lower one.
    is_lower: bool,
}

/// A distribution on the positive numbers, under which ln x has a log-concave density.
pub(super) trait Tails {
    /// Describes the distribution at x.
    fn at(&self, x: f64) -> Point;

    /// Returns P(X ≤ x) and P(X > x).
    fn tails(&self, x: f64) -> [f64; 2] {
        if x <= 0.0 || x == f64::INFINITY {
            return [f64::from(x > 0.0), f64::from(x <= 0.0)];
        }
        let point = self.at(x);
        let near = libm::exp(point.log_density) * point.ratio;
        if point.is_lower { [near, 1.0 - near] } else { [1.0 - near, near] }
    }

    /// Returns the x with these two tails, by Halley's method from `start`. It works on the
    /// logarithm of the smaller tail as a function of ln x. That is concave, so Newton's steps,
    /// which are taken far from the solution, converge from anywhere.
    fn quantile(&self, [below, above]: [f64; 2], start: f64) -> f64 {
        /// The error after a step of Halley's is about the cube of the error before it.
        const NEARLY_THERE: f64 = 1e-5;
        let (is_lower, target) = (below < above, libm::log(below.min(above)));
        let mut x = start.clamp(1.0 / LARGEST, LARGEST);
        for _ in 0..MOST_STEPS {
            let point = self.at(x);
            let (log_tail, hazard) = if point.is_lower == is_lower {
                (point.log_density + libm::log(point.ratio), 1.0 / point.ratio)
            } else {
                let density = libm::exp(point.log_density);
                let tail = 1.0 - density * point.ratio;
                (libm::log(tail), density / tail)
            };
            let (gap, derivative) = (target - log_tail, if is_lower { hazard } else { -hazard });
            let newton = gap / derivative;
            let bend = newton * (point.slope - derivative) / 2.0;
            let step = if bend.abs() < 0.5 { newton / (1.0 + bend) } else { newton };
            let next = (x * libm::exp(step)).clamp(1.0 / LARGEST, LARGEST);
            if next == x || next.is_nan() || gap.abs().max(step.abs()) < NEARLY_THERE {
                return if next == LARGEST { f64::INFINITY } else { next };
            }
            x = next;
        }
        x
    }
}

/// The chi-squared distribution, which is that of twice a gamma variable.
pub(super) struct ChiSquared {
    /// Half the degrees of freedom.
    shape: f64,
    log_gamma: f64,
}

impl ChiSquared {
    pub(super) fn new(df: f64) -> Self {
        Self { shape: df / 2.0, log_gamma: libm::lgamma(df / 2.0) }
    }
}

impl Tails for ChiSquared {
    /// Uses the power series of the lower tail, or Legendre's continued fraction for the upper.
    fn at(&self, x: f64) -> Point {
        let (a, x) = (self.shape, x / 2.0);
        let is_lower = x < a + 1.0;
        let ratio = if is_lower {
            let (mut term, mut sum) = (1.0, 1.0);
            for m in (1..MOST_STEPS).map(f64::from) {
                term *= x / (a + m);
                sum += term;
                if term <= f64::EPSILON / 2.0 * sum {
                    break;
                }
            }
            sum / a
        } else {
            reciprocal_fraction(x + 1.0 - a, |m| (m * (a - m), x + 1.0 - a + 2.0 * m))
        };
        Point { log_density: a * libm::log(x) - x - self.log_gamma, slope: a - x, ratio, is_lower }
    }
}

/// The F distribution. With the *odds* r = F·a/b, r/(1 + r) has the beta distribution (a, b).
pub(super) struct Fisher {
    /// Half the degrees of freedom of the numerator and of the denominator: a and b.
    shapes: [f64; 2],
    log_beta: f64,
}

impl Fisher {
    pub(super) fn new(numerator_df: f64, denominator_df: f64) -> Self {
        let (a, b) = (numerator_df / 2.0, denominator_df / 2.0);
        let log_beta = libm::lgamma(a.min(b)) - log_gamma_rise(a.max(b), a.min(b));
        Self { shapes: [a, b], log_beta }
    }
}

/// Returns ln Γ(x + `step`) − ln Γ(x). For a large x it takes the difference within Stirling's
/// series, since that of the two logarithms would lose digits.
fn log_gamma_rise(x: f64, step: f64) -> f64 {
    if x < 30.0 {
        return libm::lgamma(x + step) - libm::lgamma(x);
    }
    let remainder = |x: f64| {
        let square = 1.0 / (x * x);
        (1.0 / 12.0 - square * (1.0 / 360.0 - square * (1.0 / 1260.0 - square / 1680.0))) / x
    };
    let leading = (x - 0.5) * libm::log1p(step / x) - step + step * libm::log(x + step);
    leading + (remainder(x + step) - remainder(x))
}

impl Tails for Fisher {
    /// Uses the continued fraction of DiDonato and Morris (1992), which takes both the beta
    /// variable x and y = 1 − x, and so loses no digits if either is tiny.
    fn at(&self, statistic: f64) -> Point {
        let [a, b] = self.shapes;
        let odds = statistic * (a / b);
        let (x, y) = (1.0 / (1.0 + 1.0 / odds), 1.0 / (1.0 + odds));
        let log_density = -a * libm::log1p(1.0 / odds) - b * libm::log1p(odds) - self.log_beta;
        let (slope, is_lower) = (a * y - b * x, x * (b + 1.0) < y * (a + 1.0));
        // The upper tail is the lower tail of y, whose shapes are swapped.
        let (a, b, x, y) = if is_lower { (a, b, x, y) } else { (b, a, y, x) };
        let lead = a * y - b * x + 1.0;
        let mut next_inverse = 1.0 / (a + 1.0);
        let ratio = reciprocal_fraction(a * lead * next_inverse, |m| {
            let inverse = std::mem::replace(&mut next_inverse, 1.0 / (a + 2.0 * m + 1.0));
            let (shared, earlier) = (m * (b - m) * x * inverse, a + (m - 1.0));
            (
                earlier * (earlier + b) * x * inverse * shared,
                m + shared + (a + m) * (lead + m * (1.0 + y)) * next_inverse,
            )
        });
        Point { log_density, slope, ratio, is_lower }
    }
}

/// Returns 1/(`first` + a_1/(b_1 + a_2/(b_2 + …))), where `terms` gives (a_m, b_m) for m = 1, 2, …
/// in turn. Wallis's recurrence gives the numerator and the denominator of each approximation, and
/// needs no division.
fn reciprocal_fraction(first: f64, mut terms: impl FnMut(f64) -> (f64, f64)) -> f64 {
    /// The numerators and denominators are divided by this power of 2 when they exceed it.
    const RESCALE: f64 = (1_u128 << 127) as f64;
    // Each pair has the last value and the one before it. The last two approximations differ by
    // `gap`, divided by both their denominators.
    let (mut top, mut bottom, mut gap) = ([1.0, 0.0], [first, 1.0], 1.0);
    for m in (1..MOST_STEPS).map(f64::from) {
        let is_open = f64::abs(gap) > f64::EPSILON / 2.0 * f64::abs(top[1] * bottom[0]);
        // A huge first term, which could overflow the recurrence, makes the others negligible.
        if !is_open || first > RESCALE {
            break;
        }
        let (a, b) = terms(m);
        top = [b * top[0] + a * top[1], top[0]];
        bottom = [b * bottom[0] + a * bottom[1], bottom[0]];
        gap *= a;
        if bottom[0] > RESCALE {
            (top, bottom) = (top.map(|value| value / RESCALE), bottom.map(|value| value / RESCALE));
            gap /= RESCALE * RESCALE;
        }
    }
    top[0] / bottom[0]
}
