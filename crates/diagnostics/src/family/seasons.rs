//! Finds the ways in which the seasons of a series may be modelled, before its other dynamics are.
//!
//! A *treatment* of the seasons says whether seasonal means are removed, and gives one
//! [`SeasonalFactor`] with its coefficient. Each is fitted here beside an AR(3), which can imitate
//! most other dynamics and a unit root. Only the treatments that do well in this *rough fit* go on
//! to the full one. A *deviance* is −2 times a log likelihood.

use fracpipe_stats::numeric::{centered, cumulate, differences, dot, mean, multiplied};
use fracpipe_stats::numeric::{lagged_products, sum_of_squares};

use super::autoregression::{Autoregression, FitLimits, MOST_LAGS};
use super::model::{SeasonalFactor, ShortRunModel};
use super::transform::{FourierProducts, Frequencies};
use crate::search::{evenly_spaced, minimise_on_grid};
use crate::thresholds::*;

/// What the dates of a series say about its seasons.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Seasons {
    /// The series has none, as an annual one.
    None,
    /// There are this many, as 12 in a monthly series.
    Period(usize),
    /// There are this many, and the model must give each a mean, however weak the evidence.
    WithMeans(usize),
    /// The dates do not tell, so the usual periods are tried.
    Unknown,
}

/// The periods of quarters, working days, days, months, hours and weeks.
const USUAL_PERIODS: [usize; 6] = [4, 5, 7, 12, 24, 52];
/// A lag is modelled only if the sample is this many times as long.
const FEWEST_CYCLES: usize = 3;
/// The order of the autoregression in the rough fit.
const ROUGH_ORDER: usize = 3;

/// One treatment of the seasons of a series.
pub(super) struct Treatment {
    /// The rough fit, which has the seasonal means and the seasonal factor.
    pub(super) rough_model: ShortRunModel,
    /// The Fourier products of the series with its seasons taken out, summed over bands.
    pub(super) products: FourierProducts,
    /// The term of the deviance that belongs to the seasonal factor alone.
    pub(super) log_determinant: f64,
    /// The penalty for the seasonal means and the factor.
    pub(super) penalty: f64,
    /// The deviance of the rough fit.
    pub(super) rough_deviance: f64,
    /// True if the treatment goes on to the full fit however the rough fit went. That is so for one
    /// without a factor if the period is short, since a factor may then only stand in for ARMA terms.
    pub(super) is_always_fitted: bool,
}

impl Treatment {
    /// The deviance of the rough fit plus the penalty.
    pub(super) fn rough_criterion(&self) -> f64 {
        self.rough_deviance + self.penalty
    }
}

/// Returns the treatments of the seasons of `values` that a rough fit does not rule out, from the
/// best to the worst. A seasonal factor costs `parameter_penalty`.
pub(super) fn treatments(
    values: &[f64],
    seasons: Seasons,
    frequencies: &Frequencies,
    parameter_penalty: f64,
) -> Vec<Treatment> {
    let n = values.len();
    let period = match seasons {
        Seasons::None => None,
        Seasons::Period(period) | Seasons::WithMeans(period) => {
            Some(period).filter(|period| FEWEST_CYCLES * period <= n)
        }
        Seasons::Unknown => likely_period(&prewhitened(values)),
    };
    let means = period.map_or(Vec::new(), |period| seasonal_means(values, period));
    let adjusted = without_means(values, &means);
    let overlap = likely_overlap(&prewhitened(&adjusted));
    let mut found = Vec::new();
    let mut add = |values: &[f64], means: Vec<f64>, free_means: usize| {
        let products = frequencies.transform(values);
        let rough = RoughFit { frequencies, products, means, free_means, parameter_penalty };
        found.extend(rough.treatments(period, overlap));
    };
    match period {
        None => add(values, Vec::new(), 0),
        Some(period) if seasons == Seasons::WithMeans(period) => add(&adjusted, means, period - 1),
        Some(period) => {
            // Seasonal means explain a χ² with period − 1 degrees of freedom by chance. A tenth of
            // that shows that they were removed beforehand, and half as much again that they may be
            // real.
            let free_means = period - 1;
            let gain = gain_of_means(&prewhitened(values), period) / free_means as f64;
            // A moving sum over a year has no seasonal means either, but none were estimated.
            let were_removed = gain < 0.1 && free_means > 3 && overlap.is_none();
            add(values, Vec::new(), if were_removed { free_means } else { 0 });
            if gain > 0.5 {
                add(&adjusted, means, free_means);
            }
        }
    }
    found.sort_by(|a, b| a.rough_criterion().total_cmp(&b.rough_criterion()));
    found
}

/// A series, with or without its seasonal means, to which seasonal factors are fitted roughly.
struct RoughFit<'a> {
    frequencies: &'a Frequencies,
    products: FourierProducts,
    /// The seasonal means that were removed here, if any.
    means: Vec<f64>,
    /// The number of seasonal means that were estimated, here or beforehand.
    free_means: usize,
    parameter_penalty: f64,
}

impl RoughFit<'_> {
    /// Returns the treatment without a factor, and each factor that is worth its penalty.
    /// `overlap` is the length of a moving sum to try.
    fn treatments(&self, period: Option<usize>, overlap: Option<usize>) -> Vec<Treatment> {
        use SeasonalFactor::{Autoregressive, Mixed, MovingAverage, MovingSum};
        /// The autoregressive coefficients that are tried beside a seasonal moving average.
        const MIXED_ROOTS: [f64; 2] = [0.8, 0.95];
        /// The range of damping^lag in a moving sum.
        const SUM_WEIGHTS: [f64; 2] = [0.6, 0.98];
        let symmetric = |largest: f64| [-largest, largest];
        // A lag that was searched for costs as much as a break date.
        let search_penalty = DATE_PENALTY * libm::log(self.frequencies.n as f64);
        let mut found = Vec::new();
        let mut add = |lag: usize, range: [f64; 2], factor: &dyn Fn(f64) -> SeasonalFactor| {
            let mut treatment = self.best(range, factor);
            treatment.penalty += if Some(lag) == period { 0.0 } else { search_penalty };
            found.push(treatment);
        };
        if let Some(lag) = period {
            add(lag, symmetric(LARGEST_SEASONAL_AR), &|coefficient| Autoregressive {
                lag,
                coefficient,
            });
        }
        for lag in period.into_iter().chain(overlap.filter(|_| overlap != period)) {
            add(lag, symmetric(LARGEST_SEASONAL_MA), &|coefficient| MovingAverage {
                lag,
                coefficient,
            });
        }
        if let Some(lag) = overlap {
            add(lag, SUM_WEIGHTS, &|weight| MovingSum {
                lag,
                damping: libm::pow(weight, 1.0 / lag as f64),
            });
        }
        let plain = self.treatment(SeasonalFactor::None);
        // A pattern that changes slowly shows first as a positive seasonal autoregression.
        if let Some(first) = found.first()
            && let Autoregressive { lag, coefficient } = first.rough_model.seasonal
            && coefficient > 0.0
            && first.rough_deviance + self.parameter_penalty / 2.0 < plain.rough_deviance
        {
            let with_root = |ar: f64| self.best([-ar + 0.05, 0.0], &|ma| Mixed { lag, ar, ma });
            let mixed = MIXED_ROOTS.map(with_root).into_iter();
            let best = mixed.min_by(|a, b| a.rough_deviance.total_cmp(&b.rough_deviance));
            let penalty = self.parameter_penalty;
            found.extend(best.map(|best| Treatment { penalty: best.penalty + penalty, ..best }));
        }
        found.retain(|treatment| treatment.rough_criterion() < plain.rough_criterion());
        let is_always_fitted =
            !found.is_empty() && period.is_some_and(|period| period <= MOST_LAGS);
        found.push(Treatment { is_always_fitted, ..plain });
        found
    }

    /// Returns the treatment with the best `factor` for a coefficient in the range.
    fn best(
        &self,
        [lowest, highest]: [f64; 2],
        factor: &dyn Fn(f64) -> SeasonalFactor,
    ) -> Treatment {
        let mut deviance = |coefficient: f64| {
            let factor = factor(coefficient);
            // Leaving the used-up frequencies out of the determinant avoids a bias in the estimate.
            self.treatment(factor).rough_deviance - self.used_up(factor).max(0.0)
        };
        let best = minimise_on_grid(&mut evenly_spaced(lowest, highest, 5), 3, &mut deviance);
        self.treatment(factor(best.at))
    }

    /// The part of a factor's log determinant that belongs to the seasonal frequencies, if
    /// estimated means have used those up.
    fn used_up(&self, factor: SeasonalFactor) -> f64 {
        factor.log_spectrum_sum(self.free_means + 1)
    }

    fn treatment(&self, seasonal: SeasonalFactor) -> Treatment {
        let n = self.frequencies.n;
        let (products, log_determinant) = self.frequencies.without_factor(&self.products, seasonal);
        // A factor gets no credit for a low spectrum at frequencies that the means have emptied.
        let log_determinant = log_determinant - self.used_up(seasonal).min(0.0);
        let limits = FitLimits {
            frequencies: (n - 1) as f64,
            largest_root: largest_stationary_root(n),
            trend_penalty: self.parameter_penalty,
            least_jump_cost: 0.0,
        };
        let sums = self.frequencies.cosine_sums(&products, ROUGH_ORDER);
        let fit = Autoregression::fit(&sums, ROUGH_ORDER, limits);
        let rough_model = ShortRunModel {
            ar: fit.coefficients(),
            ma: Vec::new(),
            seasonal,
            seasonal_means: self.means.clone(),
            slope: fit.slope,
        };
        let penalty = SEASONAL_MEAN_PENALTY * self.means.len().saturating_sub(1) as f64
            + if seasonal == SeasonalFactor::None { 0.0 } else { self.parameter_penalty };
        let rough_deviance = fit.deviance + log_determinant;
        Treatment {
            rough_model,
            products,
            log_determinant,
            penalty,
            rough_deviance,
            is_always_fitted: false,
        }
    }
}

/// Returns the average of the values in each of `period` seasons.
fn averages_by_season(values: &[f64], period: usize) -> Vec<f64> {
    let average = |season: usize| {
        let members = values[season..].iter().step_by(period);
        members.clone().sum::<f64>() / members.len() as f64
    };
    (0..period).map(average).collect()
}

/// Returns the seasonal means, less their average. They are computed from the changes of the
/// series, so that a trend or a unit root does not distort them.
fn seasonal_means(values: &[f64], period: usize) -> Vec<f64> {
    let mut means = centered(&averages_by_season(&differences(values), period));
    cumulate(&mut means);
    means.rotate_right(1);
    centered(&means)
}

/// Subtracts the seasonal `means`, if there are any.
pub(crate) fn without_means(values: &[f64], means: &[f64]) -> Vec<f64> {
    let mut values = values.to_vec();
    values.iter_mut().zip(means.iter().cycle()).for_each(|(value, mean)| *value -= mean);
    values
}

/// Returns the residuals of an AR(1) of the changes, in which little but the seasons is left of the
/// autocorrelation at longer lags.
fn prewhitened(values: &[f64]) -> Vec<f64> {
    let changes = centered(&differences(values));
    let variation = sum_of_squares(&changes).max(f64::MIN_POSITIVE);
    multiplied(&changes, &[dot(&changes[1..], &changes[..changes.len() - 1]) / variation])
}

/// The fall in the deviance of roughly uncorrelated `residuals` if each season gets its own mean.
fn gain_of_means(residuals: &[f64], period: usize) -> f64 {
    let left = without_means(residuals, &averages_by_season(residuals, period));
    let variance =
        |values: &[f64]| sum_of_squares(values) / values.len() as f64 - mean(values).powi(2);
    let ratio = variance(residuals) / variance(&left).max(f64::MIN_POSITIVE);
    residuals.len() as f64 * libm::log(ratio)
}

/// Returns the usual period at which the `residuals` show the clearest seasons, if they show any.
fn likely_period(residuals: &[f64]) -> Option<usize> {
    let n = residuals.len();
    let mut best = (None, 0.0);
    for period in USUAL_PERIODS.into_iter().filter(|period| FEWEST_CYCLES * period <= n) {
        let correlation =
            dot(&residuals[period..], &residuals[..n - period]) / sum_of_squares(residuals);
        let of_factor = n as f64 * correlation * correlation - CLEAR_AUTOCORRELATION.powi(2);
        let of_means =
            gain_of_means(residuals, period) - SEASONAL_MEAN_PENALTY * (period + 1) as f64;
        if of_factor.max(of_means) > best.1 {
            best = (Some(period), of_factor.max(of_means));
        }
    }
    best.0
}

/// Returns the length of the moving sum that the series may be, given the prewhitened changes. The
/// changes of a sum of k periods have an autocorrelation of about −½ at lag k.
fn likely_overlap(residuals: &[f64]) -> Option<usize> {
    /// A sum of two periods is an MA(1), which the family has anyway.
    const SHORTEST: usize = 3;
    let (n, products) = (residuals.len(), lagged_products(residuals));
    let lag =
        (SHORTEST..=n / FEWEST_CYCLES).min_by(|&a, &b| products[a].total_cmp(&products[b]))?;
    let needed = (CLEAR_AUTOCORRELATION / (n as f64).sqrt()).clamp(0.15, 0.3);
    (products[lag] < -needed * products[0]).then_some(lag)
}
