//! The unit-root test of Perron (1989) for breaks at known dates, in its additive-outlier form, in
//! which a break takes full effect at once. With e_t the residuals from the broken trend, the
//! statistic is the t ratio of e_{t−1} in the Dickey–Fuller regression of the *change* Δe_t on
//! e_{t−1} and lagged changes. The p-value is simulated from random walks, with breaks fitted at
//! the same dates. A script runs this test by calling `adf` on the result of `breaks`.
//!
//! Where the level breaks, each observation whose change or lagged changes cross the break gets a
//! dummy (Perron and Vogelsang 1993), which is the same as leaving it out.

use super::adf::UnitRootTest;
use super::dickey_fuller::{DickeyFullerRegression, LagOrder};
use crate::breaks::{check_positions, fit_trend};
use crate::numeric::sum_of_squares;
use crate::numeric::{Stream, check_residuals, check_varies};
use crate::tools::quantiles::check_tabulated_length;
use crate::tools::response_surface::SurfaceKey;
use crate::tools::simulated_null::{
    NullDesign, NullDistribution, SimulatedNull, random_walk, shortened,
};
use crate::{Change, Result, Trend, options};

options! {
    /// Options of [`perron`].
    PerronOptions {
        /// What changes at each break: the `Mean` of a series without a trend, or the `Level`, the
        /// `Slope` or `Both` of a linear trend.
        change: Change = Change::Level,
        /// The positions of the breaks, each as the number of observations before it. They must not
        /// have been chosen by looking at the data.
        at: Vec<usize> = Vec::new(),
        /// The number of lagged differences, or how to choose it.
        lags: LagOrder = LagOrder::Bic,
        /// The most lags that a criterion may choose; if `None`, ⌊12·(n/100)^(1/4)⌋, and below n/4.
        max_lags: Option<usize> = None,
    }
}

/// Runs Perron's test of a unit root, with breaks at known dates.
///
/// The null hypothesis is a unit root, and the alternative is stationarity. Under both, the series
/// has a mean or a linear trend that breaks at the positions `options.at`.
///
/// # Errors
///
/// Fails if a position is out of range, or the data are too few, not finite or fitted exactly.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{LagOrder, PerronOptions, arfima, perron};
///
/// // White noise whose level shifts after observation 50 has no unit root.
/// let mut series = arfima(100, &Default::default())?;
/// series[50..].iter_mut().for_each(|value| *value += 10.0);
/// let mut options = PerronOptions::default();
/// options.at = vec![50];
/// options.lags = LagOrder::Count(0);
/// assert!(perron(&series, &options)?.p_value < 0.01);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// Perron (1989), "The Great Crash, the oil price shock, and the unit root hypothesis",
/// *Econometrica* 57, 1361–1401.
pub fn perron(y: &[f64], options: &PerronOptions) -> Result<UnitRootTest> {
    check_varies("y", y)?;
    check_tabulated_length(y.len(), 20)?;
    // This sorts the positions, and refuses any that leave a regime too short to fit.
    let at = check_positions(options.change, y.len(), &options.at)?;
    let known = KnownBreaks { n: y.len(), change: options.change, at };
    let (statistic, lags, n) = known.t_ratio(y, options.lags, options.max_lags)?;
    let test = SimulatedNull::new(known.shortened()).left_test(statistic)?;
    Ok(UnitRootTest::tabulated(test, lags, n))
}

/// The sample size and the breaks, which define the statistic and its null distribution.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct KnownBreaks {
    /// The number of observations.
    pub n: usize,
    /// What changes at each break.
    pub change: Change,
    /// The positions of the breaks, in rising order.
    pub at: Vec<usize>,
}

impl KnownBreaks {
    /// Returns the t ratio, the number of lags used, and the number of observations in the
    /// regression.
    pub fn t_ratio(
        &self,
        y: &[f64],
        lags: LagOrder,
        max_lags: Option<usize>,
    ) -> Result<(f64, usize, usize)> {
        // The sum of squares here, and `y` in the regression, serve only to judge rounding error.
        let levels = fit_trend(y.to_vec(), sum_of_squares(y), self.change, &self.at).residuals;
        check_residuals(&levels, y, "a broken trend")?;
        // Every kind of break but `Slope` makes the level jump.
        let jumps = if self.change == Change::Slope { &[] } else { &self.at[..] };
        let regression =
            DickeyFullerRegression::new(y, &levels, Trend::None).without_jumps_at(jumps);
        let lags = regression.choose_lags(lags, max_lags)?;
        Ok((regression.t_ratio(lags)?, lags, regression.rows(lags)))
    }

    /// Rescales a sample of over 1024 observations and its breaks to that length, which is quicker
    /// to simulate, unless that would bring two breaks, or a break and an end, too close together.
    fn shortened(self) -> Self {
        let at: Vec<usize> = self.at.iter().map(|&position| shortened(position, self.n)).collect();
        let n = shortened(self.n, self.n);
        let is_sound = check_positions(self.change, n, &at).is_ok();
        if is_sound { Self { n, at, ..self } } else { self }
    }

    /// Returns the null distribution of the negative of the t ratio.
    pub fn into_null(self) -> Box<dyn NullDistribution> {
        Box::new(SimulatedNull::new(self.shortened()))
    }
}

impl NullDesign for KnownBreaks {
    /// Returns a function that draws the statistic once from a stream of random numbers. The unused
    /// argument is the order of integration, which is always 1 here.
    fn sampler(&self, _: f64) -> Result<impl Fn(&mut Stream) -> Result<f64> + Sync> {
        Ok(|stream: &mut Stream| {
            let walk = random_walk(stream, self.n);
            let (t_ratio, ..) = self.t_ratio(&walk, LagOrder::Count(0), None)?;
            // `SimulatedNull` expects large values to reject, so it is given the negative, and its
            // `left_test` turns the sign back.
            Ok(-t_ratio)
        })
    }

    fn surface_key(&self) -> Option<SurfaceKey> {
        let [position] = self.at[..] else { return None };
        let shares = vec![position as f64 / self.n as f64];
        Some(SurfaceKey { name: format!("perron {:?}", self.change), n: self.n, shares })
    }
}
