//! In a table of regression models, gives each regime of a model with structural breaks a column,
//! headed by the regime's dates.
//!
//! A *regime* is the stretch of the sample between two breaks. A *term* (regressor) belongs either
//! to one regime or to the whole model. A model is a *result* (`Record`), whose fields are found by
//! their roles (`FieldRole`). An *item* is what one row of the table shows: a term's coefficient,
//! or a field such as the sample size.
//!
//! `results.rs` uses this file in three steps: [`of_models`] lists the columns, [`spread`] repeats
//! each model once for each of its columns so that an ordinary table can be made, and [`arrange`]
//! then merges and reorders that table's rows.

use super::ComparedValue;
use super::items::TableItem;
use super::labels::Labels;
use super::terms::coefficients_of;
use crate::data::Frequency;
use crate::document::number::{Digits, Number};
use crate::document::{CellContent, CellPiece, RichText, TableCell, TableRow};
use crate::value::{FieldRole, Record, Value};

/// One column of the table: a regime of a model, or the whole of a model that has no breaks.
pub(super) struct RegimeColumn {
    /// The index of the model among the table's results.
    pub(super) result: usize,
    /// The index of the regime within its model, from 0.
    index: usize,
    /// The number of regimes of the model.
    regime_count: usize,
    /// The regime's first and last date, as the column's head.
    dates: RichText,
    observations: usize,
    /// The confidence interval for the break that ends the regime. The last regime has none.
    interval: Option<RichText>,
}

/// The columns for these models, or `None` if the table should keep one column for each model. That
/// is so if no model has regimes, or if the script labels a term of a single regime, which then
/// needs its row.
pub(super) fn of_models(results: &[ComparedValue], labels: &Labels) -> Option<Vec<RegimeColumn>> {
    let records: Vec<&Record> =
        results.iter().map(|result| result.value.as_record()).collect::<Option<_>>()?;
    // The script may know a term by its entry in the model's list of terms, or by its displayed
    // name with a suffix such as ", regime 2".
    let is_labelled = |record: &&Record| {
        let entries = coefficients_of(record).unwrap_or_default().terms;
        record.regressors.iter().zip(entries).any(|(term, entry)| {
            let names = [entry.label().to_string(), format!("{}{}", term.name, term.suffix)];
            term.regime.is_some() && names.iter().any(|name| labels.given(name).is_some())
        })
    };
    let mut columns = Vec::new();
    for (result, record) in records.iter().enumerate() {
        columns.extend(of_model(result, record)?);
    }
    (columns.len() > results.len() && !records.iter().any(is_labelled)).then_some(columns)
}

/// The columns of the model with the index `result`, or `None` if it has no fitted values to take
/// the dates from.
fn of_model(result: usize, record: &Record) -> Option<Vec<RegimeColumn>> {
    let regime_count =
        1 + record.regressors.iter().filter_map(|term| term.regime).max().unwrap_or(0);
    let sample = record.series_of(FieldRole::Fitted)?;
    // A field about breaks is a list with an entry for each. `BreakPositions` has the number of
    // observations up to each break, and the bounds are those of the interval for its date.
    let of_break = |role: FieldRole, index: usize| {
        record.value_of(role).filter(|_| regime_count > 1).and_then(|list| list.items().get(index))
    };
    let end = |index: usize| {
        of_break(FieldRole::BreakPositions, index)
            .and_then(Value::as_number)
            .map_or(sample.len(), |at| at as usize)
    };
    // A dash between dates such as 1973-01 would be hard to read.
    let has_hyphens = !matches!(
        sample.frequency(),
        Frequency::Annual | Frequency::Quarterly | Frequency::Undated
    );
    let regime = |index: usize| {
        let start = index.checked_sub(1).map_or(0, end);
        let (first, last) = (sample.date(start), sample.date(end(index) - 1));
        let dash = if has_hyphens { " to " } else { "–" };
        let interval =
            of_break(FieldRole::LowerBound, index).zip(of_break(FieldRole::UpperBound, index));
        RegimeColumn {
            result,
            index,
            regime_count,
            dates: RichText::plain(&format!("{first}{dash}{last}")),
            observations: end(index) - start,
            interval: interval
                .map(|(a, b)| RichText::plain(&format!("[{}, {}]", a.label(), b.label()))),
        }
    };
    Some((0..regime_count).map(regime).collect())
}

/// Repeats each result once for each of its columns, marked with that column's regime so that it
/// shows no terms of other regimes.
pub(super) fn spread(results: &[ComparedValue], columns: &[RegimeColumn]) -> Vec<ComparedValue> {
    let result_of = |column: &RegimeColumn| ComparedValue {
        regime: Some(column.index),
        ..results[column.result].clone()
    };
    columns.iter().map(result_of).collect()
}

/// Rearranges a table that has a row for each of the `items`: first the coefficients, then what
/// else differs between regimes, and last what holds of a whole model. A rule stands above each
/// group. A value that all of a model's regimes share spans their columns.
///
/// If every model has breaks, the row of break dates is dropped, since the heads show them, unless
/// the script chose the fields (`has_chosen_fields`).
pub(super) fn arrange(
    columns: &[RegimeColumn],
    items: &[TableItem],
    has_chosen_fields: bool,
    (heads, rows): (&mut [Vec<RichText>], &mut Vec<TableRow>),
) {
    for (head, column) in heads.iter_mut().zip(columns) {
        // The regimes are numbered only if the table has a single model.
        if columns.len() == column.regime_count {
            head.push(RichText::plain(&format!("Regime {}", column.index + 1)));
        }
        head.push(column.dates.clone());
    }
    // A new row with this label (its *stub*), and with a cell made from each column.
    let row_across = |label: RichText, content: &dyn Fn(&RegimeColumn) -> CellContent| TableRow {
        panel: RichText::default(),
        stubs: vec![label],
        cells: columns
            .iter()
            .map(|column| TableCell { content: content(column), ..TableCell::default() })
            .collect(),
        ruled: false,
    };
    let (mut coefficients, mut by_regime, mut by_model) = (Vec::new(), Vec::new(), Vec::new());
    for (item, mut row) in items.iter().zip(rows.drain(..)) {
        for (first, column) in columns.iter().enumerate().filter(|(_, column)| column.index == 0) {
            if column.regime_count > 1 && item.is_one_value(first..first + column.regime_count) {
                row.cells[first].span = column.regime_count;
                row.cells[first + 1..first + column.regime_count].fill(TableCell::default());
            }
        }
        match item.role() {
            _ if item.is_term() => {
                // Say so in the label if the coefficient never differs between regimes. An
                // indicator is a row such as "Seasonal dummies: yes", and needs no such remark.
                let is_fixed = |(cell, column): (&TableCell, &RegimeColumn)| {
                    cell.content.is_blank()
                        || cell.span == column.regime_count
                        || column.regime_count == 1
                };
                if row.cells.iter().any(|cell| cell.span > 1)
                    && row.cells.iter().zip(columns).all(is_fixed)
                    && !item.is_indicator()
                {
                    row.stubs[0] = item.label.clone().then_text(", all regimes");
                }
                coefficients.push(row);
            }
            FieldRole::BreakDates
                if !has_chosen_fields && columns.iter().all(|column| column.regime_count > 1) => {}
            FieldRole::Interval if columns.iter().all(|column| column.regime_count > 1) => {
                by_regime
                    .push(row_across(item.label.clone().then_text(" for the end"), &|column| {
                        CellContent::text(column.interval.clone().unwrap_or_default())
                    }))
            }
            FieldRole::SampleSize => {
                let count = |column: &RegimeColumn| {
                    let (value, digits) = (column.observations as f64, Digits::Exactly(0));
                    CellContent(vec![CellPiece::Number(Number {
                        value,
                        digits,
                        is_p_value: false,
                    })])
                };
                by_regime.push(row_across(item.label.clone(), &count));
                by_model
                    .push(TableRow { stubs: vec![item.label.clone().then_text(" in all")], ..row });
            }
            _ => by_model.push(row),
        }
    }
    for group in [coefficients, by_regime, by_model] {
        rows.extend((0..).zip(group).map(|(place, row)| TableRow { ruled: place == 0, ..row }));
    }
}
