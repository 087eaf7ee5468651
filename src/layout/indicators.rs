//! Rows such as "Seasonal dummies: yes", which replace several coefficients in a table that shows
//! regression models side by side.
//!
//! A script asks for them with `table(indicate: {label: terms})`, where a *term* is a regressor.
//! `items.rs` calls [`Indicator::take`] once it has a `TermRow` for each term of the models. That
//! row's `members` describe the term as each model has it, and its `term_indices` have an entry for
//! each model, which is `None` if the model lacks the term.

use super::terms::TermRow;
use crate::document::RichText;
use crate::suggest;
use crate::value::{RegressionTerm, StepError, StepResult, Value};

/// One row of "yes" and "no", and the terms that it replaces.
pub(crate) struct Indicator {
    pub(crate) label: RichText,
    /// The terms, each given by its name or as the regressor's series.
    pub(crate) members: Vec<Value>,
}

/// Whether a member of an indicator refers to this row. A name that ends in `*` matches by prefix.
/// A series matches a regressor if it covers the regressor's first date, and has the same values on
/// all dates that they share.
fn refers_to(member: &Value, row: &TermRow) -> bool {
    match member {
        Value::Series(series) => {
            // `column` is the regressor's data over the model's sample. A constant or trend has
            // none.
            row.members.iter().filter_map(|term| term.column.as_ref()).any(|regressor| {
                regressor.frequency() == series.frequency()
                    && series.index_of(regressor.date(0)).is_ok()
                    && regressor.agrees_with(series)
            })
        }
        other => {
            let wanted = other.label().to_string();
            let is_wanted = |name: &str| {
                name == wanted
                    || wanted.strip_suffix('*').is_some_and(|start| name.starts_with(start))
            };
            is_wanted(&row.name)
                || row.members.iter().any(|RegressionTerm { name, .. }| is_wanted(&name.as_str()))
        }
    }
}

impl Indicator {
    /// Removes the indicator's terms from the `rows`, and gives a word for each of the `models` (a
    /// count). It is "no" if the model has none of those terms, "some" if another model has all the
    /// ones that it has and more, and otherwise "yes".
    pub(super) fn take(
        &self,
        rows: &mut Vec<TermRow>,
        models: usize,
    ) -> StepResult<Vec<&'static str>> {
        let is_unknown = |member: &&Value| {
            matches!(member, Value::Text(_)) && !rows.iter().any(|row| refers_to(member, row))
        };
        if let Some(name) =
            self.members.iter().find(is_unknown).map(|member| member.label().to_string())
        {
            return Err(StepError::new(format!("no model here has a term `{name}`"))
                .hint(suggest::hint(&name, "terms", rows.iter().map(|row| row.name.as_str())))
                .at("indicate"));
        }
        let taken: Vec<TermRow> = rows
            .extract_if(.., |row| self.members.iter().any(|member| refers_to(member, row)))
            .collect();
        let is_subset = |model: usize, other: usize| {
            taken
                .iter()
                .all(|row| row.term_indices[model].is_none() || row.term_indices[other].is_some())
        };
        let word = |model: usize| match () {
            () if taken.iter().all(|row| row.term_indices[model].is_none()) => "no",
            () if (0..models).any(|other| is_subset(model, other) && !is_subset(other, model)) => {
                "some"
            }
            () => "yes",
        };
        Ok((0..models).map(word).collect())
    }
}
