//! The family of short-run models, and the choice of its best member for one series.
//!
//! A member is an autoregression of up to eight lags, or an ARMA(p,1) with p up to 2. It may be
//! multiplied by a seasonal autoregressive or moving-average term, or by a moving sum of any length,
//! and it may have seasonal means and a linear trend. For a given order of integration d, the best
//! member has the lowest *criterion*: its *deviance* (−2 times the Whittle log likelihood) plus a
//! penalty for its parameters.
//!
//! A changing variance or an outlier makes the likelihood seem more informative than it is. So each
//! deviance is divided by the factor by which they inflate the variance of an autocorrelation.

mod autoregression;
mod ends;
mod model;
mod outliers;
mod seasons;
mod transform;

use fracpipe_stats::numeric::{centered, check_enough, check_varies, dot, sum_of_squares};
use fracpipe_stats::{Error, Result};

use crate::search::{GridPoint, evenly_spaced, refine};
use crate::thresholds::{DATE_PENALTY, ROUGH_FIT_MARGIN, largest_ma};
use autoregression::{Autoregression, FitLimits, MOST_LAGS};
use ends::{forgets_quickly, with_joined_ends};
use model::Binomial;
pub use model::ShortRunModel;
pub(crate) use outliers::Outlier;
pub(crate) use outliers::{outliers, without_outliers};
pub use seasons::Seasons;
pub(crate) use seasons::without_means;
use seasons::{Treatment, treatments};
use transform::{FourierProducts, Frequencies};

/// The fewest observations to which the family is fitted.
const FEWEST_OBSERVATIONS: usize = 12;
/// A model has at most one ARMA parameter for each this many observations.
const OBSERVATIONS_PER_PARAMETER: usize = 12;
/// The highest autoregressive order beside a moving-average term.
const MOST_LAGS_WITH_MA: usize = 2;

/// What is left of a series once something that was searched for is removed, such as a break.
///
/// A real break would pass for very persistent dynamics, and a false one hides real persistence. So
/// the family is fitted both with the departure and without it, and the criterion chooses.
#[derive(Clone, Copy)]
pub struct Departure<'a> {
    /// The series less the fitted departure. It has the length of the series.
    pub residuals: &'a [f64],
    /// The number of coefficients that the departure adds, such as 1 for a shift in the mean.
    pub coefficients: usize,
    /// The number of dates that were searched for.
    pub dates: usize,
}

/// The penalties and the limit under which a member of the family is chosen.
#[derive(Clone, Copy)]
pub(crate) struct Selection {
    /// The penalty for each of the first two ARMA parameters, a seasonal factor and a trend. Any
    /// further parameter costs ln n, as in the BIC.
    pub(crate) parameter_penalty: f64,
    /// The largest real autoregressive root.
    pub(crate) largest_root: f64,
}

/// The best member of the family at one order of integration.
#[derive(Clone)]
pub(crate) struct FamilyFit {
    pub(crate) model: ShortRunModel,
    pub(crate) criterion: f64,
    /// True if the model is that of the residuals of the [`Departure`].
    pub(crate) has_departure: bool,
}

/// The family, prepared for one series.
pub(crate) struct Family {
    frequencies: Frequencies,
    selection: Selection,
    /// The treatments of the seasons that are worth a full fit, each with whether it belongs to the
    /// residuals of the departure.
    candidates: Vec<(Treatment, bool)>,
    /// The standard deviation of the series, by which it was divided.
    scale: f64,
    /// The additive outliers, which were taken out of the series.
    pub(crate) outliers: Vec<Outlier>,
    /// The factor, at least 1, by which each deviance is divided.
    pub(crate) variance_inflation: f64,
}

impl Family {
    /// Prepares the family for `values`. Fails if they are too few or have no random variation.
    pub(crate) fn new(
        values: &[f64],
        departure: Option<Departure>,
        seasons: Seasons,
        selection: Selection,
    ) -> Result<Self> {
        let n = values.len();
        check_enough(n, FEWEST_OBSERVATIONS, "to fit a model of the short-run dynamics")?;
        check_varies("y", values)?;
        let (frequencies, log_n) = (Frequencies::new(n), libm::log(n as f64));
        let scale = (sum_of_squares(&centered(values)) / n as f64).sqrt();
        let outliers = outliers(departure.map_or(values, |departure| departure.residuals));
        let scaled = |values: &[f64]| {
            let cleaned = centered(&without_outliers(values, &outliers));
            cleaned.iter().map(|value| value / scale).collect()
        };
        let mut versions: Vec<(Vec<f64>, f64)> = vec![(scaled(values), 0.0)];
        if let Some(Departure { residuals, coefficients, dates }) = departure {
            let penalty = selection.parameter_penalty * coefficients as f64
                + DATE_PENALTY * log_n * dates as f64;
            versions.push((scaled(residuals), penalty));
        }
        let (mut candidates, mut variance_inflation) = (Vec::new(), 1.0);
        for (index, (values, penalty)) in versions.iter().enumerate() {
            let treat = |values: &[f64]| {
                treatments(values, seasons, &frequencies, selection.parameter_penalty)
            };
            let mut found = treat(values);
            // The leak itself favours a persistent model, hence the wide margin.
            let is_close = |treatment: &&Treatment| {
                treatment.rough_criterion() < found[0].rough_criterion() + 3.0 * ROUGH_FIT_MARGIN
            };
            let mut models = found.iter().filter(is_close).map(|treatment| &treatment.rough_model);
            let stationary = models.find(|model| forgets_quickly(model, n));
            if let Some(joined) = stationary.and_then(|model| with_joined_ends(values, model)) {
                found = treat(&joined);
            }
            let rough_model = &found[0].rough_model;
            // The last version has the cleanest shocks, so its factor is kept.
            variance_inflation = inflation(&rough_model.shocks(&random_part(values, rough_model)));
            let criterion = |treatment: &Treatment| {
                treatment.rough_deviance / variance_inflation + treatment.penalty
            };
            let lowest = found.iter().map(criterion).fold(f64::INFINITY, f64::min);
            for mut treatment in found {
                if criterion(&treatment) < lowest + ROUGH_FIT_MARGIN {
                    treatment.penalty += penalty;
                    candidates.push((treatment, index > 0));
                }
            }
        }
        if candidates.is_empty() {
            return Err(Error::degenerate("the series has no random variation to model"));
        }
        Ok(Self { frequencies, selection, candidates, scale, outliers, variance_inflation })
    }

    /// Returns the best member for the series differenced `d` times.
    pub(crate) fn fit(&self, d: f64) -> FamilyFit {
        let gains = &self.frequencies.log_difference_gains;
        let weights: Vec<f64> = gains.iter().map(|log_gain| libm::exp(d * log_gain)).collect();
        // Over the frequencies other than zero, the product of |1 − exp(iλ)| is n.
        let log_determinant = -2.0 * d * libm::log(self.frequencies.n as f64);
        let n = self.frequencies.n;
        let limits = FitLimits {
            frequencies: (n - 1) as f64,
            largest_root: self.selection.largest_root,
            trend_penalty: self.selection.parameter_penalty * self.variance_inflation,
            // The variance of the jump from the last value to the first grows like n^(2d − 1).
            least_jump_cost: (2.0 * d - 1.0).clamp(0.0, 1.0) * libm::log(n as f64),
        };
        let model = ShortRunModel::WHITE_NOISE;
        let mut best = FamilyFit { model, criterion: f64::INFINITY, has_departure: false };
        for (treatment, has_departure) in &self.candidates {
            let arma = self.best_arma(&treatment.products.weighted(&weights), limits);
            let criterion = arma.criterion
                + (log_determinant + treatment.log_determinant) / self.variance_inflation
                + treatment.penalty;
            if criterion < best.criterion {
                let means = &treatment.rough_model.seasonal_means;
                let model = ShortRunModel {
                    ar: arma.autoregression.coefficients(),
                    ma: arma.ma,
                    seasonal: treatment.rough_model.seasonal,
                    seasonal_means: means.iter().map(|mean| mean * self.scale).collect(),
                    slope: arma.autoregression.slope * self.scale,
                };
                best = FamilyFit { model, criterion, has_departure: *has_departure };
            }
        }
        best
    }

    /// Returns the ARMA model with the lowest criterion for these banded Fourier products.
    fn best_arma(&self, products: &FourierProducts, limits: FitLimits) -> ArmaCandidate {
        /// The number of moving-average coefficients in the first grid.
        const GRID_SIZE: usize = 8;
        /// An order whose best criterion on that grid is this much, times n, above the lowest
        /// cannot catch up between the points of the grid.
        const GRID_LOSS: f64 = 0.05;
        let n = self.frequencies.n;
        let most_parameters = n / OBSERVATIONS_PER_PARAMETER;
        let lower =
            |a: ArmaCandidate, b: ArmaCandidate| if b.criterion < a.criterion { b } else { a };
        let mut fits = Vec::new();
        self.fit_orders(products, limits, 0.0, 0..=most_parameters.min(MOST_LAGS), &mut fits);
        let mut best = fits.iter().copied().fold(fits[0], lower);
        // The likelihood is nearly quadratic in the arcsine of the coefficient.
        let (widest, most_lags) =
            (libm::asin(largest_ma(n)), MOST_LAGS_WITH_MA.min(most_parameters - 1));
        let mut profiles = vec![Vec::new(); most_lags + 1];
        for at in evenly_spaced(-widest, widest, GRID_SIZE) {
            self.fit_orders(products, limits, libm::sin(at), 0..=most_lags, &mut fits);
            for (profile, &fit) in profiles.iter_mut().zip(&fits) {
                profile.push(GridPoint { at, value: fit.criterion });
                best = lower(best, fit);
            }
        }
        for (order, profile) in profiles.iter_mut().enumerate() {
            if profile.iter().any(|point| point.value < best.criterion + GRID_LOSS * n as f64) {
                let steps = if n > 2000 { 4 } else { 2 };
                refine(profile, steps, &mut |at| {
                    self.fit_orders(products, limits, libm::sin(at), order..=order, &mut fits);
                    best = lower(best, fits[0]);
                    fits[0].criterion
                });
            }
        }
        best
    }

    /// Replaces `fits` by the autoregressions of these `orders`, each with the moving-average
    /// coefficient `ma`.
    fn fit_orders(
        &self,
        products: &FourierProducts,
        limits: FitLimits,
        ma: f64,
        orders: std::ops::RangeInclusive<usize>,
        fits: &mut Vec<ArmaCandidate>,
    ) {
        let Self { frequencies, selection, variance_inflation, .. } = self;
        let factor = Binomial { lag: 1, coefficient: ma };
        let cosines = &frequencies.band_cosines[1];
        let weights: Vec<f64> = cosines.iter().map(|&cosine| 1.0 / factor.gain(cosine)).collect();
        let sums = frequencies.cosine_sums(&products.weighted(&weights), *orders.end());
        let (log_determinant, log_n) =
            (factor.log_gain_sum(frequencies.n), libm::log(frequencies.n as f64));
        fits.clear();
        fits.extend(orders.map(|order| {
            let autoregression = Autoregression::fit(&sums, order, limits);
            let parameters = order + usize::from(ma != 0.0);
            let penalty = selection.parameter_penalty * parameters.min(2) as f64
                + log_n * parameters.saturating_sub(2) as f64;
            let criterion =
                (autoregression.deviance + log_determinant) / variance_inflation + penalty;
            ArmaCandidate { autoregression, ma, criterion }
        }));
    }
}

/// A fitted ARMA model, with its criterion before the terms for d and the seasons are added.
#[derive(Clone, Copy)]
struct ArmaCandidate {
    autoregression: Autoregression,
    ma: f64,
    criterion: f64,
}

/// Returns the series less its mean, and less the trend and the seasonal means of the `model`.
pub(crate) fn random_part(values: &[f64], model: &ShortRunModel) -> Vec<f64> {
    let mut values = without_means(values, &model.seasonal_means);
    values.iter_mut().enumerate().for_each(|(t, value)| *value -= model.slope * t as f64);
    centered(&values)
}

/// Returns the factor, at least 1, by which the variance of an autocorrelation of these `shocks`
/// exceeds 1/n. At lag k that is mean(ε²_t·ε²_{t−k})/mean(ε²)². It is averaged over the first
/// lags with weights 1/k, since the first lags matter most to the models.
pub(crate) fn inflation(shocks: &[f64]) -> f64 {
    const LAGS: usize = 12;
    let (n, variance) = (shocks.len(), sum_of_squares(shocks) / shocks.len() as f64);
    let squares: Vec<f64> = shocks.iter().map(|shock| shock * shock / variance).collect();
    let (mut total, mut weights) = (0.0, 0.0);
    for lag in 1..=LAGS.min(n / 4) {
        total += dot(&squares[lag..], &squares[..n - lag]) / ((n - lag) * lag) as f64;
        weights += 1.0 / lag as f64;
    }
    (total / weights).max(1.0)
}
