//! The checks of a verdict on the order of integration d, and the estimate
//! `memory(method: "profile")`, all by comparing models.
//!
//! A *rival* of a rejection is a short-run model that has the rejected value of d, and fits about
//! as well as any model with a d on the side to which the method points. An interval rejects every
//! d outside it, and nearly always one of those has a rival. So an interval is asked only about the
//! whole numbers beside it, which are what a reader concludes from, and about a clear bias.

use fracpipe_stats::Result;
use fracpipe_stats::numeric::{centered, cumulate, differences, dot, mean, sum_of_squares};

use crate::calibration::is_starred;
use crate::comparison::{ModelComparison, ProfileEstimate, Rival};
use crate::family::{Departure, Family, Outlier, Seasons, Selection, ShortRunModel};
use crate::family::{without_means, without_outliers};
use crate::search::{evenly_spaced, minimise_on_grid};
use crate::thresholds::*;

/// The range of d that the profile estimate searches.
pub const PROFILE_RANGE: [f64; 2] = [-0.5, 2.0];
/// Above this order, the transform of a series leaks too much, so its changes are modelled.
const HIGHEST_UNDIFFERENCED: f64 = 1.4;

/// The data on which a verdict on d rests.
#[derive(Clone, Copy)]
pub struct OrderEvidence<'a> {
    /// The series, with any linear trend and any breaks left in.
    pub values: &'a [f64],
    /// The series less the breaks that the method fitted, if it fitted any.
    pub departure: Option<Departure<'a>>,
    /// What the dates say about the seasons.
    pub seasons: Seasons,
}

/// An interval for d, as a method gave it.
pub struct OrderInterval<'a> {
    /// The lower end.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
    /// The series from which the method estimated d. It has the length of the evidence.
    pub analysed: &'a [f64],
    /// Gives the middle of the method's interval for another series.
    pub middle_for: &'a dyn Fn(&[f64]) -> Option<f64>,
    /// Whether the method allows for a model's dynamics itself.
    pub allows_for: &'a dyn Fn(&ShortRunModel) -> bool,
}

/// A reason to doubt an interval for d.
pub enum IntervalDoubt {
    /// A whole number that the interval leaves out has a rival.
    Rival(Rival),
    /// The series clearly has short-run dynamics, and they move the interval.
    Dynamics {
        /// The dynamics.
        model: ShortRunModel,
        /// The middle of the interval once they, and any outliers, are taken out.
        middle: f64,
    },
    /// Additive outliers move the interval.
    Outliers {
        /// The index of the clearest outlier.
        clearest: usize,
        /// The middle of the interval without them.
        middle: f64,
    },
    /// Breaks were removed, but the series fits decisively better without them and with another d.
    FalseBreaks {
        /// The middle of the interval for the series with its breaks left in.
        middle: f64,
    },
    /// The variance changes so much that the interval should be this many times as wide.
    ChangingVariance(f64),
}

/// What a series has beyond doubt, by a criterion that is stricter than the BIC.
struct ClearFeatures {
    model: ShortRunModel,
    /// The additive outliers, the clearest first.
    outliers: Vec<Outlier>,
    /// The factor by which a changing variance inflates that of an estimate.
    variance_inflation: f64,
}

impl OrderEvidence<'_> {
    /// Calls `work` with the evidence differenced as often as an order near `d` needs, and with the
    /// number of differences.
    fn differenced_for<T>(self, d: f64, work: &dyn Fn(OrderEvidence, f64) -> T) -> T {
        if d <= HIGHEST_UNDIFFERENCED || self.values.len() < 3 {
            return work(self, 0.0);
        }
        let residuals = self.departure.map(|departure| differences(departure.residuals));
        let departure = (self.departure.zip(residuals.as_deref()))
            .map(|(departure, residuals)| Departure { residuals, ..departure });
        let changes = OrderEvidence { values: &differences(self.values), departure, ..self };
        changes.differenced_for(d - 1.0, &|evidence, count| work(evidence, count + 1.0))
    }

    /// Estimates d by the model with the lowest criterion, with an interval of this coverage. Fails
    /// if the values are too few or have no random variation.
    pub fn profile(self, level: f64) -> Result<ProfileEstimate> {
        const SPACING: f64 = 0.1;
        let [lowest, highest] = PROFILE_RANGE;
        let in_levels = ModelComparison::new(self, PROFILE_RANGE, SPACING)?.estimate(level, 0.0);
        // The levels leak too much to show an order of 2 or more, but their changes then wander.
        let changes = centered(&differences(self.values));
        let autocorrelation =
            dot(&changes[1..], &changes[..changes.len() - 1]) / sum_of_squares(&changes);
        if in_levels.estimate <= HIGHEST_UNDIFFERENCED
            && autocorrelation < largest_short_memory_root(changes.len())
        {
            return Ok(in_levels);
        }
        self.differenced_for(highest, &|changes, count| {
            let range = [(lowest - count).max(-1.0), highest - count];
            Ok(ModelComparison::new(changes, range, SPACING)?.estimate(level, count))
        })
    }

    /// Returns the end of the profile's range beyond which d lies, if the estimate `found` is at or
    /// near that end, and an order beyond it fits decisively better.
    pub fn exceeded_end(self, found: &ProfileEstimate) -> Option<f64> {
        let [lowest, highest] = PROFILE_RANGE;
        let is_high = found.upper == highest && found.estimate > HIGHEST_UNDIFFERENCED;
        let end = if is_high { highest } else { (found.estimate == lowest).then_some(lowest)? };
        self.rival(end, is_high).ok().flatten().is_none().then_some(end)
    }

    /// Returns a rival of the value `d0`, against the higher orders or the lower ones. This and
    /// the checks below fail if the family of models cannot be fitted.
    fn rival(self, d0: f64, against_higher: bool) -> Result<Option<Rival>> {
        const SPACING: f64 = 0.25;
        // Orders far above a high `d0` leak unless the series is differenced once more.
        let is_high = against_higher && d0 > HIGHEST_UNDIFFERENCED;
        self.differenced_for(if is_high { d0 + 0.5 } else { d0 }, &|evidence, count| {
            let at = d0 - count;
            let range = if against_higher { [at, at + 1.5] } else { [at - 1.25, at] };
            let rival = ModelComparison::new(evidence, range, SPACING)?.at(at);
            Ok((rival.gap <= DECISIVE_GAP).then_some(Rival { d: d0, ..rival }))
        })
    }

    /// Returns a rival that puts the rejection of `d0` with this `p_value` in doubt.
    /// `points_higher` says whether the test's statistic points to a higher d.
    pub fn doubt_rejection(
        self,
        d0: f64,
        p_value: f64,
        points_higher: bool,
    ) -> Result<Option<Rival>> {
        if !is_starred(p_value) {
            return Ok(None);
        }
        let Some(rival) = self.rival(d0, points_higher)? else { return Ok(None) };
        // A rejection at only 10% claims little, and nearly always has a rival.
        let is_clear = |clear: ClearFeatures| {
            !clear.model.is_white_noise() || clear.variance_inflation > CHANGING_VARIANCE
        };
        let is_doubted = match p_value {
            ..=MARGINAL_REJECTION => true,
            ..=0.05 => !rival.is_plain(),
            _ => is_clear(self.clear_features(d0)?),
        };
        Ok(is_doubted.then_some(rival))
    }

    /// Returns the first reason to doubt an `interval` for d.
    pub fn doubt_interval(self, interval: &OrderInterval) -> Result<Option<IntervalDoubt>> {
        let OrderInterval { lower, upper, .. } = *interval;
        let (middle, half_width) = (lower.midpoint(upper), (upper - lower) / 2.0);
        // A negative whole number is no conclusion that a reader would draw.
        let has_whole_number = lower.ceil().max(0.0) <= upper;
        if !has_whole_number {
            // Adding 0.0 turns −0.0 into 0.0, which prints without a sign.
            let nearest = middle.round().max(0.0) + 0.0;
            let sides = [nearest, nearest + (middle - nearest).signum()];
            let is_near =
                |whole: &f64| *whole >= 0.0 && (middle.max(0.0) - whole).abs() < FARTHEST_BIAS;
            for whole in sides.into_iter().filter(is_near) {
                let distance = (middle - whole).abs() / half_width;
                // A sound interval misses by chance too, but then by little.
                if distance > CHANCE_MISS
                    && let Some(rival) = self.rival(whole, middle > whole)?
                    && (distance > PLAIN_MISS || !rival.is_plain())
                {
                    return Ok(Some(IntervalDoubt::Rival(rival)));
                }
            }
        }
        let clear = self.clear_features(middle)?;
        let moved = |series: &[f64], tolerated: f64| {
            (interval.middle_for)(series)
                .filter(|moved| (moved - middle).abs() > tolerated * half_width)
        };
        let tolerated = if has_whole_number { TOLERATED_BIAS_AROUND_WHOLE } else { TOLERATED_BIAS };
        let cleaned = without_outliers(interval.analysed, &clear.outliers);
        if !clear.model.is_white_noise() && !(interval.allows_for)(&clear.model) {
            if let Some(middle) =
                moved(&without_dynamics(&cleaned, &clear.model, middle), tolerated)
            {
                return Ok(Some(IntervalDoubt::Dynamics { model: clear.model, middle }));
            }
        } else if let Some(outlier) = clear.outliers.first()
            && let Some(middle) = moved(&cleaned, tolerated)
        {
            return Ok(Some(IntervalDoubt::Outliers { clearest: outlier.index, middle }));
        }
        let has_searched = self.departure.is_some_and(|departure| departure.dates > 0);
        if has_searched
            && let Some(unbroken) = moved(self.values, DECISIVE_SHIFT)
            && self.rival(middle, unbroken > middle)?.is_none()
        {
            return Ok(Some(IntervalDoubt::FalseBreaks { middle: unbroken }));
        }
        Ok((clear.variance_inflation > DISTORTING_VARIANCE)
            .then(|| IntervalDoubt::ChangingVariance(clear.variance_inflation.sqrt())))
    }

    /// Returns what the series clearly has, if its order lies within about 1 of `d`.
    fn clear_features(self, d: f64) -> Result<ClearFeatures> {
        self.differenced_for(d, &|evidence, count| {
            let n = evidence.values.len();
            let selection = Selection {
                parameter_penalty: CLEAR_DYNAMICS_PENALTY * libm::log(n as f64),
                largest_root: largest_short_memory_root(n),
            };
            let OrderEvidence { values, departure, seasons } = evidence;
            let family = Family::new(values, departure, seasons, selection)?;
            // The grid must hold `d` itself, where a model without dynamics has a narrow dip. Below
            // the range of the profile, a root near 1 would only restate a lower d.
            let is_in_range = |step: &f64| *step > -0.5 || d + step >= PROFILE_RANGE[0];
            let grid =
                &mut evenly_spaced(-1.0, 0.75, 8).filter(is_in_range).map(|step| d - count + step);
            let best = minimise_on_grid(grid, 2, &mut |d| family.fit(d).criterion).at;
            let mut model = family.fit(best).model;
            let Family { mut outliers, variance_inflation, .. } = family;
            if count > 0.0 {
                // These belong to the changes, and cannot be subtracted from the series.
                (model.seasonal_means, outliers) = (Vec::new(), Vec::new());
            }
            Ok(ClearFeatures { model, outliers, variance_inflation })
        })
    }
}

/// Filters the dynamics and the seasonal means of `model` out of a series of an order near `d`.
fn without_dynamics(values: &[f64], model: &ShortRunModel, d: f64) -> Vec<f64> {
    let values = without_means(values, &model.seasonal_means);
    if d <= 0.5 {
        return model.shocks(&centered(&values));
    }
    // The filter multiplies a drift by its gain at frequency zero.
    let changes = differences(&values);
    let drift = mean(&changes) / model.long_run_variance().sqrt();
    let shocks = model.shocks(&centered(&changes));
    let mut levels: Vec<f64> = [0.0].into_iter().chain(shocks.iter().map(|e| e + drift)).collect();
    cumulate(&mut levels);
    levels
}
