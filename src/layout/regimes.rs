//! Gives each regime of a model a column, headed by its dates.

use super::Compared;
use super::items::Item;
use super::labels::Labels;
use super::terms::terms;
use crate::data::Frequency;
use crate::document::number::{Digits, Number};
use crate::document::{Cell, Content, Piece, Rich, Row};
use crate::value::{Record, Value};

/// One column: a regime of a result, or all of one that has none.
pub(super) struct Regime {
    pub(super) result: usize,
    number: usize,
    /// The regimes of that result.
    count: usize,
    dates: Rich,
    observations: usize,
    /// For the date on which it ends, unless the sample does.
    interval: Option<Rich>,
}

/// The columns for these models, if some have regimes. A script that labels a term of one regime
/// wants a row for it, and gets none.
pub(super) fn of_models(results: &[Compared], labels: &Labels) -> Option<Vec<Regime>> {
    let records: Vec<&Record> =
        results.iter().map(|result| result.value.as_record()).collect::<Option<_>>()?;
    let is_labelled = |record: &&Record| {
        let entries = terms(record).unwrap_or_default().0;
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

fn of_model(result: usize, record: &Record) -> Option<Vec<Regime>> {
    let count = 1 + record.regressors.iter().filter_map(|term| term.regime).max().unwrap_or(0);
    let sample = record.series("fitted")?;
    let item = |field: &str, number: usize| {
        record.get(field).filter(|_| count > 1).and_then(|all| all.items().get(number))
    };
    let end = |number: usize| {
        item("positions", number).and_then(Value::as_number).map_or(sample.len(), |at| at as usize)
    };
    let has_hyphens = !matches!(
        sample.frequency(),
        Frequency::Annual | Frequency::Quarterly | Frequency::Undated
    );
    let regime = |number: usize| {
        let start = number.checked_sub(1).map_or(0, end);
        let (first, last) = (sample.date(start), sample.date(end(number) - 1));
        let dash = if has_hyphens { " to " } else { "–" };
        let interval = item("lower", number).zip(item("upper", number));
        Regime {
            result,
            number,
            count,
            dates: Rich::plain(&format!("{first}{dash}{last}")),
            observations: end(number) - start,
            interval: interval
                .map(|(a, b)| Rich::plain(&format!("[{}, {}]", a.label(), b.label()))),
        }
    };
    Some((0..count).map(regime).collect())
}

/// Each result once for each of its columns.
pub(super) fn spread(results: &[Compared], columns: &[Regime]) -> Vec<Compared> {
    let one = |column: &Regime| Compared {
        regime: Some(column.number),
        ..results[column.result].clone()
    };
    columns.iter().map(one).collect()
}

/// Turns a table with a row for each of the `items` into one of regimes: first what differs between
/// them, and then what holds of a whole model. The heads say what `dates` would, unless `is_chosen`.
pub(super) fn arrange(
    columns: &[Regime],
    items: &[Item],
    is_chosen: bool,
    (heads, rows): (&mut [Vec<Rich>], &mut Vec<Row>),
) {
    for (head, column) in heads.iter_mut().zip(columns) {
        if columns.len() == column.count {
            head.push(Rich::plain(&format!("Regime {}", column.number + 1)));
        }
        head.push(column.dates.clone());
    }
    let across = |label: Rich, content: &dyn Fn(&Regime) -> Content| Row {
        panel: Rich::default(),
        stubs: vec![label],
        cells: columns
            .iter()
            .map(|own| Cell { content: content(own), ..Cell::default() })
            .collect(),
        ruled: false,
    };
    let (mut coefficients, mut by_regime, mut by_model) = (Vec::new(), Vec::new(), Vec::new());
    for (item, mut row) in items.iter().zip(rows.drain(..)) {
        for (first, column) in columns.iter().enumerate().filter(|own| own.1.number == 0) {
            if column.count > 1 && item.is_one_value(first..first + column.count) {
                row.cells[first].span = column.count;
                row.cells[first + 1..first + column.count].fill(Cell::default());
            }
        }
        match item.name.as_str() {
            _ if item.is_term() => {
                let is_fixed = |(cell, own): (&Cell, &Regime)| {
                    cell.content.is_blank() || cell.span == own.count || own.count == 1
                };
                if row.cells.iter().any(|cell| cell.span > 1)
                    && row.cells.iter().zip(columns).all(is_fixed)
                    && !item.is_indicator()
                {
                    row.stubs[0] = item.label.clone().then_text(", all regimes");
                }
                coefficients.push(row);
            }
            "dates" if !is_chosen && columns.iter().all(|own| own.count > 1) => {}
            "interval" if columns.iter().all(|own| own.count > 1) => by_regime
                .push(across(item.label.clone().then_text(" for the end"), &|own| {
                    Content::text(own.interval.clone().unwrap_or_default())
                })),
            "n" => {
                let count = |own: &Regime| {
                    let (value, digits) = (own.observations as f64, Digits::Exactly(0));
                    Content(vec![Piece::Number(Number { value, digits, is_p_value: false })])
                };
                by_regime.push(across(item.label.clone(), &count));
                by_model.push(Row { stubs: vec![item.label.clone().then_text(" in all")], ..row });
            }
            _ => by_model.push(row),
        }
    }
    for group in [coefficients, by_regime, by_model] {
        rows.extend((0..).zip(group).map(|(place, row)| Row { ruled: place == 0, ..row }));
    }
}
