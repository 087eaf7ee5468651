//! A regression under the null hypothesis of a test, from which new samples are made.
//!
//! A sample has the fitted coefficients and new errors. It keeps the regressors of the data, except
//! for any that is a lag of the dependent series, which is rebuilt from the new series. The null
//! hypothesis may have breaks, and a *regime* is then a stretch of observations between two.

use std::borrow::Cow;

/// How far back a regressor is compared with the dependent series, to see if it is a lag of it.
const LONGEST_LAG: usize = 24;

/// Returns the number of periods by which `regressor` lags `y`, if it is a lag of `y`.
pub fn lag_of_dependent(y: &[f64], regressor: &[f64]) -> Option<usize> {
    (1..=LONGEST_LAG.min(y.len() / 2)).find(|&lag| regressor[lag..] == y[..y.len() - lag])
}

/// A regression that was fitted under a null hypothesis.
pub struct RegressionNull {
    y: Vec<f64>,
    x: Vec<Vec<f64>>,
    residuals: Vec<f64>,
    lags: Vec<LaggedDependent>,
    /// The number of observations up to the end of each regime.
    regime_ends: Vec<usize>,
}

/// A regressor that is a lag of the dependent series.
struct LaggedDependent {
    /// The index of the regressor.
    regressor: usize,
    lag: usize,
    /// The regressor's coefficient in each regime.
    slopes: Vec<f64>,
}

/// One sample from a [`RegressionNull`].
pub struct RegressionSample<'a> {
    /// The dependent series.
    pub y: Vec<f64>,
    x: Vec<Cow<'a, [f64]>>,
}

impl RegressionSample<'_> {
    /// The values of each regressor.
    pub fn x(&self) -> Vec<&[f64]> {
        self.x.iter().map(|column| &**column).collect()
    }
}

impl RegressionNull {
    /// Describes the regression of `y` on `x` with these `slopes`, one for each of `x`, and these
    /// `residuals`. Any deterministic terms are implied by the residuals.
    pub fn new(y: &[f64], x: &[&[f64]], slopes: &[f64], residuals: &[f64]) -> Self {
        Self::with_breaks(y, x, &[], &[slopes.to_vec()], residuals)
    }

    /// Describes a regression with a break after each of these `positions`. `slopes` has the
    /// coefficients of `x` for each regime.
    pub fn with_breaks(
        y: &[f64],
        x: &[&[f64]],
        positions: &[usize],
        slopes: &[Vec<f64>],
        residuals: &[f64],
    ) -> Self {
        let lagged = |regressor: usize| {
            let lag = lag_of_dependent(y, x[regressor])?;
            let slopes = slopes.iter().map(|of_regime| of_regime[regressor]).collect();
            Some(LaggedDependent { regressor, lag, slopes })
        };
        Self {
            y: y.to_vec(),
            x: x.iter().map(|column| column.to_vec()).collect(),
            residuals: residuals.to_vec(),
            lags: (0..x.len()).filter_map(lagged).collect(),
            regime_ends: [positions, &[y.len()]].concat(),
        }
    }

    /// The residuals under the null hypothesis.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// Returns the sample that has these `errors` in place of the residuals. The values of the
    /// dependent series before the first observation are those of the data.
    pub fn sample(&self, errors: &[f64]) -> RegressionSample<'_> {
        // The sample less the data follows the regression's autoregression, driven by the errors
        // less the residuals, and is zero before the first observation.
        let mut changes: Vec<f64> =
            errors.iter().zip(&self.residuals).map(|(error, residual)| error - residual).collect();
        let mut start = 0;
        for (regime, &end) in self.regime_ends.iter().enumerate() {
            for t in start..end {
                for term in self.lags.iter().filter(|term| term.lag <= t) {
                    changes[t] += term.slopes[regime] * changes[t - term.lag];
                }
            }
            start = end;
        }
        let y: Vec<f64> = self.y.iter().zip(&changes).map(|(y, change)| y + change).collect();
        let mut x: Vec<_> = self.x.iter().map(|column| Cow::Borrowed(&column[..])).collect();
        for &LaggedDependent { regressor, lag, .. } in &self.lags {
            x[regressor].to_mut()[lag..].copy_from_slice(&y[..y.len() - lag]);
        }
        RegressionSample { y, x }
    }
}
