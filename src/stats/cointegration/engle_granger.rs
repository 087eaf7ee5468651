//! The test of Engle and Granger (1987): a Dickey–Fuller regression, without deterministic terms, on
//! the residuals of a regression in levels. Its null hypothesis is no cointegration.

use crate::caution::Caution;
use crate::stats::tools::least_squares::{Fit, checked_fit};
use crate::stats::tools::second_look::{QUOTE_LARGER, is_starred, p};
use crate::stats::unit_roots::{MOST_SERIES, UnitRootChecks};
use crate::stats::{AdfOptions, Error, LagOrder, Result, Trend, UnitRootTest, Warning, adf};

/// The result of [`engle_granger`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EngleGranger {
    /// The test on the residuals, with MacKinnon's distribution for so many series.
    pub test: UnitRootTest,
    /// The deterministic terms' coefficients in levels, and then the regressors'.
    pub coefficients: Vec<f64>,
    /// What that regression leaves.
    pub residuals: Vec<f64>,
}

/// The regression in levels, on one to five series and at least a constant.
pub(super) fn in_levels(y: &[f64], x: &[&[f64]], trend: Trend) -> Result<Fit> {
    if !(1..MOST_SERIES).contains(&x.len()) {
        let message =
            format!("the test takes 1 to {} regressors, not {}", MOST_SERIES - 1, x.len());
        return Err(Error::invalid("x", message));
    }
    if trend == Trend::None {
        return Err(Error::invalid("trend", "`trend` must be \"constant\" or \"linear\""));
    }
    Ok(checked_fit(y, x, trend)?.1)
}

/// Tests that `y` and the series `x`, each with a unit root, have no stationary combination.
pub fn engle_granger(y: &[f64], x: &[&[f64]], options: &AdfOptions) -> Result<EngleGranger> {
    let Fit { coefficients, residuals, .. } = in_levels(y, x, options.trend)?;
    let UnitRootTest { statistic, lags, n, .. } =
        adf(&residuals, &AdfOptions { trend: Trend::None, ..*options })?;
    let test = UnitRootTest::dickey_fuller(statistic, (options.trend, 1 + x.len()), lags, n);
    Ok(EngleGranger { test, coefficients, residuals })
}

/// A test of no cointegration that has been run.
pub(crate) struct ResidualChecks<'a> {
    pub(crate) y: &'a [f64],
    pub(crate) x: &'a [&'a [f64]],
    pub(crate) trend: Trend,
    pub(crate) lags: usize,
    pub(crate) statistic: f64,
    pub(crate) p_value: f64,
}

impl ResidualChecks<'_> {
    /// `run` gives the statistic and the p-value with other lags, or for another `y`.
    pub(crate) fn check(
        &self,
        run: impl Fn(&[f64], LagOrder) -> Result<(f64, f64)> + Sync,
    ) -> Option<Warning> {
        let residuals = in_levels(self.y, self.x, self.trend).ok()?.residuals;
        let checks =
            UnitRootChecks::new(&residuals, Trend::None, self.lags, self.statistic, self.p_value);
        let checks = UnitRootChecks { for_variance: QUOTE_LARGER, ..checks };
        let dynamics = checks.dynamics(|| Ok(run(self.y, LagOrder::Maic)?.1), "`lags: \"maic\"`");
        let variance =
            || checks.variance(|| Ok(()), |(), draw| Ok(run(draw, LagOrder::Count(0))?.0));
        dynamics.or_else(|| self.stationary()).or_else(variance)
    }

    /// A stationary series leaves stationary residuals, whatever it is regressed on.
    fn stationary(&self) -> Option<Warning> {
        let options = AdfOptions { trend: self.trend, ..Default::default() };
        let own = is_starred(self.p_value).then(|| adf(self.y, &options))?.ok()?.p_value;
        (own < 0.01).then(|| {
            let message = format!("`y` seems stationary on its own ({} in `adf`), and then the test rejects without any cointegration", p(own));
            Warning::new(Caution::OrderOutOfRange, message).hint("the test is for series that each have a unit root")
        })
    }
}
