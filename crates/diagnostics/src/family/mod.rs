//! The family of short-run models, and the choice of its best member for one series.
//!
//! A member is an autoregression of up to eight lags, an ARMA(p,1) with p up to 2, or a moving
//! average of up to four lags. It may be multiplied by seasonal autoregressive or moving-average
//! terms, or by a moving sum of any length, and it may have seasonal means, long fixed cycles and a
//! linear trend.
//!
//! For a given order of integration d, the best
//! member has the lowest *criterion*: its *deviance* (−2 times the Whittle log likelihood) plus a
//! penalty for its parameters.
//!
//! A changing variance or an outlier makes the likelihood seem more informative than it is. So each
//! deviance is divided by the factor by which they inflate the variance of an autocorrelation.

mod arma;
mod autoregression;
mod cycles;
mod ends;
mod model;
mod outliers;
mod seasons;
mod transform;

use fracpipe_stats::numeric::{centered, check_enough, check_varies, dot, sum_of_squares};
use fracpipe_stats::{Error, Result};

use crate::thresholds::{DATE_PENALTY, ROUGH_FIT_MARGIN};
use arma::ArmaSearch;
use autoregression::FitLimits;
use cycles::long_cycles;
use ends::{forgets_quickly, with_joined_ends};
pub use model::ShortRunModel;
pub(crate) use outliers::Outlier;
pub(crate) use outliers::{outliers, without_outliers};
pub use seasons::Seasons;
pub(crate) use seasons::without_means;
use seasons::{Treatment, treatments};
use transform::Frequencies;

/// The fewest observations to which the family is fitted.
const FEWEST_OBSERVATIONS: usize = 12;

/// Fails if `n` observations are too few for the family.
pub fn check_sample_size(n: usize) -> Result<()> {
    check_enough(n, FEWEST_OBSERVATIONS, "to fit a model of the short-run dynamics")
}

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
    /// The sum of the long cycles that were taken out of the series. It is empty if there are none.
    cycles: Vec<f64>,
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
        check_sample_size(n)?;
        let without_variation = || Error::degenerate("the series has no random variation to model");
        check_varies("y", values).map_err(|_| without_variation())?;
        let (frequencies, log_n) = (Frequencies::new(n), libm::log(n as f64));
        let scale = (sum_of_squares(&centered(values)) / n as f64).sqrt();
        let cleanest = departure.map_or(values, |departure| departure.residuals);
        let outliers = outliers(cleanest);
        let cycles = match seasons {
            Seasons::Unknown => long_cycles(&without_outliers(cleanest, &outliers)),
            _ => Vec::new(),
        };
        let scaled = |values: &[f64]| {
            let cleaned = centered(&without_means(&without_outliers(values, &outliers), &cycles));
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
                if treatment.is_always_fitted || criterion(&treatment) < lowest + ROUGH_FIT_MARGIN {
                    treatment.penalty += penalty;
                    candidates.push((treatment, index > 0));
                }
            }
        }
        if candidates.is_empty() {
            return Err(without_variation());
        }
        Ok(Self { frequencies, selection, candidates, scale, cycles, outliers, variance_inflation })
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
            let search = ArmaSearch {
                frequencies: &self.frequencies,
                products: &treatment.products.weighted(&weights),
                limits,
                parameter_penalty: self.selection.parameter_penalty,
                variance_inflation: self.variance_inflation,
                seasonal: treatment.rough_model.seasonal,
            };
            let arma = search.best();
            let criterion = arma.criterion
                + (log_determinant + treatment.log_determinant) / self.variance_inflation
                + treatment.penalty;
            if criterion < best.criterion {
                let means = &treatment.rough_model.seasonal_means;
                let model = ShortRunModel {
                    ar: arma.autoregression.coefficients(),
                    ma: arma.ma_coefficients(),
                    seasonal: treatment.rough_model.seasonal,
                    seasonal_means: self.with_cycles(means),
                    slope: arma.autoregression.slope * self.scale,
                };
                best = FamilyFit { model, criterion, has_departure: *has_departure };
            }
        }
        best
    }

    /// Returns scaled seasonal `means` in the units of the series, with any long cycles added.
    fn with_cycles(&self, means: &[f64]) -> Vec<f64> {
        let means = means.iter().map(|mean| mean * self.scale);
        if self.cycles.is_empty() {
            return means.collect();
        }
        let mut pattern = self.cycles.clone();
        pattern.iter_mut().zip(means.cycle()).for_each(|(value, mean)| *value += mean);
        pattern
    }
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
