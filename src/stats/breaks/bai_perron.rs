//! Several breaks in all or some of the coefficients of a regression, after Bai and Perron (1998, 2003).
//!
//! sup-F(k) is the Wald statistic at the k least-squares dates, divided by k, and UDmax is the
//! largest of these. WDmax first scales each to the 5% critical value of sup-F(1). F(k | k − 1) is the largest sup-F(1) within the regimes of the best k − 1
//! breaks; its limit is taken as the largest of k independent copies of that of sup-F(1).

use std::ops::Range;

use super::date_interval::reach;
use super::partial::PartialSearch;
use super::regimes::{Regimes, ranges, slices};
use crate::caution::Caution;
use crate::stats::numeric::*;
use crate::stats::regression::{Residuals, too_many_lags};
use crate::stats::tools::least_squares::{Basis, Convention, Fit, checked_fit};
use crate::stats::tools::partition::RegressionSearch;
use crate::stats::tools::quantiles::{
    self, Distribution, MOST_REGRESSORS, most_breaks, tabulated_trim,
};
use crate::stats::{Error, ErrorModel, Result, TabulatedTest, Trend, Warning, options};

/// The length below which robust variances are noisy enough to double the size of the tests, for a
/// regime with so many coefficients.
fn shortest_for_robust(coefficients: usize, errors: ErrorModel) -> usize {
    match errors {
        ErrorModel::Classical => 0,
        ErrorModel::White | ErrorModel::Hc2 | ErrorModel::Hc3 => 20 + 20 * coefficients,
        ErrorModel::NeweyWest { .. } | ErrorModel::Andrews { .. } => 60 + 60 * coefficients,
    }
}

/// How many breaks [`bai_perron`] fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BaiPerronCount {
    /// This many.
    Exactly(usize),
    /// The count that minimises n·ln(RSS/n) + p·ln n, where p counts coefficients and dates.
    Bic,
    /// Likewise with the penalty 2p·ln ln n.
    Hq,
    /// One more for as long as F(k | k − 1) rejects at 1 − `level`.
    Sequential,
    /// The count that minimises n·ln(RSS/(n − p)) + 0.299·p·(ln n)^2.1, after Liu, Wu and Zidek (1997).
    Lwz,
}

options! {
    /// Options of [`bai_perron`].
    BaiPerronOptions {
        /// The number of breaks to fit, or how to choose it.
        count: BaiPerronCount = BaiPerronCount::Bic,
        /// The most breaks to consider; if `None`, 5, or `count`, or as many as `trim` allows.
        max: Option<usize> = None,
        /// The shortest regime: a share from 0.05 to 0.25, or a number of observations.
        trim: f64 = 0.15,
        /// The deterministic terms, which change like the other coefficients.
        trend: Trend = Trend::Constant,
        /// What the tests, standard errors and intervals allow for.
        errors: ErrorModel = ErrorModel::Classical,
        /// The coverage of the intervals.
        level: f64 = 0.95,
    }
}

/// The best fit with some number of breaks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BreakModel {
    /// The positions of the breaks.
    pub positions: Vec<usize>,
    /// The residual sum of squares.
    pub rss: f64,
    /// Schwarz's criterion.
    pub bic: f64,
    /// The criterion of Liu, Wu and Zidek.
    pub lwz: f64,
    /// The test of no break against this many.
    pub sup_f: Option<TabulatedTest>,
    /// The test of one break fewer against this many, if a regime of that model has room for one.
    pub sequential: Option<TabulatedTest>,
}

/// The result of [`bai_perron`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BaiPerron {
    /// The test of no break against any number up to the most considered.
    pub ud_max: TabulatedTest,
    /// The same, with the sup-F tests weighted to be equally likely to reject at 5%.
    pub wd_max: TabulatedTest,
    /// The best fit with no break, one, and so on.
    pub models: Vec<BreakModel>,
    /// The positions of the breaks fitted.
    pub positions: Vec<usize>,
    /// The first position in each break's interval.
    pub lower: Vec<usize>,
    /// The last position in each break's interval.
    pub upper: Vec<usize>,
    /// The coefficients of the first regime, then of the second, and so on. Fixed ones come last.
    pub coefficients: Vec<f64>,
    /// Their standard errors, taking the dates as known.
    pub std_errors: Vec<f64>,
    /// Their two-sided p-values.
    pub p_values: Vec<f64>,
    /// The data less the fitted values.
    pub residuals: Vec<f64>,
    /// The residual sum of squares.
    pub rss: f64,
    /// The autocovariances in Newey–West errors.
    pub lags: Option<usize>,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// Dates and tests breaks in the regression of `y` on deterministic terms and `x`.
pub fn bai_perron(y: &[f64], x: &[&[f64]], options: &BaiPerronOptions) -> Result<BaiPerron> {
    partial_bai_perron(y, x, &[], options)
}

/// The same, with further regressors whose coefficients stay `fixed`.
pub fn partial_bai_perron(
    y: &[f64],
    x: &[&[f64]],
    fixed: &[&[f64]],
    options: &BaiPerronOptions,
) -> Result<BaiPerron> {
    require_tabulated("x", options.trend.terms() + x.len())?;
    date_and_test_breaks(y, x, fixed, options)
}

/// Refuses more changing coefficients than the tables of p-values cover.
pub(crate) fn require_tabulated(argument: &'static str, size: usize) -> Result<()> {
    if size <= MOST_REGRESSORS {
        return Ok(());
    }
    let message =
        format!("p-values are known for {MOST_REGRESSORS} changing coefficients, not {size}");
    Err(Error::invalid(argument, message))
}

/// [`partial_bai_perron`] for any number of changing coefficients. With more than the tables cover,
/// the models have no tests, and `ud_max` and `wd_max` hold NaN for all but the statistic of UDmax.
pub(crate) fn date_and_test_breaks(
    y: &[f64],
    x: &[&[f64]],
    fixed: &[&[f64]],
    options: &BaiPerronOptions,
) -> Result<BaiPerron> {
    check_level(options.level)?;
    let (columns, whole) = checked_fit(y, &[x, fixed].concat(), options.trend)?;
    let problem = Problem::new(y, &whole, fixed.len(), options)?;
    let (columns, fixed) = columns.split_at(problem.size());
    let models = problem.models()?;
    let (ud_max, wd_max) = if problem.is_tabulated() {
        let largest = models.iter().flat_map(|model| &model.sup_f).map(|test| test.statistic);
        let limit = quantiles::ud_max(columns.len(), problem.most, problem.trim);
        (limit.test(largest.fold(0.0, f64::max)), problem.wd_max(&models))
    } else {
        let unknown = TabulatedTest {
            statistic: f64::NAN,
            p_value: f64::NAN,
            critical_values: [f64::NAN; 3],
        };
        let sup_f = |model: &BreakModel| {
            problem.sup_f(&problem.regimes(0..y.len(), &model.positions)?, model.positions.len())
        };
        let statistic = models[1..]
            .iter()
            .try_fold(0.0, |largest, model| sup_f(model).map(|f| f.max(largest)))?;
        (TabulatedTest { statistic, ..unknown }, unknown)
    };
    let positions = models[problem.choose(&models, options)].positions.clone();

    let (lower, upper) = problem.intervals(&positions, options.level)?;
    let regimes = Regimes::partial(y, columns, fixed, &ranges(0..y.len(), &positions))?;
    let coefficients = regimes.coefficients();
    let std_errors = regimes.std_errors(problem.errors)?;
    Ok(BaiPerron {
        warnings: problem.warnings(&positions, options),
        ud_max,
        wd_max,
        models,
        positions,
        lower,
        upper,
        p_values: t_p_values(&coefficients, &std_errors, regimes.freedom),
        coefficients,
        std_errors,
        residuals: regimes.residuals(),
        rss: regimes.rss,
        lags: problem.errors.lags(),
    })
}

/// A warning if UDmax, WDmax or the breaks found, depend on errors that are not what the fit takes them to be.
pub(crate) fn check_bai_perron(
    y: &[f64],
    (x, fixed): (&[&[f64]], &[&[f64]]),
    options: &BaiPerronOptions,
    fit: &BaiPerron,
) -> Option<Warning> {
    let (_, whole) = checked_fit(y, &[x, fixed].concat(), options.trend).ok()?;
    let problem =
        Problem::new(y, &whole, fixed.len(), options).ok().filter(Problem::is_tabulated)?;
    // Breaks that are really there would look like autocorrelation. Each date that was searched for
    // lowers it by as much as three means.
    let count = fit.positions.len().max(1);
    let values = &problem.regimes(0..y.len(), &fit.models[count].positions).ok()?.residuals();
    let residuals =
        Residuals { values, basis: &whole.basis, fitted: 1 + 4 * count, errors: problem.errors };
    let serial = residuals.mean_understatement();
    let white = |model: &BreakModel| {
        let regimes = problem.regimes(0..y.len(), &model.positions).ok()?;
        Some(regimes.wald(whole.rss, ErrorModel::White).ok()? / model.positions.len() as f64)
    };
    let limit = quantiles::ud_max(problem.size(), problem.most, problem.trim);
    let overturned = |test: &TabulatedTest, limit: &Distribution| {
        residuals.serial_correlation(
            serial,
            test.p_value,
            limit.test(test.statistic / serial).p_value,
        )
    };
    let uneven = || {
        let TabulatedTest { statistic, p_value, .. } = fit.ud_max;
        let largest = fit.models[1..].iter().filter_map(white).fold(0.0, f64::max);
        residuals.changing_variance(1.0, p_value, limit.test(largest.min(statistic)).p_value)
    };
    let weighted =
        || overturned(&fit.wd_max, &quantiles::wd_max(problem.size(), problem.most, problem.trim));
    overturned(&fit.ud_max, &limit).or_else(uneven).or_else(weighted)
}

/// Dates and tests do not depend on the units or the origin of the data, so they are computed from
/// the residuals and the orthonormal regressors of the fit without breaks.
struct Problem<'a> {
    y: &'a [f64],
    whole: &'a Fit,
    search: RegressionSearch<'a>,
    fixed: &'a [Vec<f64>],
    /// As a share of the sample.
    trim: f64,
    shortest: usize,
    most: usize,
    errors: ErrorModel,
}

impl<'a> Problem<'a> {
    fn new(y: &'a [f64], whole: &'a Fit, fixed: usize, options: &BaiPerronOptions) -> Result<Self> {
        let (n, size) = (y.len(), whole.coefficients.len() - fixed);
        let (orthonormal, fixed) = whole.basis.columns().split_at(size);
        if size == 0 {
            let message = "no coefficient can change: give `x`, or keep the constant";
            return Err(Error::invalid("trend", message));
        }
        if options.count == BaiPerronCount::Sequential {
            require_tabulated("count", size)?;
        }
        let trim = tabulated_trim(options.trim, n, 0.05, 0.25)?;
        let shortest = observations("trim", options.trim, n)?;
        if shortest <= size + fixed.len() {
            return Err(Error::too_few(format!(
                "{n} observations are too few for `trim: {}`: a regime could have {shortest} of \
                 them, and needs {}",
                options.trim,
                size + fixed.len() + 1
            )));
        }
        let most = most_considered(options, most_breaks(trim))?;
        let degree = (size == options.trend.terms()).then(|| size - 1);
        let search = RegressionSearch { y: &whole.residuals, orthonormal, degree, shortest };
        if options.errors.leverage_power().is_some() {
            let message = "these tests take classical, White, Newey–West or Andrews' errors";
            return Err(Error::invalid("errors", message));
        }
        Ok(Self {
            y,
            whole,
            search,
            fixed,
            trim,
            shortest,
            most,
            errors: options.errors.settled(n)?,
        })
    }

    fn regimes(&self, range: Range<usize>, positions: &[usize]) -> Result<Regimes> {
        Regimes::partial(
            self.search.y,
            self.search.orthonormal,
            self.fixed,
            &ranges(range, positions),
        )
    }

    /// The number of coefficients that change.
    fn size(&self) -> usize {
        self.search.orthonormal.len()
    }

    fn wald(&self, regimes: &Regimes, restricted_rss: f64) -> Result<f64> {
        let is_andrews = matches!(self.errors, ErrorModel::Andrews { .. });
        let convention = if is_andrews { Convention::BaiPerron } else { Convention::Usual };
        regimes.wald_as(convention, restricted_rss, self.errors)
    }

    /// Whether the tables of p-values cover so many changing coefficients.
    fn is_tabulated(&self) -> bool {
        self.size() <= MOST_REGRESSORS
    }

    /// The statistic for no break against the `breaks` between these regimes.
    fn sup_f(&self, regimes: &Regimes, breaks: usize) -> Result<f64> {
        Ok(self.wald(regimes, self.whole.rss)? / breaks as f64)
    }

    fn wd_max(&self, models: &[BreakModel]) -> TabulatedTest {
        let tests: Vec<&TabulatedTest> = models.iter().flat_map(|model| &model.sup_f).collect();
        let scaled = tests.iter().map(|test| test.statistic / test.critical_values[1]);
        let largest = first_largest(scaled).1 * tests[0].critical_values[1];
        quantiles::wd_max(self.size(), self.most, self.trim).test(largest)
    }

    /// The coefficients and the dates.
    fn parameters(&self, breaks: usize) -> f64 {
        ((breaks + 1) * self.size() + self.fixed.len() + breaks) as f64
    }

    /// n·ln(RSS/n), plus `penalty` for each coefficient and date.
    fn criterion(&self, rss: f64, breaks: usize, penalty: f64) -> f64 {
        let n = self.y.len() as f64;
        n * libm::log(rss / n) + penalty * self.parameters(breaks)
    }

    fn lwz(&self, rss: f64, breaks: usize) -> f64 {
        let n = self.y.len() as f64;
        let inflation = n / (n - self.parameters(breaks)).max(1.0);
        self.criterion(inflation * rss, breaks, 0.299 * libm::pow(libm::log(n), 2.1))
    }

    fn models(&self) -> Result<Vec<BreakModel>> {
        let (n, size) = (self.y.len(), self.size());
        let bic = |rss, breaks| self.criterion(rss, breaks, libm::log(n as f64));
        let rss = self.whole.rss;
        let mut models = vec![BreakModel {
            positions: Vec::new(),
            rss,
            bic: bic(rss, 0),
            lwz: self.lwz(rss, 0),
            sup_f: None,
            sequential: None,
        }];
        let limit = |breaks: usize| quantiles::sup_f(size, breaks, self.trim);
        let all = match self.fixed {
            [] => self.search.best(0..n, self.most)?,
            fixed => PartialSearch { pure: &self.search, fixed }.best(self.most)?,
        };
        for positions in all {
            let breaks = positions.len();
            let regimes = self.regimes(0..n, &positions)?;
            check_inexact(regimes.rss, self.y)?;
            let (sup_f, further) = match self.is_tabulated() {
                true => (
                    Some(self.sup_f(&regimes, breaks)?),
                    self.further_break(&models[breaks - 1].positions)?,
                ),
                false => (None, None),
            };
            models.push(BreakModel {
                positions,
                rss: regimes.rss,
                bic: bic(regimes.rss, breaks),
                lwz: self.lwz(regimes.rss, breaks),
                sup_f: sup_f.map(|statistic| limit(breaks).test(statistic)),
                sequential: further.map(|statistic| limit(1).test_of_largest(statistic, breaks)),
            });
        }
        Ok(models)
    }

    /// The fixed regressors that the others do not explain within a regime, as they do a dummy for another.
    fn within(&self, range: &Range<usize>) -> Vec<Vec<f64>> {
        let changing = || Basis::new(&slices(self.search.orthonormal, range)).unwrap_or_default();
        let mut basis = None;
        let is_new = |column: &&Vec<f64>| {
            basis.get_or_insert_with(changing).push(column[range.clone()].to_vec()).is_ok()
        };
        self.fixed.iter().filter(is_new).cloned().collect()
    }

    /// The largest statistic for one more break, among the regimes that have room for one.
    fn further_break(&self, positions: &[usize]) -> Result<Option<f64>> {
        let mut largest = None;
        for range in ranges(0..self.y.len(), positions) {
            let within = self.within(&range);
            let regimes = |at: &[usize]| {
                Regimes::partial(
                    self.search.y,
                    self.search.orthonormal,
                    &within,
                    &ranges(range.clone(), at),
                )
            };
            let rss = regimes(&[])?.rss;
            if range.len() < 2 * self.shortest || is_rounding_error(rss, self.y) {
                continue;
            }
            let at = match within.is_empty() {
                true => self.search.best(range.clone(), 1)?.pop(),
                false => PartialSearch { pure: &self.search, fixed: &within }.one(&range),
            };
            if let Some(split) = at.map(|at| regimes(&at)).transpose()? {
                check_inexact(split.rss, self.y)?;
                largest = Some(self.wald(&split, rss)?.max(largest.unwrap_or(0.0)));
            }
        }
        Ok(largest)
    }

    fn choose(&self, models: &[BreakModel], options: &BaiPerronOptions) -> usize {
        let log_n = libm::log(self.y.len() as f64);
        let least = |penalty: f64| {
            let criterion = |breaks: usize| self.criterion(models[breaks].rss, breaks, penalty);
            (0..models.len()).min_by(|&a, &b| criterion(a).total_cmp(&criterion(b))).unwrap_or(0)
        };
        let rejects = |test: &TabulatedTest| test.p_value < 1.0 - options.level;
        match options.count {
            BaiPerronCount::Exactly(count) => count,
            BaiPerronCount::Bic => least(log_n),
            BaiPerronCount::Hq => least(2.0 * libm::log(log_n)),
            BaiPerronCount::Lwz => {
                earliest_best(&Vec::from_iter(models.iter().map(|own| own.lwz)), 0.0).1
            }
            BaiPerronCount::Sequential => models[1..]
                .iter()
                .take_while(|model| model.sequential.as_ref().is_some_and(rejects))
                .count(),
        }
    }

    /// The first and the last position of each interval, cut at the ends of the sample.
    fn intervals(&self, positions: &[usize], level: f64) -> Result<(Vec<usize>, Vec<usize>)> {
        let (n, tail) = (self.y.len(), (1.0 - level) / 2.0);
        let (ranges, fits) = (ranges(0..n, positions), self.regimes(0..n, positions)?.fits);
        let interval = |(index, &position): (usize, &usize)| {
            let pairs = fits[index + 1].coefficients.iter().zip(&fits[index].coefficients);
            let shift: Vec<f64> = pairs.map(|(after, before)| after - before).collect();
            let moments = |regime: usize| {
                let columns = slices(self.search.orthonormal, &ranges[regime]);
                fits[regime].shift_moments(&columns, &shift, self.errors)
            };
            let (before, after) = (moments(index)?, moments(index + 1)?);
            Ok((
                position.saturating_sub(reach(after, before, tail)).max(1),
                position.saturating_add(reach(before, after, tail)).min(n - 1),
            ))
        };
        positions.iter().enumerate().map(interval).collect()
    }

    fn warnings(&self, positions: &[usize], options: &BaiPerronOptions) -> Vec<Warning> {
        let is_chosen = !matches!(options.count, BaiPerronCount::Exactly(_));
        let is_shortest = |range: &Range<usize>| range.len() == self.shortest;
        let doubts = [
            (
                ranges(0..self.y.len(), positions).iter().any(is_shortest),
                Caution::EdgeBreak,
                "a regime is as short as `trim` allows, so the trimming may have set its dates",
            ),
            (
                is_chosen && positions.len() == self.most,
                Caution::MostBreaks,
                "the count chosen is the most considered, so there may be more breaks",
            ),
            (
                options.trend == Trend::Linear,
                Caution::OutsideTheory,
                "p-values and intervals assume regressors without a trend, and are only \
                 approximate with `trend: \"linear\"`",
            ),
        ];
        let needed = shortest_for_robust(self.size(), self.errors);
        let short = (self.shortest < needed).then(|| {
            let message = format!(
                "robust errors from regimes this short make the tests reject too often: `trim` \
                 allows {} observations, and it takes about {needed}",
                self.shortest
            );
            let hint = "raise `trim`, or use classical errors with a lag of the series among the regressors";
            Warning::new(Caution::ShortRegime, message).hint(hint)
        });
        let others =
            doubts.into_iter().filter(|doubt| doubt.0).map(|doubt| Warning::new(doubt.1, doubt.2));
        others.chain(short).chain(too_many_lags(options.errors, self.y.len())).collect()
    }
}

/// The most breaks to consider, when p-values are known for up to `allowed`.
fn most_considered(options: &BaiPerronOptions, allowed: usize) -> Result<usize> {
    let fixed = match options.count {
        BaiPerronCount::Exactly(count) => count,
        _ => 0,
    };
    let most = options.max.unwrap_or(allowed.min(5).max(fixed));
    if most == 0 {
        Err(Error::invalid("max", "`max` must be at least 1"))
    } else if most > allowed {
        let argument = if options.max.is_some() { "max" } else { "count" };
        let message =
            format!("`trim: {}` allows at most {allowed} breaks, not {most}", options.trim);
        Err(Error::invalid(argument, message))
    } else if fixed > most {
        Err(Error::invalid("count", format!("`count` is {fixed}, but `max` is only {most}")))
    } else {
        Ok(most)
    }
}
