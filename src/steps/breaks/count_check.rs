//! The check of a number of breaks that an information criterion chose in the step `breaks`.
//!
//! The criteria assume uncorrelated errors, and mistake autocorrelation for breaks. The *evidence*
//! for more than j breaks is the criterion with j, less the lowest with more. For each j below the
//! chosen count, series are drawn with j breaks and with errors like those of the data. The count
//! is in doubt if they often give as much evidence as the data. If the search for several breaks
//! is too slow to repeat, the evidence is that for one break in the residuals from the j.

use crate::caution::Caution;
use crate::data::Series;
use crate::diagnostics::thresholds::{COUNT_LEVEL, LONGEST_REPEATED_SEARCH};
use crate::diagnostics::{Departure, Null, NullModel};
use crate::stats::breaks::{BreaksPlan, FitDetail};
use crate::stats::numeric::add_scaled;
use crate::stats::{self, BreakCount, BreakFit, BreaksOptions, Change, DatingMethod, Warning};
use crate::steps::stats_options::with_fields;
use crate::steps::verdict::{Redraws, Verdict, seasons_of, unchecked_warning};

/// A warning if draws with fewer breaks cast doubt on the count in `fit`, which the criterion in
/// `options` chose for `y`. `is_max_given` says whether the script gave the argument `max`.
pub(super) fn count_warning(
    y: &Series,
    options: &BreaksOptions,
    fit: &BreakFit,
    is_max_given: bool,
) -> Option<Warning> {
    let chosen = Some(fit.positions.len()).filter(|&count| count > 0)?;
    let plan_for =
        |count| BreaksPlan::new(y.len(), &with_fields!(options.clone(), count = count)).ok();
    let broken = plan_for(BreakCount::At(fit.positions.clone()))?.apply(y.values()).ok()?;
    // Breaks that fit exactly leave no errors that could explain them.
    if broken.rss == 0.0 {
        return None;
    }
    let is_quick = is_quick_search(options, y.len());
    let max = if is_quick { options.max } else { 1 };
    let search = BreaksPlan::new(y.len(), &with_fields!(options.clone(), max = max)).ok()?;
    let evidence_beyond = |count: usize, values: &[f64]| -> stats::Result<f64> {
        let criteria = search.apply_for(FitDetail::Dates, values)?.criteria;
        Ok(criteria[count] - criteria[count + 1..].iter().copied().fold(f64::INFINITY, f64::min))
    };
    (0..chosen).find_map(|fewer| {
        let restricted = plan_for(BreakCount::Exactly(fewer))?.apply(y.values()).ok()?;
        let at_its_dates = plan_for(BreakCount::At(restricted.positions.clone()))?;
        let evidence = |values: &[f64]| match is_quick {
            true => evidence_beyond(fewer, values),
            false => {
                evidence_beyond(0, &at_its_dates.apply_for(FitDetail::Residuals, values)?.residuals)
            }
        };
        let departure = Departure {
            residuals: &broken.residuals,
            coefficients: broken.coefficients.len() - restricted.coefficients.len(),
            dates: chosen - fewer,
        };
        // Dating in differences, by the script's choice or the hybrid's, implies a unit root.
        let null = if fit.rho == Some(1.0) { Null::UnitRoot } else { Null::Stationary };
        let model =
            match NullModel::fit(&restricted.residuals, null, seasons_of(y), Some(departure)) {
                Ok(model) => model,
                Err(error) => return Some(unchecked_warning(&error)),
            };
        let redraws = Redraws::new(model, |model, draw| {
            let mut values = model.draw(draw);
            add_scaled(&mut values, 1.0, &restricted.fitted);
            evidence(&values)
        });
        let warning = doubtful_count(evidence(y.values()).ok()?, &redraws, [fewer, chosen])?;
        let without_max = if is_max_given { ", without `max`" } else { "" };
        Some(warning.hint(format!("use `count: {fewer}`{without_max}")))
    })
}

/// Whether the search for several breaks in `n` observations is quick enough to repeat on draws.
fn is_quick_search(options: &BreaksOptions, n: usize) -> bool {
    match (options.change, &options.method) {
        (Change::Mean, DatingMethod::Levels) | (Change::Slope, DatingMethod::Differences) => true,
        (Change::Both, DatingMethod::Levels) => n <= LONGEST_REPEATED_SEARCH,
        _ => false,
    }
}

/// A warning, without a hint, if `redraws` often give as much `evidence` of more breaks as the
/// data. The draws have `fewer` breaks than were `chosen`.
pub(super) fn doubtful_count(
    evidence: f64,
    redraws: &Redraws,
    [fewer, chosen]: [usize; 2],
) -> Option<Warning> {
    let verdict = Verdict::upper_tail(evidence, COUNT_LEVEL, [], Caution::SerialCorrelation);
    let caution = match verdict.overturning_warning(redraws, 1.0) {
        Ok(warning) => warning?.caution,
        Err(error) => return Some(unchecked_warning(&error)),
    };
    let doubt = match chosen {
        1 => "the break may not be real".to_owned(),
        _ => format!("the {chosen} breaks may not all be real"),
    };
    let breaks = if fewer == 1 { "break" } else { "breaks" };
    let message = format!(
        "{doubt}: series with {fewer} {breaks} often show as much evidence of more, if their errors \
         follow the fitted model, {}",
        redraws.model
    );
    Some(Warning::new(caution, message))
}
