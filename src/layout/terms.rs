//! Gives each regressor of several models one row, and different regressors different rows.

use super::Compared;
use super::labels::Labels;
use crate::data::Series;
use crate::document::Rich;
use crate::text::Text;
use crate::value::{Record, StepResult, Term, Value};

/// One coefficient, across the models.
pub(super) struct TermRow {
    /// The entry of `terms` in the first model that has it.
    pub(super) name: String,
    pub(super) label: Rich,
    /// For each model, the place of the coefficient among its terms.
    pub(super) places: Vec<Option<usize>>,
    pub(super) members: Vec<Term>,
}

/// A result's terms and their coefficients.
pub(super) fn terms(record: &Record) -> Option<(&[Value], &[Value])> {
    match (record.get("terms")?, record.get(super::legend::COEFFICIENTS)?) {
        (Value::List(terms), Value::List(coefficients)) => Some((terms, coefficients)),
        _ => None,
    }
}

/// The rows for these results, which are called `names`.
pub(super) fn rows(
    results: &[Compared],
    names: &[Rich],
    labels: &Labels,
) -> StepResult<Vec<TermRow>> {
    let mut rows: Vec<TermRow> = Vec::new();
    for (index, result) in results.iter().enumerate() {
        let Some(record) = result.value.as_record() else { continue };
        for (place, entry) in terms(record).unwrap_or_default().0.iter().enumerate() {
            let plain = || Term::named(entry.label());
            let mut term = record.regressors.get(place).cloned().unwrap_or_else(plain);
            let mut name = entry.label().to_string();
            match result.regime.zip(term.regime) {
                Some((shown, own)) if shown != own => continue,
                // The head of the column names the regime.
                Some(_) => name.truncate(
                    name.len() - std::mem::replace(&mut term.suffix, Text::EMPTY).as_str().len(),
                ),
                None => {}
            }
            let takes = |row: &TermRow| row.places[index].is_none() && row.takes(&term);
            let at = rows.iter().position(takes).unwrap_or(rows.len());
            if at == rows.len() {
                let shown = Value::Text(Text::concat([term.name.clone(), term.suffix.clone()]));
                // The script may know the term by either name.
                let given = labels.given(&shown.label().as_str()).or_else(|| labels.given(&name));
                let label = match given {
                    Some(label) => label,
                    None => labels.term(if shown.same(entry) { entry } else { &shown })?,
                };
                let places = vec![None; results.len()];
                rows.push(TermRow { name, label, places, members: Vec::new() });
            }
            rows[at].places[index] = Some(place);
            rows[at].members.push(term);
        }
    }
    tell_apart(&mut rows, names);
    Ok(rows)
}

impl TermRow {
    /// Whether the term is the regressor of this row: one of the same name that never differs from
    /// it, or the very same data under another name.
    fn takes(&self, term: &Term) -> bool {
        let is_same = |member: &Term| match (&member.series, &term.series) {
            (Some(a), Some(b)) => (member.name == term.name || coincide(a, b)) && a.agrees_with(b),
            _ => member.name == term.name,
        };
        self.members.iter().all(|member| member.suffix == term.suffix && is_same(member))
    }
}

fn coincide(a: &Series, b: &Series) -> bool {
    a.len() == b.len() && a.calendar() == b.calendar()
}

/// Says which models a row belongs to, where rows of different models have one label.
fn tell_apart(rows: &mut [TermRow], names: &[Rich]) {
    let models = |row: &TermRow| -> Vec<Rich> {
        let own = names.iter().zip(&row.places).filter(|own| own.1.is_some());
        let mut models: Vec<Rich> = own.map(|own| own.0.clone()).collect();
        models.dedup();
        models
    };
    let has_namesake = |row: &TermRow| {
        rows.iter().any(|other| other.label == row.label && models(other) != models(row))
    };
    let unclear: Vec<bool> = rows.iter().map(has_namesake).collect();
    for (row, _) in rows.iter_mut().zip(unclear).filter(|(_, unclear)| *unclear) {
        row.label = row.label.clone().then_text(" in ").then(&Rich::listing(&models(row)));
    }
}
