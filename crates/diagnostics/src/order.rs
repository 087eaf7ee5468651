//! The checks of a verdict on the order of integration d, and the estimate
//! `memory(method: "profile")`, all by comparing models.
//!
//! A *rival* of a rejection is a short-run model that has the rejected value of d, and fits about as
//! well as any model with a d on the side to which the method points. An interval rejects every d
//! outside it, and nearly always one of those has a rival. So an interval is asked only about the
//! whole numbers beside it, which are what a reader concludes from, and about a clear bias.

use fracpipe_stats::Result;
use fracpipe_stats::numeric::{centered, cumulate, differences, mean};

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
    /// The series clearly has these dynamics or outliers, and they move the interval.
    Bias {
        /// The dynamics.
        model: ShortRunModel,
        /// The additive outliers, the clearest first.
        outliers: Vec<Outlier>,
        /// The middle of the interval once both are taken out.
        middle: f64,
    },
    /// The variance changes so much that the interval should be this many times as wide.
    ChangingVariance(f64),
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
        if in_levels.estimate <= HIGHEST_UNDIFFERENCED {
            return Ok(in_levels);
        }
        self.differenced_for(highest, &|changes, count| {
            let range = [(lowest - count).max(-1.0), highest - count];
            Ok(ModelComparison::new(changes, range, SPACING)?.estimate(level, count))
        })
    }

    /// Returns a rival of the value `d0`, against the higher orders or the lower ones.
    fn rival(self, d0: f64, against_higher: bool) -> Option<Rival> {
        const SPACING: f64 = 0.25;
        self.differenced_for(d0, &|evidence, count| {
            let at = d0 - count;
            let range = if against_higher { [at, at + 1.5] } else { [at - 1.25, at] };
            let rival = ModelComparison::new(evidence, range, SPACING).ok()?.at(at);
            (rival.gap <= crate::tune("GAP", DECISIVE_GAP)).then_some(Rival { d: d0, ..rival })
        })
    }

    /// Returns a rival that puts the rejection of `d0` with this `p_value` in doubt.
    /// `points_higher` says whether the test's statistic points to a higher d.
    pub fn doubt_rejection(self, d0: f64, p_value: f64, points_higher: bool) -> Option<Rival> {
        // A rejection at only 10% claims little, and white noise would always be its rival.
        let rival = is_starred(p_value).then(|| self.rival(d0, points_higher))??;
        (p_value <= 0.05 || !rival.is_plain()).then_some(rival)
    }

    /// Returns the first reason to doubt an `interval` for d.
    pub fn doubt_interval(self, interval: &OrderInterval) -> Option<IntervalDoubt> {
        let OrderInterval { lower, upper, .. } = *interval;
        let (middle, half_width) = (lower.midpoint(upper), (upper - lower) / 2.0);
        let has_whole_number = lower.ceil() <= upper;
        if !has_whole_number {
            // Adding 0.0 turns −0.0 into 0.0, which prints without a sign.
            let nearest = middle.round() + 0.0;
            let sides = [nearest, nearest + (middle - nearest).signum()];
            for whole in sides.into_iter().filter(|whole| (middle - whole).abs() < FARTHEST_BIAS) {
                let distance = (middle - whole).abs() / half_width;
                // A sound interval misses by chance too, but then by little, or with a plain rival.
                if distance > crate::tune("NEAR", 1.0)
                    && let Some(rival) = self.rival(whole, middle > whole)
                    && !rival.is_plain()
                {
                    return Some(IntervalDoubt::Rival(rival));
                }
            }
        }
        let (model, outliers, inflation) = self.clear_dynamics(middle)?;
        let has_dynamics = !model.is_white_noise() && !(interval.allows_for)(&model);
        if has_dynamics || !outliers.is_empty() {
            let model = if has_dynamics { model } else { ShortRunModel::WHITE_NOISE };
            let adjusted = without_outliers(interval.analysed, &outliers);
            let moved = (interval.middle_for)(&without_dynamics(&adjusted, &model, middle));
            let tolerated = half_width
                * if has_whole_number { crate::tune("BW", 0.5) } else { crate::tune("BF", 0.3) };
            if let Some(middle) = moved.filter(|moved| (moved - middle).abs() > tolerated) {
                return Some(IntervalDoubt::Bias { model, outliers, middle });
            }
        }
        (inflation > DISTORTING_VARIANCE).then(|| IntervalDoubt::ChangingVariance(inflation.sqrt()))
    }

    /// Returns the model with the lowest BIC for an order within 1 of `d`, the additive outliers,
    /// and the factor by which a changing variance inflates that of an estimate.
    fn clear_dynamics(self, d: f64) -> Option<(ShortRunModel, Vec<Outlier>, f64)> {
        self.differenced_for(d, &|evidence, count| {
            let n = evidence.values.len();
            let selection = Selection {
                parameter_penalty: crate::tune("BP", 1.0) * libm::log(n as f64),
                largest_root: largest_short_memory_root(n),
                largest_ma: LARGEST_MA,
            };
            let OrderEvidence { values, departure, seasons } = evidence;
            let family = Family::new(values, departure, seasons, selection).ok()?;
            let grid = &mut evenly_spaced(d - count - 1.0, d - count + 0.75, 8);
            let best = minimise_on_grid(grid, 2, &mut |d| family.fit(d).criterion).at;
            let (mut model, mut outliers) = (family.fit(best).model, family.outliers);
            if count > 0.0 {
                // These belong to the changes, and cannot be subtracted from the series.
                (model.seasonal_means, outliers) = (Vec::new(), Vec::new());
            }
            Some((model, outliers, family.variance_inflation))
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
