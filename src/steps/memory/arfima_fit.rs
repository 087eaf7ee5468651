//! The step `arfima_fit`, which fits a fractionally integrated ARMA (ARFIMA) model: a series that
//! is autoregressive moving-average once it is differenced d times, where d may be a fraction. In
//! the help text, L is the lag operator and Δ = 1 − L. `stats::memory::ArfimaFitPlan` does the
//! estimation, and this file names the coefficients and dates the residuals. The steps `forecast`
//! and `ljung_box` take the result.
//!
//! A *step* is a built-in function of the script language. `step!` declares its arguments and
//! `record!` its result, and the doc comments in both are its help text. In `record!`, `as Role`
//! tells tables and figures what a field means, and `=> "label"` shows it in the default table.
//!
//! The step's function runs once for the options and the sample size. It returns a closure that
//! takes the data (the arguments in brackets), which a simulation reuses for every sample.
//! A *plan* holds the work that depends only on the options and that size, `call.n`. `check_data`
//! runs a check of the method's assumptions and records its warning, but not in a simulation.

use crate::diagnostics::thresholds::FEWEST_FOR_ARFIMA_INTERVAL;
use crate::diagnostics::{Null, NullModel, OrderInterval, check_sample_size};
use crate::stats::memory::ArfimaFitPlan;
use crate::stats::{ArfimaFitOptions, Likelihood, Trend, Warning};
use crate::steps::order_verdict::{OrderData, USE_PROFILE, with_remedy};
use crate::steps::origin::check_spectral;
use crate::steps::prelude::*;
use crate::steps::regressors::{arma_terms, fitted_and_residuals, trend_terms};
use crate::steps::seasons::{calendar_period, unknown_seasons};
use crate::steps::verdict::seasons_of;

choice!(Likelihood { "css" => Conditional, "exact" => Exact });

record! {
    ARFIMA_MODEL: ArfimaFitRecord("an ARFIMA fit", "ARFIMA model") {
        /// The estimate of d.
        estimate: f64 as Estimate,
        /// The standard error of the estimate of d.
        std_error: f64 as StdError,
        /// The lower end of the normal confidence interval for d.
        lower: f64 as LowerBound,
        /// The upper end of the interval.
        upper: f64 as UpperBound,
        /// The coverage of the interval.
        level: f64 as Coverage,
        /// The names of the coefficients: d, the AR and MA terms, the seasonal ones, and the
        /// deterministic ones.
        terms: Vec<Text> as Terms,
        /// The coefficient of each term.
        coefficients: Vec<f64> as Coefficients,
        /// The standard error of each coefficient.
        std_errors: Vec<f64> as CoefficientStdErrors,
        /// The two-sided normal p-value of each coefficient.
        p_values: Vec<f64> as CoefficientPValues,
        /// The autoregressive order.
        ar_order: usize,
        /// The moving-average order.
        ma_order: usize,
        /// The `method` of estimation.
        #[note(exact_likelihood_note)]
        likelihood: Likelihood,
        /// The series.
        observed: Series as Observed,
        /// The forecast of each observation from those before it.
        fitted: Series as Fitted,
        /// The residuals, which estimate the innovations e.
        residuals: Series as Residuals,
        /// The residual sum of squares. The exact likelihood first scales the early residuals,
        /// whose variance is larger.
        rss: f64,
        /// The number of observations.
        n: usize as SampleSize => "Observations",
        /// The standard deviation of the innovations.
        residual_sd: f64 => "$\\hat\\sigma$",
        /// The Gaussian log likelihood.
        log_likelihood: f64 => "Log likelihood",
        /// Akaike's criterion, −2·log-likelihood + 2·(k + 1) for k coefficients.
        aic: f64 => "AIC",
        /// The Bayesian criterion, −2·log-likelihood + ln(n)·(k + 1) for k coefficients.
        bic: f64 => "BIC",
        /// The order of the seasonal autoregression.
        seasonal_ar_order: usize,
        /// The order of the seasonal moving average.
        seasonal_ma_order: usize,
        /// The number of seasons, if the model has seasonal terms.
        period: Option<usize>,
    }
}

/// The note under a table for a fit by exact maximum likelihood.
fn exact_likelihood_note(likelihood: &Value) -> Option<ResultNote> {
    likelihood.same(&Likelihood::Exact.into_value()).then_some(ResultNote {
        topic: NoteTopic::Estimation,
        sentence: "The estimates maximise the exact likelihood.",
    })
}

step! {
    /// Fits an ARFIMA(p, d, q) model, by conditional sum of squares or exact maximum likelihood.
    ///
    /// The model is (1 − φ₁L − …)·(1 − L)^d·(y − trend) = (1 + θ₁L + …)·e, where L is the lag
    /// operator. By default, values before the sample are taken as zero and d may lie between −1
    /// and 2.5, so the series need not be stationary.
    ///
    /// With s seasons, `seasonal_ar` multiplies the left side by 1 − Φ₁L^s − …, and `seasonal_ma`
    /// multiplies the right side by 1 + Θ₁L^s + …. Each such term is named after its lag, as in
    /// "Seasonal AR(12)". They model a seasonal pattern that changes over the years. Remove a fixed
    /// one with `deseasonalise`.
    ///
    /// The search starts from several points. An AR or MA inverse root beyond 0.9 acts almost like
    /// a change of 1 in d, so a fit with such a root is chosen only if it is significantly better
    /// than the others. There is a warning when a quite different d fits about as well. The
    /// estimate of the constant is not consistent when d is 0.5 or more. With a positive AR root,
    /// the estimate of d is biased downwards and its interval is too short, even with hundreds of
    /// observations.
    ///
    /// `method: "exact"` assumes a stationary series, with d below 0.5, and has less bias when d is
    /// near 0.5. The step `forecast` computes forecasts from the result of either method.
    ARFIMA_FIT: fn arfima_fit([
        /// A series, or a fit whose residuals are used.
        y: SeriesOrFit<'a>,
    ], ArfimaFitArgs {
        /// The autoregressive order.
        ar: usize = "0",
        /// The moving-average order.
        ma: usize = "0",
        /// The deterministic terms, which are estimated with the rest.
        trend: Trend = "\"constant\"",
        /// The coverage of the interval for d.
        level: f64 = "0.95",
        /// The conditional sum of squares, or the exact Gaussian likelihood.
        method: Likelihood = "\"css\"",
        /// The order of the seasonal autoregression.
        seasonal_ar: usize = "0",
        /// The order of the seasonal moving average.
        seasonal_ma: usize = "0",
        /// The number of seasons. The default is 12 for a monthly series and 4 for a quarterly one,
        /// and any other series needs it for seasonal terms.
        period: Option<usize>,
    }) -> ArfimaFitRecord;
    effects: [Slow];
    cites: ["Beran1995", "Sowell1992"];
    example: r#"model = sample_data("Nile") |> arfima_fit(ar: 1)
check = model |> ljung_box"#;
}

fn arfima_fit(call: &mut Call, args: ArfimaFitArgs) -> prepared!(SeriesOrFit => ArfimaFitRecord) {
    let ArfimaFitArgs { ar, ma, trend, level, method, seasonal_ar, seasonal_ma, .. } = args;
    call.cite_only(&[if method == Likelihood::Exact { "Sowell1992" } else { "Beran1995" }]);
    if !call.given("seasonal_ar") && !call.given("seasonal_ma") {
        call.refuse(&["period"], "without `seasonal_ar` or `seasonal_ma`")?;
    }
    let period = match args.period {
        _ if seasonal_ar == 0 && seasonal_ma == 0 => None,
        Some(period) => Some(period),
        None => {
            let frequency = call.frequency();
            Some(calendar_period(frequency).ok_or_else(|| unknown_seasons(frequency))?)
        }
    };
    let options = step_options!(
        ArfimaFitOptions::default(),
        ar,
        ma,
        trend,
        level,
        method,
        seasonal_ar,
        seasonal_ma,
        period
    );
    let plan = ArfimaFitPlan::new(call.n, &options)?;
    let seasonal_terms = |kind: &str, order: usize| {
        let lags = (1..=order).map(|power| power * period.unwrap_or_default());
        lags.map(|lag| Text::plain(format!("Seasonal {kind}({lag})"))).collect()
    };
    let terms = [
        vec![Text::Static("$d$")],
        arma_terms(ar, ma),
        seasonal_terms("AR", seasonal_ar),
        seasonal_terms("MA", seasonal_ma),
        trend_terms(trend).collect(),
    ]
    .concat();
    Ok(move |call: &mut Call, y: SeriesOrFit| {
        let fit = plan.apply(y.series.values())?;
        call.warnings.extend(with_remedy(&fit.warnings, fit.upper < -0.5));
        // This warns if the series is itself the residuals of a model of the dynamics.
        check_spectral(call, y.series);
        call.check_design(|| short_sample_warning(y.series.len()));
        call.check_data(|| {
            // A fit with ARMA terms has allowed for the dynamics if it leaves none.
            let leaves_none = || {
                NullModel::fit(&fit.residuals, Null::ShortMemory, seasons_of(y.series), None)
                    .is_ok_and(|left| left.model.is_white_noise())
            };
            OrderData::of(y).check_interval(&OrderInterval {
                lower: fit.lower,
                upper: fit.upper,
                analysed: y.series.values(),
                middle_for: &|values| Some(plan.apply(values).ok()?.coefficients[0]),
                allows_for: &|_| ar + ma + seasonal_ar + seasonal_ma > 0 && leaves_none(),
            })
        });
        // Both series record that a model of the dynamics was fitted, so that later tests can warn.
        let (fitted, residuals) =
            fitted_and_residuals(y.series, FittedModel::Dynamics, fit.residuals);
        Ok(ArfimaFitRecord {
            // The first coefficient is d.
            estimate: fit.coefficients[0],
            std_error: fit.std_errors[0],
            lower: fit.lower,
            upper: fit.upper,
            level,
            terms: terms.clone(),
            coefficients: fit.coefficients,
            std_errors: fit.std_errors,
            p_values: fit.p_values,
            ar_order: ar,
            ma_order: ma,
            likelihood: method,
            observed: y.series.clone(),
            fitted,
            residuals,
            rss: fit.rss,
            n: y.series.len(),
            residual_sd: fit.residual_sd,
            log_likelihood: fit.log_likelihood,
            aic: fit.aic,
            bic: fit.bic,
            seasonal_ar_order: seasonal_ar,
            seasonal_ma_order: seasonal_ma,
            period,
        })
    })
}

/// Warns if `n` observations are enough for the profile estimate, but too few for this interval.
/// Still fewer get the warning that the interval could not be checked.
fn short_sample_warning(n: usize) -> Option<Warning> {
    (n < FEWEST_FOR_ARFIMA_INTERVAL && check_sample_size(n).is_ok()).then(|| {
        let message = format!("with {n} observations, the interval for d misses too often");
        Warning::new(Caution::ShortSample, message).hint(USE_PROFILE)
    })
}
