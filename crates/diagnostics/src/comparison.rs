//! Judges values of the order of integration d by comparing models.
//!
//! At each d, the best member of the family of short-run models has a *criterion*, its AIC. The
//! *gap* of a value of d is its criterion less the lowest at any d. A small gap means that some
//! short-run model with that d, a *rival*, fits about as well as any. The values with a small gap
//! are the confidence interval of `memory(method: "profile")`.

use fracpipe_stats::Result;
use fracpipe_stats::numeric::normal_critical_value;

use crate::family::{Family, Selection, ShortRunModel};
use crate::order::OrderEvidence;
use crate::search::{GridPoint, evenly_spaced, lowest_index, refine};
use crate::thresholds::*;

/// The criteria of one series over a range of d.
pub(crate) struct ModelComparison {
    family: Family,
    /// The criterion at each d that was tried, in increasing order of d.
    profile: Vec<GridPoint>,
}

/// A model that fits about as well as the best one, with a value of d that a method rejected.
pub struct Rival {
    /// The short-run model.
    pub model: ShortRunModel,
    /// The gap of its value of d.
    pub gap: f64,
    /// The value of d.
    pub d: f64,
    /// Whether the model needs a linear trend, which only counts below d = ½.
    pub has_trend: bool,
    /// Whether the model needs the breaks that the method fitted.
    pub has_breaks: bool,
    /// Whether the shocks show a changing variance.
    pub has_changing_variance: bool,
}

impl Rival {
    /// Whether the rival is no more than white noise with a constant variance, which every method
    /// allows for.
    pub(crate) fn is_plain(&self) -> bool {
        self.model.is_white_noise() && !self.has_trend && !self.has_changing_variance
    }
}

/// The estimate of d with the lowest criterion, and the interval of the values with a small gap.
pub struct ProfileEstimate {
    /// The estimate.
    pub estimate: f64,
    /// The lowest d with a small gap.
    pub lower: f64,
    /// The highest d with a small gap.
    pub upper: f64,
    /// The best model at the estimate.
    pub model: ShortRunModel,
}

impl ModelComparison {
    /// Compares the models of a series for d in `range`, at first on a grid with about this
    /// `spacing`. Fails if the values are too few or have no random variation.
    pub(crate) fn new(
        OrderEvidence { values, departure, seasons }: OrderEvidence,
        [lowest, highest]: [f64; 2],
        spacing: f64,
    ) -> Result<Self> {
        /// The AIC's penalty. That of the BIC would mistake ARMA(1,1) for long memory.
        const AIC_PENALTY: f64 = 2.0;
        let largest_root = largest_short_memory_root(values.len());
        let selection = Selection { parameter_penalty: AIC_PENALTY, largest_root };
        let family = Family::new(values, departure, seasons, selection)?;
        let count = (((highest - lowest) / spacing).round() as usize).max(2) + 1;
        let mut criterion = |d: f64| family.fit(d).criterion;
        let grid = evenly_spaced(lowest, highest, count);
        let mut profile: Vec<_> = grid.map(|at| GridPoint { at, value: criterion(at) }).collect();
        // The dip of one model can be narrower than the grid, so its neighbourhood is halved first.
        let best = lowest_index(&profile);
        for right in [best + 1, best].into_iter().filter(|right| (1..count).contains(right)) {
            let at = profile[right - 1].at.midpoint(profile[right].at);
            profile.insert(right, GridPoint { at, value: criterion(at) });
        }
        refine(&mut profile, 3, &mut criterion);
        Ok(Self { family, profile })
    }

    fn lowest(&self) -> GridPoint {
        self.profile[lowest_index(&self.profile)]
    }

    /// Returns the best model with this `d`, and its gap.
    pub(crate) fn at(&self, d: f64) -> Rival {
        let fit = self.family.fit(d);
        Rival {
            gap: (fit.criterion - self.lowest().value).max(0.0),
            d,
            has_trend: d < 0.5 && fit.model.slope != 0.0,
            has_breaks: fit.has_departure,
            has_changing_variance: self.family.variance_inflation > CHANGING_VARIANCE
                || !self.family.outliers.is_empty(),
            model: fit.model,
        }
    }

    /// Returns the estimate of d, and its interval with this coverage. The interval spans all
    /// values with a small gap, even if they lie in separate stretches. The series was differenced
    /// `differences` times, which is added to each value.
    pub(crate) fn estimate(&self, level: f64, differences: f64) -> ProfileEstimate {
        /// The ends are found by halving a step of the grid this many times.
        const HALVINGS: usize = 10;
        // The searches are accurate to about this precision, so further digits would be noise.
        let rounded = |d: f64| ((d + differences) * 1e4).round() / 1e4 + 0.0;
        let bound =
            self.lowest().value + normal_critical_value(level).powi(2) + SELECTION_ALLOWANCE;
        let end = |points: &mut dyn Iterator<Item = &GridPoint>| {
            let mut outside = None;
            let mut inside = self.lowest().at;
            for point in points {
                if point.value <= bound {
                    inside = point.at;
                    break;
                }
                outside = Some(point.at);
            }
            let Some(mut outside) = outside else { return inside };
            for _ in 0..HALVINGS {
                let middle = inside.midpoint(outside);
                let is_inside = self.family.fit(middle).criterion <= bound;
                *(if is_inside { &mut inside } else { &mut outside }) = middle;
            }
            inside
        };
        let (estimate, model) = (self.lowest().at, self.family.fit(self.lowest().at).model);
        ProfileEstimate {
            estimate: rounded(estimate),
            lower: rounded(end(&mut self.profile.iter())),
            upper: rounded(end(&mut self.profile.iter().rev())),
            model,
        }
    }
}
