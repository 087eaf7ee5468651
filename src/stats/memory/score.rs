//! The score for the order of integration, S = √(T/ω²)·Σ_j r_j/j, where r_j are the
//! autocorrelations of T ARMA residuals: equations 3.2 and 3.3 and remark 3 of Iacone, Leybourne
//! and Taylor (2019), after Tanaka (1999).

use std::sync::Arc;

use crate::caution::Caution;
use crate::stats::numeric::{Filter, fast_len, negated, roots_within, shared};
use crate::stats::tools::arma::{ArmaOrders, information};
use crate::stats::{Error, Result, Warning};

/// A root at least this large is hard to tell from a higher or lower order of integration.
const NEAR_UNIT_ROOT: f64 = 0.95;

pub(crate) struct Score {
    /// Standard normal under the null, and positive if the order is higher.
    pub(crate) score: f64,
    pub(crate) ar: Vec<f64>,
    /// The coefficients of 1 + θ_1·L + … .
    pub(crate) ma: Vec<f64>,
    /// Those of `ar` and then those of `ma`.
    pub(crate) std_errors: Vec<f64>,
    pub(crate) residuals: Vec<f64>,
    pub(crate) warnings: Vec<Warning>,
}

/// Tests that detrended and differenced series follow a stationary ARMA model.
pub(crate) struct ScorePlan {
    orders: ArmaOrders,
    /// Whether the residuals are demeaned.
    center: bool,
    /// The length that most series' residuals are padded to, and its weights.
    len: usize,
    harmonic: Arc<Filter>,
}

/// The weights 1/j.
fn harmonic(len: usize) -> Arc<Filter> {
    let weight = |lag: usize| if lag == 0 { 0.0 } else { 1.0 / lag as f64 };
    shared(("harmonic", len), 2 * len, || Filter::new(&(0..len).map(weight).collect::<Vec<_>>()))
}

impl ScorePlan {
    /// For series of about `n` values.
    pub(crate) fn new(n: usize, orders: ArmaOrders, center: bool) -> Self {
        let len = fast_len(n.saturating_sub(orders.longest));
        Self { orders, center, len, harmonic: harmonic(len) }
    }

    pub(crate) fn apply(&self, values: Vec<f64>) -> Result<Score> {
        let mut fit = self.orders.fit(values)?;
        if self.center {
            fit.center_residuals();
        }
        if fit.rss <= 0.0 {
            return Err(Error::degenerate(
                "nothing is left of the series once its trend is removed",
            ));
        }
        let information = information(&fit.ar, &fit.ma).ok_or_else(|| {
            Error::degenerate("the ARMA coefficients are not identified; lower `ar` or `ma`")
        })?;
        let (n, len) = (fit.residuals.len() as f64, fast_len(fit.residuals.len()));
        let weights = if len == self.len { &self.harmonic } else { &harmonic(len) };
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
        Ok(Score {
            score: (n / information.score_variance).sqrt() * sum,
            ar: fit.ar,
            ma: negated(&fit.ma),
            std_errors: information.variances.into_iter().map(|v| (v / n).sqrt()).collect(),
            residuals: fit.residuals,
            warnings,
        })
    }
}
