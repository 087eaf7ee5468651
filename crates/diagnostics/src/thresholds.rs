//! The table of the numbers that decide whether a result gets a warning, each with its reason.
//!
//! A *deviance* is −2 times a log likelihood. A model's *criterion* is its deviance plus a penalty
//! for its parameters, and the *gap* of a value of the order of integration d is the lowest
//! criterion with that value, less the lowest with any. A number that is called *measured* was
//! chosen on draw 1 of the random designs in `pipelines/validation/verdicts`. The manual reports
//! the error rates on another draw.

// The family of short-run models

/// The largest size of a moving-average coefficient in `n` observations. One of −1 would cancel a
/// unit root, so that no data could speak against a higher d. A short sample cannot tell −0.9 from
/// −1, so its limit is lower. It is measured.
pub fn largest_ma(n: usize) -> f64 {
    (1.0 - 2.0 / (n as f64).sqrt()).clamp(0.7, 0.9)
}

/// The least total effect of a unit shock in a model of `n` observations. It keeps several terms
/// from cancelling a unit root together, and lies a little below the effect under the largest
/// MA(1).
pub fn least_long_run_gain(n: usize) -> f64 {
    0.6 * (1.0 - largest_ma(n))
}

/// A model has at most one ARMA parameter for each this many observations.
pub const OBSERVATIONS_PER_PARAMETER: usize = 12;

/// The ratio of two adjacent values of the periodogram to those around them at which they count as
/// a fixed cycle. Chance alone exceeds it at about one frequency in 10,000.
pub const CLEAR_LINE: f64 = 20.0;

/// The largest size of a seasonal moving-average coefficient. A more negative one is read as a
/// moving sum, which it then resembles.
pub const LARGEST_SEASONAL_MA: f64 = 0.8;

/// The largest size of a seasonal autoregressive coefficient. A larger one is read as fixed
/// seasonal means.
pub const LARGEST_SEASONAL_AR: f64 = 0.9;

/// The largest autoregressive root that counts as short memory in `n` observations, 1 − 1/√n. This
/// is the boundary rule of Sul, Phillips and Choi (2005). Without it, a root near 1 would explain
/// any unit root, and no data could speak against d = 0.
pub fn largest_short_memory_root(n: usize) -> f64 {
    1.0 - 1.0 / (n as f64).sqrt()
}

/// The largest autoregressive root in `n` observations if their persistence is not under test. It
/// only keeps the model stationary.
pub fn largest_stationary_root(n: usize) -> f64 {
    1.0 - 1.0 / n as f64
}

/// The penalty for each seasonal mean. Chance alone exceeds it in one monthly series in 2,000.
pub const SEASONAL_MEAN_PENALTY: f64 = 3.0;

/// The penalty for each break date that was searched for, as a multiple of ln n. A date fits as
/// much noise as two coefficients (Ninomiya 2005).
pub const DATE_PENALTY: f64 = 2.0;

/// The date of a break in a trend is penalised as this many dates. It is measured: with 1, a chance
/// bend in a random walk is often kept as a break, and the tests for one reject 11% at 5%.
pub const TREND_DATE_WEIGHT: usize = 3;

/// The t ratio beyond which an observation is an outlier. Normal data reach it in one observation
/// in a million or two.
pub const OUTLIER_T_RATIO: f64 = 5.0;

/// The most outliers that are taken out of a series. More are treated as a changing variance.
pub const MOST_OUTLIERS: usize = 6;

/// The size of an autocorrelation, in standard errors, at which its lag is tried as the length of
/// a moving sum or as the period of undated seasons. It is high because many lags are searched.
pub const CLEAR_AUTOCORRELATION: f64 = 3.0;

/// A treatment of the seasons is dropped if its criterion in a first, rough fit exceeds the lowest
/// by this much, since the full fit would seldom make up so large a difference.
pub const ROUGH_FIT_MARGIN: f64 = 8.0;

/// The factor by which a changing variance must inflate the variance of an autocorrelation for a
/// warning to name it as the cause. Sampling error alone reaches about 1.15 at n = 120.
pub const CHANGING_VARIANCE: f64 = 1.2;

// Verdicts on d

/// The gap beyond which the rejection of a value of d stands. It is measured: a lower one lets
/// ARMA(1,1) pass for long memory, and a higher one doubts most true findings of d = 0.3.
pub const DECISIVE_GAP: f64 = 4.5;

/// What the profile interval adds to the χ²(1) critical value of its level, to allow for the choice
/// among models. At a level of 95%, the interval then holds just the values that have a rival.
pub const SELECTION_ALLOWANCE: f64 = DECISIVE_GAP - 3.84;

/// A rejection with a p-value above this is not doubted if its rival is only white noise. It is then
/// one of the false rejections that any test at 5% makes.
pub const MARGINAL_REJECTION: f64 = 0.02;

/// An interval is not doubted for leaving out a whole number within this many half-widths of its
/// middle, unless the series has clear dynamics. It is measured: the default interval of `memory`
/// misses so by chance in one sound sample in fifteen.
pub const CHANCE_MISS: f64 = 1.2;

/// The distance that takes the place of [`CHANCE_MISS`] if the rival is only white noise. A sound
/// interval seldom misses by more.
pub const PLAIN_MISS: f64 = 1.75;

/// The penalty for a parameter, as a multiple of ln n, at which dynamics count as clear. It is
/// measured, and white noise then shows them in about one sample in thirty.
pub const CLEAR_DYNAMICS_PENALTY: f64 = 1.25;

/// The bias that an interval may have, in half-widths. A 95% interval then covers 91% of the time.
pub const TOLERATED_BIAS: f64 = 0.3;

/// The bias that an interval may have if it holds a whole number, which is then most often the
/// truth.
pub const TOLERATED_BIAS_AROUND_WHOLE: f64 = 0.5;

/// The shift, in half-widths, beyond which an interval hangs on one choice: on the first
/// observation, or on breaks that may not be real. Either moves a sound interval by less.
pub const DECISIVE_SHIFT: f64 = 0.6;

/// The factor by which the small-sample standard error of an estimate of d must exceed the
/// asymptotic one for a warning. The asymptotic 95% interval then covers only 81% of the time.
pub const FAR_TOO_NARROW: f64 = 1.5;

/// In a shorter sample, the interval of `arfima_fit` is unreliable whatever the dynamics. It is
/// measured: on white noise, a 95% interval then covers less than 86% of the time.
pub const FEWEST_FOR_ARFIMA_INTERVAL: usize = 50;

/// The `trim` with which a test is repeated if its break lies at an end of the dates searched.
pub const WIDEST_TRIM: f64 = 0.03;

/// The furthest that short-run dynamics are taken to move an estimate of d without showing clearly.
pub const FARTHEST_BIAS: f64 = 0.75;

/// The factor on the variance of an estimate at which a changing variance gets a warning, whatever
/// the interval. A 95% interval then covers only 85% of the time.
pub const DISTORTING_VARIANCE: f64 = 1.85;

// Other verdicts

/// The penalty for a parameter of a null model, as a multiple of ln n. It is measured: the BIC's 1
/// overlooks an ARMA(1,1) whose roots nearly cancel, and a lower one takes shifts for persistence.
pub const NULL_MODEL_PENALTY: f64 = 0.75;

/// A p-value below this is *starred* in a table. Only such a p-value is checked.
pub const STARRED: f64 = 0.1;

/// The calibrated p-value that overturns a rejection with this `p_value`. It lies far enough above
/// the level that the two seldom differ so much by the chance of a few draws.
pub fn overturning(p_value: f64) -> f64 {
    if p_value <= 0.05 { 0.06_f64.max(1.6 * p_value) } else { 0.25 }
}

/// The most draws of a check. They estimate a p-value of 0.06 with a standard error of 0.017.
pub const MOST_CHECK_DRAWS: usize = 200;

/// A check stops early once its count of extreme draws is this many standard errors from the count
/// that would overturn the rejection.
pub const DECISIVE_COUNT: f64 = 1.75;

// The set-up of any test

/// A test has too many lags if the sample is less than this many times as long.
pub const OBSERVATIONS_PER_LAG: usize = 4;

// The limit for Newey–West errors is with the methods, one of which applies it itself.
pub use fracpipe_stats::tools::long_run_variance::OBSERVATIONS_PER_NEWEY_WEST_LAG;

// Unit roots and cointegration

/// In a shorter sample, choosing the lags of a Dickey–Fuller regression by any rule but the
/// modified AIC about doubles the false rejections.
pub const FEWEST_TO_CHOOSE_LAGS: usize = 50;

/// A moving-average coefficient below this, in the changes of a series, suggests that the series
/// may be stationary. It lies just inside the lowest limit of [`largest_ma`].
pub const OVERDIFFERENCED_MA: f64 = -0.65;

/// The size of a drift, in standard errors, at which draws for a test of cointegration keep it.
/// Every random walk seems to drift by about one, and keeping that would add a false trend.
pub const CLEAR_DRIFT: f64 = 3.0;

/// The p-value of an ADF test below which the dependent series of a test of cointegration counts
/// as stationary. The warning then falls on at most one in 100 series with a unit root. A variance
/// ratio that shows a series to be clearly stationary is checked as a rejection with this p-value.
pub const CLEARLY_STATIONARY: f64 = 0.01;

// Breaks

/// A number of breaks that a criterion chose is checked as if each were a rejection at this level.
pub const COUNT_LEVEL: f64 = 0.05;

/// The most observations in which a check repeats a slow search for several breaks. The time of
/// such a search grows with the square of the length, so a longer sample is checked break by break.
pub const LONGEST_REPEATED_SEARCH: usize = 1000;

/// The ratio of the errors' long-run variance to their variance beyond which the intervals of break
/// dates get a warning. At this ratio a 95% interval is half as long as it should be.
pub const UNDERSTATED_DATE_VARIANCE: f64 = 2.0;

/// The highest order of integration in the null model of a test for a trend break. It exceeds the
/// range of the tests themselves, so that draws reveal when the data lie beyond that range.
pub const HIGHEST_TREND_ORDER: f64 = 2.0;

/// With robust errors, each regime of a Chow test needs this many observations for each coefficient
/// and for its variance, and half as many again for each lag. A 5% test then rejects a true null
/// hypothesis at most about 10% of the time.
pub const CHOW_OBSERVATIONS_PER_COEFFICIENT: usize = 4;

/// The penalty for the two coefficients of a GARCH(1,1). It is measured: that of the BIC would
/// miss clusters that are strong enough to look like a change in variance.
pub const GARCH_PENALTY: f64 = 5.0;

/// What is taken off the deviance of a GARCH(1,1), times the logarithm of the total effect of a
/// squared shock. It is measured, and offsets the downward bias of the estimated persistence.
pub const CLUSTERING_REWARD: f64 = 3.0;

/// The penalty, times ln n, for a change in variance at an estimated date, when it competes with a
/// GARCH(1,1). It is measured: a lower one lets a persistent GARCH pass for a change.
pub const VARIANCE_BREAK_PENALTY: f64 = 4.0;

// Regressions and forecasts

/// A series is *persistent* if its autoregressive root is above this. Only a persistent regressor
/// can be spuriously significant, or be biased by feedback from earlier errors. The estimated root
/// of a random walk is seldom lower, even in 50 observations.
pub const PERSISTENT_ROOT: f64 = 0.7;

/// The Dickey–Fuller ratio below which the residuals of a regression with this many `coefficients`
/// have no unit root. It is near the 1% point of the Engle–Granger test, whose tables end at six.
pub fn unit_root_bound(coefficients: usize) -> f64 {
    -3.5 - 0.4 * (coefficients.clamp(1, 6) - 1) as f64
}

/// The size of a negative autocorrelation of the changes that marks a series as sums over
/// overlapping periods. It is ½ in theory, and about 0.3 in the residuals of local projections.
pub const OVERLAP_AUTOCORRELATION: f64 = 0.2;

/// The fall in the deviance, for each seasonal mean, at which a regression seems to have left those
/// means out. It is only the 5% point for monthly data, since the regressors hide part of a
/// pattern.
pub const OMITTED_SEASON_GAIN: f64 = 1.8;

/// The t ratio at which a correlation between the shocks of a regressor and earlier errors counts
/// as feedback. Chance alone exceeds it, at one of 60 lags, for about one regressor in 50.
pub const CLEAR_FEEDBACK: f64 = 3.5;

/// The factor by which the p-value that overturns a rejection is raised in a regression with this
/// many `coefficients` and uncorrelated errors. Each coefficient is one more chance of a needless
/// warning. The factor is measured, so that 25 coefficients get one in at most 10% of samples.
pub fn search_allowance(coefficients: usize) -> f64 {
    1.0 + 0.3 * libm::log(coefficients.max(2) as f64 - 1.0)
}

/// The factor by which the standard error of a significant coefficient may be too small without a
/// warning. At this factor, its 95% interval misses 19% of the time.
pub const LARGEST_UNDERSTATEMENT: f64 = 1.5;

/// The number of draws that estimate that factor, with a relative error of about 11%.
pub const UNDERSTATEMENT_DRAWS: u64 = 40;

/// A robust standard error is estimated from the residuals of the observations that carry its
/// coefficient. With fewer than this many, its 5% test has a size above about 12%.
pub const FEWEST_ROBUST_OBSERVATIONS: f64 = 5.5;

/// If draws overturn a robust test of a coefficient that fewer observations than this carry, the
/// warning names that as the cause. With so few, White's 5% test has a size above about 7%.
pub const FEW_OBSERVATIONS: f64 = 15.0;

/// The unweighted autocovariances of the Diebold–Mariano test are noisier still, and need this many
/// forecasts each.
pub const FORECASTS_PER_LAG: usize = 10;

/// The factor by which forecast errors may exceed their standard errors without a warning. At this
/// factor, a 95% interval misses 10% of the time.
pub const LARGEST_ERROR_RATIO: f64 = 1.2;

/// The number of draws in the check of forecast intervals. Few suffice, because the variance of the
/// future shocks, which is most of a forecast's error, is not simulated.
pub const FORECAST_CHECK_DRAWS: usize = 20;

/// The most observations in a draw of that check, unless the horizon is above a tenth of it. The
/// error in the estimates is then negligible, and longer draws would only be slow.
pub const LONGEST_FORECAST_DRAW: usize = 1000;

/// The range of the standard deviation of recent shocks, relative to that of all, within which a
/// 95% forecast interval misses at most 12% of the time, and is less than half too wide.
pub const USUAL_RECENT_SCALE: std::ops::Range<f64> = 0.7..1.25;

/// The distance, in standard errors, at which the recent variance differs from that of the whole
/// sample. Chance alone exceeds it in about 2% of samples.
pub const CLEAR_RECENT_VARIANCE: f64 = 2.3;

// Tests that allow for long memory

/// The order of integration from which a series is not stationary.
pub const NONSTATIONARY_ORDER: f64 = 0.5;

/// The highest order of integration that a null model may have. The tests' own p-values end there.
pub const HIGHEST_NULL_ORDER: f64 = 1.5;

/// How far the fitted d of a null model must lie from the d that a test assumes for a warning to
/// name it as the cause. Under white noise that is two standard errors at n = 240.
pub const CLEAR_ORDER_GAP: f64 = 0.1;

/// The most shifts in the mean that are fitted. More could not be told from long memory.
pub const MOST_MEAN_SHIFTS: usize = 4;

/// The share of the sample at each end in which no shift in the mean is sought. It is below the
/// trimming of the tests, since a shift outside their range of dates still moves their statistics.
pub const SHIFT_TRIM: f64 = 0.05;

/// The fall in the deviance beyond which a change in one coefficient, at a date that was searched
/// for, counts as real in `n` observations. At n = 200 it is about the 2% point of the sup-F test.
pub fn searched_change_penalty(n: usize) -> f64 {
    2.0 * libm::log(n as f64)
}

/// The factor by which a model of the errors must widen a 95% interval for a slope before there is
/// a warning. An interval that is too narrow by this factor misses 12% of the time.
pub const TOO_NARROW: f64 = 1.25;

/// The factor that takes the place of [`TOO_NARROW`] in a narrow-band regression. It is measured:
/// the standard errors there vary so much by chance that 1.25 warns of one sound sample in seven.
pub const TOO_NARROW_BAND: f64 = 1.45;

/// The p-value below which the errors of a long-run relation count as moving with its regressors.
/// It is the usual level, since the warning also needs the bias to matter.
pub const ENDOGENEITY_LEVEL: f64 = 0.05;

/// The bias, in standard errors, that matters. It makes a 95% interval miss 8% of the time.
pub const HARMFUL_BIAS: f64 = 0.5;
