//! Matches the coefficients of several fitted models, so that each regressor gets one row of a
//! regression table, which has a column for each model.
//!
//! A *term* is what a coefficient multiplies: a regressor, or a constant or trend. Terms of
//! different models share a row if they are the same data. Two different regressors with one name
//! get separate rows. A model with structural breaks may have a coefficient for each *regime* (the
//! period between two breaks). Such a term has a *suffix* after its name, such as ", regime 2".
//!
//! This file only chooses and labels the rows. `items.rs` then fills in the numbers.

use super::ComparedValue;
use super::labels::Labels;
use crate::data::Series;
use crate::document::RichText;
use crate::text::Text;
use crate::value::{FieldRole, Record, RegressionTerm, StepResult, Value};

/// One row of coefficients, across the models.
pub(super) struct TermRow {
    /// The term's name in the first model that has it.
    pub(super) name: String,
    /// The text at the left of the row.
    pub(super) label: RichText,
    /// For each model, the index of this term among the model's terms, if the model has it.
    pub(super) term_indices: Vec<Option<usize>>,
    /// The terms that share the row, one from each model that has it.
    pub(super) members: Vec<RegressionTerm>,
}

/// The names of a result's terms and their coefficients, as two lists in the same order.
#[derive(Default)]
pub(super) struct NamedCoefficients<'a> {
    pub(super) terms: &'a [Value],
    pub(super) coefficients: &'a [Value],
}

/// The terms and coefficients of a statistical result, if it has any. A `Record` is such a result,
/// and `value_of` finds the field that is declared to have the given role.
pub(super) fn coefficients_of(record: &Record) -> Option<NamedCoefficients<'_>> {
    match (record.value_of(FieldRole::Terms)?, record.value_of(FieldRole::Coefficients)?) {
        (Value::List(terms), Value::List(coefficients)) => {
            Some(NamedCoefficients { terms, coefficients })
        }
        _ => None,
    }
}

/// The rows of coefficients for a table with one column for each of `results`. `names` are the
/// headings of those columns, and `labels` holds the display names that the user's script chose.
pub(super) fn rows(
    results: &[ComparedValue],
    names: &[RichText],
    labels: &Labels,
) -> StepResult<Vec<TermRow>> {
    let mut rows: Vec<TermRow> = Vec::new();
    for (index, result) in results.iter().enumerate() {
        let Some(record) = result.value.as_record() else { continue };
        for (term_index, entry) in
            coefficients_of(record).unwrap_or_default().terms.iter().enumerate()
        {
            // `entry` is the name in the result's list of terms. `record.regressors` describes the
            // same terms more fully, with their data and regimes, but it may be missing.
            let plain = || RegressionTerm::named(entry.label());
            let mut term = record.regressors.get(term_index).cloned().unwrap_or_else(plain);
            let mut name = entry.label().to_string();
            // `result.regime` is set if this column shows only one regime of its model.
            match result.regime.zip(term.regime) {
                Some((shown_regime, term_regime)) if shown_regime != term_regime => continue,
                // The column's heading names the regime, so the term drops its suffix.
                Some(_) => name.truncate(
                    name.len() - std::mem::replace(&mut term.suffix, Text::EMPTY).as_str().len(),
                ),
                None => {}
            }
            let accepts = |row: &TermRow| row.term_indices[index].is_none() && row.accepts(&term);
            let at = rows.iter().position(accepts).unwrap_or(rows.len());
            if at == rows.len() {
                let shown = Value::Text(Text::concat([term.name.clone(), term.suffix.clone()]));
                // The script may have given a label for the term's displayed name or for its name
                // in the result's list. Otherwise `labels.term` makes one from the displayed name.
                let given = labels.given(&shown.label().as_str()).or_else(|| labels.given(&name));
                let label = match given {
                    Some(label) => label,
                    None => labels.term(if shown.same(entry) { entry } else { &shown })?,
                };
                let term_indices = vec![None; results.len()];
                rows.push(TermRow { name, label, term_indices, members: Vec::new() });
            }
            rows[at].term_indices[index] = Some(term_index);
            rows[at].members.push(term);
        }
    }
    tell_apart(&mut rows, names);
    Ok(rows)
}

impl TermRow {
    /// Whether the term belongs in this row. It must have the suffix of each term in the row, and
    /// be the same regressor.
    ///
    /// Two terms that carry their data are the same if they have one name or one set of dates, and
    /// `agrees_with` holds: they have one frequency, and equal values on any dates that they share.
    /// If either carries no data, as a constant does not, the names alone decide.
    fn accepts(&self, term: &RegressionTerm) -> bool {
        let is_same = |member: &RegressionTerm| match (&member.series, &term.series) {
            (Some(a), Some(b)) => {
                (member.name == term.name || have_same_dates(a, b)) && a.agrees_with(b)
            }
            _ => member.name == term.name,
        };
        self.members.iter().all(|member| member.suffix == term.suffix && is_same(member))
    }
}

/// A series' `calendar` is the rule or the list that gives each observation its date.
fn have_same_dates(a: &Series, b: &Series) -> bool {
    a.len() == b.len() && a.calendar() == b.calendar()
}

/// Where rows of different models have the same label, adds to each label the headings of the
/// columns that have the row: "x in (1) and (2)".
fn tell_apart(rows: &mut [TermRow], names: &[RichText]) {
    let models = |row: &TermRow| -> Vec<RichText> {
        let present = names.iter().zip(&row.term_indices).filter(|(_, index)| index.is_some());
        let mut models: Vec<RichText> = present.map(|(name, _)| name.clone()).collect();
        models.dedup();
        models
    };
    let shares_label = |row: &TermRow| {
        rows.iter().any(|other| other.label == row.label && models(other) != models(row))
    };
    let unclear: Vec<bool> = rows.iter().map(shares_label).collect();
    for (row, _) in rows.iter_mut().zip(unclear).filter(|(_, unclear)| *unclear) {
        row.label = row.label.clone().then_text(" in ").then(&RichText::listing(&models(row)));
    }
}
