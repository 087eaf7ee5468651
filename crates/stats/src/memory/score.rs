//! The score statistic of the tests of an order of integration d, the number of differences,
//! perhaps a fraction, that leaves only short-lived autocorrelation. `lm_test` and
//! `fractional_unit_root` share it. The input is already detrended and differenced by the d of the
//! null hypothesis, so the score tests that it has order zero: that it is an autoregressive
//! moving-average (ARMA) process.
//!
//! The score is S = √(n/ω²)·Σ_j r_j/j, where r_j are the autocorrelations of the n residuals of an
//! ARMA fit. The variance ω² is π²/6 without ARMA terms, and smaller with them. See equations 3.2
//! and 3.3 and remark 3 of Iacone, Leybourne and Taylor (2019), after Tanaka (1999).

use std::sync::Arc;

use crate::caution::Caution;
use crate::numeric::{Filter, cached_table, fast_len, negated, roots_within};
use crate::tools::arma::{ArmaOrders, information};
use crate::{Error, Result, Warning};

/// A factor 1 − ρL of an ARMA polynomial, for the lag operator L, is hard to tell from a whole
/// difference if |ρ| is at least this. The code and the messages call ρ a root.
const NEAR_UNIT_ROOT: f64 = 0.95;

/// The score, with the ARMA fit from which it was computed.
pub(crate) struct ScoreTest {
    /// The score S: standard normal under the null, and positive if the order is higher.
    pub(crate) score: f64,
    /// The autoregressive coefficients φ, of 1 − φ_1·L − … for the lag operator L.
    pub(crate) ar: Vec<f64>,
    /// The moving-average coefficients θ, of 1 + θ_1·L + … .
    pub(crate) ma: Vec<f64>,
    /// The standard errors of `ar`, and then of `ma`.
    pub(crate) std_errors: Vec<f64>,
    pub(crate) residuals: Vec<f64>,
    pub(crate) warnings: Vec<Warning>,
}

/// The score test, prepared for series of about one length.
pub(crate) struct ScorePlan {
    /// The numbers of AR and MA terms, or a rule that chooses the AR order up to `longest`.
    orders: ArmaOrders,
    /// Whether the residuals are demeaned.
    center: bool,
    /// The expected number of residuals, rounded up to a length at which a Fourier transform is
    /// fast.
    len: usize,
    /// The weights 1/j for that length. A `Filter` applies them by Fourier transform.
    harmonic: Arc<Filter>,
}

/// Returns the cached filter with weight 1/j at each lag j from 1 to `len` − 1.
fn harmonic(len: usize) -> Arc<Filter> {
    let weight = |lag: usize| if lag == 0 { 0.0 } else { 1.0 / lag as f64 };
    // The arguments are the cache's key, the table's size in numbers, and how to make it.
    cached_table(("harmonic", len), 2 * len, || {
        Filter::new(&(0..len).map(weight).collect::<Vec<_>>())
    })
}

impl ScorePlan {
    /// Prepares the test for series of about `n` values. Other lengths work too, a little slower.
    pub(crate) fn new(n: usize, orders: ArmaOrders, center: bool) -> Self {
        // An autoregression loses one residual for each lag.
        let len = fast_len(n.saturating_sub(orders.longest));
        Self { orders, center, len, harmonic: harmonic(len) }
    }

    /// Fits the ARMA model to `values`, and computes the score from its residuals.
    pub(crate) fn apply(&self, values: Vec<f64>) -> Result<ScoreTest> {
        let mut fit = self.orders.fit(values)?;
        if self.center {
            fit.center_residuals();
        }
        if fit.rss <= 0.0 {
            return Err(Error::degenerate(
                "nothing is left of the series once its trend is removed",
            ));
        }
        // `information` gives ω² as `score_variance`, and n times the variance of each coefficient.
        let information = information(&fit.ar, &fit.ma).ok_or_else(|| {
            Error::degenerate("the ARMA coefficients are not identified; lower `ar` or `ma`")
        })?;
        let (n, len) = (fit.residuals.len() as f64, fast_len(fit.residuals.len()));
        let weights = if len == self.len { &self.harmonic } else { &harmonic(len) };
        // Σ r_j/j, since the quadratic form is Σ_j (1/j)·Σ_t e_t·e_{t−j} for the residuals e.
        let sum = weights.quadratic_form(&fit.residuals) / fit.rss;

        let mut warnings = Vec::new();
        if !roots_within(&fit.ar, NEAR_UNIT_ROOT) {
            warnings.push(Warning::new(
                Caution::NearUnitRoot,
                "a fitted autoregressive root is near or beyond the unit circle, so the p-value is \
                 unreliable: the order of integration may be higher than the null says",
            ));
        }
        if !roots_within(&fit.ma, NEAR_UNIT_ROOT) {
            warnings.push(Warning::new(
                Caution::NearUnitRoot,
                "a fitted moving-average root is near the unit circle, so the p-value is \
                 unreliable: the order of integration may be lower than the null says",
            ));
        }
        Ok(ScoreTest {
            score: (n / information.score_variance).sqrt() * sum,
            ar: fit.ar,
            // The fit holds the MA polynomial in the form 1 − c_1·L − ….
            ma: negated(&fit.ma),
            std_errors: information
                .variances
                .into_iter()
                .map(|variance| (variance / n).sqrt())
                .collect(),
            residuals: fit.residuals,
            warnings,
        })
    }
}
