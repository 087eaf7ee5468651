//! Fits the ARFIMA(p, d, q) model φ(L)·(1 − L)^d·(y_t − trend_t) = θ(L)·ε_t. L is the lag operator,
//! φ is an autoregressive (AR) polynomial of degree p, θ a moving-average (MA) one of degree q, and
//! the *innovations* ε_t are white noise of variance σ². The order of integration d may be a
//! fraction, and the series is stationary if it is below ½. With s seasons, φ(L) and θ(L) may be
//! multiplied by the *seasonal* polynomials Φ(L^s) and Θ(L^s).
//!
//! The fit minimises the conditional sum of squares, Σ ε_t² with all values before the sample taken
//! as zero (Beran 1995). That is Gaussian maximum likelihood for a process that starts from zero,
//! whether or not d is below ½. There can be several local minima, so the search runs from several
//! starting points. On request, the exact likelihood of a stationary process is then maximised from
//! each of those fits.
//!
//! A vector of parameters holds d, then φ, θ, Φ, Θ and the trend's coefficients. The covariance of
//! the estimates is σ²(J′J)⁻¹, for the derivatives J of the innovations. A *root* here is the ρ of
//! a factor 1 − ρL of φ or θ, or of a factor 1 − ρL^s of Φ or Θ. A root near 1 acts like a change
//! of d by 1, so the two are hard to tell apart. A *likelihood ratio* is twice the difference of
//! two log likelihoods.

use std::f64::consts::TAU;

use crate::caution::Caution;
use crate::numeric::*;
use crate::tools::arma::{
    ArfimaModel, ArmaTerms, ExactModel, LeastSquaresSolution, descend, logarithm_filter,
};
use crate::tools::least_squares::{least_squares, std_errors, trend_columns};
use crate::{Error, Result, Trend, Warning, options};

const HIGHEST_ARMA_ORDER: usize = 36;
/// The longest lag of a seasonal term, which is enough for two years of days. The time that a fit
/// takes grows with it.
const LONGEST_SEASONAL_LAG: usize = 750;
/// A root beyond this modulus counts as near the unit circle.
const NEAR_UNIT_ROOT: f64 = 0.9;
/// The 5% critical value of χ²(1). Two fits with a smaller likelihood ratio cannot be told apart.
const CRITICAL_RATIO: f64 = 3.84;
/// The value of d from which the fit without ARMA terms starts.
const STARTING_D: f64 = 0.4;

/// The longest series for the exact likelihood with ARMA terms, which then takes minutes to
/// maximise.
const LONGEST_EXACT: usize = 20_000;
/// The exact likelihood keeps d below ½, so an estimate above this suggests a nonstationary series.
const NEAR_HALF: f64 = 0.485;
/// The exact likelihood keeps the AR roots of the multiplied-out model below 0.999, so a search
/// that ends above this was stopped by that bound.
const NEAR_LARGEST_ROOT: f64 = 0.998;
/// The advice for such a series. `"css"`, for conditional sum of squares, is how a script asks for
/// [`Likelihood::Conditional`].
const NOT_STATIONARY: &str =
    "the series may not be stationary: fit its differences, or use `method: \"css\"`";

/// What [`arfima_fit`] maximises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Likelihood {
    /// The likelihood of a process that starts from zero, by the conditional sum of squares.
    Conditional,
    /// The exact likelihood of a stationary process, for d below ½.
    Exact,
}

options! {
    /// Options of [`arfima_fit`].
    ArfimaFitOptions {
        /// The autoregressive order.
        ar: usize = 0,
        /// The moving-average order.
        ma: usize = 0,
        /// The deterministic terms, which are estimated with the rest. Time runs from 1.
        trend: Trend = Trend::Constant,
        /// The coverage of the interval for d.
        level: f64 = 0.95,
        /// The likelihood to maximise.
        method: Likelihood = Likelihood::Conditional,
        /// The order of the seasonal autoregression.
        seasonal_ar: usize = 0,
        /// The order of the seasonal moving average.
        seasonal_ma: usize = 0,
        /// The number of seasons, such as 12 for months, which seasonal terms require.
        period: Option<usize> = None,
    }
}

/// The result of [`arfima_fit`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ArfimaFit {
    /// The estimates: d, the φ of 1 − φ₁L − …, the θ of 1 + θ₁L + …, the seasonal Φ and Θ with the
    /// same signs, and the deterministic terms.
    pub coefficients: Vec<f64>,
    /// The standard error of each coefficient.
    pub std_errors: Vec<f64>,
    /// The two-sided normal p-value of each coefficient.
    pub p_values: Vec<f64>,
    /// The lower end of the interval for d.
    pub lower: f64,
    /// The upper end of the interval for d.
    pub upper: f64,
    /// The autoregressive order.
    pub ar_order: usize,
    /// The moving-average order.
    pub ma_order: usize,
    /// The order of the seasonal autoregression.
    pub seasonal_ar_order: usize,
    /// The order of the seasonal moving average.
    pub seasonal_ma_order: usize,
    /// The number of seasons, if the model has seasonal terms.
    pub period: Option<usize>,
    /// The likelihood that was maximised.
    pub likelihood: Likelihood,
    /// The innovations.
    pub residuals: Vec<f64>,
    /// The sum of the squared innovations. The exact likelihood first scales the early ones, whose
    /// variance is larger.
    pub rss: f64,
    /// The standard deviation of the innovations, √(rss/(n − k)) for k coefficients.
    pub residual_sd: f64,
    /// The Gaussian log likelihood.
    pub log_likelihood: f64,
    /// Akaike's criterion, −2·log likelihood + 2·(k + 1), for k coefficients and the variance.
    pub aic: f64,
    /// Schwarz's criterion, −2·log likelihood + (k + 1)·ln n, for k coefficients and the variance.
    pub bic: f64,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// Fits an ARFIMA(p, d, q) model by Gaussian maximum likelihood.
///
/// The model is φ(L)·(1 − L)^d·(y_t − trend_t) = θ(L)·ε_t, where L is the lag operator. The default
/// conditional likelihood allows d from −1 to 2.5, and the exact one needs d below ½. Seasonal
/// terms multiply the left side by Φ(L^s) and the right side by Θ(L^s), for s seasons.
///
/// # Errors
///
/// Fails if an option is out of range, if the data are too few or not finite, if the trend or the
/// whole model fits them perfectly, or if the search does not converge.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, arfima_fit, frac_diff};
///
/// let noise = arfima(1000, &Default::default())?;
/// let series = frac_diff(&noise, -0.3)?; // Integrated of order 0.3.
/// let fit = arfima_fit(&series, &Default::default())?;
/// assert!((fit.coefficients[0] - 0.3).abs() < 0.15);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// - Beran (1995), "Maximum likelihood estimation of the differencing parameter for invertible
///   short and long memory autoregressive integrated moving average models", *Journal of the Royal
///   Statistical Society, Series B* 57, 659–672.
/// - Sowell (1992), "Maximum likelihood estimation of stationary univariate fractionally integrated
///   time series models", *Journal of Econometrics* 53, 165–188.
pub fn arfima_fit(y: &[f64], options: &ArfimaFitOptions) -> Result<ArfimaFit> {
    ArfimaFitPlan::new(y.len(), options)?.apply(y)
}

/// [`arfima_fit`], prepared for one sample size and one set of options.
pub struct ArfimaFitPlan {
    options: ArfimaFitOptions,
    terms: ArmaTerms,
    /// The regressors of the deterministic terms.
    columns: Vec<Vec<f64>>,
    /// The filter ln(1 − L), which gives the derivative of the innovations with respect to d.
    logarithm: Filter,
}

impl ArfimaFitPlan {
    /// Checks the options, and prepares the method for series of `n` observations.
    pub fn new(n: usize, options: &ArfimaFitOptions) -> Result<Self> {
        check_level(options.level)?;
        let terms = checked_terms(n, options)?;
        let coefficient_count = 1 + terms.count() + options.trend.terms();
        if n < 2 * coefficient_count + 6 {
            return Err(Error::too_few(format!(
                "{n} observations are too few for {coefficient_count} coefficients"
            )));
        }
        if options.method == Likelihood::Exact && terms.count() > 0 && n > LONGEST_EXACT {
            let message = format!(
                "with ARMA terms the exact likelihood takes at most {LONGEST_EXACT} observations, not {n}; \
                 at this length `method: \"css\"` is as good"
            );
            return Err(Error::invalid("method", message));
        }
        let (columns, logarithm) = (trend_columns(options.trend, n), logarithm_filter(n));
        Ok(Self { options: options.clone(), terms, columns, logarithm })
    }

    /// Fits the model to `y`, which has the planned length.
    pub fn apply(&self, y: &[f64]) -> Result<ArfimaFit> {
        check_varies("y", y)?;
        let Self { options, columns, logarithm, .. } = self;
        let (terms, coefficient_count) = (self.terms, 1 + self.terms.count() + columns.len());
        let trend = least_squares(y, columns)?;
        // This refuses data that the trend fits perfectly. The message calls a constant a line too.
        check_residuals(&trend.residuals, y, "a linear trend")?;

        // Fit the model without ARMA terms first, and take the starts for the full model from that.
        // `descend` runs a least-squares search to a local minimum, or gives `None` for an invalid
        // start.
        let model = |terms| ArfimaModel::new(&trend.residuals, columns, terms, logarithm);
        let pure_model = model(ArmaTerms::default());
        let mut pure_start = vec![0.0; 1 + columns.len()];
        pure_start[0] = STARTING_D;
        let mut solutions = Vec::from_iter(descend(&pure_model, pure_start));
        if terms.count() > 0 {
            let starts = solutions.iter().flat_map(|pure| starts(&pure_model, pure, terms));
            solutions = starts.filter_map(|start| descend(&model(terms), start)).collect();
        }
        // Refuse a perfect fit.
        solutions.iter().try_for_each(|solution| check_inexact(solution.rss, y))?;
        // `ExactModel` states the exact likelihood as a sum of squares too, so that the same search
        // applies, and so do the formulas below that use a solution's `rss`.
        let exact = (options.method == Likelihood::Exact).then_some(ExactModel {
            y: &trend.residuals,
            trend: columns,
            terms,
        });
        if let Some(exact) = &exact {
            let starts = stationary_starts(&solutions, terms);
            solutions = starts.into_iter().filter_map(|start| descend(exact, start)).collect();
        }
        solutions.sort_by(|a, b| a.rss.total_cmp(&b.rss));
        // A root near the unit circle may be merely standing in for a unit of d, so such a fit wins
        // only if it is significantly better. A likelihood ratio is n times the logarithm of a
        // ratio of `rss`.
        let handicap = libm::exp(CRITICAL_RATIO / y.len() as f64);
        let penalised_rss = |solution: &LeastSquaresSolution| {
            near_unit_root(terms, solution).map_or(solution.rss, |_| handicap * solution.rss)
        };
        // `inverse_curvature` is (J′J)⁻¹. It is `None` if a search did not converge, which rules it
        // out.
        let (best, inverse_curvature) = solutions
            .iter()
            .filter_map(|solution| Some((solution, solution.inverse_curvature.as_ref()?)))
            .min_by(|(a, _), (b, _)| penalised_rss(a).total_cmp(&penalised_rss(b)))
            .ok_or_else(|| no_convergence(terms, solutions.first(), options.method))?;

        let n = y.len() as f64;
        let variance = best.rss / (y.len() - coefficient_count) as f64;
        let std_errors = std_errors(&(inverse_curvature * variance));
        let mut coefficients = best.parameters.clone();
        // The model was fitted to detrended data, so the trend that was removed is added back.
        let deterministic = coefficients[coefficient_count - columns.len()..].iter_mut();
        deterministic.zip(&trend.coefficients).for_each(|(rest, removed)| *rest += removed);
        let half_width = normal_critical_value(options.level) * std_errors[0];
        // −2 times the log likelihood.
        let deviance = n * (libm::log(TAU * best.rss / n) + 1.0);
        let mut warnings = warnings(terms, best, std_errors[0], &solutions);
        if exact.is_some() && coefficients[0] > NEAR_HALF {
            let message =
                format!("the estimate of d is next to its bound of 0.5, so {NOT_STATIONARY}");
            warnings.push(Warning::new(Caution::OrderOutOfRange, message));
        }
        let (residuals, rss) = match exact {
            // These are the one-step prediction errors, and the sum of their squares over their
            // relative variances. `best.rss` is that sum times a factor for the likelihood's
            // determinant.
            Some(exact) => exact.errors(&best.parameters),
            None => (best.residuals.clone(), best.rss),
        };
        Ok(ArfimaFit {
            warnings,
            p_values: normal_p_values(&coefficients, &std_errors),
            lower: coefficients[0] - half_width,
            upper: coefficients[0] + half_width,
            coefficients,
            std_errors,
            ar_order: options.ar,
            ma_order: options.ma,
            seasonal_ar_order: options.seasonal_ar,
            seasonal_ma_order: options.seasonal_ma,
            period: options.period.filter(|_| terms.seasonal_ar + terms.seasonal_ma > 0),
            likelihood: options.method,
            residuals,
            rss,
            residual_sd: (rss / (y.len() - coefficient_count) as f64).sqrt(),
            log_likelihood: -deviance / 2.0,
            aic: deviance + 2.0 * (coefficient_count + 1) as f64,
            bic: deviance + libm::log(n) * (coefficient_count + 1) as f64,
        })
    }
}

/// Checks the orders and the period in `options`, for series of `n` observations.
fn checked_terms(n: usize, options: &ArfimaFitOptions) -> Result<ArmaTerms> {
    let &ArfimaFitOptions { ar, ma, seasonal_ar, seasonal_ma, period, .. } = options;
    check_at_most("ar", ar, HIGHEST_ARMA_ORDER)?;
    check_at_most("ma", ma, HIGHEST_ARMA_ORDER)?;
    check_at_most("seasonal_ar", seasonal_ar, HIGHEST_ARMA_ORDER)?;
    check_at_most("seasonal_ma", seasonal_ma, HIGHEST_ARMA_ORDER)?;
    let seasonal_order = seasonal_ar.max(seasonal_ma);
    if seasonal_order == 0 {
        return Ok(ArmaTerms { ar, ma, ..ArmaTerms::default() });
    }
    let Some(period @ 2..) = period else {
        return Err(Error::invalid("period", "seasonal terms need a `period` of at least 2"));
    };
    let longest_lag = period.saturating_mul(seasonal_order);
    if longest_lag > LONGEST_SEASONAL_LAG {
        let message =
            format!("a seasonal lag must be at most {LONGEST_SEASONAL_LAG}, not {longest_lag}");
        return Err(Error::invalid("period", message));
    }
    if n < 2 * longest_lag + ar.max(ma) {
        let message = format!("{n} observations are too few for a seasonal lag of {longest_lag}");
        return Err(Error::too_few(message));
    }
    Ok(ArmaTerms { ar, ma, seasonal_ar, seasonal_ma, period })
}

/// Returns the parameters from which to search, given the `pure` fit without ARMA terms. The sum of
/// squares has local minima of two kinds: ARMA terms can stand in for a part of d, and AR and MA
/// roots can all but cancel. The starts are spread over both kinds.
fn starts(model: &ArfimaModel, pure: &LeastSquaresSolution, terms: ArmaTerms) -> Vec<Vec<f64>> {
    let ArmaTerms { ar, ma, seasonal_ar, seasonal_ma, period } = terms;
    let (pure_d, trend) = (pure.parameters[0], &pure.parameters[1..]);
    let correlation_at = |lag: usize, residuals: &[f64]| {
        (dot(residuals, &residuals[lag..]) / sum_of_squares(residuals)).clamp(-0.9, 0.9)
    };
    // The first seasonal coefficient takes up the autocorrelation at the seasonal lag.
    let seasonal = correlation_at(period, &pure.residuals);
    // A vector of parameters in which only the first coefficient of each factor may be nonzero.
    let start = |d: f64, first_ar: f64, first_ma: f64| -> Vec<f64> {
        let leading =
            |first: f64, order| [first].into_iter().chain([0.0; HIGHEST_ARMA_ORDER]).take(order);
        let dynamics = leading(first_ar, ar)
            .chain(leading(first_ma, ma))
            .chain(leading(seasonal, seasonal_ar))
            .chain(leading(if seasonal_ar == 0 { seasonal } else { 0.0 }, seasonal_ma));
        [d].into_iter().chain(dynamics).chain(trend.iter().copied()).collect()
    };
    // Moves d, and lets the first ARMA coefficient take up the autocorrelation that this leaves.
    let shifted = |shift: f64| {
        let d = (pure_d + shift).clamp(-0.9, 2.4);
        let correlation = correlation_at(1, &model.differenced(d, trend));
        start(d, correlation, if ar == 0 { correlation } else { 0.0 })
    };
    let mut starts = [0.0, -0.4, -0.8, 0.4].map(shifted).to_vec();
    if ma > 0 {
        // A much higher d, offset by an MA root near 1.
        starts.push(start((pure_d + 0.8).min(2.4), 0.0, -0.85));
    }
    if ar > 0 && ma > 0 {
        // AR and MA roots that nearly cancel, both positive or both negative.
        starts.extend([start(pure_d, 0.8, -0.7), start(pure_d, -0.8, 0.7)]);
    }
    if seasonal_ar > 0 && seasonal_ma > 0 {
        // Seasonal roots that nearly cancel, as they do for a pattern that changes slowly.
        let mut cancelling = shifted(0.0);
        (cancelling[1 + ar + ma], cancelling[1 + ar + ma + seasonal_ar]) = (0.9, -0.7);
        starts.push(cancelling);
    }
    starts
}

/// Returns the starts for the exact likelihood: the distinct conditional fits, moved inside the
/// stationary region. A fit with d above ½ also gives a start in which an autoregressive root near
/// 1 replaces one unit of d.
fn stationary_starts(solutions: &[LeastSquaresSolution], terms: ArmaTerms) -> Vec<Vec<f64>> {
    let ArmaTerms { ar, ma, seasonal_ar, period, .. } = terms;
    let mut starts: Vec<Vec<f64>> = Vec::new();
    for LeastSquaresSolution { parameters, .. } in solutions {
        let mut start = parameters.clone();
        start[0] = start[0].clamp(-0.95, 0.45);
        // This multiplies every AR root by 0.99.
        start[1..=ar]
            .iter_mut()
            .zip(1..)
            .for_each(|(coefficient, lag)| *coefficient *= 0.99_f64.powi(lag));
        for (coefficient, power) in start[1 + ar + ma..][..seasonal_ar].iter_mut().zip(1..) {
            *coefficient *= libm::pow(NEAR_LARGEST_ROOT, (power * period) as f64);
        }
        let with_ar_root = (ar > 0 && parameters[0] > 0.5).then(|| {
            let mut traded = start.clone();
            traded[..=ar + ma].fill(0.0);
            (traded[0], traded[1]) = ((parameters[0] - 1.0).min(0.45), 0.95);
            traded
        });
        for start in [start].into_iter().chain(with_ar_root) {
            let is_near =
                |known: &Vec<f64>| (0..=terms.count()).all(|i| (known[i] - start[i]).abs() < 0.01);
            if !starts.iter().any(is_near) {
                starts.push(start);
            }
        }
    }
    starts
}

/// Names the polynomial that has a root near the unit circle, for a message, or returns `None`.
fn near_unit_root(terms: ArmaTerms, solution: &LeastSquaresSolution) -> Option<&'static str> {
    ["an AR root", "an MA root", "a seasonal AR root", "a seasonal MA root"]
        .into_iter()
        .zip(terms.factors(&solution.parameters))
        .find(|(_, factor)| !roots_within(&factor.coefficients, NEAR_UNIT_ROOT))
        .map(|(name, _)| name)
}

/// True if a root of the seasonal autoregression is near the unit circle, as it is when it stands
/// in for a fixed seasonal pattern.
fn mimics_fixed_seasons(terms: ArmaTerms, solution: &LeastSquaresSolution) -> bool {
    let [_, _, seasonal_ar, _] = terms.factors(&solution.parameters);
    !roots_within(&seasonal_ar.coefficients, NEAR_UNIT_ROOT)
}

/// Makes the error for a fit that did not converge, with the cause that its `best` attempt
/// suggests.
fn no_convergence(
    terms: ArmaTerms,
    best: Option<&LeastSquaresSolution>,
    method: Likelihood,
) -> Error {
    let is_at_seasonal_bound = |best: &LeastSquaresSolution| {
        let [_, _, seasonal_ar, _] = terms.factors(&best.parameters);
        method == Likelihood::Exact && !roots_within(&seasonal_ar.by_lag(), NEAR_LARGEST_ROOT)
    };
    let cause = match best.map(|best| (best.parameters[0], near_unit_root(terms, best))) {
        Some((d, _)) if method == Likelihood::Exact && d > NEAR_HALF => {
            format!("d runs to 0.5, so {NOT_STATIONARY}")
        }
        Some((d, _)) if !(-0.99..2.49).contains(&d) => {
            "d runs out of the range −1 to 2.5".to_owned()
        }
        _ if best.is_some_and(is_at_seasonal_bound) => {
            "a seasonal AR root runs to its bound; `deseasonalise` the series, or use `method: \"css\"`"
                .to_owned()
        }
        _ if best.is_some_and(|best| mimics_fixed_seasons(terms, best)) => {
            "a seasonal AR root runs to the unit circle; `deseasonalise` the series".to_owned()
        }
        Some((_, Some(root))) => format!("{root} runs to the unit circle; try lower orders"),
        _ => "the data do not tell the coefficients apart; try lower orders".to_owned(),
    };
    Error::no_convergence(format!("the ARFIMA fit did not converge: {cause}"))
}

/// Warns of a root near the unit circle, and of other local minima that rival the `best` one.
/// `std_error` belongs to d, and `solutions` are in rising order of their sums of squares.
fn warnings(
    terms: ArmaTerms,
    best: &LeastSquaresSolution,
    std_error: f64,
    solutions: &[LeastSquaresSolution],
) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if let Some(root) = near_unit_root(terms, best) {
        let doubt = format!("{root} lies near the unit circle, so d is poorly determined");
        let warning = Warning::new(Caution::NearUnitRoot, doubt);
        warnings.push(match mimics_fixed_seasons(terms, best) {
            true => warning.hint("if the seasonal pattern is fixed, fit `deseasonalise(y)`"),
            false => warning,
        });
    }
    let n = best.residuals.len() as f64;
    let likelihood_ratio = |other: &LeastSquaresSolution| n * libm::log(other.rss / best.rss);
    // A root near 1 only restates a change of d by 1, which nearly every fit with ARMA terms allows.
    let is_far = |other: &LeastSquaresSolution| {
        (other.parameters[0] - best.parameters[0]).abs() > 2.0 * std_error
            && near_unit_root(terms, other).is_none()
    };
    if let Some(rival) =
        solutions.iter().find(|other| is_far(other) && likelihood_ratio(other) < CRITICAL_RATIO)
    {
        let d = rival.parameters[0];
        let doubt = format!(
            "a fit with d = {d:.2} is at least nearly as good, which the interval does not show"
        );
        warnings.push(Warning::new(Caution::UncertainOptimum, doubt));
    }
    if solutions.first().is_some_and(|first| likelihood_ratio(first) < -CRITICAL_RATIO) {
        let doubt =
            "a search that did not converge found a much lower sum of squares; try lower orders";
        warnings.push(Warning::new(Caution::UncertainOptimum, doubt));
    }
    warnings
}
