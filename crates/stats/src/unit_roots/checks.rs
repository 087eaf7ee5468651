//! Checks of the assumptions behind a Dickey–Fuller test that has been run. Such a test regresses
//! the *changes* (first differences) of a series on its lagged level and on some *lags* of the
//! changes, and rejects a unit root if the t ratio of the level is very negative. The script
//! functions for unit roots and cointegration call these checks, and show their warnings.
//!
//! Most checks repeat the test with more lags, or on bootstrap random walks with the variances of
//! the data, and warn if that second p-value changes the verdict. `is_starred` says that a p-value
//! rejects at 10%. `overturns` says that the first p-value rejects and the second is clearly larger
//! (by 60% and at least 0.075, or at least 0.25 if the first is above 0.05). `reverses` says that
//! the first does not reject and the second is below 0.025. `contrast` puts both into words. The
//! thresholds are tuned by simulation, in `pipelines/validation/warnings.pipe`.
//!
//! The *modified AIC* (`Maic`) of Ng and Perron (2001) is a rule for choosing the lags. It takes
//! more than other rules when the changes are negatively autocorrelated.

use super::adf::UnitRootTest;
use super::dickey_fuller::{DickeyFullerRegression, LagOrder, detrended};
use crate::caution::Caution;
use crate::numeric::{LEVELS, centered, chi_squared_tail, differences, multiplied, sum_of_squares};
use crate::tools::arma::ArmaOrders;
use crate::tools::bootstrap::WildBootstrap;
use crate::tools::second_look::*;
use crate::tools::spectrum::products_to_lag;
use crate::{Alternative, ArOrder, Result, Trend, Warning};

/// Below this many observations, choosing the lags from the data doubles the false rejections.
const FEWEST_TO_CHOOSE: usize = 50;

/// Warns if a fixed number of `lags` exceeds a quarter of the `n` observations, or if a rule other
/// than the modified AIC chooses them from too few observations.
pub fn lag_choice_warning(lags: LagOrder, n: usize) -> Option<Warning> {
    match lags {
        LagOrder::Count(lags) => many_lags(lags, n),
        LagOrder::Maic => None,
        _ => (n < FEWEST_TO_CHOOSE).then(|| {
            let message = format!("with {n} observations, choosing the lags from the data makes the test reject too often");
            Warning::new(Caution::ShortSample, message).hint("fix `lags` in advance, or use `lags: \"maic\"`")
        }),
    }
}

/// Warns if the asymptotic p-value rejects at 10%, 5% or 1%, but the statistic does not reach the
/// critical value at that level for this sample size.
pub fn critical_value_warning(test: &UnitRootTest) -> Option<Warning> {
    let mut levels = LEVELS.into_iter().zip(test.critical_values);
    let (level, critical) =
        levels.find(|&(level, critical)| test.p_value < level && test.statistic > critical)?;
    let message = format!(
        "the asymptotic p-value is {:.3}, but with {} observations the statistic does not reach \
         the {}% critical value of {critical:.3}",
        test.p_value,
        test.n,
        100.0 * level
    );
    Some(Warning::new(Caution::Asymptotics, message).hint("go by `.critical_values`"))
}

/// A test of a unit root that has been run on the series `y`, with what its checks need.
pub struct UnitRootChecks<'a> {
    /// The series that was tested.
    pub y: &'a [f64],
    /// The deterministic terms of its regression.
    pub(crate) trend: Trend,
    /// The lagged differences in its regression.
    pub(crate) lags: usize,
    pub(crate) statistic: f64,
    pub(crate) p_value: f64,
    /// The advice to give if the variance changes.
    pub(crate) variance_hint: &'static str,
}

impl<'a> UnitRootChecks<'a> {
    /// Describes a test of `y` with this `trend` and these `lags`, and the outcome that it gave.
    pub fn new(y: &'a [f64], trend: Trend, lags: usize, statistic: f64, p_value: f64) -> Self {
        let variance_hint = "`fractional_unit_root(y, inference: \"bootstrap\")` allows for that";
        Self { y, trend, lags, statistic, p_value, variance_hint }
    }

    /// Warns if the regression leaves autocorrelation, and the lags of the modified AIC change the
    /// verdict. `by_maic` gives the p-value with those lags, and `remedy` is the script code for
    /// them that the warning suggests.
    pub fn dynamics(&self, by_maic: impl FnOnce() -> Result<f64>, remedy: &str) -> Option<Warning> {
        let look = || {
            Ok((by_maic()?, "the lags that the modified AIC picks".to_owned(), remedy.to_owned()))
        };
        self.other_lags(-1.0, look)
    }

    /// Warns if the regression of a test with breaks leaves autocorrelation, and more lags change
    /// the verdict. Breaks make autocorrelation harder to detect, and the modified AIC picks too
    /// few lags, so longer regressions are tried too. `run` repeats the test with a given choice of
    /// lags, and returns its p-value and the number of lags that it used.
    pub fn dynamics_with_breaks(
        &self,
        run: impl Fn(LagOrder) -> Result<(f64, usize)>,
    ) -> Option<Warning> {
        // The largest p-value, with its lags, from the modified AIC and from longer regressions.
        // Each of those adds one of `extra` to the AIC's lags or the test's, whichever are more.
        let largest = |extra: &[usize]| {
            let chosen @ (_, chosen_lags) = run(LagOrder::Maic)?;
            let longer = |extra| run(LagOrder::Count(chosen_lags.max(self.lags) + extra)).ok();
            let larger = |a @ (p_a, _): (f64, usize), b @ (p_b, _)| if p_b > p_a { b } else { a };
            Ok(extra.iter().filter_map(longer).fold(chosen, larger))
        };
        if !self.has_moving_average() {
            let described =
                |(p_value, lags)| (p_value, format!("{lags} lags"), format!("`lags: {lags}`"));
            return self.other_lags(-0.7, || largest(&[2]).map(described));
        }
        // Under a negative moving average even the longer regressions reject too often, so a second
        // p-value above 0.03 can be enough for a warning.
        let (second, lags) = largest(&[2, 4]).ok()?;
        (second > 0.03_f64.max(1.6 * self.p_value)).then(|| {
            let effect = contrast(self.p_value, &format!("with {lags} lags"), second);
            let message = format!("the changes look like a negative moving average, which makes the test reject too often: {effect}");
            Warning::new(Caution::ShortRunDynamics, message).hint(format!("use `lags: {lags}` or more"))
        })
    }

    /// Whether a rejection comes with changes that look more like a negative moving average, which
    /// takes many lags, than like an autoregression.
    fn has_moving_average(&self) -> bool {
        let products = products_to_lag(&centered(&differences(self.y)), 2);
        // The first two autocorrelations. The second is first² for an AR(1), and 0 for an MA(1).
        let (first, second) = (products[1] / products[0], products[2] / products[0]);
        is_starred(self.p_value) && first < -0.3 && second < 0.6 * first * first
    }

    /// Warns if the regression leaves autocorrelation, and other lags change the verdict. `look`
    /// gives their p-value, those lags in words, and the option that asks for them. It is called
    /// only if lags added to the regression are jointly significant at 1%, or the t ratios of the
    /// first two of them sum to less than `suspect`.
    fn other_lags(
        &self,
        suspect: f64,
        look: impl FnOnce() -> Result<(f64, String, String)>,
    ) -> Option<Warning> {
        let levels = detrended(self.y, self.trend).ok()?;
        // The t ratio of each further lag as it is added, up to the default limit on lags.
        let ratios =
            DickeyFullerRegression::new(self.y, &levels, self.trend).further_lags(self.lags)?;
        let jointly = chi_squared_tail(sum_of_squares(&ratios), ratios.len() as f64);
        // Negative autocorrelation is what makes these tests reject too often.
        let is_suspect = jointly < 0.01 || ratios.iter().take(2).sum::<f64>() < suspect;
        let (second, lags, remedy) = is_suspect.then(look)?.ok()?;
        (overturns(self.p_value, second) || jointly < 0.01 && reverses(self.p_value, second)).then(
            || {
                let effect = contrast(self.p_value, &format!("with {lags}"), second);
                let message =
                    format!("the regression leaves autocorrelation in its errors: {effect}");
                Warning::new(Caution::ShortRunDynamics, message).hint(format!("use {remedy}"))
            },
        )
    }

    /// Warns if random walks with the variances of the data overturn a rejection. `plan` makes what
    /// the test can prepare without data, and `statistic` uses that to test a walk without lags.
    pub fn variance<P>(
        &self,
        plan: impl Fn() -> Result<P> + Sync,
        statistic: impl Fn(&P, &[f64]) -> Result<f64> + Sync,
    ) -> Option<Warning> {
        // Each draw gives the shocks random signs and sums them: it is integrated of order 1, with
        // no autoregressive or moving-average terms.
        let draws = || Some(WildBootstrap::new(&self.shocks()?, 1.0, &[], &[]));
        let redraw = BootstrapCheck {
            statistic: self.statistic,
            p_value: self.p_value,
            alternative: Alternative::Less,
            remedy: self.variance_hint,
        };
        redraw.check(draws, plan, statistic)
    }

    /// A cheaper form of [`Self::variance`], for a slow test whose p-value is exact under a
    /// constant variance. It draws only if a constant variance is rejected at 10%, and then draws
    /// short walks. Each step has a random sign, and the root mean square of a block of the data's
    /// shocks as its size. `p_value` runs the test without lags.
    pub fn variance_by_short_walks(
        &self,
        p_value: impl Fn(&[f64]) -> Result<f64> + Sync,
    ) -> Option<Warning> {
        const LENGTH: usize = 60;
        let shocks = is_starred(self.p_value).then(|| self.shocks())??;
        let (n, length) = (shocks.len(), shocks.len().min(LENGTH));
        let size = |step: usize| {
            let block = &shocks[step * n / length..(step + 1) * n / length];
            (sum_of_squares(block) / block.len() as f64).sqrt()
        };
        let walks = WildBootstrap::new(&(0..length).map(size).collect::<Vec<_>>(), 1.0, &[], &[]);
        let retest =
            || walks.retest(LOOK_REPS, LOOK_SEED, || Ok(()), |(), draw| p_value(draw)).ok();
        let retests = (constant_variance_p_value(&shocks) < 0.1).then(retest)??;
        // The second p-value is about the share of walks whose p-value is as small as the data's.
        let second = retests.p_value(self.p_value, Alternative::Less);
        overturns(self.p_value, second).then(|| {
            let effect =
                contrast(self.p_value, "for walks with the variances of these data", second);
            let message = format!("the variance changes over the sample: {effect}");
            Warning::new(Caution::ChangingVariance, message).hint(self.variance_hint)
        })
    }

    /// Returns the *shocks*: a zero, and then the residuals of an autoregression of the changes.
    /// The autoregression has as many lags as the unit root test, but at least 1 and at most 12.
    fn shocks(&self) -> Option<Vec<f64>> {
        let changes = centered(&differences(self.y));
        let orders = ArmaOrders::new(ArOrder::Fixed(self.lags.clamp(1, 12)), 0, 0).ok()?;
        // `multiplied` applies the fitted filter 1 − a_1·L − …, where L is the lag operator.
        let shocks = multiplied(&changes, &orders.fit(changes.clone()).ok()?.ar);
        Some([&[0.0], &shocks[..]].concat())
    }
}
