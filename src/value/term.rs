//! The terms of a fitted model: what each of its coefficients multiplies.
//!
//! A script sees only the names of the terms. The result of a regression, a `Value::Record` with
//! named fields, also keeps a [`RegressionTerm`] for each, so that a table of several models can
//! put the coefficients of one regressor in one row. A *step* is a built-in function, and a
//! *regime* is a part of the sample between structural breaks.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{FieldSet, IntoValue, Type, Value};
use crate::data::Series;
use crate::text::Text;

/// What tables need to name a coefficient, and to match it with a coefficient of another model.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct RegressionTerm {
    /// The displayed name, such as "ΔGS10, lag 1".
    pub(crate) name: Text,
    /// What follows the name in a model with regimes, such as ", regime 2".
    pub(crate) suffix: Text,
    /// The regressor as the script passed it. It is `None` if the term's name was chosen, by the
    /// script or the step, and not derived from the series.
    pub(crate) series: Option<Series>,
    /// The regressor on the dates of the fit, unless it is a deterministic term such as a trend.
    pub(crate) column: Option<Series>,
    /// The regime that the term belongs to, counted from 0, if the model has several.
    pub(crate) regime: Option<usize>,
    /// The degrees of freedom of the coefficient's t ratio, or `None` if that is taken as normal.
    pub(crate) degrees_of_freedom: Option<f64>,
}

impl RegressionTerm {
    /// A term of which only the name is known.
    pub(crate) fn named(name: Text) -> Self {
        Self {
            name,
            suffix: Text::EMPTY,
            series: None,
            column: None,
            regime: None,
            degrees_of_freedom: None,
        }
    }
}

/// A model's result together with its terms. A step returns this to attach the terms to the result.
pub(crate) struct WithTerms<R>(pub(crate) R, pub(crate) Vec<RegressionTerm>);

impl<R> WithTerms<R> {
    /// Attaches the k terms of a least-squares fit to `n` observations, with n − k degrees of
    /// freedom.
    pub(crate) fn of_least_squares(result: R, mut terms: Vec<RegressionTerm>, n: usize) -> Self {
        let freedom = Some((n - terms.len()) as f64);
        terms.iter_mut().for_each(|term| term.degrees_of_freedom = freedom);
        Self(result, terms)
    }
}

impl<R: IntoValue> IntoValue for WithTerms<R> {
    const TYPE: Type = R::TYPE;
    fn into_value(self) -> Value {
        self.into_fields(FieldSet::ALL)
    }

    /// Converts the result to a script's value, and stores the terms in it. `read` is the set of
    /// fields that the script uses; the others need not be converted.
    fn into_fields(self, read: FieldSet) -> Value {
        let Self(result, terms) = self;
        let mut value = result.into_fields(read);
        if let Value::Record(record) = &mut value
            && !terms.is_empty()
        {
            Arc::make_mut(record).regressors = terms;
        }
        value
    }
}
