//! What the steps `narrow_band` and `regression_break` share to judge the standard errors of their
//! slopes. Each fits a model to its residuals, and computes the standard errors under that model.
//! There is a warning if those are much larger than the usual ones. Its remedy is
//! `inference: "calibrated"`, which reports them.

use super::prelude::*;
use super::verdict::USE_CALIBRATED;
use crate::diagnostics::NullModel;
use crate::stats::Warning;

/// A warning of this kind if any of the standard errors that were `modelled` under `model` is more
/// than `bound` times the one that is `reported`.
pub(super) fn narrow_interval_warning(
    caution: Caution,
    model: &NullModel,
    modelled: &[f64],
    reported: &[f64],
    bound: f64,
) -> Option<Warning> {
    let ratios = modelled.iter().zip(reported).map(|(modelled, reported)| modelled / reported);
    let factor = ratios.fold(0.0, f64::max);
    (factor > bound).then(|| {
        let message = format!(
            "a slope is about {factor:.1} times less sure than its standard error says, with the \
             variances of these residuals and their fitted model, {model}"
        );
        Warning::new(caution, message).hint(USE_CALIBRATED)
    })
}

/// The note under a table of slopes with calibrated standard errors. It is attached to the field
/// that names the model of the errors, which other results leave empty.
pub(super) fn calibrated_std_errors(model: &Value) -> Option<ResultNote> {
    matches!(model, Value::Text(_)).then_some(ResultNote {
        topic: NoteTopic::StandardErrors,
        sentence: "The standard errors are calibrated by a model that was fitted to the residuals.",
    })
}
