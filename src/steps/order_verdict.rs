//! The check of a verdict on the order of integration d, which every test and every interval for d
//! shares. A series has order d if it has short memory once it is differenced d times.
//!
//! The crate `diagnostics` compares models of the series, and finds any *rival*: a model of the
//! short-run dynamics that fits about as well with a value of d that was rejected. This file
//! gathers the data for that comparison, and puts its findings into words. The remedy is always
//! `memory(y, method: "profile")`, whose interval holds every value of d that has a rival.

use super::breaks::options_of_break_fit;
use super::prelude::*;
use super::verdict::{check_with, format_p_value, seasons_of};
use crate::diagnostics::thresholds::{TREND_DATE_WEIGHT, WIDEST_TRIM, overturning};
use crate::diagnostics::{
    Departure, IntervalDoubt, OrderEvidence, OrderInterval, Rival, is_starred,
};
use crate::stats::tools::least_squares::polynomial_residuals;
use crate::stats::{self, BreakCount, Change, Warning};

/// The hint of a warning about a verdict on d.
pub(super) const USE_PROFILE: &str = "use `memory(y, method: \"profile\")`, whose interval allows for short-run dynamics and seasons";

/// The series on which a verdict on d rests, with any breaks that the method fitted.
pub(super) struct OrderData<'a> {
    /// The series, which gives the dates.
    series: &'a Series,
    /// The values, with any linear trend and any breaks left in.
    values: Vec<f64>,
    breaks: Option<FittedShifts>,
}

/// Breaks that were fitted to a series, with the fields of a [`Departure`].
struct FittedShifts {
    residuals: Vec<f64>,
    coefficients: usize,
    dates: usize,
}

impl<'a> OrderData<'a> {
    /// The data of a method that fitted no breaks to `series`.
    pub(super) fn of_series(series: &'a Series) -> Self {
        Self { series, values: series.values().to_vec(), breaks: None }
    }

    /// The data of a method that analysed a series, or the residuals of a fit. The breaks of a fit
    /// from the step `breaks` are put back, so that the comparison can ask whether they are real.
    pub(super) fn of(y: SeriesOrFit<'a>) -> Self {
        let mut data = Self::of_series(y.series);
        let Some(fit) = y.fit else { return data };
        let (Some(options), Some(fitted)) =
            (options_of_break_fit(fit), fit.series_of(FieldRole::Fitted))
        else {
            return data;
        };
        data.values.iter_mut().zip(fitted.values()).for_each(|(value, fitted)| *value += fitted);
        let count = fit.get("positions").map_or(0, |positions| positions.items().len());
        let is_searched = !matches!(options.count, BreakCount::At(_));
        data.with_breaks(y.series.values(), options.change, count, is_searched)
    }

    /// Removes a polynomial trend of this `degree`, unless it is a line, which the models allow
    /// for.
    pub(super) fn without_curve(mut self, degree: usize) -> Self {
        if degree > 1 {
            self.values = polynomial_residuals(&self.values, degree);
            if let Some(breaks) = &mut self.breaks {
                breaks.residuals = polynomial_residuals(&breaks.residuals, degree);
            }
        }
        self
    }

    /// Adds the fit of a mean or a trend with `count` breaks, which left these `deviations`.
    pub(super) fn with_breaks(
        self,
        deviations: &[f64],
        change: Change,
        count: usize,
        is_searched: bool,
    ) -> Self {
        // The fit's own straight line stays in, so that both versions of the series have it.
        let fitted: Vec<f64> = self.values.iter().zip(deviations).map(|(y, e)| y - e).collect();
        let shifts = polynomial_residuals(&fitted, change.degree());
        let date_weight =
            if matches!(change, Change::Slope | Change::Both) { TREND_DATE_WEIGHT } else { 1 };
        let breaks = (count > 0).then(|| FittedShifts {
            residuals: self.values.iter().zip(shifts).map(|(y, shift)| y - shift).collect(),
            coefficients: count * if change == Change::Both { 2 } else { 1 },
            dates: if is_searched { count * date_weight } else { 0 },
        });
        Self { breaks, ..self }
    }

    pub(super) fn evidence(&self) -> OrderEvidence<'_> {
        let departure = self.breaks.as_ref().map(|breaks| Departure {
            residuals: &breaks.residuals,
            coefficients: breaks.coefficients,
            dates: breaks.dates,
        });
        OrderEvidence { values: &self.values, departure, seasons: seasons_of(self.series) }
    }

    /// Warns if a test's rejection of `d0` has a rival. `score` is the test's signed statistic,
    /// which is positive if it points to a higher d.
    pub(super) fn check_rejection(&self, d0: f64, p_value: f64, score: f64) -> Option<Warning> {
        check_with(self.evidence().doubt_rejection(d0, p_value, score > 0.0), |rival| {
            let claim = format!("d = {d0} may be rejected ({})", format_p_value(p_value));
            Some(self.rival_warning(&claim, &rival?))
        })
    }

    /// Warns if an interval for d leaves out a whole number that has a rival, or is clearly biased
    /// or too narrow.
    pub(super) fn check_interval(&self, interval: &OrderInterval) -> Option<Warning> {
        check_with(self.evidence().doubt_interval(interval), |doubt| {
            Some(self.interval_warning(interval, doubt?))
        })
    }

    /// Puts a `doubt` about an `interval` for d into words.
    fn interval_warning(&self, interval: &OrderInterval, doubt: IntervalDoubt) -> Warning {
        let OrderInterval { lower, upper, .. } = *interval;
        let (span, middle) = (format!("{lower:.2} to {upper:.2}"), lower.midpoint(upper));
        let moves = |cause: &str, moved: f64| {
            format!("{cause} the interval for d, {span}, by about {:+.2}", middle - moved)
        };
        let (caution, message) = match doubt {
            IntervalDoubt::Rival(rival) => {
                let claim = format!("the interval, {span}, may leave out d = {}", rival.d);
                return self.rival_warning(&claim, &rival);
            }
            IntervalDoubt::Dynamics { model, middle } => {
                let effect = moves("short-run dynamics or seasons shift", middle);
                (Caution::ShortRunDynamics, format!("{effect}; the best model is {model}"))
            }
            IntervalDoubt::Outliers { clearest, middle } => {
                let (effect, date) = (moves("outliers shift", middle), self.series.date(clearest));
                (Caution::ChangingVariance, format!("{effect}; the clearest is at {date}"))
            }
            IntervalDoubt::FalseBreaks { middle } => (
                Caution::Asymptotics,
                moves("fitting breaks that seem not to be real moves", middle),
            ),
            IntervalDoubt::ChangingVariance(widening) => (
                Caution::ChangingVariance,
                format!(
                    "the variance changes over the sample, so the interval for d, {span}, should \
                     be about {widening:.1} times as wide"
                ),
            ),
        };
        Warning::new(caution, message).hint(USE_PROFILE)
    }

    /// The warning that a value of d has a `rival`. `claim` opens the message, and says what is in
    /// doubt.
    fn rival_warning(&self, claim: &str, rival: &Rival) -> Warning {
        let (caution, cause) = if !rival.model.is_white_noise() {
            (Caution::ShortRunDynamics, "short-run dynamics")
        } else if rival.has_trend {
            (Caution::ShortRunDynamics, "a trend")
        } else if rival.has_changing_variance {
            (Caution::ChangingVariance, "a changing variance or outliers")
        } else {
            (Caution::Asymptotics, "chance")
        };
        let around = match (rival.has_breaks, rival.has_trend) {
            (true, _) => " around the breaks",
            (false, true) => " around a trend",
            (false, false) => "",
        };
        let Rival { model, d, .. } = rival;
        let message =
            format!("{claim} because of {cause}: {model}{around} fits about as well with d = {d}");
        Warning::new(caution, message).hint(USE_PROFILE)
    }
}

/// Returns the warnings that a method of `stats` gave, each with a remedy if it had none.
/// `seems_overdifferenced` says that d seems to lie below the range of the profile estimate.
pub(super) fn with_remedy(warnings: &[Warning], seems_overdifferenced: bool) -> Vec<Warning> {
    let remedy = match seems_overdifferenced {
        true => "use `memory(cumsum(y), method: \"profile\")`, and subtract 1",
        false => USE_PROFILE,
    };
    let complete = |warning: &Warning| match warning.hint {
        Some(_) => warning.clone(),
        None => warning.clone().hint(remedy),
    };
    warnings.iter().map(complete).collect()
}

/// Looks among a test's `warnings` for the one that its break lies at an end of the dates searched,
/// and returns it if a wider search overturns the rejection. Otherwise the misplaced break does not
/// matter. `p_value_at_trim` repeats the test with another `trim`.
pub(super) fn edge_that_matters(
    warnings: &[Warning],
    p_value: f64,
    p_value_at_trim: impl FnOnce(f64) -> stats::Result<f64>,
) -> Option<Warning> {
    let is_edge = |warning: &&Warning| warning.caution == Caution::EdgeBreak;
    let edge = warnings.iter().find(is_edge).filter(|_| is_starred(p_value))?;
    let wider = p_value_at_trim(WIDEST_TRIM).ok().filter(|&wider| wider >= overturning(p_value))?;
    let hint = format!("use `trim: {WIDEST_TRIM}`, which gives {}", format_p_value(wider));
    Some(edge.clone().hint(hint))
}
