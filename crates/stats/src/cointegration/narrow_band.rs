//! Narrow-band least squares (Robinson 1994), which estimates a long-run relation y = c + β′x + u
//! between persistent series. It regresses on the slow movements alone: the parts of the series at
//! the lowest Fourier frequencies 2πj/n, for j from 1 to the *bandwidth*.
//!
//! A series has the *order of integration* d if its fractional difference (1 − L)^d, for the lag
//! operator L, has only short-run autocorrelation. The values of that difference are its *shocks*.
//! The *local Whittle* estimator finds d from the periodogram (the sample spectrum) at low
//! frequencies.
//!
//! The error of each slope is a weighted sum Σ w_t·u_t. Its standard error takes u to be
//! *fractional noise*, of order d with uncorrelated shocks, and independent of x. Both d and the
//! shocks' long-run variance (2π times their spectrum near zero) come from the residuals. The
//! p-values use Student's t, to allow for the noise in those two estimates.

use std::f64::consts::TAU;
use std::sync::Arc;

use crate::numeric::*;
use crate::tools::least_squares::{Basis, OlsFit, checked_fit};
use crate::tools::spectrum::{DEFAULT_BANDWIDTH, TwoStepWhittle, periodogram_by};
use crate::{Bandwidth, Error, Result, Trend, options};

options! {
    /// Options of [`narrow_band`].
    NarrowBandOptions {
        /// The number of frequencies: a count, or `Power(a)` for ⌊n^a⌋. `Bandwidth::Auto` is an
        /// error.
        bandwidth: Bandwidth = Bandwidth::Power(0.4),
        /// The coverage of the intervals.
        level: f64 = 0.95,
    }
}

/// The result of [`narrow_band`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NarrowBand {
    /// The slope on each regressor.
    pub coefficients: Vec<f64>,
    /// The standard error of each slope.
    pub std_errors: Vec<f64>,
    /// The two-sided p-value of each slope.
    pub p_values: Vec<f64>,
    /// The half-width of each slope's confidence interval.
    pub margins: Vec<f64>,
    /// The degrees of freedom of each slope's t ratio.
    pub freedoms: Vec<f64>,
    /// The constant that gives the residuals a mean of zero.
    pub constant: f64,
    /// The data less the fitted values.
    pub residuals: Vec<f64>,
    /// The two-step exact local Whittle estimate of the residuals' d, from ⌊n^0.65⌋ frequencies.
    pub d: f64,
    /// The number of frequencies in the regression.
    pub bandwidth: usize,
}

/// Estimates a long-run relation between `y` and the series `x`, which may be stationary.
///
/// The slopes come from least squares on the lowest Fourier frequencies alone, where a persistent
/// regressor dominates less persistent errors. The standard errors take the errors to be fractional
/// noise that is independent of the regressors. The function does not test for cointegration.
///
/// # Errors
///
/// Fails if an option is out of range, there are fewer than 30 observations or no regressors, those
/// are collinear at the frequencies used, or the data are not finite, differ in length or fit
/// exactly.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{ArfimaOptions, arfima, narrow_band};
///
/// // x is integrated of order 0.8, and y is 2x plus independent white noise.
/// let mut persistent = ArfimaOptions::default();
/// (persistent.d, persistent.seed) = (0.8, 1);
/// let x = arfima(500, &persistent)?;
/// let mut y = arfima(500, &Default::default())?;
/// y.iter_mut().zip(&x).for_each(|(y, x)| *y += 2.0 * x);
/// let fit = narrow_band(&y, &[&x], &Default::default())?;
/// assert!((fit.coefficients[0] - 2.0).abs() < 0.2);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Robinson (1994), "Semiparametric analysis of long-memory time series", *Annals of Statistics*
/// 22, 515–539.
pub fn narrow_band(y: &[f64], x: &[&[f64]], options: &NarrowBandOptions) -> Result<NarrowBand> {
    NarrowBandPlan::new(y.len(), options)?.apply(y, x)
}

/// The part of [`narrow_band`] that depends only on the length and the options, so that many
/// samples can share it.
pub struct NarrowBandPlan {
    /// The number of frequencies in the regression.
    bandwidth: usize,
    level: f64,
    /// The number of frequencies from which the d and the long-run variance of the errors are
    /// estimated.
    error_bandwidth: usize,
    /// Estimates the d of a series from `error_bandwidth` frequencies.
    whittle: TwoStepWhittle,
    forward_fft: Arc<Fourier>,
    inverse_fft: Arc<Fourier>,
}

/// The standard error of a slope, and the degrees of freedom of its t ratio.
struct SlopeUncertainty {
    std_error: f64,
    freedom: f64,
}

/// How the errors of a relation move with its regressors in the long run.
pub struct Endogeneity {
    /// The p-value of the hypothesis that they do not.
    pub p_value: f64,
    /// The estimated bias of each slope.
    pub biases: Vec<f64>,
}

impl NarrowBandPlan {
    /// Checks the options, and prepares the method for series of `n` observations.
    pub fn new(n: usize, options: &NarrowBandOptions) -> Result<Self> {
        check_level(options.level)?;
        check_enough(n, 30, "for a narrow-band regression")?;
        let no_rule = || {
            Error::invalid(
                "bandwidth",
                "no rule chooses this bandwidth; give a count or `power(a)`",
            )
        };
        // `fixed` gives the count, or `None` for a choice from the data. The default is ⌊n^0.65⌋.
        let bandwidth = options.bandwidth.fixed(n)?.ok_or_else(no_rule)?;
        let error_bandwidth = DEFAULT_BANDWIDTH.fixed(n)?.ok_or_else(no_rule)?;
        let (forward_fft, inverse_fft) = (Fourier::forward(n), Fourier::inverse(n));
        Ok(Self {
            bandwidth,
            level: options.level,
            error_bandwidth,
            whittle: TwoStepWhittle::new(n, error_bandwidth),
            forward_fft,
            inverse_fft,
        })
    }

    /// The part of a series that lies at the frequencies 1 to `bandwidth`.
    fn band(&self, values: &[f64], bandwidth: usize) -> Vec<f64> {
        let (n, scratch) = (values.len(), &mut FftScratch::default());
        let mut ordinates: Vec<Complex> = centered(values).into_iter().map(Complex::from).collect();
        self.forward_fft.apply(&mut ordinates, scratch);
        ordinates[0] = Complex::ZERO;
        ordinates[bandwidth + 1..].fill(Complex::ZERO);
        self.inverse_fft.apply(&mut ordinates, scratch);
        // The positive frequencies hold half of a real series.
        ordinates.iter().map(|ordinate| 2.0 * ordinate.re / n as f64).collect()
    }

    /// Returns for each slope the weights w_t for which its estimate is Σ w_t·y_t. They are the
    /// columns of B(B′X)⁻¹, where X holds the centred regressors and B their parts within the
    /// bandwidth.
    pub fn weights(&self, x: &[&[f64]]) -> Result<Vec<Vec<f64>>> {
        let bands: Vec<Vec<f64>> =
            x.iter().map(|regressor| self.band(regressor, self.bandwidth)).collect();
        let products =
            nalgebra::DMatrix::from_fn(x.len(), x.len(), |i, j| dot(&bands[i], &centered(x[j])));
        // A regressor has no power in the band if all that it has there is rounding error.
        let has_power = |(band, regressor): (&Vec<f64>, &&[f64])| {
            sum_of_squares(band) > 1e-20 * sum_of_squares(&centered(regressor))
        };
        // `Basis::new` fails if its columns are collinear.
        let inverse = products
            .try_inverse()
            .filter(|_| bands.iter().zip(x).all(has_power) && Basis::new(&bands).is_ok());
        let message = format!(
            "the regressors are collinear, or do not vary, at the {} lowest frequencies",
            self.bandwidth
        );
        let inverse = inverse.ok_or_else(|| Error::degenerate(message))?;
        Ok(inverse.column_iter().map(|shares| weighted_sum(&bands, shares.as_slice())).collect())
    }

    /// Runs the method on data of the length that the plan was made for.
    pub fn apply(&self, y: &[f64], x: &[&[f64]]) -> Result<NarrowBand> {
        if x.is_empty() {
            return Err(Error::invalid("x", "there is no regressor"));
        }
        // An ordinary regression, run only to refuse data that are invalid or fit exactly.
        checked_fit(y, x, Trend::Constant)?;
        let (weights, mut residuals) = (self.weights(x)?, centered(y));
        let coefficients: Vec<f64> =
            weights.iter().map(|weights| dot(weights, &residuals)).collect();
        x.iter()
            .zip(&coefficients)
            .for_each(|(regressor, beta)| add_scaled(&mut residuals, -beta, &centered(regressor)));
        let d = self.whittle.estimate(&residuals)?;
        let (mut std_errors, mut p_values, mut margins) = (Vec::new(), Vec::new(), Vec::new());
        let mut freedoms = Vec::new();
        for (weights, coefficient) in weights.iter().zip(&coefficients) {
            let SlopeUncertainty { std_error, freedom } = self.uncertainty(weights, &residuals, d);
            std_errors.push(std_error);
            freedoms.push(freedom);
            p_values.push(2.0 * t_cdf(-(coefficient / std_error).abs(), freedom));
            margins.push(std_error * t_quantile(0.5 + self.level / 2.0, freedom));
        }
        let constant = mean(y)
            - x.iter()
                .zip(&coefficients)
                .map(|(regressor, beta)| beta * mean(regressor))
                .sum::<f64>();
        Ok(NarrowBand {
            coefficients,
            std_errors,
            p_values,
            margins,
            freedoms,
            constant,
            residuals,
            d,
            bandwidth: self.bandwidth,
        })
    }

    /// The uncertainty of the slope whose error is Σ w_t·u_t, for these `weights` w. The errors'
    /// order `d` was estimated from the `residuals`.
    fn uncertainty(&self, weights: &[f64], residuals: &[f64], d: f64) -> SlopeUncertainty {
        let error_bandwidth = self.error_bandwidth;
        let (fourier, m) = (RealFourier::new(weights.len()), error_bandwidth as f64);
        let backwards: Vec<f64> = weights.iter().rev().copied().collect();
        // Since u = (1 − L)^(−d) of the shocks, that filter run backwards over w gives each shock's
        // weight in the error. The variance is the sum of the squares of those weights, times the
        // shocks' long-run variance, which is taken from their lowest periodogram values.
        let variance = |d: f64| {
            let spectrum = periodogram_by(&fourier, &whitened(residuals, d));
            TAU * mean(&spectrum[..error_bandwidth])
                * sum_of_squares(&fractional_difference(&backwards, -d))
        };
        // The standard error of a local Whittle estimate, 1/(2√m), a little widened for a small m.
        let d_std_error = 0.5 / (m - 3.0).max(1.0).sqrt();
        // The logarithm of the estimated variance has itself the variance `noise`² from the
        // estimate of d, plus 1/m from the long-run variance. The logarithm of a χ² with ν degrees
        // of freedom has a variance of about 2/ν, and equating the two gives ν.
        let noise = libm::log(variance(d + d_std_error) / variance(d - d_std_error)) / 2.0;
        SlopeUncertainty { std_error: variance(d).sqrt(), freedom: 2.0 / (noise * noise + 1.0 / m) }
    }

    /// Estimates the order of integration of a regressor in the way of that of the residuals.
    pub fn order(&self, regressor: &[f64]) -> Result<f64> {
        self.whittle.estimate(&centered(regressor))
    }

    /// The number of frequencies in each estimate of an order of integration.
    pub fn error_bandwidth(&self) -> usize {
        self.error_bandwidth
    }

    /// Tests whether the errors move with the regressors at low frequencies, and estimates the bias
    /// of each slope. `orders` holds the d of each regressor. Returns `None` if the frequencies are
    /// too few.
    pub fn endogeneity(
        &self,
        x: &[&[f64]],
        orders: &[f64],
        weights: &[Vec<f64>],
        fit: &NarrowBand,
    ) -> Option<Endogeneity> {
        // Regress the errors' shocks on the regressors' shocks, at frequencies above the fit's
        // band, since within that band least squares has made them uncorrelated. `beyond` keeps the
        // frequencies up to `top`, less those of the band, though it drops no more than the lower
        // half.
        let top = self.error_bandwidth.max(2 * self.bandwidth).min((fit.residuals.len() - 1) / 2);
        let beyond = |values: &[f64], d: f64| {
            let shocks = whitened(values, d);
            let mut part = self.band(&shocks, top);
            add_scaled(&mut part, -1.0, &self.band(&shocks, self.bandwidth.min(top / 2)));
            part
        };
        let shocks: Vec<Vec<f64>> =
            x.iter().zip(orders).map(|(regressor, &d)| beyond(regressor, d)).collect();
        let errors = beyond(&fit.residuals, fit.d);
        let shared = OlsFit::new(&errors, &shocks).ok()?;
        // The F statistic of that regression, in which each frequency counts as two observations.
        let freedom = (2 * (top - self.bandwidth.min(top / 2)))
            .checked_sub(x.len())
            .filter(|&freedom| freedom > 0)?;
        let statistic =
            (sum_of_squares(&errors) / shared.rss - 1.0) * freedom as f64 / x.len() as f64;
        // `moving` is the part of the errors that the regressors' shocks explain, integrated back
        // to order d. A slope's weighted sum of it is that slope's bias.
        let parts: Vec<Vec<f64>> =
            x.iter().zip(orders).map(|(regressor, &d)| whitened(regressor, d)).collect();
        let moving = fractional_difference(&weighted_sum(&parts, &shared.coefficients), -fit.d);
        let biases = weights.iter().map(|weights| dot(weights, &moving)).collect();
        Some(Endogeneity { p_value: f_tail(statistic, x.len(), freedom), biases })
    }
}

/// Returns the shocks of a series of order `d`. Before the fractional difference it subtracts the
/// level: the mean if d ≤ 0.5, the first value if d ≥ 0.75, and a blend of the two in between.
fn whitened(values: &[f64], d: f64) -> Vec<f64> {
    let share = ((d - 0.5) * 4.0).clamp(0.0, 1.0);
    let origin = share * values[0] + (1.0 - share) * mean(values);
    fractional_difference(&values.iter().map(|value| value - origin).collect::<Vec<_>>(), d)
}
