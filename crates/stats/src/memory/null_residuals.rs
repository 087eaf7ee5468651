//! The first stage of the Lagrange multiplier (LM) test that a series is integrated of order d0. It
//! removes a trend that may break, and takes the fractional difference (1 − L)^d0 of the rest,
//! where L is the lag operator. Under the null hypothesis the result has only short-lived
//! autocorrelation, which the second stage tests.
//!
//! It follows Iacone, Leybourne and Taylor (2019), with their remarks 5, 14 and 16. A linear trend,
//! whose slope breaks, is fitted to the *levels* (the undifferenced series) for d0 up to 0.5, which
//! is their model A. It is fitted to the first differences up to 1.5 (model B), and to the
//! difference of order d0 beyond that. A constant, whose level breaks, is fitted to the levels up
//! to 0.5, and to the difference of order d0 beyond that. The *position* of a break is the number
//! of observations before it, always counted in the levels.

use super::lm_test::LmOptions;
use crate::breaks::{BreakSearch, DatingRegression, check_positions, edge_warning, fit_trend};
use crate::caution::Caution;
use crate::numeric::*;
use crate::tools::least_squares::Basis;
use crate::{Change, Error, Result, Trend, Warning};

/// For d0 from 0.5 up to this, an estimated break makes the test reject too often.
const RELIABLE_ORDER: f64 = 0.7;

/// A series once it is detrended and differenced by d0.
pub(super) struct NullResiduals {
    pub(super) values: Vec<f64>,
    /// The positions of the breaks, whether known or estimated.
    pub(super) positions: Vec<usize>,
    pub(super) warnings: Vec<Warning>,
}

/// The detrending and differencing, prepared for one sample size and one set of options.
pub(super) struct NullPlan {
    model: TrendRemoval,
    /// The positions of the breaks that the user gave.
    known: Vec<usize>,
    /// The number of observations lost: 1 if the trend is fitted in first differences, otherwise 0.
    pub(super) lost: usize,
    /// The fractional difference of order d0 − `lost`, which remains to be taken.
    differencer: Differencer,
}

/// Whether the trend is removed before or after the fractional difference. The `Change` says what
/// breaks: the `Slope` of a linear trend, or the `Mean` of a series without one.
enum TrendRemoval {
    NoTrend,
    /// Model A, or model B, which is a broken mean in the n − 1 differences. The search is `None`
    /// if no break is to be dated.
    DetrendedFirst(Change, Option<NullBreakSearch>),
    /// For a d0 above 1.5, or above 0.5 with a constant. Differencing then makes the trend and its
    /// breaks negligible in a large sample, so no break is dated. In a small one they still
    /// dominate the first values, so the differenced trend is regressed out, as in the paper's
    /// remark 6. The `Basis` is an orthonormal basis of the differenced regressors.
    DifferencedFirst(Change, Basis),
}

/// The least-squares search for the dates of the breaks.
struct NullBreakSearch {
    /// The search in the series to which the trend is fitted, which may be the first differences.
    search: BreakSearch,
    /// The positions searched, counted in the levels.
    candidates: Candidates,
}

impl NullPlan {
    /// Chooses how to remove the trend. `options.at` holds the positions of any known breaks.
    /// Without it, `options.breaks` are estimated, at least `trim` from the ends and `spacing`
    /// apart.
    pub(super) fn new(n: usize, options: &LmOptions) -> Result<Self> {
        let d0 = options.d0;
        let change = match options.trend {
            Trend::Linear => Change::Slope,
            Trend::Constant => Change::Mean,
            Trend::None if options.at.is_some() => {
                let message = "a series with `trend: \"none\"` has nothing to break";
                return Err(Error::invalid("at", message));
            }
            Trend::None => {
                let differencer = Differencer::new(d0, n);
                return Ok(Self {
                    model: TrendRemoval::NoTrend,
                    known: Vec::new(),
                    lost: 0,
                    differencer,
                });
            }
        };
        // The known positions, validated and sorted.
        let known = check_positions(change, n, options.at.as_deref().unwrap_or(&[]))?;
        // `design` describes the regression on the broken trend. `degree` is 1 for a line, 0 for a
        // mean.
        let (design, is_high_order) =
            (DatingRegression::levels(change), d0 > change.degree() as f64 + 0.5);
        let lost = usize::from(d0 > 0.5 && !is_high_order);
        let differencer = Differencer::new(d0 - lost as f64, n - lost);
        let model = if is_high_order {
            // The regressors: the constant and any time trend, and a step or a ramp for each known
            // break.
            let fixed = design.base().iter().map(|shape| shape.column(n, 0));
            let broken = known.iter().map(|&position| design.shapes()[0].column(n, position));
            let columns: Vec<_> =
                fixed.chain(broken).map(|column| differencer.of(&column)).collect();
            TrendRemoval::DifferencedFirst(change, Basis::new(&columns)?)
        } else if options.at.is_none() && options.breaks > 0 {
            let candidates = design.candidates(n, options.trim, options.spacing)?;
            // In first differences the positions are one lower, and a break in slope is one in the
            // mean.
            let shifted = candidates.after_losing(lost);
            let design = if lost == 0 { design } else { DatingRegression::levels(Change::Mean) };
            let search =
                BreakSearch::new(design, n - lost, shifted, options.breaks..=options.breaks)?;
            TrendRemoval::DetrendedFirst(change, Some(NullBreakSearch { search, candidates }))
        } else {
            TrendRemoval::DetrendedFirst(change, None)
        };
        Ok(Self { model, known, lost, differencer })
    }

    /// Detrends and differences `data`. It fails if the trend fits exactly.
    pub(super) fn apply(&self, data: &[f64]) -> Result<NullResiduals> {
        // The sum of squares of the data, which are refused if they are constant or not finite.
        let total_squares = varying_squares("y", data)?;
        let with_known_breaks =
            |values| NullResiduals { values, positions: self.known.clone(), warnings: Vec::new() };
        match &self.model {
            TrendRemoval::NoTrend => Ok(with_known_breaks(self.differencer.of(data))),
            TrendRemoval::DetrendedFirst(change, dating) => {
                self.detrended_first(data, total_squares, *change, dating)
            }
            TrendRemoval::DifferencedFirst(change, basis) => {
                let mut fit = fit_trend(data.to_vec(), total_squares, *change, &self.known);
                // `fit_trend` sets `rss` to exactly 0 if the residuals are only rounding error.
                if self.known.is_empty() {
                    check_residual_squares(fit.rss, total_squares, change.unbroken())?;
                } else if fit.rss == 0.0 {
                    return Err(exact_broken_trend());
                }
                self.differencer.apply(&mut fit.residuals);
                basis.project_out(&mut fit.residuals);
                Ok(with_known_breaks(fit.residuals))
            }
        }
    }

    /// Dates any unknown breaks, removes the broken trend, and then takes the fractional
    /// difference. `total_squares` is the sum of squares of `data`, against which a fit is judged
    /// to be exact.
    fn detrended_first(
        &self,
        data: &[f64],
        total_squares: f64,
        change: Change,
        dating: &Option<NullBreakSearch>,
    ) -> Result<NullResiduals> {
        let (lost, d0) = (self.lost, self.differencer.d + self.lost as f64);
        let (fitted_change, mut values) =
            if lost == 0 { (change, data.to_vec()) } else { (Change::Mean, differences(data)) };
        let unbroken_rss = remove_line(&mut values, fitted_change != Change::Mean);
        check_residual_squares(unbroken_rss, total_squares, change.unbroken())?;
        let (mut positions, mut warnings) = (self.known.clone(), Vec::new());
        if let Some(NullBreakSearch { search, candidates }) = dating {
            // The search gives a result for each number of breaks, and only one number was asked
            // for. It warns if it could not try every combination of dates.
            let dating = search.run(&values, unbroken_rss)?.remove(0);
            warnings.extend(dating.warning());
            positions = dating.positions;
            positions.iter_mut().for_each(|position| *position += lost);
            // Warns of a break at the first or the last position searched.
            warnings.extend(edge_warning(&positions, *candidates));
            warnings.extend(boundary_warning(d0));
        }
        if !positions.is_empty() {
            positions.iter_mut().for_each(|position| *position -= lost);
            let fit = fit_trend(values, unbroken_rss, fitted_change, &positions);
            positions.iter_mut().for_each(|position| *position += lost);
            if is_rounding_error_of(fit.rss, total_squares) {
                return Err(exact_broken_trend());
            }
            values = fit.residuals;
        }
        if d0 <= -0.5 {
            warnings.push(Warning::new(
                Caution::OrderOutOfRange,
                "with a fitted trend, the theory of the test needs d0 above -0.5",
            ));
        }
        self.differencer.apply(&mut values);
        Ok(NullResiduals { values, positions, warnings })
    }
}

fn exact_broken_trend() -> Error {
    Error::degenerate("the series is exactly a broken trend, which leaves nothing to analyse")
}

/// Warns of the values of `d0` at which the test is unreliable with an estimated break.
fn boundary_warning(d0: f64) -> Option<Warning> {
    if d0 == 0.5 || d0 == 1.5 {
        Some(Warning::new(
            Caution::OrderOutOfRange,
            "the theory of the test with an estimated break excludes d0 = 0.5 and 1.5",
        ))
    } else {
        (0.5..RELIABLE_ORDER).contains(&d0).then(|| {
            Warning::new(
                Caution::OrderOutOfRange,
                "with an estimated break and d0 just above 0.5, the test rejects too often, \
                 and far too often if the errors have heavy tails",
            )
        })
    }
}
