//! The options of [`lm_test`](super::lm_test).

use crate::stats::{Alternative, ArOrder, Trend};

/// The options of [`lm_test`](super::lm_test).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LmOptions {
    /// The order of integration under the null.
    pub d0: f64,
    /// The number of breaks to estimate; by default 1. Not used with `at` or without a trend.
    pub breaks: usize,
    /// The positions of known breaks.
    pub at: Option<Vec<usize>>,
    /// By default a linear trend, whose slope breaks. A constant breaks in its level.
    pub trend: Trend,
    /// The autoregressive order of the short-run dynamics; by default 0.
    pub ar: ArOrder,
    /// The highest order that BIC may choose; by default 2.
    pub max_ar: usize,
    /// The moving-average order; by default 0.
    pub ma: usize,
    /// Whether to demean the ARMA residuals before their autocorrelations are taken; by default not.
    pub center: bool,
    /// The share of the sample at each end that has no break, or a count; by default 0.15.
    pub trim: f64,
    /// The least distance between breaks, as a share of the sample or a count; by default 0.10.
    pub spacing: f64,
    /// The side of `d0` on which to reject; by default both.
    pub alternative: Alternative,
}

impl LmOptions {
    /// The defaults for testing that the order of integration is `d0`.
    pub fn new(d0: f64) -> Self {
        Self {
            d0,
            breaks: 1,
            at: None,
            trend: Trend::Linear,
            ar: ArOrder::Fixed(0),
            max_ar: 2,
            ma: 0,
            center: false,
            trim: 0.15,
            spacing: 0.10,
            alternative: Alternative::TwoSided,
        }
    }
}
