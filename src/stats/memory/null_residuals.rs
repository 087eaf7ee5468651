//! What is left of a series under the null, once its broken trend is removed and it is differenced
//! to order zero: models A and B and remarks 5, 14 and 16 of Iacone, Leybourne and Taylor (2019).

use super::lm_options::LmOptions;
use crate::stats::breaks::{Design, check_positions, date_breaks, edge_warning, fit_trend};
use crate::stats::numeric::{
    Candidates, center, check_residuals, differences, fractional_difference_in_place,
    is_rounding_error,
};
use crate::stats::tools::least_squares::{Basis, polynomial_residuals};
use crate::stats::{Change, Error, Result, Trend, Warning};

/// Below this order, but not below 0.5, an estimated break makes the test reject too often.
const RELIABLE_ORDER: f64 = 0.7;

pub(super) struct NullResiduals {
    pub(super) values: Vec<f64>,
    pub(super) positions: Vec<usize>,
    pub(super) warnings: Vec<Warning>,
}

pub(super) fn null_residuals(data: &[f64], options: &LmOptions) -> Result<NullResiduals> {
    let change = match options.trend {
        Trend::Linear => Change::Slope,
        Trend::Constant => Change::Mean,
        Trend::None if options.at.is_some() => {
            return Err(Error::invalid(
                "at",
                "a series with `trend: \"none\"` has nothing to break",
            ));
        }
        Trend::None => {
            let mut values = data.to_vec();
            fractional_difference_in_place(&mut values, options.d0);
            return Ok(NullResiduals { values, positions: Vec::new(), warnings: Vec::new() });
        }
    };
    let known = check_positions(change, data.len(), options.at.as_deref().unwrap_or(&[]))?;
    if options.d0 > change.degree() as f64 + 0.5 {
        differenced_first(data, change, known, options.d0)
    } else {
        detrended_first(data, change, known, options)
    }
}

/// Model A, or model B, which is a broken mean in the n − 1 differences.
fn detrended_first(
    data: &[f64],
    change: Change,
    mut positions: Vec<usize>,
    options: &LmOptions,
) -> Result<NullResiduals> {
    let lost = usize::from(options.d0 > 0.5);
    let (model, mut values) = match lost {
        0 => (change, polynomial_residuals(data, change.degree())),
        _ => {
            let mut changes = differences(data);
            center(&mut changes);
            (Change::Mean, changes)
        }
    };
    check_residuals(&values, data, change.unbroken())?;
    let mut warnings = Vec::new();
    if options.at.is_none() && options.breaks > 0 {
        let levels =
            Design::levels(change).candidates(data.len(), options.trim, options.spacing)?;
        let shifted = Candidates { first: levels.first - lost, last: levels.last - lost, ..levels };
        let dating = date_breaks(Design::levels(model), &values, shifted, options.breaks)?;
        warnings.extend(dating.warning());
        positions = dating.positions;
        positions.iter_mut().for_each(|position| *position += lost);
        warnings.extend(edge_warning(&positions, levels));
        warnings.extend(boundary_warning(options.d0));
    }
    if !positions.is_empty() {
        let own: Vec<usize> = positions.iter().map(|position| position - lost).collect();
        let fit = fit_trend(values, model, &own);
        if is_rounding_error(fit.rss, data) {
            return Err(exact_broken_trend());
        }
        values = fit.residuals;
    }
    if options.d0 <= -0.5 {
        warnings
            .push(Warning::new("with a fitted trend, the theory of the test needs d0 above -0.5"));
    }
    fractional_difference_in_place(&mut values, options.d0 - lost as f64);
    Ok(NullResiduals { values, positions, warnings })
}

fn exact_broken_trend() -> Error {
    Error::degenerate("the series is exactly a broken trend, which leaves nothing to analyse")
}

fn boundary_warning(d0: f64) -> Option<Warning> {
    if d0 == 0.5 || d0 == 1.5 {
        Some(Warning::new(
            "the theory of the test with an estimated break excludes d0 = 0.5 and 1.5",
        ))
    } else {
        (0.5..RELIABLE_ORDER).contains(&d0).then(|| {
            Warning::new(
                "with an estimated break and d0 just above 0.5, the test rejects too often, \
                 and far too often if the errors have heavy tails",
            )
        })
    }
}

/// At a high order, differencing wipes out the trend and its breaks in the limit, so no break is
/// dated. In a finite sample the level still dominates the first values, so the differenced trend
/// is regressed out, as in remark 6.
fn differenced_first(
    data: &[f64],
    change: Change,
    positions: Vec<usize>,
    d0: f64,
) -> Result<NullResiduals> {
    let fit = fit_trend(data.to_vec(), change, &positions);
    if positions.is_empty() {
        check_residuals(&fit.residuals, data, change.unbroken())?;
    } else if fit.rss == 0.0 {
        return Err(exact_broken_trend());
    }
    let design = Design::levels(change);
    let fixed = design.base().iter().map(|shape| (shape, 0));
    let broken = positions.iter().map(|&position| (&design.shapes()[0], position));
    let mut basis = Basis::default();
    for (shape, position) in fixed.chain(broken) {
        let mut column = shape.column(data.len(), position);
        fractional_difference_in_place(&mut column, d0);
        basis.push(column)?;
    }
    let mut values = fit.residuals;
    fractional_difference_in_place(&mut values, d0);
    basis.project_out(&mut values);
    Ok(NullResiduals { values, positions, warnings: Vec::new() })
}
