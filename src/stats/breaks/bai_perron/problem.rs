//! The search for the breaks of one regression, with the statistics and the intervals of its fits.

use std::ops::Range;

use super::{BaiPerronCount, BaiPerronOptions, BreakModel, require_tabulated};
use crate::caution::Caution;
use crate::stats::breaks::date_interval::reach;
use crate::stats::breaks::partial::PartialSearch;
use crate::stats::breaks::regimes::{Regimes, ranges, slices};
use crate::stats::numeric::*;
use crate::stats::regression::too_many_lags;
use crate::stats::tools::least_squares::{Basis, Convention, Fit};
use crate::stats::tools::partition::RegressionSearch;
use crate::stats::tools::quantiles::{self, MOST_REGRESSORS, most_breaks, tabulated_trim};
use crate::stats::{Error, ErrorModel, Result, TabulatedTest, Trend, Warning};

/// The length below which robust variances are noisy enough to double the size of the tests, for a
/// regime with so many coefficients.
fn shortest_for_robust(coefficients: usize, errors: ErrorModel) -> usize {
    match errors {
        ErrorModel::Classical => 0,
        ErrorModel::White | ErrorModel::Hc2 | ErrorModel::Hc3 => 20 + 20 * coefficients,
        ErrorModel::NeweyWest { .. } | ErrorModel::Andrews { .. } => 60 + 60 * coefficients,
    }
}

/// Dates and tests do not depend on the units or the origin of the data, so they are computed from
/// the residuals and the orthonormal regressors of the fit without breaks.
pub(super) struct Problem<'a> {
    y: &'a [f64],
    whole: &'a Fit,
    search: RegressionSearch<'a>,
    fixed: &'a [Vec<f64>],
    /// As a share of the sample.
    pub(super) trim: f64,
    shortest: usize,
    pub(super) most: usize,
    pub(super) errors: ErrorModel,
}

impl<'a> Problem<'a> {
    pub(super) fn new(
        y: &'a [f64],
        whole: &'a Fit,
        fixed: usize,
        options: &BaiPerronOptions,
    ) -> Result<Self> {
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

    pub(super) fn regimes(&self, range: Range<usize>, positions: &[usize]) -> Result<Regimes> {
        Regimes::partial(
            self.search.y,
            self.search.orthonormal,
            self.fixed,
            &ranges(range, positions),
        )
    }

    /// The number of coefficients that change.
    pub(super) fn size(&self) -> usize {
        self.search.orthonormal.len()
    }

    fn wald(&self, regimes: &Regimes, restricted_rss: f64) -> Result<f64> {
        let is_andrews = matches!(self.errors, ErrorModel::Andrews { .. });
        let convention = if is_andrews { Convention::BaiPerron } else { Convention::Usual };
        regimes.wald_as(convention, restricted_rss, self.errors)
    }

    /// Whether the tables of p-values cover so many changing coefficients.
    pub(super) fn is_tabulated(&self) -> bool {
        self.size() <= MOST_REGRESSORS
    }

    /// The statistic for no break against the `breaks` between these regimes.
    pub(super) fn sup_f(&self, regimes: &Regimes, breaks: usize) -> Result<f64> {
        Ok(self.wald(regimes, self.whole.rss)? / breaks as f64)
    }

    pub(super) fn wd_max(&self, models: &[BreakModel]) -> TabulatedTest {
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

    pub(super) fn models(&self) -> Result<Vec<BreakModel>> {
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

    pub(super) fn choose(&self, models: &[BreakModel], options: &BaiPerronOptions) -> usize {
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
    pub(super) fn intervals(
        &self,
        positions: &[usize],
        level: f64,
    ) -> Result<(Vec<usize>, Vec<usize>)> {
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

    pub(super) fn warnings(&self, positions: &[usize], options: &BaiPerronOptions) -> Vec<Warning> {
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
