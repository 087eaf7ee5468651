//! `arfima_fit(method: "exact")`.

use std::f64::consts::TAU;

use fracpipe::stats::{ArfimaFitOptions, Likelihood, Trend, arfima_fit};
use nalgebra::DVector;

use crate::common::{assert_warnings, values};
use crate::support::*;

/// At the best variance, from the Cholesky factor. The parameters are d, φ, θ, a constant and a slope.
fn log_likelihood(y: &[f64], [d, ar, ma, constant, slope]: [f64; 5]) -> f64 {
    let (n, factor) = (y.len() as f64, arfima_covariance(y.len(), d, ar, ma).cholesky().unwrap());
    let deviations = DVector::from_vec(plus_trend(y, |t| -constant - slope * t));
    let variance = deviations.dot(&factor.solve(&deviations)) / n;
    -(n * libm::log(TAU * variance) + n + factor.ln_determinant()) / 2.0
}

#[test]
fn the_fit_is_at_the_maximum_of_the_likelihood() {
    let cases = [
        (0, 0, Trend::Constant),
        (1, 0, Trend::Linear),
        (0, 1, Trend::Constant),
        (1, 1, Trend::None),
    ];
    for (ar, ma, trend) in cases {
        let y = &differences(&bundled("GS10"))[200..320];
        let fit = arfima_fit(y, &with!(ArfimaFitOptions::default(), ar: ar, ma: ma, trend: trend, method: Likelihood::Exact)).unwrap();
        let is_free = [true, ar > 0, ma > 0, trend != Trend::None, trend == Trend::Linear];
        let (places, mut best) = (Vec::from_iter((0..5).filter(|&place| is_free[place])), [0.0; 5]);
        places
            .iter()
            .zip(&fit.coefficients)
            .for_each(|(&place, coefficient)| best[place] = *coefficient);
        assert_near(fit.log_likelihood, log_likelihood(y, best), 1e-7);
        for (&place, std_error) in places.iter().zip(&fit.std_errors) {
            let [below, above] = [-0.01, 0.01].map(|step| {
                log_likelihood(y, with(best, |parameters| parameters[place] += step * std_error))
            });
            assert!(below.max(above) < fit.log_likelihood);
            assert_near(above, below, 1e-5);
        }
    }
}

#[test]
fn the_standard_error_is_that_of_the_estimates() {
    values(
        r#"runs = simulate 200 {
          fit = arfima_fit(arfima(300, d: 0.25, ma: 0.5, kind: "stationary"), ma: 1, method: "exact")
          d = fit.estimate
          std_error = fit.std_error
          sigma = fit.residual_sd
        }
        expect runs.std_error.mean / runs.d.sd == 1 within 0.15
        expect [runs.d.mean, runs.sigma.mean] == [0.25, 1] within 0.03"#,
    );
}

#[test]
fn a_series_that_is_not_stationary_is_not_fitted_in_silence() {
    assert_warnings(
        PEER_SERIES,
        &[("arfima_fit(long, method: \"exact\")", "may not be stationary")],
    );
}
