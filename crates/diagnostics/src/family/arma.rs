//! Finds the ARMA model with the lowest *criterion*, a penalised Whittle deviance, for a series
//! from which the seasons and the order of integration have been taken out.
//!
//! Given the moving-average polynomial b, the best autoregression has a closed form. So only b is
//! searched: on a grid if it has one coefficient, and by Fisher scoring if it has more. The series
//! is given by its Fourier products, which `transform.rs` explains.

use fracpipe_stats::numeric::{add_scaled, dot, roots_within};

use super::autoregression::{Autoregression, FitLimits, MOST_LAGS};
use super::model::{Binomial, SeasonalFactor};
use super::transform::{FourierProducts, Frequencies};
use crate::search::{GridPoint, evenly_spaced, refine};
use crate::thresholds::{OBSERVATIONS_PER_PARAMETER, largest_ma, least_long_run_gain};

/// The highest autoregressive order beside one moving-average term.
const MOST_LAGS_WITH_MA: usize = 2;

/// The highest order of a moving average.
const MOST_MA: usize = 4;

/// The coefficients θ₁, θ₂, … of b = 1 + θ₁·L + θ₂·L² + …, padded with zeros.
type MovingAverage = [f64; MOST_MA];

/// The moving average of order 1 with this coefficient, or of order 0 if that is zero.
fn first_order(coefficient: f64) -> MovingAverage {
    std::array::from_fn(|index| if index == 0 { coefficient } else { 0.0 })
}

/// The terms 1, θ₁, θ₂, … of the polynomial.
fn terms_of(ma: MovingAverage) -> [f64; MOST_MA + 1] {
    std::array::from_fn(|lag| if lag == 0 { 1.0 } else { ma[lag - 1] })
}

/// A fitted ARMA model, with its criterion before the terms for d and the seasons are added.
#[derive(Clone, Copy)]
pub(super) struct ArmaCandidate {
    pub(super) autoregression: Autoregression,
    ma: MovingAverage,
    /// The number of AR and MA coefficients.
    parameters: usize,
    pub(super) criterion: f64,
}

impl ArmaCandidate {
    /// The moving-average coefficients, up to the last that is not zero.
    pub(super) fn ma_coefficients(&self) -> Vec<f64> {
        self.ma[..order_of(self.ma)].to_vec()
    }

    fn or_better(self, other: Self) -> Self {
        if other.criterion < self.criterion { other } else { self }
    }
}

fn order_of(ma: MovingAverage) -> usize {
    ma.iter().rposition(|&coefficient| coefficient != 0.0).map_or(0, |index| index + 1)
}

/// The search among the ARMA models of one series.
pub(super) struct ArmaSearch<'a> {
    pub(super) frequencies: &'a Frequencies,
    /// The Fourier products of the series, summed over bands.
    pub(super) products: &'a FourierProducts,
    pub(super) limits: FitLimits,
    /// The penalty for each of the first two parameters. Any further one costs ln n.
    pub(super) parameter_penalty: f64,
    /// The factor by which each deviance is divided.
    pub(super) variance_inflation: f64,
    /// The seasonal factor that was taken out.
    pub(super) seasonal: SeasonalFactor,
}

impl ArmaSearch<'_> {
    /// Returns the model with the lowest criterion.
    pub(super) fn best(&self) -> ArmaCandidate {
        /// The number of moving-average coefficients in the first grid.
        const GRID_SIZE: usize = 8;
        /// An order whose best criterion on that grid is this much, times n, above the lowest
        /// cannot catch up between the points of the grid.
        const GRID_LOSS: f64 = 0.05;
        /// The number of parabolic steps that refine the grid.
        const STEPS: usize = 4;
        let n = self.frequencies.n;
        let most_parameters = n / OBSERVATIONS_PER_PARAMETER;
        // A longer autoregression could undo a seasonal MA term at the seasonal frequencies, and
        // leave only its root near 1.
        let longest = match self.seasonal {
            SeasonalFactor::MovingAverage { lag, .. } => (lag / 2).min(MOST_LAGS),
            _ => MOST_LAGS,
        };
        let pure = self.fits(first_order(0.0), 0..=most_parameters.min(longest));
        let mut best = pure.iter().copied().fold(pure[0], ArmaCandidate::or_better);
        // The likelihood is nearly quadratic in the arcsine of the coefficient.
        let widest = libm::asin(largest_ma(n));
        let most_lags = MOST_LAGS_WITH_MA.min(most_parameters - 1).min(longest);
        let (mut profiles, mut pure_ma) = (vec![Vec::new(); most_lags + 1], pure[0]);
        for at in evenly_spaced(-widest, widest, GRID_SIZE) {
            let fits = self.fits(first_order(libm::sin(at)), 0..=most_lags);
            pure_ma = pure_ma.or_better(fits[0]);
            for (profile, fit) in profiles.iter_mut().zip(fits) {
                profile.push(GridPoint { at, value: fit.criterion });
                best = best.or_better(fit);
            }
        }
        for (order, profile) in profiles.iter_mut().enumerate() {
            if profile.iter().any(|point| point.value < best.criterion + GRID_LOSS * n as f64) {
                refine(profile, STEPS, &mut |at| {
                    let fit = self.fits(first_order(libm::sin(at)), order..=order)[0];
                    best = best.or_better(fit);
                    fit.criterion
                });
            }
        }
        for order in 2..=MOST_MA.min(most_parameters) {
            // Where one parameter does best, three or four will not do better.
            if order == 2 || best.parameters > 1 {
                pure_ma = self.fits(self.scored(&pure_ma, order), 0..=0)[0];
                best = best.or_better(pure_ma);
            }
        }
        best
    }

    /// Returns the coefficients of a moving average of this `order`, by Fisher scoring from
    /// `start`.
    fn scored(&self, start: &ArmaCandidate, order: usize) -> MovingAverage {
        const STEPS: usize = 4;
        let FourierProducts { series, cross, trend } = self.products;
        let (slope, largest) = (start.autoregression.slope, largest_ma(self.frequencies.n));
        let detrended =
            |band: usize| series[band] - slope * (2.0 * cross[band] - slope * trend[band]);
        let periodogram: Vec<f64> = (0..series.len()).map(detrended).collect();
        let mut ma = start.ma;
        for _ in 0..STEPS {
            // The score is the mean slope of the log spectrum, weighted by the whitened
            // periodogram.
            let (terms, mut weights) = (terms_of(ma), self.inverse_spectrum(ma));
            let total = dot(&periodogram, &weights);
            weights
                .iter_mut()
                .zip(&periodogram)
                .for_each(|(weight, ordinate)| *weight *= *weight * ordinate / total);
            let cosines = &self.frequencies.band_cosines[..=order];
            let moments: Vec<f64> = cosines.iter().map(|cosines| dot(&weights, cosines)).collect();
            let score = |lag: usize| {
                (0..=order).map(|term| terms[term] * moments[lag.abs_diff(term)]).sum::<f64>()
            };
            // The inverse of the information matrix, by the formula of Gohberg and Semencul.
            let inverse = |row: usize, column: usize| {
                let term = |back: usize| {
                    terms[row - back] * terms[column - back]
                        - terms[order - row + back] * terms[order - column + back]
                };
                (0..=row.min(column)).map(term).sum::<f64>()
            };
            let mut stepped = ma;
            for (row, coefficient) in stepped[..order].iter_mut().enumerate() {
                *coefficient +=
                    (0..order).map(|column| inverse(row, column) * score(column + 1)).sum::<f64>();
            }
            if !stepped.iter().all(|coefficient| coefficient.is_finite()) {
                break;
            }
            ma = stepped;
            // A root beyond the limit is drawn back, by a few per cent at a time.
            while !roots_within(&ma.map(|coefficient| -coefficient)[..order], largest) {
                ma.iter_mut()
                    .zip(1..)
                    .for_each(|(coefficient, lag)| *coefficient *= 0.98_f64.powi(lag));
            }
        }
        ma
    }

    /// Returns 1/|b|² in each band of frequencies.
    fn inverse_spectrum(&self, ma: MovingAverage) -> Vec<f64> {
        let (terms, cosines) = (terms_of(ma), &self.frequencies.band_cosines);
        let product = |lag: usize| terms.iter().zip(&terms[lag..]).map(|(a, b)| a * b).sum::<f64>();
        let mut spectrum = vec![product(0); cosines[0].len()];
        (1..=order_of(ma))
            .for_each(|lag| add_scaled(&mut spectrum, 2.0 * product(lag), &cosines[lag]));
        spectrum.iter_mut().for_each(|value| *value = 1.0 / *value);
        spectrum
    }

    /// Fits the autoregressions of these `orders`, each with the moving average `ma`.
    fn fits(
        &self,
        ma: MovingAverage,
        orders: std::ops::RangeInclusive<usize>,
    ) -> Vec<ArmaCandidate> {
        let n = self.frequencies.n;
        let whitened = self.products.weighted(&self.inverse_spectrum(ma));
        let sums = self.frequencies.cosine_sums(&whitened, *orders.end());
        let at_one = 1.0 + ma.iter().sum::<f64>();
        let log_determinant = match order_of(ma) {
            2.. => -2.0 * libm::log(at_one),
            _ => Binomial { lag: 1, coefficient: ma[0] }.log_gain_sum(n),
        };
        let (log_n, least_gain) = (libm::log(n as f64), least_long_run_gain(n));
        let seasonal_gain = self.seasonal.total_effect();
        let fit = |order: usize| {
            let autoregression = Autoregression::fit(&sums, order, self.limits);
            let parameters = order + order_of(ma);
            let penalty = self.parameter_penalty * parameters.min(2) as f64
                + log_n * parameters.saturating_sub(2) as f64;
            // Several terms must not cancel a unit root together, any more than one may alone. The
            // penalty rises smoothly, so that the search can settle at the limit.
            let gain = seasonal_gain * at_one / autoregression.at_one();
            let shortfall = (1.0 - gain / least_gain).max(0.0);
            let deviance = autoregression.deviance + log_determinant;
            let criterion = deviance / self.variance_inflation + penalty + n as f64 * shortfall;
            ArmaCandidate { autoregression, ma, parameters, criterion }
        };
        orders.map(fit).collect()
    }
}
