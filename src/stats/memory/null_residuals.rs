//! What is left of a series under the null, once its broken trend is removed and it is differenced
//! to order zero: models A and B and remarks 5, 14 and 16 of Iacone, Leybourne and Taylor (2019).

use smallvec::SmallVec;

use super::lm_test::LmOptions;
use crate::caution::Caution;
use crate::stats::breaks::{Design, Search, check_positions, edge_warning, fit_trend};
use crate::stats::numeric::*;
use crate::stats::tools::least_squares::{Basis, polynomial_residuals};
use crate::stats::{Change, Error, Result, Trend, Warning};

/// Below this order, but not below 0.5, an estimated break makes the test reject too often.
const RELIABLE_ORDER: f64 = 0.7;

pub(super) struct NullResiduals {
    pub(super) values: Vec<f64>,
    pub(super) positions: Vec<usize>,
    pub(super) warnings: Vec<Warning>,
}

pub(super) struct NullPlan {
    model: Model,
    known: Vec<usize>,
    /// 1 if the trend is fitted in first differences, and otherwise 0.
    pub(super) lost: usize,
    /// What is left of Δ^d0 after that.
    differencer: Differencer,
}

enum Model {
    NoTrend,
    /// Model A, or model B, which is a broken mean in the n − 1 differences. If breaks are to be
    /// dated, it has the search and the candidates in levels.
    DetrendedFirst(Change, Option<(Search, Candidates)>),
    /// At a high order, differencing wipes out the trend and its breaks in the limit, so no break is
    /// dated. In a finite sample the level still dominates the first values, so the differenced trend
    /// is regressed out, as in remark 6.
    DifferencedFirst(Change, Basis),
}

impl NullPlan {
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
                return Ok(Self { model: Model::NoTrend, known: Vec::new(), lost: 0, differencer });
            }
        };
        let known = check_positions(change, n, options.at.as_deref().unwrap_or(&[]))?;
        let (design, is_high) = (Design::levels(change), d0 > change.degree() as f64 + 0.5);
        let lost = usize::from(d0 > 0.5 && !is_high);
        let differencer = Differencer::new(d0 - lost as f64, n - lost);
        let model = if is_high {
            let fixed = design.base().iter().map(|shape| shape.column(n, 0));
            let broken = known.iter().map(|&position| design.shapes()[0].column(n, position));
            let columns: Vec<_> = fixed.chain(broken).map(|own| differencer.of(&own)).collect();
            Model::DifferencedFirst(change, Basis::new(&columns)?)
        } else if options.at.is_none() && options.breaks > 0 {
            let levels = design.candidates(n, options.trim, options.spacing)?;
            let shifted = levels.after_losing(lost);
            let design = if lost == 0 { design } else { Design::levels(Change::Mean) };
            let search = Search::new(design, n - lost, shifted, options.breaks..=options.breaks)?;
            Model::DetrendedFirst(change, Some((search, levels)))
        } else {
            Model::DetrendedFirst(change, None)
        };
        Ok(Self { model, known, lost, differencer })
    }

    pub(super) fn apply(&self, data: &[f64]) -> Result<NullResiduals> {
        let total = varying_squares("y", data)?;
        let known =
            |values| NullResiduals { values, positions: self.known.clone(), warnings: Vec::new() };
        match &self.model {
            Model::NoTrend => Ok(known(self.differencer.of(data))),
            Model::DetrendedFirst(change, dating) => {
                self.detrended_first(data, total, *change, dating)
            }
            Model::DifferencedFirst(change, basis) => {
                let mut fit = fit_trend(data.to_vec(), total, *change, &self.known);
                if self.known.is_empty() {
                    check_left(fit.rss, total, change.unbroken())?;
                } else if fit.rss == 0.0 {
                    return Err(exact_broken_trend());
                }
                self.differencer.apply(&mut fit.residuals);
                basis.project_out(&mut fit.residuals);
                Ok(known(fit.residuals))
            }
        }
    }

    fn detrended_first(
        &self,
        data: &[f64],
        total: f64,
        change: Change,
        dating: &Option<(Search, Candidates)>,
    ) -> Result<NullResiduals> {
        let (lost, d0) = (self.lost, self.differencer.d + self.lost as f64);
        let (model, mut values) = match lost {
            0 => (change, polynomial_residuals(data, change.degree())),
            _ => {
                let mut changes = differences(data);
                center(&mut changes);
                (Change::Mean, changes)
            }
        };
        let left = sum_of_squares(&values);
        check_left(left, total, change.unbroken())?;
        let (mut positions, mut warnings) = (self.known.clone(), Vec::new());
        if let Some((search, levels)) = dating {
            let dating = search.run(&values, left)?.remove(0);
            warnings.extend(dating.warning());
            positions = dating.positions;
            positions.iter_mut().for_each(|position| *position += lost);
            warnings.extend(edge_warning(&positions, *levels));
            warnings.extend(boundary_warning(d0));
        }
        if !positions.is_empty() {
            let own: SmallVec<[usize; 4]> =
                positions.iter().map(|position| position - lost).collect();
            let fit = fit_trend(values, left, model, &own);
            if is_rounding_error_of(fit.rss, total) {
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
