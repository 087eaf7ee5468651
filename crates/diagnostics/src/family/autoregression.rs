//! Fits an autoregression, with or without a linear trend, by the Whittle likelihood.
//!
//! Let W_j be the Fourier transform of n observations at the frequency λ_j = 2πj/n, and g_j the
//! spectrum of a model there. The *deviance*, −2 times the log likelihood less a constant, is
//! N·ln Σ |W_j|²/g_j + Σ ln g_j, summed over the N = n − 1 frequencies other than zero. For an
//! autoregression with the polynomial a, the first sum is a quadratic form in the coefficients, and
//! the second is close to 2·ln a(1). That term corrects for the unknown mean.
//!
//! The transform treats a series as a circle, so a persistent series has a jump from its last value
//! to its first. The jump has the transform T_j of a linear trend, and would swamp the high
//! frequencies. A fit may therefore remove a multiple of T_j. That multiple is treated as a random
//! effect, so that fits with and without it have comparable likelihoods.

/// The highest order of an autoregression.
pub(super) const MOST_LAGS: usize = 8;

/// One number for each lag from 0 to [`MOST_LAGS`].
type ByLag = [f64; MOST_LAGS + 1];

/// The sums Σ x_j·cos(k·λ_j)/h_j for each lag k, where h is the spectrum of the rest of the model.
#[derive(Default)]
pub(super) struct CosineSums {
    /// The sums for x = |W|², which are the autocovariances of the series filtered by the rest.
    pub(super) series: ByLag,
    /// The sums for x = Re(W·conj T).
    pub(super) cross: ByLag,
    /// The sums for x = |T|².
    pub(super) trend: ByLag,
}

/// What a fit may do, and what that costs.
#[derive(Clone, Copy)]
pub(super) struct FitLimits {
    /// The number N of frequencies.
    pub(super) frequencies: f64,
    /// The largest real root, as the reciprocal of a zero of the polynomial.
    pub(super) largest_root: f64,
    /// The amount by which a trend must lower the deviance.
    pub(super) trend_penalty: f64,
    /// What the jump adds to the deviance at least. A nonstationary model expects a large jump, and
    /// must pay for that variance even if the series happens to end where it began.
    pub(super) least_jump_cost: f64,
}

/// A fitted autoregression.
#[derive(Clone, Copy)]
pub(super) struct Autoregression {
    order: usize,
    /// The polynomial 1, −a_1, …, −a_p, padded with zeros.
    polynomial: ByLag,
    /// The multiple of the trend's transform that was removed.
    pub(super) slope: f64,
    /// The deviance without the term Σ ln h_j, and with the penalty for any trend.
    pub(super) deviance: f64,
}

impl Autoregression {
    /// Fits the autoregression of this `order`, with a trend if that lowers the deviance.
    pub(super) fn fit(sums: &CosineSums, order: usize, limits: FitLimits) -> Self {
        /// The coefficients and the slope are fitted in turn this many times.
        const ROUNDS: usize = 2;
        let count = limits.frequencies;
        let mut polynomial = fit_polynomial(&sums.series, order, limits);
        let mut squares = FilteredSquares::new(sums, &polynomial[..=order]);
        let deviance = count * libm::log(squares.total) + 2.0 * libm::log(polynomial.iter().sum());
        let plain =
            Self { order, polynomial, slope: 0.0, deviance: deviance + limits.least_jump_cost };
        if count * squares.explained
            <= (limits.trend_penalty - limits.least_jump_cost) * squares.left()
        {
            return plain;
        }
        for _ in 0..ROUNDS {
            let slope = squares.slope;
            let detrended: ByLag = std::array::from_fn(|lag| {
                sums.series[lag] - slope * (2.0 * sums.cross[lag] - slope * sums.trend[lag])
            });
            polynomial = fit_polynomial(&detrended, order, limits);
            squares = FilteredSquares::new(sums, &polynomial[..=order]);
        }
        // A random effect with the squared t ratio z² adds 1 + ln z² at its best variance.
        let squared_ratio = (count * squares.explained / squares.left()).max(1.0);
        let jump_cost = 1.0 + libm::log(squared_ratio) + limits.trend_penalty;
        let deviance = count * libm::log(squares.left())
            + 2.0 * libm::log(polynomial.iter().sum())
            + jump_cost.max(limits.least_jump_cost);
        let detrended = Self { order, polynomial, slope: squares.slope, deviance };
        if deviance < plain.deviance { detrended } else { plain }
    }

    /// The value a(1) of the polynomial, which is 1 less the sum of the coefficients.
    pub(super) fn at_one(&self) -> f64 {
        self.polynomial.iter().sum()
    }

    /// The coefficients a_1 to a_p.
    pub(super) fn coefficients(&self) -> Vec<f64> {
        self.polynomial[1..=self.order].iter().map(|term| -term).collect()
    }
}

/// The sum of squares of the filtered series, and its regression on the filtered trend.
struct FilteredSquares {
    total: f64,
    /// The part of `total` that the trend explains.
    explained: f64,
    slope: f64,
}

impl FilteredSquares {
    fn new(sums: &CosineSums, polynomial: &[f64]) -> Self {
        let (mut total, mut cross, mut trend) = (0.0, 0.0, 0.0);
        for lag in 0..polynomial.len() {
            let products: f64 = polynomial.iter().zip(&polynomial[lag..]).map(|(a, b)| a * b).sum();
            let weight = if lag == 0 { products } else { 2.0 * products };
            total += weight * sums.series[lag];
            cross += weight * sums.cross[lag];
            trend += weight * sums.trend[lag];
        }
        let total = total.max(ROUNDING * sums.series[0]);
        Self { total, explained: cross * cross / trend, slope: cross / trend }
    }

    /// The sum of squares that the trend leaves.
    fn left(&self) -> f64 {
        (self.total - self.explained).max(ROUNDING * self.total)
    }
}

/// The share of a sum of squares below which what remains of it is rounding error.
const ROUNDING: f64 = 1e-14;

/// Returns the polynomial of this `order` with the lowest deviance for these autocovariances.
fn fit_polynomial(covariances: &ByLag, order: usize, limits: FitLimits) -> ByLag {
    // The Levinson recursion gives the Yule–Walker polynomial and its sum of squares `variance`.
    // It also gives `direction` = Γ⁻¹·1, for the matrix Γ of the autocovariances. Moving the
    // coefficients that way changes their sum at the least cost in fit.
    let (mut polynomial, mut direction) = (ByLag::default(), ByLag::default());
    polynomial[0] = 1.0;
    let mut variance = covariances[0].max(f64::MIN_POSITIVE);
    for lags in 1..=order {
        let weight = polynomial[..lags].iter().sum::<f64>() / variance;
        let mut unexplained = 0.0;
        for lag in 0..lags {
            direction[lags - lag] += weight * polynomial[lag];
            unexplained += polynomial[lag] * covariances[lags - lag];
        }
        let partial = (unexplained / variance).clamp(ROUNDING - 1.0, 1.0 - ROUNDING);
        let shorter = polynomial;
        for lag in 1..=lags {
            polynomial[lag] -= partial * shorter[lags - lag];
        }
        variance *= 1.0 - partial * partial;
    }
    if order == 0 {
        return polynomial;
    }
    // A move by t gives the deviance N·ln(variance + t²·s) + 2·ln(a(1) − t·s), where s is the sum
    // of `direction`. The smaller root of a quadratic is its minimum, if it has one.
    let (count, root) = (limits.frequencies, limits.largest_root);
    let (at_one, rate) = (polynomial.iter().sum::<f64>(), direction.iter().sum::<f64>());
    let discriminant = (count * at_one).powi(2) - 4.0 * (count + 1.0) * rate * variance;
    let mut distance = match discriminant > 0.0 {
        true => 2.0 * variance / (count * at_one + discriminant.sqrt()),
        false => f64::INFINITY,
    };
    // No real root may pass the limit, and no pair of roots may be nearer to 1 than two at the
    // limit.
    let at_limit = |terms: &ByLag| terms[..=order].iter().rfold(0.0, |sum, term| sum / root + term);
    if at_limit(&direction) > 0.0 {
        distance = distance.min(at_limit(&polynomial) / at_limit(&direction));
    }
    distance = distance.min((at_one - (1.0 - root).powi(2)) / rate);
    std::array::from_fn(|lag| polynomial[lag] - distance * direction[lag])
}
