//! The notes under a table that several kinds of result share.
//!
//! A *result* is what a built-in function returns, such as a test, and has named fields. Its
//! declaration (`record!`) attaches one of these functions to a field with `#[note(…)]`. A table
//! calls the function with the field's value, and prints the sentence if there is one. The `topic`
//! decides the order of the notes. A note that only one kind of result needs is written beside that
//! result's declaration.

use crate::stats::{Alternative, Inference};
use crate::value::{IntoValue, NoteTopic, ResultNote, Value};

/// The note for a one-sided test of the order of integration d, the number of times (perhaps a
/// fraction) that a series must be differenced to have short memory.
pub(super) fn one_sided_in_d(alternative: &Value) -> Option<ResultNote> {
    let sentence = if alternative.same(&Alternative::Greater.into_value()) {
        "The test is one-sided, against a higher $d$."
    } else if alternative.same(&Alternative::Less.into_value()) {
        "The test is one-sided, against a lower $d$."
    } else {
        return None;
    };
    Some(ResultNote { topic: NoteTopic::ParameterAlternative, sentence })
}

/// The note for a test whose p-value came from a bootstrap.
pub(super) fn bootstrap_p_value(inference: &Value) -> Option<ResultNote> {
    inference.same(&Inference::Bootstrap.into_value()).then_some(ResultNote {
        topic: NoteTopic::Inference,
        sentence: "The $p$-value is from a bootstrap.",
    })
}

/// The note for a test whose p-value came from draws of a model that was fitted under its null
/// hypothesis. It is attached to the field that names that model, which other results leave empty.
pub(super) fn calibrated_p_value(model: &Value) -> Option<ResultNote> {
    matches!(model, Value::Text(_)).then_some(ResultNote {
        topic: NoteTopic::Inference,
        sentence: "The $p$-value is calibrated by draws from the null model, which was fitted to the data.",
    })
}

/// The note for autocorrelation-robust standard errors that were *prewhitened*: a first-order
/// vector autoregression, or VAR(1), was filtered out before the variance was estimated.
pub(super) fn prewhitened_errors(prewhiten: &Value) -> Option<ResultNote> {
    matches!(prewhiten, Value::Bool(true)).then_some(ResultNote {
        topic: NoteTopic::StandardErrors,
        sentence: "The errors are prewhitened by a VAR(1).",
    })
}
