//! The unit-root test of Perron (1989) for breaks at known dates, in its additive-outlier form: a
//! Dickey–Fuller regression on what the broken trend leaves.
//!
//! Where the level breaks, the observations whose change or lagged changes hold the break get a dummy
//! each (Perron and Vogelsang 1993), which is the same as leaving them out.

use super::adf::UnitRootTest;
use super::dickey_fuller::{Autoregression, LagOrder};
use crate::stats::breaks::{check_positions, fit_trend};
use crate::stats::numeric::sum_of_squares;
use crate::stats::numeric::{Stream, check_residuals, check_varies};
use crate::stats::tools::quantiles::check_tabulated_length;
use crate::stats::tools::simulated_null::{NullDesign, SimulatedNull, random_walk, shortened};
use crate::stats::{Change, Result, Trend, options};

options! {
    /// Options of [`perron`].
    PerronOptions {
        /// What changes at each break.
        change: Change = Change::Level,
        /// The positions of the breaks, which were not chosen by looking at the data.
        at: Vec<usize> = Vec::new(),
        /// The number of lagged differences, or how to choose it.
        lags: LagOrder = LagOrder::Bic,
        /// The most that a criterion may choose; if `None`, ⌊12·(n/100)^(1/4)⌋, and below n/4.
        max_lags: Option<usize> = None,
    }
}

/// Tests a unit root against stationarity, both about a mean or a trend that breaks at known dates.
pub fn perron(y: &[f64], options: &PerronOptions) -> Result<UnitRootTest> {
    check_varies("y", y)?;
    check_tabulated_length(y.len(), 20)?;
    let at = check_positions(options.change, y.len(), &options.at)?;
    let known = KnownBreaks { n: y.len(), change: options.change, at };
    let (statistic, lags, n) = known.t_ratio(y, options.lags, options.max_lags)?;
    let test = SimulatedNull::new(known.shortened()).left_test(statistic)?;
    Ok(UnitRootTest::tabulated(test, lags, n))
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct KnownBreaks {
    pub(crate) n: usize,
    pub(crate) change: Change,
    /// Rising.
    pub(crate) at: Vec<usize>,
}

impl KnownBreaks {
    /// With the lags, and the observations of the regression.
    pub(crate) fn t_ratio(
        &self,
        y: &[f64],
        lags: LagOrder,
        max_lags: Option<usize>,
    ) -> Result<(f64, usize, usize)> {
        let levels = fit_trend(y.to_vec(), sum_of_squares(y), self.change, &self.at).residuals;
        check_residuals(&levels, y, "a broken trend")?;
        let jumps = if self.change == Change::Slope { &[] } else { &self.at[..] };
        let regression = Autoregression::new(y, &levels, Trend::None).without_jumps_at(jumps);
        let lags = regression.choose_lags(lags, max_lags)?;
        Ok((regression.t_ratio(lags)?, lags, regression.rows(lags)))
    }

    /// As it is simulated, unless that would bring two breaks or an end too close together.
    fn shortened(self) -> Self {
        let at: Vec<usize> = self.at.iter().map(|&position| shortened(position, self.n)).collect();
        let n = shortened(self.n, self.n);
        let is_sound = check_positions(self.change, n, &at).is_ok();
        if is_sound { Self { n, at, ..self } } else { self }
    }
}

impl NullDesign for KnownBreaks {
    fn sampler(&self, _: f64) -> Result<impl Fn(&mut Stream) -> Result<f64> + Sync> {
        Ok(|stream: &mut Stream| {
            Ok(-self.t_ratio(&random_walk(stream, self.n), LagOrder::Count(0), None)?.0)
        })
    }
}
