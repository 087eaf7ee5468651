//! Whether the errors of a regression are what its standard errors, or a test on it, take them to be.

use super::regress::{RegressOptions, Regression};
use crate::caution::Caution;
use crate::stats::numeric::*;
use crate::stats::tools::least_squares::{Basis, Fit, checked_fit, std_errors};
use crate::stats::tools::long_run_variance::{bartlett_sum, quadratic_spectral_sum};
use crate::stats::tools::second_look::*;
use crate::stats::{ErrorModel, Warning};

/// A variance that is off by this factor gets a warning whatever the verdict, if the evidence is
/// strong: the standard errors and intervals are published too.
const FAR_OFF: f64 = 2.0;
const STRONG: f64 = 0.001;
/// Newey–West errors reject too often with lags beyond this part of the sample.
const PART_FOR_LAGS: usize = 6;

/// The residuals of a fit, and what they say of its errors.
pub(crate) struct Residuals<'a> {
    pub(crate) values: &'a [f64],
    /// The orthonormal regressors.
    pub(crate) basis: &'a Basis,
    /// About how many means were fitted, each of which lowers the autocorrelations by 1/n.
    pub(crate) fitted: usize,
    pub(crate) errors: ErrorModel,
}

impl Residuals<'_> {
    fn autocorrelation(&self, values: &[f64]) -> f64 {
        let first = dot(values, &values[1..]) / sum_of_squares(values).max(f64::MIN_POSITIVE);
        let bias = (self.fitted as f64 * (1.0 + first) + 2.0 * first) / values.len() as f64;
        (first + bias).clamp(-0.97, 0.97)
    }

    /// The first autocorrelation of the errors.
    pub(super) fn root(&self) -> f64 {
        self.autocorrelation(self.values)
    }

    /// The long-run variance of weights times errors as an AR(1) gives it, over the one in use, for
    /// each of these sets of weights.
    fn understatements(&self, all: &[Vec<f64>]) -> Vec<f64> {
        let is_andrews = matches!(self.errors, ErrorModel::Andrews { .. });
        let variance = is_andrews.then(|| self.errors.score_variance(self.basis, self.values).ok());
        let bandwidth = variance.flatten().and_then(|variance| variance.bandwidth);
        let one = |weights: &Vec<f64>| {
            if self.errors.is_prewhitened() {
                return 1.0;
            }
            let scores: Vec<f64> = weights.iter().zip(self.values).map(|(w, e)| w * e).collect();
            let (root, plain) = (self.autocorrelation(&scores), sum_of_squares(&scores));
            let used = match bandwidth {
                Some(bandwidth) => quadratic_spectral_sum(&[scores], bandwidth)[0],
                None => bartlett_sum(&[scores], self.errors.lags().unwrap_or(0))[0],
            };
            if used > 0.0 { (1.0 + root) / (1.0 - root) * plain / used } else { 1.0 }
        };
        all.iter().map(one).collect()
    }

    /// The same for several orthonormal sets of weights at once.
    pub(super) fn understatement(&self, all: &[Vec<f64>]) -> f64 {
        mean(&self.understatements(all))
    }

    /// The same for all the coefficients at once.
    pub(crate) fn mean_understatement(&self) -> f64 {
        self.understatement(self.basis.columns())
    }

    /// Warns if allowing for a variance `factor` times as large turns `first` into `second`.
    pub(crate) fn serial_correlation(
        &self,
        factor: f64,
        first: f64,
        second: f64,
    ) -> Option<Warning> {
        let root = self.root();
        let evidence = normal_cdf(-root.abs() * (self.values.len() as f64).sqrt());
        let is_off = factor > FAR_OFF && is_starred(first) && evidence < STRONG;
        let is_masked = reverses(first, second) && evidence < STRONG;
        let effect = match () {
            () if overturns(first, second) && evidence < 0.25 || is_masked => {
                contrast(first, "allowing for that", second)
            }
            () if is_off => {
                format!("the standard errors may be {:.1} times too small", factor.sqrt())
            }
            () => return None,
        };
        let message = format!("the errors have an autocorrelation of {root:.2}: {effect}");
        let hint = "use `errors: \"newey_west\", prewhiten: true`, or add a lag of the series to the regressors";
        Some(Warning::new(Caution::SerialCorrelation, message).hint(hint))
    }

    /// The p-value of a variance that moves neither over time nor with the regressors.
    pub(crate) fn homoskedasticity(&self) -> f64 {
        let over_time = constant_variance(&multiplied(self.values, &[self.root()]));
        (2.0 * over_time.min(variance_apart_from(self.values, self.basis.columns()))).min(1.0)
    }

    /// Warns if classical errors give `first`, where White's give `second` and `factor` times the variance.
    pub(crate) fn changing_variance(
        &self,
        factor: f64,
        first: f64,
        second: f64,
    ) -> Option<Warning> {
        let is_off = factor > FAR_OFF && is_starred(first);
        let needed = match () {
            () if self.errors != ErrorModel::Classical => return None,
            () if overturns(first, second) => 0.1,
            () if is_off || reverses(first, second) => STRONG,
            () => return None,
        };
        let effect = match is_off && !overturns(first, second) {
            true => format!("the standard errors are {:.1} times too small", factor.sqrt()),
            false => contrast(first, "allowing for that", second),
        };
        (self.homoskedasticity() < needed).then(|| {
            let message = format!("the variance of the errors is not constant: {effect}");
            Warning::new(Caution::ChangingVariance, message).hint("use `errors: \"white\"`")
        })
    }
}

/// The p-value of squared residuals that do not move with these columns or their squares.
pub(crate) fn variance_apart_from(residuals: &[f64], columns: &[impl AsRef<[f64]>]) -> f64 {
    let squared = |values: &[f64]| {
        let scale = sum_of_squares(values).max(f64::MIN_POSITIVE);
        centered(&values.iter().map(|value| value * value / scale).collect::<Vec<_>>())
    };
    let mut basis = Basis::default();
    for column in columns.iter().map(AsRef::as_ref) {
        let deviations = centered(column);
        if !is_rounding_error(sum_of_squares(&deviations), column) {
            // The square of a dummy is the dummy again, and is left out.
            let _ = (basis.push(squared(&deviations)), basis.push(deviations));
        }
    }
    let mut squares = squared(residuals);
    let (total, explained) =
        (sum_of_squares(&squares), sum_of_squares(&basis.project_out(&mut squares)));
    match basis.columns().len() {
        count if count == 0 || total == 0.0 => 1.0,
        count => chi_squared_tail(residuals.len() as f64 * explained / total, count as f64),
    }
}

/// For each coefficient, the weight of each observation in it: the rows of (X′X)⁻¹X′.
fn weights(fit: &Fit) -> Vec<Vec<f64>> {
    let mut weights = vec![vec![0.0; fit.residuals.len()]; fit.coefficients.len()];
    for column in fit.basis.columns() {
        for (row, share) in weights.iter_mut().zip(fit.basis.fit(column).coefficients) {
            add_scaled(row, share, column);
        }
    }
    weights
}

/// Robust errors, and the lags of Newey–West errors that are as noisy.
type Robust = (ErrorModel, usize);

fn robust(fit: &Fit, errors: ErrorModel) -> Option<Robust> {
    let reach = match errors {
        ErrorModel::Andrews { .. } => fit.score_variance(errors).ok()?.reach(errors),
        _ => errors.lags().unwrap_or(0),
    };
    Some((errors, reach.min(fit.residuals.len() - 1)))
}

/// The p-value of a robust t ratio of this coefficient, were the errors white noise. The residuals
/// understate the errors where the weights are large, and few of them carry the variance.
fn robust_p_value(ratio: f64, fit: &Fit, weights: &[f64], (errors, lags): Robust) -> f64 {
    let weighted = |column: &Vec<f64>| {
        let scores: Vec<f64> = column.iter().zip(weights).map(|(q, w)| q * w).collect();
        bartlett_sum(&[scores], lags)[0]
    };
    let (total, n) = (sum_of_squares(weights), weights.len() as f64);
    let kept = match errors.leverage_power() {
        None => 1.0 - fit.basis.columns().iter().map(weighted).sum::<f64>() / total,
        Some(power) => {
            let share = |(weight, own): (&f64, f64)| weight * weight * (1.0 - own).powi(1 - power);
            let kept = weights.iter().zip(fit.basis.leverages()).map(share).sum::<f64>() / total;
            // These have no factor for the degrees of freedom.
            kept * fit.freedom() as f64 / n
        }
    };
    let squares: Vec<f64> = weights.iter().map(|weight| weight * weight / total).collect();
    let freedom = 1.0 / bartlett_sum(&[squares], lags * 2 / 3)[0];
    let square = ratio * ratio * kept.max(0.0) * n / fit.freedom() as f64;
    f_tail(square, 1, (freedom.round() as usize).max(1))
}

/// About how often such a ratio passes the 5% point of Student's t.
fn robust_size(fit: &Fit, weights: &[f64], errors: Robust) -> f64 {
    robust_p_value((3.84 + 9.5 / fit.freedom() as f64).sqrt(), fit, weights, errors)
}

/// A warning if Newey–West errors have too many lags for `n` observations.
pub(crate) fn too_many_lags(errors: ErrorModel, n: usize) -> Option<Warning> {
    lags_beyond(errors.lags()?, n, PART_FOR_LAGS)
}

/// The checks of [`regress`](super::regress()), which has accepted these arguments.
pub(crate) struct RegressionChecks<'a> {
    pub(crate) y: &'a [f64],
    pub(crate) x: &'a [&'a [f64]],
    pub(crate) options: &'a RegressOptions,
    /// What to call a term, by its place.
    pub(crate) name: &'a dyn Fn(usize) -> String,
}

impl RegressionChecks<'_> {
    fn fit(&self) -> Option<(Fit, ErrorModel)> {
        let fit = checked_fit(self.y, self.x, self.options.trend).ok()?.1;
        Some((fit, self.options.errors.settled(self.y.len()).ok()?))
    }

    /// Too many lags, or a coefficient that rests on few observations.
    pub(crate) fn design(&self) -> Option<Warning> {
        const LARGEST_SIZE: f64 = 0.12;
        if let Some(warning) = too_many_lags(self.options.errors, self.y.len()) {
            return Some(warning);
        }
        let (fit, errors) =
            (self.options.errors != ErrorModel::Classical).then(|| self.fit())??;
        let errors = robust(&fit, errors)?;
        let (term, size) =
            first_largest(weights(&fit).iter().map(|own| robust_size(&fit, own, errors)));
        (size > LARGEST_SIZE).then(|| {
            let message = format!(
                "the coefficient of `{}` rests on too few observations for robust errors, which \
                 make its standard error too small",
                (self.name)(term)
            );
            Warning::new(Caution::Leverage, message).hint("quote it with `errors: \"classical\"`")
        })
    }

    pub(crate) fn data(&self, result: &Regression) -> Option<Warning> {
        let (fit, errors) = self.fit()?;
        let terms = self.options.trend.terms();
        let is_significant = result.p_values[terms.min(1)..].iter().copied().any(is_starred);
        if let Some(warning) = is_significant.then(|| spurious(&fit)).flatten() {
            return Some(warning);
        }
        let residuals =
            Residuals { values: &fit.residuals, basis: &fit.basis, fitted: terms, errors };
        let white = std_errors(&fit.covariance(ErrorModel::White).ok()?);
        let (weights, as_used) = (weights(&fit), robust(&fit, errors)?);
        let understatements = residuals.understatements(&weights);
        let of_term = |(term, weights): (usize, Vec<f64>)| {
            let (first, used) = (result.p_values[term], result.std_errors[term]);
            let under = |factor: f64| {
                t_p_values(&[fit.coefficients[term]], &[used * factor.sqrt()], fit.freedom())[0]
            };
            let (serial, robust) = (understatements[term], (white[term] / used).powi(2));
            // White errors that are far smaller come from leverage, and show nothing.
            let is_sound =
                || robust > 1.0 || robust_size(&fit, &weights, (ErrorModel::White, 0)) < 0.08;
            let in_this_sample = || {
                let ratio =
                    (errors != ErrorModel::Classical).then_some(fit.coefficients[term] / used)?;
                let second = robust_p_value(ratio, &fit, &weights, as_used);
                // A coefficient with too few observations altogether has its own warning.
                (overturns(first, second) && second < 0.3).then(|| {
                    let effect = contrast(first, "allowing for their own noise", second);
                    let message =
                        format!("robust errors are too small in a sample this short: {effect}");
                    Warning::new(Caution::Asymptotics, message).hint(match errors.lags() {
                        Some(_) => "quote the larger p-value, or use fewer `lags`",
                        None => "quote the larger p-value",
                    })
                })
            };
            let warning = residuals
                .serial_correlation(serial, first, under(serial))
                .or_else(|| {
                    residuals.changing_variance(robust, first, under(robust)).filter(|_| is_sound())
                })
                .or_else(in_this_sample)?;
            let message = format!("{}, for `{}`", warning.message, (self.name)(term));
            Some(Warning { message: message.into(), ..warning })
        };
        // A slope matters more than the constant.
        weights.into_iter().enumerate().rev().find_map(of_term)
    }
}

/// The warning for significant terms, if the residuals seem to have a unit root.
pub(super) fn spurious(whole: &Fit) -> Option<Warning> {
    // The Dickey–Fuller regression, with up to four lagged differences.
    let (residuals, changes) = (&whole.residuals, differences(&whole.residuals));
    let (lags, end) = ((changes.len() / 25).min(4), changes.len());
    let mut columns = vec![&residuals[lags..end]];
    columns.extend((1..=lags).map(|lag| &changes[lags - lag..end - lag]));
    let fit = Fit::new(&changes[lags..], &columns).ok()?;
    let ratio = fit.coefficients[0] / fit.basis.std_errors(fit.rss / fit.freedom() as f64)[0];
    // Near the 1% point of the Engle–Granger test, which falls with each regressor.
    let critical = -3.5 - 0.4 * (whole.coefficients.len().min(6) - 1) as f64;
    (ratio > critical && fit.coefficients[0] > -0.3).then(|| {
        let message = format!(
            "the residuals have a root of {:.2} that may be a unit root, which \
             makes unrelated terms look significant",
            1.0 + fit.coefficients[0]
        );
        Warning::new(Caution::SpuriousRegression, message)
            .hint("regress the differences, with `diff`")
    })
}
