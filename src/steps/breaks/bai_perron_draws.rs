//! The calibrated tests of the step `bai_perron`, and the check of its asymptotic ones. Both repeat
//! the tests on *draws*, samples simulated under a null hypothesis (see `steps/verdict.rs`).
//!
//! sup-F(k) tests no break against k, and UDmax and WDmax are the largest of those statistics,
//! unweighted and weighted. They all share the draws without a break. The *sequential* test of k
//! breaks against one more has draws of its own, from the regression with the best k breaks. A
//! number of breaks is *supported* if UDmax rejects, and so does each sequential test up to it.

use super::break_draws::{BreakNull, BreakRegression, Dates};
use super::count_check::doubtful_count;
use crate::caution::Caution;
use crate::diagnostics::thresholds::{
    COUNT_LEVEL, LONGEST_REPEATED_SEARCH, UNDERSTATED_DATE_VARIANCE,
};
use crate::diagnostics::{Calibration, Null, NullModel, calibrate, is_starred, on_draws};
use crate::stats::breaks::{EarlierBreaks, sequential_statistic, sup_f_statistics};
use crate::stats::numeric::sum_of_squares;
use crate::stats::{
    self, Alternative, BaiPerron, BaiPerronCount, BaiPerronOptions, ErrorModel, TabulatedTest,
    Warning,
};
use crate::steps::regression::coefficients::regression_verdict;
use crate::steps::stats_options::with_fields;
use crate::steps::verdict::{USE_CALIBRATED, check_with, seasons_of, unchecked_warning};
use crate::text::Text;

/// The outcome of one of the tests.
#[derive(Clone)]
pub(super) struct TestOutcome {
    pub(super) statistic: f64,
    pub(super) p_value: f64,
    pub(super) critical_values: Vec<f64>,
    /// The name of the null model, if the test is calibrated.
    pub(super) model: Option<Text>,
}

impl TestOutcome {
    /// Returns `None` if the tables of p-values do not cover the test.
    fn asymptotic(test: &TabulatedTest) -> Option<Self> {
        let TabulatedTest { statistic, p_value, critical_values, .. } = *test;
        let critical_values = critical_values.into();
        (!p_value.is_nan()).then_some(Self { statistic, p_value, critical_values, model: None })
    }

    fn calibrated(statistic: f64, draws: &Calibration, null: &BreakNull) -> Self {
        Self {
            statistic,
            p_value: draws.p_value(statistic, Alternative::Greater),
            critical_values: draws.critical_values(Alternative::Greater),
            model: Some(Text::plain(null.errors.to_string())),
        }
    }
}

/// All the tests of one call. The lists have an entry for each number of breaks under the
/// alternative, from 0.
pub(super) struct BreakTests {
    pub(super) ud_max: Option<TestOutcome>,
    pub(super) wd_max: Option<TestOutcome>,
    pub(super) sup_f: Vec<Option<TestOutcome>>,
    pub(super) sequential: Vec<Option<TestOutcome>>,
}

impl BreakTests {
    /// The tests as `fit` has them.
    pub(super) fn asymptotic(fit: &BaiPerron) -> Self {
        let outcome = |test: &Option<TabulatedTest>| TestOutcome::asymptotic(test.as_ref()?);
        Self {
            ud_max: TestOutcome::asymptotic(&fit.ud_max),
            wd_max: TestOutcome::asymptotic(&fit.wd_max),
            sup_f: fit.models.iter().map(|model| outcome(&model.sup_f)).collect(),
            sequential: fit.models.iter().map(|model| outcome(&model.sequential)).collect(),
        }
    }

    /// The number of breaks that these tests choose or, if a criterion chose those of `fit`, the
    /// number of them that the tests support.
    pub(super) fn supported_count(&self, options: &BaiPerronOptions, fit: &BaiPerron) -> usize {
        // A calibrated p-value can equal the level, from which 1 − `level` differs by rounding.
        let rejects = |test: &TestOutcome| test.p_value + options.level <= 1.0 + 1e-12;
        match options.count {
            BaiPerronCount::Exactly(count) => count,
            BaiPerronCount::Sequential => {
                let tests = self.sequential[1..].iter();
                tests.take_while(|test| test.as_ref().is_some_and(rejects)).count()
            }
            _ => {
                let tests = [&self.ud_max].into_iter().chain(&self.sequential[2..]);
                let tests = tests.take(fit.positions.len());
                tests.take_while(|test| test.as_ref().is_none_or(rejects)).count()
            }
        }
    }
}

/// One call of `bai_perron`, whose tests are to be repeated on draws.
pub(super) struct BaiPerronDraws<'a> {
    pub(super) regression: BreakRegression<'a>,
    pub(super) options: &'a BaiPerronOptions,
    pub(super) fit: &'a BaiPerron,
}

impl BaiPerronDraws<'_> {
    /// Fits the null hypothesis of `count` breaks. The breaks that the errors are not to be blamed
    /// for are those that BIC chooses, and at least one more than `count`.
    fn null(&self, count: usize) -> stats::Result<BreakNull> {
        let models = &self.fit.models;
        let lowest = models[count + 1..].iter().min_by(|a, b| a.bic.total_cmp(&b.bic));
        let found = lowest.expect("a test has more breaks under its alternative");
        self.regression.null(&models[count].positions, &found.positions, Dates::Estimated)
    }

    /// WDmax for these statistics sup-F(k), with the weights that it has on the data.
    fn wd_max(&self, sup_f: &[f64]) -> f64 {
        let tests = self.fit.models.iter().flat_map(|model| &model.sup_f);
        let at_5_percent: Vec<f64> = tests.map(|test| test.critical_values[1]).collect();
        let weighted =
            sup_f.iter().zip(&at_5_percent).map(|(f, value)| f / value * at_5_percent[0]);
        weighted.fold(0.0, f64::max)
    }

    /// Calibrates every test with `reps` draws.
    pub(super) fn calibrated_tests(&self, reps: usize, seed: u64) -> stats::Result<BreakTests> {
        let (options, unbroken) = (self.options, self.null(0)?);
        let draws = on_draws(reps, seed, &|draw| {
            unbroken.on_draw(draw, |y, x, fixed| sup_f_statistics(y, x, fixed, options))
        })?;
        let outcome = |observed: f64, statistic: &dyn Fn(&[f64]) -> f64| {
            let drawn: Vec<_> = draws.iter().map(|sup_f| sup_f.as_deref().map(statistic)).collect();
            Calibration::new(&drawn)
                .map(|drawn| TestOutcome::calibrated(observed, &drawn, &unbroken))
        };
        let mut tests = BreakTests::asymptotic(self.fit);
        tests.ud_max = Some(outcome(self.fit.ud_max.statistic, &ud_max)?);
        if let Some(test) = &mut tests.wd_max {
            *test = outcome(test.statistic, &|sup_f| self.wd_max(sup_f))?;
        }
        for (fewer, test) in tests.sup_f[1..].iter_mut().flatten().enumerate() {
            *test = outcome(test.statistic, &|sup_f| sup_f[fewer])?;
        }
        tests.sequential[1] = tests.sup_f[1].clone();
        for count in 1..tests.sequential.len() - 1 {
            let Some(test) = &mut tests.sequential[count + 1] else { continue };
            let (null, earlier) = (self.null(count)?, EarlierBreaks::Estimated(count));
            let drawn = calibrate(reps, seed, &|draw| {
                null.on_draw(draw, |y, x, fixed| {
                    sequential_statistic(y, x, fixed, options, earlier)
                })
            })?;
            *test = TestOutcome::calibrated(test.statistic, &drawn, &null);
        }
        Ok(tests)
    }

    /// The first reason, if any, to doubt the asymptotic tests, the number of breaks or the
    /// intervals of their dates.
    pub(super) fn warning(&self) -> Option<Warning> {
        let is_given = matches!(self.options.count, BaiPerronCount::Exactly(_));
        let chosen = if is_given { 0 } else { self.fit.positions.len() };
        self.first_break_warning(chosen)
            .or_else(|| self.further_break_warning(chosen))
            .or_else(|| self.interval_warning())
    }

    /// Checks the evidence of at least one break: a rejection by UDmax or WDmax, or the number that
    /// was `chosen` from the data.
    fn first_break_warning(&self, chosen: usize) -> Option<Warning> {
        let BaiPerron { ud_max: unweighted, wd_max: weighted, models, .. } = self.fit;
        let BreakRegression { y, x, fixed, .. } = &self.regression;
        // With regressors, the time to date several breaks grows with the square of the length. So
        // a long sample is judged by sup-F(1).
        let is_slow = x.len() + fixed.len() > 0 && y.len() > LONGEST_REPEATED_SEARCH;
        let max = Some(if is_slow { 1 } else { models.len() - 1 });
        let options = &with_fields!(self.options.clone(), max = max, count = BaiPerronCount::Bic);
        let observed = |statistic: f64| match is_slow {
            true => sup_f_statistics(y.values(), x, fixed, options).ok().map(|sup_f| sup_f[0]),
            false => Some(statistic),
        };
        let unweighted_redraws = |null: BreakNull| {
            null.redraws(move |y, x, fixed| Ok(ud_max(&sup_f_statistics(y, x, fixed, options)?)))
        };
        if unweighted.p_value <= COUNT_LEVEL || chosen == 0 && is_starred(unweighted.p_value) {
            let verdict = regression_verdict(observed(unweighted.statistic)?, unweighted.p_value);
            let warning =
                check_with(self.null(0), |null| verdict.warning(&unweighted_redraws(null)));
            if warning.is_some() || unweighted.p_value <= COUNT_LEVEL {
                return warning;
            }
        }
        if chosen > 0 {
            return check_with(self.null(0), |null| {
                let evidence = observed(unweighted.statistic)?;
                let warning = doubtful_count(evidence, &unweighted_redraws(null), [0, chosen]);
                warning.map(|warning| warning.hint(USE_CALIBRATED))
            });
        }
        check_with(is_starred(weighted.p_value).then(|| self.null(0))?, |null| {
            let redraws = null
                .redraws(|y, x, fixed| Ok(self.wd_max(&sup_f_statistics(y, x, fixed, options)?)));
            let warning = regression_verdict(observed(weighted.statistic)?, weighted.p_value)
                .warning(&redraws)?;
            Some(in_test("WDmax", warning))
        })
    }

    /// Checks each break after the first, for as long as it is among those `chosen` from the data
    /// or its sequential test rejects. For speed, the draws keep the dates of the earlier breaks.
    fn further_break_warning(&self, chosen: usize) -> Option<Warning> {
        let models = &self.fit.models;
        for count in 1..models.len() - 1 {
            let test = models[count + 1].sequential.as_ref()?;
            if count >= chosen && test.p_value > COUNT_LEVEL {
                break;
            }
            let null = match self.null(count) {
                Ok(null) => null,
                Err(error) => return Some(unchecked_warning(&error)),
            };
            let earlier = EarlierBreaks::At(&models[count].positions);
            let redraws = null
                .redraws(|y, x, fixed| sequential_statistic(y, x, fixed, self.options, earlier));
            let warning = if count < chosen {
                doubtful_count(test.statistic, &redraws, [count, chosen])
                    .map(|warning| warning.hint(USE_CALIBRATED))
            } else {
                let which = format!("the sequential test of break {}", count + 1);
                let warning = regression_verdict(test.statistic, test.p_value).warning(&redraws);
                warning.map(|warning| in_test(&which, warning))
            };
            if warning.is_some() {
                return warning;
            }
        }
        None
    }

    /// A warning if the errors are so autocorrelated that intervals which ignore that are far too
    /// short. The length of a date's interval is proportional to the long-run variance.
    fn interval_warning(&self) -> Option<Warning> {
        let BaiPerron { positions, residuals, rss, .. } = self.fit;
        let is_robust = !matches!(self.options.errors, ErrorModel::Classical | ErrorModel::White);
        if is_robust || positions.is_empty() {
            return None;
        }
        let seasons = seasons_of(self.regression.y);
        let errors = NullModel::fit(residuals, Null::Stationary, seasons, None).ok()?;
        let ratio = errors.model.long_run_variance() * sum_of_squares(errors.shocks()) / rss;
        (ratio > UNDERSTATED_DATE_VARIANCE).then(|| {
            let message = format!(
                "the standard errors and the intervals of the dates are too narrow: the errors fit \
                 {errors}, whose long-run variance is {ratio:.1} times their variance"
            );
            let hint = "use `errors: \"andrews\", prewhiten: true, inference: \"calibrated\"`";
            Warning::new(Caution::SerialCorrelation, message).hint(hint)
        })
    }
}

/// UDmax for these statistics sup-F(k).
fn ud_max(sup_f: &[f64]) -> f64 {
    sup_f.iter().copied().fold(0.0, f64::max)
}

/// Makes a warning name its test, which is not the main one.
fn in_test(name: &str, mut warning: Warning) -> Warning {
    warning.message = format!("in {name}, {}", warning.message).into();
    warning
}
