//! Rows such as "Seasonal dummies: yes", which stand for several coefficients.

use super::terms::TermRow;
use crate::document::Rich;
use crate::suggest;
use crate::value::{StepError, StepResult, Term, Value};

/// A row's label, and its terms: their names, or the regressors themselves.
pub(crate) struct Indicator {
    pub(crate) label: Rich,
    pub(crate) members: Vec<Value>,
}

/// Whether the member names the row. A name that ends in `*` stands for all that start so.
fn names(member: &Value, row: &TermRow) -> bool {
    match member {
        Value::Series(series) => {
            row.members.iter().filter_map(|term| term.column.as_ref()).any(|own| {
                own.frequency() == series.frequency()
                    && series.index_of(own.date(0)).is_ok()
                    && own.agrees_with(series)
            })
        }
        other => {
            let wanted = other.label().to_string();
            let is_wanted = |name: &str| {
                name == wanted
                    || wanted.strip_suffix('*').is_some_and(|start| name.starts_with(start))
            };
            is_wanted(&row.name)
                || row.members.iter().any(|Term { name, .. }| is_wanted(&name.as_str()))
        }
    }
}

impl Indicator {
    /// Takes its terms out of the `rows`, and says of each of the `models` whether it has them. A
    /// model that has only a part of those of another has "some".
    pub(super) fn take(
        &self,
        rows: &mut Vec<TermRow>,
        models: usize,
    ) -> StepResult<Vec<&'static str>> {
        let is_unknown = |member: &&Value| {
            matches!(member, Value::Text(_)) && !rows.iter().any(|row| names(member, row))
        };
        if let Some(name) = self.members.iter().find(is_unknown).map(|own| own.label().to_string())
        {
            return Err(StepError::new(format!("no model here has a term `{name}`"))
                .hint(suggest::hint(&name, "terms", rows.iter().map(|row| row.name.as_str())))
                .at("indicate"));
        }
        let taken: Vec<TermRow> = rows
            .extract_if(.., |row| self.members.iter().any(|member| names(member, row)))
            .collect();
        let is_within = |model: usize, other: usize| {
            taken.iter().all(|row| row.places[model].is_none() || row.places[other].is_some())
        };
        let word = |model: usize| match () {
            () if taken.iter().all(|row| row.places[model].is_none()) => "no",
            () if (0..models).any(|other| is_within(model, other) && !is_within(other, model)) => {
                "some"
            }
            () => "yes",
        };
        Ok((0..models).map(word).collect())
    }
}
