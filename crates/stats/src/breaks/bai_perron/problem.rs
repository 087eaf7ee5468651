//! The computations behind `bai_perron`, which dates and tests several breaks in a regression.
//!
//! For each number of breaks k, this file finds the dates with the least residual sum of squares
//! (RSS), the information criteria, sup-F(k) (the Wald statistic for equal coefficients, over k)
//! and the test of k − 1 breaks against k. It then chooses k, and gives intervals for the dates. A
//! *position* is the number of observations before a break, a *regime* is the stretch between two
//! breaks, and *fixed* regressors have one coefficient in all the regimes. P-values are read from
//! the simulated tables in `quantiles`. The option `trim` sets the shortest regime.

use std::ops::Range;

use super::{BaiPerronCount, BaiPerronOptions, BreakModel, require_tabulated};
use crate::breaks::date_interval::date_error_quantile;
use crate::breaks::partial::PartialSearch;
use crate::breaks::regimes::{Regimes, columns_within, regime_ranges};
use crate::caution::Caution;
use crate::numeric::*;
use crate::tools::least_squares::{Basis, HacConvention, OlsFit};
use crate::tools::long_run_variance::{OBSERVATIONS_PER_NEWEY_WEST_LAG, lags_beyond};
use crate::tools::partition::RegressionSearch;
use crate::tools::quantiles::{self, MOST_REGRESSORS, most_breaks, tabulated_trim};
use crate::{Error, ErrorModel, Result, TabulatedTest, Trend, Warning};

/// A rule of thumb for the fewest observations that a regime with this many changing coefficients
/// needs. With fewer, robust variances are so noisy that the tests reject a true null hypothesis
/// about twice as often as they should.
fn shortest_for_robust(coefficients: usize, errors: ErrorModel) -> usize {
    match errors {
        ErrorModel::Classical => 0,
        ErrorModel::White | ErrorModel::Hc2 | ErrorModel::Hc3 => 20 + 20 * coefficients,
        ErrorModel::NeweyWest { .. } | ErrorModel::Andrews { .. } => 60 + 60 * coefficients,
    }
}

/// One regression whose breaks are sought, with its options checked.
///
/// Dates and tests do not depend on the units or the origin of the data, so they are computed from
/// the residuals and the orthonormal regressors of the fit without breaks.
pub(super) struct BreakProblem<'a> {
    y: &'a [f64],
    /// The fit without breaks.
    unbroken: &'a OlsFit,
    /// Finds the least-squares dates when no coefficient is fixed. Its `y` holds the residuals of
    /// `unbroken`, and its `orthonormal` the regressors whose coefficients change.
    search: RegressionSearch<'a>,
    /// The orthonormal columns of the regressors whose coefficients do not change.
    fixed: &'a [Vec<f64>],
    /// The shortest regime as a share of the sample, at which the tables of p-values are read.
    pub(super) trim: f64,
    /// The fewest observations in a regime.
    shortest: usize,
    /// The most breaks to consider.
    pub(super) most: usize,
    /// What the tests and intervals allow for, with the number of any Newey–West lags chosen.
    pub(super) errors: ErrorModel,
}

impl<'a> BreakProblem<'a> {
    /// Checks the options. The last `fixed` regressors of `unbroken` keep their coefficients.
    pub(super) fn new(
        y: &'a [f64],
        unbroken: &'a OlsFit,
        fixed: usize,
        options: &BaiPerronOptions,
    ) -> Result<Self> {
        let (n, size) = (y.len(), unbroken.coefficients.len() - fixed);
        let (orthonormal, fixed) = unbroken.basis.columns().split_at(size);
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
        // If only the deterministic terms change, the search can use its faster method for a mean
        // (degree 0) or a line (degree 1).
        let degree = (size == options.trend.terms()).then(|| size - 1);
        let search = RegressionSearch { y: &unbroken.residuals, orthonormal, degree, shortest };
        // Only HC2 and HC3 errors have a leverage power.
        if options.errors.leverage_power().is_some() {
            let message = "these tests take classical, White, Newey–West or Andrews' errors";
            return Err(Error::invalid("errors", message));
        }
        Ok(Self {
            y,
            unbroken,
            search,
            fixed,
            trim,
            shortest,
            most,
            errors: options.errors.with_lags_for(n)?,
        })
    }

    /// Fits the observations in `range` with breaks at `positions`.
    pub(super) fn regimes(&self, range: Range<usize>, positions: &[usize]) -> Result<Regimes> {
        Regimes::partial(
            self.search.y,
            self.search.orthonormal,
            self.fixed,
            &regime_ranges(range, positions),
        )
    }

    /// The number of coefficients that change.
    pub(super) fn size(&self) -> usize {
        self.search.orthonormal.len()
    }

    /// The Wald statistic of these regimes against the single regression with `restricted_rss`.
    fn wald(&self, regimes: &Regimes, restricted_rss: f64) -> Result<f64> {
        let is_andrews = matches!(self.errors, ErrorModel::Andrews { .. });
        // Bai and Perron have their own bandwidth and degrees of freedom for Andrews' errors.
        let convention = if is_andrews { HacConvention::BaiPerron } else { HacConvention::Usual };
        regimes.wald_as(convention, restricted_rss, self.errors)
    }

    /// Whether the tables of p-values cover so many changing coefficients.
    pub(super) fn is_tabulated(&self) -> bool {
        self.size() <= MOST_REGRESSORS
    }

    /// The statistic for no break against the `breaks` between these regimes.
    pub(super) fn sup_f(&self, regimes: &Regimes, breaks: usize) -> Result<f64> {
        Ok(self.wald(regimes, self.unbroken.rss)? / breaks as f64)
    }

    /// The WDmax test: the largest sup-F(k), each scaled to the 5% critical value of sup-F(1).
    pub(super) fn wd_max(&self, models: &[BreakModel]) -> TabulatedTest {
        let tests: Vec<&TabulatedTest> = models.iter().flat_map(|model| &model.sup_f).collect();
        // The critical values are at 10%, 5% and 1%. `first_largest` gives an index and a value.
        let scaled = tests.iter().map(|test| test.statistic / test.critical_values[1]);
        let largest = first_largest(scaled).1 * tests[0].critical_values[1];
        quantiles::wd_max(self.size(), self.most, self.trim).test(largest)
    }

    /// The number of parameters of a model with this many breaks: its coefficients and its dates.
    fn parameters(&self, breaks: usize) -> f64 {
        ((breaks + 1) * self.size() + self.fixed.len() + breaks) as f64
    }

    /// The information criterion n·ln(RSS/n), plus `penalty` for each coefficient and date.
    fn criterion(&self, rss: f64, breaks: usize, penalty: f64) -> f64 {
        let n = self.y.len() as f64;
        n * libm::log(rss / n) + penalty * self.parameters(breaks)
    }

    /// The information criterion of Liu, Wu and Zidek (1997).
    fn lwz(&self, rss: f64, breaks: usize) -> f64 {
        let n = self.y.len() as f64;
        let inflation = n / (n - self.parameters(breaks)).max(1.0);
        self.criterion(inflation * rss, breaks, 0.299 * libm::pow(libm::log(n), 2.1))
    }

    /// The best positions for 1, 2, … and `most` breaks. With fixed regressors, the search for
    /// several is local, and may miss the best.
    pub(super) fn best_positions(&self, most: usize) -> Result<Vec<Vec<usize>>> {
        match self.fixed {
            [] => self.search.best(0..self.y.len(), most),
            fixed => PartialSearch { all_changing: &self.search, fixed }.best(most),
        }
    }

    /// The best fit and its tests, for each number of breaks from 0 to the most considered.
    pub(super) fn models(&self) -> Result<Vec<BreakModel>> {
        let (n, size) = (self.y.len(), self.size());
        let bic = |rss, breaks| self.criterion(rss, breaks, libm::log(n as f64));
        let rss = self.unbroken.rss;
        let mut models = vec![BreakModel {
            positions: Vec::new(),
            rss,
            bic: bic(rss, 0),
            lwz: self.lwz(rss, 0),
            sup_f: None,
            sequential: None,
        }];
        let limit = |breaks: usize| quantiles::sup_f(size, breaks, self.trim);
        for positions in self.best_positions(self.most)? {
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
            // The sequential statistic is the largest of `breaks` single-break statistics, one for
            // each regime of the previous model, and these are independent in the limit.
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

    /// The fixed regressors that are not collinear with the others within `range`. A dummy for a
    /// period outside it, for example, is left out.
    fn fixed_within(&self, range: &Range<usize>) -> Vec<Vec<f64>> {
        let changing =
            || Basis::new(&columns_within(self.search.orthonormal, range)).unwrap_or_default();
        let mut basis = None;
        // `push` adds a column to the basis, and fails if the columns already there explain it.
        let is_new = |column: &&Vec<f64>| {
            basis.get_or_insert_with(changing).push(column[range.clone()].to_vec()).is_ok()
        };
        self.fixed.iter().filter(is_new).cloned().collect()
    }

    /// The largest Wald statistic for splitting one of the regimes between `positions` in two.
    /// Returns `None` if no regime can be split.
    pub(super) fn further_break(&self, positions: &[usize]) -> Result<Option<f64>> {
        let mut largest = None;
        for range in regime_ranges(0..self.y.len(), positions) {
            let within = self.fixed_within(&range);
            let regimes = |at: &[usize]| {
                Regimes::partial(
                    self.search.y,
                    self.search.orthonormal,
                    &within,
                    &regime_ranges(range.clone(), at),
                )
            };
            let rss = regimes(&[])?.rss;
            if range.len() < 2 * self.shortest || is_rounding_error(rss, self.y) {
                continue;
            }
            let at = match within.is_empty() {
                true => self.search.best(range.clone(), 1)?.pop(),
                false => {
                    PartialSearch { all_changing: &self.search, fixed: &within }.best_single(&range)
                }
            };
            if let Some(split) = at.map(|at| regimes(&at)).transpose()? {
                // An exact fit is an error, since the statistic would be infinite.
                check_inexact(split.rss, self.y)?;
                largest = Some(self.wald(&split, rss)?.max(largest.unwrap_or(0.0)));
            }
        }
        Ok(largest)
    }

    /// The number of breaks that `options.count` selects, which is also an index into `models`.
    pub(super) fn choose(&self, models: &[BreakModel], options: &BaiPerronOptions) -> usize {
        let log_n = libm::log(self.y.len() as f64);
        let least = |penalty: f64| {
            let criterion = |breaks: usize| self.criterion(models[breaks].rss, breaks, penalty);
            (0..models.len()).min_by(|&a, &b| criterion(a).total_cmp(&criterion(b))).unwrap_or(0)
        };
        // `earliest_best` gives the least value and its index; its 0.0 is the tolerance for ties.
        let rejects = |test: &TabulatedTest| test.p_value < 1.0 - options.level;
        match options.count {
            BaiPerronCount::Exactly(count) => count,
            BaiPerronCount::Bic => least(log_n),
            BaiPerronCount::Hq => least(2.0 * libm::log(log_n)),
            BaiPerronCount::Lwz => {
                earliest_best(&Vec::from_iter(models.iter().map(|model| model.lwz)), 0.0).1
            }
            BaiPerronCount::Sequential => models[1..]
                .iter()
                .take_while(|model| model.sequential.as_ref().is_some_and(rejects))
                .count(),
        }
    }

    /// The confidence intervals of the breaks (Bai 1997): the first position of each, and the last
    /// position of each. They are cut at the ends of the sample.
    ///
    /// For the change δ in the coefficients at a break, the `moments` of a regime are the mean of
    /// (x′δ)² and the long-run variance of x′δ times the error. `date_error_quantile(a, b, tail)`
    /// is the distance into regime a that the estimate exceeds with probability `tail`. An estimate
    /// that errs late means that the true date is earlier, so the later regime sets the lower end.
    pub(super) fn intervals(
        &self,
        positions: &[usize],
        level: f64,
    ) -> Result<(Vec<usize>, Vec<usize>)> {
        let (n, tail) = (self.y.len(), (1.0 - level) / 2.0);
        let ranges = regime_ranges(0..n, positions);
        let fits = self.regimes(0..n, positions)?.fits;
        let interval = |(index, &position): (usize, &usize)| {
            let pairs = fits[index + 1].coefficients.iter().zip(&fits[index].coefficients);
            let shift: Vec<f64> = pairs.map(|(after, before)| after - before).collect();
            let moments = |regime: usize| {
                let columns = columns_within(self.search.orthonormal, &ranges[regime]);
                fits[regime].shift_moments(&columns, &shift, self.errors)
            };
            let (before, after) = (moments(index)?, moments(index + 1)?);
            Ok((
                position.saturating_sub(date_error_quantile(after, before, tail)).max(1),
                position.saturating_add(date_error_quantile(before, after, tail)).min(n - 1),
            ))
        };
        positions.iter().enumerate().map(interval).collect()
    }

    /// The reasons to doubt a model with breaks at `positions` that need no look at its residuals.
    pub(super) fn warnings(&self, positions: &[usize], options: &BaiPerronOptions) -> Vec<Warning> {
        let is_chosen = !matches!(options.count, BaiPerronCount::Exactly(_));
        let is_shortest = |range: &Range<usize>| range.len() == self.shortest;
        let doubts = [
            (
                regime_ranges(0..self.y.len(), positions).iter().any(is_shortest),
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
        let others = doubts
            .into_iter()
            .filter(|&(applies, ..)| applies)
            .map(|(_, caution, message)| Warning::new(caution, message));
        let many_lags = (options.errors.lags())
            .and_then(|lags| lags_beyond(lags, self.y.len(), OBSERVATIONS_PER_NEWEY_WEST_LAG));
        others.chain(short).chain(many_lags).collect()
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
