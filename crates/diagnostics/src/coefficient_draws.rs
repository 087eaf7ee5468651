//! Draws of a fitted regression, which show how far its estimates stray from the true coefficients.
//!
//! A *draw* is a simulated sample. Its errors come from a model of the residuals, and its true
//! coefficients are the fitted ones, so one set of draws serves every hypothesis about them. The
//! regressors are those of the data, with two exceptions, which respond to earlier errors:
//!
//! - A lag of the dependent series is rebuilt from the new series.
//! - A persistent regressor has *feedback* if its shocks are correlated with those of the errors
//!   some periods earlier, as a dividend yield's are with past returns (Stambaugh 1999). It is
//!   drawn from a model of its own, whose shocks get the random signs of the errors that they
//!   follow.
//!
//! A *source* is a series from which several regressors are made, by lags or by moving averages.
//! They are drawn together, so that they stay as closely related as in the data.

use fracpipe_stats::numeric::{
    add_scaled, centered, cumulate, differences, dot, multiply, sum_of_squares,
};
use fracpipe_stats::tools::least_squares::{OlsFit, checked_fit};
use fracpipe_stats::{Result, Trend};

use crate::family::Seasons;
use crate::null_model::{Draw, Null, NullModel};
use crate::persistence::{is_persistent, most_persistent_null};
use crate::thresholds::{CLEAR_FEEDBACK, OMITTED_SEASON_GAIN};
use crate::{RegressionNull, lag_of_dependent};

/// The most periods by which a regressor's shocks are taken to follow those of the errors.
const LONGEST_FEEDBACK: usize = 120;

/// A regression whose coefficients are to be tested.
#[derive(Clone, Copy)]
pub struct RegressionSetup<'a> {
    /// The dependent series.
    pub y: &'a [f64],
    /// The regressors, without the deterministic terms.
    pub x: &'a [&'a [f64]],
    /// The deterministic terms, whose coefficients come first.
    pub trend: Trend,
    /// What the dates say about the seasons.
    pub seasons: Seasons,
    /// For a heterogeneous autoregression, the lengths of the windows over which the regressors
    /// average the dependent series. It is empty for any other regression.
    pub windows: &'a [usize],
}

/// A regression, prepared for draws.
pub struct CoefficientDraws {
    /// The model of the errors.
    pub errors: NullModel,
    /// The least-squares fit to the data.
    pub fit: OlsFit,
    /// For each coefficient, whether its term is persistent while the errors may have a unit root.
    pub may_be_spurious: Vec<bool>,
    /// The deterministic terms, and then the regressors.
    columns: Vec<Vec<f64>>,
    /// The number of deterministic terms.
    deterministic: usize,
    leverages: Vec<f64>,
    /// The part of the seasonal means of the model of the errors that belongs to the regressors.
    pattern: Vec<f64>,
    /// The true coefficients of the regressors in a draw.
    slopes: Vec<f64>,
    /// What rebuilds the lags of the dependent series, if the regressors include any.
    autoregression: Option<RegressionNull>,
    feedback: Vec<Feedback>,
    /// The coefficients of a draw's errors on its regressors, in an endless sample. Least squares
    /// estimates them along with the true coefficients, so they are taken out.
    projection: Vec<f64>,
}

/// A series, and the regressors that are made from it.
struct Source {
    values: Vec<f64>,
    members: Vec<Member>,
}

/// A regressor that is the mean of its source over a range of lags.
struct Member {
    /// The index of the regressor.
    regressor: usize,
    lags: std::ops::Range<usize>,
}

/// A source whose shocks follow those of the errors by `lag` periods.
struct Feedback {
    source: Source,
    model: NullModel,
    lag: usize,
}

impl CoefficientDraws {
    /// Fits the regression and the models of its errors and its feedback.
    pub fn new(setup: RegressionSetup) -> Result<Self> {
        let RegressionSetup { y, x, trend, seasons, windows } = setup;
        let (columns, fit) = checked_fit(y, x, trend)?;
        let deterministic = trend.terms();
        let mut may_be_spurious: Vec<bool> =
            columns.iter().map(|column| is_persistent(column)).collect();
        let null = match may_be_spurious.contains(&true) {
            true => most_persistent_null(&fit.residuals, columns.len()),
            false => Null::Stationary,
        };
        may_be_spurious.iter_mut().for_each(|term| *term &= null == Null::UnitRoot);
        let (mut coefficients, mut error_seasons) = (fit.coefficients.clone(), seasons);
        // Seasonal means that were left out make any seasonal regressor look significant. The
        // residuals hide that, because the regressor has absorbed its part of the pattern.
        if let Seasons::Period(period) = seasons
            && let Some(seasonal) = with_seasonal_means(y, &columns, period, &fit)
        {
            if has_seasonal_regressor(x, period) {
                (coefficients, error_seasons) = (seasonal.coefficients, Seasons::WithMeans(period));
            } else if seasonal.is_better {
                coefficients = seasonal.coefficients;
            }
        }
        let mut residuals = y.to_vec();
        for (column, coefficient) in columns.iter().zip(&coefficients) {
            add_scaled(&mut residuals, -coefficient, column);
        }
        // Seasonal regressors leave no variance at the seasonal frequencies, which would pass for a
        // moving sum. So their pattern is put back, and the model decides if it is more than noise.
        let mut pattern = seasonal_pattern(&columns, &coefficients);
        let mut modelled = centered(&residuals);
        add_scaled(&mut modelled, 1.0, &pattern);
        let errors = NullModel::fit(&modelled, null, error_seasons, None)?;
        if errors.model.seasonal_means.is_empty() {
            pattern.fill(0.0);
        }
        let slopes = coefficients[deterministic..].to_vec();
        let (mut autoregression, mut feedback) = (None, Vec::new());
        if !windows.is_empty() {
            feedback.extend(Feedback::new(Source::of_windows(y, x, windows), seasons, |_| Some(1)));
        } else if null == Null::Stationary {
            let (lags, others): (Vec<usize>, _) =
                (0..x.len()).partition(|&index| lag_of_dependent(y, x[index]).is_some());
            autoregression =
                (!lags.is_empty()).then(|| RegressionNull::new(y, x, &slopes, &residuals));
            let lag_of = |shocks: &[f64]| feedback_lag(errors.shocks(), shocks);
            // The changes of a persistent series are near enough to its shocks for a first look.
            let sources = Source::persistent(x, &others).into_iter().filter(|source| {
                lag_of(&[&[0.0], &differences(&source.values)[..]].concat()).is_some()
            });
            feedback.extend(sources.filter_map(|source| Feedback::new(source, seasons, lag_of)));
        }
        let mut draws = Self {
            leverages: fit.leverages(),
            pattern,
            errors,
            fit,
            may_be_spurious,
            columns,
            deterministic,
            slopes,
            autoregression,
            feedback,
            projection: Vec::new(),
        };
        if draws.has_feedback() {
            let products = draws.expected_products();
            draws.projection =
                draws.fit.inverse_gram().iter().map(|row| dot(row, &products)).collect();
        }
        Ok(draws)
    }

    /// Whether some regressors respond to earlier errors, and so differ from draw to draw.
    pub fn has_feedback(&self) -> bool {
        self.autoregression.is_some() || !self.feedback.is_empty()
    }

    /// Regresses the errors of a draw on its regressors. The result has the residuals of the draw,
    /// and the errors of its estimates as coefficients.
    pub fn refit(&self, draw: Draw) -> Result<OlsFit> {
        let n = self.leverages.len();
        let signs = draw.signs(n + LONGEST_FEEDBACK);
        let signs_lagged = |lag: usize| &signs[LONGEST_FEEDBACK - lag..][..n];
        let mut shocks = self.restored_shocks(draw);
        multiply(&mut shocks, signs_lagged(0));
        let mut errors = self.errors.series_of(&shocks, draw);
        add_scaled(&mut errors, -1.0, &self.pattern);
        if !self.has_feedback() {
            return Ok(self.fit.refit(&errors));
        }
        let mut columns = self.columns.clone();
        let regressors = &mut columns[self.deterministic..];
        // What drives the dependent series away from the data: the errors, and redrawn regressors.
        let mut impulses = errors.clone();
        let mut redrawn = Vec::new();
        for Feedback { source, model, lag } in &self.feedback {
            let mut shocks = model.shocks().to_vec();
            multiply(&mut shocks, signs_lagged(*lag));
            let mut changes = model.series_of(&shocks, draw);
            add_scaled(&mut changes, -1.0, &source.values);
            for member in &source.members {
                let changes = member.filtered(&changes, changes[0]);
                add_scaled(&mut impulses, self.slopes[member.regressor], &changes);
                redrawn.push((member.regressor, changes));
            }
        }
        if let Some(autoregression) = &self.autoregression {
            let sample = autoregression.sample(&impulses);
            regressors.iter_mut().zip(sample.x()).for_each(|(old, new)| old.copy_from_slice(new));
        }
        for (regressor, changes) in redrawn {
            add_scaled(&mut regressors[regressor], 1.0, &changes);
        }
        for (column, coefficient) in columns.iter().zip(&self.projection) {
            add_scaled(&mut errors, -coefficient, column);
        }
        OlsFit::new(&errors, &columns)
    }

    /// Returns the shocks of the errors, with the variance that least squares took from them.
    ///
    /// A residual with the leverage h keeps only the share 1 − h of its error's variance, and that
    /// of a dummy for one period keeps none. The share h is borrowed from the shock of another
    /// date.
    fn restored_shocks(&self, draw: Draw) -> Vec<f64> {
        /// Multiples of the golden ratio spread the borrowed dates evenly over the sample.
        const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
        let shocks = self.errors.shocks();
        let offset = ((draw.index + 1) as f64 * GOLDEN_RATIO).fract() * shocks.len() as f64;
        let borrowed = shocks.iter().cycle().skip(offset as usize);
        (shocks.iter().zip(borrowed).zip(&self.leverages))
            .map(|((shock, other), leverage)| {
                (shock * shock + leverage * other * other).sqrt().copysign(*shock)
            })
            .collect()
    }

    /// Returns, for each term, the expected sum of its products with the errors of a draw. That is
    /// zero unless the errors are autocorrelated and the term responds to their past.
    fn expected_products(&self) -> Vec<f64> {
        let mut products = vec![0.0; self.columns.len()];
        let of_regressors = &mut products[self.deterministic..];
        let (shocks, response) = (self.errors.shocks(), impulse_response(&self.errors));
        if let Some(autoregression) = &self.autoregression {
            let mut errors = response.clone();
            add_scaled(&mut errors, 1.0, autoregression.residuals());
            let sample = autoregression.sample(&errors);
            let pairs = sample.x().into_iter().zip(&self.columns[self.deterministic..]);
            for (product, (moved, column)) in of_regressors.iter_mut().zip(pairs) {
                let mut changes = moved.to_vec();
                add_scaled(&mut changes, -1.0, column);
                *product = sum_of_squares(shocks) * dot(&changes, &response);
            }
        }
        for Feedback { source, model, lag } in &self.feedback {
            let (covariation, of_source) =
                (dot(&model.shocks()[*lag..], shocks), impulse_response(model));
            for member in &source.members {
                of_regressors[member.regressor] =
                    covariation * dot(&member.filtered(&of_source, 0.0), &response[*lag..]);
            }
        }
        products
    }
}

/// Returns the effect of a unit shock at the first date on a series from `model`, at each date.
fn impulse_response(model: &NullModel) -> Vec<f64> {
    let mut response = vec![0.0; model.shocks().len()];
    response[0] = 1.0;
    model.model.colour(&mut response);
    if model.d == 1.0 {
        cumulate(&mut response);
    }
    response
}

/// Whether any of the regressors `x` has seasonal means. Even weak seasonal means in the errors then
/// bias its coefficient, so they are modelled without a test of their own.
fn has_seasonal_regressor(x: &[&[f64]], period: usize) -> bool {
    /// The lags of the regressor that absorb its autocorrelation.
    const LAGS: usize = 2;
    let is_seasonal = |regressor: &[f64]| {
        let (current, n) = (regressor.get(LAGS..)?, regressor.len());
        let lags = (1..=LAGS).map(|lag| regressor[LAGS - lag..n - lag].to_vec());
        let columns: Vec<Vec<f64>> = lags.chain([vec![1.0; current.len()]]).collect();
        let plain = OlsFit::new(current, &columns).ok()?;
        Some(with_seasonal_means(current, &columns, period, &plain)?.is_better)
    };
    x.iter().any(|regressor| is_seasonal(regressor) == Some(true))
}

/// A regression to which seasonal means were added.
struct SeasonalRegression {
    /// The coefficients of the other terms.
    coefficients: Vec<f64>,
    /// Whether the means improve the fit by more than chance would.
    is_better: bool,
}

/// Adds means for `period` seasons to the regression `fit` of `y` on `columns`, if they can be told
/// from those columns.
fn with_seasonal_means(
    y: &[f64],
    columns: &[Vec<f64>],
    period: usize,
    fit: &OlsFit,
) -> Option<SeasonalRegression> {
    (y.len() > columns.len() + period).then_some(())?;
    let dummy = |season| (0..y.len()).map(|t| f64::from(t % period == season)).collect::<Vec<_>>();
    let dummies = (1..period).map(|season| centered(&dummy(season)));
    let seasonal = OlsFit::new(y, &Vec::from_iter(columns.iter().cloned().chain(dummies))).ok()?;
    let gain = (y.len() - seasonal.coefficients.len()) as f64
        * libm::log(sum_of_squares(&fit.residuals) / sum_of_squares(&seasonal.residuals));
    Some(SeasonalRegression {
        coefficients: seasonal.coefficients[..columns.len()].to_vec(),
        is_better: gain > OMITTED_SEASON_GAIN * (period - 1) as f64,
    })
}

/// Returns the part of the fitted values that comes from periodic `columns`, less its mean.
fn seasonal_pattern(columns: &[Vec<f64>], coefficients: &[f64]) -> Vec<f64> {
    /// The longest period that is looked for, which is a year of weeks.
    const LONGEST_PERIOD: usize = 52;
    /// The rounding error of a sine, relative to its amplitude, is far below this.
    const TOLERANCE: f64 = 1e-9;
    let n = columns[0].len();
    let mut pattern = vec![0.0; n];
    for (column, &coefficient) in columns.iter().zip(coefficients) {
        let tolerance = TOLERANCE * (sum_of_squares(column) / n as f64).sqrt();
        let repeats = |period: usize| {
            column
                .iter()
                .zip(&column[period..])
                .all(|(early, late)| (early - late).abs() <= tolerance)
        };
        if (2..=LONGEST_PERIOD.min(n / 2)).any(repeats) {
            add_scaled(&mut pattern, coefficient, &centered(column));
        }
    }
    pattern
}

/// Returns the lag at which `shocks` are most clearly correlated with the earlier `error_shocks`,
/// if chance cannot explain that.
fn feedback_lag(error_shocks: &[f64], shocks: &[f64]) -> Option<usize> {
    let squares = |values: &[f64]| values.iter().map(|value| value * value).collect::<Vec<_>>();
    let (error_squares, shock_squares) = (squares(error_shocks), squares(shocks));
    // This t ratio of a correlation allows for a changing variance.
    let ratio = |lag: usize| {
        dot(&shocks[lag..], error_shocks).abs() / dot(&shock_squares[lag..], &error_squares).sqrt()
    };
    let ratios = (0..=LONGEST_FEEDBACK.min(shocks.len() / 4)).map(|lag| (lag, ratio(lag)));
    let clear = ratios.filter(|(_, ratio)| *ratio > CLEAR_FEEDBACK);
    clear.max_by(|first, second| first.1.total_cmp(&second.1)).map(|(lag, _)| lag)
}

impl Feedback {
    /// Fits a model to `source`, and has `lag_of` find the lag of the feedback from its shocks.
    fn new(
        source: Source,
        seasons: Seasons,
        lag_of: impl Fn(&[f64]) -> Option<usize>,
    ) -> Option<Self> {
        let null = most_persistent_null(&source.values, 1);
        let model = NullModel::fit(&source.values, null, seasons, None).ok()?;
        Some(Self { lag: lag_of(model.shocks())?, source, model })
    }
}

impl Source {
    /// Groups the persistent regressors among those with these `indices`. The source of a group is
    /// the regressor of which the others are lags.
    fn persistent(x: &[&[f64]], indices: &[usize]) -> Vec<Self> {
        let mut left: Vec<usize> =
            indices.iter().copied().filter(|&index| is_persistent(x[index])).collect();
        let mut sources = Vec::new();
        let is_lag = |index: usize, others: &[usize]| {
            others.iter().any(|&other| lag_of_dependent(x[other], x[index]).is_some())
        };
        while let Some(&leader) = left.iter().find(|&&index| !is_lag(index, &left)) {
            let mut members = Vec::new();
            left.retain(|&regressor| {
                let lag = (regressor == leader)
                    .then_some(0)
                    .or_else(|| lag_of_dependent(x[leader], x[regressor]));
                members.extend(lag.map(|lag| Member { regressor, lags: lag..lag + 1 }));
                lag.is_none()
            });
            sources.push(Self { values: x[leader].to_vec(), members });
        }
        sources
    }

    /// The source of a heterogeneous autoregression, which is the first lag of `y`. The mean over
    /// the shortest window stands in for the value before the sample.
    fn of_windows(y: &[f64], x: &[&[f64]], windows: &[usize]) -> Self {
        let member = |(regressor, &window)| Member { regressor, lags: 0..window };
        let members = windows.iter().enumerate().map(member).collect();
        Self { values: [&x[0][..1], &y[..y.len() - 1]].concat(), members }
    }
}

impl Member {
    /// Returns the mean of `values` over this member's lags. Values before the first are `earlier`.
    fn filtered(&self, values: &[f64], earlier: f64) -> Vec<f64> {
        let padded = [&vec![earlier; self.lags.end - 1], values].concat();
        let mut means = vec![0.0; values.len()];
        for start in 0..self.lags.len() {
            add_scaled(&mut means, 1.0 / self.lags.len() as f64, &padded[start..][..values.len()]);
        }
        means
    }
}
