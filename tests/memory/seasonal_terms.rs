//! The seasonal terms of `arfima_fit`, against R, the model written out, and simulated series.

use std::f64::consts::TAU;

use fracpipe::stats::{
    ArfimaFit, ArfimaFitOptions, ForecastModel, ForecastOptions, Likelihood, arfima_fit, forecast,
};
use nalgebra::{DMatrix, DVector};

use crate::common::{assert_errors, assert_warnings, values};
use crate::support::*;

/// The number of seasons in the models that are written out here.
const PERIOD: usize = 4;

/// The parameters of such a model: d, φ, θ, Φ, Θ and the constant.
type Parameters = [f64; 6];

/// The first `count` weights of (1 + θL)(1 + ΘL⁴)/((1 − φL)(1 − ΦL⁴)), by the model's recursion.
fn arma_weights([_, ar, ma, seasonal_ar, seasonal_ma, _]: Parameters, count: usize) -> Vec<f64> {
    let shocks = [1.0, ma, 0.0, 0.0, seasonal_ma, ma * seasonal_ma];
    let mut weights: Vec<f64> = Vec::new();
    for t in 0..count {
        let past = |lag: usize| t.checked_sub(lag).map_or(0.0, |index| weights[index]);
        let carried =
            ar * past(1) + seasonal_ar * past(PERIOD) - ar * seasonal_ar * past(PERIOD + 1);
        weights.push(carried + shocks.get(t).unwrap_or(&0.0));
    }
    weights
}

/// The matrix that turns `n` shocks into a series that starts from zero.
fn responses(parameters: Parameters, n: usize) -> DMatrix<f64> {
    let (arma, mut fractional) = (arma_weights(parameters, n), vec![1.0]);
    for j in 1..n {
        fractional.push(fractional[j - 1] * (j as f64 - 1.0 + parameters[0]) / j as f64);
    }
    let response = |lag: usize| (0..=lag).map(|j| fractional[j] * arma[lag - j]).sum();
    let by_lag: Vec<f64> = (0..n).map(response).collect();
    DMatrix::from_fn(n, n, |i, j| i.checked_sub(j).map_or(0.0, |lag| by_lag[lag]))
}

/// The covariance matrix of `n` observations for shocks of variance 1, as `method` models them.
fn covariance(parameters: Parameters, n: usize, method: Likelihood) -> DMatrix<f64> {
    if method == Likelihood::Conditional {
        let responses = responses(parameters, n);
        return &responses * responses.transpose();
    }
    const WEIGHTS: usize = 200;
    let weights = arma_weights(parameters, WEIGHTS);
    let noise = arfima_covariance(n + WEIGHTS, parameters[0], 0.0, 0.0);
    let pairs = || (0..WEIGHTS).flat_map(|j| (0..WEIGHTS).map(move |k| (j, k)));
    let noise = noise.column(0).iter().copied().collect::<Vec<f64>>();
    let at_lag = |lag: usize| {
        pairs().map(|(j, k)| weights[j] * weights[k] * noise[(lag + j).abs_diff(k)]).sum()
    };
    let by_lag: Vec<f64> = (0..n).map(at_lag).collect();
    DMatrix::from_fn(n, n, |i, j| by_lag[i.abs_diff(j)])
}

/// The Gaussian log likelihood at the best variance.
fn log_likelihood(y: &[f64], parameters: Parameters, method: Likelihood) -> f64 {
    let (n, factor) = (y.len() as f64, covariance(parameters, y.len(), method).cholesky().unwrap());
    let deviations = DVector::from_column_slice(y).add_scalar(-parameters[5]);
    let variance = deviations.dot(&factor.solve(&deviations)) / n;
    -(n * libm::log(TAU * variance) + n + factor.ln_determinant()) / 2.0
}

/// A simulated series with all four kinds of term, and the fit of that model to it.
fn fitted(method: Likelihood) -> (Vec<f64>, ArfimaFit, Parameters) {
    let shocks = DVector::from_vec(normals(100, 1));
    let y = responses([0.2, -0.5, -0.4, 0.4, 0.4, 0.0], 100) * shocks;
    let y: Vec<f64> = y.iter().map(|value| value + 3.0).collect();
    let options = with!(ArfimaFitOptions::default(), ar: 1, ma: 1, seasonal_ar: 1, seasonal_ma: 1, period: Some(PERIOD), method: method);
    let fit = arfima_fit(&y, &options).unwrap();
    let parameters = fit.coefficients.clone().try_into().unwrap();
    (y, fit, parameters)
}

#[test]
fn seasonal_means_and_seasonal_fits_agree_with_r() {
    assert_stored_calls("seasons", 20);
}

#[test]
fn each_method_finds_the_maximum_of_its_likelihood() {
    for method in [Likelihood::Conditional, Likelihood::Exact] {
        let (y, fit, best) = fitted(method);
        assert_near(fit.log_likelihood, log_likelihood(&y, best, method), 1e-7);
        for (place, std_error) in fit.std_errors.iter().enumerate() {
            let [below, above] = [-0.002, 0.002].map(|step| {
                let moved = with(best, |parameters| parameters[place] += step * std_error);
                log_likelihood(&y, moved, method)
            });
            assert!(below.max(above) < fit.log_likelihood);
            assert_near(above, below, 1e-6);
        }
    }
}

#[test]
fn the_residuals_and_standard_errors_are_those_of_the_model_written_out() {
    let (y, fit, best) = fitted(Likelihood::Conditional);
    let innovations = |parameters: Parameters| {
        let deviations = DVector::from_column_slice(&y).add_scalar(-parameters[5]);
        responses(parameters, y.len()).solve_lower_triangular(&deviations).unwrap()
    };
    assert_close(&fit.residuals, innovations(best).as_slice(), 1e-9);
    let slope = |place: usize| {
        let [below, above] = [-1e-6, 1e-6]
            .map(|step| innovations(with(best, |parameters| parameters[place] += step)));
        (above - below) / 2e-6
    };
    let slopes = DMatrix::from_columns(&Vec::from_iter((0..6).map(slope)));
    let variances = slopes.tr_mul(&slopes).try_inverse().unwrap().diagonal();
    let std_errors = variances.map(|variance| fit.residual_sd * variance.sqrt());
    assert_close(&fit.std_errors, std_errors.as_slice(), 1e-6);
}

#[test]
fn forecasts_are_the_conditional_means_of_the_model() {
    const HORIZON: usize = 9;
    for method in [Likelihood::Conditional, Likelihood::Exact] {
        let (y, fit, best) = fitted(method);
        let (n, all) = (y.len(), covariance(best, y.len() + HORIZON, method));
        let across = all.view((0, n), (n, HORIZON)).into_owned();
        let weights = all.view((0, 0), (n, n)).into_owned().cholesky().unwrap().solve(&across);
        let means = weights.tr_mul(&DVector::from_column_slice(&y).add_scalar(-best[5]));
        let variances = (all.view((n, n), (HORIZON, HORIZON)) - weights.tr_mul(&across)).diagonal();
        let std_errors = variances.map(|variance| fit.residual_sd * variance.sqrt());

        let options = with!(ForecastOptions::default(), horizon: HORIZON);
        let ours = forecast(&y, &ForecastModel::from(&fit), &options).unwrap();
        assert_close(&ours.values, means.add_scalar(best[5]).as_slice(), 1e-7);
        assert_close(&ours.std_errors, std_errors.as_slice(), 1e-7);
    }
}

#[test]
fn simulated_parameters_are_recovered() {
    values(
        r#"runs = simulate 200 {
          y = arfima(600, d: 0.3, ar: [0, 0, 0, 0.5], ma: [0, 0, 0, 0.3])
          fit = arfima_fit(y, seasonal_ar: 1, seasonal_ma: 1, period: 4, trend: "none")
          d = fit.estimate
          ar = fit.coefficients[2]
          ma = fit.coefficients[3]
          std_error = fit.std_errors[2]
        }
        expect [runs.d.mean, runs.ar.mean, runs.ma.mean] == [0.3, 0.5, 0.3] within 0.02
        expect runs.std_error.mean / runs.ar.sd == 1 within 0.15"#,
    );
}

const INFLATION: &str = "y = 1200 * diff(log(sample_data(\"CPIAUCNS\"))) |> window(@1960, @2019)\n";

#[test]
fn the_period_follows_the_series_and_reaches_later_steps() {
    values(&format!(
        r#"{INFLATION}fit = arfima_fit(y, ar: 1, seasonal_ar: 2, seasonal_ma: 0)
        expect fit.terms == ["$d$", "AR(1)", "Seasonal AR(12)", "Seasonal AR(24)", "constant"]
        expect ljung_box(fit, lags: 30).df == 26

        # Two series of one length but of different frequencies, through one call.
        both = for x in [y, series(y.values, start: @1800Q1)] {{ period = arfima_fit(x, seasonal_ma: 1).period }}
        expect both.period == [12, 4]
        orders = for k in 0..1 {{ d = arfima_fit(y, seasonal_ar: k, period: 6).estimate }}
        expect orders.d[1] == arfima_fit(y).estimate

        # The forecast from all but the last month is the fitted value for it, at nearly the same estimates.
        fn model(past) = arfima_fit(past, ar: 1, seasonal_ar: 2)
        next = forecast(model(window(y, to: @2019-11))).forecast[@2019-12]
        expect next == fit.fitted[@2019-12] within 0.02
        expect backtest(y, model, start: @2019-06).errors[@2019-12] == y[@2019-12] - next within 1e-9"#
    ));
}

#[test]
fn unusable_seasonal_terms_are_refused() {
    assert_errors(
        INFLATION,
        &[
            ("arfima_fit(y, period: 12)", "no effect without `seasonal_ar`"),
            ("arfima_fit(series(y.values), seasonal_ar: 1)", "its seasons are not known"),
            ("arfima_fit(y, seasonal_ma: 1, period: 1)", "at least 2"),
            ("arfima_fit(y, seasonal_ma: 1, period: 800)", "at most 750"),
            ("arfima_fit(head(y, 40), seasonal_ar: 2)", "too few for a seasonal lag of 24"),
        ],
    );
    let fixed_pattern = "arfima_fit(y, seasonal_ar: 1, seasonal_ma: 1)";
    assert_warnings(INFLATION, &[(fixed_pattern, "fit `deseasonalise(y)`")]);
}
