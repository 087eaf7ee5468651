//! The check of a number of breaks that an information criterion chose in the step `breaks`.
//!
//! The criteria assume uncorrelated errors, and mistake autocorrelation for breaks. The *evidence*
//! for more than j breaks is the criterion with j, less the lowest with more. For each j below the
//! chosen count, series are drawn with j breaks and with errors like those of the data. The count
//! is in doubt if they often give as much evidence as the data.

use crate::caution::Caution;
use crate::data::Series;
use crate::diagnostics::thresholds::{COUNT_LEVEL, LONGEST_REPEATED_SEARCH};
use crate::diagnostics::{Departure, Null, NullModel};
use crate::stats::breaks::{BreaksPlan, FitDetail};
use crate::stats::numeric::add_scaled;
use crate::stats::{
    self, Alternative, BreakCount, BreakFit, BreaksOptions, Change, DatingMethod, Warning,
};
use crate::steps::stats_options::with_fields;
use crate::steps::verdict::{Redraws, Verdict, seasons_of};

/// A warning if draws with fewer breaks cast doubt on the count in `fit`, which the criterion in
/// `options` chose for `y`.
pub(super) fn count_warning(
    y: &Series,
    options: &BreaksOptions,
    fit: &BreakFit,
) -> Option<Warning> {
    let chosen = Some(fit.positions.len()).filter(|&count| count > 0)?;
    let fit_with = |count: BreakCount| {
        let options = with_fields!(options.clone(), count = count);
        BreaksPlan::new(y.len(), &options)?.apply(y.values())
    };
    // Breaks that fit exactly leave no errors that could explain them.
    let broken =
        fit_with(BreakCount::At(fit.positions.clone())).ok().filter(|fit| fit.rss > 0.0)?;
    let is_quick = options.change == Change::Mean && options.method == DatingMethod::Levels;
    let max = if is_quick || y.len() <= LONGEST_REPEATED_SEARCH { options.max } else { 1 };
    let plan = BreaksPlan::new(y.len(), &with_fields!(options.clone(), max = max)).ok()?;
    (0..chosen.min(max)).find_map(|fewer| {
        let evidence = |criteria: &[f64]| {
            let with_more = criteria.iter().take(max.saturating_add(1)).skip(fewer + 1);
            criteria[fewer] - with_more.copied().fold(f64::INFINITY, f64::min)
        };
        let restricted = fit_with(BreakCount::Exactly(fewer)).ok()?;
        let departure = Departure {
            residuals: &broken.residuals,
            coefficients: broken.coefficients.len() - restricted.coefficients.len(),
            dates: chosen - fewer,
        };
        // Dating in differences, by the script's choice or the hybrid's, implies a unit root.
        let mut null = if fit.rho == Some(1.0) { Null::UnitRoot } else { Null::Stationary };
        if crate::diagnostics::tune("FR", 0.0) > 0.0 { null = Null::Fractional { lowest: 0.0, highest: 1.0 }; }
        let model = NullModel::fit(&restricted.residuals, null, seasons_of(y), Some(departure)).ok()?;
        let name = model.to_string();
        let redraws = Redraws::new(model, |model, draw| -> stats::Result<f64> {
            let mut values = model.draw(draw);
            add_scaled(&mut values, 1.0, &restricted.fitted);
            Ok(evidence(&plan.apply_for(FitDetail::Dates, &values)?.criteria))
        });
        let warning = doubtful_count(evidence(&fit.criteria), &redraws, [fewer, chosen], &name)?;
        let hint = format!(
            "use `count: {fewer}`, or test for breaks with `bai_perron(y, inference: \"calibrated\")`"
        );
        Some(warning.hint(hint))
    })
}

/// A warning, without a hint, if `redraws` often give as much `evidence` of more breaks as the data.
/// The draws have `fewer` breaks than were `chosen`, and errors from the model with this name.
pub(super) fn doubtful_count(
    evidence: f64,
    redraws: &Redraws,
    [fewer, chosen]: [usize; 2],
    model: &str,
) -> Option<Warning> {
    let verdict = Verdict {
        statistic: evidence,
        p_value: COUNT_LEVEL,
        critical_values: Vec::new(),
        alternative: Alternative::Greater,
        dynamics: Caution::SerialCorrelation,
    };
    let caution = verdict.warning(redraws)?.caution;
    let message = format!(
        "the number of breaks, {chosen}, may be too high: series with {fewer} often give as much \
         evidence of more, under the fitted model of the errors, {model}"
    );
    Some(Warning::new(caution, message))
}
